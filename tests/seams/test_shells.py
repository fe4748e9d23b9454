"""Shell models solved by ccx, against beam theory and against themselves."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import femfatigue as ff
from femfatigue.errors import InputError
from femfatigue.meshes import Cruciform, PlateStiffener

NOTCH = {"concept": "notch", "weld": {"throat": 4}}


def by_face(result, column="range_across"):
    """Flange behind the web (underside, top), flange beyond it (underside, top), and the web's two faces."""
    table = result.to_frame().query("site == 'toe'")
    keys = [table.plate, table.across_x.round(), (table.normal_z + table.normal_x).round()]
    return table.groupby(keys)[column].mean().to_numpy()


@pytest.mark.parametrize(
    ("element", "size"), [("S8R", 10), ("S8R", 25), ("S8", 10), ("S6", 10), ("S4", 4), ("S4", 20)]
)
def test_a_tee_follows_beam_theory(tee, tmp_path, element, size):
    assess = tee(element, size=size, width=20).solve(tmp_path)
    assert by_face(assess("pull")) == approx([100, 100, 100, 100, 0, 0], abs=0.2)
    # The web's moment passes into one side of the flange only, where ccx's own nodal stress is 24 on both.
    assert by_face(assess("push")) == approx([47, 49, 0, 0, 75, 75], abs=0.2)
    assert by_face(assess("lift")) == approx([60, 60, 60, 60, 0, 0], abs=0.2)
    assert any("longer than IIW allows" in w for w in assess().warnings) == (size >= 20)


def test_elements_at_the_limit_of_length_pass_however_the_model_is_turned(tee, tmp_path):
    turn = Rotation.from_rotvec([0.3, 0.7, -0.5]).as_matrix()
    assess = tee(size=10).solve(tmp_path, turn=turn, shift=[40_000, -2500, 12_000])  # 1.25 t in the web
    assert assess().warnings == ()


def test_faces_and_places(solved_tee):
    result = solved_tee()
    assert [(seam["seam"], seam["points"]) for seam in result.seams] == [("flange/web", 12)]
    faces = {(p.plate, p.face, p.x, p.z) for p in result.to_frame().round(6).itertuples()}
    assert faces == {
        ("flange", "inner", 0, 5),
        ("flange", "flat", 0, -5),
        ("web", "inner", 4, 0),
        ("web", "inner", -4, 0),
    }
    assert result.warnings == ()
    assert (
        result.model.cell_numbers[result.model.cell_set("flange")].tolist().count(result.seams[0]["element"])
        == 1
    )


def test_nominal_stress_is_read_at_a_distance(solved_tee):
    nominal = {"concept": "nominal", "fat": 71}
    assert by_face(solved_tee("lift", seam=[nominal]))[:4] == approx(
        0.6 * np.array([119, 119, 81, 81]), abs=0.1
    )
    assert by_face(solved_tee("lift", seam=[nominal | {"distance": 33}]))[2] == approx(0.6 * 67, abs=0.1)
    assert by_face(solved_tee("lift", seam=[{"distance": 10}]))[2] == approx(0.6 * 90, abs=0.1)
    assert "cuts the way" in solved_tee(seam=[nominal | {"distance": 90}]).warnings[0]


def test_later_tables_win_face_by_face(solved_tee):
    rules = [
        {"concept": "nominal", "fat": 71},
        {"plates": ["WEB", "flange"], "face": "flat", "fat": 125},
        {"plate": "web", "concept": "hot_spot"},
    ]
    assert by_face(solved_tee(seam=rules), "strength_across").tolist() == [125, 71, 125, 71, 90, 90]
    assert set(solved_tee(seam=[{"plate": "flange", "skip": True}]).points["plate"]) == {"web"}


def test_seams_from_sets(solved_tee):
    rules = [{"node_set": "splice", "name": "Butt"}, {"node_set": "clamp"}]
    result = solved_tee("lift", seam=rules, shells={"find": False})
    found = [(seam["seam"], seam["points"], seam["range_across"]) for seam in result.seams]
    assert found == [("clamp", 4, approx(120, abs=0.1)), ("Butt", 8, approx(24, abs=0.1))]


@pytest.mark.parametrize(("sides", "bending"), [(2, 800 / (3 * 11)), (1, 800 / (9 / 6))])
def test_the_throat_carries_force_and_moment(solved_tee, sides, bending):
    def root(load, plate):
        table = solved_tee(load, seam=[{"plate": plate, "throat": 3, "sides": sides}]).to_frame()
        return table.query("site == 'root'")

    assert root("pull", "flange").range_across.tolist() == approx([1000 / 3 / sides] * 8, rel=1e-3)
    assert root("push", "web").range_across.tolist() == approx([bending] * 4, rel=2e-3)
    assert set(root("push", "web").strength_across) == {36}


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"plate": "webs"}, "did you mean 'web'"),
        ({"plate": "web", "face": "flat"}, r"seam.1 \(plate = 'web', face = 'flat'\) applies to no point"),
        ({"concept": "nominal"}, "the seam 'flange/web': .* needs fat"),
        ({"skip": True}, "no seam to check"),
        ({"throat": 4}, "throat needs plate"),
        ({"concept": "notch"}, "and weld go together"),
        (NOTCH | {"weld": {"throat": 4, "flank_angle": 89}}, "seam.weld .*flank_angle"),
    ],
)
def test_faulty_tables(solved_tee, rule, message):
    with pytest.raises(InputError, match=message):
        solved_tee(seam=[rule])


