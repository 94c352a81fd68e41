"""Moments and order statistics of each channel."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated, Literal

import numpy as np

from harx.core.component import SEVERAL
from harx.features.arithmetic import centred, mean_product, ratio
from harx.features.base import Family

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

    Returns:
        For each channel, the measures in the order given.

    Source:
        Atalaa et al. (2020), "Time domain and statistical features"; Halim (2022), section 3.2.1; González et al.
        (2015), section 2.1, items 1, 2 and 8.

    Example:
        >>> Statistics(["mean", "median", "variance"]).transform([[[1, 1, 1, 5]]]).tolist()
        [[2.0, 1.0, 3.0]]
    """

    measures: Annotated[tuple[Measure, ...], *SEVERAL] = ("mean", "deviation", "skewness", "kurtosis")

    def _measures(self, samples: int) -> Sequence[str]:
        return np.atleast_1d(self.measures).tolist()

    def _compute(self, X: np.ndarray) -> np.ndarray:
        samples = X.shape[2]
        # Steps that several measures share. Each is taken once, and only if a chosen measure needs it.
        around_mean = cache(lambda: centred(X))
        squares = cache(lambda: around_mean() ** 2)
        variance = cache(lambda: squares().mean(axis=2))
        ordered = cache(lambda: np.sort(X, axis=2))
        formulas: dict[str, Callable[[], np.ndarray]] = {
            "mean": lambda: X.mean(axis=2),
            "deviation": lambda: np.sqrt(variance()),
            "variance": variance,
            "skewness": lambda: ratio(mean_product(squares(), around_mean()), variance() ** 1.5),
            "kurtosis": lambda: ratio(mean_product(squares(), squares()) - 3 * variance() ** 2, variance() ** 2),
            "median": lambda: (ordered()[..., (samples - 1) // 2] + ordered()[..., samples // 2]) / 2,
            "mode": lambda: _mode(ordered()),
            "minimum": lambda: X.min(axis=2),
            "maximum": lambda: X.max(axis=2),
            "mad": lambda: np.abs(around_mean()).mean(axis=2),
            "rms": lambda: np.sqrt(mean_product(X, X)),
            "energy": lambda: samples * mean_product(X, X),  # by Parseval's theorem
        }
        return np.stack([formulas[name]() for name in self._measures(samples)], axis=2)


def _mode(ordered: np.ndarray) -> np.ndarray:
    """The value of the first longest run of equal samples, in sorted windows."""
    place = np.arange(ordered.shape[2], dtype=np.int32)
    starts_run = np.diff(ordered, axis=2, prepend=np.nan) != 0
    run_start = np.maximum.accumulate(place * starts_run, axis=2)
    end_of_longest = (place - run_start).argmax(axis=2)
    return np.take_along_axis(ordered, end_of_longest[..., None], axis=2)[..., 0]
