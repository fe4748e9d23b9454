"""What a weldment's verdict must see, beside the peaks of the hot-spot and notch stress."""

import math

import numpy as np
import pytest

import femfatigue as ff
from femfatigue.chain.assessment import assess_case
from femfatigue.chain.mix import Mix, linear
from femfatigue.chain.reading import focus
from femfatigue.chain.weld_fields import WeldFields
from femfatigue.errors import InputError
from femfatigue.fatigue.resistance import resistance
from femfatigue.fe.model import Solution
from femfatigue.loading.states import Series
from femfatigue.meshes import LiftingLug, TubeOnPlate, Weldment
from femfatigue.solvers.pardiso import mkl

SOLVER = "pardiso" if mkl.version() else "calculix"
DRAFT = {"solver": SOLVER, "quality": "draft"}


def rib(name="rib", low=0, high=60):
    corners = [[0, -20, low], [0, 20, low], [0, 20, high], [0, -20, high]]
    return {"name": name, "shape": "plate", "thickness": 10, "corners": corners}


def tee(*others, **changes):
    """A rib across a strip that is 40 mm wide. ``pull`` gives it 1 MPa, and ``along`` both parts."""
    corners = [[-50, -20, -5], [50, -20, -5], [50, 20, -5], [-50, 20, -5]]
    ribs = others or (rib(),)
    table = {
        "part": [{"name": "base", "shape": "plate", "thickness": 10, "corners": corners}, *ribs],
        "weld": [{"parts": (one["name"], "base"), "throat": 4} for one in ribs],
        "support": [{"at": (0, 0, -10)}],
        "loads": {"pull": {"at": (0, 0, 60), "force": (0, 0, 400)}},
    }
    return Weldment(**table | changes)


def test_the_stress_along_a_weld_meets_its_own_category():
    """A strip of 600 mm² with a rib along it, in a uniform 130 MPa; no notch raises that to 225."""
    corners = [[-15, -100, -5], [15, -100, -5], [15, 100, -5], [-15, 100, -5]]
    web = [[0, -100, 0], [0, 100, 0], [0, 100, 30], [0, -100, 30]]
    detail = tee(
        part=[
            {"name": "base", "shape": "plate", "thickness": 10, "corners": corners},
            {"name": "rib", "shape": "plate", "thickness": 10, "corners": web},
        ],
        weld=[{"parts": ("rib", "base"), "throat": 3, "penetration": "full"}],
        support=[{"at": (0, -100, -5)}, {"at": (0, -100, 20)}],
        loads={"pull": [{"at": (0, 100, z), "force": (0, 300, 0)} for z in (-5, 20)]},
    )
    result = ff.run(detail, ranges={"pull": 130}, cycles=2e6, model=DRAFT)
    for level in result.levels.values():  # the notch mesh lacks 4 % of one face, beside the weld's end
        assert level.reaction.sum(axis=0) == pytest.approx([0, -130 * 600, 0], abs=1)
    middle = [np.median(one.values) for one in result.readings if one.name == "along"]
    assert middle == pytest.approx([130 * 600 / 618] * 2, rel=0.02)
    assert (result.verdict, result.life.hot_spot.stress_name) == ("fails", "hot_spot.along")
    assert result.life.hot_spot.fat == 90
    named = result.reassess(fatigue={"concept": "notch"})
    assert (named.verdict, named.life.notch.stress_name) == ("fails", "hot_spot.along")


@pytest.fixture(scope="module")
def tube():
    return ff.run(TubeOnPlate(throat=4), ranges={"torque": 1, "pull": 1}, cycles=2e6, model=DRAFT)


def test_the_shear_in_a_throat_meets_its_own_category(tube):
    result = tube.reassess(ranges={"torque": 65})
    radius = 40 + 2 / math.sqrt(2)
    shear = 65 * (40**4 - 32**4) / 160 / (4 * radius**2)
    assert result.life.notch.reserve_factor > 1
    assert (result.verdict, result.life.hot_spot.place) == ("fails", "root")
    assert result.reserve_factor == pytest.approx(80 / shear, rel=0.075)
    assert "throat-shear" in result.warning_codes


def test_the_shear_in_a_throat_of_tetrahedra_needs_a_wider_margin(tube):
    result = tube.reassess(ranges={"torque": 40}, fatigue={"notch": 400})
    detail = result.case.detail.weldment().replace(elements="tetrahedra")
    rough = assess_case(result.case.model_copy(update={"detail": detail}), result.readings)
    assert result.verdict == "passes"
    assert "throat-shear" in [one.code for one in rough["unchecked"]]


