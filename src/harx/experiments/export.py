"""A feature matrix -> a frame, or a CSV, Parquet or ARFF file, batch by batch so that memory stays flat."""

import csv
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from harx.chain.matrix import Matrix
from harx.core import progress
from harx.core.folders import replacing
from harx.core.text import spreadsheet_text

GROUP_VALUES = 2**21  # in a row group of a Parquet file


class _ExportedRows(NamedTuple):
    subjects: list[str]
    recordings: list[str]
    starts: list[int]
    features: np.ndarray
    labels: list[str]  # "" where there is none


def _batches(matrix: Matrix) -> Iterator[_ExportedRows]:
    with progress.track("Writing", len(matrix.segments)) as advance:
        for segments, features in matrix.batches():
            entries = [segments.recordings.entries[i] for i in segments.recording]
            yield _ExportedRows(
                subjects=[entry.subject for entry in entries],
                recordings=[entry.name for entry in entries],
                starts=segments.start.tolist(),
                features=features,
                labels=segments.activity.tolist(),
            )
            advance(len(features))


def frames(matrix: Matrix) -> Iterator[pl.DataFrame]:
    """Each batch as a frame. The label comes last, and is null where there is none."""
    for batch in _batches(matrix):
        places = {"subject": batch.subjects, "recording": batch.recordings, "start": batch.starts}
        features = dict(zip(matrix.names, batch.features.T, strict=True))
        label = pl.Series([label or None for label in batch.labels], dtype=pl.String)
        yield pl.DataFrame({**places, **features, "label": label})


def _write_csv(path: Path, matrix: Matrix) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(spreadsheet_text, ["subject", "recording", "start", *matrix.names, "label"]))
        for batch in _batches(matrix):
            for subject, recording, start, values, label in zip(*batch, strict=True):
                place = [spreadsheet_text(subject), spreadsheet_text(recording), start]
                writer.writerow([*place, *values.tolist(), spreadsheet_text(label)])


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
        for batch in _batches(matrix):
            for subject, values, label in zip(batch.subjects, batch.features.tolist(), batch.labels, strict=True):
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


def write_features(path: Path, matrix: Matrix) -> None:
    """In the format that the name's ending says."""
    with replacing(path) as scratch:
        WRITERS[path.suffix.lower()](scratch, matrix)
