"""A variant's row in the table of a sweep."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from femfatigue.chain.assessment import weakest
from femfatigue.chain.result import Result
from femfatigue.fatigue.verdict import Unchecked
from femfatigue.sweeps.stored import StoredAssessment, flat

_LIFE = ("fat", "cycles", "years", "remaining_years", "damage", "utilisation", "reserve_factor")
_TABLES = ("detail", "load", "model", "fatigue")


class Tabled(NamedTuple):
    """A row, and what the table of all variants takes from its result besides."""

    row: dict[str, Any]
    inputs: tuple[str, ...] = ()
    """The columns that are values of its case."""
    stresses: frozenset[str] = frozenset()
    """The keys of those that give a life."""
    warnings: tuple[tuple[str, str], ...] = ()
    unchecked: tuple[Unchecked, ...] = ()
    excluded: tuple[Unchecked, ...] = ()


def tabled(
    label: str, parameters: Mapping[str, Any], error: str | None, result: Result | StoredAssessment | None
) -> Tabled:
    """A parameter that is empty or a formula shows the value that was used."""
    row = {name: json.dumps(v) if isinstance(v, dict | list) else v for name, v in parameters.items()}
    row |= {"label": label, "error": error}
    if result is None:
        return Tabled(
            row | {name: None for name, value in row.items() if name in parameters and _is_formula(value)}
        )
    if isinstance(result, Result):
        used = dict(flat({name: result.tables.get(name) for name in _TABLES})) | dict(flat(result.defaults))
        figures = _figures(result)
        stresses = frozenset(
            one.stress_name for _, life in result.life if life for one in (life, *life.others)
        )
    else:
        used, stresses = result.used, frozenset()
        figures = {name: math.inf if value is None else value for name, value in result.columns.items()}
    for name, value in parameters.items():
        if value is None or isinstance(value, str):
            keys = (name, name.replace(".", ".1.", 1), *(key for key in used if key.endswith(f".{name}")))
            found = next((used[key] for key in keys if key in used), value)
            row[name] = found if value is None or type(found) in (int, float) else value
    figures |= {
        "verdict": result.verdict,
        "reserve_factor": math.inf
        if result.verdict and result.reserve_factor is None
        else result.reserve_factor,
        "unchecked": " | ".join(map(str, result.unchecked)),
        "warnings": " | ".join(result.warnings),
    }
    warnings = tuple(zip(result.warning_codes, result.warnings, strict=False))
    inputs = tuple(key for key in used if "." in key)
    return Tabled(used | figures | row, inputs, stresses, warnings, result.unchecked, result.excluded)


def _is_formula(value: Any) -> bool:
    """Without a result there is no number for it, and its text would spoil a column of numbers."""
    return isinstance(value, str) and any(sign in value for sign in "*^")


def _figures(result: Result) -> dict[str, Any]:
    """A result's stresses and lives by dotted key, without those that do not apply."""
    load, found = result.tables["load"], dict[str, Any]()
    timed = load.get("traffic") is not None or load.get("block_days") is not None
    aged = load.get("traffic") is not None or load.get("age_years") is not None
    infinite = {"cycles": True, "years": timed, "remaining_years": aged, "reserve_factor": result.verdict}

    def figure(life: Any, name: str) -> Any:
        return math.inf if (value := getattr(life, name)) is None and infinite.get(name) else value

    parts: dict[str, Any] = {f"welds.{weld.name}.": weld for weld in result.welds if result.welds[1:]}
    for prefix, part in {"": result, **parts}.items():
        for kind, value in part.stress:
            by_method = value if kind in ("hot_spot", "notch") else [("", value)]
            found |= {f"{prefix}stress.{kind}.{name}".rstrip("."): stress for name, stress in by_method}
        for concept, life in part.life.deciding().items():
            found |= {f"{prefix}life.{concept}.{name}": figure(life, name) for name in _LIFE}
    for key, error in result.convergence.error.items() if result.convergence else ():
        found[f"convergence.error.{key}"] = error

    concept = result.tables.get("fatigue", {}).get("concept")
    deciding = [life for weld in result.welds for life in weld.life.deciding(concept).values()]
    for life in (one for first in deciding for one in (first, *first.others)):
        for name in (name for name in ("cycles", "years", "remaining_years") if infinite[name]):
            for key in (
                f"shortest.{name}",
                *[f"shortest.{life.place}.{name}"] * (life.place in ("toe", "root")),
            ):
                found[key] = min(found.get(key, math.inf), figure(life, name))
    if governing := result.governing:
        weld = next(weld for weld in result.welds if weld.name == governing[0])
        found |= {
            "governing": ".".join(governing[len(result.welds) < 2 :]),
            "governing_weld": weld.name,
            "governing_place": weakest(getattr(weld.life, governing[1])).place,
        }
    return {name: value for name, value in found.items() if value is not None}
