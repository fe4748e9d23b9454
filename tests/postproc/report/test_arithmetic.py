"""Every life is worked out again from nothing but the printed page."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femfatigue.fatigue.joint import Joint
from femfatigue.fatigue.life import Stresses, assess
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.load import Load
from femfatigue.output.blocks import Answer, Document, Section, number, ratio
from femfatigue.output.report_file import Cover
from femfatigue.postproc.report.arithmetic import life_blocks
from femfatigue.postproc.report.page import html

JOINT = Joint(kind="cruciform", thickness=40, attachment_thickness=20, attachment_length=42, throat=8)
RANGES = np.linspace(4, 120, 60).tolist()
SPECTRUM = {"ranges": RANGES, "cycles": [3e5 * math.exp(-r / 14) for r in RANGES], "means": [-10] * 60}
TRAFFIC = {
    "year": 2025,
    "required_year": 2070,
    "periods": [
        {"since": 1970, "spectrum": {"ranges": [50, 20, 5], "cycles": [1e3, 2e4, 1e6]}},
        {
            "since": 2000,
            "spectrum": SPECTRUM | {"ranges": [r / 2 for r in RANGES]},
            "growth_percent": 2,
            "growth_years": 30,
        },
    ],
}


def pages(page, load, options):
    """Each place's life, beside a page that holds only its arithmetic."""
    load, options = Load(**load), FatigueOptions(**options)
    nominal = load.max_range if load.varies else load.nominal_stress
    stresses = Stresses(
        nominal, {"linear_fine": 1.234 * nominal}, {"toe": 1.9 * nominal, "root": 2.1 * nominal}
    )
    lives = assess(JOINT, stresses, load, options)[0]
    for life in (place for _, first in lives for place in (first, *first.others)):
        blocks = life_blocks(life, "life", nominal, load, options)
        printed = page(html([Document("", "", Answer("", ""), [Section("Life", blocks)])], Cover()))
        printed.assert_equals({"life": life.model_dump(mode="json")})
        yield life, printed


def borne(printed, stress):
    """The cycles by the curve as the note under a damage sum states it."""
    note = printed.python(printed.text)
    upper = re.search(r"N = (.*?\*\*[\d.]*\d)", note)[1]
    lower, cutoff = (
        re.search(r"from (\S+) MPa up, and (.*?) below", note),
        re.search(r"below (\S+) MPa", note),
    )
    if cutoff and stress < float(cutoff[1]):
        return math.inf
    return eval((lower[2] if lower and stress < float(lower[1]) else upper).replace("Δσ", str(stress)))


@settings(max_examples=20)
@given(
    stress=st.floats(8, 400),
    cycles=st.sampled_from([None, 3e4, 2e6, 3e7, 5e8]),
    code=st.sampled_from(["iiw", "eurocode"]),
    gamma=st.sampled_from([1.0, 1.35]),
    more=st.sampled_from(
        [
            {},
            {"axial_misalignment": 3},
            {"treatment": {"method": "grinding", "yield_strength": 355, "local": True}},
            {
                "notch": {
                    "fat": 180,
                    "slope": 4,
                    "knee_cycles": 4e6,
                    "constant_slope": 7,
                    "cutoff_cycles": 1e8,
                }
            },
        ]
    ),
)
def test_constant_amplitude(page, stress, cycles, code, gamma, more):
    options = {"code": code, "gamma_mf": gamma, "gamma_ff": gamma**0.3, **more}
    for _, printed in pages(page, {"nominal_stress": stress, "cycles": cycles}, options):
        done = printed.redo()
        assert {"Design strength Δσ_C, MPa", "Design stress Δσ_d, MPa", "Life, cycles"} <= set(done)
        assert ("Utilisation" in done) == bool(cycles)


@pytest.mark.parametrize(
    ("load", "options"),
    [
        ({}, {}),
        ({"cycles": 1e8, "factor": 1.1}, {"rule": "elementary", "gamma_ff": 1.2}),
        ({"block_days": 28, "age_years": 3, "design_life_years": 50}, {"code": "eurocode", "gamma_mf": 1.35}),
        ({"block_days": 365}, {"rule": "original", "damage_limit": 0.5}),
        ({}, {"mean_stress": "eurocode", "permanent_stress": 15}),
    ],
)
def test_spectrum(page, load, options):
    for life, printed in pages(page, {"spectrum": SPECTRUM, **load}, options):
        assert {"Blocks to the limit", "Life, cycles"} <= set(printed.redo())
        *levels, total = printed.of("miner")[0]
        levels = [[printed.value(cell) for cell in row] for row in levels]
        assert len(levels) < 16
        assert sum(n / borne(printed, stress) for stress, n, *_ in levels) == pytest.approx(
            life.damage, rel=1e-3
        )
        assert printed.value(total[-1]) == pytest.approx(life.damage, rel=1e-4)


@pytest.mark.parametrize("rule", ["consistent", "sinking"])
def test_a_rule_that_is_no_sum_says_so_and_gives_its_bound(page, rule):
    for life, printed in pages(page, {"spectrum": SPECTRUM}, {"rule": rule}):
        assert "Life, cycles" in printed.redo()
        assert "upper bound" in printed.text
        assert printed.value(printed.of("miner")[0][-1][-1]) > life.damage


@pytest.mark.parametrize("options", [{}, {"code": "eurocode", "gamma_mf": 1.15, "damage_limit": 0.5}])
def test_traffic(page, options):
    for life, printed in pages(page, {"traffic": TRAFFIC}, options):
        assert {"Years left", "Life, years", "Utilisation"} <= set(printed.redo())
        rows = np.array([[printed.value(cell) for cell in row[1:]] for row in printed.of("calendar")[0][:-2]])
        now, required, end = [n / borne(printed, stress) for stress, n in rows[:, :2]] @ rows[:, 4:]
        limit = options.get("damage_limit", 1)
        assert (now, (required / limit) ** (1 / 3), end) == pytest.approx(
            (life.damage, life.utilisation, limit), rel=1e-3
        )
        assert rows[:, 1] @ rows[:, -1] == pytest.approx(life.cycles, rel=1e-3)
        assert rows[-1, 4] == pytest.approx((1.02**25 - 1) / math.log(1.02), rel=1e-4)


@pytest.mark.parametrize(
    "load", [{"spectrum": SPECTRUM, "block_days": 7, "age_years": 2}, {"traffic": TRAFFIC}]
)
def test_an_infinite_life_under_a_load_that_varies(page, load):
    for life, printed in pages(page, load | {"factor": 0.05}, {"endless_below_knee": True}):
        printed.redo()
        assert life.cycles is None
        assert ["Life, years", "", "infinite"] in [row[:3] for row in printed.of("steps")[-1]]


@given(st.floats(1e-12, 1e15), st.integers(2, 6))
def test_a_printed_number_is_the_value_to_its_digits(page, value, digits):
    assert page("").value(number(-value, digits).text) == float(f"{-value:.{digits - 1}e}")


def test_rounding_never_hides_a_failed_check():
    assert [ratio(value).text for value in (0.9996, 1 + 2e-16, 1.0002)] == ["1.000", "1.000", "1.001"]
