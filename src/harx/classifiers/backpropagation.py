"""Train a network with one hidden layer of sigmoid units, in single precision.

The loss, the stopping rules and the order of the random draws are those of scikit-learn's MLPClassifier. A step of that
costs about half a millisecond however small the network is, and a paper's tables take millions of steps.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.optimize import minimize
from sklearn.utils import check_random_state

from harx.classifiers.margins import Linear, Perceptron, log_odds
from harx.core.compiled import compiled, inner_unordered
from harx.core.exponential import ONE, cross_entropy, sigmoid

PENALTY = 1e-4  # on half the sum of the squared weights, shared among a batch's rows. Biases go free.
SMALLEST_GRADIENT = 1e-4  # at which L-BFGS stops

# For Adam:
BATCH_ROWS = 200
LEAST_PROGRESS = 1e-3  # Training stops after more than PATIENCE epochs in a row that lower the loss by less.
PATIENCE = 10
BETA_1, BETA_2 = 0.9, 0.999
MEAN_DECAY, SQUARE_DECAY = np.float32(BETA_1), np.float32(BETA_2)
MEAN_SHARE, SQUARE_SHARE = np.float32(1 - BETA_1), np.float32(1 - BETA_2)
EPSILON = np.float32(1e-8)


class Network:
    """All the `weights` in one vector, and the `gradient` that the last call of `loss` found.

    A layer is a view of (inputs + 1, units), whose last row is the biases.
    """

    def __init__(self, features: int, hidden: int, classes: int, rng: np.random.RandomState) -> None:
        self.classes = classes
        outputs = 1 if classes == 2 else classes  # the log odds of the second
        first_hidden = _glorot(features, hidden, rng)
        first_output = _glorot(hidden, outputs, rng)
        self.weights = np.append(first_hidden, first_output).astype(np.float32)
        self.gradient = np.empty_like(self.weights)

        def layers(vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            return vector[: first_hidden.size].reshape(-1, hidden), vector[first_hidden.size :].reshape(-1, outputs)

        self.hidden, self.output = layers(self.weights)
        self.hidden_gradient, self.output_gradient = layers(self.gradient)

    def loss(self, inputs: np.ndarray, codes: np.ndarray) -> float:
        """Of some rows, which end in a 1 for the biases. Other arrays have a column for each row, which is quicker."""
        rows = len(inputs)
        activations = np.empty((len(self.output), rows), np.float32)
        units = activations[:-1]
        np.dot(self.hidden.T, inputs.T, out=units)
        sigmoid(units)
        activations[-1] = 1

        margins = np.zeros((self.classes, rows), np.float32)
        errors = margins[-self.output.shape[1] :]  # Of two classes, the first keeps a margin of 0.
        np.dot(self.output.T, activations, out=errors)
        loss = cross_entropy(margins, codes)

        np.dot(activations, errors.T, out=self.output_gradient)
        unit_errors = np.dot(self.output[:-1], errors)
        _through_sigmoid(unit_errors, units)
        np.dot(inputs.T, unit_errors.T, out=self.hidden_gradient)
        strength = PENALTY / rows
        loss += _penalise(self.hidden, self.hidden_gradient, strength)
        return loss + _penalise(self.output, self.output_gradient, strength)


def _glorot(inputs: int, units: int, rng: np.random.RandomState) -> np.ndarray:
    bound = math.sqrt(2 / (inputs + units))
    return rng.uniform(-bound, bound, (inputs + 1, units))


@dataclass
class Training:
    """MLP's parameters, with its defaults filled in."""

    hidden: int
    solver: Literal["adam", "lbfgs"]
    epochs: int
    learning_rate: float
    random_state: Any

    def fit(self, X: np.ndarray, codes: np.ndarray) -> Perceptron:
        rng = check_random_state(self.random_state)
        network = Network(X.shape[1], self.hidden, int(codes.max()) + 1, rng)
        inputs = np.ones((len(X), X.shape[1] + 1), np.float32)
        inputs[:, :-1] = X
        if self.solver == "adam":
            self._by_adam(network, inputs, codes, rng)
        else:
            self._by_lbfgs(network, inputs, codes)
        if not (np.isfinite(network.weights).all() and np.isfinite(network.gradient).all()):
            raise ValueError("mlp's weights overflowed. Scale its inputs, or lower learning_rate.")
        hidden, output = network.hidden, network.output
        return Perceptron(Linear(hidden[:-1], hidden[-1]), log_odds(output[:-1], output[-1]))

    def _by_adam(self, network: Network, inputs: np.ndarray, codes: np.ndarray, rng: np.random.RandomState) -> None:
        means, squares = np.zeros((2, len(network.weights)), np.float32)
        order = np.arange(len(inputs))
        steps = 0
        lowest_loss = math.inf
        idle_epochs = 0
        for _ in range(self.epochs):
            rng.shuffle(order)
            loss = 0.0
            for start in range(0, len(order), BATCH_ROWS):
                batch = order[start : start + BATCH_ROWS]
                loss += network.loss(inputs.take(batch, axis=0), codes.take(batch)) * len(batch) / len(order)
                steps += 1
                _adam_step(network.weights, network.gradient, means, squares, float(self.learning_rate), steps)
            idle_epochs = idle_epochs + 1 if loss > lowest_loss - LEAST_PROGRESS else 0
            lowest_loss = min(lowest_loss, loss)
            if idle_epochs > PATIENCE:
                return

    def _by_lbfgs(self, network: Network, inputs: np.ndarray, codes: np.ndarray) -> None:
        def loss_and_gradient(weights: np.ndarray) -> tuple[float, np.ndarray]:
            network.weights[:] = weights
            return network.loss(inputs, codes), network.gradient.astype(np.float64)

        options = {"maxiter": self.epochs, "gtol": SMALLEST_GRADIENT}
        first = network.weights.astype(np.float64)
        network.weights[:] = minimize(loss_and_gradient, first, method="L-BFGS-B", jac=True, options=options).x


