"""Breiman's random forest, compiled.

Leaving one subject out over a paper's tables takes hundreds of forests, and scikit-learn's sorts the rows at every
node. This one sorts each feature once, into at most 256 bins of equal size, and counts. See docs/speed.md.
"""

import math
from typing import Any, Literal, Self

import numpy as np
from sklearn.utils import check_random_state

from harx.classifiers.base import Classifier
from harx.core.compiled import compiled
from harx.core.component import Count, Seed
from harx.core.entropy import clogc
from harx.core.errors import InputError

BINS = 256


class RandomForest(Classifier, name="random_forest"):
    """A random forest of fully grown trees, with Weka's defaults. A feature is split at up to 255 of its quantiles.

    trees: How many.
    max_features: How many features each split may choose from: log2 (plus one, as in Weka), sqrt, or a number.
    criterion: What a split minimises.
    bootstrap: Grow each tree on rows drawn with replacement, rather than on all of them.
    """

    trees: Count = 100
    max_features: Literal["log2", "sqrt"] | Count = "log2"
    criterion: Literal["entropy", "gini"] = "entropy"
    bootstrap: bool = True
    random_state: Seed = None

    def fit(self, X: Any, y: Any) -> Self:
        X, y = self._checked(X, y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        (n, width), classes = X.shape, len(self.classes_)
        named = {"log2": int(math.log2(width)) + 1, "sqrt": math.isqrt(width)}
        choices = named[self.max_features] if isinstance(self.max_features, str) else int(self.max_features)
        if choices > width:
            raise InputError(f"max_features is {choices}, but there are {width} features. Lower it.")
        bins, lowest, highest = _binned(X)
        gini = self.criterion == "gini"
        purity = np.arange(n + 1.0) ** 2 if gini else clogc(n)
        rng, trees, nodes = check_random_state(self.random_state), [], 0
        histogram, present = np.zeros((BINS, classes), np.uint32), np.zeros((BINS, classes + 1), np.uint32)
        for _ in range(self.trees):
            weights = np.bincount(rng.randint(n, size=n), minlength=n) if self.bootstrap else np.ones(n, np.int64)
            drawn = np.flatnonzero(weights)
            rows = np.column_stack([drawn, codes[drawn], weights[drawn]]).astype(np.uint32)
            tree, counts = np.zeros((2 * len(rows), 6), np.int64), np.zeros((2 * len(rows) + 2, classes), np.uint32)
            order, seed = np.arange(width), rng.randint(2**31)
            size = _grow(bins, rows, choices, gini, purity, seed, order, histogram, present, tree, counts)
            child, feature, below, above = tree[:size, 2:].T
            threshold = highest[feature, below] / 2 + lowest[feature, above] / 2
            threshold = np.where(threshold < lowest[feature, above], threshold, highest[feature, below])
            shares = counts[:size] / counts[:size].sum(axis=1, keepdims=True)
            trees.append(([nodes], np.where(child, child + nodes, 0), feature.copy(), threshold, shares.astype("f4")))
            nodes += size
        self.roots_, self.child_, self.feature_, self.threshold_, self.shares_ = map(
            np.concatenate, zip(*trees, strict=True)
        )
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        X = np.require(self._ready(X), requirements=["C", "W"])
        votes = np.zeros((len(X), len(self.classes_)))
        _vote(X, self.roots_, self.child_, self.feature_, self.threshold_, self.shares_, votes)
        return votes / votes.sum(axis=1, keepdims=True)


def _binned(X: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Bin numbers as (features, rows), and the lowest and highest value in each bin."""
    bins, bounds = np.empty(X.shape[::-1], np.uint8), np.zeros((2, X.shape[1], BINS))
    for f, column in enumerate(X.T):
        values, inverse, counts = np.unique(column, return_inverse=True, return_counts=True)
        place = np.arange(len(values)) if len(values) <= BINS else (np.cumsum(counts) - counts) * BINS // len(X)
        first = np.flatnonzero(np.diff(place, prepend=-1))
        bins[f], bounds[:, f, place[first]] = place[inverse], (values[first], values[np.append(first[1:], 0) - 1])
    return bins, bounds[0], bounds[1]


@compiled
def _grow(
    bins: np.ndarray,
    rows: np.ndarray,
    choices: int,
    gini: bool,
    purity: np.ndarray,
    state: int,
    order: np.ndarray,
    histogram: np.ndarray,
    present: np.ndarray,
    tree: np.ndarray,
    counts: np.ndarray,
) -> int:
    """Grow one tree, breadth first, and return its number of nodes.

    `rows` holds (row, class, weight). A node in `tree` is (start, stop, left child, feature, last bin to the left,
    first bin to the right). `present` lists the classes in each bin after their number, so a scan skips empty cells.
    """
    classes, width = counts.shape[1], len(order)
    left, right = counts[len(counts) - 1], counts[len(counts) - 2]
    tree[0, 1], node, size = len(rows), 0, 1
    while node < size:
        start, stop, total, whole, mixed = tree[node, 0], tree[node, 1], 0, 0.0, 0
        for i in range(start, stop):
            counts[node, rows[i, 1]] += rows[i, 2]
        for k in range(classes):
            total, whole = total + counts[node, k], whole + purity[counts[node, k]]
            mixed += counts[node, k] > 0
        best, tried = -np.inf, 0
        for drawn in range(width if mixed > 1 else 0):
            state = state * 6364136223846793005 + 1442695040888963407  # Knuth's linear congruential generator
            pick = drawn + ((state >> 33) & 0x7FFFFFFF) % (width - drawn)
            order[drawn], order[pick] = order[pick], order[drawn]
            column, low, high = bins[order[drawn]], BINS, 0
            for i in range(np.uint64(start), np.uint64(stop)):
                b, k = column[rows[i, 0]], rows[i, 1]
                if histogram[b, k] == 0:
                    present[b, 0] += 1
                    present[b, present[b, 0]] = k
                    low, high = min(low, int(b)), max(high, int(b))
                histogram[b, k] += rows[i, 2]
            for k in range(classes):
                left[k], right[k] = 0, counts[node, k]
            on_left, pure_left, pure_right, last = 0, 0.0, whole, 0
            for b in range(np.uint64(low), np.uint64(high + 1)):
                if present[b, 0] == 0:
                    continue
                if on_left:
                    if gini:
                        gain = pure_left / on_left + pure_right / (total - on_left)
                    else:
                        gain = pure_left + pure_right - purity[on_left] - purity[total - on_left]
                    if gain > best:
                        best, tree[node, 3], tree[node, 4], tree[node, 5] = gain, order[drawn], last, b
                for j in range(present[b, 0]):
                    k = present[b, j + 1]
                    pure_left, pure_right = pure_left - purity[left[k]], pure_right - purity[right[k]]
                    left[k] += histogram[b, k]
                    right[k] -= histogram[b, k]
                    pure_left, pure_right = pure_left + purity[left[k]], pure_right + purity[right[k]]
                    on_left, histogram[b, k] = on_left + histogram[b, k], 0
                present[b, 0], last = 0, int(b)
            tried += high > low  # A feature that is constant here does not count as a choice.
            if tried == choices:
                break
        if tried:
            column, middle = bins[tree[node, 3]], start
            for i in range(start, stop):
                goes_left = column[rows[i, 0]] <= tree[node, 4]
                other = middle if goes_left else i
                for j in range(3):
                    rows[i, j], rows[other, j] = rows[other, j], rows[i, j]
                middle += goes_left
            tree[node, 2], tree[size, 0], tree[size, 1] = size, start, middle
            tree[size + 1, 0], tree[size + 1, 1] = middle, stop
            size += 2
        node += 1
    return size


@compiled
def _vote(
    X: np.ndarray,
    roots: np.ndarray,
    child: np.ndarray,
    feature: np.ndarray,
    threshold: np.ndarray,
    shares: np.ndarray,
    votes: np.ndarray,
) -> None:
    for tree in range(len(roots)):
        for i in range(len(X)):
            node = roots[tree]
            while child[node]:
                node = child[node] + (X[i, feature[node]] > threshold[node])
            for k in range(shares.shape[1]):
                votes[i, k] += shares[node, k]
