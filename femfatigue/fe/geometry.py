"""The shape of a mesh's cells: whether they are valid, and the faces that a node set covers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import ELEMENTS, Element, Floats, Ints
from femfatigue.fe.mesh import Mesh


def check_jacobians(mesh: Mesh, name: str = "mesh") -> float:
    """Raise if a cell is inside out, at a node or within; else give the worst least-to-largest ratio."""
    worst = 1.0
    for kind, cells in mesh.cells.items():
        element = ELEMENTS[kind]
        middle = element.nodes.mean(axis=0)
        places = np.vstack([element.nodes, middle + (element.nodes[: element.corners] - middle) / 3**0.5])
        jacobian = element.gradient(places) @ mesh.points[cells][:, None]
        volumes = (np.cross(jacobian[..., 0, :], jacobian[..., 1, :]) * jacobian[..., 2, :]).sum(axis=-1)
        ratios = volumes.min(axis=1) / np.maximum(np.abs(volumes).max(axis=1), 1e-300)
        if not (ratios > 0).all():
            x, y, z = mesh.points[cells[np.argmin(ratios)]].mean(axis=0)
            raise AnalysisError(
                f"{name}: {np.sum(~(ratios > 0))} elements are turned inside out, the worst near "
                f"({x:.1f}, {y:.1f}, {z:.1f}) mm; change model.quality, or the dimensions there a little"
            )
        worst = min(worst, float(ratios.min()))
    return worst


@dataclass(frozen=True, eq=False)
class FacePoints:
    """Integration points on one side of some cells of one type."""

    kind: str
    cells: Ints
    shape: Floats
    """``(points of a face, nodes of a cell)``."""
    points: Floats
    """``(cells, points of a face, 3)``."""
    areas: Floats
    """``(cells, points of a face, 3)``: the outward normal times the area that each point stands for."""


def face_points(mesh: Mesh, nodes: Ints) -> Iterator[FacePoints]:
    """Integration points on the cell faces whose nodes are all among ``nodes``."""
    chosen = np.zeros(len(mesh.points), dtype=bool)
    chosen[nodes] = True
    for kind, block in mesh.cells.items():
        element = ELEMENTS[kind]
        for face in element.faces:
            cells = np.flatnonzero(chosen[block[:, face]].all(axis=1))
            if len(cells):
                xi, tangents = _face_rule(element, face)
                coordinates = mesh.points[block[cells]]
                spatial = tangents @ element.gradient(xi) @ coordinates[:, None]
                areas = np.cross(spatial[..., 0, :], spatial[..., 1, :])
                yield FacePoints(kind, cells, element.shape(xi), element.shape(xi) @ coordinates, areas)


def _face_rule(element: Element, face: tuple[int, ...]) -> tuple[Floats, Floats]:
    """3 × 3 Gauss points on a face, with two weighted tangents each; a triangle is a collapsed square."""
    corners = [node for node in face if node < element.corners]
    a, b, c, d = element.nodes[[*corners, corners[-1]][:4]]
    places, weights = np.polynomial.legendre.leggauss(3)
    u, v = (grid.reshape(-1, 1) for grid in np.meshgrid((places + 1) / 2, (places + 1) / 2))
    xi = (1 - u) * (1 - v) * a + u * (1 - v) * b + u * v * c + (1 - u) * v * d
    along_u = ((1 - v) * (b - a) + v * (c - d)) * np.outer(weights, weights).reshape(-1, 1) / 4
    return xi, np.stack([along_u, (1 - u) * (d - a) + u * (c - b)], axis=1)


def unit(vectors: Floats) -> Floats:
    """The vectors at length 1; those of no length stay 0."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def place(point: ArrayLike) -> str:
    """A point as messages give it."""
    return "({:.1f}, {:.1f}, {:.1f}) mm".format(*np.round(np.asarray(point), 1) + 0.0)
