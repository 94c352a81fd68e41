"""Hashes of runs of samples, by which equal stretches are found without comparing every pair."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from harx.core.recordings import Recordings

BLOCK_SAMPLES = 2**17  # about how many are hashed at a time
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio. It is odd, so multiplying loses no bits.


class BitPatterns(NamedTuple):
    """Some whole recordings, end to end."""

    bits: np.ndarray  # (samples, channels): the values' bit patterns, as unsigned integers
    owner: np.ndarray  # each sample's recording
    first: int  # the first sample's place among those of all the recordings


def blocks(recordings: Recordings, longest: float = np.inf) -> Iterator[BitPatterns]:
    """The recordings, some at a time. A block is skipped if all of its recordings are longer than `longest`."""
    offsets = recordings.offsets
    block_of_recording = offsets[:-1] // BLOCK_SAMPLES
    block_starts = np.flatnonzero(np.diff(block_of_recording)) + 1
    for members in np.split(np.arange(len(block_of_recording)), block_starts):
        lengths = offsets[members + 1] - offsets[members]
        if lengths.min() > longest:
            continue
        first = offsets[members[0]]
        # Adding zero turns -0.0 into 0.0, so that equal values have equal bits.
        samples = recordings.span(first, offsets[members[-1] + 1]) + 0.0
        yield BitPatterns(samples.view(np.uint64), np.repeat(members, lengths), first)


def value_hashes(bits: np.ndarray) -> np.ndarray:
    """A hash of each value."""
    return (bits ^ (bits >> np.uint64(32))) * _MULTIPLIER


def sample_hashes(bits: np.ndarray) -> np.ndarray:
    """A hash of each row of (samples, channels)."""
    odd_weights = np.arange(bits.shape[1], dtype=np.uint64) * np.uint64(2) + _MULTIPLIER
    return value_hashes(bits) @ odd_weights


def stretch_hashes(hashes: np.ndarray, width: int) -> np.ndarray:
    """A hash of each stretch of `width` neighbours, which is a power of two. Each pass joins two halves."""
    half = 1
    while half < width:
        hashes = value_hashes(hashes[:-half]) + hashes[half:]
        half *= 2
    return value_hashes(hashes)
