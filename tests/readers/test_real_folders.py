"""The folders beside the data sets read as their expected.json says, or get a question with the right answer."""

import json
import os
from pathlib import Path

import pytest

import harx

FOLDERS = Path(os.environ.get("HARX_DATA", "../shared/data")).resolve().parent / "folders"
EXPECTED = FOLDERS / "expected.json"
CASES = json.loads(EXPECTED.read_text(encoding="utf-8")) if EXPECTED.exists() else {}
ASKED = {"sensor_logger_two_phones", "metawear_named_sets"}  # Their people are called A and B.
pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if not case.get("refusal_is_right")])
def test_it_reads_as_expected(name):
    case = CASES[name]
    path, given = FOLDERS / case["path"], case.get("given", {})
    found = harx.inspect(path, **given)
    assert bool(found["questions"]) == (name in ASKED)
    if found["questions"]:
        path = found["questions"][0]["answers"][0]
        found = harx.inspect(path, **given)
    assert found["rate"] == pytest.approx(case["rate"], rel=0.02)
    assert found["seconds"] == pytest.approx(case["seconds"], rel=0.02)
    assert found["labels"] == (case["labels"] and pytest.approx(case["labels"], rel=0.02))
    assert found["recordings"] == case.get("recordings", found["recordings"])
    subjects = case.get("subjects", 1)
    assert subjects in (found["subjects"], len(found["subjects"]))
    channels = [channel for channel in found["channels"] if "uncalibrated" not in channel["name"]]
    assert sorted((channel["sensor"], channel["unit"] or "") for channel in channels) == sorted(
        (channel["sensor"], channel["unit"] or "") for channel in case["channels"]
    )
    assert not {channel["column"] for channel in channels} & set(case["not_channels"])
    assert not any(note.kind == "cut_short" for note in found["notes"])
    if case["labels"]:
        notes = harx.run(dict(harx.init(path, **given)), dry_run=True).rows[0].notes
        has_copies = any(getattr(note, "kind", "") == "same_samples" for note in notes)
        assert has_copies == (name == "metawear_copied_subject")


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.get("refusal_is_right")])
def test_a_refusal_gives_the_real_cause(name):
    with pytest.raises(harx.InputError, match=r"has gravity, and that of .* has none"):
        harx.inspect(FOLDERS / CASES[name]["path"])
