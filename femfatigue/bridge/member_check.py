"""One member's verdict: by its damage sum, by the λ method of roads, by its record, or by the stages."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from femfatigue.bridge.lambda_method import code_checks
from femfatigue.bridge.lives import MemberCurves, modelled_curves, typed_curves
from femfatigue.bridge.measured import compare, harm_ratio, measured_fails
from femfatigue.bridge.member_result import CodeChecks, ConceptLife, MemberResult
from femfatigue.bridge.road import road_check
from femfatigue.bridge.train_runs import train_runs
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.damage import block_damage
from femfatigue.fatigue.damage_options import DamageOptions
from femfatigue.fatigue.joint import Concept
from femfatigue.fatigue.miner import CALENDAR_RULES
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.timeline import Timeline, curve_in, first_rule, scaled_curves
from femfatigue.fatigue.variable_amplitude import retrofit_warnings
from femfatigue.loading.calendar import Calendar, spectrum_in
from femfatigue.loading.plausible import DAYS_PER_YEAR
from femfatigue.traffic.member_traffic import MemberTraffic
from femfatigue.traffic.services import flm3_warnings


def assess_member(
    traffic: MemberTraffic, calendar: Calendar | None, checks: dict[Concept, list[PlaceCheck]]
) -> MemberResult:
    """``calendar`` is None if it has no stress history, and ``checks`` are those of its modelled detail."""
    case, member, options = traffic.case, traffic.member, _options(traffic)
    if typed := case.category_of(member):
        curves = typed_curves(traffic, calendar, options, typed)
    else:
        assert calendar
        curves = modelled_curves(traffic, calendar, options, checks)
    year, concept, concepts, (last, earlier) = (
        case.bridge.year,
        curves.concept,
        curves.concepts,
        curves.on_nominal,
    )
    periods, rule = calendar.periods if calendar else (), first_rule(last, options.rule, earlier)
    rules = {
        name: concepts[concept].timeline
        if name == rule
        else options.timeline(periods, last, name, year, earlier)
        for name in (CALENDAR_RULES if periods else ())
    }
    # The quick checks know no dates, so they take the member at its weakest.
    dates = (case.bridge.built, *(one.year for one in member.change if one.year < case.bridge.required_year))
    fat = curves.weakest_fat / max(map(member.stress_factor, dates))
    quick = code_checks(traffic, fat, decides=not (calendar or member.measured)) if fat else None
    comparison = None
    if member.measured:
        as_built = curve_in(-math.inf, last, earlier)
        comparison = compare(traffic, member.measured, as_built, options, computed=bool(periods))

    present, timeline, design_damage = None, rules.get(rule), None
    if calendar:
        spectrum, now = (
            spectrum_in(periods, year).scaled(curves.factor),
            curve_in(year, curves.curve, curves.earlier),
        )
        present = block_damage(spectrum, now, options.at_stress(curves.factor), block_days=DAYS_PER_YEAR)
        traffic.warnings += [*present.warnings, *calendar.warnings]
        for check in checks.get(concept, ()):
            traffic.warnings += retrofit_warnings(check, calendar.max_range, calendar, options)
        if case.by_road_lambda:
            quick, timeline = _by_lambda(traffic, calendar, curves)
            reserve, design_damage = quick.reserve_factor, quick.lambda_method.utilisation**5
        else:
            reserve, cycles = concepts[concept].reserve_factor, calendar.split(*dict(earlier)).nominal()
            design_damage = float(options.usage(cycles, last, earlier)) * options.damage_limit
            traffic.warnings += _beside_the_sum(traffic, concepts, concept)
            if comparison and comparison.stress_ratio and (comparison.calibrated or earlier or member.change):
                assert member.measured
                ratio = harm_ratio(traffic, member.measured, [last, *dict(earlier).values()], options)
                comparison = replace(comparison, reserve_factor=reserve * traffic.calibration / ratio)
        if reserve >= 1:
            traffic.warnings += measured_fails(comparison, reserve, case.bridge)
    elif comparison:
        reserve = comparison.reserve_factor
    else:
        reserve = _by_stages(traffic, quick)
        traffic.warnings += _unfit_for_lambda(curves.curve, quick)
    lengths = member.lengths() or (None, None)
    return MemberResult(
        name=member.name,
        concept=concept,
        rule=rule,
        timeline=timeline,
        rules=rules,
        concepts=concepts,
        length_m=lengths[0],
        determinant_length_m=lengths[1],
        lines=tuple(line.scaled(share) for line, share in traffic.tracks),
        trains=train_runs(traffic, options, curve_in(year, last, earlier)),
        periods=tuple(periods),
        present=present,
        checks=quick,
        comparison=comparison,
        reserve_factor=reserve,
        warnings=tuple(dict.fromkeys(traffic.warnings)),
        design_damage=design_damage,
        required_year=case.bridge.required_year,
        road=traffic.road and any(traffic.services),
    )


def _options(traffic: MemberTraffic) -> DamageOptions:
    values = traffic.case.fatigue.model_dump(include=set(DamageOptions.model_fields))
    if traffic.member.permanent_stress is not None:
        values["permanent_stress"] = traffic.member.permanent_stress
    return DamageOptions.parse(values, source=f"member {traffic.member.name!r}")


def _by_lambda(
    traffic: MemberTraffic, calendar: Calendar, curves: MemberCurves
) -> tuple[CodeChecks, Timeline]:
    """The λ method of roads at the worst place."""
    found = (
        road_check(
            traffic,
            calendar,
            one.curve.scaled(1 / one.stress_factor),
            scaled_curves(one.earlier, 1 / one.stress_factor),
        )
        for one in curves.places[curves.concept]
    )
    checks, timeline, warnings = min(found, key=lambda one: one[0].reserve_factor)
    traffic.warnings += [*warnings, *_unfit_for_lambda(curves.curve, checks)]
    return checks, timeline


def _beside_the_sum(
    traffic: MemberTraffic, concepts: Mapping[Concept, ConceptLife], concept: Concept
) -> Iterator[str]:
    """What a damage sum leaves unused, and the concepts that speak against a member that passes."""
    yield from flm3_warnings(traffic.case)
    if traffic.member.lambda1 and traffic.road:
        text = 'lambda1 is not used: on a road the λ method goes with mix = "flm3" in every period.'
        yield CodedWarning("lambda1-unused", text)
    bridge = traffic.case.bridge
    for name, life in concepts.items() if concepts[concept].reserve_factor >= 1 else ():
        if (end := life.timeline.end_year) is not None and end < bridge.required_year:
            text = (
                f"It passes by the computed {concept} stress, but by the {name} concept its life ends "
                f"in {end:.0f}, before {bridge.required_year:g}."
            )
            yield CodedWarning("other-concept-fails", text, "unsafe")


def _unfit_for_lambda(curve: Curve, quick: CodeChecks | None) -> Iterator[str]:
    """That λ and α, which rest on the Eurocode's curves, cannot decide on this one, or not by so much."""
    road, usual = quick and quick.road, Curve.of("eurocode", curve.fat, shear=curve.slope >= 5)
    ratio = float(usual.strength(1e8, spectrum=True) / curve.strength(1e8, spectrum=True))
    if quick and road and quick.lambda_method.value == road.lambda_max:  # it stands for the fatigue limit
        ratio = max(ratio, usual.knee_stress / curve.knee_stress)
    if curve.lower_slope <= 4 or (curve.slope > 5 and not road):
        text = (
            f"The λ and α factors are made for a slope of 5 below the knee, and this curve has "
            f"{curve.lower_slope:g}; sum the damage of trains or lorries instead."
        )
        yield CodedWarning("lambda-other-curve", text, doubt=math.inf)
    elif ratio > 1.01:
        text = (
            f"The λ and α factors are made for the Eurocode's curve, which at long lives lies "
            f"{100 * (ratio - 1):.0f} % above this one; sum the damage of trains or lorries instead."
        )
        yield CodedWarning("lambda-other-curve", text, doubt=ratio - 1)


def _by_stages(traffic: MemberTraffic, quick: CodeChecks | None) -> float:
    """The reserve factor of a member that has neither a stress history nor a record."""
    if quick is None:
        raise InputError(
            f"member {traffic.member.name!r}: lm71_range needs railway traffic in the year of the assessment"
        )
    if quick.reserve_factor >= 1 and quick.passed_stage is None:
        text = "alpha stands for 100 years, but more are required; give alpha_passages."
        traffic.warnings.append(CodedWarning("alpha-beyond-100-years", text, doubt=math.inf))
    return quick.reserve_factor
