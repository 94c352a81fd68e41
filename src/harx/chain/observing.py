"""The task that fits a classifier for a timeline, which needs more of the test windows than their labels."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from harx.chain.tasks import Examples, reduce
from harx.core import fitting
from harx.timeline.novelty import NoveltyDetector, fit_detector


class Observed(NamedTuple):
    """What a classifier, and a detector of its training windows, made of one fold's test windows."""

    classes: list[str]
    probabilities: np.ndarray
    distances: dict[str, np.ndarray]  # by method, as `NoveltyDetector.measure` gives them
    model: Any  # These two are None unless they were asked for.
    detector: NoveltyDetector | None


def observe(
    classifier: Any,
    selectors: Sequence[Any],
    data: Examples,
    train: np.ndarray,
    test: np.ndarray,
    keep: bool,
    methods: tuple[str, ...],
) -> Observed:
    """As `tasks.classify`, with distances by each of the methods."""
    X = reduce(selectors, data.X[train])
    y = data.y[train]
    fitting.fit(classifier, X.copy(), y, data.subjects[train], data.recordings[train])
    classes = classifier.classes_
    detector = None
    if methods:
        labelled = fitting.labelled(y)
        detector = fit_detector(X[labelled], np.searchsorted(classes, y[labelled]), methods)
    probabilities = np.empty((0, len(classes)))
    distances = {}
    if len(test):
        X = reduce(selectors, data.X[test])
        probabilities = fitting.predict(classifier, X, data.recordings[test], "predict_proba")
        if detector:
            distances = {method: detector.measure(X, probabilities, method) for method in methods}
    return Observed(
        classes.tolist(), probabilities, distances, classifier if keep else None, detector if keep else None
    )
