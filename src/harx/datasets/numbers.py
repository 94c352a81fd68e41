"""Rows of numbers as the publishers write them, in text or in MATLAB files."""

import codecs
import io
import math
from contextlib import suppress

import numpy as np

from harx.core.errors import InputError

_REMEDY = "The file may be corrupt or cut short: get a new copy."
_OPENING_BYTES = 4096  # enough for a header and a first row
_SHOWN_CHARACTERS = 30  # of a bad cell


def read_numbers(content: bytes, where: str, columns: int, separator: str | None = None, skip: int = 0) -> np.ndarray:
    r"""A text table as a (rows, columns) array of finite numbers.

    content: The file's bytes.
    where: What a message calls the file.
    columns: How many every row must have.
    separator: The character between numbers. By default, any white space.
    skip: How many lines of header to pass over.

    Raises:
        InputError: If anything else is in the file. It names the first bad line.

    Example:
        >>> read_numbers(b"x,y\n1,2.5\n", "a.csv", columns=2, separator=",", skip=1).tolist()
        [[1.0, 2.5]]
    """
    content = content.removeprefix(codecs.BOM_UTF8)
    first_rows = content[:_OPENING_BYTES].splitlines()[skip:]
    if not any(row.strip() for row in first_rows):
        raise InputError(f"{where}: it has no rows of data. {_REMEDY}")
    for parse in (_parse_evenly_separated, _parse_any_spacing):
        with suppress(ValueError):
            table = parse(content, columns, separator, skip)
            if table.shape[1] == columns and np.isfinite(table).all():
                return table
    raise InputError(f"{_first_fault(content, where, columns, separator, skip)} {_REMEDY}")


def _first_fault(content: bytes, where: str, columns: int, separator: str | None, skip: int) -> str:
    """The quick parsers do not say where they failed, so go through the lines again."""
    lines = content.decode(errors="replace").split("\n")
    for number, line in enumerate(lines[skip:], skip + 1):
        if not line.strip():
            continue
        cells = line.split(separator)
        if len(cells) != columns:
            return f"{where}:{number}: the row has {len(cells)} values, not {columns}."
        for column, cell in enumerate(cells, 1):
            if not _is_finite_number(cell):
                shown = ascii(cell.strip()[:_SHOWN_CHARACTERS])[1:-1]
                return f'{where}:{number}: column {column} has "{shown}", which is not a number.'
    return f"{where}: it is not a table of numbers."


def _parse_evenly_separated(content: bytes, columns: int, separator: str | None, skip: int) -> np.ndarray:
    """Faster than NumPy, and it lets the threads that unpack the next files run meanwhile."""
    import polars as pl

    separator = separator or ("\t" if b"\t" in content[:_OPENING_BYTES] else " ")
    schema = dict.fromkeys(map(str, range(columns)), pl.Float64)
    try:
        table = pl.read_csv(
            content, has_header=False, separator=separator, quote_char=None, skip_rows=skip, schema=schema
        )
    except pl.exceptions.PolarsError as error:
        raise ValueError from error
    return table.to_numpy(order="c", writable=True)


def _parse_any_spacing(content: bytes, columns: int, separator: str | None, skip: int) -> np.ndarray:
    return np.loadtxt(io.BytesIO(content), delimiter=separator, skiprows=skip, ndmin=2, comments=None)


def check_codes(codes: np.ndarray, first: int, last: int, where: str, what: str, skip: int = 0) -> np.ndarray:
    """The codes as integers, if all are whole numbers from `first` to `last`.

    what: What a message calls one of them, such as "label".
    skip: How many lines of the file lie above the first row.
    """
    bad = np.argwhere(~np.isin(codes, np.arange(first, last + 1)))
    if len(bad):
        value = codes[tuple(bad[0])]
        line = skip + bad[0][0] + 1
        raise InputError(f"{where}:{line}: {what} {value:g} is not one of {first} to {last}. {_REMEDY}")
    return codes.astype(np.int64)


def _is_finite_number(cell: str) -> bool:
    try:
        return math.isfinite(float(cell))
    except ValueError:
        return False


def read_matrix(content: bytes, where: str, variable: str, columns: int) -> np.ndarray:
    """One variable of a .mat file, as (rows, columns) of finite numbers."""
    from scipy.io import loadmat

    try:
        matrix = loadmat(io.BytesIO(content), variable_names=[variable])[variable]
        if matrix.shape[1:] != (columns,) or not len(matrix) or not np.isfinite(matrix).all():
            raise ValueError(f"it is not {columns} column(s) of finite numbers")
    except Exception as error:  # SciPy reports a damaged file in many ways.
        raise InputError(f"{where}: {variable} cannot be read ({error}). Get a new copy.") from None
    return matrix
