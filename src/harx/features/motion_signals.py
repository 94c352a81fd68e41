"""The signals that the recommended chain's families measure. They are made once for all of those families."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harx.features.arithmetic import centred, ratio, standardised


class Derivation(NamedTuple):
    """A signal that is derived from a three-axis sensor."""

    sensor: str
    kind: str  # magnitude, vertical or horizontal
    axes: tuple[int, ...]
    down: tuple[int, ...] = ()  # the axes that show which way is down, which a magnitude does not need


class MotionSignals:
    """The windows' channels and then their derived signals, in three forms that nothing may change."""

    def __init__(self, windows: np.ndarray, derivations: Sequence[Derivation]) -> None:
        self.values = _with_derived(windows, derivations)
        self.centred = centred(self.values)
        self.standardised, self.deviation = standardised(self.centred)


def _with_derived(X: np.ndarray, derivations: Sequence[Derivation]) -> np.ndarray:
    vectors = {axes: X[:, axes] for axes in {derivation.axes for derivation in derivations}}
    squared_length = {axes: np.einsum("wat,wat->wt", own, own) for axes, own in vectors.items()}
    means = X.mean(axis=2)
    derived = []
    for _, kind, axes, down in derivations:
        if kind == "magnitude":
            derived.append(np.sqrt(squared_length[axes]))
        elif kind == "vertical":
            direction = ratio(means[:, down], np.linalg.norm(means[:, down], axis=1, keepdims=True))
            derived.append(np.einsum("wat,wa->wt", vectors[axes], direction))
        else:
            derived.append(np.sqrt(np.maximum(squared_length[axes] - derived[-1] ** 2, 0)))
    return np.concatenate([X] + [signal[:, None] for signal in derived], axis=1)
