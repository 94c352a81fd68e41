"""A made-up paper, whose tables were made otherwise than it says, gets the right verdicts."""

import numpy as np
import pytest
from reference_pages import EXAMPLE_SPEC

import harx
from harx import InputError
from harx.experiments.papers.scoreboard import compare
from harx.spec.load import load

LENGTHS = {"length": [32, 48, 64]}
STUMP = {"classifier": {"name": "decision_tree", "depth": 1}}


def accuracies(changes):
    return [row["accuracy"] for row in harx.sweep(EXAMPLE_SPEC | changes, LENGTHS).scores]


def paper(published, **reading):
    tables = {"t": {"vary": LENGTHS, "published": published}}
    return EXAMPLE_SPEC | {"tables": tables, "readings": {"stump": {"tables": "t", "set": STUMP} | reading}}


def verdicts(spec, **options):
    return [row["verdict"] for row in harx.run(spec, **options).scoreboard]


def test_a_reading_explains_the_rows_that_it_lands_on():
    written, really = accuracies({}), accuracies(STUMP)
    results = harx.run(paper([really[0] + 1.9, really[1], really[2] - 2.1]))
    assert [row["verdict"] for row in results.scoreboard] == ["explained", "explained", "open"]
    assert [row["ours"] for row in results.scoreboard] == written
    assert [row["ours_by_reading"] for row in results.scoreboard] == [*really[:2], None]
    assert results.tables["stump"]["Paper as written"].to_list() == pytest.approx(written, abs=0.01)
    assert verdicts(paper([written[0] + 1.9, written[1] - 1.9, written[2] - 2.1])) == ["reproduced"] * 2 + ["open"]


def test_a_reading_that_fits_one_cell_explains_nothing():
    really = accuracies(STUMP)
    assert verdicts(paper([really[0], 5, 5])) == ["open"] * 3
    assert verdicts(paper(really, where={"length": 32})) == ["open"] * 3


def test_a_reading_brings_its_table_and_a_change_loses_the_published_values():
    spec = paper(accuracies(STUMP))
    assert verdicts(spec, tables=["stump"]) == ["explained"] * 3
    assert verdicts(spec, set={"people": 4}) == []


def test_a_component_that_takes_the_place_of_another_keeps_the_parameters_that_both_have():
    table = {"set": {"classifier": {"name": "mlp", "solver": "lbfgs", "epochs": 7}}, "vary": {"hidden": [3, 4]}}
    reading = {"tables": "t", "set": {"classifier": {"name": "pattern_net", "epochs": 9}}}
    spec = load(EXAMPLE_SPEC | {"tables": {"t": table}, "readings": {"other": reading}})
    networks = [variant.experiment.classifier.build() for variant in spec.tables[-1].variants]
    assert [(net.name, net.hidden, net.epochs) for net in networks] == [("pattern_net", 3, 9), ("pattern_net", 4, 9)]


def test_every_kind_of_published_value_has_a_row():
    counts = harx.run(EXAMPLE_SPEC).rows[0].outcomes["as_specified"].confusion
    recall = (100 * np.diag(counts) / counts.sum(axis=1)).tolist()
    wrong = counts * 10
    wrong[0, :2] += [-30, 30]  # Of 300.
    tables = {
        "classes": {"show": "classes", "published": {"recall": [recall[0] - 3, *recall[1:]]}},
        "matrix": {"show": "confusion", "published": {"confusion": wrong.tolist()}},
        "size": {"vary": {"sensors": ["acc", "gyro"]}, "show": "features", "published": {"features": [12, 16]}},
    }
    rows = harx.run(EXAMPLE_SPEC | {"tables": tables}).scoreboard
    assert len(rows) == 6 + 36 + 2
    still_open = [row["cell"] for row in rows if row["verdict"] == "open"]
    assert still_open == ["sitting", "sitting as sitting", "sitting as standing", "sensors=gyro"]


def test_the_tolerance_is_what_95_percent_of_seeds_give_if_that_is_wider():
    by_seed = np.array([78.0, 82.0, 86.0])  # a deviation of 4
    assert compare("accuracy", 80, by_seed, published_seeds=1).tolerance == pytest.approx(7.84)
    assert compare("accuracy", 80, by_seed, published_seeds=4).tolerance == pytest.approx(3.92)
    assert compare("accuracy", 80, by_seed, published_seeds=100).tolerance == 2


@pytest.mark.parametrize(
    ("reading", "message"),
    [
        ({"tables": "tt"}, 'Did you mean "t"'),
        ({"tables": None}, "needs tables"),
        ({"set": {}}, "changes nothing"),
        ({"where": {"d": 1}}, "none of these tables varies"),
        ({"where": {"length": 33}}, 'no variant with length "33"'),
    ],
)
def test_a_wrong_reading_is_refused(reading, message):
    with pytest.raises(InputError, match=message):
        harx.run(paper([1, 2, 3], **reading), dry_run=True)
