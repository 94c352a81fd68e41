"""`seeds: N` gives what N runs give."""

import numpy as np
import pytest
from reference_pages import EXAMPLE_SPEC

import harx

SPEC = EXAMPLE_SPEC | {"cv": {"name": "kfold", "folds": 3}, "classifier": {"name": "decision_tree"}, "seed": 5}


@pytest.mark.parametrize("changes", [{}, {"balance": {"name": "random", "size": 20}}, {"tune": {"depth": [1, 4]}}])
def test_scores_are_the_means_of_single_runs(changes):
    repeated = harx.run(SPEC | changes | {"seeds": 3})
    singles = [harx.run(SPEC | changes | {"seed": seed}) for seed in (5, 6, 7)]
    for place, row in enumerate(repeated.scores):
        accuracies = [single.scores[place]["accuracy"] for single in singles]
        assert (row["seeds"], row["accuracy"]) == (3, pytest.approx(np.mean(accuracies)))
        assert row["accuracy_sd"] == pytest.approx(np.std(accuracies, ddof=1))
        assert row["macro_f1"] == pytest.approx(np.mean([single.scores[place]["macro_f1"] for single in singles]))
    assert repeated.scores[0]["accuracy_sd"] > 0
    assert singles[0].scores[0]["accuracy_sd"] is None
    assert [row for row in repeated.predictions if row["seed"] == 6] == singles[1].predictions


def test_features_are_computed_once(monkeypatch):
    calls = []
    compute = harx.features.Statistics._compute
    monkeypatch.setattr(harx.features.Statistics, "_compute", lambda self, X: calls.append(1) or compute(self, X))
    harx.run(SPEC | {"seeds": 4})
    assert len(calls) == 1


def test_a_table_has_its_own_seeds_and_keeps_its_published_values():
    spec = SPEC | {"tables": {"two": {"seeds": 2, "published": 80}, "three": {"set": {"seeds": 3}}}}
    rows = [row for row in harx.run(spec, set={"seed": 9}).scores if row["protocol"] == "as_specified"]
    assert [(row["seeds"], row["published"]) for row in rows] == [(1, 80), (2, 80), (3, 80)]


def test_only_a_single_seed_that_matters_is_warned_of():
    def notes(spec):
        return harx.run(spec).tables["main"]["Notes"][0]

    assert "another may move an accuracy by up to about" in notes(SPEC)
    assert "means over 2 seeds" in notes(SPEC | {"seeds": 2})
    assert "one seed" not in notes(EXAMPLE_SPEC)  # Nearest neighbours on folds of subjects draw nothing.


def test_an_audit_starts_from_the_runs_score_and_prices_scored_training_rows():
    spec = SPEC | {"seeds": 2, "cv": {"name": "holdout", "score_on": "all"}}
    ladder = harx.audit(spec).tables["ladder"]
    everything = harx.run(spec).scores[0]["accuracy"]
    held_out = harx.run(spec, set={"score_on": "test"}).scores[0]["accuracy"]
    assert ladder["Accuracy"][:2].to_list() == pytest.approx([everything, held_out], abs=0.01)
    assert everything == pytest.approx(0.7 * 100 + 0.3 * held_out, abs=0.2)  # A full tree knows its training rows.
