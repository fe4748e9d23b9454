"""A seams result in words, for the terminal and the report alike."""

from __future__ import annotations

from typing import Any

import numpy as np

from femfatigue.fatigue.verdict import answer
from femfatigue.output.blocks import Block, Cell, Table, Text, number, reserve
from femfatigue.seams.assumptions import assumed_welds
from femfatigue.seams.ranking import RankedSeams

TOP = 10
"""How many seams a summary ranks."""
_MATTERS = 0.3  # of a point's utilisation: from here on, shear adds 5 % to it


def summary(result: RankedSeams, top: int) -> list[Block]:
    """The basis, the ``top`` worst seams, and the verdict."""
    blocks: list[Block] = [ranking(result, top), Text(_basis(result)), *assumed_welds(result)]
    if any(seam.get("proportional") is False for _, seam in _ranked(result)[:top]):
        blocks.append(Text("* Non-proportional stress, for which the code is stricter.", note=True))
    points, over = len(result.points["seam"]), sum(seam["points_failing"] for seam in result.seams)
    failing = sum(seam["points_failing"] > 0 for seam in result.seams)
    text = (
        f"The seam {_ranked(result)[0][1]['seam']} governs. Failing: {over} of {points} points, "
        f"on {failing} of {len(result.seams)} seams. {_scope(result)}"
    )
    return [answer(result, text, blocks)]


def ranking(result: RankedSeams, count: int, *, sortable: bool = False) -> Table:
    """The worst point of each of the worst seams."""
    ranked = _ranked(result)[:count]
    seams = [seam for _, seam in ranked]
    lives = "life" in result.points
    rows: list[list[Cell]] = [
        [
            seam["seam"] + _place(seam),
            _face(seam),
            f"{seam['group']}:\n{seam['high']} − {seam['low']}",
            _range(seam) + " *" * (seam.get("proportional") is False),
            *(_life(rank, seam) if lives else ()),
            reserve(seam["reserve_factor"], key=f"seams.{rank}.reserve_factor", none="infinite"),
        ]
        for rank, seam in ranked
    ]
    return Table(
        ["Seam and place", "Face", "Load pair", "Range, MPa", *["Damage", "Life"] * lives, "Reserve factor"],
        rows,
        f"The worst point of each seam, for {len(seams)} of {len(result.seams)} seams. Places are in mm."
        + " Life is in multiples of the given load." * lives,
        sortable=sortable,
        strong={rank for rank, seam in enumerate(seams) if seam["points_failing"]},
    )


def _ranked(result: RankedSeams) -> list[tuple[int, dict[str, Any]]]:
    """The seams by their reserve factor, each with its place in the result."""
    return sorted(enumerate(result.seams), key=lambda pair: pair[1]["reserve_factor"] or np.inf)


def _basis(result: RankedSeams) -> str:
    options, limit = result.case.fatigue, result.case.fatigue.permitted_damage
    limit_text = "" if limit is None else f", damage limit {limit:g}"
    return (
        f"{result.code_name}: γ_Ff = {options.gamma_ff:g}, γ_Mf = {options.gamma_mf:g}{limit_text}.\n"
        f"Unit loads {', '.join(result.unit_loads)}; {result.loading.summary()}."
    )


def _scope(result: RankedSeams) -> str:
    case, model = result.case, result.model
    shells = model is not None and any(section.kind == "shell" for section in model.sections)
    covered = {
        "the joints of shells": shells and case.shells.find,
        "the named seams": any(rule.node_set for rule in case.seam),
        "every toe found on solids": (finds := any(toe.find for toe in case.toe)),
        "the named toes on solids": case.toe and not finds,
        "the submodels": case.submodel,
        "the typed points": case.point,
    }
    roots = " No weld root was checked." * bool(model and not np.any(result.points["site"] == "root"))
    return f"This covers {' and '.join(name for name, used in covered.items() if used)}.{roots}"


def _life(rank: int, seam: dict[str, Any]) -> list[Cell]:
    return [number(seam[name], 3, key=f"seams.{rank}.{name}", none="infinite") for name in ("damage", "life")]


def _place(seam: dict[str, Any]) -> str:
    return "" if seam["x"] is None else f"\nat {', '.join(str(round(seam[axis])) for axis in 'xyz')}"


def _face(seam: dict[str, Any]) -> str:
    face = seam["face"] and f"{seam['face']} ({seam['side']})"
    return "\n".join(filter(None, (f"{seam['plate']} {seam['site']}".strip(), face)))


def _range(seam: dict[str, Any]) -> str:
    name = "across" if seam["component"] == "principal" else seam["component"]
    words = (
        f"{seam[f'range_{name}']:.0f} {'notch' if (name, seam['concept']) == ('across', 'notch') else name}"
    )
    if seam["component"] == "principal":
        return f"{words}\n{seam['range_shear']:.0f} shear"
    if name != "shear" and seam["utilisation_shear"] > _MATTERS * seam["utilisation"]:
        return f"{words}\n{seam['max_range_shear']:.0f} shear"  # which may belong to another load pair
    return words
