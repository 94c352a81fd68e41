"""Fayyad and Irani's supervised discretisation, and entropies of the intervals that it gives."""

import math
from typing import Any

import numpy as np

from harx.core.compiled import compiled, inner
from harx.core.entropy import clogc


def mdl_cut_points(X: np.ndarray, y: np.ndarray, count_candidates: bool = False) -> list[np.ndarray]:
    """For each column, the cuts that pay for their own description.

    Naming a cut among n rows costs log2(n - 1) bits. With `count_candidates` only the places between distinct values
    are counted, which is what Weka's CFS does and its Bayes net does not.
    """
    classes, codes = np.unique(y, return_inverse=True)
    table, sides, cuts = clogc(len(y)), np.empty((2, len(classes)), np.int64), []
    for column in np.ascontiguousarray(X.T):
        order = np.argsort(column)
        values, begins = column[order], np.zeros(len(y) + 1, np.bool_)
        _cut(values, codes[order], count_candidates, table, sides, begins)
        places = np.flatnonzero(begins[:-1])
        cuts.append((values[places - 1] + values[places]) / 2)
    return cuts


def discretise(X: np.ndarray, cuts: list[np.ndarray]) -> np.ndarray:
    """Interval numbers as (columns, rows). A value on a cut belongs to the interval below it."""
    return np.array([np.searchsorted(points, column) for points, column in zip(cuts, X.T, strict=True)], np.int32)


@inner
def _tally(codes: np.ndarray, start: int, stop: int, clogc: np.ndarray, counts: np.ndarray) -> tuple[float, int]:
    """Count the classes of these rows. Returns their entropy in bits, and how many classes there are."""
    for k in range(len(counts)):
        counts[k] = 0
    for i in range(start, stop):
        counts[codes[i]] += 1
    information, classes = clogc[stop - start], 0
    for k in range(len(counts)):
        information, classes = information - clogc[counts[k]], classes + (counts[k] > 0)
    return information / (stop - start), classes


@compiled
def _cut(
    values: np.ndarray,
    codes: np.ndarray,
    count_candidates: bool,
    clogc: np.ndarray,
    sides: np.ndarray,
    begins: np.ndarray,
) -> None:
    """Mark where intervals begin, splitting the leftmost unfinished interval until no cut pays."""
    left, right = sides[0], sides[1]
    start: Any = np.int64(0)  # With a literal, Numba would compile _tally twice.
    begins[len(values)] = True
    while start < len(values):
        stop = start + 1
        while not begins[stop]:
            stop += 1
        whole, k = _tally(codes, start, stop, clogc, right)
        for c in range(len(left)):
            left[c] = 0
        n, place, candidates = stop - start, start, 0
        best = whole * n
        for i in range(start + 1, stop):
            left[codes[i - 1]] += 1
            right[codes[i - 1]] -= 1
            if values[i - 1] < values[i]:
                candidates += 1
                after = clogc[i - start] + clogc[stop - i]
                for c in range(len(left)):
                    after -= clogc[left[c]] + clogc[right[c]]
                if after < best - 1e-10:
                    best, place = after, i
        if place > start:
            below, k_below = _tally(codes, start, place, clogc, left)
            above, k_above = _tally(codes, place, stop, clogc, right)
            cost = math.log((candidates if count_candidates else n - 1) * (math.pow(3.0, k) - 2)) / math.log(2.0)
            if whole * n - best > cost - k * whole + k_below * below + k_above * above:
                begins[place] = True
                continue
        start = stop


def joint_entropies(intervals: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The entropy in bits of each row of `intervals` together with `other`."""
    counts = np.zeros((len(intervals), intervals.max() + 1, other.max() + 1), np.int32)
    _count(intervals, other, counts)
    table = clogc(len(other))
    return (table[-1] - table[counts].sum(axis=(1, 2))) / len(other)


def entropies(intervals: np.ndarray) -> np.ndarray:
    return joint_entropies(intervals, np.zeros(intervals.shape[1], np.int32))


@compiled
def _count(intervals: np.ndarray, other: np.ndarray, counts: np.ndarray) -> None:
    for f in range(len(intervals)):
        for t in range(len(other)):
            counts[f, intervals[f, t], other[t]] += 1
