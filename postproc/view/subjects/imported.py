"""A user's own model, with every frame and field of its file."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported import model as imported
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.fe.mesh import Mesh

from ..fields import component, displacement_fields, stress_fields
from ..scene import ColourField, Scene, SceneFrame, ScenePart
from ..skin import slot_cells

_UNIT = ""
"""A file does not say in which units its numbers are."""


def scene(subject: object) -> Scene | None:
    if not isinstance(subject, ImportedModel):
        return None
    if not any(len(cells) for kind, cells in subject.mesh.cells.items() if kind != "vertex"):
        raise InputError(f"{subject.path}: holds no elements, so there is nothing to show")
    note = "Shells show their mid-surface, without bending; level 'faces' has it" if subject.faces else ""
    units = "In the file's own units" if subject.frames else ""
    parts = {
        "model": ScenePart(
            _plain(subject.mesh),
            frames(subject),
            note=note or units,
            label_extreme=True,
            plates=plates(subject),
        )
    }
    if subject.results is not None and subject.faces:
        parts["faces"] = ScenePart(
            subject.results.mesh, frames(subject.results), note=units, label_extreme=True
        )
    return Scene(subject.path.name, parts, subject.warnings)


def plates(model: ImportedModel) -> dict[str, Ints]:
    """The cells of each section."""
    return {section.cell_set: section.cells for section in model.sections}


def _plain(mesh: Mesh) -> Mesh:
    """With capitals for the names that mean something in our own meshes: here ``fix_x`` is only a name."""
    ours = ("fix_x", "fix_y", "fix_z", "load", "cut")
    return replace(
        mesh,
        node_sets={name.upper() if name in ours else name: nodes for name, nodes in mesh.node_sets.items()},
    )


def frames(model: ImportedModel) -> tuple[SceneFrame, ...]:
    """The model's frames, of which only the last few fields that were shown stay in memory."""

    @lru_cache(maxsize=3)
    def read(frame: imported.Frame, name: str, tensor: bool = False) -> Floats:
        return frame.stress(name) if tensor else frame.read(name)

    def moved(frame: imported.Frame, name: str) -> Floats:
        values = read(frame, name)[:, :3]
        return np.pad(values, ((0, 0), (0, 3 - values.shape[1])))

    found = []
    for frame in model.frames:
        fields: dict[str, ColourField] = {}
        displacement = None
        if frame.stress_field:
            fields |= stress_fields(partial(read, frame, frame.stress_field, True), unit=_UNIT)
        if frame.displacement_field:
            displacement = partial(moved, frame, frame.displacement_field)
            fields |= displacement_fields(displacement, _UNIT)
        for name, field in frame.fields.items():
            if name not in (frame.stress_field, frame.displacement_field):
                for index, part in enumerate(field.components):
                    key = name if len(field.components) == 1 else f"{name}.{part}"
                    fields[key] = ColourField(key, _UNIT, partial(read, frame, name), component(index))
        found.append(SceneFrame(fields | _thickness(model), displacement, _name(frame)))
    return tuple(found) or (SceneFrame(_thickness(model)),)


def _name(frame: imported.Frame) -> str:
    if frame.mode is not None:
        return f"step {frame.step}, mode {frame.mode}, value {frame.time:g}"
    return f"step {frame.step}, increment {frame.increment}, time {frame.time:g}"


def _thickness(model: ImportedModel) -> dict[str, ColourField]:
    if all(section.thickness is None for section in model.sections):
        return {}

    def by_slot() -> Floats:
        return model.thickness[slot_cells(model.mesh)]

    return {"thickness": ColourField("Thickness", _UNIT, None, unaveraged=by_slot)}
