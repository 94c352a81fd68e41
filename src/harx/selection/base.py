from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from harx.core.component import Component


class Supervised(Component, BaseEstimator):
    """An estimator that learns from a feature matrix and class labels."""

    def _checked(self, X: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
        self.validate()
        X, y = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(y)
        return X, y

    def _ready(self, X: Any) -> np.ndarray:
        check_is_fitted(self)
        return validate_data(self, X, dtype=np.float64, reset=False)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


class Reducer(Supervised):
    """Whatever stands in a spec's `selector` section: a transformer that leaves fewer columns."""


class Selector(SelectorMixin, Reducer):
    """A reducer that keeps some of the columns. Its `fit` ends with `_keep` or `_keep_best`."""

    def _keep(self, columns: Any) -> None:
        self.support_ = np.isin(np.arange(self.n_features_in_), columns)

    def _keep_best(self, scores: np.ndarray, keep: float) -> None:
        """So many columns, or that share of them if below 1. Of two that tie, the first wins."""
        count = int(keep) if keep >= 1 else max(1, round(keep * len(scores)))
        self._keep(np.argsort(-scores, kind="stable")[:count])

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self)
        return self.support_
