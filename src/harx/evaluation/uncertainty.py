"""How far a score would move with other people. Subjects are the unit: one person's windows are not independent."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import stdtr

from harx.evaluation.metrics import averaged, margins, scores

RESAMPLES = 2000
ALPHA = 0.05

BySubject = dict[str, np.ndarray]  # a confusion matrix for each subject


def intervals(by_subject: BySubject) -> dict[str, tuple[float, float]]:
    """95% percentile intervals of the pooled scores, over subjects drawn with replacement. Empty for one subject."""
    counts, n = np.array(list(by_subject.values()), dtype=float), len(by_subject)
    if n < 2:
        return {}
    resampled = averaged(*_draws(n) @ margins(counts))
    ends = np.percentile(list(resampled.values()), [2.5, 97.5], axis=1).T.tolist()
    return dict(zip(resampled, map(tuple, ends), strict=True))


@cache
def _draws(subjects: int) -> np.ndarray:
    """How often each subject is drawn, in each resample."""
    return np.random.default_rng(0).multinomial(subjects, np.full(subjects, 1 / subjects), RESAMPLES).astype(float)


def paired_p(first: BySubject, second: BySubject, measure: str) -> float:
    """The two-sided paired t-test over the subjects that both have."""
    if len(shared := [subject for subject in first if subject in second]) < 2:
        return 1.0
    gaps = np.subtract(*(scores(np.array([own[subject] for subject in shared]))[measure] for own in (first, second)))
    error = max(gaps.std(ddof=1) / np.sqrt(len(gaps)), 1e-300)
    return float(2 * stdtr(len(gaps) - 1, -abs(gaps.mean()) / error))


def tied_with_best(variants: Sequence[BySubject], measure: str) -> list[bool]:
    """Which variants cannot be told from the best, with Holm's correction for comparing it with all the others."""
    best = int(np.argmax([scores(np.sum(list(variant.values()), axis=0))[measure] for variant in variants]))
    others = sorted((paired_p(variants[best], v, measure), i) for i, v in enumerate(variants) if i != best)
    tied = [True] * len(variants)
    for rank, (p, i) in enumerate(others):
        if p * (len(others) - rank) > ALPHA:
            break
        tied[i] = False
    return tied
