"""The tables within a ``[[member]]``: its track's curve, its strain record and its changes."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from femfatigue.loading.plausible import FAT
from femfatigue.loading.record import FileName, Record
from femfatigue.spec import Number, Positive, Spec
from femfatigue.traffic.dynamics import centrifugal_ratio
from femfatigue.traffic.keys import MOST_LANES, Metres, OneOrMore, Year
from femfatigue.traffic.trains import Speed

_PerTrack = Annotated[tuple[Positive, ...], OneOrMore, Field(min_length=1, max_length=MOST_LANES)]


class Centrifugal(Spec):
    """The track's curve. Its centrifugal force loads the outer girder and relieves the inner one."""

    radius_m: Annotated[Number, Field(ge=20, le=50_000)] = Field(description="Radius of the track.")
    height_m: Metres | None = Field(
        None, description="From the lateral bracing to the force, 1.8 m above the rail top."
    )
    girder_spacing_m: Metres | None = Field(None, description="Distance between the main girders.")
    influence_line: FileName | None = Field(
        None, description="In place of those two: a table of the stress from 1 kN that acts sideways."
    )
    girder: Literal["outer", "inner"] = Field(
        "outer", description="Which girder the member belongs to; inner reverses an influence_line."
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if {self.height_m is None, self.girder_spacing_m is None} != {self.influence_line is not None}:
            raise ValueError("give height_m and girder_spacing_m, or else an influence_line")
        return self

    def ratio(self, speed_kmh: float) -> float:
        """The force over the axle load, in the sense in which it acts on this girder."""
        return centrifugal_ratio(speed_kmh, self.radius_m) * (1 if self.girder == "outer" else -1)

    def share(self, speed_kmh: float) -> float:
        """The share of each axle load that the force adds to the girder; 0 if it has a line of its own."""
        return self.ratio(speed_kmh) * (self.height_m or 0) / (self.girder_spacing_m or 1)


class Measured(Record):
    """A strain-gauge record of the member's nominal stress, to set beside the computed traffic."""

    year: Year | None = Field(None, description="When it was made; at the assessment if left out.")
    trains: _PerTrack | None = Field(None, description="Trains counted during the record, on each track.")
    tonnes: _PerTrack | None = Field(None, description="Their weight on each track; preferred to trains.")
    speed_kmh: Speed | None = Field(None, description="The line's speed during the record.")
    to_speed_kmh: Speed | None = Field(None, description="The speed to which the record is converted.")
    peak: Positive | None = Field(None, description="Peak stress under a test train at speed_kmh, MPa.")
    crawl_peak: Positive | None = Field(None, description="Peak stress under that train at a crawl, MPa.")
    calibrate: bool = Field(False, description="Multiply all computed stresses by measured over computed.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.spectrum is None and self.signal is None:
            raise ValueError("give a spectrum or a signal")
        if self.block_days is None:
            raise ValueError("block_days is missing; give the days that the record covers")
        if (self.peak is None) != (self.crawl_peak is None):
            raise ValueError("give both peak and crawl_peak, or neither")
        if self.to_speed_kmh is not None and self.speed_kmh is None and self.peak is None:
            raise ValueError("to_speed_kmh needs speed_kmh, or peak and crawl_peak")
        if self.peak is not None and self.to_speed_kmh is None:
            raise ValueError("peak and crawl_peak need to_speed_kmh; 0 takes all effects of speed out")
        return self


class Change(Spec):
    """A member's treatment, strengthening or loss of section. The damage done before it stays."""

    year: Year = Field(description="From when it holds.")
    fat: Annotated[Number, FAT] | None = Field(None, description="The category from then on, MPa.")
    section_modulus: Number | None = Field(None, description="The section modulus from then on, mm³.")
    area: Positive | None = Field(None, description="The area from then on, mm².")
    stress_factor: Annotated[Number, Field(ge=0.1, le=5)] | None = Field(
        None, description="In place of those two: the stress from then on, over that of the member as built."
    )

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        sizes = sum(size is not None for size in (self.section_modulus, self.area, self.stress_factor))
        if sizes > 1 or not (sizes or self.fat):
            raise ValueError("give fat, or one of section_modulus, area and stress_factor, or both")
        return self
