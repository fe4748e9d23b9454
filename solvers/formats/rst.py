"""Reading the results of Ansys (.rst): solids, shells, sections, materials, components and contact."""

from __future__ import annotations

import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.imported.cell_stresses import nodal_mean, with_faces
from femfatigue.fe.imported.model import DeckSection, Field, Frame, ImportedModel, Tie
from femfatigue.fe.imported.nodal_fields import VTK_ORDER
from femfatigue.fe.imported.numbering import Numbering
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import Material
from femfatigue.fe.tensors import rotate

from .own_process import read_apart
from .rst_process import MODAL, STATIC, ResultFile, ResultSet, load

__all__ = ["read"]

_MATERIAL, _TYPE, _REAL, _SECTION, _NUMBER, _NODES = 0, 1, 2, 3, 8, 10  # places in an element's record
_THICKNESS, _LAYERS = 3, 4  # and in a section's
_KINDS = {185: "hexahedron", 186: "hexahedron20", 187: "tetra10", 181: "quad", 281: "quad8"}
_TARGETS, _CONTACTS = (169, 170), range(171, 178)
_HARMLESS = (21, 153, 154, 156, 200, 201)  # masses, and what only carries loads
_QUAD = np.array([[0, 1], [1, 2], [2, 3], [3, 0]])
# A brick or a quadrilateral with repeated corners stands for another cell: its name, corners and middles.
_COLLAPSED = {
    ("hexahedron", 4): ("tetra", [0, 1, 2, 4], []),
    ("hexahedron20", 4): ("tetra10", [0, 1, 2, 4], [8, 9, 11, 16, 17, 18]),
    ("hexahedron", 6): ("wedge", [0, 1, 2, 4, 5, 6], []),
    ("hexahedron20", 6): ("wedge15", [0, 1, 2, 4, 5, 6], [8, 9, 11, 12, 13, 15, 16, 17, 18]),
    ("quad", 3): ("triangle", [0, 1, 2], []),
    ("quad8", 3): ("triangle6", [0, 1, 2], [4, 5, 7]),
}


@dataclass(frozen=True, eq=False)
class _Block:
    """Elements of one type and shape."""

    ansys: int
    kind: str
    rows: Ints
    records: Ints
    columns: list[int]
    """The places of the cell's nodes among the element's."""


def read(path: str | os.PathLike[str]) -> ImportedModel:
    """Read the whole file. The stress at a node of a solid is the mean over its elements."""
    path = Path(path)
    file: ResultFile = read_apart(load, path, "ansys.mapdl.reader", "ansys")
    if file.sectors > 1:
        raise InputError(
            f"{path} holds one sector of a cyclic model, which is not read; solve the whole model"
        )
    nodes, blocks = Numbering(file.node_numbers.astype(np.int64)), _blocks(file)
    if not blocks:
        raise InputError(f"{path} has no element of a type that is read: {', '.join(map(str, _KINDS))}")
    cells = [nodes.find(block.records[:, _NODES:][:, block.columns]) for block in blocks]
    if any((own < 0).any() for own in cells):
        raise InputError(f"{path}: some elements lack mid-side nodes; keep them all, and solve again")
    kinds = {b.kind: [n for n, other in enumerate(blocks) if other.kind == b.kind] for b in blocks}
    records = np.concatenate([block.records[:, :_NODES] for block in blocks])
    types = np.repeat([block.ansys for block in blocks], [len(block.rows) for block in blocks])
    numbers = Numbering(records[:, _NUMBER])
    sections, warnings = _sections(file, records, np.isin(types, (181, 281)))
    mesh = Mesh(
        file.points,
        {kind: np.concatenate([cells[n] for n in own]) for kind, own in kinds.items()},
        {name: _found(nodes, members) for name, members in file.node_sets.items()},
        {name: _found(numbers, members) for name, members in file.cell_sets.items()}
        | {section.cell_set: section.cells for section in sections},
    )
    frames, faces = [], []
    for result in file.sets:
        stress = [_stress(file, result, block) for block in blocks]
        solid = [(c, s) for c, s, block in zip(cells, stress, blocks, strict=True) if block.kind in ELEMENTS]
        middle = solid or [(c, s.mean(axis=2)) for c, s in zip(cells, stress, strict=True)]
        frames.append(_frame(file, result, nodal_mean(len(file.points), middle)))
        faces.append(
            {k: np.concatenate([stress[n] for n in own]) for k, own in kinds.items() if k not in ELEMENTS}
        )
    other = CodedWarning("step-not-static", "It is no static analysis.", doubt=math.inf)
    model = ImportedModel(
        path,
        mesh,
        nodes.numbers,
        numbers.numbers,
        tuple(frames),
        tuple(sections),
        {
            f"material {n}": _material(file.materials.get(n, {}))
            for n in np.unique(records[:, _MATERIAL]).tolist()
        },
        {
            f"{'SHELL' if n in (181, 281) else 'SOLID'}{n}": np.flatnonzero(types == n)
            for n in np.unique(types)
        },
        tuple(_contact(file, nodes)),
        step_warnings={result.step: (other,) for result in file.sets if file.analysis not in (STATIC, MODAL)},
        warnings=tuple(warning.at(str(path)) for warning in (*warnings, *_left_out(file))),
    )
    return with_faces(model, faces, Field(VTK_ORDER, file.points.copy)) if faces and faces[0] else model


