import numpy as np


def clogc(most: int) -> np.ndarray:
    """c log2 c for the counts 0 to `most`. Kernels look it up, as logarithms would be most of their work."""
    counts = np.arange(most + 1)
    return counts * np.log2(np.maximum(counts, 1))


def entropy(weights: np.ndarray) -> np.ndarray:
    """Of the shares along the last axis, in bits. It is 0 where the weights are all zero."""
    shares = weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300)
    return -(shares * np.log2(np.maximum(shares, 1e-300))).sum(axis=-1)
