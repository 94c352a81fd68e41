"""A feature matrix -> a frame, or a CSV, Parquet or ARFF file, batch by batch so that memory stays flat."""

import csv
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from harx.chain.matrix import Matrix
from harx.core import progress
from harx.core.text import spreadsheet_text

GROUP_VALUES = 2**21  # in a row group of a Parquet file


def frames(matrix: Matrix) -> Iterator[pl.DataFrame]:
    """Each batch as a frame. The label comes last, and is null where there is none."""
    with progress.track("Writing", len(matrix.segments)) as advance:
        for segments, features in matrix.batches():
            entries = [segments.recordings.entries[i] for i in segments.recording]
            yield pl.DataFrame(
                {"subject": [entry.subject for entry in entries], "recording": [entry.name for entry in entries]}
                | {"start": segments.start, **dict(zip(matrix.names, features.T, strict=True))}
                | {"label": pl.Series([label or None for label in segments.activity.tolist()], dtype=pl.String)}
            )
            advance(len(features))


def _write_csv(path: Path, matrix: Matrix) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(spreadsheet_text, ["subject", "recording", "start", *matrix.names, "label"]))
        for frame in frames(matrix):
            for subject, recording, *numbers, label in frame.iter_rows():
                writer.writerow([*map(spreadsheet_text, (subject, recording)), *numbers, spreadsheet_text(label or "")])


def _write_parquet(path: Path, matrix: Matrix) -> None:
    # Polars cannot append to a file, but it can join many without holding them.
    with tempfile.TemporaryDirectory(suffix=".part", prefix=".", dir=path.parent) as folder:
        parts = []
        for number, frame in enumerate(frames(matrix)):
            part = Path(folder, str(number))
            frame.write_parquet(part, compression="uncompressed", statistics=False)
            parts.append(part)
        group_rows = max(1, GROUP_VALUES // len(matrix.names))
        pl.scan_parquet(parts, glob=False, hive_partitioning=False).sink_parquet(path, row_group_size=group_rows)


def _write_arff(path: Path, matrix: Matrix) -> None:
    """The label comes last, for Weka. It would learn from a recording's name or a window's place, so those stay out."""
    recordings = matrix.segments.recordings
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(f"@relation harx\n@attribute subject {_arff_choices(recordings.subjects)}\n")
        file.writelines(f"@attribute {_arff_text(name)} numeric\n" for name in matrix.names)
        file.write(f"@attribute label {_arff_choices(recordings.activities)}\n@data\n")
        for frame in frames(matrix):
            for subject, _recording, _start, *values, label in frame.iter_rows():
                cells = [_arff_text(subject), *map(repr, values), _arff_text(label) if label else "?"]
                file.write(",".join(cells) + "\n")


def _arff_text(text: str) -> str:
    if text.isascii() and text.replace("_", "a").isalnum():
        return text
    escaped = text.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n")
    return f"'{escaped}'"


def _arff_choices(values: Sequence[str]) -> str:
    return "{" + ",".join(map(_arff_text, values)) + "}"


WRITERS = {".csv": _write_csv, ".parquet": _write_parquet, ".arff": _write_arff}
