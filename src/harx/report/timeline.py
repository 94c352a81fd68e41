"""Recordings' labels as frames, CSV files, a picture and tables of totals."""

import csv
import io
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from harx.core.folders import replacing
from harx.core.text import spreadsheet_text
from harx.models.predict import Labelled, Whose
from harx.readers.tables.clock import EPOCH
from harx.report import drawing, timeline_drawing
from harx.report.grids import Cell, Grid, Number
from harx.timeline.days import DAY, INSTANT, MOST_DAYS, calendar_days, seconds_between
from harx.timeline.labels import Labels

DECIMALS = 4
CSV_TIME = "%Y-%m-%dT%H:%M:%S%.3f"
UNITS = {"Hours": 3600, "Minutes": 60, "Seconds": 1}
FEWEST_UNITS = 3  # that a picture's axis must span
LONGEST_IN_BOUTS = 3 * 3600  # seconds. In a longer recording, single bouts are too thin to draw.
SLOTS = 288  # across a picture of shares, which is five minutes each in a day
MOST_STRIPS = 200


class _Day(NamedTuple):
    whose: Whose
    name: str  # a date, or without a real clock "day 1" and so on
    bouts: Labels  # of the whole recording
    start: float
    end: float

    @property
    def seconds(self) -> np.ndarray:
        return seconds_between(self.bouts, np.array([self.start, self.end]))[0]


def to_frame(recordings: Sequence[Labelled], bouts: bool) -> pl.DataFrame:
    """The columns `recording` and `subject` tell several apart."""
    frames = []
    for recording in recordings:
        labels = recording.labels.bouts() if bouts else recording.labels
        frames.append(frame_of(labels, origin_of(labels), recording.whose.columns()))
    return pl.concat(frames, how="diagonal")


def frame_of(labels: Labels, origin: float, whose: dict[str, str]) -> pl.DataFrame:
    """With a real clock, start and end count from `origin`, and a further column has the date and time."""
    frame = pl.DataFrame(
        {
            "start": rounded(labels.start - origin),
            "end": rounded(labels.end - origin),
            "activity": pl.Series(labels.activities).gather(labels.activity),
            "confidence": rounded(labels.confidence),
        }
    )
    if origin:
        milliseconds = np.round(labels.start * 1000).astype(np.int64)
        frame = frame.with_columns(time=pl.Series(milliseconds).cast(pl.Datetime("ms")))
    return frame.with_columns(pl.lit(name).alias(column) for column, name in whose.items())


def days_frame(recordings: Sequence[Labelled]) -> pl.DataFrame:
    """A row for each day and activity."""
    records = []
    for day in _days(recordings):
        for activity, minutes in zip(day.bouts.activities, rounded(day.seconds / 60), strict=True):
            records.append({"day": day.name, "activity": activity, "minutes": minutes} | day.whose.columns())
    return pl.DataFrame(records, infer_schema_length=None)


