"""The checks of a member that need only its stress under LM71: λ, ONR 24008, and stages 1 and 2."""

from __future__ import annotations

from functools import partial

import numpy as np

from femfatigue.bridge.lambdas import LambdaCheck, OnrLife, lambda1, lambda_check, onr_life
from femfatigue.bridge.member_result import CodeChecks, RailFactors
from femfatigue.bridge.stages import LAST_YEAR, historical_check, passage_factor
from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.loading.plausible import DAYS_PER_YEAR
from femfatigue.traffic.dynamics import phi2
from femfatigue.traffic.member_traffic import MemberTraffic

__all__ = ["code_checks"]


def code_checks(traffic: MemberTraffic, fat: float, *, decides: bool) -> CodeChecks | None:
    """The checks under the present traffic's volume; None for a road, or without a range under LM71.

    ``decides`` says that the verdict rests on them, so that their warnings can stop a pass.
    """
    case, member, bridge = traffic.case, traffic.member, traffic.case.bridge
    index, lengths = case.period_at(bridge.year), member.lengths()
    services = traffic.services[index]
    volume = max(traffic.volumes(index)) * traffic.growth(bridge.year)
    if lengths is None or not volume or all(service.train.road for service in services):
        return None
    tracks = traffic.lm71(max(service.speed_kmh or 0 for service in services))
    if not (static := member.lm71_range or sum(track.value for track in tracks)):
        return None
    parts = [track.value for track in tracks] or [abs(share) for share in member.track_shares or [1.0]]
    dynamic, strength = phi2(lengths[1]) * static, fat / (case.fatigue.gamma_ff * case.fatigue.gamma_mf)
    if member.lambda1 is None and (
        case.traffic[index].mix != "standard" or case.traffic[index].load_factor != 1
    ):
        text = "λ1 is that of the standard mix, not of this traffic; set the member's lambda1."
        traffic.warnings.append(CodedWarning("lambda1-other-traffic", text, doubt=USUAL_DOUBT * decides))
    present = _million_tonnes(traffic, bridge.year)
    edges = np.linspace(bridge.built, bridge.required_year, 201)
    mean = float(np.mean([_million_tonnes(traffic, year) for year in (edges[:-1] + edges[1:]) / 2]))
    if mean > 1.1 * present:
        text = (
            f"λ2 is that of the present {present:.3g} million tonnes a year, but the required life has "
            f"{mean:.3g} on average, so the λ method is on the unsafe side."
        )
        doubt = ((mean / present) ** 0.2 - 1) * decides
        traffic.warnings.append(CodedWarning("lambda2-too-low", text, doubt=doubt))
    rail = RailFactors(
        tracks=() if member.lm71_range else tracks,
        million_tonnes_per_year=present,
        years=bridge.required_year - bridge.built,
        track_ratio=max(parts) / (sum(parts) or 1),
        meeting_share=traffic.meeting_share(services),
        fat=fat,
        passage_factor=passage_factor(member.alpha_passages, lengths[0]) if member.alpha_passages else 1.0,
    )
    by_lambda = lambda_check(
        dynamic,
        strength,
        member.lambda1 or lambda1(lengths[0]),
        million_tonnes_per_year=present,
        years=rail.years,
        track_ratio=rail.track_ratio,
        meeting_share=rail.meeting_share,
    )
    safety = 1 / by_lambda.utilisation
    if member.alpha:
        safety = strength / (rail.passage_factor * member.alpha * dynamic)

    historical, note = None, ""
    reserve = safety
    try:
        trains = round(volume * sum(service.per_day for service in services), 6)
        stage_2 = partial(
            historical_check,
            dynamic,
            strength,
            length_m=lengths[0],
            built=bridge.built,
            trains_per_day=trains,
        )
        historical = stage_2(year=bridge.year)
        if bridge.required_year <= LAST_YEAR:
            reserve = max(safety, historical.allowed_alpha / stage_2(year=bridge.required_year).alpha)
    except InputError as outside:
        note = str(outside)
    passes = historical and (historical.end_year or historical.last_passing_year or 0) >= bridge.required_year
    # SIA's α stands for 100 years, unless the number of passages corrects it.
    covered = not member.alpha or member.alpha_passages or bridge.required_year - bridge.built <= 100
    stage = 1 if safety >= 1 and covered else 2 if passes else None
    return CodeChecks(
        static,
        phi2(lengths[1]),
        by_lambda,
        safety,
        historical,
        note,
        stage,
        _onr(traffic, dynamic, strength, by_lambda),
        reserve,
        rail=rail,
    )


def _million_tonnes(traffic: MemberTraffic, year: float) -> float:
    """The weight that the busier track carries in a year."""
    index = traffic.case.period_at(year)
    daily = sum(service.tonnes_per_day for service in traffic.services[index])
    return max(traffic.volumes(index)) * traffic.growth(year) * daily * DAYS_PER_YEAR / 1e6


def _onr(
    traffic: MemberTraffic, dynamic_range: float, strength: float, factors: LambdaCheck
) -> OnrLife | None:
    member, bridge = traffic.member, traffic.case.bridge
    if not (member.lambda1_old and member.lambda3_old):
        return None
    if not bridge.built < 1996 <= bridge.year:
        raise InputError(
            f"member {member.name!r}: lambda1_old is for a bridge built before 1996 and assessed since"
        )
    old, new = member.lambda1_old * member.lambda3_old, factors.lambda1 * factors.lambda2
    return onr_life(dynamic_range, strength, old * factors.lambda4, new * factors.lambda4, bridge.year)
