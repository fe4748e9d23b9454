"""The main job: from a detail and its load, through every level, to stresses and lives."""

from __future__ import annotations

import os
import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from femfatigue.chain import convergence, store
from femfatigue.chain.arguments import Source, as_case
from femfatigue.chain.assessment import assess_case
from femfatigue.chain.case import Case
from femfatigue.chain.figures import Convergence, Size
from femfatigue.chain.levels import Analysis, Level, Progress
from femfatigue.chain.mix import Mix
from femfatigue.chain.reading import shown_factors
from femfatigue.chain.reassessment import unread
from femfatigue.chain.result import Result
from femfatigue.chain.unit_stresses import pack
from femfatigue.errors import InputError
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.fe.faster_solver import PardisoHint
from femfatigue.fe.model import superpose
from femfatigue.fe.options import ModelOptions
from femfatigue.fe.solve import solver_of
from femfatigue.load import Load
from femfatigue.readings import Reading, peaks
from femfatigue.runtime.cache import Cache
from femfatigue.runtime.jobs import Jobs

__all__ = ["run"]

_TOLERANCE = 0.01
_LARGE = 2.0
"""Refinement times submodel scale, from which every level is sized up before the first is solved."""


def run(
    detail: Source,
    changes: Mapping[str, Any] | None = None,
    *,
    load: Load | Mapping[str, Any] | None = None,
    model: ModelOptions | Mapping[str, Any] | None = None,
    fatigue: FatigueOptions | Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    converge: bool | float = False,
    cache: bool = True,
    threads: int = 1,
    progress: Progress | None = None,
    **load_keys: Any,
) -> Result:
    """Mesh and solve a detail, and give its stresses and lives.

    Args:
        detail: A detail, a :class:`Case`, or the path of a case file.
        changes: Values by dotted key, as ``--set`` takes them. They are applied last.
        load: The ``[load]`` table. Its keys may also be given by themselves, as ``nominal_stress=80``.
        model: The ``[model]`` table.
        fatigue: The ``[fatigue]`` table. In all three, a dict changes some of a case's values, and an
            object replaces the whole table, with a warning that names the values it drops.
        out: A folder to save the result in.
        converge: Refine, and enlarge the submodels, until each stress is within 1 %, or within this share.
        cache: Reuse and keep meshes and solutions.
        threads: For each job of the solver; independent jobs share the cores. With more than one,
            the last digits differ from run to run.
        progress: Called with a line of text as each stage starts.
    """
    case, notes = as_case(detail, changes, load_keys, load=load, model=model, fatigue=fatigue)
    tolerance = _TOLERANCE if converge is True else converge
    if tolerance is not False and not (
        isinstance(tolerance, float) and convergence.LEAST_ERROR <= tolerance <= 0.2
    ):
        raise InputError(f"converge = {converge!r}: give a share from 0.001 to 0.2, such as 0.01 for 1 %")
    assess_case(case)  # refuses what it would refuse after solving
    case.detail.levels(case.model)
    analysis = Analysis(
        case.detail,
        Mix.of(case.detail, case.load),
        solver_of(case.model),
        Cache.default() if cache else None,
        threads,
        progress or (lambda text: None),
        Jobs(threads),
        PardisoHint(progress) if progress and case.model.solver == "calculix" else None,
    )
    if out is not None:
        store.prepare(Path(out))

    levels, study = _solve(analysis, case.model, tolerance)
    readings = tuple(reading for level in levels for reading in level.readings)
    checks = tuple(check for level in levels for check in level.checks)
    unit_stresses = tuple(unit for level in levels for unit in level.unit_stresses)
    notes += [unread(key) for level in levels for key in level.skipped]
    fields = {level.name: level.solution for level in levels}
    if analysis.mix.states:
        shown = shown_factors(analysis.mix, readings, unit_stresses)
        fields = {level.name: superpose(level.units, shown) for level in levels}
    result = Result._assessed(
        case,
        assess_case(case, readings, unit_stresses, checks, notes),
        checks=checks,
        convergence=study,
        measured_error={} if study else _measured(case, readings),
        meshes={
            name: Size(nodes=len(s.mesh.points), elements=s.mesh.cell_count) for name, s in fields.items()
        },
        versions=_versions(analysis),
        unit_stresses=pack(unit_stresses) if unit_stresses else None,
    )._with_fields(fields, {name: data for level in levels for name, data in level.files.items()}, case)
    if out is not None:
        analysis.progress("Saving")
        result.save(out)
    return result


def result_of(path: str | os.PathLike[str], progress: Progress | None = None) -> Result:
    """The result in a folder or a JSON file, or else that of running a case file."""
    if Path(path).is_dir() or Path(path).suffix.lower() == ".json":
        return Result.load(path)
    return run(path, progress=progress)


def _solve(
    analysis: Analysis, options: ModelOptions, tolerance: float
) -> tuple[list[Level], Convergence | None]:
    with analysis.jobs:
        if options.density * options.submodel_scale > _LARGE:
            for name in reversed(analysis.detail.levels(options)):
                analysis.size_up(name, options)
        if tolerance:
            return convergence.study(analysis, options, tolerance)
        return analysis.levels(options), None


def _measured(case: Case, readings: Sequence[Reading]) -> dict[str, float]:
    errors = case.detail.measured_errors(case.model)
    return {key: errors[key] for key in peaks(readings) if key in errors}


def _versions(analysis: Analysis) -> dict[str, str]:
    packages = {name: version(name) for name in ("femfatigue", "gmsh", "meshio", "numpy", "scipy")}
    return packages | {"solver": analysis.solver.version(), "python": platform.python_version()}
