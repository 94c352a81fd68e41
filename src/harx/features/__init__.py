"""Segments -> a matrix with named columns. Each family is a stateless scikit-learn transformer."""

from harx.features.autoregressive import Autoregressive
from harx.features.base import Family
from harx.features.baselines import FiveStatistics, Raw, WideStatistics
from harx.features.coupling import Coupling
from harx.features.delta import Delta, ShiftedDelta
from harx.features.envelope_spectrum import EnvelopeSpectrum
from harx.features.glcm import GLCM
from harx.features.hilbert_huang import HilbertHuang
from harx.features.histogram import Histogram
from harx.features.kernels import Kernels
from harx.features.lempel_ziv import LempelZiv
from harx.features.pace import Intensity, TimeBetweenPeaks
from harx.features.rhythm import Rhythm
from harx.features.shape import Shape
from harx.features.statistics import Statistics
from harx.features.triad_measures import SMA, AmountOfMovement, Correlation, Tilt
from harx.features.vibration import Vibration
from harx.features.wavelet import Wavelet, WaveletPacketEntropy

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
    "FiveStatistics",
    "HilbertHuang",
    "Histogram",
    "Intensity",
    "Kernels",
    "LempelZiv",
    "Raw",
    "Rhythm",
    "Shape",
    "ShiftedDelta",
    "Statistics",
    "Tilt",
    "TimeBetweenPeaks",
    "Vibration",
    "Wavelet",
    "WaveletPacketEntropy",
    "WideStatistics",
]
