"""Cracks, bridges and seams in the one engine. Jobs run in this process, from copies of their files."""

import shutil

import pytest
from pytest import approx

import femfatigue as ff
from femfatigue.bridge.assessment import assess_bridge
from femfatigue.cracks import grow_crack
from femfatigue.sweeps.base import Base
from femfatigue.sweeps.job import Outcome, _evaluate
from femfatigue.sweeps.jobs import VariantJobs
from femfatigue.sweeps.workers import Pool

CRACK = """
[crack]
thickness = 12
half_width = 60
attachment_length = 18
depth = 1.0
law = "H97"
[load]
spectrum = "s.csv"
block_days = 365
"""
SEAMS = """
[fatigue]
damage_limit = 1
[[point]]
name = "lug"
thickness = 10
fat = 80
stress = { pull = [40, 0, 0] }
[[load.group]]
name = "work"
cycles = 2e6
combinations = { on = { pull = 1 }, off = {} }
"""


@pytest.fixture(autouse=True)
def ran(monkeypatch):
    jobs = []
    monkeypatch.setattr(Pool, "run", lambda _, job: jobs.append(job) or Outcome(_evaluate(job, str)))
    return jobs


@pytest.fixture
def crack(tmp_path):
    (folder := tmp_path / "case").mkdir()
    (folder / "s.csv").write_text("range,cycles\n50,1e5\n")
    (folder / "crack.toml").write_text(CRACK)
    return folder / "crack.toml"


def test_a_crack_is_resumed_until_its_spectrum_changes(crack, ran, tmp_path):
    def sweep():
        return ff.sweep(
            crack, {"crack.depth": [0.5, 1], "half_width": "5 * thickness"}, out=tmp_path / "out", jobs=1
        )

    assert (
        sweep().variant("2").result.cycles == sweep().to_frame()["life.cycles"][1] == grow_crack(crack).cycles
    )
    assert len(ran) == 2
    (crack.parent / "s.csv").write_text("range,cycles\n100,1e5\n")
    assert sweep().to_frame()["life.years"][1] == approx(grow_crack(crack).years)
    assert "crack.law" in ff.report(sweep(), tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_job_for_a_cluster_brings_its_files(crack):
    job, life = (
        VariantJobs(Base.read(crack, {}), False, True, 1, False, True).job({}),
        grow_crack(crack).cycles,
    )
    shutil.rmtree(crack.parent)
    assert f'"life.cycles": {life}' in _evaluate(job, str)


def test_a_crack_is_sized_for_its_remaining_years(crack):
    found = ff.size(crack, "crack.depth", (0.5, 4), step=0.25, remaining_years=15, jobs=1)
    at, beyond = (grow_crack(crack, {"crack.depth": found.value + more}).years for more in (0, 0.25))
    assert found.bound == "at most" and found.life == approx(at) and at >= 15 > beyond


def test_a_bridge(cases):
    case = cases / "bridge" / "truss.toml"
    study = ff.sweep(case, {"gamma_mf": [1.35]}, jobs=1)
    own = assess_bridge(case, {"fatigue.gamma_mf": 1.35})
    assert study.variants[0].result.to_dict() == own.to_dict()
    assert (study.verdict, study.to_frame()["reserve_factor"][0]) == (own.verdict, own.reserve_factor)


def test_seams_are_sized_on_their_own_verdict(tmp_path):
    (case := tmp_path / "seams.toml").write_text(SEAMS)
    found = ff.size(case, "point.fat", (30, 60), step=5, jobs=1)
    assert (found.value, found.bound, set(found.sweep.to_frame().governing)) == (40, "at least", {"lug"})
    assert "reserve factor is 1.000" in str(found)
