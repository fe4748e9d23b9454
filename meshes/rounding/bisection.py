"""Cutting any solid cells into tetrahedra, and halving their edges where they are too long."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.mesh import Mesh

_EDGES = ELEMENTS["tetra"].edges
_WIDTH = 2**31  # an edge's key is its lower node times this, plus its higher one


@dataclass(eq=False)
class Tetrahedra:
    """Each lies in one cell of ``parent``, whose curved faces its nodes follow."""

    parent: Mesh
    points: Floats
    cells: Ints
    owner: Ints
    """The parent's cell."""
    xi: Floats
    """``(cells, 4, 3)``: the corners in that cell's natural coordinates."""
    metric: Floats
    """``(3, 3)``: takes an edge to the vector whose length counts."""

    @classmethod
    def of(cls, parent: Mesh, metric: Floats) -> Tetrahedra:
        """A cell is a fan from its lowest node, and so is a face, so that neighbours agree."""
        parts, start = [], 0
        for kind, block in parent.cells.items():
            element = ELEMENTS[ELEMENTS[kind].family]
            apex = block[:, : element.corners].argmin(axis=1)
            for face in map(np.array, element.faces):
                rows = np.flatnonzero(~np.isin(apex, face))
                first = block[rows][:, face].argmin(axis=1)[:, None]
                for step in range(1, len(face) - 1):
                    local = np.column_stack(
                        [apex[rows], face[(first + np.array([0, step, step + 1])) % len(face)]]
                    )
                    parts.append((block[rows[:, None], local], start + rows, element.nodes[local]))
            start += len(block)
        cells, owner, xi = map(np.concatenate, zip(*parts, strict=True))
        whole = (np.diff(np.sort(cells, axis=1), axis=1) > 0).all(axis=1)  # a brick may be collapsed
        return cls(parent, parent.points, cells[whole], owner[whole], xi[whole], metric)

    def refine(self, size: Callable[[Floats], Floats]) -> None:
        """Halve edges, the longest of each cell first, until none is longer than ``size`` in its middle."""
        while True:
            keys, lengths = self._edges()
            distinct, index = np.unique(keys, return_inverse=True)
            wanted = size(self.points[np.array(np.divmod(distinct, _WIDTH))].mean(axis=0))
            long = lengths > wanted[index.reshape(keys.shape)]
            if not len(rows := np.flatnonzero(long.any(axis=1))):
                return
            self._halve(np.unique(keys[rows, _first(keys[rows], (lengths * long)[rows])]))

    def _edges(self) -> tuple[Ints, Floats]:
        ends = np.sort(self.cells[:, _EDGES], axis=2)
        lengths = np.linalg.norm(np.diff((self.points @ self.metric)[ends], axis=2)[:, :, 0], axis=2)
        return ends[..., 0] * _WIDTH + ends[..., 1], lengths.round(6)

    def _middles(self, keys: Ints, rows: Ints) -> csr_array:
        """From the parent's nodes to the middles of edges, which are given as places in ``keys``."""
        cell, edge = np.divmod(rows, keys.shape[1])
        return self._weights(cell, self.xi[cell[:, None], _EDGES[edge]].mean(axis=1))

    def _halve(self, marked: Ints) -> None:
        keys, first = self._edges()[0], len(self.points)
        distinct, rows = np.unique(keys, return_index=True)
        middles = self._middles(keys, rows[np.searchsorted(distinct, marked)]) @ self.parent.points
        self.points = np.concatenate([self.points, middles])
        while True:
            keys, lengths = self._edges()
            is_marked = np.isin(keys, marked)
            if not len(rows := np.flatnonzero(is_marked.any(axis=1))):
                return
            edge = _first(keys[rows], np.where(is_marked, lengths, -1)[rows])
            node, (a, b) = first + np.searchsorted(marked, keys[rows, edge]), _EDGES[edge].T
            xi, twins = (self.xi[rows, a] + self.xi[rows, b]) / 2, len(self.cells) + np.arange(len(rows))
            doubled = np.append(np.arange(len(self.cells)), rows)
            self.cells, self.owner, self.xi = self.cells[doubled], self.owner[doubled], self.xi[doubled]
            self.cells[rows, a], self.cells[twins, b], self.xi[rows, a], self.xi[twins, b] = (
                node,
                node,
                xi,
                xi,
            )

    def quadratic(self) -> tuple[Ints, csr_array]:
        """Cells of ten nodes, and the matrix that takes values at the parent's nodes to theirs."""
        _, corners, corner = np.unique(self.cells, return_index=True, return_inverse=True)
        _, edges, edge = np.unique(self._edges()[0], return_index=True, return_inverse=True)
        cell, local = np.divmod(edges, len(_EDGES))
        xi = [self.xi.reshape(-1, 3)[corners], self.xi[cell[:, None], _EDGES[local]].mean(axis=1)]
        cells = np.hstack([corner.reshape(-1, 4), len(corners) + edge.reshape(-1, len(_EDGES))])
        return cells, self._weights(np.concatenate([corners // 4, cell]), np.concatenate(xi))

    def _weights(self, cells: Ints, xi: Floats) -> csr_array:
        entries, start = [], 0
        for kind, block in self.parent.cells.items():
            owner, start = self.owner[cells] - start, start + len(block)
            rows = np.flatnonzero((owner >= 0) & (owner < len(block)))
            shape = ELEMENTS[kind].shape(xi[rows])
            entries.append((shape.ravel(), rows.repeat(block.shape[1]), block[owner[rows]].ravel()))
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return csr_array((values, (rows, columns)), shape=(len(cells), len(self.parent.points)))


def _first(keys: Ints, lengths: Floats) -> Ints:
    """Each cell's longest edge. Among equals the key decides, which is the same in every cell."""
    return np.where(lengths == lengths.max(axis=1, keepdims=True), keys, -1).argmax(axis=1)
