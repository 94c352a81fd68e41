from collections.abc import Sequence
from typing import Annotated

import numpy as np
import pywt
from pydantic import Field

from harx.core.entropy import entropy
from harx.core.errors import InputError, suggest
from harx.features.base import Family, mean_product


class WaveletFamily(Family):
    """A family built on a discrete wavelet transform.

    wavelet: Any discrete wavelet that PyWavelets knows, such as haar, db4 or sym5.
    depth: How many times the signal is split.
    """

    wavelet: str = "haar"
    depth: Annotated[int, Field(ge=1, le=16)] = 1

    def _check(self) -> None:
        if self.wavelet not in (known := pywt.wavelist(kind="discrete")):
            raise InputError(f'there is no discrete wavelet "{self.wavelet}". {suggest(self.wavelet, known)}')

    def _shortest(self) -> tuple[int, str]:
        return (pywt.Wavelet(self.wavelet).dec_len - 1) * 2**self.depth, "depth"


class Wavelet(WaveletFamily, name="wavelet"):
    """The energy (mean square), mean and deviation of each band of a wavelet transform. By default, Haar's."""

    def _measures(self, samples: int) -> Sequence[str]:
        bands = [f"a{self.depth}", *(f"d{depth}" for depth in range(self.depth, 0, -1))]
        return [f"{band}_{measure}" for band in bands for measure in ("energy", "mean", "deviation")]

    def _compute(self, X: np.ndarray) -> np.ndarray:
        bands = pywt.wavedec(X, self.wavelet, level=self.depth)
        return np.stack([v for band in bands for v in (mean_product(band, band), band.mean(2), band.std(2))], axis=2)


class WaveletPacketEntropy(WaveletFamily, name="wavelet_packet_entropy"):
    """Shannon entropies of a wavelet packet tree: of the energy within each leaf, and of the energy between leaves."""

    depth: Annotated[int, Field(ge=1, le=16)] = 2

    def _measures(self, samples: int) -> Sequence[str]:
        return [*(f"leaf{i + 1}" for i in range(2**self.depth)), "between"]

    def _compute(self, X: np.ndarray) -> np.ndarray:
        leaves = X[:, :, None]
        for _ in range(self.depth):
            leaves = np.stack(pywt.dwt(leaves, self.wavelet), axis=3).reshape(*X.shape[:2], 2 * leaves.shape[2], -1)
        energy = leaves**2
        return np.dstack([entropy(energy), entropy(energy.sum(axis=3))])
