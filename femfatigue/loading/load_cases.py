"""The keys that combine named unit loads, and the tables that they name."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from femfatigue.errors import InputError
from femfatigue.loading.factor_tables import read_combinations, read_series
from femfatigue.loading.plausible import COUNT, CYCLES, REPEATS
from femfatigue.loading.states import Combinations, LoadStates
from femfatigue.loading.weibull import WeibullShape
from femfatigue.spec import Number, Positive, Spec, suggest
from femfatigue.tables import COLUMNS_HELP, Columns, DecimalMark


class Group(Spec):
    """Combinations whose largest range occurs ``cycles`` times."""

    name: str = Field(min_length=1, description="Names the group in the result.")
    cycles: Annotated[Positive, COUNT] = Field(
        description="How often the group's range occurs in the whole life."
    )
    combinations: dict[str, dict[str, Number]] = Field(
        description="By the name of each combination, the factor on each unit load; 0 if left out."
    )
    weibull_shape: WeibullShape | None = Field(
        None, description="The ranges follow Weibull's distribution, and exceed the group's once in cycles."
    )

    @field_validator("combinations")
    @classmethod
    def _has_a_range(cls, combinations: dict[str, dict[str, float]]) -> dict[str, dict[str, float]]:
        if len(combinations) < 2:
            raise ValueError("a range needs two combinations; add the unloaded one as  unloaded = {}")
        return combinations

    @model_validator(mode="after")
    def _many_cycles(self) -> Self:
        if self.weibull_shape:
            CYCLES.check(self.cycles, "cycles")
        return self


class LoadCases(Spec):
    """One of three ways to combine unit loads."""

    group: tuple[Group, ...] = Field((), description="Groups of combinations, typed here.")
    combinations: Path | None = Field(
        None, description="A table of them: columns name, group, cycles, and one for each unit load."
    )
    series: Path | None = Field(
        None, description="A table of factors over time, a column for each unit load."
    )
    repeats: Annotated[Number, REPEATS] | None = Field(
        None, description="How often the series occurs in the whole life."
    )
    decimal: DecimalMark | None = Field(None, description="Decimal mark, where a table leaves it in doubt.")
    columns: Columns | None = Field(None, description=COLUMNS_HELP)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if sum(map(bool, (self.group, self.combinations, self.series))) != 1:
            raise ValueError("give exactly one of [[load.group]] tables, combinations and series")
        if self.columns and not (self.combinations or self.series):
            raise ValueError("columns goes with a table; name one as combinations or series, or leave it out")
        if (self.series is None) != (self.repeats is None):
            raise ValueError("series and repeats go together; repeats says how often the series occurs")
        return self

    def loading(self, names: Sequence[str], *, counted: bool = True) -> LoadStates:
        """The factors on the unit loads ``names``, read from their file if there is one.

        ``counted`` is false for a check of the fatigue limit, in which any number of cycles will do.
        """
        loading = self._states(names)
        if not loading.unit_cycles.ranges.any():
            raise InputError("load: no unit load varies within any group or over time; check the factors")
        if counted and isinstance(loading, Combinations):
            source = f"{self.combinations}: " if self.combinations else "load.group: "
            CYCLES.check(loading.counts.sum(), f"{source}the sum of the groups' cycles")
        return loading

    def _states(self, names: Sequence[str]) -> LoadStates:
        if self.series and self.repeats:
            return read_series(self.series, self.repeats, names, self.decimal, self.columns)
        if self.combinations:
            return read_combinations(self.combinations, names, self.decimal, self.columns)
        return _typed(self.group, names)


def _typed(groups: Sequence[Group], names: Sequence[str]) -> Combinations:
    rows = [(group, *item) for group in groups for item in group.combinations.items()]
    for group, label, factors in rows:
        for name in sorted(set(factors) - set(names)):
            raise InputError(
                f"load.group {group.name!r}, combination {label!r}: there is no unit load {name!r}; "
                f"{suggest(name, names)}"
            )
    return Combinations(
        tuple(names),
        np.array([[factors.get(name, 0.0) for name in names] for *_, factors in rows]),
        tuple(label for _, label, _ in rows),
        tuple(group.name for group in groups),
        np.cumsum([0, *(len(group.combinations) for group in groups)]),
        np.array([group.cycles for group in groups]),
        tuple(group.weibull_shape for group in groups),
    )
