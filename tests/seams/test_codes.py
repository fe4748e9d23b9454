"""The codes' rules on typed stresses. The figures were worked by hand from Oßberger's (2010) formulae."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from femfatigue.errors import InputError
from femfatigue.fatigue.codes import design_code, fkm
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.multiaxial import direction_spread, principal_direction
from femfatigue.seams import SeamCase, assess_seams

DVS = {"concept": "nominal", "dvs_across": 0, "dvs_along": 15, "dvs_shear": 60}


def check(states, cycles=2e6, point=(), **fatigue):
    """The result at one point that swings between some stress states."""
    names = [f"s{n}" for n in range(len(states))]
    group = {"name": "g", "cycles": cycles, "combinations": {name: {name: 1} for name in names}}
    point = {"name": "p", "thickness": 10, "stress": dict(zip(names, states, strict=True))} | dict(point)
    return assess_seams(SeamCase(load={"group": [group]}, point=[point], fatigue=fatigue)).seams[0]


def across(high, low):
    return [(high, 0, 0), (low, 0, 0)]


@pytest.mark.parametrize(
    ("code", "damage", "parts", "interaction"),
    [
        ("iiw", (0.23410, 0.0024320), (0.77650, 0.34467), 1.4435),
        ("eurocode", (0.20479, 0.0024318), (0.58943, 0.30004), 0.20722),
    ],
)
def test_whole_chain(cases, code, damage, parts, interaction):
    result = assess_seams(cases.parent / "femfatigue/templates/seams.toml", {"fatigue.code": code})
    (point,) = result.seams
    assert (point["range_across"], point["range_shear"]) == approx((90, 47.5))
    assert (point["group"], point["high"], point["low"]) == ("points", "left", "right")
    assert (point["damage_across"], point["damage_shear"]) == approx(damage, rel=1e-4)
    assert (point["utilisation_across"], point["utilisation_shear"]) == approx(parts, rel=1e-4)
    assert point["interaction"] == approx(interaction, rel=1e-4)
    assert result.passes == (code == "eurocode")
    if code == "iiw":
        assert not point["proportional"]
        assert point["utilisation"] == approx(1.4435**0.5, rel=1e-4)
    else:
        assert (parts[0] / point["utilisation"]) ** 3 + (parts[1] / point["utilisation"]) ** 5 == approx(
            1, 1e-4
        )


def test_directions_of_the_whole_chain():
    states = np.array([[2, 1], [0.5, -1], [1.3, 0.2], [0.7, -0.2]]) @ [[40, 10, 5], [15, -5, 20]]
    assert (principal_direction(*states.T) + 45) % 90 - 45 == approx([18.43, 40.93, 13.01, -1.68], abs=0.005)
    assert direction_spread(*states.T[..., None]) == approx([42.61], abs=0.01)


def test_iiw_curves():
    assert Curve.of("iiw", 71).knee_stress == approx(41.52, rel=1e-3)
    assert Curve.of("iiw", 100, shear=True).knee_stress == approx(45.73, rel=1e-3)
    for stress, life in ((100, 715_822), (30, 5.0785e7)):
        assert 100 / check(across(stress, 0), 100, {"fat": 71})["damage_across"] == approx(life, rel=1e-4)


def test_iiw_utilisation_beyond_the_knee_and_on_base_metal():
    permitted = 41.521 * (0.5 * 1e7 / 1e8) ** (1 / 5)
    assert check(across(30, 0), 1e8, {"fat": 71})["utilisation"] == approx(30 / permitted, rel=1e-4)
    assert check(across(320, 0), 2e6, {"fat": 160, "slope": 5})["damage_across"] == approx(32)


@pytest.mark.parametrize(
    ("level", "high", "low", "factor"),
    [
        ("high", 50, -50, 1),
        ("low", 100, 0, 1.2),
        ("low", 50, -50, 1.6),
        ("low", 200, 100, 1),
        ("low", 0, -100, 1.6),  # the highest stress is 0
        ("low", -50, -150, 1.6),  # R = 3, which is all compression
        ("moderate", 50, -50, 1.3),
        ("moderate", 80, -20, 1),
        ("moderate", 200, 100, 1),  # and not 0.7
    ],
)
def test_mean_stress_never_weakens(level, high, low, factor):
    found = check(across(high, low), residual_stress=level, damage_limit=1)
    assert found["utilisation"] == approx(100 / 90 / factor)


def test_eurocode_counts_60_percent_of_compression_only_after_stress_relief():
    for level, effective in (("low", 80), ("moderate", 100)):
        assert check(across(50, -50), code="eurocode", residual_stress=level)["utilisation"] == approx(
            effective / 90
        )


def test_thin_plates_get_no_bonus_and_thick_ones_lose():
    def strengths(thickness, code="iiw", **keys):
        found = check(across(100, 0), point={"thickness": thickness, **keys}, code=code)
        return found["strength_across"], found["strength_shear"]

    assert strengths(12) == (90, 80)
    assert strengths(50) == approx((90 * 0.5**0.3, 80 * 0.5**0.3))
    assert strengths(50, "eurocode") == approx((90 * 0.5**0.2, 80))
    assert strengths(50, concept="notch")[0] == 225


def test_one_treatment_acts_on_the_toe_alone():
    ground = {"fat": 71, "treatment": {"method": "grinding", "yield_strength": 235}}
    found = check(across(100, 0), point=ground)
    assert (found["strength_across"], found["strength_shear"]) == approx((71 * 1.3, 80))
    with pytest.raises(InputError, match="give the improved category as fat"):
        check(across(100, 0), point={"treatment": {"method": "peening", "yield_strength": 355}})


@pytest.mark.parametrize(
    ("states", "proportional"),
    [
        ([(51, 50, 40), (24, 25, 20)], True),  # 44.6° and 45.7°
        ([(50, 50, 40), (-50, -50, -40)], True),  # equal normal stresses, and a reversal
        ([(100, 0, 40), (0.1, 0, -1)], True),  # the second state is as good as unloaded
        ([(100, 0, 0), (0, 0, 40)], False),  # a state without shear counts
        ([(100, 0, 0), (0, 0, 14)], True),  # shear under 15 %
    ],
)
def test_proportionality(states, proportional):
    found = check(states)
    assert found["proportional"] == proportional
    ellipse = found["utilisation_across"] ** 2 + found["utilisation_shear"] ** 2
    assert found["interaction"] == approx(ellipse * (1 if proportional else 2))
    assert check(states, proportional=not proportional)["proportional"] != proportional


def test_the_principal_range_is_that_of_the_difference():
    # The largest principal stress is 120.7 in one state and 20.7 in the other, yet it reverses in full.
    found = check([(100, 0, 50), (-100, 0, -50)], damage_limit=1)
    assert found["utilisation_principal"] == approx(2 * (50 + 50 * 2**0.5) / 90)
    found = check([(80, 80, 20), (0, 0, 0)], damage_limit=1)
    assert (found["component"], found["utilisation"]) == ("principal", approx(100 / 90))


def test_stress_along_the_seam_has_its_own_class():
    found = check([(0, 100, 0), (0, 0, 0)], point={"fat": 36, "fat_along": 125}, damage_limit=1)
    assert (found["component"], found["utilisation"]) == ("along", approx(0.8))


def test_dvs_permitted_stresses():
    dvs, high, low = design_code("dvs"), np.ones(3), np.array([-1, 0, 0.5])
    assert 150 * dvs.gain(high, low) == approx([150.0, 230.77, 392.31], rel=1e-4)
    assert dvs.gain(high, low, shear=True)[1] == approx(1.7094, rel=1e-4)
    assert dvs.gain(-low, -high) == approx([1, 2, 4])
    for ratio, permitted in ((-1, 83.29), (0, 128.14), (0.5, 217.83), (0.99, 355 / 1.5)):
        found = check([(0, 100, 0), (0, 100 * ratio, 0)], point=DVS, code="dvs", yield_strength=355)
        assert 100 / found["utilisation"] == approx(permitted, rel=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_dvs_interaction_is_signed(sign):
    state = np.array([0.6 * 150, sign * 0.5 * 150 / 1.04**15, 0.4 * 60])
    found = check([tuple(state), tuple(-state)], point=DVS, code="dvs", yield_strength=355)
    assert found["interaction"] == approx(0.36 + 0.25 + 0.16 - sign * 0.3)
    assert found["utilisation"] == approx((found["interaction"] / 1.1) ** 0.5)


def test_fkm_formulae():
    assert fkm.combined(0.6, np.array([0.3, -0.3]), 0.4) == approx([0.8772, 0.7521], rel=1e-4)
    assert fkm.fullness(np.array([1, 0.6, 0.3]), np.array([1e4, 1e5, 1e6]), 3) == approx(0.37514, rel=1e-4)
    means = np.array([-5, -1, 0, 1, 3, 9])
    assert fkm.reversed_amplitude(np.ones(6), means, 0.3) == approx(
        [0.7, 0.7, 1, 1.3, 1.69 / 1.1, 1.69 / 1.1]
    )


@pytest.mark.parametrize(("sign", "expected"), [(1, 0.8772), (-1, 0.7521)])
def test_fkm_at_the_fatigue_limit(sign, expected):
    state = np.array([0.6, sign * 0.3, 0.4]) * [45 * 0.4 ** (1 / 3), 45 * 0.4 ** (1 / 3), 40 * 0.02**0.2]
    states = [tuple(state), tuple(-state)]
    assert check(states, 1e9, code="fkm")["utilisation"] == approx(expected, rel=1e-4)
    relieved = check(states, 1e9, code="fkm", residual_stress="low")
    assert (relieved["utilisation_across"], relieved["utilisation_shear"]) == approx((0.6 / 1.54, 0.4 / 1.3))


def test_fkm_adds_loads_that_are_out_of_phase():
    found = check([(90, 0, 0), (0, 0, 40)], code="fkm", damage_limit=1)
    assert (found["utilisation_across"], found["utilisation_shear"], found["utilisation"]) == approx(
        (1, 0.5, 1.5)
    )


STATES = st.lists(st.tuples(*[st.integers(-150, 150)] * 3), min_size=2, max_size=4)


@pytest.mark.parametrize("code", ["iiw", "eurocode", "fkm", "dvs"])
@settings(max_examples=25)
@given(STATES)
def test_mirror_images_agree_and_more_load_never_helps(code, states):
    def utilisation(scale, **options):
        scaled = [tuple(state) for state in np.multiply(states, scale)]
        point = DVS | {"fat": 71}
        return check(scaled, point=point, code=code, yield_strength=355, **options)["utilisation"]

    plain = utilisation(1)
    assert utilisation([1, 1, -1]) == approx(plain)
    assert utilisation(2) >= plain
    assert utilisation(1, gamma_ff=2) == approx(utilisation(2))
