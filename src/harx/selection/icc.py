from typing import Any, Self

import numpy as np

from harx.core.component import Count, Fraction
from harx.selection.base import Selector
from harx.selection.intervals import discretise, entropies, joint_entropies, mdl_cut_points


class ICC(Selector, name="icc"):
    """Keep the features with the highest information correlation, I(feature; class) / H(feature, class).

    Features are first cut into Fayyad and Irani's MDL intervals.

    keep: How many features, or what share of them if below 1.
    """

    keep: Count | Fraction = 0.5

    def fit(self, X: Any, y: Any) -> Self:
        X, y = self._checked(X, y)
        intervals, codes = discretise(X, mdl_cut_points(X, y)), np.unique(y, return_inverse=True)[1].astype(np.int32)
        joint = joint_entropies(intervals, codes)
        self.scores_ = (entropies(intervals) + entropies(codes[None]) - joint) / np.maximum(joint, 1e-300)
        self._keep_best(self.scores_.round(12), self.keep)
        return self