def _blocks(file: ResultFile) -> list[_Block]:
    """Those of one kind of cell follow each other."""
    rows: dict[tuple[int, int, int], list[int]] = defaultdict(list)
    for row, record in enumerate(file.elements):
        if (ansys := file.types[record[_TYPE]]) in _KINDS:
            corners = record[_NODES : _NODES + (8 if ansys in (185, 186) else 4)]
            rows[ansys, len(set(corners.tolist())), len(record)].append(row)
    blocks = []
    for (ansys, count, _), own in rows.items():
        kind = _KINDS[ansys]
        size = len(ELEMENTS[kind].nodes) if kind in ELEMENTS else 4 * (1 + (kind == "quad8"))
        kind, first, middles = _COLLAPSED.get((kind, count), (kind, list(range(size)), []))
        records = np.array([file.elements[row] for row in own], dtype=np.int64)
        records = np.pad(records, [(0, 0), (0, max(_NODES + size - records.shape[1], 0))])
        blocks.append(_Block(ansys, kind, np.array(own), records, first + middles))
    return sorted(blocks, key=lambda block: block.kind)


def _stress(file: ResultFile, result: ResultSet, block: _Block) -> Floats:
    """In global axes, ``(cells, nodes, 6)``, or ``(cells, nodes, 2, 6)`` for shells. NaN where there is none.

    Ansys writes the corners. A shell has its bottom, its top and perhaps its middle, layer by layer.
    """
    whole = ELEMENTS.get(_KINDS[block.ansys])
    corners, edges = (whole.corners, whole.edges) if whole else (4, _QUAD)
    values, angles = (
        np.full((len(block.rows), corners, 2, 6), np.nan),
        np.zeros((len(block.rows), corners, 2, 4)),
    )
    for cell, row in enumerate(block.rows):
        stress, turn = result.stress[row], result.angles[row]
        section = file.sections.get(block.records[cell, _SECTION])
        layers = 1 if whole or section is None else int(section[_LAYERS])
        if stress is None or len(stress) // (6 * corners * layers) not in ((1,) if whole else (2, 3)):
            continue
        if len(stress) % (6 * corners * layers):
            continue
        sheets = stress.reshape(layers, -1, corners, 6)
        values[cell] = np.stack([sheets[0, 0], sheets[-1, 0 if whole else 1]], axis=1)
        if turn is not None:
            own = 3 * corners if len(turn) >= 3 * corners else 3
            angles[cell, ..., :3] = turn[:own].reshape(-1, 1, 3)
            angles[cell, ..., 3] = turn[own:][[0, -1]] if len(turn) > own and not whole else 0
    turns = Rotation.from_euler("ZXY", angles[..., :3].reshape(-1, 3), degrees=True)
    turns *= Rotation.from_rotvec(np.outer(angles[..., 3], [0, 0, 1]), degrees=True)
    values = rotate(values, turns.as_matrix().reshape(*values.shape[:3], 3, 3))
    values = np.concatenate([values, values[:, edges].mean(axis=2)], axis=1)[:, block.columns]
    return values[:, :, 0] if whole else values


