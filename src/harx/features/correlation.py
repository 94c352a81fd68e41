from collections.abc import Sequence

import numpy as np

from harx.features.base import TriadFamily, centred, mean_product, ratio


class Correlation(TriadFamily, name="correlation"):
    """Pearson's correlation between each pair of axes of each three-axis sensor. It is 0 with a flat axis."""

    def _measures(self, samples: int) -> Sequence[str]:
        return ["xy", "xz", "yz"]

    def _shortest(self) -> tuple[int, str]:
        return 2, ""

    def _compute_triads(self, X: np.ndarray) -> np.ndarray:
        X = centred(X)
        X = ratio(X, np.sqrt(mean_product(X, X))[..., None])
        return mean_product(X[:, :, [0, 0, 1]], X[:, :, [1, 2, 2]])
