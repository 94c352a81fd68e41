"""A model and some input -> its labels. Each person's samples go through a stream of their own."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import tzinfo
from itertools import chain
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from harx.chain.plan import StreamPlan
from harx.chain.stream import Stream
from harx.core import progress
from harx.core.errors import InputError
from harx.core.notes import Note, Notes
from harx.models.inputs import SampleBlock, TableInput
from harx.readers.tables.evidence import size_warnings
from harx.timeline.labels import Labels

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


class Labeller:
    """Sends each block of samples to the stream of its subject and recording, and watches the samples' units.

    live: The input may never end, so its units are judged by its beginning.
    """

    def __init__(self, plan: StreamPlan, notes: Notes, live: bool) -> None:
        self._plan = plan
        self._notes = notes
        self._streams: dict[Whose, Stream] = {}
        self._squares = np.zeros(len(plan.chain.channels))
        self._samples = 0
        self._samples_to_judge = LIVE_UNIT_SECONDS * plan.chain.rate if live else np.inf
        if plan.wants_wear and not plan.wear_channels:
            note = "Nothing is marked not_worn: the model has no three-axis accelerometer whose unit is known."
            notes.add("wear_unseen", note)

    def push(self, blocks: Iterable[SampleBlock]) -> Iterator[tuple[Whose, Labels]]:
        for block in blocks:
            self._watch_units(block.samples)
            whose = Whose(block.trial, block.subject)
            if whose not in self._streams:
                self._streams[whose] = Stream(self._plan, self._notes)
            for labels in self._streams[whose].push(block.samples, block.start, block.opens):
                yield whose, labels

    def close(self) -> Iterator[tuple[Whose, Labels]]:
        for whose, stream in self._streams.items():
            for labels in stream.close():
                yield whose, labels
        if 0 < self._samples < self._samples_to_judge:
            self._judge_units()

    def label(self, blocks: Iterable[SampleBlock], where: str) -> Iterator[tuple[Whose, Labels]]:
        """Push all the blocks, and close."""
        windows = 0
        for whose, labels in chain(self.push(blocks), self.close()):
            windows += len(labels)
            yield whose, labels
        if not windows:
            problem = f"{where}: no stretch of it is as long as one window. Check its rate and its gaps."
            raise InputError(" ".join([problem, *self._notes]))

    def _watch_units(self, samples: np.ndarray) -> None:
        if self._samples < self._samples_to_judge:
            self._squares += np.einsum("sc,sc->c", samples, samples)
            self._samples += len(samples)
            if self._samples >= self._samples_to_judge:
                self._judge_units()

    def _judge_units(self) -> None:
        fitted = self._plan.chain
        for warning in size_warnings(fitted.channels, self._squares / self._samples, np.square(fitted.levels)):
            self._notes.warn("unit_suspect", warning)


def label_all(plan: StreamPlan, blocks: Iterable[SampleBlock], where: str, notes: Notes) -> dict[Whose, Labels]:
    """For an input that has an end."""
    parts = defaultdict(list)
    with threadpool_limits(1), progress.track("Labelling", None) as advance:
        for whose, labels in Labeller(plan, notes, live=False).label(blocks, where):
            parts[whose].append(labels)
            advance(len(labels))
    return {whose: Labels.joined(own) for whose, own in parts.items()}


def label_table(
    plan: StreamPlan, source: TableInput, zone: tzinfo | None, notes: Notes, name: str = ""
) -> list[Labelled]:
    """`zone` is the one that the user asks for. `name` is the table's, if it is one of several."""
    found = label_all(plan, source.blocks(), source.where, notes)
    zone = source.zone(zone)
    labelled = []
    for whose, labels in found.items():
        recording = "/".join(filter(None, [name, whose.recording]))
        labelled.append(Labelled(Whose(recording, whose.subject), labels, zone, tuple(notes)))
    return labelled
