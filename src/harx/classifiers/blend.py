from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler

from harx.classifiers.base import Classifier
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
    class_weight: With balanced, each activity counts the same, however many windows it has.
    """

    linear: Annotated[float, Field(ge=0, le=1)] = 0.33
    trees: Count = 100
    tree_features: Count = 250
    c: Positive = 0.005
    class_weight: Literal["balanced", "equal_windows"] = "balanced"
    random_state: Seed = None

    def fit(self, X: Any, y: Any) -> Self:
        X, y = self._checked(X, y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        self.scaler_ = StandardScaler().fit(X)
        X, weights = self._scaled(X), "balanced" if self.class_weight == "balanced" else None
        if self.linear > 0:
            self.linear_ = LogisticRegression(C=self.c, class_weight=weights, max_iter=60).fit(X, codes)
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
            self.trees_ = ExtraTreesClassifier(self.trees, class_weight=weights, random_state=self.random_state)
            self.trees_.fit(np.asfortranarray(X[:, self.columns_]), codes)
        return self

    def _scaled(self, X: np.ndarray) -> np.ndarray:
        return self.scaler_.transform(X).astype(np.float32).clip(-CLIP, CLIP)

    def predict_proba(self, X: Any) -> np.ndarray:
        X = self._scaled(self._ready(X))
        votes = np.zeros((len(X), len(self.classes_)))
        if self.linear > 0:
            votes += self.linear * self.linear_.predict_proba(X)
        if self.linear < 1:
            votes += (1 - self.linear) * self.trees_.predict_proba(X[:, self.columns_])
        return votes / votes.sum(axis=1, keepdims=True)
