"""Reading a solution at any points: finding their cells, and interpolating there."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import ELEMENTS, Element, Floats, Ints
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import Solution
from femfatigue.runtime.cache import Arrays, digest

_KNOWN: ContextVar[tuple[Arrays, dict[Mesh, str]] | None] = ContextVar("known", default=None)


@dataclass(frozen=True, eq=False)
class Probe:
    """Points located in a mesh. A point outside it belongs to the nearest cell, which extrapolates."""

    mesh: Mesh
    shape: tuple[int, ...]
    blocks: Ints
    cells: Ints
    xi: Floats
    distance: Floats
    """How far each point lies outside the mesh, in mm; in the shape of the points."""

    def nodal(self, values: Floats) -> Floats:
        """Interpolate a field ``(nodes, k)``."""
        return self._interpolate(values, None)

    def stress(self, solution: Solution, *, averaged: bool = False) -> Floats:
        """The stress within each point's own cell, or interpolated from nodal averages."""
        return self.nodal(solution.nodal_stress) if averaged else self._interpolate(None, solution.stress)

    def corners(self) -> Floats:
        """For each point the nearest corner of its cell, moved into that cell by a hair."""
        found = np.empty((len(self.cells), 3))
        for block, (kind, cells) in enumerate(self.mesh.cells.items()):
            here, element = self.blocks == block, ELEMENTS[kind]
            corners = element.nodes[: element.corners]
            xi = corners[np.linalg.norm(self.xi[here, None] - corners, axis=-1).argmin(axis=1)]
            shape = element.shape(xi + 1e-5 * (corners.mean(axis=0) - xi))
            found[here] = (shape[:, None] @ self.mesh.points[cells[self.cells[here]]])[:, 0]
        return found.reshape(*self.shape, 3)

    def cell_size(self, directions: Floats) -> Floats:
        """The length of each point's cell along unit vectors, which broadcast against the points."""
        directions = np.broadcast_to(directions, (*self.shape, 3)).reshape(-1, 3)
        sizes = np.empty(len(self.cells))
        for block, (kind, cells) in enumerate(self.mesh.cells.items()):
            here, element = self.blocks == block, ELEMENTS[kind]
            jacobian = (
                element.gradient(element.clip(self.xi[here])) @ self.mesh.points[cells[self.cells[here]]]
            )
            rates = _solve(jacobian, directions[here]) / np.ptp(element.nodes, axis=0)
            sizes[here] = 1 / np.abs(rates).max(axis=1)
        return sizes.reshape(self.shape)

    def element_size(self, *directions: Floats) -> float:
        """The longest of the cells along any of the directions, as a mesh rule means it.

        Of tetrahedra it is the median edge, since their lengths along a given line scatter twofold.
        """
        if list(self.mesh.cells) != ["tetra10"]:
            return float(max(self.cell_size(way).max() for way in directions))
        ends = self.mesh.points[self.mesh.cells["tetra10"][self.cells][:, ELEMENTS["tetra10"].edges]]
        return float(np.median(np.linalg.norm(ends[:, :, 0] - ends[:, :, 1], axis=-1)))

    def _interpolate(self, nodal: Floats | None, by_cell: Mapping[str, Floats] | None) -> Floats:
        parts = []
        for block, (kind, cells) in enumerate(self.mesh.cells.items()):
            here = np.flatnonzero(self.blocks == block)
            values = (
                by_cell[kind][self.cells[here]] if by_cell else np.asarray(nodal)[cells[self.cells[here]]]
            )
            parts.append(np.einsum("pn,pnk->pk", ELEMENTS[kind].shape(self.xi[here]), values))
        found = np.empty((len(self.cells), parts[0].shape[1]))
        found[np.argsort(self.blocks, kind="stable")] = np.concatenate(parts)
        return found.reshape(*self.shape, -1)


def locate(mesh: Mesh, points: Floats) -> Probe:
    """Find the cell of each of ``points``, ``(..., 3)``, in a mesh of solids."""
    flat = np.asarray(points, dtype=float).reshape(-1, 3)
    table, shape = _remembered(mesh, flat), np.shape(points)[:-1]
    blocks, cells = table[:, :2].astype(np.int64).T
    return Probe(mesh, shape, blocks, cells, table[:, 2:5], table[:, 5].reshape(shape))


@contextmanager
def remembering(known: Arrays) -> Iterator[None]:
    """Meanwhile, :func:`locate` adds what it finds to ``known``, and searches for nothing that is there."""
    token = _KNOWN.set((known, {}))
    try:
        yield
    finally:
        _KNOWN.reset(token)


