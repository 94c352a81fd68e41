"""What a folder's layout is taken to be."""

from pathlib import Path

import polars as pl
import pytest
from helpers import frame, load, save, write

from harx.readers.guess import layout
from harx.readers.options import Options


@pytest.mark.parametrize(
    ("names", "pattern"),
    [
        ("ann/walking_up_1 ann/sit_1 bob/sit_2", "{subject}/{activity}_*"),
        ("walk/s01 walk/s02 sit/s01", "{activity}/{subject}"),
        ("subject_1_walk_trial_1 subject_2_sit_down_trial_2", "{subject}_{activity}_trial_*"),
        ("ann_walking_upstairs bob_sitting ann_sitting", "{subject}_{activity}"),
        ("walk_1 walk_2 sit_1", "{activity}_*"),
        ("charlie/sitting julie/walking tom/sitting", "{subject}/{activity}"),
        ("s1/walk_1 s2/sit_1", "{subject}/{activity}_*"),
        ("ann/walk ann/sit bob/sit bob/redo/walk", "{subject}/**/{activity}"),
        ("ann/walk ann/sit bob/sit late/bob/walk", "**/{subject}/{activity}"),
        ("subjects/1/tennis subjects/2/golf", "subjects/{subject}/{activity}"),
        ("training/walk training/sit testing/walk testing/sit", "*/{activity}"),
        ("round1/walk round1/sit round2/walk", "*/{activity}"),
        ("wrist/walk wrist/sit pocket/walk", "*/{activity}"),
        ("2024-03-14/walk 2024-03-14/sit 2024-03-15/walk", "*/{activity}"),
        ("a01/p1/s01 a01/p2/s02 a02/p1/s01", "{activity}/{subject}/*"),
        ("walk_trial_1_x going_up_trial_2_y_3", "{activity}_trial_*"),
        ("walk1 walk2 sit1", "{activity}*"),
        ("brush_teeth eat_soup drink_glass", "{activity}"),
        ("tom-squat-heavy2_x_1 tom-row-light-rpe8_x_2 kim-row-max_x_3", "{subject}-{activity}-*"),
        (
            "p1/walk/Accelerometer p1/walk/Gyroscope p2/sit/Accelerometer p2/sit/Gyroscope",
            "{subject}/{activity}/{sensor}",
        ),
    ],
)
def test_the_layout_is_guessed(names, pattern):
    folder = write(Path("d"), {f"{name}.csv": "time,x\n0,1.5\n0.1,2\n" for name in names.split()})
    guess = layout(folder, Options())
    assert (guess.parameters["path"], guess.questions) == (f"d/{pattern}.csv", [])


@pytest.mark.parametrize(
    ("names", "answers"),
    [
        ("1/tennis 2/golf", ["{subject}/{activity}", "{activity}/{subject}", "*/{activity}"]),
        ("gravel/walk gravel/sit sand/walk", ["{subject}/{activity}", "*/{activity}"]),
        ("walk_A_1 sit_A_2 walk_B_1", ["{activity}_{subject}_*", "{activity}_*_*"]),
        ("p1/1 p1/2 p2/1", ["{subject}/{activity}", "{subject}/*"]),
        ("walk_bridge walk_hill sit_sofa", ["{activity}_*", "{activity}"]),
    ],
)
def test_what_names_leave_open_is_asked_and_the_last_answer_is_taken_meanwhile(names, answers):
    folder = write(Path("d"), {f"{name}.csv": "time,x\n0,1.5\n0.1,2\n" for name in names.split()})
    guess = layout(folder, Options())
    (question,) = guess.questions
    assert question.answers == [f"d/{answer}.csv" for answer in answers]
    assert guess.parameters["path"] == question.answers[-1]
    assert all(not layout(Path(answer), Options()).questions for answer in question.answers)


@pytest.mark.slow
def test_an_apps_location_file_is_left_out_with_a_note(harx):
    for recording in list(load("simulated", people=2, seconds=8))[::2]:
        for start, stop, activity in recording.runs:
            folder, table = f"d/s{recording.subject}/{activity}", frame(recording, start, stop)
            save(table.select("time", x="acc_x", y="acc_y", z="acc_z"), f"{folder}/Accelerometer.csv")
            save(table.select("time", x="gyro_x", y="gyro_y", z="gyro_z"), f"{folder}/Gyroscope.csv")
            save(table.select("time", latitude=pl.col("time") + start).gather_every(50), f"{folder}/Location.csv")
    shown = "".join(vars(harx("init", "d")).values())
    assert "Location.csv" in shown
    assert "latitude" not in shown
