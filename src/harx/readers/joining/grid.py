"""Rows with times, from one sensor or several -> continuous pieces on a regular grid.

Each sensor's rows are cut into stretches without a break. A piece is a time that a stretch of every sensor covers.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from harx.core.errors import InputError
from harx.core.notes import Notes
from harx.readers.options import Options

SNAP = 0.05  # Where samples are this close to the grid, in periods, they are on it: their times were only rounded.
GAP = 0.25  # By default, a pause of more seconds than this is a gap...
_GAP_STEPS = 3  # ...unless it is within this many of the usual steps between rows.

# In usual steps between rows:
_LONGEST_SINGLE_STEP = 1.5  # Up to this is never a gap.
_LONGEST_EVEN_STEP = 1.75  # On an even clock, a longer step does not count towards the rate.
_SHORTEST_PAUSE = 1.9  # A longer step is reported as bridged.
_EVEN_TOLERANCE = 0.15

EVEN_SHARE = 0.8  # A clock is even if this share of its steps is within the tolerance.
_ON_GRID_SHARE = 0.9  # Times count as rounded if this share of them is within SNAP.
_ROUNDING_ERROR = 1e-6  # in periods
_WHOLE_RATE_TOLERANCE = 0.005
_UNFILTERED_EXCESS = 0.2  # Rows may be this much faster than the grid before a filter is needed.
_MOST_SAMPLES_PER_ROW = 100


class Rows(NamedTuple):
    """One sensor's rows of one recording."""

    where: str
    time: np.ndarray  # in seconds
    values: np.ndarray  # (rows, channels), NaN where missing
    timed: bool  # False where the times are only row numbers over the rate
    labels: np.ndarray | None = None  # a code for each row's activity

    def cut(self, first_row: int) -> "Rows":
        """The rows from this one on."""
        labels = None if self.labels is None else self.labels[first_row:]
        return self._replace(time=self.time[first_row:], values=self.values[first_row:], labels=labels)


def joined(blocks: Sequence[Rows]) -> Rows:
    """One sensor's blocks, end to end."""
    if len(blocks) == 1:
        return blocks[0]
    time = np.concatenate([block.time for block in blocks])
    values = np.concatenate([block.values for block in blocks])
    labels = [block.labels for block in blocks if block.labels is not None]
    return blocks[0]._replace(time=time, values=values, labels=np.concatenate(labels) if labels else None)


class Piece(NamedTuple):
    """Samples at a regular rate, without a break."""

    start: float  # the time of the first
    samples: np.ndarray  # (samples, the channels of each sensor in turn)
    rows: list[np.ndarray]  # for each sensor, the row that holds at each grid point


class _Stretch(NamedTuple):
    """One sensor's rows between two breaks."""

    restarts: int  # how often the clock went back before it
    time: np.ndarray
    values: np.ndarray
    first_row: int


def measured_rate(time: np.ndarray) -> float | None:
    """Rows a second outside gaps, also for a clock coarser than the samples. None if time never advances."""
    ticks = _ticks(time)
    steps = np.diff(time[ticks])
    rows_in_step = np.diff(ticks)
    if not (steps > 0).any():
        return None
    usual = _usual_step(steps)
    # Lost samples do not lower the rate of an otherwise even clock.
    even = evenness(time) > EVEN_SHARE
    longest = _LONGEST_EVEN_STEP * usual if even else _default_gap(usual)
    steady = (steps > 0) & (steps <= longest)
    return int(rows_in_step[steady].sum()) / float(steps[steady].sum()) if steady.any() else 1 / usual


def evenness(time: np.ndarray) -> float:
    """The share of a clock's ticks that come at its usual pace. In bursts they do not, however alike their steps."""
    steps = np.diff(time[_ticks(time)])
    usual = _usual_step(steps)
    is_usual = np.abs(steps - usual) < _EVEN_TOLERANCE * usual
    outside_gaps = steps[(steps > 0) & (steps <= _default_gap(usual))].sum()
    return float(is_usual.mean()) if steps[is_usual].sum() > outside_gaps / 2 else 0.0


def rounded(rate: float) -> float:
    """A measured rate as the whole number that it nearly is, or else to four digits."""
    if abs(rate - round(rate)) < _WHOLE_RATE_TOLERANCE * rate:
        return float(round(rate))
    return float(f"{rate:.4g}")


def _ticks(time: np.ndarray) -> np.ndarray:
    """The rows at which the clock shows a new time."""
    return np.flatnonzero(np.diff(time, prepend=np.nan) != 0)


