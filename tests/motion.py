"""Made-up motion at 10 Hz that is quick to learn, for tests of timelines and streams."""

import numpy as np
import polars as pl

from harx import Recording

RATE = 10
NAMES = ["acc_x", "acc_y", "acc_z"]
SWINGS = {"sit": (0.3, 0.03), "walk": (1.8, 0.3), "run": (2.7, 0.8), "shake": (4.4, 3.0), "table": (0, 0)}
TAUGHT = ("sit", "walk", "run")
SPEC = {
    "segmentation": {"name": "sliding", "length": "4s"},
    "features": "statistics",
    "classifier": "logistic_regression",
    "timeline": {"false_alarms": 0.01},
}


def motion(plan, seed=0):
    """`plan` is pairs of a kind of motion and its seconds."""
    rng = np.random.default_rng(seed)
    parts = []
    for kind, seconds in plan:
        pace, strength = SWINGS[kind]
        wave = strength * np.sin(2 * np.pi * pace * np.arange(seconds * RATE) / RATE)
        parts.append([0, 0, 1] + np.outer(wave, [0.5, 0.3, 1]) + rng.normal(0, 0.003 + strength / 5, (len(wave), 3)))
    return np.vstack(parts)


def table(plan, start=0):
    samples = motion(plan, seed=99)
    return pl.DataFrame(samples, NAMES, orient="row").with_columns(time=start + np.arange(len(samples)) / RATE)


def one_activity_each():
    """Three people, with a recording for each activity."""
    return [
        Recording.from_array(motion([(kind, 120)], 10 * person + i), RATE, NAMES, kind, person)
        for person in range(3)
        for i, kind in enumerate(TAUGHT)
    ]


def whole_sessions(people=3):
    """A recording for each person, in which the activities follow one another."""
    sessions = []
    for person in range(people):
        rng = np.random.default_rng(person)
        plan = [(str(kind), int(rng.integers(7, 30))) for kind in np.append(TAUGHT, rng.choice(TAUGHT, 12))]
        labels = [kind for kind, seconds in plan for _ in range(seconds * RATE)]
        sessions.append(Recording.from_array(motion(plan, person), RATE, NAMES, labels, person))
    return sessions
