"""The hidden Markov model against a sum over every path, and the vote against a count by hand."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harx.timeline import smoothing
from harx.timeline.smoothing import Markov, assume_markov, learn_markov, vote


def random_case(seed, windows=6, states=3):
    rng = np.random.default_rng(seed)
    model = Markov(rng.dirichlet(np.ones(states), states), np.asarray(rng.uniform(0.2, 2)), rng.normal(size=states))
    return model, rng.dirichlet(np.ones(states), windows)


def by_every_path(model, probabilities):
    likelihoods = ((probabilities + smoothing._DOUBT) * np.exp(model.offsets)) ** model.slope
    windows, states = probabilities.shape
    totals = np.zeros_like(probabilities)
    for path in product(range(states), repeat=windows):
        weight = likelihoods[range(windows), path].prod() * model.transitions[path[:-1], path[1:]].prod()
        totals[range(windows), path] += weight
    return totals / totals.sum(axis=1, keepdims=True)


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_each_piece_gets_the_sum_over_its_own_paths(seed, cut):
    model, probabilities = random_case(seed)
    expected = np.vstack([by_every_path(model, part) for part in np.split(probabilities, [cut])])
    np.testing.assert_allclose(model.posterior(probabilities, np.arange(6) >= cut, lag=None), expected)


@given(st.integers(0, 10**6), st.integers(0, 6), st.integers(1, 6))
def test_a_lag_gives_the_answer_if_the_piece_ended_so_many_windows_later(seed, lag, cut):
    model, probabilities = random_case(seed, windows=6, states=2)
    pieces = np.split(probabilities, [cut])
    expected = [by_every_path(model, piece[: t + lag + 1])[t] for piece in pieces for t in range(len(piece))]
    np.testing.assert_allclose(model.posterior(probabilities, np.arange(6) >= cut, lag), expected)


def noisy_chain(transitions, windows, rng):
    true = np.zeros(windows, int)
    for t in range(1, windows):
        true[t] = rng.choice(len(transitions), p=transitions[true[t - 1]])
    scores = np.exp(1.5 * (1.5 * np.eye(len(transitions))[true] + rng.normal(size=(windows, len(transitions)))))
    return true, scores / scores.sum(axis=1, keepdims=True)


def test_planted_transitions_are_found_and_help():
    planted = np.array([[0.95, 0.05, 0], [0, 0.9, 0.1], [0.03, 0, 0.97]])
    rng = np.random.default_rng(0)
    true, probabilities = noisy_chain(planted, 8000, rng)
    model = learn_markov(probabilities, true, np.zeros(8000), step=1.5, length=3, lag=None)
    np.testing.assert_allclose(model.transitions, planted, atol=0.02)
    assert model.transitions.min() > 0
    assert model.slope == pytest.approx(1, abs=0.1)  # The noise is independent, and the probabilities are exact.
    true, probabilities = noisy_chain(planted, 2000, rng)
    smoothed = model.posterior(probabilities, np.zeros(2000), lag=None)
    assert (probabilities.argmax(axis=1) == true).mean() < 0.8
    assert (smoothed.argmax(axis=1) == true).mean() > 0.92


def test_bouts_that_are_wholly_mistaken_do_not_teach_it_to_smooth_real_ones_away():
    rng = np.random.default_rng(0)
    bouts = np.cumsum(rng.integers(1, 6, 90)) % 6
    seen = np.where(rng.random(90) < 0.3, rng.integers(0, 6, 90), bouts).repeat(10)
    probabilities = 0.994 * np.eye(6)[seen] + 0.001
    model = learn_markov(probabilities, bouts.repeat(10), np.zeros(900), step=1.5, length=3, lag=None)
    smoothed = model.posterior(probabilities, np.zeros(900), lag=None).argmax(axis=1)
    assert (smoothed == bouts.repeat(10)).mean() >= (seen == bouts.repeat(10)).mean() - 0.01


def test_no_transition_is_learned_from_one_piece_into_the_next():
    true = np.tile(np.repeat([0, 1], 50), 20)
    model = learn_markov(np.eye(2)[true], true, np.arange(2000) // 50, step=1.5, length=3, lag=None)
    assert model.transitions[0, 1] < 0.001  # Across the pieces it would be 0.02.


def test_without_transitions_a_flicker_goes_and_a_real_change_stays():
    true = np.repeat([0, 1], 100)
    model = assume_markov(0.8 * np.eye(2)[true] + 0.1, true, step=1.5, length=3)
    seen = np.repeat([0, 1, 0, 1], [20, 1, 20, 10])
    smoothed = model.posterior(0.6 * np.eye(2)[seen] + 0.2, np.zeros(51), lag=None)
    assert smoothed.argmax(axis=1).tolist() == [0] * 41 + [1] * 10


@pytest.mark.parametrize(
    ("seen", "piece", "live", "expected"),
    [
        ([0, 1, 0, 0, 1, 1, 1], [0, 0, 0, 0, 0, 0, 0], False, [0, 0, 0, 0, 1, 1, 1]),
        ([0, 0, 0, 1, 1, 0, 1], [0, 0, 0, 0, 0, 0, 0], True, [0, 0, 0, 0, 1, 1, 1]),
        ([0, 0, 1, 0, 1, 1, 1], [0, 0, 1, 2, 2, 2, 2], False, [0, 0, 1, 0, 1, 1, 1]),
    ],
)
def test_a_vote_of_three(seen, piece, live, expected):
    assert vote(np.eye(2)[seen], np.array(piece), step=3, lag=0 if live else None).argmax(axis=1).tolist() == expected
