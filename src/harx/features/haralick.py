"""Haralick's texture features of a signal's co-occurrence matrix, computed without building the matrix.

A window of n samples has fewer than n pairs, so the matrix is held as a list of its occupied cells.
"""

import math
from typing import Any

import numpy as np

from harx.core.compiled import compiled, inner
from harx.core.entropy import clogc

FEATURES = 14
ROW, COLUMN, COUNT, SLOT = range(4)  # the columns of `cells`; SLOT is a cell's place in the hash table
BY_ROW, BY_COLUMN, BY_SUM, BY_DIFFERENCE = range(4)  # the rows of `marginals`: the counts by i, j, i + j and |i - j|
EMPTY = -1  # a free slot in the hash table
HASH_MULTIPLIER = 0x2545F4914F6CDD1D  # odd, with well mixed bits
NO_INFORMATION = 1e-14  # Less is rounding error, which the root in feature 13 would magnify.

# For the maximal correlation:
IRRATIONAL = 0.7548776662466927  # Its multiples, modulo 1, make a starting vector that has no pattern.
STEPS_PER_ESTIMATE = 6
EXHAUSTED = 1e-22  # the squared length of a residual that holds no new direction
CONVERGED = 1e-12  # the least gain between estimates that is worth going on for
NEARLY_ONE = 1 - 1e-10  # No eigenvalue exceeds 1.
ABOVE_ONE = 1 + 1e-9
MOST_LAGUERRE_STEPS = 100
SMALLEST_LAGUERRE_STEP = 1e-8  # The next would be lost in rounding, since convergence is cubic.
RESCALE = 1e100  # A determinant of many rows would underflow.


def quantise(signals: np.ndarray, levels: int) -> np.ndarray:
    """Scale the last axis from its own minimum and maximum to 0..levels-1. Halves round up."""
    with np.errstate(over="ignore"):
        fits = np.isfinite(np.ptp(signals, axis=-1, keepdims=True))
    signals = np.where(fits, signals, signals / 2)  # Half of any range fits in a float.
    span = np.ptp(signals, axis=-1, keepdims=True)
    scaled = (signals - signals.min(axis=-1, keepdims=True)) / np.where(span > 0, span, 1)
    return (scaled * (levels - 1) + 0.5).astype(np.int64)


def haralick_features(grey: np.ndarray, distance: int, levels: int, symmetric: bool, maximal: bool) -> np.ndarray:
    """Levels of (signals, samples) -> (signals, 14). The costly last feature is left at 0 unless `maximal`."""
    samples = grey.shape[1]
    features = np.zeros((len(grey), FEATURES))
    table = np.full(8 << samples.bit_length(), EMPTY, np.int64)  # a power of two, and sparse enough for few collisions
    _fill_features(grey, int(distance), int(levels), bool(symmetric), maximal, clogc(2 * samples), table, features)
    return features


@compiled
def _fill_features(
    grey: np.ndarray, d: int, levels: int, symmetric: bool, maximal: bool, c_log_c: Any, table: Any, out: np.ndarray
) -> None:
    """Each step leaves `table` empty and `marginals` zero."""
    samples = grey.shape[1]
    total = 2 * (samples - d) if symmetric else samples - d
    cells = np.empty((2 * samples, 4), np.int64)
    marginals = np.zeros((4, 2 * levels), np.int64)
    for signal in range(len(grey)):
        used = _count_pairs(grey[signal], d, levels, symmetric, table, cells)
        _first_thirteen(cells, used, total, marginals, c_log_c, out[signal])
        if maximal:
            size = _number_levels(cells, used, marginals[BY_ROW])
            rows, columns = cells[:used, ROW].astype(np.uint32), cells[:used, COLUMN].astype(np.uint32)
            out[signal, FEATURES - 1] = _maximal_correlation(rows, columns, cells[:used, COUNT], size)


