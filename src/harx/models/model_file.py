"""The file that holds a model.

It is a zip, and no member holds code. model.json names components as a spec does, and has the fitted estimators as
`state` writes them. A model with a timeline also has timeline.npz. checksum.txt is the SHA-256 of all the others.

Formats 1 and 2, which is 1 with a timeline, have their estimators in estimators.skops, and no checksum.
"""

import hashlib
import json
import zipfile
from dataclasses import asdict
from pathlib import Path

from harx.chain.fitted import FittedChain
from harx.core.channels import Channel
from harx.core.errors import InputError, at
from harx.core.folders import replacing
from harx.core.version import __version__
from harx.models import skops_objects, stage_file, state
from harx.models.soundness import is_sound
from harx.readers.files.archive import DAMAGE, MAX_MEMBER
from harx.readers.layout import TrainingLayout
from harx.spec.experiment import Step, make_step

FORMAT = 3
SKOPS_FORMATS = (1, 2)
CHECKSUM = "checksum.txt"


def save(model: FittedChain, path: Path) -> None:
    members: dict[str, bytes] = {}
    description = {
        "format": FORMAT,
        "harx": __version__,
        "rate": model.rate,
        "channels": [asdict(channel) for channel in model.channels],
        "shown": [asdict(channel) for channel in model.shown or ()],
        "settled": model.settled,
        "levels": model.levels,
        "activities": model.classifier.classes_.tolist(),
        "preprocess": [step.as_dict() for step in model.preprocess],
        "segmentation": [model.segmentation.as_dict()],
        "features": [step.as_dict() for step in model.features],
        "feature_names": model.feature_names,
        "notes": model.notes,
        "estimators": state.encode([*model.selectors, model.classifier], members),
    }
    if model.stage:
        description["timeline"] = stage_file.describe(model.stage)
        members["timeline.npz"] = stage_file.pack(model.stage, model.detector)
    if model.layout:
        description["layout"] = asdict(model.layout)
    members["model.json"] = json.dumps(description, indent=1).encode()
    members[CHECKSUM] = _checksum(members)
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def _checksum(members: dict[str, bytes]) -> bytes:
    """It shows damage and edits. It is no signature: whoever edits a model can compute it again."""
    digests = {name: hashlib.sha256(members[name]).hexdigest() for name in sorted(members) if name != CHECKSUM}
    return hashlib.sha256(json.dumps(digests).encode()).hexdigest().encode()


def load(path: Path) -> FittedChain:
    with at(str(path)):
        try:
            return _read(path)
        except InputError:
            raise
        except (*DAMAGE, LookupError, ValueError, TypeError, AttributeError, MemoryError, RecursionError) as error:
            raise InputError(
                f"this is not a whole harx model ({error}). Name the model first; harx train makes one."
            ) from None


def _members(path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(path) as archive:
        if sum(info.file_size for info in archive.infolist()) > MAX_MEMBER:
            raise InputError(f"it unpacks to over {MAX_MEMBER >> 30} GiB, which no model does.")
        archive.getinfo("model.json")  # Another zip is not worth reading.
        return {info.filename: archive.read(info) for info in archive.infolist() if not info.is_dir()}


def _read(path: Path) -> FittedChain:
    members = _members(path)
    description = json.loads(members["model.json"])
    if description["format"] not in (*SKOPS_FORMATS, FORMAT):
        raise InputError(f"its format is {description['format']}, and this harx reads up to {FORMAT}. Upgrade harx.")
    if description["format"] in SKOPS_FORMATS:
        *selectors, classifier = skops_objects.loads(members["estimators.skops"])
    elif members.get(CHECKSUM) == _checksum(members):
        *selectors, classifier = state.decode(description["estimators"], members)
    else:
        raise InputError("it was changed or damaged after it was saved. Get a new copy, or train it again.")
    if not is_sound(classifier):
        raise ValueError("its parts do not fit together")
    stage = detector = None
    if "timeline" in description:
        stage, detector = stage_file.unpack(description["timeline"], members["timeline.npz"], classifier)

    def steps(section: str) -> tuple[Step, ...]:
        return tuple(make_step(section, draft) for draft in description[section])

    (segmentation,) = steps("segmentation")
    return FittedChain(
        rate=float(description["rate"]),
        channels=tuple(Channel(**channel) for channel in description["channels"]),
        levels=description["levels"],
        preprocess=steps("preprocess"),
        segmentation=segmentation,
        features=steps("features"),
        feature_names=description["feature_names"],
        notes=description["notes"],
        selectors=selectors,
        classifier=classifier,
        settled=tuple(description.get("settled", ())),
        shown=tuple(Channel(**channel) for channel in description.get("shown", ())) or None,
        stage=stage,
        detector=detector,
        layout=TrainingLayout(**description["layout"]) if "layout" in description else None,
    )
