"""The exponential and the functions made of it, in place on C-contiguous arrays in single precision.

Training spends much of its time in these. NumPy's take several times as long, on a processor without AVX-512, and
need a pass over the array for each step of a formula. The relative error is below 1e-5, and below 1e-6 from -8 to 8.
"""

import math
from typing import Any

import numpy as np

from harx.core.compiled import compiled, inner_unordered

# In the kernels a Python number would turn single precision into double.
HALF, ONE, TWO = np.float32(0.5), np.float32(1), np.float32(2)
LOG_2 = np.float32(math.log(2))
INVERSE_LOG_2 = np.float32(1 / math.log(2))
TAYLOR = tuple(np.float32(1 / math.factorial(power)) for power in range(7))
EXPONENT_BIAS, MANTISSA_BITS = 127, 23  # of a number in single precision
# Arguments are held within this. Far smaller results give subnormal products, which are slow.
LIMIT = np.float32(40)
MOST_LOSS = -math.log(np.finfo(np.float32).eps)  # of one row


@inner_unordered
def _exp(x: Any) -> Any:
    """exp(x) is 2 to a whole power, which is written straight into a number's bits, times the exp of what is left."""
    x = min(LIMIT, max(-LIMIT, x))
    power = np.floor(x * INVERSE_LOG_2 + HALF)
    rest = x - power * LOG_2
    series = TAYLOR[4] + rest * (TAYLOR[5] + rest * TAYLOR[6])
    series = ONE + rest * (ONE + rest * (TAYLOR[2] + rest * (TAYLOR[3] + rest * series)))
    bits = np.int32((np.int32(power) + EXPONENT_BIAS) << MANTISSA_BITS)
    return series * bits.view(np.float32)


@compiled
def exponentiate(values: np.ndarray) -> None:
    """Replace each value of a matrix by its exponential."""
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            values[i, j] = _exp(values[i, j])


@compiled
def sigmoid(values: np.ndarray) -> None:
    """Replace each value of a matrix by 1 / (1 + exp(-value))."""
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            values[i, j] = ONE / (ONE + _exp(-values[i, j]))


@compiled
def tanh(values: np.ndarray) -> None:
    """Replace each value of a matrix by its hyperbolic tangent. Near zero, only the absolute error is small."""
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):
            values[i, j] = ONE - TWO / (ONE + _exp(TWO * values[i, j]))


def cross_entropy(margins: np.ndarray, codes: np.ndarray) -> float:
    """The mean loss of the softmax of (classes, rows). The margins are replaced by that loss's derivatives by them."""
    return _cross_entropy(margins, codes, np.empty(len(codes), np.float32))


@compiled
def _cross_entropy(margins: np.ndarray, codes: np.ndarray, by_row: np.ndarray) -> float:
    """`by_row` is work space: first for each row's highest margin, and then for its total."""
    classes, rows = margins.shape
    for row in range(rows):
        by_row[row] = margins[0, row]
    for k in range(classes):
        for row in range(rows):
            by_row[row] = max(by_row[row], margins[k, row])
    for k in range(classes):
        for row in range(rows):
            margins[k, row] = _exp(margins[k, row] - by_row[row])
    for row in range(rows):
        by_row[row] = 0
    for k in range(classes):
        for row in range(rows):
            by_row[row] += margins[k, row]

    loss = 0.0
    for row in range(rows):
        loss += min(MOST_LOSS, math.log(by_row[row] / margins[codes[row], row]))
        margins[codes[row], row] -= by_row[row]
    for k in range(classes):
        for row in range(rows):
            margins[k, row] /= by_row[row] * np.float32(rows)
    return loss / rows
