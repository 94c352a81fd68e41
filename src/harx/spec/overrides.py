"""Change a draft of an experiment by parameter paths, one change at a time or over a grid."""

import itertools
import math
import re
from typing import Any, NamedTuple

from harx.core.errors import listing, suggest
from harx.spec import registry
from harx.spec.experiment import SETTINGS, drafts, is_none
from harx.spec.source import MAX_VARIANTS, expand, fail, placed, where

Draft = dict[str, Any]
Changes = list[tuple[str, Any]]
KEYS = (*SETTINGS, *registry.SECTIONS, "tune")


class Target(NamedTuple):
    path: str
    section: str
    step: int | None = None
    parameter: str | None = None


def resolve(draft: Draft, key: str) -> Target:
    """What a path means: `features.glcm.d`, `features.d`, `features[0].d`, or any unique ending of these."""
    typed = re.sub(r"\[(\d+)\]", r".\1", key.strip()).removesuffix(".name")
    if typed in KEYS:
        return Target(typed, typed)
    spellings: dict[Target, list[str]] = {}
    for section in registry.SECTIONS:
        names = [step["name"] for step in draft[section]]
        for i, name in enumerate(names):
            stem = f"{section}.{name}" if names.count(name) == 1 else f"{section}.{i}"
            if section in registry.CHAINS:
                spellings[Target(stem, section, i)] = [f"{section}.{name}", f"{section}.{i}"]
            for parameter in registry.settable(section, name):
                forms = [f"{prefix}.{parameter}" for prefix in (f"{section}.{name}", f"{section}.{i}", section)]
                spellings[Target(f"{stem}.{parameter}", section, i, parameter)] = forms
    found = [target for target, forms in spellings.items() if any(f".{form}".endswith(f".{typed}") for form in forms)]
    found = [target for target in found if target.path == typed] or found
    if len(found) > 1:
        raise fail(key, f'"{key}" is ambiguous. Write one of: {listing(target.path for target in found)}.')
    if not found:
        known = [*KEYS, *(t.path if "." in typed else t.path.rpartition(".")[2] for t in spellings)]
        raise fail(key, f'nothing in this experiment is called "{key}". {suggest(typed, known)}')
    return found[0]


def apply(draft: Draft, changes: Changes) -> Draft:
    """A changed copy. Whole sections change first, so that the other paths can name what is in them."""
    draft, seen, tuned = dict(draft), set(), set()
    if isinstance(draft.get("tune"), dict) and "tune" not in dict(changes):
        tuned = {resolve(draft, key).path for key, values in draft["tune"].items() if not isinstance(values, dict)}
    for key, value in sorted(changes, key=lambda change: change[0].removesuffix(".name") not in KEYS):
        path, section, index, parameter = resolve(draft, key)
        if path in seen:
            raise fail(key, f"{path} is set twice, so one value would be ignored. Remove one.")
        seen.add(path)
        if path in tuned:
            raise fail(key, f"tune chooses {path}, so this value would be ignored. Also set tune to none.")
        if section not in registry.SECTIONS:
            draft.pop(section, None)
            draft[placed(section, where(key))] = value
            continue
        steps = list(draft[section])
        if index is None:
            # A bare name that is there already keeps its parameters: classifier=mlp,svm compares the spec's own mlp.
            own = {step["name"]: step for step in steps}
            bare = [value] if isinstance(value, str) else value if isinstance(value, list) else []
            steps = [own.get(s["name"], s) if s["name"] in bare else s for s in drafts(section, value, key)]
        elif parameter is None:
            named = {"name": steps[index]["name"]} | value if isinstance(value, dict) else value
            steps[index : index + 1] = [] if is_none(value) else drafts(section, named, key)
        else:
            others = {name: old for name, old in steps[index].items() if name != parameter}
            steps[index] = others | {placed(parameter, where(key)): value}
        draft[section] = drafts(section, steps, key)
    return draft


def grid(vary: Any, place: Any) -> list[tuple[tuple[tuple[str, str], ...], Changes]]:
    """Every combination of the axes: its (axis, label) pairs and its changes.

    An axis is a path with a list of values, or any name with a mapping from labels to the changes that each stands for.
    """
    if not isinstance(vary, dict):
        raise fail(place, f"{place} must map parameters to their values, as in {{d: 1..7}}.")
    axes = [_axis(name, values) for name, values in vary.items()]
    if (size := math.prod(map(len, axes))) > MAX_VARIANTS:
        raise fail(vary, f"this grid has {size:,} variants; the limit is {MAX_VARIANTS:,}. Use fewer values.")
    return [
        (
            tuple((str(name), label) for name, (label, _) in zip(vary, combination, strict=True)),
            [change for _, changes in combination for change in changes],
        )
        for combination in itertools.product(*axes)
    ]


def _axis(name: str, values: Any) -> list[tuple[str, Changes]]:
    if isinstance(values, dict):
        for label, changes in values.items():
            if not isinstance(changes, dict):
                raise fail(label, f'"{label}" must map parameters to values. Or give {name} a list, in brackets.')
        axis = [(str(label), list(changes.items())) for label, changes in values.items()]
    else:
        axis = [(_label(value), [(name, value)]) for value in expand([] if values is None else values)]
    labels = [label for label, _ in axis]
    if not labels:
        raise fail(name, f"{name} has no values. Give a list, or a range such as 1..7.")
    if len(set(labels)) < len(labels):
        raise fail(name, f'{name} lists "{max(labels, key=labels.count)}" twice. Remove one.')
    return axis


def _label(value: Any) -> str:
    if isinstance(value, dict):
        params = " ".join(f"{key}={_label(item)}" for key, item in value.items() if key != "name")
        return f"{value.get('name', '')}({params})" if params else str(value.get("name", ""))
    return "+".join(map(_label, value)) or "none" if isinstance(value, list | tuple) else str(value)
