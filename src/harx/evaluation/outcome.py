from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from harx.evaluation import uncertainty
from harx.evaluation.metrics import confusion, scores
from harx.segmentation.segments import Segments


@dataclass(frozen=True, eq=False)
class Outcome:
    """The pooled test predictions of one experiment under one protocol: labelled windows only, fold after fold."""

    segments: Segments
    rows: np.ndarray
    fold: np.ndarray
    predicted: np.ndarray
    features: float  # how many the classifier saw, averaged over folds
    fit_time: float  # milliseconds for one fold's classifier
    predict_time: float  # milliseconds for one sample, through the selectors and the classifier
    notes: tuple[str, ...] = ()
    # For each fold: the feature names, the fitted selectors, and the classifier if a person can read it.
    fitted: tuple[tuple[list[str], tuple[Any, ...], Any], ...] = ()

    @property
    def samples(self) -> int:
        return int((self.segments.label >= 0).sum())

    def _counts(self, groups: np.ndarray) -> np.ndarray:
        classes = len(self.segments.recordings.activities)
        return confusion(self.segments.label[self.rows], self.predicted, classes, groups)

    @cached_property
    def by_subject(self) -> dict[str, np.ndarray]:
        """The confusion matrix of each subject that was tested."""
        pairs = zip(self.segments.recordings.subjects, self._counts(self.segments.subject[self.rows]), strict=False)
        return {subject: counts for subject, counts in pairs if counts.any()}

    @cached_property
    def confusion(self) -> np.ndarray:
        return np.sum(list(self.by_subject.values()), axis=0)

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        return uncertainty.intervals(self.by_subject)

    @cached_property
    def measures(self) -> dict[str, float]:
        """Everything that a table can show."""
        by_fold = scores(self._counts(np.unique(self.fold, return_inverse=True)[1]))["accuracy"]
        return {name: float(value) for name, value in scores(self.confusion).items()} | {
            "deviation": float(by_fold.std(ddof=1)) if len(by_fold) > 1 else np.nan,
            "spurious_changes": self._spurious_changes(),
            "samples": self.samples,
            "features": self.features,
            "fit_time": self.fit_time,
            "predict_time": self.predict_time,
        }

    def _spurious_changes(self) -> float:
        """Changes of prediction per minute, between neighbouring windows of one true activity."""
        test = self.segments.take(self.rows)
        steady = (np.diff(self.rows) == 1) & (np.diff(test.start) <= test.length[:-1])
        for column in (self.fold, test.recording, test.label):
            steady &= np.diff(column) == 0
        minutes = np.diff(test.start)[steady].sum() / test.recordings.rate / 60
        return float((np.diff(self.predicted) != 0)[steady].sum() / minutes) if minutes else np.nan
