"""harx predict with the chain that harx init writes, beside Polars reading the same file.

The data is a day and a week of six simulated channels at 100 Hz.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl
from common import command, report

from harx.datasets.simulated import Simulated
from harx.preprocess.resample import Resample

DAY = 86_400 * 100
REPEATS = 3


def trained(recordings, names, folder):
    (folder / "data").mkdir()
    for recording in recordings:
        for start, stop, activity in recording.runs:
            table = pl.DataFrame(recording.samples[start:stop], names)
            table.write_csv(folder / "data" / f"{recording.name}_{activity}.csv")
    command("-m", "harx", "init", folder / "data", "--rate", 100, "--out", folder / "spec.yaml")
    command("-m", "harx", "train", folder / "spec.yaml", "--out", folder / "model.harx")
    return folder / "model.harx"


def write_days(block, days, path):
    with path.open("wb") as file:
        for first in range(0, days * DAY, len(block)):
            seconds = (pl.int_range(pl.len()) + first) / 100
            rows = block.select(seconds.alias("time"), pl.all()).head(days * DAY - first)
            rows.write_csv(file, include_header=first == 0, float_precision=3)


def seconds_to_read(path):
    began = time.perf_counter()
    pl.read_csv(path)
    return time.perf_counter() - began


if __name__ == "__main__":
    recordings = [Resample(100).apply(recording) for recording in Simulated(people=3).read()]
    names = [channel.name for channel in recordings[0].channels]
    block = pl.DataFrame(np.vstack([recording.samples for recording in recordings]), names)
    with tempfile.TemporaryDirectory() as scratch:
        long = Path(scratch, "long.csv")
        predict = ["-m", "harx", "predict", trained(recordings, names, Path(scratch)), long, "--out", "labels.csv"]
        write_days(block, 1, long)
        day = min(command(*predict) for _ in range(REPEATS))
        polars = min(command("-c", f"import polars; polars.read_csv({str(long)!r})") for _ in range(REPEATS))
        report("a day, each as a new process", day.seconds, "Polars", polars.seconds)
        report("a day, against the call alone", day.seconds, "read_csv", min(map(seconds_to_read, [long] * REPEATS)))
        write_days(block, 7, long)
        week = command(*predict)
        report("a week", week.seconds, "a day", day.seconds)
        report("a week, peak", week.megabytes, "a day", day.megabytes, "MB")
