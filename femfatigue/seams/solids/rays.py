"""Where rays first meet a set of triangles, found through a tree of boxes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from femfatigue.fe.elements import Floats, Ints

_BRANCHES = 4
_RAYS = 5000  # followed at a time
_BEHIND = 1e-3  # mm: of two faces that touch, the ray meets the one that it leaves by


@dataclass(frozen=True, eq=False)
class Triangles:
    """Triangles, counter-clockwise as seen from outside, with the boxes round them from the widest down."""

    corners: Floats
    order: Ints
    boxes: list[Floats]

    @classmethod
    def of(cls, corners: Floats) -> Triangles:
        order = KDTree(corners.mean(axis=1), leafsize=1).indices
        boxes = [np.stack([corners.min(axis=1) - 1e-4, corners.max(axis=1) + 1e-4])[:, order]]
        while boxes[0].shape[1] > _BRANCHES:
            (low, high), starts = boxes[0], np.arange(0, boxes[0].shape[1], _BRANCHES)
            boxes.insert(0, np.stack([np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)]))
        return cls(corners, order, boxes)

    def first(
        self, origins: Floats, directions: Floats, reach: Floats, entering: bool | None
    ) -> tuple[Ints, Ints, Floats]:
        """The rays that meet one within ``reach``, which that is, and how far (Möller and Trumbore)."""
        found = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
        for start in range(0, len(origins), _RAYS):
            rays = np.arange(start, min(start + _RAYS, len(origins)))
            ray, triangle = self._candidates(rays, origins, directions, reach)
            a, b, c = self.corners[triangle].swapaxes(0, 1)
            way, arm = directions[ray], origins[ray] - a
            p, q = np.cross(way, c - a), np.cross(arm, b - a)
            facing = (p * (b - a)).sum(axis=1)
            met = np.abs(facing) > 1e-6 * np.linalg.norm(np.cross(b - a, c - a), axis=1)
            u, v, distance = np.array([p * arm, q * way, q * (c - a)]).sum(axis=2) / np.where(met, facing, 1)
            met &= (np.minimum(u, v) > -1e-6) & (u + v < 1 + 1e-6) & (distance > 0) & (distance <= reach[ray])
            rows = np.flatnonzero(met if entering is None else met & ((facing > 0) == entering))
            rows = rows[np.argsort((distance + _BEHIND * (facing > 0))[rows])]
            rows = rows[np.unique(ray[rows], return_index=True)[1]]
            found.append((ray[rows], triangle[rows], distance[rows]))
        ray, triangle, distance = map(np.concatenate, zip(*found, strict=True))
        return ray, triangle, distance

    def _candidates(self, ray: Ints, origins: Floats, directions: Floats, reach: Floats) -> tuple[Ints, Ints]:
        box = np.zeros(len(ray), dtype=int)
        for bounds in self.boxes:
            ray, box = ray.repeat(_BRANCHES), (_BRANCHES * box[:, None] + np.arange(_BRANCHES)).ravel()
            ray, box = ray[box < bounds.shape[1]], box[box < bounds.shape[1]]
            way = directions[ray]
            one, other = (bounds[:, box] - origins[ray]) / np.where(way == 0, 1e-30, way)
            enters, leaves = np.minimum(one, other).T, np.maximum(one, other).T
            enters = np.maximum(np.maximum(enters[0], enters[1]), np.maximum(enters[2], 0))
            passes = enters <= np.minimum(np.minimum(leaves[0], leaves[1]), np.minimum(leaves[2], reach[ray]))
            ray, box = ray[passes], box[passes]
        return ray, self.order[box]
