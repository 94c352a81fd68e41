"""Selection by the weights of a sparse linear model, trained by stochastic gradient descent."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field
from sklearn.utils import check_random_state

from harx.core import narrow
from harx.core.compiled import compiled
from harx.core.component import Count, Fraction, Positive, Seed
from harx.core.exponential import cross_entropy
from harx.features.arithmetic import standardised
from harx.selection.base import Selector


class SGD(Selector, name="sgd"):
    """Train a sparse softmax model on standardised features by minibatch SGD, and keep the features that weigh most.

    keep: How many features, or what share of them if below 1.
    learning_rate: The step size.
    iterations: How many minibatches.
    batch: Rows in each.
    penalty: The strength of the elastic-net penalty.
    l1_ratio: The penalty's share of L1. The rest is L2.
    random_state: The seed of the minibatches.

    Attributes:
        scores_: The length of each feature's weights over the classes.
        loss_curve_: The cross-entropy of each minibatch, in nats and without the penalty.

    Returns:
        `transform` gives the kept columns, in their original order.

    Raises:
        InputError: From `fit`, if a parameter is out of range.

    Source:
        Halim (2022) selects features by SGD and does not say how. This method is harx's own reading.

    Example:
        >>> y = np.arange(20) % 2
        >>> X = np.column_stack([np.arange(20) // 10, y])
        >>> SGD(keep=1, iterations=50, random_state=0).fit(X, y).get_support().tolist()
        [False, True]
    """

    keep: Count | Fraction = 0.5
    learning_rate: Positive = 0.01
    iterations: Count = 1000
    batch: Count = 128
    penalty: Annotated[float, Field(ge=0)] = 1e-3
    l1_ratio: Annotated[float, Field(ge=0, le=1)] = 0.5
    random_state: Seed = None

    def fit(self, X: Any, y: Any) -> Self:
        """Train on X, which is (rows, features), and the classes in y, and rank the columns."""
        X, y = self._checked(X, y)
        classes, codes = np.unique(y, return_inverse=True)
        columns, _ = standardised(X.T)
        X = np.ascontiguousarray(columns.T)
        rng = check_random_state(self.random_state)
        weights = narrow.zeros(X.shape[1], len(classes))
        bias = np.zeros((len(classes), 1), np.float32)
        by_row = narrow.zeros(self.batch, len(classes))  # the products with the weights, and then the steps
        by_class = by_row[:, : len(classes)].T
        whole_step = self.learning_rate * self.penalty
        l1_step = whole_step * self.l1_ratio
        self.loss_curve_ = np.empty(self.iterations)
        for step in range(self.iterations):
            rows = rng.randint(len(X), size=self.batch)
            narrow.multiply(X, rows, weights, by_row)
            errors = np.add(by_class, bias, order="C")  # the margins, until the next line
            self.loss_curve_[step] = cross_entropy(errors, codes.take(rows))
            errors *= -self.learning_rate
            bias += errors.sum(axis=1, keepdims=True)
            by_class[:] = errors
            narrow.add_transposed_product(X, rows, by_row, weights)
            _penalise(weights.ravel(), l1_step, whole_step - l1_step)
        self.scores_ = np.linalg.norm(weights.astype(np.float64), axis=1)
        self._keep_best(self.scores_, self.keep)
        return self


@compiled
def _penalise(weights: np.ndarray, l1_step: float, l2_step: float) -> None:
    """The elastic net's proximal step, in place. It sets small weights to exactly zero."""
    shrinkage = 1 / (1 + l2_step)
    for i in range(len(weights)):
        weights[i] = (weights[i] - min(l1_step, max(-l1_step, weights[i]))) * shrinkage
