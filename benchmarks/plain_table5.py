"""Kuncan's Table 5 on MotionSense as a plain script would do it, with harx's network settings and every core.

Like harx, it scores the paper's ten folds and then five folds of subjects. It writes how long the second part took to
the file named last.
"""

import re
import sys
import time
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from mahotas.features.texture import haralick_features
from sklearn.model_selection import PredefinedSplit, StratifiedKFold, cross_val_score
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler


def features(path, name):
    with zipfile.ZipFile(path) as archive:
        signals = pd.read_csv(archive.open(name), index_col=0).to_numpy().T
    rows = []
    for d in range(1, 8):
        matrices = []
        for signal in signals:
            grey = np.floor((signal - signal.min()) / np.ptp(signal) * 255 + 0.5).astype(int)
            counts = np.bincount(grey[:-d] * 256 + grey[d:], minlength=256**2).reshape(256, 256)
            matrices.append(counts + counts.T)
        rows.append(haralick_features(matrices, use_x_minus_y_variance=True, compute_14th_feature=True).ravel())
    return np.nan_to_num(rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    path = sys.argv[1]
    names = [name for name in zipfile.ZipFile(path).namelist() if re.fullmatch(r"A_Dev.*/sub_\d+\.csv", name)]
    every = np.array(Parallel(-1)(delayed(features)(path, name) for name in names))
    y = [name.split("/")[-2][:3] for name in names]
    subjects = np.array([int(re.findall(r"\d+", name)[-1]) for name in names])
    for folds in (StratifiedKFold(10, shuffle=True, random_state=0), PredefinedSplit(subjects % 5)):
        began = time.perf_counter()
        for X in (*every.swapaxes(0, 1), every.reshape(len(names), -1)):
            hidden = ((X.shape[1] + 6) // 2,)
            network = MLPClassifier(hidden, "logistic", learning_rate_init=0.01, max_iter=500, tol=1e-3)
            print(cross_val_score(make_pipeline(MinMaxScaler((-1, 1)), network), X, y, cv=folds, n_jobs=-1).mean())
    Path(sys.argv[2]).write_text(str(time.perf_counter() - began))
