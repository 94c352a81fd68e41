import os
import zipfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from harx.chain import store
from harx.chain.prepare import Preparer
from harx.core.channels import axes
from harx.core.folders import data_folder
from harx.core.recordings import Recording, Run
from harx.engine.keys import digest
from harx.spec.experiment import make_step

ROOT = Path(__file__).parents[1]
# HAPT's activities without its transitions, and a chain that scores them in seconds.
BASIC_ACTIVITIES = ["walking", "upstairs", "downstairs", "sitting", "standing", "lying"]
QUICK_CHAIN = {
    "augment": "none",
    "segmentation": {"name": "sliding", "length": 128},
    "features": "statistics",
    "classifier": {"name": "random_forest", "trees": 10},
}


def load(name, **params):
    return Preparer().recordings(make_step("dataset", {"name": name, **params}))


def text_of(table, separator=" ", end="\n"):
    return "".join(separator.join(f"{value:g}" for value in row) + end for row in np.atleast_2d(table))


def write(path, files):
    """A zip or a folder, by the name."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return path
    for name, content in files.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def install(name, files):
    return write(data_folder() / name, files)


def mhealth_files(subjects=2):
    """As the publisher's: label 0 between the activities, and the stairs in two runs."""
    labels = np.repeat([0, 1, 0, 5, 0, 5, 4], [10, 40, 5, 20, 7, 30, 40])
    rng = np.random.default_rng(0)
    tables = [np.c_[rng.integers(-99, 99, (len(labels), 23)), labels] for _ in range(subjects)]
    return {f"MHEALTHDATASET/mHealth_subject{i}.log": text_of(t, "\t") for i, t in enumerate(tables, 1)}


def recording(samples, runs=None, subject="1", rate=50.0, name="r"):
    runs = tuple(Run(*run) for run in runs or [(0, len(samples), "a")])
    return Recording(name, subject, np.asarray(samples, float), rate, axes("acc", "acc", "", "g"), runs)


def stored(*recordings):
    key = digest(*(part for r in recordings for part in (r.samples, r.runs, r.subject)))
    return store.recordings(key, lambda: (recordings, ()))


def frame(recording, start=0, stop=None, scale=1):
    samples = recording.samples[start:stop] * scale
    columns = dict(zip((channel.name for channel in recording.channels), samples.T, strict=True))
    return pl.DataFrame({"time": np.arange(len(samples)) / recording.rate} | columns)


def save(table, path, **options):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    table.write_csv(path, **options)


def need_library_of(classifier):
    """Skip a test of a classifier whose extra is not installed. HARX_REQUIRE lists the libraries that must be."""
    libraries = dict.fromkeys(("cnn", "deepconvlstm", "tinyhar", "ensemble"), "torch") | {"minirocket": "aeon"}
    library = libraries.get(classifier)
    if library and not find_spec(library):
        (pytest.fail if library in os.environ.get("HARX_REQUIRE", "") else pytest.skip)(f"{library} is not installed")
