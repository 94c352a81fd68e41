"""The signals that the recommended chain's families measure. They are made once for all of those families."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harx.features.arithmetic import centred, ratio, unit_deviation


class Derivation(NamedTuple):
    """A signal that is derived from a three-axis sensor."""

    sensor: str
    kind: str  # magnitude, vertical or horizontal
    axes: tuple[int, ...]
    down: tuple[int, ...] = ()  # the axes that show which way is down, which a magnitude does not need


class MotionSignals:
    """The windows' channels and then their derived signals, in three forms that nothing may change."""

    def __init__(self, windows: np.ndarray, channels: Sequence[int], derivations: Sequence[Derivation]) -> None:
        self.values = _with_derived(np.ascontiguousarray(windows[:, channels], np.float64), derivations)
        self.centred = centred(self.values)
        self.standardised, self.deviation = unit_deviation(self.centred)


def _with_derived(X: np.ndarray, derivations: Sequence[Derivation]) -> np.ndarray:
    derived = []
    for _, kind, axes, down in derivations:
        vectors = X[:, axes]
        squared_length = np.einsum("wat,wat->wt", vectors, vectors)
        if kind == "magnitude":
            derived.append(np.sqrt(squared_length))
        elif kind == "vertical":
            gravity = X[:, down].mean(axis=2)
            direction = ratio(gravity, np.linalg.norm(gravity, axis=1, keepdims=True))
            derived.append(np.einsum("wat,wa->wt", vectors, direction))
        else:
            derived.append(np.sqrt(np.maximum(squared_length - derived[-1] ** 2, 0)))
    return np.concatenate([X] + [signal[:, None] for signal in derived], axis=1)
