"""The recommended chain against aeon's MiniRocket with ridge, on the same windows and folds, in processor seconds.

Both run on one core, from windows to predictions. With a number as its argument, each does only that many of the five
folds. The recommended chain then still pays in full for its features, which all five folds would share.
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

from harx.runner import workers
from harx.runner.learn import Learner
from harx.runner.prepare import AS_SPECIFIED, Preparer
from harx.spec.load import load


def minirocket(segments, splits):
    samples = segments.recordings.span(0, segments.recordings.offsets[-1]).astype(np.float32)
    X = np.lib.stride_tricks.sliding_window_view(samples, segments.length[0], axis=0)[segments.first]
    true, predicted = [], []
    for train, test in splits:
        scale = X[train].std(axis=(0, 2))[:, None]
        model = make_pipeline(
            MiniRocket(random_state=0), StandardScaler(copy=False), RidgeClassifier(1000, copy_X=False)
        )
        predicted += model.fit(X[train] / scale, segments.label[train]).predict(X[test] / scale).tolist()
        true += segments.label[test].tolist()
    return 100 * f1_score(true, predicted, average="macro")


if __name__ == "__main__":
    folds, totals = int(sys.argv[1]) if sys.argv[1:] else 5, np.zeros(2)
    MiniRocket().fit_transform(np.random.default_rng(0).normal(size=(4, 3, 64)).astype(np.float32))  # It compiles here.
    with tempfile.TemporaryDirectory() as cache, threadpool_limits(1), workers.start(1) as pool:
        os.environ["HARX_CACHE"] = cache
        for variant in load("benchmark", only=["recommended"]).tables[0].variants:
            trial = Preparer().trials(variant.experiment)[AS_SPECIFIED]
            trial, began = replace(trial, splits=trial.splits[:folds]), time.process_time()
            ours, middle = Learner(pool).score([trial])[0].measures["macro_f1"], time.process_time()
            theirs = minirocket(trial.segments, trial.splits)
            totals += (times := (middle - began, time.process_time() - middle))
            report(f"{variant.labels[0][1]}: F1 {ours:.1f} against {theirs:.1f}", times[0], "MiniRocket", times[1])
    report(f"All seven, {folds} of 5 folds", totals[0], "MiniRocket", totals[1])
