"""The one call of a solver: load cases grouped by their supports, solved side by side, and cached."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from femfatigue import plugins
from femfatigue.errors import AnalysisError
from femfatigue.fe.arrays import pack_mesh, pack_solution, under, unpack_solution, within
from femfatigue.fe.faster_solver import PardisoHint
from femfatigue.fe.halves import by_halves
from femfatigue.fe.model import LoadCase, Model, Solution, Solver
from femfatigue.fe.options import ModelOptions
from femfatigue.runtime.cache import Arrays, Cache, digest, source_digest
from femfatigue.runtime.jobs import Jobs
from femfatigue.runtime.resources import memory_needed

_WORTH_A_JOB = 4000
"""The nodes from which a load case takes so long that it gets a job, and so a deck, of its own."""


@dataclass(frozen=True, eq=False)
class Solved:
    """The solution of each load case, and what the solver left by file name: its decks, results and logs."""

    solutions: dict[str, Solution]
    files: dict[str, bytes]


def solver_of(options: ModelOptions, table: str = "model") -> Solver:
    """The solver that the user named in ``table``."""
    solver: Solver = plugins.load("solvers", options.solver, key=f"{table}.solver")()
    return solver


def solve(
    model: Model,
    solver: Solver,
    cache: Cache | None,
    *,
    name: str = "model",
    threads: int = 1,
    timeout_s: float | None = None,
) -> Solved:
    """Solve each load case, or take it from the cache if it was solved before."""
    with Jobs(threads) as jobs:
        return start(model, solver, cache, jobs, name=name, threads=threads, timeout_s=timeout_s)()


def start(
    model: Model,
    solver: Solver,
    cache: Cache | None,
    jobs: Jobs,
    *,
    name: str,
    threads: int,
    timeout_s: float | None,
    hint: PardisoHint | None = None,
) -> Callable[[], Solved]:
    """As :func:`solve`, but give at once a function that waits for the solutions.

    How a model is split into jobs does not depend on the cores, and so neither do the digits.
    """
    started = []
    problem = digest(solver.version(), source_digest(solver), pack_mesh(model.mesh)) if cache else ""
    for job, part in _parts(model, solver, name):
        work: Callable[[], Arrays] = partial(_compute, part, solver, job, threads, timeout_s)
        key = _key(problem, part) if cache else ""
        known = cache is not None and key in cache
        if hint and not known:
            hint.before_job(len(model.mesh.points), jobs.width)
        if cache:
            work = partial(cache.fetch, key, work)
        if getattr(solver, "concurrent", False) and not known:
            work = jobs.start(work, memory_needed(len(model.mesh.points)))
        started.append((job, part, work))

    def wait() -> Solved:
        solutions: dict[str, Solution] = {}
        files: dict[str, bytes] = {}
        for job, part, work in started:
            arrays = work()
            for index, case in enumerate(part.load_cases):
                solutions[case] = unpack_solution(model.mesh, within(str(index), arrays))
            files |= {job + suffix: data.tobytes() for suffix, data in within("files", arrays).items()}
        return Solved({case: solutions[case] for case in model.load_cases}, files)

    return wait


def _parts(model: Model, solver: Solver, name: str) -> Iterator[tuple[str, Model]]:
    """Each job's name and model."""
    apart = getattr(solver, "factorises_each_case", False) and len(model.mesh.points) > _WORTH_A_JOB
    for number, group in enumerate(by_supports(model), 1):
        job = name if number == 1 else f"{name}-supports{number}"
        if not apart:
            yield job, group
            continue
        for count, (key, case) in enumerate(group.load_cases.items(), 1):
            yield job if count == 1 else f"{job}-load{count}", replace(group, load_cases={key: case})


def by_supports(model: Model) -> Iterator[Model]:
    """One model for each set of supports, since a solver reads only ``Model.held``.

    Bricks are integrated fully under forces on the node set ``slender``, the end of a row of very long ones:
    in C3D20R, a disturbance from there would not die away. Under other loads, such long C3D20 would lock.
    """
    groups: dict[bytes, tuple[np.ndarray, dict[str, LoadCase]]] = {}
    for name, case in model.load_cases.items():
        held = model.held if case.held is None else case.held
        groups.setdefault(held.tobytes(), (held, {}))[1][name] = replace(case, held=None)
    slender = model.mesh.node_sets.get("slender", np.arange(0))
    for held, cases in groups.values():
        reduced = model.reduced_integration and not any(case.forces[slender].any() for case in cases.values())
        yield replace(model, held=held, load_cases=cases, reduced_integration=reduced)


def _compute(model: Model, solver: Solver, name: str, threads: int, timeout_s: float | None) -> Arrays:
    folder = Path(tempfile.mkdtemp(prefix="femfatigue-"))
    keep = False
    try:
        solutions = by_halves(
            model, lambda part: solver.solve(part, folder, name=name, threads=threads, timeout_s=timeout_s)
        )
        files = {p.name.removeprefix(name): np.fromfile(p, np.uint8) for p in folder.glob(f"{name}.*")}
    except AnalysisError:
        keep = True  # the message names the log in it
        raise
    finally:
        if not keep:
            shutil.rmtree(folder, ignore_errors=True)
    arrays = under("files", dict(sorted(files.items())))
    for index, case in enumerate(model.load_cases):
        arrays |= under(str(index), pack_solution(solutions[case]))
    return arrays


def _key(problem: str, model: Model) -> str:
    """``problem`` stands for the solver and the mesh."""
    cases = {name: vars(case) for name, case in model.load_cases.items()}
    return digest(problem, vars(model) | {"mesh": None, "load_cases": cases})
