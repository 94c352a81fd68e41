"""Texture features of a signal's grey-level co-occurrence matrix. haralick.py computes them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field

from harx.core.component import Count
from harx.core.lists import SEVERAL
from harx.features import citations
from harx.features import haralick_variants as variants
from harx.features.base import Family
from harx.features.haralick import haralick_features

# In Haralick's order, which is that of haralick_features.
Measure = Literal[
    "angular_second_moment",
    "contrast",
    "correlation",
    "variance",
    "inverse_difference_moment",
    "sum_average",
    "sum_variance",
    "sum_entropy",
    "entropy",
    "difference_variance",
    "difference_entropy",
    "information_correlation_1",
    "information_correlation_2",
    "maximal_correlation",
]
MEASURES = get_args(Measure)


class GLCM(Family, name="glcm"):
    """Haralick's 14 features of the one-dimensional grey-level co-occurrence matrix of each channel.

    d: The distance between the samples of a pair. A list gives the features of each distance, side by side.
    levels: Each window is scaled from its own minimum and maximum to this many levels.
    measures: Which of the 14 to compute. By default, all.
    symmetric: Count each pair in both directions.
    variance_about: The centre of the variance and of the difference variance. With cell_mean it is the mean of the
        probabilities, which is nearly zero, and not that of the levels.
    sum_variance_about: The centre of the sum variance. Kuncan's equation 8 prints the sum entropy.
    q_matrix: The matrix whose second eigenvalue gives the maximal correlation. With scaled_rows it is the
        co-occurrence matrix with each row i multiplied by the sum over k of p(i, k) py(k) / px(i). That is no
        correlation, and is slow to compute.

    Returns:
        For each channel and distance, the measures. With several distances their names end in `_d1`, `_d2` and so on.

    Raises:
        InputError: If a window is no longer than the greatest distance.

    Source:
        Kuncan et al. (2021), sections 4.1 and 4.2. Where its equations have typos, the definitions are Haralick's.
        Logarithms are to base 2, and levels count from 0. The other centres and scaled_rows are those of Rune Monzel's
        MATLAB function haralickTextureFeatures, with its natural logarithm and its levels from 1. Its version 1.1 has
        cell_mean, zero and scaled_rows, and its version 1.3 has cell_mean and sum_entropy.

    Example:
        >>> family = GLCM(d=[1, 2], levels=4, measures="contrast", channels=["acc_x"])
        >>> family.fit_transform([[[0, 1, 2, 3]]]).tolist()
        [[1.0, 4.0]]
        >>> family.get_feature_names_out().tolist()
        ['acc_x__glcm__contrast_d1', 'acc_x__glcm__contrast_d2']
    """

    d: Count | Annotated[tuple[Count, ...], *SEVERAL] = 1
    levels: Annotated[int, Field(ge=2, le=2**24)] = 256
    measures: Annotated[tuple[Measure, ...], *SEVERAL] | None = None
    symmetric: bool = True
    variance_about: Literal["mean", "cell_mean"] = "mean"
    sum_variance_about: Literal["mean", "sum_entropy", "zero"] = "mean"
    q_matrix: Literal["haralick", "scaled_rows"] = "haralick"

    citation = f"{citations.KUNCAN_2021} Features of {citations.HARALICK_1973}"

    def _distances(self) -> list[int]:
        return np.atleast_1d(self.d).tolist()

    def _chosen_measures(self) -> list[str]:
        return np.atleast_1d(MEASURES if self.measures is None else self.measures).tolist()

    def _measures(self, samples: int) -> Sequence[str]:
        if len(self._distances()) == 1:
            return self._chosen_measures()
        return [f"{name}_d{d}" for d in self._distances() for name in self._chosen_measures()]

    def _shortest(self) -> tuple[int, str]:
        return int(np.max(self.d)) + 1, "d"

    def _parts(self) -> Sequence[Family]:
        return [replace(self, d=d) for d in self._distances()]

    def _compute(self, X: np.ndarray) -> np.ndarray:
        chosen = self._chosen_measures()
        signals = X.reshape(-1, X.shape[2])
        features = haralick_features(
            signals,
            self._distances(),
            self.levels,
            symmetric=self.symmetric,
            maximal="maximal_correlation" in chosen and self.q_matrix == "haralick",
        )
        if (self.variance_about, self.sum_variance_about, self.q_matrix) != ("mean", "mean", "haralick"):
            for k, distance in enumerate(self._distances()):
                pairs = variants.pairs_of(signals, distance, self.levels, self.symmetric)
                sum_entropy = features[:, k, MEASURES.index("sum_entropy")]
                for name, values in self._redefined(pairs, sum_entropy).items():
                    features[:, k, MEASURES.index(name)] = values
        return features[:, :, [MEASURES.index(name) for name in chosen]]

    def _redefined(self, pairs: variants.Pairs, sum_entropy: np.ndarray) -> dict[str, np.ndarray]:
        """The measures that the parameters define otherwise than by default. `sum_entropy` is in bits."""
        measures = {}
        if self.variance_about == "cell_mean":
            measures["variance"] = variants.variance_about_cell_mean(pairs, self.levels)
            measures["difference_variance"] = variants.difference_variance_about_cell_mean(pairs, self.levels)
        if self.sum_variance_about == "sum_entropy":
            measures["sum_variance"] = variants.sum_variance_about(pairs, sum_entropy * np.log(2))
        elif self.sum_variance_about == "zero":
            measures["sum_variance"] = variants.sum_variance_about(pairs, np.zeros_like(sum_entropy))
        if self.q_matrix == "scaled_rows" and "maximal_correlation" in self._chosen_measures():
            measures["maximal_correlation"] = variants.maximal_correlation_of_scaled_rows(pairs, self.levels)
        return measures

    def view(self, signal: np.ndarray) -> dict[str, np.ndarray]:
        """The signal as grey levels."""
        return {f"quantised to {self.levels} levels": variants.quantise(signal, self.levels)}
