"""Give the classifiers in older model files their plain form.

Those files hold scikit-learn's objects. They are read here through their attributes alone, private ones too, since the
code of another version of scikit-learn may not run on them.
"""

from typing import Any

import numpy as np

from harx.classifiers import KNN, MLP, SVM, Blend, DecisionTree, LogisticRegression, NaiveBayes, PatternNet, plain
from harx.classifiers.forest import from_scikit_learn
from harx.classifiers.pattern_net import as_perceptron
from harx.classifiers.svm import dual_weights


def migrated(estimator: Any) -> Any:
    """The estimator, changed in place to hold what a fit gives today."""
    fields = getattr(estimator, "__dict__", {})
    if hasattr(fields.get("scaler_"), "scale_"):
        fields["scaler_"] = _scaler(fields["scaler_"])
    if isinstance(estimator, Blend) and "mean_" in fields:
        fields["scaler_"] = plain.Scaler(mean=fields.pop("mean_"), deviation=fields.pop("scale_"))
        if "coef_" in fields:
            fields["linear_"] = plain.log_odds(fields.pop("coef_").T.astype(np.float64), fields.pop("intercept_"))
    elif isinstance(estimator, PatternNet) and "centre_" in fields:
        fields["scaler_"] = plain.Scaler(mean=fields.pop("centre_"), factor=fields.pop("gain_"))
        layers = [fields.pop(name) for name in ("hidden_weights_", "output_weights_", "output_bias_")]
        fields["model_"] = as_perceptron(*layers)
    elif type(estimator) in _CONVERSIONS and "model_" in fields and not _is_plain(estimator.model_):
        if len(estimator.classes_) == 1:
            estimator.model_ = plain.single_class(estimator.n_features_in_)
        else:
            estimator.model_ = _CONVERSIONS[type(estimator)](estimator.model_)
    return estimator


def _is_plain(model: Any) -> bool:
    inner = model.model if isinstance(model, plain.SharedKernel) else model
    return isinstance(inner, plain.PLAIN_FORMS)


def _scaler(scaler: Any) -> plain.Scaler:
    if hasattr(scaler, "min_"):
        return plain.Scaler(factor=scaler.scale_, offset=scaler.min_)
    return plain.Scaler(mean=scaler.mean_, deviation=scaler.scale_)


def _support_vector_machine(model: Any) -> Any:
    """From an SVC or one for each class, which may stand behind a kernel that harx computed."""
    inner = model.model if isinstance(model, plain.SharedKernel) else model
    machines = getattr(inner, "estimators_", [inner])
    support = np.unique(np.concatenate([svc.support_ for svc in machines]))
    weights = np.hstack([dual_weights(svc, svc._n_support, support[-1] + 1)[support] for svc in machines])
    intercept = np.concatenate([svc.intercept_ for svc in machines])
    classes = len(machines[0].classes_)

    if isinstance(model, plain.SharedKernel):
        centre, stretch, rows = model.centre, model.stretch, model.rows[support]
    else:
        vectors = np.empty((len(support), machines[0].support_vectors_.shape[1]))
        for svc in machines:
            vectors[np.searchsorted(support, svc.support_)] = svc.support_vectors_
        if machines[0].kernel == "linear":
            return plain.of_machines(vectors.T @ weights, intercept, classes)
        centre = vectors.mean(axis=0)
        stretch = float(np.sqrt(machines[0]._gamma))
        rows = (vectors - centre) * stretch
    return plain.SharedKernel(plain.of_machines(weights, intercept, classes), centre, stretch, rows)


# By the exact class, since a plug-in's subclass may have built another model.
_CONVERSIONS: dict[type, Any] = {
    LogisticRegression: lambda model: plain.log_odds(model.coef_.T, model.intercept_),
    KNN: lambda model: plain.Neighbours(model._fit_X, model._y, model.n_neighbors),
    NaiveBayes: lambda model: plain.Gaussians(model.theta_, model.var_, model.class_prior_),
    DecisionTree: lambda model: plain.Tree(from_scikit_learn([model], model.n_features_in_)),
    MLP: plain.of_perceptron,
    SVM: _support_vector_machine,
}
