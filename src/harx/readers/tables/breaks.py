"""Breaks that a file shows and its times do not: an app's pauses, and the empty line after each capture."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from harx.core.notes import Notes
from harx.readers.formats.cells import LINE
from harx.readers.tables.order import RecordingRows

_SHORTEST_CAPTURE = 10  # rows
_FEWEST_CAPTURES = 2  # that an empty line follows, and other rows after it
_MOST_EQUAL = 0.8  # So many of the captures must have the same length.


class Breaks:
    """Cuts one table's rows at its breaks.

    pauses: The times at which the recording was paused, on its own clock.
    counts_rows: The table has no clock, so only its lines can show a break.
    """

    def __init__(self, pauses: Sequence[float], counts_rows: bool) -> None:
        self._pauses = np.sort(pauses)
        self._has_captures: bool | None = None if counts_rows else False
        self._last: tuple[float, int] | None = None  # the time and the line of the row before

    def cut(self, rows: RecordingRows, notes: Notes) -> Iterator[RecordingRows]:
        if not len(self._pauses) and self._has_captures is False:
            yield rows
            return
        lines = rows.frame[LINE].to_numpy().astype(np.int64)
        last_time, last_line = self._last or (rows.time[0], lines[0])
        self._last = rows.time[-1], lines[-1]
        if len(self._pauses):
            pauses_before = self._pauses.searchsorted(np.append(last_time, rows.time), "right")
            starts = np.flatnonzero(np.diff(pauses_before))
            sentence = "The app lists its pauses beside the samples, and each pause splits a recording."
        else:
            starts = np.flatnonzero(np.diff(lines, prepend=last_line) > 1)
            if self._has_captures is None:
                self._has_captures = _are_equal_captures(np.diff(starts, prepend=0))
            starts = starts if self._has_captures else starts[:0]
            sentence = "{} empty line(s) follow captures of equal length, so each splits a recording."
        notes.add("break", sentence, len(starts))
        if not len(starts):
            yield rows
            return
        for number, (start, stop) in enumerate(pairwise([0, *starts.tolist(), len(lines)])):
            if start < stop:
                yield rows.take(slice(start, stop))._replace(follows_break=number > 0)


def _are_equal_captures(lengths: np.ndarray) -> bool:
    if len(lengths) < _FEWEST_CAPTURES:
        return False
    length, count = Counter(lengths.tolist()).most_common(1)[0]
    return length >= _SHORTEST_CAPTURE and count >= _MOST_EQUAL * len(lengths)
