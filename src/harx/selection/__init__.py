"""Fewer columns, chosen or projected with the help of the labels. Each is a scikit-learn transformer."""

from harx.selection.base import Selector
from harx.selection.cfs import CFS
from harx.selection.lda import LDA
from harx.selection.sgd import SGD

__all__ = ["CFS", "LDA", "SGD", "Selector"]
