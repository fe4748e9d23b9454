"""The girder with all its welds: its meshes, its unit loads against beam theory, and its assessment."""

from types import SimpleNamespace

import numpy as np
import pytest

import femfatigue as ff
from femfatigue.chain.assessment import assess_case, weakest
from femfatigue.errors import InputError
from femfatigue.fe.boundary import build_model
from femfatigue.fe.elements import ELEMENTS
from femfatigue.fe.geometry import check_jacobians
from femfatigue.fe.options import ModelOptions
from femfatigue.fe.probe import locate
from femfatigue.fe.solve import solve, solver_of
from femfatigue.meshes import GirderStiffener
from femfatigue.postproc.methods.notch import TOE
from femfatigue.postproc.plots.sn import _required_cycles
from femfatigue.readings import Reading
from femfatigue.solvers.pardiso import mkl

SOLVER = "pardiso" if mkl.version() else "calculix"
FOOT, TOP, NECK, WEB = "stiffener-to-flange", "stiffener-to-top-flange", "web-to-flange", "stiffener-to-web"
INERTIA = (240 * 900**3 - 230 * 876**3) / 12  # of the default girder
FLANGE = 240 * 12 * 444
SMALL = GirderStiffener(welds="all", depth=200, flange_width=140, span=500, brace_height=90)


def skin(mesh):
    """The area of the faces that belong to one brick only, which a gap between blocks would add to."""
    faces = mesh.cells["hexahedron20"][:, np.array(ELEMENTS["hexahedron20"].faces)].reshape(-1, 8)
    _, first, count = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
    a, b, c, d = mesh.points[faces[first[count == 1], :4]].swapaxes(0, 1)
    return np.linalg.norm(np.cross(c - a, d - b), axis=1).sum() / 2


def welds_of(load, fatigue=None, **detail):
    tables = {"detail": {"type": "girder-stiffener", "welds": "all", **detail}, "load": load}
    case = ff.Case.from_tables(tables | {"fatigue": fatigue or {}})
    return {weld.name: weld for weld in assess_case(case)["welds"]}


@pytest.mark.parametrize(
    "variant", [{}, {"web_gap": 60, "sides": 2, "top_flange_width": 200}, {"cope": 0, "neck_throat": 6}]
)
def test_every_level_is_one_body(variant):
    girder = GirderStiffener(welds="all", root="fused", depth=300, span=700, **variant)
    options = ModelOptions(quality="draft")
    meshes = [girder.mesh(level, options) for level in girder.levels(options)]
    assert [skin(mesh) for mesh in meshes] == pytest.approx([skin(meshes[0])] * len(meshes), abs=300)
    assert all(map(check_jacobians, meshes))
    notched = {line.weld for mesh in meshes for line in mesh.weld_lines if line.notch_points is not None}
    assert notched == girder.weld_joints().keys() == {TOP, NECK, WEB} | (set() if girder.web_gap else {FOOT})


def test_a_fitted_stiffener_keeps_to_the_mesh_rule_in_its_corners():
    mesh = GirderStiffener(welds="all", cope=0, depth=300, span=700, throat=6, neck_throat=3).mesh("notch")
    rules = [TOE.mesh_rule(mesh, line) for line in mesh.weld_lines if line.notch_points is not None]
    assert len(rules) == 9
    assert max(rule.size for rule in rules) <= 0.25


@pytest.mark.parametrize("height", [39, 52, 223])
def test_the_whole_brace_force_acts_wherever_it_is_connected(height):
    girder = GirderStiffener(welds="all", root="fused", depth=300, span=700, brace_height=height)
    for level in ("notch", "notch_web"):
        mesh = girder.mesh(level, ModelOptions(quality="draft"))
        forces = build_model(mesh, {"brace": girder.unit_loads()["brace_force"]}).load_cases["brace"].forces
        assert (forces[:, 1].sum(), forces[:, 1] @ mesh.points[:, 2]) == pytest.approx((0.5, height / 2))


