"""Breiman's random forest, and how any forest of harx's is stored and votes. binned_trees.py grows it."""

import math
from typing import Any, Literal, Self

import numpy as np
from sklearn.utils import check_random_state

from harx.classifiers.base import Classifier
from harx.classifiers.binned_trees import Grower, Trees
from harx.core.compiled import compiled
from harx.core.component import Count, Seed
from harx.core.errors import InputError


class RandomForest(Classifier, name="random_forest"):
    """A random forest of fully grown trees, with Weka's defaults. A feature is split at up to 255 of its quantiles.

    trees: How many.
    max_features: How many features each split may choose from: log2 (plus one, as in Weka), sqrt, or a number.
    criterion: What a split minimises.
    bootstrap: Grow each tree on rows drawn with replacement, rather than on all of them.
    random_state: The seed of the rows and the features that are drawn.

    Returns:
        `predict_proba` gives the class shares of the leaves that a row reaches, averaged over the trees.

    Raises:
        InputError: From `fit`, if `max_features` is more than there are features.

    Source:
        Breiman (2001). Splitting at quantiles is harx's departure from it, for speed.

    Example:
        >>> forest = RandomForest(trees=10, random_state=0).fit([[0], [1], [8], [9]], ["sit", "sit", "walk", "walk"])
        >>> forest.predict([[0], [9]]).tolist()
        ['sit', 'walk']
    """

    trees: Count = 100
    max_features: Literal["log2", "sqrt"] | Count = "log2"
    criterion: Literal["entropy", "gini"] = "entropy"
    bootstrap: bool = True
    random_state: Seed = None

    citation = "Breiman (2001). Random forests. Machine Learning 45(1), 5-32. doi:10.1023/A:1010933404324."

    def fit(self, X: Any, y: Any) -> Self:
        """Grow the trees on X, which is (rows, features), and the classes in y."""
        X, y = self._checked(X, y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        choices = self._features_per_split(X.shape[1])
        grower = Grower(X, codes, choices, gini=self.criterion == "gini")
        rng = check_random_state(self.random_state)
        grown = []
        for _ in range(self.trees):
            drawn = rng.randint(len(X), size=len(X)) if self.bootstrap else np.arange(len(X))
            grown.append(grower.grow(drawn, seed=rng.randint(2**31)))
        self._store(grower.joined(grown), [len(nodes) for nodes, _ in grown])
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        """The trees' mean vote, as (rows, classes)."""
        # Numba would compile the kernel again for each other kind of array.
        X = np.require(self._ready(X), requirements=["C_CONTIGUOUS", "WRITEABLE"])
        votes = np.zeros((len(X), len(self.classes_)))
        _vote(X, self.roots_, self.child_, self.feature_, self.threshold_, self.shares_, votes)
        return votes / votes.sum(axis=1, keepdims=True)

    def _features_per_split(self, features: int) -> int:
        if self.max_features == "log2":
            return int(math.log2(features)) + 1
        if self.max_features == "sqrt":
            return math.isqrt(features)
        choices = int(self.max_features)
        if choices > features:
            raise InputError(f"max_features is {choices}, but there are {features} features. Lower it.")
        return choices

    def _store(self, trees: Trees, sizes: list[int]) -> None:
        """Number the nodes throughout, where each tree has numbered its own."""
        self.roots_ = np.cumsum(sizes, dtype=np.int64) - sizes
        self.child_ = np.where(trees.child > 0, trees.child + np.repeat(self.roots_, sizes), 0)
        self.feature_ = trees.feature
        self.threshold_ = trees.threshold
        self.shares_ = trees.shares


def from_trees(trees: list[Trees], classes: np.ndarray, features: int) -> RandomForest:
    """A forest that predicts by trees which were grown elsewhere."""
    forest = RandomForest(len(trees))
    forest.classes_ = classes
    forest.n_features_in_ = features
    joined = Trees(*(np.concatenate(arrays) for arrays in zip(*trees, strict=True)))
    forest._store(joined, [len(tree.child) for tree in trees])
    return forest


def from_scikit_learn(model: Any) -> RandomForest:
    """A forest that predicts as scikit-learn's fitted tree or ensemble of trees does, and holds only arrays."""
    trees = [_with_children_side_by_side(estimator.tree_) for estimator in getattr(model, "estimators_", [model])]
    return from_trees(trees, model.classes_, model.n_features_in_)


def _with_children_side_by_side(tree: Any) -> Trees:
    """Renumber a scikit-learn tree: the root, and then the two children of each node that splits."""
    splits = tree.children_left >= 0
    children = np.column_stack([tree.children_left, tree.children_right])[splits]
    order = np.append(0, children)
    child = np.where(splits, 2 * np.cumsum(splits) - 1, 0)
    feature = np.where(splits, tree.feature, 0)
    shares = tree.value[:, 0].astype(np.float32)
    return Trees(child[order], feature[order], tree.threshold[order], shares[order])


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
    """Add to each row's votes the class shares of the leaf that it reaches in each tree."""
    for tree in range(len(roots)):
        for row in range(len(X)):
            node = roots[tree]
            while child[node]:
                goes_right = X[row, feature[node]] > threshold[node]
                node = child[node] + goes_right
            for k in range(shares.shape[1]):
                votes[row, k] += shares[node, k]