@pytest.mark.parametrize(
    ("element", "output", "message"),
    [("S8R", "2D", "write OUTPUT=3D"), ("S4R", "3D", "make them S4"), ("S3", "3D", "S6 or S8R")],
)
def test_models_without_face_stresses_are_refused(tee, tmp_path, element, output, message):
    with pytest.raises(InputError, match=message):
        tee(element, width=20).solve(tmp_path, output=output)()


def gusset(shells, element):
    """A gusset that stops within its plate, which is kinked at one end and thickens at the other."""
    model = shells(element)
    model.plate("plate", 10, lambda u, v: (100 * u, 40 * v, 0), 10, 4, offset=0.25)
    model.plate("thick", 14, lambda u, v: (-20 * u, 40 * v, 0), 2, 4)
    model.plate("lip", 10, lambda u, v: (100 + 12 * u, 40 * v, -16 * u), 2, 4)
    model.plate("gusset", 8, lambda u, v: (30 + 40 * u, 20, 20 * v), 4, 2)
    model.held += [(model.where(x=x), 1, 3) for x in (-20, -10)]
    model.pull("pull", [20_000, 0, 300], x=112)
    model.pull("sway", [0, 1500, 100], z=20)
    return model


@pytest.mark.parametrize("element", ["S8R", "S6", "S4"])
def test_turning_shifting_renumbering_and_flipping_change_nothing(shells, tmp_path, element):
    model, turn, shift = (
        gusset(shells, element),
        Rotation.random(None, np.random.default_rng(3)).as_matrix(),
        np.array([900, -4000, 70]),
    )
    rules = [{"plate": "gusset", "throat": 4}, {"face": "outer", "fat": 100}]
    first = model.solve(tmp_path / "a", binary=True)(seam=rules).to_frame()
    moved = {"turn": turn, "shift": shift, "seed": 1, "flipped": ("plate", "gusset"), "binary": True}
    second = model.solve(tmp_path / "b", **moved)(seam=rules).to_frame()
    for prefix, origin in (("", shift), ("across_", 0), ("normal_", 0)):
        names = [prefix + axis for axis in "xyz"]
        second[names] = (second[names].to_numpy() - origin) @ turn
    keys = ["site", "seam", "plate", "face", *(p + a for p in ("", "across_", "normal_") for a in "xyz")]
    first, second = (
        t.loc[t[keys].round(3).sort_values(keys).index].reset_index(drop=True) for t in (first, second)
    )
    assert first[keys[:4]].equals(second[keys[:4]])
    assert second.max_range.to_numpy() == approx(first.max_range.to_numpy(), abs=0.01)
    assert second.utilisation.to_numpy() == approx(first.utilisation.to_numpy(), abs=1e-3)
    assert set(first.seam) == {"gusset/plate", "lip/plate", "plate/thick"}
    assert set(first.query("seam == 'lip/plate'").face) == {"inner", "outer"}
    edges = first.query("face == 'edge'")
    assert (set(edges.plate), set(edges.x.round()), set(edges.across_z.round())) == (
        {"gusset"},
        {30, 70},
        {1},
    )
    ends = first.query("site == 'end' and face != 'edge'")
    assert sorted(zip(ends.x.round(), ends.across_x, strict=True)) == [(30, -1), (30, -1), (70, 1), (70, 1)]


def test_a_tube_has_no_seam_but_its_ring(shells, tmp_path):
    model = shells(poisson=0)

    def round_(u, radius, z):
        return radius * np.cos(2 * np.pi * u), radius * np.sin(2 * np.pi * u), z

    model.plate("tube", 4, lambda u, v: round_(u, 50, 40 * v), 16, 8)
    model.plate("ring", 4, lambda u, v: round_(u, 50 + 10 * v, 20), 16, 2)
    model.held.append((model.where(z=0), 1, 3))
    rim = model.where(z=40)
    angle = np.arctan2(*model.points[rim, 1::-1].T)
    share = np.where(np.round(angle * 16 / np.pi) % 2, 2, 1) / 48 * 2 * np.pi * 50 * 4
    model.steps["pull"] = list(zip(rim, np.outer(share, [0, 0, 100]), strict=True))
    model.steps["twist"] = list(
        zip(rim, share[:, None] * np.cross([0, 0, 1], model.points[rim]), strict=True)
    )
    assess = model.solve(tmp_path)
    assert [seam["points"] for seam in assess().seams] == [16 * 6]
    assert assess("pull").to_frame().query("plate == 'tube'").range_across.to_numpy() == approx(100, rel=0.05)
    assert assess("twist").to_frame().query("plate == 'tube'").range_shear.mean() == approx(50, rel=0.02)


