"""A loading history in a case file: a spectrum or a signal, or the spectra of a bridge's traffic."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, WrapValidator, model_validator

from femfatigue.errors import CodedWarning, InputError
from femfatigue.loading.calendar import Calendar, Period
from femfatigue.loading.force_levels import ForceLevels, merged_levels
from femfatigue.loading.passages import Passages
from femfatigue.loading.plausible import BLOCK_DAYS, COUNT, FACTOR, MEAN_STRESS, STRESS_RANGE
from femfatigue.loading.signals import Counting, count_signal
from femfatigue.loading.spectrum import Spectrum
from femfatigue.loading.spectrum_table import read_spectrum
from femfatigue.loading.weibull import Weibull, is_weibull
from femfatigue.runtime.inputs import HeldReading
from femfatigue.spec import Number, Positive, Spec
from femfatigue.tables import COLUMNS_HELP, Columns

__all__ = ["Levels", "Record", "SignalKeys", "TrafficSpectra"]

_SAME_SECTION = 0.02


def _path_as_text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


FileName = Annotated[str, BeforeValidator(_path_as_text), Field(min_length=1)]


class Levels(HeldReading):
    """A spectrum that is written out in the case itself."""

    ranges: tuple[Annotated[Number, STRESS_RANGE], ...] = Field(description="Stress ranges, MPa.")
    cycles: tuple[Annotated[Number, COUNT], ...] = Field(description="Cycles of each range.")
    means: tuple[Annotated[Number, MEAN_STRESS], ...] | None = Field(
        None, description="Mean stress of each range, MPa."
    )
    source: str = Field("", description="Where it comes from.")

    @model_validator(mode="after")
    def _same_length(self) -> Self:
        self.spectrum()
        return self

    def spectrum(self) -> Spectrum:
        """The levels as arrays."""
        return merged_levels(self.ranges, self.cycles, self.means)


def _levels_of(spectrum: Spectrum) -> dict[str, Any]:
    """The keys of :class:`Levels` for a spectrum, with what is known of its tables."""
    told = {"warnings": spectrum.warnings, "tables_read": spectrum.tables_read}
    return spectrum.to_dict() | {key: value for key, value in told.items() if value}


def _file_or_levels(value: Any, _: object) -> Any:
    """Settles the kind here, so that a mistake is told once and not for each kind that it might be."""
    value = _levels_of(value) if isinstance(value, Spectrum) else _path_as_text(value)
    if is_weibull(value):
        return Weibull.model_validate(value)
    if isinstance(value, Mapping) and str(value.get("unit")).casefold() == "mpa":
        value = {key: item for key, item in value.items() if key != "unit"}
    if isinstance(value, ForceLevels) or (isinstance(value, Mapping) and "unit" in value):
        return ForceLevels.model_validate(value)
    if isinstance(value, Mapping | Levels):
        return Levels.model_validate(value)
    if value is None or (isinstance(value, str) and value):
        return value
    raise ValueError("must be a file name in quotes, or { ranges = [...], cycles = [...] }")


def refuse_hot_spot(warnings: Iterable[str]) -> None:
    """Refuse a load from ``gauges``, known by its warnings, where a model gives the stress concentration."""
    if any(CodedWarning.of(warning).code == "signal-is-hot-spot" for warning in warnings):
        raise InputError(
            "gauges give a hot-spot stress, to which a modelled detail would apply its stress concentration "
            "again. Name the column of a gauge for nominal stress; or leave out the model, with "
            "`femfatigue count --gauge ... --out` and `femfatigue damage --fat`, or a bridge's member.fat"
        )


class SignalKeys(Counting):
    """The keys that name a signal, and say how it is counted."""

    signal: FileName | None = Field(
        None, description="A table of samples or a logger's file, which is rainflow-counted."
    )
    column: str | None = Field(None, description="The signal's column, if it has several channels.")

    @model_validator(mode="after")
    def _no_key_without_signal(self) -> Self:
        idle = [] if self.signal else [*(key for key in Counting.model_fields if key != "decimal"), "column"]
        for key in idle:
            if getattr(self, key) != SignalKeys.model_fields[key].default:
                raise ValueError(f"{key} goes with a signal; name one, or leave out {key}")
        return self

    def counted(self, signal: str) -> tuple[Spectrum, list[str]]:
        """The spectrum of the signal, whose file is at this path, and the warnings from counting it."""
        if self.column == "*":
            raise InputError('column = "*": a case takes one channel; name it')
        counting = Counting(**self.model_dump(include=set(Counting.model_fields)))
        (channel,) = count_signal(signal, self.column, counting, keep="spectrum")
        warnings = list(channel.warnings)
        if self.gauges:
            text = (
                f"{channel.column} is a hot-spot stress, and stands here for the nominal stress. Assess it "
                "with a hot-spot FAT class, and with no further factor for the shape of the joint."
            )
            warnings.append(CodedWarning("signal-is-hot-spot", text, "note", place=signal))
        return channel.spectrum, warnings


class Record(SignalKeys):
    """The keys that name a spectrum or a signal of nominal stress."""

    spectrum: Annotated[Levels | ForceLevels | Weibull | str | None, WrapValidator(_file_or_levels)] = Field(
        None,
        description="A table with the columns range (MPa; for a detail also kNm or kN) and cycles, "
        "or { ranges = [], cycles = [] }, or "
        "{ weibull_shape, max_range, cycles }.",
    )
    columns: Columns | None = Field(None, description=COLUMNS_HELP)
    factor: Annotated[Number, FACTOR] = Field(
        1.0, description="Multiplies every stress of the spectrum or signal."
    )
    block_days: Annotated[Number, BLOCK_DAYS] | None = Field(
        None, description="The days that the spectrum or signal covers."
    )

    @model_validator(mode="after")
    def _one_record(self) -> Self:
        if self.spectrum is not None and self.signal is not None:
            raise ValueError("give either spectrum or signal, but not both")
        if self.columns and not self._names_a_table():
            raise ValueError(
                "columns goes with the file of a spectrum; a signal's channel is named by column"
            )
        return self

    def _names_a_table(self) -> bool:
        return isinstance(self.spectrum, str)

    def read(self) -> tuple[Spectrum, list[str]]:
        """The spectrum of one block, ``factor`` included, and the warnings from reading it."""
        warnings: list[str] = []
        if self.signal is not None:
            spectrum, warnings = self.counted(self.signal)
        elif isinstance(self.spectrum, str):
            spectrum = read_spectrum(self.spectrum, decimal=self.decimal, columns=self.columns)
            warnings = list(spectrum.warnings)
        elif isinstance(self.spectrum, Weibull):
            spectrum = self.spectrum.spectrum()
        elif self.spectrum is not None:
            spectrum, warnings = self.spectrum.spectrum(), list(self.spectrum.warnings)
        else:
            raise InputError("give a spectrum or a signal")
        return spectrum.scaled(self.factor).merged(), warnings


class _Period(Spec):
    since: Number
    spectrum: Levels
    growth_percent: Annotated[Number, Field(ge=-20, le=20)] = 0.0
    growth_years: Annotated[Number, Field(ge=0, le=700)] = 0.0
    peak: Positive | None = None
    """Of a distribution, the range that is exceeded once."""


def period_keys(period: Period) -> dict[str, Any]:
    """One of the ``periods`` of :class:`TrafficSpectra`."""
    peak = {"peak": period.spectrum.peak} if period.spectrum.peak else {}
    return vars(period) | {"spectrum": period.spectrum.to_dict()} | peak


class Passage(Spec):
    """A vehicle's run, as nominal stress in MPa and shear force in N at the same instants."""

    period: Annotated[int, Field(ge=0)]
    per_year: Positive
    bending: tuple[Number, ...] = Field(min_length=2)
    shear_force: tuple[Number, ...]


