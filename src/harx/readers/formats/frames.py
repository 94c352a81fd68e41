"""A pandas or Polars frame as a Polars frame that the table reader takes like a file."""

from typing import Any

import polars as pl

from harx.core.errors import InputError


def is_frame(data: Any) -> bool:
    """Whether it is a pandas or Polars frame. pandas is not imported, as harx does not need it."""
    return isinstance(data, pl.DataFrame | pl.LazyFrame) or (hasattr(data, "iloc") and hasattr(data, "columns"))


def as_polars(frame: Any) -> pl.DataFrame:
    """The frame with any durations in seconds. A pandas index is a column if it has a name or holds times."""
    frame = frame.lazy().collect() if isinstance(frame, pl.DataFrame | pl.LazyFrame) else _from_pandas(frame)
    durations = [name for name, dtype in frame.schema.items() if dtype == pl.Duration]
    frame = frame.with_columns(pl.col(durations).dt.total_nanoseconds() / 1e9)
    return frame.rename({name: f"{name} (s)" for name in durations})


def _from_pandas(frame: Any) -> pl.DataFrame:
    """Column by column, since Polars' own conversion needs PyArrow for text."""
    if frame.index.dtype.kind in "mM" and frame.index.name is None:
        frame = frame.rename_axis("time")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    names = [str(name) for name in frame.columns]
    if len(set(names)) < len(names):
        raise InputError(f'the frame: it has two columns called "{max(names, key=names.count)}". Rename one.')
    return pl.DataFrame([_column(name, frame.iloc[:, place]) for place, name in enumerate(names)])


def _column(name: str, column: Any) -> pl.Series:
    if getattr(column.dtype, "tz", None) is not None:
        in_utc = column.dt.tz_convert("UTC").dt.tz_localize(None)
        return pl.Series(name, in_utc.to_numpy("datetime64[ns]")).dt.replace_time_zone("UTC")
    if column.dtype.kind in "mM":
        return pl.Series(name, column.to_numpy(f"{column.dtype.kind}8[ns]"))
    if column.dtype.kind == "f":
        return pl.Series(name, column.to_numpy("float64", na_value=float("nan")))
    values = [None if missing else value for value, missing in zip(column.tolist(), column.isna(), strict=True)]
    if column.dtype.kind in "iub":
        return pl.Series(name, values)
    return pl.Series(name, [None if value is None else str(value) for value in values], pl.String)
