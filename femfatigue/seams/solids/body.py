"""The solid elements of a user's model, and their results as a ``Solution``."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fatigue.codes.options import CodeOptions
from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.imported.model import Frame, ImportedModel
from femfatigue.fe.imported.numbering import Numbering
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import Material, Solution
from femfatigue.fe.probe import Probe, locate
from femfatigue.seams.material import warnings_of_materials
from femfatigue.seams.shells.surface import components

_AGREEMENT = 0.02  # between stresses from displacements and those of the file, in root mean square
_JOINING = ("TIE", "CONTACT PAIR", "EQUATION", "MPC")
_INWARDS = {"hexahedron": 3**-0.5, "wedge": 0.5, "tetra": 5**-0.5}  # from corners to integration points


@dataclass(frozen=True, eq=False)
class Body:
    """Some solid cells of ``source``, which is ``model`` or its results with the shells expanded."""

    model: ImportedModel
    source: ImportedModel
    mesh: Mesh
    nodes: Ints
    cells: Ints
    """The index of each node and cell in ``source``."""

    @classmethod
    def of(cls, model: ImportedModel, *, shells: bool = False) -> Body:
        source = model.results if shells and model.faces and model.results else model
        blocks = source.mesh.cells
        solid = np.repeat([kind in ELEMENTS for kind in blocks], [len(block) for block in blocks.values()])
        if not solid.any():
            remedy = "shells need results with OUTPUT=3D" if shells else "for shells, use [[seam]]"
            raise InputError(f"{model.path} has no bricks, wedges or tetrahedra; {remedy}")
        whole = cls(model, source, source.mesh, np.arange(len(source.mesh.points)), np.arange(len(solid)))
        return whole.part(solid)

    def within(self, low: Floats, high: Floats, axes: Floats | None = None) -> Body:
        """The cells that reach into a box, whose bounds are measured along the rows of ``axes``."""
        points = self.mesh.points if axes is None else self.mesh.points @ axes.T
        short, past = points < low, points > high
        apart = [short[block].all(axis=1) | past[block].all(axis=1) for block in self.mesh.cells.values()]
        return self.part(np.concatenate(apart).sum(axis=1) == 0)

    def around(self, points: Floats, margin: float) -> Body:
        """The cells within the box round some points."""
        return self.within(points.min(axis=0) - margin, points.max(axis=0) + margin)

    def part(self, keep: np.ndarray) -> Body:
        parts = np.split(keep, np.cumsum([len(block) for block in self.mesh.cells.values()])[:-1])
        blocks = {
            k: b[part] for (k, b), part in zip(self.mesh.cells.items(), parts, strict=True) if part.any()
        }
        used = np.zeros(len(self.nodes), dtype=bool)
        for block in blocks.values():
            used[block] = True
        index = np.cumsum(used) - 1
        mesh = Mesh(self.mesh.points[used], {kind: index[block] for kind, block in blocks.items()})
        return replace(self, mesh=mesh, nodes=self.nodes[used], cells=self.cells[keep])

    def borders(self, whole: Body) -> np.ndarray:
        """Whether each node also belongs to a cell of ``whole`` that is not among these."""
        return (
            _cells_at_nodes(self.mesh) < _cells_at_nodes(whole.mesh)[np.searchsorted(whole.nodes, self.nodes)]
        )

    @cached_property
    def pieces(self) -> Ints:
        """Numbers the cells, so that those which hang together by their nodes share a number."""
        blocks = list(self.mesh.cells.values())
        first = np.concatenate([block[:, 0].repeat(block.shape[1]) for block in blocks])
        labels = components(len(self.nodes), first, np.concatenate([block.ravel() for block in blocks]))
        return np.concatenate([labels[block[:, 0]] for block in blocks])

    def cells_at(self, probe: Probe) -> Ints:
        """The index in ``source`` of the cell that holds each point."""
        starts = np.cumsum([0, *(len(block) for block in self.mesh.cells.values())])
        return self.cells[starts[probe.blocks] + probe.cells]

    def elements_at(self, points: Floats) -> Ints:
        """The number in the file of the element that holds each point."""
        return self.source.cell_numbers[self.cells_at(locate(self.mesh, points))]

    @cached_property
    def tied(self) -> np.ndarray:
        """Whether each node is one of a tie that joins two parts."""
        ties = [tie for tie in self.model.ties if tie.keyword in _JOINING]
        return np.isin(
            self.nodes, np.concatenate([[], *(n for t in ties for n in (t.dependent, t.independent))])
        )

    @property
    def material(self) -> Material | None:
        """That of all these cells; ``None`` if they differ, or the file does not say."""
        cells = Numbering(self.model.cell_numbers).find(self.source.cell_numbers[self.cells])
        sections = [section for section in self.model.sections if np.isin(section.cells, cells).any()]
        found = {self.model.materials.get(section.material or "") for section in sections}
        return found.pop() if len(found) == 1 else None

    @property
    def warnings(self) -> list[str]:
        """If these cells are not of steel."""
        return warnings_of_materials(self.model, self.source.cell_numbers[self.cells], CodeOptions())

    def displacement(self, frame: Frame) -> Floats:
        return self._complete(frame.displacement(), frame, "displacement")

    def _complete(self, values: Floats, frame: Frame, name: str) -> Floats:
        if (missing := ~np.isfinite(values[self.nodes]).all(axis=1)).any():
            raise InputError(
                f"step {frame.step} has no {name} at {place(self.mesh.points[missing][0])}, near the weld; "
                "write the results for all nodes, without NSET"
            )
        return values[self.nodes]

    def averaged(self, frame: Frame) -> Solution:
        """The stresses of a frame as nodal averages, which are the file's if it has any."""
        if frame.stress_field is None:
            return self.solution(frame)[0]
        given, nothing = self._complete(frame.stress(), frame, "stress"), np.zeros(self.mesh.points.shape)
        return Solution(self.mesh, nothing, {kind: given[c] for kind, c in self.mesh.cells.items()}, nothing)

    def solution(self, frame: Frame) -> tuple[Solution, bool]:
        """The results of a frame of ``source``, and whether their stresses are unaveraged.

        Their nodal averages are the file's. The jumps between cells come from the displacements, if those
        give the file's stresses; they do not with heat, yielding, incompatible modes or too few digits.
        """
        mesh, material, nothing = self.mesh, self.material, np.zeros(self.mesh.points.shape)
        moved = self.displacement(frame) if frame.displacement_field else nothing
        own = None
        if material and frame.displacement_field:
            stress = {
                kind: _stress(kind, mesh.points[c], moved[c], material) for kind, c in mesh.cells.items()
            }
            own = Solution(mesh, moved, stress, nothing)
            if frame.stress_field is None:
                return own, True
        given = self._complete(frame.stress(), frame, "stress")
        if own:
            inner = _cells_at_nodes(mesh) == _cells_at_nodes(self.source.mesh)[self.nodes]
            miss = given - own.nodal_stress
            if np.linalg.norm(miss[inner]) <= _AGREEMENT * np.linalg.norm(given[inner]):
                return replace(own, stress={k: own.stress[k] + miss[c] for k, c in mesh.cells.items()}), True
        return Solution(mesh, moved, {kind: given[c] for kind, c in mesh.cells.items()}, nothing), False


