"""A verdict on every published value: reproduced, explained by a reading, or open."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from harx.chain.prepare import AS_SPECIFIED
from harx.evaluation.summary import Summary
from harx.evaluation.uncertainty import DEVIATIONS_FOR_95_PERCENT
from harx.experiments.row import Row
from harx.spec.tables import Origin

REPRODUCED = "reproduced"
EXPLAINED = "explained"
OPEN = "open"

POINTS = 2.0  # A percentage within this of the published one reproduces it.
SHARE = 0.2  # The same for a count, a deviation or a time, as a share of the published one.
PERCENTAGES = ("accuracy", "macro_f1", "precision", "recall")


class Place(NamedTuple):
    """Which published value."""

    table: str
    variant: str
    metric: str
    part: str = ""  # an activity, or a cell of a confusion matrix

    @property
    def cell(self) -> str:
        return ", ".join(name for name in (self.variant, self.part) if name and name != "base") or "base"


class Comparison(NamedTuple):
    """A published value beside what one experiment gives for it."""

    published: float
    ours: float
    tolerance: float
    scale: float = 1.0  # points for each unit, so that gaps in different units can be averaged

    @property
    def lands(self) -> bool:
        return bool(abs(self.ours - self.published) <= self.tolerance)

    @property
    def gap(self) -> float:
        return abs(self.ours - self.published) * self.scale


Comparisons = dict[Place, Comparison]


@dataclass(frozen=True)
class ReadingScore:
    """How a reading fares on the values that it is judged by."""

    id: str
    title: str
    values: int
    landed: int
    gap: float  # the mean
    gap_as_written: float
    experiments: int

    @property
    def accounts(self) -> bool:
        """Whether it may explain a cell: it covers several rows, lands on most, and beats the paper as written."""
        return self.experiments > 1 and 2 * self.landed > self.values and self.gap < self.gap_as_written


@dataclass(frozen=True)
class Entry:
    """One published value, with its verdict."""

    place: Place
    as_written: Comparison
    caveat: str
    reading: str = ""
    by_reading: Comparison | None = None

    @property
    def verdict(self) -> str:
        if self.as_written.lands:
            return REPRODUCED
        return EXPLAINED if self.reading else OPEN


@dataclass(frozen=True)
class Scoreboard:
    entries: list[Entry]
    readings: list[ReadingScore]


def account(rows: list[Row], published_seeds: int) -> Scoreboard:
    """Every value that the rows' own tables publish. `published_seeds` is how many runs each is the mean of."""
    scored = [row for row in rows if AS_SPECIFIED in row.outcomes]
    written = {Origin(row.table.id, row.variant.name): row for row in scored if not row.table.is_reading}
    as_written = _compare_all(written, written, published_seeds)
    entries = {
        place: Entry(place, comparison, written[Origin(place.table, place.variant)].caveat)
        for place, comparison in as_written.items()
    }
    candidates = []
    for table in {row.table.id: row.table for row in scored if row.table.is_reading}.values():
        own = {row.variant.origin: row for row in scored if row.table is table and row.variant.origin in written}
        compared = _compare_all(written, own, published_seeds)  # type: ignore[arg-type]
        if compared:
            candidates.append((_judge(table.id, table.title, compared, as_written, written), compared))
    # Where several readings land on a value, the first in the spec is named.
    for reading, compared in candidates:
        for place, comparison in compared.items():
            if reading.accounts and comparison.lands and entries[place].verdict == OPEN:
                entries[place] = replace(entries[place], reading=reading.id, by_reading=comparison)
    return Scoreboard(list(entries.values()), [reading for reading, _ in candidates])


def _judge(
    reading_id: str, title: str, compared: Comparisons, as_written: Comparisons, written: dict[Origin, Row]
) -> ReadingScore:
    """By its accuracies if it has several, since the many cells of a confusion matrix would outvote them."""
    accuracies = [place for place in compared if place.metric == "accuracy"]
    places = accuracies if len(accuracies) > 1 else list(compared)
    experiments = {written[Origin(place.table, place.variant)].variant.experiment for place in places}
    return ReadingScore(
        reading_id,
        title,
        values=len(places),
        landed=sum(compared[place].lands for place in places),
        gap=fmean(compared[place].gap for place in places),
        gap_as_written=fmean(as_written[place].gap for place in places),
        experiments=len(experiments),
    )


def _compare_all(written: dict[Origin, Row], ours: dict[Origin, Row], published_seeds: int) -> Comparisons:
    """What the `written` rows publish, beside the scores of the rows of the same origin in `ours`."""
    found = {}
    for origin, row in ours.items():
        variant = written[origin].variant
        for metric in variant.own_measures:
            values = _values(metric, variant.published[metric], row.outcomes[AS_SPECIFIED])
            for part, published, by_seed, scale in values:
                comparison = compare(metric, published, by_seed, published_seeds, scale)
                found[Place(origin.table, origin.variant, metric, part)] = comparison
    return _with_times_on_one_scale({place: found[place] for place in found if not np.isnan(found[place].published)})


class _Value(NamedTuple):
    part: str
    published: float
    by_seed: np.ndarray
    scale: float = 1.0


def _values(metric: str, published: float | list, summary: Summary) -> Iterator[_Value]:
    activities = summary.first.segments.recordings.activities
    if metric == "confusion":
        yield from _confusion_values(np.array(published), summary)
    elif isinstance(published, list):
        for code, activity in enumerate(activities):
            yield _Value(activity, published[code], summary.class_scores[metric][:, code])
    else:
        yield _Value("", published, summary.values(metric.removeprefix("relative_")))


def _confusion_values(published: np.ndarray, summary: Summary) -> Iterator[_Value]:
    """Our counts scaled to the published rows' totals, so that a point is a hundredth of a row."""
    activities = summary.first.segments.recordings.activities
    totals = np.maximum(published.sum(axis=1), 1)
    shares = summary.confusions / np.maximum(summary.confusions.sum(axis=2, keepdims=True), 1)
    for (true, predicted), count in np.ndenumerate(published):
        part = f"{activities[true]} as {activities[predicted]}"
        yield _Value(part, float(count), shares[:, true, predicted] * totals[true], 100 / totals[true])


def compare(metric: str, published: float, by_seed: np.ndarray, published_seeds: int, scale: float = 1) -> Comparison:
    """The tolerance is the range that 95% of seeds give, where that is wider than the metric's least."""
    in_points = metric in (*PERCENTAGES, "confusion")
    least = POINTS / scale if in_points else SHARE * abs(published)
    deviation = by_seed.std(ddof=1) if len(by_seed) > 1 else 0.0
    reach_of_seeds = DEVIATIONS_FOR_95_PERCENT * deviation / np.sqrt(published_seeds)
    if not in_points:
        scale = POINTS / least if least else 0.0
    return Comparison(float(published), float(by_seed.mean()), float(max(least, reach_of_seeds)), float(scale))


def _with_times_on_one_scale(comparisons: Comparisons) -> Comparisons:
    """Relative times have no unit, so a table's are scaled to the geometric mean of the published ones."""
    by_table: dict[str, Comparisons] = {}
    for place, comparison in comparisons.items():
        if place.metric == "relative_fit_time" and min(comparison.published, comparison.ours) > 0:
            by_table.setdefault(place.table, {})[place] = comparison
    for times in by_table.values():
        factor = float(np.exp(fmean(np.log(time.published / time.ours) for time in times.values())))
        for place, time in times.items():
            comparisons[place] = time._replace(ours=time.ours * factor, tolerance=SHARE * time.published)
    return comparisons
