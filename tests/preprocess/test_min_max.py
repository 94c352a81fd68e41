import numpy as np
from helpers import recording
from sklearn.preprocessing import minmax_scale

from harx.preprocess.scaling import MinMax


def test_each_channel_is_scaled_as_scikit_learn_does():
    samples = np.random.default_rng(0).normal([0, 9.8, -300], [1, 0.01, 50], size=(40, 3))
    original = recording(samples)
    np.testing.assert_allclose(MinMax().apply(original).samples, minmax_scale(original.samples), atol=1e-6)


def test_a_flat_channel_becomes_zero():
    rescaled = MinMax().apply(recording(np.array([[2.0, 7, -1], [4, 7, -5], [10, 7, -3]])))
    assert rescaled.samples.T.tolist() == [[0, 0.25, 1], [0, 0, 0], [1, 0, 0.5]]


def test_the_channels_keep_their_names_and_lose_their_units():
    original = recording(np.eye(3))
    rescaled = MinMax().apply(original)
    assert [channel.name for channel in rescaled.channels] == [channel.name for channel in original.channels]
    assert {channel.unit for channel in rescaled.channels} == {""}
