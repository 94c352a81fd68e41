"""Array helpers that the families share. Each works along the last axis, which is time."""

from collections.abc import Callable

import numpy as np


def in_batches(function: Callable[[np.ndarray], np.ndarray], X: np.ndarray, values: int) -> np.ndarray:
    """`function` of X, from about this many values at a time, so that its arrays stay in the processor's cache."""
    batches = np.array_split(X, min(len(X), 1 + X.size // values))
    return np.concatenate([function(batch) for batch in batches])


def centred(X: np.ndarray) -> np.ndarray:
    """Less the mean. Going by way of the first sample makes a flat signal exactly zero."""
    shifted = X - X[..., :1]
    shifted -= shifted.mean(axis=-1, keepdims=True)
    return shifted


def standardised(signals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Signals that are `centred` already, with a deviation of 1; and the deviations that they had.

    The signals come back in single precision, which is enough for a shape. A flat one is all zeros.
    """
    deviation = np.sqrt(mean_product(signals, signals))
    scores = np.multiply(signals, ratio(np.ones(1), deviation)[..., None], out=np.empty_like(signals, np.float32))
    return scores, deviation


def analytic(signals: np.ndarray) -> np.ndarray:
    """Each signal plus i times its Hilbert transform."""
    from scipy.signal import hilbert  # It takes half a second to import.

    return hilbert(signals)


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """top / bottom, and 0 where that is undefined, as it is for most measures of a flat signal."""
    zeros = np.zeros(np.broadcast(top, bottom).shape)
    return np.divide(top, bottom, out=zeros, where=bottom != 0)


def mean_product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The mean of a * b, without the memory for the product."""
    return np.einsum("...t,...t->...", a, b) / a.shape[-1]
