"""Feature matrices, computed in batches and stored by batch, so that every variant that needs one shares it."""

import os
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from harx.core.errors import InputError, at, suggest
from harx.datasets.channels import Channel
from harx.features.augmentation import Augmented
from harx.runner import cache, tasks
from harx.runner.keys import digest
from harx.runner.workers import Call, Done, Failure, Task, Workers, perform
from harx.segmentation import Segments
from harx.spec.experiment import Step

BATCH_VALUES = 2**20


def build_family(step: Step, channels: Sequence[Channel], rate: float) -> tuple[Any, list[int]]:
    """The family, and the indices of the channels that it reads."""
    only = step.params["only"]
    known = [*dict.fromkeys(c.sensor for c in channels if c.sensor), *(c.name for c in channels)]
    for name in only or ():
        if name not in known:
            raise InputError(f'only: the data has no sensor or channel "{name}". {suggest(name, known)}')
    columns = [i for i, channel in enumerate(channels) if not only or {channel.name, channel.sensor} & set(only)]
    return step.build(channels=tuple(channels[i] for i in columns), rate=rate), columns


class Block:
    """One family's columns: of the segments, or of one augmented copy of them, given as (step, seed, number)."""

    def __init__(self, step: Step, segments: Segments, copy: tuple[Step, int, int] | None) -> None:
        self.segments, self.copy = segments, copy
        shortest, longest = int(segments.length.min()), int(segments.length.max())
        with at(step.where):
            self.family, self.channels = build_family(step, segments.recordings.channels, segments.recordings.rate)
            self.names: list[str] = self.family.columns(len(self.channels), shortest)
            if self.names != self.family.columns(len(self.channels), longest):
                raise InputError(
                    f"{step.name} needs segments of one length, and these have {shortest} to {longest} samples. "
                    "Use sliding windows."
                )

    @cached_property
    def _reader(self) -> Any:
        if self.copy is None:
            return self.family
        step, seed, number = self.copy
        channels = tuple(self.segments.recordings.channels[i] for i in self.channels)
        return Augmented(self.family, step.build(channels=channels, random_state=seed), number)

    @cached_property
    def tasks(self) -> list[Task]:
        segments = self.segments
        shared = digest(tasks.extract, self._reader, self.channels, segments.recordings.digest)
        return [
            Task(digest(shared, segments.first[rows], segments.length[rows]), partial(self._call, rows))
            for rows in segments.batches(BATCH_VALUES)
        ]

    def _call(self, rows: slice) -> Call:
        first, length = self.segments.first[rows], self.segments.length[rows]
        span = self.segments.recordings.span(first[0], (first + length).max())
        return tasks.extract, self._reader, span, self.channels, first - first[0], length


class Matrix:
    """Blocks side by side, with a layer below for each augmented copy. `extract` fills in `digest` or `failure`."""

    def __init__(self, layers: Sequence[Sequence[Block]], where: str) -> None:
        self.layers, self.blocks, self.rows = layers, layers[0], len(layers[0][0].segments)
        seen: Counter[str] = Counter()
        self.names = []
        for name in (name for block in self.blocks for name in block.names):
            seen[name] += 1
            self.names.append(name if seen[name] == 1 else f"{name}_{seen[name]}")
        self.digest = ""
        self.failure: Failure | None = None
        self.notes: tuple[str, ...] = ()
        needed, memory = len(layers) * self.rows * len(self.names) * 8, _memory()
        if 3 * needed > memory:
            raise InputError(
                f"{where}: {self.rows:,} segments × {len(self.names):,} features take {needed / 2**30:,.1f} GiB, and "
                f"fitting needs three times that; this machine has {memory / 2**30:,.1f} GiB. "
                "Use less overlap, fewer channels or fewer features."
            )

    @property
    def tasks(self) -> list[Task]:
        return [task for layer in self.layers for block in layer for task in block.tasks]

    def load(self, copies: bool = False) -> np.ndarray:
        layers = self.layers if copies else self.layers[:1]
        matrix = np.empty((len(layers) * self.rows, len(self.names)))
        for number, layer in enumerate(layers):
            column = 0
            for block in layer:
                row = number * self.rows
                for task in block.tasks:
                    # The entry can be gone if another process has cleared the cache.
                    result = cache.get(task.key) or perform(task.key, task.call())[1]
                    if isinstance(result, Failure):
                        raise RuntimeError(result.message)
                    matrix[row : row + len(result.value), column : column + len(block.names)] = result.value
                    row += len(result.value)
                column += len(block.names)
        return matrix


def extract(matrices: Sequence[Matrix], workers: Workers) -> None:
    """Compute what is missing. A matrix's digest is of its values, so fits outlive a change that leaves them alone."""
    results = workers.run("Features", (task for matrix in matrices for task in matrix.tasks), digest)
    for matrix in matrices:
        own = [results[task.key] for task in matrix.tasks]
        done = [result for result in own if isinstance(result, Done)]
        if len(done) < len(own):
            matrix.failure = next(result for result in own if isinstance(result, Failure))
        else:
            matrix.digest = digest(*(result.value for result in done))
            matrix.notes = tuple(dict.fromkeys(note for result in done for note in result.notes))


def _memory() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):  # Windows has no sysconf.
        return float("inf")
