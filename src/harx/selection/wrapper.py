import warnings
from functools import cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field
from sklearn.base import clone
from sklearn.metrics import f1_score
from sklearn.tree import DecisionTreeClassifier
from sklearn.utils import check_random_state

from harx.core import fitting
from harx.core.component import NESTED, Count, Seed
from harx.core.errors import HarxWarning, InputError
from harx.selection.base import Selector

Subset = tuple[int, ...]
PRICE = 0.001  # of one more feature, in macro-F1 from 0 to 1


class Wrapper(Selector, name="wrapper"):
    """A genetic search for a few features, scored by a model's macro-F1 on a held-out half of the training subjects.

    keep: The most features in a subset.
    population: Subsets in each generation.
    generations: How many.
    classifier: The model that scores a subset. By default, the spec's classifier; outside a spec, a decision tree.
    """

    keep: Count = 5
    population: Annotated[int, Field(ge=2)] = 12
    generations: Count = 10
    classifier: Annotated[Any, NESTED] = None
    random_state: Seed = None

    def fit(self, X: Any, y: Any, groups: Any = None, recordings: Any = None) -> Self:
        X, y = self._checked(X, y)
        rng, width = check_random_state(self.random_state), X.shape[1]
        groups, recordings = (np.zeros(len(y), int) if ids is None else np.asarray(ids) for ids in (groups, recordings))
        model = DecisionTreeClassifier(random_state=0) if self.classifier is None else self.classifier
        held = _held_out(groups, recordings, rng, getattr(model, "memory", False))
        scored = fitting.labelled(y[held])

        @cache
        def fitness(subset: Subset) -> float:
            columns = X[:, subset]
            fitted = fitting.fit(clone(model), columns[~held], y[~held], groups[~held], recordings[~held])
            predicted = fitting.predict(fitted, columns[held], recordings[held])
            return f1_score(y[held][scored], predicted[scored], average="macro") - PRICE * len(subset)

        def drawn(pool: Any, size: int) -> Subset:
            return tuple(sorted(rng.permutation(pool)[: np.clip(size, 1, self.keep)].tolist()))

        def child(ranked: list[Subset]) -> Subset:
            mother, father = (ranked[rng.randint(len(ranked), size=2).min()] for _ in range(2))
            inherited = drawn(sorted({*mother, *father}), len(mother) + rng.randint(-1, 2))
            kept = rng.permutation(inherited)[rng.randint(2) :].tolist()[: self.keep - 1]
            return tuple(sorted({*kept, rng.randint(width)})) if rng.rand() < 0.7 else inherited

        ranked: list[Subset] = []
        for _ in range(self.generations):
            young = [child(ranked) if ranked else drawn(width, self.keep) for _ in range(self.population)]
            ranked = sorted(dict.fromkeys(ranked + young), key=fitness, reverse=True)[: self.population]
        self.score_ = fitness(ranked[0]) + PRICE * len(ranked[0])
        self._keep(ranked[0])
        return self


def _held_out(groups: np.ndarray, recordings: np.ndarray, rng: np.random.RandomState, memory: bool) -> np.ndarray:
    for what, ids in (("subjects", groups), ("recordings", recordings), ("rows", np.arange(len(groups)))):
        if len(distinct := np.unique(ids)) > 1 and not (memory and what == "rows"):
            if what != "subjects":
                message = f"With one training subject, wrapper validates on held-out {what}."
                warnings.warn(message, HarxWarning, stacklevel=3)
            return np.isin(ids, rng.permutation(distinct)[: len(distinct) // 2])
    raise InputError("wrapper has 1 sample or recording, and nothing to hold out. Give it two subjects or more.")
