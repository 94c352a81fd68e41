"""HAPT's held-out recordings on an emulated Cortex-M4."""

import os
from dataclasses import replace

import cortex_m4
import numpy as np
import pytest

import harx

CAUSAL = {"lag": "0s", "unknown": False, "not_worn": False}
FEW = {"subjects": "1..6"}
GONZALEZ = FEW | {"causal": True, "selector": [{"name": "icc", "keep": 0.1}, {"name": "wrapper", "generations": 3}]}


@pytest.fixture(autouse=True)
def toolchain():
    if not cortex_m4.is_installed():
        (pytest.fail if "cortex" in os.environ.get("HARX_REQUIRE", "") else pytest.skip)(cortex_m4.MISSING)


def on_the_processor(model, subjects, samples=None):
    """It asserts that the labels are Python's, and that the estimates are within 15%.

    With `samples`, only so many of each recording are used.
    """
    exported = model.export("library")
    recordings = harx.load_dataset("hapt", subjects=subjects, channels=model.channels)
    recordings = [replace(recording, samples=recording.samples[:samples], runs=()) for recording in recordings]
    measured = cortex_m4.measure("library", [recording.samples for recording in recordings])
    in_python = np.concatenate([model.timeline(recording).windows["activity"] for recording in recordings])
    assert np.mean(np.array(model.activities)[measured.activity] == in_python) >= 0.999
    assert (exported.flash, exported.ram, exported.operations) == pytest.approx(measured[:3], rel=0.15)
    return measured


def test_the_compact_chain_fits_its_budget(real):
    real("hapt")
    measured = on_the_processor(harx.train("compact", set=FEW | {"timeline": CAUSAL}), "21..30")
    assert len(measured.activity) > 4000
    assert measured.flash <= 16 * 1024
    assert measured.ram <= 4 * 1024
    assert measured.operations <= 500_000


def test_the_gonzalez_chain_with_causal_gravity(real):
    real("hapt")
    on_the_processor(harx.train("gffsm_hapt", set=GONZALEZ), "28..30")


def test_a_glcm_chain(real):
    """Its eigenvalues are slow to emulate, so it gets the first minute of each recording."""
    real("hapt")
    changes = {"preprocess": "none", "features": "glcm", "selector": "lda", "classifier": "svm"}
    measured = on_the_processor(harx.train("compact", set=FEW | changes), "30", samples=3000)
    assert len(np.unique(measured.activity)) > 1


@pytest.mark.parametrize(
    ("spec", "changes"),
    [
        ("segmentation_hapt_acc", {"balance": "none"}),
        ("compact", {"features": "statistics", "selector": "none", "classifier": "random_forest"}),
    ],
    ids=["Atalaa", "forest"],
)
def test_other_chains(spec, changes, real):
    real("hapt")
    on_the_processor(harx.train(spec, set=FEW | changes), "30")
