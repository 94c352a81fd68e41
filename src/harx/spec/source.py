"""YAML as text with places. Scalars stay text here; each parameter's type decides later what its text means."""

import re
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from harx.core.errors import InputError, suggest
from harx.core.text import marked_encoding

MAX_BYTES = 2**20
MAX_NODES = 100_000
MAX_DEPTH = 30
MAX_VARIANTS = 10_000
_RANGE = re.compile(r"\s*(-?\d{1,30})\s*\.\.\s*(-?\d{1,30})\s*")


class Text(str):
    where = ""
    folder = ""  # of the spec that it stands in


def placed(text: str, where: str, folder: str = "") -> Text:
    result = Text(text)
    result.where, result.folder = where, folder
    return result


def where(value: Any) -> str:
    """The place of a piece of text, or of the first one inside a list or mapping."""
    if isinstance(value, dict | list):
        return next(filter(None, map(where, value)), "")
    return getattr(value, "where", "")


def fail(value: Any, message: str) -> InputError:
    return InputError(f"{where(value) or 'spec'}: {message}")


def plain(value: Any) -> Any:
    """The same value in built-in types."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return str(value) if isinstance(value, str | Path) else value


def key_of(mapping: dict[str, Any], key: str) -> str:
    """The key as it stands in the mapping, with its place."""
    return next((found for found in mapping if found == key), key)


def check_keys(mapping: Any, known: Iterable[str], what: str, place: Any = None) -> None:
    known = list(known)
    if not isinstance(mapping, dict):
        raise fail(place or mapping, f"{what} must be a mapping of keys to values, such as {known[0]}: ...")
    for key in mapping:
        if key not in known:
            raise fail(key, f'{what} has no key "{key}". {suggest(key, known)}')


def expand(value: Any) -> list[Any]:
    """A list of values, in which a range such as 1..7 stands for its members."""
    values: list[Any] = []
    for item in value if isinstance(value, list | tuple | range) else [value]:
        if isinstance(item, str) and (found := _RANGE.fullmatch(item)):
            first, last = int(found[1]), int(found[2])
            if last < first:
                raise fail(item, f"the range {item} runs backwards. Write {last}..{first}.")
            if len(values) + last - first >= MAX_VARIANTS:
                raise fail(item, f"{item} has {last - first + 1:,} values; the limit is {MAX_VARIANTS:,}. Use fewer.")
            values += [placed(str(number), where(item)) for number in range(first, last + 1)]
        else:
            values.append(item)
    return values


def read(path: Path, shown: str) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{shown}: cannot be read ({error.strerror}). Give the path of a YAML file.") from None
    if content.startswith(b"PK\x03\x04"):
        raise InputError(f"{shown}: this is a zip, not a spec. A model goes to harx predict, and data to harx init.")
    if len(content) > MAX_BYTES:
        raise InputError(f"{shown}: a spec may have at most {MAX_BYTES >> 20} MiB. Is this the right file?")
    try:
        return parse(content.decode(marked_encoding(content) or "utf-8"), shown, folder=str(path.parent))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{shown}:{line}: this is not UTF-8 or UTF-16 text. Save the spec as UTF-8.") from None


def parse(text: str, origin: str, lines: bool = True, folder: str = "") -> Any:
    nodes = count()

    def place(line: int) -> str:
        return f"{origin}:{line + 1}" if lines else origin

    def convert(node: yaml.Node, depth: int) -> Any:
        here = place(node.start_mark.line)
        if next(nodes) > MAX_NODES or depth > MAX_DEPTH:
            limits = f"{MAX_NODES:,} values or {MAX_DEPTH} levels"
            raise InputError(f"{here}: with its aliases expanded, the spec has more than {limits}. Make it smaller.")
        if node.tag.removeprefix("tag:yaml.org,2002:") not in ("str", "seq", "map", "int", "float", "bool"):
            raise InputError(f"{here}: a spec cannot hold the tag {node.tag}. Remove it, or quote the text.")
        if isinstance(node, yaml.ScalarNode):
            return placed(node.value, here, folder)
        if isinstance(node, yaml.SequenceNode):
            return [convert(item, depth + 1) for item in node.value]
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, node_value in node.value:
            key, value = convert(key_node, depth + 1), convert(node_value, depth + 1)
            if not isinstance(key, str):
                raise InputError(f"{here}: a key must be text. Put quotes round text that starts with a bracket.")
            if key in own:
                raise fail(key, f'"{key}" is given twice, first at {where(key_of(own, key))}. Remove one.')
            if key == "<<" and isinstance(value, dict):
                merged |= value
            else:
                own[key] = None if value in ("", "~", "null") and not node_value.style else value
        return {key: value for key, value in merged.items() if key not in own} | own

    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        began = f", {error.context} at line {error.context_mark.line + 1}" if error.context_mark and lines else ""
        hint = "Indent with spaces, not tabs." if "\\t" in str(error.problem) else "Check indents, brackets and quotes."
        raise InputError(f"{place(mark.line if mark else 0)}: not YAML: {error.problem}{began}. {hint}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{origin}: not YAML: {str(error).splitlines()[0]}. Is this the right file?") from None
    return None if root is None else convert(root, 0)
