"""Which leaks a trial is open to. This fits nothing, so every run can afford it."""

from functools import cache as memoised
from typing import NamedTuple

import numpy as np

from harx.chain.prepare import Preparer, Trial
from harx.core.errors import listing
from harx.core.notes import Note
from harx.core.recordings import Recordings
from harx.engine import cache
from harx.engine.keys import digest
from harx.evaluation import leakage

TRAINING_ROWS = "training rows that are scored"
SELECTOR = "a selector fitted on all the data"
OVERLAP = "overlapping windows"
RECORDING = "the same recording on both sides"
SUBJECT = "the same subject on both sides"
MOST_REPEATS = 20  # of a repeated protocol, that are looked at


class Places(NamedTuple):
    """Each segment's stream, and its first sample on one axis along which no two streams meet."""

    stream: np.ndarray
    start: np.ndarray


class LeakFinder:
    """Traces segments back to the streams that they were cut from, also in data that came already cut."""

    def __init__(self, preparer: Preparer) -> None:
        self.preparer = preparer
        self.streams = memoised(_streams)
        self.copies = memoised(_copies)

    def places(self, trial: Trial) -> Places:
        # Filters change the ends of a recording, so the recordings are matched as they came.
        raw = self.preparer.recordings(trial.experiment.dataset)
        segments = trial.segments
        stream_of_recording, origin_of_recording = self.streams(raw)
        stream = stream_of_recording[segments.recording]
        origin = np.round(origin_of_recording[segments.recording] * segments.recordings.rate / raw.rate)
        room_for_a_stream = 2 * segments.recordings.offsets[-1]
        return Places(stream, stream * room_for_a_stream + origin.astype(np.int64) + segments.start)

    def shares(self, trial: Trial) -> dict[str, float]:
        """For each leak that the trial is open to, the share of the test windows that it touches."""
        segments = trial.segments
        stream, start = self.places(trial)
        touched: dict[str, list[np.ndarray]] = {
            leak: [] for leak in (TRAINING_ROWS, SELECTOR, OVERLAP, RECORDING, SUBJECT)
        }
        for train, scored in trial.splits[:MOST_REPEATS]:
            trained_on = np.isin(scored, train)
            touched[TRAINING_ROWS].append(trained_on)
            test = scored[~trained_on]  # The other leaks are judged on what is really held out.
            touched[SELECTOR].append(np.full(len(test), bool(trial.experiment.fits_on_all)))
            touched[OVERLAP].append(leakage.overlapping(start, segments.length, test, train))
            touched[RECORDING].append(np.isin(stream[test], stream[train]))
            touched[SUBJECT].append(np.isin(segments.subject[test], segments.subject[train]))
        shares = {leak: float(np.concatenate(by_fold).mean()) for leak, by_fold in touched.items()}
        return {leak: share for leak, share in shares.items() if share}


def _streams(raw: Recordings) -> leakage.Streams:
    key = digest(leakage.streams, raw.digest, raw.offsets)
    return cache.get(key) or cache.put(key, leakage.streams(raw))


def _copies(raw: Recordings) -> list[Note]:
    """A warning if a recording of one subject repeats one of another."""
    if len(raw.subjects) < 2:
        return []
    key = digest(leakage.duplicates, raw.digest, raw.offsets)
    duplicates = cache.get(key)
    if duplicates is None:
        duplicates = cache.put(key, leakage.duplicates(raw, stream=np.arange(len(raw))))
    every_pair = [[raw.entries[number] for number in duplicate.recordings] for duplicate in duplicates]
    pairs = [(first, second) for first, second in every_pair if first.subject != second.subject]
    if not pairs:
        return []
    people = dict.fromkeys(f"{first.subject} and {second.subject}" for first, second in pairs)
    first, second = pairs[0]
    sentence = (
        f"subjects {listing(people)} hold the same samples, so a score for unseen subjects is too high. For example, "
        f"{second.name} repeats {first.name}. Leave the copies out; harx audit lists them all."
    )
    concerned = dict.fromkeys(recording.subject for pair in pairs for recording in pair)
    return [Note(sentence, "same_samples", "warning", len(pairs), concerned)]
