"""A stored result's stresses under another load, and the verdict of one that was stored without."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from femfatigue.chain.mix import Mix
from femfatigue.chain.stress import WeldResult
from femfatigue.chain.unit_stresses import UnitStresses
from femfatigue.detail import WeldJoint
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.joint import CONCEPTS
from femfatigue.fatigue.life import Life, Lives
from femfatigue.fatigue.verdict import Unchecked, judge
from femfatigue.load import Load
from femfatigue.loading.load_keys import WAYS
from femfatigue.readings import Reading


def reread(
    readings: Sequence[Reading], unit_stresses: Sequence[UnitStresses], old: Mix, new: Mix
) -> tuple[list[Reading], list[CodedWarning]]:
    """The readings under ``new`` from those under ``old``, and a warning about any that are lost."""
    solved = unit_stresses[0].loads if unit_stresses else old.names
    if missing := [name for name in new.names if name not in solved]:
        kinds = [name for name in solved if name in ("tension", "bending") and new.by_section]
        raise InputError(
            f"this result holds the stresses of {_listed(solved)}, but not of {_listed(missing)}; run its "
            "case again with the new load"
            + "".join(f", or give kind={kind!r} if that is a stress from {kind}" for kind in kinds[:1])
        )
    share = new.share_of(old)
    if share is None and not unit_stresses:
        raise InputError(
            f"this result holds only the sum of {_listed(solved)}, so it serves no other mix of them; run "
            "its case again with the new load. Folders and sweeps from after release 0.1.0 hold each"
        )
    if not readings and not unit_stresses:
        return [], []
    stored = {(unit.method, unit.level, unit.line.name): unit for unit in unit_stresses}
    found, lost = [], []
    for reading in readings:
        if unit := stored.get((reading.name, reading.level, reading.line)):
            found.append(unit.reading(new))
        elif share is not None:
            found.append(reading.scaled(share))
        else:
            lost.append(reading.key)
    return found, [unread(key) for key in dict.fromkeys(lost)]


def inherited(load: Load, given: Collection[str], earlier: Collection[str]) -> Iterator[CodedWarning]:
    """The warning that a factor, which may have been a gauge's scale, acts on a record that came later.

    ``given`` are the keys of the new load, and ``earlier`` the codes of the old result's warnings.
    """
    if load.factor != 1 and "factor" not in given and ({*given} & {*WAYS} or "factor-kept" in earlier):
        yield CodedWarning(
            "factor-kept",
            f"The old load's factor = {load.factor:g} multiplies the new one too; give factor=1 if it "
            f"should not, or factor={load.factor:g} if it should.",
            "unsafe",
            max(1 / load.factor - 1, 0.0),
        )


def outdated_places(joints: Mapping[str, WeldJoint]) -> list[CodedWarning]:
    """The warnings about welds whose notches were modelled where another load was worst."""
    text = "Its notches were modelled where another mix of loads is worst; run the case again with this one."
    placed = (name for name, joint in joints.items() if joint.placed)
    return [CodedWarning("places-outdated", text, doubt=math.inf, place=name) for name in placed]


def unread(key: str) -> CodedWarning:
    """The warning about a method that reads only whole fields, and so only loads in phase."""
    text = "Its method gives no tensors to superpose, so there is no such stress under this load."
    return CodedWarning("method-skipped", text, place=key)


def with_verdict(stored: Lives, warnings: Sequence[str], today: Mapping[str, Any]) -> dict[str, Any]:
    """What a result that was stored without a verdict gains from ``today``, its case assessed again.

    Its lives and its warnings stay as they were. If today's rules give other lives, it cannot pass.
    """
    lives: dict[str, Life] = {}
    unchecked, reserve = list(today["unchecked"]), today["reserve_factor"]
    for concept in CONCEPTS:
        old, new = getattr(stored, concept), getattr(today["life"], concept)
        if old and new and _agree(old, new):
            lives[concept] = old.model_copy(update={"reserve_factor": new.reserve_factor})
        elif old or new:
            reason = "A rule was corrected since this life was stored; result.reassess() gives today's."
            unchecked.append(Unchecked(code="life-outdated", place=concept, reason=reason))
            if old and old.utilisation:
                reserve = min(reserve or math.inf, 1 / old.utilisation)
    judgement = judge(today["verdict"] and (reserve or math.inf), (), unchecked)
    codes = dict(zip(today["warnings"], today["warning_codes"], strict=True))
    life = stored.model_copy(update=lives)
    return dict(judgement) | {
        "warnings": tuple(warnings),
        "warning_codes": tuple(codes.get(warning, "other") for warning in warnings),
        "life": life,
        "welds": tuple(WeldResult(name=w.name, stress=w.stress, life=life) for w in today["welds"][:1]),
    }


def _agree(old: Life, new: Life) -> bool:
    pairs = ((old.cycles, new.cycles), (old.utilisation, new.utilisation))
    return all(math.isclose(a or 0, b or 0, rel_tol=1e-4) for a, b in pairs)


def _listed(names: Sequence[str]) -> str:
    return " and ".join(map(repr, names))
