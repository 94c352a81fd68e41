"""A whole study in one command: its people, their days, and what goes wrong with some of them."""

from datetime import datetime
from pathlib import Path

import polars as pl
import pytest
from helpers import save, write
from motion import RATE, SPEC, one_activity_each, table

import harx as library


@pytest.fixture
def model():
    return library.train(SPEC, data=one_activity_each(), jobs=1, out="model.harx")


def dated(plan, start, form="%Y-%m-%dT%H:%M:%S%.3f+01:00"):
    times = pl.lit(start) + pl.duration(milliseconds=(1000 * pl.col("time")).round())
    return table(plan).with_columns(time=times.dt.strftime(form))


def test_one_bad_participant_stops_nobody_else(harx, model):
    save(dated([("walk", 120)], datetime(2024, 3, 9, 23, 59)), "study/&ann/first.csv")
    save(dated([("run", 60)], datetime(2024, 3, 10, 9)), "study/&ann/second.csv")
    save(dated([("sit", 60)], datetime(2024, 3, 10, 9)), "study/bob/first.csv")
    lines = dated([("sit", 60)], datetime(2024, 3, 10, 9)).write_csv().splitlines()
    lines[-5] += "x"
    write(Path("study"), {"carl/first.csv": "\n".join([*lines, ""]), "dan/first.csv": ""})
    outputs = ("--days", "days.csv", "--out", "labels.csv", "--report", "study.html")
    shown = harx("predict", "model.harx", "study/{subject}/*.csv", *outputs, "--jobs", 2, code=1)
    assert [line.split("/")[1] for line in shown.err.splitlines() if line.startswith("error")] == ["carl", "dan"]

    days = pl.read_csv("days.csv")
    totals = days.group_by("subject", "day", maintain_order=True).agg(pl.col("minutes").sum().round(2)).rows()
    assert totals == [("&ann", "2024-03-09", 1440), ("&ann", "2024-03-10", 1440), ("bob", "2024-03-10", 1440)]
    assert days.filter(activity="missing")["minutes"].to_list() == pytest.approx([1439, 1438, 1439], abs=0.1)
    first = pl.read_csv("labels.csv").row(0, named=True)
    assert (first["time"], first["local_time"]) == ("2024-03-09T22:59:00.000", "2024-03-09T23:59:00.000+01:00")
    page = Path("study.html").read_text(encoding="utf-8")
    assert "&amp;ann: minutes a day" in page
    assert "8:59:00 from 2024-03-10 00:01:00" in page
    assert "carl/first.csv" in page

    by_two_jobs = Path("labels.csv").read_bytes()
    harx("predict", "model.harx", "study/{subject}/*.csv", "--out", "labels.csv", "--jobs", 1, code=1)
    assert Path("labels.csv").read_bytes() == by_two_jobs


def test_without_a_pattern_a_bad_file_fails_and_a_list_of_subjects_does_not(harx, model):
    save(table([("walk", 30)]), "study/one.csv")
    save(table([("run", 30)]), "study/two.csv")
    write(Path("study"), {"people.csv": "name,shoe\nann,38\nbob,44\n", "protocol.txt": "They walked.\n"})
    assert "people.csv" in harx("predict", "model.harx", "study").err
    write(Path("study"), {"two.csv": "damaged\n"})
    assert "two.csv" in harx("predict", "model.harx", "study", "--out", "labels.csv", code=1).err
    assert set(pl.read_csv("labels.csv")["recording"]) == {"one"}


def test_notes_that_differ_only_in_a_count_are_folded(model):
    for gaps in range(1, 6):
        save(pl.concat([table([("walk", 5)], 10 * piece) for piece in range(gaps + 1)]), f"study/p{gaps}.csv")
    (note,) = (note for note in model.timeline("study/{subject}.csv").notes if "gap" in note)
    assert note == "p1: 1 gap(s) in time split a recording. The like holds for p2, p3, p4, p5."


def test_days_of_a_clock_without_dates_end_at_midnight(model):
    days = model.timeline(dated([("walk", 180)], datetime(2024, 3, 9, 23, 59), "%H:%M:%S%.3f")).days
    assert days.filter(activity="walk")["day", "minutes"].rows() == [("day 1", 1), ("day 2", 2)]


@pytest.mark.parametrize(
    ("fault", "warning"),
    [
        (lambda rows: rows, None),
        (lambda rows: rows.with_columns(acc_y=pl.lit(0.01)), '"acc_y" stays constant'),
        (
            lambda rows: rows.with_columns(pl.col("acc_z").clip(upper_bound=pl.col("acc_z").quantile(0.7))),
            '"acc_z" often',
        ),
        (lambda rows: rows.gather_every(5), f"{RATE / 5:g} Hz, far below"),
        (lambda rows: table([("shake", 120)]), "100% of the worn time is marked unknown"),
    ],
)
def test_a_model_that_does_not_fit_says_so(model, fault, warning):
    warnings = model.timeline(fault(table([("walk", 60), ("run", 60)]))).warnings
    assert any(warning in own for own in warnings) if warning else warnings == []
