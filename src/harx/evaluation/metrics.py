"""Scores from confusion matrices. Everything is a percentage, and leading axes are kept."""

import numpy as np


def confusion(true: np.ndarray, predicted: np.ndarray, classes: int, groups: np.ndarray | None = None) -> np.ndarray:
    """Counts with true classes in rows. With `groups`, one matrix for each."""
    if groups is None:
        return confusion(true, predicted, classes, np.zeros_like(true))[0]
    cells = (groups * classes + true) * classes + predicted
    return np.bincount(cells, minlength=(groups.max() + 1) * classes**2).reshape(-1, classes, classes)


def margins(counts: np.ndarray) -> np.ndarray:
    """Each class's right, true and predicted counts, along a new first axis. They are all that a score needs."""
    return np.stack([np.diagonal(counts, axis1=-2, axis2=-1), counts.sum(axis=-1), counts.sum(axis=-2)])


def per_class(right: np.ndarray, true: np.ndarray, predicted: np.ndarray) -> dict[str, np.ndarray]:
    """Precision, recall and F1. A class that is never predicted has a precision of 0."""
    totals = {"precision": predicted, "recall": true, "macro_f1": (true + predicted) / 2}
    return {name: 100 * right / np.maximum(total, 1e-300) for name, total in totals.items()}


def averaged(right: np.ndarray, true: np.ndarray, predicted: np.ndarray) -> dict[str, np.ndarray]:
    """Accuracy, and the per-class scores averaged over the classes that occur or are predicted."""
    present = np.maximum(np.count_nonzero(true + predicted, axis=-1), 1)
    means = {name: values.sum(axis=-1) / present for name, values in per_class(right, true, predicted).items()}
    return {"accuracy": 100 * right.sum(axis=-1) / np.maximum(true.sum(axis=-1), 1)} | means


def scores(counts: np.ndarray) -> dict[str, np.ndarray]:
    return averaged(*margins(counts))
