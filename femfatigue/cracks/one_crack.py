"""One crack's life, with its reserve factor, its inspection and its scatter."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.cracks import limits
from femfatigue.cracks.case import CrackCase
from femfatigue.cracks.figures import basis_of, finite, fracture_of, history_of, size_of
from femfatigue.cracks.fracture import Assessor
from femfatigue.cracks.geometry import CrackedWeld, SurfaceCrack
from femfatigue.cracks.growth import Path
from femfatigue.cracks.parts import Comparison, InspectionResult
from femfatigue.cracks.problem import Problem
from femfatigue.cracks.result import CrackResult
from femfatigue.cracks.scatter import Scatter, ScatterResult, simulate, summarise
from femfatigue.cracks.validity import out_of_range
from femfatigue.cracks.weight_function import DepthProfile
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.reserve import reserve_factor
from femfatigue.loading.cycles import Cycles
from femfatigue.loading.in_phase import Blocks
from femfatigue.loading.spectrum import Spectrum

if TYPE_CHECKING:
    pass


def grown(
    case: CrackCase,
    loading: Blocks,
    found: Sequence[str],
    profile: DepthProfile | None = None,
    notch_radius: float = 0.0,
    inspectable: bool = True,
) -> CrackResult:
    """One crack's result. ``found`` are the warnings so far."""
    required_cycles = loading.design_cycles or (loading.cycles_per_year or 0) * (
        loading.design_life_years or 0
    )
    warnings = [*(loading.warnings if required_cycles else loading.reading_warnings), *found]
    problem = Problem.of(case, loading, profile)
    path = problem.path()
    critical, handbook = problem.critical(), _handbook(case, problem, path)
    warnings += limits.of_case(case, problem, notch_radius) + limits.of_path(problem, path)

    inspection = scatter = None
    if case.inspection and problem.detectable and inspectable:
        inspection, more = _inspection(problem, path, *problem.detectable, case.inspection.safety_factor)
        warnings += [CodedWarning.of(w).at("For the detectable crack") for w in more if w not in warnings]
    if case.scatter:
        scatter, more = _scatter(problem, case.scatter, critical)
        warnings += more
    initiation = case.initiation.first_phase(loading.spectrum.max_range) if case.initiation else None
    if initiation:
        path = path.after(initiation.cycles)
        warnings += initiation.warnings
    reserve = _reserve(case, problem, profile, required_cycles) if required_cycles else None
    if reserve is None and path.end == "fracture" and not path.life:
        reserve = 0.0  # a part that breaks at once fails whatever is required
    return CrackResult(
        cycles=finite(path.life),
        years=loading.years(finite(path.life)),
        end=path.end,
        start=size_of(problem, problem.depth, problem.aspect_ratio),
        final=size_of(problem, path.depth[-1], path.aspect_ratio[-1]),
        critical=critical and size_of(problem, *critical),
        warnings=tuple(warnings),
        initiation=initiation,
        fracture=fracture_of(problem.assessor, path) if problem.assessor else None,
        inspection=inspection,
        scatter=scatter,
        handbook=handbook,
        basis=basis_of(problem, path),
        history=history_of(problem, path),
        case=case,
        reserve_factor=reserve,
    )


def _reserve(case: CrackCase, problem: Problem, profile: DepthProfile | None, design_cycles: float) -> float:
    """The crack is grown anew for each factor on the ranges. The highest stress of ``[fracture]`` stays."""

    def usage(trial: Cycles) -> float:
        spectrum = Spectrum(trial.ranges, trial.counts, peak=float(trial.largest))
        life = Problem.of(case, dataclasses.replace(problem.loading, spectrum=spectrum), profile).path().life
        if case.initiation:
            life += case.initiation.first_phase(spectrum.max_range).cycles or math.inf
        return design_cycles / life if life else math.inf

    return float(reserve_factor(usage, Cycles.of(problem.loading.spectrum)))


def _inspection(
    problem: Problem, own: Path, depth: float, source: str, safety_factor: float
) -> tuple[InspectionResult, list[str]]:
    largest = min(problem.final_depth, problem.final_half_length * problem.aspect_ratio)
    missed = problem.starting_at(min(depth, largest))
    path = own if missed.depth == problem.depth else missed.path()
    warnings = limits.of_path(missed, path)
    if not path.life:
        text = f"at {depth:g} mm it has no life left, so no interval is safe; choose a finer method"
        warnings = [CodedWarning("no-safe-interval", text, "unsafe")]
    interval = finite(min(path.life, own.life) / safety_factor)
    return InspectionResult(
        detectable_depth=depth,
        source=source,
        cycles=finite(path.life),
        years=problem.loading.years(finite(path.life)),
        safety_factor=safety_factor,
        interval_cycles=interval,
        interval_years=problem.loading.years(interval),
        history=history_of(missed, path),
    ), warnings


def _scatter(
    problem: Problem, scatter: Scatter, critical: tuple[float, float] | None
) -> tuple[ScatterResult, list[str]]:
    per_year = problem.loading.cycles_per_year
    if scatter.inspection_years and not per_year:
        raise InputError("scatter.inspection_years needs a load with a time; add load.block_days")
    samples = simulate(
        scatter,
        problem.geometry,
        problem.law,
        problem.loading.spectrum,
        depth=problem.depth,
        aspect_ratio=problem.aspect_ratio,
        final_depth=min(problem.final_depth, critical[0] if critical else math.inf),
        final_half_length=problem.final_half_length,
        fixed_shape=problem.fixed_shape,
        inspections=np.sort(scatter.inspection_years) * (per_year or 0),
    )
    return summarise(scatter, samples, per_year, problem.detectable and problem.detectable[0])


def _handbook(case: CrackCase, problem: Problem, own: Path) -> Comparison | None:
    """The same crack with Bowness and Lee's factor on the nominal stress, in place of the profile."""
    geometry = problem.geometry
    if not (isinstance(geometry, SurfaceCrack) and geometry.profile and case.crack.attachment_length):
        return None
    if case.initiation:
        return None
    weld = CrackedWeld("bowness-lee", case.crack.attachment_length, case.crack.flank_angle, 0)
    geometry = dataclasses.replace(geometry, profile=None, weld=weld)
    assessor = Assessor.of(case.fracture, geometry, problem.thickness, welded=True) if case.fracture else None
    problem = dataclasses.replace(problem, geometry=geometry, assessor=assessor)
    path = problem.path()
    cycles = finite(path.life)
    return Comparison(
        cycles=cycles,
        years=problem.loading.years(cycles),
        ratio=finite(own.life / cycles) if cycles else None,
        start=size_of(problem, problem.depth, problem.aspect_ratio),
        final=size_of(problem, path.depth[-1], path.aspect_ratio[-1]),
        warnings=tuple(out_of_range(geometry.limits(path.depth, path.aspect_ratio))),
    )
