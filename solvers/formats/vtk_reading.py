"""Reading VTK's files (.vtu, .pvtu and legacy .vtk) with VTK.

A damaged file can crash or stall VTK, so it works in a process of its own.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.meshfiles import MeshFile, checked_points
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.fe.imported.nodal_fields import VTK_ORDER, is_flag
from femfatigue.fe.imported.numbering import Numbering

from .own_process import ProcessFailed, call
from .vtk_process import VtkContents, load
from .vtk_shells import has_faces, with_shells
from .vtk_writing import CELL_TYPES

__all__ = ["read"]

# By VTK's number and the count of nodes: the cell type, and the places of its nodes.
_KINDS = {key: (kind, list(range(key[1]))) for kind, key in CELL_TYPES.items()} | {
    (7, 3): ("triangle", [0, 1, 2]),
    (7, 4): ("quad", [0, 1, 2, 3]),
    (8, 4): ("quad", [0, 1, 3, 2]),
    (11, 8): ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6]),
    (69, 3): ("triangle", [0, 1, 2]),  # Lagrange cells, as FEniCS writes them
    (69, 6): ("triangle6", list(range(6))),
    (71, 4): ("tetra", [0, 1, 2, 3]),
    (71, 10): ("tetra10", list(range(10))),
    (72, 8): ("hexahedron", list(range(8))),
}
_GHOSTS = "vtkGhostType"
_SECONDS, _BYTES_A_SECOND = 60, 2e5  # how long VTK may take
_REMEDY = "it is cut off, damaged or of another kind; export it again"


def read(path: str | os.PathLike[str]) -> ImportedModel:
    """Read the whole file. Nodes and cells are numbered from 1 in the order of the file."""
    path = Path(path)
    files = path.parent.rglob("*.vtu") if path.suffix.lower() == ".pvtu" else [path]
    try:
        grid: VtkContents = call(
            load, path, timeout=_SECONDS + sum(f.stat().st_size for f in files) / _BYTES_A_SECOND
        )
    except ProcessFailed as error:
        raise InputError(f"{path} cannot be read by VTK ({str(error)[:200]}); {_REMEDY}") from None
    if grid.steps > 1:
        raise InputError(f"{path} holds {grid.steps} time steps; write each to a file of its own")
    point_data, cell_data = grid.point_data, grid.cell_data
    point_data.pop(_GHOSTS, None)
    own = np.flatnonzero(cell_data.pop(_GHOSTS, np.zeros(len(grid.types), np.uint8)) % 2 == 0)
    blocks, order, warnings = _blocks(path, grid, own)
    if grid.is_open_ended:
        text = "its last line has no end; check that its last number is not cut off"
        warnings += (CodedWarning("file-may-be-cut", text, place=str(path)),)
    points = checked_points(path, grid.points, blocks)
    if any(len(values) != len(points) for values in point_data.values()) or any(
        len(values) != len(grid.types) for values in cell_data.values()
    ):
        raise InputError(f"{path}: an array lacks values; {_REMEDY}")
    cell_data = {name: values[order] for name, values in cell_data.items()}
    own_blocks, own_data, of_shells = blocks, point_data, has_faces([*point_data, *cell_data])
    if grid.pieces > 1 or of_shells:
        points, index, point_data = _sewn(points, point_data)
        blocks = [(kind, index[cells]) for kind, cells in blocks]
    model = MeshFile(
        path,
        points,
        blocks,
        [(0.0, point_data)],
        cell_data,
        cell_numbers=order + 1,
        tensor_order=VTK_ORDER,
        components=grid.components,
        warnings=warnings,
    ).model()
    if not of_shells:
        return model
    cells = {kind: np.concatenate([c for k, c in own_blocks if k == kind]) for kind in model.mesh.cells}
    rows = Numbering(order + 1).find(model.cell_numbers)
    by_cell = {name: values[rows] for name, values in cell_data.items()}
    return with_shells(model, cells, own_data, by_cell, grid.components)


def _blocks(path: Path, grid: VtkContents, own: Ints) -> tuple[list[tuple[str, Ints]], Ints, tuple[str, ...]]:
    """The cells ``own`` by type, the index of each in the grid, and warnings of those left out."""
    blocks, order, warnings = [], [np.zeros(0, dtype=np.int64)], []
    if len(own):
        offsets, nodes, types = grid.offsets, grid.nodes, grid.types[own]
        sizes = np.diff(offsets)
        if len(sizes) <= own[-1] or offsets[0] or sizes.min() < 0 or offsets[-1] > len(nodes):
            raise InputError(f"{path}: the cells do not fit their offsets; {_REMEDY}")
        keys = sizes[own] * 256 + types
        for key in keys[np.sort(np.unique(keys, return_index=True)[1])].tolist():
            cells, (size, number) = own[keys == key], divmod(key, 256)
            if (number, size) in _KINDS:
                kind, places = _KINDS[number, size]
                blocks.append((kind, nodes[offsets[cells, None] + places].astype(np.int64)))
                order.append(cells)
            else:
                text = f"{len(cells)} cells of VTK's type {number} with {size} nodes are left out"
                warnings.append(CodedWarning("elements-left-out", text, place=str(path)))
    return blocks, np.concatenate(order), tuple(warnings[:5])


def _sewn(points: Floats, data: dict[str, Any]) -> tuple[Floats, Ints, dict[str, Any]]:
    """Each piece has its own copy of a shared node. The copies become one, with the mean of their values."""
    _, first, index = np.unique(points, axis=0, return_index=True, return_inverse=True)
    index = np.argsort(np.argsort(first))[index.ravel()]
    first, merged = np.sort(first), {}
    for name, values in data.items():
        total = np.zeros((len(first), *values.shape[1:]))
        np.add.at(total, index, values)
        merged[name] = total > 0 if is_flag(values) else (total.T / np.bincount(index)).T
    return points[first], index, merged
