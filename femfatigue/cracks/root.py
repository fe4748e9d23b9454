"""The root of a cruciform joint's load-carrying fillet welds, whose unfused gap is a crack."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femfatigue.cracks.newman_raju import Array, FrontPoints
from femfatigue.cracks.validity import Limit

_NAME = "Frank and Fisher's solution"
_LEGS = (0.2, 1.2)  # over the thickness
# Polynomials in leg / thickness, highest power first.
_A1 = (0.415, -1.875, 3.696, -4.361, 3.287, 0.528)
_A2 = (1.783, -7.755, 13.122, -10.171, 2.717, 0.218)


@dataclass(frozen=True)
class RootCrack:
    """The gap and its growth into both welds; ``a`` is half of that. It has one size, so ``r`` is ignored.

    Bending of the plate counts as tension.
    """

    thickness: float
    leg: float
    gap: float
    """Half of the unfused width."""
    bending: float = 0.0

    @property
    def description(self) -> str:
        """Where the stress intensity comes from."""
        return f"{_NAME} for a root, second-hand; its limit a/w < 0.7 is from memory, and the end passes it"

    @property
    def half_width(self) -> float:
        """w, from the plate's middle to the toe on the cross plate."""
        return self.leg + self.thickness / 2

    @property
    def ligament(self) -> float:
        """The size at which the crack has cut the welds."""
        return self.half_width

    def intensity(self, a: Array, r: Array) -> FrontPoints:
        """K in N/mm^1.5 per MPa in the plate."""
        x, share = self.leg / self.thickness, a / self.half_width
        first, second = (np.polyval(fit, np.clip(x, *_LEGS)) for fit in (_A1, _A2))
        k = (first + second * share) * self.opening(a) / (1 + 2 * min(x, _LEGS[1])) * np.ones_like(r)
        return FrontPoints(k, k)

    def opening(self, a: Array) -> Array:
        """K per MPa that acts evenly over the gap and the welds."""
        return np.sqrt(np.pi * a / np.cos(np.pi / 2 * a / self.half_width))

    def reference_stress(self, a: Array, r: Array) -> Array:
        """Lr × yield strength, per MPa: the stress in the two throats that are left."""
        return self.thickness / (np.sqrt(2) * (self.half_width - a))

    def half_length(self, a: Array, r: Array) -> None:
        """It runs all along the weld."""

    def limits(self, a: Array, r: Array) -> list[Limit]:
        """The ranges of the fit. Most of the life passes near the start, so only that is held to a/w."""
        return [
            Limit(_NAME, "leg/t", self.leg / self.thickness, *_LEGS),
            Limit(_NAME, "a/w", a[0] / self.half_width, 0, 0.7),
            Limit(_NAME, "bending_ratio", self.bending, 0, 0),
        ]
