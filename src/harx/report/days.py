"""Each person's days: which recordings lie in each, and how its minutes add up."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harx.models.predict import Labelled, Whose
from harx.readers.tables.clock import EPOCH
from harx.timeline.days import DAY, INSTANT, MOST_DAYS, calendar_days, seconds_between
from harx.timeline.labels import Labels

MISSING = "missing"
MISSING_DATA = "missing_data"  # for a model that has an activity called missing


class Day(NamedTuple):
    whose: Whose
    name: str  # a date, or without a real clock "day 1" and so on
    parts: list[tuple[Labels, float]]  # the bouts of each recording in it, and the day's start on that one's clock
    length: float

    @property
    def activities(self) -> list[str]:
        return list(dict.fromkeys(activity for bouts, _ in self.parts for activity in bouts.activities))

    @property
    def missing_mark(self) -> str:
        return MISSING_DATA if MISSING in self.activities else MISSING

    def seconds_in_slots(self, slots: int) -> np.ndarray:
        """(slots, activities): the time of each activity in so many equal parts of the day."""
        seconds = np.zeros((slots, len(self.activities)))
        for bouts, start in self.parts:
            columns = [self.activities.index(activity) for activity in bouts.activities]
            seconds[:, columns] += seconds_between(bouts, np.linspace(start, start + self.length, slots + 1))
        return seconds

    def minutes(self) -> dict[str, float]:
        """Of each activity, and then those that no window covers."""
        minutes = Counter(dict(zip(self.activities, (self.seconds_in_slots(1)[0] / 60).tolist(), strict=True)))
        return {**minutes, self.missing_mark: max(0.0, self.length / 60 - minutes.total())}


def origin_of(labels: Labels) -> float:
    """The first window's time if the clock counts from 1970, and otherwise 0."""
    first = float(labels.start[0])
    return first if EPOCH < first < 100 * EPOCH else 0.0


def days_of(recordings: Sequence[Labelled]) -> list[Day]:
    """A subject's recordings share the days whose dates they share. Any other recording has days of its own."""
    by_person: dict[tuple[str, ...], list[Labelled]] = defaultdict(list)
    for place, recording in enumerate(recordings):
        shares_days = recording.whose.subject and origin_of(recording.labels)
        by_person[recording.whose.subject.casefold(), "" if shares_days else str(place)].append(recording)
    return [day for own in by_person.values() for day in (_dated(own) if origin_of(own[0].labels) else _numbered(*own))]


def _dated(recordings: list[Labelled]) -> list[Day]:
    every_bouts = [recording.labels.bouts() for recording in recordings]
    own_days = [calendar_days(bouts, own.zone) for bouts, own in zip(every_bouts, recordings, strict=True)]
    # The days between two recordings are there too, with all their minutes missing.
    whole_span = calendar_days(Labels.joined([bouts[:1] for bouts in every_bouts]), recordings[0].zone)
    days = []
    for date in sorted(set(whole_span).union(*own_days)):
        present = [i for i, own in enumerate(own_days) if date in own]
        edges = [own_days[i][date] for i in present] or [whole_span[date]]
        parts = [(every_bouts[i], start) for i, (start, _) in zip(present or [0], edges, strict=True)]
        names = " + ".join(filter(None, (recordings[i].whose.recording for i in present)))
        start, end = edges[0]
        days.append(Day(recordings[0].whose._replace(recording=names), date.isoformat(), parts, end - start))
    return days


def _numbered(recording: Labelled) -> list[Day]:
    """Days count from the start, or from the midnight before it if the clock has a time of day."""
    bouts = recording.labels.bouts()
    first = bouts.start.min() // DAY * DAY if recording.has_time_of_day else bouts.start.min()
    last = int((bouts.end.max() - INSTANT - first) // DAY)
    with_bouts = np.unique((np.append(bouts.start, bouts.end - INSTANT) - first) // DAY).astype(int).tolist()
    numbers = range(last + 1) if last < MOST_DAYS else with_bouts
    return [Day(recording.whose, f"day {number + 1}", [(bouts, first + number * DAY)], DAY) for number in numbers]
