"""Apply a function of a whole signal to a signal that arrives in blocks, with the same result however it is cut."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Protocol

import numpy as np


class RunningFilter(Protocol):
    """Takes a signal a block of rows at a time. Both methods give the blocks of results that have become final."""

    def push(self, rows: np.ndarray) -> Iterable[np.ndarray]: ...

    def close(self) -> Iterable[np.ndarray]: ...


class WholeSignal:
    """For a function that needs all of the signal, which is held in memory until it ends."""

    def __init__(self, function: Callable[[np.ndarray], np.ndarray]) -> None:
        self._function = function
        self._held: list[np.ndarray] = []

    def push(self, rows: np.ndarray) -> list[np.ndarray]:
        self._held.append(rows)
        return []

    def close(self) -> list[np.ndarray]:
        return [self._function(np.concatenate(self._held))] if self._held else []


class OverlapSave:
    """Keeps the rows that later results still depend on, and gives each result once, as soon as it is final.

    function: From rows to rows. It may treat the ends of what it gets in any way.
    behind, ahead: A result depends on at most so many rows before and after its own.
    factor: Rows out for each row in.
    """

    def __init__(
        self, function: Callable[[np.ndarray], np.ndarray], behind: int, ahead: int, factor: Fraction = Fraction(1)
    ) -> None:
        self.ahead = ahead
        self._function = function
        self._behind = behind
        self._up, self._down = factor.as_integer_ratio()
        self._held: list[np.ndarray] = []
        self._first_held = 0  # Rows in and rows out are both counted from the signal's start.
        self._received = 0
        self._given = 0

    def push(self, rows: np.ndarray, last: bool = False) -> list[np.ndarray]:
        """The results that these rows make final, as one block or none. With `last`, the signal ends here."""
        self._held.append(rows)
        self._received += len(rows)
        if last:
            final = math.ceil(Fraction(self._received * self._up, self._down))
        else:
            final = (self._received - 1 - self.ahead) * self._up // self._down + 1
        if final <= self._given:
            return []
        held = np.concatenate(self._held) if len(self._held) > 1 else rows
        first_result = self._first_held * self._up // self._down
        results = self._function(held)[self._given - first_result : final - first_result]
        self._given = final

        needed_from = max(0, final * self._down // self._up - self._behind)
        keep_from = needed_from - needed_from % self._down  # There a row in and a row out coincide.
        self._held = [held[keep_from - self._first_held :].copy()]
        self._first_held = keep_from
        return [results]

    def close(self) -> list[np.ndarray]:
        """The results that were waiting for rows which will not come."""
        return self.push(self._held[0][:0], last=True) if self._held else []
