"""A model and a new recording -> its labels, with only a few numbers held for each window."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import joblib
import numpy as np
from threadpoolctl import threadpool_limits

from harx.chain import tasks
from harx.chain.fitted import FittedChain
from harx.chain.matrix import build_family
from harx.core import fitting, progress
from harx.core.errors import InputError
from harx.core.notes import Note, Notes
from harx.core.recordings import Recording
from harx.core.threads import in_order
from harx.models.incoming import Incoming, Part
from harx.models.levels import unit_warnings
from harx.preprocess.resample import Resample
from harx.readers.files.listing import File
from harx.readers.options import Options
from harx.spec import registry
from harx.timeline import wear
from harx.timeline.labels import NOT_WORN, Labels, unknown_mark
from harx.timeline.stage import Evidence

MARGIN = 120  # seconds read again on each side of a block, in which filters settle
BATCH_VALUES = 2**18  # samples times channels. Larger arrays cost more in fresh memory than they save in calls.
MOST_THREADS = 4  # for features. Each holds a batch in memory.


class _Batch(NamedTuple):
    """Neighbouring windows. Times are seconds on the recording's clock."""

    start: np.ndarray
    end: np.ndarray
    features: Callable[[], np.ndarray]
    motion: np.ndarray | None  # as `wear.summarise` gives it, if the model looks for a device that is not worn


@dataclass(frozen=True)
class Labelled:
    """One recording's labels."""

    name: str
    labels: Labels
    zone: tzinfo | None  # of its days, if its clock is UTC; None if it is a clock on the wall
    notes: tuple[Note, ...]


