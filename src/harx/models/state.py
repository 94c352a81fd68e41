"""Fitted estimators <-> JSON and arrays. Reading makes only the kinds of object listed here, and calls none of them.

In the JSON, a value that is no number, text or null is {kind: content}. Arrays are the members arrays/N.npy. An object
that is not harx's own, as a plug-in's is, is the member objects/N.skops.
"""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from harx.classifiers.plain import PLAIN_FORMS
from harx.core.channels import Channel
from harx.core.errors import InputError
from harx.models import skops_objects
from harx.models.migration import migrated
from harx.spec import registry

_SEQUENCES = {"list": list, "tuple": tuple}


def _own_classes() -> dict[str, type]:
    """By names that stay the same if a class moves to another module."""
    classes: dict[str, type] = {cls.__name__: cls for cls in (Channel, *PLAIN_FORMS)}
    for section in ("selector", "classifier"):
        for name, cls in registry.components(section).items():
            if registry.is_own(cls):
                classes[f"{section}.{name}"] = cls
    return classes


def encode(value: Any, members: dict[str, bytes]) -> Any:
    """The value as JSON. What that refers to is added to `members`."""
    if value is None or type(value) in (bool, int, float, str):
        return value
    if type(value) in _SEQUENCES.values():
        return {type(value).__name__: [encode(item, members) for item in value]}
    if type(value) is dict and all(type(key) is str for key in value):
        return {"dict": {key: encode(item, members) for key, item in value.items()}}
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        content = io.BytesIO()
        np.save(content, value, allow_pickle=False)
        kind = "array" if isinstance(value, np.ndarray) else "scalar"
        return {kind: _added(members, f"arrays/{len(members)}.npy", content.getvalue())}
    for name, cls in _own_classes().items():
        if type(value) is cls:
            return {name: {key: encode(item, members) for key, item in vars(value).items()}}
    return {"skops": _added(members, f"objects/{len(members)}.skops", skops_objects.dumps(value))}


def _added(members: dict[str, bytes], name: str, content: bytes) -> str:
    members[name] = content
    return name


def decode(encoded: Any, members: Mapping[str, bytes]) -> Any:
    """What `encode` was given."""
    if not isinstance(encoded, dict):
        return encoded
    ((kind, content),) = encoded.items()
    if kind in _SEQUENCES:
        return _SEQUENCES[kind](decode(item, members) for item in content)
    if kind in ("array", "scalar"):
        array = np.load(io.BytesIO(members[content]), allow_pickle=False)
        return array if kind == "array" else array[()]
    if kind == "skops":
        return skops_objects.loads(members[content])
    attributes = {key: decode(item, members) for key, item in content.items()}
    if kind == "dict":
        return attributes
    if kind not in _own_classes():
        raise InputError(f"it holds {kind}, which this harx does not have. It was not opened. Upgrade harx.")
    made: Any = object.__new__(_own_classes()[kind])
    vars(made).update(attributes)
    return migrated(made)
