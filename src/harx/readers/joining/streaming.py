"""One sensor's rows, a block at a time -> its pieces on the grid, in memory that does not grow with the recording."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from harx.core.notes import Notes
from harx.readers.joining import grid
from harx.readers.options import Options


class Chunk(NamedTuple):
    """A piece, or one of the overlapping stretches that a long piece comes in."""

    piece: grid.Piece
    labels: np.ndarray | None  # a code for each sample
    first: int = 0  # the sample at which it takes over; 0 only in a piece's first chunk
    stop: int | None = None  # the sample at which the next chunk takes over; None in a piece's last


def chunks(
    blocks: Iterator[grid.Rows], rate: float, options: Options, notes: Notes, margin: int, stride: int = 1
) -> Iterator[Chunk]:
    """Chunks overlap by `margin` samples on each side, and begin at multiples of `stride`, which divides `margin`."""
    held = next(blocks)  # the rows that are still needed
    anchor = None  # the time of the held rows' first sample, so that the grid goes on evenly
    first = 0
    for block in blocks:
        pieces = grid.pieces([held], rate, options, notes, anchor)
        for finished in pieces[:-1]:
            yield _chunk(finished, held, first)
            first = 0
        keep_from_row = len(held.time) - 1
        anchor = None
        if pieces:
            unfinished = pieces[-1]  # The next block may continue it.
            stop = (len(unfinished.samples) - 2 * margin) // stride * stride
            keep_from_sample = 0
            if stop > max(first, margin):
                yield _chunk(unfinished, held, first, stop)
                keep_from_sample = stop - margin
                first = margin
            keep_from_row = unfinished.rows[0][keep_from_sample]
            anchor = unfinished.start + keep_from_sample / rate
        held = grid.joined([held.cut(keep_from_row), block])
    for piece in grid.pieces([held], rate, options, notes, anchor):
        yield _chunk(piece, held, first)
        first = 0


def _chunk(piece: grid.Piece, rows: grid.Rows, first: int, stop: int | None = None) -> Chunk:
    return Chunk(piece, None if rows.labels is None else rows.labels[piece.rows[0]], first, stop)
