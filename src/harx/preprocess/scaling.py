"""Change the scale of the samples: by a fixed gain, or by the extremes of their recording."""

from collections.abc import Iterator
from dataclasses import replace
from tempfile import SpooledTemporaryFile

import numpy as np

from harx.core.component import Positive
from harx.core.overlap import RunningFilter
from harx.core.recordings import Recording
from harx.preprocess.base import Preprocessor

MOST_BYTES_IN_MEMORY = 2**24
BLOCK_ROWS = 2**16


class Rescale(Preprocessor, name="rescale"):
    """Turn every sample x of every channel into gain * x + offset, as between a sensor's codes and a physical unit.

    gain: What each sample is multiplied by.
    offset: What is then added.
    unit: The unit of the result. By default it is unknown.
    """

    gain: Positive = 1.0
    offset: float = 0.0
    unit: str = ""

    def look_ahead(self, rate: float) -> int:
        return 0

    def apply(self, recording: Recording) -> Recording:
        channels = tuple(replace(channel, unit=self.unit) for channel in recording.channels)
        return replace(recording, samples=self.gain * recording.samples + self.offset, channels=channels)


class MinMax(Preprocessor, name="min_max"):
    """Scale each channel to 0..1 by its extremes in that recording. A flat channel becomes 0.

    This removes level and size, and so posture and vigour where a recording holds one activity. A window's values come
    to depend on the rest of its recording.
    """

    remedy_on_a_stream = "Train a model with rescale, whose scale is fixed, in its place."

    def apply(self, recording: Recording) -> Recording:
        samples = recording.samples
        channels = tuple(replace(channel, unit="") for channel in recording.channels)
        return replace(recording, samples=_scaled(samples, samples.min(axis=0), samples.max(axis=0)), channels=channels)

    def start(self, like: Recording) -> RunningFilter:
        return _TwoPasses(len(like.channels))


class _TwoPasses:
    """The first pass finds the extremes, and the second scales. Between them the samples wait in a temporary file."""

    def __init__(self, channels: int) -> None:
        self._lowest = np.full(channels, np.inf)
        self._highest = np.full(channels, -np.inf)
        self._waiting = SpooledTemporaryFile(MOST_BYTES_IN_MEMORY)  # noqa: SIM115

    def push(self, rows: np.ndarray) -> list[np.ndarray]:
        self._lowest = np.minimum(self._lowest, rows.min(axis=0))
        self._highest = np.maximum(self._highest, rows.max(axis=0))
        self._waiting.write(rows.astype(np.float64, copy=False).tobytes())
        return []

    def close(self) -> Iterator[np.ndarray]:
        with self._waiting as file:
            file.seek(0)
            while content := file.read(BLOCK_ROWS * self._lowest.nbytes):
                rows = np.frombuffer(content).reshape(-1, len(self._lowest))
                yield _scaled(rows, self._lowest, self._highest)


def _scaled(samples: np.ndarray, lowest: np.ndarray, highest: np.ndarray) -> np.ndarray:
    extent = highest - lowest
    return (samples - lowest) / np.where(extent > 0, extent, 1)
