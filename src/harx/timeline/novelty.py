"""How far a window's features lie from those of the training windows, by five methods of open-set recognition.

- confidence: the classifier's doubt. Hendrycks and Gimpel (2017).
- mahalanobis: to the nearest activity's mean, under the covariance that all share. Lee, Lee, Lee and Shin (2018).
- relative_mahalanobis: the same, less the distance to the mean of everything. Ren et al. (2021).
- neighbours: to the nearest training windows, once all are whitened and of unit length. Sun, Ming, Zhu and Li (2022).
- discriminant: Mahalanobis' distance along Fisher's discriminant directions alone. People differ mostly along the
  others, so leaving those out keeps a new wearer from looking like a new activity. It is harx's own.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy import linalg

CLIP = 4  # deviations
SHRINKAGE = 0.5  # added to each variance, of features that have a variance of 1 over all the activities
MOST_FEATURES = 2000  # The covariance costs their square.
MOST_WINDOWS = 1000  # of each activity
MOST_LANDMARKS = 2000
NEIGHBOURS = 5
_FLOOR = 1e-3  # under a squared distance, of which the logarithm is taken
_LEAST_SPREAD = 1e-6  # of the activities along a direction that is kept


class NoveltyDetector(NamedTuple):
    """Where the training windows lie. The last two fields are empty unless a method needs them."""

    columns: np.ndarray  # the features that are used
    centre: np.ndarray
    scale: np.ndarray
    means: np.ndarray  # (activities, features)
    directions: np.ndarray  # (features, directions). Along each, an activity has a variance of about 1,
    spreads: np.ndarray  # and the activities' means have this variance.
    whitening: np.ndarray
    landmarks: np.ndarray

    def measure(self, X: np.ndarray, probabilities: np.ndarray, method: str) -> np.ndarray:
        """A row for each window: the nearest activity's index, and then one or two distances."""
        if method == "confidence":  # One threshold serves all the activities, as is usual.
            return np.column_stack([np.zeros(len(X)), 1 - probabilities.max(axis=1)])
        X = _standardised(X[:, self.columns], self.centre, self.scale)
        projected = X @ self.directions
        to_each = _squared_distances(projected, self.means @ self.directions)
        nearest = to_each.argmin(axis=1)
        along = to_each.min(axis=1)
        if method == "discriminant":
            # With few activities there are few directions, and plain distance catches what lies off them all.
            plain = ((X - self.means[nearest]) ** 2).sum(axis=1)
            return np.column_stack([nearest, np.log(along + _FLOOR), np.log(plain + _FLOOR)])
        if method == "relative_mahalanobis":  # Off the discriminant directions, the two distances cancel.
            from_centre = projected - self.means.mean(axis=0) @ self.directions
            return np.column_stack([nearest, along - (from_centre**2 / (1 + self.spreads)).sum(axis=1)])
        if method == "mahalanobis":
            whitened = (X - self.means[nearest]) @ self.whitening
            return np.column_stack([nearest, np.log((whitened**2).sum(axis=1) + _FLOOR)])
        to_landmarks = _squared_distances(_unit_length(X @ self.whitening), self.landmarks)
        count = min(NEIGHBOURS, len(self.landmarks))
        closest = np.partition(to_landmarks, count - 1, axis=1)[:, :count]
        return np.column_stack([nearest, np.sqrt(closest).mean(axis=1)])


def fit_detector(X: np.ndarray, codes: np.ndarray, methods: Collection[str]) -> NoveltyDetector:
    """The detector of training windows whose activities are numbered from 0, for these methods."""
    activities = range(codes.max() + 1)
    rows = np.concatenate([_spread_out(np.flatnonzero(codes == code), MOST_WINDOWS) for code in activities])
    columns = _spread_out(np.arange(X.shape[1]), MOST_FEATURES)
    X = X[np.ix_(rows, columns)]
    codes = codes[rows]
    centre = X.mean(axis=0)
    scale = np.where(np.ptp(X, axis=0) > 0, X.std(axis=0), 1.0)
    X = _standardised(X, centre, scale)

    means = np.array([X[codes == code].mean(axis=0) for code in activities])
    residuals = X - means[codes]
    covariance = residuals.T @ residuals / len(X) + SHRINKAGE * np.eye(len(columns), dtype=np.float32)
    root = linalg.cholesky(covariance)
    offsets = means - means.mean(axis=0)
    towards_each = linalg.cho_solve((root, False), offsets.T)
    squares, turn = np.linalg.eigh((offsets @ towards_each).astype(np.float64))
    kept = squares > _LEAST_SPREAD * max(1, squares.max())
    kept[0] = False  # The offsets sum to zero, so there is one direction fewer than there are activities.
    directions = (towards_each @ turn[:, kept] / np.sqrt(squares[kept])).astype(np.float32)

    whitening = landmarks = np.empty((0, 0), np.float32)
    if "mahalanobis" in methods or "neighbours" in methods:
        whitening = linalg.solve_triangular(root, np.eye(len(columns), dtype=np.float32))
    if "neighbours" in methods:
        landmarks = _unit_length(_spread_out(X, MOST_LANDMARKS) @ whitening)
    return NoveltyDetector(columns, centre, scale, means, directions, squares[kept] / len(means), whitening, landmarks)


def _spread_out(items: np.ndarray, most: int) -> np.ndarray:
    """At most this many, evenly spaced."""
    count = min(most, len(items))
    return items[np.arange(count) * len(items) // count]


def _standardised(X: np.ndarray, centre: np.ndarray, scale: np.ndarray) -> np.ndarray:
    scaled = X - centre
    scaled /= scale
    return scaled.clip(-CLIP, CLIP, out=scaled).astype(np.float32)


def _unit_length(X: np.ndarray) -> np.ndarray:
    return X / np.maximum(np.linalg.norm(X, axis=1, keepdims=True), _FLOOR)


def _squared_distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    squares = (points**2).sum(axis=1)[:, None] + (others**2).sum(axis=1)
    return np.maximum(squares - 2 * points @ others.T, 0)
