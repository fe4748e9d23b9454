"""The studies in cases/. A notch stress of 2.25 times the nominal one stands in for the girder's model."""

import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx


@pytest.fixture
def script(cases, formula, monkeypatch, tmp_path):
    def main_of(name):
        assert len((cases / name).read_text(encoding="utf-8").splitlines()) < 40
        return runpy.run_path(str(cases / name))["main"]

    formula.notch = lambda case: 2.25 * 80
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield main_of
    plt.close("all")


def test_the_design_chart(script):
    table = script("design_chart.py")((12, 24), (3, 6))
    inertia = (240 * 900**3 - 230 * 876**3) / 12
    ranges = 2.25 * np.array([620, 480, 340, 200]) * 1e6 * 438 / inertia
    knee = 225 / 5 ** (1 / 3)
    damage = ([4e3, 16e3, 5e4, 13e4] * (ranges / knee) ** np.where(ranges > knee, 3, 5)).sum() / 1e7
    assert table["shortest.years"][0] == approx(0.5 / damage)
    assert list(table.verdict) == ["fails", "fails", "passes", "passes"]
    assert Path("design-chart.png").stat().st_size > 10_000


def test_the_lightest_girder(script):
    found = script("lightest_girder.py")((700, 1100), (12, 20), (200, 8))
    table = found.sweep.to_frame()
    assert found.values == {"depth": 800, "flange_thickness": 12}
    assert (table.label[0], table.verdict[0]) == ("700 × 12", "fails")
    assert found.life >= 100 and found.result.passes and "traffic-other-section" not in found.warning_codes
