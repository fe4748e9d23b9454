"""A notch submodel from the user's own cells: refined round one place, and filled up to a rolling ball."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.notch_mesh import NotchMesh, SharpToe

from .bisection import Tetrahedra

# In radii. Along the toe from the focus: where the stress is read, and where the rounding fades out.
_READ, _FULL, _GONE = 1.0, 2.0, 4.5
_SIZE, _GROWTH = 0.3, 0.6  # the longest edge on the notch, and its growth with the distance
_LONGER = 3.0  # how much longer edges may be along a toe that runs straight
_DEPTH = 1.5  # to which nodes under the surface move with it
_FAN = np.linspace(0, 1, 60)[:, None]
_ROUND = np.linspace(0.1, 0.9, 9)[:, None]


def mesh(parent: Mesh, toe: SharpToe, radius: float, density: float) -> NotchMesh:
    """The plugin: ``parent`` in tetrahedra of ten nodes, with its toe rounded near ``toe.focus``."""
    points, first, second = _with_corners(toe, _GONE * radius)
    apart = np.linalg.norm(points - toe.focus, axis=1) / radius
    centres = points + radius * (first + second) / (1 + (first * second).sum(axis=1, keepdims=True))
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

    distance, row = KDTree(centres).query(nodes)
    way = (centres[row] - nodes) / distance[:, None]
    cosines = np.array([(way * normal[row]).sum(axis=1) for normal in (first, second)])
    between = cosines.min(axis=0) > (first * second).sum(axis=1)[row]
    surface = radius / cosines.max(axis=0).clip(0.1, 1)
    share = np.clip(1 - (distance - surface) / (_DEPTH * radius), 0, 1)
    share *= between * np.clip((_GONE - apart[row]) / (_GONE - _FULL), 0, 1)
    nodes = nodes + (share * (surface - radius))[:, None] * way
    _untangle(nodes, cells)
    tangents = unit(np.cross(along[read, None], arc))
    return NotchMesh(Mesh(nodes, {"tetra10": cells}), weights, places.reshape(-1, 3), tangents.reshape(-1, 3))


def _untangle(nodes: Floats, cells: Ints) -> None:
    """A thin cell may not bear its curved edges; they are straightened by halves until it does."""
    element = ELEMENTS["tetra10"]
    gradient, rows = element.gradient(element.nodes), np.arange(len(cells))
    for _ in range(30):
        bad = cells[rows[(np.linalg.det(gradient @ nodes[cells[rows]][:, None]) <= 0).any(axis=1)]]
        nodes[bad[:, 4:]] = (nodes[bad[:, 4:]] + nodes[bad[:, element.edges]].mean(axis=2)) / 2
        rows = np.flatnonzero(np.isin(cells[:, 4:], bad).any(axis=1))


def _with_corners(toe: SharpToe, reach: float) -> Floats:
    """Places on the toe with both normals. Round a corner, the ball rolls over the edge that ends there."""
    rows = [np.stack([toe.points, toe.first, toe.second]).reshape(3, -1, 3)]
    for node in np.unique(toe.ends):
        edges, ends = np.nonzero(toe.ends == node)
        corner = toe.points[edges[0], -ends[0]]
        if len(edges) < 2 or np.linalg.norm(corner - toe.focus) > reach:
            continue
        one, other = np.stack([toe.first[edges, -ends], toe.second[edges, -ends]], axis=1)[:2]
        other = max(other, other[::-1], key=lambda pair: (pair * one).sum())
        onwards = unit(toe.points[edges[1], 1 - 3 * ends[1]] - corner)
        if len(edges) > 2 or (one @ onwards).max() > 0.2:
            raise AnalysisError("toes meet in a hollow corner there, which no ball of that radius reaches")
        fans = [unit(a + _FAN * (b - a)) for a, b in zip(one, other, strict=True)]
        rows.append(np.stack([np.broadcast_to(corner, fans[0].shape), *fans]))
    found = np.concatenate(rows, axis=1)
    return found[:, np.linalg.norm(found[0] - toe.focus, axis=1) <= 1.1 * reach]
