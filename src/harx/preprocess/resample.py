"""Change the sample rate of a recording."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Annotated

from pydantic import Field

from harx.core.errors import InputError
from harx.core.overlap import RunningFilter
from harx.core.recordings import Recording, Run
from harx.core.resampling import Resampler
from harx.preprocess.base import Preprocessor

LARGEST_DENOMINATOR = 2000  # The filter's length grows with the terms of the fraction.
SMALLEST_FACTOR = 1 / 1000
LARGEST_FACTOR = 100


class Resample(Preprocessor, name="resample"):
    """Change the sample rate, through an anti-alias filter. Each new sample takes the label that holds at its time.

    rate: The new rate, in Hz.
    """

    rate: Annotated[float, Field(gt=0, le=10_000)]

    def factor(self, old_rate: float) -> Fraction:
        """New samples for each old one, as the nearest fraction that the filter can use."""
        factor = Fraction(self.rate / old_rate).limit_denominator(LARGEST_DENOMINATOR)
        if not SMALLEST_FACTOR <= factor <= LARGEST_FACTOR:
            raise InputError(f"{old_rate:g} Hz is too far from {self.rate:g} Hz to resample. Check both rates.")
        return factor

    def look_ahead(self, rate: float) -> int:
        factor = self.factor(rate)
        return 0 if factor == 1 else Resampler(factor).ahead

    def start(self, like: Recording) -> RunningFilter:
        factor = self.factor(like.rate)
        return super().start(like) if factor == 1 else Resampler(factor)

    def apply(self, recording: Recording) -> Recording:
        factor = self.factor(recording.rate)
        if factor == 1:
            return replace(recording, rate=float(self.rate))
        (samples,) = Resampler(factor).push(recording.samples, last=True)
        return replace(recording, samples=samples, rate=float(self.rate), runs=_scaled_runs(recording.runs, factor))


def _scaled_runs(runs: Sequence[Run], factor: Fraction) -> tuple[Run, ...]:
    """The runs at the new rate, less any that fall between two new samples."""
    scaled = (Run(math.ceil(start * factor), math.ceil(stop * factor), activity) for start, stop, activity in runs)
    return tuple(run for run in scaled if run.stop > run.start)
