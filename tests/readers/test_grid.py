"""Rows become the same regular samples however they are cut into blocks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

from harx.core.notes import Notes
from harx.readers.joining import grid as grid_module
from harx.readers.joining.gaps import Rows
from harx.readers.joining.grid import RegularGrid, in_time_order, look_ahead
from harx.readers.options import Options


def pieces(sensors, rate, sizes=(10**9,), **options):
    """Each piece's start, samples and first sensor's labels; and the notes. Blocks have these sizes in turn."""
    notes = Notes()
    grid = RegularGrid("a.csv", rate, [None] * len(sensors), Options(**options), notes)

    def cut(rows):
        edges = np.cumsum(np.resize(sizes, len(rows.time)))
        edges = [0, *edges[edges < len(rows.time)], len(rows.time)]
        return ((block, False) for block in map(rows.cut, edges[:-1], edges[1:]))

    blocks = [block for arguments in in_time_order(map(cut, sensors)) for block in grid.push(*arguments)]
    found = []
    for block in blocks + grid.close():
        if block.opens:
            found.append([])
        found[-1].append(block)
    joined = [
        (own[0].start, np.vstack([b.samples for b in own]), np.hstack([b.labels[0] for b in own])) for own in found
    ]
    return joined, sorted(notes)


def rows_at(time, values):
    return Rows(time, np.reshape(values, (len(time), -1)), np.arange(len(time)) // 7)


def troubled(rng, rate, clock, holes):
    time = rng.uniform(0, 0.3) + np.arange(int(7 * rate)) / rate
    if clock == "jittered":
        time += rng.uniform(-0.3, 0.3, len(time)) / rate
    elif clock == "drifting":
        time *= 1.001
    elif clock != "even":
        time = time.round({"rounded": 3, "coarse": 1}[clock])
    for _ in range(rng.integers(4)):
        start = rng.integers(len(time))
        time = np.delete(time, np.s_[start : start + rng.choice([1, 3, rate // 2])])
    values = rng.normal(size=(len(time), 2))
    for _ in range(holes):
        start = rng.integers(len(time))
        values[start : start + rng.choice([1, 4, rate // 2]), rng.integers(2)] = np.nan
    return rows_at(time, values)


@given(
    seed=st.integers(0, 10**6),
    rates=st.lists(st.sampled_from([20, 50, 64, 100]), min_size=1, max_size=2),
    clock=st.sampled_from(["even", "rounded", "jittered", "drifting", "coarse"]),
    holes=st.sampled_from([0, 6]),
    missing=st.sampled_from(["interpolate", "split"]),
    restarts=st.booleans(),
    sizes=st.lists(st.sampled_from([1, 2, 7, 30, 120]), min_size=2, max_size=5, unique=True),
)
def test_blocks_of_any_size_give_the_same_bits_and_notes(seed, rates, clock, holes, missing, restarts, sizes):
    rng = np.random.default_rng(seed)
    sensors = [troubled(rng, rate, clock, holes) for rate in rates]
    if restarts:
        sensors = [rows.then(troubled(rng, rate, clock, holes)) for rows, rate in zip(sensors, rates, strict=True)]
    whole, whole_notes = pieces(sensors, 50, missing=missing)
    in_blocks, notes = pieces(sensors, 50, sizes, missing=missing)
    assert whole
    np.testing.assert_equal(in_blocks, whole)
    assert notes == whole_notes


def test_uneven_rows_are_interpolated_as_numpy_does():
    rng = np.random.default_rng(0)
    time = np.cumsum(rng.uniform(0.01, 0.03, 500))
    values = rng.normal(size=500)
    ((start, samples, _),), _ = pieces([rows_at(time, values)], 50, [9])
    np.testing.assert_allclose(samples[:, 0], np.interp(start + np.arange(len(samples)) / 50, time, values), atol=1e-9)


def test_a_lower_rate_is_filtered_as_scipy_does():
    values = np.random.default_rng(0).normal(size=901)
    ((_, samples, labels),), _ = pieces([rows_at(np.arange(901) / 150, values)], 50, [13])
    np.testing.assert_allclose(samples[:, 0], resample_poly(values, 1, 3, padtype="edge"), atol=1e-12)
    np.testing.assert_array_equal(labels, np.arange(0, 901, 3) // 7)


def test_rows_at_their_own_rate_are_untouched_though_their_times_are_rounded():
    values = np.random.default_rng(0).normal(size=(3000, 3))
    ((_, samples, _),), notes = pieces([rows_at((1.7e9 + np.arange(3000) / 60).round(3), values)], 60, [50])
    assert (samples.tobytes(), notes) == (values.tobytes(), [])


def test_a_slow_sensor_in_the_same_table_is_filled_at_its_own_pace():
    time = np.arange(3001) / 50
    values = np.c_[time, np.where(np.arange(3001) % 250, np.nan, time)]
    ((_, samples, _),), _ = pieces([rows_at(time, values)], 50, [40])
    np.testing.assert_allclose(samples, np.c_[time, time])


@pytest.mark.parametrize("row_rate", [20, 50, 55, 100, 128, 400])
def test_no_sample_waits_longer_than_the_look_ahead(row_rate):
    grid = RegularGrid("a", 50, [row_rate], Options(), Notes())
    waits = []
    for row in range(2 * row_rate):
        blocks = grid.push(Rows(np.array([row / row_rate]), np.zeros((1, 1))))
        waits += [row / row_rate - block.start for block in blocks if row > 1]
    assert look_ahead(row_rate, 50) - 0.03 <= max(waits) <= look_ahead(row_rate, 50) + 1e-9


@pytest.mark.parametrize("sensors", [1, 2], ids=["a clock that stands still", "a silent sensor"])
def test_a_live_grid_does_not_hoard_rows(sensors, monkeypatch):
    monkeypatch.setattr(grid_module, "_MOST_ROWS_HELD", 1000)
    notes = Notes()
    grid = RegularGrid("a", 50, [None] * sensors, Options(), notes, live=True)
    for block in range(40):
        time = (200 * block + np.arange(200)) / 50
        grid.push(Rows(time.clip(max=5) if sensors == 1 else time, np.zeros((200, 1))))
        assert grid._sensors[0].rows_held <= 1000
    assert notes.count("stalled")