@pytest.mark.parametrize("level", ["global", "hot_spot"])
def test_a_shear_force_brings_no_torque(level):
    """The flanges' shear flow turns round over the web, where these meshes have an integration point."""
    girder = GirderStiffener(welds="all", web_thickness=10.3)
    mesh = girder.mesh(level)
    forces = build_model(mesh, {"shear": girder.unit_loads()["shear_force"]}).load_cases["shear"].forces
    assert forces.sum(axis=0) == pytest.approx([0, 0, -1], abs=1e-4)
    assert np.cross(mesh.points, forces)[:, 0].sum() == pytest.approx(0, abs=1e-3)


def test_section_forces_give_beam_theory_on_half_a_section():
    girder = GirderStiffener(sides=2)
    mesh, names = girder.mesh("global"), ("shear_force", "lateral_moment", "torque")
    model = build_model(mesh, {name: girder.unit_loads()[name] for name in names})
    solved = solve(model, solver_of(ModelOptions()), None).solutions
    web, tip, face = range(3)
    probe = locate(mesh, np.array([[1500, 5, 438], [1500, 110, -6], [1500, 60, -12]]))
    shear, lateral, torque = (probe.stress(solved[name], averaged=True) for name in names)
    assert shear[web, 5] == pytest.approx(-(FLANGE + 5 * 438**2) / INERTIA / 10, rel=0.02)
    assert shear[face, 0] == pytest.approx(1500 * 450 / INERTIA, rel=0.01)
    assert lateral[tip, 0] == pytest.approx(110 / (2 * 12 * 240**3 / 12 + 876 * 10**3 / 12), rel=0.01)
    torsion = (2 * 240 * 12**3 + 876 * 10**3) / 3
    assert (torque[web, 5], torque[face, 3]) == pytest.approx((10 / torsion, 12 / torsion), rel=0.05)


def test_a_web_gap_in_shear_agrees_with_tetrahedra():
    """The values are those of validation/stiffener_tetrahedra.py, which shares no meshing code."""
    girder = SMALL.replace(web_gap=45)
    result = ff.run(girder, shear_force=1e5, cycles=1e5, model={"quality": "draft", "solver": SOLVER})
    along = {(one.line, one.name): np.array([one.positions, np.abs(one.values)]) for one in result.readings}
    for line, name, reach, expected in (
        ("web toe", "toe", 60, 197.0),
        ("web root", "root", 60, 121.1),
        ("bottom neck, toe on the web", "toe", 20, 87.6),
        ("bottom neck, root", "root", 20, 105.4),
    ):
        positions, values = along[line, name]
        assert values[positions < reach].max() == pytest.approx(expected, rel=0.04), line
    assert [weld.name for weld in result.welds] == [TOP, NECK, WEB]
    assert all(life for weld in result.welds for _, life in weld.life)
    assert set(result.warning_codes) <= {"mesh-coarse"}


def test_a_cross_frame_bends_a_web_gap_as_in_tetrahedra():
    """Fully integrated, the long bricks of this level would lock."""
    girder = SMALL.replace(web_gap=45, held_flange="bottom")
    mesh = girder.mesh("notch_neck", ModelOptions(quality="draft"))
    model = build_model(mesh, {"brace": girder.unit_loads()["brace_force"]})
    solution = solve(model, solver_of(ModelOptions(solver=SOLVER)), None).solutions["brace"]
    line = next(line for line in mesh.weld_lines if line.name == "bottom neck, toe on the web")
    assert 1e4 * np.abs(TOE.read(solution, line).values).max() == pytest.approx(169.1, rel=0.03)


def assessed(load, notch, fatigue=None, **detail):
    """The result's fields, had every weld those notch stresses."""
    case = ff.Case(detail=SMALL.replace(**detail), load=load | {"cycles": 2e6}, fatigue=fatigue or {})
    place = {"station": 0, "position": 0, "point": (0, 0, 0), "read_points": (), "positions": (0,)}
    common = {"concept": "notch", "level": "notch", "line": "", "rule": "", "parts": {}} | place
    readings = [
        Reading(name=name, value=value, values=(value,), weld=weld, **common)
        for weld in case.detail.weld_joints()
        for name, value in notch.items()
    ]
    return assess_case(case, readings)


