"""Change the unit of the samples."""

from dataclasses import replace

from harx.core.component import Positive
from harx.core.recordings import Recording
from harx.preprocess.base import Preprocessor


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
