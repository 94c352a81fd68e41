"""A separate table of start, end and label -> the runs of each piece."""

import math
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import PurePosixPath

import numpy as np
import polars as pl

from harx.core.errors import InputError, listing
from harx.datasets.files import cells, clock
from harx.datasets.files.cells import LINE, Notes
from harx.datasets.files.grid import SNAP
from harx.datasets.files.listing import File, stem
from harx.datasets.files.options import Options
from harx.datasets.files.table import ROLES, key, tidy
from harx.datasets.recordings import Run

COLUMNS = {
    "start": r"(t|time)?(start|begin|from|onset|first).*",
    "end": r"(t|time)?(end|stop|offset|last|finish).*|to",
    **{role: "|".join(ROLES[role]) for role in ("activity", "subject")},
    "recording": ROLES["recording"][0] + "|path",
}


@dataclass
class Span:
    where: str
    start: float
    end: float
    unit: str  # "" where the table does not say
    activity: str
    subject: str
    recording: str
    table: str
    used: bool = False


def columns_of(header: list[str] | None) -> dict[str, int]:
    """Empty unless the header is that of a table of spans."""
    keys = list(enumerate(map(key, header or ())))
    found = {role: i for role, pattern in COLUMNS.items() for i, name in keys[::-1] if re.fullmatch(pattern, name)}
    return found if {"start", "end", "activity"} <= set(found) else {}


def read(file: File, options: Options, notes: Notes) -> list[Span]:
    own = Options(encoding=options.encoding)
    header, numeric, decimal, blocks = cells.read(file, own, notes)
    if not (columns := columns_of(header)) or not header:
        raise InputError(
            f"{file.where}: it needs columns called start, end and label; it has {listing(header or ['none'])}."
        )
    frame, dates, edges = pl.concat(list(blocks)), clock.DateTimes(options, notes), []
    for i in (columns["start"], columns["end"]):
        column = frame[str(i)]
        if re.fullmatch(r"\d+:\d\d", str(column[0])):
            raise InputError(f'{file.where}: "{column[0]}" may be in minutes or in hours. Write it as hh:mm:ss.')
        values = cells.numbers(column, decimal)[0].fill_null(np.nan).to_numpy() if numeric[i] else dates.seconds(column)
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            raise InputError(
                f'{file.where}:{frame[LINE][row]}: column "{header[i]}" has "{column[row] or ""}", which is not a time.'
            )
        edges.append(values.tolist())
    heading = header[columns["start"]]
    unit = "samples" if re.search("row|sample|index|idx|frame", heading.lower()) else clock.stated_unit(heading) or ""
    texts = [tidy(frame[str(columns[role])]) if role in columns else [""] * len(frame) for role in list(COLUMNS)[2:]]
    spans = [
        Span(
            f"{file.where}:{line}",
            start,
            end,
            unit if numeric[columns["start"]] else "clock",
            activity,
            subject,
            name,
            file.name,
        )
        for line, start, end, activity, subject, name in zip(frame[LINE], *edges, *texts, strict=True)
    ]
    for span in spans:
        if span.end < span.start:
            raise InputError(f"{span.where}: the span ends before it starts. Mend the row.")
    return [span for span in spans if span.activity]


def _same(first: str, second: str) -> bool:
    return re.sub(r"\b0+(?=\d)", "", first.casefold()) == re.sub(r"\b0+(?=\d)", "", second.casefold())


def belonging(spans: list[Span], subject: str, name: str, part: str) -> list[Span]:
    """The spans of one recording: `name` is its file's, and `part` its value in the recording column."""
    names, several = (part, name, PurePosixPath(name).name), len({span.table for span in spans}) > 1

    def beside(table: str) -> bool:
        """Of several tables, walk_labels.csv goes with walk.csv, and labels.csv with all of its folder."""
        rest = re.sub(r"(?i)[-_. ]?(labels?|annotations?|activities)[-_. ]?", "", stem(table))
        return name == rest.rstrip("/") or (rest.endswith("/") and name.startswith(rest))

    return [
        span
        for span in spans
        if (not span.subject or _same(span.subject, subject))
        and (not span.recording or any(_same(stem(span.recording.replace("\\", "/")), own) for own in names))
        and (not several or span.subject or span.recording or beside(span.table))
    ]


def in_seconds(spans: list[Span], unit: str, first: float, rate: float) -> np.ndarray:
    """(spans, 2) on the recording's clock. `unit` is that of its time column, and `first` its first time."""
    edges = np.zeros((len(spans), 2))
    for i, span in enumerate(spans):
        own = np.array([span.start, span.end])
        if span.unit == "clock":  # Without a date, it is a time of day or a time since the start, whichever is nearer.
            midnight, dateless = first // 86_400 * 86_400, span.start < clock.EPOCH
            edges[i] = own + dateless * (midnight if abs(midnight + span.start - first) <= span.start else first)
            continue
        edges[i] = clock.to_seconds(own, span.unit or unit or "s", Options(rate=rate))
        if span.unit == "samples":
            edges[i] += first
        elif first > clock.EPOCH > edges[i, 0]:  # Small numbers beside a real clock count from the recording's start.
            edges[i] = first + clock.to_seconds(own, span.unit or "s", Options(rate=rate))
    return edges


def ends_look_included(edges: np.ndarray, rate: float) -> int:
    """Spans that begin one sample after another's end, less those that begin right at one."""
    edges = edges[np.argsort(edges[:, 0])]
    between = (edges[1:, 0] - edges[:-1, 1]) * rate
    return int((np.abs(between - 1) < SNAP).sum() - (np.abs(between) < SNAP).sum())


def runs(
    spans: list[Span], edges: np.ndarray, start: float, count: int, rate: float, included: bool
) -> tuple[Run, ...]:
    found = []
    for span, (first, end) in zip(spans, ((edges - start) * rate).tolist(), strict=True):
        stop = math.floor(end + SNAP) + 1 if included else math.ceil(end - SNAP)
        run = Run(max(0, math.ceil(first - SNAP)), min(count, stop), span.activity)
        if run.start < run.stop:
            found.append((run, span.where))
            span.used = True
    for (earlier, there), (later, here) in pairwise(sorted(found)):
        if later.start < earlier.stop:
            raise InputError(
                f"{here}: the span overlaps the one at {there}. Mend one, or add a subject or a file column."
            )
    return tuple(sorted(run for run, _ in found))
