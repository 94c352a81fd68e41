"""Give each estimator the context that it asks for, and keep unlabelled windows from those that do not.

An estimator whose `fit` takes `groups` gets each row's subject. One that takes `recordings` gets every row in time
order, labelled or not, with the number of the recording that it belongs to.
"""

import inspect
from typing import Any

import numpy as np


def labelled(y: np.ndarray) -> np.ndarray:
    """Which rows have a label. A row without one holds "" among text, and -1 among numbers."""
    return np.asarray(y != ("" if y.dtype.kind in "UO" else -1))


def fit(estimator: Any, X: np.ndarray, y: np.ndarray, groups: np.ndarray, recordings: np.ndarray) -> Any:
    wanted = inspect.signature(estimator.fit).parameters
    rows = slice(None) if "recordings" in wanted else labelled(y)
    context = {name: value[rows] for name, value in (("groups", groups), ("recordings", recordings)) if name in wanted}
    return estimator.fit(X[rows], y[rows], **context)


def predict(estimator: Any, X: np.ndarray, recordings: np.ndarray, method: str = "predict") -> np.ndarray:
    call = getattr(estimator, method)
    return call(X, recordings=recordings) if "recordings" in inspect.signature(call).parameters else call(X)
