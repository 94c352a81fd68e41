from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal

from harx.core.overlap import OverlapSave
from harx.core.resampling import Resampler

SIGNAL = np.random.default_rng(0).normal(size=(300, 2))
CUTS = st.lists(st.integers(0, len(SIGNAL)), max_size=12).map(sorted)
FACTORS = st.sampled_from([Fraction(1, 2), Fraction(2, 5), Fraction(3), Fraction(51, 50), Fraction(7, 60)])


def in_chunks(step, cuts):
    *earlier, final = np.split(SIGNAL, cuts)
    return np.vstack([*(block for chunk in earlier for block in step.push(chunk)), *step.push(final, last=True)])


@given(CUTS)
def test_a_filter_in_chunks_is_the_filter_of_the_whole(cuts):
    def median(rows):
        return ndimage.median_filter(rows, (7, 1), mode="nearest")

    np.testing.assert_array_equal(in_chunks(OverlapSave(median, 3, 3), cuts), median(SIGNAL))


@given(FACTORS, CUTS)
def test_resampling_in_chunks_is_resampling_the_whole(factor, cuts):
    chunked = in_chunks(Resampler(factor), cuts)
    np.testing.assert_array_equal(chunked, in_chunks(Resampler(factor), []))
    scipys = signal.resample_poly(SIGNAL, *factor.as_integer_ratio(), padtype="edge")
    np.testing.assert_allclose(chunked, scipys, atol=5e-3)


@given(FACTORS)
def test_a_level_that_the_signal_settles_at_gets_no_ripple(factor):
    (resampled,) = Resampler(factor).push(np.repeat([[0.0], [9.81]], [1, 299], axis=0), last=True)
    np.testing.assert_allclose(resampled[len(resampled) // 2 :], 9.81, rtol=1e-14)
