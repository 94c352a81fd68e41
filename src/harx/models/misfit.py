"""Signs that a model does not fit its input: a dead or clipped axis, a low rate, or much unknown motion."""

from collections.abc import Sequence

import numpy as np

from harx.chain.fitted import FittedChain
from harx.core.channels import Channel, triads
from harx.core.notes import Notes
from harx.timeline.labels import unknown_mark

STRETCH = 100  # samples that are judged together
_MOST_STRETCHES = 200  # of one block. The rest are passed over, which keeps a long file quick.
_FEWEST_STRETCHES = 3  # with movement, to say anything
_MOVING = 0.1  # An axis moves if its range in a stretch is above this share of the sensor's usual size.
_FLAT = 1e-9  # the same share, below which two values are equal but for rounding
_DEAD_SHARE = 0.25  # of the stretches in which the sensor moves
_CLIPPED_SHARE = 0.01  # of their samples
_LOW_RATE = 0.5  # as a share of the model's
_MUCH_UNKNOWN = (3, 0.25)  # So many times the share in training, and at least this share.
_FEWEST_WINDOWS = 20
_FAULTS = {
    "dead": "{} stays constant while the other axes move, so it may be dead. The labels may be far less accurate.",
    "clipped": "{} often stays at its highest or lowest value, so its range may be too small for this movement.",
}


class AxisWatch:
    """Looks at the axes of each sensor while it moves.

    levels: Each channel's root mean square in training.
    """

    def __init__(self, channels: Sequence[Channel], levels: Sequence[float]) -> None:
        axes = [own for own in triads(channels).values() if channels[own[0]].sensor]
        self._columns = np.array(axes, int).reshape(-1, 3)
        self._names = [channels[column].name for column in self._columns.ravel()]
        self._sizes = np.linalg.norm(np.asarray(levels)[self._columns], axis=1, keepdims=True)
        self._waiting: list[np.ndarray] = []
        self._rows_waiting = 0
        self._moving, self._flat = np.zeros((2, *self._columns.shape))
        # For the highest values, and then for the lowest with their sign turned.
        self._extremes = np.full((2, *self._columns.shape), -np.inf)
        self._at_extremes = np.zeros_like(self._extremes)

    def push(self, samples: np.ndarray) -> None:
        self._waiting.append(samples)
        self._rows_waiting += len(samples)
        if self._rows_waiting >= STRETCH:
            rows = np.concatenate(self._waiting) if len(self._waiting) > 1 else samples
            self._waiting, self._rows_waiting = [], 0
            stretches = rows[: len(rows) // STRETCH * STRETCH].reshape(-1, STRETCH, rows.shape[1])
            self._watch(stretches[:: 1 + len(stretches) // _MOST_STRETCHES][:, :, self._columns])

    def _watch(self, stretches: np.ndarray) -> None:
        """They are (stretches, samples, sensors, axes)."""
        ranges = np.ptp(stretches, axis=1)
        is_moving = (ranges > _MOVING * self._sizes).any(axis=2, keepdims=True)
        is_flat = ranges <= _FLAT * self._sizes
        self._moving += is_moving.sum(axis=0)
        self._flat += (is_moving & is_flat).sum(axis=0)
        for side, values in enumerate((stretches, -stretches)):
            extremes = np.maximum(self._extremes[side], values.max(axis=(0, 1)))
            self._at_extremes[side] *= extremes - self._extremes[side] <= _FLAT * self._sizes
            self._extremes[side] = extremes
            is_extreme = extremes - values <= _FLAT * self._sizes
            stays = is_extreme[:, 1:] & is_extreme[:, :-1] & (is_moving & ~is_flat)[:, None]
            self._at_extremes[side] += stays.sum(axis=(0, 1))

    def faults(self) -> list[str]:
        """Each as a word and a channel: "dead acc_x"."""
        has_enough = self._moving >= _FEWEST_STRETCHES
        is_dead = has_enough & (self._flat > _DEAD_SHARE * self._moving)
        is_clipped = has_enough & ~is_dead & (self._at_extremes.sum(axis=0) > _CLIPPED_SHARE * STRETCH * self._moving)
        found = {"dead": is_dead.ravel(), "clipped": is_clipped.ravel()}
        return [f"{fault} {self._names[i]}" for fault, where in found.items() for i in np.flatnonzero(where)]


def warn_of_axes(model: FittedChain, watch: AxisWatch, notes: Notes) -> None:
    """A fault that the training data had too is what the model knows."""
    for fault in watch.faults():
        if fault not in model.faults_in_training:
            kind, _, channel = fault.partition(" ")
            notes.warn(f"{kind}_axis", _FAULTS[kind].format(f'"{channel}"'))


def warn_of_low_rate(model: FittedChain, rate: float | None, notes: Notes) -> None:
    """`rate` is that of the input's fastest sensor. Resampling cannot bring back what was never recorded."""
    if rate and rate < _LOW_RATE * model.rate and not notes.count("low_rate"):
        problem = f"The samples come at {rate:.3g} Hz, far below the model's {model.rate:g} Hz"
        notes.warn("low_rate", f"{problem}, so quick movements are missing. Train a model at that rate with resample.")


def warn_of_unknown(model: FittedChain, windows: dict[str, int], notes: Notes) -> None:
    """`windows` counts those of each label, apart from the time when the device was not worn."""
    if not (model.stage and model.stage.alarm) or sum(windows.values()) < _FEWEST_WINDOWS:
        return
    share = windows.get(unknown_mark(model.classifier.classes_.tolist()), 0) / sum(windows.values())
    expected = model.stage.settings.false_alarms
    times, least = _MUCH_UNKNOWN
    if share > max(times * expected, least):
        problem = f"{share:.0%} of the worn time is marked unknown, against about {expected:.0%} in training."
        notes.warn("much_unknown", f"{problem} The device may be worn otherwise, or the activities may be new.")
