"""Empirical mode decomposition: cubic splines through the extrema, mirrored ends, and a fixed number of sifts."""

import numpy as np

from harx.core.compiled import compiled, inner

FLAT = 1e-10  # In a signal scaled to 1, a smaller range is rounding error.
MIRRORED = 2  # knots beyond each end of the signal
MAXIMA, MINIMA = range(2)  # the kinds of extremum, and the rows of `extrema`
TIME, SOURCE = range(2)  # the rows of `knots`: where a knot stands, and the sample whose value it has
GAP, INVERSE_GAP, SLOPE, UPPER, BEND = range(5)  # the rows of `spline`, which _fit_spline explains


def decompose(signals: np.ndarray, imfs: int, sifts: int, engine: str = "compiled") -> tuple[np.ndarray, np.ndarray]:
    """(signals, imfs + 1, samples) with the residue last, in units of each signal's scale; and that scale.

    A signal that runs out of oscillations has zeros for its remaining IMFs.
    """
    count, samples = signals.shape
    scale = np.abs(signals).max(axis=1, keepdims=True)
    scale[scale == 0] = 1
    parts = np.zeros((count, imfs + 1, samples))
    parts[:, -1] = signals / scale
    if engine == "compiled":
        _extract_imfs(parts, sifts)
    else:
        _extract_imfs_by_reference(parts, imfs, sifts)
    return parts, scale


def _extract_imfs_by_reference(parts: np.ndarray, imfs: int, sifts: int) -> None:
    from PyEMD import EMD

    # Its own tests for an exhausted residue are in absolute units, which would make features depend on the unit.
    reference = EMD(FIXE=sifts, range_thr=FLAT, total_power_thr=0)
    for part in parts:
        reference.emd(part[-1].copy(), max_imf=imfs)
        found = reference.get_imfs_and_residue()[0][:imfs]
        part[: len(found)] = found
        part[-1] -= found.sum(axis=0)


@compiled
def _extract_imfs(parts: np.ndarray, sifts: int) -> None:
    """Move each signal's IMFs out of its last row of `parts` into the rows above."""
    imfs = parts.shape[1] - 1
    samples = parts.shape[2]
    extrema = np.empty((2, samples), np.int64)
    knots = np.empty((2, samples + 2 * MIRRORED), np.int64)
    spline = np.empty((5, samples + 2 * MIRRORED))
    envelope_sum = np.empty(samples)
    for signal in range(len(parts)):
        residue = parts[signal, imfs]
        for i in range(imfs):
            imf = parts[signal, i]
            low = high = residue[0]
            for t in range(samples):
                imf[t] = residue[t]
                low = min(low, residue[t])
                high = max(high, residue[t])
            oscillates = high - low > FLAT
            for _ in range(sifts):
                maxima, minima = _find_extrema(imf, extrema)
                oscillates = oscillates and maxima + minima > 2
                if not oscillates:
                    break
                envelope_sum[:] = 0
                for kind in range(2):
                    first, stop = _place_knots(imf, extrema, maxima, minima, kind, knots)
                    _fit_spline(imf, knots, first, stop, spline)
                    _add_spline(imf, knots, first, stop, spline, envelope_sum)
                for t in range(samples):
                    imf[t] -= envelope_sum[t] / 2
            if not oscillates:
                imf[:] = 0
                break
            for t in range(samples):
                residue[t] -= imf[t]


@inner
def _find_extrema(x: np.ndarray, extrema: np.ndarray) -> tuple[int, int]:
    """Store the times of the maxima and minima, and return their counts. A level stretch counts once, at its middle."""
    maxima = minima = 0
    level_since = 0
    was_rising = was_falling = False
    for t in range(1, len(x)):
        rises = x[t] > x[t - 1]
        falls = x[t] < x[t - 1]
        if rises | falls:
            twice_middle = level_since + t - 1
            round_up = (twice_middle >> 1) & 1  # Halves go to the even side.
            middle = (twice_middle + round_up) >> 1
            # Always stored, and kept only by counting it: on noise, a branch here would often be mispredicted.
            extrema[MAXIMA, maxima] = middle
            extrema[MINIMA, minima] = middle
            maxima += was_rising & falls
            minima += was_falling & rises
            was_rising, was_falling = rises, falls
            level_since = t
    return maxima, minima