@pytest.mark.parametrize(("toe", "verdict"), [(200, "passes"), (250, "incomplete")])
def test_no_nominal_stress_is_no_pass_under_a_cross_frame(toe, verdict):
    found = assessed({"brace_force": 1e4}, {"toe": toe, "root": 100}, {"concept": "nominal"})
    assert found["verdict"] == verdict


@pytest.mark.parametrize(
    ("root", "load", "verdict"),
    [
        ("gap", "brace_force", "incomplete"),
        ("fused", "brace_force", "passes"),
        ("gap", "shear_force", "passes"),
    ],
)
def test_a_cross_frame_needs_the_stress_of_an_unfused_root(root, load, verdict):
    assert assessed({load: 1e4}, {"toe": 100}, root=root)["verdict"] == verdict


@pytest.mark.parametrize(
    ("cope", "toe", "verdict"), [(0, 220, "incomplete"), (0, 205, "passes"), (25, 220, "passes")]
)
def test_a_fitted_corner_needs_a_margin(cope, toe, verdict):
    assert assessed({"shear_force": 1e4}, {"toe": toe, "root": 100}, cope=cope)["verdict"] == verdict


@pytest.mark.parametrize(
    ("forces", "higher"),
    [
        ({"shear_force": 3e4, "lateral_moment": 1e6}, None),
        ({"shear_force": 6e5}, NECK),
        ({"lateral_moment": -2e6}, TOP),
        ({"shear_force": 3e4, "axial_force": -3e5}, TOP),
    ],
)
def test_the_foot_alone_names_the_welds_that_have_more_stress(forces, higher):
    found = assess_case(ff.Case(detail=GirderStiffener(), load={"moment": 2e8} | forces))
    assert found["warning_codes"] == ("other-weld-higher",) * bool(higher)
    assert all(higher in warning for warning in found["warnings"])


def test_the_place_that_governs_is_that_with_the_least_reserve():
    """Under AASHTO's fatigue limit the normal stress has an infinite life, and the slight shear has not."""
    life = welds_of({"moment": 2e8, "shear_force": 3e5, "cycles": 2e6}, {"code": "aashto"})[FOOT].life.nominal
    assert (life.stress_name, weakest(life).stress_name) == ("nominal_shear", "nominal")


def test_nominal_stresses_of_each_weld():
    welds = welds_of({"moment": 2e8, "shear_force": 4e5}, neck_throat=3.5)
    flange, end = 2e8 * 438 / INERTIA, 438 - 25 - 1.5 - 4 * 2**0.5
    assert [welds[name].stress.nominal for name in (FOOT, TOP, NECK)] == pytest.approx([flange] * 3)
    assert welds[NECK].stress.nominal_shear == pytest.approx(4e5 * FLANGE / INERTIA / 7)
    normal, shear = 2e8 * end / INERTIA, 4e5 * (FLANGE + 5 * (438**2 - end**2)) / INERTIA / 10
    assert welds[WEB].stress.nominal == pytest.approx(normal)
    assert welds[WEB].life.nominal.stress == pytest.approx(normal / 2 + np.hypot(normal / 2, shear))


def test_a_fitted_stiffener_does_not_end_in_the_web():
    web = welds_of({"moment": 2e8, "shear_force": 4e5}, cope=0)[WEB]
    assert web.stress.nominal == pytest.approx(2e8 * (438 - 4 * 2**0.5) / INERTIA)
    assert web.stress.nominal_principal is None


