"""The two products that train a linear model: many features, few classes, single precision.

BLAS first copies the wide matrix into a layout of its own, which for so few classes takes as long as the arithmetic.
These read the chosen rows where they lie, four at a time. The narrow matrices come from `zeros`.
"""

import numpy as np

from harx.core import lanes
from harx.core.compiled import compiled
from harx.core.lanes import LANES, load, repeated, store


def zeros(length: int, classes: int) -> np.ndarray:
    """A matrix of this length with a column for each class, and then spare ones to fill whole lanes."""
    groups = -(-classes // LANES)
    return lanes.aligned(np.zeros((length, groups, LANES))).reshape(length, -1)


@compiled
def multiply(X: np.ndarray, rows: np.ndarray, weights: np.ndarray, margins: np.ndarray) -> None:
    """margins = X[rows] @ weights."""
    last = len(rows) - 1
    for lane in range(0, weights.shape[1], LANES):
        for a in range(0, len(rows), 4):
            b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
            row_a, row_b, row_c, row_d = X[rows[a]], X[rows[b]], X[rows[c]], X[rows[d]]
            sum_a = sum_b = sum_c = sum_d = repeated(np.float32(0))
            for feature in range(X.shape[1]):
                weight = load(weights[feature, lane:])
                sum_a = sum_a + weight * repeated(row_a[feature])
                sum_b = sum_b + weight * repeated(row_b[feature])
                sum_c = sum_c + weight * repeated(row_c[feature])
                sum_d = sum_d + weight * repeated(row_d[feature])
            store(margins[a, lane:], sum_a)
            store(margins[b, lane:], sum_b)
            store(margins[c, lane:], sum_c)
            store(margins[d, lane:], sum_d)


@compiled
def add_transposed_product(X: np.ndarray, rows: np.ndarray, errors: np.ndarray, total: np.ndarray) -> None:
    """total += X[rows].T @ errors."""
    last = len(rows) - 1
    for lane in range(0, total.shape[1], LANES):
        for a in range(0, len(rows), 4):
            b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
            row_a, row_b, row_c, row_d = X[rows[a]], X[rows[b]], X[rows[c]], X[rows[d]]
            # Where the rows run out, the last is repeated and counts for nothing.
            error_a = load(errors[a, lane:])
            error_b = load(errors[b, lane:]) * repeated(np.float32(b > a))
            error_c = load(errors[c, lane:]) * repeated(np.float32(c > b))
            error_d = load(errors[d, lane:]) * repeated(np.float32(d > c))
            for feature in range(X.shape[1]):
                first_two = error_a * repeated(row_a[feature]) + error_b * repeated(row_b[feature])
                last_two = error_c * repeated(row_c[feature]) + error_d * repeated(row_d[feature])
                store(total[feature, lane:], load(total[feature, lane:]) + first_two + last_two)
