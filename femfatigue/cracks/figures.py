"""The parts of a result, from a problem and its path."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from femfatigue.cracks.corner import CornerCrack
from femfatigue.cracks.fracture import Assessor
from femfatigue.cracks.geometry import Geometry, SurfaceCrack
from femfatigue.cracks.growth import Path
from femfatigue.cracks.laws import MPA_SQRT_M, SOURCES
from femfatigue.cracks.newman_raju import Array
from femfatigue.cracks.parts import Basis, CrackSize, FractureResult, GrowthHistory, IntensityFactors
from femfatigue.cracks.problem import Problem
from femfatigue.errors import AnalysisError

_HISTORY_POINTS = 120


def finite(cycles: float) -> float | None:
    """A life, or None for an infinite one."""
    if math.isnan(cycles):  # it must not pass for an infinite life
        raise AnalysisError("the crack's life is not a number; check the sizes, the law and the load")
    return cycles if math.isfinite(cycles) else None


def _columns(problem: Problem, a: Array, r: Array) -> tuple[Array, Array | None, Array | None, Array, Array]:
    deepest, surface = (
        np.array(problem.geometry.intensity(a, r)) * problem.loading.spectrum.max_range / MPA_SQRT_M
    )
    shape = r if isinstance(problem.geometry, SurfaceCrack) else None
    return a, problem.geometry.half_length(a, r), shape, deepest, surface


def size_of(problem: Problem, depth: float, aspect_ratio: float) -> CrackSize:
    columns = _columns(problem, np.array([depth]), np.array([aspect_ratio]))
    values: list[Any] = [None if column is None else float(f"{column[0]:.10g}") for column in columns]
    return CrackSize(*values)


def _thinned(path: Path) -> tuple[Array, Array, Array]:
    kept = np.unique(np.linspace(0, len(path.cycles) - 1, _HISTORY_POINTS).round().astype(int))
    return path.cycles[kept], path.depth[kept], path.aspect_ratio[kept]


def history_of(problem: Problem, path: Path) -> GrowthHistory:
    (cycles, a, r), per_year = _thinned(path), problem.loading.cycles_per_year
    return GrowthHistory(cycles, cycles / per_year if per_year else None, *_columns(problem, a, r))


def _factors(geometry: Geometry, path: Path) -> Iterator[IntensityFactors]:
    a, r, plain = path.depth[[0, -1]], path.aspect_ratio[[0, -1]], geometry
    if surface := isinstance(geometry, SurfaceCrack):
        kind = CornerCrack if isinstance(geometry, CornerCrack) else SurfaceCrack
        plain = kind(geometry.thickness, geometry.half_width, geometry.bending)
    whole, alone = (np.array(one.intensity(a, r)) / np.sqrt(np.pi * a) for one in (geometry, plain))
    for at, crack in enumerate(("start", "final")):
        for row, point in enumerate(("deepest", "surface")[: 1 + surface]):
            yield IntensityFactors(
                crack, point, float(alone[row, at]), float(whole[row, at] / alone[row, at])
            )


def basis_of(problem: Problem, path: Path) -> Basis:
    geometry, preset = problem.geometry, problem.law.preset
    k = np.array(geometry.intensity(np.array([problem.depth]), np.array([problem.aspect_ratio])))
    driving = float(k[0, 0] if problem.fixed_shape else k.max())
    return Basis(
        intensity=geometry.description,
        law=f"{preset}: {SOURCES[preset]}" if preset else "the case's own constants",
        load=problem.loading.source,
        start=problem.depth_source,
        final_depth=problem.final_depth,
        final_half_length=problem.final_half_length if isinstance(geometry, SurfaceCrack) else None,
        spectrum=problem.loading.spectrum,
        cycles_per_year=problem.loading.cycles_per_year,
        threshold_stress=problem.law.lowest_range / driving if driving > 0 else None,
        profile=geometry.profile if isinstance(geometry, SurfaceCrack) else None,
        factors=tuple(_factors(geometry, path)),
    )


def fracture_of(assessor: Assessor, path: Path) -> FractureResult:
    steel, (_, a, r) = assessor.steel, _thinned(path)
    lr, _, kr = assessor.place(a, r)
    boundary = np.concatenate(
        [np.linspace(0, 1 - 1e-9, 41), np.linspace(1, steel.lr_max, 21), [steel.lr_max + 1e-9]]
    )
    return FractureResult(
        *steel.toughness(assessor.thickness),
        residual_stress=assessor.residual,
        stress=assessor.stress,
        start=assessor.point_of(float(a[0]), float(r[0])),
        final=assessor.point_of(float(a[-1]), float(r[-1])),
        lr=lr,
        kr=kr.max(axis=0),
        boundary_lr=boundary,
        boundary_kr=steel.boundary(boundary),
    )
