"""The λ method of road bridges: EN 1993-2:2006, 9.5.2, with fatigue load model 3 of EN 1991-2."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from femfatigue.bridge.lambdas import LambdaCheck
from femfatigue.bridge.member_result import CodeChecks, RoadFactors
from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.timeline import Earlier, Timeline, accumulate, curve_in
from femfatigue.loading.calendar import Calendar, Period, passes_by
from femfatigue.loading.plausible import DAYS_PER_YEAR
from femfatigue.loading.spectrum import Spectrum
from femfatigue.traffic.catalogue import standard_trains
from femfatigue.traffic.member_traffic import MemberTraffic
from femfatigue.traffic.passages import History, passage

__all__ = ["road_check"]

Region = Literal["span", "support"]

PROVENANCE = (
    "λ1, λ_max, λ2 and λ3 are second-hand, from the library eurocodedesign. λ4, the critical length and the "
    "second vehicle are from memory; check them against the standard and its national annex."
)
# Critical lengths in m, and the values there.
LAMBDA1 = {"span": ((10, 80), (2.55, 1.85)), "support": ((10, 30, 80), (2.0, 1.7, 2.2))}
LAMBDA_MAX = {"span": ((10, 25), (2.5, 2.0)), "support": ((30, 80), (1.8, 2.7))}
_SHORTEST_M, _LONGEST_M = 10, 80
_WEIGHT_KN, _LORRIES, _YEARS, _SLOPE = 480.0, 0.5e6, 100, 5
_SECOND_SHARE, _SECOND_CLEAR_M = 36 / 120, 40.0
_MATTERS = 1.05


def road_check(
    traffic: MemberTraffic, calendar: Calendar, curve: Curve, earlier: Earlier
) -> tuple[CodeChecks, Timeline, list[str]]:
    """The check, the life that it stands for, and its warnings; the curves are nominal and without γ_Mf."""
    case, member = traffic.case, traffic.member
    lorry = standard_trains()["flm3"]
    runs = [passage(line, lorry).scaled(share) for line, share in traffic.tracks]
    alone, followed = np.array([np.ptp(run.values) for run in runs]), np.array([*map(_with_second, runs)])
    ranges = followed if case.bridge.second_vehicle else alone
    periods = calendar.split(*dict(earlier)).periods
    indices = [case.period_at(period.since) for period in periods]
    tables = [case.traffic[index] for index in indices]
    # The lorries of a year at each period's start, by period and lane.
    lorries = DAYS_PER_YEAR * np.array(
        [
            np.multiply(
                traffic.volumes(i), sum(s.per_day for s in traffic.services[i]) * traffic.growth(p.since)
            )
            for i, p in zip(indices, periods, strict=True)
        ]
    )
    passes = passes_by(periods, np.array([calendar.required_year]))[:, 0]
    lane = int(np.argmax(ranges * (passes @ lorries > 0)))
    if not (passes @ lorries)[lane] * ranges[lane]:
        raise InputError(f"member {member.name!r}: no lorry stresses it in its life; check lorries_per_year")

    # The check is made for the worst state of the member; the other years count by the fifth power.
    loads = np.array(
        [t.load_factor * traffic.stress_factor(p.since) for t, p in zip(tables, periods, strict=True)]
    )
    fats = np.array([curve_in(period.since, curve, earlier).fat for period in periods])
    worst = int(np.argmax(loads / fats * (passes * lorries.sum(axis=1) > 0)))
    weights = np.array([table.lorry_weight_kn or _WEIGHT_KN for table in tables]) / _WEIGHT_KN
    harm = lorries * ((weights * loads / fats * fats[worst] / loads[worst]) ** _SLOPE)[:, None]
    harm *= (ranges / ranges[lane]) ** _SLOPE
    total, years = passes @ harm, calendar.required_year - case.bridge.built
    volume = (total[lane] / years / _LORRIES) ** (1 / _SLOPE)
    life, lanes = (years / _YEARS) ** (1 / _SLOPE), (total.sum() / total[lane]) ** (1 / _SLOPE)
    stress = float(ranges[lane] * loads[worst])
    strength = float(fats[worst]) / (case.fatigue.gamma_ff * case.fatigue.gamma_mf)
    length = (member.lengths() or (0.0,))[0]
    limit = case.fatigue.damage_limit ** (1 / _SLOPE)

    def check_in(region: Region) -> tuple[LambdaCheck, float, Region]:
        span = member.lambda1 or float(np.interp(length, *LAMBDA1[region]))
        # λ_max stands for the fatigue limit, which the curve for shear does not have.
        most = math.inf if member.effect == "shear" else float(np.interp(length, *LAMBDA_MAX[region]))
        value = float(min(span * volume * life * lanes, most))
        factors = (span, float(volume), life, float(lanes))
        return LambdaCheck(*factors, value, value * stress, value * stress / strength), most, region

    check, most, region = max(map(check_in, member.regions()), key=lambda found: found[0].value)
    # On a curve of slope 5 through the design strength, these cycles do the damage (λ Δσ / strength)⁵.
    counts = harm.sum(axis=1) * 2e6 / (_LORRIES * _YEARS)
    one_cycle = Spectrum(np.array([check.lambda1 * stress]), np.ones(1))
    equivalent = [
        Period(p.since, one_cycle.repeated(count), p.growth_percent, p.growth_years)
        for p, count in zip(periods, counts, strict=True)
    ]
    line = Curve(fat=strength, slope=_SLOPE, knee_cycles=1e7)
    timeline = accumulate(equivalent, line, "elementary", calendar.year, damage_limit=limit**_SLOPE)
    cap = (most * stress / strength) ** _SLOPE
    timeline = replace(
        timeline, damage=min(timeline.damage, cap), damages=tuple(np.minimum(timeline.damages, cap).tolist())
    )
    if cap <= limit**_SLOPE:
        timeline = replace(
            timeline,
            end_year=None,
            remaining_years=None,
            inspection_year=None,
            inspection_interval_years=None,
        )
    road = RoadFactors(
        region=region,
        lane=lane + 1,
        lane_ranges=tuple((ranges * loads[worst]).tolist()),
        lambda_max=most if math.isfinite(most) else None,
        second_vehicle=bool(case.bridge.second_vehicle),
        design_strength=strength,
        provenance=PROVENANCE,
        extremes=(
            float(runs[lane].values.min() * loads[worst]),
            float(runs[lane].values.max() * loads[worst]),
        ),
        lorry_weight_kn=float(weights[worst] * _WEIGHT_KN),
        lorries_per_year=float(total[lane] / years / weights[worst] ** _SLOPE),
        lane_harm=tuple((total / total[lane]).tolist()),
    )
    safety = 1 / check.utilisation
    checks = CodeChecks(
        stress, 1.0, check, safety, None, "", 1 if safety * limit >= 1 else None, None, safety * limit, road
    )
    in_turn = np.ptp(np.concatenate([runs[at].values for at in np.flatnonzero(total)])) / alone[lane]
    return checks, timeline, list(_warnings(traffic, length, curve, followed[lane] / alone[lane], in_turn))


def _with_second(run: History) -> float:
    """The range if the lighter vehicle stands wherever it is adverse, 40 m or more from centre to centre."""

    def highest(values: np.ndarray) -> float:
        x = np.union1d(run.distances_m, np.add.outer([-_SECOND_CLEAR_M, _SECOND_CLEAR_M], run.distances_m))
        at = np.interp(x, run.distances_m, values)
        behind = np.interp(x - _SECOND_CLEAR_M, x, np.maximum.accumulate(at))
        ahead = np.interp(x + _SECOND_CLEAR_M, x, np.maximum.accumulate(at[::-1])[::-1])
        return float((at + _SECOND_SHARE * np.maximum(behind, ahead)).max())

    return highest(run.values) + highest(-run.values)


def _warnings(
    traffic: MemberTraffic, length: float, curve: Curve, second: float, in_turn: float
) -> Iterator[str]:
    if not _SHORTEST_M <= length <= _LONGEST_M and not traffic.member.lambda1:
        text = (
            f"λ1 and λ_max are given for critical lengths of {_SHORTEST_M} to {_LONGEST_M} m; for "
            f"{length:.3g} m the nearest values are taken. Set lambda1, or sum the damage of an flm4 mix."
        )
        yield CodedWarning("lambda-length", text, doubt=USUAL_DOUBT)
    if curve.slope > _SLOPE:
        text = (
            f"The λ factors are made for slopes of 3 and 5, not {curve.slope:g}; an flm4 mix suits any curve."
        )
        yield CodedWarning("lambda-other-slope", text, doubt=USUAL_DOUBT)
    if traffic.case.bridge.second_vehicle is None and second > _MATTERS:
        text = (
            f"FLM3's second vehicle is left out; it would raise the range by {100 * (second - 1):.0f} %. Set "
            "bridge.second_vehicle to true or false, as the national annex has it."
        )
        yield CodedWarning("second-vehicle-left-out", text, "unsafe")
    if in_turn > _MATTERS:
        text = (
            f"The lanes stress it in opposite senses, so lorries that cross in turn give a range "
            f"{100 * (in_turn - 1):.0f} % above that of one lane. λ4 does not hold that; an flm4 mix does."
        )
        yield CodedWarning("lambda-opposing-lanes", text, doubt=float(in_turn - 1))
