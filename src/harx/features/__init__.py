"""Segments -> a matrix with named columns. Each family is a stateless scikit-learn transformer."""

from harx.features.autoregressive import Autoregressive
from harx.features.base import Family
from harx.features.correlation import Correlation
from harx.features.envelope_spectrum import EnvelopeSpectrum
from harx.features.glcm import GLCM
from harx.features.hilbert_huang import HilbertHuang
from harx.features.histogram import Histogram
from harx.features.kernels import Kernels
from harx.features.lempel_ziv import LempelZiv
from harx.features.motion import Coupling, Rhythm, Shape
from harx.features.movement import AmountOfMovement, Delta, Intensity, ShiftedDelta, TimeBetweenPeaks, Vibration
from harx.features.posture import SMA, Tilt
from harx.features.statistics import Statistics
from harx.features.wavelets import Wavelet, WaveletPacketEntropy

__all__ = [
    "GLCM",
    "SMA",
    "AmountOfMovement",
    "Autoregressive",
    "Correlation",
    "Coupling",
    "Delta",
    "EnvelopeSpectrum",
    "Family",
    "HilbertHuang",
    "Histogram",
    "Intensity",
    "Kernels",
    "LempelZiv",
    "Rhythm",
    "Shape",
    "ShiftedDelta",
    "Statistics",
    "Tilt",
    "TimeBetweenPeaks",
    "Vibration",
    "Wavelet",
    "WaveletPacketEntropy",
]
