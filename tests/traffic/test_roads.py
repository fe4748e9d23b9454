"""Roads: the λ method, lanes and their directions."""

import numpy as np
import pytest
from pytest import approx

import femfatigue as ff
from femfatigue.errors import InputError
from femfatigue.traffic import BridgeCase, yearly_spectrum

SPAN = {"spans_m": 40, "section_modulus": 1e8, "fat": 80}
PIER = SPAN | {"spans_m": [80, 80], "position_m": 80}
MOMENT = 120 * (40 - 0.5 * (1.2 + 6 + 7.2))  # kN·m: the second axle at midspan, by statics


def road(member=SPAN, bridge=None, **traffic):
    traffic = {"mix": "flm3", "lorries_per_year": 5e5} | traffic
    return BridgeCase(bridge={"built": 2030, "year": 2030} | (bridge or {}), member=member, traffic=traffic)


def assessed(*arguments, **keys):
    return ff.assess_bridge(road(*arguments, **keys)).members[0]


def test_the_example_of_a_40_m_span():
    member = assessed(lorry_weight_kn=445)
    found = member.checks.lambda_method
    assert (found.lambda1, found.lambda1 * found.lambda2, found.value) == approx((2.25, 2.086, 2), abs=5e-4)
    assert member.reserve_factor == approx(80 / (2 * MOMENT / 100))
    assert member.passes and not member.warnings and member.timeline.end_year is None


def test_lanes_years_and_the_end_of_life():
    lanes = SPAN | {"track_shares": [0.4, 0.8, 0.6], "fat": 45}
    member = assessed(lanes, {"design_life_years": 120}, lorries_per_year=5e4, track_factors=[1, 1, 0.1])
    found = member.checks.lambda_method
    assert (found.lambda2, found.lambda3) == approx((0.1**0.2, 1.037), abs=2e-4)
    assert found.lambda4 == approx((1 + 0.5**5 + 0.1 * 0.75**5) ** 0.2)
    assert found.equivalent_range == approx(found.value * 0.8 * MOMENT / 100)
    assert member.timeline.remaining_years == approx(120 / member.design_damage)


def test_a_pier_and_its_second_vehicle():
    alone, both = (assessed(PIER, {"second_vehicle": it}, lorries_per_year=2e6) for it in (None, True))
    moment = 480 * 80 / (6 * np.sqrt(3))  # of one load on two spans
    assert alone.checks.lambda_method.equivalent_range == approx(2.7 * moment / 100, rel=0.015)
    assert alone.warning_codes == ("second-vehicle-left-out",) and not both.warnings
    assert alone.reserve_factor / both.reserve_factor == approx(1.3)  # the peaks are 68 m apart
    short = [assessed(SPAN | {"spans_m": 30}, {"second_vehicle": it}) for it in (None, True)]
    assert short[0].reserve_factor == approx(short[1].reserve_factor)


def test_a_strengthening_counts_by_the_fifth_power():
    change = {"year": 2080, "section_modulus": 2e8}
    found = assessed(SPAN | {"change": change}, lorries_per_year=5e4).checks.lambda_method
    assert found.lambda2 == approx((0.1 * (0.5 + 0.5 / 32)) ** 0.2)


def test_any_number_of_lanes():
    def fifth(shares):
        year = yearly_spectrum(road(SPAN | {"track_shares": shares}, mix="flm4-long"))
        return year.cycles @ year.ranges**5

    assert fifth([1, 0.5, 0.25, 0.8]) == approx(fifth([1]) * (1 + 0.5**5 + 0.25**5 + 0.8**5))
    assert fifth([0.3, 1, -0.5]) == approx(fifth([1, -0.5]) + fifth([0.3]))
    with pytest.raises(InputError, match="lane_directions: give one for each of the 2 lanes"):
        assessed(SPAN | {"track_shares": [1, 1]}, {"lane_directions": "forward"})


