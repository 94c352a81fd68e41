import numpy as np
import pytest
from helpers import recording, stored
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from harx import InputError
from harx.segmentation.balance import First, Random
from harx.segmentation.cutting import EqualParts, Sliding, Whole


@pytest.fixture
def data():
    return stored(
        recording(np.zeros((100, 3)), [(5, 30, "a"), (30, 37, "b"), (60, 100, "b")]),
        recording(np.zeros((21, 3)), [(0, 21, "a")], subject="2"),
    )


def rows(segments):
    return np.c_[segments.recording, segments.start, segments.length, segments.label].tolist()


def test_whole_and_equal_parts(data):
    assert rows(Whole().cut(data)) == [[0, 5, 25, 0], [0, 30, 7, 1], [0, 60, 40, 1], [1, 0, 21, 0]]
    assert rows(EqualParts(2).cut(data))[:3] == [[0, 5, 12, 0], [0, 17, 13, 0], [0, 30, 3, 1]]


def test_sliding_keeps_whole_windows_and_counts_short_runs(data):
    windows = Sliding("0.4s", 0.5).cut(data)
    assert rows(windows) == [[0, 5, 20, 0], [0, 60, 20, 1], [0, 70, 20, 1], [0, 80, 20, 1], [1, 0, 20, 0]]
    assert "1 of 4" in windows.notes[0]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(1, 40), st.floats(0, 0.99), st.booleans(), st.integers(1, 300))
def test_a_labelled_window_lies_in_one_run(data, length, overlap, continuous, batch):
    windows = Sliding(length, overlap, continuous).cut(data)
    for number, start, size, label in rows(windows):
        inside = [run.activity for run in data.entries[number].runs if run.start <= start <= run.stop - size]
        assert inside == ([data.activities[label]] if label >= 0 else [])
        assert start + size <= np.diff(data.offsets)[number]
    assert [i for part in windows.batches(batch) for i in range(part.start, part.stop)] == list(range(len(windows)))


def test_balancing(data):
    windows, rng = Sliding(10, 0).cut(data), np.random.default_rng(0)
    assert First(2).apply(windows, rng).start.tolist() == [5, 15, 60, 70]
    assert np.bincount(Random(3).apply(windows, rng).label).tolist() == [3, 3]
    with pytest.raises(InputError, match='"a" has 4'):
        First(5).apply(windows, rng)
