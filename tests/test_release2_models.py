"""The models of release 0.2 give the labels that it gave, whichever steps they take from samples to labels.

tests/data/release2/models was made by running this file with aea851b on the path, and is never written again.
"""

import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from helpers import ROOT, save
from motion import SPEC, table, whole_sessions

import harx

STORED = ROOT / "tests/data/release2/models"
STILL = {"still_minutes": 0.5}
CHAINS = {
    "timeline": {"timeline": STILL},
    "live": {"timeline": STILL | {"live": True}},
    "live_vote": {"timeline": STILL | {"live": True, "smoothing": "vote"}},
    "filters": {"preprocess": ["median", "moving_average", "gaussian", "rescale"]},
    "gravity": {"preprocess": ["gravity", "upright"]},
    "resample": {"preprocess": {"name": "resample", "rate": 25}, "timeline": STILL},
    "min_max": {"preprocess": "min_max"},
    "equal_parts": {"segmentation": "equal_parts"},
    "fuzzy": {"classifier": {"name": "gffsm", "population": 4, "generations": 2}, "timeline": STILL},
}


def label(model, windows, bouts):
    before = table([("walk", 21), ("shake", 25), ("table", 45), ("run", 13)], start=1_710_000_000)
    after = table([("sit", 19), ("walk", 5), ("run", 11)], start=1_710_000_200)
    save(pl.concat([before, after]), "new.csv", float_precision=3)
    timeline = harx.load_model(model).timeline("new.csv")
    timeline.save(windows)
    timeline.save(bouts, bouts=True)


@pytest.mark.parametrize("name", CHAINS)
def test_a_model_gives_the_windows_and_bouts_that_it_gave(name):
    label(STORED / f"{name}.harx", "windows.csv", "bouts.csv")
    for kind in ("windows", "bouts"):
        now, then = pl.read_csv(f"{kind}.csv"), pl.read_csv(STORED / f"{name}_{kind}.csv")
        assert now.columns == then.columns
        assert now["activity"].equals(then["activity"])
        numbers = ["start", "end", "confidence"]
        np.testing.assert_allclose(now[numbers].to_numpy(), then[numbers].to_numpy(), atol=2e-3)


if __name__ == "__main__":
    for name, chain in CHAINS.items():
        path = Path(sys.argv[1], f"{name}.harx")
        harx.train(SPEC | {"timeline": False} | chain, data=whole_sessions(), jobs=1, out=path)
        label(path, path.with_name(f"{name}_windows.csv"), path.with_name(f"{name}_bouts.csv"))
