from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated, Literal

import numpy as np

from harx.core.lists import SEVERAL
from harx.features.base import Family, centred, mean_product, ratio

Measure = Literal[
    "mean",
    "deviation",
    "variance",
    "skewness",
    "kurtosis",
    "median",
    "mode",
    "minimum",
    "maximum",
    "mad",
    "rms",
    "energy",
]


class Statistics(Family, name="statistics"):
    """Moments and order statistics of each channel. The skewness and kurtosis of a flat window are 0.

    measures: Which to compute. The variance divides by n, kurtosis is the excess over 3, the mode is the least of the
        commonest values, mad is the mean absolute deviation, and energy is the mean squared magnitude of the FFT.
    """

    measures: Annotated[tuple[Measure, ...], *SEVERAL] = ("mean", "deviation", "skewness", "kurtosis")

    def _measures(self, samples: int) -> Sequence[str]:
        return np.atleast_1d(self.measures).tolist()

    def _compute(self, X: np.ndarray) -> np.ndarray:
        n = X.shape[2]
        around = cache(lambda: centred(X))
        squares = cache(lambda: around() ** 2)
        variance = cache(lambda: squares().mean(axis=2))
        ordered = cache(lambda: np.sort(X, axis=2))
        formulas: dict[str, Callable[[], np.ndarray]] = {
            "mean": lambda: X.mean(axis=2),
            "deviation": lambda: np.sqrt(variance()),
            "variance": variance,
            "skewness": lambda: ratio(mean_product(squares(), around()), variance() ** 1.5),
            "kurtosis": lambda: ratio(mean_product(squares(), squares()) - 3 * variance() ** 2, variance() ** 2),
            "median": lambda: (ordered()[..., (n - 1) // 2] + ordered()[..., n // 2]) / 2,
            "mode": lambda: _mode(ordered()),
            "minimum": lambda: X.min(axis=2),
            "maximum": lambda: X.max(axis=2),
            "mad": lambda: np.abs(around()).mean(axis=2),
            "rms": lambda: np.sqrt(mean_product(X, X)),
            "energy": lambda: n * mean_product(X, X),  # by Parseval's theorem
        }
        return np.stack([formulas[name]() for name in self._measures(n)], axis=2)


def _mode(ordered: np.ndarray) -> np.ndarray:
    place = np.arange(ordered.shape[2], dtype=np.int32)
    run_start = np.maximum.accumulate(place * (np.diff(ordered, axis=2, prepend=np.nan) != 0), axis=2)
    return np.take_along_axis(ordered, (place - run_start).argmax(axis=2)[..., None], axis=2)[..., 0]
