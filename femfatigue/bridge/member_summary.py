"""One member of a bridge in words."""

from __future__ import annotations

from collections.abc import Iterator

from femfatigue.bridge.member_result import CodeChecks, MemberResult, RecordComparison
from femfatigue.fatigue.timeline import Timeline, curve_in
from femfatigue.output.blocks import CONCEPTS, Block, Cell, Table, Text, fixed, number, reserve
from femfatigue.traffic.case import BridgeCase

LIFE = ["Damage so far", "Years left", "End of life"]
_FAR = 1000  # years


def life_cells(timeline: Timeline | None, key: str) -> list[Cell]:
    """The cells under the headings ``LIFE``."""
    if timeline is None:
        return [None] * len(LIFE)
    return [
        number(timeline.damage, key=f"{key}.damage"),
        fixed(timeline.remaining_years, 1, key=f"{key}.remaining_years", none="infinite"),
        fixed(timeline.end_year, 1, key=f"{key}.end_year", none="never"),
    ]


def _changes(case: BridgeCase, member: MemberResult) -> Iterator[Block]:
    own, life = (
        next(one for one in case.member if one.name == member.name),
        member.concepts.get(member.concept),
    )
    if life and (dates := {*dict(life.earlier), *(change.year for change in own.change)}):
        rows: list[list[Cell]] = [
            [f"{year:g}", curve_in(year, life.curve, life.earlier).fat, fixed(own.stress_factor(year), 3)]
            for year in sorted({case.bridge.built} | {date for date in dates if date > case.bridge.built})
        ]
        yield Table(["From", "FAT", "Stress over that as built"], rows, "Its changes; earlier damage stays")


def _road(checks: CodeChecks, key: str) -> Iterator[Block]:
    road, found = checks.road, checks.lambda_method
    assert road
    ranges = ", ".join(f"{one:.1f}" for one in road.lane_ranges)
    yield Text(
        f"The lorry FLM3{' with its second vehicle' * road.second_vehicle} gives ranges of {ranges} MPa by "
        f"lane; lane {road.lane} governs. The factors are those of a {road.region} (EN 1993-2, 9.5.2)."
    )
    factors = {"λ1": "lambda1", "λ2": "lambda2", "λ3": "lambda3", "λ4": "lambda4", "λ": "value"}
    row: list[Cell] = [fixed(getattr(found, name), 3, key=f"{key}.{name}") for name in factors.values()]
    row += [
        fixed(road.lambda_max, 3, none="none"),
        fixed(found.equivalent_range, 1, key=f"{key}.equivalent_range"),
        fixed(road.design_strength, 1),
        fixed(found.utilisation, 3, key=f"{key}.utilisation"),
    ]
    yield Table([*factors, "λ_max", "λ Δσ, MPa", "FAT / γ, MPa", "Utilisation"], [row])


def member_blocks(case: BridgeCase, member: MemberResult, key: str, all_rules: bool) -> Iterator[Block]:
    """``key`` leads to the member in the result's JSON."""
    yield from _changes(case, member)
    if member.checks and member.by_lambda:
        yield from _road(member.checks, f"{key}.checks.lambda_method")
    else:
        yield from _summed(member, key, all_rules)
    if both := member.interaction:
        yield Text(
            f"With its flange, {both.flange}: the utilisations {both.stud_utilisation:.3f} + "
            f"{both.flange_utilisation:.3f} may add up to {both.limit:g}, by {both.source}. That leaves a "
            f"reserve factor of {reserve(both.reserve_factor)}."
        )
    if found := member.comparison:
        yield _comparison(found, f"{key}.comparison")
        if found.stress_ratio:
            use = "multiplies all computed stresses" if found.calibrated else "is not applied"
            yield Text(f"Measured over computed stress, by Σ n S⁵: {found.stress_ratio:.3f}. It {use}.")


