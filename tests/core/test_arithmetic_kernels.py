import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, softmax
from sklearn.metrics import log_loss

from harx.core import exponential, lanes, narrow


@pytest.mark.parametrize(("kernel", "exact"), [(exponential.exponentiate, np.exp), (exponential.sigmoid, expit)])
@pytest.mark.parametrize(("reach", "error"), [(8, 1e-6), (40, 1e-5)])
def test_the_exponentials_are_as_close_as_is_stated(kernel, exact, reach, error):
    values = np.linspace(-reach, reach, 100_003, dtype=np.float32)[None]
    expected = exact(values.astype(float))
    kernel(values)
    np.testing.assert_allclose(values, expected, rtol=error)


def test_tanh():
    values = np.linspace(-60, 60, 100_003, dtype=np.float32)[None]
    expected = np.tanh(values.astype(float))
    exponential.tanh(values)
    np.testing.assert_allclose(values, expected, atol=5e-7)


def test_a_sigmoid_of_anything_lies_from_0_to_1():
    values = np.float32([[-np.inf, -1e30, 1e30, np.inf]])
    exponential.sigmoid(values)
    np.testing.assert_allclose(values, [[0, 0, 1, 1]], atol=1e-15)


def test_cross_entropy_and_its_derivatives():
    rng = np.random.default_rng(0)
    margins, codes = rng.normal(100, 2, (5, 37)).astype(np.float32), np.arange(37) % 5
    probabilities = softmax(margins.astype(float), axis=0)
    assert exponential.cross_entropy(margins, codes) == pytest.approx(log_loss(codes, probabilities.T), rel=1e-5)
    np.testing.assert_allclose(margins, (probabilities - np.eye(5)[:, codes]) / 37, atol=1e-7)


@given(st.integers(1, 11), st.integers(1, 20), st.integers(1, 40))
def test_narrow_products_are_numpys(count, features, classes):
    rng = np.random.default_rng(count)
    X, rows = rng.normal(size=(9, features)).astype(np.float32), rng.integers(9, size=count)
    weights, margins = narrow.zeros(features, classes), narrow.zeros(count, classes)
    weights[:, :classes] = rng.normal(size=(features, classes))
    narrow.multiply(X, rows, weights, margins)
    np.testing.assert_allclose(margins, X[rows] @ weights, atol=1e-4)
    expected = weights + X[rows].T @ margins
    narrow.add_transposed_product(X, rows, margins, weights)
    np.testing.assert_allclose(weights, expected, atol=1e-3)


def test_rows_of_lanes_start_on_a_cache_line():
    assert {lanes.empty(size, 3).ctypes.data % 64 for size in range(1, 50)} == {0}
