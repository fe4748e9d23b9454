"""What a seams verdict does not cover: points in doubt, joints that were not checked, and exclusions."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.verdict import Unchecked, beyond_margin
from femfatigue.loading.states import LoadStates
from femfatigue.output.blocks import reserve
from femfatigue.seams.case import SeamCase
from femfatigue.seams.play import closing_moments, open_ties
from femfatigue.seams.points import Points, share_of
from femfatigue.seams.shells.finding import Seams, flush_seams
from femfatigue.seams.shells.on_solids import ROUGH, points_on_solids
from femfatigue.seams.shells.points import shell_points
from femfatigue.seams.solids.body import place
from femfatigue.seams.solids.points import solid_points
from femfatigue.seams.solids.tables import Toe
from femfatigue.seams.units import UnitLoads
from femfatigue.seams.unmatched import unjoined_solids, unmatched_shells
from femfatigue.seams.unseen import has_toe_near, joints_with_beams, tied_joints

Columns = Mapping[str, Any]


def doubted_points(columns: Columns, general: float) -> tuple[list[CodedWarning], list[Unchecked]]:
    """A warning for each kind of doubt, and each seam where one is more than its points' own margin.

    ``general`` is the doubt on all of the model's stresses.
    """
    warnings, unchecked = [], []
    doubts, seams, reserves = columns["doubt"], columns["seam"], columns["reserve_factor"]
    failing, shares = set(seams[reserves < 1]), share_of(doubts)
    for doubt in filter(None, dict.fromkeys(doubts)):
        rows = np.flatnonzero(doubts == doubt)
        text = (
            f"At {len(rows)} of {len(doubts)} points, with reserve factors down to "
            f"{reserve(reserves[rows].min())} (seam {seams[rows[reserves[rows].argmin()]]!r}), {doubt}."
        )
        warnings.append(doubt.reworded(text, doubt=0.0))
        open_rows = rows[np.isinf(shares[rows]) | (reserves[rows] < (1 + shares[rows]) * (1 + general))]
        for row in open_rows[np.sort(np.unique(seams[open_rows].astype(str), return_index=True)[1])]:
            if shares[row] == math.inf:
                unchecked.append(Unchecked(code=doubt.code, place=seams[row], reason=f"{doubt}."))
            elif seams[row] not in failing and (why := beyond_margin(shares[row], general, reserves[row])):
                unchecked.append(Unchecked(code=doubt.code, place=seams[row], reason=f"{doubt}. {why}"))
    return warnings, unchecked


def missed_joints(
    case: SeamCase,
    units: UnitLoads,
    seams: Seams | None,
    solid: Points | None,
    check: Callable[[Points], Columns],
) -> Iterator[Unchecked]:
    """What the model shows to be a joint, and no check point lies on."""
    if units.model:
        yield from tied_joints(units.model, seams, solid, shells=case.shells.find)
        yield from open_ties(units)
        if any(toe.find for toe in case.toe) and units.model.path.suffix.lower() == ".inp":
            yield from unjoined_solids(units.model)
    if seams and case.shells.find:
        yield from joints_with_beams(seams.surface, seams.cut)
        yield from unmatched_shells(seams)
        yield from _solid_sides(seams, units, solid, check)
        if case.shells.flush is None and (flush := flush_seams(seams)):
            yield from _flush_joints(case, units, flush, check)


def unsearched_solids(
    case: SeamCase, units: UnitLoads, loading: LoadStates, check: Callable[[Points], Columns]
) -> Iterator[Unchecked]:
    """A hollow edge of solids among shells may be machined, which matters only where a weld would fail."""
    has_solids = units.model and any(section.kind == "solid" for section in units.model.sections)
    if not has_solids or case.toe or case.submodel or not case.shells.find:
        return
    try:
        if (points := solid_points([Toe(find=True)], (), units, loading)[0]) is None:
            return
        columns = check(points)
    except InputError as error:
        reason = f"their hollow edges could not be tried as toes: {error}"
        yield Unchecked(code="solids-not-searched", place="solids", reason=reason)
        return
    if (least := columns["reserve_factor"][row := columns["reserve_factor"].argmin()]) < 1:
        yield Unchecked(
            code="solids-not-searched",
            place="solids",
            reason=f"they have a hollow edge at {place(np.array([columns[axis][row] for axis in 'xyz']))}, "
            f"where a weld has a reserve factor of {reserve(least)}; add [[toe]] with find = true, or "
            "exclude them if they hold no weld.",
        )


def hinged_joints(
    case: SeamCase,
    units: UnitLoads,
    seams: Seams | None,
    columns: Columns,
    check: Callable[[Points], Columns],
) -> Iterator[Unchecked]:
    """A weld bears the moment that a hinge in the model leaves out, which matters if it could fail by it."""
    if not seams or not seams.hinged[seams.edges].any():
        return
    moments, least = closing_moments(seams, units), dict[str, float]()
    for sign in (1, -1):
        if points := shell_points(seams, case.shells, case.seam, units, sign * moments):
            tried = check(points)
            for row in np.flatnonzero(tried["reserve_factor"] < 1):
                name = tried["seam"][row]
                least[name] = min(least.get(name, 1.0), tried["reserve_factor"][row])
    for name in sorted(least.keys() - set(columns["seam"][columns["reserve_factor"] < 1])):
        yield Unchecked(
            code="joint-hinged",
            place=name,
            reason="the model has a hinge there, as one row of nodes is shared with solids or tied as "
            "TYPE=NODE, and with the weld's moment its reserve factor may be as low as "
            f"{reserve(least[name])}; *TIE the faces of the plate's rim, or exclude it if it is no weld.",
        )


def eccentric_fillets(
    points: Points, columns: Columns, check: Callable[[Points], Columns]
) -> Iterator[Unchecked]:
    """Shells do not show how much of a single fillet's eccentric moment the structure takes off it."""
    failing = columns["seam"][columns["reserve_factor"] < 1]
    rows = np.flatnonzero(points.eccentric.any(axis=1))
    if not len(rows := rows[~np.isin(points.seam[rows].astype(str), failing.astype(str))]):
        return
    roots = points.take(rows)
    stress = roots.stress + roots.eccentric[..., None] * [1, 0, 0]
    tried = check(replace(roots, stress=stress, local=stress[..., 0]))
    for name in dict.fromkeys(tried["seam"][tried["reserve_factor"] < 1]):
        least = reserve(tried["reserve_factor"][tried["seam"] == name].min())
        yield Unchecked(
            code="fillet-eccentric",
            place=name,
            reason=f"its one fillet lies beside the plate, and with the moment of that eccentricity has a "
            f"reserve factor of {least}; weld both sides, model the weld in solids, or exclude the place if "
            "the plate cannot turn.",
        )


