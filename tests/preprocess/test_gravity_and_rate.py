import numpy as np
import pytest
from helpers import recording

from harx.preprocess.gravity import Gravity
from harx.preprocess.resample import Resample

T = np.arange(3000)[:, None] / 50


def test_gravity_and_body_come_apart_without_delay():
    slow, fast = np.sin(2 * np.pi * 0.03 * T + [0, 1, 2]), np.sin(2 * np.pi * 2 * T) * [1, 1, 1]
    parts = Gravity().apply(recording(slow + fast))
    assert [c.name for c in parts.channels[2:7:2]] == ["acc_z", "body_acc_y", "gravity_x"]
    np.testing.assert_allclose(parts.samples[500:-500], np.c_[slow + fast, fast, slow][500:-500], atol=1e-3)
    assert Gravity().apply(recording(np.ones((2, 3)))).samples[0] == pytest.approx([1, 1, 1, 0, 0, 0, 1, 1, 1])


@pytest.mark.parametrize("rate", [32, 10, 5])
def test_resampling_removes_what_would_alias_and_carries_the_labels(rate):
    signal = 1 + np.sin(2 * np.pi * T) + np.sin(2 * np.pi * 23 * T) * [1, 1, 1]
    result = Resample(rate).apply(recording(signal, [(0, 500, "a"), (1000, 3000, "b")]))
    assert result.runs == ((0, 10 * rate, "a"), (20 * rate, 60 * rate, "b"))
    expected = 1 + np.sin(2 * np.pi * np.arange(60 * rate) / rate)
    np.testing.assert_allclose(result.samples[20:-20, 0], expected[20:-20], atol=0.01)
