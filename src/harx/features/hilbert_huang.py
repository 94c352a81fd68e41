from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from harx.core.errors import InputError
from harx.features.base import Family, Rate, mean_product, ratio
from harx.features.emd import decompose, reference_engine
from harx.features.hilbert import quadrature

MEASURES = ("energy_share", "amplitude", "frequency", "frequency_deviation")


class HilbertHuang(Family, name="hilbert_huang"):
    """For each of the first intrinsic mode functions (IMFs): its share of their energy, its mean amplitude, and the
    mean and deviation of its instantaneous frequency in Hz. An IMF that the signal lacks gives zeros.

    imfs: How many.
    sifts: How many times each is sifted.
    engine: harx's compiled sifting, or the EMD-signal package, which is the reference and is far slower.
    """

    imfs: Annotated[int, Field(ge=1, le=30)] = 3
    sifts: Annotated[int, Field(ge=1, le=500)] = 10
    engine: Literal["compiled", "emd-signal"] = "compiled"
    rate: Rate = 1.0

    citation = (
        "Halim (2022). Stochastic recognition of human daily activities via hybrid descriptors and random forest "
        "using wearable sensors. doi:10.1016/j.array.2022.100190."
    )

    def _check(self) -> None:
        if self.engine == "emd-signal":
            reference_engine()

    def _measures(self, samples: int) -> Sequence[str]:
        return [f"imf{i + 1}_{measure}" for i in range(self.imfs) for measure in MEASURES]

    def _shortest(self) -> tuple[int, str]:
        return 4, ""

    def decompose(self, signal: np.ndarray) -> np.ndarray:
        """The IMFs of one signal and then its residue, as rows that sum to it."""
        if np.ndim(signal) != 1:
            raise InputError(f"decompose takes one signal, not an array of shape {np.shape(signal)}.")
        checked = replace(self, channels=None)._checked(np.reshape(signal, (1, 1, -1)))
        parts, scale = decompose(checked[0], self.imfs, self.sifts, self.engine)
        return parts[0] * scale[0]

    def _compute(self, X: np.ndarray) -> np.ndarray:
        signals = X.reshape(-1, X.shape[2])
        step = max(1, 2**14 // X.shape[2])  # Pieces that stay in the processor's cache.
        return np.concatenate([self._measure(signals[i : i + step]) for i in range(0, len(signals), step)])

    def _measure(self, signals: np.ndarray) -> np.ndarray:
        parts, scale = decompose(signals, self.imfs, self.sifts, self.engine)
        real = parts[:, :-1]
        imaginary, energy = quadrature(real), mean_product(real, real)
        with np.errstate(over="ignore"):
            amplitude = np.nan_to_num(np.sqrt(real**2 + imaginary**2).mean(axis=2) * scale)
        turns = np.diff(np.arctan2(imaginary, real) / (2 * np.pi))
        frequency = (turns - np.rint(turns)) * (energy > 0)[..., None] * self.rate
        share = ratio(energy, energy.sum(axis=1, keepdims=True))
        return np.stack([share, amplitude, frequency.mean(axis=2), frequency.std(axis=2)], axis=2)

    def view(self, signal: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip([*(f"IMF {i + 1}" for i in range(self.imfs)), "residue"], self.decompose(signal), strict=True))
