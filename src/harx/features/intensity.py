"""How fast a signal changes."""

from collections.abc import Sequence

import numpy as np

from harx.features import citations
from harx.features.base import Family, Rate


class Intensity(Family, name="intensity"):
    """Intensity of movement: the mean absolute first derivative, per second.

    rate: Samples per second.

    Returns:
        For each channel, `mean`.

    Source:
        González et al. (2015), section 2.1, item 10.

    Example:
        >>> Intensity(rate=50).transform([[[0, 1, -1, 2]]]).tolist()
        [[100.0]]
    """

    rate: Rate = 1.0

    citation = citations.GONZALEZ_2015

    def _measures(self, samples: int) -> Sequence[str]:
        return ["mean"]

    def _shortest(self) -> tuple[int, str]:
        return 2, ""

    def _compute(self, X: np.ndarray) -> np.ndarray:
        return np.abs(np.diff(X)).mean(axis=2) * self.rate
