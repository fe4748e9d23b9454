"""The throat check on solids: which plates are held by welds, how thick those are, and what they carry."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from femfatigue.errors import CodedWarning
from femfatigue.fe.elements import Floats
from femfatigue.fe.imported.model import Frame
from femfatigue.fe.mesh import WeldLine
from femfatigue.fe.paths import path_points, path_stress
from femfatigue.seams.points import Points, add_doubt
from femfatigue.seams.solids.body import place
from femfatigue.seams.solids.creases import NO_FLANK, ROOT_GAP, facing
from femfatigue.seams.solids.hull import Hull
from femfatigue.seams.solids.naming import NamedToe, Solids
from femfatigue.seams.solids.plates import only
from femfatigue.seams.solids.toes import FoundToe, read_out
from femfatigue.seams.throat import root_points

_LAYERS = (np.arange(20) + 0.5) / 20
_FAN = np.radians(np.arange(5, 90, 5))[:, None]
_THINNEST, _LONGEST_LEG = 0.5, 60.0  # mm
_STANDS = 0.6  # of a read-out path: with less, the toe is on the edge of a plate that lies flat
_GUESSED = CodedWarning(
    "weld-sides-unknown",
    "the weld is not modelled, and two fillets are assumed; state sides = 1 or sides = 2",
    doubt=math.inf,
)


@dataclass(frozen=True, eq=False)
class PlateEnd:
    """For each station of a toe, how its plate ends behind the weld."""

    distance: Floats
    """From the toe; infinite if the plate does not end, or is fused."""
    open: np.ndarray
    """Whether it ends at a gap, which makes a root."""
    throats: Floats
    """``(2, stations)``: from the ends of that gap to the weld's face, in front and behind; 0 for no weld."""
    penetration: Floats

    @classmethod
    def of(cls, solids: Solids, toe: FoundToe) -> PlateEnd:
        line = toe.line
        hull, t, count = solids.hull, line.thickness, len(line.points)
        starts, back = path_points(line, 0.0, _depths(toe, _LAYERS)), -line.across[:, None]
        hits = hull.cast(starts, back, _LONGEST_LEG, entering=False)
        ends = starts + np.where(np.isfinite(hits.distance), hits.distance, 0)[..., None] * back
        meets = np.isfinite(hits.distance)
        meets[meets] = np.isfinite(facing(hull, ends[meets], hits.normal[meets], ROOT_GAP))
        unfused = meets & ~solids.body.tied[hits.nodes].all(axis=2)
        is_open, throats, depths = unfused.any(axis=1), np.zeros((2, count)), np.zeros((2, count))
        for hand, way in enumerate((1, -1)):
            layer = unfused[:, ::way].argmax(axis=1)
            depths[hand], out = np.maximum(layer - 0.5, 0) * t / len(_LAYERS), way * line.normal
            tip = ends[:, ::way][np.arange(count), layer] + (t * _LAYERS[layer] - depths[hand])[:, None] * out
            throats[hand, is_open] = _throat(hull, tip[is_open], line.across[is_open], out[is_open])
        throats[1] = throats[0] if toe.halved else throats[1]
        distance = np.where(meets, hits.distance, np.inf).min(axis=1)
        return cls(distance, is_open & (throats[0] > 0), throats, depths[0])


def _depths(toe: FoundToe, shares: Floats) -> Floats:
    """Below the toe. Beyond a plane of symmetry, a point's mirror image stands for it."""
    return toe.line.thickness * (np.minimum(shares, 1 - shares) if toe.halved else shares)


def _throat(hull: Hull, tip: Floats, across: Floats, out: Floats) -> Floats:
    """The shortest way from a root to the face of its weld."""
    ways = np.cos(_FAN) * across[:, None] + np.sin(_FAN) * out[:, None]
    hits = hull.cast(tip[:, None] + 0.1 * ways, ways, _LONGEST_LEG)
    shortest = np.where(hits.entering, 0, hits.distance + 0.1).min(axis=1)
    return np.where(np.isfinite(shortest) & (shortest > _THINNEST), shortest, 0)


def throat_points(
    solids: Solids, toes: Sequence[NamedToe], hot_spots: Mapping[NamedToe, Points]
) -> list[Points]:
    """Roots where the model shows a gap behind a found toe, and where a table gives ``throat``."""
    faces = [
        one for one in toes if one.toe.line.hot_spot_type == "a" and (one.table.find or one.table.throat)
    ]
    feet = {one: PlateEnd.of(solids, one.toe) for one in faces}
    ending = [one.toe.line.points[np.isfinite(foot.distance)] for one, foot in feet.items()]
    known, parts = KDTree(np.concatenate([np.zeros((0, 3)), *ending])), []
    for one, foot in feet.items():
        table, line, held = one.table, one.toe.line, foot.open
        if table.throat and (table.plate or table.toes or not table.find):
            held = np.ones(len(held), dtype=bool)
        elif table.throat:
            beside = known.query(line.points)[0] < 3 * table.throat + one.toe.length
            likely = ~beside & (_is_crossed(solids.hull, line, table.throat).mean() > 0.5)
            held = np.isfinite(foot.distance) | likely
        held = held & (one.toe.room > _STANDS)
        if held.any():
            parts += _roots(solids, one, foot, held, hot_spots[one])
    _warn_of_the_rest(solids, toes, parts)
    return parts


def _is_crossed(hull: Hull, line: WeldLine, throat: float) -> np.ndarray:
    """Whether the other plate runs on past this one's back, or this one ends in it."""
    t, back = line.thickness, -line.across
    past = hull.cast(path_points(line, t, 1.25 * t)[:, 0], back, 2 * t + 3 * throat).entering
    return past | (hull.cast(path_points(line, 0.0, t / 2)[:, 0], back).distance < 2 * t + 2 * throat)