def _frame(file: ResultFile, result: ResultSet, stress: Floats) -> Frame:
    fields = {"DISP": Field(("x", "y", "z"), result.displacement.copy)}
    fields |= {"STRESS": Field(VTK_ORDER, stress.copy)} if np.isfinite(stress).any() else {}
    mode = result.substep if file.analysis == MODAL else None
    return Frame(
        result.step, result.substep, result.time, fields, "STRESS" if len(fields) > 1 else None, "DISP", mode
    )


def _sections(
    file: ResultFile, records: Ints, is_shell: np.ndarray
) -> tuple[list[DeckSection], list[CodedWarning]]:
    sections, warnings = [], []
    keys = np.column_stack([is_shell, np.where(is_shell, records[:, _SECTION], 0), records[:, _MATERIAL]])
    for shell, number, material in np.unique(keys, axis=0).tolist():
        cells, name = np.flatnonzero((keys == (shell, number, material)).all(axis=1)), f"material {material}"
        if not shell:
            sections.append(DeckSection("solid", name, cells, name))
        elif (data := file.sections.get(number)) is None:
            text = (
                f"{len(cells)} shells have no section, so their seams are not found; define it with SECTYPE"
            )
            warnings.append(CodedWarning("shell-without-section", text, doubt=math.inf))
        else:
            layers = int(data[_LAYERS]) if data[_LAYERS] > 1 else 0
            title = f"section {number}" + f", {name}" * any(
                s.cell_set == f"section {number}" for s in sections
            )
            thickness = float(f"{data[_THICKNESS]:.9g}")
            sections.append(
                DeckSection("shell", title, cells, None if layers else name, thickness, 0.0, layers)
            )
    if is_shell.any():
        text = "each shell is taken to have its section's one thickness, and its nodes in its middle"
        warnings.append(CodedWarning("shell-offset-assumed", text, "note"))
    return sections, warnings


def _material(values: dict[str, Any]) -> Material | None:
    modulus, ratio = values.get("EX"), values.get("PRXY", values.get("NUXY"))
    if modulus is None or ratio is None or np.ndim(modulus) or np.ndim(ratio):
        return None
    isotropic = all(np.all(values.get(key, modulus) == modulus) for key in ("EY", "EZ"))
    return Material(float(modulus), round(float(ratio), 9)) if isotropic else None


def _contact(file: ResultFile, nodes: Numbering) -> Iterator[Tie]:
    """Contact and target elements make a pair if they share their real constants."""
    pairs: dict[int, tuple[list[Ints], list[Ints]]] = defaultdict(lambda: ([], []))
    for record in file.elements:
        if (ansys := file.types[record[_TYPE]]) in (*_TARGETS, *_CONTACTS):
            pairs[int(record[_REAL])][ansys in _TARGETS].append(record[_NODES:])
    for number, (contact, target) in pairs.items():
        if contact and target:
            dependent, independent = (_found(nodes, np.concatenate(some)) for some in (contact, target))
            yield Tie(
                "CONTACT PAIR" if len(independent) > 1 else "COUPLING",
                f"contact {number}",
                dependent,
                independent,
            )


def _left_out(file: ResultFile) -> Iterator[CodedWarning]:
    counts = Counter(file.types[record[_TYPE]] for record in file.elements)
    for ansys in sorted(counts.keys() - {*_KINDS, *_TARGETS, *_CONTACTS, *_HARMLESS}):
        text = f"{counts[ansys]} elements of Ansys' type {ansys} are left out, with any weld on them"
        yield CodedWarning("elements-left-out", text, doubt=math.inf)
    if counts.keys() & _CONTACTS:
        text = (
            "its contact is taken to be bonded; if it can open or slide, its steps cannot be scaled or added"
        )
        yield CodedWarning("contact-assumed-bonded", text)


def _found(numbering: Numbering, numbers: Ints) -> Ints:
    found = np.unique(numbering.find(numbers))
    return found[found >= 0]
