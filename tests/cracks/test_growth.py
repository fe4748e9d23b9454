"""The integration, against closed forms and against cycles summed one block after another."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from femfatigue.cracks import Law, closed_form_life
from femfatigue.cracks.geometry import CrackedWeld, SurfaceCrack
from femfatigue.cracks.growth import STEP, RateTable, grow
from femfatigue.loading.spectrum import Spectrum

H97 = Law.named("H97")
WELD = CrackedWeld("bowness-lee", 18, 45, 5)
LEVELS = Spectrum([60, 45, 30, 22, 10], [10, 100, 1000, 4000, 20000])


def grown(geometry, spectrum, step=STEP, aspect_ratio=0.15):
    rates = RateTable.of(H97, spectrum, step)
    sizes = {"depth": 1, "aspect_ratio": aspect_ratio, "final_depth": 6, "final_half_length": 30}
    return grow(geometry, rates, **sizes, fixed_shape=False, step=step)


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.floats(2, 5), st.floats(5, 300), st.floats(0.05, 5), st.floats(1.01, 100))
def test_paris_integrals(strip, m, stress, depth, growth):
    law = Law(C=1e-5 / 316**m, m=m)
    result = strip({"nominal_stress": stress}, law=law, depth=depth, final_depth=depth * growth)
    exact = closed_form_life(law, stress_range=stress, depth=depth, final_depth=depth * growth)
    assert result.cycles == approx(exact, rel=2e-5)


@pytest.mark.parametrize(("ratio", "critical", "cycles"), [(0, 356.8, 816_604), (0.5, 89.21, 375_261)])
def test_growth_to_fracture_with_mean_stress(strip, ratio, critical, cycles):
    result = strip(
        depth=2, law={"C": 4e-13, "m": 3, "form": "mean-stress", "stress_ratio": ratio, "toughness": 3000}
    )
    assert result.end == "fracture"
    assert (result.cycles, result.final.depth, result.critical.depth) == approx(
        (cycles, critical, critical), rel=2e-4
    )


def test_three_stage_law_against_its_integral(strip):
    result = strip(depth=2, law={"C": 1e-9, "m": 3, "form": "three-stage", "toughness": 3000})
    k = 1.12 * 80 * np.sqrt(np.pi)
    first, last = k * np.sqrt(2), 3000
    assert result.cycles == approx(
        2 / (1e-9 * k**2) * (3000 * (1 / first - 1 / last) - np.log(last / first)), rel=1e-4
    )


def test_a_spectrum_acts_as_its_equivalent_range(strip):
    rng = np.random.default_rng(1)
    spectrum = Spectrum(rng.weibull(1, 5000) * 10, rng.uniform(0, 9, 5000))
    equivalent = np.average(spectrum.ranges**3.33, weights=spectrum.cycles) ** (1 / 3.33)
    result = strip({"nominal_stress": None, "spectrum": spectrum}, law="St37", final_depth=20)
    exact = closed_form_life(Law.named("St37"), stress_range=equivalent, depth=1, final_depth=20)
    assert result.cycles == approx(exact, rel=1e-4)


@pytest.mark.parametrize(
    ("bending", "spectrum", "aspect_ratio"),
    [(0, LEVELS, 0.15), (1, LEVELS, 0.15), (0, Spectrum([35], [1e4]), 0.9), (1, Spectrum([38], [1e4]), 0.4)],
    ids=["tension", "bending", "surface point restarts the deepest", "deepest point rides the threshold"],
)
def test_against_direct_summation_and_other_steps(bending, spectrum, aspect_ratio):
    geometry = SurfaceCrack(12, 60, bending, WELD)
    size, cycles = np.array([1, 1 / aspect_ratio]), 0.0
    while size[0] < 6 and size[1] < 30:
        k = np.array(geometry.intensity(size[0], size[0] / size[1]))
        rate = H97.rate(np.outer(k, spectrum.ranges)) @ spectrum.cycles / spectrum.total_cycles
        jump = 1.5e-3 / (rate / size).max()
        size, cycles = size + jump * rate, cycles + jump
    path = grown(geometry, spectrum, aspect_ratio=aspect_ratio)
    assert (path.life, path.aspect_ratio[-1]) == approx((cycles, size[0] / size[1]), rel=0.004)
    assert grown(geometry, spectrum, STEP / 2, aspect_ratio).life == approx(path.life, rel=5e-4)
    assert grown(geometry, spectrum, STEP * 2, aspect_ratio).life == approx(path.life, rel=1e-3)


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.floats(20, 200), st.floats(0.1, 3), st.floats(0.1, 1), st.floats(0, 1))
def test_more_stress_never_lengthens_the_life(toe, stress, depth, aspect_ratio, bending):
    low, high = (
        toe({"nominal_stress": s, "bending_ratio": bending}, depth=depth, aspect_ratio=aspect_ratio)
        for s in (stress, 1.05 * stress)
    )
    assert (high.cycles or np.inf) <= (low.cycles or np.inf)
    assert all(np.all(np.diff(values) > -1e-9) for values in (low.history.depth, low.history.half_length))
