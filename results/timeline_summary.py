"""Gather the stored scores of the spec `timeline` into results/timeline/README.md."""

from pathlib import Path
from statistics import fmean

import polars as pl
from markup import markdown

FOLDER = Path(__file__).resolve().parent / "timeline"
DEFAULT = "discriminant"
BASELINE = "confidence"
HARDLY_TOLD = 20  # percent caught


def stored(name: str) -> pl.DataFrame:
    frame = pl.read_csv(FOLDER / name, infer_schema_length=None)
    label = pl.col("variant").str.split("=").list.last()
    is_partial = pl.col("data").fill_null("") != ""
    return frame.with_columns(label=pl.when(is_partial).then(label + " (partial)").otherwise(label))


def hapt(scores: pl.DataFrame) -> str:
    lines = {
        "The classifier alone": ("base", "uncalibrated"),
        "Smoothed": ("base", "after_smoothing"),
        "Smoothed, seed 1": ("seed=1", "after_smoothing"),
        "Smoothed, seed 2": ("seed=2", "after_smoothing"),
        "Smoothed, with `unknown`": ("base", "with_unknown"),
        "Smoothed with a lag of 5 s": ("method=lag 5s", "after_smoothing"),
        "Smoothed with a lag of 2 s": ("method=lag 2s", "after_smoothing"),
        "Smoothed live": ("method=live", "after_smoothing"),
        "Majority vote": ("method=vote", "after_smoothing"),
        "Majority vote, live": ("method=live vote", "after_smoothing"),
    }
    columns = ["macro_f1", "accuracy", "bouts", "true_bouts", "event_f1", "minutes_error", "calibration_error"]
    rows = [[name, *scores.filter(variant=v, stage=stage)[columns].row(0)] for name, (v, stage) in lines.items()]
    return markdown(
        ["", "Macro-F1", "Accuracy", "Bouts", "True", "Event F1", "Minutes error", "Calibration error"], rows
    )


def six_people(scores: pl.DataFrame) -> str:
    smoothed = scores.filter(table="six_people", stage="after_smoothing")
    return markdown(["What the smoothing sees", "Macro-F1"], map(list, smoothed["label", "macro_f1"].rows()))


def calibration(scores: pl.DataFrame) -> str:
    rows = []
    for (label,), own in scores.filter(table="calibration").group_by("label", maintain_order=True):
        errors = dict(own["stage", "calibration_error"].rows())
        f1 = dict(own["stage", "macro_f1"].rows())
        calibrated = [errors[stage] for stage in ("uncalibrated", "before_smoothing", "with_unknown")]
        rows.append([label, *calibrated, own["unknown"][-1], f1["before_smoothing"], f1.get("after_smoothing", "")])
    header = ["Error: classifier", "Calibrated", "Whole stage", "Marked unknown", "Macro-F1", "Smoothed"]
    return markdown(["Data set", *header], rows)


def by_data_set(left_out: pl.DataFrame) -> str:
    rows = []
    for (label,), own in left_out.group_by("label", maintain_order=True):
        default, baseline = (own.filter(method=method) for method in (DEFAULT, BASELINE))
        means = [each[column].mean() for each in (default, baseline) for column in ("caught", "false_alarms")]
        rows.append([label, *means, ", ".join(default.filter(pl.col("caught") < HARDLY_TOLD)["left_out"])])
    rows.append(["Mean", *(fmean(row[column] for row in rows) for column in range(1, 5)), ""])
    header = ["Caught", "False alarms", "By confidence", "Its false alarms", f"Caught under {HARDLY_TOLD}%"]
    return markdown(["Data set", *header], rows)


def by_method(left_out: pl.DataFrame) -> str:
    columns = {
        "caught": "Caught",
        "false_alarms": "False alarms",
        "bouts_caught": "Bouts caught",
        "bouts_false_alarms": "False bouts",
        "caught_by_window": "Caught, by window",
        "false_alarms_by_window": "False alarms, by window",
    }
    means = pl.col(list(columns)).mean()
    for_each_set = left_out.group_by("method", "label", maintain_order=True).agg(means)
    rows = for_each_set.group_by("method", maintain_order=True).agg(means).rows()
    return markdown(["Method", *columns.values()], map(list, rows))


def write() -> None:
    scores = stored("timeline.csv")
    left_out = stored("unknown.csv")
    page = [
        "# The timeline on unseen subjects\n",
        "`harx run timeline` makes [the tables](tables), and `make tables` this page. The chain is the recommended, "
        "with 3 s windows at half overlap. Scores are percentages. "
        "[The manual](../../docs/specs.md#the-scores-of-a-timeline) defines them. "
        "Our MHEALTH has 8 of its 10 subjects.\n",
        "## HAPT's twelve activities and the time between them\n",
        hapt(scores),
        "With only the first six people:\n",
        six_people(scores),
        "## Calibration on the benchmark's sets\n",
        "Smoothing is scored only where recordings hold changes of activity.\n",
        calibration(scores),
        "## One activity at a time left out\n",
        "Of that activity's time, how much is marked `unknown`; and of the other activities' time. "
        "These are means over the activities, with three folds of subjects.\n",
        by_data_set(left_out),
        "Each method, as a mean over the seven sets:\n",
        by_method(left_out),
    ]
    (FOLDER / "README.md").write_text("\n".join(page), "utf-8")
