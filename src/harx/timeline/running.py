"""Decide a recording's windows as they arrive, each as soon as the stage's lag allows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harx.timeline import wear
from harx.timeline.labels import NOT_WORN, Labels, unknown_mark
from harx.timeline.stage import Evidence, Stage


class Classified(NamedTuple):
    """What is known of some windows before their neighbours have a say. Times are seconds on the recording's clock."""

    start: np.ndarray
    end: np.ndarray
    piece: np.ndarray
    probabilities: np.ndarray
    distances: np.ndarray  # as `NoveltyDetector.measure` gives them. There are no columns if nothing needs them.
    motion: np.ndarray  # as `wear.summarise` gives it. There are no axes if nothing needs them.


def _joined(parts: Sequence[Classified]) -> Classified:
    return Classified(*map(np.concatenate, zip(*parts, strict=True))) if len(parts) > 1 else parts[0]


class RunningStage:
    """Calls `Stage.decide`, as `harx run` does, on the windows that wait and on the few before them.

    Each method gives the labels that have become final, in one block or none.
    """

    def __init__(self, stage: Stage, activities: list[str]) -> None:
        self._stage = stage
        self._activities = activities
        self._lag = stage.lag
        self._history = stage.history
        self._held: list[Classified] = []
        self._given = 0  # how many of the held windows have their labels already
        self._prior: np.ndarray | None = None  # of the first held window
        self._not_worn = np.empty(0, bool)  # for each held window
        self._earlier_motion: list[tuple[np.ndarray, np.ndarray]] = []  # the last hour's summaries, and their times

    def push(self, windows: Classified) -> list[Labels]:
        self._held.append(windows)
        if self._lag is None:
            return []
        self._not_worn = np.append(self._not_worn, self._not_worn_so_far(windows))
        return self._decide(keep_waiting=self._lag)

    def end_piece(self) -> list[Labels]:
        """No later window can bear on the activities of those that wait."""
        return [] if self._lag is None else self.close()

    def close(self) -> list[Labels]:
        if not self._held:
            return []
        if self._lag is None:
            windows = _joined(self._held)
            self._held = [windows]
            self._not_worn = self._is_still(windows.motion, windows.start, last=len(windows.start))
        labels = self._decide(keep_waiting=0)
        self._held = []
        self._given = 0
        self._prior = None
        self._not_worn = np.empty(0, bool)
        return labels

    def _decide(self, keep_waiting: int) -> list[Labels]:
        windows = _joined(self._held)
        self._held = [windows]
        final = len(windows.start) - keep_waiting
        if final <= self._given:
            return []
        labels = self._labels(windows)[self._given : final]
        forgotten = max(0, final - self._history)
        if self._stage.markov and forgotten:
            up_to_first_kept = slice(forgotten + 1)
            probabilities = windows.probabilities[up_to_first_kept]
            self._prior = self._stage.markov.priors(probabilities, windows.piece[up_to_first_kept], self._prior)[-1]
        self._held = [Classified(*(column[forgotten:] for column in windows))]
        self._not_worn = self._not_worn[forgotten:]
        self._given = final - forgotten
        return [labels]

    def _labels(self, windows: Classified) -> Labels:
        stage = self._stage
        evidence = Evidence(windows.probabilities, {stage.settings.unknown_by: windows.distances}, windows.piece)
        activity, confidence, is_unknown, change = stage.decide(evidence, self._prior)
        labels = Labels(self._activities, windows.start, windows.end, activity, confidence, windows.piece, change)
        if stage.alarm:
            labels = labels.marked(is_unknown, unknown_mark(self._activities), confidence)
        if windows.motion.size:
            labels = labels.marked(self._not_worn, NOT_WORN, 1.0)
        return labels

    def _not_worn_so_far(self, windows: Classified) -> np.ndarray:
        """From the past alone, since no lag reaches to the end of a still hour. That hour may span short gaps."""
        parts = [*self._earlier_motion, (windows.motion, windows.start)]
        motion, start = map(np.concatenate, zip(*parts, strict=True))
        hour = math.ceil(60 * self._stage.settings.still_minutes / self._stage.step)
        self._earlier_motion = [(motion[-hour:], start[-hour:])]
        return self._is_still(motion, start, last=len(windows.start))

    def _is_still(self, motion: np.ndarray, start: np.ndarray, last: int) -> np.ndarray:
        if not motion.size:
            return np.zeros(last, bool)
        live = self._lag is not None
        return wear.not_worn(motion, start, self._stage.step, self._stage.settings.still_minutes, live, last)
