"""Scores from confusion matrices. Everything is a percentage, and leading axes are kept."""

import numpy as np


def confusion(true: np.ndarray, predicted: np.ndarray, classes: int, groups: np.ndarray | None = None) -> np.ndarray:
    """Counts with true classes in rows. With `groups`, one matrix for each."""
    if groups is None:
        return confusion(true, predicted, classes, np.zeros_like(true))[0]
    cells = (groups * classes + true) * classes + predicted
    return np.bincount(cells, minlength=(groups.max() + 1) * classes**2).reshape(-1, classes, classes)


def per_class(counts: np.ndarray) -> dict[str, np.ndarray]:
    """Precision, recall and F1. A class that is never predicted has a precision of 0."""
    right, true, predicted = np.diagonal(counts, axis1=-2, axis2=-1), counts.sum(axis=-1), counts.sum(axis=-2)
    totals = {"precision": predicted, "recall": true, "macro_f1": (true + predicted) / 2}
    return {name: 100 * right / np.maximum(total, 1e-300) for name, total in totals.items()}


def scores(counts: np.ndarray) -> dict[str, np.ndarray]:
    """Accuracy, and the per-class scores averaged over the classes that occur or are predicted."""
    present = np.maximum((counts.sum(axis=-1) + counts.sum(axis=-2) > 0).sum(axis=-1), 1)
    accuracy = 100 * np.trace(counts, axis1=-2, axis2=-1) / np.maximum(counts.sum(axis=(-2, -1)), 1)
    return {"accuracy": accuracy} | {name: values.sum(axis=-1) / present for name, values in per_class(counts).items()}
