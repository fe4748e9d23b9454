"""A stored result under another load or code, and the verdict of a run."""

import json
import shutil

import numpy as np
import pytest

import femfatigue as ff
from femfatigue.meshes import PlateStiffener

PLATE = PlateStiffener(sides=1)
AREA, MODULUS = PLATE.section().area, PLATE.section().modulus
SPECTRUM = {"ranges": [90, 40], "cycles": [1e5, 3e6]}


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """Two unit loads, opened from a ``result.json`` with no fields beside it."""
    folder = tmp_path_factory.mktemp("both")
    ff.run(PLATE, axial_force=30 * AREA, moment=50 * MODULUS, cycles=2e6, out=folder)
    shutil.rmtree(next(folder.glob("model-*")))
    return ff.Result.load(folder)


@pytest.fixture(scope="module")
def one():
    return ff.run(PLATE, nominal_stress=60, cycles=2e6, fatigue={"code": "eurocode", "gamma_mf": 1.35})


def numbers(result):
    stresses = [value for reading in result.readings for value in np.abs(reading.values)]
    return [*stresses, *(life.cycles or 0 for _, life in result.life), result.reserve_factor]


@pytest.mark.parametrize("seed", range(6))
def test_it_equals_a_fresh_run_with_no_solver_and_no_cache(both, seed, monkeypatch, tmp_path):
    random = np.random.default_rng(seed)
    a, b = random.uniform(20, 60, 2) * [1, random.choice([-3, 1])]
    load = [
        {"axial_force": a * AREA, "moment": b * MODULUS, "cycles": 1e6},
        {"ranges": {"tension": a, "bending": b}, "cycles": 2e6},
        {"nominal_stress": 2 * a, "cycles": 2e6},
        {"spectrum": SPECTRUM, "factor": a / 40},
        {"spectrum": SPECTRUM | {"ranges": [a * AREA / 500, a * AREA / 1e3], "unit": "kN"}},
        {"signal": random.normal(0, a * MODULUS, 200), "unit": "Nmm", "cycles": 2e6},
    ][seed]
    fatigue = {"code": str(random.choice(["iiw", "eurocode"])), "gamma_mf": random.uniform(1, 1.4)}
    fresh = ff.run(PLATE, load=load, fatigue=fatigue)
    monkeypatch.setenv("FEMFATIGUE_CACHE", str(tmp_path))
    monkeypatch.setattr("femfatigue.fe.solve._compute", lambda *_: pytest.fail("it was solved"))
    again = both.reassess(load=load, fatigue=fatigue)
    assert numbers(again) == pytest.approx(numbers(fresh), rel=1e-5)
    assert (again.verdict, again.warnings, again.tables) == (fresh.verdict, fresh.warnings, fresh.tables)


def test_a_multiple_of_the_load_keeps_its_fields_and_another_mix_has_none(one, both, tmp_path):
    doubled = ff.Result.load(one.reassess(nominal_stress=120).save(tmp_path))
    assert doubled.depth_profile()[1] == pytest.approx(2 * one.depth_profile()[1])
    assert doubled.reserve_factor == pytest.approx(one.reserve_factor / 2)
    assert not both.reassess(moment=-90 * MODULUS).levels


def test_groups_of_one_unit_load_are_a_spectrum(one):
    groups = [
        {"name": str(stress), "cycles": cycles, "combinations": {"on": {"tension": stress}, "off": {}}}
        for stress, cycles in zip(*SPECTRUM.values(), strict=True)
    ]
    assert numbers(one.reassess(group=groups)) == pytest.approx(numbers(one.reassess(spectrum=SPECTRUM)))


def test_what_was_not_stored_is_named(one, both):
    with pytest.raises(ff.InputError, match="stresses of 'tension', but not of 'bending'"):
        one.reassess(kind="bending")
    printed = ff.Result.model_validate(both.to_dict())
    assert printed.reassess(fatigue={"gamma_mf": 2}).reserve_factor == pytest.approx(both.reserve_factor / 2)
    with pytest.raises(ff.InputError, match="only the sum of"):
        printed.reassess(moment=10 * MODULUS)
    with pytest.raises(ff.InputError, match="unit_stresses are damaged"):
        both.model_copy(update={"unit_stresses": both.unit_stresses[:999]}).reassess()


