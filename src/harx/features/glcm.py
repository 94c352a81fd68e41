"""Haralick's texture features of a signal's co-occurrence matrix, computed without building the matrix."""

from collections.abc import Sequence
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field

from harx.core.compiled import compiled
from harx.core.component import Count
from harx.features.base import SEVERAL, Family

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

    def _compute(self, X: np.ndarray) -> np.ndarray:
        wanted = [MEASURES.index(name) for name in self._chosen()]
        signals, distances = X.reshape(-1, X.shape[2]), np.atleast_1d(self.d).astype(np.int64)
        return _haralick(signals, distances, int(self.levels), bool(self.symmetric), 13 in wanted)[:, :, wanted]

    def view(self, signal: np.ndarray) -> dict[str, np.ndarray]:
        grey = np.empty(len(signal), np.int64)
        _quantise(np.array(signal), self.levels, grey)
        return {f"quantised to {self.levels} levels": grey}


@compiled
def _quantise(signal: np.ndarray, levels: int, grey: np.ndarray) -> None:
    low = high = signal[0]
    for value in signal:
        low, high = min(low, value), max(high, value)
    shrink = 1.0 if np.isfinite(high - low) else 0.5
    span = high * shrink - low * shrink if high > low else 1.0
    for t in range(len(signal)):
        grey[t] = int((signal[t] * shrink - low * shrink) / span * (levels - 1) + 0.5)


@compiled
def _haralick(signals: np.ndarray, distances: np.ndarray, levels: int, symmetric: bool, maximal: bool) -> np.ndarray:
    # A window of n samples fills at most n cells, so walk the pairs and keep their cells in a small hash table.
    n = signals.shape[1]
    out = np.zeros((len(signals), len(distances), 14))
    bits = int(np.log2(n)) + 4
    table = np.full(1 << bits, -1, np.int64)
    grey, slots = np.empty(n, np.int64), np.empty(n, np.int64)
    cells = np.empty((2 * n, 3), np.int64)  # row, column, count
    tallies = np.zeros((4, 2 * levels), np.int64)
    clogc = np.arange(2 * n + 1) * np.log2(np.maximum(np.arange(2 * n + 1), 1))
    for s in range(len(signals)):
        _quantise(signals[s], levels, grey)
        for k, d in enumerate(distances):
            used = 0
            for t in range(n - d):
                i, j = grey[t], grey[t + d]
                if symmetric:
                    i, j = min(i, j), max(i, j)
                slot = (((i * levels + j) * 0x2545F4914F6CDD1D) >> (63 - bits)) & (len(table) - 1)
                while table[slot] >= 0 and (cells[table[slot], 0] != i or cells[table[slot], 1] != j):
                    slot = (slot + 1) & (len(table) - 1)
                if table[slot] < 0:
                    table[slot], slots[used] = used, slot
                    cells[used, 0], cells[used, 1], cells[used, 2] = i, j, 0
                    used += 1
                cells[table[slot], 2] += 1
            for c in range(used):
                table[slots[c]] = -1
                if symmetric and cells[c, 0] == cells[c, 1]:
                    cells[c, 2] *= 2
                elif symmetric:
                    cells[used, 0], cells[used, 1], cells[used, 2] = cells[c, 1], cells[c, 0], cells[c, 2]
                    used += 1
            _thirteen(cells[:used], (n - d) * (2 if symmetric else 1), tallies, clogc, out[s, k])
            if maximal:
                out[s, k, 13] = _maximal_correlation(cells[:used], tallies)
    return out


