"""From the stresses that a model gave to the lives of its welds and the verdict. It needs no solver."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from femfatigue.chain.case import Case
from femfatigue.chain.mix import Mix
from femfatigue.chain.nominal import NominalStresses
from femfatigue.chain.stress import Stress, WeldResult
from femfatigue.chain.unit_stresses import UnitStresses
from femfatigue.chain.verification import Check
from femfatigue.chain.weld_life import WeldLife
from femfatigue.detail import WeldJoint
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.joint import CONCEPTS, Concept
from femfatigue.fatigue.life import Life, Lives
from femfatigue.fatigue.verdict import Unchecked, in_doubt, judge, merged
from femfatigue.loading.plausible import NOMINAL_RANGE
from femfatigue.readings import Reading, peaks

_AS_HIGH = 1.02


def assess_case(
    case: Case,
    readings: Sequence[Reading] = (),
    unit_stresses: Sequence[UnitStresses] = (),
    checks: Sequence[Check] = (),
    notes: Iterable[str] = (),
) -> dict[str, Any]:
    """The fields of a result that follow from the load and the ``[fatigue]`` table.

    ``readings`` are under the case's load. Without any, it refuses before a solve what it would after.
    """
    mix, joints, concept = Mix.of(case.detail, case.load), case.detail.weld_joints(), case.fatigue.concept
    _refuse_nominal(case, joints.values())
    if several := len(joints) > 1:
        _refuse_one_mean(case, mix, joints.values())
    welds: list[WeldResult] = []
    warned: list[list[CodedWarning]] = []
    # Each warning beside the reserve factor that its doubt counts against; None if it counts against none.
    doubts: list[tuple[CodedWarning, float | None]] = []
    failed = [check for check in checks if not check.passed]
    for name, joint in joints.items():
        own = [reading for reading in readings if reading.weld == name or not several]
        lines = [unit for unit in unit_stresses if unit.line.weld == name or not several]
        life = WeldLife(name, joint, case, mix, own, lines, bool(readings or checks))
        weld, warnings = life.assess()
        welds.append(weld)
        warned.append(warnings)
        deciding = weld.life.deciding(concept) or weld.life.deciding()
        cautions = joint.notch_cautions if weld.life.notch else ()
        for warning in (*cautions, *life.outside_the_notch_model(weld.life)):
            doubts.append((warning.at(name), _reserve(deciding["notch"]) if "notch" in deciding else None))
        for check in failed:
            resting = [one for one in deciding.values() if _rests_on(one, check, peaks(own), checks)]
            doubts.append((_warning(check, checks), min(map(_reserve, resting), default=None)))

    common = set(warned[0]).intersection(*warned)
    for weld, warnings in zip(welds, warned, strict=True):
        reserve = weld.life.reserve_factor(concept)
        doubts += [(w if w in common else w.at(weld.name), reserve or math.inf) for w in warnings]
    reserves = [reserve for weld in welds if (reserve := weld.life.reserve_factor(concept)) is not None]
    least = min(reserves, default=math.inf if case.load.required else None)
    general = [
        *map(
            CodedWarning.of,
            (
                *case.detail.cautions(),
                *_opposed(mix, several),
                *_left_out(case, mix),
                *_without_shear(case),
                *(() if case.load.traffic else mix.tiny_forces(case.detail)),
                *_negligible(welds, readings),
                *notes,
            ),
        )
    ]
    doubts += [(warning, least or math.inf) for warning in general]

    everywhere = [w for w, _ in doubts if w in common or w in general]
    unchecked: list[Unchecked] = []
    for margin in sorted({reserve for _, reserve in doubts if reserve}):
        together = [*(w for w, reserve in doubts if reserve == margin), *everywhere]
        told = {(item.code, item.place) for item in unchecked}
        unchecked += [i for i in in_doubt(margin, together, case.exclude) if (i.code, i.place) not in told]
    if readings or checks:
        said = {w.name for w, own in zip(welds, warned, strict=True) if "concept-missing" in _codes(own)}
        without = _without_life(welds, {name: joint.concepts for name, joint in joints.items()}, concept)
        unchecked += [item for item in without if item.place not in said]
    settled = [CodedWarning(w.code, w.text, w.severity, place=w.place) for w, _ in doubts]
    judgement = judge(least, settled, unchecked, case.exclude)
    unused = (w for w in map(CodedWarning.of, judgement.warnings) if w.code == "exclusion-unused")
    ranked = merged([*(warning for warning, _ in doubts), *unused])
    return dict(judgement) | {
        "warnings": tuple(ranked),
        "warning_codes": tuple(warning.code for warning in ranked),
        "stress": Stress.of(max(weld.stress.nominal for weld in welds), readings),
        "life": Lives(**{name: _worst(getattr(weld.life, name) for weld in welds) for name in CONCEPTS}),
        "welds": tuple(welds),
        "readings": tuple(readings),
    }


def severity(life: Life) -> tuple[float, float, float]:
    """What lives are ordered by, the worst first."""
    return _reserve(life), life.cycles or math.inf, -life.design_stress / life.curve.knee_stress


def weakest(life: Life) -> Life:
    """The place that sets a life's reserve factor. The life's own place is that with the fewest cycles."""
    least = (one for one in life.others if life.reserve_factor and one.reserve_factor == life.reserve_factor)
    return next((one for one in least if one.cycles != life.cycles), life)


def _worst(lives: Iterable[Life | None]) -> Life | None:
    return min(filter(None, lives), key=severity, default=None)


def _reserve(life: Life) -> float:
    return math.inf if life.reserve_factor is None else life.reserve_factor


def _rests_on(life: Life, check: Check, readings: Mapping[str, Reading], checks: Sequence[Check]) -> bool:
    """Whether a life takes a stress that the check bears on: from its mesh, or from a submodel after it."""
    keys = {place.stress_name for place in (life, *life.others)}
    if life.floor and life.floor.value > life.stress:
        keys |= {key for key in readings if key.startswith("hot_spot.")}
    levels = {readings[key].level for key in keys & readings.keys() if check.stress in (None, key)}
    if check.kind in ("mesh", "convergence"):
        return check.level in levels
    order = list(dict.fromkeys(other.level for other in checks))
    driven = {other.level for other in checks if other.kind == "cut_faces"}
    return check.level in levels or bool(levels & driven & set(order[order.index(check.level) :]))


def _warning(check: Check, checks: Sequence[Check]) -> CodedWarning:
    """A mesh that breaks a rule has the error that a convergence study measured on it, if there was one."""
    warning = check.warning
    for other in checks if check.kind == "mesh" and check.stress else ():
        if (other.kind, other.level, other.stress) == ("convergence", check.level, check.stress):
            return warning.reworded(warning.text, other.value * other.passed)  # a failed study counts itself
    alike = [one for one in checks if (one.kind, one.level, one.passed) == ("mesh", check.level, False)]
    if check.kind == "mesh" and alike[1:]:  # one warning for a mesh, by its worst reading
        worst = max(alike, key=lambda one: round(one.value / one.limit, 6)).warning
        return worst.reworded(f"{worst.text} (the worst of {len(alike)} readings that break their rule)")
    return warning


def _without_life(
    welds: Sequence[WeldResult], apply: Mapping[str, Sequence[Concept]], concept: Concept | None
) -> Iterator[Unchecked]:
    """The welds that lack the life by a concept which decides at another, or that have none at all."""
    deciding = {concept} if concept else {name for weld in welds for name in weld.life.deciding()}
    for weld in welds:
        lacking = [c for c in apply[weld.name] if c in deciding and not getattr(weld.life, c)]
        if lacking or not weld.life.deciding():
            what = " or ".join(lacking).replace("_", "-") or "nominal, hot-spot or notch"
            yield Unchecked(
                code="weld-unchecked",
                place=weld.name,
                reason=f"It has no {what} life, for want of that stress or of a category; model it, name "
                "another fatigue.concept, or put the weld under exclude.",
            )


def _refuse_nominal(case: Case, welds: Iterable[WeldJoint]) -> None:
    """Where no weld has a nominal life, a key that asks for one would be passed over."""
    if any("nominal" in weld.concepts for weld in welds):
        return
    options = case.fatigue
    asked = {
        'concept = "nominal"': options.concept == "nominal",
        "nominal": options.nominal,
        "nominal_root": options.nominal_root,
        "category, without fatigue.concept,": options.category is not None and not options.concept,
    }
    for key in (key for key, given in asked.items() if given):
        raise InputError(
            f"fatigue.{key} is for a nominal stress, which a {case.detail.type} has none of; remove it, or "
            'set fatigue.concept to "hot_spot" or "notch" and give a category for that stress'
        )


def _refuse_one_mean(case: Case, mix: Mix, welds: Iterable[WeldJoint]) -> None:
    """A case states one mean stress, which must not credit a weld in tension with another's compression."""
    ratio, credit = case.load.stress_ratio or 0, case.fatigue.mean_stress != "none"
    if not (credit or abs(ratio) > 1):
        return
    stresses = [NominalStresses(weld, mix) for weld in welds]
    across = np.hstack([mix.widest @ one.unit("nominal") for one in stresses])
    opposed = min(across.max(), -across.min()) >= NOMINAL_RANGE.low
    if credit and (opposed or any(one.ranges["nominal_shear"] >= NOMINAL_RANGE.low for one in stresses)):
        raise InputError(
            f"fatigue.mean_stress = {case.fatigue.mean_stress!r} would give every weld the same credit, but "
            "this load shears some, or stretches some while it compresses others; leave the key out"
        )
    if opposed:
        raise InputError(
            f"load.stress_ratio = {ratio:g} would hold for every weld, but this load stretches some while it "
            f"compresses others; give the ratio of those in tension, {1 / ratio:.3g}"
        )


