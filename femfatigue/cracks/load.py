"""The ``[load]`` table of a crack case: a constant range, spectra, a signal or a bridge's traffic."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, WrapValidator, field_validator, model_validator

from femfatigue.casefiles.reading import beside
from femfatigue.cracks.traffic import traffic_of
from femfatigue.detail import Detail
from femfatigue.errors import CodedWarning, InputError
from femfatigue.loading.cycles import check_spectrum
from femfatigue.loading.in_phase import Blocks
from femfatigue.loading.plausible import (
    BLOCK_DAYS,
    COUNT,
    CYCLES,
    DAYS_PER_YEAR,
    FACTOR,
    NOMINAL_RANGE,
    STRESS_RANGE,
    YEAR,
    YEARS,
)
from femfatigue.loading.record import SignalKeys
from femfatigue.loading.spectrum import Spectrum
from femfatigue.loading.spectrum_table import read_spectrum
from femfatigue.loading.weibull import Weibull, is_weibull
from femfatigue.spec import Number, Positive, Spec
from femfatigue.tables import COLUMNS_HELP, Columns, DecimalMark


class SpectrumPart(Spec):
    """One of the spectra that act together in a block, such as that of one track."""

    file: Path | None = Field(None, description="A table with the columns range and cycles.")
    ranges: tuple[Annotated[Number, STRESS_RANGE], ...] = Field(
        (), description="Stress ranges, MPa; in place of file."
    )
    cycles: tuple[Annotated[Number, COUNT], ...] = Field(
        (), description="How often each range occurs in a block."
    )
    factor: Annotated[Number, FACTOR] = Field(1.0, description="Factor on this part's ranges.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.file is None) != bool(self.ranges) or len(self.ranges) != len(self.cycles):
            raise ValueError("give either file, or the lists ranges and cycles of equal length")
        return self


def _part_of_its_kind(part: Any, _: object) -> SpectrumPart | Weibull:
    """Settles the kind here, so that a mistake is told once and not for each kind that it might be."""
    return Weibull.model_validate(part) if is_weibull(part) else SpectrumPart.model_validate(part)


class CrackLoad(SignalKeys):
    """The nominal stress ranges at the cracked surface. Every range counts in full, whatever its mean."""

    nominal_stress: Annotated[Number, NOMINAL_RANGE] | None = Field(
        None, description="A constant stress range, MPa."
    )
    spectrum: tuple[Annotated[SpectrumPart | Weibull, WrapValidator(_part_of_its_kind)], ...] = Field(
        (), description="A file, a table, a Weibull distribution, or a list of those."
    )
    traffic: Path | None = Field(None, description="A bridge case, whose trains give the spectrum.")
    member: str | None = Field(None, description="The bridge's member, if it has several.")
    year: Annotated[Number, YEAR] | None = Field(
        None, description="Whose traffic; the heaviest from the assessment on if left out."
    )
    decimal: DecimalMark | None = Field(None, description="The files' decimal mark, where that is ambiguous.")
    columns: Columns | None = Field(None, description=COLUMNS_HELP)
    block_days: Annotated[Number, BLOCK_DAYS] | None = Field(
        None, description="The time in which the spectrum occurs once."
    )
    block_cycles: Annotated[Positive, COUNT] | None = Field(
        None, description="Cycles of nominal_stress in block_days."
    )
    factor: Annotated[Number, FACTOR] = Field(
        1.0, description="Factor on every range, such as γ_Ff; a bridge's own if left out."
    )
    cycles: Annotated[Number, CYCLES] | None = Field(None, description="Design cycles; gives the verdict.")
    design_life_years: Annotated[Positive, YEARS] | None = Field(
        None, description="Years for which the crack is to be endured from now; gives the verdict."
    )
    kind: Literal["tension", "bending"] | None = Field(
        None, description="What causes the stress; tension, or the detail's load, if left out."
    )
    bending_ratio: Number | None = Field(
        None, ge=0, le=1, description="Bending over membrane plus bending stress; in place of kind."
    )

    @field_validator("spectrum", mode="before")
    @classmethod
    def _as_parts(cls, spectrum: Any) -> Any:
        def as_table(part: Any) -> Any:
            if isinstance(part, Spectrum):
                return {"ranges": part.ranges.tolist(), "cycles": part.cycles.tolist()}
            return {"file": part} if isinstance(part, str | os.PathLike) else part

        return [as_table(part) for part in (spectrum if isinstance(spectrum, list | tuple) else [spectrum])]

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if sum(map(bool, (self.nominal_stress, self.spectrum, self.signal, self.traffic))) != 1:
            raise ValueError("give one of nominal_stress, spectrum, signal and traffic")
        if self.block_cycles and not (self.nominal_stress and self.block_days):
            raise ValueError("block_cycles goes with nominal_stress and block_days")
        if self.traffic and self.block_days:
            raise ValueError("traffic brings its own time; leave out block_days")
        if not self.traffic and (self.member is not None or self.year is not None):
            raise ValueError("member and year go with traffic")
        timed = self.traffic or (self.block_days and (self.spectrum or self.signal or self.block_cycles))
        if self.design_life_years and (self.cycles or not timed):
            raise ValueError("design_life_years stands in place of cycles, and needs a load with a time")
        if self.kind and self.bending_ratio is not None:
            raise ValueError("give either kind or bending_ratio")
        return self

    @property
    def bending(self) -> float:
        """The part of the surface stress that is bending."""
        return self.bending_ratio or float(self.kind == "bending")

    def read(self, folder: str | os.PathLike[str], detail: Detail | None = None) -> Blocks:
        """One block with every factor. Files are relative to ``folder``; traffic follows ``detail``."""
        days, factor, warnings = self.block_days, self.factor, list[str]()
        if self.nominal_stress:
            key, words, days = "nominal_stress", "a constant range", self.block_cycles and days
            spectrum = Spectrum(np.array([self.nominal_stress]), np.array([self.block_cycles or 1]))
        elif self.signal:
            key, words = "signal", "a counted signal"
            spectrum, warnings = self.counted(os.fspath(beside(folder, self.signal)))
        elif self.traffic:
            key, days, path = "traffic", DAYS_PER_YEAR, beside(folder, self.traffic)
            spectrum, gamma_ff, words, warnings = traffic_of(path, self.member, self.year, detail)
            if "factor" not in self.model_fields_set:
                factor = gamma_ff
            elif gamma_ff not in (1, factor):
                text = (
                    f"load.factor = {factor:g} replaces the bridge's gamma_ff = {gamma_ff:g}; for both, "
                    f"write {factor * gamma_ff:g}"
                )
                warnings.append(
                    CodedWarning("factor-replaces-gamma", text, doubt=max(gamma_ff / factor - 1, 0))
                )
        else:
            key, words = "spectrum", "a spectrum"
            spectrum = Spectrum.of(self._part(part, folder) for part in self.spectrum)
            warnings += spectrum.warnings
        spectrum = spectrum.without_means().scaled(factor)
        try:
            check_spectrum(spectrum, "the load with its factors")
        except InputError as error:
            raise InputError(f"load.{key}: {error}") from None
        source = words + f", times {factor:g}" * (factor != 1)
        return Blocks(
            spectrum,
            days,
            self.cycles,
            self.design_life_years,
            source=source,
            reading_warnings=tuple(warnings),
        )

    def _part(self, part: SpectrumPart | Weibull, folder: str | os.PathLike[str]) -> Spectrum:
        if isinstance(part, Weibull):
            return part.spectrum()
        if part.file is None:
            return Spectrum(np.array(part.ranges), np.array(part.cycles)).scaled(part.factor)
        return read_spectrum(beside(folder, part.file), decimal=self.decimal, columns=self.columns).scaled(
            part.factor
        )
