"""A device that lies still for an hour is not being worn: the rule of van Hees et al. (2013), with GGIR's limits."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from harx.core import units
from harx.core.channels import Channel, triads
from harx.timeline.pieces import slices

DEVIATION = 0.013  # g
RANGE = 0.15  # g
STILL_AXES = 2  # of an accelerometer's three
LONGEST_GAP = 60  # seconds without windows that a still hour may hold, as when a wireless link drops out


def accelerometers(channels: Sequence[Channel]) -> tuple[np.ndarray, np.ndarray]:
    """The columns of each three-axis accelerometer whose unit is known, end to end, and what turns each into g."""
    columns = []
    factors = []
    for axes in triads(channels).values():
        for_each = [units.known(channels[column].unit) for column in axes]
        if all(unit and unit.sensor == "acc" for unit in for_each) and channels[axes[0]].sensor != "gravity":
            columns += axes
            factors += [unit.size for unit in for_each if unit]
    return np.array(columns, int), np.array(factors)


def summarise(samples: np.ndarray, starts: np.ndarray, size: int, columns: np.ndarray, to_g: np.ndarray) -> np.ndarray:
    """The mean, mean square, minimum and maximum in g, as (stretches, axes, 4), of `size` samples from each start.

    columns, to_g: As `accelerometers` gives them.
    """
    rows = (starts[:, None] + np.arange(size)).clip(0, len(samples) - 1)
    stretches = samples.T[columns].take(rows, axis=1) * to_g[:, None, None]
    measures = [stretches.mean(axis=2), np.square(stretches).mean(axis=2), stretches.min(axis=2), stretches.max(axis=2)]
    return np.transpose(measures)


def not_worn(
    summaries: np.ndarray, start: np.ndarray, step: float, minutes: float, live: bool, last: int
) -> np.ndarray:
    """Which of the `last` stretches, of `step` seconds from each `start`, lie in so many still minutes.

    They must lie in a still minute too. Otherwise quiet sitting would be averaged with the table that follows it.
    """
    marked = np.ones(last, bool)
    for seconds in (60 * min(minutes, 1), 60 * minutes):
        span = math.ceil(seconds / step)
        needed = slice(-(last + span), None)
        steps = np.diff(start[needed])
        piece = np.append(0, np.cumsum((steps <= 0) | (steps > step + LONGEST_GAP)))
        marked &= in_still_span(summaries[needed], piece, span, live)[-last:]
        if not marked.any():  # A stream asks at every window, and a minute is much quicker to judge than an hour.
            break
    return marked


def in_still_span(summaries: np.ndarray, piece: np.ndarray, span: int, live: bool) -> np.ndarray:
    """Which stretches lie among `span` in a row during which every accelerometer was still.

    If `live`, only the last of them counts, since until then it could not be known.
    """
    marked = np.zeros(len(piece), bool)
    for own in slices(piece):
        if own.stop - own.start >= span:
            still = _still_spans(summaries[own], span)
            padding = np.zeros(span - 1, bool)
            if live:
                marked[own] = np.concatenate([padding, still])
            else:
                marked[own] = _running_maximum(np.concatenate([padding, still, padding]), span)
    return marked


def _still_spans(summaries: np.ndarray, span: int) -> np.ndarray:
    """For each `span` stretches in a row, whether every accelerometer was still."""
    mean, square, low, high = np.moveaxis(summaries, 2, 0)
    variance = _running_mean(square, span) - _running_mean(mean, span) ** 2
    extent = _running_maximum(high, span) + _running_maximum(-low, span)
    is_still = (variance < DEVIATION**2) & (extent < RANGE)
    return (is_still.reshape(len(is_still), -1, 3).sum(axis=2) >= STILL_AXES).all(axis=1)


def _running_mean(values: np.ndarray, span: int) -> np.ndarray:
    so_far = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])
    return (so_far[span:] - so_far[:-span]) / span


def _running_maximum(values: np.ndarray, span: int) -> np.ndarray:
    return maximum_filter1d(values, span, axis=0)[span // 2 :][: len(values) - span + 1]
