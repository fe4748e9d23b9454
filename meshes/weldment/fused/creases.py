"""The sharp inner edges of a fused weldment's skin, and their rounding to the reference radius."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.meshes.sections.fillet import RADIUS

from .skin import AIR, SIDES, Skin, dot

_LEAST_TURN = np.radians(8)
_ALIKE = 0.85
"""The cosine between normals, from which a triangle lies on one of a crease's two faces."""

_MOST_TURN = np.radians(152)
_SWEEPS = 150


@dataclass(frozen=True, eq=False)
class Creases:
    """Points on edges between two faces. Some arrays have those faces first, the lower owner's leading."""

    points: Floats
    lengths: Floats
    """Of edge, that each point stands for."""
    away: Floats
    normals: Floats
    owners: Ints

    @classmethod
    def of(cls, skin: Skin, parts: int, count: int = 1) -> Creases:
        """``count`` on each cell's edge, where a bead or a fused part meets another face at an angle."""
        rows, sides = skin.neighbours()
        order = np.argsort(skin.owners[rows], axis=0, kind="stable")
        rows, sides = (np.take_along_axis(one, order, 0) for one in (rows, sides))
        (first, second), faces = skin.owners[rows], skin.faces[rows]
        kept = (skin.beyond[rows] == AIR).all(axis=0) & (faces[0] != faces[1])
        kept &= (first != second) | (first >= parts)
        rows, own = rows[:, kept, None], SIDES[sides[:, kept]]
        s = (2 * np.arange(count) + 1) / count - 1
        shapes = np.array([[s * (s - 1) / 2, 1 - s * s, s * (s + 1) / 2], [s - 0.5, -2 * s, s + 0.5]])
        points, slopes = shapes.swapaxes(1, 2)[:, None, None] @ skin.nodes[rows, own]
        normals = unit(shapes[0].T @ skin.normals[rows, own])
        away = unit(np.cross(normals, slopes))
        opposed = np.not_equal(*skin.triangles[rows, own][..., 0])
        for values in (normals, away):
            values[1, opposed] = values[1, opposed, ::-1]
        found = cls(
            points[0].reshape(-1, 3),
            np.linalg.norm(slopes[0], axis=-1).ravel() * 2 / count,
            away.reshape(2, -1, 3),
            normals.reshape(2, -1, 3),
            skin.owners[rows[..., 0]].repeat(count, axis=1),
        )
        return found.only(found.turn > _LEAST_TURN)

    def only(self, chosen: np.ndarray) -> Creases:
        by_face = self.away[:, chosen], self.normals[:, chosen], self.owners[:, chosen]
        return Creases(self.points[chosen], self.lengths[chosen], *by_face)

    def inner(self) -> Creases:
        """The concave ones, of a skin that faces outwards."""
        return self.only(dot(self.away[1], self.normals[0]) > 0)

    @cached_property
    def turn(self) -> Floats:
        return np.arccos(np.clip(-dot(*self.away), -1, 1))

    @property
    def reach(self) -> Floats:
        """How far a rounding runs along each face."""
        return RADIUS * np.tan(np.minimum(self.turn, _MOST_TURN) / 2)

    @property
    def fill(self) -> Floats:
        """How far a rounding lies before the sharp edge."""
        return np.hypot(self.reach, RADIUS) - RADIUS

    def arcs(self, count: int) -> Floats:
        """``(n, count, 3)`` points on each rounding."""
        angles = (self.turn[:, None] * (np.arange(count) + 0.5) / count)[..., None]
        away, normal = self.away[0][:, None], self.normals[0][:, None]
        centres = self.points[:, None] + self.reach[:, None, None] * away + RADIUS * normal
        return centres - RADIUS * (np.cos(angles) * normal + np.sin(angles) * away)


def rounded(skin: Skin, cells: Ints, creases: Creases, shares: Floats) -> Floats:
    """The points, with the faces beside close ``creases`` lifted by ``shares`` of the way onto their arcs."""
    from scipy.spatial import KDTree  # slow to import

    points = skin.points
    distance, nearest = KDTree(creases.points).query(points)
    near = distance < 1.5 * (RADIUS + creases.reach[nearest])
    nodes, normals = skin.triangles.ravel(), skin.normals.reshape(-1, 3)
    outer = (skin.beyond == AIR).repeat(6)
    held = np.bincount(nodes[~outer], minlength=len(points)) > 0
    nodes, normals = nodes[outer & near[nodes]], normals[outer & near[nodes]]
    own = creases.only(nearest[nodes])
    facing = dot(own.normals, normals)
    along, arms = np.cross(own.normals[0], own.away[0]), points[nodes] - own.points
    arms -= np.clip(dot(arms, along), -0.6 * own.lengths, 0.6 * own.lengths)[:, None] * along
    arms -= dot(arms, normals)[:, None] * normals
    ahead, away = np.linalg.norm(arms, axis=1), own.away[facing.argmax(axis=0), np.arange(len(nodes))]
    away = np.where(ahead[:, None] > 0.02, unit(arms), away)
    left = np.maximum(own.reach - ahead, 0)[:, None]
    angles = np.arctan2(own.reach, RADIUS)[:, None] * left / own.reach[:, None]  # evenly round the arc
    lifts = (left - RADIUS * np.sin(angles)) * away + RADIUS * (1 - np.cos(angles)) * normals
    lifts *= shares[nearest[nodes], None]

    on_face = facing.max(axis=0) > _ALIKE
    counts, moves, across = np.bincount(nodes[on_face], minlength=len(points)), 0 * points, 0 * points
    np.add.at(moves, nodes[on_face], lifts[on_face] / counts[nodes[on_face], None])
    across[nodes[~on_face]] = normals[~on_face]
    free = near & ~held & (counts == 0)
    return points + _spread(points, moves, cells[near[cells].any(axis=1)], free, across)


def _spread(points: Floats, moves: Floats, cells: Ints, free: np.ndarray, across: Floats) -> Floats:
    """The ``free`` nodes follow their neighbours, but not in the direction ``across``.

    Short edges pull hardest, so that the small cells under a notch keep their size.
    """
    from scipy.sparse import coo_array

    ends, middles = cells[:, ELEMENTS["tetra10"].edges].reshape(-1, 2), cells[:, 4:].ravel()
    rows = np.concatenate([ends[:, 0], ends[:, 1], middles, middles])
    columns = np.concatenate([ends[:, 1], ends[:, 0], ends[:, 0], ends[:, 1]])
    weights = np.tile(1 / np.square(points[ends[:, 0]] - points[ends[:, 1]]).sum(axis=1), 4)
    weights /= np.bincount(rows, weights)[rows]
    links = coo_array((weights, (rows, columns)), shape=(len(moves),) * 2).tocsr()[free]
    for _ in range(_SWEEPS):
        mean = links @ moves
        moves[free] = mean - dot(mean, across[free])[:, None] * across[free]
    return moves
