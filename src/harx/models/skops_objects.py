"""Objects as skops stores them: a plug-in's estimator, and every estimator in a model of format 1 or 2.

Only the types that are trusted here are made.
"""

import warnings
from typing import Any

from sklearn.exceptions import InconsistentVersionWarning

from harx.classifiers.plain import PLAIN_FORMS
from harx.core.errors import HarxWarning, InputError, listing
from harx.models.migration import migrated
from harx.spec import registry

# Beside what skops trusts by itself, and the selectors and classifiers that are registered.
TRUSTED = (
    *(f"{form.__module__}.{form.__name__}" for form in PLAIN_FORMS),
    "harx.classifiers.margins.Linear",  # This and the next three are the names that older files have.
    "harx.classifiers.margins.Pairwise",
    "harx.classifiers.margins.Perceptron",
    "harx.classifiers.svm.SharedKernel",
    "numpy.dtype",
    "sklearn.neural_network._stochastic_optimizers.AdamOptimizer",
    "sklearn.tree._tree.Tree",
)


def dumps(value: Any) -> bytes:
    import skops.io

    return skops.io.dumps(value)


def loads(content: bytes) -> Any:
    """The object. harx's own estimators get their plain form, and so work under any scikit-learn."""
    import skops.io

    classes = [*registry.components("selector").values(), *registry.components("classifier").values()]
    trusted = [*TRUSTED, *(f"{cls.__module__}.{cls.__name__}" for cls in classes)]
    unknown = set(skops.io.get_untrusted_types(data=content)) - set(trusted)
    if unknown:
        raise InputError(f"it holds {listing(sorted(unknown))}, which harx does not trust or have. It was not opened.")
    with warnings.catch_warnings(record=True, action="always") as caught:
        value = skops.io.loads(content, trusted=trusted)
    parts = value if type(value) is list else [value]
    changes = [warning.message for warning in caught if isinstance(warning.message, InconsistentVersionWarning)]
    if changes and not all(registry.is_own(type(part)) for part in parts):
        message = (
            f"The model was trained with scikit-learn {changes[0].original_sklearn_version}, and this is "
            f"{changes[0].current_sklearn_version}. If its labels look wrong, train it again."
        )
        warnings.warn(message, HarxWarning, stacklevel=1)
    return [migrated(part) for part in value] if type(value) is list else migrated(value)
