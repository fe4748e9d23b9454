"""A notch submodel from the user's own cells: refined round one place, and filled up to a rolling ball."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.notch_mesh import NotchMesh, SharpToe
from femfatigue.seams.solids.hull import Hull, dot

from .bisection import Tetrahedra

# In radii. Along the toe from the focus: where the stress is read, and where the rounding fades out.
_READ, _FULL, _GONE = 1.0, 2.0, 4.5
_SIZE, _GROWTH = 0.3, 0.6  # the longest edge on the notch, and its growth with the distance
_LONGER = 3.0  # how much longer edges may be along a toe that runs straight
_DEPTH = 1.5  # to which nodes under the surface move with it
_SMOOTH = float(np.cos(np.radians(3)))
_FAN = np.linspace(0, 1, 60)[:, None]
_ROUND = np.linspace(0.1, 0.9, 9)[:, None]


def mesh(parent: Mesh, toe: SharpToe, radius: float, density: float) -> NotchMesh:
    """The plugin: ``parent`` in tetrahedra of ten nodes, with its toe rounded near ``toe.focus``."""
    centres, first, second = _rolling_ball(toe, radius)
    apart = np.linalg.norm(centres - radius * _to_centre(first, second) - toe.focus, axis=1) / radius
    read = apart <= apart.min() + _READ
    arc = unit(first[read, None] * (1 - _ROUND) + second[read, None] * _ROUND)
    places = centres[read, None] - radius * arc
    notch = KDTree(places[:, ::2].reshape(-1, 3))

    def size(where: Floats) -> Floats:
        return (_SIZE * radius + _GROWTH * np.maximum(notch.query(where)[0] - 0.2 * radius, 0)) / density

    along = unit(np.cross(first, second))
    way = along[apart.argmin()]
    straight = np.abs(along[apart <= apart.min() + _FULL] @ way).min() > np.cos(np.radians(15))
    tetrahedra = Tetrahedra.of(parent, np.eye(3) - straight * (1 - 1 / _LONGER) * np.outer(way, way))
    tetrahedra.refine(size)
    cells, weights = tetrahedra.quadratic()
    nodes = weights @ parent.points

    distance, row = KDTree(centres).query(nodes, distance_upper_bound=5 * radius)
    near = np.flatnonzero(np.isfinite(distance))
    distance, row = distance[near], row[near]
    ways = (nodes[near] - centres[row]) / distance[:, None]
    between = np.minimum(-dot(ways, first[row]), -dot(ways, second[row])) > dot(first, second)[row]
    surface = Hull.of(Mesh(nodes, {"tetra10": cells})).cast(centres[row], ways, 3 * radius).distance
    lift = np.where(between & np.isfinite(surface), surface - radius, 0)
    share = np.clip(1 - (distance - radius - lift) / np.maximum(_DEPTH * radius, 3 * lift), 0, 1)
    share *= np.clip((_GONE - apart[row]) / (_GONE - _FULL), 0, 1)
    sharp = nodes.copy()
    nodes[near] -= (share * lift)[:, None] * ways
    _untangle(nodes, cells, sharp)
    places, tangents = places.reshape(-1, 3), unit(np.cross(along[read, None], arc)).reshape(-1, 3)
    kept = KDTree(centres).query(places)[0] > 0.995 * radius  # over a ridge, the arcs cut into each other
    return NotchMesh(Mesh(nodes, {"tetra10": cells}), weights, places[kept], tangents[kept])


def _untangle(nodes: Floats, cells: Ints, sharp: Floats) -> None:
    """A thin cell may not bear its curved edges, or its lift. They are taken back by steps until it does."""
    element = ELEMENTS["tetra10"]
    gradient, rows = element.gradient(element.nodes), np.arange(len(cells))
    for step in range(60):
        bad = cells[rows[(np.linalg.det(gradient @ nodes[cells[rows]][:, None]) <= 0).any(axis=1)]]
        if not len(bad):
            return
        if step >= 10:
            nodes[bad] += (sharp[bad] - nodes[bad]) / 10
        nodes[bad[:, 4:]] = (nodes[bad[:, 4:]] + nodes[bad[:, element.edges]].mean(axis=2)) / 2
        rows = np.flatnonzero(np.isin(cells, bad).any(axis=1))


def _to_centre(first: Floats, second: Floats) -> Floats:
    """From where two planes meet to the centre of a ball of radius 1 that touches both."""
    return (first + second) / (1 + dot(first, second)[:, None])


def _rolling_ball(toe: SharpToe, radius: float) -> Floats:
    """``(3, places, 3)``: its centres, and the normals where it touches. It rolls over a corner's edges."""
    points, first, second = (values.reshape(-1, 3) for values in (toe.points, toe.first, toe.second))
    balls = np.stack([points + radius * _to_centre(first, second), first, second])
    for node in np.unique(toe.ends):
        edges, ends = np.nonzero(toe.ends == node)
        corner = toe.points[edges[0], -ends[0]]
        if len(edges) < 2 or np.linalg.norm(corner - toe.focus) > _GONE * radius:
            continue
        one, other = np.stack([toe.first[edges, -ends], toe.second[edges, -ends]], axis=1)[:2]
        other = max(other, other[::-1], key=lambda pair: (pair * one).sum())
        onwards = unit(toe.points[edges[1], 1 - 3 * ends[1]] - corner)
        if len(edges) > 2 or (one @ onwards).max() > 0.2:
            raise AnalysisError("toes meet in a hollow corner there, which no ball of that radius reaches")
        if dot(one, other).min() > _SMOOTH:
            continue
        fans = [unit(a + _FAN * (b - a)) for a, b in zip(one, other, strict=True)]
        balls = np.concatenate([balls, np.stack([corner + radius * _to_centre(*fans), *fans])], axis=1)
        near = np.linalg.norm(balls[0] - corner, axis=1) < 2 * radius
        arms = balls[0, near] - corner
        for _ in range(100):
            first, second = (_off_the_ridge(arms, a, b) for a, b in zip(one, other, strict=True))
            along = unit(np.cross(first, second))
            arms += (radius * _to_centre(first, second) + dot(arms, along)[:, None] * along - arms) / 4
        balls[:, near] = corner + arms, first, second
    return balls[:, np.linalg.norm(balls[0] - toe.focus, axis=1) <= (_GONE + 1.5) * radius]


def _off_the_ridge(arms: Floats, one: Floats, other: Floats) -> Floats:
    """The way to each point from the nearest place on two planes with these normals, which form a ridge."""
    cosine, a, b = one @ other, arms @ one, arms @ other
    shares = np.maximum([a - cosine * b, b - cosine * a], 0)
    shares[:, shares.sum(axis=0) < 1e-9] = 1
    return unit(shares.T @ np.array([one, other]))
