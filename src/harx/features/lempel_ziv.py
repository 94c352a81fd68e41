"""How hard a signal is to compress."""

from collections.abc import Sequence

import numpy as np

from harx.core.compiled import compiled
from harx.features import citations
from harx.features.base import Family

WORD_BITS = 62  # A word of this many can be shifted up by one without reaching the sign of an int64.
FULL_WORD = (1 << WORD_BITS) - 1


class LempelZiv(Family, name="lempel_ziv"):
    """Lempel and Ziv's 1976 complexity: the number of new phrases in the bits that say if a sample reaches the median.

    normalise: Divide by n / log2(n), the count for a long random sequence.

    Returns:
        For each channel, `complexity`.

    Source:
        Halim (2022), section 3.2.5. The phrases are counted as the antropy package counts them.

    Example:
        >>> alternating = [0, 1, 0, 1, 0, 1]  # 0 | 1 | 0101
        >>> LempelZiv(normalise=False).transform([[alternating]]).tolist()
        [[3.0]]
    """

    normalise: bool = True

    citation = citations.LEMPEL_1976

    def _measures(self, samples: int) -> Sequence[str]:
        return ["complexity"]

    def _shortest(self) -> tuple[int, str]:
        return 2, ""

    def _compute(self, X: np.ndarray) -> np.ndarray:
        samples = X.shape[2]
        signals = X.reshape(-1, samples)
        # No sample lies between the two middle ones, so the upper one divides them as the median does.
        medians = np.sort(signals)[:, samples // 2].copy()
        words = samples // WORD_BITS + 1
        counts = np.empty(len(signals))
        _count_phrases(
            signals, medians, places=np.empty((2, words), np.int64), matches=np.empty(words, np.int64), counts=counts
        )
        if self.normalise:
            return counts * np.log2(samples) / samples
        return counts


@compiled
def _count_phrases(
    signals: np.ndarray, medians: np.ndarray, places: np.ndarray, matches: np.ndarray, counts: np.ndarray
) -> None:
    """Follow every earlier match of the current phrase at once. The phrase ends when none is left.

    The work space holds sets of times, a bit for each: `places` those of the zeros and those of the ones, and `matches`
    the time at which each match expects the phrase's next bit.
    """
    samples = signals.shape[1]
    words = len(matches)
    for s in range(len(signals)):
        for word in range(words):
            first = WORD_BITS * word
            ones = 0
            for t in range(first, min(samples, first + WORD_BITS)):
                ones |= (signals[s, t] >= medians[s]) << (t - first)
            places[0, word] = ones ^ FULL_WORD
            places[1, word] = ones

        phrases = 1
        any_match = 0
        for t in range(1, samples):
            if not any_match:  # A new phrase begins, and might match from any earlier time.
                phrases += 1
                for word in range(words):
                    earlier_times = min(WORD_BITS, max(0, t - WORD_BITS * word))
                    matches[word] = (1 << earlier_times) - 1
            bit = int(signals[s, t] >= medians[s])
            any_match = 0
            carry = 0
            for word in range(words):  # Keep the matches that have this bit, and move them on by one.
                kept = matches[word] & places[bit, word]
                matches[word] = ((kept << 1) | carry) & FULL_WORD
                carry = kept >> (WORD_BITS - 1)
                any_match |= kept
        counts[s] = phrases
