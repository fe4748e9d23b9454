"""From a spectrum and an S-N curve to damage, equivalent range and life."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fatigue.curves import REFERENCE_CYCLES, Curve
from femfatigue.fatigue.damage_options import DamageOptions
from femfatigue.fatigue.miner import (
    CALENDAR_RULES,
    CalendarRule,
    damage_by_level,
    damage_sum,
    equivalent_range,
    usual_rule,
)
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.sinking import sinking_damage, sinking_passes
from femfatigue.fatigue.summary import settings
from femfatigue.fatigue.verdict import Judged, answer
from femfatigue.loading.cycles import check_spectrum
from femfatigue.loading.in_phase import Blocks
from femfatigue.loading.plausible import (
    BLOCK_DAYS,
    COUNT,
    DAYS_PER_YEAR,
    FAT,
    STRESS_RANGE,
    YEARS,
)
from femfatigue.loading.spectrum import Spectrum, round_width
from femfatigue.output.blocks import Block, Cell, Table, Text, number
from femfatigue.output.to_json import fields_of, plain
from femfatigue.spec import Number, Positive, Spec

__all__ = ["Band", "Damage", "RuleResult", "assess_damage"]


class _Limits(Spec):
    block_days: Annotated[Number, BLOCK_DAYS] | None
    age_years: Annotated[Number, YEARS]
    design_life_years: Annotated[Positive, YEARS] | None
    reference_cycles: Annotated[Positive, COUNT]


@dataclass(frozen=True)
class RuleResult:
    """What one rule makes of a spectrum. An infinite life is None, as are years without ``block_days``."""

    damage: float
    """Of one pass through the spectrum."""
    equivalent_range: float
    blocks: float | None
    """Passes through the spectrum until the damage limit."""
    cycles: float | None
    years: float | None
    remaining_years: float | None


@dataclass(frozen=True)
class Band:
    """The design ranges above ``low`` and up to ``high``, and their share of the damage."""

    low: float
    high: float
    cycles: float
    share: float


@dataclass(frozen=True)
class Damage(RuleResult, Judged):
    """The result by the chosen rule, with every rule beside it. Curve and spectrum hold their factors."""

    rule: CalendarRule
    reference_cycles: float
    rules: dict[CalendarRule, RuleResult]
    bands: tuple[Band, ...]
    curve: Curve
    spectrum: Spectrum
    options: DamageOptions
    warnings: tuple[str, ...]
    reserve_factor: float | None = None
    """For the spectrum once. With ``block_days``, for the longer of the design life and the age, if given."""
    check: PlaceCheck | None = None
    """Where a code gave the curve: the category and its factors, with their sources."""
    required_years: float | None = None
    """The time that the verdict is for."""

    def to_dict(self) -> dict[str, Any]:
        """Everything but the spectrum itself, for JSON."""
        totals = {"max_range": self.spectrum.max_range, "total_cycles": self.spectrum.total_cycles}
        return {
            "format": 1,
            **fields_of(self, without=("spectrum",)),
            **plain(totals),
            "tables_read": plain(self.spectrum.tables_read),
            **plain(self._judgement),
        }

    def summary(self, *, all_rules: bool = False) -> Sequence[Block]:
        """What the terminal prints; with ``all_rules``, the rules that do not decide too."""
        return _summary(self, self.rules if all_rules else {self.rule: self})


def _summary(result: Damage, rules: Mapping[CalendarRule, RuleResult]) -> list[Block]:
    """The damage by those rules, the ranges that do it, and the verdict."""
    curve, star = result.curve, " *" * (len(rules) > 1)
    timed = any(rule.years is not None for rule in rules.values())
    rows: list[list[Cell]] = []
    for name, rule in rules.items():
        lives = [
            number(life, none="infinite")
            for life in (rule.blocks, *[rule.years, rule.remaining_years] * timed)
        ]
        rows.append([name + star * (name == result.rule), rule.damage, rule.equivalent_range, *lives])
    header = ["Rule", "Damage", "Equivalent, MPa", "Life, blocks", *["Years", "Remaining"] * timed]
    blocks: list[Block] = [Table(header, rows, strong={list(rules).index(result.rule)})]
    if result.damage:
        rows = [
            [f"{b.low:g} to {b.high:g}", number(b.cycles, 8), f"{100 * b.share:.1f} %"] for b in result.bands
        ]
        blocks.append(Table(["Design range, MPa", "Cycles", "Share of damage"], rows))
    design = (
        f"Design curve of {curve.fat:.1f} MPa at 2e6 cycles, with its knee (CAFL) at {curve.knee_stress:.1f} "
        f"MPa and {number(curve.knee_cycles)} cycles"
    )
    blocks.append(Text(settings(design, result.options, result.rule)))
    if check := result.check:
        factors = "".join(
            f"; {one.name} factor {one.value:.4g} ({one.source})" for one in check.strength_factors
        )
        listed = f" ({check.reason}; {check.source}; {check.provenance})" if check.provenance else ""
        text = f"Category {check.detail_class:.4g}{listed}{factors}. Curve: {check.curve_source}."
        blocks.append(Text(text, note=True))
    if years := result.required_years:
        required = f"The verdict is for {number(years)} years from new, and no longer."
    elif result.verdict:
        required = "Required: the spectrum once, as the whole life."
    else:
        required = "No design life or age is given, so nothing is verified."
    text = (
        f"Damage {result.damage:.4g} by the {result.rule} rule{star and ' (*)'}; equivalent range "
        f"{result.equivalent_range:.2f} MPa at {result.reference_cycles:.12g} cycles. {required}"
    )
    return [answer(result, text, blocks)]


def _sinking_life(spectrum: Spectrum, curve: Curve, limit: float) -> tuple[float, np.ndarray]:
    """The damage per pass averaged over the life, and the damages at even steps of that life."""
    passes, damages = sinking_passes(spectrum, curve, 0.0, limit)
    stages = np.interp((np.arange(200) + 0.5) / 200 * passes[-1], passes, damages)
    return (limit / float(passes[-1]) if passes[-1] else 0.0), stages


def _bands(spectrum: Spectrum, curve: Curve, rule: CalendarRule, limit: float) -> tuple[Band, ...]:
    if not spectrum.ranges.size:
        return ()
    bands = spectrum.bands(round_width(spectrum.max_range / 12))
    if rule == "sinking":
        stages = _sinking_life(spectrum, curve, limit)[1]
        alone = (Spectrum(spectrum.ranges, spectrum.cycles * inside) for *_, inside in bands)
        parts = [sinking_damage(part, curve, stages).sum() for part in alone]
    else:
        levels = damage_by_level(spectrum, curve, rule)
        parts = [levels[inside].sum() for *_, inside in bands]
    return tuple(
        Band(low, high, float(spectrum.cycles[inside].sum()), float(part / (sum(parts) or 1)))
        for (low, high, inside), part in zip(bands, parts, strict=True)
    )


def assess_damage(
    spectrum: Spectrum,
    curve: Curve,
    options: DamageOptions | None = None,
    *,
    block_days: float | None = None,
    age_years: float = 0.0,
    reference_cycles: float = REFERENCE_CYCLES,
    design_life_years: float | None = None,
) -> Damage:
    """Sum a spectrum's damage by every rule. If it occurred in ``block_days``, lives come in years too.

    The verdict is then for ``design_life_years`` or the age, and there is none without them.
    The equivalent range refers to ``reference_cycles``, and includes γ_Ff.

    >>> result = assess_damage(Spectrum([100, 40], [1e3, 3e5]), Curve.of("eurocode", 80), block_days=365)
    >>> result.rule, round(result.damage, 5), round(result.years)
    ('eurocode', 0.00961, 104)
    """
    times = {"age_years": age_years, "design_life_years": design_life_years}
    _Limits.parse(times | {"block_days": block_days, "reference_cycles": reference_cycles})
    for key, years in times.items():
        if years and block_days is None:
            raise InputError(f"{key} needs block_days, the days that the spectrum covers; give both")
    check_spectrum(spectrum, "the spectrum", STRESS_RANGE)
    FAT.check(curve.fat, "fat")
    options = options or DamageOptions()
    result = block_damage(spectrum, curve, options, block_days, age_years, reference_cycles)
    load = Blocks(spectrum, block_days, design_life_years=design_life_years, age_years=age_years)
    return replace(
        result,
        warnings=(*load.warnings, *result.warnings),
        reserve_factor=options.reserve_factor(load.nominal(), curve) if load.required else None,
        required_years=max(design_life_years or 0.0, age_years) or None,
    )


def block_damage(
    spectrum: Spectrum,
    curve: Curve,
    options: DamageOptions,
    block_days: float | None = None,
    age_years: float = 0.0,
    reference_cycles: float = REFERENCE_CYCLES,
    *,
    brief: bool = False,
) -> Damage:
    """:func:`assess_damage` for a spectrum that the program has made, and that may be empty.

    A ``brief`` result has no bands, and no rule but the chosen one.
    """
    spectrum, curve = options.design_spectrum(spectrum), options.design_curve(curve)
    infinite = options.endless_below_knee and spectrum.max_range < curve.knee_stress

    def by(rule: CalendarRule) -> RuleResult:
        if infinite:
            damage = 0.0
        elif rule == "sinking":
            damage = _sinking_life(spectrum, curve, options.damage_limit)[0]
        else:
            damage = damage_sum(spectrum, curve, rule)
        blocks = options.damage_limit / damage if damage > 1e-100 else None
        years = blocks and block_days and blocks * block_days / DAYS_PER_YEAR
        return RuleResult(
            damage=damage,
            equivalent_range=equivalent_range(damage, curve, reference_cycles),
            blocks=blocks,
            cycles=blocks and blocks * spectrum.total_cycles,
            years=years,
            remaining_years=years and years - age_years,
        )

    rule = options.rule or usual_rule(curve)
    rules = {name: by(name) for name in ((rule,) if brief else CALENDAR_RULES)}
    return Damage(
        **vars(rules[rule]),
        rule=rule,
        reference_cycles=reference_cycles,
        rules=rules,
        bands=()
        if brief
        else _bands(spectrum, curve, "original" if infinite else rule, options.damage_limit),
        curve=curve,
        spectrum=spectrum,
        options=options,
        warnings=(*spectrum.warnings, *options.warnings(spectrum, curve, rule)),
    )
