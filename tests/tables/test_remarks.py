"""Titles and comments that name a unit, and those that only seem to."""

import math

import pytest

import femfatigue as ff
from femfatigue.loading.record import Record
from femfatigue.meshes import Cruciform
from femfatigue.runtime.inputs import recording
from femfatigue.sweeps.base import Base
from femfatigue.sweeps.table import read_variants
from femfatigue.traffic.influence_table import read_influence_lines


def spectrum(tmp_path, title, headings="range,cycles"):
    (path := tmp_path / "s.csv").write_text(f"{title}\n{headings}\n10,1000\n7,50000\n", encoding="utf-8")
    return ff.read_spectrum(path)


@pytest.mark.parametrize(
    "title",
    [
        *("# in kN", "# kN", "# in MN", "# ranges [N]", "Unit: kips", "# moments in kN·m", "# gauge 3, kN"),
        *("# ranges in ksi", "# kgf/mm²", "# daN/mm2", "# in bar", "# stress_range_ksi", "# range/kN"),
        *("# µm/m", "# in mV/V", "# ranges in % of the largest", "# ranges in ksi, mean in MPa"),
    ],
)
@pytest.mark.parametrize("headings", ["range,cycles", "range [-],cycles"])
def test_a_unit_above_a_spectrum_stops_a_pass(tmp_path, title, headings):
    found = spectrum(tmp_path, title, headings).warnings
    assert [(warning.code, warning.doubt) for warning in found] == [("unit-in-remark", math.inf)]
    assert not spectrum(tmp_path, title, "range [MPa],cycles").warnings


@pytest.mark.parametrize(
    "title",
    [
        *("# in MPa", "# in N/mm²", "Axle load 225 kN", "# 50-kip truck", "# crane 50 t", "Pittsburgh, PA"),
        *("# Tie bar, pier N", "# Mn steel, 2.5 % Mn", "# lengths in mm", "# range in MPa, cycles"),
        *("# Ranges (MPa) from loads in kN", "# converted from ksi to MPa", "# S355 (t = 20 mm)"),
    ],
)
def test_a_plain_title_changes_nothing(tmp_path, title):
    read = spectrum(tmp_path, title)
    assert (read.ranges.tolist(), read.warnings) == ([10, 7], ())


@pytest.mark.parametrize(
    ("title", "named"),
    [("# in ksi", 1), ("# per tonne", 1), ("# x in feet", 1), ("# per kN", 0), ("# x in m, MPa/kN", 0)],
)
def test_a_unit_above_an_influence_line(tmp_path, title, named):
    (path := tmp_path / "i.csv").write_text(f"{title}\nx,stress\n0,0\n5,0.1\n10,0\n")
    with recording() as read:
        read_influence_lines(path)
    assert [warning.code for warning in read.warnings] == ["unit-in-remark"] * named


@pytest.mark.parametrize(("title", "named"), [("# in kN", 1), ("# in kp/mm2", 1), ("# jack of 500 kN", 0)])
def test_a_unit_above_a_signal(tmp_path, title, named):
    (path := tmp_path / "g.csv").write_text(f"{title}\ntime,gauge\n0,0\n1,80\n2,10\n3,60\n4,0\n")
    _, warnings = Record(signal=path).read()
    assert [warning.code for warning in warnings] == ["signal-unit-unclear"] * named


@pytest.mark.parametrize(
    ("title", "named"), [("# in inches", 1), ("# stresses in ksi", 1), ("# in mm and MPa", 0), ("Study 3", 0)]
)
def test_a_unit_above_variants(tmp_path, title, named):
    (path := tmp_path / "v.csv").write_text(f"{title}\nlabel,throat,nominal_stress\na,4,10\nb,5,12\n")
    with recording() as read:
        read_variants(Base.of(Cruciform(), {}), path, None)
    assert [warning.code for warning in read.warnings] == ["unit-in-remark"] * named
