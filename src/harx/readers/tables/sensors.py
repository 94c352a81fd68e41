"""A file in which the rows of several sensors take turns -> a table for each, as if each had a file of its own."""

from collections import Counter
from typing import NamedTuple

import polars as pl

from harx.core.channels import Channel
from harx.core.errors import InputError, listing
from harx.core.notes import Notes
from harx.readers.files.listing import File
from harx.readers.formats.cells import Cells
from harx.readers.names import AXES, is_sensor, key, with_sensor
from harx.readers.options import Options
from harx.readers.tables.columns import ID_ROLES
from harx.readers.tables.table import SensorTable


class _Census(NamedTuple):
    """Which sensors a table has. Each goes by its commonest spelling."""

    rows: dict[str, int]  # how many each has
    columns: dict[str, list[int]]  # the channels that each fills
    recordings: int
    streams: int  # A stream is one sensor in one recording.


def by_sensor(file: File, cells: Cells, options: Options, notes: Notes) -> list[SensorTable]:
    """A table for each sensor that the file's sensor column names. Any other file gives its one table."""
    table = SensorTable(file, cells, options, notes)
    if "sensor" not in table.roles:
        return [table]
    census = _take_census(table)
    bare_axes = [i for i in table.channels if key(table.headings[i]) in AXES]
    if census.streams > census.recordings:
        _check_turns(table, census)
    elif not (bare_axes and all(map(is_sensor, census.rows))):
        return [table]  # One to a recording: the column only says which device.
    notes.add("sensors_in_turns", f"Each row belongs to one of the sensors {listing(census.rows)}.")

    # These tables get notes of their own, so that nothing is counted twice.
    # A slow sensor's steps would suggest the wrong unit of time, so the fastest settles it for all.
    fastest = SensorTable(file, cells, options, Notes(), max(census.rows, key=lambda sensor: census.rows[sensor]))
    fastest.first_rows()
    notes.include(fastest.notes)

    sensors_in_column = Counter(i for columns in census.columns.values() for i in columns)
    tables = []
    for sensor, columns in census.columns.items():
        own = SensorTable(file, cells, options, Notes(), sensor)
        own.clock.unit = fastest.clock.unit
        own.channels = {i: own.channels[i] for i in columns}
        for i, channel in own.channels.items():
            names_no_sensor = i in bare_axes and not Channel.named(channel.name).sensor
            if names_no_sensor or sensors_in_column[i] > 1:
                own.channels[i] = Channel.named(with_sensor(sensor, channel.name), channel.unit)
                own.evidence[i] = f'its rows are those of "{sensor}"'
        tables.append(own)
    return tables


def _take_census(table: SensorTable) -> _Census:
    ids = [role for role in ID_ROLES if role in table.roles]
    is_filled = pl.col(str(i) for i in table.channels).is_not_nan().any()
    counts = pl.concat([frame.group_by("sensor", *ids).agg(is_filled, pl.len()) for frame in table.survey()])
    counts = counts.with_columns(pl.col("sensor", *ids).str.to_lowercase(), spelling="sensor")
    rows, columns = {}, {}
    for _, own in counts.sort("sensor", "spelling").group_by("sensor", maintain_order=True):
        sensor = own["spelling"][own["len"].arg_max() or 0]
        rows[sensor] = int(own["len"].sum())
        columns[sensor] = [i for i in table.channels if own[str(i)].any()]
    streams = set(counts.select("sensor", *ids).rows())
    recordings = {stream[1:] for stream in streams}
    return _Census(rows, columns, len(recordings), len(streams))


def _check_turns(table: SensorTable, census: _Census) -> None:
    """Refuse sensors that may be readings or a slip of the pen, or that cannot be lined up."""
    where = table.file.where
    column = table.roles["sensor"]
    heading = table.headings[column]
    if table.cells.numeric[column] and key(heading) == "sensor" and table.options.sensor_column is None:
        raise InputError(
            f'{where}: column "{heading}" has the numbers {listing(census.rows, 4)}. If they say which sensor a row is '
            'from, set sensor_column to it. If they are readings, set sensor_column to "-".'
        )
    rarest = min(census.rows, key=lambda sensor: census.rows[sensor])
    if census.rows[rarest] == 1:
        raise InputError(f'{where}: only one row is of the sensor "{rarest}". Mend its name, or remove it.')
    # A recording may stop in the middle of a turn, so each stream may be a row short.
    shortfall = max(census.rows.values()) - census.rows[rarest]
    if not table.clock.has_column and shortfall > census.streams:
        raise InputError(
            f'{where}: "{rarest}" has fewer rows than another sensor, and nothing says when each was read. '
            "Add a column of times, or name it in time_column."
        )
