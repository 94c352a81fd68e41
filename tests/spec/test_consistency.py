"""Published numbers that rule each other out are found, and no set of true numbers ever is."""

import numpy as np
import pytest
from reference_pages import EXAMPLE_SPEC
from sklearn.metrics import precision_recall_fscore_support

from harx.spec.load import load


def doubts(tables, **keys):
    spec = load(EXAMPLE_SPEC | {"tables": tables} | keys)
    return [place for table in spec.tables for variant in table.variants for place in variant.doubts]


@pytest.mark.parametrize("name", ["hybrid_usc_had", "hybrid_im_wsha", "hybrid_motionsense"])
def test_halims_svm_accuracy_is_above_its_best_recall_even_if_that_table_is_not_run(name):
    (table,) = load(name, only=["table1"]).tables
    assert [("accuracy", None) in variant.doubts for variant in table.variants] == [False, False, True]


def test_an_f_that_is_the_product_of_precision_and_recall():
    published = {"precision": [88.3, 92.0], "recall": [91.0, 93.0], "macro_f1": [80.3, 92.5]}
    assert doubts({"t": {"show": "classes", "published": published}}) == [("macro_f1", 0)]
    assert doubts({"t": {"published": {"precision": 80, "recall": 90, "macro_f1": 88}}}) == [("macro_f1", None)]


def test_an_accuracy_is_a_whole_number_of_the_stated_samples():
    impossible = [("accuracy", None)]
    assert doubts({"t": {"published": {"accuracy": 90.83, "samples": 120}}}) == []
    assert doubts({"t": {"published": {"accuracy": 89.66, "samples": 120}}}) == impossible
    assert doubts({"t": {"published": 89.66}}, published_samples=120) == impossible
    assert doubts({"t": {"published": 89.66}}, published_samples=120, published_seeds=5) == []
    held_out = {"name": "holdout", "test": 0.3}
    assert doubts({"t": {"published": 93.55}}, published_samples=103, cv=held_out) == []  # 29 of 31


@pytest.mark.parametrize("seed", range(30))
def test_true_numbers_are_never_doubted_whether_rounded_or_cut_off(seed):
    rng = np.random.default_rng(seed)
    true = np.r_[0:4, rng.integers(4, size=rng.integers(10, 300))]
    predicted = np.where(rng.random(len(true)) < rng.random(), true, rng.integers(4, size=len(true)))
    scale = 10 ** int(rng.integers(3))
    shorten = rng.choice([np.round, np.floor])

    def printed(shares):
        return (shorten(100 * np.array(shares) * scale + 1e-9) / scale).tolist()

    by_class = precision_recall_fscore_support(true, predicted, zero_division=0)[:3]
    names = ("precision", "recall", "macro_f1")
    means = {name: printed(values.mean()) for name, values in zip(names, by_class, strict=True)}
    tables = {
        "classes": {"show": "classes", "published": dict(zip(names, map(printed, by_class), strict=True))},
        "means": {"published": means | {"accuracy": printed(np.mean(true == predicted)), "samples": len(true)}},
    }
    assert doubts(tables) == []
