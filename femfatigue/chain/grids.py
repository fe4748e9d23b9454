"""A result as meshes with arrays at their points: what PyVista gets, and what ParaView's files hold."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from femfatigue.chain.figures import Figures
from femfatigue.chain.weld_fields import WeldFields, readings_of
from femfatigue.errors import InputError
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import Solution
from femfatigue.fe.vtu import FieldGrid, nodal_fields
from femfatigue.readings import peaks


def grids(result: Figures, levels: Mapping[str, Solution]) -> dict[str, Callable[[], FieldGrid]]:
    """What makes each level's grid, ``weld_lines`` and ``read_out_points``."""
    found: dict[str, Callable[[], FieldGrid]] = {
        name: partial(_level, result, levels, name) for name in levels
    }
    if levels and result.readings:
        found["weld_lines"] = partial(_weld_lines, result, levels)
        found["read_out_points"] = partial(_read_out_points, result)
    return found


def _level(result: Figures, levels: Mapping[str, Solution], name: str) -> FieldGrid:
    solution = levels[name]
    arrays, welds = nodal_fields(solution), WeldFields(result, name, solution)
    with contextlib.suppress(InputError):  # a result whose case no longer opens still has its stresses
        if welds.assessed:
            arrays["range"], arrays["life"] = welds.ranges_and_cycles(solution.mesh.points)
    return FieldGrid(solution.mesh, arrays)


def _weld_lines(result: Figures, levels: Mapping[str, Solution]) -> FieldGrid:
    """The stations of all levels, with each stress by its key, and a set for each level, weld and line."""
    lines = [(level, line) for level in levels for line in levels[level].mesh.weld_lines]
    points = np.vstack([line.points for _, line in lines])
    ends = np.cumsum([len(line.points) for _, line in lines])
    rows = np.split(np.arange(len(points)), ends[:-1])
    arrays = {reading.key: np.full(len(points), np.nan) for reading in result.readings}
    sets = defaultdict[str, list[int]](list)
    for (level, line), own in zip(lines, rows, strict=True):
        for name in filter(None, (level, line.weld, line.name)):
            sets[name].extend(own)
        for reading in result.readings:
            if (reading.level, reading.line) == (level, line.name):
                arrays[reading.key][own] = np.abs(reading.values)
    cells = {
        "line": np.vstack([np.column_stack([own[:-1], own[1:]]) for own in rows]),
        "vertex": np.array([own for own in rows if len(own) == 1]),  # of a plane model
    }
    cells = {kind: block for kind, block in cells.items() if len(block)}
    return FieldGrid(Mesh(points, cells, {name: np.array(own) for name, own in sets.items()}), arrays)


def _read_out_points(result: Figures) -> FieldGrid:
    """Each weld's peaks, and the points that they are extrapolated from, with a set for each key and weld."""
    rows: list[tuple[float, ...]] = []
    sets = defaultdict[str, list[int]](list)
    for weld in result.welds:
        for key, reading in peaks(readings_of(result, weld)).items():
            own = [(*reading.point, reading.value)]
            if len(reading.read_points) == 1:
                own = [(*reading.read_points[0], reading.value)]
            own += [(*point, abs(value)) for _, point, value in reading.surface_stresses()]
            sets["peak"].append(len(rows))
            for name in (key, weld.name):
                sets[name].extend(range(len(rows), len(rows) + len(own)))
            rows += own
    table = np.reshape(rows, (-1, 4))
    cells = {"vertex": np.arange(len(table))[:, None]}
    mesh = Mesh(table[:, :3], cells, {name: np.array(own) for name, own in sets.items()})
    return FieldGrid(mesh, {"range": table[:, 3]})
