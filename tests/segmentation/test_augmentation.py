from dataclasses import replace

import numpy as np
import pytest
from helpers import load

from harx import run
from harx.chain.learn import Learner
from harx.chain.matrix import extract
from harx.chain.prepare import Preparer
from harx.core.channels import Channel
from harx.engine import workers
from harx.segmentation.augmentation import Perturb
from harx.spec.load import load as load_spec

NAMES = [f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz"]
X = np.random.default_rng(0).normal(size=(4, 6, 150)) + np.array([0, 0, 3, 0, 0, 0])[:, None]


def test_perturb_turns_a_positions_sensors_together_and_ignores_the_batch():
    perturb = Perturb(stretch=0, channels=[Channel.named(name) for name in NAMES])
    turned = perturb.apply(X, 0)
    assert not np.allclose(turned, X)
    np.testing.assert_allclose(
        (turned[:, :3] * turned[:, 3:]).sum(axis=1), (X[:, :3] * X[:, 3:]).sum(axis=1), atol=1e-9
    )
    np.testing.assert_array_equal(perturb.apply(X[2:], 0), turned[2:])


def test_copies_of_test_windows_are_never_trained_on(spec):
    # An exact copy on the training side would give the nearest neighbour every shuffled label.
    changes = {"augment": {"name": "perturb", "rotation": 0, "stretch": 0}, "shuffle_labels": True}
    assert all(score["accuracy"] < 30 for score in run(spec, set=changes, tables=["main"]).scores)


def perturbed_windows(spec, recordings, preprocess="none"):
    """The copies that training would get of these recordings' windows."""
    changes = {"dataset": "memory", "features": "raw", "augment": "perturb", "preprocess": preprocess}
    experiment = load_spec(spec, list(changes.items()), only=["main"]).base
    with workers.start(1, None) as started:
        segments = Preparer(recordings).segments(experiment)
        matrix = Learner(started).matrix(experiment, segments)
        extract([matrix], started)
    return matrix.load(copies=True)[len(segments) :]


@pytest.mark.parametrize(
    ("computed", "preprocess", "same_draws"),
    [
        (True, "none", True),
        (False, "gravity", True),
        (False, {"name": "resample", "rate": "40"}, True),
        (False, {"name": "resample", "rate": "50"}, False),  # It changes no value.
        (False, "none", False),
    ],
)
def test_the_last_bits_of_computed_samples_change_no_draw(spec, computed, preprocess, same_draws):
    here = [replace(each, computed=computed) for each in load("simulated", people=2, seconds=4)]
    elsewhere = [replace(each, samples=np.nextafter(each.samples, 9)) for each in here]
    first, second = (perturbed_windows(spec, data, preprocess) for data in (here, elsewhere))
    assert np.allclose(first, second) == same_draws


def test_each_computed_window_has_draws_of_its_own_whoever_else_is_there(spec):
    still = [replace(each, samples=np.ones_like(each.samples)) for each in load("simulated", people=2, seconds=4)]
    copies = perturbed_windows(spec, still)
    assert len(np.unique(copies, axis=0)) == len(copies)
    np.testing.assert_array_equal(perturbed_windows(spec, still[2:]), copies[len(copies) // 2 :])
