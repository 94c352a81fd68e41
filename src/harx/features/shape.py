"""The level, spread and outline of each signal."""

from collections.abc import Sequence

import numpy as np

from harx.core.channels import Channel
from harx.features.arithmetic import centred, mean_product, standardised
from harx.features.motion_base import Formula, MotionFamily, MotionSignals

MOMENTS = ("log_deviation", "skewness", "log_kurtosis")
QUANTILES = (0, 5, 25, 50, 75, 95, 100)  # percent
PARTS = 6
DEVIATION_FLOOR = 1e-4  # keeps the logarithm finite


class Shape(MotionFamily, name="shape"):
    """Each signal's level and log deviation; and, once standardised, its quantiles and moments, the moments of its
    first difference, and its mean in each sixth of the window.

    Returns:
        For each channel and derived signal, 23 columns: `mean`, `minimum` and `maximum`; `log_deviation`, `skewness`
        and `log_kurtosis`, and the same with `change_` before them; `quantile0` to `quantile100`; `part1` to `part6`;
        and `energy_drift`, which is positive if the signal changes more late in the window than early.

    Source:
        harx's own.

    Example:
        >>> features = Shape().transform([[[1, 2, 3, 6]]])
        >>> features[0, :3].tolist()  # mean, minimum, maximum
        [3.0, 1.0, 6.0]
    """

    def _measures(self, samples: int) -> Sequence[str]:
        change_moments = [f"change_{name}" for name in MOMENTS]
        quantiles = [f"quantile{percent}" for percent in QUANTILES]
        parts = [f"part{i + 1}" for i in range(PARTS)]
        return ["mean", "minimum", "maximum", *MOMENTS, *change_moments, *quantiles, *parts, "energy_drift"]

    def _prepare(self, channels: Sequence[Channel], samples: int) -> Formula:
        ranks = np.round(np.array(QUANTILES) / 100 * (samples - 1)).astype(int)  # A quantile is the nearest sample.
        part_starts = np.arange(PARTS) * samples // PARTS
        part_lengths = np.maximum(1, np.diff(part_starts, append=samples))  # An empty part takes the next sample.
        early_to_late = np.linspace(-1, 1, samples - 1, dtype=np.float32)

        def formula(signals: MotionSignals) -> np.ndarray:
            scores = signals.standardised
            changes, change_deviation = standardised(centred(np.diff(scores)))
            change_energy = changes * changes
            return np.dstack(
                [
                    signals.values.mean(axis=2),
                    signals.values.min(axis=2),
                    signals.values.max(axis=2),
                    *_moments(scores, scores * scores, signals.deviation),
                    *_moments(changes, change_energy, change_deviation),
                    np.sort(scores)[..., ranks],
                    np.add.reduceat(scores, part_starts, axis=2) / part_lengths,
                    mean_product(change_energy, early_to_late),
                ]
            )

        return formula


def _moments(scores: np.ndarray, squares: np.ndarray, deviation: np.ndarray) -> list[np.ndarray]:
    """The MOMENTS, from standardised signals, their squares, and the deviation that they had."""
    skewness = mean_product(squares, scores)
    kurtosis = mean_product(squares, squares)
    return [np.log(deviation + DEVIATION_FLOOR), skewness, np.log1p(kurtosis)]
