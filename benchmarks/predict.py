"""harx predict with the recommended chain and no overlap, with a timeline and without.

The data is a day and a week of simulated 3-axis samples at 100 Hz.
"""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from common import command, report

from harx.datasets.simulated import Simulated
from harx.preprocess.resample import Resample

DAY = 86_400 * 100

if __name__ == "__main__":
    recordings = [Resample(100).apply(recording) for recording in Simulated(people=3).read()]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "data").mkdir()
        for recording in recordings:
            for start, stop, activity in recording.runs:
                table = pl.DataFrame(recording.samples[start:stop, :3], ["acc_x", "acc_y", "acc_z"])
                table.write_csv(folder / "data" / f"{recording.name}_{activity}.csv")
        command("-m", "harx", "init", folder / "data", "--rate", 100, "--out", folder / "spec.yaml")
        for timeline in ("true", "false"):
            changes = ["--set", "overlap=0", "--set", f"timeline={timeline}"]
            command("-m", "harx", "train", folder / "spec.yaml", *changes, "--out", folder / f"{timeline}.harx")
        block = pl.DataFrame(np.vstack([r.samples[:, :3] for r in recordings]), ["acc_x", "acc_y", "acc_z"])
        for days in (1, 7):
            with (folder / "long.csv").open("wb") as file:
                for first in range(0, days * DAY, len(block)):
                    time = (pl.int_range(pl.len()) + first) / 100
                    rows = block.select(time.alias("time"), pl.all()).head(days * DAY - first)
                    rows.write_csv(file, include_header=first == 0, float_precision=3)
            with_timeline, without = (
                command("-m", "harx", "predict", folder / model, folder / "long.csv", "--out", "labels.csv")
                for model in ("true.harx", "false.harx")
            )
            job = f"{days} day(s) with a timeline"
            report(f"{job}, wall clock", with_timeline.seconds, "without", without.seconds)
            report(f"{job}, processor", with_timeline.processor_seconds, "without", without.processor_seconds)
            report(f"{job}, peak", with_timeline.megabytes, "without", without.megabytes, "MB")
