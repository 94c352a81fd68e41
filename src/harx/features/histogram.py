from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from harx.core.errors import InputError
from harx.features.base import Family, ratio


class Histogram(Family, name="histogram"):
    """The share of a window's samples in each of some equal bins.

    bins: How many.
    range: The lower and upper edge, in the channel's unit; samples outside count in the end bins. By default, each
        window's own minimum and maximum, and a flat window falls in the middle bin.
    """

    bins: Annotated[int, Field(ge=2, le=10_000)] = 5
    range: tuple[float, float] | None = None

    def _check(self) -> None:
        if self.range is not None and self.range[0] >= self.range[1]:
            raise InputError(f"range is {list(self.range)}. Give the lower edge first, and then a higher one.")

    def _measures(self, samples: int) -> Sequence[str]:
        return [f"{'bin' if self.range is None else 'absolute_bin'}{i + 1}" for i in np.arange(self.bins)]

    def _compute(self, X: np.ndarray) -> np.ndarray:
        signals = X.reshape(-1, X.shape[2])
        own = signals.min(axis=1, keepdims=True), signals.max(axis=1, keepdims=True)
        low, high = own if self.range is None else np.array(self.range, float)
        # Coarse sensors put many samples right on an edge. The nudge sends them up, whatever the rounding error.
        place = (signals - low) * ratio(np.array(self.bins), high - low) + np.where(high > low, 1e-9, self.bins // 2)
        cells = place.clip(0, self.bins - 1).astype(np.intp) + self.bins * np.arange(len(signals))[:, None]
        return np.bincount(cells.ravel(), minlength=len(signals) * self.bins) / X.shape[2]
