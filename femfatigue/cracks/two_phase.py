"""Dürr's (2007) two-phase life: the ``[initiation]`` table, and his model of growth under residual stress."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from femfatigue.cracks import newman_raju
from femfatigue.cracks.diagram import Strength
from femfatigue.cracks.geometry import SurfaceCrack
from femfatigue.cracks.newman_raju import Array, FrontPoints
from femfatigue.fatigue.initiation import CRACK_DEPTH, Initiation, Notch, initiate, residual_profile
from femfatigue.spec import Number

# Midpoints in θ, where x = a sin θ takes the singularity out of ∫ σ / √(a² − x²) dx.
_ALONG_CRACK = np.sin((np.arange(48) + 0.5) * np.pi / 96)


class TwoPhase(Notch):
    """A weld toe without a crack. Its life is the cycles to a crack 0.1 mm deep, and then that crack's."""

    residual_stress: Number = Field(
        ge=-2000, le=2000, description="Across the weld as welded, constant over the depth, MPa."
    )
    stress_ratio: Number = Field(lt=1, description="R, the lowest nominal stress over the highest.")
    peened: bool = Field(False, description="Treated by UIT: −0.75 × yield_strength at the surface.")
    yield_strength: Strength | None = Field(None, description="Of the plate, MPa; needed if peened.")

    @model_validator(mode="after")
    def _peening_known(self) -> Self:
        if self.peened and self.yield_strength is None:
            raise ValueError("peened needs yield_strength")
        return self

    def residual(self, depth: Array) -> Array:
        """The residual stress at these depths."""
        if self.peened and self.yield_strength:
            return residual_profile(depth, self.residual_stress, self.yield_strength)
        return np.full_like(depth, self.residual_stress)

    def first_phase(self, stress_range: float) -> Initiation:
        """The life to the first crack."""
        surface = self.replace(residual_stress=float(self.residual(np.zeros(1))[0]))
        return initiate(surface, stress_range, self.stress_ratio)

    def growth_defaults(self, thickness: float, half_width: float, *, profiled: bool) -> dict[str, Any]:
        """Dürr's choices for the keys of ``[crack]``."""
        return {
            "depth": CRACK_DEPTH,
            "aspect_ratio": 0.67 if self.peened else 0.1,
            "fixed_shape": True,
            "weld_factor": "none" if profiled else "hobbacher",
            "final_depth": 0.7 * thickness,
            "final_half_length": half_width,
        }


@dataclass(frozen=True, kw_only=True)
class ClosingCrack(SurfaceCrack):
    """A surface crack of whose cycle only the part counts in which load and residual stress hold it open."""

    toe: TwoPhase
    stress_range: float

    @property
    def description(self) -> str:
        """Where the stress intensity comes from."""
        return f"{super().description}; closure by the residual stress, after Dürr (2007)"

    def intensity(self, a: Array, r: Array) -> FrontPoints:
        """The effective ΔK per MPa of range."""
        plain = newman_raju.tension(self._inside(a) / self.thickness, r, self._width_ratio(a, r))
        residual = self.toe.residual(a[..., None] * _ALONG_CRACK).mean(axis=-1) * np.sqrt(np.pi * a)
        return FrontPoints(
            *(
                np.clip(
                    k / (1 - self.toe.stress_ratio) + y * residual / self.stress_range, 0, np.maximum(k, 0)
                )
                for k, y in zip(super().intensity(a, r), plain, strict=True)
            )
        )

    def overload(self, a: Array, r: Array) -> Array:
        """The highest stress on the remaining section over the tensile strength, less 1."""
        remaining = 1 - np.pi * a * (a / r) / (4 * self.thickness * self.half_width)
        return self.stress_range / (1 - self.toe.stress_ratio) / remaining / self.toe.tensile_strength - 1
