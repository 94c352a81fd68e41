"""Solve one support vector machine by sequential minimal optimisation (SMO), a working set of rows at a time.

libsvm computes its kernel value by value. Here the rows that change in a round are taken against all the others in one
matrix product, and the whole kernel is never held. Within a round, pairs are chosen as by Fan, Chen and Lin (2005).

A row's weight has its class's sign, and the weights sum to zero. Its residual is its sign less the machine's margin,
without the intercept. At the optimum no row whose weight can rise has a higher residual than one whose weight can fall.
"""

import copy
from collections.abc import Iterator
from typing import Self

import numpy as np

from harx.core.compiled import compiled
from harx.core.exponential import exponentiate

TOLERANCE = 1e-3  # libsvm's, for the gap between those two residuals
# A working set has two rows a feature, within these. A larger one needs less of the kernel, and has slower steps.
FEWEST_ROWS, MOST_ROWS = 128, 512
GAP_LEFT = 0.1  # A round ends when its rows' gap has fallen to this share, or else after so many steps:
STEPS_PER_ROUND = 10_000
LEAST_CURVATURE = 1e-12  # Between two equal rows there is none.
BLOCK_VALUES = 2**16  # of a kernel, computed at a time so that they stay in the processor's cache
SINGLE_PRECISION_REACH = 100  # The distances between rows with a greater squared length need double precision.


