"""Cut the classes to one size."""

import numpy as np

from harx.core.component import Component, Count
from harx.core.errors import InputError, listing
from harx.segmentation.segments import Segments


class Balancer(Component):
    """Cuts every class to one size.

    size: Segments per class. By default, as many as the smallest class has.
    """

    size: Count | None = None

    def _order(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        raise NotImplementedError

    def apply(self, segments: Segments, rng: np.random.Generator) -> Segments:
        rows = {name: np.flatnonzero(segments.activity == name) for name in sorted(segments.recordings.activities)}
        size = self.size or min(map(len, rows.values()))
        if short := [f'"{name}" has {len(found)}' for name, found in rows.items() if len(found) < size]:
            raise InputError(f"size is {size}, but {listing(short)}. Lower the size or shorten the windows.")
        return segments.take(np.sort(np.concatenate([self._order(found, rng)[:size] for found in rows.values()])))


class First(Balancer, name="first"):
    """Cut every class to one size by keeping its first segments, in the order of the files."""

    def _order(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return rows


class Random(Balancer, name="random"):
    """Cut every class to one size by a seeded random draw."""

    def _order(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return rng.permutation(rows)
