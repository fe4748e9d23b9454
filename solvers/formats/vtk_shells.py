"""Shell results of any solver in a VTK file: a thickness for each cell, and the stress on both faces."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.cell_stresses import shell_normals, with_faces
from femfatigue.fe.imported.model import SURFACE_CELLS, DeckSection, Field, Frame, ImportedModel
from femfatigue.fe.imported.nodal_fields import VTK_ORDER, make_frame

_STRESS = r"(?:s|sig|sigma|stress)"
_FACES = [
    re.compile(rf"{_STRESS}[ _-]?(?:{words})|(?:{words})[ _-]?{_STRESS}", re.IGNORECASE)
    for words in ("bottom|bot|neg", "top|pos")
]
_FOLD = float(np.cos(np.radians(25)))


def has_faces(names: Sequence[str]) -> bool:
    return any(face.fullmatch(name) for face in _FACES for name in names)


def with_shells(
    model: ImportedModel,
    cells: Mapping[str, Ints],
    point_data: Mapping[str, Any],
    cell_data: Mapping[str, Any],
    components: Mapping[str, Sequence[str]],
) -> ImportedModel:
    """``cells`` and ``point_data`` are the file's own, whose coincident nodes ``model`` has joined."""
    rows, start = {}, 0
    for kind, block in cells.items():
        if kind in SURFACE_CELLS:
            rows[kind] = start + np.arange(len(block))
        start += len(block)
    if not rows:
        raise InputError(
            f"{model.path} has stresses on the faces of shells, but no triangles or quadrilaterals"
        )
    model = _with_sections(model, np.concatenate(list(rows.values())), cell_data)
    names = [_name(model, face, [*point_data, *cell_data]) for face in _FACES]
    at_nodes = names[0] in point_data
    fields = make_frame(
        1, 0, {n: {**cell_data, **point_data}[n] for n in names}, VTK_ORDER, components
    ).fields
    if (names[1] in point_data) != at_nodes or [len(field.components) for field in fields.values()] not in (
        [6, 6],
        [9, 9],
    ):
        raise InputError(f"{model.path}: give {' and '.join(names)} alike, as point data of six components")
    values = np.stack([Frame(1, 1, 0, fields).stress(name) for name in names], axis=1)
    stress = {
        kind: values[cells[kind] if at_nodes else own[:, None].repeat(cells[kind].shape[1], axis=1)]
        for kind, own in rows.items()
    }
    warnings = [*_doubts(model, cells, rows, at_nodes), *_axes(model, stress)]
    like = Field(VTK_ORDER, values.copy, fields[names[0]].unnamed)
    model = replace(
        model,
        frames=model.frames or (Frame(1, 1, 0.0, {}),),
        warnings=(*model.warnings, *warnings),
        mixes_plates=any(warning.code == "shell-stress-averaged" for warning in warnings),
    )
    return with_faces(model, [stress], like)


def _name(model: ImportedModel, face: re.Pattern[str], names: Sequence[str]) -> str:
    if len(found := [name for name in names if face.fullmatch(name)]) != 1:
        raise InputError(
            f"{model.path}: shells need one stress_bottom and one stress_top; it has {', '.join(names)}"
        )
    return found[0]


def _with_sections(model: ImportedModel, shells: Ints, cell_data: Mapping[str, Any]) -> ImportedModel:
    """A section for each thickness of each plate, which is a value of the array ``plate`` or else a set."""
    data = {name.lower(): np.ravel(values) for name, values in cell_data.items()}
    if len(thickness := data.get("thickness", np.zeros(0))) != model.mesh.cell_count or not (
        np.isfinite(thickness[shells]).all() and thickness[shells].min() > 0
    ):
        raise InputError(
            f"{model.path}: shells need cell data named thickness, with one value above 0 for each"
        )
    sets = dict(model.mesh.cell_sets)
    if "plate" in data:
        sets = {
            f"plate {n:g}": np.flatnonzero(data["plate"] == n) for n in np.unique(data["plate"][shells])
        } | sets
    owner, names = np.full(len(thickness), len(sets)), [*sets, ""]
    for number, members in reversed(list(enumerate(sets.values()))):
        owner[members] = number
    sections = []
    for number in np.unique(owner[shells]):
        own = shells[owner[shells] == number]
        sizes = np.array([float(f"{t:.5g}") for t in np.unique(thickness[own])])
        sizes = sizes[np.unique(thickness[own], return_inverse=True)[1]]
        for size in np.unique(sizes).tolist():
            alone = names[number] and np.ptp(sizes) == 0
            name = names[number] if alone else f"{names[number]} t{size:g}".strip()
            sets.setdefault(name, own[sizes == size])
            sections.append(DeckSection("shell", name, own[sizes == size], None, size))
    return replace(model, mesh=replace(model.mesh, cell_sets=sets), sections=tuple(sections))


def _doubts(
    model: ImportedModel, cells: Mapping[str, Ints], rows: Mapping[str, Ints], at_nodes: bool
) -> Iterator[CodedWarning]:
    """Values at a node that cells share are a mean over those, which is wrong where their faces differ."""
    place = str(model.path)
    if not at_nodes:
        text = "each shell has one stress, so a steep rise to a seam is read too low; write it as point data"
        yield CodedWarning("shell-stress-by-cell", text, doubt=USUAL_DOUBT, place=place)
        return
    nodes, own = [], []
    for kind, members in rows.items():
        normal = shell_normals(model.mesh.points, kind, model.mesh.cells[kind])
        nodes.append(cells[kind].ravel())
        own.append(np.column_stack([normal, model.thickness[members]]).repeat(cells[kind].shape[1], axis=0))
    values, (_, first, index) = np.concatenate(own), np.unique(np.concatenate(nodes), True, True)
    cosine = (values[:, :3] * values[first[index], :3]).sum(axis=1)
    folded = np.bincount(
        index, (np.abs(cosine) < _FOLD) | ~np.isclose(values[:, 3], values[first[index], 3], 0.05)
    )
    remedy = "give each plate, or each cell, points of its own"
    if ((cosine < -_FOLD) & (folded[index] == 0)).any():
        text = f"shells that face opposite ways share points, where top and bottom are mixed; {remedy}"
        yield CodedWarning("shell-faces-mixed", text, doubt=math.inf, place=place)
    if folded.any():
        text = (
            f"plates share the points of their joints, where the stress is a mean over all of them; {remedy}"
        )
        yield CodedWarning("shell-stress-averaged", text, doubt=USUAL_DOUBT, place=place)


def _axes(model: ImportedModel, stress: Mapping[str, Floats]) -> Iterator[CodedWarning]:
    """Most solvers write a shell's stress in its own axes, where zz is 0 on plates of any direction."""
    upright = False
    for kind, values in stress.items():
        upright |= bool(
            (np.abs(shell_normals(model.mesh.points, kind, model.mesh.cells[kind])[:, 2]) < _FOLD).any()
        )
        if np.abs(values[..., 2]).max() > 1e-6 * np.abs(values).max():
            return
    if upright:
        text = "no shell has any stress zz, so these seem to be each shell's own axes; write global ones"
        yield CodedWarning("shell-stress-local", text, doubt=math.inf, place=str(model.path))
