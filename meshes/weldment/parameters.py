"""Named parameters, from which any number of a weldment's tables may follow."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from femfatigue.casefiles.arithmetic import Formula, in_order
from femfatigue.errors import InputError
from femfatigue.spec import suggest

Path = tuple[str | int, ...]

_TEXTS = {"name", "shape", "parts", "file", "solid", "axes"}
_TABLES = "part", "weld", "support", "loads"


def evaluated(values: Mapping[str, Any]) -> tuple[dict[str, Any], dict[Path, str]]:
    """The tables with a number in place of each formula, and the formulas by their place."""
    given, formulas = values["parameters"], dict[Path, str]()
    for name in given:
        if not (isinstance(name, str) and name.isidentifier()):
            raise ValueError(f"parameters.{name} is no name for a formula; use letters, digits and _")
    own = {name: Formula(f"parameters.{name}", text) for name, text in given.items() if isinstance(text, str)}
    unused = {*given}
    numbers = {name: value for name, value in given.items() if name not in own}

    def number(formula: Formula) -> float:
        for name in sorted({*formula.names} - {*given}):
            raise InputError(
                f"{formula.key} = {formula.text!r}: no parameter is named {name}; {suggest(name, given)}"
            )
        if not re.match(r"part\.\d+\.at\.", formula.key):  # a solid is chosen once, and then stored
            unused.difference_update(formula.names)
        return formula.value(numbers.get)

    def walk(value: Any, path: Path) -> Any:
        if isinstance(value, Mapping):
            texts = () if path == ("loads",) else _TEXTS
            return {key: one if key in texts else walk(one, (*path, key)) for key, one in value.items()}
        if isinstance(value, list | tuple):
            return [walk(one, (*path, k)) for k, one in enumerate(value)]
        if not isinstance(value, str) or (path[-1], value.lower()) == ("penetration", "full"):
            return value
        formulas[path] = value
        return number(Formula(".".join(str(k + 1 if isinstance(k, int) else k) for k in path), value))

    try:
        for name in in_order(own):
            numbers[name] = number(own[name])
        tables = {key: walk(value, (key,)) if key in _TABLES else value for key, value in values.items()}
    except InputError as error:
        raise ValueError(str(error)) from None
    for name in sorted(unused):  # a sweep over it would change nothing
        raise ValueError(f"parameters.{name} is used by no formula; use it, in quotes, or remove it")
    return tables, formulas


def with_formulas(table: Any, formulas: Mapping[Path, str], path: Path = ()) -> Any:
    """The other way."""
    if isinstance(table, dict):
        return {key: with_formulas(one, formulas, (*path, key)) for key, one in table.items()}
    if isinstance(table, list | tuple):
        return type(table)(with_formulas(one, formulas, (*path, k)) for k, one in enumerate(table))
    return formulas.get(path, table)
