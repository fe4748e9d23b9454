"""The working of a bridge member's loads and quick checks: dynamic factors, LM71, FLM3, λ and the stages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from femfatigue.bridge import lambdas, road
from femfatigue.bridge.member_result import CodeChecks, MemberResult, StudInteraction
from femfatigue.output.blocks import Block, Cell, Table, Text, fixed, ratio
from femfatigue.traffic.case import BridgeCase
from femfatigue.traffic.dynamics import dynamics
from femfatigue.traffic.member import Member
from femfatigue.traffic.passages import LM71_AXLE_KN, LM71_KN_PER_M

from .arithmetic import Row, n, steps

_SCREENING = "These stages stand beside the damage sum of the member's own traffic, which gives the verdict."
_PHI_TRACK = "0.56 exp(−L² / 100)"
_DYNAMIC_RULES = {
    "annex-d": ("1 + (φ′ + c φ″) / 2", _PHI_TRACK, "EN 1991-2, Annex D"),
    "uic": ("1 + φ′ + c φ″", _PHI_TRACK, "UIC"),
    "annex-c": (
        "1 + φ′ + c φ″",
        f"min(v / 22, 1) · ({_PHI_TRACK} + 0.5 (L n₀ / 80 − 1) exp(−L² / 400)), at least 0",
        "EN 1991-2, Annex C",
    ),
}


def dynamic_blocks(member: MemberResult, own: Member, case: BridgeCase) -> Iterator[Block]:
    """1 + φ of each train of the present traffic."""
    rule, quality, length = case.bridge.dynamic_factor, case.bridge.track_quality, member.determinant_length_m
    speeds: dict[float, list[str]] = {}
    for run in member.trains:
        if run.speed_kmh and run.dynamic_factor != 1:
            speeds.setdefault(run.speed_kmh, []).append(run.name)
    if rule == "none" or not (speeds and length):
        return
    rows: list[list[Cell]] = []
    for speed, names in sorted(speeds.items()):
        found = dynamics(rule, length, speed, track_quality=quality, frequency_hz=own.frequency_hz)
        parts = found.k, found.phi_speed, found.phi_track, found.factor
        rows.append([", ".join(names), speed, n(speed / 3.6), *(fixed(part, 4) for part in parts)])
    yield Table(
        ["Trains", "km/h", "v, m/s", "K", "φ′", "φ″", "1 + φ"], rows, "Dynamic factors of the present trains"
    )
    whole, track, source = _DYNAMIC_RULES[rule]
    bound = "94.76 L^-0.748" if rule == "annex-c" else "80 / L" if length <= 20 else "23.58 L^-0.592"
    yield Text(
        f"1 + φ = {whole} ({source}), with c = {0.5 if quality == 'good' else 1:g} for {quality} track. "
        f"K = v / (2 L n₀), with L = {n(length)} m and n₀ = {n(found.frequency_hz)} Hz "
        f"({'given' if own.frequency_hz else bound}); φ′ = K / (1 − K + K⁴), or 1.325 from K = 0.76; "
        f"φ″ = {track}. Earlier periods take the same at their own speeds.",
        note=True,
    )


def stage_blocks(member: MemberResult, key: str, own: Member, case: BridgeCase) -> Iterator[Block]:
    """The λ method, and on a railway the stages."""
    if checks := member.checks:
        rows = _road if checks.road else _rail
        yield steps(rows(member, checks, f"{key}.checks", own, case))
    if member.rules and not member.road:
        yield Text(_SCREENING, note=True)


def interaction_table(both: StudInteraction, key: str) -> Table:
    """A stud together with its flange."""
    stud, flange = (
        n(getattr(both, name), f"{key}.{name}") for name in ("stud_utilisation", "flange_utilisation")
    )
    return steps(
        [
            ["Utilisation of the stud", "", stud, "1 / its own reserve factor"],
            ["Utilisation of the flange", both.flange, flange, "1 / its reserve factor"],
            [
                "Reserve factor of both",
                f"{n(both.limit)} / ({stud} + {flange})",
                n(both.reserve_factor),
                both.source,
            ],
        ]
    )


def _interpolated(length: float, lengths: Sequence[float], values: Sequence[float]) -> str:
    """The working of a table's value at a critical length."""
    at = int(np.clip(np.searchsorted(lengths, length), 1, len(lengths) - 1))
    (short, long), (first, second) = lengths[at - 1 : at + 1], values[at - 1 : at + 1]
    if not short < length < long or first == second:
        end = np.clip(length, lengths[0], lengths[-1])
        return "the table's value" + f" at its end, {end:g} m" * bool(end != length)
    return f"{first:g} + ({second:g} − {first:g}) · ({n(length)} − {short:g}) / ({long:g} − {short:g})"


