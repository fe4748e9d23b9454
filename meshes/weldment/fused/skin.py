"""Surfaces of six-node triangles, and what rays and points find on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import unit

AIR = -1
SIDES = np.array([[0, 3, 1], [1, 4, 2], [2, 5, 0]])
"""A triangle's nodes along each of its sides."""

_NODES = np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]])
_GAUSS = np.array([[1, 1], [4, 1], [1, 4]]) / 6
_TRIANGLE6 = 9
_RAYS_AT_ONCE = 64


def _on(nodes: Floats, uv: Floats) -> tuple[Floats, Floats, Floats]:
    """The point at ``uv`` of triangles ``(..., 6, 3)``, and its two derivatives."""
    u, v = np.moveaxis(uv, -1, 0)
    w, zero = 1 - u - v, 0 * u
    shapes = (
        [w * (2 * w - 1), u * (2 * u - 1), v * (2 * v - 1), 4 * w * u, 4 * u * v, 4 * v * w],
        [1 - 4 * w, 4 * u - 1, zero, 4 * (w - u), 4 * v, -4 * v],
        [1 - 4 * w, zero, 4 * v - 1, -4 * u, 4 * u, 4 * (w - v)],
    )
    point, along_u, along_v = ((np.stack(one, axis=-1)[..., None, :] @ nodes)[..., 0, :] for one in shapes)
    return point, along_u, along_v


def dot(first: Floats, second: Floats) -> Floats:
    return (first * second).sum(axis=-1)


@dataclass(frozen=True, eq=False)
class Skin:
    """Triangles that face out of their ``owners`` and into what lies ``beyond``; ``faces`` are the CAD's."""

    points: Floats
    triangles: Ints
    faces: Ints
    owners: Ints
    beyond: Ints

    @classmethod
    def of(cls, gmsh: Any, volumes: Sequence[int]) -> Skin:
        """The meshed faces of each of ``volumes``, which the owners count from 0."""
        points, shells = mesh_points(gmsh), []
        for volume in volumes:
            own = {abs(tag) for _, tag in gmsh.model.getBoundary([(3, volume)], oriented=False)}
            triangles, faces = face_triangles(gmsh, sorted(own))
            shells.append((_outwards(points, triangles, faces), faces))
        triangles, faces = (np.concatenate(column) for column in zip(*shells, strict=True))
        owners = np.repeat(np.arange(len(shells)), [len(own) for _, own in shells])
        low, high = np.full(faces.max() + 1, len(shells)), np.full(faces.max() + 1, AIR)
        np.minimum.at(low, faces, owners)
        np.maximum.at(high, faces, owners)
        beyond = np.where((low == high)[faces], AIR, (low + high)[faces] - owners)
        return cls(points, triangles, faces, owners, beyond)

    def only(self, chosen: np.ndarray) -> Skin:
        return Skin(self.points, *(a[chosen] for a in (self.triangles, self.faces, self.owners, self.beyond)))

    @cached_property
    def nodes(self) -> Floats:
        return self.points[self.triangles]

    @cached_property
    def normals(self) -> Floats:
        """``(triangles, 6, 3)``, at the nodes."""
        return unit(np.cross(*_on(self.nodes[:, None], _NODES)[1:]))

    @cached_property
    def middles(self) -> tuple[Floats, Floats]:
        """Each triangle's middle, and its normal there times its area."""
        point, *slopes = _on(self.nodes, np.full(2, 1 / 3))
        return point, np.cross(slopes[0], slopes[1]) / 2

    def quadrature(self) -> tuple[Floats, Floats]:
        """Points, and the areas that they stand for."""
        points, *slopes = _on(self.nodes[:, None], _GAUSS)
        return points.reshape(-1, 3), np.linalg.norm(np.cross(slopes[0], slopes[1]), axis=-1).ravel() / 6

    def whole_cylinders(self) -> dict[int, int]:
        """For each face, one of those with which it makes up a cylinder; CAD programs halve every hole."""
        wholes = {tag: tag for tag in np.unique(self.faces).tolist()}
        rows = self.neighbours()[0]
        pairs = np.sort(self.faces[rows[:, self.owners[rows[0]] == self.owners[rows[1]]]], axis=0)
        for first, second in np.unique(pairs[:, pairs[0] != pairs[1]], axis=1).T.tolist():
            own = [self.only(self.faces == tag) for tag in (first, second)]
            if min(np.ptp(one.normals, axis=(0, 1)).max() for one in own) < 0.05:
                continue
            both = self.only(np.isin(self.faces, (first, second)))
            points, normals = both.middles[0], unit(both.middles[1])
            across = np.linalg.eigh(normals.T @ normals)[1][:, 1:]
            flat = (points - points.mean(axis=0)) @ across
            fit = np.linalg.lstsq(np.column_stack([2 * flat, np.ones(len(flat))]), dot(flat, flat))[0]
            radii = np.linalg.norm(flat - fit[:2], axis=1)
            if (
                np.ptp(radii) < 0.01 * radii.mean()
                and np.abs(dot(normals @ across, unit(flat - fit[:2]))).min() > 0.99
            ):
                wholes = {tag: wholes[first] if one == wholes[second] else one for tag, one in wholes.items()}
        return wholes

    def distances(self, point: Floats) -> Floats:
        """Of one point from each triangle; a little too large where the nearest place is on a side."""
        uv = np.full((len(self.nodes), 2), 1 / 3)
        for _ in range(4):
            here, *slopes = _on(self.nodes, uv)
            uv = np.maximum(
                uv + (np.linalg.pinv(np.stack(slopes, -1)) @ (point - here)[..., None])[..., 0], 0
            )
            uv /= np.maximum(uv.sum(axis=1, keepdims=True), 1)
        return np.linalg.norm(_on(self.nodes, uv)[0] - point, axis=1)

    def cast(self, origins: Floats, directions: Floats, reach: float) -> tuple[Floats, Floats, Ints]:
        """How far rays run to the surface, its normal there, and the triangle; infinity beyond ``reach``."""
        ray, row = self._near(origins, directions, reach)
        nodes, start, way = self.nodes[row], origins[ray], directions[ray]
        uv = np.full((len(row), 2), 1 / 3)
        for _ in range(5):  # Newton's method, by Cramer's rule
            here, along_u, along_v = _on(nodes, uv)
            normal, miss = np.cross(along_u, along_v), start - here
            slant, turn = dot(normal, way), np.cross(way, miss)
            slant = np.where(np.abs(slant) < 1e-12, 1e-12, slant)
            step = np.column_stack([dot(turn, along_v), -dot(turn, along_u)]) / slant[:, None]
            uv, far = np.clip(uv + step, -0.5, 1.5), -dot(normal, miss) / slant
        hit = (uv.min(axis=1) > -1e-5) & (uv.sum(axis=1) < 1 + 1e-5) & (np.abs(step).max(axis=1) < 1e-3)
        hit &= (far > 0) & (far < reach) & (np.abs(slant) > 1e-9)
        order = np.flatnonzero(hit)[np.argsort(-far[hit])]  # so that the nearest is written last
        found = np.full(len(origins), np.inf), np.zeros(origins.shape), np.zeros(len(origins), dtype=np.int64)
        for column, values in zip(found, (far, unit(normal), row), strict=True):
            column[ray[order]] = values[order]
        return found

    def _near(self, origins: Floats, directions: Floats, reach: float) -> tuple[Ints, Ints]:
        """The pairs of a ray and a triangle whose ball it meets."""
        centres, pairs = self.middles[0], [np.empty((2, 0), dtype=np.int64)]
        radii = 1.02 * np.linalg.norm(self.nodes - centres[:, None], axis=-1).max(axis=1)
        for first in range(0, len(origins), _RAYS_AT_ONCE):
            start, way = origins[first : first + _RAYS_AT_ONCE], directions[first : first + _RAYS_AT_ONCE]
            ends = np.vstack([start, start + reach * way])
            boxed = np.clip(centres, ends.min(axis=0), ends.max(axis=0))
            rows = np.flatnonzero(np.linalg.norm(centres - boxed, axis=1) <= radii)
            arms = centres[rows] - start[:, None]
            arms -= np.clip(dot(arms, way[:, None]), 0, reach)[..., None] * way[:, None]
            ray, row = np.nonzero(dot(arms, arms) <= radii[rows] ** 2)
            pairs.append(np.array([first + ray, rows[row]]))
        ray, row = np.hstack(pairs)
        return ray, row

    def holds(self, points: Floats) -> np.ndarray:
        """Which points lie within it, if it is the whole skin of one body."""
        low, high = self.nodes.min(axis=(0, 1)), self.nodes.max(axis=(0, 1))
        pad = 0.02 * (high - low)
        votes, open_ = np.zeros(len(points)), ((points > low - pad) & (points < high + pad)).all(axis=1)
        for k in range(3):  # one ray may graze
            way = np.tile(unit(np.roll([0.53, -0.31, 0.79], k)), (open_.sum(), 1))
            votes[open_] += np.where(dot(self.cast(points[open_], way, 1e6)[1], way) > 0, 1, -1)
            open_ &= np.abs(votes) < 2
        return votes > 0

    def neighbours(self) -> tuple[Ints, Ints]:
        """For each edge of just two triangles, ``(2, edges)``: those triangles, and their sides."""
        return _neighbours(self.triangles)


