"""Where one part stands on another: a row of stations, and the standing part's lines through them.

``a`` is the distance outwards from the standing part's face, in its cross-section.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place, unit
from femfatigue.meshes.spacing import Size, divide, growing
from femfatigue.meshes.weldment.outlines import NEAR, Edge
from femfatigue.meshes.weldment.walls import Flat, Pipe, Wall, with_middles

_AT_EDGE = 1.8
"""The first cell's length at a flush end, in mm: a root's stress peaks about two radii from a free edge."""

_GIRDLE = 1.25
"""Along a plate's side, stations fan out within this many thicknesses of a corner."""


def layers(density: float, wrapped: bool = False) -> int:
    """The number of cells through a wall; more where a weld runs round its edge."""
    return 2 * max(round(2 * density), 2) if wrapped else 2 * max(round(density), 1)


@dataclass(frozen=True, eq=False)
class TubeFoot:
    """A tube's end at ``u``; ``up`` leads away from it along the tube."""

    wall: Pipe
    u: float
    up: Floats
    v: Floats
    closed = True
    flush: tuple[Edge, ...] = ()

    @property
    def chains(self) -> list[slice]:
        return [slice(0, len(self.v))]

    def lines(self, a: Floats) -> tuple[Floats, Floats]:
        """Origins and directions ``(stations, k, 3)`` of the lines at ``a``, ``(stations or 1, k)``."""
        uv = np.column_stack([np.full_like(self.v, self.u), self.v])[:, None]
        origins = self.wall.at(uv, self.wall.thickness / 2 + a)
        return origins, np.broadcast_to(self.up, origins.shape)

    def level_lines(self) -> tuple[Floats, Floats]:
        """The lines whose height sets that of the whole wall's top, at each station."""
        return self.lines(np.zeros((1, 1)))


@dataclass(frozen=True, eq=False)
class PlateFoot:
    """A plate's edge. ``axes`` run along it, through the plate, and up; ``lean`` is dx / dz at both ends.

    Its stations run along both sides, and round both ends unless these are ``flush`` with edges of the base.
    """

    wall: Flat
    middle: Floats
    axes: Floats
    half: float
    lean: tuple[float, float]
    flush: tuple[Edge, ...]
    x: Floats
    y: Floats

    @property
    def closed(self) -> bool:
        return not self.flush

    @cached_property
    def sides(self) -> list[slice]:
        """The stations of each side and end in turn, anticlockwise; if it is flush, of the sides."""
        n, m = len(self.x), len(self.y)
        if self.flush:
            return [slice(0, n), slice(n, 2 * n)]
        starts = np.cumsum([0, n - 1, m - 1, n - 1, m - 1])
        return [slice(starts[k], starts[k + 1] + 1) for k in range(4)]

    @property
    def chains(self) -> list[slice]:
        return self.sides if self.flush else [slice(0, self.sides[-1].stop)]

    @property
    def zone(self) -> float:
        return min(_GIRDLE * self.wall.thickness, self.half)

    def _plan(self, a: Floats) -> np.ndarray:
        """``x + i y``: the curve at the distance ``a``, round outside the corners and mitred inside them."""
        t, a = self.wall.thickness / 2, np.broadcast_to(a, (self.sides[-1].stop, a.shape[1]))
        plan = np.zeros(a.shape, dtype=complex)
        side, end = (self.x, self.half, t, self.zone), (self.y, t, self.half, t)
        ways = [(1, side), (-1, side)] if self.flush else [(1, side), (1j, end), (-1, side), (-1j, end)]
        for rows, (way, (places, half, out, zone)) in zip(self.sides, ways, strict=True):
            s, d = (places if way in (1, 1j) else -places[::-1])[:, None], a[rows]
            along = np.abs(s) + np.clip(1 - (half - np.abs(s)) / zone, 0, 1) * self.closed * np.where(
                d > 0, d * np.pi / 4, d
            )
            turn = np.maximum(along - half, 0) / np.maximum(d, 1e-9)
            along = np.minimum(along, half) + d * np.sin(turn)
            plan[rows] = way * (np.sign(s) * along - 1j * (out + d * np.cos(turn)))
        return plan

    def _lines(self, plan: np.ndarray) -> tuple[Floats, Floats]:
        origins = self.middle + np.stack([plan.real, plan.imag], axis=-1) @ self.axes[:2]
        lean = np.interp(plan.real, [-self.half, self.half], self.lean)
        return origins, self.axes[2] + lean[..., None] * self.axes[0]

    def lines(self, a: Floats) -> tuple[Floats, Floats]:
        return self._lines(self._plan(a))

    def level_lines(self) -> tuple[Floats, Floats]:
        return self._lines(self._plan(np.zeros((1, 1))).real)


Foot = TubeFoot | PlateFoot


