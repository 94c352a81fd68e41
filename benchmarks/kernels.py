"""One core, signals of 128 samples. harx gets a batch, which is how a run calls it."""

import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import antropy
import numpy as np
import tsfel
from common import best_of, report
from mahotas.features.texture import haralick_features
from PyEMD import EMD
from scipy.signal import hilbert
from sklearn.datasets import make_classification
from sklearn.ensemble import RandomForestClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler
from threadpoolctl import threadpool_limits

from harx import features
from harx.classifiers import MLP, RandomForest
from harx.datasets.simulated import Simulated
from harx.features.feature_set import FeatureSet
from harx.features.glcm import MEASURES
from harx.selection import CFS

WEKA = Path("/usr/share/java/weka.jar")
WEKA_CFS = ("weka.attributeSelection.CfsSubsetEval", "-s", "weka.attributeSelection.BestFirst")
STATISTICS = {
    "mean": "Mean",
    "deviation": "Standard deviation",
    "variance": "Variance",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
    "median": "Median",
    "minimum": "Min",
    "maximum": "Max",
    "mad": "Mean absolute deviation",
    "rms": "Root mean square",
}


def mahotas(signal, fourteen):
    grey = np.floor((signal - signal.min()) / np.ptp(signal) * 255 + 0.5).astype(int)
    counts = np.bincount(grey[:-1] * 256 + grey[1:], minlength=256**2).reshape(256, 256)
    return haralick_features([counts + counts.T], use_x_minus_y_variance=True, compute_14th_feature=fourteen)


def emd_signal(signal):
    """The same three IMFs of ten sifts, and their Hilbert transform."""
    analytic = hilbert(EMD(FIXE=10).emd(signal, max_imf=3)[:3])
    return np.abs(analytic).mean(axis=1), np.diff(np.unwrap(np.angle(analytic))).mean(axis=1)


def families():
    samples = np.vstack([recording.samples for recording in Simulated().read()])[: 128 * 500]
    X = np.random.default_rng(0).permutation(samples.T.reshape(-1, 1, 128))
    every = {name: own for domain in tsfel.get_features_by_domain().values() for name, own in domain.items()}
    same = {"statistical": {name: every[name] for name in STATISTICS.values()}}
    peers = [
        ("GLCM, 13 features", features.GLCM(measures=MEASURES[:13]), "mahotas", partial(mahotas, fourteen=False), 60),
        ("GLCM, 14 features", features.GLCM(), "mahotas", partial(mahotas, fourteen=True), 60),
        ("Hilbert-Huang", features.HilbertHuang(), "emd-signal", emd_signal, 30),
        (
            "Lempel-Ziv",
            features.LempelZiv(),
            "antropy",
            lambda x: antropy.lziv_complexity(x >= np.median(x), True),
            1000,
        ),
        (
            "10 statistics",
            features.Statistics(list(STATISTICS)),
            "TSFEL",
            lambda x: tsfel.calc_window_features(same, x, 50, verbose=0),
            60,
        ),
    ]
    for job, family, peer, function, count in peers:
        theirs = best_of(lambda: [function(signal) for signal in X[:count, 0]]) / count  # noqa: B023
        report(job, 1e6 * best_of(partial(family.transform, X), 5) / len(X), peer, 1e6 * theirs, "µs")


def feature_sets():
    """Six channels at 100 Hz and windows of 3 s. The peer is the same families, called one by one."""
    channels = [f"{sensor}_{axis}" for sensor in ("acc", "gyro") for axis in "xyz"]
    shape, coupling = features.Shape(channels=channels), features.Coupling(channels=channels)
    rhythm, kernels = features.Rhythm(rate=100, channels=channels), features.Kernels(rate=100, channels=channels)
    jobs = [
        ("shape, rhythm and coupling, one window", [shape, rhythm, coupling], 1),
        ("The recommended families, for each window", [shape, rhythm, coupling, kernels], 144),
    ]
    for job, chosen, windows in jobs:
        X = np.random.default_rng(0).normal(size=(windows, len(channels), 300))
        together = FeatureSet([(family, range(len(channels))) for family in chosen], X.shape[2])
        ours = best_of(partial(together.transform, X), 50)
        apart = sum(best_of(partial(family.transform, X), 50) for family in chosen)
        report(job, 1e6 * ours / windows, "one by one", 1e6 * apart / windows, "µs")


def cfs():
    if not WEKA.exists():
        return print("  CFS: skipped, as Debian's weka package is not installed")
    X, y = make_classification(360, 168, n_informative=30, n_redundant=60, n_classes=6, class_sep=2, random_state=0)
    header = "".join(f"@attribute f{i} numeric\n" for i in range(168)) + "@attribute y {0,1,2,3,4,5}\n@data\n"
    with tempfile.NamedTemporaryFile("w", suffix=".arff") as file:
        file.write(
            "@relation r\n" + header + "".join(f"{str(row)[1:-1]},{k}\n" for row, k in zip(X.tolist(), y, strict=True))
        )
        file.flush()
        times = []
        for _ in range(3):
            began = time.perf_counter()
            shown = subprocess.check_output(["java", "-cp", WEKA, *WEKA_CFS, "-i", file.name], text=True)
            times.append(time.perf_counter() - began)
    theirs = [int(number) - 1 for number in shown.split("Selected attributes: ")[1].split(" ")[0].split(",")]
    assert CFS().fit(X, y).get_support(indices=True).tolist() == theirs
    report("CFS, 360 × 168, the same subset", 1000 * best_of(lambda: CFS().fit(X, y)), "Weka", 1000 * min(times), "ms")


def forest():
    for rows, columns in ((96, 322), (9000, 100)):
        X, y = make_classification(
            rows, columns, n_informative=12, n_redundant=60, n_classes=12, class_sep=2, random_state=0
        )
        models = (
            RandomForest(20),
            RandomForestClassifier(20, criterion="entropy", max_features=int(np.log2(columns)) + 1),
        )
        ours, theirs = (1000 * best_of(partial(model.fit, X, y), 1) for model in models)
        report(f"Forest, 20 trees, {rows} × {columns}", ours, "scikit-learn", theirs, "ms")


def one_row():
    X, y = make_classification(500, 400, n_informative=12, n_classes=6, random_state=0)
    peer = make_pipeline(MinMaxScaler((-1, 1)), MLPClassifier((100,), "logistic", learning_rate_init=0.01, tol=1e-3))

    def microseconds(model):
        model.fit(X, y)
        return 1e6 * best_of(lambda: [model.predict_proba(row[None]) for row in X]) / len(X)

    report("mlp's probabilities for one row of 400", microseconds(MLP(100)), "scikit-learn", microseconds(peer), "µs")


if __name__ == "__main__":
    with threadpool_limits(1):
        families()
        feature_sets()
        cfs()
        forest()
        one_row()