def _lambda_rows(checks: CodeChecks, key: str, workings: Sequence[tuple[str, str]]) -> Iterator[Row]:
    for at, (working, source) in enumerate(workings, 1):
        value = getattr(checks.lambda_method, f"lambda{at}")
        yield [f"λ_{at}", working, n(value, f"{key}.lambda_method.lambda{at}"), source]


def _check_rows(
    checks: CodeChecks, key: str, most: float | None, fat: float, case: BridgeCase
) -> Iterator[Row]:
    """From the four factors to the utilisation."""
    found, key, options = checks.lambda_method, f"{key}.lambda_method", case.fatigue
    code = f"EN 1993-2:2006, {'9.5.2' if checks.road else '9.5.3'}"
    product = " · ".join(str(n(getattr(found, f"lambda{at}"))) for at in range(1, 5))
    yield ["λ", f"min({product}, {n(most)})" if most else product, n(found.value, f"{key}.value"), code]
    dynamic, equivalent = (
        f" · {n(checks.phi2)}" * (not checks.road),
        n(found.equivalent_range, f"{key}.equivalent_range"),
    )
    yield [
        "Equivalent range, MPa",
        f"{n(found.value)}{dynamic} · {n(checks.lm71_range)}",
        equivalent,
        "at two million cycles",
    ]
    strength = n(found.equivalent_range / found.utilisation)
    working = f"{n(fat)} / ({n(options.gamma_ff)} · {n(options.gamma_mf)})"
    yield ["Strength, MPa", working, strength, "FAT for nominal stress / (γ_Ff · γ_Mf)"]
    used = ratio(found.utilisation, key=f"{key}.utilisation")
    yield ["Utilisation, λ method", f"{equivalent} / {strength}", used, "equivalent range / strength"]


def _road(member: MemberResult, checks: CodeChecks, key: str, own: Member, case: BridgeCase) -> Iterator[Row]:
    factors, length = checks.road, member.length_m or 0.0
    assert factors
    low, high = factors.extremes
    working, second = f"{n(high)} + {n(abs(low))}", checks.lm71_range - (high - low)
    source = f"highest and lowest stress from 4 axles of 120 kN in lane {factors.lane}"
    if second > 1e-6 * checks.lm71_range:
        working, source = f"{working} + {n(second)}", f"{source}, and the second vehicle's part"
    yield ["Range under FLM3, MPa", working, n(checks.lm71_range, f"{key}.lm71_range"), source]
    where, years = (
        f"at a {factors.region}, for L = {n(length)} m",
        case.bridge.required_year - case.bridge.built,
    )
    span = ("", "given") if own.lambda1 else (_interpolated(length, *road.LAMBDA1[factors.region]), where)
    volume = f"{n(factors.lorry_weight_kn)} / 480 · ({n(factors.lorries_per_year)} / {n(5e5)})^(1/5)"
    lanes = f"({' + '.join(str(n(one)) for one in factors.lane_harm)})^(1/5)"
    workings = [
        span,
        (volume, "Q_m1 in kN, and the lorries of a year as the mean of the life"),
        (f"({n(years)} / 100)^(1/5)", "the required years"),
        (lanes, "N Δσ⁵ of each lane over that of the worst"),
    ]
    yield from _lambda_rows(checks, key, workings)
    if factors.lambda_max:
        working = _interpolated(length, *road.LAMBDA_MAX[factors.region])
        yield ["λ_max", working, n(factors.lambda_max, f"{key}.road.lambda_max"), where]
    fat = factors.design_strength * case.fatigue.gamma_ff * case.fatigue.gamma_mf
    yield from _check_rows(checks, key, factors.lambda_max, fat, case)
    yield [
        "Reserve factor",
        f"{n(case.fatigue.damage_limit)}^(1/5) · {n(factors.design_strength)} / "
        f"{n(checks.lambda_method.equivalent_range)}",
        n(checks.reserve_factor, f"{key}.reserve_factor"),
        "the fifth root of the damage limit, over the utilisation",
    ]