def test_a_small_throat_that_statics_fail_in_shear_does_not_pass():
    detail = TubeOnPlate(diameter=120, thickness=25, plate_diameter=270, plate_thickness=40, throat=3)
    result = ff.run(detail, ranges={"torque": 16.4}, cycles=2e6, model=DRAFT, fatigue={"notch": 400})
    radius = 60 + 1.5 / math.sqrt(2)
    assert 16.4 * (60**4 - 35**4) / 240 / (3 * radius**2) > result.life.hot_spot.fat
    assert "throat-shear" in [one.code for one in result.unchecked]


@pytest.mark.parametrize(("ranges", "place"), [({"torque": 55}, "root"), ({"pull": 20}, "toe")])
def test_a_root_that_fails_stops_the_pass_of_a_hot_spot_life_whatever_else_governs(tube, ranges, place):
    """The throat's shear governs the hot-spot life in the first, and the toe the notch life in the second."""
    result = tube.reassess(ranges=ranges, fatigue={"concept": "hot_spot", "notch": 90})
    assert (result.life.hot_spot.place, result.life.notch.place) == (place, place)
    assert result.verdict == "incomplete"
    assert "root-before-toe" in [one.code for one in result.unchecked]
    assert "throat-over-category" not in result.warning_codes


def test_normal_and_shear_stress_out_of_phase_stop_a_pass_that_each_has_alone(tube):
    def under(*states):
        combinations = {f"state {k}": {"pull": 11 * a, "torque": 22 * b} for k, (a, b) in enumerate(states)}
        load = ff.Load(group=[{"name": "all", "cycles": 2e6, "combinations": combinations}])
        return tube.reassess(load=load, fatigue={"concept": "hot_spot"})

    assert "out-of-phase" not in under((1, 1), (-1, -1)).warning_codes
    apart = under((1, 0), (0, 1), (-1, 0), (0, -1))
    assert apart.verdict == "incomplete"
    assert "out-of-phase" in [one.code for one in apart.unchecked]


@pytest.mark.parametrize(("key", "name"), [("hot_spot_rule", "along"), ("notch_stress", "throat")])
def test_these_stresses_stand_in_for_no_concept(key, name):
    with pytest.raises(InputError, match="choose a method that does"):
        ff.FatigueOptions(**{key: name})


@pytest.fixture(scope="module")
def pulled():
    return ff.run(tee(), ranges={"pull": 32}, cycles=2e6, model=DRAFT)


def test_a_throat_over_its_nominal_category_is_told(pulled):
    across = pulled.reading("notch.throat").parts  # the fillets also thrust against each other
    assert abs(across["σ⊥"]) + abs(across["τ⊥"]) == pytest.approx(2**0.5 * 32 * 10 / 8, rel=0.06)
    assert "throat-over-category" in pulled.warning_codes
    assert "throat-over-category" not in pulled.reassess(ranges={"pull": 25}).warning_codes


def test_the_throat_of_a_wall_too_thin_for_notches_is_told_too():
    thin = tee(rib() | {"thickness": 4}, weld=[{"parts": ("rib", "base"), "throat": 2}])
    result = ff.run(thin, ranges={"pull": 17}, cycles=2e6, model=DRAFT)  # 42 MPa in each throat
    assert result.verdict == "incomplete"
    assert any("no notch stress, and fails by the nominal" in warning for warning in result.warnings)


def test_a_series_keeps_its_cycles_without_a_nominal_stress(pulled, tmp_path):
    (file := tmp_path / "series.csv").write_text("pull\n" + "0\n20\n" * 10)
    result = pulled.reassess(load=ff.Load(series=file, repeats=2e5))
    assert result.verdict == "passes"
    assert "few-cycles" not in result.warning_codes


def test_a_worst_toe_without_a_hot_spot_is_told(pulled):
    case = pulled.case.changed({"detail.elements": "tetrahedra"})
    worst = pulled.reading("notch.toe").line
    others = [one for one in pulled.readings if one.concept == "notch" or one.line != worst]
    assert "hot-spot-not-read" in assess_case(case, others)["warning_codes"]
    assert "hot-spot-not-read" not in assess_case(case, pulled.readings)["warning_codes"]


def test_only_a_joint_that_can_be_out_of_line_is_told_so(pulled):
    assert "misalignment-unknown" not in pulled.warning_codes
    crossed = tee(rib(), rib("under", -70, -10), support=[{"at": (0, 0, -70)}])
    assert [weld.joint.continued for weld in crossed.weld_joints().values()] == [True, True]


def test_the_thickness_factor_does_not_fall_with_a_welds_length():
    for detail in (LiftingLug(), TubeOnPlate()):
        [weld] = detail.weld_joints().values()
        assert [
            one.value for one in resistance(weld.joint, "hot_spot", "toe", ff.FatigueOptions()).factors
        ] in (
            [],
            [1.0],
        )


