"""harx: an experiment runner for human activity recognition from wearable sensors."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from harx._moved import forward_old_names
from harx.core.version import __version__ as __version__

if TYPE_CHECKING:
    from harx import classifiers, features, selection
    from harx.api.catalogue import add_dataset, add_plugin, cache, list_components, list_datasets, schema
    from harx.api.checking import Check, check
    from harx.api.experiments import audit, run, sweep
    from harx.api.explaining import Explanation, explain
    from harx.api.exporting import Export
    from harx.api.features import extract
    from harx.api.inspection import Inspection, inspect
    from harx.api.models import Model, load_model, train
    from harx.api.recordings import Starter, init, load_dataset, read
    from harx.api.results import Audit, Results
    from harx.api.streams import LiveStream, Window
    from harx.api.timelines import Timeline
    from harx.core.errors import HarxWarning, InputError
    from harx.core.recordings import Recording, Recordings

__all__ = [
    "Audit",
    "Check",
    "Explanation",
    "Export",
    "HarxWarning",
    "InputError",
    "Inspection",
    "LiveStream",
    "Model",
    "Recording",
    "Recordings",
    "Results",
    "Starter",
    "Timeline",
    "Window",
    "add_dataset",
    "add_plugin",
    "audit",
    "cache",
    "check",
    "classifiers",
    "explain",
    "extract",
    "features",
    "init",
    "inspect",
    "list_components",
    "list_datasets",
    "load_dataset",
    "load_model",
    "read",
    "run",
    "schema",
    "selection",
    "sweep",
    "train",
]

# Each name is imported on first use, so that `harx --help` does not wait for scikit-learn.
_SUBPACKAGES = ("classifiers", "features", "selection")
_HOMES = {
    "harx.api.recordings": ("read", "load_dataset", "init", "Starter"),
    "harx.api.inspection": ("inspect", "Inspection"),
    "harx.api.experiments": ("run", "sweep", "audit"),
    "harx.api.results": ("Results", "Audit"),
    "harx.api.explaining": ("explain", "Explanation"),
    "harx.api.checking": ("check", "Check"),
    "harx.api.features": ("extract",),
    "harx.api.models": ("train", "load_model", "Model"),
    "harx.api.timelines": ("Timeline",),
    "harx.api.exporting": ("Export",),
    "harx.api.streams": ("LiveStream", "Window"),
    "harx.api.catalogue": ("list_datasets", "add_dataset", "add_plugin", "list_components", "schema", "cache"),
    "harx.core.recordings": ("Recording", "Recordings"),
    "harx.core.errors": ("InputError", "HarxWarning"),
}

forward_old_names()


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"harx.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'harx' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
