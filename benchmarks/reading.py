"""Reading simulated recordings, against Polars alone on the same files: many small ones, one large one, and a week."""

import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl
from common import command, report

import harx

RATE = 100
DAY = 86_400 * RATE
ACTIVITIES = ["sitting", "standing", "walking", "running"]


def samples(rows, first=0):
    values = np.random.default_rng(first).normal([0, 0, 1], 0.3, (rows, 3))
    row = first + np.arange(rows)
    table = pl.DataFrame(values, ["acc_x", "acc_y", "acc_z"], orient="row").insert_column(
        0, pl.Series("time", row / RATE)
    )
    return table.with_columns(label=pl.Series(ACTIVITIES).gather(row // 6000 % 4))


def write_days(path, days):
    with path.open("wb") as file:
        for hour in range(24 * days):
            samples(DAY // 24, hour * DAY // 24).write_csv(file, include_header=not hour, float_precision=3)


def seconds(work):
    """By the wall clock, since Polars reads on every core. The best of three."""
    times = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def refusal(path):
    try:
        harx.inspect(path)
    except harx.InputError as error:
        return error
    raise AssertionError("The files were read without a rate.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for number in range(856):
            path = folder / f"small/s{number % 30}/{ACTIVITIES[number // 30 % 4]}_{number}.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            samples(900, number).drop("label").write_csv(path, float_precision=3)
        files = sorted(folder.glob("small/*/*.csv"))
        ours = seconds(lambda: harx.inspect(folder / "small"))
        report("856 files of 900 rows", ours, "Polars", seconds(lambda: [pl.read_csv(file) for file in files]))

        for number in range(2000):
            path = folder / f"wide/a{number % 19:02}/p{number // 19 % 8}/s{number // 152:02}.txt"
            path.parent.mkdir(parents=True, exist_ok=True)
            values = np.random.default_rng(number).normal(size=(125, 45))
            pl.DataFrame(values).write_csv(path, include_header=False, float_precision=5)
        files = sorted(folder.glob("wide/*/*/*.txt"))
        by_polars = seconds(lambda: [pl.read_csv(file, has_header=False) for file in files])
        ours = seconds(lambda: harx.inspect(folder / "wide", rate=25))
        report("2,000 files of 45 columns, with no header", ours, "Polars", by_polars)
        report(
            "The same, to say that the rate is missing", seconds(lambda: refusal(folder / "wide")), "Polars", by_polars
        )

        day = folder / "day.csv"
        write_days(day, 1)
        report("A day at 100 Hz", seconds(lambda: harx.inspect(day)), "Polars", seconds(lambda: pl.read_csv(day)))

        by_polars = command("-c", f"import polars; polars.read_csv({str(day)!r})")
        read = ["-c", f"import harx; harx.read({str(day)!r})"]
        for label, arguments in (("harx inspect", ["-m", "harx", "inspect", day]), ("harx.read", read)):
            report(f"The same as a process: {label}", command(*arguments).seconds, "Polars", by_polars.seconds)

        for days in (1, 7):
            write_days(day, days)
            report(f"Memory for {days} day(s)", command(*read).megabytes, "Polars, a day", by_polars.megabytes, "MB")