@inner
def _count_pairs(
    grey: np.ndarray, distance: int, levels: int, symmetric: bool, table: np.ndarray, cells: np.ndarray
) -> int:
    """List the occupied cells, finding each pair's cell through the hash table. Return how many there are."""
    mask = len(table) - 1
    used = 0
    for t in range(len(grey) - distance):
        i, j = grey[t], grey[t + distance]
        if symmetric:
            i, j = min(i, j), max(i, j)
        slot = (((i * levels + j) * HASH_MULTIPLIER) >> 32) & mask
        while table[slot] != EMPTY and (cells[table[slot], ROW] != i or cells[table[slot], COLUMN] != j):
            slot = (slot + 1) & mask
        if table[slot] == EMPTY:
            table[slot] = used
            cells[used, ROW] = i
            cells[used, COLUMN] = j
            cells[used, COUNT] = 0
            cells[used, SLOT] = slot
            used += 1
        cells[table[slot], COUNT] += 1

    # Empty the table. A symmetric matrix has only its upper triangle so far, so add the transpose.
    for c in range(used):
        table[cells[c, SLOT]] = EMPTY
        if symmetric and cells[c, ROW] == cells[c, COLUMN]:
            cells[c, COUNT] *= 2
        elif symmetric:
            cells[used, ROW] = cells[c, COLUMN]
            cells[used, COLUMN] = cells[c, ROW]
            cells[used, COUNT] = cells[c, COUNT]
            used += 1
    return used


@inner
def _first_thirteen(
    cells: np.ndarray, used: int, total: int, marginals: np.ndarray, c_log_c: np.ndarray, features: np.ndarray
) -> None:
    """Fill in every feature but the maximal correlation. `total` is the sum of the counts."""
    sum_i = sum_j = sum_difference = 0
    for c in range(used):
        i, j, count = cells[c, ROW], cells[c, COLUMN], cells[c, COUNT]
        difference = abs(i - j)
        sum_i += count * i
        sum_j += count * j
        sum_difference += count * difference
        marginals[BY_ROW, i] += count
        marginals[BY_COLUMN, j] += count
        marginals[BY_SUM, i + j] += count
        marginals[BY_DIFFERENCE, difference] += count
    mean_i = sum_i / total
    mean_j = sum_j / total
    mean_difference = sum_difference / total

    # These are sums over counts, and are divided by the total at the end.
    # So an entropy is N log N less the sum of c log c, for counts c that add up to N.
    squares = contrast = inverse_difference = 0.0
    variance_i = variance_j = covariance = variance_difference = 0.0
    entropy_i = entropy_j = entropy_sum = entropy_difference = entropy_cells = c_log_c[total]
    for c in range(used):
        i, j, count = cells[c, ROW], cells[c, COLUMN], cells[c, COUNT]
        difference = abs(i - j)
        squares += count * count
        contrast += count * float(difference * difference)
        inverse_difference += count / (1 + difference * difference)
        variance_i += count * (i - mean_i) * (i - mean_i)
        variance_j += count * (j - mean_j) * (j - mean_j)
        covariance += count * (i - mean_i) * (j - mean_j)
        variance_difference += count * (difference - mean_difference) * (difference - mean_difference)
        entropy_cells -= c_log_c[count]
        entropy_i -= c_log_c[marginals[BY_ROW, i]]
        entropy_j -= c_log_c[marginals[BY_COLUMN, j]]
        entropy_sum -= c_log_c[marginals[BY_SUM, i + j]]
        entropy_difference -= c_log_c[marginals[BY_DIFFERENCE, difference]]
        # Once cleared, a marginal adds nothing for the other cells that share it.
        marginals[BY_ROW, i] = marginals[BY_COLUMN, j] = 0
        marginals[BY_SUM, i + j] = marginals[BY_DIFFERENCE, difference] = 0

    information = (entropy_i + entropy_j - entropy_cells) / total
    if information <= NO_INFORMATION:
        information = 0.0
    variance_product = variance_i * variance_j

    features[0] = squares / total / total  # angular second moment
    features[1] = contrast / total
    features[2] = covariance / math.sqrt(variance_product) if variance_product > 0 else 1.0  # correlation
    features[3] = variance_i / total
    features[4] = inverse_difference / total
    features[5] = mean_i + mean_j  # sum average
    features[6] = max(0.0, variance_i + variance_j + 2 * covariance) / total  # sum variance
    features[7] = entropy_sum / total
    features[8] = entropy_cells / total
    features[9] = variance_difference / total
    features[10] = entropy_difference / total
    # The two information measures of correlation.
    features[11] = -information * total / max(entropy_i, entropy_j) if information > 0 else 0.0
    features[12] = math.sqrt(1 - math.exp(-2 * information))


@inner
def _number_levels(cells: np.ndarray, used: int, numbers: np.ndarray) -> int:
    """Number the levels that occur from 0, in `cells`, and return how many there are. `numbers` is left zero."""
    size = 0
    for c in range(used):
        for side in range(2):
            if numbers[cells[c, side]] == 0:
                size += 1
                numbers[cells[c, side]] = size
                cells[size - 1, SLOT] = cells[c, side]  # The hash table no longer needs this column.
            cells[c, side] = numbers[cells[c, side]] - 1
    for i in range(size):
        numbers[cells[i, SLOT]] = 0
    return size