def _roots(solids: Solids, one: NamedToe, foot: PlateEnd, held: np.ndarray, toes: Points) -> list[Points]:
    table, line, t = one.table, one.toe.line, one.toe.line.thickness
    both = foot.throats[1] > 0
    throat = np.where(both, foot.throats.mean(axis=0), foot.throats[0])
    throat = np.full(len(both), table.throat) if table.throat else throat
    bare = ~foot.open & (solids.hull.kinks(one.toe.edges) > NO_FLANK)
    start = path_points(line, (np.where(bare, 0.3, -0.5) * throat)[:, None], t / 2)[:, 0]
    behind = solids.hull.cast(start, -line.normal, entering=True).distance < t / 2 + 0.1  # a tied bead
    behind |= solids.hull.cast(start, -line.normal, entering=False).distance > t / 2 + 0.15 * throat
    behind = ~bare if one.toe.halved else behind
    sides = np.where(foot.open, 1 + both, np.where(bare, 2, 1 + behind))
    sides = np.full(len(sides), table.sides) if table.sides else sides
    rows = np.flatnonzero(held & ~(bare & behind))  # there, the weld is on the other face
    if not len(rows):
        return []
    toes, line, throat, sides = toes.take(rows), only(line, rows), throat[rows], sides[rows]
    add_doubt(toes.doubt, bare[rows] & (table.sides is None), _GUESSED)
    leg = np.where(np.isfinite(foot.distance), foot.distance, ~bare * 2**0.5 * (table.throat or 0))[rows]
    ahead = read_out(line, one.toe.method, one.toe.room[rows])[:, [0, -1]]
    loads = [_section(one.toe, frame, line, ahead, leg) for frame in solids.frames]
    membrane, bending = np.stack(loads, axis=2)
    # A lone weld lies beside the plate's middle, and the model's moment knows that only if it has the gap.
    arm = (foot.open[rows] & (sides == 1)) * (t / 2 - foot.penetration[rows] + throat / 8**0.5)
    bending[..., 0] -= 6 * membrane[..., 0] * arm[:, None] / t
    both = np.concatenate([np.arange(len(rows)), np.flatnonzero(sides == 1)])  # a lone weld's two faces
    bending = bending[both] * np.where(np.arange(len(both)) < len(rows), 1, -1)[:, None, None]
    front = replace(toes.take(both), stress=membrane[both] + bending, spot=both)
    roots = root_points(front, membrane[both] - bending, table, throat[both], sides[both])
    labels = [f"throat {count} × {size:.1f}" for count, size in zip(sides[both], throat[both], strict=True)]
    return [replace(roots, plate=np.array(labels, dtype=object), warnings=())]


def _section(toe: FoundToe, frame: Frame, line: WeldLine, ahead: Floats, leg: Floats) -> Floats:
    """``(2, stations, 3)``: the membrane stress at the toe, and the bending stress carried on to the foot."""
    places, weights = np.polynomial.legendre.leggauss(6)
    points = path_points(line, ahead.repeat(6, axis=1), np.tile(_depths(toe, (1 - places) / 2), 2))
    stress = path_stress(toe.body.averaged(frame), line, points, averaged=True, play=np.inf)
    stress = stress[..., [0, 1, 3]].reshape(-1, 2, 6, 3)
    near, far = np.einsum("mg,nsgc->smnc", np.array([weights / 2, 1.5 * weights * places]), stress)
    span = np.maximum(ahead[:, 1] - ahead[:, 0], line.thickness / 4)
    return near + (near - far) * ((ahead[:, 0] + np.array([0 * leg, leg])) / span)[..., None]


def _warn_of_the_rest(solids: Solids, toes: Sequence[NamedToe], parts: Sequence[Points]) -> None:
    """Roots that the model shows, and toes whose table asks for a throat, with no such check beside them."""
    roots = Points.joined(parts) if parts else None
    tree = KDTree(roots.position if roots else np.zeros((0, 3)))

    def missed(points: Floats) -> np.ndarray:
        distance, row = tree.query(points)
        return distance > ((2 * roots.thickness + roots.length + 10)[row] if roots else 0)

    for one in toes:
        if one.table.throat and missed(one.toe.line.points).mean() > 0.5:
            text = (
                "throat is given, but no plate is seen to end on this weld. Choose the plate whose whole "
                "force it carries with plate or toes, or give this toe a table without throat."
            )
            solids.warnings.append(CodedWarning("throat-not-checked", text, doubt=math.inf, place=one.name))
    for edges in solids.welds.roots if solids.finds else ():
        points = solids.hull.frames(edges[:, 0])[0]
        name, table = solids.name_found("root", solids.cells_of(edges[:, 0]))
        if table.skip:
            continue
        if (far := missed(points)).any():
            text = (
                f"a gap ends at {place(points[far][0])}, as at the root of a weld, but no plate stands "
                "on it. Model a keyhole of 1 mm, give plate and throat for its plate, or exclude it."
            )
            solids.warnings.append(CodedWarning("root-not-checked", text, doubt=math.inf, place=name))
        elif table.concept == "notch":
            text = (
                "this root is sharp, so it has a throat check but no notch stress. Model a keyhole of 1 mm, "
                "add a [[submodel]] and exclude it, or exclude it if the throat check will do."
            )
            solids.warnings.append(CodedWarning("root-without-notch", text, doubt=math.inf, place=name))
