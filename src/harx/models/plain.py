"""What scikit-learn's fitted models have learned, as arrays, with the few lines that predict from them.

Its own objects work only under the version that fitted them. They are read here through their attributes alone,
which change far less often than the code that uses them. A model's fields are part of the model file's format.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from sklearn.neighbors import KNeighborsClassifier

from harx.classifiers.base import Standard
from harx.classifiers.forest import RandomForest, from_scikit_learn
from harx.classifiers.margins import Linear, Pairwise, Perceptron, log_odds, of_machines
from harx.classifiers.mlp import MLP
from harx.classifiers.standard import KNN, DecisionTree, LogisticRegression, NaiveBayes
from harx.classifiers.svm import SVM, SharedKernel


@dataclass
class Scaler:
    """Either of scikit-learn's two scalers, with its arithmetic, so that ties fall the same way."""

    mean: Any = 0.0
    deviation: Any = 1.0
    factor: Any = 1.0
    offset: Any = 0.0

    def transform(self, X: np.ndarray) -> np.ndarray:
        return (X - self.mean) / self.deviation * self.factor + self.offset


@dataclass
class Gaussians:
    """Naive Bayes. Its margins are the logarithms of the joint probabilities."""

    means: np.ndarray  # (classes, features)
    variances: np.ndarray
    priors: np.ndarray

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        distances = [((X - mean) ** 2 / own).sum(axis=1) for mean, own in zip(self.means, self.variances, strict=True)]
        return np.log(self.priors) - (np.log(self.variances).sum(axis=1) + np.column_stack(distances)) / 2


@dataclass
class Neighbours:
    """The training rows. Fitting on them again only stores them."""

    rows: np.ndarray
    codes: np.ndarray
    count: int

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        return KNeighborsClassifier(self.count, algorithm="brute").fit(self.rows, self.codes).predict_proba(X)


@dataclass
class Tree:
    """A forest of one tree, whose thresholds are for inputs in single precision."""

    forest: RandomForest

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        return self.forest.predict_proba(X.astype(np.float32))


KINDS = (Scaler, Linear, Pairwise, Perceptron, Gaussians, Neighbours, Tree, SharedKernel)


def made_plain(estimator: Any) -> Any:
    """One of harx's fitted wrappers of scikit-learn, as a copy that holds arrays. Anything else is left as it is."""
    convert = _CONVERSIONS.get(type(estimator))
    if convert is None or not hasattr(estimator, "model_"):
        return estimator
    plain = copy.copy(estimator)
    if estimator.scaler_ is not None and not isinstance(estimator.scaler_, Scaler):
        plain.scaler_ = _scaler(estimator.scaler_)
    if len(estimator.classes_) == 1:
        plain.model_ = Linear(np.zeros((estimator.n_features_in_, 1)), np.zeros(1))
    elif _is_foreign(estimator.model_):
        plain.model_ = convert(estimator.model_)
    return plain


def _is_foreign(model: Any) -> bool:
    inner = model.model if isinstance(model, SharedKernel) else model
    return not isinstance(inner, KINDS)


def _scaler(scaler: Any) -> Scaler:
    if hasattr(scaler, "min_"):
        return Scaler(factor=scaler.scale_, offset=scaler.min_)
    return Scaler(mean=scaler.mean_, deviation=scaler.scale_)


def _perceptron(model: Any) -> Perceptron:
    return Perceptron(Linear(model.coefs_[0], model.intercepts_[0]), log_odds(model.coefs_[1], model.intercepts_[1]))


def _support_vector_machine(model: Any) -> Any:
    """Machines that are linear in the features, or else in the kernel against the support vectors."""
    inner = model.model if isinstance(model, SharedKernel) else model
    machines = getattr(inner, "estimators_", [inner])  # one for each class, or one that holds every pair
    support = np.unique(np.concatenate([machine.support_ for machine in machines]))
    weights = np.hstack([_weights_of_support(machine, support) for machine in machines])
    intercept = np.concatenate([machine.intercept_ for machine in machines])
    classes = len(machines[0].classes_)

    if isinstance(model, SharedKernel):
        kernel = copy.copy(model)
        kernel.model = of_machines(weights, intercept, classes)
        kernel.rows = model.rows[support]
        return kernel
    vectors = np.empty((len(support), machines[0].support_vectors_.shape[1]))
    for machine in machines:
        vectors[np.searchsorted(support, machine.support_)] = machine.support_vectors_
    if machines[0].kernel == "linear":
        return of_machines(vectors.T @ weights, intercept, classes)
    centre = vectors.mean(axis=0)
    stretch = float(np.sqrt(machines[0]._gamma))
    return SharedKernel(of_machines(weights, intercept, classes), centre, stretch, (vectors - centre) * stretch)


def _weights_of_support(machine: Any, support: np.ndarray) -> np.ndarray:
    """(support vectors, pairs of classes). libsvm gives each vector a weight against every class but its own."""
    rows = np.searchsorted(support, machine.support_)
    classes = len(machine.classes_)
    class_of_vector = np.repeat(np.arange(classes), machine._n_support)
    weights = np.zeros((len(support), len(machine.intercept_)))
    for pair, (first, second) in enumerate(combinations(range(classes), 2)):
        for own, against in ((first, second - 1), (second, first)):
            weights[rows[class_of_vector == own], pair] = machine.dual_coef_[against, class_of_vector == own]
    return weights


# By the exact class, since a subclass may build another model. The last two are scikit-learn's only in old files.
_CONVERSIONS: dict[type[Standard], Callable[[Any], Any]] = {
    LogisticRegression: lambda model: log_odds(model.coef_.T, model.intercept_),
    KNN: lambda model: Neighbours(model._fit_X, model._y, model.n_neighbors),
    NaiveBayes: lambda model: Gaussians(model.theta_, model.var_, model.class_prior_),
    DecisionTree: lambda model: Tree(from_scikit_learn(model)),
    MLP: _perceptron,
    SVM: _support_vector_machine,
}
