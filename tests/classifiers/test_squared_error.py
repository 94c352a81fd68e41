"""The network that is trained by the squared error of its softmax outputs."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.special import expit, softmax
from sklearn.datasets import load_digits

from harx import InputError
from harx.classifiers import MLP, squared_error


def test_the_error_is_that_of_a_sigmoid_network_and_its_gradient_is_the_slope():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(20, 4))
    targets = np.eye(3)[rng.integers(3, size=20)]
    weights = rng.normal(size=5 * 6 + 7 * 3)

    def error(weights):
        first, second = weights[:30].reshape(5, 6), weights[30:].reshape(7, 3)
        hidden = expit(X @ first[:-1] + first[-1]) - 0.5
        return np.square(softmax(hidden @ second[:-1] + second[-1], axis=1) - targets).sum() / len(X)

    found, gradient = squared_error.error_and_gradient(weights, X, targets, hidden=6)
    assert found == pytest.approx(error(weights))
    assert gradient == pytest.approx(approx_fprime(weights, error), abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_it_learns_every_class(seed):
    X, y = load_digits(return_X_y=True)
    network = MLP(hidden=90, solver="lbfgs", epochs=60, loss="squared_error", random_state=seed).fit(X[:400], y[:400])
    is_right = network.predict(X[:400]) == y[:400]
    assert min(is_right[y[:400] == digit].mean() for digit in range(10)) > 0.9


def test_it_needs_lbfgs():
    with pytest.raises(InputError, match="Set solver: lbfgs"):
        MLP(loss="squared_error").fit([[0], [1]], ["a", "b"])
