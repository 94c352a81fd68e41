"""Check a paper's published numbers against each other. None of this needs the data."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from harx.spec.experiment import Experiment
from harx.spec.tables import Doubts, Table, Variant

# These protocols test every sample once, so an accuracy is a whole number of samples out of all.
_TESTS_EVERY_SAMPLE = ("kfold", "subject_kfold", "leave_one_subject_out", "recording_kfold", "time_blocks")


def with_doubts(tables: dict[str, Table], published_seeds: int, published_samples: int | None) -> dict[str, Table]:
    """The tables, in which each variant knows which of its published values the paper's other numbers rule out."""
    own_tables = [table for table in tables.values() if not table.is_reading]
    recalls: dict[Experiment, np.ndarray] = {}
    for variant in (variant for table in own_tables for variant in table.variants):
        if (by_class := _class_recalls(variant.published)) is not None:
            recalls.setdefault(variant.identity, by_class)

    def checked(variant: Variant) -> Variant:
        doubts: Doubts = dict(_f_against_precision_and_recall(variant.published))
        accuracy = variant.published.get("accuracy")
        if isinstance(accuracy, float) and math.isfinite(accuracy):
            samples = variant.published.get("samples", published_samples)
            against_recalls = _against_recalls(accuracy, recalls.get(variant.identity))
            if reason := against_recalls or _against_samples(accuracy, samples, variant.experiment, published_seeds):
                doubts["accuracy", None] = reason
        return replace(variant, doubts=doubts)

    return tables | {table.id: replace(table, variants=tuple(map(checked, table.variants))) for table in own_tables}


def _last_digit(*values: float) -> float:
    """The worth of the last digit that was printed. A paper may round or cut off, so a value can be this far out."""
    exponents = [Decimal(repr(float(value))).normalize().as_tuple().exponent for value in values]
    return 10.0 ** min([0, *(exponent for exponent in exponents if isinstance(exponent, int))])


def _class_recalls(published: dict[str, Any]) -> np.ndarray | None:
    """The recall of every class, if they are all published, as such or in a confusion matrix."""
    recalls = np.array(published.get("recall", np.nan))
    counts = np.array(published.get("confusion", np.nan))
    if recalls.ndim != 1 and counts.ndim == 2 and len(counts) == len(counts.T) and counts.sum(axis=1).all():
        recalls = 100 * counts.diagonal() / counts.sum(axis=1)
    return recalls if recalls.ndim == 1 and recalls.size and np.isfinite(recalls).all() else None


def _against_recalls(accuracy: float, recalls: np.ndarray | None) -> str:
    """An accuracy is a weighted mean of the classes' recalls."""
    if recalls is None:
        return ""
    rounding = _last_digit(accuracy) + _last_digit(*recalls)
    if recalls.min() - rounding <= accuracy <= recalls.max() + rounding:
        return ""
    return (
        "An accuracy lies between the lowest and the highest recall of its classes, which are published as "
        f"{recalls.min():.1f} and {recalls.max():.1f}."
    )


def _against_samples(accuracy: float, samples: Any, experiment: Experiment, published_seeds: int) -> str:
    """An accuracy is a whole number of right answers, over all the runs of which it is the mean."""
    if not isinstance(samples, int | float) or not 1 <= samples < math.inf:
        return ""
    sizes = {round(samples)}
    runs = published_seeds
    if experiment.cv.name == "holdout":  # The paper may count all its samples, or only those that it tested.
        holdout = experiment.cv.build()
        sizes |= {max(1, math.floor(samples * holdout.test)), math.ceil(samples * holdout.test)}
        runs *= holdout.repeats
    elif experiment.cv.name not in _TESTS_EVERY_SAMPLE:
        return ""
    for size in sizes:
        worth_of_one = 100 / (size * runs)
        if abs(math.remainder(accuracy, worth_of_one)) < _last_digit(accuracy):
            return ""
    return f"No whole number of right answers gives this accuracy on the {samples:g} samples that are stated."


def _f_against_precision_and_recall(published: dict[str, Any]) -> Iterator[tuple[tuple[str, int | None], str]]:
    """A class's F is the harmonic mean of its precision and recall. A mean of the classes' F can be less than that."""
    precision, recall, f = (np.array(published.get(name, np.nan)) for name in ("precision", "recall", "macro_f1"))
    if not precision.shape == recall.shape == f.shape or f.ndim > 1:
        return
    precision_digit, recall_digit, f_digit = (_last_digit(*values.ravel()) for values in (precision, recall, f))
    highest = _harmonic_mean(precision + precision_digit, recall + recall_digit)
    if f.ndim == 1:
        lowest = _harmonic_mean(precision - precision_digit, recall - recall_digit)
    else:
        lowest = precision - precision_digit + recall - recall_digit - 100
    implied = _harmonic_mean(precision, recall).ravel()
    for index in np.flatnonzero((f - f_digit > highest) | (f + f_digit < lowest)):
        place = int(index) if f.ndim == 1 else None
        yield ("macro_f1", place), f"The published precision and recall give an F of {implied[index]:.1f}."


def _harmonic_mean(precision: np.ndarray, recall: np.ndarray) -> np.ndarray:
    precision, recall = np.maximum(precision, 0), np.maximum(recall, 0)
    return 2 * precision * recall / np.maximum(precision + recall, np.finfo(float).tiny)
