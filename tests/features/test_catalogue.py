"""The González catalogue on signals whose answers are known."""

import numpy as np
import pytest

from harx import features as f

T = np.arange(100) / 50
WAVE = np.cos(2 * np.pi * 2.5 * T)  # five whole periods
GRAVITY = np.tile([[0.0], [0.6], [0.8]], 100)
BODY = np.array([2 * WAVE, -WAVE, np.sin(2 * np.pi * 2.5 * T)])
MEAN_ABS = np.abs(WAVE).mean()


@pytest.mark.parametrize(
    ("family", "X", "expected"),
    [
        (f.Statistics(["mean", "deviation", "skewness", "kurtosis"]), [3 + WAVE], [3, 0.5**0.5, 0, -1.5]),
        (f.Statistics("mad"), [[1, 1, 1, 5]], [1.5]),
        (f.Statistics("rms"), [[3, -4, 0, 0]], [2.5]),
        (f.Statistics("energy"), [WAVE], [2 * 50**2 / 100]),
        (f.SMA(), BODY, [4 * MEAN_ABS]),
        (f.Tilt("y_plus_z"), GRAVITY, [1.4]),
        (
            f.Vibration(channels=[f"{s}_{a}" for s in ("acc", "gravity") for a in "xyz"]),
            [*GRAVITY + BODY, *GRAVITY],
            [3],
        ),
        (f.AmountOfMovement(), BODY, [4 + 2 + 2]),
        (f.Delta(3), [0.5 * np.arange(11)], [0.5]),
        (f.ShiftedDelta(2, 3, 2), [np.arange(11) ** 2], [6, 10, 14]),
        (f.Correlation(), BODY, [-1, 0, 0]),
        (f.Intensity(rate=50), [[0, 1, -1, 2]], [100]),
        (f.TimeBetweenPeaks(rate=50), [WAVE, T], [400, 0]),
        (f.Histogram(10), [np.arange(20) + 100], [0.1] * 10),
        (f.Histogram(4, (-2, 2)), [[0.1, 0.2, 1.5, 7]], [0, 0, 0.5, 0.5]),
    ],
)
def test_item(family, X, expected):
    assert family.fit_transform([X])[0] == pytest.approx(expected, abs=1e-9)