@inner
def _maximal_correlation(rows: np.ndarray, columns: np.ndarray, counts: np.ndarray, size: int) -> float:
    """The root of the second eigenvalue of Haralick's Q, from the occupied cells of a matrix with `size` levels.

    Q is symmetric if the levels are weighted by their margin, and its first eigenvector is constant. With that taken
    out, Lanczos iteration needs only a largest eigenvalue.
    """
    row_margin, column_margin = np.zeros(size), np.zeros(size)
    for cell in range(len(counts)):
        row_margin[rows[cell]] += counts[cell]
        column_margin[columns[cell]] += counts[cell]
    share_of_row = counts / row_margin[rows]
    share_of_column = counts / column_margin[columns]
    total = row_margin.sum()

    previous, halfway, product = np.zeros(size), np.empty(size), np.empty(size)
    current = np.arange(1, size + 1) ** 2 * IRRATIONAL % 1
    current -= (current * row_margin).sum() / total
    squared = (current * current * row_margin).sum()
    diagonal, off_diagonal_squared = np.empty(4 * size), np.empty(4 * size)  # of the matrix that the iteration builds
    eigenvalue = -1.0
    for step in range(4 * size if squared > EXHAUSTED else 0):
        # `current` has the length `length`, and `previous` the length 1.
        off_diagonal_squared[step] = squared
        length = math.sqrt(squared)
        _multiply(columns, rows, share_of_column, current, halfway)
        _multiply(rows, columns, share_of_row, halfway, product)
        along = mean = 0.0
        for i in range(size):
            along += product[i] * row_margin[i] * current[i]
            mean += product[i] * row_margin[i]
        mean /= total
        along = (along - mean * mean * total) / squared  # Rounding brings a constant part back into `current`.
        diagonal[step] = along

        squared = 0.0
        for i in range(size):
            residual = (product[i] - mean - along * current[i]) / length - length * previous[i]
            previous[i] = current[i] / length
            current[i] = residual
            squared += residual * residual * row_margin[i]
        if squared < EXHAUSTED or (step + 1) % STEPS_PER_ESTIMATE == 0:
            last_estimate = eigenvalue
            eigenvalue = _largest_eigenvalue(diagonal, off_diagonal_squared, step + 1)
            if squared < EXHAUSTED or eigenvalue - last_estimate < CONVERGED or eigenvalue > NEARLY_ONE:
                break
    return math.sqrt(min(1.0, eigenvalue)) if eigenvalue > NO_INFORMATION else 0.0


@inner
def _multiply(rows: np.ndarray, columns: np.ndarray, values: np.ndarray, vector: np.ndarray, out: np.ndarray) -> None:
    out[:] = 0
    for cell in range(len(values)):
        out[rows[cell]] += values[cell] * vector[columns[cell]]


@inner
def _largest_eigenvalue(diagonal: np.ndarray, off_diagonal_squared: np.ndarray, size: int) -> float:
    """Of a tridiagonal matrix T whose eigenvalues are at most 1, by Laguerre's method, which descends from above.

    The determinant of x - T, and its `slope` and `curve` in x, each follow from those of the two smaller corners.
    """
    x = ABOVE_ONE
    for _ in range(MOST_LAGUERRE_STEPS):
        value = 1.0
        slope = curve = last_value = last_slope = last_curve = 0.0
        for i in range(size):
            own, off_diagonal = x - diagonal[i], off_diagonal_squared[i]
            curve, last_curve = own * curve + (2 * slope - off_diagonal * last_curve), curve
            slope, last_slope = own * slope + (value - off_diagonal * last_slope), slope
            value, last_value = own * value - off_diagonal * last_value, value
            if abs(slope) < 1 / RESCALE:
                value, slope, curve = value * RESCALE, slope * RESCALE, curve * RESCALE
                last_value, last_slope, last_curve = last_value * RESCALE, last_slope * RESCALE, last_curve * RESCALE
        if value <= 0:  # Within rounding error, x has reached the eigenvalue.
            return x
        g = slope / value
        h = g * g - curve / value
        discriminant = max(0.0, (size - 1) * (size * h - g * g))
        step = size / (g + math.sqrt(discriminant))
        x -= step
        if step < SMALLEST_LAGUERRE_STEP:
            break
    return x
