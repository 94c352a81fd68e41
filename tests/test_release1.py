"""What release 0.1 stored, and what was written against it, still works.

tests/data/release1 was made by that release, and is never written again.
"""

import importlib
import sys

import numpy as np
import polars as pl
import pytest
from helpers import ROOT, frame

import harx
from harx._moved import MOVED

STORED = ROOT / "tests/data/release1"


@pytest.mark.parametrize("path", sorted(STORED.glob("models/*.harx")), ids=lambda path: path.stem)
def test_a_model_gives_the_labels_that_it_gave(path):
    now = harx.load_model(path).predict(frame(harx.load_dataset("simulated", people=3, seconds=4)[0]))
    then = pl.read_csv(path.with_suffix(".csv"))
    assert now.drop("confidence").equals(then.drop("confidence"))
    np.testing.assert_allclose(now["confidence"], then["confidence"], atol=2e-3)


@pytest.mark.parametrize(
    ("old", "name"),
    [
        ("harx.datasets.archive", "Archive"),
        ("harx.datasets.channels", "axes"),
        ("harx.datasets.recordings", "runs_of"),
        ("harx.features.augmentation", "Augmenter"),
    ],
)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_plug_ins_imports_still_work(old, name):
    assert getattr(importlib.import_module(old), name) is getattr(importlib.import_module(MOVED[old]), name)


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_says_where_it_is(old, monkeypatch):
    monkeypatch.delitem(sys.modules, old, raising=False)
    with pytest.warns(DeprecationWarning, match=f"{old} has moved to {MOVED[old]}") as caught:
        exec(compile(f"import {old}", "plug_in.py", "exec"))
    assert [warning.filename for warning in caught] == ["plug_in.py"]
    assert sys.modules[old].__name__ == MOVED[old]
