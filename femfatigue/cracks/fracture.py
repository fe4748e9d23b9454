"""Whether a crack bears the highest load, and the size at which it no longer does."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from femfatigue.cracks.diagram import Fracture
from femfatigue.cracks.geometry import Geometry, SurfaceCrack
from femfatigue.cracks.laws import MPA_SQRT_M
from femfatigue.cracks.newman_raju import Array, FrontPoints
from femfatigue.cracks.residual import ResidualProfile, residual_profile, with_residual
from femfatigue.cracks.root import RootCrack
from femfatigue.cracks.validity import Limit, out_of_range
from femfatigue.errors import CodedWarning, InputError

Place = tuple[Array, Array, Array]
"""Lr; then Kr without residual stress, and Kr as it counts, each with a row for either point."""


@dataclass(frozen=True)
class DiagramPoint:
    """One crack in the diagram, at the worse point of its front. Stresses include the restraint stress."""

    depth: float
    half_length: float | None
    point: Literal["deepest", "surface"]
    lr: float
    kr: float
    """With the residual stress, as far as ``residual_rule`` counts it."""
    kr_primary: float
    safe: bool
    failure: Literal["ductile", "brittle"]
    limit_stress: float
    """The nominal stress at which the ray through the point without residual stress meets the boundary."""
    admissible_stress: float
    """The same, with the residual stress that counts."""
    required_toughness_mpa_sqrt_m: float
    """The toughness that rules out brittle failure."""


@dataclass(frozen=True)
class Assessor:
    """Places the cracks of one geometry in one steel's diagram."""

    steel: Fracture
    geometry: Geometry
    thickness: float
    residual: ResidualProfile | float

    @classmethod
    def of(cls, steel: Fracture, geometry: Geometry, thickness: float, *, welded: bool) -> Self:
        """Settle the residual stress, and add the restraint to the membrane part of the load."""
        residual = steel.residual_stress
        if residual is None:
            residual = "bs7910" if welded else "none"
        if isinstance(residual, str) and residual != "none" and isinstance(geometry, RootCrack):
            residual = steel.yield_strength  # the profiles are those below a toe
        if isinstance(residual, str) and residual != "none" and not isinstance(geometry, SurfaceCrack):
            raise InputError(
                f"fracture.residual_stress = {residual!r}: is a profile for a surface crack; give a uniform "
                "stress in MPa for a crack through the thickness"
            )
        bending = geometry.bending * steel.max_stress / (steel.max_stress + steel.restraint_stress)
        if isinstance(geometry, SurfaceCrack) and (profile := geometry.profile):
            levelled = profile.stress + (geometry.bending - bending) * 2 * profile.depth / thickness
            geometry = dataclasses.replace(geometry, profile=dataclasses.replace(profile, stress=levelled))
        return cls(steel, dataclasses.replace(geometry, bending=bending), thickness, residual)

    @property
    def stress(self) -> float:
        """The primary nominal stress."""
        return self.steel.max_stress + self.steel.restraint_stress

    @property
    def _toughness(self) -> float:
        return self.steel.toughness(self.thickness)[0] * MPA_SQRT_M

    @property
    def _kr_at_yield(self) -> float:
        return float(self.steel.boundary(1 - 1e-12))

    def place(self, a: Array, r: Array) -> Place:
        """Where these cracks lie under the highest load."""
        return self._ray(a, r)(self.stress)

    def _ray(self, a: Array, r: Array) -> Callable[[Array | float], Place]:
        """Where these cracks lie, as a function of the nominal stress."""
        fy, reference = self.steel.yield_strength, self.geometry.reference_stress(a, r)
        unit, secondary = np.array(self.geometry.intensity(a, r)), np.array(self._secondary(a, r))

        def at(stress: Array | float) -> Place:
            lr, primary = stress * reference / fy, stress * unit
            alone = np.maximum(primary, 0) / self._toughness
            counts = (self.steel.residual_rule == "always") | (alone.max(axis=0) > self._kr_at_yield * lr)
            both = with_residual(primary, secondary, lr, a, fy, self._toughness)
            return lr, alone, np.where(counts, both, alone)

        return at

    def _secondary(self, a: Array, r: Array) -> FrontPoints:
        profile = residual_profile(self.residual, self.thickness, self.steel.yield_strength)
        if isinstance(self.geometry, SurfaceCrack):
            return self.geometry.intensity_under(profile, a, r)
        if isinstance(self.geometry, RootCrack):
            return FrontPoints(*[profile.stress[0] * self.geometry.opening(a)] * 2)
        return FrontPoints(
            *(profile.stress[0] * k for k in dataclasses.replace(self.geometry, bending=0).intensity(a, r))
        )

    def excess(self, a: Array, r: Array) -> Array:
        """How far each crack lies outside the safe region; negative inside it."""
        lr, _, kr = self.place(a, r)
        return self._excess(lr, kr)

    def _excess(self, lr: Array, kr: Array) -> Array:
        return np.maximum(kr.max(axis=0) - self.steel.boundary(lr), lr - self.steel.lr_max)

    def point_of(self, depth: float, aspect_ratio: float) -> DiagramPoint:
        """All that the diagram says of one crack."""
        a, r = np.array([depth]), np.array([aspect_ratio])
        ray = self._ray(a, r)
        lr, alone, kr = ray(self.stress)
        worse, half_length = int(kr.argmax()), self.geometry.half_length(a, r)
        slope = float(alone.max() / lr[0])
        collapse = 1.001 * self.stress * self.steel.lr_max / float(lr[0])
        return DiagramPoint(
            depth=depth,
            half_length=None if half_length is None else float(half_length[0]),
            point="surface" if worse else "deepest",
            lr=float(lr[0]),
            kr=float(kr.max()),
            kr_primary=float(alone[worse, 0]),
            safe=bool(self._excess(lr, kr)[0] < 0),
            failure="brittle" if slope > self._kr_at_yield else "ductile",
            limit_stress=self._highest_safe_stress(ray, collapse, residual=False),
            admissible_stress=self._highest_safe_stress(ray, collapse, residual=True),
            required_toughness_mpa_sqrt_m=slope * self._toughness / MPA_SQRT_M / self._kr_at_yield,
        )

    def _highest_safe_stress(self, ray: Callable[[Array], Place], high: float, *, residual: bool) -> float:
        low = 0.0
        for _ in range(3):
            stresses = np.linspace(low, high, 201)
            lr, alone, kr = ray(stresses[1:])
            first = int(np.argmax(self._excess(lr, kr if residual else alone) >= 0))
            low, high = float(stresses[first]), float(stresses[first + 1])
        return low

    def warnings(self, a: Array, r: Array) -> list[str]:
        """Where the assessment of these cracks is on weak ground."""
        steel, limits = self.steel, []
        if isinstance(self.geometry, SurfaceCrack):
            name, reach = (
                "Sattari-Far and Dillström's Lr",
                (a / r + self.thickness) / self.geometry.half_width,
            )
            limits += [Limit(name, "a/c", r, 0, 1), Limit(name, "(c + t)/w", reach, 0, 1)]
        if steel.temperature_celsius is not None and steel.t27j_celsius is not None:
            above = steel.temperature_celsius - steel.t27j_celsius + 18
            limits.append(Limit("the master curve", "T − T0", abs(above), 0, 50))
        found = out_of_range(limits)
        if steel.toughness_mpa_sqrt_m is None and steel.charpy_joules is None and steel.t27j_celsius is None:
            text = "No toughness is given, so the least of any steel is taken, 20 MPa√m"
            found.append(CodedWarning("toughness-assumed", text, "note"))
        elif steel.toughness_mpa_sqrt_m is None:
            text = "The toughness comes from a Charpy correlation, which holds for modern steel only"
            found.append(CodedWarning("toughness-from-charpy", text))
        return found
