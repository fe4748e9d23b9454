"""A model and its results as another program wrote them, in a form that no longer shows which."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.apparent_modulus import warnings_of_units
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import Material
from femfatigue.spec import suggest

__all__ = ["DeckSection", "Field", "Frame", "ImportedModel", "Tie"]

SURFACE_CELLS = ("triangle", "triangle6", "quad", "quad8")
_TENSOR = ("xx", "yy", "zz", "xy", "yz", "xz")


@dataclass(frozen=True, eq=False)
class Field:
    """Nodal values that stay in their file until they are asked for."""

    components: tuple[str, ...]
    read: Callable[[], Floats]
    """Gives ``(nodes, components)``, anew on each call; NaN at nodes for which the file has no value."""
    unnamed: bool = False
    """Whether the file leaves a tensor's six components unnamed, so that their order is only assumed."""


@dataclass(frozen=True, eq=False)
class Frame:
    """The results of one increment, or of one mode."""

    step: int
    increment: int
    time: float
    """The total time; in a frequency or buckling step, the frequency or the factor."""
    fields: Mapping[str, Field]
    stress_field: str | None = None
    displacement_field: str | None = None
    mode: int | None = None

    def read(self, name: str) -> Floats:
        """The field ``name``, in any letter case, as ``(nodes, components)``."""
        return self._field(name).read()

    def displacement(self) -> Floats:
        """``(nodes, 3)``."""
        if self.displacement_field is None:
            raise self._lacks("displacements", "ask the solver for them (CalculiX: U under *NODE FILE)")
        return self.read(self.displacement_field)[:, :3]

    def stress(self, name: str | None = None) -> Floats:
        """The frame's stress, or the tensor field ``name``, as ``(nodes, 6)``: xx, yy, zz, xy, yz, zx."""
        name = name or self.stress_field
        if name is None:
            raise self._lacks(
                "stress field",
                "name one as stress_field, or ask the solver for nodal stresses (CalculiX: S under *EL FILE)",
            )
        tensor = self._field(name)
        pairs = [tensor_component(component) for component in tensor.components]
        if not set(pairs) >= set(_TENSOR):
            listed = ", ".join(tensor.components)
            raise InputError(
                f"the field {name!r} is not a tensor of known order: its components are {listed}"
            )
        return tensor.read()[:, [pairs.index(pair) for pair in _TENSOR]]

    def _field(self, name: str) -> Field:
        return self.fields[
            spelling(name, self.fields, f"step {self.step}, increment {self.increment}", "field")
        ]

    def _lacks(self, what: str, remedy: str) -> InputError:
        held = ", ".join(self.fields) or "no field"
        return InputError(
            f"step {self.step}, increment {self.increment} holds {held} but no {what}; {remedy}"
        )


@dataclass(frozen=True, eq=False)
class DeckSection:
    """What a deck says of some cells besides their shape."""

    kind: Literal["solid", "shell", "membrane", "beam"]
    cell_set: str
    cells: Ints
    material: str | None
    """A key of ``ImportedModel.materials``; ``None`` for layers of several materials."""
    thickness: float | None = None
    """Of a shell, membrane or plane element; ``None`` if it is given node by node."""
    offset: float = 0.0
    """How far the nodes lie above the mid-surface along the normal, in thicknesses."""
    layers: int = 0
    """The number of layers of a composite shell."""


@dataclass(frozen=True, eq=False)
class Tie:
    """Nodes that a deck joins by other means than shared elements."""

    keyword: str
    """``TIE``, ``CONTACT PAIR``, ``EQUATION``, ``RIGID BODY``, ``COUPLING``, ``DISTRIBUTING COUPLING`` or
    ``MPC``."""
    name: str
    dependent: Ints
    """The indices of the slave surface's nodes, of each equation's first node, or of the coupled nodes."""
    independent: Ints
    """Those of the master surface, of the equations' other nodes, or of the reference nodes."""
    place: str = ""
    adjusts: bool = False
    """Whether the solver moves the dependent nodes onto the master surface before it solves."""
    tolerance: float = 0.0
    """How far from the master surface a node is still tied, where the deck says so."""
    by_nodes: bool = False
    """Whether the slave surface lists nodes, which CalculiX ties without a shell's rotations."""