def _neighbours(triangles: Ints) -> tuple[Ints, Ints]:
    middles = triangles[:, 3:].ravel()
    order = np.argsort(middles, kind="stable")
    order = order[np.bincount(middles)[middles[order]] == 2]
    return np.divmod(order.reshape(-1, 2).T, 3)


def mesh_points(gmsh: Any) -> Floats:
    """The nodes of gmsh's mesh, by their tags."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = coordinates.reshape(-1, 3)
    return points


def face_triangles(gmsh: Any, faces: Sequence[int]) -> tuple[Ints, Ints]:
    """The triangles of CAD faces, and the face of each."""
    own = [gmsh.model.mesh.getElementsByType(_TRIANGLE6, tag)[1].reshape(-1, 6) for tag in faces]
    return np.concatenate(own).astype(np.int64), np.repeat(faces, [len(one) for one in own])


def _outwards(points: Floats, triangles: Ints, faces: Ints) -> Ints:
    """The triangles of a closed shell: neighbours run along their edge in opposite ways."""
    rows, sides = _neighbours(triangles)
    tags, faces = np.unique(faces, return_inverse=True)
    alike = np.zeros((len(tags),) * 2)
    np.add.at(alike, tuple(faces[rows]), np.where(np.equal(*triangles[rows, sides]), -1, 1))
    alike, signs = np.sign(alike + alike.T), np.eye(len(tags))[0]
    for _ in tags:
        signs = np.where(signs, signs, np.sign(alike @ signs))
    here, *slopes = _on(points[triangles][:, None], _GAUSS)
    volume = signs[faces] @ dot(here - here[0, 0], np.cross(slopes[0], slopes[1])).sum(axis=1)
    return np.where((signs[faces] * volume < 0)[:, None], triangles[:, [0, 2, 1, 5, 4, 3]], triangles)
