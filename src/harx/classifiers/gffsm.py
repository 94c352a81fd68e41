from collections.abc import Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field
from sklearn.utils import check_random_state

from harx.classifiers.base import Classifier
from harx.classifiers.fuzzy_machine import ANY, Machine, Replay, memberships
from harx.core.component import Count, Seed
from harx.core.errors import InputError, suggest
from harx.core.fitting import labelled

PRICE = 1e-4  # of one more condition, in mean absolute error. It keeps the rules short.
INPUT_LABELS, TIME_LABELS = ("low", "medium", "high"), ("short", "medium", "long")


class GFFSM(Classifier, name="gffsm"):
    """A genetic fuzzy finite state machine, whose rules can be read. Its states are the activities.

    It has memory, so it needs continuous recordings, and a cv that keeps each one whole.

    transitions: For any state, the list of states that may follow it. A state that is not listed may go to any.
    population: Machines in each generation.
    generations: How many.
    horizon: The longest time in a state, in windows, that a rule can tell from a longer one.
    """

    transitions: dict[str, tuple[str, ...]] | None = None
    population: Annotated[int, Field(ge=2)] = 48
    generations: Count = 120
    horizon: Count = 20
    random_state: Seed = None

    memory = True
    citation = (
        "González, Sedano, Villar, Corchado, Herrero and Baruque (2015). Features and models for human activity "
        "recognition. Neurocomputing. The model here is harx's reconstruction."
    )

    def allowed(self, states: Sequence[str]) -> np.ndarray:
        """(source, target) for each rule. Raises InputError if `transitions` names another state."""
        given = self.transitions or {}
        for name in (name for source, targets in given.items() for name in (source, *targets)):
            if name not in states:
                raise InputError(f'transitions: there is no state "{name}". {suggest(name, states)}')
        return np.argwhere([[a == b or b in given.get(a, states) for b in states] for a in states])

    def fit(self, X: Any, y: Any, recordings: Any = None) -> Self:
        """Rows are in time order. `recordings` numbers them by recording; a label of "" or -1 means none."""
        X, y = self._checked(X, y)
        known = labelled(y)
        self.classes_ = np.unique(y[known])
        self.rules_ = self.allowed([str(name) for name in self.classes_])
        self.mean_, self.scale_ = X.mean(axis=0), np.where(np.ptp(X, axis=0) > 0, X.std(axis=0), 1)
        X, truth = (X - self.mean_) / self.scale_, np.where(known, np.searchsorted(self.classes_, y), -1)
        replay = Replay(X, _recordings(recordings, len(X)), len(self.classes_), truth)
        search = _Search(self.rules_, X[known], truth[known], self.horizon, check_random_state(self.random_state))

        def costs(conditions: np.ndarray, places: np.ndarray) -> np.ndarray:
            errors = [
                replay.run(Machine(self.rules_, *m)) for m in zip(conditions, search.corners(places), strict=True)
            ]
            return np.array(errors) + PRICE * (conditions != ANY).sum(axis=(1, 2))

        conditions, places = search.founders(3 * self.population)
        cost, self.loss_curve_ = costs(conditions, places), []
        for _ in range(self.generations):
            best = np.argsort(cost, kind="stable")[: self.population]
            young = search.children(conditions[best], places[best])
            conditions, places = np.vstack([conditions[best], young[0]]), np.vstack([places[best], young[1]])
            cost = np.append(cost[best], costs(*young))
            self.loss_curve_.append(float(cost.min()))
        self.conditions_, self.corners_ = conditions[cost.argmin()], search.corners(places)[cost.argmin()]
        return self

    def predict_proba(self, X: Any, recordings: Any = None) -> np.ndarray:
        """The states' activations. Each recording starts with all of them equal."""
        X = ((self._ready(X) - self.mean_) / self.scale_).clip(-1e9, 1e9)
        replay = Replay(X, _recordings(recordings, len(X)), len(self.classes_))
        replay.run(Machine(self.rules_, self.conditions_, self.corners_))
        return replay.activations.astype(np.float64)

    def predict(self, X: Any, recordings: Any = None) -> np.ndarray:
        best = self.predict_proba(X, recordings).argmax(axis=1)
        return self.classes_[best]

    def rules(self, feature_names: Sequence[str] | None = None) -> list[str]:
        """One sentence for each rule."""
        names, sentences = list(self.labels(feature_names)), []
        for (source, target), conditions in zip(self.rules_, self.conditions_, strict=True):
            clauses = [
                f"{name} is {_in_words(bits, TIME_LABELS if i == len(names) - 1 else INPUT_LABELS)}"
                for i, (name, bits) in enumerate(zip(names, conditions, strict=True))
                if bits != ANY
            ]
            sentences.append(f"IF {' AND '.join([str(self.classes_[source]), *clauses])} THEN {self.classes_[target]}")
        return sentences

    def labels(self, feature_names: Sequence[str] | None = None) -> dict[str, np.ndarray]:
        """Each input's four corners in its own unit, and then those of the time in state, in windows."""
        names = [f"x{i}" for i in range(len(self.mean_))] if feature_names is None else feature_names
        corners = self.corners_[:-1] * self.scale_[:, None] + self.mean_[:, None]
        inputs = {str(name).replace("__", " "): row for name, row in zip(names, corners, strict=True)}
        return inputs | {"time in state": self.corners_[-1]}


