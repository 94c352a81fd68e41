"""Support vector machines, and a quicker way to give libsvm an RBF kernel."""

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
BLOCK_ROWS = 256  # of the kernel, computed at a time
MIN_EXPONENT = -80  # Not far below it, single-precision results are subnormal, which is slow.


class SVM(Standard, name="svm"):
    """A support vector machine.

    kernel: The kernel.
    c: The cost of a margin error.
    gamma: The rbf kernel's width parameter. By default, 1 / (features * variance).
    multiclass: One machine for each pair of classes, or one for each class against all the others.

    Returns:
        `predict_proba` gives the softmax of the margins. It ranks the classes, and is not calibrated.

    Raises:
        InputError: From `fit`, if `gamma` is given with a linear kernel.

    Source:
        libsvm, through scikit-learn's SVC. The defaults are those of Weka's SMO.

    Example:
        >>> model = SVM(kernel="rbf").fit([[0], [1], [8], [9]], ["sit", "sit", "walk", "walk"])
        >>> model.predict([[2], [7]]).tolist()
        ['sit', 'walk']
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
        self.model = model
        self.gamma = gamma

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        """Fit the model on the kernel of the training rows."""
        self.keep_rows(X)
        kernel = np.empty((len(X), len(X)))
        for start, block in self._kernel_blocks(X):
            kernel[start : start + len(block)] = block
        with config_context(assume_finite=True):
            self.model.fit(kernel, y)
        return self

    def keep_rows(self, X: np.ndarray) -> None:
        """Keep the rows that the kernel is taken against, stretched so that gamma is 1 among them."""
        self.centre = X.mean(axis=0)
        self.stretch = np.sqrt(self.gamma or _default_gamma(X))
        self.rows = self._stretched(X)

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        """The model's margins for the rows of X."""
        with config_context(assume_finite=True):
            margins = [self.model.decision_function(block.astype(float)) for _, block in self._kernel_blocks(X)]
        return np.concatenate(margins)

    def _stretched(self, X: np.ndarray) -> np.ndarray:
        return (X - self.centre) * self.stretch

    def _kernel_blocks(self, X: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """The kernel of some rows of X at a time against the training rows, after the number of the first."""
        X = self._stretched(X)
        # -|a - b|² = 2ab - |a|² - |b|², as one product.
        left = np.c_[2 * X, -(X**2).sum(axis=1), -np.ones(len(X))]
        right = np.c_[self.rows, np.ones(len(self.rows)), (self.rows**2).sum(axis=1)].T
        for start in range(0, len(X), BLOCK_ROWS):
            # libsvm keeps kernel values in single precision too.
            exponents = (left[start : start + BLOCK_ROWS] @ right).astype(np.float32)
            exponents.clip(MIN_EXPONENT, 0, out=exponents)
            yield start, np.exp(exponents, out=exponents)


def _default_gamma(X: np.ndarray) -> float:
    """What scikit-learn calls "scale"."""
    spread = X.shape[1] * X.var()
    return 1 / spread if spread else 1.0
