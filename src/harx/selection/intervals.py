"""Fayyad and Irani's supervised discretisation, and entropies of the intervals that it gives."""

import numpy as np

from harx.core.compiled import compiled


def mdl_cut_points(X: np.ndarray, y: np.ndarray, count_candidates: bool = False) -> list[np.ndarray]:
    """For each column, the cuts that pay for their own description.

    Naming a cut among n rows costs log2(n - 1) bits. With `count_candidates` only the places between distinct values
    are counted, which is what Weka's CFS does and its Bayes net does not.
    """
    classes, codes = np.unique(y, return_inverse=True)
    clogc = np.arange(len(y) + 1) * np.log2(np.maximum(np.arange(len(y) + 1), 1))
    cuts = []
    for column in np.ascontiguousarray(X.T):
        order = np.argsort(column)
        cuts.append(_cuts(column[order], codes[order], len(classes), clogc, count_candidates))
    return cuts


def discretise(X: np.ndarray, cuts: list[np.ndarray]) -> np.ndarray:
    """Interval numbers as (columns, rows). A value on a cut belongs to the interval below it."""
    return np.array([np.searchsorted(points, column) for points, column in zip(cuts, X.T, strict=True)], np.int32)


@compiled
def _information(counts: np.ndarray, clogc: np.ndarray) -> float:
    """The entropy in bits, times the number of rows."""
    total, rest = 0, 0.0
    for count in counts:
        total, rest = total + count, rest + clogc[count]
    return clogc[total] - rest


@compiled
def _cuts(values: np.ndarray, codes: np.ndarray, classes: int, clogc: np.ndarray, count_candidates: bool) -> np.ndarray:
    cuts, found = np.empty(len(values)), 0
    pending = [(0, len(values))]
    while pending:
        start, stop = pending.pop()
        whole = np.bincount(codes[start:stop], minlength=classes)
        left, right = np.zeros_like(whole), whole.copy()
        prior = best = _information(whole, clogc)
        place, candidates = -1, 0
        for i in range(start, stop - 1):
            left[codes[i]] += 1
            right[codes[i]] -= 1
            if values[i] < values[i + 1]:
                candidates += 1
                after = _information(left, clogc) + _information(right, clogc)
                if after < best - 1e-10:
                    best, place = after, i + 1
        if place < 0:
            continue
        left = np.bincount(codes[start:place], minlength=classes)
        right, n, k = whole - left, stop - start, np.count_nonzero(whole)
        cost = np.log2(candidates if count_candidates else n - 1) + np.log2(3.0**k - 2) - k * prior / n
        cost += np.count_nonzero(left) * _information(left, clogc) / (place - start)
        cost += np.count_nonzero(right) * _information(right, clogc) / (stop - place)
        if prior - best > cost:
            cuts[found] = (values[place - 1] + values[place]) / 2
            found += 1
            pending.append((start, place))
            pending.append((place, stop))
    return np.sort(cuts[:found])


@compiled
def joint_entropies(intervals: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The entropy in bits of each row of `intervals` together with `other`."""
    width, n = other.max() + 1, len(other)
    counts = np.zeros((intervals.max() + 1) * width, np.int64)
    out = np.zeros(len(intervals))
    for f in range(len(intervals)):
        for t in range(n):
            counts[intervals[f, t] * width + other[t]] += 1
        for cell in range(len(counts)):
            if counts[cell]:
                out[f] -= counts[cell] / n * np.log2(counts[cell] / n)
                counts[cell] = 0
    return out


def entropies(intervals: np.ndarray) -> np.ndarray:
    return joint_entropies(intervals, np.zeros(intervals.shape[1], np.int32))
