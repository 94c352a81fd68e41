"""The classifiers of raw windows: the networks, MiniRocket, and the ensemble."""

import subprocess
import sys

import numpy as np
import pytest
from helpers import need_library_of
from sklearn.base import clone
from sklearn.linear_model import RidgeClassifier
from sklearn.metrics import f1_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import harx
from harx import InputError
from harx.classifiers import CNN, DeepConvLSTM, Ensemble, LogisticRegression, MiniRocket, TinyHAR
from harx.classifiers.networks import hold_out, shortened
from harx.core import environment

BRISK = {"epochs": 12, "steps": 10, "batch": 16, "learning_rate": 0.01, "random_state": 0}
NETWORKS = [CNN(4, **BRISK), DeepConvLSTM(8, 16, dropout=0, **BRISK), TinyHAR(6, **BRISK)]
SPEC = {"dataset": {"name": "simulated", "people": 2, "seconds": 4}, "segmentation": "sliding", "cv": "kfold"}


def waves(seed, count=180):
    """The classes differ only in the pace of the second channel, whose phase is random."""
    rng = np.random.default_rng(seed)
    codes = np.arange(count) % 3
    X = rng.normal(0, 0.2, (count, 2, 32))
    X[:, 1] += np.sin(np.outer([0.4, 1.1, 2.2], np.arange(32))[codes] + rng.uniform(0, 7, (count, 1)))
    return 100 * X + 500, np.array(["slow", "medium", "fast"])[codes], np.arange(count) // 3 % 5


@pytest.mark.slow
@pytest.mark.parametrize("network", NETWORKS, ids=lambda network: network.name)
def test_a_network_finds_a_planted_pace_and_repeats_itself(network):
    need_library_of(network.name)
    X, y, subjects = waves(0)
    new, true, _ = waves(1)
    model = clone(network).fit(X, y, subjects)
    assert model.score(new, true) > 0.9
    flat = clone(network).set_params(raw_shape=(2, 32)).fit(X.reshape(len(X), -1), y, subjects)
    np.testing.assert_array_equal(flat.predict_proba(new), model.predict_proba(new))
    assert all(type(values) is np.ndarray for values in model.weights_.values())


@pytest.mark.slow
def test_training_stops_early_and_keeps_the_best_pass():
    need_library_of("cnn")
    X, y, subjects = waves(0)
    y = np.random.default_rng(0).permutation(y)
    model = CNN(4, **BRISK | {"epochs": 200, "patience": 3}).fit(X, y, subjects)
    assert len(model.history_) < 50
    assert model.history_[-4] == model.history_.max() > model.history_[-3:].max()
    held = hold_out(np.unique(y, return_inverse=True)[1], subjects, 0)
    assert 100 * f1_score(y[held], model.predict(X[held]), average="macro") == pytest.approx(model.history_.max())


def test_deepconvlstm_has_the_papers_parameters():
    # For 113 channels. The first convolution has 64 * 5 weights and 64 biases, and the others 64 * 64 * 5 and 64.
    need_library_of("deepconvlstm")
    network = DeepConvLSTM()
    network.shape_ = (113, 24)
    network.classes_ = np.arange(18)
    layers = network._layers()
    sizes = [sum(weights.numel() for weights in layer.parameters()) for layer in layers.convolutions[::2]]
    assert sizes == [384, 20_544, 20_544, 20_544]
    assert (layers.recurrent.input_size, layers.recurrent.hidden_size, layers.recurrent.num_layers) == (
        113 * 64,
        128,
        2,
    )


@pytest.mark.parametrize("seed", range(5))
def test_whole_subjects_are_held_out_but_never_the_only_one_with_a_class(seed):
    subjects = np.arange(100) // 10
    codes = np.where(subjects == 3, 2, np.arange(100) % 2)
    held = hold_out(codes, subjects, seed)
    assert held.sum() == 20
    assert not set(subjects[held]) & {3, *subjects[~held]}


def test_a_shortened_window_has_the_means_of_equal_stretches():
    np.testing.assert_allclose(shortened(np.array([[[0.0, 3, 6]]]), 2), [[[1, 5]]])
    np.testing.assert_allclose(shortened(np.arange(8.0).reshape(1, 1, 8), 4), [[[0.5, 2.5, 4.5, 6.5]]])


@pytest.mark.slow
def test_further_training_goes_on_from_the_weights_and_uses_every_subject():
    need_library_of("cnn")
    X, y, subjects = waves(0)
    held = hold_out(np.unique(y, return_inverse=True)[1], subjects, 0)
    X[held, 0] += 300 * (y[held, None] == "fast")  # Only the held-out subject has this sign of the class.
    X[held & (y == "fast"), 1] = X[held & (y == "slow"), 1]
    model = clone(NETWORKS[0]).fit(X, y, subjects)
    odd = held & (y == "fast")
    assert model.score(X[odd], y[odd]) < 0.8
    assert model.fit_further(X, y, 8).score(X[odd], y[odd]) > 0.9
    converged = clone(NETWORKS[0]).set_params(converge=True, epochs=100, patience=5, steps=30).fit(X, y, subjects)
    assert len(converged.history_) == converged.history_.argmax() + 1 + 5
    assert converged.score(X[odd], y[odd]) > 0.9


