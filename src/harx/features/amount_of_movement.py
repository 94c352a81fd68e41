"""How far each three-axis sensor swings."""

from collections.abc import Sequence

import numpy as np

from harx.features import citations
from harx.features.base import TriadFamily


class AmountOfMovement(TriadFamily, name="amount_of_movement"):
    """The range, maximum less minimum, summed over the axes of each three-axis sensor.

    Returns:
        For each sensor, `range`.

    Source:
        González et al. (2015), section 2.1, item 5.

    Example:
        >>> AmountOfMovement().transform([[[0, 1], [2, 0], [1, 4]]]).tolist()
        [[6.0]]
    """

    citation = citations.GONZALEZ_2015

    def _measures(self, samples: int) -> Sequence[str]:
        return ["range"]

    def _compute_triads(self, X: np.ndarray) -> np.ndarray:
        return np.ptp(X, axis=3).sum(axis=2)
