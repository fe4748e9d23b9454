"""The shells of a model as one surface, and how its cells hang together."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.seams.shells.shapes import KINDS, SHAPES, dot, normal_of

Flags = NDArray[np.bool_]
_NEXT = [1, 2, 3, 0]


def components(size: int, first: Ints, second: Ints) -> Ints:
    """Numbers ``size`` things so that those which are linked, however indirectly, share a number."""
    links = coo_array((np.ones(first.size, dtype=bool), (first.ravel(), second.ravel())), shape=(size, size))
    return connected_components(links, directed=False)[1].astype(np.int64)


def blocks_of(model: ImportedModel, cells: Ints) -> Iterator[Ints]:
    start = 0
    for block in model.mesh.cells.values():
        yield block[cells[(cells >= start) & (cells < start + len(block))] - start]
        start += len(block)


def nodes_of(model: ImportedModel, cells: Ints) -> Ints:
    return np.unique(np.concatenate([block.ravel() for block in blocks_of(model, cells)]))


@dataclass(frozen=True, eq=False)
class Surface:
    """The cells with a shell section. Side ``4 * cell + k`` runs from a cell's corner ``k`` to the next."""

    model: ImportedModel
    cells: Ints
    """The index of each in the model."""
    kind: Ints
    nodes: Ints
    """``(cells, 8)``."""
    section: Ints
    """The index of each cell's section."""

    @classmethod
    def of(cls, model: ImportedModel) -> Surface | None:
        """``None`` for a model without shells."""
        section = np.full(model.mesh.cell_count, -1)
        for index, entry in enumerate(model.sections):
            section[entry.cells] = index if entry.kind == "shell" else -1
        parts, start = [], 0
        for name, block in model.mesh.cells.items():
            if name in SHAPES and len(rows := np.flatnonzero(section[start : start + len(block)] >= 0)):
                kind = np.full(len(rows), list(SHAPES).index(name))
                parts.append((start + rows, kind, block[rows][:, SHAPES[name].filling]))
            start += len(block)
        if not parts:
            return None
        cells, kind, nodes = (np.concatenate(column) for column in zip(*parts, strict=True))
        return cls(model, cells, kind, nodes, section[cells])

    @property
    def points(self) -> Floats:
        return self.model.mesh.points

    def face_nodes(self, model: ImportedModel) -> Ints:
        """``(cells, 2, 8)``: the nodes of ``model``'s results on the bottom and the top face."""
        nodes, start = np.empty((len(self.cells), 2, 8), dtype=np.int64), 0
        for name, block in model.mesh.cells.items():
            if (rows := (self.cells >= start) & (self.cells < start + len(block))).any():
                if name not in model.faces:
                    raise InputError(
                        f"{(model.results or model).path} has no stresses on the faces of its shells, since "
                        "OUTPUT=2D averages the bending stress away; write OUTPUT=3D on every *NODE FILE and "
                        "*EL FILE (in FreeCAD, set Beam Shell Result Output 3D), and solve again"
                    )
                nodes[rows] = model.faces[name][self.cells[rows] - start][:, SHAPES[name].filling].swapaxes(
                    1, 2
                )
            start += len(block)
        return nodes

    @cached_property
    def thickness(self) -> Floats:
        """Of each cell. Where the deck gives it node by node, it is measured in the results."""
        thickness = self.model.thickness[self.cells]
        if (unknown := np.isnan(thickness)).any() and self.model.results:
            faces = self.model.results.mesh.points[self.face_nodes(self.model)[unknown]]
            thickness[unknown] = np.linalg.norm(faces[:, 1] - faces[:, 0], axis=-1).mean(axis=1).round(2)
        return thickness

    @cached_property
    def offset(self) -> Floats:
        """Of each cell: how far its nodes lie above its mid-surface, in thicknesses."""
        return np.array([section.offset for section in self.model.sections])[self.section]

    def normal(self, cells: Ints) -> Floats:
        """Of the straight outlines of the cells."""
        corners = self.points[self.nodes[cells, :4]]
        return unit(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]))

    def members(self, cell_set: str) -> Flags:
        """Which cells are in an element set of the model."""
        return np.isin(self.cells, self.model.cell_set(cell_set))

    @cached_property
    def ends(self) -> Ints:
        """``(sides, 2)``: the corners of each side; a triangle's fourth side has no length."""
        return np.stack([self.nodes[:, :4], self.nodes[:, _NEXT]], axis=-1).reshape(-1, 2)

    @cached_property
    def edge(self) -> Ints:
        """``(sides,)``: the edge that each side lies on."""
        keys = self.ends.min(axis=1) * len(self.points) + self.ends.max(axis=1)
        return np.unique(keys, return_inverse=True)[1]

    @cached_property
    def legs(self) -> Ints:
        """``(edges, most cells at one edge)``: the sides on each edge, filled up with -1."""
        sides = np.flatnonzero(self.ends[:, 0] != self.ends[:, 1])
        sides = sides[np.argsort(self.edge[sides], kind="stable")]
        edges = self.edge[sides]
        rank = np.arange(len(sides)) - np.searchsorted(edges, edges)
        legs = np.full((self.edge.max() + 1, max(rank.max() + 1, 2)), -1)
        legs[edges, rank] = sides
        return legs

    @cached_property
    def rim(self) -> Flags:
        """``(edges,)``: those of one cell only."""
        return (self.legs[:, 0] >= 0) & (self.legs[:, 1] < 0)

    def is_re_entrant(self, nodes: Ints, normals: Floats, angle: float) -> Flags:
        """Whether the outline of the cells in each normal's plane has a re-entrant corner at its node."""
        corners = self.nodes[:, :4]
        cell, k = np.nonzero(np.isin(corners, nodes) & (corners != np.roll(corners, -1, axis=1)))
        here, after = corners[cell, k], corners[cell, (k + 1) % 4]
        before = np.where(corners[cell, k - 1] == here, corners[cell, k - 2], corners[cell, k - 1])
        a, b = (unit(self.points[other] - self.points[here]) for other in (after, before))
        order = np.argsort(here, kind="stable")
        first, last = (np.searchsorted(here[order], nodes, side) for side in ("left", "right"))
        slots = first[:, None] + np.arange((last - first).max(initial=0))
        corner = order[np.minimum(slots, len(order) - 1)]
        flat = np.abs(dot(unit(np.cross(a, b))[corner], normals[:, None])) > np.cos(np.radians(angle))
        sizes = np.degrees(np.arccos(np.clip(dot(a, b), -1, 1)))
        filled: Floats = (sizes[corner] * (flat & (slots < last[:, None]))).sum(axis=1)
        return (filled > 180 + angle) & (filled < 359)

    def frame(self, sides: Ints) -> tuple[Floats, Floats, Floats]:
        """In the middle of each side: the place, the direction into its cell, and the cell's normal."""
        place, normal = np.empty((2, len(sides), 3))
        cell, k = np.divmod(sides, 4)
        for number in np.unique(self.kind[cell]):
            rows, shape = self.kind[cell] == number, KINDS[number]
            middles, corners = (shape.nodes[:4] + shape.nodes[_NEXT]) / 2, self.points[self.nodes[cell[rows]]]
            place[rows] = (shape.values(middles)[k[rows], None] @ corners)[:, 0]
            normal[rows] = normal_of(shape.gradient(middles)[k[rows]] @ corners)
        return place, unit(np.cross(normal, self.chord(sides))), normal

    def chord(self, sides: Ints) -> Floats:
        return self.points[self.ends[sides, 1]] - self.points[self.ends[sides, 0]]

    def neighbours(self, cut: Flags) -> tuple[Ints, Flags]:
        """For each side, the side beyond it (-1 at a rim or a ``cut`` edge), and whether that is flipped."""
        beyond = np.full(len(self.edge), -1)
        first, second = self.legs[~cut & ((self.legs >= 0).sum(axis=1) == 2), :2].T
        beyond[first], beyond[second] = second, first
        return beyond, self.ends[:, 0] == self.ends[beyond, 0]