def _solid_sides(
    seams: Seams, units: UnitLoads, solid: Points | None, check: Callable[[Points], Columns]
) -> Iterator[Unchecked]:
    """A shell's weld has a toe on its solid too, which matters where a rough stress comes near failing."""
    if (points := points_on_solids(seams, units)) is None:
        return
    columns = check(points)
    weak = columns["reserve_factor"] < 1 + ROUGH
    for name in dict.fromkeys(columns["seam"][weak]):
        if not has_toe_near(solid, points.position[points.seam == name]):
            least = reserve(columns["reserve_factor"][columns["seam"] == name].min())
            yield Unchecked(
                code="shell-on-solid",
                place=name,
                reason=f"the solid's own toe has a reserve factor of roughly {least}, but a shell loads a "
                "solid along a line, which gives no sure stress; model that weld in solids and name it as a "
                "[[toe]], or exclude the place.",
            )


def _flush_joints(
    case: SeamCase, units: UnitLoads, flush: Seams, check: Callable[[Points], Columns]
) -> Iterator[Unchecked]:
    """Only the user knows whether these are welds, which matters only where a weld would not pass."""
    general = [rule for rule in case.seam if not rule.choice]
    try:
        if (points := shell_points(flush, case.shells, general, units)) is None:
            return
        columns = check(points)
    except InputError:  # as with elements that are unfit for a seam
        found = dict.fromkeys(flush.name, "cannot be assessed")
    else:
        reserves, found = columns["reserve_factor"], {}
        for row in np.flatnonzero(reserves < 1 + share_of(columns["doubt"])):
            doubt = ", with its stress in doubt" * bool(reserves[row] >= 1)
            found.setdefault(columns["seam"][row], f"has a reserve factor of {reserve(reserves[row])}{doubt}")
    for name, outcome in found.items():
        yield Unchecked(
            code="flush-joint",
            place=name,
            reason=f"two sections of one thickness meet in one plane, and a weld there {outcome}; set "
            "shells.flush = true or name its nodes as a [[seam]], or exclude it if it is no weld.",
        )


def skipped(case: SeamCase) -> Iterator[Unchecked]:
    """What the case's own tables leave out."""
    if not case.shells.find:
        reason = "shells.find = false, so only the named ones are checked."
        yield Unchecked(code="search-off", place="other joints of shells", reason=reason)
    for number, rule in enumerate(case.seam, 1):
        if rule.skip:
            name = rule.choice or "all seams"
            yield Unchecked(code="skipped", place=name, reason=f"seam.{number} has skip = true.")
    for number, toe in enumerate(case.toe, 1):
        if toe.skip:
            name = ", ".join(toe.toes) or toe.plate or toe.name or toe.node_set or f"toe {number}"
            yield Unchecked(code="skipped", place=name, reason=f"toe.{number} has skip = true.")