@dataclass(frozen=True, eq=False)
class ImportedModel:
    """A mesh with the numbers, sets, sections and results of its file. Cells count through the blocks."""

    path: Path
    mesh: Mesh
    node_numbers: Ints
    cell_numbers: Ints
    frames: tuple[Frame, ...] = ()
    sections: tuple[DeckSection, ...] = ()
    materials: Mapping[str, Material | None] = field(default_factory=dict)
    """``None`` for a material that is not plainly isotropic and elastic."""
    element_types: Mapping[str, Ints] = field(default_factory=dict)
    """The cells of each of the solver's own types, such as ``S8R``."""
    ties: tuple[Tie, ...] = ()
    local_fields: Mapping[int, frozenset[str]] = field(default_factory=dict)
    """By step, the fields that the deck has the solver write in local axes."""
    step_warnings: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    """For each step of a deck, why it is not the linear response to a load of its own."""
    warnings: tuple[str, ...] = ()
    """Those that hold whichever step is used."""
    results: ImportedModel | None = None
    """The joined result file as it is, where shells may have become solids."""
    faces: Mapping[str, Ints] = field(default_factory=dict)
    """By cell type, ``(cells, nodes of a cell, 2)``: the nodes of ``results`` on a shell's bottom and top."""
    mixes_plates: bool = False
    """Whether the stress at a joint of shells is a mean over its plates, which cannot be taken apart."""

    @property
    def thickness(self) -> Floats:
        """``(cells,)``: the thickness from each cell's section; NaN where there is none."""
        values = np.full(self.mesh.cell_count, np.nan)
        for section in self.sections:
            values[section.cells] = np.nan if section.thickness is None else section.thickness
        return values

    @property
    def section_index(self) -> Ints:
        """``(cells,)``: the index of each cell's section; -1 where there is none."""
        values = np.full(self.mesh.cell_count, -1)
        for index, section in enumerate(self.sections):
            values[section.cells] = index
        return values

    def warnings_for(self, frame: int) -> tuple[str, ...]:
        """The file's warnings, and those against using the frame of that index as a unit load."""
        step = self.frames[frame].step
        return (*self.warnings, *self._warnings_of_units(frame), *self.warnings_of_step(step))

    def _warnings_of_units(self, frame: int) -> tuple[CodedWarning, ...]:
        """Where no deck gives a modulus, whether the fields of that frame show it to be in other units."""
        solved = self.results or self
        own = solved.frames[frame]
        if any(self.materials.values()) or not own.stress_field or self.local_fields.get(own.step):
            return ()
        moves = own.displacement() if own.displacement_field else None
        return tuple(w.at(str(solved.path)) for w in warnings_of_units(solved.mesh, moves, own.stress()))

    def warnings_of_step(self, step: int) -> tuple[CodedWarning, ...]:
        """Why a step is not the linear response to a load of its own, by its deck and by its frames."""
        found = [CodedWarning.of(warning) for warning in self.step_warnings.get(step, ())]
        count = sum(frame.step == step and frame.mode is None for frame in self.frames)
        if count > 1:
            text = (
                f"It has {count} frames, so it is non-linear or varies in time, and only the last is used. "
                "Solve each unit load as a linear static step."
            )
            found.append(CodedWarning("step-several-frames", text, doubt=math.inf))
        return tuple(warning.at(f"step {step}") for warning in found)

    def node_set(self, name: str) -> Ints:
        """The indices in the node set ``name``, in any letter case."""
        return self.mesh.node_sets[spelling(name, self.mesh.node_sets, self.path, "node set")]

    def cell_set(self, name: str) -> Ints:
        """The indices in the element set ``name``, in any letter case."""
        return self.mesh.cell_sets[spelling(name, self.mesh.cell_sets, self.path, "element set")]

    def face_stress(self, frame: int) -> dict[str, Floats]:
        """Stresses in global axes on both faces of each shell, in the frame of that index.

        By cell type, ``(cells, nodes of a cell, 2, 6)``, the bottom face first. The top face is the one from
        which the cell's corners run counter-clockwise.
        """
        if self.results is None or not self.faces:
            raise InputError(
                f"{(self.results or self).path}: no stresses on the faces of shells. They need a deck with "
                "shells and its results written with *EL FILE, OUTPUT=3D; OUTPUT=2D averages the bending "
                "stress away"
            )
        stress = self.results.frames[frame].stress()
        return {kind: stress[nodes] for kind, nodes in self.faces.items()}

    def summary(self) -> dict[str, Any]:
        """Counts and names, ready for JSON. No field is read."""
        mesh, filled = self.mesh, len(self.mesh.points) > 0
        steps = sorted({*self.step_warnings, *(frame.step for frame in self.frames)})
        warnings = [*self.warnings, *(warning for step in steps for warning in self.warnings_of_step(step))]
        return {
            "format": 1,
            "nodes": len(mesh.points),
            "elements": mesh.cell_count,
            "frames": len(self.frames),
            "bounds": [mesh.points.min(axis=0).tolist(), mesh.points.max(axis=0).tolist()]
            if filled
            else None,
            "cell_types": _sizes(mesh.cells),
            "element_types": _sizes(self.element_types),
            "node_sets": _sizes(mesh.node_sets),
            "element_sets": _sizes(mesh.cell_sets),
            "sections": [
                {
                    "kind": section.kind,
                    "element_set": section.cell_set,
                    "elements": len(section.cells),
                    "material": section.material,
                    "thickness": section.thickness,
                    "offset": section.offset,
                }
                for section in self.sections
            ],
            "materials": {name: material and vars(material) for name, material in self.materials.items()},
            "fields": {name: list(f.components) for frame in self.frames for name, f in frame.fields.items()},
            "frame_list": [
                {
                    "step": f.step,
                    "increment": f.increment,
                    "mode": f.mode,
                    "time": f.time,
                    "fields": list(f.fields),
                }
                for f in self.frames
            ],
            "ties": [
                {
                    "keyword": tie.keyword,
                    "name": tie.name,
                    "dependent_nodes": len(tie.dependent),
                    "independent_nodes": len(tie.independent),
                }
                for tie in self.ties
            ],
            "warnings": warnings,
            "warning_codes": [CodedWarning.of(warning).code for warning in warnings],
        }


def tensor_component(name: str) -> str | None:
    """The pair of axes that ends a name, in alphabetical order: ``xz`` for ``SZX`` and for ``S13``."""
    found = re.search(r"([xyz]{2}|[123]{2})$", name.lower())
    return "".join(sorted(found[1].translate(str.maketrans("123", "xyz")))) if found else None


def spelling(name: str, known: Mapping[str, object], place: object, what: str) -> str:
    """The known name that is ``name`` in any letter case."""
    for candidate in (name, *known):
        if candidate in known and candidate.casefold() == name.casefold():
            return candidate
    raise InputError(
        f"{place} has no {what} {name!r}; {suggest(name, known) if known else 'it has none at all'}"
    )


def _sizes(groups: Mapping[str, Ints]) -> dict[str, int]:
    return {name: len(members) for name, members in groups.items()}
