"""Express the motion along directions that the body gives, so that it does not matter how the device is turned."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from harx.core.channels import triads
from harx.core.component import Positive
from harx.core.errors import InputError
from harx.core.recordings import Recording
from harx.preprocess.base import Preprocessor

SHOW_DOWN = ("gravity", "acc")  # the best first
_FLOOR = 1e-12  # under a length that divides


class Upright(Preprocessor, name="upright"):
    """For a device whose orientation is unknown. Each three-axis sensor gets new axes: z along gravity, x along the
    horizontal motion that goes with the bounce of a step, and y across both. Postures, which differ only in how the
    device lies, can then no longer be told apart.

    seconds: Over which those directions are found.
    """

    seconds: Positive = 3.0

    def look_ahead(self, rate: float) -> int:
        # Two means find the motion and two more its direction. Between them is a difference of neighbours.
        return 4 * self._each_side(rate) + 1

    def _each_side(self, rate: float) -> int:
        return round(self.seconds * rate / 2)

    def apply(self, recording: Recording) -> Recording:
        channels = recording.channels
        by_position: dict[str, dict[str, list[list[int]]]] = {}
        for columns in triads(channels).values():
            first = channels[columns[0]]
            by_position.setdefault(first.position, {}).setdefault(first.sensor, []).append(columns)
        samples = np.array(recording.samples)
        if not by_position:
            raise InputError("upright needs an accelerometer whose three channels' names differ in x, y and z.")
        for position, sensors in by_position.items():
            showing_down = [sensors[sensor][0] for sensor in SHOW_DOWN if sensor in sensors]
            if not showing_down:
                raise InputError(
                    f"upright needs acceleration with gravity at each position, and {position or 'this'} has none."
                )
            moving = sensors.get("acc", sensors.get("body_acc", showing_down))[0]
            frames = self._frames(samples[:, showing_down[0]], samples[:, moving], recording.rate)
            for columns in (columns for every in sensors.values() for columns in every):
                samples[:, columns] = np.einsum("tij,tj->ti", frames, samples[:, columns])
        return replace(recording, samples=samples)

    def _frames(self, with_gravity: np.ndarray, acceleration: np.ndarray, rate: float) -> np.ndarray:
        """(samples, 3, 3): the new axes in the device's own."""
        size = 2 * self._each_side(rate) + 1

        def around(values: np.ndarray) -> np.ndarray:
            once = uniform_filter1d(values, size, axis=0)
            return uniform_filter1d(once, size, axis=0)

        up = _unit(around(with_gravity))
        motion = acceleration - around(acceleration)
        vertical = (motion * up).sum(axis=1, keepdims=True)
        # In a step, the body is braked and pushed forward a quarter of a cycle out of phase with its rise and fall.
        bounce = np.diff(vertical, axis=0, prepend=vertical[:1])
        with_bounce = around(motion * bounce)
        forward = _unit(with_bounce - (with_bounce * up).sum(axis=1, keepdims=True) * up)
        return np.stack([forward, np.cross(up, forward), up], axis=1)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), _FLOOR)