def _usual_step(steps: np.ndarray) -> float:
    rises = steps[steps > 0]
    return float(np.median(rises)) if len(rises) else 1.0


def _default_gap(usual_step: float) -> float:
    return max(GAP, _GAP_STEPS * usual_step)


def pieces(
    sensors: Sequence[Rows], rate: float, options: Options, notes: Notes, anchor: float | None = None
) -> list[Piece]:
    """The times that all the sensors cover. With `anchor`, the first piece's grid starts there."""
    where = sensors[0].where
    stretches_by_sensor = [list(_stretches(rows, options, notes)) for rows in sensors]
    if len({stretches[-1].restarts for stretches in stretches_by_sensor if stretches}) > 1:
        raise InputError(f"{where}: its clock restarts where another sensor's does not. Split the files there.")
    found: list[Piece] = []
    for group in _overlapping(stretches_by_sensor):
        start, end = _common_time(group)
        if anchor is not None and not found:
            start = anchor
        count = math.floor((end - start) * rate + SNAP) + 1
        if count > _MOST_SAMPLES_PER_ROW * sum(len(stretch.time) for stretch in group):
            raise InputError(f"{where}: its rows are too far apart for {rate:g} Hz. Check time_unit and rate.")
        samples, rows = zip(*(_resample(stretch, start, count, rate, notes) for stretch in group), strict=True)
        found.append(Piece(start, np.hstack(samples) if len(samples) > 1 else samples[0], list(rows)))
    if len(sensors) > 1:
        if not found:
            raise InputError(f"{where}: its times never overlap its other sensors'. They need one clock.")
        lost = max(map(_seconds_covered, stretches_by_sensor)) - sum(len(piece.samples) for piece in found) / rate
        notes.add("sensors_aligned", "The sensors are aligned over the time that all of them cover.")
        notes.add("uncovered_time", "{} s that only some of the sensors cover are left out.", max(0, round(lost)))
    return found


def _overlapping(stretches_by_sensor: list[list[_Stretch]]) -> list[list[_Stretch]]:
    """Every choice of one stretch from each sensor that has some time in common."""
    first_sensor, *other_sensors = stretches_by_sensor
    groups = [[stretch] for stretch in first_sensor]
    for stretches in other_sensors:
        groups = [[*group, stretch] for group in groups for stretch in stretches if _overlaps(group, stretch)]
    return groups


def _overlaps(group: list[_Stretch], stretch: _Stretch) -> bool:
    if stretch.restarts != group[0].restarts:
        return False
    start, end = _common_time([*group, stretch])
    return start <= end


def _common_time(group: list[_Stretch]) -> tuple[float, float]:
    return max(stretch.time[0] for stretch in group), min(stretch.time[-1] for stretch in group)


def _seconds_covered(stretches: list[_Stretch]) -> float:
    return sum(stretch.time[-1] - stretch.time[0] for stretch in stretches)


def _stretches(rows: Rows, options: Options, notes: Notes) -> Iterator[_Stretch]:
    """The rows, cut at gaps, at restarts of the clock, and at missing values that are not filled."""
    steps = np.diff(rows.time)
    if _is_steady(steps) and not np.isnan(rows.values).any():
        yield _Stretch(0, rows.time, rows.values, 0)
        return
    is_restart = steps < 0
    if is_restart.sum() > max(2, (steps > 0).sum() / 4):
        raise InputError(
            f"{rows.where}: time often runs backwards. Sort the rows, or set subject_column or recording_column."
        )
    usual = _usual_step(steps)
    single_step = _LONGEST_SINGLE_STEP * usual
    gap = max(options.gap or _default_gap(usual), single_step)
    is_gap = steps > (gap if rows.timed else single_step)  # Row numbers skip only where other rows lie between.
    is_bridged = (steps > _SHORTEST_PAUSE * usual) & ~is_gap
    notes.add("gap", "{} gap(s) in time split a recording.", int(is_gap.sum()))
    notes.add("restart", "{} restart(s) of the clock split a recording.", int(is_restart.sum()))
    notes.add(
        "repeated_time",
        "{} row(s) repeat the time before, and are spread evenly up to the next.",
        int((steps == 0).sum()),
    )
    notes.add("pause_bridged", "{} pause(s) shorter than the gap are bridged by interpolation.", int(is_bridged.sum()))

    breaks = np.flatnonzero(is_gap | is_restart) + 1
    restarts = 0
    for start, stop in pairwise([0, *breaks, len(rows.time)]):
        if start > 0 and is_restart[start - 1]:
            restarts += 1
        time = _spread_repeats(rows.time[start:stop], usual)
        values = rows.values[start:stop]
        if not np.isnan(values).any():
            yield _Stretch(restarts, time, values, start)
            continue
        if options.missing == "interpolate":
            values = _fill_missing(time, values, gap, notes)
        yield from _split_at_missing(_Stretch(restarts, time, values, start), notes)


