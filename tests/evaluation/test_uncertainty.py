import numpy as np
import pytest
from scipy import stats

from harx.evaluation.uncertainty import intervals, paired_p, tied_with_best


def subjects(accuracies):
    return {str(i): np.array([[right, 100 - right], [0, 0]]) for i, right in enumerate(accuracies)}


RIGHT = np.random.default_rng(0).integers(60, 95, 20)


def test_the_interval_is_scipys_bootstrap():
    theirs = stats.bootstrap([RIGHT], np.mean, method="percentile", random_state=0).confidence_interval
    assert intervals(subjects(RIGHT))["accuracy"] == pytest.approx(theirs, abs=0.4)
    assert intervals(subjects([90])) == {}


def test_the_paired_test_is_scipys():
    other = RIGHT + np.random.default_rng(1).integers(-3, 5, 20)
    assert paired_p(subjects(RIGHT), subjects(other), "accuracy") == pytest.approx(stats.ttest_rel(RIGHT, other).pvalue)


def test_a_difference_that_stands_alone_can_fall_under_correction():
    best, worse = subjects(RIGHT), subjects(RIGHT - 20)
    near = subjects(RIGHT - np.tile([3, -1], 10))
    assert 0.05 / 2 < paired_p(best, near, "accuracy") < 0.05
    assert tied_with_best([near, best, worse], "accuracy") == [False, True, False]
    assert tied_with_best([near, best, worse, best], "accuracy") == [True, True, False, True]
