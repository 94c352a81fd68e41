"""A file in which the rows of several sensors take turns -> a table for each, as if each had a file of its own."""

from collections import Counter

import polars as pl

from harx.core.errors import InputError, listing
from harx.datasets.channels import Channel
from harx.datasets.files.cells import Notes
from harx.datasets.files.listing import File
from harx.datasets.files.options import Options
from harx.datasets.files.table import Table, of_sensor


def by_sensor(file: File, options: Options, notes: Notes) -> list[Table]:
    """Any other file gives its one table."""
    table = Table(file, options, notes)
    if "sensor" not in table.roles:
        return [table]
    ids = [role for role in ("subject", "recording") if role in table.roles]
    filled = pl.col(str(i) for i in table.channels).is_not_nan().any()
    groups = pl.concat([frame.group_by("sensor", *ids).agg(filled, pl.len()) for frame in table.frames()])
    groups = groups.with_columns(pl.col("sensor", *ids).str.to_lowercase(), spelling="sensor")
    found = set(groups.select("sensor", *ids).rows())
    if len(found) == len({row[1:] for row in found}):
        return [Table(file, options, Counter())]  # One sensor to a recording: the column only says which device.
    columns = {}
    for _, own in groups.sort("sensor", "spelling").group_by("sensor", maintain_order=True):
        sensor = own["spelling"][own["len"].arg_max() or 0]
        if own["len"].sum() == 1:
            raise InputError(f'{file.where}: only one row is of the sensor "{sensor}". Mend its name, or remove it.')
        columns[sensor] = [i for i in table.channels if own[str(i)].any()]
    notes[f"Each row belongs to one of the sensors {listing(columns)}."] += 1
    tables = []
    for sensor, used in columns.items():
        tables.append(part := Table(file, options, Counter(), sensor))
        part.channels = {i: part.channels[i] for i in used}
        for i, channel in part.channels.items():
            if sum(i in other for other in columns.values()) > 1 or channel.name in ("x", "y", "z"):
                part.channels[i] = Channel.named(of_sensor(sensor, channel.name), channel.unit)
    return tables
