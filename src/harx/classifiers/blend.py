from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field
from scipy.special import softmax
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler

from harx.classifiers.base import Classifier
from harx.classifiers.forest import RandomForest
from harx.core.component import Count, Positive, Seed

CLIP = 4  # deviations. A new wearer's stray feature must not outvote the rest of a linear model.
SCREENING_ROWS = 3000


class Blend(Classifier, name="blend"):
    """Extra trees and a logistic regression, with their probabilities averaged. They fail on different people.

    The linear model adds up many weak features. Trees drown in those, so they get what a small forest uses most.

    linear: The linear model's share of the vote, from 0 to 1.
    trees: How many.
    tree_features: How many features the trees get.
    c: The inverse strength of the linear model's L2 penalty.
    balanced: Let each activity count the same, however many windows it has.
    """

    linear: Annotated[float, Field(ge=0, le=1)] = 0.33
    trees: Count = 100
    tree_features: Count = 250
    c: Positive = 0.005
    balanced: bool = True
    random_state: Seed = None

    def fit(self, X: Any, y: Any) -> Self:
        # Only arrays are kept of scikit-learn's estimators, so that a saved model does not depend on its version.
        X, y = self._checked(X, y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        scaler = StandardScaler().fit(X)
        self.mean_, self.scale_ = scaler.mean_, scaler.scale_
        X, weights = self._scaled(X), "balanced" if self.balanced else None
        if self.linear > 0:
            linear = LogisticRegression(C=self.c, class_weight=weights, max_iter=60).fit(X, codes)
            self.coef_, self.intercept_ = linear.coef_, linear.intercept_
        if self.linear < 1:
            self.columns_ = np.arange(X.shape[1])
            if X.shape[1] > self.tree_features:
                screen = ExtraTreesClassifier(
                    20,
                    max_features=0.1,
                    min_samples_leaf=min(5, 1 + len(X) // 200),
                    bootstrap=True,
                    max_samples=min(len(X), SCREENING_ROWS),
                    class_weight=weights,
                    random_state=self.random_state,
                ).fit(X, codes)
                self.columns_ = np.argsort(-screen.feature_importances_, kind="stable")[: self.tree_features]
            trees = ExtraTreesClassifier(self.trees, class_weight=weights, random_state=self.random_state)
            self.trees_ = _as_forest(trees.fit(np.asfortranarray(X[:, self.columns_]), codes))
        return self

    def _scaled(self, X: np.ndarray) -> np.ndarray:
        X = X - self.mean_
        X /= self.scale_
        return X.clip(-CLIP, CLIP, out=X).astype(np.float32)

    def predict_proba(self, X: Any) -> np.ndarray:
        X = self._scaled(self._ready(X))
        votes = np.zeros((len(X), len(self.classes_)))
        if self.linear > 0:
            margins = X @ self.coef_.T.astype(np.float64) + self.intercept_
            votes += self.linear * softmax(np.c_[0 * margins, margins] if len(self.coef_) == 1 else margins, axis=1)
        if self.linear < 1:
            votes += (1 - self.linear) * self.trees_.predict_proba(X[:, self.columns_])
        return votes / votes.sum(axis=1, keepdims=True)


def _as_forest(ensemble: Any) -> RandomForest:
    """scikit-learn's trees in the layout of harx's forest, where a node's two children stand side by side."""
    trees, nodes = [], 0
    for tree in (estimator.tree_ for estimator in ensemble.estimators_):
        inner = tree.children_left >= 0
        order = np.append(0, np.column_stack([tree.children_left, tree.children_right])[inner])
        child = inner * (nodes + 2 * np.cumsum(inner) - 1)
        shares = tree.value[:, 0].astype(np.float32)
        trees.append(([nodes], *(column[order] for column in (child, inner * tree.feature, tree.threshold, shares))))
        nodes += len(order)
    forest = RandomForest(len(trees))
    forest.classes_, forest.n_features_in_ = ensemble.classes_, ensemble.n_features_in_
    forest.roots_, forest.child_, forest.feature_, forest.threshold_, forest.shares_ = map(
        np.concatenate, zip(*trees, strict=True)
    )
    return forest
