"""The keys of a case's ``[load]`` table, and which of them go together."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from femfatigue.loading.held_factors import FactorFile
from femfatigue.loading.load_cases import Group
from femfatigue.loading.plausible import CYCLES, NOMINAL_RANGE, REPEATS, STRESS, YEAR, YEARS
from femfatigue.loading.record import Record, TrafficSpectra
from femfatigue.loading.section_forces import FORCES, LoadKind
from femfatigue.spec import Number, Positive

WAYS = {
    "nominal_stress": "stress",
    **dict.fromkeys(FORCES, "forces"),
    "ranges": "ranges",
    "group": "states",
    "combinations": "states",
    "series": "states",
    "spectrum": "spectrum",
    "signal": "spectrum",
    "traffic": "traffic",
}
"""The keys that give a load, each with its kind."""


class LoadKeys(Record):
    """What :class:`~femfatigue.Load` is given."""

    nominal_stress: Annotated[Number, NOMINAL_RANGE] | None = Field(
        None, description="Nominal stress range at the weld, MPa."
    )
    kind: LoadKind | None = Field(
        None, description="What causes nominal_stress; the detail's usual load if left out."
    )
    moment: Number | None = Field(
        None, description="Range of the bending moment, N·mm; positive puts the weld in tension."
    )
    axial_force: Number | None = Field(
        None, description="Range of the axial force, N, in phase with the moment; positive is tension."
    )
    shear_force: Number | None = Field(
        None, description="Range of a girder's shear force, N, in phase with the other forces."
    )
    lateral_moment: Number | None = Field(
        None, description="Of its moment about the weak axis, N·mm; positive stretches the stiffener's side."
    )
    torque: Number | None = Field(None, description="Of its uniform (St Venant) torque, N·mm.")
    brace_force: Number | None = Field(
        None, description="Of a cross-frame's force on the stiffener, N; positive pulls away from the web."
    )
    brace_displacement: Number | None = Field(
        None, description="Or of the sideways displacement that the cross-frame imposes there, mm."
    )
    ranges: dict[str, Number] | None = Field(
        None, description="Ranges in phase, by the name of each unit load and as multiples of it."
    )
    per_mpa: dict[str, Number] | None = Field(
        None, description="With a spectrum, a signal or traffic: each unit load for 1 MPa of its ranges."
    )
    group: tuple[Group, ...] | None = Field(None, description="Groups of combinations of the unit loads.")
    combinations: FactorFile | None = Field(
        None, description="A table of them: columns name, group, cycles, and one for each unit load."
    )
    series: FactorFile | None = Field(
        None, description="A table of factors over time, a column for each unit load."
    )
    repeats: Annotated[Number, REPEATS] | None = Field(
        None, description="How often the series occurs in the whole life."
    )
    cycles: Annotated[Number, CYCLES] | None = Field(None, description="Design cycles; gives the verdict.")
    traffic: TrafficSpectra | None = Field(None, description="A bridge case, whose traffic is the load.")
    member: str | None = Field(None, description="The member of that bridge, if it has several.")
    traffic_shear: bool | None = Field(
        None, description="Take that member's shear force too; a girder with all its welds does by default."
    )
    brace_per_shear: Annotated[Number, Field(ge=-2, le=2)] | None = Field(
        None, description="Under such traffic, a cross-frame's force as a share of the shear force."
    )
    age_years: Annotated[Number, YEARS] | None = Field(
        None, description="Years for which the spectrum has acted; gives the remaining years."
    )
    year: Annotated[Number, YEAR] | None = Field(
        None, description="The year in which it has that age; it dates fatigue.treatment.year."
    )
    design_life_years: Annotated[Positive, YEARS] | None = Field(
        None, description="Years for which it is to be endured; gives the verdict."
    )
    stress_ratio: Number | None = Field(
        None, description="R, the cycle's lowest stress over its highest, dead load included; for peening."
    )
    max_stress: Annotated[Number, STRESS] | None = Field(
        None, description="Highest nominal stress ever, overloads included, MPa; for peening."
    )
    min_stress: Annotated[Number, STRESS] | None = Field(
        None, description="Lowest nominal stress ever, compression negative, MPa; for peening."
    )

    @field_validator("stress_ratio")
    @classmethod
    def _alternates(cls, ratio: float | None) -> float | None:
        if ratio == 1:
            raise ValueError("is a static load, which has no range; give the lowest stress over the highest")
        return ratio

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        forces = any(getattr(self, key) is not None for key in FORCES)
        if all(getattr(self, key) in (None, ()) for key in WAYS):
            raise ValueError(
                "give nominal_stress (MPa), or moment (N·mm) and/or axial_force (N), "
                "or a spectrum, a signal or traffic, or the unit loads' ranges, groups or series"
            )
        if self.ranges is not None and not any(self.ranges.values()):
            raise ValueError("ranges gives no load; make one of them other than 0")
        if (self.series is None) != (self.repeats is None):
            raise ValueError("series and repeats go together; repeats says how often the series occurs")
        if self.nominal_stress is not None and forces:
            raise ValueError("give either nominal_stress, or moment and axial_force, but not both")
        if forces and self.kind is not None:
            raise ValueError("kind goes with nominal_stress; leave it out with moment or axial_force")
        if forces and not self.forces:
            raise ValueError("moment and axial_force give no load; make one of them other than 0")
        if self.brace_force and self.brace_displacement:
            raise ValueError("give either brace_force or brace_displacement, but not both")
        if self.max_stress is not None and self.min_stress is not None and self.min_stress >= self.max_stress:
            raise ValueError(
                f"min_stress = {self.min_stress:g} must be below max_stress = {self.max_stress:g}"
            )
        return self

    @model_validator(mode="after")
    def _no_unused_key(self) -> Self:
        timed = self.spectrum is not None and self.block_days is not None
        for key, used, needs in (
            ("factor", self.varies or self.traffic, "a spectrum, a signal or traffic"),
            ("block_days", self.spectrum is not None, "a spectrum or a signal"),
            ("age_years", timed, "a spectrum or a signal, and block_days"),
            ("year", self.age_years is not None, "age_years"),
            ("design_life_years", timed, "a spectrum or a signal, and block_days"),
            (
                "kind",
                not (self.ranges or self.per_mpa or self.in_states),
                "a nominal stress, a spectrum or traffic",
            ),
            *(
                (key, not self.in_states, "loads in phase, since groups and a series say it themselves")
                for key in ("cycles", *self._peaks())
            ),
            ("traffic_shear", self.traffic, "traffic"),
            ("brace_per_shear", self.traffic and self.in_states, "traffic that brings its shear force"),
            (
                "per_mpa",
                self.varies and any((self.per_mpa or {}).values()),
                "a spectrum, a signal or traffic",
            ),
            ("member", False, "traffic that names a bridge case"),
            ("cycles", self.traffic is None and self.design_life_years is None, "no life given in years"),
        ):
            if not used and getattr(self, key) != LoadKeys.model_fields[key].default:
                raise ValueError(f"{key} goes only with {needs}; add what is missing, or leave out {key}")
        return self

    @property
    def forces(self) -> dict[str, float]:
        """The ranges of the section forces and of a cross-frame's action that are given."""
        return {key: value for key in FORCES if (value := getattr(self, key))}

    @property
    def varies(self) -> bool:
        """Whether the load is a spectrum or traffic of one stress, and not one range."""
        return (self.spectrum is not None or self.traffic is not None) and not self.in_states

    @property
    def in_states(self) -> bool:
        """Whether the unit loads vary on their own, in groups, in a series or in traffic's passages."""
        passages = self.traffic and self.traffic.passages and self.traffic_shear is not False
        return bool(self.group or self.combinations or self.series or passages)

    def _peaks(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("stress_ratio", "min_stress", "max_stress")}
