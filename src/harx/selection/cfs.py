from collections.abc import Callable
from functools import cache
from typing import Any, Self

import numpy as np

from harx.core.component import Count
from harx.selection.base import Selector
from harx.selection.intervals import discretise, entropies, joint_entropies, mdl_cut_points


class CFS(Selector, name="cfs"):
    """Hall's correlation-based feature selection, as Weka runs it: features that predict the class and not each other.

    patience: The best-first search stops after this many expansions without gain.
    locally_predictive: Then add each feature that is closer to the class than to any feature already chosen.
    """

    patience: Count = 5
    locally_predictive: bool = True

    citation = "Hall (1998). Correlation-based feature subset selection for machine learning. Hamilton, New Zealand."

    def fit(self, X: Any, y: Any) -> Self:
        X, y = self._checked(X, y)
        intervals = discretise(X, mdl_cut_points(X, y, count_candidates=True))
        own = entropies(intervals)

        def uncertainty(other: np.ndarray, unrelated: float) -> np.ndarray:
            both = own + entropies(other[None])[0]
            value = 2 * (both - joint_entropies(intervals, other)) / np.maximum(both, 1e-300)
            # Weka keeps these in single precision, which decides ties.
            return np.where(value < 1e-6, unrelated, value).astype(np.float32).astype(np.float64)

        relevance = uncertainty(np.unique(y, return_inverse=True)[1].astype(np.int32), 0.0)
        # Weka counts two features that share nothing as wholly redundant, which keeps constant ones out.
        redundancy = cache(lambda feature: uncertainty(intervals[feature], 1.0))
        chosen, self.merit_ = self._search(relevance, redundancy)
        if self.locally_predictive or not chosen:
            closest = np.max([np.full(len(own), -1.0), *map(redundancy, chosen)], axis=0)
            for feature in np.argsort(-relevance, kind="stable").tolist():
                if feature not in chosen and closest[feature] <= relevance[feature]:
                    chosen.append(feature)
                    closest = np.maximum(closest, redundancy(feature))
        self._keep(chosen)
        return self

    def _search(self, relevance: np.ndarray, redundancy: Callable[[int], np.ndarray]) -> tuple[list[int], float]:
        best: list[int] = []
        best_merit, stale = 0.0, 0
        queue: list[tuple[float, list[int]]] = [(0.0, [])]
        while queue and stale < self.patience:
            subset = queue.pop(0)[1]
            shared = sum(map(redundancy, subset), np.zeros(len(relevance)))
            within = shared[subset].sum() - sum(redundancy(feature)[feature] for feature in subset)
            merits = (relevance[subset].sum() + relevance) / np.sqrt(len(subset) + 1 + within + 2 * shared)
            merits[subset] = -np.inf
            stale += 1
            for feature in np.flatnonzero(merits > best_merit + 1e-5).tolist():
                if merits[feature] > best_merit + 1e-5:
                    best, best_merit, stale = sorted([*subset, feature]), float(merits[feature]), 0
            top = np.argsort(-merits, kind="stable")[: self.patience].tolist()
            queue += [(merits[feature], sorted([*subset, feature])) for feature in top if feature not in subset]
            queue = sorted(queue, key=lambda entry: -entry[0])[: self.patience]
        return best, best_merit
