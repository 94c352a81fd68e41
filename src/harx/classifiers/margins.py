"""Fitted models that are only arrays, and give a margin for each class. Their fields are part of the model file."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import expit


@dataclass
class Linear:
    """A margin for each class."""

    weights: np.ndarray  # (inputs, margins)
    intercept: np.ndarray

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        return X @ self.weights + self.intercept


@dataclass
class Pairwise:
    """A margin for each pair of classes, which favours the first. The votes decide, and the margins break ties."""

    machines: Linear
    classes: int

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        votes, margins = np.zeros((2, len(X), self.classes))
        pairs = combinations(range(self.classes), 2)
        for (first, second), margin in zip(pairs, self.machines.decision_function(X).T, strict=True):
            votes[:, first] += margin >= 0
            votes[:, second] += margin < 0
            margins[:, first] += margin
            margins[:, second] -= margin
        return votes + margins / (3 * (np.abs(margins) + 1))


@dataclass
class Perceptron:
    """One hidden layer of sigmoid units."""

    hidden: Linear
    output: Linear

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        return self.output.decision_function(expit(self.hidden.decision_function(X))).astype(np.float64)


def log_odds(weights: np.ndarray, intercept: np.ndarray) -> Linear:
    """Two classes have one output, the log odds of the second. The first gets a margin of 0."""
    if len(intercept) > 1:
        return Linear(weights, intercept)
    return Linear(np.pad(weights, ((0, 0), (1, 0))), np.pad(intercept, (1, 0)))


def of_machines(weights: np.ndarray, intercept: np.ndarray, classes: int) -> Linear | Pairwise:
    """From two-sided machines: one for each class, or one for each pair of so many `classes` if that is above 2."""
    if classes > 2:
        return Pairwise(Linear(weights, intercept), classes)
    if len(intercept) == 1:  # Two classes have one margin, which is the second's.
        return Linear(np.hstack([-weights, weights]), np.hstack([-intercept, intercept]))
    return Linear(weights, intercept)
