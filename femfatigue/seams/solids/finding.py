"""Finding every toe of a solid model: which hollow edges are toes, and which surface at each is a plate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from femfatigue.fe.elements import Floats, Ints
from femfatigue.seams.shells.surface import components
from femfatigue.seams.solids.body import Body
from femfatigue.seams.solids.creases import CREASE, NO_FLANK, PARALLEL, ROOT_GAP, Survey, rims, with_ties
from femfatigue.seams.solids.hull import Hull, dot, own

_CORNER = float(np.cos(np.radians(25)))  # between the normals of faces that count as one surface
_FACET, _CLOSED = (
    32.0,
    170.0,
)  # degrees: the most between the facets of a curve, and the least at a slit's tip
_SAMPLES = 7
_SURE = 10  # how much more a surface looks like a plate if it has a parallel back


@dataclass(frozen=True, eq=False)
class FoundWelds:
    """What the surface shows of a model's welds. Each array holds pairs of the hull's sides."""

    toes: list[Ints]
    """In order along each toe, with the plate's side first."""
    roots: list[Ints]
    """The stretches where a gap between two parts ends."""
    facets: Ints
    """Hollow edges that only stand for a smooth curve."""


def find_welds(body: Body, hull: Hull) -> FoundWelds:
    edges = with_ties(body, hull)
    kinks = hull.kinks(edges)
    hollow = edges[(kinks > CREASE) | (np.abs(kinks) > _CLOSED)]
    toes, roots, facets = _sorted_out(body, hull, hollow) if len(hollow) else (hollow, [], hollow)
    toes = np.concatenate([toes, *(_flush(body, hull, edges, hand) for hand in (0, 1))])
    following = _following(hull, toes[:, 0])
    found = [toes[_in_order(rows, following)] for rows in _groups(following)]
    places = [hull.mesh.points[hull.ends[own(toe[:, 0])]].reshape(-1, 3) for toe in found]
    keys = [tuple((points.min(axis=0) + points.max(axis=0)).round()) for points in places]
    return FoundWelds([found[row] for row in sorted(range(len(found)), key=keys.__getitem__)], roots, facets)


def _sorted_out(body: Body, hull: Hull, edges: Ints) -> tuple[Ints, list[Ints], Ints]:
    """The toes, the roots and the facets. Each stretch between two corners is judged as a whole."""
    hands, count = np.concatenate([edges, edges[:, ::-1]]), len(edges)
    twin, following = np.roll(np.arange(2 * count), count), _following(hull, hands[:, 0])
    following[(following >= 0) & (following[twin[following]] != twin)] = -1
    groups = _groups(following)
    stretch = np.empty(2 * count, dtype=int)
    stretch[np.concatenate(groups)] = np.repeat(np.arange(len(groups)), [len(rows) for rows in groups])
    other = stretch[twin[[rows[0] for rows in groups]]]
    some = np.array([rows[np.linspace(0, len(rows) - 1, _SAMPLES).round().astype(int)] for rows in groups])
    tried, index = np.unique(some, return_inverse=True)
    survey = Survey.of(body, hull, hands[tried, 0])

    def usual(values: np.ndarray) -> Floats:
        return np.median(values[index.reshape(some.shape)].astype(float), axis=1)

    covered, run, depth, parallel, width, over = map(usual, vars(survey).values())
    kink = usual(np.abs(hull.kinks(hands[tried])))
    root = (covered + covered[other] > 0) | (kink > _CLOSED)
    score = np.minimum(run, 100) / np.minimum(np.minimum(depth, width), 1000) * np.where(parallel, _SURE, 1)
    face = (parallel > 0) & (run >= np.where(kink > NO_FLANK, 0.3, 1) * depth)
    edge = (depth > 1.5 * width) & (run >= np.maximum(15, 1.5 * width))

    def alike(values: Floats, ratio: float) -> np.ndarray:
        return np.maximum(values, values[other]) < ratio * np.minimum(values, values[other])

    bend = (parallel * parallel[other] > 0) & alike(depth, 1.03)
    rounding = alike(run, 2.1) & (parallel + parallel[other] == 0)
    bore = alike(over, 1.3) & (alike(depth, 1.1) | (alike(run, 4.1) & ~face & ~face[other]))
    facet = ~root & (((kink < _FACET) & (bend | rounding)) | ((kink < 2 * _FACET) & bore))
    plate = ~root & ~facet & ((score >= score[other]) | face | edge)
    roots = [hands[groups[row]] for row in np.flatnonzero(root & (np.arange(len(other)) <= other))]
    return hands[plate[stretch]], _merged(hull, roots), edges[facet[stretch[:count]]]


def _merged(hull: Hull, roots: list[Ints]) -> list[Ints]:
    """The end of a gap has two corners, and a root may turn corners too; those that touch are one."""
    if not roots:
        return roots
    edges, owner = np.concatenate(roots), np.repeat(np.arange(len(roots)), [len(root) for root in roots])
    ends = hull.mesh.points[hull.ends[own(edges[:, 0])]].reshape(-1, 3)
    label = components(
        len(roots), *owner[KDTree(ends).query_pairs(1.01 * ROOT_GAP, output_type="ndarray").T // 2]
    )
    return [edges[label[owner] == number] for number in np.unique(label)]


def _flush(body: Body, hull: Hull, edges: Ints, hand: int) -> Ints:
    """Where tied plates run on in one plane, as at a butt weld, each has a toe on its rim."""
    rows = rims(body, hull, hand)
    found = hull.edges[rows[edges[rows, 1] >= 0]][:, [1 - hand, hand]]
    survey = Survey.of(body, hull, found[:, 0])
    face = survey.parallel & (survey.run >= survey.depth) & (1.5 * survey.width >= survey.depth)
    points, inward, normal = hull.frames(found[:, 0])
    beyond = hull.cast(points - 1.5 * inward + 0.5 * normal, -normal, 1.0)
    return found[face & ~survey.covered & (dot(beyond.normal, normal) > PARALLEL)]


def _following(hull: Hull, sides: Ints) -> Ints:
    """The row of the side that goes on from each on the same smooth surface; -1 if none does."""
    (first, last), found = hull.ends[own(sides)].T, np.full(len(sides), -1)
    before, after = hull.frames(sides, 0.98)[2], hull.frames(sides, 0.02)[2]
    order = np.argsort(first)
    start, end = (np.searchsorted(first[order], last, side) for side in ("left", "right"))
    for step in range((end - start).max(initial=0)):
        rows = order[np.minimum(start + step, len(sides) - 1)]
        goes_on = (start + step < end) & (last[rows] != first) & (dot(before, after[rows]) > _CORNER)
        found[goes_on] = rows[goes_on]
    return found


def _groups(following: Ints) -> list[Ints]:
    linked = np.flatnonzero(following >= 0)
    labels = components(len(following), linked, following[linked])
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def _in_order(rows: Ints, following: Ints) -> list[int]:
    ordered: dict[int, None] = {}
    for row in (*np.setdiff1d(rows, following[rows]).tolist(), *rows.tolist()):
        while row >= 0 and row not in ordered:
            ordered[row], row = None, int(following[row])
    return list(ordered)
