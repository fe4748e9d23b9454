"""A spectrum of moments or axial forces, whose stress follows the section that it acts on."""

from __future__ import annotations

from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from femfatigue.errors import InputError
from femfatigue.loading.plausible import COUNT
from femfatigue.loading.spectrum import Spectrum
from femfatigue.runtime.inputs import HeldReading
from femfatigue.spec import NonNegative, Number, Positive
from femfatigue.tables import cells

_LBF = 4.4482216152605
_FORCES = {"n": 1.0, "kn": 1e3, "mn": 1e6, "lbf": _LBF, "kip": 1e3 * _LBF, "kips": 1e3 * _LBF}
_LENGTHS = {"mm": 1.0, "cm": 10.0, "m": 1e3, "in": 25.4, "ft": 304.8}
_MOMENTS = {
    f"{force}{sign}{length}": newtons * millimetres
    for force, newtons in _FORCES.items()
    for length, millimetres in _LENGTHS.items()
    for sign in ("", ".", "-")
}
_key = lru_cache(32)(cells.unit_key)


def units_like(unit: object) -> dict[str, float]:
    """The units of moment in N·mm or those of force in N, whichever holds this one; else none."""
    key = _key(str(unit))
    return _MOMENTS if key in _MOMENTS else _FORCES if key in _FORCES else {}


class ForceLevels(HeldReading):
    """The ranges and the means are in its ``unit``.

    >>> ForceLevels(ranges=[200], cycles=[1e6], unit="kNm", section=4e6).spectrum().max_range
    50.0
    """

    ranges: tuple[NonNegative, ...] = Field(description="Ranges of the moment or the axial force.")
    cycles: tuple[Annotated[Number, COUNT], ...] = Field(description="Cycles of each range.")
    means: tuple[Number, ...] | None = Field(None, description="The mean of each; positive is tension.")
    unit: str = Field(description="Of a moment, such as kNm, or of a force, such as kN.")
    section: Positive | None = Field(
        None, description="The section modulus in mm³, or the area in mm²; a detail sets its own."
    )
    source: str = Field("", description="Where it comes from.")

    @field_validator("unit")
    @classmethod
    def _known(cls, unit: str) -> str:
        if not units_like(unit):
            raise ValueError("must be a unit of moment or force, such as kNm or kN; leave it out for MPa")
        return unit

    @model_validator(mode="after")
    def _same_length(self) -> Self:
        self._as_given()
        return self

    @property
    def kind(self) -> Literal["tension", "bending"]:
        """The load case that it causes."""
        return "bending" if units_like(self.unit) is _MOMENTS else "tension"

    def spectrum(self) -> Spectrum:
        """The nominal stresses."""
        if self.section is None:
            raise InputError(
                f"the spectrum is in {self.unit}, and only a detail's section turns that into stress; run it "
                "with a detail, or give it in MPa"
            )
        return self._as_given().scaled(units_like(self.unit)[_key(self.unit)] / self.section)

    def _as_given(self) -> Spectrum:
        return merged_levels(self.ranges, self.cycles, self.means)


@lru_cache(16)
def merged_levels(*columns: Any) -> Spectrum:
    """The spectrum of ranges, cycles and means that a case holds; once for all variants of a sweep."""
    return Spectrum(*columns).merged()
