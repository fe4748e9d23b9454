"""The ``[[member]]`` tables of a bridge case: the places that are assessed."""

from __future__ import annotations

from itertools import accumulate, pairwise, product
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from femfatigue.fatigue.catalogue import Stated
from femfatigue.fatigue.curves import Curve
from femfatigue.loading.plausible import CYCLES, FAT, NOMINAL_RANGE, STRESS
from femfatigue.loading.record import FileName
from femfatigue.spec import Number, Positive, Spec
from femfatigue.tables import COLUMNS_HELP, Columns
from femfatigue.traffic.influence import span_at
from femfatigue.traffic.keys import MOST_LANES, Metres, OneOrMore
from femfatigue.traffic.member_tables import Centrifugal, Change, Measured

__all__ = ["Member"]

_BESIDE_M = 1e-3


_Factor = Annotated[Number, Field(gt=0, le=3)]


class Member(Spec):
    """One place in a bridge: its influence line, and its class."""

    name: str = Field("member", min_length=1, description="Its label in tables and plots.")
    fat: Annotated[Number, FAT] | None = Field(
        None, description="Its category for nominal stress, MPa; left out, the case's [detail] is modelled."
    )
    category: Stated = Field(
        None, description="In place of fat: the code's label, such as F1, or a detail of the catalogue."
    )
    curve: Curve | None = Field(None, description="In place of fat: your own S-N curve.")
    spans_m: Annotated[tuple[Metres, ...], OneOrMore, Field(min_length=1, max_length=20)] | None = Field(
        None, description="The spans of a simple or continuous beam."
    )
    position_m: Number | None = Field(
        None, description="The section's distance from the beam's start; mid of the first span if left out."
    )
    effect: Literal["moment", "shear"] = Field(
        "moment", description="What stresses the section; shear takes the curve for shear stress."
    )
    section_modulus: Number | None = Field(
        None,
        description="Moment over stress, mm³; negative above the neutral axis. The [detail]'s if left out.",
    )
    area: Positive | None = Field(None, description="Force over stress, mm², for shear or axial force.")
    influence_line: FileName | None = Field(None, description="A table in place of spans_m.")
    columns: Columns | None = Field(None, description=COLUMNS_HELP)
    track_shares: (
        Annotated[
            tuple[Annotated[Number, Field(ge=-2, le=2)], ...],
            OneOrMore,
            Field(min_length=1, max_length=MOST_LANES),
        ]
        | None
    ) = Field(None, description="The share of an axle on each track or lane that it carries; 1 if left out.")
    length_m: Metres | None = Field(
        None, description="Critical length, for λ1 and the stages; follows from spans_m if left out."
    )
    determinant_length_m: Metres | None = Field(
        None, description="Length for the dynamic factors; length_m, or a beam's span, if left out."
    )
    frequency_hz: Annotated[Number, Field(ge=0.2, le=300)] | None = Field(
        None, description="First natural frequency; a bound from the length if left out."
    )
    centrifugal: Centrifugal | None = Field(None, description="For a track in a curve.")
    lm71_range: Annotated[Number, NOMINAL_RANGE] | None = Field(
        None, description="Static stress range under LM71 on all tracks, MPa; computed if left out."
    )
    lambda1: _Factor | None = Field(None, description="Your own λ1; the code's if left out.")
    region: Literal["span", "support"] | None = Field(
        None, description="Which λ1 and λ_max of a road hold; by the beam's section, or else the worse."
    )
    lambda1_old: _Factor | None = Field(None, description="λ1,old of ONR 24008, for traffic up to 1996.")
    lambda3_old: _Factor | None = Field(None, description="λ3,old of ONR 24008.")
    alpha: _Factor | None = Field(None, description="α of SIA 161 for stage 1, which otherwise takes λ.")
    alpha_passages: Annotated[Number, CYCLES] | None = Field(
        None, description="Passages in the whole life, which correct a main line's alpha."
    )
    permanent_stress: Annotated[Number, STRESS] | None = Field(
        None, description="Its stress from dead load, MPa, in place of fatigue.permanent_stress."
    )
    flange: str | Literal[False] | None = Field(
        None, description="For a stud: the member that is its flange, or false if that is never in tension."
    )
    measured: Measured | None = Field(None, description="A record from a strain gauge.")
    change: Annotated[tuple[Change, ...], OneOrMore] = Field(
        (), description="What happens to it at later dates, in order."
    )
    detail: dict[str, Any] | None = Field(
        None, description="Its own modelled detail, in place of the case's."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.spans_m and self.influence_line:
            raise ValueError("give either spans_m or influence_line, but not both")
        if self.position_m is not None and not self.spans_m:
            raise ValueError("position_m goes with spans_m; give them, or leave it out")
        if self.spans_m:
            span_at(self.spans_m, self.position_m or 0.0)
        elif (self.influence_line or self.lm71_range) and self.length_m is None:
            raise ValueError(
                "length_m is missing; the dynamic factors and λ1 need the line's critical length"
            )
        if self.section_modulus is not None and abs(self.section_modulus) < 1e3:
            raise ValueError(f"section_modulus = {self.section_modulus:g} must be in mm³")
        if len(given := [key for key in ("fat", "category", "curve") if getattr(self, key)]) > 1:
            raise ValueError(f"give either {given[0]} or {given[1]}, but not both")
        if self.effect == "shear" and not given:
            raise ValueError("a member in shear needs its fat; a [detail] is modelled under direct stress")
        if (self.lambda1_old is None) != (self.lambda3_old is None):
            raise ValueError("give both lambda1_old and lambda3_old, or neither")
        if self.alpha_passages and not self.alpha:
            raise ValueError("alpha_passages corrects alpha; give that too")
        if self.detail is not None and (self.fat or self.category or self.curve):
            raise ValueError("give either a detail to model or a category, but not both")
        if self.measured and self.measured.calibrate and not (self.spans_m or self.influence_line):
            raise ValueError("measured.calibrate needs spans_m or an influence_line to compute the stress")
        if any(first.year >= second.year for first, second in pairwise(self.change)):
            raise ValueError("each change must have a later year than the one before")
        for change, key in product(self.change, ("section_modulus", "area")):
            if (size := getattr(change, key)) is None:
                continue
            if getattr(self, key) is None:
                raise ValueError(f"change.{key} needs the member's own {key}; otherwise give stress_factor")
            if not 0.1 <= getattr(self, key) / size <= 5:
                raise ValueError(f"change.{key} = {size:g} is far from the member's; check its unit and sign")
        return self

    def stress_factor(self, year: float) -> float:
        """The stress at a date, over that of the member as built."""
        factor = 1.0
        for change in self.change:
            size = change.section_modulus or change.area
            if change.year <= year:
                factor = (
                    (self.section_modulus or self.area or 0) / size
                    if size
                    else change.stress_factor or factor
                )
        return factor

    @property
    def section_m(self) -> float:
        """Where a beam's section lies."""
        return (self.spans_m or (0.0,))[0] / 2 if self.position_m is None else self.position_m

    @property
    def on_a_support(self) -> bool:
        """Whether its section lies on an inner support."""
        return any(abs(self.section_m - x) < 1e-6 for x in accumulate((self.spans_m or ())[:-1]))

    def sides(self) -> dict[str, Member]:
        """The sections to compare: left and right of an inner support, where shear jumps, or this one."""
        if self.effect == "shear" and self.on_a_support:
            return {"right": self, "left": self.replace(position_m=self.section_m - _BESIDE_M)}
        return {"": self}

    def lengths(self) -> tuple[float, float] | None:
        """The critical and the determinant length in m; None for a member without an influence line."""
        if not self.spans_m:
            return (self.length_m, self.determinant_length_m or self.length_m) if self.length_m else None
        spans = self.spans_m
        own, beside = self._spans_beside()
        length = spans[own]
        if self.effect == "moment" and beside is not None and 0 <= beside < len(spans):
            length = (spans[own] + spans[beside]) / 2
        critical = 0.4 * length if self.effect == "shear" and beside is None else length
        return self.length_m or critical, self.determinant_length_m or self.length_m or length

    def regions(self) -> tuple[Literal["span", "support"], ...]:
        """Where the section may lie, for the λ factors of a road."""
        if self.region or not self.spans_m:
            return (self.region,) if self.region else ("span", "support")
        beside = self._spans_beside()[1]
        return ("support",) if beside is not None and 0 <= beside < len(self.spans_m) else ("span",)

    def _spans_beside(self) -> tuple[int, int | None]:
        """The section's span, and the one beyond the support that it is at, which may be off the beam."""
        spans = self.spans_m or ()
        own, x = span_at(spans, self.section_m)
        # EN 1993-2, 9.5: a section within 0.15 of the span from a support counts as being at it.
        share = round(x / spans[own], 9)
        return own, own - 1 if share < 0.15 else own + 1 if share > 0.85 else None