def _summed(member: MemberResult, key: str, all_rules: bool) -> Iterator[Block]:
    if member.trains and member.road:
        header = ["Lorry", "A day", "Weight, kN", "Largest range, MPa", "Share of damage, %"]
        lorries: list[list[Cell]] = [
            [r.name, r.per_day, r.weight_kn, fixed(r.max_range, 1), fixed(100 * r.damage_share, 1)]
            for r in member.trains
        ]
        yield Table(header, lorries, "Present traffic in a lane, and its nominal stress")
    elif member.trains:
        header = ["Train", "A day", "Weight, kN", "km/h", "1 + φ", "Largest range, MPa", "Share of damage, %"]
        rows: list[list[Cell]] = [
            [
                r.name,
                r.per_day,
                r.weight_kn,
                r.speed_kmh,
                fixed(r.dynamic_factor, 3),
                fixed(r.max_range, 1),
                fixed(100 * r.damage_share, 1),
            ]
            for r in member.trains
        ]
        yield Table(header, rows, "Present traffic on a track, and its nominal stress")
    if len(member.concepts) > 1:
        rows = [
            [
                CONCEPTS[name] + " *" * (name == member.concept),
                life.fat,
                fixed(life.stress_factor, 3),
                *life_cells(life.timeline, f"{key}.concepts.{name}.timeline"),
            ]
            for name, life in member.concepts.items()
        ]
        strong = {list(member.concepts).index(member.concept)}
        yield Table(
            ["Concept", "FAT", "Over nominal", *LIFE], rows, "By every concept; * decides", strong=strong
        )
    if member.rules and all_rules:
        rows = [
            [rule + " *" * (rule == member.rule), *life_cells(line, f"{key}.rules.{rule}")]
            for rule, line in member.rules.items()
        ]
        strong = {list(member.rules).index(member.rule)}
        yield Table(["Rule", *LIFE], rows, "By every damage rule; * decides", strong=strong)
    if member.checks:
        yield from map(Text, _stages(member.checks))
    if member.rules and not member.road:
        yield from map(Text, _third_stage(member))


def _stages(checks: CodeChecks) -> Iterator[str]:
    by_lambda, second = checks.lambda_method, checks.historical
    yield f"LM71: range {checks.lm71_range:.1f} MPa, Φ2 = {checks.phi2:.3f}."
    yield (
        f"λ method: λ = {by_lambda.value:.3f} ({by_lambda.lambda1:.3f}, {by_lambda.lambda2:.3f}, "
        f"{by_lambda.lambda3:.3f}, {by_lambda.lambda4:.3f}), equivalent range "
        f"{by_lambda.equivalent_range:.1f} MPa."
    )
    yield f"Stage 1: ν = {checks.safety:.2f}, {'passes' if checks.passed_stage == 1 else 'does not pass'}."
    if second is None:
        yield f"Stage 2 does not apply: {checks.historical_note}"
    else:
        beyond = "after 2040" if second.last_passing_year else "before 2000"
        end = f"in {second.end_year:.1f}" if second.end_year else beyond
        yield f"Stage 2: α = {second.alpha:.3f} of {second.allowed_alpha:.3f} allowed; life ends {end}."
    if onr := checks.onr:
        left = fixed(onr.remaining_years, 1, none="infinite")
        yield f"ONR 24008: damage {onr.damage_to_1996:.3g} up to 1996; remaining years: {left}."


def _third_stage(member: MemberResult) -> Iterator[str]:
    sinking = member.rules["sinking"]
    if (sinking.remaining_years or 0) < 0:
        yield "Stage 3 (sinking rule): the life is used up; inspect now, and assess the growth of a crack."
    elif sinking.inspection_interval_years is not None and (sinking.remaining_years or 0) < _FAR:
        yield (
            f"Stage 3 (sinking rule): from {sinking.inspection_year:.1f} on, inspect at least every "
            f"{sinking.inspection_interval_years:.1f} years."
        )
        end = member.timeline and member.timeline.end_year
        if end and end < (sinking.inspection_year or 0):
            yield f"By the {member.rule} rule, which decides, the life ends before that."


def _comparison(comparison: RecordComparison, key: str) -> Table:
    rows: list[list[Cell]] = [
        [
            name,
            one.spectrum.max_range,
            number(one.equivalent_range, key=f"{key}.{name}.equivalent_range"),
            one.damage,
            number(one.years, none="infinite"),
            number(one.remaining_years, none="infinite"),
        ]
        for name, one in (("measured", comparison.measured), ("computed", comparison.computed))
        if one
    ]
    header = [
        "Spectrum",
        "Largest range, MPa",
        "Equivalent range, MPa",
        "Damage",
        "Life, years",
        "Years left",
    ]
    return Table(header, rows, "The days of the record, and the life if all years were like them")
