"""From the arguments of ``run`` and ``reassess`` to a case."""

from __future__ import annotations

import os
import reprlib
from collections.abc import Iterator, Mapping
from typing import Any

from femfatigue.chain.case import Case, load_on
from femfatigue.detail import Detail
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.load import Load
from femfatigue.loading.load_keys import WAYS
from femfatigue.loading.section_forces import FORCES

Source = Detail | Case | str | os.PathLike[str]

_REQUIRED = ("cycles", "design_life_years")  # of which one replaces the other
_PEAKS = {"stress_ratio", "min_stress", "max_stress"}
_OF_WAY = {
    "stress": {"kind", "cycles", *_PEAKS},
    "forces": {*FORCES, "cycles", *_PEAKS},
    "ranges": {"cycles", *_PEAKS},
    "spectrum": {
        "kind",
        "per_mpa",
        "factor",
        "block_days",
        "age_years",
        "year",
        "design_life_years",
        *_PEAKS,
    },
    "traffic": {"kind", "per_mpa", "factor", *_PEAKS},
    "states": set[str](),
}
"""The keys that a load of each kind takes over from the one that it replaces."""


def as_case(
    source: Source, changes: Mapping[str, Any] | None, keys: Mapping[str, Any], **given: Any
) -> tuple[Case, list[CodedWarning]]:
    """The case that a source, the tables ``given`` and the load's ``keys`` describe, and what they drop."""
    tables = _tables(keys, given)
    if isinstance(source, Detail):
        if "load" not in tables:
            raise InputError("load is missing; add it, such as nominal_stress=80")
        case = Case(detail=source, **tables)
        return case.changed(changes) if changes else case, []
    values = {f"{name}.{k}": v for name, t in tables.items() if isinstance(t, Mapping) for k, v in t.items()}
    values |= changes or {}
    whole = {name: table for name, table in tables.items() if not isinstance(table, Mapping)}
    if isinstance(source, Case):
        before = source.changed(values) if values else source
    elif isinstance(source, str | os.PathLike):
        before = Case.read(source, values)
    else:
        raise InputError(f"detail = {source!r}: give a detail, a Case, or the path of a case file")
    if not whole:
        return before, []
    case = before.replace(**whole).changed(changes) if changes else before.replace(**whole)
    old = before.tables()
    return case, [warning for name in whole for warning in dropped(name, old.get(name), getattr(case, name))]


def reloaded(case: Case, keys: Mapping[str, Any], **given: Any) -> tuple[Case, list[CodedWarning]]:
    """As :func:`as_case`, but a new kind of load replaces the case's own."""
    tables = _tables(keys, given)
    if isinstance(load := tables.get("load"), Mapping) and not _way(load) and load.keys() & _REQUIRED:
        tables["load"] = {key: None for key in _REQUIRED if getattr(case.load, key)} | dict(load)
    elif isinstance(load, Mapping) and (way := _way(load)):
        old = case.tables()["load"]
        same = {key for key in old if key not in WAYS and way == _way(old)}
        kept = {key: value for key, value in old.items() if key in _OF_WAY[way] | same}
        if load.keys() & _REQUIRED:
            kept = {key: value for key, value in kept.items() if key not in _REQUIRED}
        kind, given = kept.pop("kind", None), tables.pop("load")
        new = Load.parse(load_on(case.detail, Load.anchored({**kept, **given}, ".")), table="load")
        if kind and "kind" not in given and not new.follows(case.detail.type):  # forces say their own
            new = new.replace(kind=kind)
        case = case.replace(load=new)
    return as_case(case, None, {}, **tables)


def dropped(table: str, old: Any, new: Any) -> Iterator[CodedWarning]:
    """The warning that an object, which replaces a whole table, left out values that the case had set."""
    before, after = old if isinstance(old, Mapping) else {}, new.model_dump(mode="json", exclude_unset=True)
    replaced: set[str] = set()
    if isinstance(new, Load) and (way := _way(after)):
        replaced = before.keys() - _OF_WAY[way] if way != _way(before) else WAYS.keys() - _OF_WAY[way]
    lost = [
        f"{key} = {reprlib.repr(value)}"
        for key, value in before.items()
        if key not in {*after, *replaced} and value != getattr(new, key, None)
    ]
    if lost:
        yield CodedWarning(
            "values-dropped",
            f"The {type(new).__name__} given replaces the whole [{table}] table, and drops the case's "
            f"{', '.join(lost)}. To change only some values, give a dict: {table}={{...}}.",
            "unsafe",
        )


def _way(load: Mapping[str, Any]) -> str | None:
    return next((way for key, way in WAYS.items() if load.get(key) is not None), None)


def _tables(keys: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    tables = {name: table for name, table in given.items() if table is not None}
    for key in sorted(keys.keys() - Load.model_fields.keys()):
        if key in FatigueOptions.model_fields:
            raise InputError(f"{key} is no key of the load; give it as fatigue={{{key!r}: {keys[key]!r}}}")
    if keys:
        load = tables.get("load")
        tables["load"] = load.replace(**keys) if isinstance(load, Load) else {**(load or {}), **keys}
    return tables
