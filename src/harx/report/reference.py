"""The components as a reference page, from their own declarations."""

import json
from typing import Any

from harx.core.component import NESTED, Parameter, adapter, summary
from harx.report.formats import to_markdown
from harx.report.grids import Cell, Grid
from harx.spec import registry
from harx.spec.source import plain

_WORDS = {"integer": "whole number", "string": "text", "boolean": "true or false", "object": "mapping"}


def default_of(parameter: Parameter) -> str:
    if parameter.required:
        return "required"
    return "none" if parameter.default is None else json.dumps(plain(parameter.default)).replace('"', "")


def type_of(parameter: Parameter) -> str:
    return "a classifier" if parameter.marked(NESTED) else _words(adapter(parameter.annotation).json_schema())


def _words(schema: dict[str, Any]) -> str:
    if "anyOf" in schema:
        return " or ".join(_words(option) for option in schema["anyOf"] if option.get("type") != "null")
    if "enum" in schema or "const" in schema:
        return ", ".join(map(str, schema.get("enum") or [schema["const"]]))
    if schema.get("type") == "array":
        return f"list of: {_words(schema.get('items') or schema['prefixItems'][0])}"
    return _WORDS.get(schema.get("type", ""), schema.get("type", "anything"))


def page() -> str:
    parts = ["# Components\n\n`make docs` writes this page from the code. `harx list NAME` shows the same.\n"]
    for section in registry.SECTIONS:
        parts.append(f"## {section}\n")
        keys = {name: list(registry.settable(section, name).values()) for name in registry.components(section)}
        shared = [key for key in next(iter(keys.values())) if all(key in own for own in keys.values())]
        if shared and len(keys) > 1:
            parts.append(f"Every component in this section takes:\n\n{_table(shared)}")
        for name, cls in registry.components(section).items():
            parts.append(f"### {name}\n\n{summary(cls)}\n")
            if own := [key for key in keys[name] if key not in shared or len(keys) == 1]:
                parts.append(_table(own))
    return "\n".join(parts)


def _table(keys: list[Parameter]) -> str:
    rows: list[list[Cell]] = [[key.name, type_of(key), default_of(key), key.description] for key in keys]
    return to_markdown(Grid("", "", ["Parameter", "Values", "Default", "Meaning"], rows)).partition("\n\n")[2]
