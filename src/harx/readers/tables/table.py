"""One table's cells -> frames of time, subject, recording, activity and channels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from harx.core.errors import InputError, at
from harx.core.notes import Notes
from harx.readers.files.listing import File
from harx.readers.formats.cells import Cells, numbers
from harx.readers.names import tidy
from harx.readers.options import Options
from harx.readers.tables import columns as judging
from harx.readers.tables.measures import channels_of
from harx.readers.tables.timing import Clock


class Table:
    """Cells, with what each column is.

    sensor: Keep only the rows that have this in the sensor column.

    Attributes:
        headings: Each column's name, as given, read or guessed.
        named: False where the headings are guessed.
        roles: The number of the column for time, subject, activity, recording and sensor, where there is one.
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
        self.clock = Clock(self.cells, self.roles.get("time"), columns.clocks(self.roles), file.profile, options, notes)
        pace = self.clock.pace
        taken = self.roles | ({"pace": pace.column} if pace and not columns.is_kept(pace.column) else {})
        with at(file.where):
            signals = {i: self.headings[i] for i in columns.signals(taken)}
            self.channels, self.evidence = channels_of(file, signals, options)
            columns.check_other_clocks(self.roles.get("time"), list(self.channels), notes)

        reasons = {i: why for i, why in columns.left_out.items() if i not in taken.values() and self.headings[i]}
        self.left_out = cells.left_out | {self.headings[i]: why for i, why in reasons.items()}
        self.asked_to_ignore = {self.headings[i] for i in columns.asked_to_ignore}

    def _headings(self, cells: Cells) -> list[str]:
        if self.options.columns:
            headings = judging.given_headings(self.options.columns, len(cells.numeric))
            last = len(headings) - 1
            if len(self.options.columns) == last and (tidy(cells.sample[str(last)]) != "").any():
                self.notes.add(
                    "unnamed_column",
                    f"columns has {last} names for {last + 1} columns, so the last column is left out.",
                )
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
        """The first block of the channels, with NaN for a cell that is missing or bad."""
        block = self._of_sensor(next(self.cells.blocks(list(self.channels))))
        columns = [numbers(block[str(i)], self.cells.decimal)[0].fill_null(np.nan) for i in self.channels]
        return np.column_stack([column.to_numpy() for column in columns])

    def frames(self, only: Sequence[int] | None = None) -> Iterator[pl.DataFrame]:
        """The rows in blocks: "time" in seconds, a column for each other role, and then the channels, or `only` those.

        A channel is called by its column's number, as text. Where the clock is not timed, the time is the row's number.
        """
        wanted = list(self.channels if only is None else only)
        refuses_missing = self.options.missing == "refuse"
        # An error quotes the cell as it is written.
        floats = [] if refuses_missing else [*wanted, *self.clock.numeric_columns]
        self.clock.rewind()
        for block in map(self._of_sensor, self.cells.blocks(floats)):
            if block.is_empty():
                continue
            columns = {"time": self.clock.seconds(block)} | self._labels_and_ids(block)
            for i in wanted:
                values = self.cells.numbers(block, i)
                if refuses_missing and values.is_nan().any():
                    row = values.is_nan().arg_max()
                    raise self.cells.bad_cell(block, i, row, "missing", "Fill it in, or change missing.")
                columns[str(i)] = values
            yield pl.DataFrame(columns)

    def survey(self, channels: bool = True) -> Iterator[pl.DataFrame]:
        """As `frames`, but without reading the time or minding missing values."""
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
