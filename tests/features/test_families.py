"""What holds for every family."""

import numpy as np
import pytest
from sklearn.base import clone

import harx.features
from harx.core import docstrings
from harx.core.component import parameters
from harx.spec.registry import components

NAMES = [f"{sensor}_{axis}" for sensor in ("acc", "body_acc", "gravity") for axis in "xyz"]
rng = np.random.default_rng(0)
SIGNALS = {
    "noise": rng.normal(size=(3, 9, 64)),
    "zero": np.zeros((2, 9, 64)),
    "flat": np.full((2, 9, 64), 0.1),
    "ramp": np.tile(np.arange(64.0), (2, 9, 1)),
    "steps": rng.integers(2, size=(2, 9, 64)),
    "tiny": rng.normal(size=(2, 9, 64)) * 1e-30,
    "huge": rng.normal(size=(2, 9, 64)) * 1e30,
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", components("features"))
def test_finite_named_columns_whatever_the_values(name):
    family = clone(components("features")[name](channels=NAMES)).fit(SIGNALS["noise"])
    names = family.get_feature_names_out()
    assert len(set(names)) == len(names)
    for kind, X in SIGNALS.items():
        before, matrix = X.copy(), family.transform(X)
        assert matrix.shape == (len(X), len(names)), kind
        assert np.isfinite(matrix).all(), kind
        assert (before == X).all()


# These take a product in BLAS over a whole batch, and BLAS sums in another order for a row that is alone or left over.
ROUNDED_BY_BATCH = {"rhythm", "delta", "shifted_delta", "vibration"}


@pytest.mark.parametrize("samples", [37, 300])
@pytest.mark.parametrize("name", components("features"))
def test_a_window_does_not_depend_on_its_batch(name, samples):
    family = components("features")[name](channels=NAMES)
    X = np.random.default_rng(samples).normal(size=(45, len(NAMES), samples))
    whole = family.transform(X)
    in_parts = np.vstack([family.transform(batch) for batch in np.split(X, [1, 2, 4, 7, 20, 44])])
    np.testing.assert_allclose(in_parts, whole, rtol=0, atol=1e-13 if name in ROUNDED_BY_BATCH else 0)


@pytest.mark.parametrize("name", components("features"))
def test_the_stated_minimum_length_works(name):
    family = components("features")[name](channels=NAMES)
    shortest = family._shortest()[0]
    assert np.isfinite(family.transform(SIGNALS["noise"][..., :shortest])).all()
    with pytest.raises(ValueError, match=f"{name}.* needs at least {shortest} samples"):
        family.transform(SIGNALS["noise"][..., : shortest - 1])


@pytest.mark.parametrize("name", ["glcm", "envelope_spectrum", "hilbert_huang"])
def test_a_view_gives_curves_to_draw(name):
    curves = components("features")[name]().view(SIGNALS["noise"][0, 0])
    assert curves
    assert all(curve.ndim == 1 and np.isfinite(curve).all() for curve in curves.values())


@pytest.mark.parametrize("name", harx.features.__all__)
def test_a_public_family_is_fully_documented(name):
    family = getattr(harx.features, name)
    assert "Example" in docstrings.parse(family).sections
    assert [key for key, parameter in parameters(family).items() if not parameter.description] == []
