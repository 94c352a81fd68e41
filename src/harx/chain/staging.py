"""Fit a chain together with its timeline stage, which learns from windows held out of the chain's training rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from harx.chain.continuous import Course
from harx.chain.folds import Fold
from harx.chain.learn import Learner
from harx.chain.prepare import balanced_rows
from harx.engine.keys import seed_for
from harx.engine.workers import Failure
from harx.evaluation.splits import Split
from harx.spec.experiment import Experiment
from harx.timeline import stage
from harx.timeline.settings import Settings
from harx.timeline.stage import Evidence, Stage
from harx.timeline.unknown import FEWEST_IN_ALL

FEW_PEOPLE = 5
FEW_WINDOWS = 500


@dataclass(frozen=True)
class Seen:
    """Some rows of a course, in the order in which a stage meets them."""

    rows: np.ndarray
    evidence: Evidence
    true: np.ndarray  # indices into the classifier's classes; -1 for no label, and for one that it was not taught


@dataclass(eq=False)
class StagedFold:
    """One split of a course. `fit_staged` fills in the folds."""

    experiment: Experiment
    course: Course
    train: np.ndarray
    test: np.ndarray
    methods: tuple[str, ...]  # by which distances are measured
    outer: Fold = field(init=False)
    inner: list[Fold] = field(default_factory=list)
    unit: str = ""  # what the inner folds hold out

    @property
    def failure(self) -> Failure | None:
        return next((fold.failure for fold in (self.outer, *self.inner) if fold.failure), None)

    @property
    def classes(self) -> list[str]:
        return self.outer.tested.classes

    @property
    def notes(self) -> list[str]:
        notes = list(self.course.segments.notes)
        if not self.inner:
            return [*notes, "The training data is too little to hold any out, so the timeline has learned nothing."]
        windows = int((self.held_out.true >= 0).sum())
        people = len(np.unique(self.course.segments.subject[self.train]))
        if self.unit != "subjects":
            notes.append(
                f"In training, the timeline could hold out only {self.unit}, not people. On a new person, expect its "
                "confidence to be too high, and more false alarms."
            )
        elif people < FEW_PEOPLE or windows < FEW_WINDOWS:
            notes.append(
                f"The timeline learned from under {FEW_PEOPLE} people or {FEW_WINDOWS} windows, so its confidence "
                "and its rate of false alarms may be far off."
            )
        if self.methods and windows < FEWEST_IN_ALL:
            notes.append(f"Nothing is marked unknown: that takes {FEWEST_IN_ALL} labelled windows to learn from.")
        for name in self.classes:
            if any(name not in fold.tested.classes for fold in self.inner):
                notes.append(f'Too few people did "{name}" for it to be judged on others. Record it from more.')
        return notes

    @cached_property
    def held_out(self) -> Seen:
        """Each training row, as a chain that was not trained on it sees it."""
        return self._seen(self.inner)

    @cached_property
    def tested(self) -> Seen:
        return self._seen([self.outer])

    def stage(self, settings: Settings) -> Stage:
        course = self.course
        if not self.inner:
            return Stage(settings, course.step)
        seen = self.held_out
        return stage.learn(settings, seen.evidence, seen.true, course.step, course.length, course.real_order)

    def fold(self, experiment: Experiment, split: Split) -> Fold:
        train, test = split
        segments = self.course.segments
        return Fold(experiment, segments, balanced_rows(experiment, segments, train), test, methods=self.methods)

    def _seen(self, folds: Sequence[Fold]) -> Seen:
        rows = np.sort(np.concatenate([fold.test for fold in folds]))
        probabilities = np.zeros((len(rows), len(self.classes)))
        distances = {name: np.zeros((len(rows), own.shape[1])) for name, own in folds[0].tested.distances.items()}
        true = np.full(len(rows), -1)
        for fold in folds:
            places = np.searchsorted(rows, fold.test)
            codes = np.searchsorted(self.classes, fold.tested.classes)  # An inner fold may lack an activity.
            probabilities[np.ix_(places, codes)] = fold.tested.probabilities
            for name, own in fold.tested.distances.items():
                distances[name][places] = own
                if name != "confidence":
                    distances[name][places, 0] = codes[own[:, 0].astype(int)]
            activity = self.course.segments.activity[fold.test]
            true[places] = np.where(np.isin(activity, fold.tested.classes), np.searchsorted(self.classes, activity), -1)
        order, piece = self.course.in_order(rows, seed_for(self.experiment.seed, "order"))
        evidence = Evidence(probabilities[order], {name: own[order] for name, own in distances.items()}, piece)
        return Seen(rows[order], evidence, true[order])


def methods_for(settings: Settings) -> tuple[str, ...]:
    return (settings.unknown_by,) if settings.unknown else ()


def fit_staged(learner: Learner, staged: Sequence[StagedFold], keep: bool = False) -> None:
    """The outer folds go first, since the inner ones repeat the chain that tuning chose there."""
    for each in staged:
        each.outer = each.fold(each.experiment, (each.train, each.test))
    learner.fit([each.outer for each in staged], keep)
    for each in staged:
        if not each.outer.failure:
            each.unit, splits = each.course.hold_out(each.train)
            each.inner = [each.fold(replace(each.outer.experiment, tune=()), split) for split in splits]
    learner.fit([fold for each in staged for fold in each.inner])