def _cells_at_nodes(mesh: Mesh) -> Ints:
    return np.bincount(np.concatenate([c.ravel() for c in mesh.cells.values()]), minlength=len(mesh.points))


def _stress(kind: str, points: Floats, moved: Floats, material: Material) -> Floats:
    """At the nodes of each cell, extrapolated from one point near each corner, as for C3D20R and C3D10."""
    element = ELEMENTS[kind]
    linear, middle, share = ELEMENTS[element.family], element.nodes.mean(axis=0), _INWARDS[element.family]
    gradient = element.gradient(middle + share * (linear.nodes - middle))
    du = np.linalg.pinv(gradient @ points[:, None]) @ gradient @ moved[:, None]
    modulus, ratio = material.youngs_modulus, material.poissons_ratio
    stress = (du + du.swapaxes(-1, -2))[..., [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]] / 2
    stress[..., :3] += ratio / (1 - 2 * ratio) * stress[..., :3].sum(axis=-1, keepdims=True)
    return linear.shape(middle + (element.nodes - middle) / share) @ stress * modulus / (1 + ratio)


def frame_index(model: ImportedModel, step: int | None) -> int:
    """The last frame of a static step; the step may be left out if there is only one."""
    steps = {frame.step: index for index, frame in enumerate(model.frames) if frame.mode is None}
    if not steps:
        raise InputError(f"{model.path} has no static results; open it as open_model(deck, results)")
    if step not in steps and (step is not None or len(steps) > 1):
        raise InputError(f"step = {step}: choose a static step of {model.path}: {', '.join(map(str, steps))}")
    return steps[next(iter(steps)) if step is None else step]


def place(point: Floats) -> str:
    return "({:z.1f}, {:z.1f}, {:z.1f})".format(*point)
