"""Named arrays, as MATLAB and JSON files hold them -> tables of the arrays that have one length."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl

from harx.core.errors import InputError, listing
from harx.readers.formats import cells
from harx.readers.formats.cells import Cells
from harx.readers.names import AXES, key

_RATE = re.compile(r"fs|sfreq|sr|hz|(sampl(e|ing))?(rate|freq(uency)?)(hz)?")  # keys, as of "sampling_rate"
_MOST_COLUMNS = 200
_DEEPEST = 8


def tables(where: str, variables: Mapping[str, Any]) -> list[Cells]:
    """A struct's fields are called by both names, as acc_x. A lone number called like `fs` is the rate."""
    rates = set()
    left_out = {}
    by_length: dict[int, dict[str, np.ndarray]] = {}
    for path, value in _leaves(variables, ()):
        name = "_".join(path)
        array = np.squeeze(value) if isinstance(value, np.ndarray) else _as_array(value)
        is_numeric = array.dtype.kind in "iufb"
        if array.ndim == 0 and is_numeric and _RATE.fullmatch(key(path[-1])) and 0 < array < np.inf:
            rates.add(float(array))
        elif array.ndim == 1 and len(array) and (is_numeric or array.dtype.kind == "U"):
            by_length.setdefault(len(array), {})[name] = array
        elif array.ndim == 2 and is_numeric and 0 < min(array.shape) <= _MOST_COLUMNS:
            series = array.T if array.shape[0] >= array.shape[1] else array
            suffixes = AXES if len(series) == len(AXES) else range(1, len(series) + 1)
            own = {f"{name}_{suffix}": values for suffix, values in zip(suffixes, series, strict=True)}
            by_length.setdefault(series.shape[1], {}).update(own)
        else:
            left_out[name] = "it is no series of samples"
    if not by_length:
        raise InputError(f"{where}: it holds no series of numbers. If it is no recording, leave it out of the path.")

    # Series of other lengths are other sensors if each has a time of its own.
    timed = [columns for columns in by_length.values() if len(columns) > 1 and any(map(_is_time, columns))]
    kept = timed or [by_length[max(by_length)]]
    for length, columns in by_length.items():
        if not any(columns is own for own in kept):
            left_out[listing(columns, 4)] = f"it has {length:,} values, and no time for them"
    rate = rates.pop() if len(rates) == 1 else None
    return [cells.of_frame(where, _frame(columns), rate=rate, left_out=left_out) for columns in kept]


def _leaves(value: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, Mapping) and len(path) < _DEEPEST:
        for name, inner in value.items():
            yield from _leaves(inner, (*path, str(name)))
    else:
        yield path, value


def _as_array(value: Any) -> np.ndarray:
    """JSON's null is a missing number."""
    try:
        array = np.asarray(value)
        return array.astype(float) if array.dtype == object else array
    except (ValueError, TypeError, OverflowError):
        return np.asarray(None)


def _is_time(name: str) -> bool:
    return bool(re.search(r"time|(^|_)t$", name, re.IGNORECASE))


def _frame(columns: dict[str, np.ndarray]) -> pl.DataFrame:
    # Polars takes only the machine's own byte order.
    return pl.DataFrame({name: array.astype(array.dtype.newbyteorder("=")) for name, array in columns.items()})