class TrafficSection(Spec):
    """The cross-section that turned a member's moment or force into stress."""

    quantity: Literal["moment", "force"] = Field(description="What the influence line was one of.")
    size: Number = Field(description="The section modulus in mm³, or the area in mm².")
    detail: str | None = Field(
        None, description="The type of detail whose section it is, unless it was typed."
    )
    modelled: Positive | None = Field(None, description="The modulus of a modelled girder, if it differs.")

    def on(self, detail: str, modulus: float, area: float, girder: bool) -> Self:
        """The section for another case's detail: its own if it is of the same type, and otherwise this."""
        if detail == self.detail:
            return self.replace(size=modulus if self.quantity == "moment" else area, modelled=None)
        differs = girder and self.quantity == "moment" and abs(abs(self.size) / modulus - 1) > _SAME_SECTION
        return self.replace(modelled=modulus if differs else None)

    @property
    def warnings(self) -> tuple[CodedWarning, ...]:
        """That the stress is not that of the modelled girder, if so."""
        if self.modelled is None:
            return ()
        ratio = abs(self.size) / self.modelled
        text = (
            f"The traffic's stress is that of the bridge case's section modulus, {abs(self.size):.4g} mm³. "
            f"This girder has {self.modelled:.4g} mm³, and by itself would see {ratio:.2f} times as much. To "
            "use its own, give the bridge case a [detail] of this type in place of fat and section_modulus."
        )
        return (CodedWarning("traffic-other-section", text, doubt=max(ratio - 1, 0)),)


