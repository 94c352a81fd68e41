"""Numbers that a device writes in place of a sample: rows of zeros from an accelerometer, and sentinels."""

from collections.abc import Callable, Sequence

import numpy as np

from harx.core.channels import Channel, triads
from harx.core.notes import Notes
from harx.readers.tables import evidence

SENTINELS = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0, 9999.0, 99999.0, 999999.0)
_FAR = 4  # A sentinel is so many times larger than any real value of its sensor.


class Placeholders:
    """Turns placeholders into missing values.

    channels: One for each column of the values.
    first_values: Gives the table's first values, by which a placeholder is told from a reading.
    has_gravity: The columns that are known to feel gravity, whatever their values show.
    """

    def __init__(
        self, channels: Sequence[Channel], first_values: Callable[[], np.ndarray], has_gravity: set[int]
    ) -> None:
        self._channels = channels
        self._first_values = first_values
        self._accelerometers = [axes for axes in triads(channels).values() if channels[axes[0]].sensor == "acc"]
        self._feels_gravity: dict[int, bool] = dict.fromkeys(has_gravity, True)
        self._largest: np.ndarray | None = None

    def removed(self, values: np.ndarray, extremes: tuple[float, float], notes: Notes) -> np.ndarray:
        """The values, or a copy with NaN for each placeholder. `extremes` are the least and the greatest of them."""
        least, greatest = extremes
        if least <= SENTINELS[0] or greatest >= min(filter(lambda value: value > 0, SENTINELS)):
            values = self._without_sentinels(values, notes)
        for axes in self._accelerometers:
            rows = np.flatnonzero(values[:, axes[0]] == 0)
            rows = rows[~values[rows][:, axes].any(axis=1)]
            if len(rows) and self._cannot_read_zero(axes, values):
                values = values.copy()
                values[rows[:, None], axes] = np.nan
                sentence = "{} row(s) in which an accelerometer reads 0, 0, 0 are taken for missing values."
                notes.add("zero_rows", sentence, len(rows))
        return values

    def _cannot_read_zero(self, axes: list[int], values: np.ndarray) -> bool:
        """An accelerometer that feels gravity never does. One that has gravity taken off may."""
        if axes[0] not in self._feels_gravity:
            for rows in (self._first_values(), values):
                readings = rows[:, axes][rows[:, axes].any(axis=1)]
                shown = evidence.pull(readings, self._channels[axes[0]].unit)
                if shown.gravity is not None or shown.size:
                    self._feels_gravity[axes[0]] = shown.gravity is not False
                    break
        return self._feels_gravity.get(axes[0], False)

    def _without_sentinels(self, values: np.ndarray, notes: Notes) -> np.ndarray:
        is_listed = np.isin(values, SENTINELS)
        if not is_listed.any():
            return values
        if self._largest is None:
            first = self._first_values()
            sizes = np.where(np.isin(first, SENTINELS), 0, np.nan_to_num(np.abs(first))).max(axis=0)
            sensors = np.array([channel.sensor or channel.name for channel in self._channels])
            self._largest = np.array([sizes[sensors == sensor].max() for sensor in sensors])
        fills_row = (values == values[:, :1]).all(axis=1, keepdims=True) & (values.shape[1] >= 3)
        is_sentinel = is_listed & (fills_row | (np.abs(values) > _FAR * self._largest))
        for sentinel in np.unique(values[is_sentinel]):
            count = int(np.count_nonzero(values[is_sentinel] == sentinel))
            notes.add("sentinels", f"{{}} value(s) of {sentinel:g} are taken for missing values.", count)
        return np.where(is_sentinel, np.nan, values)
