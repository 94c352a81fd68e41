import numpy as np
import pytest
from helpers import install, load, mhealth_files, text_of

import harx
from harx import InputError
from harx.datasets.motionsense import HEADER


def labelled(data):
    return sum(run.stop - run.start for entry in data.entries for run in entry.runs)


@pytest.mark.parametrize("name", ["mhealth", "mhealth.zip"])
def test_mhealth_from_a_folder_or_a_zip(name):
    files = mhealth_files()
    install(name, files)
    data = load("mhealth")
    assert data.entries[0].runs[1:3] == ((55, 75, "climbing_stairs"), (82, 112, "climbing_stairs"))
    np.testing.assert_array_equal(next(iter(data)).samples, np.loadtxt(next(iter(files.values())).splitlines())[:, :23])
    assert "2 of 10 subjects" in data.notes[0]


@pytest.mark.parametrize(
    ("segmentation", "lengths"),
    [
        ("whole", [40, 50, 40]),
        ({"name": "whole", "join": False}, [40, 20, 30, 40]),
        ({"name": "sliding", "length": 25, "overlap": 0}, [25, 25, 25]),
    ],
)
def test_an_interrupted_activity_is_one_sample_but_no_window_spans_its_pause(segmentation, lengths):
    install("mhealth", mhealth_files())
    spec = {"dataset": "mhealth", "segmentation": segmentation, "features": "glcm", "cv": "leave_one_subject_out"}
    assert harx.run(spec).rows[0].outcomes["as_specified"].segments.length.tolist() == lengths * 2


def test_motionsense_ignores_litter_and_extra_folders():
    content = HEADER + "\n" + text_of(np.arange(26).reshape(2, 13), ",")
    top = "A_DeviceMotion_data/A_DeviceMotion_data"
    install("motionsense.zip", {f"{top}/jog_9/sub_12.csv": content, f"__MACOSX/{top}/jog_9/sub_12.csv": "\0"})
    (only,) = load("motionsense")
    assert (only.subject, only.runs, only.samples[1, 0]) == ("12", ((0, 2, "jogging"),), 14)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-30], r"subject1.log:152: the row has \d+ values, not 24"),
        (lambda text: text.replace("\t", "\t1.2.4", 1), r'subject1.log:1: column 2 has "1.2.4'),
        (lambda text: "nan" + text[text.index("\t") :], r'subject1.log:1: column 1 has "nan"'),
        (lambda text: text[:-2] + "13\n", "subject1.log:152: label 13"),
        (lambda text: "", "no rows"),
    ],
)
def test_a_damaged_file_is_named_with_its_line(damage, message):
    install("mhealth", {name: damage(text) for name, text in mhealth_files().items()})
    with pytest.raises(InputError, match=message):
        load("mhealth")


@pytest.mark.parametrize("damage", [lambda b: b[: len(b) // 2], lambda b: b[:200] + bytes(50) + b[250:]])
def test_a_damaged_zip(damage):
    path = install("mhealth.zip", mhealth_files())
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match="corrupt or cut short"):
        load("mhealth")


def test_narrowing():
    merge = {"still": ["sitting", "standing"]}
    data = load("simulated", seconds=1, subjects=[2, 3], sensors="gyro", merge=merge, activities=["walking", "still"])
    assert (data.subjects, data.activities, labelled(data)) == (("2", "3"), ("walking", "still"), 4 * 3 * 50)
    np.testing.assert_array_equal(next(iter(data)).samples, list(load("simulated", seconds=1))[2].samples[:, 3:])
    with pytest.raises(InputError, match='Did you mean "walking"'):
        load("simulated", seconds=1, activities="walkin")


@pytest.mark.parametrize(
    ("name", "subjects", "activities", "channels", "recordings", "rows"),
    [
        ("motionsense", 24, 6, 12, 360, 1_412_865),
    ],
)
def test_real_counts(real, name, subjects, activities, channels, recordings, rows):
    real(name)
    data = load(name)
    found = len(data.subjects), len(data.activities), len(data.channels), len(data.entries), data.offsets[-1]
    assert found == (subjects, activities, channels, recordings, rows)
    assert not any("Partial" in note for note in data.notes)


def test_real_mhealth(real):
    real("mhealth")
    data = load("mhealth")
    assert (len(data.subjects), labelled(data)) in ((8, 275_151), (10, 343_195))
    assert any("8 of 10 subjects" in note for note in data.notes) == (len(data.subjects) == 8)