def test_a_load_on_a_trimmed_face_is_refused():
    with pytest.raises(InputError, match="the rim of 'rib', which is trimmed to 'base'"):
        tee(rib(low=-8), loads={"pull": {"at": (0, 20, 30), "force": (0, 0, 400)}})


def test_notches_are_placed_where_the_damage_is_as_well_as_the_largest_range():
    """A rare large load peaks at y = 20, and a frequent smaller one at y = -20."""
    loads = {name: {"at": (0, 0, 60), "force": (0, 0, 400)} for name in "ab"}
    detail = tee(loads=loads, elements="tetrahedra")
    mesh = detail.mesh("hot_spot", ff.ModelOptions(quality="draft"))
    y = mesh.points[mesh.cells["tetra10"], 1, None]
    none = np.zeros(mesh.points.shape)
    units = {
        name: Solution(mesh, none, {"tetra10": (20 + sign * y) * np.eye(6)[2]}, none)
        for name, sign in (("a", 1), ("b", -1))
    }
    groups = [
        {"name": "rare", "cycles": 200, "combinations": {"on": {"a": 4}, "off": {}}},
        {"name": "often", "cycles": 5e6, "combinations": {"on": {"b": 3}, "off": {}}},
    ]
    places = focus(units, [], Mix.of(detail, ff.Load(group=groups)), detail, "rib-to-base")
    assert places[:, 1].min() < -17
    assert places[:, 1].max() > 17


def test_a_series_ranks_stations_by_their_damage():
    factors = np.array([[4.0, 0], [0, 0], *[[0, 3], [0, 0]] * 1000])
    series = Series(("a", "b"), factors, np.arange(len(factors)), 2.0)
    mix = Mix(("a", "b"), None, series, dict.fromkeys("ab", frozenset()))
    [found] = mix.equivalent(linear(np.array([[1.0, 0, 0], [0, 1, 0.5]])), [3])
    assert found == pytest.approx([4 * 2 ** (1 / 3), 3 * 2000 ** (1 / 3), 1.5 * 2000 ** (1 / 3)], rel=1e-3)


@pytest.mark.parametrize(
    "keys", [{"concept": "nominal"}, {"category": 71}, {"nominal": 71}, {"nominal_root": 30}]
)
def test_keys_for_a_nominal_life_are_refused(pulled, keys):
    with pytest.raises(InputError, match="is for a nominal stress, which a weldment has none of"):
        pulled.reassess(fatigue=keys)


@pytest.mark.parametrize("in_states", [False, True])
def test_the_limits_of_yield_and_of_a_treatment_hold_for_the_hot_spot_stress(pulled, in_states):
    def under(high, low, **fatigue):
        states = {"high": {"pull": high}, "low": {"pull": low}}
        load = (
            ff.Load(group=[{"name": "all", "cycles": 200, "combinations": states}])
            if in_states
            else ff.Load(ranges={"pull": high - low}, stress_ratio=low / high, cycles=200)
        )
        return pulled.reassess(load=load, fatigue=fatigue)

    assert under(300, 0, yield_strength=235).verdict == "passes"
    over = under(400, 0, yield_strength=235)
    assert (over.verdict, over.unchecked[0].code) == ("incomplete", "range-above-yield")
    ground = {"method": "grinding", "yield_strength": 235, "local": True}
    assert under(200, 150, treatment=ground).verdict == "passes"
    with pytest.raises(InputError, match="235"):
        under(300, 250, treatment=ground)


def test_a_bent_weld_takes_no_gain_from_the_compression_of_one_side():
    bent = tee(loads={"bend": {"at": (0, 0, 60), "moment": (0, 4000 / 6, 0)}})
    result = ff.run(bent, ranges={"bend": 60}, cycles=2e6, model=DRAFT)

    def peened(ratio, strength=690):
        treatment = {"method": "peening", "yield_strength": strength, "local": True}
        return result.reassess(stress_ratio=ratio, fatigue={"treatment": treatment}).life.hot_spot.fat

    assert peened(2) == peened(0.5) < peened(0)
    with pytest.raises(InputError, match="reaches -"):
        peened(0.5, 355)


def test_no_weld_is_taken_to_be_the_one_in_compression(pulled):
    treatment = {"method": "peening", "yield_strength": 690, "local": True}
    first, second = (pulled.reassess(stress_ratio=r, fatigue={"treatment": treatment}) for r in (2, 0.5))
    assert first.life.hot_spot.fat == second.life.hot_spot.fat


def test_the_field_of_lives_shows_the_stress_that_governs(pulled):
    fields = WeldFields(pulled, "hot_spot", pulled.levels["hot_spot"])
    assert {reading.key for _, reading, _ in fields.assessed} == {"hot_spot.linear_fine"}
