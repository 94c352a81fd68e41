"""A weighted vote of extra trees and a linear model.

Only arrays are kept of scikit-learn's estimators, so that a saved model does not depend on its version.
"""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field
from scipy.special import softmax
from sklearn.preprocessing import StandardScaler
from sklearn.utils import check_random_state

from harx.classifiers import extra_trees, logistic
from harx.classifiers.base import Classifier
from harx.classifiers.forest import from_scikit_learn
from harx.core.component import Count, Positive, Seed
from harx.selection.base import highest_first

CLIP = 4  # deviations. A new wearer's stray feature must not outvote the rest of a linear model.
LINEAR_ITERATIONS = 60
COLUMNS_AT_ONCE = 128
VALUES_AT_ONCE = 2**16  # while scaling, so that they stay in the processor's cache

# The small forest that chooses the trees' features.
SCREENING_TREES = 20
SCREENING_ROWS = 3000  # at most, for each tree
SCREENING_FEATURES = 0.1  # the share that each split may choose from
SCREENING_LEAF = 5  # the fewest rows in a leaf, given enough data
ROWS_PER_LEAF_ROW = 200  # With less data, a leaf needs one row, and one more for each so many.


class Blend(Classifier, name="blend"):
    """Extra trees and a logistic regression, with their probabilities averaged. They fail on different people.

    The linear model adds up many weak features. Trees drown in those, so they get what a small forest uses most.

    linear: The linear model's share of the vote, from 0 to 1.
    trees: How many.
    tree_features: How many features the trees get.
    c: The inverse strength of the linear model's L2 penalty.
    balanced: Let each activity count the same, however many windows it has.
    random_state: The seed of the trees.
    implementation: Whose code fits the two models. harx's compiled code is the quicker. It draws other trees
        from a seed, so its scores differ from scikit-learn's as those of another seed do.

    Returns:
        `predict_proba` gives the weighted mean of the two models' probabilities.

    Raises:
        InputError: From `fit`, if a parameter is out of range.

    Source:
        The blend is harx's own. The trees are those of Geurts, Ernst and Wehenkel (2006).

    Example:
        >>> blend = Blend(trees=5, random_state=0).fit([[0], [1], [8], [9]], ["sit", "sit", "walk", "walk"])
        >>> blend.predict([[0], [9]]).tolist()
        ['sit', 'walk']
    """

    linear: Annotated[float, Field(ge=0, le=1)] = 0.33
    trees: Count = 100
    tree_features: Count = 250
    c: Positive = 0.005
    balanced: bool = True
    random_state: Seed = None
    implementation: Literal["scikit-learn", "compiled"] = "scikit-learn"

    citation = (
        "Geurts, Ernst and Wehenkel (2006). Extremely randomized trees. Machine Learning 63(1), 3-42. "
        "doi:10.1007/s10994-006-6226-1. Blending them with a linear model is harx's own."
    )

    def fit(self, X: Any, y: Any) -> Self:
        """Fit each model that has a share of the vote on X, which is (rows, features), and the classes in y."""
        X, y = self._checked(X, y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        self.mean_, self.scale_ = _means_and_deviations(X)
        X = self._scaled(X)
        if len(self.classes_) == 1:  # There is nothing to learn.
            return self
        self.columns_ = np.arange(X.shape[1])
        if self.implementation == "compiled":
            self._fit_compiled(X, codes)
        else:
            self._fit_by_scikit_learn(X, codes)
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        """The weighted vote, as (rows, classes)."""
        X = self._scaled(self._ready(X))
        if len(self.classes_) == 1:
            return np.ones((len(X), 1))
        votes = np.zeros((len(X), len(self.classes_)))
        if self.linear > 0:
            votes += self.linear * self._linear_probabilities(X)
        if self.linear < 1:
            votes += (1 - self.linear) * self.trees_.predict_proba(X[:, self.columns_])
        return votes / votes.sum(axis=1, keepdims=True)

    def _scaled(self, X: np.ndarray) -> np.ndarray:
        scaled = np.empty(X.shape, np.float32)
        step = max(1, VALUES_AT_ONCE // X.shape[1])
        for start in range(0, len(X), step):
            few = X[start : start + step] - self.mean_
            few /= self.scale_
            few.clip(-CLIP, CLIP, out=scaled[start : start + step])
        return scaled

    def _fit_compiled(self, X: np.ndarray, codes: np.ndarray) -> None:
        rows, features = X.shape
        sizes = np.bincount(codes)
        weights = sizes.mean() / sizes if self.balanced else np.ones(len(sizes))
        if self.linear > 0:
            self.coef_, self.intercept_ = logistic.fit(X, codes, weights, self.c, LINEAR_ITERATIONS)
        if self.linear == 1:
            return
        rng = check_random_state(self.random_state)
        columns = np.ascontiguousarray(X.T)
        if features > self.tree_features:
            samples = rng.randint(rows, size=(SCREENING_TREES, min(rows, SCREENING_ROWS)))
            choices = max(1, int(SCREENING_FEATURES * features))
            screen = extra_trees.grow(columns, codes, weights, samples, rng, choices, _screening_leaf(rows))
            self.columns_ = highest_first(screen.importances)[: self.tree_features]
        every_row = [np.arange(rows)] * self.trees
        choices = math.isqrt(len(self.columns_))
        self.trees_ = extra_trees.grow(columns[self.columns_], codes, weights, every_row, rng, choices).forest

    def _fit_by_scikit_learn(self, X: np.ndarray, codes: np.ndarray) -> None:
        from sklearn.ensemble import ExtraTreesClassifier
        from sklearn.linear_model import LogisticRegression

        rows, features = X.shape
        class_weight = "balanced" if self.balanced else None
        if self.linear > 0:
            linear = LogisticRegression(C=self.c, class_weight=class_weight, max_iter=LINEAR_ITERATIONS).fit(X, codes)
            self.coef_ = linear.coef_
            self.intercept_ = linear.intercept_
        if self.linear == 1:
            return
        if features > self.tree_features:
            screen = ExtraTreesClassifier(
                SCREENING_TREES,
                max_features=SCREENING_FEATURES,
                min_samples_leaf=_screening_leaf(rows),
                bootstrap=True,
                max_samples=min(rows, SCREENING_ROWS),
                class_weight=class_weight,
                random_state=self.random_state,
            )
            screen.fit(np.asfortranarray(X), codes)
            self.columns_ = highest_first(screen.feature_importances_)[: self.tree_features]
        trees = ExtraTreesClassifier(self.trees, class_weight=class_weight, random_state=self.random_state)
        trees.fit(np.asfortranarray(X[:, self.columns_]), codes)
        self.trees_ = from_scikit_learn(trees)

    def _linear_probabilities(self, X: np.ndarray) -> np.ndarray:
        margins = X @ self.coef_.T.astype(np.float64) + self.intercept_
        if len(self.coef_) == 1:  # Two classes have one margin: the log odds of the second.
            margins = np.column_stack([np.zeros(len(X)), margins])
        return softmax(margins, axis=1)


def _means_and_deviations(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A few columns at a time, since the scaler makes copies of all that it is given."""
    parts = np.array_split(X, max(1, X.shape[1] // COLUMNS_AT_ONCE), axis=1)
    scalers = [StandardScaler().fit(part) for part in parts]
    return np.concatenate([each.mean_ for each in scalers]), np.concatenate([each.scale_ for each in scalers])


def _screening_leaf(rows: int) -> int:
    return min(SCREENING_LEAF, 1 + rows // ROWS_PER_LEAF_ROW)
