"""How a solver's run ends: in a checked solution, or in an error that names the log."""

from __future__ import annotations

import contextlib
import shutil
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import ELEMENTS, Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import LoadCase, Model, Solution

from .stresses import CellBlock, stresses
from .verification import check_solution

_FULL_DISK = 1 << 20  # bytes


def checked_solution(
    model: Model,
    name: str,
    displacement: Floats,
    forces: Floats,
    geometry: Mapping[str, CellBlock],
    stress: Mapping[str, Floats] | None = None,
) -> Solution:
    """The solution of the load case ``name``. ``forces`` are all nodal forces, loads and reactions alike."""
    case = model.load_cases[name]
    if not np.isfinite(displacement).all() or not np.isfinite(forces).all():
        raise AnalysisError(f"in the load case {name!r}, the solution is not finite at every node")
    stress = stress or stresses(model, geometry, displacement)
    try:
        check_solution(model, case, displacement, forces, stress, geometry)
    except AnalysisError as error:
        raise AnalysisError(f"in the load case {name!r}, {error}") from None
    nodal = {kind: block.rule.to_nodes @ stress[kind] for kind, block in geometry.items()}
    return Solution(model.mesh, displacement, nodal, np.where(model.held, forces - case.forces, 0.0))


def failure(error: Exception, log: Path) -> AnalysisError:
    """The error to raise for ``error``, whose message is also added to the log."""
    problem = str(error)
    if isinstance(error, OSError):
        problem = f"{error.filename or log.parent}: {error.strerror}"
    with contextlib.suppress(OSError):
        if shutil.disk_usage(log.parent).free < _FULL_DISK:  # ccx does not notice
            problem = (
                f"the disk of {log.parent} is full; free some space, or choose another folder ({problem})"
            )
        with log.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"\nfemfatigue: {problem}\n")
    return AnalysisError(f"{problem}\nThe solver's log: {log.absolute()}")


def trial_model() -> Model:
    """A unit cube in tension, for trying whether a solver works at all."""
    corners = (ELEMENTS["hexahedron"].nodes + 1) / 2
    pull = LoadCase(corners * [0.25, 0, 0], np.zeros((8, 3)))
    return Model(Mesh(corners, {"hexahedron": np.arange(8)[None]}), corners == 0, {"pull": pull})
