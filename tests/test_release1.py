"""What release 0.1 stored, and what was written against it, still works.

tests/data/release1 was made by that release, and is never written again.
"""

import importlib
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from helpers import ROOT, frame, save

import harx
from harx._moved import MOVED
from harx.spec.load import load

STORED = ROOT / "tests/data/release1"


def assert_same_columns_first(now, then):
    """A later release may add columns at the end."""
    now, then = (pl.read_csv(path, infer_schema=False) for path in (now, then))
    assert now.columns[: then.width] == then.columns
    assert now.select(then.columns).equals(then)


@pytest.mark.parametrize("path", sorted(STORED.glob("models/*.harx")), ids=lambda path: path.stem)
def test_a_model_gives_the_labels_that_it_gave(path):
    now = harx.load_model(path).predict(frame(harx.load_dataset("simulated", people=3, seconds=4)[0]))
    then = pl.read_csv(path.with_suffix(".csv"))
    assert now.drop("confidence").equals(then.drop("confidence"))
    np.testing.assert_allclose(now["confidence"], then["confidence"], atol=2e-3)


@pytest.mark.parametrize("path", sorted(STORED.glob("specs/*.yaml")), ids=lambda path: path.stem)
def test_a_spec_loads(path):
    assert load(path).tables[0].id == "main"


@pytest.mark.slow
def test_a_spec_gives_the_results_that_it_gave():
    harx.run(STORED / "specs/tiny.yaml", out="now")
    for name in ("scores.csv", "subjects.csv", "predictions.csv"):
        assert_same_columns_first(Path("now", name), STORED / "results" / name)


@pytest.mark.slow
def test_a_spec_from_init_gives_the_scores_that_it_gave():
    for recording in harx.load_dataset("simulated", people=3, seconds=8):
        table = frame(recording).with_columns(label=pl.Series(list(recording.labels)))
        save(table, f"mine/subject{recording.subject}/{recording.name[-1]}.csv")
    Path("init.yaml").write_bytes((STORED / "specs/init.yaml").read_bytes())
    harx.run("init.yaml", out="now")
    assert_same_columns_first("now/scores.csv", STORED / "init_scores.csv")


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
