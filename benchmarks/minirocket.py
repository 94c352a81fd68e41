"""The recommended chain against aeon's MiniRocket with ridge, on the same windows and folds, in processor seconds.

Both run on one core, from windows to predictions. The totals so far are printed after each fold of every set. In
the first, the recommended chain pays for the features that all five share. Name some sets to run only those.
"""

import os
import sys
import tempfile
import time
from dataclasses import replace

import numpy as np
from aeon.transformations.collection.convolution_based import MiniRocket
from common import report
from sklearn.linear_model import RidgeClassifier
from sklearn.metrics import f1_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from harx.chain.learn import Learner
from harx.chain.prepare import AS_SPECIFIED, Preparer
from harx.engine import workers
from harx.spec.load import load


def minirocket(segments, train, test):
    samples = segments.recordings.span(0, segments.recordings.offsets[-1]).astype(np.float32)
    X = np.lib.stride_tricks.sliding_window_view(samples, segments.length[0], axis=0)[segments.first]
    X /= X[train].std(axis=(0, 2))[:, None]
    model = make_pipeline(MiniRocket(random_state=0), StandardScaler(copy=False), RidgeClassifier(1000, copy_X=False))
    return model.fit(X[train], segments.label[train]).predict(X[test])


if __name__ == "__main__":
    MiniRocket().fit_transform(np.random.default_rng(0).normal(size=(4, 3, 64)).astype(np.float32))  # It compiles here.
    with tempfile.TemporaryDirectory() as cache, threadpool_limits(1), workers.start(1) as pool:
        os.environ["HARX_CACHE"] = cache
        variants = load("benchmark", only=["recommended"]).tables[0].variants
        variants = [v for v in variants if v.labels[0][1] in sys.argv[1:] or not sys.argv[1:]]
        trials = {v.labels[0][1]: Preparer().trials(v.experiment)[AS_SPECIFIED] for v in variants}
        seconds, labels = {name: np.zeros(2) for name in trials}, {name: [] for name in trials}
        learners = {name: Learner(pool) for name in trials}  # As in a run, each loads its matrix once.
        for fold in range(5):
            for name, trial in trials.items():
                (train, test), began = trial.splits[fold], time.process_time()
                (outcome,) = learners[name].score({name: [replace(trial, splits=[(train, test)])]})[name]
                ours = outcome.predicted
                middle = time.process_time()
                theirs = minirocket(trial.segments, train, test)
                seconds[name] += middle - began, time.process_time() - middle
                labels[name].append([trial.segments.label[test], ours, theirs])
            for name, (own, other) in seconds.items():
                true, *predicted = np.hstack(labels[name])
                ours, theirs = (100 * f1_score(true, each, average="macro") for each in predicted)
                report(f"{name}: F1 {ours:.1f} against {theirs:.1f}", own, "MiniRocket", other)
            own, other = sum(seconds.values())
            report(f"All these, {fold + 1} of 5 folds", own, "MiniRocket", other)
