"""The signal magnitude area of each three-axis sensor."""

from collections.abc import Sequence

import numpy as np

from harx.features.base import TriadFamily


class SMA(TriadFamily, name="sma"):
    """Signal magnitude area: the mean of |x| + |y| + |z| for each three-axis sensor.

    Returns:
        For each sensor, `area`.

    Source:
        Atalaa et al. (2020), "Time domain and statistical features"; González et al. (2015), section 2.1, item 4.

    Example:
        >>> SMA().transform([[[1, -1], [0, 4], [-3, -3]]]).tolist()
        [[6.0]]
    """

    def _measures(self, samples: int) -> Sequence[str]:
        return ["area"]

    def _compute_triads(self, X: np.ndarray) -> np.ndarray:
        return np.abs(X).mean(axis=3).sum(axis=2)
