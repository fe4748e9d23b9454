"""Stresses on the faces of shells, averaged within each plate but never across a seam.

CalculiX averages its nodal stresses over all cells that share a node of the expanded mesh. A flange shares
its nodes under a web, where the bending moment jumps, so the file holds the mean of both sides. The jump is
recovered from the displacements; everywhere else the solver's own stresses stand.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.seams.shells.shapes import COLUMNS, KINDS, ROWS, normal_of
from femfatigue.seams.shells.surface import Flags, Surface, components

_CANONICAL = np.array([[shape.slots[node] for node in shape.filling] for shape in KINDS])


def skin_nodes(surface: Surface, neighbours: tuple[Ints, Flags]) -> Ints:
    """``(cells, 2, 8)``: the nodes of both faces, as one skin that is cut open along the seams."""
    slots = 8 * np.arange(2 * len(surface.cells)).reshape(-1, 2, 1) + _CANONICAL[surface.kind][:, None]
    beyond, turned = neighbours
    sides = np.flatnonzero(beyond > np.arange(len(beyond)))
    (cell, k), (other, j), turned = np.divmod(sides, 4), np.divmod(beyond[sides], 4), turned[sides]
    ours = np.array([k, (k + 1) % 4, 4 + k])
    theirs = np.array([np.where(turned, j, (j + 1) % 4), np.where(turned, (j + 1) % 4, j), 4 + j])
    linked = np.ones(ours.shape, dtype=bool)
    linked[2] = (surface.kind[cell] >= 2) & (surface.kind[other] >= 2)
    first = np.concatenate([slots[cell, face, ours][linked] for face in (0, 1)])
    second = np.concatenate([slots[other, face ^ turned, theirs][linked] for face in (0, 1)])
    return components(slots.size, first, second)[slots]


class SkinStress:
    """Gives the stress at some nodes of the skin, for any frame of one result file."""

    def __init__(self, surface: Surface, skin: Ints, wanted: Ints, model: ImportedModel) -> None:
        assert model.results is not None
        self.results, self.surface = model.results, surface
        self.face_nodes = surface.face_nodes(model).reshape(-1, 8)
        own = np.repeat(_CANONICAL[surface.kind] == np.arange(8), 2, axis=0).ravel()
        skin, solver = skin.ravel(), self.face_nodes.ravel()
        row = np.full(skin.max() + 1, -1)
        row[wanted] = np.arange(len(wanted))
        used = np.flatnonzero(own & (row[skin] >= 0))
        share = 1 / np.bincount(row[skin[used]])[row[skin[used]]]
        size = len(self.results.mesh.points)
        self._mean = csr_array((share, (row[skin[used]], solver[used])), shape=(len(wanted), size))

        # A solver's node is mixed if it stands for several nodes of the skin.
        some, mixed, needed = np.zeros(size, dtype=np.int64), *np.zeros((2, size), dtype=bool)
        some[solver[own]] = skin[own]
        mixed[solver[own & (some[solver] != skin)]] = needed[solver[used]] = True
        slots = np.flatnonzero(own & (mixed & needed)[solver])
        self._faces, local = np.unique(slots // 8, return_inverse=True)
        local, width = 8 * local + slots % 8, 8 * len(self._faces)
        weights = 1 / np.bincount(solver[slots], minlength=size)[solver[slots]]
        solvers_mean = csr_array((weights, (solver[slots], local)), shape=(size, width))
        mine = row[skin[slots]] >= 0
        entries = share[np.searchsorted(used, slots[mine])], (row[skin[slots[mine]]], local[mine])
        self._jump = csr_array(entries, shape=(len(wanted), width)) - self._mean @ solvers_mean
        self._prepare(self._faces // 2)

    def _prepare(self, cells: Ints) -> None:
        """The gradient on the surface at four points of each cell, and the way from there to its nodes."""
        surface = self.surface
        self._gradient, self._to_nodes = np.empty((len(cells), 4, 3, 8)), np.empty((len(cells), 8, 4))
        self._plane = np.empty((len(cells), 4, 3, 3))
        for number in np.unique(surface.kind[cells]):
            rows, shape, linear = surface.kind[cells] == number, KINDS[number], KINDS[number % 2]
            # Quadrilaterals are most exact at Gauss's four points, and triangles' strains are linear at most.
            scale = 3**0.5 if number % 2 else 1.0
            gradient = shape.gradient(shape.nodes[:4] / scale)
            places = (shape.nodes[:4] + np.roll(shape.nodes[:4], -1, axis=0)) / 2
            self._to_nodes[rows] = linear.values(np.vstack([shape.nodes[:4], places]) * scale)[:, :4]
            tangents = gradient @ surface.points[surface.nodes[cells[rows]]][:, None]
            normal = normal_of(tangents)
            dual = np.linalg.inv(np.concatenate([tangents, normal[..., None, :]], axis=-2))[..., :2]
            self._gradient[rows] = dual @ gradient
            self._plane[rows] = np.eye(3) - normal[..., :, None] * normal[..., None, :]
        constants = np.zeros((len(surface.model.sections), 2))
        for index in np.unique(surface.section[cells]):
            section = surface.model.sections[index]
            if (material := surface.model.materials.get(section.material or "")) is None:
                raise InputError(
                    f"{surface.model.path}: the shells {section.cell_set!r} lie at a seam but are not of one "
                    "isotropic elastic material; give them *ELASTIC with one modulus and one Poisson's ratio"
                )
            constants[index] = material.youngs_modulus, material.poissons_ratio
        self._modulus, self._ratio = constants[surface.section[cells]].T[..., None, None]
        self._swelling = self._plane[..., ROWS, COLUMNS] * self._ratio / (1 - self._ratio)
        self._to_nodes *= self._modulus / (1 + self._ratio)
        self._blur = 3e-6 * np.abs(self._gradient[:, 0]).max(axis=(1, 2), initial=0) * self._modulus.ravel()

    def stress(self, index: int) -> tuple[Floats, float]:
        """``(wanted, 6)`` in global axes, and the stress that displacements of six digits may add."""
        frame = self.results.frames[index]
        stress, noise = self._mean @ frame.stress(), 0.0
        if len(self._faces):
            moves = frame.displacement()[self.face_nodes[self._faces]]
            change = (self._gradient.reshape(-1, 12, 8) @ moves).reshape(-1, 4, 3, 3) @ self._plane
            strain = (change[..., ROWS, COLUMNS] + change[..., COLUMNS, ROWS]) / 2
            strain += (strain[..., :1] + strain[..., 1:2] + strain[..., 2:3]) * self._swelling
            stress += self._jump @ (self._to_nodes @ strain).reshape(-1, 6)
            noise = float((np.abs(moves) * self._blur[:, None, None]).max())
        if not np.isfinite(stress).all():
            raise InputError(
                f"{self.results.path}, step {frame.step}: lacks results at some seams; leave out NSET= on "
                "*NODE FILE and *EL FILE, and solve again"
            )
        return stress, noise
