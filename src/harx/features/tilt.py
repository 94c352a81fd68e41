"""The tilt of each three-axis sensor."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from harx.features.arithmetic import ratio
from harx.features.base import TriadFamily


class Tilt(TriadFamily, name="tilt"):
    """The tilt of each three-axis sensor.

    formula: With angle, the mean of arcsin(z / |(x, y, z)|). With z_norm, the mean of arcsin(z / the norm of the whole
        window's z), as in Atalaa et al. With y_plus_z, the mean of |y| + |z|, as in González et al.

    Returns:
        For each sensor, one column named after the formula. Angles are in radians.

    Source:
        Atalaa et al. (2020), "Time domain and statistical features"; González et al. (2015), section 2.1, item 3.

    Example:
        >>> radians = Tilt().transform([[[0, 0], [1, 1], [1, 1]]])
        >>> np.degrees(radians).round(6).tolist()
        [[45.0]]
    """

    formula: Literal["angle", "z_norm", "y_plus_z"] = "angle"

    def _measures(self, samples: int) -> Sequence[str]:
        return [self.formula]

    def _compute_triads(self, X: np.ndarray) -> np.ndarray:
        if self.formula == "y_plus_z":
            y_and_z = X[:, :, 1:]
            return np.abs(y_and_z).mean(axis=3).sum(axis=2)
        z = X[:, :, 2]
        if self.formula == "z_norm":
            return _mean_angle(z, np.linalg.norm(z, axis=2, keepdims=True))
        return _mean_angle(z, np.linalg.norm(X, axis=2))


def _mean_angle(opposite: np.ndarray, hypotenuse: np.ndarray) -> np.ndarray:
    sine = ratio(opposite, hypotenuse).clip(-1, 1)
    return np.arcsin(sine).mean(axis=2)
