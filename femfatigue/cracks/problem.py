"""A case with its defaults settled and its sizes checked against each other, ready to grow."""

from __future__ import annotations

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from femfatigue.cracks.case import CrackCase
from femfatigue.cracks.fracture import Assessor
from femfatigue.cracks.geometry import Geometry, SurfaceCrack
from femfatigue.cracks.growth import Path, RateTable, grow
from femfatigue.cracks.laws import Law
from femfatigue.cracks.newman_raju import Array
from femfatigue.cracks.root import RootCrack
from femfatigue.cracks.start import SMALLEST, start_of
from femfatigue.cracks.two_phase import ClosingCrack
from femfatigue.cracks.weight_function import DepthProfile
from femfatigue.errors import InputError
from femfatigue.loading.in_phase import Blocks

_USUAL_END = 0.8  # of the way through
_FARTHEST_END = 0.98  # of the way to the far edge, where K is infinite
_FINAL_HALF_LENGTH = {"surface": 0.5, "corner": 1}  # of half_width; any other shape never gets there


@dataclass(frozen=True)
class Problem:
    """All that decides a life."""

    geometry: Geometry
    law: Law
    loading: Blocks
    thickness: float
    depth: float
    aspect_ratio: float
    final_depth: float
    final_half_length: float
    fixed_shape: bool
    assessor: Assessor | None = None
    depth_source: str = "given"
    detectable: tuple[float, str] | None = None

    @classmethod
    def of(cls, case: CrackCase, loading: Blocks, profile: DepthProfile | None) -> Self:
        """Settle a case. ``profile`` is the stress per MPa nominal that replaces the weld factor."""
        start = start_of(case, profile)
        crack, geometry = start.crack, start.geometry
        steel = case.fracture
        assessor = Assessor.of(steel, geometry, start.thickness, welded=start.welded) if steel else None
        if case.initiation:
            geometry = ClosingCrack(
                **vars(geometry), toe=case.initiation, stress_range=loading.spectrum.max_range
            )
        surface = isinstance(geometry, SurfaceCrack)
        problem = cls(
            geometry=geometry,
            law=crack.law,
            loading=loading,
            thickness=start.thickness,
            depth=start.depth,
            aspect_ratio=crack.start_aspect_ratio if surface else 1.0,
            final_depth=crack.final_depth or _usual_end(geometry),
            final_half_length=crack.final_half_length
            or _FINAL_HALF_LENGTH.get(crack.shape, 4) * geometry.half_width,
            fixed_shape=crack.fixed_shape or not surface,
            assessor=assessor,
            depth_source=start.source,
            detectable=start.detectable,
        )
        problem._check_sizes()
        return problem

    def _check_sizes(self) -> None:
        way, surface = _way(self.geometry), isinstance(self.geometry, SurfaceCrack)
        if way <= 0:
            raise InputError("crack.hole_diameter: must be less than the plate's width, 2 × half_width")
        plate = f"the plate's thickness of {way:g} mm" if surface else f"the {way:g} mm to the plate's edge"
        start = f"crack.depth = {self.depth:g}" + (f" ({self.depth_source})" * (self.depth_source != "given"))
        if self.depth >= way:
            raise InputError(f"{start}: the initial crack must be less deep than {plate}")
        if self.final_depth > (most := way * (1 if surface else _FARTHEST_END)):
            raise InputError(
                f"crack.final_depth = {self.final_depth:g}: must be at most {most:g}, for {plate}"
            )
        if self.depth > self.final_depth * (1 + 1e-9):
            raise InputError(f"{start}: is beyond final_depth = {self.final_depth:g}; raise final_depth")
        if surface and self.final_half_length > self.geometry.half_width:
            raise InputError(
                f"crack.final_half_length = {self.final_half_length:g}: must be at most half_width"
            )
        if (c := self.depth / self.aspect_ratio) > self.final_half_length * (1 + 1e-9):
            raise InputError(
                f"{start}: its half length of {c:.3g} is beyond final_half_length = "
                f"{self.final_half_length:g}, which is half_width / 2 unless given; raise that, or check "
                "aspect_ratio and half_width"
            )

    @property
    def can_break(self) -> bool:
        """Whether anything says when the part breaks."""
        return bool(self.assessor or self.law.toughness) or isinstance(self.geometry, ClosingCrack)

    @property
    def _farthest(self) -> float:
        return max(self.final_depth, _usual_end(self.geometry)) if self.can_break else self.final_depth

    @functools.cached_property
    def _whole_path(self) -> Path:
        path = grow(
            self.geometry,
            RateTable.of(self.law, self.loading.spectrum),
            depth=self.depth,
            aspect_ratio=self.aspect_ratio,
            final_depth=self._farthest,
            final_half_length=self.final_half_length,
            fixed_shape=self.fixed_shape,
        )
        return self._until_fracture(path) if self.can_break else path

    def path(self) -> Path:
        """The growth to the final size, or to fracture if that comes first."""
        path = self._whole_path
        beyond = path.depth[-1] > self.final_depth * (1 + 1e-9)
        return path.until(path.depth - self.final_depth, "final_depth") if beyond else path

    def critical(self) -> tuple[float, float] | None:
        """The depth and aspect ratio that break the part, even beyond the final depth; None if none does.

        Where this crack does not grow through that size, it is scaled up or down in its own shape.
        """
        path = self._whole_path
        a, r = path.depth[-1], path.aspect_ratio[-1]
        if self.can_break and path.life == math.inf:
            path = self._until_fracture(_scaled(a, min(self._farthest, r * self.final_half_length), r))
        elif path.end == "fracture" and not path.life:
            path = self._until_fracture(_scaled(SMALLEST, a, r))
        return (float(path.depth[-1]), float(path.aspect_ratio[-1])) if path.end == "fracture" else None

    def starting_at(self, depth: float) -> Self:
        """The same problem from another depth."""
        return dataclasses.replace(self, depth=depth)

    def _until_fracture(self, path: Path) -> Path:
        return path.to_first(self._breaks, "fracture")

    def _breaks(self, a: Array, r: Array) -> NDArray[np.bool_]:
        excesses = []
        if self.law.toughness:
            top = self.loading.spectrum.max_range * np.max(self.geometry.intensity(a, r), axis=0)
            excesses.append(top / self.law.fracture_range - 1)
        if isinstance(self.geometry, ClosingCrack):
            excesses.append(self.geometry.overload(a, r))
        if self.assessor:
            excesses.append(self.assessor.excess(a, r))
        return np.max(excesses, axis=0) >= 0


def _way(geometry: Geometry) -> float:
    return geometry.thickness if isinstance(geometry, SurfaceCrack) else geometry.ligament


def _usual_end(geometry: Geometry) -> float:
    start = geometry.gap if isinstance(geometry, RootCrack) else 0.0
    return start + _USUAL_END * (_way(geometry) - start)


def _scaled(first: float, last: float, aspect_ratio: float) -> Path:
    depth = np.geomspace(first, last, 2000)
    return Path(np.zeros_like(depth), depth, np.full_like(depth, aspect_ratio), "final_depth")
