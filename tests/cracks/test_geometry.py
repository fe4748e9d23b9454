import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

from femfatigue.cracks import newman_raju, weight_function, weld_factors
from femfatigue.cracks.geometry import CrackedWeld, SurfaceCrack, ThroughCrack
from femfatigue.cracks.laws import MPA_SQRT_M
from femfatigue.cracks.weight_function import DepthProfile

NOTCH = DepthProfile(np.array([0, 0.25, 0.5, 1, 2, 4, 12]), np.array([220.0, 165, 135, 110, 98, 94, 100]))


def factors(crack, a, r=1.0):
    return np.array(crack.intensity(np.array(a), np.array(r))) / np.sqrt(np.pi * np.array(a))


@pytest.mark.parametrize(
    ("r", "u", "tension", "bending"),
    [
        (0.15, 0.1, (1.1030, 0.4714), (0.9700, 0.4546)),
        (0.4, 0.4, (1.0831, 0.7918), (0.5581, 0.6702)),
        (0.5, 0.6, (1.0973, 0.9513), (0.2909, 0.7258)),
        (1, 0.8, (0.7263, 0.9616), (-0.0662, 0.6154)),
        (2, 0.4, (0.4224, 0.6738), (0.1425, 0.5959)),
    ],
)
def test_newman_raju(r, u, tension, bending):
    assert factors(SurfaceCrack(12, 60), 12 * u, r) == approx(tension, abs=1e-4)
    assert factors(SurfaceCrack(12, 60, bending=1), 12 * u, r) == approx(bending, abs=1e-4)
    mixed = 0.7 * np.array(tension) + 0.3 * np.array(bending)
    assert factors(SurfaceCrack(12, 60, bending=0.3), 12 * u, r) == approx(mixed, abs=1e-4)


@pytest.mark.parametrize(
    ("u", "hobbacher", "maddox", "deepest", "surface"),
    [
        (0.01, 2.292, 2.372, (1.994, 1.965, 1.967), (5.192, 4.432, 4.035)),
        (0.05, 1.575, 1.440, (1.277, 1.252, 1.250), (3.172, 2.679, 2.440)),
        (0.1, 1.339, 1.258, (1.102, 1.082, 1.080), (2.599, 2.193, 1.990)),
        (0.2, 1.139, 1.110, (0.980, 0.969, 0.975), (2.126, 1.802, 1.620)),
        (0.5, 1.000, 1.000, (0.854, 0.880, 0.913), (1.630, 1.463, 1.353)),
    ],
)
def test_weld_factors(u, hobbacher, maddox, deepest, surface):
    raw = weld_factors.bowness_lee(u, [0.15, 0.4, 1], 1.5, 45)
    assert np.array(raw) == approx(np.array([deepest, surface]), abs=1e-3)
    for fit, expected in (("hobbacher", hobbacher), ("maddox", maddox), ("bowness-lee", max(deepest[1], 1))):
        assert CrackedWeld(fit, 18, 45, 5).factors(12, np.array(u), np.array(0.4)).deepest == approx(
            expected, abs=1e-3
        )


def test_bending_weld_factor_agrees_with_the_independent_2d_fit():
    u = np.array([0.005, 0.01, 0.05])
    assert weld_factors.bowness_lee_bending(u, 0.1, 0.5).deepest == approx(
        weld_factors.maddox(u, 0.5, bending=True), rel=0.02
    )


@pytest.mark.parametrize("span", [0.5, 1.5, 2.75])
def test_a_shallow_crack_feels_bending_much_as_it_feels_tension(span):
    u, r = np.array([[0.005], [0.02], [0.1]]), np.array([0.1, 0.3, 1])
    membrane = np.array(weld_factors.bowness_lee(u, r, span, 45))
    assert np.array(weld_factors.bowness_lee_bending(u, r, span)) == approx(membrane, rel=0.07)


