from collections.abc import Sequence

import numpy as np

from harx.core.component import Count
from harx.features.base import Family, centred, ratio


class Autoregressive(Family, name="autoregressive"):
    """The a(k) in x(n) = -sum a(k) x(n - k) + e(n), by the Yule-Walker equations on each window less its mean.

    order: How many past samples the model has.
    """

    order: Count = 3

    def _measures(self, samples: int) -> Sequence[str]:
        return [f"a{k}" for k in range(1, self.order + 1)]

    def _shortest(self) -> tuple[int, str]:
        return 2 * self.order + 2, "order"

    def _compute(self, X: np.ndarray) -> np.ndarray:
        X, n, lags = centred(X), X.shape[2], np.arange(self.order)
        sums = np.stack([np.einsum("wct,wct->wc", X[..., : n - k], X[..., k:]) for k in range(self.order + 1)], axis=2)
        correlation = ratio(sums, sums[..., :1])
        correlation[..., 0] = 1  # A flat window then gets coefficients of 0.
        return -np.linalg.solve(correlation[..., np.abs(lags[:, None] - lags)], correlation[..., 1:, None])[..., 0]
