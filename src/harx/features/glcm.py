"""Haralick's texture features of a signal's co-occurrence matrix, computed without building the matrix."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import Field

from harx.core.compiled import compiled, inner
from harx.core.component import Count
from harx.core.entropy import clogc
from harx.core.lists import SEVERAL
from harx.features.base import Family

Measure = Literal[
    "angular_second_moment",
    "contrast",
    "correlation",
    "variance",
    "inverse_difference_moment",
    "sum_average",
    "sum_variance",
    "sum_entropy",
    "entropy",
    "difference_variance",
    "difference_entropy",
    "information_correlation_1",
    "information_correlation_2",
    "maximal_correlation",
]
MEASURES = get_args(Measure)


class GLCM(Family, name="glcm"):
    """Haralick's 14 features of the one-dimensional grey-level co-occurrence matrix of each channel.

    d: The distance between the samples of a pair. A list gives the features of each distance, side by side.
    levels: Each window is scaled from its own minimum and maximum to this many levels.
    measures: Which of the 14 to compute. By default, all.
    symmetric: Count each pair in both directions.
    """

    d: Count | Annotated[tuple[Count, ...], *SEVERAL] = 1
    levels: Annotated[int, Field(ge=2, le=2**24)] = 256
    measures: Annotated[tuple[Measure, ...], *SEVERAL] | None = None
    symmetric: bool = True

    citation = (
        "Kuncan, Kaya, Tekin and Kuncan (2021). A new approach for physical human activity recognition based on "
        "co-occurrence matrices. Features of Haralick et al. (1973), IEEE Trans. Syst. Man Cybern. 6."
    )

    def _chosen(self) -> list[str]:
        return np.atleast_1d(MEASURES if self.measures is None else self.measures).tolist()

    def _measures(self, samples: int) -> Sequence[str]:
        distances = np.atleast_1d(self.d)
        return [f"{name}_d{d}" if len(distances) > 1 else name for d in distances for name in self._chosen()]

    def _shortest(self) -> tuple[int, str]:
        return int(np.max(self.d)) + 1, "d"

    def _parts(self) -> Sequence[Family]:
        return [replace(self, d=d) for d in np.atleast_1d(self.d).tolist()]

    def _compute(self, X: np.ndarray) -> np.ndarray:
        wanted = [MEASURES.index(name) for name in self._chosen()]
        signals, distances, n = X.reshape(-1, X.shape[2]), np.atleast_1d(self.d).astype(np.int64), X.shape[2]
        out = np.zeros((len(signals), len(distances), 14))
        _haralick(
            signals,
            distances,
            int(self.levels),
            bool(self.symmetric),
            13 in wanted,
            clogc(2 * n),
            np.full(8 << n.bit_length(), -1, np.int64),
            np.empty((2 * n, 5), np.int64),
            np.zeros((4, 2 * self.levels), np.int64),
            np.empty((2, 2 * n), np.uint32),
            np.empty((10, 4 * n + 1)),
            out,
        )
        return out[:, :, wanted]

    def view(self, signal: np.ndarray) -> dict[str, np.ndarray]:
        scaled = (signal - signal.min()) / (np.ptp(signal) or 1)
        return {f"quantised to {self.levels} levels": np.floor(scaled * (self.levels - 1) + 0.5)}


@compiled
def _haralick(
    signals: np.ndarray,
    distances: np.ndarray,
    levels: int,
    symmetric: bool,
    maximal: bool,
    clogc: np.ndarray,
    table: np.ndarray,
    cells: np.ndarray,
    tallies: np.ndarray,
    index: np.ndarray,
    work: np.ndarray,
    out: np.ndarray,
) -> None:
    """A window of n samples fills at most n cells, so walk the pairs and find their cells through a small hash table.

    A row of `cells` is a cell's row, column, count and slot in `table`. The last column holds the quantised signal.
    """
    n, mask = signals.shape[1], len(table) - 1
    for s in range(len(signals)):
        low = high = signals[s, 0]
        for t in range(n):
            low, high = min(low, signals[s, t]), max(high, signals[s, t])
        shrink = 1.0 if high - low < np.inf else 0.5
        span = high * shrink - low * shrink if high > low else 1.0
        for t in range(n):
            cells[t, 4] = int((signals[s, t] * shrink - low * shrink) / span * (levels - 1) + 0.5)
        for k in range(len(distances)):
            pairs = n - distances[k]
            used: Any = np.int64(0)  # With a literal, Numba would compile the inner functions twice.
            for t in range(pairs):
                i, j = cells[t, 4], cells[t + distances[k], 4]
                if symmetric:
                    i, j = min(i, j), max(i, j)
                slot = (((i * levels + j) * 0x2545F4914F6CDD1D) >> 32) & mask
                while table[slot] >= 0 and (cells[table[slot], 0] != i or cells[table[slot], 1] != j):
                    slot = (slot + 1) & mask
                if table[slot] < 0:
                    table[slot] = used
                    cells[used, 0], cells[used, 1], cells[used, 2], cells[used, 3] = i, j, 0, slot
                    used += 1
                cells[table[slot], 2] += 1
            for c in range(used):
                table[cells[c, 3]] = -1
                if symmetric and cells[c, 0] == cells[c, 1]:
                    cells[c, 2] *= 2
                elif symmetric:
                    cells[used, 0], cells[used, 1], cells[used, 2] = cells[c, 1], cells[c, 0], cells[c, 2]
                    used += 1
            total = 2 * pairs if symmetric else pairs
            _thirteen(cells, used, total, tallies, clogc, out[s, k])
            if maximal:
                out[s, k, 13] = _maximal_correlation(cells, used, total, tallies, index, work)


@inner
def _thirteen(
    cells: np.ndarray, used: int, total: int, tallies: np.ndarray, clogc: np.ndarray, out: np.ndarray
) -> None:
    """`tallies` is zero before and after. An entropy is (N log N - the sum of c log c) / N over counts c."""
    sum_i = sum_j = sum_gap = 0
    for c in range(used):
        i, j, count = cells[c, 0], cells[c, 1], cells[c, 2]
        sum_i, sum_j, sum_gap = sum_i + count * i, sum_j + count * j, sum_gap + count * abs(i - j)
        tallies[0, i] += count
        tallies[1, j] += count
        tallies[2, i + j] += count
        tallies[3, abs(i - j)] += count
    mean_i, mean_j, mean_gap = sum_i / total, sum_j / total, sum_gap / total
    squares = contrast = inverse = var_i = var_j = covariance = var_gap = 0.0
    h_i = h_j = h_sum = h_gap = h_cell = clogc[total]
    for c in range(used):
        i, j, count = cells[c, 0], cells[c, 1], cells[c, 2]
        gap = abs(i - j)
        squares += count * count
        contrast += count * float(gap * gap)
        inverse += count / (1 + gap * gap)
        var_i += count * (i - mean_i) * (i - mean_i)
        var_j += count * (j - mean_j) * (j - mean_j)
        covariance += count * (i - mean_i) * (j - mean_j)
        var_gap += count * (gap - mean_gap) * (gap - mean_gap)
        h_cell -= clogc[count]
        h_i -= clogc[tallies[0, i]]
        h_j -= clogc[tallies[1, j]]
        h_sum -= clogc[tallies[2, i + j]]
        h_gap -= clogc[tallies[3, gap]]
        tallies[0, i] = tallies[1, j] = tallies[2, i + j] = tallies[3, gap] = 0
    information = (h_i + h_j - h_cell) / total
    information = information if information > 1e-14 else 0.0  # The root below would magnify rounding error.
    out[0], out[1] = squares / total / total, contrast / total
    out[2] = covariance / math.sqrt(var_i * var_j) if var_i * var_j > 0 else 1.0
    out[3], out[4], out[5] = var_i / total, inverse / total, mean_i + mean_j
    out[6], out[7], out[8] = max(0.0, var_i + var_j + 2 * covariance) / total, h_sum / total, h_cell / total
    out[9], out[10] = var_gap / total, h_gap / total
    out[11] = -information * total / max(h_i, h_j) if information > 0 else 0.0
    out[12] = math.sqrt(1 - math.exp(-2 * information))


@inner
def _maximal_correlation(
    cells: np.ndarray, used: int, total: int, tallies: np.ndarray, index: np.ndarray, work: np.ndarray
) -> float:
    """The second singular value of B = P / sqrt(px py), which is the root of Q's second eigenvalue.

    The first singular vector is sqrt(py). With it taken out, Lanczos iteration on B'B needs only a largest eigenvalue.
    """
    row, column, weight, known, v = index[0], index[1], work[2], work[3], work[4]
    before, w, middle, alphas, betas = work[5], work[6], work[7], work[8], work[9]
    rows = k = 0
    for side in range(2):  # Number the occupied rows, then columns, and sum their counts in work[side].
        rows, k = k, 0
        for c in range(used):
            if tallies[side, cells[c, side]] == 0:
                work[side, k] = 0.0
                k += 1
                tallies[side, cells[c, side]] = k
            index[side, c] = tallies[side, cells[c, side]] - 1
            work[side, index[side, c]] += cells[c, 2]
        for c in range(used):
            tallies[side, cells[c, side]] = 0
    if rows < 2 or k < 2:
        return 0.0
    for c in range(used):
        weight[c] = cells[c, 2] / math.sqrt(work[0, row[c]] * work[1, column[c]])
    norm, value = 0.0, -1.0
    for i in range(k):
        known[i], v[i] = math.sqrt(work[1, i] / total), 0.0
        w[i] = (i + 1) * (i + 1) * 0.7548776662466927 % 1.0 - 0.5  # any start that has no pattern
        norm += w[i] * w[i]
    for step in range(4 * k):
        beta, along, alpha = math.sqrt(norm), 0.0, 0.0
        for i in range(k):
            before[i], v[i] = v[i], w[i] / beta
            along += known[i] * v[i]
        for i in range(k):
            w[i] = -along * known[i] - beta * before[i]
        for i in range(rows):
            middle[i] = 0.0
        for c in range(used):
            middle[row[c]] += weight[c] * v[column[c]]
        for c in range(used):
            w[column[c]] += weight[c] * middle[row[c]]
        for i in range(k):
            alpha += w[i] * v[i]
        alphas[step], betas[step], norm = alpha, norm, 0.0
        for i in range(k):
            w[i] -= alpha * v[i]
            norm += w[i] * w[i]
        if norm < 1e-22 or step % 6 == 5:
            last, value = value, _largest_eigenvalue(alphas, betas, step + 1)
            if norm < 1e-22 or value - last < 1e-12 or value > 1 - 1e-10:
                break
    return math.sqrt(min(1.0, max(0.0, value)))


@inner
def _largest_eigenvalue(diagonal: np.ndarray, beside_squared: np.ndarray, n: int) -> float:
    """Of a tridiagonal matrix whose eigenvalues are at most 1, by Laguerre's method, which descends from above."""
    x = 1 + 1e-9
    for _ in range(100):
        inverse = slope = curve = g = h = 0.0
        for i in range(n):
            pull = beside_squared[i] * inverse
            pivot = x - diagonal[i] - pull
            if pivot <= 0:
                return x
            inverse = 1 / pivot
            slope, curve = (1 + pull * slope) * inverse, pull * (curve - 2 * slope * slope) * inverse
            g, h = g + slope, h + slope * slope - curve
        step = n / (g + math.sqrt(max(0.0, (n - 1) * (n * h - g * g))))
        x -= step
        if step < 1e-15:
            break
    return x
