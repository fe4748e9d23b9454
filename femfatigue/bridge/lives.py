"""A member's curves over the years, and its life on them by each concept."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial

from femfatigue.bridge.member_result import ConceptLife
from femfatigue.errors import InputError
from femfatigue.fatigue.catalogue import Entry
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.damage_options import DamageOptions
from femfatigue.fatigue.joint import Concept
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.timeline import Earlier, scaled_curves
from femfatigue.fatigue.typed import typed_check
from femfatigue.fatigue.variable_amplitude import stress_factor
from femfatigue.loading.calendar import Calendar
from femfatigue.traffic.member_traffic import MemberTraffic


def _life(
    calendar: Calendar,
    options: DamageOptions,
    curve: Curve,
    factor: float,
    check: PlaceCheck,
    earlier: Earlier,
) -> ConceptLife:
    last, before = curve.scaled(1 / factor), scaled_curves(earlier, 1 / factor)
    timeline = options.timeline(calendar.periods, last, options.rule, calendar.year, before)
    reserve = options.reserve_factor(calendar.split(*dict(earlier)).nominal(), last, before)
    return ConceptLife(curve.fat, factor, curve, timeline, check, reserve, earlier)


@dataclass(frozen=True)
class MemberCurves:
    """The curves of the concept that decides, without γ_Mf, and the life of each place by each concept."""

    concept: Concept
    curve: Curve
    earlier: Earlier
    factor: float
    """That concept's stress over the nominal stress."""
    weakest_fat: float
    """For nominal stress, in any year; 0 if there is none."""
    places: dict[Concept, list[ConceptLife]]

    @property
    def concepts(self) -> dict[Concept, ConceptLife]:
        """The place that governs each concept."""
        return {name: _governing(lives) for name, lives in self.places.items()}

    @property
    def on_nominal(self) -> tuple[Curve, Earlier]:
        """The curves in terms of nominal stress."""
        return self.curve.scaled(1 / self.factor), scaled_curves(self.earlier, 1 / self.factor)


def _governing(lives: list[ConceptLife]) -> ConceptLife:
    first = min(lives, key=lambda one: (one.timeline.end_year or math.inf, one.fat / one.stress_factor))
    return replace(first, reserve_factor=min(one.reserve_factor for one in lives))


def typed_curves(
    traffic: MemberTraffic,
    calendar: Calendar | None,
    options: DamageOptions,
    typed: float | str | Entry | Curve,
) -> MemberCurves:
    """Of a member that was given its category."""
    member, fatigue, shear = traffic.member, traffic.case.fatigue, traffic.member.effect == "shear"
    check = partial(typed_check, fatigue, largest_range=calendar.max_range if calendar else 0.0, shear=shear)
    key = next(
        (f"member.{k}" for k in ("fat", "category", "curve") if getattr(member, k)), "fatigue.category"
    )
    given, warnings = check(typed, key=key)
    traffic.warnings += warnings
    # A later class keeps the plate's size effect. It has the code's curve; a user's own shape stays, as
    # does a stud's.
    size = next((factor for factor in given.strength_factors if factor.name == "thickness"), None)
    dates = {change.year: change.fat for change in member.change if change.fat}
    checks = [given, *(check(fat, key="change.fat", size_effect=size)[0] for fat in dates.values())]
    keeps_shape = isinstance(typed, Curve) or shear
    *before, curve = ((given if keeps_shape else one).curve.replace(fat=one.fat) for one in checks)
    earlier = tuple(zip(dates, before, strict=True))
    places: dict[Concept, list[ConceptLife]] = {}
    if calendar:
        life = _life(calendar, options, curve, 1.0, checks[-1], earlier)
        places["nominal"] = [replace(life, earlier_checks=tuple(checks[:-1]))]
    return MemberCurves("nominal", curve, earlier, 1.0, min(one.fat for one in checks), places)


def modelled_curves(
    traffic: MemberTraffic,
    calendar: Calendar,
    options: DamageOptions,
    checks: dict[Concept, list[PlaceCheck]],
) -> MemberCurves:
    """Of a member whose detail was solved; ``checks`` are at the traffic's largest range."""

    def life(check: PlaceCheck) -> ConceptLife:
        curve, earlier = check.curve.scaled(check.gamma_mf), scaled_curves(check.earlier, check.gamma_mf)
        return _life(
            calendar, options, curve, stress_factor(check, calendar.max_range, options), check, earlier
        )

    places = {name: [*map(life, found)] for name, found in checks.items()}
    if (concept := traffic.case.bridge.concept) not in places:
        raise InputError(
            f"bridge.concept = {concept!r}: this detail gives no such life; choose from "
            f"{', '.join(places)}. {' '.join(traffic.warnings)}"
        )
    first = _governing(places[concept])
    nominal = [
        curve.fat / one.stress_factor
        for one in places.get("nominal", ())
        for curve in (one.curve, *dict(one.earlier).values())
    ]
    return MemberCurves(
        concept, first.curve, first.earlier, first.stress_factor, min(nominal, default=0.0), places
    )
