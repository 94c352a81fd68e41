"""The samples themselves, for the classifiers that learn their own features."""

from collections.abc import Sequence

import numpy as np

from harx.features.base import Family


class Raw(Family, name="raw"):
    """Each sample as a column. A network or MiniRocket gets this family without your naming it.

    Example:
        >>> Raw().transform([[[1, 2], [3, 4]]]).tolist()
        [[1.0, 2.0, 3.0, 4.0]]
    """

    def _measures(self, samples: int) -> Sequence[str]:
        return [str(sample) for sample in range(samples)]

    def _compute(self, X: np.ndarray) -> np.ndarray:
        return X.copy()
