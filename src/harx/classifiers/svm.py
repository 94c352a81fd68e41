from collections.abc import Iterator
from typing import Any, Literal, Self

import numpy as np
from sklearn import config_context
from sklearn.multiclass import OneVsRestClassifier
from sklearn.svm import SVC

from harx.classifiers.base import Scale, Standard
from harx.core.component import Positive
from harx.core.errors import InputError

MAX_KERNEL_ROWS = 11_000  # Their kernel takes just under 1 GB.


class SVM(Standard, name="svm"):
    """A support vector machine.

    kernel: The kernel.
    c: The cost of a margin error.
    gamma: The rbf kernel's width parameter. By default, 1 / (features * variance).
    multiclass: One machine for each pair of classes, or one for each class against all the others.
    """

    kernel: Literal["linear", "rbf"] = "linear"
    c: Positive = 1.0
    gamma: Positive | None = None
    multiclass: Literal["one_against_one", "one_against_all"] = "one_against_one"
    scale: Scale = "unit"

    def _check(self) -> None:
        if self.gamma is not None and self.kernel != "rbf":
            raise InputError("gamma has no effect on a linear kernel. Remove it, or set kernel: rbf.")

    def _build(self, rows: int, features: int, classes: int) -> Any:
        shared = self.kernel == "rbf" and rows <= MAX_KERNEL_ROWS
        machine = SVC(kernel="precomputed" if shared else self.kernel, C=self.c, gamma=self.gamma or "scale")
        model = OneVsRestClassifier(machine) if self.multiclass == "one_against_all" else machine
        return SharedKernel(model, self.gamma) if shared else model


class SharedKernel:
    """Computes the RBF kernel once, by matrix products. libsvm would do it for each machine, pair by pair."""

    def __init__(self, model: Any, gamma: float | None) -> None:
        self.model, self.gamma = model, gamma

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        self.centre, self.stretch = X.mean(axis=0), np.sqrt(self.gamma or 1 / (X.shape[1] * X.var() or 1))
        self.rows = (X - self.centre) * self.stretch
        kernel = np.empty((len(X), len(X)))
        for start, block in self._blocks(X):
            kernel[start : start + len(block)] = block
        with config_context(assume_finite=True):
            self.model.fit(kernel, y)
        return self

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        with config_context(assume_finite=True):
            return np.concatenate([self.model.decision_function(block.astype(float)) for _, block in self._blocks(X)])

    def _blocks(self, X: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        X = (X - self.centre) * self.stretch
        # -|a - b|² = 2ab - |a|² - |b|², as one product.
        left = np.c_[2 * X, -(X**2).sum(axis=1), -np.ones(len(X))]
        right = np.c_[self.rows, np.ones(len(self.rows)), (self.rows**2).sum(axis=1)].T
        for start in range(0, len(X), 256):
            # libsvm keeps kernel values in single precision too. The floor avoids slow, subnormal results.
            block = (left[start : start + 256] @ right).astype(np.float32)
            yield start, np.exp(block.clip(-80, 0, out=block), out=block)
