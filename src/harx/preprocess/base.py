"""The base of every step of preprocessing."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from harx.core.component import Component
from harx.core.overlap import OverlapSave, RunningFilter, WholeSignal
from harx.core.recordings import Recording


class Preprocessor(Component):
    """Changes one recording at a time and learns nothing, so it cannot carry anything between subjects."""

    # What to do about this step if a model with it is to label a live stream, and it needs the whole recording.
    remedy_on_a_stream: ClassVar[str] = "Train a model without it."

    def apply(self, recording: Recording) -> Recording:
        """The changed recording. The one given is left as it is, as its samples may be a read-only file."""
        raise NotImplementedError

    def look_ahead(self, rate: float) -> int | None:
        """On how many samples after it, and before it, a new sample depends. None stands for the whole recording."""
        return None

    def start(self, like: Recording) -> RunningFilter:
        """A filter that does what `apply` does, to samples that arrive in blocks with the rate and channels of `like`.

        A step that remembers more of the past than `look_ahead` says has a filter of its own.
        """
        reach = self.look_ahead(like.rate)

        def changed(samples: np.ndarray) -> np.ndarray:
            return self.apply(replace(like, samples=samples)).samples

        return WholeSignal(changed) if reach is None else OverlapSave(changed, reach, reach)