def _remembered(mesh: Mesh, points: Floats) -> Floats:
    if (memory := _KNOWN.get()) is None:
        return _search(mesh, points)
    known, meshes = memory
    if mesh not in meshes:
        meshes[mesh] = digest(mesh.points, mesh.cells)
    if (name := digest(meshes[mesh], points)) not in known:
        known[name] = _search(mesh, points)
    return known[name]


def _search(mesh: Mesh, points: Floats) -> Floats:
    """A row for each point: its block, its cell, three natural coordinates, and its distance."""
    found = [_nearest(ELEMENTS[kind], mesh.points[cells], points) for kind, cells in mesh.cells.items()]
    cells, xi, distance = (np.stack(column) for column in zip(*found, strict=True))
    best = distance.argmin(axis=0), np.arange(len(points))
    return np.column_stack([best[0], cells[best], xi[best], distance[best]])


def _nearest(element: Element, nodes: Floats, points: Floats) -> tuple[Ints, Floats, Floats]:
    """For each point its nearest cell, its natural coordinates there, and its distance from it."""
    by_node = np.ascontiguousarray(nodes.swapaxes(0, 1))  # many times quicker to reduce
    low, high = by_node.min(axis=0), by_node.max(axis=0)
    pad = 0.03 * (high - low) + 1e-9
    point, cell = _in_boxes(points, low - pad, high + pad, np.arange(len(points)), np.arange(len(nodes)))
    lost = np.flatnonzero(np.bincount(point, minlength=len(points)) == 0)
    if len(lost):
        from scipy.spatial import KDTree  # takes longer to import than a cached run takes in all

        near = KDTree(nodes.reshape(-1, 3)).query(points[lost], k=4)[1] // nodes.shape[1]
        point, cell = np.concatenate([point, lost.repeat(4)]), np.concatenate([cell, near.ravel()])
    xi, distance = _invert(element, nodes[cell], points[point])
    order = np.lexsort((cell, np.round(distance, 9), point))
    best = order[np.diff(point[order], prepend=-1) > 0]
    return cell[best], xi[best], distance[best]


def _in_boxes(points: Floats, low: Floats, high: Floats, point: Ints, cell: Ints) -> tuple[Ints, Ints]:
    """The pairs of a point and a box that holds it, found by halving the points in space."""
    own = points[point]
    cell = cell[((low[cell] <= own.max(axis=0)) & (high[cell] >= own.min(axis=0))).all(axis=1)]
    if len(point) == 1 or len(point) * len(cell) < 5000:
        rows, columns = np.nonzero(((own[:, None] >= low[cell]) & (own[:, None] <= high[cell])).all(axis=2))
        return point[rows], cell[columns]
    ordered = point[np.argsort(own[:, np.ptp(own, axis=0).argmax()])]
    first, second = (_in_boxes(points, low, high, half, cell) for half in np.array_split(ordered, 2))
    return np.concatenate([first[0], second[0]]), np.concatenate([first[1], second[1]])


def _invert(element: Element, nodes: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Newton's method on each cell's mapping; it gives up on points that lie well outside."""
    middle = element.nodes.mean(axis=0)
    xi = np.tile(middle, (len(points), 1))
    active = np.arange(len(points))
    for _ in range(12):
        own, before = nodes[active], xi[active]
        miss = points[active] - (element.shape(before)[:, None] @ own)[:, 0]
        step = _solve(element.gradient(before) @ own, miss)
        xi[active] = after = np.clip(before + step, middle - 2, middle + 2)
        active = active[
            (np.abs(step).max(axis=1) > 1e-7)
            & (np.abs(after - before).max(axis=1) > 1e-3 * np.abs(step).max(axis=1))
        ]
        if not len(active):
            break
    nearest = (element.shape(element.clip(xi))[:, None] @ nodes)[:, 0]
    return xi, np.linalg.norm(nearest - points, axis=1)


def _solve(jacobian: Floats, vectors: Floats) -> Floats:
    """The natural components of spatial vectors; 0 where the mapping is singular."""
    duals = np.cross(jacobian[:, [1, 2, 0]], jacobian[:, [2, 0, 1]])
    volume = (duals[:, 0] * jacobian[:, 0]).sum(axis=1, keepdims=True)
    scaled = (duals @ vectors[..., None])[..., 0]
    return np.divide(scaled, volume, out=np.zeros_like(scaled), where=volume != 0)
