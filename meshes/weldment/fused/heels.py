"""The edges of the face where two parts touch, along which a weld can run."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import unit

from .skin import AIR, SIDES, Skin, dot

SMOOTH = 0.995
"""The cosine between two directions that count as one."""

_SNAP = 0.3
"""A weld that ends this near to the end of an edge, in mm, ends there."""


class Stations(NamedTuple):
    """Points of a heel. ``through`` leads from the first part into the second."""

    points: Floats
    along: Floats
    through: Floats
    normals: Floats
    """``(2, n, 3)``: of both parts' free faces."""

    @property
    def inwards(self) -> Floats:
        """Into the gap between the parts."""
        return unit(np.cross(self.through, self.along))

    @property
    def away(self) -> Floats:
        """``(2, n, 3)``: along both parts' free faces."""
        return unit(np.cross(self.normals, self.along)) * np.array([-1, 1])[:, None, None]

    @property
    def angle(self) -> Floats:
        """That the free faces enclose."""
        return np.arctan2(dot(self.away[1], self.normals[0]), dot(*self.away)) % (2 * np.pi)


@dataclass(frozen=True, eq=False)
class Heel:
    """A smooth edge between the same faces, from the distance ``start`` along it to ``end``."""

    curve: Callable[..., Floats]
    start: float
    end: float
    faces: tuple[int, int]

    @property
    def length(self) -> float:
        return self.end - self.start

    def at(self, distances: Floats) -> Stations:
        points, along, through, *normals = self.curve(self.start + np.asarray(distances)).swapaxes(0, 1)
        along = unit(along)
        square = [unit(way - dot(way, along)[:, None] * along) for way in (through, *normals)]
        return Stations(points, along, square[0], np.array(square[1:]))

    @cached_property
    def ends(self) -> Stations:
        return self.at(np.array([0, self.length]))

    @cached_property
    def inner(self) -> Stations:
        return self.at(self.length * np.linspace(0.05, 0.95, 15))

    def where(self, margin: Callable[[Stations], Floats]) -> Iterator[Heel]:
        """The stretches on which ``margin``, in mm, is positive."""
        s = np.linspace(0, self.length, 401)
        values = margin(self.at(s))
        if values.max() < _SNAP:
            return
        k = np.flatnonzero(np.diff(values > 0))
        cuts = s[k] + (s[1] - s[0]) * values[k] / (values[k] - values[k + 1])
        bounds = np.concatenate([s[:1][values[:1] > 0], cuts, s[-1:][values[-1:] > 0]])
        bounds = np.where(bounds < _SNAP, 0, np.where(bounds > self.length - _SNAP, self.length, bounds))
        for start, end in bounds.reshape(-1, 2):
            if end > start:
                yield replace(self, start=self.start + start, end=self.start + end)


def heels(skin: Skin, first: int, second: int) -> Iterator[Heel]:
    """Those between two owners where both have a free face; the first's skin runs along them."""
    own, other = skin.only(skin.owners == first), skin.only((skin.owners == second) & (skin.beyond == AIR))
    rows, sides = own.neighbours()
    swapped = own.beyond[rows[0]] == AIR
    rows, sides = np.where(swapped, rows[::-1], rows), np.where(swapped, sides[::-1], sides)
    beside = {node: divmod(k, 3) for k, node in enumerate(other.triangles[:, 3:].ravel().tolist())}
    edges: dict[tuple[int, int], dict[int, tuple[int, Floats]]] = {}
    for k in np.flatnonzero((own.beyond[rows[0]] == second) & (own.beyond[rows[1]] == AIR)):
        (foot, free), (on_foot, on_free) = rows[:, k], SIDES[sides[:, k]]
        start, middle, end = own.triangles[foot, on_foot].tolist()
        if middle in beside:
            row, side = beside[middle]
            points = own.nodes[foot, on_foot]
            along = unit(np.array([[-3, 4, -1], [-1, 0, 1], [1, -4, 3]]) @ points)
            normals = (
                own.normals[foot, on_foot],
                own.normals[free, on_free[::-1]],
                other.normals[row, SIDES[side]],
            )
            faces = int(own.faces[free]), int(other.faces[row])
            edges.setdefault(faces, {})[start] = end, np.stack([points, along, *normals], axis=1)
    for faces, some in edges.items():
        yield from (heel for run in _runs(some) for heel in _heels(run, faces))


def _runs(edges: dict[int, tuple[int, Floats]]) -> Iterator[list[Floats]]:
    def follower(node: int) -> int | None:
        end, values = edges[node]
        return end if end in edges and values[-1, 1] @ edges[end][1][0, 1] > 0.97 else None

    following = {node: follower(node) for node in edges}
    while following:
        followers = set(following.values())
        node: int | None = next((one for one in following if one not in followers), next(iter(following)))
        run = []
        while node in following:
            run.append(edges[node][1])
            node = following.pop(node)
        yield run


def _heels(run: list[Floats], faces: tuple[int, int]) -> Iterator[Heel]:
    """A closed run is two heels."""
    from scipy.interpolate import CubicSpline  # slow to import

    edges = np.array(run)
    closed = np.allclose(edges[0, 0, 0], edges[-1, -1, 0], rtol=0, atol=1e-9)
    corners = np.concatenate([edges[:1, 0], (edges[1:, 0] + edges[:-1, 2]) / 2, edges[-1:, 2]])
    if closed:
        corners[[0, -1]] = corners[[0, -1]].mean(axis=0)
    values = np.insert(corners, np.arange(1, len(corners)), edges[:, 1], axis=0)
    way = np.concatenate([[0], np.linalg.norm(np.diff(values[:, 0], axis=0), axis=1).cumsum()])
    curve = CubicSpline(way, values, bc_type="periodic" if closed else "not-a-knot")
    stops = np.linspace(0, way[-1], 2 + closed)
    for k in range(1 + closed):
        yield Heel(curve, stops[k], stops[k + 1], faces)


def joins(before: Heel, after: Heel) -> bool:
    return bool(np.linalg.norm(before.ends.points[1] - after.ends.points[0]) < 1e-3)


def round_holes(found: list[Heel]) -> Iterator[Heel]:
    """Those that bound a hole in the face where the parts touch, such as a bore."""
    for chain, closed in chains(found, lambda before, after: True):
        points = np.vstack([heel.inner.points for heel in chain])
        through = np.vstack([heel.inner.through for heel in chain]).mean(axis=0)
        area = np.cross(points - points[0], np.roll(points, -1, axis=0) - points[0]).sum(axis=0)
        if closed and through @ unit(area) < -0.2:
            yield from chain


def chains(found: list[Heel], follows: Callable[[Heel, Heel], bool]) -> Iterator[tuple[list[Heel], bool]]:
    """The heels in rows of which each ``follows`` the last, and whether a row is closed."""
    after = {one: next((o for o in found if joins(one, o) and follows(one, o)), None) for one in found}
    while after:
        heel: Heel | None = next((one for one in after if one not in after.values()), next(iter(after)))
        chain = []
        while heel in after:
            chain.append(heel)
            heel = after.pop(heel)
        yield chain, heel is chain[0]
