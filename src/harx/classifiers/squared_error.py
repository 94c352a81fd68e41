"""A network whose softmax outputs are trained by their squared error, which scikit-learn does not offer.

While it trains, each input has its mean taken off and each sigmoid a half, which the biases make up for afterwards.
Without this, one early step can push a class's output so near zero that the squared error never brings it back.
"""

import numpy as np
from scipy.optimize import minimize
from sklearn.utils import check_random_state

from harx.classifiers.plain import Linear, Perceptron

MIN_EXPONENT = -40  # Far smaller probabilities give subnormal products in single precision, which are slow.


def train(X: np.ndarray, codes: np.ndarray, hidden: int, steps: int, seed: int | None) -> Perceptron:
    """One hidden layer of sigmoid units, after at most this many steps of L-BFGS on all the rows."""
    targets = np.eye(codes.max() + 1, dtype=X.dtype)[codes]
    rng = check_random_state(seed)
    first = []
    for inputs, outputs in ((X.shape[1], hidden), (hidden, targets.shape[1])):
        bound = np.sqrt(2 / (inputs + outputs))  # as scikit-learn starts a sigmoid network
        first.append(rng.uniform(-bound, bound, (inputs + 1) * outputs))
    means = X.mean(axis=0)
    arguments = (X - means, targets, hidden)
    best = minimize(error_and_gradient, np.concatenate(first), arguments, "L-BFGS-B", True, options={"maxiter": steps})
    inner, outer = layers(best.x.astype(X.dtype), X.shape[1], hidden)
    return Perceptron(
        Linear(inner.weights, inner.intercept - means @ inner.weights),
        Linear(outer.weights, outer.intercept - outer.weights.sum(axis=0) / 2),
    )


def layers(weights: np.ndarray, features: int, hidden: int) -> list[Linear]:
    """The two layers of one vector, which holds each as a matrix whose last row is the biases."""
    first, second = np.split(weights, [(features + 1) * hidden])
    matrices = first.reshape(features + 1, hidden), second.reshape(hidden + 1, -1)
    return [Linear(matrix[:-1], matrix[-1]) for matrix in matrices]


def error_and_gradient(
    weights: np.ndarray, X: np.ndarray, targets: np.ndarray, hidden: int
) -> tuple[float, np.ndarray]:
    """The squared error, summed over the classes and averaged over the rows, and its gradient by back-propagation."""
    hidden_layer, output_layer = layers(weights.astype(X.dtype), X.shape[1], hidden)
    activations = np.tanh(hidden_layer.decision_function(X) / 2) / 2  # the sigmoid less a half
    logits = output_layer.decision_function(activations)
    exponentials = np.exp((logits - logits.max(axis=1, keepdims=True)).clip(min=MIN_EXPONENT))
    outputs = exponentials / exponentials.sum(axis=1, keepdims=True)
    misses = outputs - targets

    by_output = 2 * misses / len(X)
    by_logit = outputs * (by_output - (by_output * outputs).sum(axis=1, keepdims=True))
    by_hidden_sum = (by_logit @ output_layer.weights.T) * (0.25 - np.square(activations))
    parts = (X.T @ by_hidden_sum, by_hidden_sum.sum(axis=0), activations.T @ by_logit, by_logit.sum(axis=0))
    error = np.square(misses).sum(dtype=np.float64) / len(X)
    return float(error), np.concatenate([part.ravel() for part in parts], dtype=np.float64)
