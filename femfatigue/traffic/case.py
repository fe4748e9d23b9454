"""A bridge case: the structure, its members, and its traffic over the decades."""

from __future__ import annotations

import os
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from femfatigue.casefiles.reading import read_toml, relative_to
from femfatigue.fatigue.catalogue import Entry
from femfatigue.fatigue.curves import Code, Curve
from femfatigue.fatigue.damage_options import DamageOptions
from femfatigue.fatigue.joint import Concept
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.loading.plausible import YEARS
from femfatigue.loading.record import FileName
from femfatigue.spec import Number, Spec
from femfatigue.tables import COLUMNS_HELP, Columns, DecimalMark
from femfatigue.traffic.dynamics import DynamicRule, TrackQuality
from femfatigue.traffic.keys import OneOrMore, Year, as_list
from femfatigue.traffic.member import Member
from femfatigue.traffic.period_table import Traffic
from femfatigue.traffic.trains import Train

__all__ = ["Bridge", "BridgeCase", "Traffic", "read_bridge"]


FOR_ANY_MEMBER = {
    *DamageOptions.model_fields,
    *("code", "category", "material", "environment", "yield_strength", "office_values"),
    *("design_fatigue_factor", "fatigue_truck"),
}
"""The keys of ``[fatigue]`` that need no ``[detail]``."""


class Bridge(Spec):
    """The ``[bridge]`` table. A year stands for its first day."""

    built: Year = Field(description="When it went into service.")
    year: Year = Field(description="The year of the assessment.")
    design_life_years: Annotated[Number, Field(ge=1), YEARS] = Field(
        100.0, description="The life that is required, from the year it was built."
    )
    dynamic_factor: Literal[DynamicRule, "none"] = Field(
        "annex-d", description="The rule for real trains: EN 1991-2 Annex D or C, the UIC form, or none."
    )
    track_quality: TrackQuality = Field("good", description="Poor track doubles the part φ″.")
    sleeper_spacing_m: Annotated[Number, Field(ge=0.2, le=1.5)] | None = Field(
        None, description="If given, three sleepers share each real axle, 25 : 50 : 25."
    )
    meeting_share: Annotated[Number, Field(ge=0, le=1)] | None = Field(
        None, description="Share of the trains that meet one on the other track; 0.12, or 0 for lorries."
    )
    lane_directions: Annotated[tuple[Literal["forward", "backward"], ...], OneOrMore] = Field(
        (), description="For each lane, forward if its lorries enter at position 0; the worse if left out."
    )
    second_vehicle: bool | None = Field(
        None, description="Whether FLM3's second, lighter vehicle counts, as the national annex decides."
    )
    trains: FileName | None = Field(None, description="A table of your own trains, one row for each axle.")
    columns: Columns | None = Field(None, description=f"Of the trains. {COLUMNS_HELP}")
    decimal: DecimalMark | None = Field(None, description="Decimal mark of the trains and influence lines.")
    concept: Concept = Field("notch", description="The concept that gives the life of a modelled [detail].")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.year < self.built:
            raise ValueError(f"year = {self.year:g} must not be before built = {self.built:g}")
        return self

    @property
    def required_year(self) -> float:
        """Until when it must last: the end of its design life, or now if that is past."""
        return max(self.year, self.built + self.design_life_years)


class _EurocodeFirst(FatigueOptions):
    code: Code = Field("eurocode", description=FatigueOptions.model_fields["code"].description)