@inner
def _place_knots(
    x: np.ndarray, extrema: np.ndarray, maxima: int, minima: int, kind: int, knots: np.ndarray
) -> tuple[int, int]:
    """Fill `knots` with the extrema of one kind and up to two images beyond each end. Return the range that they fill.

    By Rilling's rule, the mirror stands at the outermost extremum if the end sample lies between the envelopes and the
    images reach past the end. Otherwise it stands at the end, and an end sample outside the envelopes is itself a knot.
    """
    count = maxima if kind == MAXIMA else minima
    for j in range(count):
        knots[TIME, MIRRORED + j] = extrema[kind, j]
        knots[SOURCE, MIRRORED + j] = extrema[kind, j]
    first = MIRRORED
    stop = MIRRORED + count

    for end in range(2):  # 0 is the left end and 1 the right, so end * (n - 1) is the outermost of n.
        edge = end * (len(x) - 1)
        inward = 1 - 2 * end

        # The near kind is that of the extremum closest to this end.
        outer_maximum = extrema[MAXIMA, end * (maxima - 1)]
        outer_minimum = extrema[MINIMA, end * (minima - 1)]
        if abs(outer_minimum - edge) < abs(outer_maximum - edge):
            near, far = MINIMA, MAXIMA
            near_count, far_count = minima, maxima
            mirror = outer_minimum
            between_envelopes = x[edge] < x[outer_maximum]
        else:
            near, far = MAXIMA, MINIMA
            near_count, far_count = maxima, minima
            mirror = outer_maximum
            between_envelopes = x[edge] > x[outer_minimum]
        last_near_source = extrema[near, end * (near_count - 1) + inward * min(MIRRORED, near_count - 1)]
        last_far_source = extrema[far, end * (far_count - 1) + inward * min(MIRRORED - 1, far_count - 1)]
        reach = min(abs(last_near_source - mirror), abs(last_far_source - mirror))

        # Extrema are counted inward from 0, and -1 stands for the end sample.
        begin = 0
        if between_envelopes and reach >= abs(mirror - edge):
            if kind == near:
                begin = 1  # The outermost would be its own image.
        else:
            mirror = edge
            if kind == far and not between_envelopes:
                begin = -1

        for j in range(begin, min(begin + MIRRORED, count)):
            source = edge if j < 0 else extrema[kind, end * (count - 1) + inward * j]
            if end == 0:
                first -= 1
                place = first
            else:
                place = stop
                stop += 1
            knots[TIME, place] = 2 * mirror - source
            knots[SOURCE, place] = source
    return first, stop


@inner
def _fit_spline(x: np.ndarray, knots: np.ndarray, first: int, stop: int, spline: np.ndarray) -> None:
    """Fit the not-a-knot cubic spline through the knots, or the natural one if there are only three.

    `spline` gets the GAP and SLOPE from each knot to the next, and the second derivative, BEND, at each. The bends
    solve a tridiagonal system, whose UPPER diagonal is kept from the elimination for the back substitution.
    """
    count = stop - first
    last = count - 1
    times, sources = knots[TIME, first:stop], knots[SOURCE, first:stop]
    gap, inverse_gap, slope = spline[GAP], spline[INVERSE_GAP], spline[SLOPE]
    upper, bend = spline[UPPER], spline[BEND]
    for j in range(last):
        gap[j] = times[j + 1] - times[j]
        inverse_gap[j] = 1 / gap[j]
        slope[j] = (x[sources[j + 1]] - x[sources[j]]) * inverse_gap[j]

    not_a_knot = count > 3
    upper[0] = bend[0] = bend[last] = 0.0
    for j in range(1, last):
        before, after = gap[j - 1], gap[j]
        diagonal = 2 * (before + after)
        # The bends at the two ends are substituted into their neighbours' rows.
        if not_a_knot and j == 1:
            diagonal += before * (before + after) / after
            after -= before * before / after
        elif not_a_knot and j == last - 1:
            diagonal += after * (before + after) / before
            before -= after * after / before
        inverse_pivot = 1 / (diagonal - before * upper[j - 1])
        upper[j] = after * inverse_pivot
        bend[j] = (6 * (slope[j] - slope[j - 1]) - before * bend[j - 1]) * inverse_pivot
    for j in range(last - 2, 0, -1):
        bend[j] -= upper[j] * bend[j + 1]
    if not_a_knot:
        bend[0] = bend[1] + (bend[1] - bend[2]) * gap[0] * inverse_gap[1]
        bend[last] = bend[last - 1] + (bend[last - 1] - bend[last - 2]) * gap[last - 1] * inverse_gap[last - 2]


@inner
def _add_spline(x: np.ndarray, knots: np.ndarray, first: int, stop: int, spline: np.ndarray, total: np.ndarray) -> None:
    """Add the fitted spline to `total` at every sample. Its last piece runs on to the end of the signal."""
    pieces = stop - first - 1
    times, sources = knots[TIME, first:stop], knots[SOURCE, first:stop]
    gap, inverse_gap, slope, bend = spline[GAP], spline[INVERSE_GAP], spline[SLOPE], spline[BEND]
    for j in range(pieces):
        constant = x[sources[j]]
        linear = slope[j] - gap[j] * (2 * bend[j] + bend[j + 1]) * (1 / 6)
        square = bend[j] / 2
        cube = (bend[j + 1] - bend[j]) * inverse_gap[j] * (1 / 6)
        until = len(x) if j == pieces - 1 else min(len(x), times[j + 1])
        t = max(0, times[j])
        offset = float(t - times[j])
        while t < until:
            # An unsigned index spares Numba's test for a negative one.
            total[np.uint64(t)] += constant + offset * (linear + offset * (square + offset * cube))
            t += 1
            offset += 1
