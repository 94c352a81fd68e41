"""When a window's distance from the training windows is too great for it to be any of their activities."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import grey_opening, maximum_filter, median_filter

from harx.timeline.pieces import slices

SPAN = 10.0  # seconds over which motion must stay strange. A median, unlike a mean, keeps a bout's edges.
FEWEST_WINDOWS = 30  # held out and nearest to an activity, for it to have a scale of its own
FEWEST_IN_ALL = 100  # held-out windows, without which there is no alarm
SHARES = (1.0, 0.5)  # A method's second distance must be twice as unusual as its first.
_TAIL_POINTS = 21
_LEAST_WIDTH = 1e-6


class Alarm(NamedTuple):
    """What is usual on a new person. Some activities vary more between people, so each has its own scale."""

    usual: np.ndarray  # (activities, distances): the median,
    width: np.ndarray  # and from there to the ninth decile
    around: np.ndarray  # how many windows before and after a window are judged with it
    tail: np.ndarray  # quantiles of the false alarms' strangeness. The first is the threshold.

    def strangeness(self, distances: np.ndarray, piece: np.ndarray, lag: int | None) -> np.ndarray:
        """One number for each window, given `NoveltyDetector.measure`'s rows. It depends on `lag` later windows."""
        nearest = distances[:, 0].astype(int)
        scaled = (distances[:, 1:] - self.usual[nearest]) / self.width[nearest]
        alone = (scaled * SHARES[: scaled.shape[1]]).max(axis=1)
        before, after = self.around.tolist()
        span = before + after + 1
        together = np.empty_like(alone)
        for own in slices(piece):
            lasting = _running(median_filter, alone[own], before, after)
            if lag is None or lag >= after + span - 1:  # An alarm must last for the span.
                together[own] = grey_opening(lasting, span)
            else:  # With less of the future, it can only be made to.
                ahead = min(after, lag - after)
                together[own] = _running(maximum_filter, lasting, span - 1 - ahead, ahead)
        return together

    def rings(self, strangeness: np.ndarray) -> np.ndarray:
        return strangeness > self.tail[0]

    def sureness(self, strangeness: np.ndarray) -> np.ndarray:
        """The share of the held-out false alarms that were less strange."""
        return np.interp(strangeness, self.tail, np.linspace(0, 1, len(self.tail)))


def _running(centred: Callable[..., np.ndarray], values: np.ndarray, before: int, after: int) -> np.ndarray:
    """One of SciPy's filters, over so many values before and after each."""
    padded = np.concatenate([values[:1].repeat(before), values, values[-1:].repeat(after)])
    return centred(padded, before + after + 1)[(before + after) // 2 :][: len(values)]


def set_alarm(
    distances: np.ndarray,
    known: np.ndarray,
    piece: np.ndarray,
    activities: int,
    false_alarms: float,
    around: tuple[int, int],
    lag: int | None,
) -> Alarm:
    """From held-out windows in order, of which those that are `known` belong to an activity of the training."""
    scales = []
    for code in range(activities):
        own = known & (distances[:, 0] == code)
        rows = own if own.sum() >= FEWEST_WINDOWS else known
        scales.append(np.quantile(distances[rows, 1:], [0.5, 0.9], axis=0))
    usual, high = np.swapaxes(scales, 0, 1)
    alarm = Alarm(usual, np.maximum(high - usual, _LEAST_WIDTH), np.array(around), tail=np.empty(0))
    strangeness = alarm.strangeness(distances, piece, lag)[known]
    return alarm._replace(tail=np.quantile(strangeness, np.linspace(1 - false_alarms, 1, _TAIL_POINTS)))
