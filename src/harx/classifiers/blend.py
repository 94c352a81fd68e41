"""A weighted vote of extra trees and a linear model.

Only arrays are kept of scikit-learn's estimators, so that a saved model does not depend on its version.
"""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field
from scipy.special import softmax
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler

from harx.classifiers.base import Classifier
from harx.classifiers.forest import from_scikit_learn
from harx.core.component import Count, Positive, Seed
from harx.selection.base import highest_first

CLIP = 4  # deviations. A new wearer's stray feature must not outvote the rest of a linear model.
LINEAR_ITERATIONS = 60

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

    citation = (
        "Geurts, Ernst and Wehenkel (2006). Extremely randomized trees. Machine Learning 63(1), 3-42. "
        "doi:10.1007/s10994-006-6226-1. Blending them with a linear model is harx's own."
    )

    def fit(self, X: Any, y: Any) -> Self:
        """Fit each model that has a share of the vote on X, which is (rows, features), and the classes in y."""
        X, y = self._checked(X, y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        scaler = StandardScaler().fit(X)
        self.mean_ = scaler.mean_
        self.scale_ = scaler.scale_
        X = self._scaled(X)
        class_weight = "balanced" if self.balanced else None
        if len(self.classes_) == 1:  # The linear model refuses, and there is nothing to learn.
            return self
        if self.linear > 0:
            linear = LogisticRegression(C=self.c, class_weight=class_weight, max_iter=LINEAR_ITERATIONS).fit(X, codes)
            self.coef_ = linear.coef_
            self.intercept_ = linear.intercept_
        if self.linear < 1:
            self.columns_ = self._columns_for_trees(X, codes, class_weight)
            trees = ExtraTreesClassifier(self.trees, class_weight=class_weight, random_state=self.random_state)
            trees.fit(np.asfortranarray(X[:, self.columns_]), codes)
            self.trees_ = from_scikit_learn(trees)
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
        X = X - self.mean_
        X /= self.scale_
        return X.clip(-CLIP, CLIP, out=X).astype(np.float32)

    def _columns_for_trees(self, X: np.ndarray, codes: np.ndarray, class_weight: str | None) -> np.ndarray:
        """All the columns if they are few enough, or else those that a small forest finds most important."""
        rows, features = X.shape
        if features <= self.tree_features:
            return np.arange(features)
        screen = ExtraTreesClassifier(
            SCREENING_TREES,
            max_features=SCREENING_FEATURES,
            min_samples_leaf=min(SCREENING_LEAF, 1 + rows // ROWS_PER_LEAF_ROW),
            bootstrap=True,
            max_samples=min(rows, SCREENING_ROWS),
            class_weight=class_weight,
            random_state=self.random_state,
        )
        screen.fit(X, codes)
        return highest_first(screen.feature_importances_)[: self.tree_features]

    def _linear_probabilities(self, X: np.ndarray) -> np.ndarray:
        margins = X @ self.coef_.T.astype(np.float64) + self.intercept_
        if len(self.coef_) == 1:  # Two classes have one margin: the log odds of the second.
            margins = np.column_stack([np.zeros(len(X)), margins])
        return softmax(margins, axis=1)
