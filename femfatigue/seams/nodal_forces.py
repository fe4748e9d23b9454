"""Structural stress from nodal forces (Dong, 2005), for toes on shells and on solids alike.

The forces that hold the cells on one side of a toe are in equilibrium on any mesh. They come from the cells'
stiffness and displacements, since result files hold only their sum at each node, which is 0.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.imported.model import Frame, ImportedModel
from femfatigue.fe.imported.numbering import Numbering
from femfatigue.fe.quadrature import rule
from femfatigue.fe.tensors import as_matrix

NO_NODES = "stress extrapolated on the surface, as no line of nodes runs along this toe"
SMOOTH = np.cos(np.radians(50))  # between two edges of one line

_FULLY_INTEGRATED = ("C3D20", "S8", "C3D8")
_MASS = {  # of an edge of length 1: its two ends, then its middle
    False: np.array([[2, 1, 0], [1, 2, 0], [0, 0, 0]]) / 6,
    True: np.array([[4, -1, 2], [-1, 4, 2], [2, 2, 16]]) / 30,
}
_MISMATCH = 0.6  # far more than the averaging at a joint's nodes causes
_NOT_ELASTIC = CodedWarning(
    "nodal-forces-unsure",
    "The displacements do not give the file's stresses, as with heat, yielding or another modulus, so the "
    'nodal forces are wrong; use concept = "hot_spot".',
    doubt=math.inf,
)


@dataclass(frozen=True, eq=False)
class Cells:
    """Solid cells of one type in a result file, which may be expanded shells."""

    rows: Ints
    """Their places among the cells that were asked for."""
    nodes: Ints
    shape: Floats
    gradients: Floats
    """``(cells, points of a cell, 3, nodes and incompatible modes)``."""
    volumes: Floats
    lame: Floats
    """``(2, cells, 1, 1, 1)``."""

    def _stress(self, moves: Floats) -> Floats:
        change = self.gradients[..., : moves.shape[1]] @ moves[:, None]
        swelling = np.trace(change, axis1=2, axis2=3)[..., None, None] * np.eye(3)
        stress: Floats = self.lame[0] * swelling + self.lame[1] * (change + change.swapaxes(2, 3))
        return stress

    def _held_by(self, stress: Floats) -> Floats:
        forces: Floats = (self.gradients.swapaxes(2, 3) @ (stress * self.volumes[..., None, None])).sum(
            axis=1
        )
        return forces

    def forces(self, displacement: Floats) -> tuple[Floats, Floats]:
        """The nodal forces ``(cells, nodes, 3)`` that hold each cell, and the stress at its points."""
        moves, size = displacement[self.nodes], self.nodes.shape[1]
        if self.gradients.shape[-1] > size:  # each mode takes the size at which it bears no force
            modes = self.gradients[..., size:]
            products = np.einsum("cp,cpia,cpjb->caibj", self.volumes, modes, modes)
            traces = np.einsum("caibi,kl->cakbl", products, np.eye(3))
            lame = self.lame[..., None]
            stiffness = lame[0] * products + lame[1] * (products.swapaxes(2, 4) + traces)
            left = self._held_by(self._stress(moves))[:, size:].reshape(-1, 9, 1)
            moves = np.concatenate(
                [moves, -np.linalg.solve(stiffness.reshape(-1, 9, 9), left).reshape(-1, 3, 3)], 1
            )
        stress = self._stress(moves)
        return self._held_by(stress)[:, :size], stress


def cells_of(model: ImportedModel, source: ImportedModel, cells: Ints) -> list[Cells]:
    """Some cells of ``model`` as the solids that they are in ``source``, which is it or its results."""
    section, found, start = model.section_index[cells], [], 0
    lame = np.zeros((len(model.sections) + 1, 2))
    for index in np.unique(section):
        own = model.sections[index] if index >= 0 else None
        if not own or own.layers or not (material := model.materials.get(own.material or "")):
            raise InputError(
                f'concept = "nodal_force" needs one isotropic elastic material at the toe, and {model.path} '
                'gives none; name the deck as model.deck, or use concept = "hot_spot"'
            )
        ratio = material.poissons_ratio
        lame[index] = material.youngs_modulus / (1 + ratio) * np.array([ratio / (1 - 2 * ratio), 0.5])
    full = np.isin(cells, np.concatenate([model.element_types.get(name, []) for name in _FULLY_INTEGRATED]))
    theirs = cells if source is model else Numbering(source.cell_numbers).find(model.cell_numbers[cells])
    for kind, block in source.mesh.cells.items():
        for is_full in (False, True) if kind in ELEMENTS else ():
            rows = np.flatnonzero((theirs >= start) & (theirs < start + len(block)) & (full == is_full))
            if len(rows):
                nodes = block[theirs[rows] - start]
                geometry = _geometry(kind, source.mesh.points[nodes], is_full)
                found.append(Cells(rows, nodes, *geometry, lame[section[rows]].T[..., None, None, None]))
        start += len(block)
    if sum(len(some.rows) for some in found) < len(cells):
        raise InputError(
            f'concept = "nodal_force" needs the displacements of both faces of shells, which {source.path} '
            'lacks; use concept = "hot_spot"'
        )
    return found


def _geometry(kind: str, points: Floats, full: bool) -> tuple[Floats, Floats, Floats]:
    element, places = ELEMENTS[kind], rule(kind, not full)
    natural = element.gradient(places.points)
    jacobian = natural @ points[:, None]
    sizes, gradients = np.linalg.det(jacobian), np.linalg.inv(jacobian) @ natural
    if kind == "hexahedron" and not full:  # Wilson's modes 1 − ξ², with Taylor's correction
        middle = element.gradient(np.zeros(3)) @ points
        modes = np.linalg.inv(middle)[:, None] * (-2 * places.points)[:, None]
        modes *= (np.linalg.det(middle)[:, None] / sizes)[..., None, None]
        gradients = np.concatenate([gradients, modes], axis=-1)
    return element.shape(places.points), gradients, np.abs(sizes) * places.weights


def nodal_forces(parts: list[Cells], frame: Frame) -> tuple[list[Floats], list[CodedWarning]]:
    """The forces on each of the ``parts`` in one frame, and a warning if its stresses are not theirs."""
    moves = frame.displacement()
    forces, stresses = zip(*(cells.forces(moves) for cells in parts), strict=True)
    if not all(np.isfinite(some).all() for some in forces):
        raise InputError(f"step {frame.step} lacks displacements at some toes; write them all")
    if frame.stress_field is None:
        return list(forces), []
    given = frame.stress()
    ours = np.concatenate([stress.ravel() for stress in stresses])
    theirs = np.concatenate([as_matrix(cells.shape @ given[cells.nodes]).ravel() for cells in parts])
    size = max(
        np.linalg.norm(ours), np.linalg.norm(theirs), 0.02 * np.nanmax(np.abs(given)) * len(ours) ** 0.5
    )
    return list(forces), [_NOT_ELASTIC] * bool(np.linalg.norm(ours - theirs) > _MISMATCH * size)


def line_loads(edges: Ints, lengths: Floats, forces: Floats, open_ends: Ints | None = None) -> Floats:
    """The loads per length ``(nodes, k)`` that do the same work as nodal ``forces``.

    ``edges`` holds two ends and a middle, which is -1 on a linear edge. The force at each of the
    ``open_ends`` is not the line's alone, so it is left out, and the load there is that of the next node.

    >>> edges = np.array([[0, 1, -1], [1, 2, -1], [2, 3, -1]])
    >>> forces = np.array([1750, 7500, 20000, 15750]) / 3
    >>> line_loads(edges, np.array([10, 20, 30]), forces).round().tolist()
    [100.0, 150.0, 250.0, 400.0]
    """
    size, quadratic = len(forces), edges[:, 2] >= 0
    nodes = np.where(edges >= 0, edges, edges[:, :1])
    entries = np.where(quadratic[:, None, None], _MASS[True], _MASS[False]) * lengths[:, None, None]
    mass = coo_array((entries.ravel(), (nodes.repeat(3, 1).ravel(), np.tile(nodes, 3).ravel())), (size, size))
    kept = np.zeros(size)
    kept[nodes] = 1
    edge, end = np.nonzero(np.isin(edges[:, :2], [] if open_ends is None else open_ends))
    kept[edges[edge, end]] = 0
    beside = np.where(quadratic[edge], edges[edge, 2], edges[edge, 1 - end])
    matrix = diags_array(kept) @ mass + diags_array(1 - kept)
    matrix -= coo_array((np.ones(len(edge)), (edges[edge, end], beside)), (size, size))
    loads: Floats = splu(matrix.tocsc()).solve((forces.T * kept).T)
    return loads


def edge_means(edges: Ints, loads: Floats) -> Floats:
    """The mean load on each edge."""
    weights = np.where(edges[:, 2:] >= 0, _MASS[True].sum(axis=1), _MASS[False].sum(axis=1))
    means: Floats = np.einsum("en,enk->ek", weights, loads[edges])
    return means


def structural_stress(loads: Floats, across: Floats, normal: Floats, thickness: Floats | float) -> Floats:
    """``(3, n)``: membrane stress, bending stress on the face of ``normal``, and its rise per mm ``across``.

    ``loads`` are the force and the moment about the mid-surface, per length, on the plate before the toe.
    """
    force, moment, modulus = loads[:, :3], loads[:, 3:], thickness**2 / 6
    parts = (force * across, moment * np.cross(normal, across), force * normal)
    return -np.array(
        [part.sum(axis=1) / size for part, size in zip(parts, (thickness, modulus, modulus), strict=True)]
    )
