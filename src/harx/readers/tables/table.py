"""One table's cells -> frames of time, subject, recording, activity and channels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from harx.core.errors import InputError, at
from harx.core.notes import Notes
from harx.readers.files.listing import File
from harx.readers.formats.cells import LINE, Cells, numbers
from harx.readers.names import tidy
from harx.readers.options import Options
from harx.readers.tables import columns as judging
from harx.readers.tables.evidence import ROWS_AVERAGED
from harx.readers.tables.measures import channels_of
from harx.readers.tables.timing import Clock


class RecordingRows(NamedTuple):
    """Some rows of one recording. `subject` and `trial` are as the first row spells them, or "" without a column."""

    subject: str
    trial: str
    time: np.ndarray  # in seconds. Where the clock is not timed, it is the row's number.
    values: np.ndarray  # (rows, channels), NaN where missing
    frame: pl.DataFrame  # with the line of each row, and a column for each role

    @property
    def key(self) -> tuple[str, str]:
        """What the rows of one recording share, whatever the case of their letters."""
        return self.subject.casefold(), self.trial.casefold()


class SensorTable:
    """Cells, with what each column is.

    sensor: Keep only the rows that have this in the sensor column.

    Attributes:
        headings: Each column's name, as given, read or guessed.
        named: False where the headings are guessed.
        roles: The number of the column for time, subject, activity, recording and sensor, where there is one.
        ids: The roles that tell one recording's rows from another's.
        rows_done: How many rows have been given so far.
        clock: When each row was read.
        channels: The signals, by the number of their column.
        evidence: What says which sensor each is.
        left_out: The reason, by heading, for all else that the file holds.
    """

    def __init__(self, file: File, cells: Cells, options: Options, notes: Notes, sensor: str | None = None) -> None:
        self.file = file
        self.options = options
        self.notes = notes
        self._sensor = sensor
        if cells.sample.is_empty():
            raise InputError(f"{file.where}: it has no rows of data. Leave it out of the path.")
        self.named = bool(cells.header or options.columns)
        self.headings_in_file = cells.header
        with at(file.where):
            self.headings = self._headings(cells)
            self.cells = replace(cells, header=self.headings)
            columns = judging.Columns(self.cells, options, file.profile)
            self.roles = columns.roles()
        # What the path says wins over a column.
        self.ids = [role for role in judging.ID_ROLES if role in self.roles and role not in file.fields]
        self.rows_done = 0
        self.clock = Clock(self.cells, self.roles.get("time"), columns.clocks(self.roles), file.profile, options, notes)
        pace = self.clock.pace
        taken = self.roles | ({"pace": pace.column} if pace and not columns.is_kept(pace.column) else {})
        with at(file.where):
            signals = {i: self.headings[i] for i in columns.signals(taken)}
            self.channels, self.evidence = channels_of(signals, options, file)
            columns.check_other_clocks(self.roles.get("time"), list(self.channels), notes)

        reasons = {i: why for i, why in columns.left_out.items() if i not in taken.values() and self.headings[i]}
        self.left_out = cells.left_out | {self.headings[i]: why for i, why in reasons.items()}
        self.asked_to_ignore = {self.headings[i] for i in columns.asked_to_ignore}

    def _headings(self, cells: Cells) -> list[str]:
        if self.options.columns:
            headings = judging.given_headings(self.options.columns, len(cells.numeric))
            last = len(headings) - 1
            if len(self.options.columns) == last and (tidy(cells.sample[str(last)]) != "").any():
                sentence = f"columns has {last} names for {last + 1} columns, so the last column is left out."
                self.notes.add("unnamed_column", sentence)
            return headings
        pattern = self.file.profile.header if self.file.profile else None
        if pattern and (found := pattern.search(cells.banner)):
            names = tuple(name.strip(' "') for name in found["columns"].split(","))
            self.named = True
            self.headings_in_file = judging.given_headings(names, len(cells.numeric))
            return self.headings_in_file
        if cells.header:
            return cells.header
        judging.refuse_facts_above_samples(cells)
        return judging.guessed_headings(cells.sample, cells.numeric, cells.decimal, self.notes)

    @property
    def device(self) -> str:
        """What wrote the file, if harx knows."""
        return self.file.profile.title if self.file.profile else self.cells.device

    def first_values(self) -> np.ndarray:
        """The first block of the channels, one recording after another, with NaN for a cell that is missing or bad."""
        block = self._of_sensor(next(self.cells.blocks(list(self.channels))))
        recordings = self._by_recording(block)
        if len(recordings) > 1:  # Gravity is judged by runs of rows, and no run may hold two recordings.
            whole_runs = [rows.head(len(rows) - len(rows) % ROWS_AVERAGED) for rows in recordings]
            block = max(pl.concat(whole_runs), *recordings, key=len)
        columns = [numbers(block[str(i)], self.cells.decimal)[0].fill_null(np.nan) for i in self.channels]
        return np.column_stack([column.to_numpy() for column in columns])

    def read(self, columns: Sequence[int]) -> Iterator[RecordingRows]:
        """All the rows, a block and a recording at a time, with the values of these columns."""
        self.rewind()
        for block in self.cells.blocks(self.floats(columns)):
            yield from self.split(self.parse(block, columns), columns)

    def rewind(self) -> None:
        self.rows_done = 0
        self.clock.rewind()

    def floats(self, columns: Sequence[int]) -> list[int]:
        """The columns that a format may give as floats at once. To be refused, a missing cell is quoted as written."""
        return [] if self.options.missing == "refuse" else [*columns, *self.clock.numeric_columns]

    def parse(self, block: pl.DataFrame, columns: Sequence[int]) -> pl.DataFrame:
        """A block's cells as numbers and names. A bad cell is refused, and the table can still read on after that."""
        block = self._of_sensor(block)
        if block.is_empty():
            return block
        if self.ids and not self.clock.unit and self.clock.numeric_columns:
            # Only the steps within a recording show the unit of time.
            self.clock.read(pl.concat(self._by_recording(block)))
        parsed = {LINE: block[LINE]} | self.clock.read(block) | self._labels_and_ids(block)
        for i in columns:
            values = self.cells.numbers(block, i)
            if self.options.missing == "refuse" and values.is_nan().any():
                row = values.is_nan().arg_max()
                raise self.cells.bad_cell(block, i, row, "missing", "Fill it in, or change missing.")
            parsed[str(i)] = values
        return pl.DataFrame(parsed)

    def split(self, parsed: pl.DataFrame, columns: Sequence[int]) -> Iterator[RecordingRows]:
        """The table's next rows, as `parse` gave them, for each recording in turn."""
        if parsed.is_empty():
            return
        if not self.clock.has_column:
            parsed = parsed.with_columns(row=pl.int_range(pl.len()) + self.rows_done)
        self.rows_done += len(parsed)
        for frame in _grouped(parsed, self.ids):
            subject, trial = (frame[role][0] if role in self.ids else "" for role in judging.ID_ROLES)
            time = self.clock.seconds(frame, (subject.casefold(), trial.casefold()) if self.ids else None)
            values = pl.DataFrame([frame[str(i)] for i in columns]).to_numpy(order="c")
            yield RecordingRows(subject, trial, time, values, frame)

    def _by_recording(self, block: pl.DataFrame) -> list[pl.DataFrame]:
        named = block.with_columns(**{role: tidy(block[str(self.roles[role])]) for role in self.ids})
        return _grouped(named, self.ids)

    def survey(self, channels: bool = True) -> Iterator[pl.DataFrame]:
        """As `parse` gives the blocks, but without reading the time or minding missing values."""
        wanted = list(self.channels) if channels else []
        for block in self.cells.blocks(wanted):
            yield pl.DataFrame(self._labels_and_ids(block) | {str(i): self.cells.numbers(block, i) for i in wanted})

    def _of_sensor(self, block: pl.DataFrame) -> pl.DataFrame:
        if self._sensor is None:
            return block
        sensors = tidy(block[str(self.roles["sensor"])]).str.to_lowercase()
        return block.filter(sensors == self._sensor.lower())

    def _labels_and_ids(self, block: pl.DataFrame) -> dict[str, pl.Series]:
        columns = {role: tidy(block[str(i)]) for role, i in self.roles.items() if role != "time"}
        for role in ("subject", "sensor"):
            if role in columns:
                empty = columns[role] == ""
                if empty.any():
                    raise self.cells.bad_cell(block, self.roles[role], empty.arg_max(), f"no {role}", "Fill it in.")
        return columns


def _grouped(frame: pl.DataFrame, ids: Sequence[str]) -> list[pl.DataFrame]:
    """The rows of each subject and trial, whatever the case of their letters."""
    if frame.is_empty() or all((frame[role] == frame[role][0]).all() for role in ids):
        return [frame]
    keys = [pl.col(role).str.to_lowercase().alias(f"_{role}") for role in ids]
    return [rows for _, rows in frame.group_by(keys, maintain_order=True)]
