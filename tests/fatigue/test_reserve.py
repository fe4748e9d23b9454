"""The one Miner sum and the one reserve factor, against closed forms and against their definition."""

import math

import numpy as np
import pytest
from pytest import approx

from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.damage import assess_damage
from femfatigue.fatigue.damage_options import DamageOptions
from femfatigue.fatigue.miner import CALENDAR_RULES, RULES, curve_for, damage_by_level, damage_sum
from femfatigue.fatigue.reserve import reserve_factor
from femfatigue.loading.calendar import Calendar, Period
from femfatigue.loading.cycles import Cycles
from femfatigue.loading.in_phase import Constant
from femfatigue.loading.spectrum import Spectrum

EUROCODE, IIW = Curve.of("eurocode", 80), Curve.of("iiw", 80)
CAFL = 80 * 0.4 ** (1 / 3)


@pytest.mark.parametrize(
    ("count", "options", "strength"),
    [
        (1e5, {}, 80 * 20 ** (1 / 3)),
        (1e6, {"damage_limit": 0.5, "gamma_mf": 1.25}, 64),
        (5e7, {}, CAFL * 0.1**0.2),
        (1e10, {}, CAFL * 0.05**0.2),  # the cut-off
        (5e7, {"rule": "original"}, CAFL),
        (5e7, {"endless_below_knee": True, "gamma_ff": 1.1}, CAFL / 1.1),
        (5e7, {"rule": "elementary"}, CAFL * 0.1 ** (1 / 3)),
    ],
)
@pytest.mark.parametrize("stress", [0.5, 45, 400])
def test_one_level_may_rise_to_the_curve(count, options, strength, stress):
    result = assess_damage(Spectrum([stress], [count]), EUROCODE, DamageOptions(**options))
    assert result.reserve_factor == approx(strength / stress, rel=1e-9)


@pytest.mark.parametrize("curve", [EUROCODE, IIW])
def test_constant_amplitude_takes_its_own_curve_and_no_damage_limit(curve):
    stresses = np.array([[10, 50, 300.0]])
    for count in (1e4, 2e6, 1e9):
        found = DamageOptions(damage_limit=0.5).reserve_factor(Constant(1, count).cycles(stresses), curve)
        assert found == approx(curve.strength(count) / stresses[0], rel=1e-9)


@pytest.mark.parametrize("rule", CALENDAR_RULES)
def test_the_check_turns_at_the_reserve_factor(rule):
    random = np.random.default_rng(1)
    for _ in range(6):
        spectrum = Spectrum(random.uniform(5, 150, 6), 10 ** random.uniform(2, 8, 6), random.normal(0, 40, 6))
        mean = {"mean_stress": "eurocode", "permanent_stress": -20} if random.random() < 0.5 else {}
        options = DamageOptions(rule=rule, damage_limit=random.uniform(0.2, 1), gamma_ff=1.1, **mean)
        factor = assess_damage(spectrum, EUROCODE, options).reserve_factor
        below, above = (
            assess_damage(spectrum.scaled(factor * f), EUROCODE, options) for f in (0.99999, 1.00001)
        )
        assert below.damage < options.damage_limit < above.damage


@pytest.mark.parametrize("rule", CALENDAR_RULES)
def test_traffic_times_its_reserve_factor_ends_in_the_required_year(rule):
    periods = (
        Period(1960, Spectrum([70, 30], [1e4, 3e5])),
        Period(1990, Spectrum([90, 40], [2e4, 1e5]), 2, 30),
    )
    options = DamageOptions(rule=rule, damage_limit=0.8, gamma_mf=1.15)
    factor = options.reserve_factor(Calendar(periods, 2025, 2060).split(2000).nominal(), EUROCODE)
    assert options.timeline(periods, EUROCODE.scaled(1 / factor), rule, 2025).end_year == approx(
        2060, abs=0.01
    )


@pytest.mark.parametrize("rule", CALENDAR_RULES)
def test_many_points_are_summed_as_each_alone(rule):
    random = np.random.default_rng(2)
    ranges, counts = random.uniform(0, 1, (5, 8)) * np.linspace(0, 200, 8), 10 ** random.uniform(3, 7, (5, 8))
    counts[0, ::2] = 0
    alone = [Spectrum(*columns) for columns in zip(ranges.T, counts.T, strict=True)]
    assert damage_sum(Cycles(ranges, counts), IIW, rule) == approx(
        [damage_sum(one, IIW, rule) for one in alone]
    )
    found = reserve_factor(lambda trial: damage_sum(trial, IIW, rule), Cycles(ranges, counts))
    assert found == approx([DamageOptions(rule=rule).reserve_factor(Cycles.of(one), IIW) for one in alone])
    assert found[0] == math.inf


@pytest.mark.parametrize("rule", RULES[:4])
@pytest.mark.parametrize("shape", [{}, {"slope": 3.5}, {"slope": 5, "spectrum_slope": 4}])
def test_a_level_does_the_damage_that_the_curve_says(rule, shape):
    curve = EUROCODE.replace(**shape)
    ranges = np.array([0, 10, curve.cutoff_stress, 50, curve.knee_stress, 80, 500])
    expected = 7 / curve_for(curve, rule).cycles(ranges, spectrum=True)
    assert damage_by_level(Spectrum(ranges, [7] * 7), curve, rule) == approx(expected, rel=1e-12, abs=0)


def test_an_interaction_with_a_limit_for_each_point():
    normal, shear = (Cycles(np.array([[stress, stress]]), np.array([[2e6]])) for stress in (85.0, 72.0))
    curves, limits = (Curve.of("eurocode", 90), Curve.of("eurocode", 80, shear=True)), np.array([1, 0.8])
    f = reserve_factor(lambda limit, *both: sum(map(damage_sum, both, curves)) / limit, limits, normal, shear)
    assert (f * 85 / 90) ** 3 + (f * 72 / 80) ** 5 == approx(limits, rel=1e-9)


def test_a_check_that_fails_at_any_load_has_no_reserve():
    assert reserve_factor(lambda _: math.inf, Cycles(np.ones(1), np.ones(1))) == 0


@pytest.mark.parametrize("rule", ["eurocode", "modified", "original", "consistent", "sinking"])
def test_one_search_serves_every_multiple_of_a_spectrum(rule):
    random, options = np.random.default_rng(1), DamageOptions(rule=rule, gamma_mf=1.15, damage_limit=0.5)
    cycles = Cycles(np.sort(random.uniform(10, 100, 8))[::-1], np.geomspace(1e4, 1e8, 8))
    for factor, fat in random.uniform([0.3, 36], [3, 225], (3, 2)):
        own, curve = cycles.scaled(factor), Curve.of("eurocode", fat)
        found = options.reserve_factor(own, curve)
        assert options.usage(own.scaled(found * (1 - 1e-7)), curve) <= 1
        assert options.usage(own.scaled(found * (1 + 1e-7)), curve) > 1
