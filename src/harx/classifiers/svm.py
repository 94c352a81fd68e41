"""Support vector machines. smo.py solves each one."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal

import numpy as np

from harx.classifiers import smo
from harx.classifiers.base import Scale, Standard
from harx.classifiers.margins import Linear, Pairwise, of_machines
from harx.core.component import Positive
from harx.core.errors import InputError

MOST_REACH = 1e15  # of a centred value. The products of larger ones do not fit in single precision.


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
        libsvm's problem and its tolerance, so the margins are those of scikit-learn's SVC within about 0.001.
        Closer ones, which one-against-all gives for classes that overlap, are ranked by chance. The defaults are those
        of Weka's SMO.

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
        return _Training(self, classes)


@dataclass
class SharedKernel:
    """Machines that are linear in the RBF kernel against their support vectors. This is part of the model file."""

    model: Linear | Pairwise
    centre: np.ndarray
    stretch: float  # the root of gamma
    rows: np.ndarray  # the support vectors, centred and stretched

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        blocks = smo.RadialKernel(self.rows).against((X - self.centre) * self.stretch)
        return np.concatenate([self.model.decision_function(block) for block in blocks])


@dataclass
class _Training:
    svm: SVM
    classes: int

    def fit(self, X: np.ndarray, codes: np.ndarray) -> Linear | Pairwise | SharedKernel:
        # Centring changes no machine, and keeps the digits that the products of far-off rows would lose.
        centre = X.mean(axis=0)
        is_linear = self.svm.kernel == "linear"
        stretch = 1.0 if is_linear else float(np.sqrt(self.svm.gamma or _default_gamma(X)))
        rows = (X - centre) * stretch
        if not np.abs(rows).max() < MOST_REACH:
            raise ValueError("svm's kernel overflowed. Scale its inputs.")
        weights, intercept = self._solve(smo.LinearKernel(rows) if is_linear else smo.RadialKernel(rows), codes)
        paired_classes = self.classes if self._is_pairwise else 2
        if is_linear:
            weights = rows.T @ weights
            return of_machines(weights, intercept - centre @ weights, paired_classes)
        support = weights.any(axis=1)
        return SharedKernel(of_machines(weights[support], intercept, paired_classes), centre, stretch, rows[support])

    @property
    def _is_pairwise(self) -> bool:
        return self.svm.multiclass == "one_against_one" and self.classes > 2

    def _solve(self, kernel: smo.Kernel, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each machine's weights of the rows, as (rows, machines), and its intercept."""
        members = [np.flatnonzero(codes == code) for code in range(self.classes)]
        if self._is_pairwise:
            sides = list(combinations(members, 2))
        else:
            favoured = range(self.classes) if self.classes > 2 else [1]
            sides = [(np.flatnonzero(codes != code), members[code]) for code in favoured]
        weights = np.zeros((len(codes), len(sides)))
        intercept = np.empty(len(sides))
        for machine, (first, second) in enumerate(sides):
            rows = np.concatenate([first, second])
            signs = np.repeat([1.0, -1.0], [len(first), len(second)])
            weights[rows, machine], intercept[machine] = smo.solve(kernel.of_rows(rows), signs, self.svm.c)
        # A pair's margin favours its first class. Against all the others, a class is the second side.
        return (weights, intercept) if self._is_pairwise else (-weights, -intercept)


def _default_gamma(X: np.ndarray) -> float:
    """What scikit-learn calls "scale"."""
    spread = X.shape[1] * X.var()
    return 1 / spread if spread else 1.0