def _days(recordings: Sequence[Labelled]) -> list[_Day]:
    days = []
    for recording in recordings:
        bouts = recording.labels.bouts()
        if origin_of(bouts):
            edges = {day.isoformat(): own for day, own in calendar_days(bouts, recording.zone).items()}
        else:
            first = bouts.start.min()
            last = int((bouts.end.max() - INSTANT - first) // DAY)
            with_bouts = np.unique((np.append(bouts.start, bouts.end - INSTANT) - first) // DAY).astype(int).tolist()
            numbers = range(last + 1) if last < MOST_DAYS else with_bouts
            edges = {f"day {n + 1}": (first + n * DAY, first + (n + 1) * DAY) for n in numbers}
        days += [_Day(recording.whose, name, bouts, *own) for name, own in edges.items()]
    return days


def csv_text(frame: pl.DataFrame, header: bool = True) -> str:
    as_text = frame.with_columns(pl.col(pl.Datetime).dt.strftime(CSV_TIME))
    for column in {"activity", *Whose._fields} & set(frame.columns):
        safe_names = {name: spreadsheet_text(name) for name in frame[column].drop_nulls().unique()}
        as_text = as_text.with_columns(pl.col(column).replace(safe_names))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(as_text.columns)
    writer.writerows(as_text.iter_rows())
    return text.getvalue()


def write_csv(path: Path, frame: pl.DataFrame) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(csv_text(frame).encode())


def draw(path: Path, recordings: Sequence[Labelled]) -> None:
    """One short recording has a row for each activity. Otherwise each day, or each short recording, has a strip."""
    every_bouts = [recording.labels.bouts() for recording in recordings]
    longest = max(bouts.end.max() - bouts.start.min() for bouts in every_bouts)
    if longest > LONGEST_IN_BOUTS:
        png = _draw_strips(_days(recordings), "Hours", DAY, is_clock=bool(origin_of(every_bouts[0])))
    elif len(recordings) > 1:
        strips = [
            _Day(recording.whose, "", bouts, bouts.start.min(), bouts.start.min() + longest)
            for recording, bouts in zip(recordings, every_bouts, strict=True)
        ]
        png = _draw_strips(strips, _unit_for(longest), longest, is_clock=False)
    else:
        png = _draw_bouts(every_bouts[0])
    with replacing(path) as scratch:
        scratch.write_bytes(png)


def _unit_for(length: float) -> str:
    return next((name for name, seconds in UNITS.items() if length > FEWEST_UNITS * seconds), "Seconds")


def _draw_bouts(bouts: Labels) -> bytes:
    origin = origin_of(bouts)
    unit = _unit_for(bouts.end.max() - origin)
    spans = np.column_stack([bouts.start - origin, bouts.end - bouts.start]) / UNITS[unit]
    by_activity = {name: spans[bouts.activity == code].tolist() for code, name in enumerate(bouts.activities)}
    return drawing.render(timeline_drawing.bouts, unit, by_activity)


def _draw_strips(days: list[_Day], unit: str, length: float, is_clock: bool) -> bytes:
    strips = []
    for day in days[:MOST_STRIPS]:
        edges = np.linspace(day.start, day.end, SLOTS + 1)
        seconds = seconds_between(day.bouts, edges)
        shares = seconds / np.maximum(edges[1] - edges[0], seconds.sum(axis=1, keepdims=True))
        strips.append((" ".join(filter(None, [*day.whose, day.name])), shares.round(3).tolist()))
    label = "Time of day" if is_clock else f"{unit} from the start"
    if len(days) > MOST_STRIPS:
        label += f" (the first {MOST_STRIPS} of {len(days):,})"
    return drawing.render(timeline_drawing.strips, label, length / UNITS[unit], days[0].bouts.activities, strips)


def seconds_spent(recordings: Sequence[Labelled]) -> dict[str, float]:
    spent: Counter[str] = Counter()
    for recording in recordings:
        spent.update(recording.labels.seconds())
    return dict(spent)


def grids(recordings: Sequence[Labelled]) -> list[Grid]:
    """The time in each activity, longest first; and by day, if there are several."""
    spent = seconds_spent(recordings)
    total = sum(spent.values())
    longest_first = sorted(spent, key=lambda name: -spent[name])
    rows: list[list[Cell]] = [
        [name, str(timedelta(seconds=round(spent[name]))), Number(100 * spent[name] / total, 1)]
        for name in longest_first
    ]
    totals = Grid("time", "Time in each activity", ["Activity", "Time", "Percent"], rows)
    days = _days(recordings)
    if len(days) < 2:
        return [totals]
    return [totals, _minutes_by_day(days, [name for name in longest_first if spent[name]], recordings)]


def _minutes_by_day(days: list[_Day], activities: list[str], recordings: Sequence[Labelled]) -> Grid:
    ids = [column for column in Whose._fields if any(getattr(day.whose, column) for day in days)]
    header = [*map(str.capitalize, ids), "Day"]
    rows: list[list[Cell]] = []
    for day in days:
        minutes = dict(zip(day.bouts.activities, day.seconds / 60, strict=True))
        naming = [*(getattr(day.whose, column) for column in ids), day.name]
        rows.append([*naming, *(Number(minutes[name], 1) for name in activities)])
    zones = dict.fromkeys(str(each.zone) for each in recordings if each.zone and origin_of(each.labels))
    notes = [f"Days end at midnight in {' or '.join(zones)}. For another zone, set time_zone."] if zones else []
    return Grid("days", "Minutes a day", [*header, *activities], rows, notes, stub=len(header))


def rounded(values: np.ndarray) -> list[float]:
    """Python rounds in decimal, where NumPy may be off in the last place."""
    return [round(value, DECIMALS) for value in values.tolist()]


def origin_of(labels: Labels) -> float:
    """The first window's time if the clock counts from 1970, and otherwise 0."""
    first = float(labels.start[0])
    return first if EPOCH < first < 100 * EPOCH else 0.0
