"""Empirical mode decomposition: cubic splines through the extrema, mirrored ends, and a fixed number of sifts."""

from typing import Any

import numpy as np

from harx.core.compiled import compiled, inner
from harx.core.errors import InputError


def decompose(signals: np.ndarray, imfs: int, sifts: int, engine: str = "compiled") -> tuple[np.ndarray, np.ndarray]:
    """(signals, imfs + 1, samples) with the residue last, in units of each signal's scale; and that scale.

    A signal that runs out of oscillations has zeros for its remaining IMFs.
    """
    scale = np.abs(signals).max(axis=1, keepdims=True)
    scale[scale == 0] = 1
    n, parts = signals.shape[1], np.zeros((len(signals), imfs + 1, signals.shape[1]))
    parts[:, -1] = signals / scale
    if engine == "compiled":
        _sift(parts, sifts, np.empty((2, n), np.int64), np.empty((2, 2, n + 8), np.int64), np.empty((7, n + 8)))
    else:
        # Its own tests for an exhausted residue are in absolute units, which would make features depend on the unit.
        reference = reference_engine()(FIXE=sifts, range_thr=1e-10, total_power_thr=0)
        for part in parts:
            reference.emd(part[-1].copy(), max_imf=imfs)
            found = reference.get_imfs_and_residue()[0][:imfs]
            part[: len(found)] = found
            part[-1] -= found.sum(axis=0)
    return parts, scale


def reference_engine() -> Any:
    try:
        from PyEMD import EMD
    except ImportError:
        raise InputError("this engine is not installed. Run: pip install EMD-signal") from None
    return EMD


@compiled
def _sift(parts: np.ndarray, sifts: int, extrema: np.ndarray, knots: np.ndarray, work: np.ndarray) -> None:
    """`extrema` and `knots` hold the maxima, then the minima. A knot is its time and the sample that it copies."""
    n, mean = parts.shape[2], work[0]
    for s in range(len(parts)):
        residue = parts[s, parts.shape[1] - 1]
        for i in range(parts.shape[1] - 1):
            x, low, high = parts[s, i], residue[0], residue[0]
            for t in range(n):
                x[t], low, high = residue[t], min(low, residue[t]), max(high, residue[t])
            oscillates = high - low > 1e-10  # What is flatter than this is rounding error.
            for _ in range(sifts):
                maxima, minima = _extrema(x, extrema)
                oscillates = oscillates and maxima + minima > 2
                if not oscillates:
                    break
                for t in range(n):
                    mean[t] = 0.0
                for kind in range(2):
                    first, stop = _mirror(x, extrema, maxima, minima, kind, knots[kind])
                    _add_spline(x, knots[kind], first, stop, work)
                for t in range(n):
                    x[t] -= mean[t] / 2
            for t in range(n):
                x[t] = x[t] if oscillates else 0.0
                residue[t] -= x[t]
            if not oscillates:
                break


@inner
def _extrema(x: np.ndarray, extrema: np.ndarray) -> tuple[int, int]:
    """A level stretch counts once, at its middle. The stores come before the tests, which saves a branch on noise."""
    maxima = minima = last = 0
    rising = falling = False
    for t in range(1, len(x)):
        up, down = x[t] > x[t - 1], x[t] < x[t - 1]
        if up | down:
            twice = last + t - 1
            extrema[0, maxima] = extrema[1, minima] = (twice + (twice >> 1 & 1)) >> 1  # Halves go to the even side.
            maxima, minima = maxima + (rising & down), minima + (falling & up)
            rising, falling, last = up, down, t
    return maxima, minima


@inner
def _mirror(
    x: np.ndarray, extrema: np.ndarray, maxima: int, minima: int, kind: int, knots: np.ndarray
) -> tuple[int, int]:
    """Fill `knots` with the extrema of one kind and up to two more beyond each end, by Rilling's rule.

    The mirror stands at the outermost extremum if the end sample lies between the envelopes and the images reach past
    the end. Otherwise it stands at the end, and an end sample outside the envelopes is itself a knot.
    """
    count = minima if kind else maxima
    for j in range(count):
        knots[0, j + 2] = knots[1, j + 2] = extrema[kind, j]
    first, stop = 2, count + 2
    for end in range(2):
        edge, inward = end * (len(x) - 1), 1 - 2 * end
        near = int((extrema[1, end * (minima - 1)] - extrema[0, end * (maxima - 1)]) * inward < 0)
        nears, fars = (minima, maxima) if near else (maxima, minima)
        axis = extrema[near, end * (nears - 1)]
        inside = (x[edge] - x[extrema[1 - near, end * (fars - 1)]]) * (1 - 2 * near) > 0
        near_reach = abs(extrema[near, end * (nears - 1) + inward * min(2, nears - 1)] - axis)
        far_reach = abs(extrema[1 - near, end * (fars - 1) + inward * min(1, fars - 1)] - axis)
        if inside and min(near_reach, far_reach) >= abs(axis - edge):
            begin = int(kind == near)
        else:
            axis, begin = edge, -int(kind != near and not inside)
        for j in range(begin, min(begin + 2, count)):
            source = edge if j < 0 else extrema[kind, end * (count - 1) + inward * j]
            first, stop = first - (1 - end), stop + end
            place = stop - 1 if end else first
            knots[0, place], knots[1, place] = 2 * axis - source, source
    return first, stop


@inner
def _add_spline(x: np.ndarray, knots: np.ndarray, first: int, stop: int, work: np.ndarray) -> None:
    """Add to work[0] the not-a-knot cubic spline through the knots, or the natural one if there are only three."""
    total, gap, inverse, slope, upper, bend = work[0], work[1], work[2], work[3], work[4], work[5]
    times, sources, m = knots[0, first:stop], knots[1, first:stop], stop - first
    for j in range(m - 1):
        gap[j] = times[j + 1] - times[j]
        inverse[j] = 1 / gap[j]
        slope[j] = (x[sources[j + 1]] - x[sources[j]]) * inverse[j]
    # The tridiagonal system for the second derivatives, with those at the ends substituted into their neighbours' rows.
    upper[0] = bend[0] = bend[m - 1] = 0.0
    for j in range(1, m - 1):
        before, after = gap[j - 1], gap[j]
        diagonal = 2 * (before + after)
        if m > 3 and j == 1:
            diagonal, after = diagonal + before * (before + after) / after, after - before * before / after
        elif m > 3 and j == m - 2:
            diagonal, before = diagonal + after * (before + after) / before, before - after * after / before
        pivot = 1 / (diagonal - before * upper[j - 1])
        upper[j], bend[j] = after * pivot, (6 * (slope[j] - slope[j - 1]) - before * bend[j - 1]) * pivot
    for j in range(m - 3, 0, -1):
        bend[j] -= upper[j] * bend[j + 1]
    if m > 3:
        bend[0] = bend[1] + (bend[1] - bend[2]) * gap[0] * inverse[1]
        bend[m - 1] = bend[m - 2] + (bend[m - 2] - bend[m - 3]) * gap[m - 2] * inverse[m - 3]
    for j in range(m - 1):
        linear = slope[j] - gap[j] * (2 * bend[j] + bend[j + 1]) * (1 / 6)
        constant, square, cube = x[sources[j]], bend[j] / 2, (bend[j + 1] - bend[j]) * inverse[j] * (1 / 6)
        t, until = max(0, times[j]), len(x) if j == m - 2 else min(len(x), times[j + 1])
        u = float(t - times[j])
        while t < until:
            total[np.uint64(t)] += constant + u * (linear + u * (square + u * cube))
            t, u = t + 1, u + 1
