"""Modules of earlier releases, and where each is now. Importing the old name gives the new module, with a warning."""

import sys
import warnings
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# The modules that kept their names, by their old and their new package.
_IN_ANOTHER_PACKAGE = {
    ("harx.datasets", "harx.readers.files"): "archive",
    ("harx.datasets", "harx.core"): "channels recordings",
    ("harx.features", "harx.segmentation"): "augmentation",
    ("harx.readers", "harx.readers.files"): "archive listing path_fields",
    ("harx.readers", "harx.readers.formats"): "cells decoding dialect frames",
    ("harx.readers", "harx.readers.tables"): "clock columns evidence measures sensors table timing",
    ("harx.readers", "harx.readers.devices"): "profiles recognition",
    ("harx.readers", "harx.readers.labels"): "annotations label_tools span_tables",
    ("harx.readers", "harx.readers.joining"): "agreement grid parts",
    ("harx.readers", "harx.core"): "units notes",
    ("harx.experiments", "harx.chain"): "folds learn matrix prepare staging store tasks",
    ("harx.experiments", "harx.experiments.audit"): "leaks robustness",
    ("harx.experiments", "harx.experiments.papers"): "claims scoreboard",
    ("harx.experiments", "harx.experiments.studies"): "ranking",
    ("harx.experiments", "harx.experiments.timelines"): "continuous open_set",
}
MOVED = {
    f"{old}.{name}": f"{new}.{name}" for (old, new), names in _IN_ANOTHER_PACKAGE.items() for name in names.split()
} | {
    "harx.readers.formats.dress": "harx.readers.formats.decoration",
    "harx.readers.streaming": "harx.readers.joining.grid",
    "harx.core.eviction": "harx.engine.eviction",
    "harx.experiments.observing": "harx.chain.tasks",
    "harx.experiments.course": "harx.chain.continuous",
    "harx.preprocess.mishaps": "harx.preprocess.perturbations",
    "harx.classifiers.margins": "harx.classifiers.plain",
    "harx.models.plain": "harx.classifiers.plain",
    "harx.timeline.distances": "harx.timeline.novelty",
}


class Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        warnings.warn(f"{old} has moved to {MOVED[old]}. Import it from there.", DeprecationWarning, stacklevel=2)
        sys.modules[old] = import_module(MOVED[old])


def forward_old_names() -> None:
    sys.meta_path.append(Forwarder())
