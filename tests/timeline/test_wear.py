import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harx.core.channels import axes
from harx.timeline import wear

IN_G = axes("acc", "acc", "wrist", "g")


def marks(samples, channels=IN_G, span=4, piece=None, live=False):
    starts = np.arange(0, len(samples), 10)
    piece = np.zeros(len(starts)) if piece is None else np.array(piece)
    summaries = wear.summarise(samples, starts, 10, *wear.accelerometers(channels))
    return wear.in_still_span(summaries, piece, span, live).tolist()


@given(st.integers(0, 10**6), st.integers(1, 6), st.booleans())
def test_the_rule_applied_to_the_samples_themselves(seed, span, live):
    rng = np.random.default_rng(seed)
    noise = rng.choice([0.002, 0.012, 0.016, 0.3], (4, 3), p=[0.5, 0.2, 0.2, 0.1]).repeat(50, axis=0)
    samples = [0, 0, 1] + noise * rng.normal(size=(200, 3))
    expected = np.zeros(20, bool)
    for first in range(20 - span + 1):
        own = samples[10 * first : 10 * (first + span)]
        if ((own.std(axis=0) < 0.013) & (np.ptp(own, axis=0) < 0.15)).sum() >= 2:
            expected[first + span - 1 if live else first : first + span] = True
    assert marks(samples, span=span, live=live) == expected.tolist()


@pytest.mark.parametrize(("unit", "still"), [("g", False), ("m/s^2", True), ("mg", True)])
def test_the_limits_are_in_g(unit, still):
    samples = np.random.default_rng(0).normal(0, 0.05, (40, 3))
    assert marks(samples, axes("acc", "acc", "", unit)) == [still] * 4


def test_a_sleeper_who_twitches_is_there():
    """The deviation stays under 13 mg, but the range does not stay under 150 mg."""
    samples = np.zeros((4000, 3))
    samples[::1000] = 0.3
    assert samples.std(axis=0).max() < 0.013
    assert not any(marks(samples, span=200))


def test_stillness_does_not_add_up_across_a_gap():
    assert marks(np.zeros((70, 3)), piece=[0, 0, 0, 1, 1, 1, 1]) == [False] * 3 + [True] * 4


def test_a_person_is_there_if_any_device_moves():
    samples = np.c_[np.zeros((40, 3)), np.random.default_rng(0).normal(size=(40, 3))]
    assert not any(marks(samples, (*IN_G, *axes("ankle_acc", "acc", "ankle", "g"))))
    assert all(marks(samples, (*IN_G, *axes("gyro", "gyro", "wrist", "rad/s"))))