class TrafficSpectra(HeldReading):
    """What a bridge's traffic does to one member, written out so that a result holds it."""

    year: Number = Field(description="The year of the assessment.")
    required_year: Number = Field(description="Until when the member must last.")
    periods: tuple[_Period, ...] = Field(
        min_length=1, description="From each year on: the nominal spectrum of a year, and its growth."
    )
    source: str = Field("", description="Where it comes from.")
    section: TrafficSection | None = Field(None, description="What turned the traffic into stress.")
    passages: tuple[Passage, ...] = Field((), description="The same traffic with its shear force.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if any(p.period >= len(self.periods) or len(p.bending) != len(p.shear_force) for p in self.passages):
            raise ValueError("each passage needs one of the periods, and a shear force for each stress")
        starts = [period.since for period in self.periods]
        if starts != sorted(set(starts)) or not starts[0] <= self.year <= self.required_year:
            raise ValueError("the periods must be in order, and begin by year, which required_year follows")
        return self

    def on(self, detail: str, modulus: float, area: float, girder: bool) -> Self:
        """The same traffic on the section that :meth:`TrafficSection.on` gives."""
        if (
            self.section is None
            or (section := self.section.on(detail, modulus, area, girder)) == self.section
        ):
            return self
        factor = self.section.size / section.size
        return self.replace(
            section=section,
            periods=[*map(period_keys, self.calendar(factor))],
            passages=[p.replace(bending=[factor * stress for stress in p.bending]) for p in self.passages],
        )

    def states(self, factor: float, brace_per_shear: float | None) -> Passages:
        """The passages, with every load multiplied by ``factor``; a cross-frame's force follows the shear."""
        runs, count = self.passages, 3 if brace_per_shear else 2
        both = np.vstack([np.column_stack([run.bending, run.shear_force]) for run in runs])
        return Passages(
            ("bending", "shear_force", "brace_force")[:count],
            factor * np.column_stack([both, both[:, 1] * (brace_per_shear or 0)])[:, :count],
            np.cumsum([0, *(len(run.bending) for run in runs)]),
            np.array([run.period for run in runs]),
            np.array([run.per_year for run in runs]),
            Calendar(tuple(self.calendar(factor)), self.year, self.required_year),
        )

    def calendar(self, factor: float = 1.0) -> list[Period]:
        """The periods, with every stress multiplied by ``factor``."""
        return [
            Period(
                p.since,
                replace(p.spectrum.spectrum(), peak=p.peak).scaled(factor),
                p.growth_percent,
                p.growth_years,
            )
            for p in self.periods
        ]
