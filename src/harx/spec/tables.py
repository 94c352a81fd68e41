"""A table is the base experiment, plus `set`, plus `vary`, with the published values that go beside it."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from harx.core.component import NESTED, parameters
from harx.core.errors import suggest
from harx.spec.experiment import Experiment, Step, is_none, make_experiment
from harx.spec.memory import in_time_order
from harx.spec.overrides import Draft, apply, grid, resolve
from harx.spec.source import MAX_VARIANTS, check_keys, fail, key_of, plain, where

KEYS = ("title", "note", "set", "vary", "show", "across", "published")
# What `show` may list, with its heading.
MEASURES = {
    "accuracy": "Accuracy",
    "macro_f1": "F1",
    "precision": "Precision",
    "recall": "Recall",
    "deviation": "Deviation",
    "spurious_changes": "Spurious changes a minute",
    "samples": "Samples",
    "features": "Features",
    "fit_time": "Training time (ms)",
    "relative_fit_time": "Training time, relative",
    "predict_time": "Time per sample (ms)",
}
# Or it names one of these layouts, which have a row for each class.
LAYOUTS = ("classes", "confusion")
TUNABLE = ("augment", "features", "selector", "classifier")


@dataclass(frozen=True)
class Variant:
    labels: tuple[tuple[str, str], ...]
    experiment: Experiment
    published: dict[str, Any] = field(default_factory=dict)  # a number, or an array over the classes

    @property
    def name(self) -> str:
        return ", ".join(f"{axis}={label}" for axis, label in self.labels) or "base"


@dataclass(frozen=True)
class Table:
    id: str
    title: str
    variants: tuple[Variant, ...]
    show: tuple[str, ...] = ("accuracy",)
    across: str = ""  # the axis that runs along the columns
    note: str = ""
    where: str = field(default="", compare=False)

    @property
    def compared(self) -> str:
        """The measure by which the best variant is found."""
        return "macro_f1" if self.show[0] == "macro_f1" else "accuracy"


def text(mapping: dict[str, Any], key: str, default: str = "") -> str:
    value = mapping.get(key)
    if isinstance(value, dict | list):
        raise fail(key_of(mapping, key), f"{key} must be text. Put it in quotes.")
    return default if value is None else " ".join(str(value).split())


def finish(draft: Draft) -> Experiment:
    """The experiment, with the defaults that depend on its other parts filled in."""
    experiment = make_experiment(draft)
    selector = tuple(
        step.having(**{key: experiment.classifier for key in _nested(step) if step.params[key] is None})
        for step in experiment.selector
    )
    return in_time_order(replace(experiment, selector=selector, tune=_candidates(draft, experiment)))


def _candidates(draft: Draft, base: Experiment) -> tuple[tuple[str, Experiment], ...]:
    if is_none(draft.get("tune")) or draft["tune"] == {}:
        return ()
    rest, found = {key: value for key, value in draft.items() if key != "tune"}, []
    for labels, changes in grid(draft["tune"], key_of(draft, "tune")):
        for key, _ in changes:
            if resolve(apply(rest, [c for c in changes if c[0] in TUNABLE]), key).section not in TUNABLE:
                raise fail(key, f"tune cannot change {key}: only {', '.join(TUNABLE)} leave the windows as they are.")
        found.append((Variant(labels, base).name, finish(apply(rest, changes))))
    return tuple(found)


def _nested(step: Step) -> list[str]:
    return [key for key, parameter in parameters(step.cls).items() if parameter.marked(NESTED)]


def make_table(id: str, raw: Any, base: Draft) -> Table:
    if not re.fullmatch(r"[A-Za-z0-9][\w.-]{0,60}", str(id)):
        raise fail(id, f'"{id}" cannot name a table\'s files. Use letters, digits, "_", "." and "-".')
    check_keys(raw, KEYS, f"tables.{id}", id)
    if not isinstance(changes := raw.get("set") or {}, dict):
        raise fail(key_of(raw, "set"), "set must map parameters to values, as in {selector: cfs}.")
    draft = apply(base, list(changes.items()))
    combinations = grid(raw.get("vary") or {}, key_of(raw, "vary"))
    if isinstance(tune := draft.get("tune"), dict) and len(combinations) * len(grid(tune, "tune")) > MAX_VARIANTS:
        raise fail(tune, f"with tune, this table has over {MAX_VARIANTS:,} variants. Use fewer values.")
    variants = [Variant(labels, finish(apply(draft, changes))) for labels, changes in combinations]
    axes = [axis for axis, _ in variants[0].labels]
    if (across := text(raw, "across")) and across not in axes:
        raise fail(raw["across"], f'across names "{across}", which is not under vary. {suggest(across, axes)}')
    published = _published(raw, len(variants))
    variants = [replace(variant, published=values) for variant, values in zip(variants, published, strict=True)]
    title, place = text(raw, "title", str(id)), where(key_of(raw, "published")) or "spec"
    return Table(str(id), title, tuple(variants), _show(raw), across, text(raw, "note"), place)


def _show(raw: dict[str, Any]) -> tuple[str, ...]:
    show = raw.get("show") or "accuracy"
    names = show if isinstance(show, list) else [show]
    for name in names:
        if name not in (*MEASURES, *LAYOUTS):
            raise fail(key_of(raw, "show"), f'show cannot be "{name}". {suggest(name, (*MEASURES, *LAYOUTS))}')
        if name in LAYOUTS and len(names) > 1:
            raise fail(name, f"{name} is a table of its own. Show it alone, and the rest in another table.")
    return tuple(dict.fromkeys(map(str, names)))


def _published(raw: dict[str, Any], variants: int) -> list[dict[str, Any]]:
    """Each measure has one entry for each variant, in order. A table with one variant gives the entry alone."""
    given, key = raw.get("published"), key_of(raw, "published")
    columns = {} if given is None else given if isinstance(given, dict) else {"accuracy": given}
    check_keys(columns, (*MEASURES, "confusion"), "published")
    rows: list[dict[str, Any]] = [{} for _ in range(variants)]
    for measure, entries in columns.items():
        if not isinstance(entries, list) or (variants == 1 and len(entries) > 1):
            entries = [entries]
        if len(entries) != variants:
            raise fail(key, f"published has {len(entries)} values for {variants} variants. Write none for a gap.")
        for row, entry in zip(rows, entries, strict=True):
            if not (is_none(entry) or entry in ("null", "~")):
                try:
                    row[str(measure)] = np.array(plain(entry), dtype=float).tolist()
                except (ValueError, TypeError):
                    raise fail(entry, f"published has {plain(entry)!r} where it needs numbers.") from None
    return rows
