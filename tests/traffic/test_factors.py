from dataclasses import astuple

import pytest

from femfatigue.bridge.lambdas import lambda_check, onr_life
from femfatigue.bridge.stages import historical_check, passage_factor
from femfatigue.errors import InputError
from femfatigue.traffic.dynamics import centrifugal_ratio, dynamics, phi2
from femfatigue.traffic.member_tables import Centrifugal


@pytest.mark.parametrize(
    ("length", "speed", "frequency", "printed"),
    [
        (60, 60, 4.43, (0.0313, 0.0324, 0.0001, 1.0324)),
        (60, 120, 4.43, (0.0627, 0.0669, 0.0001, 1.0669)),
        (18, 60, 10.91, (0.0424, 0.0443, 0.2616, 1.1751)),
        (18, 120, 10.91, (0.0849, 0.0928, 0.3453, 1.2654)),
    ],
)
def test_kuglers_dynamic_factors(length, speed, frequency, printed):
    hertz, *parts = astuple(dynamics("annex-c", length, speed))
    assert (round(hertz, 2), tuple(round(part, 4) for part in parts)) == (frequency, printed)


def test_the_factors_of_bassetti_and_nussbaumer():
    assert (round(passage_factor(2e6, 20), 4), round(dynamics("uic", 10, 80).factor, 4)) == (0.8386, 1.2642)
    assert dynamics("annex-d", 10, 80).factor == pytest.approx(1.1321, abs=1e-4)
    assert (phi2(2), round(phi2(20), 5), phi2(100)) == (1.67, 1.15707, 1)


def test_kuglers_centrifugal_force():
    ratio, curve = centrifugal_ratio(60, 750), Centrifugal(radius_m=750, height_m=3, girder_spacing_m=10.2)
    assert (round(225 * ratio, 2), round(curve.share(60) / ratio, 3)) == (8.50, 0.294)
    assert curve.replace(girder="inner").share(60) == -curve.share(60)


@pytest.mark.parametrize(
    ("key", "factor", "table"),
    [
        ("million_tonnes_per_year", "lambda2", {5: 0.72, 10: 0.83, 20: 0.96, 30: 1.04, 50: 1.15}),
        ("years", "lambda3", {50: 0.87, 70: 0.93, 100: 1.00, 120: 1.04}),
        ("track_ratio", "lambda4", {1: 1, 0.9: 0.91, 0.8: 0.84, 0.7: 0.77, 0.6: 0.72, 0.5: 0.71}),
    ],
)
def test_the_lambda_tables(key, factor, table):
    assert {at: round(getattr(lambda_check(1, 1, 1, **{key: at}), factor), 2) for at in table} == table


def test_lambda_is_capped():
    assert lambda_check(50, 80, 1.6).utilisation == 1.4 * 50 / 80


def test_onr_format_2():
    life = onr_life(phi2(20) * 90, 80 / 1.15, 0.55, 0.68, 2020)
    assert tuple(map(round, astuple(life), (5, 6, 1))) == (0.37832, 0.010929, 32.9)


STAGE_2 = {"length_m": 20, "built": 1913, "year": 2000, "trains_per_day": 120}


def test_stage_2_of_the_bridge_of_1913():
    found = historical_check(86, 71 / 1.1, **STAGE_2)
    assert (found.alpha, found.equivalent_range) == pytest.approx((0.66, 56.76))
    assert (round(found.allowed_alpha, 4), found.last_passing_year) == (0.7505, 2035)


@pytest.mark.parametrize("change", [{"length_m": 60}, {"built": 1950}, {"year": 2041}])
def test_stage_2_is_never_extrapolated(change):
    with pytest.raises(InputError, match="outside the historical tables"):
        historical_check(86, 71, **STAGE_2 | change)
