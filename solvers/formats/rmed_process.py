"""What MEDCoupling does in a process of its own: reading Code_Aster's results into plain arrays."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

WANTED = ("DEPL", "SIGM_ELNO", "SIEF_ELNO", "SIGM_NOEU", "SIEF_NOEU")


@dataclass(frozen=True, eq=False)
class MedFile:
    """The cells of the highest dimension, in MED's node order."""

    points: np.ndarray
    blocks: list[tuple[str, np.ndarray]]
    node_numbers: np.ndarray | None
    cell_numbers: np.ndarray | None
    node_sets: dict[str, np.ndarray]
    cell_sets: dict[str, np.ndarray]
    fields: dict[tuple[str, int, float], dict[str, tuple[list[str], np.ndarray, np.ndarray]]]
    """By result, order number and time, and then by name: the components, the nodes and a row for each."""
    others: list[str]


def load(path: Path) -> MedFile:
    import medcoupling as mc

    names = mc.GetMeshNames(str(path))
    if len(names) != 1:
        raise ValueError(f"it holds {len(names)} meshes, and not one")
    file = mc.MEDFileUMesh(str(path), names[0])
    mesh, blocks = file[0], []
    for part in mesh.splitByType():
        kind = part.getTypeOfCell(0)
        cells = _array(part.getNodalConnectivity()).reshape(part.getNumberOfCells(), -1)[:, 1:]
        blocks.append((mc.MEDCouplingMesh.GetReprOfGeometricType(kind).removeprefix("NORM_"), cells))
    nodes = np.concatenate([cells.ravel() for _, cells in blocks])
    owner = np.repeat(np.arange(mesh.getNumberOfCells()), [c.shape[1] for _, c in blocks for _ in c])
    node_sets = {name: _array(file.getGroupArr(1, name)) for name in file.getGroupsOnSpecifiedLev(1)}
    for level in file.getNonEmptyLevels()[1:]:  # a toe is as often a group of edges as one of nodes
        for name in file.getGroupsOnSpecifiedLev(level):
            node_sets.setdefault(name, _array(file.getGroup(level, name).computeFetchedNodeIds()))
    fields: dict[Any, Any] = {}
    others = []
    for name in mc.GetAllFieldNames(str(path)):
        if not (wanted := next((end for end in WANTED if name.endswith(end)), None)):
            others.append(name)
            continue
        for step in mc.MEDFileFieldMultiTS(str(path), name):
            by_cell = wanted.endswith("ELNO")
            values, chosen = step.getFieldWithProfile(mc.ON_GAUSS_NE if by_cell else mc.ON_NODES, 0, file)
            at = _array(chosen)
            if by_cell:
                starts, sizes = np.searchsorted(owner, at), np.bincount(owner)[at]
                at = nodes[(starts - np.cumsum(sizes) + sizes).repeat(sizes) + np.arange(sizes.sum())]
            order, _, time = step.getTime()
            components = [values.getVarOnComponent(n) for n in range(values.getNumberOfComponents())]
            key = name.removesuffix(wanted), order, time
            fields.setdefault(key, {})[wanted] = (
                components,
                at,
                _array(values).reshape(len(at), len(components)),
            )
    numbers = [file.getNumberFieldAtLevel(level) for level in (1, 0)]
    node_numbers, cell_numbers = (None if own is None else _array(own) for own in numbers)
    cell_sets = {name: _array(file.getGroupArr(0, name)) for name in file.getGroupsOnSpecifiedLev(0)}
    return MedFile(
        _array(file.getCoords()), blocks, node_numbers, cell_numbers, node_sets, cell_sets, fields, others
    )


def _array(values: Any) -> np.ndarray:
    return np.array(values.toNumPyArray())