def _lm71(checks: CodeChecks, key: str) -> Iterator[Row]:
    assert checks.rail
    parts, tracks = [], checks.rail.tracks
    for number, track in enumerate(tracks, 1):
        for name, one in (("highest", track.highest), ("lowest", track.lowest)):
            if one.value > 1e-9 * (track.highest.value + track.lowest.value) and track.share:
                parts.append(n(track.share * one.value))
                loads = f"{LM71_AXLE_KN:g} · {n(one.ordinates)} + {LM71_KN_PER_M:g} · {n(one.area)}"
                yield [
                    f"LM71{f' on track {number}' * (len(tracks) > 1)}, {name}, MPa",
                    f"{n(track.share)} · ({loads})",
                    parts[-1],
                    f"share · (kN · Σ η + kN/m · ∫ η dx), η in MPa/kN; centre at {fixed(one.centre_m, 2)} m",
                ]
    working, source = " + ".join(map(str, parts)), "static, EN 1991-2, 6.3.2" if tracks else "given"
    yield ["Range under LM71, MPa", working, n(checks.lm71_range, f"{key}.lm71_range"), source]


def _rail(member: MemberResult, checks: CodeChecks, key: str, own: Member, case: BridgeCase) -> Iterator[Row]:
    rail, length, found = checks.rail, member.length_m or 0.0, checks.lambda_method
    assert rail
    yield from _lm71(checks, key)
    working = f"min(max(1.44 / ({n(member.determinant_length_m)}^(1/2) − 0.2) + 0.82, 1), 1.67)"
    yield [
        "Dynamic factor Φ_2",
        working,
        n(checks.phi2, f"{key}.phi2"),
        "by the determinant length; EN 1991-2, 6.4.5.2",
    ]
    table = _interpolated(length, list(lambdas.LAMBDA1), list(lambdas.LAMBDA1.values()))
    meet, part = n(rail.meeting_share), n(rail.track_ratio)
    tracks = f"({meet} + (1 − {meet}) · ({part}^5 + (1 − {part})^5))^(1/5)"
    workings = [
        ("", "given") if own.lambda1 else (table, f"the standard mix, for L = {n(length)} m"),
        (f"({n(rail.million_tonnes_per_year)} / 25)^(1/5)", "million tonnes a year at present"),
        (f"({n(rail.years)} / 100)^(1/5)", "the required years"),
        ("", "one track")
        if rail.track_ratio == 1
        else (tracks, "the share that meets, and the worse track's part"),
    ]
    yield from _lambda_rows(checks, key, workings)
    yield from _check_rows(checks, key, lambdas.LAMBDA_MAX, rail.fat, case)
    strength, dynamic = (
        n(found.equivalent_range / found.utilisation),
        f"{n(checks.phi2)} · {n(checks.lm71_range)}",
    )
    working, source = f"{strength} / {n(found.equivalent_range)}", "strength / equivalent range"
    if own.alpha:
        working = f"{strength} / ({n(rail.passage_factor)} · {n(own.alpha)} · {dynamic})"
        source = "strength / (α_N · α · Φ_2 · range), with your α"
    yield ["Stage 1: safety ν", working, n(checks.safety, f"{key}.safety"), source]
    if second := checks.historical:
        source = f"Bassetti and Nussbaumer (2000), up to {second.line_class} trains a day"
        yield ["Stage 2: α so far", "", n(second.alpha, f"{key}.historical.alpha"), source]
        allowed = n(second.allowed_alpha, f"{key}.historical.allowed_alpha")
        yield ["Stage 2: α allowed", f"{strength} / ({dynamic})", allowed, "strength / (Φ_2 · range)"]
    if onr := checks.onr:
        code, past = "ONR 24008, format 2", n(onr.damage_to_1996, f"{key}.onr.damage_to_1996")
        old = f"{n(own.lambda1_old)} · {n(own.lambda3_old)} · {n(found.lambda4)}"
        yield ["Damage up to 1996", f"({old} · {dynamic} / {strength})^5", past, code]
        left = n(onr.remaining_years, f"{key}.onr.remaining_years")
        yield ["Years left, ONR 24008", f"at a damage of {n(onr.damage_per_year)} a year", left, code]
