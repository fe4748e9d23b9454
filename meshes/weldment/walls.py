"""The shape of a plate or a tube. ``u`` and ``v`` lie in the wall, and ``w`` runs from its middle surface."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.fe.boundary import Resultant
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import unit
from femfatigue.meshes.spacing import divide, gauss_stations, growing

from .outlines import NEAR, Edge, cross, encloses, polygon


@dataclass(frozen=True, eq=False)
class Face:
    """A face of a part: the ``distance`` of points from it, and points that stand for ``areas`` of it."""

    name: str
    distance: Callable[[Floats], Floats]
    points: Floats
    areas: Floats

    def traction(self, force: ArrayLike, moment: ArrayLike) -> Resultant:
        """The moment acts about the centroid."""
        return Resultant(np.asarray(force), np.asarray(moment), self.points, self.areas)


def with_middles(lines: Floats) -> Floats:
    """Mesh lines, and the places half way between them."""
    return np.interp(np.arange(2 * len(lines) - 1) / 2, np.arange(len(lines)), lines)


def frame(axis: Floats, *hints: Floats) -> Floats:
    """Right-handed rows, of which the last is ``axis`` and the first leans to the first hint that is not."""
    axis = unit(axis)
    first = next(
        unit(way)
        for hint in (*hints, *np.eye(3))
        if np.linalg.norm(way := hint - (hint @ axis) * axis) > 1e-3
    )
    return np.array([first, np.cross(axis, first), axis])


def _outside(first: Floats, second: Floats) -> Floats:
    return np.hypot(np.maximum(first, 0), np.maximum(second, 0))


def _whole_arcs(loop: list[Edge]) -> list[Edge]:
    """With one edge for arcs that run on along one circle, as those of two corners may."""
    found: list[Edge] = []

    def joined(first: Edge, second: Edge) -> Edge | None:
        if first.centre is None or second.centre is None or math.dist(first.centre, second.centre) > NEAR:
            return None
        return Edge(first.start, second.end, first.centre, first.angle + second.angle)

    for edge in loop:
        both = joined(found[-1], edge) if found else None
        found = [*found[:-1], both] if both else [*found, edge]
    both = joined(found[-1], found[0]) if found[1:] else None
    return [both, *found[1:-1]] if both else found


@dataclass(frozen=True, eq=False)
class Flat:
    """A plate. The first of its ``loops`` is the outline, and the others are holes."""

    name: str
    origin: Floats
    axes: Floats
    thickness: float
    loops: tuple[list[Edge], ...]

    def local(self, points: Floats) -> Floats:
        return (points - self.origin) @ self.axes.T

    def at(self, uv: Floats, w: ArrayLike) -> Floats:
        return self.origin + uv @ self.axes[:2] + np.asarray(w)[..., None] * self.axes[2]

    def normal(self, points: Floats) -> Floats:
        return np.broadcast_to(self.axes[2], points.shape)

    def curvature(self, across: Floats) -> Floats:
        return np.zeros(len(across))

    def way_to(self, origins: Floats, directions: Floats, w: ArrayLike) -> Floats:
        """How many times their ``directions`` lines run until they reach ``w``."""
        return (np.asarray(w) - self.local(origins)[..., 2]) / (directions @ self.axes[2])

    def margin(self, uv: Floats, without: tuple[Edge, ...] = ()) -> Floats:
        """How far points lie within the outline, or from all its edges but some; negative outside."""
        edges = [edge for loop in self.loops for edge in loop if edge not in without]
        distance = np.min([edge.distance(uv) for edge in edges], axis=0)
        inside = sum(encloses(polygon(loop), uv) for loop in self.loops) == 1
        on_rim = np.any([edge.distance(uv) < 0.06 for edge in without], axis=0)
        return np.where(inside | on_rim, distance, -distance)

    def depth(self, points: Floats) -> Floats:
        """How far points lie within the material; negative outside."""
        local = self.local(points)
        return np.minimum(self.margin(local[:, :2]), self.thickness / 2 - np.abs(local[:, 2]))

    @cached_property
    def corners(self) -> Floats:
        """Points that mark where the outline changes."""
        return self.at(
            np.vstack([e.at(np.linspace(0, 1, 5 if e.angle else 1)) for o in self.loops for e in o]), 0
        )

    @cached_property
    def skeleton(self) -> Floats:
        """Points on and within it, close enough together to show where it meets another part."""
        low, high = (extreme(polygon(self.loops[0]), axis=0) for extreme in (np.min, np.max))
        grid = np.stack(np.meshgrid(*np.linspace(low, high, 31).T), axis=-1).reshape(-1, 2)
        uv = np.vstack([*(e.every(2.0) for loop in self.loops for e in loop), grid[self.margin(grid) > 0]])
        return self.at(uv, self.thickness * np.array([[-0.5], [0], [0.5]])).reshape(-1, 3)

    def faces(self) -> Iterator[Face]:
        half = self.thickness / 2
        starts = [polygon(loop) for loop in self.loops]
        start, end = np.vstack(starts), np.vstack([np.roll(one, -1, axis=0) for one in starts])
        middles = np.vstack([start, end, start + end]) / 2  # of the sides of triangles from the origin
        for w in (-half, half):
            areas = np.tile(cross(start, end) / 6, 3)
            yield Face("face", partial(self._from_face, w), self.at(middles, w), areas)
        for edge in (edge for loop in self.loops for edge in _whole_arcs(loop)):
            uv = edge.at(gauss_stations(np.linspace(0, 1, 17)))
            points = self.at(uv, gauss_stations([-half, half])[:, None]).reshape(-1, 3)
            areas = np.full(len(points), edge.length * self.thickness / len(points))
            yield Face("rim", partial(self._from_rim, edge), points, areas)

    def _from_face(self, w: float, points: Floats) -> Floats:
        local = self.local(points)
        return _outside(-self.margin(local[:, :2]), np.abs(local[:, 2] - w))

    def _from_rim(self, edge: Edge, points: Floats) -> Floats:
        local = self.local(points)
        return _outside(edge.distance(local[:, :2]), np.abs(local[:, 2]) - self.thickness / 2)


@dataclass(frozen=True, eq=False)
class Pipe:
    """A tube. Its outside is a rectangle of half sides ``flats``, grown by ``radius``; 0 make it round.

    ``u`` runs along it, and ``v`` round its outside.
    """

    name: str
    origin: Floats
    axes: Floats
    thickness: float
    length: float
    radius: float
    flats: tuple[float, float] = (0.0, 0.0)
    beyond: tuple[float, float] = (0.0, 0.0)
    """How far its wall goes on past each end of its axis, to meet the part that it stands on."""

    @property
    def round(self) -> bool:
        return not any(self.flats)

    @cached_property
    def _knots(self) -> tuple[Floats, Floats, Floats]:
        """``v`` at the ends of flats and arcs, with the arc's centre and the normal's angle there."""
        (x, y), arc = self.flats, self.radius * math.pi / 2
        v = np.cumsum([0, arc, 2 * x, arc, 2 * y, arc, 2 * x, arc, 2 * y])
        centres = np.array([x + 1j * y, -x + 1j * y, -x - 1j * y, x - 1j * y, x + 1j * y]).repeat(2)[:-1]
        return v, centres, np.pi / 2 * np.array([0, 1, 1, 2, 2, 3, 3, 4, 4])

    @property
    def girth(self) -> float:
        return float(self._knots[0][-1])

    def stations(self, density: float) -> Floats:
        """``v`` of the corner and middle nodes, once round."""
        if self.round:
            return np.linspace(0, self.girth, 8 * round(5 * density) + 1)
        v, count = self._knots[0], max(round(3 * density), 2)
        size = growing(v, 0.8 * self.radius / density, 0.6 / density)
        parts = [
            divide(v[k], v[k + 1], size) if k % 2 else np.linspace(v[k], v[k + 1], count + 1)
            for k in range(8)
        ]
        return with_middles(np.concatenate([[0], *(part[1:] for part in parts)]))

    def local(self, points: Floats) -> Floats:
        """``v`` holds for a round tube only."""
        x, y, u = np.moveaxis((points - self.origin) @ self.axes.T, -1, 0)
        beyond = np.abs(x) - self.flats[0], np.abs(y) - self.flats[1]
        w = _outside(*beyond) + np.minimum(np.maximum(*beyond), 0) - self.radius + self.thickness / 2
        return np.stack([u, np.arctan2(y, x) * self.radius, w], axis=-1)

    def at(self, uv: Floats, w: ArrayLike) -> Floats:
        knots, centres, angles = self._knots
        v, radius = uv[..., 1] % self.girth, self.radius - self.thickness / 2 + np.asarray(w)
        plan = np.interp(v, knots, centres) + radius * np.exp(1j * np.interp(v, knots, angles))
        return (
            self.origin + np.stack(np.broadcast_arrays(plan.real, plan.imag, uv[..., 0]), axis=-1) @ self.axes
        )

    def normal(self, points: Floats) -> Floats:
        plan = (points - self.origin) @ self.axes[:2].T
        return unit((plan - np.clip(plan, np.negative(self.flats), self.flats)) @ self.axes[:2])

    def curvature(self, across: Floats) -> Floats:
        """Of the outside, along unit vectors that touch it."""
        return (1 - (across @ self.axes[2]) ** 2) / self.radius * self.round

    def way_to(self, origins: Floats, directions: Floats, w: ArrayLike) -> Floats:
        """How many times their ``directions`` lines run until they leave a round tube's ``w``, or NaN."""
        start, way = (origins - self.origin) @ self.axes[:2].T, directions @ self.axes[:2].T
        a, b = (way * way).sum(axis=-1), (start * way).sum(axis=-1)
        square = b * b - a * (
            (start * start).sum(axis=-1) - (self.radius - self.thickness / 2 + np.asarray(w)) ** 2
        )
        return (np.sqrt(np.where(square > 0, square, np.nan)) - b) / a

    def margin(self, uv: Floats, without: tuple[Edge, ...] = ()) -> Floats:
        return np.minimum(uv[:, 0] + self.beyond[0], self.length + self.beyond[1] - uv[:, 0])

    def depth(self, points: Floats) -> Floats:
        local = self.local(points)
        return np.minimum(self.margin(local), self.thickness / 2 - np.abs(local[:, 2]))

    @cached_property
    def corners(self) -> Floats:
        return self.at(self._grid(np.array([0, self.length]), 8), self.thickness / 2)

    @cached_property
    def skeleton(self) -> Floats:
        uv = self._grid(np.linspace(0, self.length, min(math.ceil(self.length / 3), 1000) + 1), 48)
        return self.at(uv, self.thickness * np.array([[-0.5], [0], [0.5]])).reshape(-1, 3)

    def _grid(self, u: Floats, count: int) -> Floats:
        v = np.linspace(0, self.girth, count, endpoint=False)
        return np.stack(np.meshgrid(u, v), axis=-1).reshape(-1, 2)

    def faces(self) -> Iterator[Face]:
        half, v = self.thickness / 2, gauss_stations(self.stations(2)[::2])
        steps = np.diff(self.stations(2)[::2]).repeat(2) / 2
        bent = np.searchsorted(self._knots[0], v) % 2 == 1

        def face(name: str, u: Floats, w: Floats, width: float) -> Face:
            us, vs, ws = np.meshgrid(gauss_stations(u), v, gauss_stations(w))
            areas = steps[:, None, None] * (1 + bent[:, None, None] * (ws - half) / self.radius) * width / 4

            def distance(points: Floats) -> Floats:
                along, _, deep = self.local(points).T
                return np.hypot(along - np.clip(along, *u), deep - np.clip(deep, *w))

            return Face(
                name, distance, self.at(np.stack([us, vs], axis=-1), ws).reshape(-1, 3), areas.ravel()
            )

        for u in (0, self.length):
            yield face("end", np.array([u, u]), np.array([-half, half]), self.thickness)
        for name, w in (("outside", half), ("inside", -half)):
            yield face(name, np.array([0, self.length]), np.array([w, w]), self.length)


Wall = Flat | Pipe


def volume_of(wall: Wall) -> float:
    face = abs(float(next(wall.faces()).areas.sum()))  # a tube's end, or a plate's side
    return face * (wall.length if isinstance(wall, Pipe) else wall.thickness)


def unrolled(wall: Wall, points: Floats, centre: float) -> Floats:
    """``u, v`` of points; on a tube, ``v`` is that nearest to ``centre``."""
    uv = wall.local(points)[:, :2]
    if isinstance(wall, Pipe):
        uv[:, 1] = (uv[:, 1] - centre + wall.girth / 2) % wall.girth + centre - wall.girth / 2
    return uv
