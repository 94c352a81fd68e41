"""Segments -> a matrix with named columns. Each family is a stateless scikit-learn transformer."""

from harx.features.autoregressive import Autoregressive
from harx.features.base import Family
from harx.features.envelope_spectrum import EnvelopeSpectrum
from harx.features.glcm import GLCM
from harx.features.histogram import Histogram
from harx.features.posture import SMA, Tilt
from harx.features.statistics import Statistics

__all__ = ["GLCM", "SMA", "Autoregressive", "EnvelopeSpectrum", "Family", "Histogram", "Statistics", "Tilt"]