def test_the_throats_shear_adds_its_damage_by_the_eurocode():
    load = {"moment": 3.5e8, "shear_force": 6e5, "cycles": 2e6}
    neck = welds_of(load, {"code": "eurocode"}, neck_throat=3)[NECK]
    reserve, stress = neck.life.nominal.reserve_factor, neck.stress
    damage = (reserve * stress.nominal / 100) ** 3 + (reserve * stress.nominal_shear / 80) ** 5
    assert damage == pytest.approx(1, rel=1e-3)


def test_a_shear_range_beyond_yield_is_no_pass():
    load, fatigue = {"shear_force": 2.2e6, "cycles": 1e3}, {"code": "eurocode", "yield_strength": 235}
    found = assess_case(ff.Case(detail=GirderStiffener(welds="all"), load=load, fatigue=fatigue))
    assert found["verdict"] == "incomplete"
    assert {item.code for item in found["unchecked"]} == {"range-above-yield"}


def test_compression_in_one_flange_is_no_credit_for_the_other():
    load, fatigue = (
        {"spectrum": {"ranges": [80], "cycles": [2e6], "means": [-100]}},
        {"mean_stress": "eurocode"},
    )
    with pytest.raises(InputError, match="every weld the same credit"):
        welds_of(load, fatigue)
    pressed = welds_of(load | {"kind": "tension"}, fatigue)
    assert pressed[TOP].life.nominal.reserve_factor == pytest.approx(1 / 0.6, rel=0.01)


def test_reversed_loads_and_groups_give_the_same_reserve():
    forces = {"moment": 2e8, "shear_force": 3e5, "lateral_moment": 2e6, "torque": 4e5}
    back = {name: -value for name, value in forces.items()}
    group = {"name": "both", "cycles": 2e6, "combinations": {"on": forces, "off": {}}}
    loads = forces | {"cycles": 2e6}, back | {"cycles": 2e6}, {"group": [group]}
    first, *others = (
        [weld.life.nominal.reserve_factor for weld in welds_of(load, {"code": "eurocode"}).values()]
        for load in loads
    )
    assert others == [pytest.approx(first, rel=1e-3)] * 2


def test_a_slab_shifts_the_neutral_axis():
    welds = welds_of({"moment": 4e8}, slab={"width": 1500, "thickness": 200, "modular_ratio": 6})
    steel, slab = 2 * 2880 + 8760, 250 * 200
    rise = slab * 550 / (steel + slab)
    inertia = INERTIA + steel * rise**2 + slab * ((550 - rise) ** 2 + 200**2 / 12)
    assert welds[FOOT].stress.nominal == pytest.approx(4e8 * (438 + rise) / inertia)
    assert welds[TOP].stress.nominal == pytest.approx(4e8 * (438 - rise) / inertia)


@pytest.mark.parametrize(
    ("detail", "load", "message"),
    [
        ({"cope": 12}, {}, "make cope at least 16, or 0 for a stiffener that is fitted"),
        ({"cope": 0, "welds": "foot"}, {}, 'set welds = "all", or give a cope'),
        ({"cope": 0, "web_gap": 60}, {}, "with a cope at its top"),
        ({"cope": 0, "stiffener_width": 25}, {}, "make stiffener_width at least 30"),
        ({"cope": 0, "brace_height": 60}, {}, "make it from 74 to 802"),
        ({"web_gap": 15}, {}, "make web_gap at least 20"),
        ({"brace_height": 860}, {}, "off the stiffener's free edge"),
        ({"top_flange_width": 150, "stiffener_width": 100}, {}, "top_flange_width = 150"),
        ({"welds": "foot", "web_gap": 60}, {}, 'goes only with welds = "all"'),
        ({"welds": "foot", "held_flange": "bottom"}, {}, 'goes only with welds = "all"'),
        ({"welds": "foot"}, {"brace_force": 1e4}, 'set detail.welds = "all"'),
        ({}, {"stress_ratio": -4}, "those in tension, -0.25"),
        ({}, {"shear_force": 300}, "if this is in kN, write 300000"),
        ({}, {"brace_force": 1e4, "brace_displacement": 1}, "not both"),
    ],
)
def test_what_is_not_modelled_is_refused(detail, load, message):
    with pytest.raises(InputError, match=message):
        welds_of({"moment": 2e8} | load, **detail)


