"""Segments -> a matrix with named columns. Each family is a stateless scikit-learn transformer."""

from harx.features.base import Family
from harx.features.glcm import GLCM

__all__ = ["GLCM", "Family"]
