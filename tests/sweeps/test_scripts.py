"""The studies in cases/. In the quick tests, 2.25 times the nominal stress stands in for the notch's."""

import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx


@pytest.fixture
def script(cases, monkeypatch, tmp_path):
    def main_of(name):
        assert len((cases / name).read_text(encoding="utf-8").splitlines()) < 40
        return runpy.run_path(str(cases / name))["main"]

    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield main_of
    plt.close("all")


def years(scf, flange=12):
    """Under the script's moments, on IIW's curve for notch stress."""
    inertia = (240 * 900**3 - 230 * (900 - 2 * flange) ** 3) / 12
    ranges = scf * np.array([620, 480, 340, 200]) * 1e6 * (450 - flange) / inertia
    knee = 225 / 5 ** (1 / 3)
    return 0.5e7 / ([4e3, 16e3, 5e4, 13e4] * (ranges / knee) ** np.where(ranges > knee, 3, 5)).sum()


def test_the_design_chart(script, formula):
    formula.notch = lambda case: 2.25 * 80
    table = script("design_chart.py")((12, 24), (3, 6))
    assert table["shortest.years"][0] == approx(years(2.25), rel=1e-3)
    assert list(table.verdict) == ["fails", "fails", "passes", "passes"]
    assert Path("design-chart.png").stat().st_size > 10_000


def test_the_lightest_girder(script, formula):
    formula.notch = lambda case: 2.25 * 80
    found = script("lightest_girder.py")((700, 1100), (12, 20), (200, 8))
    table = found.sweep.to_frame()
    assert found.values == {"depth": 800, "flange_thickness": 12}
    assert (table.label[0], table.verdict[0]) == ("700 × 12", "fails")
    assert found.life >= 100 and found.result.passes and "traffic-other-section" not in found.warning_codes


@pytest.mark.long
def test_the_design_chart_on_solved_girders(script):
    table = script("design_chart.py")((12, 30), (4, 6), model={"solver": "pardiso"})
    scfs = table["stress.notch.toe"] / table["stress.nominal"]
    assert list(table["shortest.years"]) == approx([7.98, 6.61, 46.2, 40.3], rel=0.05)
    assert list(table["shortest.years"]) == approx([*map(years, scfs, table.flange_thickness)], rel=1e-3)
    assert list(table.verdict) == ["fails", "fails", "passes", "passes"]


@pytest.mark.long
def test_the_lightest_of_solved_girders(script):
    found = script("lightest_girder.py")((720, 840), (12, 18), (120, 6), model={"solver": "pardiso"})
    assert found.values == {"depth": 840, "flange_thickness": 12}
    assert found.least == approx(6000 * (2 * 240 * 12 + 816 * 11), rel=0.02)  # and a stiffener, and the welds
    assert found.result.stress.notch.toe / found.result.stress.nominal == approx(2.28, rel=0.02)
    assert list(found.sweep.to_frame().verdict) == ["fails", "passes", "passes", "passes"]
