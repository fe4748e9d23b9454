"""Straight paths over the surface, from a seam to where its stress is read."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.seams.shells.shapes import KINDS, dot, normal_of, values_at
from femfatigue.seams.shells.surface import Flags, Surface

_PARALLEL = 1e-4  # a path that leans less than this towards a side runs along it
_MOST_CELLS = 2000
_CANDIDATES = 16  # the cells, by their centres, among which the nearest is looked for


@dataclass(frozen=True, eq=False)
class Stops:
    """Where paths end."""

    cell: Ints
    point: Floats
    flipped: Flags
    """Whether that cell's top is the bottom of the cell where the path began."""
    shape: Floats
    """``(n, 8)``."""
    across: Floats
    normal: Floats
    reach: Floats
    """How far each path came; a rim or another seam stops it early."""
    first_cell: Floats
    """The length of the first cell, along the path."""


def walk(
    surface: Surface, neighbours: tuple[Ints, Flags], cell: Ints, start: Floats, way: Floats, distance: Floats
) -> Stops:
    """Follow each direction ``way`` from ``start``, on the straight outline of ``cell``, round any curve."""
    beyond, turned = neighbours
    cell, point, way, left = cell.copy(), start.copy(), way.copy(), distance.copy()
    flipped, first_cell, going = np.zeros(len(cell), dtype=bool), np.zeros(len(cell)), np.arange(len(cell))
    for _ in range(_MOST_CELLS):
        if not len(going):
            break
        corners = surface.points[surface.nodes[cell[going], :4]]
        normal = surface.normal(cell[going])
        heading = way[going] = unit(way[going] - dot(way[going], normal)[:, None] * normal)
        outward = unit(np.cross(np.roll(corners, -1, axis=1) - corners, normal[:, None]))
        approach = dot(outward, heading[:, None])
        gaps = np.maximum(dot(outward, corners - point[going, None]), 0) / np.maximum(approach, _PARALLEL)
        gaps[approach <= _PARALLEL] = np.inf
        side, gap = 4 * cell[going] + gaps.argmin(axis=1), gaps.min(axis=1)
        first_cell[going] = np.where(first_cell[going] > 1e-3 * distance[going], first_cell[going], gap)
        step = np.minimum(gap, left[going])
        point[going] += step[:, None] * heading
        left[going] -= step
        onward = (left[going] > 0) & (beyond[side] >= 0)
        going, side = going[onward], side[onward]
        cell[going], flipped[going] = beyond[side] // 4, flipped[going] ^ turned[side]

    nodes = surface.points[surface.nodes[cell]] - point[:, None]
    shape, gradient = values_at(surface.kind[cell], _natural(surface.kind[cell] % 2, nodes))
    normal = normal_of(gradient @ nodes)
    across = unit(way - dot(way, normal)[:, None] * normal)
    return Stops(cell, point, flipped, shape, across, normal, distance - left, first_cell)


def nearest(surface: Surface, cells: Ints, points: Floats) -> tuple[Ints, Floats]:
    """For each point the nearest of the ``cells``, and the nearest place within its straight outline."""
    outlines = surface.points[surface.nodes[cells, :4]]
    near = KDTree(outlines.mean(axis=1)).query(points, k=[*range(1, min(len(cells), _CANDIDATES) + 1)])[1]
    normal, corners = surface.normal(cells)[near], outlines[near] - points[:, None, None]
    sides = np.roll(corners, -1, axis=2) - corners
    within = dot(np.cross(corners, sides), normal[:, :, None]).min(axis=2) >= 0
    shares = np.clip(-dot(corners, sides) / np.maximum(dot(sides, sides), 1e-300), 0, 1)
    feet = corners + shares[..., None] * sides
    below = normal * dot(corners.mean(axis=2), normal)[..., None]
    feet = np.where(within[..., None, None], below[:, :, None], feet).reshape(
        len(points), 4 * near.shape[1], 3
    )
    rows, best = np.arange(len(points)), dot(feet, feet).argmin(axis=1)
    return cells[near[rows, best // 4]], points + feet[rows, best]


def _natural(kind: Ints, nodes: Floats) -> Floats:
    """The natural coordinates of the origin in straight-sided cells, by Gauss and Newton's method."""
    xi = np.array([shape.nodes[:4].mean(axis=0) for shape in KINDS])[kind]
    rows = np.arange(len(kind))
    for _ in range(12):
        shape, gradient = values_at(kind[rows], xi[rows])
        tangents, miss = gradient @ nodes[rows], shape[:, None] @ nodes[rows]
        metric = tangents @ tangents.swapaxes(1, 2) + 1e-12 * np.eye(2)
        change = np.linalg.solve(metric, tangents @ miss.swapaxes(1, 2))[..., 0]
        xi[rows] -= change
        if not len(rows := rows[np.abs(change).max(axis=1) > 1e-7]):
            break
    return np.clip(xi, -1, 1)