def _recordings(recordings: Any, rows: int) -> np.ndarray:
    if recordings is not None and len(recordings) != rows:
        raise InputError(f"recordings has {len(recordings)} entries for {rows} rows. Give one for each.")
    return np.zeros(rows, int) if recordings is None else np.asarray(recordings)


def _in_words(bits: int, labels: Sequence[str]) -> str:
    held = [label for i, label in enumerate(labels) if bits >> i & 1]
    return held[0] if len(held) == 1 else f"not {next(label for label in labels if label not in held)}"


class _Search:
    """The genetic operators. A corner's gene is its place among the training values, from 0 to 1."""

    def __init__(self, rules: np.ndarray, X: np.ndarray, truth: np.ndarray, horizon: int, rng: Any) -> None:
        self.rules, self.rng, self.inputs = rules, rng, X.shape[1]
        ranks = np.linspace(0, len(X) - 1, 129).round().astype(int)
        self.quantiles = np.vstack([np.sort(X, axis=0)[ranks].T, np.linspace(0, horizon, 129)])
        self.examples = [X[rng.choice(np.flatnonzero(truth == state), 40)] for state in range(truth.max() + 1)]

    def corners(self, places: np.ndarray) -> np.ndarray:
        below, rows = np.minimum(places * 128, 127).astype(int), np.arange(self.inputs + 1)[:, None]
        low, high = self.quantiles[rows, below], self.quantiles[rows, below + 1]
        return low + (high - low) * (places * 128 - below)

    def founders(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Random corners. Each rule asks, of a few inputs, for the labels that are common in its target state."""
        rng, conditions = self.rng, np.full((count, len(self.rules), self.inputs + 1), ANY)
        places = np.sort(rng.rand(count, self.inputs + 1, 4))
        corners = self.corners(places)[:, None, :-1]
        used = rng.rand(count, self.inputs) < min(0.7, 5 / self.inputs)
        for state, examples in enumerate(self.examples):
            shares = memberships(examples, corners).mean(axis=1)
            bits = (shares > rng.uniform(0.03, 0.33, (count, 1, 1))) @ [1, 2, 4]
            conditions[:, self.rules[:, 1] == state, :-1] = np.where(used, bits, ANY)[:, None]
        return conditions, places

    def children(self, conditions: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From parents sorted best first: tournaments of two, crossover, and then mutation."""
        rng, (count, rules, width) = self.rng, conditions.shape
        mother, father = rng.randint(count, size=(2, count, 2)).min(axis=2)
        # An input's corners and its column of conditions mean nothing apart, so they are inherited together.
        paternal = rng.rand(count, width) < 0.3
        conditions = np.where(paternal[:, None], conditions[father], conditions[mother])
        places = np.where(paternal[..., None], places[father], places[mother])
        # One rule changes, or all the rules into one state do.
        rule, column = rng.randint(rules, size=count), rng.randint(width, size=count)
        alike = (self.rules[:, 1] == self.rules[rule, 1, None]) & (rng.rand(count, 1) < 0.3)
        changed = ((np.arange(rules) == rule[:, None]) | alike) & (rng.rand(count, 1) < 0.7)
        child, row = np.nonzero(changed)
        conditions[child, row, column[child]] = np.minimum(rng.randint(1, 10, size=count), ANY)[child]
        used = (conditions != ANY).any(axis=1)
        moved = rng.rand(count, width, 4) < 0.4 / np.maximum(1, used.sum(axis=1))[:, None, None]
        places += moved * rng.normal(size=places.shape) * rng.choice([0.02, 0.1], (count, 1, 1))
        return conditions, np.sort(places.clip(0, 1))
