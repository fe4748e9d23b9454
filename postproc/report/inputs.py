"""The table of a case's inputs: what was given, and which defaults were taken."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from femfatigue.output.blocks import Table, number
from femfatigue.runtime.inputs import TableRead

from .unused import is_switched_off

_LISTED = 8
"""Of a longer list of numbers, only the count and the extremes are printed."""

_CAPTION = (
    "The inputs that act. Left out are defaults that are switched off, and what this case does not use."
)
_TOLD_ELSEWHERE = {
    "passages",
    "solid",
    "warnings",
    "warning_details",
    "tables_read",
    "fits",
    "profile_reading",
}
_OF_A_SIGNAL = ("youngs_modulus", "residue", "gate")


def inputs_table(
    case: BaseModel,
    given: Mapping[str, Any] | None = None,
    defaults: Mapping[str, Any] | None = None,
    *,
    without: Collection[str] = (),
) -> Table:
    """The values of a case that act, table by table; not those of the dotted keys ``without``.

    A key without the number of a repeated table stands for all of them.

    A stored result passes the tables that were ``given`` and the ``defaults`` that it was run with.
    """
    own = dict(flat(case.model_dump(mode="json", exclude_unset=True) if given is None else given))
    taken = dict(flat(case.model_dump(mode="json") if defaults is None else defaults))
    values = own | {key: value for key, value in taken.items() if key not in own}
    groups: dict[str, list[str]] = {name: [] for name in ("", *type(case).model_fields)}
    for key in values:
        table, _, name = key.rpartition(".")
        no_signal = f"{table}.residue" in values and f"{table}.signal" not in values
        idle = key not in own and ((no_signal and name in _OF_A_SIGNAL) or is_switched_off(name, values[key]))
        left_out = key in without or _unnumbered(key) in without
        if not (idle or left_out or name == "title" or _TOLD_ELSEWHERE & set(key.split("."))):
            groups.setdefault(table, []).append(key)
    order, rows, explained = list(groups), list[list[str]](), set[str]()
    for table in sorted(groups, key=lambda name: (order.index(name.split(".")[0]), _entry(name))):
        rows += [[f"[{table}]"]] if table and groups[table] else []
        for key in groups[table]:
            source = "given" if key in own else "default"
            meaning = "" if _unnumbered(key) in explained else _meaning(case, key)
            rows.append([key.rpartition(".")[2], _text(values[key]), source, meaning])
            explained.add(_unnumbered(key))
    strong = {at for at, row in enumerate(rows) if row[2:3] == ["given"]}
    return Table(["Key", "Value", "From", "Meaning"], rows, _CAPTION, strong=strong, style="inputs")


def tables_read(values: Any) -> Iterator[TableRead]:
    """The tables that an assessment's JSON says were read, at any depth."""
    if isinstance(values, Mapping):
        yield from map(TableRead.model_validate, values.get("tables_read") or ())
        values = list(values.values())
    for value in values if isinstance(values, list | tuple) else ():
        if isinstance(value, Mapping | list | tuple):
            yield from tables_read(value)


def flat(tables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The values that are not empty by dotted key; tables in a list are counted from 1."""
    for key, value in tables.items():
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            value = dict(enumerate(value, 1))
        if isinstance(value, Mapping):
            yield from flat(value, f"{prefix}{key}.")
        elif value is not None and value not in ("", []):
            yield f"{prefix}{key}", value


def _unnumbered(key: str) -> str:
    return re.sub(r"\.\d+(?=\.)", "", key)


def _entry(key: str) -> int:
    second = [*key.split("."), ""][1]
    return int(second) if second.isdecimal() else 0


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.7g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    if not isinstance(value, list):
        return str(value)
    if len(value) <= _LISTED or isinstance(value[0], str):
        return ", ".join(f"[{_text(item)}]" if isinstance(item, list) else _text(item) for item in value)
    if isinstance(value[0], list):
        return f"{len(value)} rows"
    return f"{len(value)} values, {number(min(value))} to {number(max(value))}"


def _meaning(case: BaseModel, key: str) -> str:
    """The description of a key's field."""
    table: Any = case
    meaning = ""
    for part in key.split("."):
        if isinstance(table, tuple) and part.isdecimal():
            table = table[int(part) - 1]
        elif isinstance(table, BaseModel) and part in type(table).model_fields:
            meaning, table = type(table).model_fields[part].description or "", getattr(table, part)
        else:
            return ""
    return meaning.replace("`", "")
