import numpy as np
import pytest
from scipy.spatial.distance import cdist

from harx.experiments.timelines.open_set import METHODS
from harx.timeline import novelty as distances
from harx.timeline.novelty import fit_detector
from harx.timeline.unknown import Alarm, set_alarm

CENTRES = 3 * np.eye(8)[:3]


def clouds(rng, count=900):
    codes = np.repeat(np.arange(3), count // 3)
    return CENTRES[codes] + rng.normal(size=(count, 8)), codes


def test_the_distances_are_scipys():
    rng = np.random.default_rng(0)
    X, codes = clouds(rng)
    new, _ = clouds(rng, 30)
    detector = fit_detector(X, codes, METHODS)
    X, scaled = (((each - X.mean(axis=0)) / X.std(axis=0)).clip(-4, 4) for each in (X, new))
    means = np.array([X[codes == code].mean(axis=0) for code in range(3)])
    within = np.cov((X - means[codes]).T, bias=True) + distances.SHRINKAGE * np.eye(8)
    to_each = cdist(scaled, means, "mahalanobis", VI=np.linalg.inv(within)) ** 2
    total = within + np.cov(means.T, bias=True)
    to_all = cdist(scaled, [means.mean(axis=0)], "mahalanobis", VI=np.linalg.inv(total))[:, 0] ** 2

    nearest, logarithm = detector.measure(new, None, "mahalanobis").T
    assert nearest.tolist() == to_each.argmin(axis=1).tolist()
    np.testing.assert_allclose(np.exp(logarithm), to_each.min(axis=1), rtol=2e-3)
    relative = detector.measure(new, None, "relative_mahalanobis")[:, 1]
    np.testing.assert_allclose(relative, to_each.min(axis=1) - to_all, atol=1e-3)
    root = np.linalg.inv(np.linalg.cholesky(within)).T
    angles = np.sort(np.sqrt(2 * cdist(scaled @ root, X @ root, "cosine")), axis=1)
    np.testing.assert_allclose(detector.measure(new, None, "neighbours")[:, 1], angles[:, :5].mean(axis=1), atol=1e-3)


@pytest.mark.parametrize("false_alarms", [0.02, 0.1])
@pytest.mark.parametrize("stranger", [[-4, -4, 9, 0, 0, 0, 0, 0], [3, 0, 0, 5, 5, 5, 5, 5]], ids=["along", "off"])
def test_false_alarms_keep_their_rate_and_a_stranger_is_caught(false_alarms, stranger):
    rng = np.random.default_rng(0)
    detector = fit_detector(*clouds(rng), ["discriminant"])

    def measure(X):
        return detector.measure(X, None, "discriminant")

    piece = np.zeros(9000)
    alarm = set_alarm(measure(clouds(rng, 9000)[0]), piece == 0, piece, 3, false_alarms, (3, 3), None)
    known = alarm.rings(alarm.strangeness(measure(clouds(rng, 9000)[0]), piece, None))
    assert known.mean() == pytest.approx(false_alarms, rel=0.35)
    strange = alarm.strangeness(measure(stranger + rng.normal(size=(200, 8))), np.zeros(200), None)
    assert alarm.rings(strange).mean() > 0.95


@pytest.mark.parametrize(
    ("around", "lag", "piece", "expected"),
    [
        ((1, 1), None, [0] * 8, [0, 0, 0, 0, 9, 9, 9, 0]),
        ((1, 1), 3, [0] * 8, [0, 0, 0, 0, 9, 9, 9, 0]),
        ((1, 1), 2, [0] * 8, [0, 0, 0, 9, 9, 9, 9, 9]),
        ((1, 1), 1, [0] * 8, [0, 0, 0, 0, 9, 9, 9, 9]),
        ((2, 0), 0, [0] * 8, [0, 0, 0, 0, 0, 9, 9, 9]),
        ((1, 1), None, [0, 1, 2, 2, 2, 2, 2, 2], [0, 9, 0, 0, 9, 9, 9, 0]),
    ],
)
def test_a_window_is_judged_with_its_neighbours_in_the_piece(around, lag, piece, expected):
    alarm = Alarm(np.zeros((1, 1)), np.ones((1, 1)), np.array(around), np.ones(1))
    measured = np.column_stack([np.zeros(8), [0, 9, 0, 0, 9, 9, 9, 0]])
    assert alarm.strangeness(measured, np.array(piece), lag).tolist() == expected


def test_an_alarm_shorter_than_the_span_is_dropped():
    alarm = Alarm(np.zeros((1, 1)), np.ones((1, 1)), np.array([1, 1]), np.ones(1))
    measured = np.column_stack([np.zeros(6), [0, 0, 9, 9, 0, 0]])
    assert not alarm.rings(alarm.strangeness(measured, np.zeros(6), None)).any()
