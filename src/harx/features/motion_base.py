"""The base of the recommended chain's families, which also read signals that ignore how the device is worn."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY
from itertools import product
from typing import Annotated, Literal, NamedTuple

import numpy as np

from harx.core.channels import Channel
from harx.core.component import SEVERAL
from harx.features.arithmetic import centred, ratio, standardised
from harx.features.base import Family, MeasuredSignal

GRAVITY_SENSORS = ("gravity", "acc", "")  # Their mean shows which way is down, best first. The last is unknown.


class Derivation(NamedTuple):
    """A signal that is derived from a three-axis sensor."""

    sensor: str
    kind: str  # magnitude, vertical or horizontal
    axes: tuple[int, ...]
    down: tuple[int, ...] = ()  # the axes that show which way is down, which a magnitude does not need


class MotionSignals:
    """The windows' channels and then their derived signals, in three forms that nothing may change."""

    def __init__(self, windows: np.ndarray, derivations: Sequence[Derivation]) -> None:
        self.values = _with_derived(windows, derivations)
        self.centred = centred(self.values)
        self.standardised, self.deviation = standardised(self.centred)


def _with_derived(X: np.ndarray, derivations: Sequence[Derivation]) -> np.ndarray:
    vectors = {axes: X[:, axes] for axes in {derivation.axes for derivation in derivations}}
    squared_length = {axes: np.einsum("wat,wat->wt", own, own) for axes, own in vectors.items()}
    means = X.mean(axis=2)
    derived = []
    for _, kind, axes, down in derivations:
        if kind == "magnitude":
            derived.append(np.sqrt(squared_length[axes]))
        elif kind == "vertical":
            direction = ratio(means[:, down], np.linalg.norm(means[:, down], axis=1, keepdims=True))
            derived.append(np.einsum("wat,wa->wt", vectors[axes], direction))
        else:
            derived.append(np.sqrt(np.maximum(squared_length[axes] - derived[-1] ** 2, 0)))
    return np.concatenate([X] + [signal[:, None] for signal in derived], axis=1)


Formula = Callable[[MotionSignals], np.ndarray]


class MotionFamily(Family):
    """A family that also measures signals derived from each three-axis sensor.

    derived: With magnitude, the sensor's length. With gravity, its parts along and across the window's mean
        acceleration at the same position.
    """

    _: KW_ONLY
    derived: Annotated[tuple[Literal["magnitude", "gravity"], ...], *SEVERAL] | None = ("magnitude", "gravity")

    def _prepare(self, channels: Sequence[Channel], samples: int) -> Formula:
        """The function that gives the features of such windows. It holds whatever is the same for every batch."""
        raise NotImplementedError

    def _compute(self, X: np.ndarray) -> np.ndarray:
        channels = self._channels(X.shape[1])
        formula = self._prepare(channels, X.shape[2])
        return formula(MotionSignals(X, self._derivations(channels)))

    def _measured_signals(self, channels: Sequence[Channel]) -> list[MeasuredSignal]:
        signals = super()._measured_signals(channels)
        for sensor, kind, axes, down in self._derivations(channels):
            signals.append(MeasuredSignal(f"{sensor}_{kind}", [channels[i] for i in sorted({*axes, *down})]))
        return signals

    def _shortest(self) -> tuple[int, str]:
        return 4, ""

    def _derivations(self, channels: Sequence[Channel]) -> tuple[Derivation, ...]:
        wanted = self.derived or ()
        triads = self._triads(channels)
        derivations = []
        for sensor, axes in triads.items():
            x_axis = channels[axes[0]]
            if x_axis.sensor == "gravity":  # Its length and its part along itself are constant.
                continue
            if "magnitude" in wanted:
                derivations.append(Derivation(sensor, "magnitude", tuple(axes)))
            down = _gravity_axes(x_axis.position, triads, channels)
            if "gravity" in wanted and down:
                for kind in ("vertical", "horizontal"):
                    derivations.append(Derivation(sensor, kind, tuple(axes), tuple(down)))
        return tuple(derivations)


def _gravity_axes(position: str, triads: dict[str, list[int]], channels: Sequence[Channel]) -> list[int]:
    """The axes of the sensor at this position that best shows which way is down, or none."""
    for sensor, axes in product(GRAVITY_SENSORS, triads.values()):
        x_axis = channels[axes[0]]
        if x_axis.position == position and x_axis.sensor == sensor:
            return axes
    return []