def test_a_result_of_the_first_release_gets_a_verdict(cases, tmp_path):
    shutil.unpack_archive(cases.parent / "tests" / "released" / "format-1.zip", tmp_path)
    file = tmp_path / "result" / "result.json"
    old = ff.Result.load(file)
    assert old.reserve_factor == pytest.approx(1 / old.life.utilisation)
    assert (old.verdict, {item.code for item in old.unchecked}) == ("incomplete", {"mesh-coarse"})  # a draft
    assert old.reassess(nominal_stress=70).verdict == "passes"
    assert old.reassess(nominal_stress=40).stress.notch.toe == pytest.approx(old.stress.notch.toe / 2)

    index = json.loads(file.read_text(encoding="utf-8"))
    index["life"]["notch"]["cycles"] *= 2
    file.write_text(json.dumps(index), encoding="utf-8")
    assert ("life-outdated", "notch") in [(item.code, item.place) for item in ff.Result.load(file).unchecked]


def test_a_failed_check_counts_against_the_concepts_on_its_mesh(hole):
    coarse = ff.run(hole(), nominal_stress=100, cycles=2e6, model={"refinement": 0.5})
    stress = coarse.stress.notch.toe

    def verdict(**reserves):
        fats = {"nominal": 100 * reserves["nominal"], "notch": stress * reserves["notch"]}
        return coarse.reassess(fatigue=fats).verdict

    assert "mesh-coarse" in coarse.warning_codes
    assert verdict(nominal=1.01, notch=1.26) == "passes"  # 15 % for the mesh, and 8 % for the submodel
    assert verdict(nominal=2, notch=1.2) == "incomplete"
    assert verdict(nominal=2, notch=0.99) == "fails"


def test_the_doubt_of_a_small_submodel_covers_its_error(hole):
    result = ff.run(hole(in_parent=False), nominal_stress=100, model={"submodel_scale": 0.5})
    assert result.warnings[0].code == "submodel-small"
    assert result.stress.notch.toe * (1 + result.warnings[0].doubt) > 300


def test_an_object_that_drops_the_cases_values_says_which(one):
    for result in (
        ff.run(one.case, fatigue=ff.FatigueOptions(gamma_ff=1.05)),
        one.reassess(fatigue=ff.FatigueOptions(gamma_ff=1.05)).reassess(cycles=1e6),
    ):
        assert result.warning_codes[0] == "values-dropped"
        assert "code = 'eurocode', gamma_mf = 1.35" in result.warnings[0]
    assert "cycles = 2000000.0" in ff.run(one.case, load=ff.Load(axial_force=9e4)).warnings[0]
    finer = one.case.changed({"model.timeout_s": 99})
    assert "timeout_s = 99" in ff.run(finer, model=ff.ModelOptions()).warnings[0]
    whole = ff.run(one.case, load=ff.Load(axial_force=9e4, cycles=1e6), fatigue={"gamma_ff": 1.05})
    assert "values-dropped" not in whole.warning_codes


def test_the_root_stress_has_no_step_where_the_keyholes_merge():
    below, above = (
        ff.run(PLATE.replace(stiffener_thickness=t), nominal_stress=100).stress.notch.root
        for t in (4.79, 4.81)
    )
    assert below == pytest.approx(above, rel=0.01)


def test_an_old_gauges_scale_gives_a_new_spectrum_no_pass(one):
    gauge = one.reassess(spectrum=SPECTRUM, factor=0.25)
    heavy = {"ranges": [100], "cycles": [2e6]}
    for new in (kept := gauge.reassess(spectrum=heavy), kept.reassess(fatigue={"gamma_ff": 1.05})):
        assert (new.verdict, new.warning_codes[0]) == ("incomplete", "factor-kept")
    assert (kept.reassess(factor=1).verdict, kept.reassess(factor=0.25).verdict) == ("fails", "passes")
    assert gauge.reassess(fatigue={"gamma_ff": 1.05}).passes


def test_one_required_life_replaces_the_other(one):
    years = one.reassess(spectrum=SPECTRUM, block_days=365, design_life_years=2)
    cycles = years.reassess(cycles=6.2e6)
    assert cycles.reserve_factor == pytest.approx(years.reserve_factor, rel=1e-3)
    assert cycles.reassess(design_life_years=2).reserve_factor == years.reserve_factor


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ({"gamma_mf": 1.35}, "fatigue={'gamma_mf': 1.35}"),
        ({"spectrum": SPECTRUM, "unit": "kN"}, "range .kN."),
        ({"kind": "bending"}, "give kind='tension'"),
    ],
)
def test_a_misplaced_key_gets_its_remedy(one, keys, remedy):
    with pytest.raises(ff.InputError, match=remedy):
        one.reassess(**keys)
