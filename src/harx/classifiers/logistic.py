"""Multinomial logistic regression on a wide matrix in single precision, with scikit-learn's loss and solver."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from harx.core import narrow

SMALLEST_GRADIENT = 1e-4


def fit(
    X: np.ndarray, codes: np.ndarray, class_weights: np.ndarray, c: float, iterations: int
) -> tuple[np.ndarray, np.ndarray]:
    """The weights as (outputs, features), and the intercepts. Two classes have one output: the second's log odds."""
    classes = len(class_weights)
    outputs = 1 if classes == 2 else classes
    rows = np.arange(len(X))
    total_weight = class_weights[codes].sum()
    shares = class_weights[codes] / total_weight
    strength = 1 / (c * total_weight)
    weights, gradient = (narrow.zeros(X.shape[1], outputs) for _ in range(2))
    by_row = narrow.zeros(len(X), outputs)  # the products with the weights, and then the errors

    def loss_and_gradient(vector: np.ndarray) -> tuple[float, np.ndarray]:
        layer = vector.reshape(-1, outputs)
        weights[:, :outputs] = layer[:-1]
        narrow.multiply(X, rows, weights, by_row)
        margins = np.zeros((len(X), classes))
        margins[:, -outputs:] = by_row[:, :outputs] + layer[-1]
        logarithms = log_softmax(margins, axis=1)
        loss = -shares @ logarithms[rows, codes] + strength * np.square(layer[:-1]).sum() / 2

        errors = np.exp(logarithms)
        errors[rows, codes] -= 1
        errors = errors[:, -outputs:] * shares[:, None]
        by_row[:, :outputs] = errors
        gradient[:] = 0
        narrow.add_transposed_product(X, rows, by_row, gradient)
        return loss, np.append(gradient[:, :outputs] + strength * layer[:-1], errors.sum(axis=0))

    first = np.zeros((X.shape[1] + 1) * outputs)
    options = {"maxiter": iterations, "gtol": SMALLEST_GRADIENT}
    layer = minimize(loss_and_gradient, first, method="L-BFGS-B", jac=True, options=options).x.reshape(-1, outputs)
    return layer[:-1].T.astype(np.float32), layer[-1].astype(np.float32)
