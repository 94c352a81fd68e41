"""Copies of the training windows as they might have been recorded on another day."""

import inspect
import zlib
from collections.abc import Sequence
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field

from harx.core.channels import Channel, triads
from harx.core.component import SUPPLIED, Component, Seed
from harx.segmentation.segments import Segments


class Augmenter(Component):
    """Makes changed copies of windows. They join the training side of each fold, and are never tested.

    copies: How many of each window.
    """

    copies: Annotated[int, Field(ge=1, le=50)] = 1

    def apply(self, windows: np.ndarray, copy: int) -> np.ndarray:
        """Copy number `copy` of (windows, channels, samples), in the same shape.

        A subclass that draws at random may also take `seeds`, with a number for each window from `window_seeds`.
        """
        raise NotImplementedError


class Perturb(Augmenter, name="perturb"):
    """Turn each worn position's sensors together by a small random angle, and play the window faster or slower.

    rotation: The deviation of the angle about each axis, in degrees.
    stretch: The deviation of the logarithm of the speed.
    vigour: The deviation of the logarithm of a factor on the motion about its mean. A limb moves more than the waist.
    """

    rotation: Annotated[float, Field(ge=0, le=180)] = 12.0
    stretch: Annotated[float, Field(ge=0, le=0.3)] = 0.1
    channels: Annotated[Sequence[Channel], SUPPLIED] = ()
    random_state: Seed = 0
    vigour: Annotated[float, Field(ge=0, le=1)] = 0.0

    def apply(self, windows: np.ndarray, copy: int, seeds: Sequence[int] | None = None) -> np.ndarray:
        if seeds is None:
            seeds = window_seeds(windows, [None] * len(windows))
        generators = (np.random.default_rng([self.random_state, copy, seed]) for seed in seeds)
        draws = np.array([generator.normal(size=self._draws_needed) for generator in generators])
        return self._changed(windows, draws)

    def anew(self, windows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """A copy that is another at each call."""
        return self._changed(windows, rng.normal(size=(len(windows), self._draws_needed)))

    @cached_property
    def _sensors(self) -> list[list[int]]:
        return list(triads(self.channels).values())

    @cached_property
    def _positions(self) -> list[str]:
        return sorted({self.channels[axes[0]].position for axes in self._sensors})

    @property
    def _draws_needed(self) -> int:
        """For each window: one for its speed, three angles for each position, and one for its vigour."""
        return 2 + 3 * len(self._positions)

    def _changed(self, windows: np.ndarray, draws: np.ndarray) -> np.ndarray:
        speeds = np.exp(draws[:, :1] * self.stretch)
        angles = draws[:, 1:-1].reshape(len(windows), len(self._positions), 3) * self.rotation

        turned = windows.copy()
        for axes in self._sensors:
            position = self._positions.index(self.channels[axes[0]].position)
            turned[:, axes] = _rotation_matrices(angles[:, position]) @ turned[:, axes]
        if self.vigour:
            level = turned.mean(axis=2, keepdims=True)
            turned = level + (turned - level) * np.exp(draws[:, -1:, None] * self.vigour)
        return _played_at(speeds, turned)


def _rotation_matrices(angles: np.ndarray) -> np.ndarray:
    """(windows, 3, 3), from rotation vectors of (windows, 3) in degrees."""
    from scipy.spatial.transform import Rotation

    return Rotation.from_rotvec(angles, degrees=True).as_matrix()


def _played_at(speeds: np.ndarray, windows: np.ndarray) -> np.ndarray:
    """Each window stretched about its middle, by linear interpolation. `speeds` is (windows, 1)."""
    last = windows.shape[2] - 1
    middle = last / 2
    time = (np.arange(last + 1) - middle) * speeds + middle
    # A faster window runs out of samples, and is mirrored at its start and then at its end.
    time = np.abs(time)
    time = last - np.abs(last - time)
    time = time.clip(0)[:, None]  # the same for every channel

    earlier = time.astype(int)
    later = np.minimum(earlier + 1, last)
    before = np.take_along_axis(windows, earlier, axis=2)
    after = np.take_along_axis(windows, later, axis=2)
    return before + (after - before) * (time - earlier)


def computed_places(segments: Segments) -> list[str | None]:
    """For each segment, text that says where it lies if its samples were computed, and None if they were only read."""
    entries = [segments.recordings.entries[number] for number in segments.recording]
    return [
        f"{entry.subject}/{entry.name}/{start}" if entry.computed else None
        for entry, start in zip(entries, segments.start, strict=True)
    ]


def window_seeds(windows: np.ndarray, places: Sequence[str | None]) -> list[int]:
    """A seed for each window, which is the same in any batch and beside any other subjects.

    It comes from the window's samples. The last bits of computed samples differ between processors, so there it comes
    from the window's place, as `computed_places` gives it.
    """
    return [
        zlib.crc32(np.ascontiguousarray(window).data if place is None else place.encode(errors="backslashreplace"))
        for window, place in zip(windows, places, strict=True)
    ]


def augmented(augmenter: Augmenter, copy: int, windows: np.ndarray, places: Sequence[str | None]) -> np.ndarray:
    """Copy number `copy` of the windows. The augmenter gets their seeds if it takes them."""
    takes_seeds = "seeds" in inspect.signature(augmenter.apply).parameters
    context = {"seeds": window_seeds(windows, places)} if takes_seeds else {}
    return augmenter.apply(windows, copy, **context)