class BridgeCase(Spec):
    """All tables of a bridge case."""

    title: str = Field("", description="A heading for the result and the report.")
    bridge: Bridge = Field(description="The structure.")
    member: Annotated[tuple[Member, ...], OneOrMore, Field(min_length=1)] = Field(
        description="The places to assess."
    )
    traffic: Annotated[tuple[Traffic, ...], OneOrMore, Field(min_length=1)] = Field(
        description="The periods of traffic, in order."
    )
    train: Annotated[tuple[Train, ...], OneOrMore] = Field((), description="Your own trains.")
    fatigue: FatigueOptions = Field(
        default_factory=_EurocodeFirst,
        description="As in any case, but code is eurocode.",
    )
    detail: dict[str, Any] | None = Field(None, description="As in any case; for members without a fat.")
    model: dict[str, Any] | None = Field(None, description="As in any case.")
    load: dict[Literal["kind", "stress_ratio", "max_stress", "min_stress"], Any] | None = Field(
        None, description="What else the [detail] needs to know of its load, as in any case."
    )
    exclude: tuple[str, ...] = Field(
        (), description="Members whose unchecked parts are to leave the verdict."
    )

    @field_validator("fatigue", mode="before")
    @classmethod
    def _eurocode_first(cls, table: Any) -> Any:
        return _EurocodeFirst.model_validate(table) if isinstance(table, Mapping) else table

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        starts = self.starts()
        if starts[0] > self.bridge.built:
            raise ValueError(
                f"traffic.1.since = {starts[0]:g} leaves the years from {self.bridge.built:g} "
                "without traffic; add a [[traffic]] table for them"
            )
        for number, (before, start) in enumerate(pairwise(starts), 2):
            if start <= before:
                raise ValueError(f"traffic.{number}.since must be given, and be later than {before:g}")
        if self.traffic[-1].growth_percent and self.traffic[-1].growth_years is None:
            raise ValueError("the last [[traffic]] table cannot grow for ever; add growth_years")
        if len(self.member) > 1 and any(traffic.mix is None for traffic in self.traffic):
            raise ValueError(
                "a spectrum in [[traffic]] holds one member's stresses; assess each member alone"
            )
        if len({member.name for member in self.member}) < len(self.member):
            raise ValueError("give each [[member]] a name of its own")
        if self.bridge.second_vehicle and not self.by_road_lambda:
            raise ValueError('bridge.second_vehicle goes with mix = "flm3" in every period; leave it out')
        for member in self.member:
            if member.change and member.change[0].year <= self.bridge.built:
                raise ValueError(
                    f"member {member.name!r}: a change must come after built = {self.bridge.built:g}"
                )
            if self.category_of(member) is None and any(change.fat for change in member.change):
                raise ValueError(
                    f"member {member.name!r} is modelled, so change.fat does not fit; "
                    "give fatigue.treatment.year"
                )
            if member.measured:
                self._check_date(member, member.measured.year)
        return self._detail_is_used()

    def _check_date(self, member: Member, recorded: float | None) -> None:
        built, year, name = self.bridge.built, self.bridge.year, f"member {member.name!r}"
        if recorded is None and member.stress_factor(year - 1) != member.stress_factor(year):
            raise ValueError(
                f"{name}: its record may be from before or after its change; give measured.year, such as "
                f"{year - 1:g} or {year:g}"
            )
        if recorded is not None and not built <= recorded < year + 1:
            raise ValueError(f"{name}: measured.year = {recorded:g} must be from {built:g} to {year:g}")

    def _detail_is_used(self) -> Self:
        if self.fatigue.concept not in (None, self.bridge.concept):
            raise ValueError("fatigue.concept does not decide for a bridge; give it as bridge.concept")
        modelled = [
            member.name for member in self.member if self.category_of(member) is None and not member.detail
        ]
        if modelled and self.detail is None:
            raise ValueError(f"member {modelled[0]!r} has no fat; give its category, or add a [detail] table")
        if self.detail is not None and not modelled:
            raise ValueError(
                "[detail] is not used, as every member has a fat or its own; leave out one or the other"
            )
        of_detail = sorted(self.fatigue.model_fields_set - FOR_ANY_MEMBER)
        if not any(map(self.detail_of, self.member)) and (of_detail or self.model or self.load):
            key = f"fatigue.{of_detail[0]}" if of_detail else "[model]" if self.model else "[load]"
            raise ValueError(
                f"{key} acts only on a [detail]; leave it out, and give each member's fat, "
                "with a [[member.change]] for a later one"
            )
        return self

    def category_of(self, member: Member) -> float | str | Entry | Curve | None:
        """The detail category that a member was given; None if the ``[detail]`` is modelled for it."""
        return (
            member.fat
            or member.category
            or member.curve
            or (None if self.detail_of(member) else self.fatigue.category)
        )

    def detail_of(self, member: Member) -> dict[str, Any] | None:
        """The table of the detail that is modelled for a member without a category."""
        return member.detail or self.detail

    @property
    def by_road_lambda(self) -> bool:
        """Whether the λ method of roads decides."""
        return all(traffic.is_flm3 for traffic in self.traffic)

    def starts(self) -> list[float]:
        """The year in which each period begins."""
        return [self.bridge.built if traffic.since is None else traffic.since for traffic in self.traffic]

    def period_at(self, year: float) -> int:
        """The index of the period that holds a year."""
        return max(sum(start <= year for start in self.starts()) - 1, 0)


def read_bridge(
    path: str | os.PathLike[str],
    changes: Mapping[str, Any] | None = None,
    detail: Mapping[str, Any] | None = None,
) -> BridgeCase:
    """Read a bridge case. In ``changes``, ``member.fat`` sets every member, ``traffic.2.mix`` one period.

    ``detail`` is the ``[detail]`` table of a file that needs one and has none.
    """
    tables, folder = read_toml(path, changes, kind="bridge"), Path(path).parent
    members = [table for table in as_list(tables.get("member", [])) if isinstance(table, dict)]
    classed = isinstance(fatigue := tables.get("fatigue"), dict) and "category" in fatigue
    if detail and not classed and any(not {"fat", "category", "curve", "detail"} & {*m} for m in members):
        tables.setdefault("detail", dict(detail))
    if "bridge" in tables:
        tables["bridge"] = relative_to(folder, tables["bridge"], "trains")
    if "fatigue" in tables:
        tables["fatigue"] = FatigueOptions.anchored(tables["fatigue"], folder)
    for name in {"member", "traffic"} & set(tables):
        files = ("influence_line", "spectrum", "signal")
        tables[name] = [relative_to(folder, table, *files) for table in as_list(tables[name])]
        for table in tables[name]:
            for key in {"measured", "centrifugal"} & set(table if isinstance(table, dict) else ()):
                table[key] = relative_to(folder, table[key], *files)
    return BridgeCase.parse(tables, source=os.fspath(path))
