"""Which stations of the sharp toes get a notch submodel, and what stands in for one at the others."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from femfatigue.errors import USUAL_DOUBT, AnalysisError, CodedWarning, InputError
from femfatigue.fatigue.factors.mild_notch import MILD_NOTCH
from femfatigue.fe.elements import Floats, Ints
from femfatigue.loading.states import LoadStates
from femfatigue.seams.points import Points, add_doubt, add_doubts
from femfatigue.seams.solids.body import place
from femfatigue.seams.solids.creases import NO_FLANK
from femfatigue.seams.solids.hull import dot
from femfatigue.seams.solids.naming import NamedToe, Solids
from femfatigue.seams.solids.notch_solving import notch_at

_CORNER = float(np.cos(np.radians(25)))
_END = 0.5  # thicknesses from a corner or an end
_FUSED, _GAPPED = 1.5, 2.4
"""Times (t / r)^(1/3), these bound notch over hot-spot stress (docs/validation/own-models.md)."""
_HIGHEST = 8.0  # a factor above this says that the hot-spot stress is next to nothing
_SHED = 0.05
_CARRIED = CodedWarning(
    "notch-carried-along",
    "the notch stress is the hot-spot stress times the factor of a submodel on the same stretch",
    "note",
    USUAL_DOUBT,
)
_ESTIMATED = CodedWarning(
    "notch-estimated",
    "no submodel lies on that stretch, so its notch stress is estimated from the others; raise submodels",
    "note",
)


def notch_points(
    solids: Solids,
    toes: Sequence[NamedToe],
    hot_spots: Points,
    loading: LoadStates,
    progress: Callable[[str], None] | None,
    *,
    gapped: bool,
) -> Points:
    """The ``hot_spots`` of some toes, with a notch stress to set against their class.

    The worst station of each stretch, corner and end is solved in turn, as long as it could govern.
    ``gapped`` says that the model has unfused roots, beside which a toe's notch factor can be far higher.
    """
    owner = np.repeat(np.arange(len(toes)), [len(one.toe.length) for one in toes])
    kinks = solids.hull.kinks(np.concatenate([one.toe.edges for one in toes]))
    group, demand = _stretches(hot_spots, owner, kinks), _equivalent(loading, hot_spots.stress[..., 0])
    factor, doubt = np.full(len(owner), np.nan), np.full(len(owner), "", dtype=object)
    to_a_weld = KDTree(hot_spots.position[kinks <= NO_FLANK]).query(hot_spots.position)[0]
    bare = to_a_weld > 2 * hot_spots.thickness  # nearer, a square corner is the end of that weld
    add_doubt(doubt, bare, _missing("the weld is not modelled there"))
    radius = np.array([one.table.radius for one in toes])[owner]
    bound = (_GAPPED if gapped else _FUSED) * np.cbrt(hot_spots.thickness / radius)
    parts, rest, worst = list[Points](), np.ones(len(owner), dtype=bool), 0.0
    for _ in range(2 * (count := max(one.table.submodels for one in toes))):  # some may fail
        waiting = np.flatnonzero(np.isnan(factor) & (doubt == ""))
        if not len(waiting) or len(parts) == count:
            break
        row = waiting[(demand * bound)[waiting].round(6).argmax()]
        if parts and demand[row] * max(bound[row], np.nanmax(factor)) <= worst:
            break
        one, focus = toes[owner[row]], hot_spots.position[row]
        if progress:
            progress(f"Solving a notch submodel on {one.name} at {place(focus)}")
        try:
            local, shed = notch_at(solids.body, focus, one.toe.line.thickness, one.table, solids.frames)
        except (AnalysisError, InputError) as error:
            add_doubt(doubt, group == group[row], _missing(str(error)))
            continue
        local = np.concatenate([local, MILD_NOTCH * hot_spots.stress[None, row, :, 0]])
        found = float(_equivalent(loading, local).max())
        factor[group == group[row]] = np.clip(found / max(demand[row], 1e-30), MILD_NOTCH, _HIGHEST)
        worst, rest[row] = max(worst, found), False
        parts.append(_solved(hot_spots.take(np.full(len(local), row)), local, shed))
    usual = np.nanmax(factor) if parts else MILD_NOTCH
    add_doubt(doubt, np.isfinite(factor), _CARRIED)
    if parts:
        add_doubts(doubt, np.isnan(factor) & (doubt == ""), _ESTIMATED, bound / usual - 1)
    add_doubt(doubt, np.isnan(factor) & (doubt == ""), _missing("no submodel could be solved"))
    local = hot_spots.stress[..., 0] * np.nan_to_num(factor, nan=usual)[:, None]
    others = replace(hot_spots, local=local, doubt=doubt).take(np.flatnonzero(rest))
    return Points.joined([*parts, others])


def _missing(reason: str) -> CodedWarning:
    text = f"there is no notch stress, but only a rough estimate: {reason}"
    return CodedWarning("notch-missing", text, doubt=math.inf)


def _solved(points: Points, local: Floats, shed: Floats) -> Points:
    """A submodel that is softer than the part which it replaces gets too little load."""
    doubt = np.where([getattr(one, "code", "") == "solid-linear" for one in points.doubt], points.doubt, "")
    if (share := float(shed.max())) > _SHED:
        text = (
            f"the submodel is {share:.0%} softer than the part of the model that it replaces, which is too "
            "coarse or is loaded there; refine the model"
        )
        add_doubt(
            doubt, slice(None), CodedWarning("submodel-softer", text, doubt=share / max(1 - share, 0.01))
        )
    label = np.full(len(points), "submodel", dtype=object)
    return replace(points, local=local, doubt=doubt, plate=label, spot=0 * points.spot)


def _equivalent(loading: LoadStates, stress: Floats) -> Floats:
    """For stresses ``(points, unit loads)``, the range that does their damage on a slope of 3."""
    cycles = loading.cycles(stress.T)
    return np.cbrt((cycles.counts * cycles.ranges**3).sum(axis=0))


def _stretches(points: Points, owner: Ints, kinks: Floats) -> Ints:
    """Numbers the stations by smooth stretch of one flank angle. Those near one of its ends stand apart."""
    apart = np.linalg.norm(np.diff(points.position, axis=0), axis=1)
    goes_on = (np.diff(owner) == 0) & (apart < 2 * (points.length[1:] + points.length[:-1]))
    goes_on &= (dot(points.across[1:], points.across[:-1]) > _CORNER) & (np.abs(np.diff(kinks)) < 5)
    stretch = np.append(0, np.cumsum(~goes_on))
    ends = np.flatnonzero(np.append(True, ~goes_on) | np.append(~goes_on, True))
    # The fourth coordinate keeps each station to the ends of its own stretch.
    places = np.column_stack([points.position, 1e6 * stretch])
    distance, end = KDTree(places[ends]).query(places)
    return np.where(distance < _END * points.thickness, stretch.max() + 1 + end, stretch)