@pytest.mark.parametrize(
    ("method", "references", "expected"),
    [
        ("shen", (1.1353, 0.4256, 0.9099, 0.7575), ((8.44, 10.62), (5.21, 11.23))),
        ("wang-lambert", (1.1439, 0.4209, 0.9227, 0.7587), ((8.61, 10.76), (5.36, 11.25))),
    ],
)
def test_weight_function(method, references, expected):
    found = np.array(weight_function.intensity(NOTCH, 12, [1, 3], [0.15, 0.4], method)) / MPA_SQRT_M
    assert found == approx(np.array(expected), abs=0.006)
    scale = np.sqrt(np.pi * 3 / newman_raju.shape_factor(0.5))
    for stress, pair in (([1, 1], references[::2]), ([1, 0], references[1::2])):
        profile = DepthProfile(np.array([0, 3.0]), np.array(stress, dtype=float))
        assert np.array(weight_function.intensity(profile, 10, 3, 0.5, method)) / scale == approx(
            pair, abs=1e-4
        )


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.lists(st.floats(-300, 300), min_size=7, max_size=7), st.floats(0.05, 11))
def test_profile_integrals_equal_quadrature(stresses, a):
    profile = DepthProfile(NOTCH.depth, np.array(stresses))
    tip, mouth = profile.moments(a)
    z = NOTCH.depth[NOTCH.depth < a] / a

    def at(ratio):
        return np.interp(a * ratio, profile.depth, profile.stress)

    for i in range(4):  # y = s² takes the singularity out
        assert tip[i] == approx(
            quad(lambda s, i=i: 2 * at(1 - s * s) * s**i, 0, 1, points=np.sqrt(1 - z))[0], abs=1e-5
        )
        assert mouth[i] == approx(
            quad(lambda s, i=i: 2 * at(s * s) * s**i, 0, 1, points=np.sqrt(z))[0], abs=1e-5
        )


@pytest.mark.parametrize("bending", [0, 1])
def test_weight_function_over_a_straight_profile_agrees_with_newman_raju(bending):
    straight = DepthProfile(np.array([0, 12.0]), np.array([1, 1 - 2.0 * bending]))
    assert straight.linearised(12) == approx((1 - bending, bending))
    a, r = np.array([[0.5], [3], [6]]), np.array([0.25, 0.5, 1, 1.5])
    difference = factors(SurfaceCrack(12, 60, profile=straight), a, r) - factors(
        SurfaceCrack(12, 60, bending), a, r
    )
    assert np.abs(difference / factors(SurfaceCrack(12, 60), a, r)).max() < (0.15 if bending else 0.05)


def test_edge_crack_agrees_with_brown_and_srawley():
    ratio = np.array([0.001, 0.1, 0.3, 0.5, 0.6])
    tension = np.polyval([30.39, -21.72, 10.55, -0.231, 1.12], ratio)
    bending = np.polyval([14.0, -13.08, 7.33, -1.40, 1.122], ratio)
    assert factors(ThroughCrack(50, edge=True), 100 * ratio)[0] == approx(tension, rel=0.012)
    assert factors(ThroughCrack(50, bending=1, edge=True), 100 * ratio)[0] == approx(bending, rel=0.022)


def test_centre_crack_agrees_with_isida():
    assert factors(ThroughCrack(100), [10, 30, 50, 70, 90.0])[0] == approx(
        [1.0060, 1.0577, 1.1867, 1.4882, 2.5776], rel=0.002
    )


def test_cracks_at_a_hole_agree_with_other_fits():
    x = np.array([0.001, 0.1, 0.5, 1, 2, 5, 10])
    # Newman's fit lies up to 5 % higher for one short crack; a long one acts as a slit across the hole.
    one = np.polyval([6.85, -10.54, 6.55, -0.18, 0.707], 1 / (1 + x))
    one = np.where(x < 5, one, np.sqrt((2 + x) / (2 * x)))
    two = 1 + 1 / (2 * x**2 + 1.93 * x + 0.539) + 1 / (2 * x + 2)
    assert factors(ThroughCrack(1e5, hole_radius=10, sides=1), 10 * x)[0] == approx(one, rel=0.05)
    assert factors(ThroughCrack(1e5, hole_radius=10), 10 * x)[0] == approx(two, rel=0.02)


def test_long_cracks_at_a_hole_act_as_one_centre_crack():
    holed, plain = ThroughCrack(200, hole_radius=5), ThroughCrack(200)
    a, one = np.array([60.0, 140]), np.ones(1)
    assert holed.intensity(a, one).deepest == approx(plain.intensity(a + 5, one).deepest, rel=0.04)
    assert holed.reference_stress(a, one) == approx(200 / (195 - a))


def test_limit_load_of_an_edge_crack_is_in_equilibrium():
    # Tension over part of the ligament and compression over the rest, with no moment about the plate's axis.
    a, width = 30.0, 100
    force = width / ThroughCrack(50, edge=True).reference_stress(np.array(a), np.ones(1))
    compressed = (width - a - force) / 2
    pulled = width - a - compressed
    assert pulled * (a + pulled / 2 - 50) - compressed * (50 - compressed / 2) == approx(0, abs=1e-9)
