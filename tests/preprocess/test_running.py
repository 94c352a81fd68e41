"""Every preprocessor gives a stream what it gives a whole recording, and looks no further ahead than it says."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import recording
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from harx.preprocess import scaling
from harx.preprocess.gravity import Gravity
from harx.preprocess.resample import Resample
from harx.spec.experiment import make_step
from harx.spec.registry import components

SETTINGS = {
    "gaussian": [{}, {"sigma": 3.3}],
    "gravity": [{"cutoff": 3}, {"causal": True}],
    "median": [{"width": 9}],
    "resample": [{"rate": rate} for rate in (50, 20, 33.3, 120)],
    "silence": [{"silenced": "acc"}],
    "upright": [{"seconds": 0.5}],
}
STEPS = [{"name": name} | own for name in components("preprocess") for own in SETTINGS.get(name, [{}])]


def noise(seed, rows):
    return recording(np.random.default_rng(seed).normal([0, 0, 1], 0.3, (rows, 3)))


@pytest.mark.parametrize("step", STEPS, ids=str)
@given(seed=st.integers(0, 999), sizes=st.lists(st.integers(1, 200), min_size=1, max_size=12))
def test_blocks_of_any_size_give_the_samples_of_the_whole(step, seed, sizes):
    preprocessor = make_step("preprocess", step).build()
    whole = noise(seed, sum(sizes))
    running = preprocessor.start(whole)
    blocks = [out for block in np.split(whole.samples, np.cumsum(sizes)[:-1]) for out in running.push(block)]
    blocks += running.close()
    np.testing.assert_allclose(np.vstack(blocks), preprocessor.apply(whole).samples, rtol=0, atol=1e-9)


@pytest.mark.parametrize("step", STEPS, ids=str)
def test_a_step_gives_each_sample_when_it_says(step):
    preprocessor = make_step("preprocess", step).build()
    whole = noise(0, 400)
    changed = preprocessor.apply(whole)
    ahead = preprocessor.look_ahead(whole.rate)
    if ahead is None:  # Then the last sample must be able to move an early one.
        jolted = replace(whole, samples=np.vstack([whole.samples[:-1], [1e30] * 3]))
        assert not np.allclose(preprocessor.apply(jolted).samples[:300], changed.samples[:300])
    else:
        (early,) = preprocessor.start(whole).push(whole.samples[:300])
        assert len(early) == int((299 - ahead) * changed.rate / whole.rate) + 1


def test_causal_gravity_is_the_butterworth_filter_run_forward_from_rest():
    whole = noise(0, 500)
    first = whole.samples[0]
    expected = signal.lfilter(*signal.butter(3, 0.3, fs=50), whole.samples - first, axis=0) + first
    _, body, gravity = np.hsplit(Gravity(causal=True).apply(whole).samples, 3)
    np.testing.assert_allclose(gravity, expected, atol=1e-9)
    np.testing.assert_allclose(body + gravity, whole.samples)


def test_resampling_takes_nothing_from_the_far_future():
    whole = noise(0, 1000)
    shifted = replace(whole, samples=whole.samples + 100 * (np.arange(1000) > 900)[:, None])
    early, also_early = (Resample(30).apply(each).samples[:500] for each in (whole, shifted))
    np.testing.assert_array_equal(early, also_early)


def test_min_max_may_keep_its_samples_on_disk(monkeypatch):
    monkeypatch.setattr(scaling, "MOST_BYTES_IN_MEMORY", 100)
    monkeypatch.setattr(scaling, "BLOCK_ROWS", 2)
    running = scaling.MinMax().start(noise(0, 1))
    for level in (4, 2, 10, 6, 2):
        assert running.push(np.full((1, 3), level)) == []
    assert np.vstack(list(running.close()))[:, 0].tolist() == [0.25, 0, 1, 0.5, 0]
