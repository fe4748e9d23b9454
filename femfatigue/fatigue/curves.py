"""S-N curves. Only a curve knows its slopes."""

from __future__ import annotations

from functools import lru_cache
from typing import Annotated, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from femfatigue import plugins
from femfatigue.fatigue.ranges import KneeCycles, LowerSlope, Slope
from femfatigue.spec import Positive, Spec

Code = Annotated[str, *plugins.registered("codes")]
"""The name of a design code."""

REFERENCE_CYCLES = 2e6
"""The life at which a FAT class is stated."""


NO_KNEE = 1e15
"""The ``knee_cycles`` of a curve that has no fatigue limit."""


class CurvePiece(NamedTuple):
    """A straight part of a curve, through a point at which all but the first begin. No slope is no damage."""

    cycles: float
    stress: float
    slope: float | None


class Curve(Spec):
    """An S-N curve for stress ranges: one slope down to the knee, another below it, then a cut-off.

    Where it bends before two million cycles, ``fat`` lies on the first slope, continued.

    >>> round(Curve.of("eurocode", 80).knee_stress, 1)
    58.9
    """

    fat: Positive = Field(description="Stress range at two million cycles, MPa.")
    slope: Slope = Field(3.0, description="Slope above the knee.")
    knee_cycles: KneeCycles = Field(1e7, description="Life at the knee.")
    spectrum_slope: LowerSlope | None = Field(
        None, description="Slope below the knee when a spectrum is summed; 2 · slope − 1 if left out."
    )
    constant_slope: LowerSlope | None = Field(
        None, description="Slope below the knee at constant amplitude; life is infinite there if left out."
    )
    cutoff_cycles: Positive | None = Field(None, description="Life beyond which a range does no damage.")
    bends: tuple[tuple[Annotated[Positive, Field(ge=1e3)], Slope], ...] = Field(
        (),
        max_length=8,
        description="Further changes of slope, as [life, slope from there on]; beyond the knee they act only "
        "in a spectrum.",
    )
    limit_only: bool = Field(
        False, description="Only the fatigue limit is known: a range above it is granted a single cycle."
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.cutoff_cycles is not None and self.cutoff_cycles < self.knee_cycles:
            raise ValueError(f"cutoff_cycles = {self.cutoff_cycles:g} must be at least knee_cycles")
        lives = [cycles for cycles, _ in self.bends]
        if lives != sorted(set(lives)) or self.knee_cycles in lives:
            raise ValueError("bends must be in the order of their lives, and none may be at the knee itself")
        return self

    @classmethod
    def of(cls, code: Code, fat: float, *, shear: bool = False) -> Curve:
        """The curve that a registered design code gives a FAT class."""
        return plugins.load("codes", code, key="code")(name=code).curve_of(fat, shear=shear)

    @classmethod
    def straight(cls, fat: float, slope: float) -> Curve:
        """A curve of one slope, without a fatigue limit."""
        return cls(fat=fat, slope=slope, knee_cycles=NO_KNEE, spectrum_slope=slope, constant_slope=slope)

    @property
    def lower_slope(self) -> float:
        """The slope below the knee for spectra."""
        return self.spectrum_slope or 2 * self.slope - 1

    @property
    def knee_stress(self) -> float:
        """The range at the knee, which is the constant-amplitude fatigue limit (CAFL)."""
        return self.pieces()[-1].stress

    @property
    def cutoff_stress(self) -> float:
        """The range below which a spectrum's cycles do no damage; 0 without a cut-off."""
        if self.cutoff_cycles is None:
            return 0.0
        last = [piece for piece in self.pieces(spectrum=True)[1:] if piece.cycles <= self.cutoff_cycles][-1]
        return _stress_at(last, self.cutoff_cycles)

    def pieces(self, *, spectrum: bool = False) -> list[CurvePiece]:
        """The straight parts from the top down, at constant amplitude or in a spectrum; no cut-off."""
        knee = self.knee_cycles, self.lower_slope if spectrum else self.constant_slope
        return [*_pieces(self.fat, self.slope, knee, self.bends, spectrum)]

    def shortened(self, times: float) -> Self:
        """The same curve with every life divided by ``times``."""
        return self.replace(
            fat=self.fat / times ** (1 / self.slope),
            knee_cycles=self.knee_cycles / times,
            cutoff_cycles=self.cutoff_cycles and self.cutoff_cycles / times,
            bends=tuple((cycles / times, slope) for cycles, slope in self.bends),
        )

    def scaled(self, factor: float) -> Self:
        """The same curve with every stress multiplied by ``factor``."""
        if (fat := float(self.fat * factor)) == self.fat:
            return self
        return self.model_copy(update={"fat": fat}) if 0 < fat < np.inf else self.replace(fat=fat)

    def cycles(self, stress_range: ArrayLike, *, spectrum: bool = False) -> NDArray[np.float64]:
        """Cycles to failure at constant amplitude, or within a spectrum; ``inf`` for an infinite life."""
        stress = np.asarray(stress_range, dtype=float)
        _, *others = self.pieces(spectrum=spectrum)
        with np.errstate(divide="ignore", over="ignore"):
            cycles = others[0].cycles * (others[0].stress / stress) ** self.slope
            for piece in others:
                below = piece.cycles * (piece.stress / stress) ** piece.slope if piece.slope else np.inf
                cycles = np.where(stress >= piece.stress, cycles, below)
        if self.limit_only:
            return np.where(stress > self.knee_stress, 1.0, np.inf)
        return np.where(stress < self.cutoff_stress, np.inf, cycles)

    def strength(self, cycles: ArrayLike, *, spectrum: bool = False) -> NDArray[np.float64]:
        """The range that is endured for ``cycles``: the inverse of :meth:`cycles`."""
        life = np.asarray(cycles, dtype=float)
        _, *others = self.pieces(spectrum=spectrum)
        stress = others[0].stress * (others[0].cycles / life) ** (1 / self.slope)
        for piece in others:
            below = piece.stress * (piece.cycles / life) ** (1 / piece.slope if piece.slope else 0.0)
            stress = np.where(life <= piece.cycles, stress, below)
        return (
            np.full_like(life, self.knee_stress)
            if self.limit_only
            else np.maximum(stress, self.cutoff_stress)
        )


@lru_cache(64)
def _pieces(
    fat: float,
    slope: float,
    knee: tuple[float, float | None],
    bends: tuple[tuple[float, float], ...],
    spectrum: bool,
) -> list[CurvePiece]:
    found = [CurvePiece(REFERENCE_CYCLES, fat, slope)]
    for cycles, beyond in sorted([*(bend for bend in bends if spectrum or bend[0] < knee[0]), knee]):
        found.append(CurvePiece(cycles, _stress_at(found[-1], cycles), beyond))
    return found


def _stress_at(piece: CurvePiece, cycles: float) -> float:
    return float(piece.stress * (piece.cycles / cycles) ** (1 / piece.slope if piece.slope else 0.0))