def test_a_second_moment_of_area_cannot_pass():
    assert assessed(SPAN | {"section_modulus": 1e10}).verdict == "incomplete"


@pytest.mark.parametrize("seed", range(12))
def test_entering_from_the_other_end_changes_nothing(seed):
    random = np.random.default_rng(seed)
    spans = random.integers(12, 50, random.integers(1, 4)).tolist()
    position = float(spans[0] if seed % 4 == 0 else random.uniform(0.02, 0.98) * sum(spans))
    size = {"effect": "shear", "area": 6000} if seed % 2 == 0 else {"section_modulus": 2e7}
    traffic = [{}, {"mix": "flm4-medium"}, {"mix": {"type7": 30}, "lorries_per_year": None}][seed % 3]
    shares = random.uniform(0.3, 1, random.integers(1, 3 if seed % 3 == 2 else 5)).tolist()
    ways = random.integers(0, 2, len(shares) * (seed > 5))

    def reserve(spans, position, ways):
        member = {"spans_m": spans, "position_m": position, "fat": 71, "track_shares": shares} | size
        bridge = {"lane_directions": [("forward", "backward")[way] for way in ways]}
        return assessed(member, bridge, **traffic).reserve_factor

    assert reserve(spans, position, ways) == approx(
        reserve(spans[::-1], sum(spans) - position, 1 - ways), rel=1e-3
    )


def test_lorries_over_a_member_with_its_own_curve():
    own = {
        "spans_m": 40,
        "section_modulus": 5e7,
        "curve": {"fat": 80, "knee_cycles": 5e6, "cutoff_cycles": 1e8},
    }
    usual = assessed(SPAN | {"section_modulus": 5e7}, mix="flm4-long")
    assert assessed(own, mix="flm4-long").design_damage == approx(usual.design_damage)


def test_lambda_does_not_cover_lanes_that_oppose():
    member = assessed(SPAN | {"track_shares": [1, -0.8]})
    assert member.verdict == "incomplete" and member.warnings[0].doubt == approx(0.8)


def test_keys_of_a_railway_are_named_on_a_road():
    result = ff.assess_bridge(
        road(SPAN | {"frequency_hz": 3}, {"meeting_share": 0.2, "track_quality": "good"})
    )
    assert [text.split()[0] for text in result.warnings] == ["member.frequency_hz", "bridge.meeting_share"]
    assert "infinite, since it passes even with λ_max" in result.summary()[-1].text
    credited = ff.assess_bridge(road().replace(fatigue={"mean_stress": "eurocode", "rule": "eurocode"}))
    assert [text.split()[0] for text in credited.warnings if "not used" in text] == ["fatigue.mean_stress"]


def test_the_factors_of_a_design_truck_are_refused_for_other_lorries():
    with pytest.raises(InputError, match="'flm3' is not the code's design truck"):
        ff.assess_bridge(road(), {"fatigue": {"code": "aashto", "fatigue_truck": True}})


def test_a_stud_is_checked_together_with_its_flange():
    flange = SPAN | {"name": "flange", "fat": None, "category": "plate-under-studs"}
    stud = {"name": "stud", "spans_m": 40, "effect": "shear", "area": 2e4, "category": "stud"}

    def both(**keys):
        result = ff.assess_bridge(road([flange, stud | keys]))
        return result, next(member for member in result.members if member.name == "stud")

    (unnamed, _), (apart, alone), (named, together) = both(), both(flange=False), both(flange="flange")
    assert [one.verdict for one in (unnamed, apart, named)] == ["incomplete", "passes", "fails"]
    assert together.reserve_factor == approx(1.3 / (2 * MOMENT / 100 / 80 + 1 / alone.reserve_factor))
    assert "stud-interaction" not in (*apart.warning_codes, *named.warning_codes)
    for keys, words in (
        ({"flange": "flnage"}, "did you mean 'flange'"),
        ({"flange": False, "category": "rivet"}, "goes with"),
    ):
        with pytest.raises(InputError, match=words):
            both(**keys)
