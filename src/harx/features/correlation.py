"""How the axes of a sensor move together."""

from collections.abc import Sequence

import numpy as np

from harx.features.arithmetic import centred, mean_product, ratio
from harx.features.base import TriadFamily


class Correlation(TriadFamily, name="correlation"):
    """Pearson's correlation between each pair of axes of each three-axis sensor. It is 0 with a flat axis.

    Returns:
        For each sensor, `xy`, `xz` and `yz`.

    Source:
        González et al. (2015), section 2.1, item 9.

    Example:
        >>> Correlation().transform([[[0, 2], [1, 5], [3, 1]]]).tolist()
        [[1.0, -1.0, -1.0]]
    """

    def _measures(self, samples: int) -> Sequence[str]:
        return ["xy", "xz", "yz"]

    def _shortest(self) -> tuple[int, str]:
        return 2, ""

    def _compute_triads(self, X: np.ndarray) -> np.ndarray:
        scores = centred(X)
        deviation = np.sqrt(mean_product(scores, scores))
        scores = ratio(scores, deviation[..., None])
        first, second = [0, 0, 1], [1, 2, 2]  # the axes of xy, xz and yz
        return mean_product(scores[:, :, first], scores[:, :, second])
