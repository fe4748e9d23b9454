"""The options of a damage sum, which every command shares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from femfatigue.errors import CodedWarning
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.factors.mean_stress import MeanStressRule, effective_spectrum
from femfatigue.fatigue.miner import (
    CalendarRule,
    damage_sum,
)
from femfatigue.fatigue.ranges import DamageLimit, PartialFactor
from femfatigue.fatigue.reserve import reserve_factor
from femfatigue.fatigue.timeline import Earlier, Timeline, accumulate, eras, scaled_curves
from femfatigue.loading.calendar import Period
from femfatigue.loading.cycles import Cycles, tiny_range
from femfatigue.loading.plausible import (
    STRESS,
)
from femfatigue.loading.spectrum import Spectrum
from femfatigue.spec import Number, Spec

__all__ = ["DamageOptions"]


class DamageOptions(Spec):
    """How a spectrum's damage is summed. No default gives a bonus."""

    rule: CalendarRule | None = Field(
        None, description="The damage rule; eurocode for a curve with a cut-off, otherwise modified."
    )
    gamma_ff: PartialFactor = Field(1.0, description="Partial factor γ_Ff, which multiplies the stress.")
    gamma_mf: PartialFactor = Field(1.0, description="Partial factor γ_Mf, which divides the strength.")
    damage_limit: DamageLimit = Field(1.0, description="Damage at the end of life; IIW advises 0.5.")
    endless_below_knee: bool = Field(
        False, description="Count no damage if every range is below the constant-amplitude fatigue limit."
    )
    mean_stress: MeanStressRule = Field(
        "none", description="Credit for a low mean stress; only where residual stress is low."
    )
    permanent_stress: Annotated[Number, STRESS] | None = Field(
        None, description="Stress from dead load that the spectrum's means leave out, MPa."
    )

    @model_validator(mode="after")
    def _used(self) -> Self:
        if self.permanent_stress and self.mean_stress == "none":
            raise ValueError(
                "permanent_stress acts only with a mean_stress rule; choose one, or leave it out"
            )
        return self

    def design_spectrum(self, spectrum: Spectrum) -> Spectrum:
        """The ranges after the mean-stress correction and γ_Ff."""
        effective = effective_spectrum(spectrum, self.mean_stress, self.permanent_stress or 0.0)
        return effective.without_means().scaled(self.gamma_ff)

    def design_cycles(self, cycles: Cycles) -> Cycles:
        """The same, level by level at any number of points; constant amplitude takes γ_Ff alone."""
        ranges = cycles.ranges
        if self.mean_stress != "none" and not cycles.constant:
            means = None if cycles.means is None else cycles.means.ravel()
            levels = Spectrum(ranges.ravel(), np.ones(ranges.size), means)
            effective = effective_spectrum(levels, self.mean_stress, self.permanent_stress or 0.0)
            ranges = effective.ranges.reshape(ranges.shape)
        return replace(cycles, ranges=ranges * self.gamma_ff, means=None)

    def usage(self, cycles: Cycles, curve: Curve, earlier: Earlier = ()) -> Any:
        """The share of the damage limit that cycles use; at constant amplitude that limit is 1.

        Neither the cycles nor the curve hold a factor yet. With ``earlier`` curves, a period of the cycles
        begins at each of their dates.
        """
        design, curve = self.design_cycles(cycles), self.design_curve(curve)
        earlier = scaled_curves(earlier, 1 / self.gamma_mf)
        if earlier:
            parts = eras(curve, self.rule, earlier)
            damage = sum(damage_sum(design.between(first, end), own, rule) for first, end, own, rule in parts)
        else:
            damage = damage_sum(design, curve, self.rule)
        if cycles.constant:
            return damage
        if self.endless_below_knee:
            damage = damage * (design.largest >= _fatigue_limit(curve, earlier))
        return damage / self.damage_limit

    def reserve_factor(self, cycles: Cycles, curve: Curve, earlier: Earlier = ()) -> Any:
        """By how much the cycles may be multiplied before their :meth:`usage` passes 1; dead load stays."""
        alike = cycles.ranges.ndim == 1 and self.mean_stress == "none" and not earlier and not cycles.constant
        if alike and (top := float(cycles.ranges.max(initial=0.0))):
            levels = [(cycles.ranges / top).round(12), cycles.counts, cycles.since]
            data = (None if one is None else np.asarray(one, dtype=float).tobytes() for one in levels)
            shape = curve.model_copy(update={"fat": 1.0})
            found = _reserve_of_shape(self.at_stress(1), shape, cycles.overshoot, *data) * curve.fat / top
            if abs(found - 1) > 1e-8:  # or else rounding would decide the verdict
                return found
        return reserve_factor(lambda trial: self.usage(trial, curve, earlier), cycles)

    def design_curve(self, curve: Curve) -> Curve:
        """The curve divided by γ_Mf."""
        return curve.scaled(1 / self.gamma_mf)

    def design_periods(self, periods: Sequence[Period], curve: Curve, earlier: Earlier = ()) -> list[Period]:
        """The periods with their design spectra, which are empty if they do no harm to a design curve."""
        periods = [replace(period, spectrum=self.design_spectrum(period.spectrum)) for period in periods]
        if self.endless_below_knee and all(
            p.spectrum.max_range < _fatigue_limit(curve, earlier) for p in periods
        ):
            return [replace(period, spectrum=Spectrum.of(())) for period in periods]
        return periods

    def timeline(
        self,
        periods: Sequence[Period],
        curve: Curve,
        rule: CalendarRule | None,
        year: float,
        earlier: Earlier = (),
    ) -> Timeline:
        """:func:`accumulate` with these options, for spectra and a curve that hold no factor yet."""
        curve, earlier = self.design_curve(curve), scaled_curves(earlier, 1 / self.gamma_mf)
        periods = self.design_periods(periods, curve, earlier)
        return accumulate(periods, curve, rule, year, damage_limit=self.damage_limit, earlier=earlier)

    def at_stress(self, factor: float) -> DamageOptions:
        """The options of summing alone, for stresses that are ``factor`` times the nominal ones."""
        own, dead = _summing(*_SUMMING(self)), self.permanent_stress
        return own.model_copy(update={"permanent_stress": dead * factor}) if dead else own

    def warnings(self, spectrum: Spectrum, curve: Curve, rule: CalendarRule) -> list[str]:
        """Where a result for this design spectrum and design curve needs care."""
        found: list[str] = []
        top = spectrum.max_range
        jumps = rule in ("original", "consistent", "sinking") or self.endless_below_knee
        if jumps and abs(top / curve.knee_stress - 1) < 0.1:
            text = (
                f"The largest range, {top:.1f} MPa, is within 10 % of the fatigue limit, "
                f"{curve.knee_stress:.1f} MPa, where the damage drops to 0: one overload that the spectrum "
                "misses changes the answer."
            )
            found.append(CodedWarning("near-fatigue-limit", text))
        if top > 0 and curve.cycles(top) < 1e4:
            text = (
                f"The largest range, {top:.0f} MPa, has a life under 10 000 cycles, where S-N curves do not "
                "hold; check for yielding, and check the unit."
            )
            found.append(CodedWarning("range-low-cycle", text, "unsafe"))
        if self.mean_stress != "none":
            text = (
                "The mean-stress credit holds only where residual stress is low or moderate, and the means "
                "must include dead load; do not take it for an as-welded bridge."
            )
            found.append(CodedWarning("mean-stress-credit", text, "note"))
        return found + list(tiny_range(top))


_SUMMING = attrgetter(*DamageOptions.model_fields)


@lru_cache(16)
def _summing(*values: Any) -> DamageOptions:
    return DamageOptions(**dict(zip(DamageOptions.model_fields, values, strict=True)))


@lru_cache(16)
def _reserve_of_shape(options: DamageOptions, curve: Curve, overshoot: float, *levels: bytes | None) -> float:
    """Only the ratio of stress to strength counts, so one search serves all places and all variants."""
    ranges, counts, since = (None if one is None else np.frombuffer(one) for one in levels)
    assert ranges is not None and counts is not None
    cycles = Cycles(ranges, counts, since=since, overshoot=overshoot)
    return float(reserve_factor(lambda trial: options.usage(trial, curve), cycles))


def _fatigue_limit(curve: Curve, earlier: Earlier) -> float:
    return min(own.knee_stress for own in (curve, *dict(earlier).values()))