def find_feet(wall: Wall, base: Wall, marks: Floats, density: float) -> tuple[int, list[Foot]]:
    """The side of the base that a part stands on, and its feet there; a ``ValueError`` says why it has none.

    Stations are closer together near ``marks``, where the stress may change along the weld.
    """
    if isinstance(base, Pipe) and not base.round:
        raise ValueError(f"{base.name!r} is a rectangular tube, on which a weld needs tetrahedra")
    if isinstance(wall, Pipe):
        points = wall.origin + np.outer([0, wall.length], wall.axes[2])
    else:
        points = wall.at(np.array([edge.start for edge in wall.loops[0]]), 0)
    w = base.local(points)[:, 2]
    side = 1 if isinstance(base, Pipe) or w[np.abs(w).argmax()] > 0 else -1
    height = side * w - base.thickness / 2
    _check_standing(wall, base, points, height)
    if isinstance(wall, Pipe):
        far = height[1] < height[0]
        return side, [
            TubeFoot(wall, wall.length * far, wall.axes[2] * (-1) ** int(far), wall.stations(density))
        ]
    feet = list(_plate_feet(wall, base, side, height, marks, density))
    if 2 * len(feet) != (height <= NEAR).sum() or not feet:
        raise ValueError(
            f"a corner of {wall.name!r} reaches {base.name!r} with no straight edge on it, near "
            f"{place(points[height.argmin()])}; put both ends of an edge on or into that part"
        )
    return side, list(feet)


def _check_standing(wall: Wall, base: Wall, points: Floats, height: Floats) -> None:
    both, lowest = f"{wall.name!r} and {base.name!r}", place(points[height.argmin()])
    if isinstance(wall, Flat) and isinstance(base, Flat) and abs(wall.axes[2] @ base.axes[2]) > 0.99:
        raise ValueError(f"{both} are parallel, and lap and butt joints need tetrahedra")
    if height.min() > NEAR and (base.depth(wall.skeleton) < NEAR).all():
        gap = -base.depth(wall.skeleton).max()
        if gap > NEAR:
            raise ValueError(f"{both} do not touch: the first ends at {lowest}, {gap:.3g} mm or more away")
    if (
        height.max() <= NEAR
        or height.min() > NEAR
        or (isinstance(base, Flat) and height.min() < -base.thickness - NEAR)
    ):
        raise ValueError(
            f"{wall.name!r} does not stand on {base.name!r}, with an end on or in it, near {lowest}; name "
            "first the part that stands, and give one that runs through as two parts"
        )


def _plate_feet(
    wall: Flat, base: Wall, side: int, height: Floats, marks: Floats, density: float
) -> Iterator[PlateFoot]:
    edges, t = wall.loops[0], wall.thickness
    for index, edge in enumerate(edges):
        after = (index + 1) % len(edges)
        if edge.centre is not None or max(height[index], height[after]) > NEAR:
            continue
        ends = wall.at(np.array([edge.start, edge.end]), 0)
        along, before, beyond = unit(ends[1] - ends[0]), edges[index - 1], edges[after]
        up = np.cross(wall.axes[2], along)
        rises = np.array([before.start - before.end, beyond.end - beyond.start]) @ wall.axes[:2]
        if before.angle or beyond.angle or (unit(rises) @ up).min() < 0.49 or edge.length < 2 * t:
            raise ValueError(
                f"the foot of {wall.name!r} at {place(ends.mean(axis=0))} must be two "
                "thicknesses long, and the "
                "outline must rise from both its ends in straight lines, at 30° or more"
            )
        axes, half = np.array([along, np.cross(up, along), up]), edge.length / 2
        lean = rises @ along / (rises @ up)
        flush = _flush(wall, base, side, ends, axes, lean)
        near = (marks - ends.mean(axis=0)) @ axes.T
        size = growing(
            [-half, half, *near[:, 0]],
            np.array(
                [*[_AT_EDGE if flush else t / 4] * 2, *np.maximum(0.7 * np.hypot(*near[:, 1:].T), 1.5 * t)]
            )
            / density,
            0.6 / density,
            min(12 * max(t, base.thickness), _longest(base, along)) / density,
        )
        x = _lines_along(half, 0 if flush else min(_GIRDLE * t, half), size)
        y = np.linspace(-t / 2, t / 2, 2 * layers(density, not flush) + 1)
        yield PlateFoot(wall, ends.mean(axis=0), axes, half, tuple(lean), flush, with_middles(x), y)


def _longest(base: Wall, along: Floats) -> float:
    """The longest cell that follows the base's curve."""
    return base.radius / 3 if isinstance(base, Pipe) and abs(base.axes[2] @ along) < 0.999 else math.inf


def _lines_along(half: float, zone: float, size: Size) -> Floats:
    stops = np.unique([-half, zone - half, half - zone, half] if half - zone > zone / 4 else [-half, 0, half])
    parts = [divide(start, end, size)[1:] for start, end in itertools.pairwise(stops)]
    return np.concatenate([stops[:1], *parts])


def _flush(wall: Flat, base: Wall, side: int, ends: Floats, axes: Floats, lean: Floats) -> tuple[Edge, ...]:
    """The base's two edges in which the foot's ends lie, if they do."""
    if isinstance(base, Pipe):
        return ()
    corners = ends[:, None] + np.outer([-0.5, 0.5], wall.thickness * axes[1])
    way = base.way_to(corners, axes[2], side * base.thickness / 2)
    uv = base.local(corners + way[..., None] * axes[2])[..., :2]
    found = tuple(e for end in uv for e in base.loops[0] if not e.angle and e.distance(end).max() < NEAR)
    if found and (len(found) != 2 or np.abs(lean).max() > 1e-4):
        raise ValueError(
            f"{wall.name!r} ends flush with an edge of {base.name!r}, near "
            f"{place(ends[0])} or {place(ends[1])}; "
            "both its ends must do so and rise square, or both must leave room for the weld to run round them"
        )
    return found
