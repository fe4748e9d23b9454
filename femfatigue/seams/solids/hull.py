"""The free faces of a solid mesh: their edges, their normals, and where rays meet them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.fe.mesh import Mesh
from femfatigue.seams.solids.rays import Triangles


@dataclass(frozen=True, eq=False)
class Hits:
    """Where rays first meet the hull."""

    distance: Floats
    """Infinite for a ray that meets nothing."""
    entering: np.ndarray
    nodes: Ints
    """``(rays, 3)``: the nodes of the triangle that was met."""
    normal: Floats
    """That triangle's; 0 for a ray that meets nothing."""


@dataclass(frozen=True, eq=False)
class Hull:
    """A row for each side of each free face, running counter-clockwise as seen from outside.

    Where a face is tied to another part, ``~side`` stands for that part's surface, which runs on beyond it.
    """

    mesh: Mesh
    ends: Ints
    """``(sides, 2)`` nodes."""
    cell: Ints
    side: Ints
    """``(sides, 3)``: its face among those of the cell, and its two corners there."""
    triangles: Ints

    @classmethod
    def of(cls, mesh: Mesh) -> Hull:
        groups, start = [], 0
        for kind, block in mesh.cells.items():
            element = ELEMENTS[kind]
            for number, face in enumerate(element.faces):
                groups.append((block, start, number, face, len(face) // (1 + element.quadratic)))
            start += len(block)
        # Three of its corners tell a face from all others.
        keys = np.concatenate([_lowest(block[:, face[:n]]) for block, _, _, face, n in groups])
        free = keys[:, 2] < _NO_NODE
        free[_equal_rows(keys)] = False
        ends, cell, side, triangles = [], [], [], []
        for block, start, number, face, count in groups:
            cells, free = np.flatnonzero(free[: len(block)]), free[len(block) :]
            for pair in zip(face[:count], (*face[1:count], face[0]), strict=True):
                ends.append(block[cells][:, pair])
                cell.append(start + cells)
                side.append(np.tile((number, *pair), (len(cells), 1)))
            triangles.append(block[cells][:, np.array(face)[_TRIANGLES[len(face)]]].reshape(-1, 3))
        return cls(mesh, *map(np.concatenate, (ends, cell, side, triangles)))

    @cached_property
    def edges(self) -> Ints:
        """``(edges, 2)``: the two sides that make each edge."""
        sides = np.flatnonzero(self.ends[:, 0] != self.ends[:, 1])
        return sides[_equal_rows(np.sort(self.ends[sides], axis=1))]

    def frames(self, sides: Ints, share: ArrayLike = 0.5) -> Floats:
        """``(3, sides, 3)``: the point at a share of each side, the way into its face, and the normal."""
        found, start, beyond, sides = np.empty((3, len(sides), 3)), 0, sides < 0, own(sides)
        for kind, block in self.mesh.cells.items():
            element, cells = ELEMENTS[kind], self.cell[sides] - start
            here, start = (cells >= 0) & (cells < len(block)), start + len(block)
            face, first, last = self.side[sides[here]].T
            nodes, way = self.mesh.points[block[cells[here]]], element.nodes[last] - element.nodes[first]
            xi = element.nodes[first] + np.broadcast_to(share, len(sides))[here, None] * way
            middles = np.array([element.nodes[list(f)].mean(axis=0) for f in element.faces])
            along, inward = (np.stack([way, middles[face] - xi], 1) @ element.gradient(xi) @ nodes).swapaxes(
                0, 1
            )
            normal = unit(np.cross(along, inward))
            found[:, here] = (element.shape(xi)[:, None] @ nodes)[:, 0], unit(np.cross(normal, along)), normal
        found[1:, beyond] *= -1
        return found

    def middles(self, sides: Ints) -> Ints:
        """``(sides, 2)``: nodes whose mean value is that in the middle of each side."""
        found, start = self.ends[sides], 0
        for kind, block in self.mesh.cells.items():
            element, cells = ELEMENTS[kind], self.cell[sides] - start
            here, start = (cells >= 0) & (cells < len(block)), start + len(block)
            if element.quadratic:
                pairs = np.sort(self.side[sides[here], 1:], axis=1)
                edge = (pairs[:, None] == np.sort(element.edges, axis=1)).all(axis=2).argmax(axis=1)
                found[here] = block[cells[here], element.corners + edge, None]
        return found

    def kinks(self, edges: Ints) -> Floats:
        """By how many degrees the surface turns at edges; positive in a hollow, such as a weld toe."""
        (_, _, normal), (_, inward, other) = self.frames(edges[:, 0]), self.frames(edges[:, 1])
        return np.degrees(np.arctan2((normal * inward).sum(axis=1), (normal * other).sum(axis=1)))

    @cached_property
    def _triangles(self) -> Triangles:
        return Triangles.of(self.mesh.points[self.triangles])

    def cast(
        self, origins: Floats, directions: Floats, reach: ArrayLike = np.inf, *, entering: bool | None = None
    ) -> Hits:
        """Follow rays ``(..., 3)`` along unit vectors, to any face or to one that they enter or leave by."""
        origins, directions = np.broadcast_arrays(origins, directions)
        shape, ways = origins.shape, directions.reshape(-1, 3)
        reach = np.broadcast_to(reach, shape[:-1]).ravel()
        ray, triangle, distance = self._triangles.first(origins.reshape(-1, 3), ways, reach, entering)
        far, nodes, normal = np.full(len(ways), np.inf), np.zeros(ways.shape, int), np.zeros(ways.shape)
        a, b, c = self._triangles.corners[triangle].swapaxes(0, 1)
        far[ray], nodes[ray], normal[ray] = distance, self.triangles[triangle], unit(np.cross(b - a, c - a))
        facing = normal.reshape(shape)
        return Hits(far.reshape(shape[:-1]), dot(facing, directions) < 0, nodes.reshape(shape), facing)


def own(sides: Ints) -> Ints:
    """The rows of the hull for sides that may stand for another part's surface."""
    return np.where(sides < 0, ~sides, sides)


def dot(first: Floats, second: Floats) -> Floats:
    return (first * second).sum(axis=-1)


_NO_NODE = 2**62
_TRIANGLES = {
    3: [[0, 1, 2]],
    4: [[0, 1, 2], [0, 2, 3]],
    6: [[0, 3, 5], [1, 4, 3], [2, 5, 4], [3, 4, 5]],
    8: [[0, 4, 7], [1, 5, 4], [2, 6, 5], [3, 7, 6], [4, 5, 6], [4, 6, 7]],
}


def _lowest(corners: Ints) -> Ints:
    """Three different ones, since a collapsed brick repeats some."""
    corners = np.sort(corners, axis=1).astype(np.int64)
    corners[:, 1:][np.diff(corners, axis=1) == 0] = _NO_NODE
    return np.sort(corners, axis=1)[:, :3]


def _equal_rows(rows: Ints) -> Ints:
    """``(pairs, 2)``."""
    order = np.lexsort(rows.T)
    same = np.flatnonzero((rows[order[1:]] == rows[order[:-1]]).all(axis=1))
    return np.column_stack([order[same], order[same + 1]])