def test_traffic_gives_moment_and_shear_at_once(tmp_path):
    """One axle over a simple span. The flange's weld has about the life that the moment alone gives it."""
    (tmp_path / "trains.csv").write_text("train,spacing_m,load_kn,speed_kmh\naxle,0,400,60\n")
    bridge = """
        member = [{ spans_m = [10], position_m = 1 }]
        traffic = [{ since = 2000, mix = { axle = 100 }, growth_percent = 1, growth_years = 30 }]
        [bridge]
        built = 2000
        year = 2025
        design_life_years = 100
        dynamic_factor = "none"
        trains = "trains.csv"
    """
    (path := tmp_path / "bridge.toml").write_text(bridge)
    both, alone = (welds_of({"traffic": path} | keys) for keys in ({}, {"traffic_shear": False}))
    assert both[NECK].stress.nominal == pytest.approx(360e6 * 438 / INERTIA, rel=1e-3)
    assert both[NECK].stress.nominal_shear == pytest.approx(400e3 * FLANGE / INERTIA / 8, rel=1e-3)
    assert both[FOOT].life.nominal.years == pytest.approx(alone[FOOT].life.nominal.years, rel=0.01)
    assert both[WEB].life.nominal.years < 0.9 * alone[WEB].life.nominal.years
    case = ff.Case(detail=GirderStiffener(welds="all"), load={"traffic": path})
    passages = 100 * 365.25 * (np.expm1(30 * np.log(1.01)) / np.log(1.01) + 70 * 1.01**30)
    required = _required_cycles(SimpleNamespace(case=case), both[FOOT].life.nominal)
    assert required == pytest.approx(passages, rel=0.02)  # and not those so far

    path.write_text(bridge.replace("position_m = 1", "position_m = 1, track_shares = [0.7, 0.3]"))
    case = ff.Case(detail=GirderStiffener(welds="all"), load={"traffic": path})
    assert [item.code for item in assess_case(case)["unchecked"]] == ["traffic-without-shear"]

    path.write_text(bridge.replace("[10], position_m = 1", "[10, 10], position_m = 10"))
    case = ff.Case(detail=GirderStiffener(welds="all"), load={"traffic": path})
    assert [item.code for item in assess_case(case)["unchecked"]] == ["traffic-without-shear"]


@pytest.mark.parametrize(
    ("forces", "verdict"),
    [
        ({"shear_force": 300}, "incomplete"),
        ({"torque": 2}, "incomplete"),
        ({"brace_force": 20}, "incomplete"),
        ({"shear_force": 3e4, "brace_force": 2e3, "axial_force": 1e-6}, "passes"),
    ],
)
def test_one_force_in_kilonewtons_stops_a_pass(forces, verdict):
    forces = {"moment": 1e8} | forces
    group = {"name": "all", "cycles": 2e6, "combinations": {"on": forces, "off": {}}}
    for load in ({"ranges": forces, "cycles": 2e6}, {"group": [group]}):
        found = assess_case(ff.Case(detail=GirderStiffener(welds="all"), load=load))
        assert (found["verdict"], "force-tiny" in found["warning_codes"]) == (verdict, verdict != "passes")


def test_a_spectrum_drives_unit_loads_in_phase():
    spectrum = {"ranges": [80, 40], "cycles": [1e6, 1e-9]}
    varied = welds_of(
        {"spectrum": spectrum, "per_mpa": {"bending": 1, "shear_force": 4000}}, {"damage_limit": 1}
    )
    steady = welds_of({"ranges": {"bending": 80, "shear_force": 3.2e5}, "cycles": 1e6})
    for name, weld in steady.items():
        assert varied[name].life.nominal.reserve_factor == pytest.approx(
            weld.life.nominal.reserve_factor, rel=1e-3
        )
