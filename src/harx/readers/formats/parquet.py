"""Parquet."""

from collections.abc import Iterator

import polars as pl

from harx.core.errors import InputError
from harx.core.notes import Notes
from harx.readers.files.listing import File
from harx.readers.formats import cells
from harx.readers.formats.cells import Cells
from harx.readers.options import Options


def read(file: File, options: Options, notes: Notes) -> list[Cells]:
    def frames() -> Iterator[pl.DataFrame]:
        with file.open() as stream:
            try:
                table = pl.scan_parquet(stream)
                length = table.select(pl.len()).collect().item()
                for start in range(0, length, cells.BLOCK_ROWS):
                    yield table.slice(start, cells.BLOCK_ROWS).collect()
            except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
                raise InputError(f"{file.where}: it cannot be read as Parquet ({error}). Write it again.") from None

    return [cells.of_frames(file.where, frames)]
