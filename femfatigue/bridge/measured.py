"""A measured spectrum beside the computed one, at the same speed and tonnage (after Kugler)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from femfatigue.bridge.member_result import RecordComparison
from femfatigue.errors import CodedWarning
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.damage import block_damage
from femfatigue.fatigue.damage_options import DamageOptions
from femfatigue.loading.in_phase import Blocks
from femfatigue.traffic.calibration import (
    alike,
    computed_for,
    count_factors,
    recorded,
    speed_factor,
    stress_ratio,
)
from femfatigue.traffic.case import Bridge
from femfatigue.traffic.member_tables import Measured
from femfatigue.traffic.member_traffic import MemberTraffic

__all__ = ["compare"]


def compare(
    traffic: MemberTraffic, record: Measured, curve: Curve, options: DamageOptions, *, computed: bool
) -> RecordComparison:
    """Assess the record, and if ``computed`` the present traffic, as if each had run since it was built."""
    bridge, days = traffic.case.bridge, record.block_days or 1.0
    spectrum = recorded(traffic, record)
    speed, age = speed_factor(traffic, record), bridge.year - bridge.built
    real = block_damage(spectrum.scaled(speed), curve, options, block_days=days, age_years=age)
    traffic.warnings += [CodedWarning.of(warning).at("Measured") for warning in real.warnings]
    life = Blocks(spectrum, days, design_life_years=bridge.required_year - bridge.built)
    reserve = options.reserve_factor(life.cycles(speed), curve)
    traffic.warnings += life.warnings
    if days % 7:
        text = f"The record covers {days:g} days; only whole weeks hold a week's mix of traffic."
        traffic.warnings.append(CodedWarning("record-part-week", text))
    if not computed:
        return RecordComparison(speed, (), real, None, None, reserve)
    counts, block = count_factors(traffic, record), computed_for(traffic, record)
    model = block_damage(block, curve, options, block_days=days, age_years=age)
    ratio = real.equivalent_range / model.equivalent_range if model.damage else None
    return RecordComparison(
        speed,
        counts,
        real,
        model,
        ratio,
        reserve,
        stress_ratio(*alike(traffic, record, spectrum)),
        record.calibrate,
    )


def harm_ratio(
    traffic: MemberTraffic, record: Measured, curves: Iterable[Curve], options: DamageOptions
) -> float:
    """The factor on the computed ranges that makes them as harmful as the record, on the worst of ``curves``.

    Unlike Σ n S⁵, this feels a few large ranges on a flat slope, or above a fatigue limit.
    """
    bridge = traffic.case.bridge
    measured, computed = (
        Blocks(one, record.block_days, design_life_years=bridge.required_year - bridge.built).nominal()
        for one in alike(traffic, record, record.read()[0])
    )
    return float(
        max(options.reserve_factor(computed, one) / options.reserve_factor(measured, one) for one in curves)
    )


def measured_fails(comparison: RecordComparison | None, reserve: float, bridge: Bridge) -> Iterator[str]:
    """The warning for a member that passes with this reserve factor, but not by its record."""
    if comparison and comparison.reserve_factor < 1:
        end = bridge.built + (comparison.measured.years or math.inf)
        date = f"in {end:.0f}, " if end < bridge.required_year else ""
        text = (
            f"It passes by the computed stress, but by the measured spectrum its life ends {date}before "
            f"{bridge.required_year:g}."
        )
        yield CodedWarning("measured-fails", text, doubt=reserve / comparison.reserve_factor - 1)
