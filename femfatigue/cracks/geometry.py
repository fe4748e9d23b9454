"""Cracked plates: the stress intensity and the net-section stress of each, per MPa of nominal stress."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from femfatigue.cracks import newman_raju, weight_function, weld_factors
from femfatigue.cracks.newman_raju import Array, FrontPoints
from femfatigue.cracks.root import RootCrack
from femfatigue.cracks.validity import Limit
from femfatigue.cracks.weight_function import DepthProfile, WeightFunction

WeldFactor = Literal["bowness-lee", "hobbacher", "maddox", "none"]

_SURFACE_DEPTH = 0.15  # mm. BS 7910 takes a 2D factor at this depth for the surface points


@dataclass(frozen=True)
class CrackedWeld:
    """The attachment at whose toe the crack lies, and the fit that gives its Mk."""

    fit: WeldFactor
    attachment_length: float
    flank_angle: float
    leg: float

    def factors(self, thickness: float, u: Array, r: Array, *, bending: bool = False) -> FrontPoints:
        """Mk for membrane stress or for bending; never below 1."""
        span = self.attachment_length / thickness
        if self.fit == "bowness-lee":
            r = np.clip(r, 0.1, 1)  # the polynomials in c/a run wild outside their range
            if bending:
                raw = weld_factors.bowness_lee_bending(u, r, span)
            else:
                raw = weld_factors.bowness_lee(u, r, span, self.flank_angle)
        else:
            depths = (u, np.minimum(u, _SURFACE_DEPTH / thickness))
            if self.fit == "hobbacher":
                raw = FrontPoints(*(weld_factors.hobbacher(at, *self._legs(thickness)) for at in depths))
            else:
                raw = FrontPoints(*(weld_factors.maddox(at, span, bending=bending) for at in depths))
        return FrontPoints(np.maximum(raw.deepest, 1), np.maximum(raw.surface, 1))

    def limits(self, thickness: float, u: Array, r: Array, bending: float) -> list[Limit]:
        """The ranges of the fit."""
        span = self.attachment_length / thickness
        if self.fit == "hobbacher":
            name, (upright, flat) = "Hobbacher's weld factor", self._legs(thickness)
            return [
                Limit(name, "H/t (upright leg)", upright, 0.2, 1),
                Limit(name, "W/t (leg on the plate)", flat, 0.2, 1),
                Limit(name, "flank_angle", self.flank_angle, 15, 60),
                Limit(name, "bending_ratio", bending, 0, 0),
            ]
        if self.fit == "maddox":
            return [Limit("Maddox's weld factor", "flank_angle", self.flank_angle, 45, 45)]
        name = "Bowness and Lee's weld factor"
        limits = [
            Limit(name, "a/t", u, 0.005, 1),
            Limit(name, "a/c", r, 0.1, 1),
            Limit(name, "L/t", span, 0.5, np.inf),
            Limit(name, "flank_angle", self.flank_angle, 30, 75 if span <= 1.25 else 60),
        ]
        return limits + [Limit(f"{name} for bending", "flank_angle", self.flank_angle, 45, 45)] * bool(
            bending
        )

    def _legs(self, thickness: float) -> tuple[float, float]:
        return self.leg * float(np.tan(np.radians(self.flank_angle))) / thickness, self.leg / thickness


@dataclass(frozen=True)
class SurfaceCrack:
    """A semi-elliptical crack, under membrane and bending stress or under a profile per MPa nominal."""

    thickness: float
    half_width: float
    bending: float = 0.0
    weld: CrackedWeld | None = None
    profile: DepthProfile | None = None
    method: WeightFunction = "wang-lambert"

    @property
    def description(self) -> str:
        """Where the stress intensity comes from."""
        if self.profile is not None:
            return f"weight function ({self.method}) over the stress profile"
        return "Newman-Raju" + (f" with the weld factor {self.weld.fit}" if self.weld else ", plain plate")

    def intensity(self, a: Array, r: Array) -> FrontPoints:
        """K in N/mm^1.5 per MPa, for depth ``a`` and aspect ratio ``r``."""
        if self.profile is not None:
            return self.intensity_under(self.profile, a, r)
        u = self._inside(a) / self.thickness
        plain = newman_raju.tension(u, r, self._width_ratio(a, r))
        factors = [np.zeros(()), np.zeros(())]
        for share, bending in ((1 - self.bending, False), (self.bending, True)):
            if share:
                h = newman_raju.bending_ratio(u, r) if bending else (1, 1)
                mk = self.weld.factors(self.thickness, u, r, bending=bending) if self.weld else (1, 1)
                factors = [total + share * h[i] * mk[i] for i, total in enumerate(factors)]
        return FrontPoints(
            *(y * factor * np.sqrt(np.pi * a) for y, factor in zip(plain, factors, strict=True))
        )

    def intensity_under(self, profile: DepthProfile, a: Array, r: Array) -> FrontPoints:
        """K under any stress profile, such as a residual stress."""
        a = self._inside(a)
        return weight_function.intensity(profile, self.thickness, a, r, self.method, self._width_ratio(a, r))

    def reference_stress(self, a: Array, r: Array) -> Array:
        """Lr × yield strength, per MPa (Sattari-Far and Dillström, 2004)."""
        membrane, bending = 1 - self.bending, self.bending
        if self.profile is not None:
            membrane, bending = self.profile.linearised(self.thickness)
        c = a / r
        k = np.maximum(1 - a * c / (self.thickness * np.minimum(self.thickness + c, self.half_width)), 1e-9)
        bent = k**1.58 * abs(bending) / 3
        return (bent + np.sqrt(bent**2 + k**3.14 * membrane**2)) / k**2

    def half_length(self, a: Array, r: Array) -> Array | None:
        """c, half the length on the surface."""
        return a / r

    def limits(self, a: Array, r: Array) -> list[Limit]:
        """The ranges of the formulae behind :meth:`intensity`."""
        u, name = a / self.thickness, "Newman and Raju's solution"
        limits = [Limit(name, "c/w", a / r / self.half_width, 0, 0.5)]
        if self.profile is not None:
            name, flattest = f"the weight function {self.method}", 0.2 if self.method == "shen" else 0.05
            return [*limits, Limit(name, "a/t", u, 0, 0.8), Limit(name, "a/c", r, flattest, 1)]
        limits += [Limit(name, "a/t", u, 0, 0.8), Limit(name, "a/c", r, 0, 2)]
        return limits + (self.weld.limits(self.thickness, u, r, self.bending) if self.weld else [])

    def _inside(self, a: Array) -> Array:
        return np.minimum(a, self.thickness * (1 - 1e-9))  # rounding can put the last depth beyond the plate

    def _width_ratio(self, a: Array, r: Array) -> Array:
        return np.minimum(a / r / self.half_width, 1)


@dataclass(frozen=True)
class ThroughCrack:
    """A crack through the whole thickness: from an edge, in the middle, or from a hole in the middle.

    It has one size, so ``r`` is ignored. Bending is in the plate's plane for an edge crack, and out of it
    otherwise, where the outer-fibre stress counts in full (BS 7910).
    """

    half_width: float
    bending: float = 0.0
    edge: bool = False
    hole_radius: float = 0.0
    sides: int = 2
    geometry_factor: float | None = None

    @property
    def description(self) -> str:
        """Where the stress intensity comes from."""
        if self.geometry_factor:
            return f"constant geometry factor {self.geometry_factor:g}"
        if self.hole_radius:
            return ("one crack (Tweed and Rooke)", "two cracks (Newman)")[self.sides - 1] + " at an open hole"
        return "Tada's fit for " + ("an edge crack" if self.edge else "a centre crack")

    @property
    def ligament(self) -> float:
        """The size at which the crack reaches the far edge."""
        return 2 * self.half_width if self.edge else self.half_width - self.hole_radius

    def intensity(self, a: Array, r: Array) -> FrontPoints:
        """K in N/mm^1.5 per MPa, the same at both points."""
        k = (self.geometry_factor or self._factor(a)) * np.sqrt(np.pi * a) * np.ones_like(r)
        return FrontPoints(k, k)

    def _factor(self, a: Array) -> Array:
        ratio = a / self.ligament
        angle = np.pi / 2 * ratio
        if self.edge:
            tension = 0.752 + 2.02 * ratio + 0.37 * (1 - np.sin(angle)) ** 3
            bending = 0.923 + 0.199 * (1 - np.sin(angle)) ** 4
            return (
                (tension + self.bending * (bending - tension))
                * np.sqrt(np.tan(angle) / angle)
                / np.cos(angle)
            )
        if not self.hole_radius:
            return (1 - 0.025 * ratio**2 + 0.06 * ratio**4) / np.sqrt(np.cos(angle))
        w, hole, n = self.half_width, self.hole_radius, self.sides
        fit = (0.9196, 0.6420, 0.3415, 0.7548, 0.7071) if n == 1 else (2.156, -1.578, 1.425, 0.358, 1)
        reach = (2 * hole + n * a) / (2 * (w - a) + n * a)
        return np.polyval(fit, hole / (hole + a)) / np.sqrt(
            np.cos(np.pi / 2 * hole / w) * np.cos(np.pi / 2 * reach)
        )

    def reference_stress(self, a: Array, r: Array) -> Array:
        """Lr × yield strength, per MPa, from the plastic equilibrium of the net section."""
        membrane, bent = 1 - self.bending, self.bending / 3
        if self.edge:  # free to rotate, as in the solution for K
            lost = a / self.ligament
            bent_too = bent + membrane * lost
            return (bent_too + np.hypot(bent_too, membrane * (1 - lost))) / (1 - lost) ** 2
        lost = (self.hole_radius + self.sides * a / 2) / self.half_width
        return (bent + np.hypot(bent, membrane)) / (1 - lost)

    def half_length(self, a: Array, r: Array) -> Array | None:
        """Half the length from tip to tip, with the hole; an edge crack has none."""
        return None if self.edge else self.hole_radius + self.sides * a / 2

    def limits(self, a: Array, r: Array) -> list[Limit]:
        """The ranges of the formulae behind :meth:`intensity`."""
        if self.geometry_factor or not self.hole_radius:
            return []
        name = "the fit for a hole"
        return [
            Limit(name, "(hole radius + a)/w", (self.hole_radius + a) / self.half_width, 0, 0.9),
            Limit(name, "hole radius/w", self.hole_radius / self.half_width, 0, 0.5),
        ]


Geometry = SurfaceCrack | ThroughCrack | RootCrack
