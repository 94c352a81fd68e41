"""The base of the classifiers that learn from raw windows, not from features."""

from dataclasses import KW_ONLY
from typing import Annotated, Any, ClassVar

import numpy as np

from harx.classifiers.base import Classifier
from harx.core.component import SUPPLIED, Count
from harx.core.environment import require
from harx.core.errors import InputError

# The channels and samples of the raw window, which fills the last columns of the matrix.
RawShape = Annotated[tuple[Count, Count] | None, SUPPLIED]


class OnWindows(Classifier):
    """X is (windows, channels, samples), or the matrix of the family `raw` together with `raw_shape`."""

    _: KW_ONLY
    raw_shape: RawShape = None

    reads: ClassVar[tuple[str, ...]] = ("windows",)
    library: ClassVar[tuple[str, str]]  # the module that it needs, and harx's extra that brings it
    shortest: ClassVar[int] = 1  # samples

    def check_use(self) -> None:
        """Raise InputError if it cannot be fitted here, or on windows of its `raw_shape`."""
        require(*self.library, needed_by=self.name)
        if self.raw_shape:
            self._check_length(self.raw_shape[1])

    def _check_length(self, samples: int) -> None:
        if samples < self.shortest:
            raise InputError(
                f"{self.name} needs windows of at least {self.shortest} samples, and these have {samples}. "
                "Raise the length."
            )

    def _training_windows(self, X: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
        """The first step of `fit`. It gives the scaled windows, and the classes as numbers."""
        self.validate()
        self.check_use()
        X = np.asarray(X)
        self.shape_ = X.shape[1:] if X.ndim == 3 else self.raw_shape or (1, X.shape[-1])
        X, y = self._checked(_as_matrix(X), y)
        self._check_length(self.shape_[1])
        self.classes_, codes = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise InputError(f"{self.name} needs two classes or more, and its training data has one.")
        windows = X.reshape(len(X), *self.shape_)
        self.mean_ = windows.mean(axis=(0, 2))
        self.scale_ = np.where(np.ptp(windows, axis=(0, 2)) > 0, windows.std(axis=(0, 2)), 1.0)
        return self._scaled(X), codes

    def _new_windows(self, X: Any) -> np.ndarray:
        """The first step of `predict_proba`."""
        X = self._ready(_as_matrix(np.asarray(X)))
        self.check_use()
        return self._scaled(X)

    def _scaled(self, X: np.ndarray) -> np.ndarray:
        windows = X.reshape(len(X), *self.shape_).astype(np.float32)
        windows -= self.mean_[:, None]
        windows /= self.scale_[:, None]
        return windows


def _as_matrix(X: np.ndarray) -> np.ndarray:
    return X.reshape(len(X), -1) if X.ndim == 3 else X
