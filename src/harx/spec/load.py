"""A file, a bundled name or a mapping -> a Spec, with the command line's changes applied."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from harx.core.errors import InputError, suggest
from harx.spec import overrides, registry, source
from harx.spec.experiment import Experiment, drafts, make_experiment
from harx.spec.overrides import Changes, Draft, apply
from harx.spec.source import check_keys, fail, key_of, placed, plain
from harx.spec.tables import Table, finish, make_table, text

FORMAT = 1
KEYS = ("title", "note", "citation", "format", *overrides.KEYS, "show", "published", "tables")
DEFAULTS = {"classifier": "random_forest", "cv": "subject_kfold"}

SpecLike = str | Path | Mapping[str, Any]


@dataclass(frozen=True)
class Spec:
    name: str
    title: str
    note: str
    citation: str
    path: Path | None
    tables: tuple[Table, ...]
    whole: bool  # nothing was changed or left out
    resolved: dict[str, Any]  # a spec that gives these tables again, with every default of the base written out

    @property
    def base(self) -> Experiment:
        return self.tables[0].variants[0].experiment


def bundled() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    folder = package / "configs" if (package / "configs").is_dir() else package.parents[1] / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find(spec: str | Path) -> Path:
    if Path(spec).is_file():
        return Path(spec)
    if str(spec) in bundled():
        return bundled()[str(spec)]
    beside = [str(path) for suffix in ("yaml", "yml") for path in sorted(Path(spec).parent.glob(f"*.{suffix}"))]
    alike = [name for name in beside if get_close_matches(Path(spec).stem, [Path(name).stem], cutoff=0.7)]
    remedy = f'Did you mean "{alike[0]}"?' if alike else suggest(Path(spec).stem, bundled())
    if Path(spec).is_dir():
        raise InputError(f"{spec} is a folder, not a spec. To write a spec for it: harx init {spec} --out mine.yaml")
    raise InputError(f"{spec}: there is no such file, and no bundled spec of that name. {remedy}")


def assignment(argument: str, flag: str, several: bool = False) -> tuple[str, Any]:
    """KEY=VALUE from the command line. The value is YAML, and a list needs no brackets."""
    key, equals, value = (part.strip() for part in argument.partition("="))
    origin = f"{flag} {argument}"
    if not (key and equals and value):
        raise InputError(f"{origin}: write KEY=VALUE, as in {flag} d={'1..7' if several else '3'}.")
    try:
        items = source.parse(f"[{value}]", origin, lines=False)
    except InputError:
        if value[0] in "[{" and not re.match(r"\{\w+\}", value):
            raise
        items = [placed(value, origin)]  # Text such as a pattern, a comma or a time format needs no quotes here.
    if several:
        return placed(key, origin), items[0] if len(items) == 1 and isinstance(items[0], list) else items
    single = None if value in ("null", "~") else items[0] if len(items) == 1 else items
    return placed(key, origin), single


def load(
    spec: SpecLike, changes: Changes | None = None, only: Sequence[str] = (), sweep: Changes | None = None
) -> Spec:
    """With `only`, just the tables named. With `sweep`, one table over these axes in place of the spec's own."""
    path, changes = None if isinstance(spec, Mapping) else find(spec), changes or []
    raw = plain(dict(spec)) if isinstance(spec, Mapping) else source.read(find(spec), str(spec))
    top = placed("", "spec" if path is None else f"{spec}:1")
    if not isinstance(raw, dict):
        raise InputError(f"{top.where}: a spec maps dataset, segmentation and features to values. This one does not.")
    check_keys(raw, KEYS, "a spec")
    if text(raw, "format", str(FORMAT)) != str(FORMAT):
        raise fail(key_of(raw, "format"), f"this harx reads specs of format {FORMAT}. Upgrade harx, or correct this.")
    draft: Draft = {key: value for key, value in raw.items() if key in overrides.KEYS}
    for section in registry.SECTIONS:
        place = key_of(raw, section) if section in raw else placed(section, top.where)
        draft[section] = drafts(section, raw.get(section, DEFAULTS.get(section)), place)

    title = text(raw, "title", path.stem if path else "Experiment")
    own = raw.get("tables") or {}
    if not isinstance(own, dict):
        raise fail(key_of(raw, "tables"), "tables must map each table's id to its title, set and vary.")
    for id in own:
        if [str(other).lower() for other in ("main", *own)].count(str(id).lower()) > 1:
            raise fail(id, f'the id "{id}" is taken ("main" is the base experiment). Choose another.')
    main = {"title": title, "show": ["accuracy", "macro_f1"]} | {
        k: v for k, v in raw.items() if k in ("show", "published")
    }
    definitions = {"main": main} | own
    original = {id: make_table(id, definition, draft) for id, definition in definitions.items()}

    for id in only:
        if id not in definitions:
            raise InputError(f"--table {id}: the spec has no such table. {suggest(id, definitions)}")
    chosen = {id: definition for id, definition in definitions.items() if not only or id in only}
    if sweep is not None:
        if len(dict(sweep)) < len(sweep):
            raise fail(sweep[-1][0], "a parameter is swept twice. Give all its values in one --param.")
        chosen = {"sweep": {"title": f"{title}, by {' and '.join(dict(sweep))}", "vary": dict(sweep)}}

    def tables_with(changes: Changes) -> list[Table]:
        changed = apply(draft, changes)
        return [make_table(id, definition, changed) for id, definition in chosen.items()]

    tables, changed = (
        tables_with(changes) if changes or sweep else [original[id] for id in chosen],
        apply(draft, changes),
    )
    ignored = []
    for change in changes:
        others = [other for other in changes if other is not change]
        with suppress(InputError):  # The other changes may depend on this one.
            if finish(apply(draft, others)) != finish(changed) and tables_with(others) == tables:
                ignored.append(change[0])
    if ignored:
        raise fail(ignored[0], f"every chosen table sets {ignored[0]} itself, so this would be ignored. Remove it.")
    resolved = {"format": FORMAT, "title": title} | make_experiment(changed).as_dict()
    resolved |= {"tune": plain(changed["tune"])} if changed.get("tune") else {}
    return Spec(
        name=path.stem if path else "experiment",
        title=title,
        note=text(raw, "note"),
        citation=text(raw, "citation"),
        path=path,
        tables=tuple(_with_published(table, original) for table in tables),
        whole=not (changes or only or sweep),
        resolved=resolved | {"tables": plain({id: table for id, table in chosen.items() if id != "main"})},
    )


def _with_published(table: Table, original: dict[str, Table]) -> Table:
    """Published values belong to an experiment: a sweep that meets it again gets them, and a changed one loses them."""
    known: dict[Experiment, dict[str, Any]] = {}
    # The table's own values come last, and so win where a paper disagrees with itself.
    for other in [*reversed(original.values()), *(own for own in original.values() if own.id == table.id)]:
        for variant in other.variants:
            values = {k: v for k, v in variant.published.items() if other.id == table.id or k == "accuracy"}
            known.setdefault(replace(variant.experiment, seed=0), {}).update(values)
    variants = (replace(v, published=known.get(replace(v.experiment, seed=0), {})) for v in table.variants)
    return replace(table, variants=tuple(variants))
