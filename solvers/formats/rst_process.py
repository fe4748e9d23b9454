"""What Ansys' reader does in a process of its own, since it can crash: reading an .rst into plain arrays."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

STATIC, MODAL = 0, 2


@dataclass(frozen=True, eq=False)
class ResultSet:
    step: int
    substep: int
    time: float
    displacement: np.ndarray
    stress: list[np.ndarray | None]
    angles: list[np.ndarray | None]
    """For each element, its stresses in its own axes, and the angles of those."""


@dataclass(frozen=True, eq=False)
class ResultFile:
    """A file's contents, unchecked."""

    analysis: int
    sectors: int
    node_numbers: np.ndarray
    points: np.ndarray
    elements: list[np.ndarray]
    """Each has ten attributes and then its nodes."""
    types: dict[int, int]
    sections: dict[int, np.ndarray]
    materials: dict[int, dict[str, Any]]
    node_sets: dict[str, np.ndarray]
    cell_sets: dict[str, np.ndarray]
    sets: list[ResultSet]


def load(path: Path) -> ResultFile:
    """It calls only ``element_solution_data``, since the reader's other ways lose a shell's rows."""
    from ansys.mapdl.reader.rst import Result

    result = Result(path, parse_vtk=False)
    mesh, header, sets = result.mesh, result._resultheader, []
    for index in range(result.nsets):
        numbers, moved = result.nodal_solution(index)
        displacement = np.full((len(mesh.nnum), 3), np.nan)
        if result.result_dof(index)[:3] == ["UX", "UY", "UZ"]:
            order = np.argsort(mesh.nnum)
            displacement[order[np.searchsorted(mesh.nnum[order], numbers)]] = moved[:, :3]
        stress, angles = (
            [
                None if row is None else np.array(row)
                for row in result.element_solution_data(index, name, sort=False)[1]
            ]
            if "ENS" in result.available_results
            else list[Any]([None] * len(mesh.enum))
            for name in ("ENS", "EUL")
        )
        step, substep = header["ls_table"][index][:2].tolist()
        sets.append(ResultSet(step, substep, float(result.time_values[index]), displacement, stress, angles))
    return ResultFile(
        int(header["kan"]),
        int(header["nSector"]),
        np.array(mesh.nnum),
        np.array(mesh.nodes),
        [np.array(element) for element in mesh.elem],
        dict(mesh.ekey.tolist()),
        {n: np.array(v) for n, v in result.section_data.items()} if result._geometry_header["ptrSEC"] else {},
        {int(number): dict(values) for number, values in result.materials.items()},
        {name: np.array(members) for name, members in mesh.node_components.items()},
        {name: np.array(members) for name, members in mesh.element_components.items()},
        sets,
    )