@pytest.mark.slow
def test_a_network_that_runs_out_of_epochs_before_it_converges_says_so():
    need_library_of("cnn")
    with pytest.warns(harx.HarxWarning, match="used all 2 epochs"):
        CNN(4, **BRISK | {"epochs": 2, "converge": True}).fit(*waves(0))


def test_channels_last_is_only_for_the_cpu():
    need_library_of("cnn")
    import torch

    from harx.classifiers._torch.layers import convolve

    def channel_stride(device):
        return convolve(torch.nn.Identity(), torch.zeros(2, 3, 8, device=device)).stride(1)

    assert (channel_stride("cpu"), channel_stride("meta")) == (1, 8)


def test_one_subject_gives_up_the_end_of_each_class():
    assert np.flatnonzero(hold_out(np.arange(20) // 10, np.zeros(20), 0)).tolist() == [8, 9, 18, 19]


@pytest.mark.slow
@pytest.mark.parametrize(("informed", "low", "high"), [("features", 0, 0.49), ("windows", 0.51, 1)])
def test_the_ensemble_leans_on_the_part_that_knows(informed, low, high):
    need_library_of("ensemble")
    X, y, subjects = waves(0, 300)
    rng = np.random.default_rng(0)
    features = rng.normal(size=(300, 3))
    if informed == "features":
        features += 9 * (y[:, None] == np.unique(y))
        X = rng.permutation(X)
    both = np.hstack([features, X.reshape(300, -1)])
    model = Ensemble(LogisticRegression(), NETWORKS[0], raw_shape=(2, 32), random_state=0).fit(both, y, subjects)
    assert low <= model.share_ <= high
    assert model.score(both, y) > 0.9


@pytest.mark.slow
@pytest.mark.parametrize("classes", [2, 3])
def test_minirocket_is_aeons_with_ridge(classes):
    need_library_of("minirocket")
    from aeon.transformations.collection.convolution_based import MiniRocket as Theirs

    X, y, _ = waves(0)
    y = np.random.default_rng(0).permutation(np.arange(len(y)) % classes)  # so that any difference shows
    new, _, _ = waves(1)

    def scaled(windows):
        return ((windows - X.mean(axis=(0, 2))[:, None]) / X.std(axis=(0, 2))[:, None]).astype(np.float32)

    theirs = make_pipeline(Theirs(840, random_state=3), StandardScaler(), RidgeClassifier(1000)).fit(scaled(X), y)
    ours = MiniRocket(840, random_state=3).fit(X, y)
    assert (ours.predict(new) == theirs.predict(scaled(new))).mean() > 0.97


@pytest.mark.parametrize(("classifier", "extra"), [("cnn", "deep"), ("ensemble", "deep"), ("minirocket", "aeon")])
def test_a_missing_library_is_named_before_the_work(monkeypatch, classifier, extra):
    monkeypatch.setattr(environment, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=f'its extra "{extra}"'):
        harx.run(SPEC | {"features": "statistics", "classifier": classifier}, dry_run=True)


@pytest.mark.parametrize("chain", [{}, {"features": "glcm", "selector": "lda"}])
def test_a_network_gets_the_raw_windows_whatever_the_spec_has(chain):
    need_library_of("cnn")
    plan = harx.run(SPEC | chain | {"classifier": "cnn"}, dry_run=True)
    assert plan.tables["plan"]["Features"].to_list() == [6 * 128]
    assert "learns from the raw windows" in repr(plan)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"classifier": "deepconvlstm", "segmentation": {"name": "sliding", "length": 16}}, "at least 17 samples"),
        ({"classifier": "ensemble", "features": "raw"}, "needs a family besides raw"),
        ({"classifier": {"name": "ensemble", "network": "knn"}, "features": "glcm"}, "network must be cnn"),
        ({"features": "glcm", "selector": {"name": "wrapper", "classifier": "cnn"}}, "cannot judge features"),
    ],
)
def test_a_chain_that_cannot_work_is_refused(changes, message):
    need_library_of("cnn")
    with pytest.raises(InputError, match=message):
        harx.run(SPEC | changes, dry_run=True)


@pytest.mark.slow
def test_other_chains_import_neither_library():
    spec = SPEC | {"features": "statistics", "classifier": "knn"}
    program = f"import harx, sys; harx.run({spec}, jobs=1); assert not {{'torch', 'aeon'}} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)
