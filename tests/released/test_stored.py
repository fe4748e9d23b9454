"""What a release stored opens whole. Each release has an archive here, never written again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import femfatigue as ff

DETAILS = {"format-1.zip": 7, "format-1-0.2.0.zip": 15}
only_second = pytest.mark.parametrize("archive", ["format-1-0.2.0.zip"])


@pytest.fixture(params=DETAILS)
def archive(request):
    return request.param


@pytest.fixture
def kept(archive, tmp_path):
    shutil.unpack_archive(Path(__file__).parent / archive, tmp_path / "kept")
    return tmp_path / "kept"


def holds(now, stored):
    """Whether all stored values are still there; later releases may add keys."""
    if isinstance(stored, dict):
        return all(key in now and holds(now[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(now) == len(stored) and all(map(holds, now, stored))
    return now == stored


def figures(file):
    """What a stored result holds, less what only serves its files and ``reassess``."""
    stored = json.loads(file.read_text(encoding="utf-8"))
    return {key: value for key, value in stored.items() if key not in ("files", "unit_stresses")}


def opened(folder):
    result, stored = ff.Result.load(folder), figures(folder / "result.json")
    assert holds(result.to_dict(), stored)
    return result, stored


def test_a_result_opens_whole(kept):
    result, stored = opened(kept / "result")
    assert [len(level.displacement) for level in result.levels.values()] == [
        size["nodes"] for size in stored["meshes"].values()
    ]
    depth, stress = result.depth_profile()
    assert np.trapezoid(stress, depth) == pytest.approx(80 * 12, rel=0.01)  # the force in the plate


@only_second
def test_a_weldment_keeps_the_stresses_of_each_unit_load(kept):
    result, _ = opened(kept / "weldment")
    doubled = result.reassess(ranges={"pull": 20, "torque": 10}, cycles=2e6)
    assert doubled.stress.notch.toe == pytest.approx(2 * result.stress.notch.toe)
    assert result.reassess(ranges={"pull": 10}).stress.notch.toe == pytest.approx(68.5, rel=0.03)


@only_second
def test_a_sweep_of_a_bridge_opens_whole(kept):
    (variant,) = ff.Sweep.load(kept / "bridge-sweep").variants
    (file,) = (kept / "bridge-sweep").glob("*/*.json")
    assert holds(variant.result.to_dict(), figures(file)["printed"])


def test_its_case_keeps_its_defaults_and_runs_again(kept):
    result = ff.Result.load(kept / "result")
    (file,) = (kept / "result").glob("*/case.toml")
    again = ff.run(file)
    assert again.case == result.case
    assert holds(again.defaults, result.defaults)
    assert again.life.notch.cycles == pytest.approx(result.life.notch.cycles, rel=0.05)


def test_a_sweep_opens_whole(kept):
    study = ff.Sweep.load(kept / "sweep")
    done, failed = study.variants
    (file,) = (kept / "sweep").glob("*/*.json")
    assert holds(done.result.to_dict(), figures(file))
    assert failed.parameters == {"detail.throat": -1}
    assert "must be positive" in failed.error
    assert study.to_frame()["stress.notch.toe"][0] == done.result.stress.notch.toe


def test_a_fit_opens_whole_and_serves_as_a_curve(kept):
    file = kept / "fit.json"
    stored = json.loads(file.read_text(encoding="utf-8"))
    curve = ff.FatigueOptions(nominal=str(file)).nominal
    assert (curve.fat, curve.slope) == (stored["characteristic"], stored["slope"])


def test_cases_of_every_kind_open(kept, archive):
    cases = kept / "cases"
    assert ff.assess_bridge(cases / "bridge.toml").members[0].timeline.damage > 0
    assert ff.grow_crack(cases / "crack.toml").cycles > 0
    assert ff.assess_seams(cases / "seams.toml").utilisation > 0
    details = [file for file in cases.iterdir() if file.stem not in ("bridge", "crack", "seams")]
    assert [ff.Case.read(file).detail.type for file in details] == [file.stem for file in details]
    assert len(details) == DETAILS[archive]
