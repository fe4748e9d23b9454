"""Unaveraged stresses from displacements, at the integration points that CalculiX uses.

ccx writes them only as text of seven digits, which is slower and less exact than computing them again.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import ELEMENTS, Floats
from femfatigue.fe.model import Material, Model, Solution
from femfatigue.fe.quadrature import rule
from femfatigue.fe.tensors import as_matrix

__all__ = ["IntegrationPoints", "integration_point_stress"]


@dataclass(frozen=True, eq=False)
class IntegrationPoints:
    """The integration points of one block of cells, in CalculiX's order."""

    points: Floats
    """``(cells, points of a cell, 3)``."""
    stress: Floats
    """``(cells, points of a cell, 6)``: xx, yy, zz, xy, yz, zx."""


def integration_point_stress(model: Model, solution: Solution) -> dict[str, IntegrationPoints]:
    """The stresses at the integration points, by cell type: what ``*EL PRINT`` would list for ``S``."""
    result = {}
    for kind, block in blocks(model).items():
        shape = ELEMENTS[kind].shape(rule(kind, model.reduced_integration).points)
        stress = block.stress(solution.displacement, model.material)
        result[kind] = IntegrationPoints(shape @ model.mesh.points[block.cells], stress)
    return result


class CellBlock:
    """The geometry of one block of cells at its integration points, which all load cases share."""

    def __init__(self, model: Model, kind: str) -> None:
        self.cells = model.mesh.cells[kind]
        self.rule = rule(kind, model.reduced_integration)
        self._gradient = ELEMENTS[kind].gradient(self.rule.points)
        jacobian = _derivatives(self._gradient, model.mesh.points[self.cells])
        minors = _cofactors(jacobian, rows=3)
        determinant = (jacobian[0] * minors[0]).sum(axis=0)
        self._inverse = minors.swapaxes(0, 1) / determinant
        self.volumes = determinant.T * self.rule.weights

    def stress(self, displacement: Floats, material: Material) -> Floats:
        """``(cells, points of a cell, 6)``."""
        natural = _derivatives(self._gradient, displacement[self.cells])
        du = np.einsum("iapc,ajpc->ijpc", self._inverse, natural)
        modulus, ratio = material.youngs_modulus, material.poissons_ratio
        rows, columns = [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]
        stress = modulus / (2 + 2 * ratio) * (du[rows, columns] + du[columns, rows])
        stress[:3] += modulus * ratio / (1 + ratio) / (1 - 2 * ratio) * np.trace(du)
        return np.ascontiguousarray(stress.T)

    def gradients(self, cells: slice) -> Floats:
        """The shape functions' derivatives by x, y and z, as ``(3, cells, nodes of a cell, points)``."""
        inverse = self._inverse[..., cells].transpose(0, 2, 3, 1)
        return (np.ascontiguousarray(inverse) @ self._gradient).transpose(0, 2, 3, 1)

    def forces(self, stress: Floats) -> Floats:
        """``(cells, nodes of a cell, 3)``: the nodal forces that hold each cell in this state of stress."""
        tensor = np.moveaxis(as_matrix(stress * self.volumes[..., None]), (0, 1), (3, 2))
        natural = np.einsum("iapc,ijpc->jpac", self._inverse, np.ascontiguousarray(tensor))
        flat = self._gradient.reshape(-1, self.cells.shape[1])
        return (flat.T @ natural.reshape(3, len(flat), len(self.cells))).T


def blocks(model: Model) -> dict[str, CellBlock]:
    return {kind: CellBlock(model, kind) for kind in model.mesh.cells}


def stresses(model: Model, geometry: Mapping[str, CellBlock], displacement: Floats) -> dict[str, Floats]:
    """By cell type, at the integration points."""
    return {kind: block.stress(displacement, model.material) for kind, block in geometry.items()}


def jacobians(kind: str, xi: Floats, coordinates: Floats) -> Floats:
    """The determinants ``(cells, points)`` at natural coordinates ``xi`` of cells ``(cells, nodes, 3)``."""
    jacobian = _derivatives(ELEMENTS[kind].gradient(xi), coordinates)
    return (jacobian[0] * _cofactors(jacobian, rows=1)[0]).sum(axis=0).T


def _derivatives(gradient: Floats, values: Floats) -> Floats:
    """Derivatives of nodal vectors ``(cells, nodes, 3)``, as ``(natural axis, component, points, cells)``."""
    relative = np.ascontiguousarray((values - values[:, :1]).T)
    return np.ascontiguousarray(gradient.swapaxes(0, 1))[:, None] @ relative[None]


def _cofactors(m: Floats, rows: int) -> Floats:
    """The cofactors of the first ``rows`` rows of matrices ``(3, 3, ...)``."""
    result = np.empty_like(m[:rows])
    for i, j in itertools.product(range(rows), range(3)):
        result[i, j] = m[i - 2, j - 2] * m[i - 1, j - 1] - m[i - 2, j - 1] * m[i - 1, j - 2]
    return result