def test_parts_without_common_nodes_are_reported(tee, tmp_path):
    model = tee()
    model.plate("loose", 5, lambda u, v: (50, 20 * v, 5 + 20 * u), 1, 1)
    model.held.append((model.where(x=50, z=5), 1, 6))
    assert "2 parts that share no node" in model.solve(tmp_path)().warnings[0]


def test_single_flipped_shells_are_read_rightly_and_reported(tee, tmp_path):
    model = tee(size=5)
    for cell in model.plates["flange"][2][::3] + model.plates["web"][2][::3]:
        cell[:] = np.array(cell)[[0, 3, 2, 1, 7, 6, 5, 4]]
    result = model.solve(tmp_path)("push")
    assert by_face(result) == approx([47, 49, 0, 0, 75, 75], abs=0.2)
    assert "face opposite ways" in result.warnings[0]


def test_unit_loads_from_separate_runs(tee, solved_tee, tmp_path):
    model = tee()
    model.steps = {"push": model.steps["push"]}
    model.solve(tmp_path)
    units = {"pull": 1, "push": {"results": tmp_path / "job.frd"}}
    group = {"name": "g", "cycles": 1e6, "combinations": {"a": {"pull": 1}, "b": {"push": -1}}}
    result = solved_tee(load={"units": units, "group": [group]})
    assert by_face(result) == approx([53, 149, 100, 100, 75, 75], abs=0.2)


def test_steps_that_keep_earlier_loads_are_reported(tee, tmp_path):
    model = tee()
    deck = model.deck().replace("*CLOAD, OP=NEW", "*CLOAD")
    model.deck = lambda: deck
    result = model.solve(tmp_path)("push")
    assert by_face(result)[2] == approx(100, abs=0.2)  # the pull is indeed still there
    assert result.warnings[0].startswith("Unit load 'push', step 2: It still bears a *CLOAD of step 1")


def test_a_long_last_element_is_reported(shells, tmp_path):
    model = shells()
    model.plate("flange", 10, lambda u, v: (40 * u - 20, 90 * v, 0), 4, 3)
    model.plate("web", 10, lambda u, v: (0, 90 * v, 20 * u), 2, 3)
    model.held.append((model.where(x=-20), 1, 6))
    model.pull("pull", [1e4, 0, 0], x=20)
    (warning,) = model.solve(tmp_path)().warnings
    assert warning.startswith("At 12 of 18 points") and "a peak at its end" in warning


def peak(result, site, plate):
    table = result.to_frame().query("concept == 'notch'")
    return table[(table.site == site) & (table.plate == plate)].range_across.max()


def test_notch_factors_give_the_details_own_stresses(solved_tee):
    detail = PlateStiffener(plate_thickness=10, stiffener_thickness=8, throat=4, sides=1)
    notch = ff.run(detail, nominal_stress=100).stress.notch
    result = solved_tee("pull", seam=[NOTCH])
    assert (peak(result, "toe", "flange"), peak(result, "root", "web")) == approx(
        (notch.toe, notch.root), rel=0.01
    )
    assert set(result.to_frame().query("face == 'flat'").strength_across) == {125}
    assert len(result.points["seam"]) == 12 + 4
    # At the toes, 9.66 mm from the joint's middle, the bending stress is 60 ∓ 5.8.
    factor = ff.run(detail, nominal_stress=1, kind="bending").stress.notch.toe
    assert peak(solved_tee("lift", seam=[NOTCH]), "toe", "flange") == approx(65.8 * factor, rel=0.03)


def test_an_offset_does_not_move_the_notch_stress(tee, solved_tee, tmp_path):
    # With the nodes on the flange's top, the web's tip is 85 mm above the flange's middle, not 80.
    raised = peak(tee(offset=0.5).solve(tmp_path)("push", seam=[NOTCH]), "toe", "web")
    assert raised / peak(solved_tee("push", seam=[NOTCH]), "toe", "web") == approx(74.34 / 69.34, rel=0.005)


def test_a_cross_carries_load_through_its_fillets(shells, tmp_path):
    model = shells(poisson=0)
    model.plate("through", 10, lambda u, v: (80 * u - 40, 20 * v, 0), 8, 1)
    model.plate("ribs", 8, lambda u, v: (0, 20 * v, 80 * u - 40), 10, 1)
    model.held.append((model.where(z=-40), 1, 6))
    model.pull("pull", [0, 0, 100 * 8 * 20], z=40)
    assess = model.solve(tmp_path)
    with pytest.raises(InputError, match=r"is a cross; give weld\.through"):
        assess(seam=[NOTCH])
    result = assess(seam=[NOTCH | {"weld": {"throat": 4, "through": "through"}}])
    notch = ff.run(
        Cruciform(plate_thickness=8, stiffener_thickness=10, throat=4), nominal_stress=100
    ).stress.notch
    assert (peak(result, "toe", "ribs"), peak(result, "root", "ribs")) == approx(
        (notch.toe, notch.root), rel=0.02
    )