def _codes(warnings: Iterable[CodedWarning]) -> set[str]:
    return {warning.code for warning in warnings}


def _negligible(welds: Sequence[WeldResult], readings: Sequence[Reading]) -> Iterator[str]:
    nominal = (max(weld.stress.nominal, weld.stress.nominal_shear or 0) for weld in welds)
    largest = max([*nominal, *(reading.value for reading in readings)])
    if largest < NOMINAL_RANGE.low * (1 - 1e-9):
        yield CodedWarning(
            "load-negligible",
            f"The load gives no weld more than {largest:.2g} MPa; give it as multiples of the unit loads.",
            doubt=math.inf,
        )


def _without_shear(case: Case) -> Iterator[str]:
    load = case.load
    if (
        load.traffic
        and case.detail.feels_shear
        and not (load.in_states or load.per_mpa)
        and load.traffic_shear is not False
    ):
        yield CodedWarning(
            "traffic-without-shear",
            "The traffic gives the moment alone, but the welds on the web also feel the shear force. That "
            "comes only through load.traffic of a detail's case, from a member with spans_m whose vehicles "
            "do not meet, that has no change, curve or calibration, and whose position_m is not on a "
            "support. Give both forces as load.series, or set load.traffic_shear = false where the shear "
            "does not matter.",
            doubt=math.inf,
        )


