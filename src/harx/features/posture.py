"""Measures of a three-axis sensor as a whole."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from harx.features.base import TriadFamily, ratio


class SMA(TriadFamily, name="sma"):
    """Signal magnitude area: the mean of |x| + |y| + |z| for each three-axis sensor."""

    def _measures(self, samples: int) -> Sequence[str]:
        return ["area"]

    def _compute_triads(self, X: np.ndarray) -> np.ndarray:
        return np.abs(X).mean(axis=3).sum(axis=2)


class Tilt(TriadFamily, name="tilt"):
    """The tilt of each three-axis sensor.

    formula: With angle, the mean of arcsin(z / |(x, y, z)|). With z_norm, the mean of arcsin(z / the norm of the whole
        window's z), as in Atalaa et al. With y_plus_z, the mean of |y| + |z|, as in González et al.
    """

    formula: Literal["angle", "z_norm", "y_plus_z"] = "angle"

    def _measures(self, samples: int) -> Sequence[str]:
        return [self.formula]

    def _compute_triads(self, X: np.ndarray) -> np.ndarray:
        if self.formula == "y_plus_z":
            return np.abs(X[:, :, 1:]).mean(axis=3).sum(axis=2)
        z = X[:, :, 2]
        norm = np.linalg.norm(X, axis=2) if self.formula == "angle" else np.linalg.norm(z, axis=2, keepdims=True)
        return np.arcsin(ratio(z, norm).clip(-1, 1)).mean(axis=2)
