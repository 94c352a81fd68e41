"""The rows of a file in the order of time, where they were written newest first or arrived a little late."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from harx.core.notes import Notes

MOST_LATE = 10.0  # seconds. A clock that goes further back has started again.
_FEWEST_STEPS = 3
_NEARLY_ALL = 0.9
# Late rows fill the holes that they left. If there are more rows than the time has room for, the clock was set back.
_ROOM = 1.25  # times the rows that the usual rate gives
_SPARE_ROWS = 3
_STEPS_AVERAGED = 200


class RecordingRows(NamedTuple):
    """Some rows of one recording. `subject` and `trial` are as the first row spells them, or "" without a column."""

    subject: str
    trial: str
    time: np.ndarray  # in seconds. Where the clock is not timed, it is the row's number.
    values: np.ndarray  # (rows, channels), NaN where missing
    frame: pl.DataFrame  # with the line of each row, and a column for each role
    follows_break: bool = False  # The file shows a break before these rows, though their times do not.

    @property
    def key(self) -> tuple[str, str]:
        """What the rows of one recording share, whatever the case of their letters."""
        return self.subject.casefold(), self.trial.casefold()

    def take(self, rows: slice | np.ndarray) -> "RecordingRows":
        return self._replace(time=self.time[rows], values=self.values[rows], frame=self.frame[rows])

    def then(self, later: "RecordingRows") -> "RecordingRows":
        time, values = np.append(self.time, later.time), np.vstack([self.values, later.values])
        return self._replace(
            time=time, values=values, frame=pl.concat([self.frame, later.frame], how="diagonal_relaxed")
        )


def is_newest_first(time: np.ndarray) -> bool:
    steps = np.diff(time)
    falls = int(np.count_nonzero(steps < 0))
    return falls >= _FEWEST_STEPS and falls > _NEARLY_ALL * int(np.count_nonzero(steps))


def in_order(blocks: Iterable[RecordingRows], notes: Notes) -> Iterator[RecordingRows]:
    """A recording's block waits for its next one, with which it may share late rows. Newest first, all of them wait."""
    waiting: dict[tuple[str, str], RecordingRows] = {}
    reversed_blocks: dict[tuple[str, str], list[RecordingRows]] = {}
    for rows in blocks:
        earlier = waiting.pop(rows.key, None)
        rises = earlier is None and rows.time[0] <= rows.time[-1]
        if rows.key in reversed_blocks or (earlier is None and not rises and is_newest_first(rows.time)):
            reversed_blocks.setdefault(rows.key, []).append(rows.take(slice(None, None, -1)))
            continue
        if earlier is not None:
            first_late = rows.time[: 10 * _STEPS_AVERAGED].min()
            if 0 < earlier.time[-1] - first_late <= MOST_LATE:
                rows = earlier.then(rows)
            else:
                yield earlier
        waiting[rows.key] = _sorted(rows, notes)
    yield from waiting.values()
    for own in reversed_blocks.values():
        notes.add("newest_first", "Rows that were written newest first are read in the order of time.")
        yield from in_order(reversed(own), notes)


def _sorted(rows: RecordingRows, notes: Notes) -> RecordingRows:
    time = rows.time
    if not (time[1:] < time[:-1]).any():
        return rows
    restarts = np.flatnonzero(np.diff(time) < -MOST_LATE) + 1
    order = np.concatenate([start + _order_of(time[start:stop]) for start, stop in pairwise([0, *restarts, len(time)])])
    moved = int(np.count_nonzero(order != np.arange(len(order))))
    notes.add("rows_sorted", "{} row(s) were a little out of order, and are sorted by time.", moved)
    return rows.take(order) if moved else rows


def _order_of(time: np.ndarray) -> np.ndarray:
    """Each tangle, which is a run of rows that sorting would mix, is sorted if its time has room for its rows."""
    latest_so_far = np.maximum.accumulate(time)
    earliest_to_come = np.minimum.accumulate(time[::-1])[::-1]
    opens_tangle = np.append(True, latest_so_far[:-1] <= earliest_to_come[1:])
    starts = np.flatnonzero(opens_tangle)
    sizes = np.diff(starts, append=len(time))
    spans = np.maximum.reduceat(time, starts) - np.minimum.reduceat(time, starts)
    can_be_sorted = (sizes - _SPARE_ROWS) * _usual_step(time) <= _ROOM * spans
    tangle = np.cumsum(opens_tangle) - 1
    lateness = np.maximum.reduceat(latest_so_far - time, starts)
    is_sorted = (can_be_sorted & (lateness <= MOST_LATE))[tangle]
    return np.lexsort((np.where(is_sorted, time, 0), tangle))


def _usual_step(time: np.ndarray) -> float:
    """The median rise. For a clock that repeats itself, it is shared among the rows that wait for it."""
    steps = np.diff(time)
    rises = steps[steps > 0]
    return float(np.median(rises)) * len(rises) / np.count_nonzero(steps >= 0) if len(rises) else np.inf