@compiled
def _through_sigmoid(errors: np.ndarray, activations: np.ndarray) -> None:
    """Multiply each error by its unit's slope."""
    for unit in range(errors.shape[0]):
        for row in range(errors.shape[1]):
            errors[unit, row] *= activations[unit, row] * (ONE - activations[unit, row])


@compiled
def _penalise(layer: np.ndarray, gradient: np.ndarray, strength: float) -> float:
    """The layer's penalty, whose gradient is added to the one given."""
    squares = 0.0
    for i in range(len(layer) - 1):
        squares += float(_add_multiple(gradient[i], layer[i], np.float32(strength)))
    return strength * squares / 2


@inner_unordered
def _add_multiple(total: np.ndarray, vector: np.ndarray, multiple: np.float32) -> np.float32:
    """Returns the vector's squared length."""
    squares = np.float32(0)
    for i in range(len(vector)):
        total[i] += multiple * vector[i]
        squares += vector[i] * vector[i]
    return squares


@compiled
def _adam_step(
    weights: np.ndarray, gradient: np.ndarray, means: np.ndarray, squares: np.ndarray, learning_rate: float, steps: int
) -> None:
    """Kingma and Ba (2015). `means` and `squares` are the gradient's running averages, which start from zero."""
    size = np.float32(learning_rate * math.sqrt(1 - BETA_2 ** float(steps)) / (1 - BETA_1 ** float(steps)))
    for i in range(len(weights)):
        means[i] = MEAN_DECAY * means[i] + MEAN_SHARE * gradient[i]
        squares[i] = SQUARE_DECAY * squares[i] + SQUARE_SHARE * gradient[i] * gradient[i]
        weights[i] -= size * means[i] / (math.sqrt(squares[i]) + EPSILON)