@compiled
def _thirteen(cells: np.ndarray, total: int, tallies: np.ndarray, clogc: np.ndarray, out: np.ndarray) -> None:
    """`tallies` is zero before and after. An entropy is (N log N - the sum of c log c) / N over counts c."""
    sum_i = sum_j = sum_gap = 0
    for c in range(len(cells)):
        i, j, count = cells[c, 0], cells[c, 1], cells[c, 2]
        sum_i, sum_j, sum_gap = sum_i + count * i, sum_j + count * j, sum_gap + count * abs(i - j)
        tallies[0, i] += count
        tallies[1, j] += count
        tallies[2, i + j] += count
        tallies[3, abs(i - j)] += count
    mean_i, mean_j, mean_gap = sum_i / total, sum_j / total, sum_gap / total
    squares = contrast = inverse = var_i = var_j = covariance = var_gap = 0.0
    h_i = h_j = h_sum = h_gap = h_cell = clogc[total]
    for c in range(len(cells)):
        i, j, count = cells[c, 0], cells[c, 1], cells[c, 2]
        gap = abs(i - j)
        squares += count * count
        contrast += count * float(gap * gap)
        inverse += count / (1 + gap * gap)
        var_i += count * (i - mean_i) ** 2
        var_j += count * (j - mean_j) ** 2
        covariance += count * (i - mean_i) * (j - mean_j)
        var_gap += count * (gap - mean_gap) ** 2
        h_cell -= clogc[count]
        h_i -= clogc[tallies[0, i]]
        h_j -= clogc[tallies[1, j]]
        h_sum -= clogc[tallies[2, i + j]]
        h_gap -= clogc[tallies[3, gap]]
        tallies[0, i] = tallies[1, j] = tallies[2, i + j] = tallies[3, gap] = 0
    information = (h_i + h_j - h_cell) / total
    information = information if information > 1e-14 else 0.0  # The root below would magnify rounding error.
    out[0], out[1] = squares / total**2, contrast / total
    out[2] = covariance / np.sqrt(var_i * var_j) if var_i * var_j > 0 else 1.0
    out[3], out[4], out[5] = var_i / total, inverse / total, mean_i + mean_j
    out[6], out[7], out[8] = max(0.0, var_i + var_j + 2 * covariance) / total, h_sum / total, h_cell / total
    out[9], out[10] = var_gap / total, h_gap / total
    out[11] = -information * total / max(h_i, h_j) if information else 0.0
    out[12] = np.sqrt(1 - np.exp(-2 * information))


@compiled
def _maximal_correlation(cells: np.ndarray, tallies: np.ndarray) -> float:
    """The second singular value of B = P / sqrt(px py), which is the root of Q's second eigenvalue.

    The first singular vector is known, sqrt(py), so Lanczos iteration on B'B without it needs only a largest eigenvalue.
    """
    m = len(cells)
    index, mass, size = np.empty((2, m), np.uint32), np.zeros((2, m)), np.zeros(2, np.int64)
    for side in range(2):
        for c in range(m):
            if tallies[side, cells[c, side]] == 0:
                size[side] += 1
                tallies[side, cells[c, side]] = size[side]
            index[side, c] = tallies[side, cells[c, side]] - 1
            mass[side, index[side, c]] += cells[c, 2]
        for c in range(m):
            tallies[side, cells[c, side]] = 0
    k, row, column = size[1], index[0], index[1]
    if min(size[0], k) < 2:
        return 0.0
    weight = np.empty(m)
    for c in range(m):
        weight[c] = cells[c, 2] / np.sqrt(mass[0, row[c]] * mass[1, column[c]])
    known = np.sqrt(mass[1, :k] / mass[1].sum())
    v = (np.arange(1, k + 1) ** 2 * 0.7548776662466927) % 1 - 0.5
    v /= np.sqrt((v * v).sum())
    before, w, middle = np.zeros(k), np.empty(k), np.empty(size[0])
    alphas, betas = np.empty(4 * k), np.zeros(4 * k + 1)
    value = -1.0
    for step in range(4 * k):
        along = 0.0
        for i in range(k):
            along += known[i] * v[i]
        for i in range(k):
            w[i] = -along * known[i] - betas[step] * before[i]
        middle[:] = 0.0
        for c in range(m):
            middle[row[c]] += weight[c] * v[column[c]]
        for c in range(m):
            w[column[c]] += weight[c] * middle[row[c]]
        alpha = norm = 0.0
        for i in range(k):
            alpha += w[i] * v[i]
        for i in range(k):
            w[i] -= alpha * v[i]
            norm += w[i] * w[i]
        alphas[step], betas[step + 1] = alpha, np.sqrt(norm)
        if norm < 1e-22 or step % 6 == 5:
            last, value = value, _largest_eigenvalue(alphas[: step + 1], betas)
            if norm < 1e-22 or value - last < 1e-12 or value > 1 - 1e-10:
                break
        for i in range(k):
            before[i], v[i] = v[i], w[i] / betas[step + 1]
    return np.sqrt(min(1.0, max(0.0, value)))


@compiled
def _largest_eigenvalue(diagonal: np.ndarray, beside: np.ndarray) -> float:
    """Of a tridiagonal matrix whose eigenvalues are at most 1, by Laguerre's method, which descends from above."""
    x, n = 1 + 1e-9, len(diagonal)
    for _ in range(100):
        inverse = slope = curve = g = h = 0.0
        for i in range(n):
            pull = beside[i] ** 2 * inverse
            pivot = x - diagonal[i] - pull
            if pivot <= 0:
                return x
            inverse = 1 / pivot
            slope, curve = (1 + pull * slope) * inverse, pull * (curve - 2 * slope * slope) * inverse
            g, h = g + slope, h + slope * slope - curve
        step = n / (g + np.sqrt(max(0.0, (n - 1) * (n * h - g * g))))
        x -= step
        if step < 1e-15:
            break
    return x
