import numpy as np
import pytest
from sklearn.datasets import load_digits, load_wine

from harx.selection import CFS
from harx.selection.intervals import mdl_cut_points


@pytest.mark.parametrize(("name", "loader"), [("wine", load_wine), ("digits", load_digits)])
def test_subsets_equal_wekas(weka, name, loader):
    X, y = loader(return_X_y=True)
    assert CFS().fit(X, y).get_support(indices=True).tolist() == weka[name]["cfs_selected"]
    before = CFS(locally_predictive=False).fit(X, y)
    assert before.get_support(indices=True).tolist() == weka[name]["cfs_selected_before_local_step"]
    assert before.merit_ == pytest.approx(weka[name]["cfs_merit"], abs=5e-4)


def test_cut_points_equal_wekas(weka):
    for ours, theirs in zip(mdl_cut_points(*load_wine(return_X_y=True)), weka["wine"]["mdl_cut_points"], strict=True):
        assert ours.tolist() == pytest.approx(theirs)


def test_keeps_one_of_two_copies_and_no_constant():
    rng = np.random.default_rng(0)
    y = np.arange(200) % 2
    signal = y + rng.normal(0, 0.5, 200)
    assert CFS().fit(np.c_[np.ones(200), signal, signal], y).get_support().tolist() == [False, True, False]