class LinearKernel:
    """The products of some rows."""

    def __init__(self, rows: np.ndarray) -> None:
        self.rows = rows
        self.features = rows.shape[1]

    def of_rows(self, chosen: np.ndarray) -> Self:
        return type(self)(self.rows[chosen])

    def among(self, chosen: np.ndarray) -> np.ndarray:
        rows = self.rows[chosen]
        return rows @ rows.T

    def margins(self, chosen: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Of every row, if only the chosen rows have weights."""
        return self.rows @ (weights @ self.rows[chosen])


class RadialKernel:
    """exp(-|a - b|²) of some rows. The exponent is 2ab - |a|² - |b|², which is one product of `left` and `right`."""

    def __init__(self, rows: np.ndarray) -> None:
        self.features = rows.shape[1]
        squared_lengths = np.square(rows).sum(axis=1)
        dtype = np.float32 if squared_lengths.max() < SINGLE_PRECISION_REACH else np.float64
        self.left = _left_factor(rows).astype(dtype)
        self.right = np.column_stack([rows, np.ones(len(rows)), squared_lengths]).astype(dtype)

    def of_rows(self, chosen: np.ndarray) -> Self:
        part = copy.copy(self)
        part.left = self.left[chosen]
        part.right = self.right[chosen]
        return part

    def among(self, chosen: np.ndarray) -> np.ndarray:
        return _exponentials(self.left[chosen], self.right[chosen]).astype(np.float64)

    def margins(self, chosen: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Of every row, if only the chosen rows have weights."""
        weights = weights.astype(np.float32)
        return np.concatenate([block @ weights for block in _blocks(self.left, self.right[chosen])])

    def against(self, others: np.ndarray) -> Iterator[np.ndarray]:
        """(others, rows), a few of the others at a time. They may lie anywhere, so this is in double precision."""
        return _blocks(_left_factor(others), self.right.astype(np.float64))


Kernel = LinearKernel | RadialKernel


def _left_factor(rows: np.ndarray) -> np.ndarray:
    return np.column_stack([2 * rows, -np.square(rows).sum(axis=1), -np.ones(len(rows))])


def _blocks(left: np.ndarray, right: np.ndarray) -> Iterator[np.ndarray]:
    step = max(FEWEST_ROWS, BLOCK_VALUES // len(right))
    for start in range(0, len(left), step):
        yield _exponentials(left[start : start + step], right)


def _exponentials(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    values = (left @ right.T).astype(np.float32, copy=False)  # libsvm keeps them in single precision too.
    exponentiate(values)
    return values


def solve(kernel: Kernel, signs: np.ndarray, c: float) -> tuple[np.ndarray, float]:
    """The weight of each of the kernel's rows, and the intercept. A row's sign is 1 or -1, by its class."""
    lowest = np.minimum(0, c * signs)
    highest = np.maximum(0, c * signs)
    weights = np.zeros(len(signs))
    residuals = signs.copy()
    changed = np.empty(0, np.intp)
    size = min(MOST_ROWS, max(FEWEST_ROWS, 2 * kernel.features))
    while True:
        rising = np.where(weights < highest, residuals, -np.inf)
        falling = np.where(weights > lowest, residuals, np.inf)
        gap = rising.max() - falling.min()
        if not gap >= TOLERANCE:
            break
        is_free = (weights > lowest) & (weights < highest)
        working = _working_set(rising, falling, changed[is_free[changed]], size)
        enough = TOLERANCE if len(working) == len(signs) else max(TOLERANCE, GAP_LEFT * gap)
        new_weights = weights[working]
        new_residuals = residuals[working]
        bounds = (lowest[working], highest[working])
        _take_steps(kernel.among(working), *bounds, enough, new_weights, new_residuals, np.empty((4, len(working))))
        changes = new_weights - weights[working]
        changed = working[changes != 0]
        if not len(changed):  # What is left of the gap is lost in rounding.
            break
        if len(working) < len(signs):
            residuals -= kernel.margins(changed, changes[changes != 0])
        weights[working] = new_weights
        residuals[working] = new_residuals
    is_free = (weights > lowest) & (weights < highest)
    intercept = residuals[is_free].mean() if is_free.any() else (rising.max() + falling.min()) / 2
    return weights, float(intercept)


def _working_set(rising: np.ndarray, falling: np.ndarray, unsettled: np.ndarray, size: int) -> np.ndarray:
    """The rows that are furthest from the optimum, and some of the last round's, without which rounds would zigzag."""
    if len(rising) <= size:
        return np.arange(len(rising))
    kept = unsettled[: size // 2]
    each_way = (size - len(kept)) // 2
    to_raise = np.argpartition(-rising, each_way)[:each_way]
    to_lower = np.argpartition(falling, each_way)[:each_way]
    return np.unique(np.concatenate([kept, to_raise, to_lower]))


@compiled
def _take_steps(
    kernel: np.ndarray,
    lowest: np.ndarray,
    highest: np.ndarray,
    enough: float,
    weights: np.ndarray,
    residuals: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Move weight from one row to another, again and again, until the gap is less than `enough`."""
    rows = len(weights)
    diagonal, gains = scratch[0], scratch[1]
    # Added to a residual, these take a row that is at its bound out of the running. They spare the loops a branch.
    rise_bars, fall_bars = scratch[2], scratch[3]
    for i in range(rows):
        diagonal[i] = kernel[i, i]
        rise_bars[i] = 0 if weights[i] < highest[i] else -np.inf
        fall_bars[i] = 0 if weights[i] > lowest[i] else np.inf
    for _ in range(STEPS_PER_ROUND):
        taker = 0
        top = -np.inf
        bottom = np.inf
        for i in range(rows):
            if residuals[i] + rise_bars[i] >= top:
                taker, top = i, residuals[i] + rise_bars[i]
            bottom = min(bottom, residuals[i] + fall_bars[i])
        if not top - bottom >= enough:
            return

        # The giver is the row with which a step would gain most, were there no bounds.
        of_taker = kernel[taker]
        own = diagonal[taker]
        for i in range(rows):
            slope = max(0.0, top - (residuals[i] + fall_bars[i]))
            gains[i] = slope * slope / max(LEAST_CURVATURE, own + diagonal[i] - 2 * of_taker[i])
        giver = 0
        best_gain = 0.0
        for i in range(rows):
            if gains[i] >= best_gain:
                giver, best_gain = i, gains[i]

        room = highest[taker] - weights[taker]
        supply = weights[giver] - lowest[giver]
        step = min(best_gain / (top - residuals[giver]), min(room, supply))
        # A weight that reaches its bound must be exactly on it.
        weights[taker] = highest[taker] if step == room else weights[taker] + step
        weights[giver] = lowest[giver] if step == supply else weights[giver] - step
        for i in (taker, giver):
            rise_bars[i] = 0 if weights[i] < highest[i] else -np.inf
            fall_bars[i] = 0 if weights[i] > lowest[i] else np.inf
        of_giver = kernel[giver]
        for i in range(rows):
            residuals[i] -= step * (of_taker[i] - of_giver[i])
