"""What helps to write a case: a commented one to start from, and a JSON Schema for editors."""

from __future__ import annotations

from typing import Any

from femfatigue import plugins
from femfatigue.casefiles.kinds import CaseKind, all_kinds
from femfatigue.casefiles.reading import FORMAT
from femfatigue.errors import InputError
from femfatigue.spec import choice, suggest

__all__ = ["case_schema", "new_case"]

_SHORTHANDS = {
    "Curve": ["number", "string"],
    "TrafficSpectra": ["string"],
    "Law": ["string"],
    "UnitLoad": ["integer", "string"],
    "SpectrumPart": ["string"],
    "profile": ["string"],
}
"""What a file may hold in place of these tables or keys: a class, or the name of another file."""


def case_types() -> dict[str, CaseKind]:
    """What :func:`new_case` and :func:`case_schema` take, each with its kind."""
    return {name: kind for kind in all_kinds() for name in kind.types()}


def new_case(kind: str) -> str:
    """The text of a commented case that runs as it is, for a detail's type, "bridge", "crack" or "seams"."""
    return _known(kind).new(choice(kind, case_types()))


def case_schema(kind: str) -> dict[str, Any]:
    """The JSON Schema of that kind of case; a detail's type gives the one that serves all details."""
    schema = _known(kind).case.model_json_schema()
    schema["properties"]["format"] = {"const": FORMAT, "description": "The version of the case format."}
    if "detail" in schema["properties"]:
        choices = []
        for entry in plugins.names("details"):
            own = plugins.load("details", entry).model_json_schema()
            schema.setdefault("$defs", {}).update(own.pop("$defs", {}))
            own["properties"]["type"] = {"const": entry}
            choices.append(own | {"required": ["type", *own.get("required", [])]})
        schema["properties"]["detail"] = {"description": "The welded detail.", "anyOf": choices}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **_widened(schema)}


def _widened(node: Any, key: str = "") -> Any:
    if isinstance(node, list):
        return [_widened(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {name: _widened(value, name) for name, value in node.items()}
    if {"$ref": "#/$defs/SpectrumPart"} in node.get("items", {}).get(
        "anyOf", ()
    ):  # one part needs no list around it
        return {"description": node.get("description", ""), "anyOf": [node, node["items"]]}
    if key in _SHORTHANDS:
        return {"description": node.get("description", ""), "anyOf": [node, {"type": _SHORTHANDS[key]}]}
    return node


def _known(name: str) -> CaseKind:
    known = case_types()
    if (name := choice(name, known)) not in known:
        raise InputError(f"{name!r} is not a kind of case; {suggest(name, known)}")
    return known[name]
