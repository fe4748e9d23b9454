"""The hollow edges of a solid model, on fused and tied parts, and what the surfaces beside them are like."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.seams.solids.body import Body
from femfatigue.seams.solids.hull import Hull, dot

CREASE, NO_FLANK = 10.0, 80.0
"""By how many degrees a surface turns at the flattest toe, and where no weld is modelled."""
PARALLEL = float(np.cos(np.radians(10)))
GAP = 1.0
"""The most that lies between tied parts, in mm."""
ROOT_GAP = 3.0
"""The widest slit that counts as the unfused root of a weld."""

_RUNS = 2.0 ** np.arange(-1, 9.5, 0.5)  # mm
_AHEAD, _UNDER = 0.3, 0.2  # mm from an edge, and under a face


def with_ties(body: Body, hull: Hull) -> Ints:
    """The hull's edges. On the rim of a tied face, the second side is the other part's surface beyond it."""
    edges = hull.edges.copy()
    for hand in (0, 1):
        rows = rims(body, hull, hand)
        points, inward, normal = hull.frames(hull.edges[rows, hand])
        rows = rows[np.isfinite(facing(hull, points - _AHEAD * inward, normal, GAP))]
        edges[rows] = np.column_stack([hull.edges[rows, 1 - hand], ~hull.edges[rows, hand]])
    return edges


def rims(body: Body, hull: Hull, hand: int) -> Ints:
    """The outer edges whose face on that hand is tied to another part."""
    rows = np.flatnonzero(body.tied[hull.ends[hull.edges[:, 0]]].all(axis=1))
    rows = rows[hull.kinks(hull.edges[rows]) < -CREASE]
    points, inward, normal = hull.frames(hull.edges[rows, hand])
    hits = hull.cast(points + _AHEAD * inward - _UNDER * normal, normal, GAP + _UNDER, entering=True)
    return rows[(dot(hits.normal, normal) < -PARALLEL) & body.tied[hits.nodes].any(axis=1)]


def facing(hull: Hull, points: Floats, normal: Floats, reach: float) -> Floats:
    """The gap to a surface that faces these points squarely; infinite if there is none within ``reach``."""
    hits = hull.cast(points - _UNDER * normal, normal, reach + _UNDER, entering=True)
    return np.where(dot(hits.normal, normal) < -PARALLEL, hits.distance - _UNDER, np.inf)


def is_covered(hull: Hull, points: Floats, inward: Floats, normal: Floats) -> np.ndarray:
    """Whether the surface beside an edge lies against another, or in a slit."""
    return np.isfinite(facing(hull, points + _AHEAD * inward, normal, ROOT_GAP))


def straight_run(hull: Hull, points: Floats, inward: Floats, normal: Floats) -> Floats:
    """How far the surface stays within a narrow wedge around its tangent."""
    origins = points[:, None] + _RUNS[:, None] * (inward + 0.1 * normal)[:, None]
    on = hull.cast(origins, -normal[:, None], 0.2 * _RUNS).entering
    return (np.logical_and.accumulate(on, axis=1) * _RUNS).max(axis=1, initial=0.25)


@dataclass(frozen=True, eq=False)
class Survey:
    """The surface beside some edges, in mm."""

    covered: np.ndarray
    run: Floats
    depth: Floats
    """To the back of the part."""
    parallel: np.ndarray
    """Whether that back is parallel to the surface, as a plate's is."""
    width: Floats
    """Of the part, along the edge."""
    over: Floats
    """To the nearest surface straight above, as across a hole."""

    @classmethod
    def of(cls, body: Body, hull: Hull, sides: Ints) -> Survey:
        points, inward, normal = hull.frames(sides)
        run = straight_run(hull, points, inward, normal)
        ahead = np.minimum(run, 40)[:, None, None] * np.array([[0.05], [0.4], [0.8]])
        under, down = 0.05 + 0.1 * ahead, -normal[:, None]  # enough for a surface that curves away
        starts = points[:, None] + ahead * inward[:, None] + under * down
        below = hull.cast(starts, down, entering=False)
        depths, parallel = below.distance + under[..., 0], dot(below.normal, down) > PARALLEL
        if (tied := body.tied[below.nodes].all(axis=2) & ~parallel & np.isfinite(depths)).any():
            ways = np.broadcast_to(down, starts.shape)[tied]  # a tied bead is as deep as a fused one
            beyond = hull.cast(
                starts[tied] + (below.distance[tied, None] + _UNDER) * ways, ways, entering=False
            )
            depths[tied] += np.where(np.isfinite(beyond.distance), beyond.distance, 0)
        depth = np.where(parallel.any(axis=1), np.where(parallel, depths, np.inf).min(axis=1), depths[:, 1])
        middle = points + ahead[:, 2] * inward - np.minimum(depth / 2, 5)[:, None] * normal
        along = np.cross(normal, inward)
        width = np.add(*(hull.cast(middle, way * along, entering=False).distance for way in (1, -1)))
        over = hull.cast(points + _AHEAD * inward + _UNDER * normal, normal).distance
        return cls(
            is_covered(hull, points, inward, normal), run, depth, parallel.sum(axis=1) > 0, width, over
        )
