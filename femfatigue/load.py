"""The ``[load]`` table of a case, and the unit load cases that it asks of a model."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import SerializerFunctionWrapHandler, model_serializer, model_validator

from femfatigue.casefiles.reading import relative_to
from femfatigue.errors import InputError
from femfatigue.loading.calendar import Calendar
from femfatigue.loading.cycles import check_spectrum
from femfatigue.loading.force_levels import ForceLevels
from femfatigue.loading.held_factors import FactorTable
from femfatigue.loading.held_levels import with_levels
from femfatigue.loading.in_phase import Blocks, Constant
from femfatigue.loading.load_cases import LoadCases
from femfatigue.loading.load_keys import WAYS, LoadKeys
from femfatigue.loading.record import Levels
from femfatigue.loading.section_forces import LoadKind, Section
from femfatigue.loading.spectrum import Spectrum
from femfatigue.loading.states import LoadStates

__all__ = ["Load", "LoadKind", "Section"]


class Load(LoadKeys):
    """One load range, as a nominal stress or as section forces; or a spectrum, a signal or traffic.

    Files are read when the load is made. It then holds their cycles, as ``spectrum`` or ``traffic``.

    >>> Load(moment=2e8, axial_force=1e5).unit_stresses(Section(1e4, 4e6, "bending"))
    {'tension': 10.0, 'bending': 50.0}
    """

    @staticmethod
    def anchored(table: Any, folder: str | os.PathLike[str]) -> Any:
        """A ``[load]`` table as read from a file in ``folder``, with its files looked for there."""
        return relative_to(folder, table, "spectrum", "signal", "traffic", "combinations", "series")

    @model_validator(mode="before")
    @classmethod
    def _files_read(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        given = [key for key in WAYS if values.get(key) is not None]
        if len(given) > 1 and WAYS[given[-1]] != "forces":
            raise ValueError(f"give either {given[0]} or {given[-1]}, but not both")
        return cls.with_files_read(values)

    @staticmethod
    def with_files_read(
        values: Mapping[str, Any], detail: Mapping[str, Any] | None = None
    ) -> Mapping[str, Any]:
        """A ``[load]`` table with the cycles of its spectrum, signal or traffic in place of their source.

        ``detail`` is the table of the detail whose section serves a member that has none.
        """
        if sum(values.get(key) is not None for key in ("traffic", "spectrum", "signal")) > 1:
            return values
        if isinstance(traffic := values.get("traffic"), str | os.PathLike):
            from femfatigue.traffic.spectra import traffic_spectra

            rest = {key: value for key, value in values.items() if key != "member"}
            with_shear = values.get("traffic_shear") is True
            spectra = traffic_spectra(traffic, values.get("member"), with_shear=with_shear, detail=detail)
            return rest | {"traffic": spectra}
        return with_levels(values)

    @model_validator(mode="after")
    def _has_cycles(self) -> Self:
        if self.traffic:
            check_spectrum(Spectrum.of(p.spectrum for p in self.traffic.calendar(self.factor)), "traffic")
        elif isinstance(forces := self.spectrum, ForceLevels):
            if self.kind not in (None, forces.kind):
                raise ValueError(f"a spectrum in {forces.unit} causes {forces.kind}; leave out kind")
            if forces.section:
                check_spectrum(self.read()[0], f"the stress from the spectrum in {forces.unit}")
        elif self.varies:
            check_spectrum(self.read()[0], "spectrum")
        return self

    @model_serializer(mode="wrap")
    def _without_unused_defaults(self, plain: SerializerFunctionWrapHandler) -> dict[str, Any]:
        unused = {"youngs_modulus", "residue", "gate", *(() if self.varies or self.traffic else ("factor",))}
        return {key: value for key, value in plain(self).items() if key not in unused}

    def on(self, detail: str, section: Section) -> Self:
        """The load on a type of detail and its section, which a spectrum or traffic of forces follows."""
        if isinstance(forces := self.spectrum, ForceLevels):
            size = section.modulus if forces.kind == "bending" else section.area
            if size == forces.section:
                return self
            return self.replace(spectrum=forces.model_copy(update={"section": float(size)}))
        if self.traffic is None:
            return self
        traffic = self.traffic.on(detail, section.modulus, section.area, section.default_kind == "bending")
        return self if traffic is self.traffic else self.replace(traffic=traffic)

    def follows(self, detail: str) -> bool:
        """Whether a spectrum or traffic is one of forces, whose stress follows the section of that detail."""
        section = self.traffic and self.traffic.section
        return isinstance(self.spectrum, ForceLevels) or bool(section and section.detail == detail)

    @property
    def named_ranges(self) -> dict[str, float] | None:
        """The ranges in phase by unit load, unless a section's nominal stress says all."""
        if self.per_mpa:
            return {name: share * self.max_range for name, share in self.per_mpa.items()}
        return self.forces if self.forces.keys() - {"moment", "axial_force"} else self.ranges

    @property
    def required(self) -> bool:
        """Whether the load says how much of it is to be endured."""
        return self.in_states or self.loading().required

    def with_factors_read(self, names: Sequence[str]) -> Self:
        """The load with its table of combinations, or its series, read for these unit loads."""
        key = "series" if self.series else "combinations"
        if not isinstance(file := getattr(self, key), str):
            return self
        keys = {key: file, "repeats": self.repeats, "decimal": self.decimal, "columns": self.columns}
        table = FactorTable.read(LoadCases(**keys), names)
        kept = {name: getattr(self, name) for name in self.model_fields_set - {"decimal", "columns"}}
        return type(self)(**kept | {key: table})

    def states(self, names: Sequence[str]) -> LoadStates | None:
        """The states of those of the unit loads ``names`` that it uses; None for loads in phase."""
        if self.traffic and self.in_states:
            passages = self.traffic.states(self.factor, self.brace_per_shear)
            for name in sorted(set(passages.names) - set(names)):
                raise InputError(
                    f"load: this detail takes no {name}; leave out traffic_shear and brace_per_shear"
                )
            return passages
        if self.group:
            return FactorTable(group=self.group).states(names, None)
        read = self.with_factors_read(names)
        table = read.series or read.combinations
        return table.states(names, self.repeats) if isinstance(table, FactorTable) else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """What reading its files gave cause to say."""
        if isinstance(table := self.series or self.combinations, FactorTable):
            return table.warnings
        if traffic := self.traffic:
            return (*traffic.warnings, *(traffic.section.warnings if traffic.section else ()))
        return self.spectrum.warnings if isinstance(self.spectrum, Levels | ForceLevels) else ()

    def loading(self, nominal_range: float | None = None) -> Constant | Blocks | Calendar:
        """The history of the nominal stress. Section forces need the ``nominal_range`` that they cause."""
        if self.varies:
            return self.history()
        return Constant(
            (self.nominal_stress or 1.0) if nominal_range is None else nominal_range,
            self.cycles,
            **self._peaks(),
        )

    def history(self) -> Blocks | Calendar:
        """The loading of a spectrum or of traffic, with ``factor``."""
        shared: dict[str, Any] = self._peaks() | {"reading_warnings": self.warnings}
        if traffic := self.traffic:
            return Calendar(
                tuple(traffic.calendar(self.factor)), traffic.year, traffic.required_year, **shared
            )
        return Blocks(
            self.read()[0],
            self.block_days,
            self.cycles,
            self.design_life_years,
            self.age_years,
            self.year,
            **shared,
        )

    def _names_a_table(self) -> bool:
        return any(isinstance(file, str) for file in (self.spectrum, self.combinations, self.series))

    @property
    def max_range(self) -> float:
        """The largest nominal range of the spectrum, or of the traffic in any year."""
        return self.history().max_range

    def unit_stresses(self, section: Section) -> dict[LoadKind, float]:
        """The nominal stress range of each load case that is needed.

        Their sum is the nominal stress, and is positive; one of two may be negative.
        Of a spectrum or traffic, it is the largest range.
        """
        if self.traffic and self.traffic.section and self.traffic.section.quantity == "force":
            return {self.kind or "tension": self.max_range}
        if isinstance(self.spectrum, ForceLevels):
            return {self.spectrum.kind: self.on("", section).max_range}
        if self.varies:
            return {self.kind or section.default_kind: self.max_range}
        if self.nominal_stress is not None:
            return {self.kind or section.default_kind: self.nominal_stress}
        return section.stresses(self.moment, self.axial_force)
