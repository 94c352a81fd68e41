"""The files of `harx features` and `harx predict`."""

import csv
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from harx.core.errors import InputError
from harx.core.folders import replacing
from harx.datasets.files.clock import EPOCH
from harx.report import drawing
from harx.report.formats import spreadsheet_text
from harx.runner.predict import Timeline
from harx.segmentation import Segments

FORMATS = (".csv", ".parquet", ".arff")


def check_target(path: Path, suffixes: Sequence[str] = (), inputs: Iterable[str | Path | None] = ()) -> None:
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if path.exists() and any(other and Path(other).exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{path} is an input of this command, and would be lost. Give another name.")


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(spreadsheet_text, header))
        writer.writerows(rows)


def write_features(path: Path, segments: Segments, names: list[str], X: np.ndarray) -> None:
    """The label comes last, which is where Weka looks for it. It is empty for an unlabelled window."""
    entries = [segments.recordings.entries[i] for i in segments.recording]
    subjects, recordings = [entry.subject for entry in entries], [entry.name for entry in entries]
    rows = zip(subjects, recordings, segments.start.tolist(), X, segments.activity.tolist(), strict=True)
    if path.suffix.lower() == ".csv":
        text = spreadsheet_text
        lines = ([text(s), text(r), start, *values.tolist(), text(label)] for s, r, start, values, label in rows)
        return _write_csv(path, ["subject", "recording", "start", *names, "label"], lines)
    with replacing(path) as scratch:
        if path.suffix.lower() == ".parquet":
            import polars as pl

            columns = {"subject": subjects, "recording": recordings, "start": segments.start}
            labels = {"label": [label or None for label in segments.activity.tolist()]}
            return pl.DataFrame(columns | dict(zip(names, X.T, strict=True)) | labels).write_parquet(scratch)
        # Weka would learn from a recording's name or a window's place, so they are left out.
        with scratch.open("w", encoding="utf-8", newline="\n") as file:
            file.write(f"@relation harx\n@attribute subject {_nominal(segments.recordings.subjects)}\n")
            file.writelines(f"@attribute {_quoted(name)} numeric\n" for name in names)
            file.write(f"@attribute label {_nominal(segments.recordings.activities)}\n@data\n")
            for subject, _, _, values, label in rows:
                file.write(
                    ",".join([_quoted(subject), *map(repr, values.tolist()), _quoted(label) if label else "?"]) + "\n"
                )


def _quoted(text: str) -> str:
    plain = text.replace("_", "a").isalnum() and text.isascii()
    return text if plain else "'" + text.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n") + "'"


def _nominal(values: Sequence[str]) -> str:
    return "{" + ",".join(map(_quoted, values)) + "}"


def write_timeline(path: Path, timeline: Timeline) -> None:
    """With a real clock, start and end count from the first window, and a further column has the date and time."""
    origin, names = _origin(timeline), list(map(spreadsheet_text, timeline.activities))
    rows = (
        [round(start - origin, 4), round(end - origin, 4), names[int(activity)], round(confidence, 4)]
        + ([datetime.fromtimestamp(round(start, 3), UTC).isoformat(timespec="milliseconds")[:23]] if origin else [])
        for row in np.column_stack([timeline.start, timeline.end, timeline.activity, timeline.confidence])
        for start, end, activity, confidence in [row.tolist()]
    )
    _write_csv(path, ["start", "end", "activity", "confidence", *["time"] * bool(origin)], rows)


def draw_timeline(path: Path, timeline: Timeline) -> None:
    bouts, origin = timeline.bouts(), _origin(timeline)
    unit, seconds = next(
        pair
        for pair in (("Hours", 3600), ("Minutes", 60), ("Seconds", 1))
        if bouts.end.max() - origin > 3 * pair[1] or pair[1] == 1
    )
    spans = np.column_stack([bouts.start - origin, bouts.end - bouts.start]) / seconds
    rows = {name: spans[bouts.activity == i].tolist() for i, name in enumerate(bouts.activities)}
    with replacing(path) as scratch:
        scratch.write_bytes(drawing.render(drawing.timeline, "", unit, rows))


def _origin(timeline: Timeline) -> float:
    return float(timeline.start[0]) if EPOCH < timeline.start[0] < 100 * EPOCH else 0.0
