"""The specs that each release stored still load, and still give the results that it stored, on any processor.

tests/data/release1 was made by 48398de and release2 by aea851b. Neither is ever written again. `results` comes from
tiny.yaml, and `results_NAME` from NAME.yaml beside the files that the fixture `rounded_files` writes.
"""

import json
import shutil
from pathlib import Path

import polars as pl
import pytest
from helpers import ROOT, frame, save

import harx
from harx.spec.load import load

DATA = ROOT / "tests/data"
FIRST = DATA / "release1"
SECOND = DATA / "release2"


@pytest.fixture
def rounded_files():
    """The last bits of simulated samples differ between processors. Their first three decimals do not."""
    for recording in harx.load_dataset("simulated", people=3, seconds=8):
        table = frame(recording).select(pl.all().round(3)).with_columns(label=pl.Series(list(recording.labels)))
        save(table, f"mine/subject{recording.subject}/{recording.name[-1]}.csv")


def read(path):
    return pl.read_csv(path, infer_schema=False)


def assert_same_columns_first(now, then):
    """A later release may add columns at the end."""
    assert now.columns[: then.width] == then.columns
    assert now.select(then.columns).rows() == then.rows()


def assert_same_results(spec, stored):
    harx.run(spec, out="now")
    for path in stored.glob("*.csv"):
        now, then = read(Path("now", path.name)), read(path)
        if path.name == "scoreboard.csv":  # These releases widened the tolerance by the noise, which is a verdict now.
            then = then.with_columns(now["verdict"], now["tolerance"])
        assert_same_columns_first(now, then)
    assert harx.check(spec, against=stored, tolerance=0).passed


@pytest.mark.parametrize("path", sorted(DATA.glob("release*/specs/*.yaml")), ids=lambda p: f"{p.parts[-3]}-{p.stem}")
def test_a_spec_loads(path):
    assert load(path).tables[0].id == "main"


@pytest.mark.slow
@pytest.mark.parametrize(("release", "name"), [("release1", "init"), ("release1", "rounded"), ("release2", "rounded")])
def test_a_spec_on_files_gives_the_results_that_it_gave(release, name, rounded_files):
    """Both specs have `perturb`, so its draws for samples that come from a file are held too."""
    stored = DATA / release / f"results_{name}"
    assert_same_results(shutil.copy(DATA / release / f"specs/{name}.yaml", "."), stored)
    now, then = (json.loads((folder / "run.json").read_text()) for folder in (Path("now"), stored))
    assert now["data"] == then["data"]


@pytest.mark.slow
def test_a_spec_from_init_with_a_timeline_gives_the_labels_that_it_gave(rounded_files):
    """The solver of the blend's linear model stops within 0.001 of a probability, at a point that depends on the
    processor. That changes no label here, but it can change the smoothing. rounded.yaml holds a timeline exactly.
    """
    spec, stored = shutil.copy(SECOND / "specs/init.yaml", "."), SECOND / "results_init"
    harx.run(spec, out="now")
    for name in ("scores.csv", "subjects.csv", "predictions.csv"):
        assert_same_columns_first(read(Path("now", name)), read(stored / name))
    now, then = (pl.read_csv(folder / "timeline.csv")["macro_f1"] for folder in (Path("now"), stored))
    assert now[:2].to_list() == pytest.approx(then[:2].to_list(), abs=0.1)  # the two stages before smoothing
    assert harx.check(spec, against=stored, tolerance=100).passed


@pytest.mark.slow
def test_a_spec_on_simulated_data_gives_the_results_that_it_gave():
    assert_same_results(SECOND / "specs/tiny.yaml", SECOND / "results")
    # Both scores are about 3 points from the published, where the stored noise is 4 and 5.
    assert read("now/scoreboard.csv").select("verdict", "tolerance").rows() == [("within_noise", "2")] * 2


@pytest.mark.slow
def test_only_the_table_that_perturbs_simulated_data_differs_from_the_first_release():
    """That table was drawn from the last bits that one processor gave. rounded.yaml holds its chain instead."""
    spec, stored = FIRST / "specs/tiny.yaml", FIRST / "results"
    harx.run(spec, out="now")
    assert_same_columns_first(read("now/predictions.csv"), read(stored / "predictions.csv"))
    for name in ("scores.csv", "subjects.csv"):
        now, then = read(Path("now", name)), read(stored / name)
        assert now[:, :4].equals(then[:, :4])
        assert_same_columns_first(*(table.filter(pl.col("table") != "selected") for table in (now, then)))
    assert harx.check(spec, against=stored, tables=["main", "by_d", "classes"], tolerance=0).passed
    assert harx.check(spec, against=stored, tolerance=100).passed  # Every stored row and column is still there.


@pytest.mark.slow
def test_the_first_scores_of_a_spec_from_init_still_open(rounded_files):
    """They come from unrounded samples, so only their rows and columns hold. results_init holds the scores."""
    Path("stored").mkdir()
    shutil.copy(FIRST / "init_scores.csv", "stored/scores.csv")
    assert harx.check(shutil.copy(FIRST / "specs/init.yaml", "."), against="stored", tolerance=100).passed
