"""The life that sizing must reach, and a result's verdict against it."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

from femfatigue.chain.case import Case
from femfatigue.chain.result import Result
from femfatigue.errors import InputError
from femfatigue.fatigue.joint import CONCEPTS
from femfatigue.load import Load
from femfatigue.loading.plausible import CYCLES, YEARS
from femfatigue.sweeps.base import Base
from femfatigue.sweeps.least import margin_of
from femfatigue.sweeps.stored import StoredAssessment

Unit = Literal["cycles", "years", "remaining_years"]

_ROUNDING = 1e-9
_NO_PASS = -0.2  # the margin of a life that is long enough, but no pass


@dataclass(frozen=True)
class Trial:
    """One value's result with its verdict against the goal, and its life in the goal's unit."""

    result: Any
    concept: str
    life: float
    margin: float
    """The logarithm of the life over the goal; below 0 unless the verdict is a pass."""


def _given(lives: Mapping[str, Any]) -> tuple[Unit, float]:
    """The one life that is given."""
    given: dict[Any, Any] = {unit: life for unit, life in lives.items() if life is not None}
    if len(given) != 1:
        raise InputError(
            "give the required life as one of cycles, years and remaining years, such as --cycles 2e6 "
            "or cycles=2e6"
        )
    [(unit, life)] = given.items()
    if not (isinstance(life, numbers.Real) and 0 < float(life) < math.inf):
        raise InputError(f"{unit} = {life!r}: must be a number above 0")
    if unit == "cycles" and (life := float(life)) < CYCLES.low:
        raise InputError(f"cycles = {life:g}: must be at least 100; for millions, write {life:g}e6")
    return unit, float(life)


@dataclass(frozen=True)
class OwnGoal:
    """That a case of another kind passes, with the ``changes`` that ask for a ``required`` life."""

    required: float | None
    unit: Unit
    changes: Mapping[str, Any]

    @classmethod
    def of(cls, base: Base, concept: Any, **lives: Any) -> Self:
        kind = base.kind
        if concept is not None:
            raise InputError(f"concept goes only with the case of a detail; set it in the {kind.name} case")
        if all(life is None for life in lives.values()):
            return cls(None, "years", {})
        unit, life = _given(lives)
        if kind.requiring is None:
            raise InputError(
                f"{unit} = {life:g}: a {kind.name} case says itself what it must endure; leave it out"
            )
        return cls(life, unit, kind.requiring(base.tables, unit, life))

    def trial(self, result: StoredAssessment) -> Trial:
        """Its life is NaN if the kind gives none."""
        if result.verdict is None:
            raise InputError("this case requires no life; give cycles or years, such as --cycles 2e6")
        units = [self.unit, self.unit.removeprefix("remaining_")]
        life = next(
            (result.columns[key] for unit in units if (key := f"life.{unit}") in result.columns), math.nan
        )
        margin = 3 * margin_of(result.reserve_factor, result.verdict == "passes")
        return Trial(result, "", math.inf if life is None else float(life), margin)


@dataclass(frozen=True)
class Goal:
    """The life that is required; ``concept`` is None where the case's own, or else the shortest, counts."""

    required: float
    unit: Unit
    concept: Any

    @classmethod
    def of(cls, cases: Sequence[Case], concept: Any, **lives: Any) -> Self:
        """From the one of ``lives`` that is given, or else the case's own; it must suit all ``cases``."""
        load = cases[0].load
        own = {"cycles": load.cycles, "years": load.design_life_years}
        if traffic := load.traffic:
            own["years"] = traffic.required_year - traffic.periods[0].since
        unit, life = _given(own if all(life is None for life in lives.values()) else lives)
        if concept not in (None, *CONCEPTS):
            raise InputError(f"concept = {concept!r}: choose from {', '.join(CONCEPTS)}")
        ages = [_age(case.load) for case in cases]
        if unit != "cycles" and any(c.load.traffic is None and c.load.block_days is None for c in cases):
            raise InputError(f"{unit} = {life:g}: this load tells no time; give cycles, or load.block_days")
        if unit == "remaining_years" and None in ages:
            raise InputError(f"remaining_years = {life:g}: this load has no age; give load.age_years")
        if unit == "years" and life < (age := min(one or 0.0 for one in ages)):
            raise InputError(
                f"years = {life:g}: is the whole life, and the detail is already {age:g} years old; for "
                f"{life:g} more, give --remaining-years {life:g} or remaining_years={life:g}"
            )
        return cls(life, unit, concept)

    def trial(self, result: Result, case: Case) -> Trial:
        """Judge the result of ``case`` against this goal in place of the case's own."""
        concept = self.concept or case.fatigue.concept
        past = (_age(case.load) or 0.0) if self.unit == "remaining_years" else 0.0
        if not (lives := result.life.deciding(concept)):
            known = ", ".join(result.life.deciding())
            raise InputError(f"concept = {concept!r}: this case has no such life; choose from {known}")
        judged = result._with_fields(result.levels, {}, case).reassess(
            load=self._required_of(case.load, self.required + past),
            fatigue=case.fatigue.replace(concept=concept),
        )
        measure = "cycles" if self.unit == "cycles" else "years"
        life, name = min(
            (getattr(weld.life.deciding(one)[one], measure) or math.inf, one)
            for one in lives
            for weld in judged.welds
            if weld.life.deciding(one)
        )
        margin = math.log(life / (self.required + past)) + _ROUNDING
        used_up = any((one.remaining_years or 0) < 0 for one in lives.values())
        if margin >= 0 and (used_up or not judged.passes):
            margin = _NO_PASS
        return Trial(judged, name, life - past, margin)

    def _required_of(self, load: Load, whole: float) -> Load:
        if traffic := load.traffic:
            end = traffic.periods[0].since + whole * (self.unit != "cycles")
            return load.replace(traffic=traffic.replace(required_year=max(end, traffic.year)))
        if load.in_states:  # whose own cycles must be endured too
            return load
        if self.unit == "cycles":
            return load.replace(cycles=min(whole, CYCLES.high), design_life_years=None)
        return load.replace(cycles=None, design_life_years=min(whole, YEARS.high))


def _age(load: Load) -> float | None:
    return load.traffic.year - load.traffic.periods[0].since if load.traffic else load.age_years