def _is_steady(steps: np.ndarray) -> bool:
    """Whether no step can be a pause, a repeat or a restart. Most files are so, and this is quick to see."""
    return len(steps) > 0 and 0 < steps.max() < _LONGEST_SINGLE_STEP * steps.min()


def _spread_repeats(time: np.ndarray, usual_step: float) -> np.ndarray:
    """Rows that share a time are spread evenly up to the next time."""
    ticks = _ticks(time)
    if len(ticks) == len(time):
        return time
    return np.interp(np.arange(len(time)), [*ticks, len(time)], [*time[ticks], time[-1] + usual_step])


def _fill_missing(time: np.ndarray, values: np.ndarray, gap: float, notes: Notes) -> np.ndarray:
    """A copy in which values are interpolated, where the known ones on both sides are within `gap` of each other."""
    values = values.copy()
    for column in values.T:
        missing = np.isnan(column)
        known_times = time[~missing]
        if len(known_times) < 2 or not missing.any():
            continue
        # A slow sensor in the same table is missing from most rows, so its own pace sets its limit.
        longest_pause = max(gap, _GAP_STEPS * np.median(np.diff(known_times)))
        pauses = np.diff(known_times, prepend=-np.inf, append=np.inf)
        holes = np.flatnonzero(missing)
        pause_around_hole = pauses[np.searchsorted(known_times, time[holes])]
        holes = holes[pause_around_hole <= longest_pause]
        column[holes] = np.interp(time[holes], known_times, column[~missing])
        notes.add("values_filled", "{} missing value(s) are filled by linear interpolation.", len(holes))
    return values


def _split_at_missing(stretch: _Stretch, notes: Notes) -> Iterator[_Stretch]:
    whole = ~np.isnan(stretch.values).any(axis=1)
    notes.add(
        "rows_left_out",
        "{} row(s) with missing values are left out, which splits or shortens a recording.",
        int((~whole).sum()),
    )
    edges = np.flatnonzero(np.diff(whole, prepend=False, append=False))
    for start, stop in edges.reshape(-1, 2):
        yield _Stretch(
            stretch.restarts, stretch.time[start:stop], stretch.values[start:stop], stretch.first_row + start
        )


def _resample(stretch: _Stretch, start: float, count: int, rate: float, notes: Notes) -> tuple[np.ndarray, np.ndarray]:
    """`count` samples from `start` on, and the row that holds at each."""
    time = stretch.time - start
    if count == len(time) and np.abs(time * rate - np.arange(count)).max() < SNAP / 2:  # They are on the grid.
        return stretch.values, np.arange(stretch.first_row, stretch.first_row + count)
    own_rate = (len(time) - 1) / max(time[-1] - time[0], 1e-9)
    # Going down in rate, first take a finer grid, so that a filter can remove what would alias.
    oversampling = max(1, math.ceil(own_rate / rate - _UNFILTERED_EXCESS))
    grid = np.arange((count - 1) * oversampling + 1) / (rate * oversampling)
    position = np.interp(grid, time, np.arange(len(time)))  # in rows: 2.5 is halfway from row 2 to row 3

    on_grid = (np.abs(position - position.round()) < SNAP).mean() > _ON_GRID_SHARE
    snap = SNAP if on_grid else _ROUNDING_ERROR
    row = np.floor(position + snap).astype(np.intp)
    fraction = position - row
    samples = stretch.values[row]
    between = np.flatnonzero(fraction > snap)
    samples[between] += fraction[between, None] * (stretch.values[row[between] + 1] - samples[between])
    if oversampling > 1:
        from scipy.signal import resample_poly

        samples = resample_poly(samples, 1, oversampling, padtype="edge")
    resampled = between.size > 0 or oversampling > 1
    notes.add(
        "resampled",
        f"Samples that are uneven or at another rate are resampled to a regular {rate:g} Hz.",
        int(resampled),
    )
    return samples, row[::oversampling] + stretch.first_row
