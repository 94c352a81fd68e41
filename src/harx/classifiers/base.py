from typing import Any, ClassVar, Literal, Self

import numpy as np
from scipy.special import softmax
from sklearn.base import ClassifierMixin
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from harx.selection.base import Supervised

Scale = Literal["none", "unit", "symmetric", "standard"]


class Classifier(ClassifierMixin, Supervised):
    """A subclass has `fit` and `predict_proba`."""

    # True for a model whose answer depends on the windows before. See harx.core.fitting.
    memory: ClassVar[bool] = False

    def predict(self, X: Any) -> np.ndarray:
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]


class Standard(Classifier):
    """One of scikit-learn's classifiers behind a scaler, both fitted on the training rows. A subclass has `_build`.

    scale: How inputs are scaled: none, unit (0 to 1), symmetric (-1 to 1) or standard (mean 0, deviation 1).
    """

    _dtype: ClassVar[type] = np.float64

    def _build(self, rows: int, features: int, classes: int) -> Any:
        raise NotImplementedError

    def fit(self, X: Any, y: Any) -> Self:
        X, y = self._checked(X, y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        scalers = {"unit": MinMaxScaler(), "symmetric": MinMaxScaler((-1, 1)), "standard": StandardScaler()}
        scale = getattr(self, "scale", "none")
        self.scaler_ = scalers[scale].fit(X) if scale in scalers else None
        self.model_ = self._build(len(X), X.shape[1], len(self.classes_)).fit(self._scaled(X), codes)
        return self

    def _scaled(self, X: np.ndarray) -> np.ndarray:
        return (X if self.scaler_ is None else self.scaler_.transform(X)).astype(self._dtype, copy=False)

    def predict_proba(self, X: Any) -> np.ndarray:
        """A model without probabilities gives the softmax of its margins, which is not calibrated."""
        X = self._scaled(self._ready(X))
        if hasattr(self.model_, "predict_proba"):
            return self.model_.predict_proba(X)[:, : len(self.classes_)].astype(np.float64)
        margins = self.model_.decision_function(X)
        return softmax(margins if margins.ndim == 2 else np.c_[-margins, margins], axis=1)
