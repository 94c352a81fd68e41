"""Smoothing filters. They are centred, so they shift nothing in time, and they repeat the end samples outward."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field
from scipy import ndimage

from harx.core.errors import InputError
from harx.core.recordings import Recording
from harx.preprocess.base import Preprocessor

KERNEL_SIGMAS = 4  # A Gaussian kernel ends so many standard deviations from its middle.


class WindowFilter(Preprocessor):
    """A filter over neighbouring samples.

    width: How many samples, an odd number.
    """

    width: Annotated[int, Field(ge=3, le=1001)] = 3

    def _check(self) -> None:
        if self.width % 2 == 0:
            raise InputError(f"a width of {self.width} has no middle sample. Use {self.width + 1}.")

    def look_ahead(self, rate: float) -> int:
        return self.width // 2


class Median(WindowFilter, name="median"):
    """Replace each sample by the median of its neighbourhood, which removes spikes."""

    def apply(self, recording: Recording) -> Recording:
        smoothed = ndimage.median_filter(recording.samples, size=(self.width, 1), mode="nearest")
        return replace(recording, samples=smoothed)


class MovingAverage(WindowFilter, name="moving_average"):
    """Replace each sample by the mean of its neighbourhood."""

    def apply(self, recording: Recording) -> Recording:
        # A running sum would be faster, but it drifts, and would turn a flat stretch into noise.
        weights = [1 / self.width] * self.width
        smoothed = ndimage.correlate1d(recording.samples, weights, axis=0, mode="nearest")
        return replace(recording, samples=smoothed)


class Gaussian(Preprocessor, name="gaussian"):
    """Smooth with a Gaussian kernel.

    sigma: Its standard deviation, in samples.
    """

    sigma: Annotated[float, Field(gt=0, le=125)] = 1.0

    def look_ahead(self, rate: float) -> int:
        return int(KERNEL_SIGMAS * self.sigma + 0.5)

    def apply(self, recording: Recording) -> Recording:
        radius = self.look_ahead(recording.rate)
        smoothed = ndimage.gaussian_filter1d(recording.samples, self.sigma, axis=0, mode="nearest", radius=radius)
        return replace(recording, samples=smoothed)
