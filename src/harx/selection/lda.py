import warnings
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field
from scipy import linalg
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.covariance import ledoit_wolf_shrinkage

from harx.core.component import Count
from harx.core.errors import HarxWarning, InputError
from harx.selection.base import Reducer


class LDA(ClassNamePrefixFeaturesOutMixin, TransformerMixin, Reducer, name="lda"):
    """Project standardised features on Fisher's discriminant directions.

    directions: How many. By default one fewer than the classes, which is all that discriminate. Any more are the
        principal axes of what is left.
    shrinkage: How far the within-class covariance is pulled toward a sphere, from 0 to 1. By default Ledoit and Wolf's
        estimate, which keeps the projection sane when features outnumber samples.
    """

    directions: Count | None = None
    shrinkage: Literal["auto"] | Annotated[float, Field(ge=0, le=1)] = "auto"

    def fit(self, X: Any, y: Any) -> Self:
        X, y = self._checked(X, y)
        classes, codes = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise InputError("lda got one class, and needs two or more.")
        useful = min(len(classes) - 1, X.shape[1])
        self._n_features_out = wanted = self.directions or useful
        if wanted > X.shape[1]:
            raise InputError(f"lda cannot find {wanted} directions among {X.shape[1]} features. Lower directions.")
        if wanted > useful:
            message = f"With {len(classes)} classes only {useful} directions discriminate. Any more separate no means."
            warnings.warn(message, HarxWarning, stacklevel=2)
        self.mean_, scale = X.mean(axis=0), np.where(np.ptp(X, axis=0) > 0, X.std(axis=0), 1)
        X = (X - self.mean_) / scale
        means = np.array([X[codes == k].mean(axis=0) for k in range(len(classes))])
        residuals = X - means[codes]
        within, between = residuals.T @ residuals / len(X), (means.T * np.bincount(codes)) @ means / len(X)
        shrinkage = ledoit_wolf_shrinkage(residuals, True) if self.shrinkage == "auto" else self.shrinkage
        # The last term only keeps the matrix positive definite.
        sphere = shrinkage * np.trace(within) / len(within) + 1e-11
        vectors = linalg.eigh(between, (1 - shrinkage) * within + sphere * np.eye(len(within)))[1][:, ::-1]
        if wanted > useful:
            # The rest share the eigenvalue 0, so the solver's choice among them would be rounding noise.
            rest = vectors[:, useful:]
            vectors = np.hstack([vectors[:, :useful], rest @ linalg.eigh(rest.T @ rest)[1]])
        vectors = vectors[:, :wanted]
        self.scalings_ = vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), range(wanted)]) / scale[:, None]
        return self

    def transform(self, X: Any) -> np.ndarray:
        return (self._ready(X) - self.mean_) @ self.scalings_
