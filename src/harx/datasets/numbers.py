"""Rows of numbers as the publishers write them."""

import io
import math
from contextlib import suppress

import numpy as np

from harx.core.errors import InputError

_REMEDY = "The file may be corrupt or cut short: get a new copy."


def read_numbers(content: bytes, where: str, columns: int, separator: str | None = None, skip: int = 0) -> np.ndarray:
    """A (rows, columns) array of finite numbers, or an error that names the first bad line."""
    content = content.removeprefix(b"\xef\xbb\xbf")
    if not b"".join(content[:4096].splitlines()[skip:]).strip():
        raise InputError(f"{where}: it has no rows of data. {_REMEDY}")
    for parse in (_evenly_separated, _any_spacing):
        with suppress(ValueError):
            table = parse(content, columns, separator, skip)
            if table.shape[1] == columns and np.isfinite(table).all():
                return table
    for number, line in enumerate(content.decode(errors="replace").split("\n")[skip:], skip + 1):
        cells = line.split(separator) if line.strip() else []
        if cells and len(cells) != columns:
            raise InputError(f"{where}:{number}: the row has {len(cells)} values, not {columns}. {_REMEDY}")
        for column, cell in enumerate(cells, 1):
            if not _finite(cell):
                shown = ascii(cell.strip()[:30])[1:-1]
                raise InputError(f'{where}:{number}: column {column} has "{shown}", which is not a number. {_REMEDY}')
    raise InputError(f"{where}: it is not a table of numbers. {_REMEDY}")


def _evenly_separated(content: bytes, columns: int, separator: str | None, skip: int) -> np.ndarray:
    """Faster than NumPy, and it lets the threads that unpack the next files run meanwhile."""
    import polars as pl

    separator = separator or ("\t" if b"\t" in content[:4096] else " ")
    schema = dict.fromkeys(map(str, range(columns)), pl.Float64)
    try:
        table = pl.read_csv(
            content, has_header=False, separator=separator, quote_char=None, skip_rows=skip, schema=schema
        )
    except pl.exceptions.PolarsError as error:
        raise ValueError from error
    return table.to_numpy(order="c", writable=True)


def _any_spacing(content: bytes, columns: int, separator: str | None, skip: int) -> np.ndarray:
    return np.loadtxt(io.BytesIO(content), delimiter=separator, skiprows=skip, ndmin=2, comments=None)


def check_codes(codes: np.ndarray, first: int, last: int, where: str, what: str, skip: int = 0) -> np.ndarray:
    """Whole numbers from first to last, as integers."""
    bad = np.argwhere(~np.isin(codes, np.arange(first, last + 1)))
    if len(bad):
        value, line = codes[tuple(bad[0])], bad[0][0] + 1 + skip
        raise InputError(f"{where}:{line}: {what} {value:g} is not one of {first} to {last}. {_REMEDY}")
    return codes.astype(np.int64)


def _finite(cell: str) -> bool:
    try:
        return math.isfinite(float(cell))
    except ValueError:
        return False
