"""Recordings -> Segments: rows of (recording, start, length, label) over the mapped samples."""

import re
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from harx.core.component import Component, Count
from harx.core.errors import InputError, listing
from harx.datasets.recordings import Recordings

MAX_SEGMENTS = 200_000_000


@dataclass(frozen=True, eq=False)
class Segments:
    """In time order, recording by recording. `label` indexes the activities, and is -1 where there is none."""

    recordings: Recordings
    recording: np.ndarray
    start: np.ndarray
    length: np.ndarray
    label: np.ndarray
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.start)

    @cached_property
    def subject(self) -> np.ndarray:
        """Each row's index into `recordings.subjects`."""
        index = {name: i for i, name in enumerate(self.recordings.subjects)}
        return np.array([index[entry.subject] for entry in self.recordings.entries])[self.recording]

    @cached_property
    def activity(self) -> np.ndarray:
        """Each row's label as text, so that no result depends on the order in which activities are listed."""
        return np.array([*self.recordings.activities, ""])[self.label]

    @cached_property
    def first(self) -> np.ndarray:
        """Each row's first sample, counted through all the recordings."""
        return self.recordings.offsets[self.recording] + self.start

    def take(self, rows: np.ndarray) -> "Segments":
        columns = {name: getattr(self, name)[rows] for name in ("recording", "start", "length", "label")}
        return replace(self, **columns)

    def batches(self, values: int) -> Iterator[slice]:
        """Consecutive rows that hold about this many values, and that lie within a bounded stretch of the file."""
        samples = max(1, values // len(self.recordings.channels))
        ends, start = np.cumsum(self.length), 0
        while start < len(self):
            by_size = np.searchsorted(ends, ends[start] + samples)
            stop = int(min(by_size, np.searchsorted(self.first, self.first[start] + 4 * samples)))
            yield slice(start, stop)
            start = stop


def _length(value: Any) -> Any:
    if isinstance(value, str) and not value.strip().lstrip("+-").isdigit():
        if not re.fullmatch(r"(\d+\.?\d*|\.\d+) ?s", value.strip()):
            raise ValueError('write a whole number of samples, or seconds such as "2.5s"')
        return f"{float(value.strip()[:-1]):g}s"
    if not isinstance(value, int | str | np.integer) or int(value) < 1:
        raise ValueError('write a whole number of samples from 1 up, or seconds such as "2.5s"')
    return int(value)


class Segmenter(Component):
    def joins(self, paused_trials: bool) -> bool:
        """Whether each activity's runs must first be put end to end."""
        return False

    def cut(self, recordings: Recordings) -> Segments:
        raise NotImplementedError


def _runs(recordings: Recordings) -> Segments:
    code = {name: i for i, name in enumerate(recordings.activities)}
    rows = [(i, a, b - a, code[name]) for i, entry in enumerate(recordings.entries) for a, b, name in entry.runs]
    recording, start, length, label = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    return Segments(recordings, recording, start, length, label)


def _repeated(runs: Segments, counts: np.ndarray) -> tuple[Segments, np.ndarray]:
    """Each run `counts` times, and each copy's number within its run."""
    if counts.sum() > MAX_SEGMENTS:
        raise InputError(f"this makes {counts.sum():,} segments; the limit is {MAX_SEGMENTS:,}. Use less overlap.")
    rows = np.repeat(np.arange(len(runs)), counts)
    return runs.take(rows), np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


class Whole(Segmenter, name="whole"):
    """One sample for each labelled run. This is also the way to use data that comes already cut.

    join: Treat all runs of an activity in a recording as one. By default only in MHEALTH, whose trials have pauses.
    """

    _: KW_ONLY
    join: bool | None = None

    def joins(self, paused_trials: bool) -> bool:
        return paused_trials if self.join is None else self.join

    def cut(self, recordings: Recordings) -> Segments:
        return _runs(recordings)


class EqualParts(Whole, name="equal_parts"):
    """Cut each labelled run into parts whose lengths differ by at most one sample.

    parts: How many.
    """

    parts: Count = 4

    def cut(self, recordings: Recordings) -> Segments:
        runs = _runs(recordings)
        if runs.length.min() < self.parts:
            raise InputError(f"the shortest run has {runs.length.min()} samples for {self.parts} parts. Lower parts.")
        copies, part = _repeated(runs, np.full(len(runs), self.parts))
        start, stop = copies.length * part // self.parts, copies.length * (part + 1) // self.parts
        return replace(copies, start=copies.start + start, length=stop - start)


class Sliding(Segmenter, name="sliding"):
    """Windows of one length inside each labelled run. An incomplete last window is never kept.

    length: A bare number counts samples, and one that ends in s counts seconds.
    overlap: The share of a window that the next one repeats, from 0 to below 1.
    continuous: Slide along whole recordings, blind to the labels. A window that is not all one activity is unlabelled
        and is not scored. By default only for a model with memory, which needs it.
    """

    length: Annotated[int | str, BeforeValidator(_length)] = 128
    overlap: Annotated[float, Field(ge=0, lt=1)] = 0.5
    continuous: bool | None = None

    def size(self, rate: float) -> tuple[int, int]:
        """The window and the step, in samples."""
        length = round(float(self.length[:-1]) * rate) if isinstance(self.length, str) else self.length
        if length < 1:
            raise InputError(f"{self.length} is less than one sample at {rate:g} Hz. Raise the length.")
        return length, max(1, round(length * (1 - self.overlap)))

    def cut(self, recordings: Recordings) -> Segments:
        length, step = self.size(recordings.rate)
        runs = spans = _runs(recordings)
        if self.continuous:
            sizes = np.diff(recordings.offsets)
            spans = Segments(recordings, np.arange(len(sizes)), np.zeros_like(sizes), sizes, np.full_like(sizes, -1))
        if length > runs.length.max():
            raise InputError(
                f"a window has {length} samples, but the longest run has {runs.length.max()}. Lower the length."
            )
        copies, place = _repeated(spans, np.maximum(0, (spans.length - length) // step + 1))
        windows = replace(copies, start=copies.start + place * step, length=np.full(len(copies), length))
        if self.continuous:
            run = np.searchsorted(runs.first, windows.first, side="right") - 1
            inside = (run >= 0) & (windows.first + length <= (runs.first + runs.length)[run])
            windows = replace(windows, label=np.where(inside, runs.label[run], -1))
        if short := int((runs.length < length).sum()):
            note = f"{short:,} of {len(runs):,} labelled recordings or runs are shorter than the window of {length}"
            windows = replace(windows, notes=(f"{note} samples and give no window.",))
        return windows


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
