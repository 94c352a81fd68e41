"""The pure functions that workers run. Each gets all its data as arguments, and touches no file."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from harx.core import fitting
from harx.segmentation.augmentation import Augmenter, augmented


class Examples(NamedTuple):
    """A row for each segment, and below them a row for each augmented copy."""

    X: np.ndarray
    y: np.ndarray
    subjects: np.ndarray
    recordings: np.ndarray


class Tested(NamedTuple):
    """What a classifier made of one fold."""

    predicted: np.ndarray  # indices into classes
    classes: list[str]
    features: int
    fit_seconds: float
    predict_seconds: float
    model: Any  # None unless it was asked for


def extract(
    family: Any,
    span: np.ndarray,
    channels: list[int],
    starts: np.ndarray,
    lengths: np.ndarray,
    augmenter: Augmenter | None = None,
    copy: int = 0,
    places: Sequence[str | None] = (),
) -> np.ndarray:
    """A family's features of the segments that lie in `span`, an array of (samples, channels).

    With an augmenter, they are the features of that copy of the segments, which lie at these `places`.
    """
    signals = np.ascontiguousarray(span[:, channels].T)
    matrix = np.empty(0)
    for length in np.unique(lengths):
        rows = np.flatnonzero(lengths == length)
        every_window = sliding_window_view(signals, length, axis=1).swapaxes(0, 1)
        windows = every_window[starts[rows]]
        if augmenter:
            windows = augmented(augmenter, copy, windows, [places[row] for row in rows.tolist()])
        values = family.transform(windows)
        if not matrix.size:
            matrix = np.empty((len(starts), values.shape[1]))
        matrix[rows] = values
    if not np.isfinite(matrix).all():
        raise FloatingPointError(f"{family.name} gave a value that is not finite. Are the samples in sensible units?")
    return matrix


def reduce(selectors: Sequence[Any], X: np.ndarray) -> np.ndarray:
    """The features after each fitted selector in turn."""
    for selector in selectors:
        X = selector.transform(X)
    return X


def select(selector: Any, before: Sequence[Any], data: Examples, train: np.ndarray) -> Any:
    """The selector, fitted on the training rows as the selectors `before` it leave them."""
    return _fit(selector, reduce(before, data.X[train]), data, train)


def classify(
    classifier: Any, selectors: Sequence[Any], data: Examples, train: np.ndarray, test: np.ndarray, keep: bool
) -> Tested:
    """Fit on the training rows and label the test rows. With `keep`, the fitted classifier comes back too."""
    X = reduce(selectors, data.X[train])
    began = time.thread_time()
    _fit(classifier, X, data, train)
    fitted = time.thread_time()
    labels = data.y[:0]
    if len(test):
        labels = fitting.predict(classifier, reduce(selectors, data.X[test]), data.recordings[test])
    ended = time.thread_time()
    return Tested(
        predicted=np.searchsorted(classifier.classes_, labels).astype(np.int32),
        classes=classifier.classes_.tolist(),
        features=X.shape[1],
        fit_seconds=fitted - began,
        predict_seconds=ended - fitted,
        model=classifier if keep else None,
    )


def _fit(estimator: Any, X: np.ndarray, data: Examples, rows: np.ndarray) -> Any:
    return fitting.fit(estimator, X, data.y[rows], data.subjects[rows], data.recordings[rows])