def _opposed(mix: Mix, several: bool) -> Iterator[str]:
    if mix.by_section and not several and min((units := mix.factors(mix.widest)).values()) < 0:
        yield CodedWarning(
            "forces-opposed",
            f"The moment and the axial force work against each other at this weld ({units['bending']:+.3g} "
            f"and {units['tension']:+.3g} MPa). On the opposite face or flange they add up, and that is not "
            "assessed; if both ranges do not peak together, give them the same sign.",
            "unsafe",
        )


def _left_out(case: Case, mix: Mix) -> Iterator[str]:
    """Under a moment and an axial force alone, the detail's cautions and :func:`_opposed` say this."""
    if mix.by_section or not (others := case.detail.welds_left_out()):
        return

    def largest(weld: WeldJoint) -> float:
        return max(NominalStresses(weld, mix).ranges.values())

    own = max(map(largest, case.detail.weld_joints().values()))
    higher = {name: size for name, weld in others.items() if (size := largest(weld)) > _AS_HIGH * own}
    if higher:
        sizes = ", ".join(f"{name} {size:.3g} MPa" for name, size in higher.items())
        yield CodedWarning(
            "other-weld-higher",
            f"The load gives this weld a nominal range of {own:.3g} MPa, and more to welds that are not "
            f'assessed: {sizes}. To assess them, set detail.welds = "all".',
            "unsafe",
        )
