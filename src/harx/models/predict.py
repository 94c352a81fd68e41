"""A model and some input -> its labels. Each person's samples go through a stream of their own."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from harx.chain.plan import StreamPlan
from harx.chain.stream import Stream
from harx.core import progress
from harx.core.errors import InputError
from harx.core.notes import Note, Notes
from harx.models import misfit
from harx.models.inputs import SampleBlock, TableInput
from harx.readers.tables.evidence import size_warnings
from harx.timeline.labels import NOT_WORN, Labels

LIVE_UNIT_SECONDS = 30  # of samples, by which the units of a live stream are judged


class Whose(NamedTuple):
    """What the output's columns of these names say. Each is empty unless the input tells several apart."""

    recording: str = ""
    subject: str = ""

    def columns(self) -> dict[str, str]:
        return {column: name for column, name in self._asdict().items() if name}


@dataclass(frozen=True)
class Labelled:
    """One recording's labels."""

    whose: Whose
    labels: Labels
    zone: tzinfo | None  # of its days, if its clock is UTC; None if it is a clock on the wall
    notes: tuple[Note, ...]
    local_zone: tzinfo | None = None  # of the wearer, if the file or the user states it
    has_time_of_day: bool = False  # Its clock has no date, and counts from a midnight.


class Labeller:
    """Sends each block of samples to the stream of its subject and recording, and watches whether the model fits.

    live: The input may never end, so it is judged by its beginning.
    """

    def __init__(self, plan: StreamPlan, notes: Notes, live: bool) -> None:
        self._plan = plan
        self._notes = notes
        self._streams: dict[Whose, Stream] = {}
        self._squares = np.zeros(len(plan.chain.channels))
        self._samples = 0
        self._axes: dict[Whose, misfit.AxisWatch] = defaultdict(
            partial(misfit.AxisWatch, plan.chain.channels, plan.chain.levels)
        )
        self._samples_to_judge = LIVE_UNIT_SECONDS * plan.chain.rate if live else np.inf
        if plan.wants_wear and not plan.wear_channels:
            note = "Nothing is marked not_worn: the model has no three-axis accelerometer whose unit is known."
            notes.add("wear_unseen", note)

    def push(self, blocks: Iterable[SampleBlock]) -> Iterator[tuple[Whose, Labels]]:
        for block in blocks:
            whose = Whose(block.trial, block.subject)
            self._watch(whose, block.samples)
            if whose not in self._streams:
                self._streams[whose] = Stream(self._plan, self._notes)
            for labels in self._streams[whose].push(block.samples, block.start, block.opens):
                yield whose, labels

    def close(self) -> Iterator[tuple[Whose, Labels]]:
        for whose, stream in self._streams.items():
            for labels in stream.close():
                yield whose, labels
        if 0 < self._samples < self._samples_to_judge:
            self._judge()

    def label(self, blocks: Iterable[SampleBlock], where: str) -> Iterator[tuple[Whose, Labels]]:
        """Push all the blocks, and close."""
        windows = 0
        for whose, labels in chain(self.push(blocks), self.close()):
            windows += len(labels)
            yield whose, labels
        if not windows:
            problem = f"{where}: no stretch of it is as long as one window. Check its rate and its gaps."
            raise InputError(" ".join([problem, *self._notes]))

    def _watch(self, whose: Whose, samples: np.ndarray) -> None:
        if self._samples < self._samples_to_judge:
            self._axes[whose].push(samples)
            self._squares += np.einsum("sc,sc->c", samples, samples)
            self._samples += len(samples)
            if self._samples >= self._samples_to_judge:
                self._judge()

    def _judge(self) -> None:
        fitted = self._plan.chain
        for warning in size_warnings(fitted.channels, self._squares / self._samples, np.square(fitted.levels)):
            self._notes.warn("unit_suspect", warning)
        for whose, watch in self._axes.items():
            self._notes.turn_to(whose.subject)
            misfit.warn_of_axes(fitted, watch, self._notes)
        self._notes.turn_to("")


def label_all(
    plan: StreamPlan, blocks: Iterable[SampleBlock], where: str, notes: Notes, shows_progress: bool = True
) -> dict[Whose, Labels]:
    """For an input that has an end. One of many shows no progress, and leaves the limit on threads to its caller."""
    parts = defaultdict(list)
    with ExitStack() as stack:
        advance = None
        if shows_progress:
            stack.enter_context(threadpool_limits(1))
            advance = stack.enter_context(progress.track("Labelling", None))
        for whose, labels in Labeller(plan, notes, live=False).label(blocks, where):
            parts[whose].append(labels)
            if advance:
                advance(len(labels))
    found = {whose: Labels.joined(own) for whose, own in parts.items()}
    for whose, labels in found.items():
        windows = Counter(labels.activities[code] for code in labels.activity.tolist())
        del windows[NOT_WORN]
        notes.turn_to(whose.subject)
        misfit.warn_of_unknown(plan.chain, windows, notes)
    notes.turn_to("")
    return found


def label_table(
    plan: StreamPlan, source: TableInput, zone: tzinfo | None, notes: Notes, name: str = "", shows_progress: bool = True
) -> list[Labelled]:
    """`zone` is the one that the user asks for. `name` is the table's, if it is one of several."""
    found = label_all(plan, source.blocks(), source.where, notes, shows_progress)
    days_zone, local_zone = source.zones(zone)
    labelled = []
    for whose, labels in found.items():
        whose = whose._replace(recording="/".join(filter(None, [name, whose.recording])))
        labelled.append(Labelled(whose, labels, days_zone, tuple(notes), local_zone, source.has_time_of_day))
    return labelled
