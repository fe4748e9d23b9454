"""A solver that stays in this process: CalculiX's elements, assembled by NumPy and solved by PARDISO."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import Floats
from femfatigue.fe.model import Model, Solution
from femfatigue.runtime.findings import Finding
from femfatigue.runtime.jobs import check_stop
from femfatigue.solvers.outcome import checked_solution, failure, trial_model
from femfatigue.solvers.stresses import CellBlock, blocks, stresses
from femfatigue.solvers.verification import check_job, check_model

from . import mkl
from .stiffness import assemble

__all__ = ["Pardiso"]

_PROBE_TOLERANCE = 1e-2
"""A sound model misses a random load by 1e-12 to 1e-5 of it, one with a mechanism by about all of it."""


class Pardiso:
    """Solves what ``CalculiX.solve`` does, with one factorisation for all load cases. Needs ``mkl``."""

    concurrent = True

    def version(self) -> str:
        return f"PARDISO of oneMKL {mkl.version() or '(not installed)'}"

    def solve(
        self,
        model: Model,
        folder: Path,
        *,
        name: str = "model",
        threads: int = 1,
        timeout_s: float | None = None,
    ) -> dict[str, Solution]:
        """Solve each load case, keeping ``name.log`` in ``folder``.

        ``timeout_s``, in seconds, and Ctrl-C take effect when the phase under way has ended.
        """
        check_job(name, threads, timeout_s)
        mkl.library()
        check_model(model)
        log, start = Path(folder) / f"{name}.log", time.monotonic()

        def finished(phase: str) -> None:
            check_stop()
            elapsed = time.monotonic() - start
            with log.open("a", encoding="utf-8") as file:
                file.write(f"{elapsed:8.2f} s  {phase}\n")
            if timeout_s is not None and elapsed > timeout_s:
                raise AnalysisError(
                    f"PARDISO was stopped at its time limit of {timeout_s:g} s; allow more, or mesh coarser"
                )

        try:
            log.parent.mkdir(parents=True, exist_ok=True)
            title = f"{self.version()}, {len(model.mesh.points)} nodes, threads: {threads}\n"
            log.write_text(title, encoding="utf-8")
            return _solve(model, threads, finished)
        except MemoryError:
            raise failure(AnalysisError("the model does not fit into memory; mesh coarser"), log) from None
        except (AnalysisError, OSError) as error:
            raise failure(error, log) from error

    def diagnose(self, *, fetch: bool = False) -> Finding:
        """For ``femfatigue doctor``: whether MKL is there and solves a cube."""
        if mkl.version() is None:
            return Finding("pardiso", "optional", "this faster solver is not installed", mkl.CURE)
        try:
            with tempfile.TemporaryDirectory() as folder:
                self.solve(trial_model(), Path(folder))
        except AnalysisError as error:
            return Finding("pardiso", "missing", str(error).partition("\n")[0], "pip install -U mkl")
        return Finding("pardiso", "ok", self.version())


def _solve(model: Model, threads: int, finished: Callable[[str], None]) -> dict[str, Solution]:
    geometry, free = blocks(model), ~model.held
    matrix = assemble(model, geometry.values())
    finished("assembly")
    # A mechanism may pass the factorisation by round-off, and the real loads may not stir it. This load does.
    probe = np.zeros(free.shape)
    probe[matrix.nodes] = np.random.default_rng(0).uniform(-1, 1, (len(matrix.nodes), 3))
    cases = model.load_cases.values()
    displacements = np.array([*(np.where(free, 0.0, case.displacements) for case in cases), 0 * probe])
    loads = [
        case.forces - _forces(geometry, stresses(model, geometry, u), len(u)) if u.any() else case.forces
        for case, u in zip(cases, displacements, strict=False)
    ]
    if len(matrix.nodes):
        applied = (np.array([*loads, probe]) * free)[:, matrix.nodes]
        solved = mkl.solve(matrix, applied.reshape(len(applied), -1), threads, finished)
        displacements[:, matrix.nodes] += solved.reshape(applied.shape) * free[matrix.nodes]
    stirred = _forces(geometry, stresses(model, geometry, displacements[-1]), len(free))
    if not np.abs((stirred - probe) * free).max() < _PROBE_TOLERANCE:
        raise AnalysisError(mkl.SINGULAR)
    solutions = {}
    for name, u in zip(model.load_cases, displacements, strict=False):
        stress = stresses(model, geometry, u)
        solutions[name] = checked_solution(
            model, name, u, _forces(geometry, stress, len(u)), geometry, stress
        )
    return solutions


def _forces(geometry: Mapping[str, CellBlock], stress: Mapping[str, Floats], nodes: int) -> Floats:
    """The nodal forces that the stresses balance. They owe nothing to the matrix, and so can check it."""
    forces = np.zeros((nodes, 3))
    for kind, block in geometry.items():
        by_cell = block.forces(stress[kind])
        for axis in range(3):
            forces[:, axis] += np.bincount(block.cells.ravel(), by_cell[..., axis].ravel(), nodes)
    return forces
