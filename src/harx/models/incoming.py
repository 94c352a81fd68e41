"""A new recording -> the samples that a model wants: its channels, in its order, at its rate, a block at a time."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, tzinfo
from typing import NamedTuple

import numpy as np
import polars as pl

from harx.chain.fitted import FittedChain
from harx.core.channels import Channel
from harx.core.errors import at, listing
from harx.core.notes import Notes
from harx.models.pairing import pair
from harx.readers.devices import recognition
from harx.readers.files.listing import File, stem
from harx.readers.joining import grid, streaming
from harx.readers.joining.parts import options_used, warn_of_idle_options
from harx.readers.names import is_sensor, key, with_sensor
from harx.readers.options import Options
from harx.readers.tables.table import Table

BETWEEN_WORDS = re.compile(r"[-_.]")  # in a file's name, such as acc_exp01-user01
_SEVERAL_IN_ONE = (
    "The table names several subjects or recordings, whose times are added up. Give each a file of its own."
)


class Part(NamedTuple):
    """A continuous piece of the recording, or one of the overlapping parts that a long piece comes in."""

    start: float  # seconds on the recording's clock
    samples: np.ndarray
    first: int = 0  # the sample at which its windows begin; 0 only in a piece's first part
    stop: int | None = None  # the sample at which the next part's windows take over


class Incoming:
    """The files of one recording, with their columns paired to a model's channels."""

    def __init__(self, model: FittedChain, files: Sequence[File], options: Options, notes: Notes) -> None:
        self.model = model
        self.notes = notes
        self.where = listing((file.where for file in files), 3)
        # Whatever the model was trained on is a channel, though it may look like none.
        self.options = options.over({})
        self.options.keep = (*(options.keep or ()), *(channel.name for channel in model.channels))
        tables = self._tables(files)
        with at(self.where):
            paired = pair(model, tables, notes)
        self._columns: dict[Table, list[int]] = {}
        for offer in (offer for terms in paired for offer in terms):
            own = self._columns.setdefault(offer.table, [])
            if offer.column not in own:
                own.append(offer.column)
        as_read = [(table, column) for table, columns in self._columns.items() for column in columns]
        self._mixture = np.zeros((len(as_read), len(paired)))  # from the columns as read to the model's channels
        for place, terms in enumerate(paired):
            for offer in terms:
                self._mixture[as_read.index((offer.table, offer.column)), place] = offer.factor
        if not options.rate and not all(table.clock.timed for table in self._columns):
            note = f"There is no time column, so the rate is taken to be the model's {model.rate:g} Hz. See --rate."
            notes.add("rate_assumed", note)

    def _tables(self, files: Sequence[File]) -> list[Table]:
        """A table for each sensor."""
        files, _ = recognition.recognise(list(files), self.options)
        if len(files) > 1:
            named = [file if "sensor" in file.fields else _named_for_sensor(file) for file in files]
            tables = [table for file in named for table in recognition.tables(file, self.options, self.notes)]
            for table in tables:
                _name_by_position(table, self.model.channels)
            return tables
        tables = list(recognition.tables(files[0], self.options, self.notes))
        bare_axes = sorted(channel.name for channel in tables[0].channels.values()) == ["x", "y", "z"]
        if len(tables) == 1 and bare_axes and self.model.channels[0].name != "x":
            # Bare axes could be any sensor's, unless the file's name says whose.
            own = _named_for_sensor(files[0])
            if is_sensor(own.fields["sensor"]):
                return list(recognition.tables(own, self.options, self.notes))
        return tables

    def parts(self, margin: int, stride: int) -> Iterator[Part]:
        """The recording's continuous pieces.

        A long piece comes in parts that overlap by `margin` samples on each side, and that begin at multiples of
        `stride`. With a stride of 0, or sensors in several files, everything is read at once.
        """
        sensors = [self._blocks(table) for table in self._columns]
        rate = self.model.rate
        if len(sensors) == 1 and stride:
            margin = math.ceil(margin / stride) * stride
            for chunk in streaming.chunks(sensors[0], rate, self.options, self.notes, margin, stride):
                yield self._part(chunk.piece, chunk.first, chunk.stop)
        else:
            whole = [grid.joined(list(blocks)) for blocks in sensors]
            yield from map(self._part, grid.pieces(whole, rate, self.options, self.notes))
        warn_of_idle_options(self.options, set().union(*map(options_used, self._columns)), self.notes)

    def zone(self, asked: tzinfo | None) -> tzinfo | None:
        """Once the parts are read: whose midnights divide the days, if the clock is UTC and not a wall's."""
        clock = next(iter(self._columns)).clock
        counts_from_1970 = clock.unit not in ("", "days")
        if clock.zones or counts_from_1970:
            zone = asked or min(clock.zones, key=str, default=UTC)
            if len(clock.zones) > 1 and not asked:
                self.notes.add(
                    "zone_changes", f"The times change their offset, and days are counted in {zone}. Set time_zone."
                )
            return zone
        if asked:
            self.notes.add(
                "idle_option",
                "The times state no zone, so days end at their own midnight, and time_zone has no effect.",
            )
        return None

    def _part(self, piece: grid.Piece, first: int = 0, stop: int | None = None) -> Part:
        return Part(piece.start, piece.samples @ self._mixture, first, stop)

    def _blocks(self, table: Table) -> Iterator[grid.Rows]:
        columns = self._columns[table]
        timed = table.clock.timed
        ids = [role for role in ("subject", "recording") if role in table.roles]
        breaks = _Breaks()
        for frame in table.frames(columns):
            time = frame["time"].to_numpy()
            changes = breaks.count(frame, ids)
            if np.any(changes):
                self.notes.add("several_in_one", _SEVERAL_IN_ONE)
            if not timed:  # Then it counts rows, and only the ids show where one recording ends and the next begins.
                time = (time + changes) / (self.options.rate or self.model.rate)
            values = frame.select(map(str, columns)).to_numpy(order="c")
            yield grid.Rows(table.file.where, time, values, timed)


class _Breaks:
    """Counts the changes of subject or recording, through one block after another."""

    def __init__(self) -> None:
        self._so_far = 0
        self._last_name: str | None = None

    def count(self, frame: pl.DataFrame, ids: Sequence[str]) -> np.ndarray | int:
        """For each row, the changes up to it."""
        if not ids:
            return 0
        names = frame.select(pl.concat_str(ids, separator="\0")).to_series()
        changed = names != names.shift(1, fill_value=self._last_name or names[0])
        counts = changed.cum_sum().to_numpy() + self._so_far
        self._so_far = counts[-1]
        self._last_name = names[-1]
        return counts


def _name_by_position(table: Table, wanted: Sequence[Channel]) -> None:
    """In walk_wrist.csv, acc_x is the model's wrist_acc_x, if it has one."""
    known = {key(channel.name) for channel in wanted}
    for word in BETWEEN_WORDS.split(stem(table.file.name).rpartition("/")[2]):
        for column, channel in table.channels.items():
            name = with_sensor(word, channel.name)
            if key(name) in known and key(channel.name) not in known:
                table.channels[column] = replace(channel, name=name)


def _named_for_sensor(file: File) -> File:
    """The file as one sensor's, which a word of its name says."""
    name = stem(file.name).rpartition("/")[2]
    sensor = next((word for word in BETWEEN_WORDS.split(name) if is_sensor(word)), name)
    return replace(file, fields={"sensor": sensor})
