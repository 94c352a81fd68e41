from collections.abc import Sequence

import numpy as np

from harx.core.compiled import compiled
from harx.features.base import Family


class LempelZiv(Family, name="lempel_ziv"):
    """Lempel and Ziv's 1976 complexity: the number of new phrases in the bits that say if a sample reaches the median.

    normalise: Divide by n / log2(n), the count for a long random sequence.
    """

    normalise: bool = True

    def _measures(self, samples: int) -> Sequence[str]:
        return ["complexity"]

    def _shortest(self) -> tuple[int, str]:
        return 2, ""

    def _compute(self, X: np.ndarray) -> np.ndarray:
        signals, n = X.reshape(-1, X.shape[2]), X.shape[2]
        counts = np.empty(len(signals))
        # No sample lies between the two middle ones, so the upper one divides them as the median does.
        _phrases(signals, np.sort(signals)[:, n // 2].copy(), np.empty((3, n // 62 + 1), np.int64), counts)
        return counts * np.log2(n) / n if self.normalise else counts


@compiled
def _phrases(signals: np.ndarray, medians: np.ndarray, sets: np.ndarray, counts: np.ndarray) -> None:
    """Follow every earlier match of the current phrase at once, as a set of places held 62 to a word.

    `sets` holds the places of the zeros, the places of the ones, and where each match expects the next bit.
    """
    n, words, full = signals.shape[1], sets.shape[1], (1 << 62) - 1
    for s in range(len(signals)):
        for w in range(words):
            ones = 0
            for t in range(62 * w, min(n, 62 * w + 62)):
                ones |= (signals[s, t] >= medians[s]) << (t - 62 * w)
            sets[0, w], sets[1, w] = ones ^ full, ones
        count, alive = 1, 0
        for t in range(1, n):
            if not alive:
                count += 1
                for w in range(words):
                    sets[2, w] = (1 << min(62, max(0, t - 62 * w))) - 1
            bit, carry, alive = int(signals[s, t] >= medians[s]), 0, 0
            for w in range(words):
                kept = sets[2, w] & sets[bit, w]
                sets[2, w], carry, alive = (kept << 1 | carry) & full, kept >> 61, alive | kept
        counts[s] = count
