from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field
from sklearn.preprocessing import scale
from sklearn.utils import check_random_state

from harx.core.component import Count, Fraction, Positive, Seed
from harx.selection.base import Selector


class SGD(Selector, name="sgd"):
    """Train a sparse softmax model on standardised features by minibatch SGD, and keep the features that weigh most.

    keep: How many features, or what share of them if below 1.
    learning_rate: The step size.
    iterations: How many minibatches.
    batch: Rows in each.
    penalty: The strength of the elastic-net penalty.
    l1_ratio: The penalty's share of L1. The rest is L2.
    """

    keep: Count | Fraction = 0.5
    learning_rate: Positive = 0.01
    iterations: Count = 1000
    batch: Count = 128
    penalty: Annotated[float, Field(ge=0)] = 1e-3
    l1_ratio: Annotated[float, Field(ge=0, le=1)] = 0.5
    random_state: Seed = None

    def fit(self, X: Any, y: Any) -> Self:
        X, y = self._checked(X, y)
        classes, codes = np.unique(y, return_inverse=True)
        X, rng, rate = scale(X), check_random_state(self.random_state), self.learning_rate
        weights, bias = np.zeros((X.shape[1], len(classes))), np.zeros(len(classes))
        self.loss_curve_ = np.empty(self.iterations)
        for step in range(self.iterations):
            rows = rng.randint(len(X), size=self.batch)
            batch, true = X[rows], (np.arange(self.batch), codes[rows])
            margins = batch @ weights + bias
            error = np.exp(margins - margins.max(axis=1, keepdims=True))
            error /= error.sum(axis=1, keepdims=True)
            self.loss_curve_[step] = -np.log(error[true] + 1e-300).mean()
            error[true] -= 1
            bias -= rate * error.mean(axis=0)
            weights -= batch.T @ (error * (rate / self.batch))
            # The penalty's proximal step, which sets small weights to exactly zero.
            shrink = rate * self.penalty * self.l1_ratio
            weights -= weights.clip(-shrink, shrink)
            weights /= 1 + rate * self.penalty - shrink
        self.scores_ = np.linalg.norm(weights, axis=1)
        self._keep_best(self.scores_, self.keep)
        return self