class _Windower:
    """Preprocesses the parts of a recording, cuts them and computes their features, all as in training."""

    def __init__(self, model: FittedChain) -> None:
        self.model = model
        self.preprocessors = [step.build() for step in model.preprocess]
        self.segmenter = model.segmentation.build()
        self.rate = model.rate  # after preprocessing
        self.resampling = Fraction(1)  # samples after preprocessing, for each before
        for preprocessor in self.preprocessors:
            if isinstance(preprocessor, Resample):
                self.resampling *= preprocessor.factor(self.rate)
                self.rate = preprocessor.rate
        # Without sliding windows both are 0, and each piece is a segment or a few.
        self.length = 0
        self.step = 0
        if hasattr(self.segmenter, "size"):
            self.length, self.step = self.segmenter.size(self.rate)
        self.watches_wear = _wants_wear(model) and _can_see_wear(model)

    @property
    def margin(self) -> int:
        """The incoming samples by which parts must overlap."""
        return math.ceil(MARGIN * self.model.rate + self.length / self.resampling)

    @property
    def stride(self) -> int:
        """The incoming samples after which both the resampling and the windows are in step again."""
        return int(math.lcm(self.step, self.resampling.numerator) / self.resampling)

    def batches(self, part: Part) -> Iterator[_Batch]:
        """The part's windows. There are none if it is shorter than one."""
        recording = Recording("", "", part.samples, self.model.rate, self.model.channels, ())
        for preprocessor in self.preprocessors:
            recording = preprocessor.apply(recording)
        families = [build_family(step, recording.channels, self.rate) for step in self.model.features]
        length = self.length or len(recording.samples) // getattr(self.segmenter, "parts", 1)
        starts = self._starts(part, len(recording.samples), length)
        if not len(starts) or length < max(family._shortest()[0] for family, _ in families):
            return
        values = len(starts) * length * len(self.model.channels)
        for batch in np.array_split(starts, min(len(starts), 1 + values // BATCH_VALUES)):
            span = recording.samples[batch[0] : batch[-1] + length]
            features = partial(_features, families, span, batch - batch[0], np.full(len(batch), length))
            start = part.start + batch / self.rate
            yield _Batch(start, start + length / self.rate, features, self._motion(part, batch))

    def _motion(self, part: Part, starts: np.ndarray) -> np.ndarray | None:
        """Of the step in the middle of each window, before preprocessing, which may have taken out the noise."""
        if not self.watches_wear:
            return None
        middles = (starts + (self.length - self.step) / 2) / float(self.resampling)
        size = math.ceil(self.step / self.resampling)
        return wear.summarise(part.samples, middles.astype(int), size, self.model.shown or ())

    def _starts(self, part: Part, samples: int, length: int) -> np.ndarray:
        first = int(part.first * self.resampling)
        stop = samples - length + 1 if part.stop is None else int(part.stop * self.resampling)
        return np.arange(first, stop, self.step or max(1, length))


def _features(families: list[Any], span: np.ndarray, starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    return np.hstack([tasks.extract(family, span, columns, starts, lengths) for family, columns in families])


def _threads(model: FittedChain) -> int:
    """A plug-in may not be safe to call from two at once."""
    is_own = all(registry.is_own(step.cls) for step in model.features)
    return min(MOST_THREADS, joblib.cpu_count()) if is_own else 1


def _wants_wear(model: FittedChain) -> bool:
    return bool(model.stage and model.stage.settings.not_worn)


def _can_see_wear(model: FittedChain) -> bool:
    columns, _ = wear.accelerometers(model.shown or ())
    return len(columns) > 0


def predict(model: FittedChain, files: Sequence[File], options: Options, name: str, zone: tzinfo | None) -> Labelled:
    """Label one recording, which may have a file for each sensor. `zone` is the one that the user asks for."""
    notes = Notes()
    incoming = Incoming(model, files, options, notes)
    held: dict[str, list[np.ndarray]] = defaultdict(list)
    with threadpool_limits(1), progress.track("Labelling", None) as advance:
        batches = _numbered_batches(model, incoming, notes)
        for piece_number, batch, features in in_order(_with_features, batches, _threads(model)):
            for column, values in _what_to_hold(model, batch, features).items():
                held[column].append(values)
            held["piece"].append(np.full(len(batch.start), piece_number))
            advance(len(batch.start))
    if not held:
        problem = f"{incoming.where}: no stretch of it is as long as one window. Check its rate and its gaps."
        raise InputError(" ".join([problem, *notes]))
    windows = {column: np.concatenate(held.pop(column)) for column in list(held)}
    if model.classifier.memory:
        inputs = windows.pop("inputs")
        probabilities = fitting.predict(model.classifier, inputs, windows["piece"], "predict_proba")
        windows |= _evidence(model, inputs, probabilities)
    if _wants_wear(model) and not _can_see_wear(model):
        notes.add(
            "wear_unseen", "Nothing is marked not_worn: the model has no three-axis accelerometer whose unit is known."
        )
    zone = incoming.zone(zone)
    return Labelled(name, _decide(model, windows), zone, tuple(notes))


def _with_features(numbered: tuple[int, _Batch]) -> tuple[int, _Batch, np.ndarray]:
    piece_number, batch = numbered
    return piece_number, batch, batch.features()


def _what_to_hold(model: FittedChain, batch: _Batch, features: np.ndarray) -> dict[str, np.ndarray]:
    """A model with memory must run over whole pieces, so its few inputs are held. Of the rest, only the answers are."""
    held = {"start": batch.start, "end": batch.end}
    if batch.motion is not None:
        held["motion"] = batch.motion
    inputs = tasks.reduce(model.selectors, features)
    if model.classifier.memory:
        return held | {"inputs": inputs}
    return held | _evidence(model, inputs, model.classifier.predict_proba(inputs))


def _evidence(model: FittedChain, inputs: np.ndarray, probabilities: np.ndarray) -> dict[str, np.ndarray]:
    evidence = {"probabilities": probabilities}
    if model.stage and model.detector:
        evidence["distances"] = model.detector.measure(inputs, probabilities, model.stage.settings.unknown_by)
    return evidence


def _decide(model: FittedChain, windows: dict[str, np.ndarray]) -> Labels:
    activities = model.classifier.classes_.tolist()
    start, end, piece, probabilities = (windows[name] for name in ("start", "end", "piece", "probabilities"))
    stage = model.stage
    if stage is None:
        return Labels(activities, start, end, probabilities.argmax(axis=1), probabilities.max(axis=1), piece)
    distances: dict[str, np.ndarray] = {stage.settings.unknown_by: windows["distances"]} if stage.alarm else {}
    decided = stage.decide(Evidence(probabilities, distances, piece))
    labels = Labels(activities, start, end, decided.activity, decided.confidence, piece, decided.change)
    if stage.alarm:
        labels = labels.marked(decided.is_unknown, unknown_mark(activities), decided.confidence)
    if "motion" in windows:
        still = wear.not_worn(windows["motion"], start, stage.step, stage.settings.still_minutes, stage.settings.live)
        labels = labels.marked(still, NOT_WORN, 1.0)
    return labels


def _numbered_batches(model: FittedChain, incoming: Incoming, notes: Notes) -> Iterator[tuple[int, _Batch]]:
    """Every batch of windows, with the number of its piece. What is wrong with the samples goes to `notes`."""
    windower = _Windower(model)
    piece_number = -1
    squares = np.zeros(len(model.channels))
    samples = 0
    for part in incoming.parts(windower.margin, windower.stride):
        opens_piece = part.first == 0
        if opens_piece:
            piece_number += 1
        squares += (part.samples**2).sum(axis=0)
        samples += len(part.samples)
        has_windows = False
        for batch in windower.batches(part):
            has_windows = True
            yield piece_number, batch
        if opens_piece and not has_windows:
            notes.add("too_short", "{} stretch(es) are shorter than a window, and get no label.")
    for warning in unit_warnings(model, squares / max(1, samples)):
        notes.add("unit_suspect", warning, severity="warning")
