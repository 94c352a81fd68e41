"""Windows come in continuous pieces. Nothing in a timeline looks from one piece into another."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np


def slices(piece: np.ndarray) -> Iterator[slice]:
    """The windows of each piece, given each window's piece."""
    edges = [0, *(np.flatnonzero(np.diff(piece)) + 1).tolist(), len(piece)]
    return (slice(first, stop) for first, stop in pairwise(edges))


def reach(seconds: float, step: float, lag: int | None) -> tuple[int, int]:
    """How many windows before and after a window make up a span of about these seconds, as centred as `lag` allows."""
    each_side = int(seconds / step / 2)
    after = each_side if lag is None else min(each_side, lag)
    return 2 * each_side - after, after


def run_numbers(*columns: np.ndarray) -> np.ndarray:
    """A number for each row, counted from 0, that goes up wherever any of the columns changes."""
    changes = np.any([np.diff(column, prepend=column[:1]) != 0 for column in columns], axis=0)
    return np.cumsum(changes)
