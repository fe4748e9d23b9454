"""A quarter-elliptical crack at a plate's corner."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femfatigue.cracks import newman_raju
from femfatigue.cracks.geometry import SurfaceCrack
from femfatigue.cracks.newman_raju import Array, FrontPoints
from femfatigue.cracks.validity import Limit
from femfatigue.cracks.weight_function import DepthProfile


@dataclass(frozen=True)
class CornerCrack(SurfaceCrack):
    """``a`` runs down the edge and ``c`` along the face. Bending counts as tension.

    A weld's factor, and the net-section stress, are those of the surface crack of which it is one half.
    """

    @property
    def description(self) -> str:
        """Where the stress intensity comes from."""
        weld = f" with a surface crack's weld factor {self.weld.fit}" if self.weld else ", plain plate"
        return f"Newman-Raju for a corner crack, second-hand{weld}"

    def intensity(self, a: Array, r: Array) -> FrontPoints:
        """K in N/mm^1.5 per MPa, on the edge and on the face."""
        plain = self._plain(a, r)
        if self.weld is None:
            return plain
        factors = self.weld.factors(self.thickness, self._inside(a) / self.thickness, r)
        return FrontPoints(plain.deepest * factors.deepest, plain.surface * factors.surface)

    def intensity_under(self, profile: DepthProfile, a: Array, r: Array) -> FrontPoints:
        """K if the profile's stress at the face acted throughout."""
        return FrontPoints(*(k * profile.stress[0] for k in self._plain(a, r)))

    def _plain(self, a: Array, r: Array) -> FrontPoints:
        width_ratio = np.minimum(a / r / (2 * self.half_width), 1)
        factors = newman_raju.corner(self._inside(a) / self.thickness, r, width_ratio)
        return FrontPoints(*(y * np.sqrt(np.pi * a) for y in factors))

    def limits(self, a: Array, r: Array) -> list[Limit]:
        """The ranges of the formulae behind :meth:`intensity`."""
        u, name = a / self.thickness, "Newman and Raju's corner crack"
        return [
            Limit(name, "a/t", u, 0, 0.8),
            Limit(name, "a/c", r, 0.2, 2),
            Limit(name, "bending_ratio", self.bending, 0, 0),
            *(self.weld.limits(self.thickness, u, r, 0) if self.weld else ()),
        ]
