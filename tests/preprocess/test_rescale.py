import numpy as np
from helpers import recording

from harx.preprocess.scaling import Rescale


def test_celsius_becomes_fahrenheit():
    rescaled = Rescale(gain=1.8, offset=32, unit="F").apply(recording(np.array([[-40.0, 0, 100]])))
    np.testing.assert_allclose(rescaled.samples, [[-40, 32, 212]])
    assert [channel.unit for channel in rescaled.channels] == ["F"] * 3
