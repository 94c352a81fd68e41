"""Trials -> Outcomes: features once, then each selector and the classifier as one task a fold."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache as memoised
from functools import lru_cache, partial
from typing import Any

import numpy as np

from harx.chain import tasks
from harx.chain.folds import Fold, pool
from harx.chain.matrix import Block, Copy, Matrix, extract
from harx.chain.observing import observe
from harx.chain.prepare import Trial
from harx.core.errors import InputError, at
from harx.engine.keys import digest, seed_for
from harx.engine.workers import Call, Failure, Task, Workers
from harx.evaluation.outcome import Outcome
from harx.evaluation.splits import Split, deal
from harx.segmentation.segments import Segments
from harx.spec.experiment import Experiment, Step
from harx.spec.raw_windows import reads

TUNING_FOLDS = 3


def tuning_splits(experiment: Experiment, segments: Segments, train: np.ndarray) -> list[Split]:
    """Subjects held out of a fold's training rows."""
    subjects = segments.subject[train]
    if len(np.unique(subjects)) < 2:
        raise InputError(
            f"{experiment.cv.where}: tune holds subjects out of each training fold, and one has a single subject. "
            "Remove tune."
        )
    return [(train[kept], train[held_out]) for kept, held_out in deal(subjects, TUNING_FOLDS)]


