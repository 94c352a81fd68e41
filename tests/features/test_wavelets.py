import numpy as np
import pytest
import pywt
from scipy.stats import entropy

from harx.features import Wavelet, WaveletPacketEntropy


def test_haar_on_paper():
    # Sums 4 and 8, and differences -2 and 2, each over the root of 2.
    expected = [20, 6 / 2**0.5, 2**0.5, 2, 0, 2**0.5]
    assert Wavelet().transform([[[1, 3, 5, 3]]])[0] == pytest.approx(expected)


@pytest.mark.parametrize(("wavelet", "depth"), [("haar", 2), ("db4", 3), ("sym5", 1)])
def test_packet_entropy_equals_the_packet_tree(wavelet, depth):
    x = np.random.default_rng(0).normal(size=101)
    energies = [node.data**2 for node in pywt.WaveletPacket(x, wavelet).get_level(depth)]
    expected = [entropy(energy, base=2) for energy in (*energies, np.sum(energies, axis=1))]
    assert WaveletPacketEntropy(wavelet, depth).transform(x[None, None])[0] == pytest.approx(expected)


def test_an_unknown_wavelet():
    with pytest.raises(ValueError, match='Did you mean "haar"'):
        Wavelet("har").fit(np.zeros((1, 1, 8)))
