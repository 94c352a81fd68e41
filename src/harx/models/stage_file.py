"""A timeline's stage as a model file holds it: its settings as JSON, and all that it learned as plain arrays."""

import io
from typing import Any

import numpy as np

from harx.core.component import parameters
from harx.spec.experiment import make_step
from harx.timeline.calibration import Curve
from harx.timeline.novelty import NoveltyDetector
from harx.timeline.settings import Settings
from harx.timeline.smoothing import Markov
from harx.timeline.stage import Evidence, Stage
from harx.timeline.unknown import Alarm

_PARTS: dict[str, Any] = {"markov": Markov, "alarm": Alarm, "curve": Curve, "atlas": NoveltyDetector}


def describe(stage: Stage) -> dict[str, Any]:
    return {"settings": {name: getattr(stage.settings, name) for name in parameters(Settings)}, "step": stage.step}


def pack(stage: Stage, detector: NoveltyDetector | None) -> bytes:
    """An .npz file, whose arrays have names such as markov.transitions."""
    parts = {"markov": stage.markov, "alarm": stage.alarm, "curve": stage.curve, "atlas": detector}
    arrays: dict[str, Any] = {}
    for name, part in parts.items():
        if part:
            arrays |= {f"{name}.{field}": array for field, array in part._asdict().items()}
    content = io.BytesIO()
    np.savez(content, **arrays)
    return content.getvalue()


def unpack(description: dict[str, Any], content: bytes, classifier: Any) -> tuple[Stage, NoveltyDetector | None]:
    """Raises ValueError, LookupError or AttributeError if the arrays do not fit each other or the classifier."""
    settings = make_step("timeline", {"name": "timeline"} | description["settings"]).build()
    parts = {}
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        for name, cls in _PARTS.items():
            if any(key.startswith(f"{name}.") for key in arrays):
                parts[name] = cls(*(arrays[f"{name}.{field}"] for field in cls._fields))
    detector = parts.pop("atlas", None)
    stage = Stage(settings, float(description["step"]), **parts)
    _try_on_one_window(stage, detector, classifier)
    return stage, detector


def _try_on_one_window(stage: Stage, detector: Any, classifier: Any) -> None:
    activities = len(classifier.classes_)
    probabilities = np.full((1, activities), 1 / activities)
    distances: dict[str, np.ndarray] = {}
    if stage.alarm:
        if {len(stage.alarm.usual), len(stage.alarm.width), len(detector.means)} != {activities}:
            raise ValueError("its timeline does not fit its activities")
        method = stage.settings.unknown_by
        distances[method] = detector.measure(np.zeros((1, classifier.n_features_in_)), probabilities, method)
    if not (stage.step > 0 and np.isfinite(stage.decide(Evidence(probabilities, distances, np.zeros(1))).confidence)):
        raise ValueError("its timeline gives no confidence")