class Learner:
    """Fits chains on folds. Experiments and models both go through `fit`, so what is scored is what is deployed."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers
        self._block = memoised(Block)
        self._matrix = memoised(self._plan_matrix)
        self._examples = lru_cache(maxsize=1)(_load_examples)

    def matrix(self, experiment: Experiment, segments: Segments) -> Matrix:
        """Plans the matrix and checks it. Nothing is computed."""
        copies: tuple[Copy, ...] = ()
        if experiment.augment:
            seed = seed_for(experiment.seed, "augment")
            count = experiment.augment.params["copies"]
            copies = tuple(Copy(experiment.augment, seed, number) for number in range(count))
        matrix = self._matrix(experiment.features, segments, copies)
        if "windows" in reads(experiment.classifier.cls):
            with at(experiment.classifier.where):
                experiment.classifier.build(raw_shape=matrix.raw_shape).check_use()
        return matrix

    def _plan_matrix(self, features: tuple[Step, ...], segments: Segments, copies: tuple[Copy, ...]) -> Matrix:
        layers = [[self._block(step, segments, copy) for step in features] for copy in (None, *copies)]
        return Matrix(layers, features[0].where)

    def score(self, trials: Sequence[Trial]) -> list[Outcome | Failure]:
        """Each trial's outcome. All their folds are fitted together, which keeps every worker busy."""
        by_trial = [[Fold(trial.experiment, trial.segments, *split) for split in trial.splits] for trial in trials]
        self.fit([fold for folds in by_trial for fold in folds])
        return [pool(folds) for folds in by_trial]

    def fit(self, folds: Sequence[Fold], keep: bool = False) -> None:
        """Take every fold through its chain. With `keep`, each holds its classifier afterwards."""
        self._tune([fold for fold in folds if fold.experiment.tune])
        ordered = self._extract_features(folds)
        self._fit_selectors(ordered)
        self._fit_classifiers(ordered, keep)

    def _tune(self, folds: list[Fold]) -> None:
        """Give each fold the candidate with the best macro-F1 on subjects held out of its own training rows."""
        if not folds:
            return
        trials = []
        for fold in folds:
            splits = tuning_splits(fold.experiment, fold.segments, fold.train)
            trials += [Trial(candidate, fold.segments, splits) for _, candidate in fold.experiment.tune]
        every_outcome = iter(self.score(trials))
        for fold in folds:
            outcomes = [next(every_outcome) for _ in fold.experiment.tune]
            fold.failure = next((outcome for outcome in outcomes if isinstance(outcome, Failure)), None)
            merits = [outcome.measures["macro_f1"] if isinstance(outcome, Outcome) else 0 for outcome in outcomes]
            fold.chosen, fold.experiment = fold.experiment.tune[int(np.argmax(merits))]

    def _extract_features(self, folds: Sequence[Fold]) -> list[Fold]:
        """Compute the folds' features, and give the folds in the order in which to fit them."""
        by_matrix: dict[Matrix, list[Fold]] = {}
        for fold in folds:
            by_matrix.setdefault(self._matrix_of(fold), []).append(fold)
        extract([matrix for matrix in by_matrix if not matrix.digest], self.workers)
        for matrix, sharing in by_matrix.items():
            segments = matrix.segments
            key = digest(matrix.digest, segments.activity, segments.subject, segments.recording)
            for fold in sharing:
                fold.key = key
                fold.feature_names = matrix.names
                fold.failure = fold.failure or matrix.failure
                fold.notes += matrix.notes
        # Folds that share a matrix run together, so only one matrix is in memory at a time. The largest go first,
        # so that no core waits long for another at the end.
        largest_first = sorted(by_matrix, key=lambda matrix: -matrix.size)
        return [fold for matrix in largest_first for fold in by_matrix[matrix]]

    def _fit_selectors(self, folds: list[Fold]) -> None:
        longest_chain = max((len(fold.experiment.selector) for fold in folds), default=0)
        for depth in range(longest_chain):
            due = {}
            for fold in folds:
                if depth < len(fold.experiment.selector) and not fold.failure:
                    step = fold.experiment.selector[depth]
                    rows = np.arange(len(fold.segments)) if step.params["fit_on"] == "all" else fold.train
                    due[fold] = self._task(fold, tasks.select, step, self._with_copies(fold, rows))
            for fold, selector in self._run("Selection", due):
                fold.selectors.append(selector)

    def _fit_classifiers(self, folds: list[Fold], keep: bool) -> None:
        due = {}
        for fold in _one_of_each_classifier_first(folds):
            if not fold.failure:
                step = fold.experiment.classifier
                train = self._with_copies(fold, fold.train)
                if fold.methods is None:
                    readable = hasattr(step.cls, "rules")  # The report prints such a model.
                    due[fold] = self._task(fold, tasks.classify, step, train, fold.test, keep or readable)
                else:
                    due[fold] = self._task(fold, observe, step, train, fold.test, keep, fold.methods)
        for fold, tested in self._run("Training", due):
            fold.tested = tested

    def _run(self, label: str, due: dict[Fold, Task]) -> Iterator[tuple[Fold, Any]]:
        """Each fold whose task ended well, with its result. The others get their failure."""
        results = self.workers.run(label, due.values())
        for fold, task in due.items():
            result = results[task.key]
            fold.key = task.key
            if isinstance(result, Failure):
                fold.failure = result
            else:
                fold.notes += result.notes
                yield fold, result.value

    def _matrix_of(self, fold: Fold) -> Matrix:
        return self.matrix(fold.experiment, fold.segments)

    def _with_copies(self, fold: Fold, rows: np.ndarray) -> np.ndarray:
        """These rows of the matrix, and those of their augmented copies."""
        layers = len(self._matrix_of(fold).layers)
        return np.concatenate([rows + layer * len(fold.segments) for layer in range(layers)])

    def _task(self, fold: Fold, function: Callable[..., Any], step: Step, *arguments: Any) -> Task:
        # The seed is the same in every fold, so a model trained on a fold's subjects is that fold's model.
        seed = seed_for(fold.experiment.seed, step.section)
        matrix = self._matrix_of(fold)
        new_estimator = partial(
            step.build, random_state=seed, raw_shape=matrix.raw_shape, raw_channels=matrix.raw_channels
        )

        def call() -> Call:
            return function, new_estimator(), tuple(fold.selectors), self._examples(matrix), *arguments

        key = digest(fold.key, function, new_estimator(), *arguments)
        return Task(key, call, matrix.size, kind=(step, matrix.size))


def _one_of_each_classifier_first(folds: list[Fold]) -> list[Fold]:
    """After an install, the workers then compile different kernels, and each finds the others' ready."""
    firsts: dict[str, Fold] = {}
    for fold in folds:
        firsts.setdefault(fold.experiment.classifier.name, fold)
    return list(dict.fromkeys([*firsts.values(), *folds]))


def _load_examples(matrix: Matrix) -> tasks.Examples:
    segments = matrix.segments
    layers = len(matrix.layers)
    return tasks.Examples(
        X=matrix.load(copies=True),
        y=np.tile(segments.activity, layers),
        subjects=np.tile(segments.subject, layers),
        recordings=np.tile(segments.recording, layers),
    )
