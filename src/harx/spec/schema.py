"""A JSON Schema for specs, from the components' own declarations. Editors use it for completion."""

from typing import Any

from harx.core.component import NESTED, Parameter, adapter, summary
from harx.spec import registry, tables
from harx.spec.experiment import SETTINGS
from harx.spec.load import FORMAT
from harx.spec.source import plain

NONE = {"enum": ["none", None]}


def _parameter(parameter: Parameter) -> dict[str, Any]:
    if parameter.marked(NESTED):
        return {"anyOf": [{"$ref": "#/$defs/classifier"}, NONE], "description": parameter.description}
    own = adapter(parameter.annotation).json_schema()
    options = [own, *([NONE] if {"type": "null"} in own.get("anyOf", ()) else [])]
    for option in own.get("anyOf", [own]):
        # A spec may give one value for a list, a range for a list of numbers, and a number for a name.
        if "items" in option:
            options += [option["items"], {"type": "string", "pattern": r"\.\."}]
            options += [{"type": ["array", "number"]}] * (option["items"] == {"type": "string"})
        elif option.get("type") == "object":
            options.append({"type": "object"})
        elif option.get("type") == "number":  # YAML 1.1 takes 1e-3 for text.
            options.append({"type": "string", "pattern": r"^[-+.\d]+[eE][-+]?\d+$"})
    default = {} if parameter.required else {"default": plain(parameter.default)}
    return {"anyOf": options, "description": parameter.description} | default


def _section(section: str) -> dict[str, Any]:
    options: list[dict[str, Any]] = []
    for name, cls in registry.components(section).items():
        keys, named = registry.settable(section, name), {"const": name, "description": summary(cls)}
        required = [key for key, parameter in keys.items() if parameter.required]
        properties = {"name": named} | {key: _parameter(parameter) for key, parameter in keys.items()}
        options += [named] * (not required)
        options.append(_object(properties) | {"required": ["name", *required]})
    return {"anyOf": options}


def _object(properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def schema() -> dict[str, Any]:
    text, mapping, measure = {"type": "string"}, {"type": "object"}, {"enum": [*tables.MEASURES, *tables.LAYOUTS]}
    shared = {
        "title": text,
        "note": text,
        "show": {"anyOf": [measure, {"type": "array", "items": measure}]},
        "published": {},
    }
    properties = shared | {"citation": text, "format": {"const": FORMAT}, "tune": mapping}
    properties |= {key: _parameter(parameter) for key, parameter in SETTINGS.items()}
    for section in registry.SECTIONS:
        one = {"$ref": f"#/$defs/{section}"}
        others = [{"type": "array", "items": one}] * (section in registry.CHAINS) + [NONE] * (
            section in registry.OPTIONAL
        )
        properties[section] = {"anyOf": [one, *others]}
    table = _object(shared | {"set": mapping, "vary": mapping, "across": text})
    return (
        {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "harx spec"}
        | _object(properties | {"tables": {"type": "object", "additionalProperties": table}})
        | {"required": ["dataset", "segmentation", "features"], "$defs": {s: _section(s) for s in registry.SECTIONS}}
    )
