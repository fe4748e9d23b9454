"""The ``[load]`` table of a seams case: where the results of each unit load are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from femfatigue.loading.duty import DutyCycle
from femfatigue.loading.factor_tables import read_series
from femfatigue.loading.load_cases import LoadCases
from femfatigue.loading.plausible import REPEATS
from femfatigue.loading.states import LoadStates
from femfatigue.spec import Count, Number, Spec
from femfatigue.tables import COLUMNS_HELP, Columns


class UnitLoadResults(Spec):
    """Where the results of one unit load are. A bare number stands for the step."""

    step: Count = Field(1, description="The step of the solver's run, from 1; its last increment is read.")
    results: Path | None = Field(None, description="A result file of its own, for the same mesh.")


def _bare_step(value: Any) -> Any:
    return value if isinstance(value, Mapping | UnitLoadResults) else {"step": value}


_Results = Annotated[
    UnitLoadResults, BeforeValidator(_bare_step, json_schema_input_type=int | UnitLoadResults)
]


class Duty(Spec):
    """A ``[[load.duty]]`` table: one series of a duty cycle."""

    series: Path = Field(description="A table of factors over time, a column for each unit load.")
    repeats: Annotated[Number, REPEATS] = Field(description="How often this series occurs in the whole life.")
    name: str | None = Field(
        None, min_length=1, description="Names it in the result; the file's name if left out."
    )
    columns: Columns | None = Field(None, description=COLUMNS_HELP)


class SeamLoad(LoadCases):
    """The unit loads, and one of four ways to combine them."""

    units: dict[Annotated[str, Field(min_length=1)], _Results] = Field(
        {}, description="The step of each unit load, by its name; a model needs it."
    )
    duty: tuple[Duty, ...] = Field((), description="A duty cycle: several series, each with its repeats.")
    rounds: Annotated[Number, Field(ge=1, le=1e12)] | None = Field(
        None,
        description="How often the series of a duty cycle take turns in the whole life; once if left out.",
    )

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if not self.duty:
            if self.rounds:
                raise ValueError("rounds goes with [[load.duty]] tables")
            return super()._one_way()  # type: ignore[operator]
        for key in ("group", "combinations", "series", "repeats"):
            if getattr(self, key):
                raise ValueError(
                    f"{key} does not go with [[load.duty]] tables, which hold each series and its repeats"
                )
        if len(set(self._labels)) < len(self.duty):
            raise ValueError("two [[load.duty]] tables have one name; give each its own name")
        return self

    @property
    def _labels(self) -> list[str]:
        return [one.name or one.series.stem for one in self.duty]

    def _states(self, names: Sequence[str]) -> LoadStates:
        if not self.duty:
            return super()._states(names)
        parts = [
            read_series(one.series, one.repeats, names, self.decimal, one.columns or self.columns)
            for one in self.duty
        ]
        return DutyCycle.of(self._labels, parts, self.rounds)
