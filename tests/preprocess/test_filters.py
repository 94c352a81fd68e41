import numpy as np
import pytest
from helpers import recording

from harx.preprocess.filters import Gaussian, Median, MovingAverage

SPIKE = recording(np.outer([0, 0, 0, 0, 0, 9, 0, 0, 0, 0, 0], [1, 0, 0]) + [0, 0, 2])
BELL = 9 * np.exp(-np.array([4, 1, 0, 1, 4]) / 2) / np.sqrt(2 * np.pi)


@pytest.mark.parametrize(
    ("step", "middle"), [(Median(), [0] * 5), (MovingAverage(), [0, 3, 3, 3, 0]), (Gaussian(), BELL)]
)
def test_a_spike_stays_in_place_and_in_its_channel(step, middle):
    samples = step.apply(SPIKE).samples
    np.testing.assert_allclose(samples[3:8, 0], middle, atol=1e-4)
    np.testing.assert_allclose(samples[:, 1:], SPIKE.samples[:, 1:])
