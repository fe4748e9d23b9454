"""The ``[[traffic]]`` tables of a bridge case."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from femfatigue.loading.plausible import CYCLES
from femfatigue.loading.record import Record
from femfatigue.spec import NonNegative, Number, Positive, choice, suggest
from femfatigue.traffic.catalogue import MIXES
from femfatigue.traffic.keys import MOST_LANES, Year
from femfatigue.traffic.trains import Speed

_VOLUMES = ("trains_per_day", "lorries_per_year", "million_tonnes_per_year")


class Traffic(Record):
    """One ``[[traffic]]`` table: the traffic on each track, from a year until the next table begins."""

    since: Year | None = Field(None, description="Its first year; for the first table, when it was built.")
    mix: str | dict[str, NonNegative] | None = Field(
        None, description="A built-in mix, or passages a day by train, as in { type1 = 12, type5 = 7 }."
    )
    trains_per_day: Annotated[Number, Field(ge=0, le=2000)] | None = Field(
        None, description="Scales the mix to this number on each track."
    )
    lorries_per_year: Annotated[Number, Field(ge=0, le=2e7)] | None = Field(
        None, description="Scales a road mix to this number on each lane."
    )
    million_tonnes_per_year: Annotated[Number, Field(ge=0, le=500)] | None = Field(
        None, description="Scales the mix to this weight on each track."
    )
    track_factors: Annotated[tuple[NonNegative, ...], Field(min_length=2, max_length=MOST_LANES)] | None = (
        Field(None, description="Multiplies the number of trains on each track, or of lorries in each lane.")
    )
    lorry_weight_kn: Annotated[Number, Field(ge=80, le=1000)] | None = Field(
        None, description="For the mix flm3: Q_m1, the real lorries' mean weight by the fifth power; 480."
    )
    load_factor: Annotated[Number, Field(ge=0.1, le=3)] = Field(
        1.0, description="Multiplies every axle load."
    )
    speed_kmh: Speed | None = Field(None, description="The line's speed, which no train exceeds.")
    growth_percent: Annotated[Number, Field(ge=-20, le=20)] = Field(
        0.0, description="Yearly growth of the number of trains."
    )
    growth_years: Annotated[Positive, Field(le=300)] | None = Field(
        None, description="For how long it grows; until the next table if left out."
    )

    @field_validator("lorries_per_year")
    @classmethod
    def _not_in_millions(cls, lorries: float | None) -> float | None:
        if lorries and (problem := CYCLES.problem(lorries)):
            raise ValueError(problem)
        return lorries

    @field_validator("mix", mode="before")
    @classmethod
    def _known(cls, mix: Any) -> Any:
        if isinstance(mix := choice(mix, MIXES), str) and mix not in MIXES:
            raise ValueError(f"is not a built-in mix; {suggest(mix, MIXES)}")
        if isinstance(mix, Mapping):
            for name, count in mix.items():
                if isinstance(count, bool) or not isinstance(count, int | float) or not 0 <= count < 1e6:
                    raise ValueError(f"{name} = {count!r} must be the passages a day, 0 or more")
            if not any(mix.values()):
                raise ValueError("must hold a train; for a closed line, give a mix and trains_per_day = 0")
        elif not isinstance(mix, str | None):
            raise ValueError("must be a name in quotes, or a table such as { type1 = 12, type5 = 7 }")
        return mix

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = {
            key for key in self.model_fields_set if getattr(self, key) != Traffic.model_fields[key].default
        }
        if (self.mix is None) == (self.spectrum is None and self.signal is None):
            raise ValueError('give either a mix, such as "standard", or a spectrum or signal')
        of_mix = {*_VOLUMES, "track_factors", "load_factor", "speed_kmh"}
        if idle := sorted(given & (of_mix if self.mix is None else {"factor", "block_days"})):
            raise ValueError(
                f"{idle[0]} does not go with a {'mix' if self.mix else 'spectrum'}; leave it out"
            )
        if self.mix is None and self.block_days is None:
            raise ValueError("block_days is missing; give the days that the spectrum or signal covers")
        if self.lorry_weight_kn and not self.is_flm3:
            raise ValueError('lorry_weight_kn goes with mix = "flm3"; leave it out')
        if len(given & set(_VOLUMES)) > 1:
            raise ValueError(f"give only one of {', '.join(_VOLUMES)}")
        if isinstance(self.mix, str) and self.mix.startswith("flm") and not given & set(_VOLUMES[1:]):
            raise ValueError("a road mix holds only shares; add lorries_per_year, such as 0.5e6")
        return self

    @property
    def is_flm3(self) -> bool:
        """Whether it is the one lorry that the λ method of roads is made for."""
        return self.mix == "flm3" or (isinstance(self.mix, dict) and set(self.mix) == {"flm3"})
