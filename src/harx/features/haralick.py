"""Haralick's texture features of a signal's co-occurrence matrix, computed without building the matrix.

A window of n samples has fewer than n pairs, so the matrix is held as a list of its occupied cells.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from harx.core.compiled import compiled, inner, inner_unordered
from harx.core.entropy import clogc

FEATURES = 14
ROW, COLUMN, COUNT, SLOT = range(4)  # the columns of `cells`; SLOT is a cell's place in the hash table
BY_ROW, BY_COLUMN, BY_SUM, BY_DIFFERENCE = range(4)  # the rows of `marginals`: the counts by i, j, i + j and |i - j|
EMPTY = -1  # a free slot in the hash table
HASH_MULTIPLIER = 0x2545F4914F6CDD1D  # odd, with well mixed bits
NO_INFORMATION = 1e-14  # Less is rounding error, which the root in feature 13 would magnify.

# For the maximal correlation:
LANCZOS_VECTORS = 7
# The columns of `links`, which with `shares` holds a sparse matrix two cells at a time. OPEN is a row's free place.
FIRST, SECOND, TARGET, OPEN = range(4)
IRRATIONAL = 0.7548776662466927  # Its multiples, modulo 1, make a starting vector that has no pattern.
STEPS_PER_ESTIMATE = 6
EXHAUSTED = 1e-22  # the squared length of a residual that holds no new direction
CONVERGED = 1e-12  # the least gain between estimates that is worth going on for
NEARLY_ONE = 1 - 1e-10  # No eigenvalue exceeds 1.
ABOVE_ONE = 1 + 1e-9
MOST_LAGUERRE_STEPS = 100
SMALLEST_LAGUERRE_STEP = 1e-8  # The next would be lost in rounding, since convergence is cubic.
RESCALE = 1e100  # A determinant of many rows would underflow.


def haralick_features(
    signals: np.ndarray, distances: Sequence[int], levels: int, *, symmetric: bool, maximal: bool
) -> np.ndarray:
    """(signals, samples) -> (signals, distances, 14). The costly last feature is left at 0 unless `maximal`."""
    samples = signals.shape[1]
    most_cells = 2 * samples
    slots = 8 << samples.bit_length()  # a power of two, and sparse enough for few collisions
    features = np.zeros((len(signals), len(distances), FEATURES))
    _fill_features(
        signals,
        np.array(distances).astype(np.int64),
        int(levels),
        bool(symmetric),
        maximal,
        c_log_c=clogc(2 * samples),
        grey=np.empty(samples, np.int64),
        table=np.full(slots, EMPTY, np.int64),
        cells=np.empty((most_cells, 4), np.int64),
        marginals=np.zeros((4, 2 * levels), np.int64),
        links=np.empty((2, samples + most_cells + 1, 4), np.uint32),
        shares=np.empty((2, samples + most_cells + 1, 2)),
        vectors=np.empty((LANCZOS_VECTORS, 4 * samples + 1)),
        features=features,
    )
    return features


@compiled
def _fill_features(
    signals: np.ndarray,
    distances: np.ndarray,
    levels: int,
    symmetric: bool,
    maximal: bool,
    c_log_c: np.ndarray,
    grey: np.ndarray,
    table: np.ndarray,
    cells: np.ndarray,
    marginals: np.ndarray,
    links: np.ndarray,
    shares: np.ndarray,
    vectors: np.ndarray,
    features: np.ndarray,
) -> None:
    """The arrays from `grey` to `vectors` are work space. Each step leaves `table` empty and `marginals` zero."""
    for s in range(len(signals)):
        _quantise(signals[s], levels, grey)
        for k in range(len(distances)):
            used = _count_pairs(grey, distances[k], levels, symmetric, table, cells)
            pairs = len(grey) - distances[k]
            total = 2 * pairs if symmetric else pairs
            _first_thirteen(cells, used, total, marginals, c_log_c, features[s, k])
            if maximal:
                features[s, k, FEATURES - 1] = _maximal_correlation(
                    cells, used, total, symmetric, marginals[BY_ROW], links, shares, vectors
                )


@inner
def _quantise(signal: np.ndarray, levels: int, grey: np.ndarray) -> None:
    """Scale the signal from its own minimum and maximum to the levels. Halves round up."""
    low = high = signal[0]
    for t in range(len(signal)):
        low = min(low, signal[t])
        high = max(high, signal[t])
    shrink = 1.0 if high - low < np.inf else 0.5  # Half of any range fits in a float.
    span = high * shrink - low * shrink if high > low else 1.0
    for t in range(len(signal)):
        scaled = (signal[t] * shrink - low * shrink) / span
        grey[t] = int(scaled * (levels - 1) + 0.5)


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
def _pack(cells: np.ndarray, used: int, side: int, links: np.ndarray, shares: np.ndarray, margin: np.ndarray) -> int:
    """The matrix or its transpose, with each row divided by its sum, which goes to `margin`. Returns the links used.

    Link i holds the first two cells of row i. Most rows have no more, so a product seldom waits for its own sums.
    """
    for i in range(len(margin)):
        margin[i] = shares[i, FIRST] = shares[i, SECOND] = 0.0
        links[i, FIRST] = links[i, SECOND] = 0
        links[i, OPEN] = 2 * i + 1  # Places count from 1, and 0 means that the row has none free.
    for c in range(used):
        margin[cells[c, side]] += cells[c, COUNT]
    count = len(margin)
    for c in range(used):
        row = cells[c, side]
        # The next link is made ready whether it is needed or not, which is quicker than a branch.
        links[count, SECOND] = 0
        shares[count, SECOND] = 0.0
        links[count, TARGET] = row
        is_full = links[row, OPEN] == 0
        place = 2 * count if is_full else np.int64(links[row, OPEN]) - 1
        count += is_full
        link, half = place >> 1, place & 1
        links[link, half] = cells[c, 1 - side]
        shares[link, half] = cells[c, COUNT] / margin[row]
        links[row, OPEN] = (place + 2) * (half == FIRST)
    return count


@inner_unordered
def _multiply(links: np.ndarray, shares: np.ndarray, count: int, vector: np.ndarray, product: np.ndarray) -> None:
    for i in range(len(product)):
        product[i] = shares[i, FIRST] * vector[links[i, FIRST]] + shares[i, SECOND] * vector[links[i, SECOND]]
    for i in range(np.uint64(len(product)), np.uint64(count)):  # Unsigned, to spare the check for a negative index.
        more = shares[i, FIRST] * vector[links[i, FIRST]] + shares[i, SECOND] * vector[links[i, SECOND]]
        product[links[i, TARGET]] += more


@inner_unordered
def _maximal_correlation(
    cells: np.ndarray,
    used: int,
    total: int,
    symmetric: bool,
    numbers: np.ndarray,
    links: np.ndarray,
    shares: np.ndarray,
    vectors: np.ndarray,
) -> float:
    """The root of the second eigenvalue of Haralick's Q, which is the product of two matrices as `_pack` gives them.

    Q is symmetric if the levels are weighted by their margin, and its first eigenvector is constant. With that taken
    out, Lanczos iteration needs only a largest eigenvalue.
    """
    size = _number_levels(cells, used, numbers)
    margin, previous, current = vectors[0, :size], vectors[1, :size], vectors[2, :size]
    halfway, product = vectors[3, :size], vectors[4, :size]
    diagonal, off_diagonal_squared = vectors[5], vectors[6]  # the tridiagonal matrix that the iteration builds
    links_by_row, shares_by_row = links[ROW], shares[ROW]
    row_side: Any = np.int64(ROW)  # For a bare constant, Numba would compile `_pack` a second time.
    by_row = by_column = _pack(cells, used, row_side, links_by_row, shares_by_row, margin)
    other_side = ROW if symmetric else COLUMN
    links_by_column, shares_by_column = links[other_side], shares[other_side]
    if not symmetric:
        by_column = _pack(cells, used, other_side, links_by_column, shares_by_column, margin)

    mean = 0.0
    for i in range(size):
        multiple = (i + 1) * (i + 1) * IRRATIONAL
        current[i] = multiple - int(multiple)
        previous[i] = 0.0
        mean += current[i] * margin[i] / total
    squared = 0.0
    for i in range(size):
        current[i] -= mean
        squared += current[i] * current[i] * margin[i]

    eigenvalue = -1.0
    for step in range(4 * size if squared > EXHAUSTED else 0):
        # `current` has the length `length`, and `previous` the length 1.
        off_diagonal_squared[step] = squared
        length = math.sqrt(squared)
        inverse_length = 1 / length
        _multiply(links_by_row, shares_by_row, by_row, current, halfway)
        _multiply(links_by_column, shares_by_column, by_column, halfway, product)
        along = mean = 0.0
        for i in range(size):
            along += product[i] * margin[i] * current[i]
            mean += product[i] * margin[i]
        mean /= total
        along = (along - mean * mean * total) / squared  # Rounding brings a constant part back into `current`.
        diagonal[step] = along
        squared = 0.0
        for i in range(size):
            residual = (product[i] - mean - along * current[i]) * inverse_length - length * previous[i]
            previous[i] = current[i] * inverse_length
            current[i] = residual
            squared += residual * residual * margin[i]

        exhausted = squared < EXHAUSTED
        if exhausted or (step + 1) % STEPS_PER_ESTIMATE == 0:
            last_estimate = eigenvalue
            eigenvalue = _largest_eigenvalue(diagonal, off_diagonal_squared, step + 1)
            if exhausted or eigenvalue - last_estimate < CONVERGED or eigenvalue > NEARLY_ONE:
                break
    return math.sqrt(min(1.0, eigenvalue)) if eigenvalue > NO_INFORMATION else 0.0


@inner_unordered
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
