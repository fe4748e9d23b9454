import numpy as np
import pytest

import femfatigue as ff
from femfatigue.meshes import PlateStiffener
from femfatigue.seams import SeamCase, assess_seams

FIND = {"find": True}


@pytest.fixture(scope="module")
def solved(joints, strangers, tmp_path_factory):
    models = {}

    def model(**keys):
        if (key := str(keys)) not in models:
            deck = joints.deck(*joints.tetrahedra(joints.tee(**keys), 4), cross=keys.get("cross", False))
            models[key] = strangers.run(deck, tmp_path_factory.mktemp("joint"))
        return models[key]

    return model


def assessed(model, *toes, step=1, stress=100):
    group = {"name": "g", "cycles": 2e6, "combinations": {"on": {"f": stress}, "off": {}}}
    load = {"units": {"f": step}, "group": [group]}
    return assess_seams(SeamCase(model={"deck": model.results.path.with_suffix(".inp")}, load=load, toe=toes))


def of_site(result, site):
    return result.to_frame().query("site == @site")


def test_a_fused_and_a_tied_joint_have_the_same_four_toes(solved, joints):
    fused, tied = (assessed(solved(**keys), FIND, stress=50) for keys in ({}, {"tied": True}))
    for result in (fused, tied):
        toes = sorted((seam["thickness"], abs(seam["x"]), seam["z"]) for seam in result.seams)
        assert np.allclose(toes, [(8, 4, joints.LEG)] * 2 + [(10, joints.TOE, 0)] * 2, atol=1e-3)
        assert (result.verdict, result.unchecked) == ("passes", ())
        assert result.seams[0]["range_across"] == pytest.approx(52, rel=0.06)
    assert {seam["seam"] for seam in tied.seams} == {
        f"{part} toe {n}" for part in ("plate", "stem") for n in (1, 2)
    }


def test_a_named_toe_of_a_tied_part_takes_the_place_of_the_found_one(solved, joints):
    named = {"points": [[joints.TOE, -8, 0], [joints.TOE, 8, 0]], "name": "mine", "fat": 40}
    found, mixed = (assessed(solved(tied=True), *toes) for toes in ([FIND], [FIND, named]))
    assert len(mixed.points["x"]) == len(found.points["x"])
    assert (mixed.seams[0]["seam"], mixed.seams[0]["strength_across"]) == ("mine", 40)


def test_later_tables_choose_by_plate_or_name_and_skipped_toes_are_listed(solved):
    tables = FIND | {"plate": "STEM", "fat": 63}, FIND | {"toes": ["plate toe 1"], "skip": True}
    result = assessed(solved(tied=True), *tables)
    strengths = {seam["seam"]: seam["strength_across"] for seam in result.seams}
    assert strengths == {"plate toe 2": 90, "stem toe 1": 63, "stem toe 2": 63}
    assert [item.place for item in result.excluded] == ["plate toe 1"]


def test_tied_parts_without_their_deck_stop_the_pass(solved, tmp_path):
    (tmp_path / "a.frd").write_bytes(solved(tied=True).results.path.read_bytes())
    load = {
        "units": {"f": 1},
        "group": [{"name": "g", "cycles": 2e6, "combinations": {"a": {"f": 9}, "b": {}}}],
    }
    result = assess_seams(SeamCase(model={"deck": tmp_path / "a.frd"}, load=load, toe=[FIND]))
    assert [item.code for item in result.unchecked] == ["ties-unknown"]


def test_a_gap_gets_a_throat_check_that_equals_statics(solved):
    result = assessed(solved(gap=0.2, cross=True), FIND, stress=50)
    roots, throat = of_site(result, "root"), 4 - 0.2 / 2**0.5
    assert roots.seam.nunique() == 4 and set(roots.thickness) == {8}
    assert roots.range_across.median() == pytest.approx(50 * 8 / (2 * throat), rel=0.03)
    assert (result.verdict, result.seams[0]["site"], result.unchecked) == ("fails", "root", ())


@pytest.mark.long
def test_a_lone_fillet_is_bent_by_the_force_beside_it(solved):
    roots, a = (
        of_site(assessed(solved(gap=0.2, welds=(1,), cross=True), FIND, stress=5), "root"),
        4 - 0.2 / 2**0.5,
    )
    assert roots.range_across.median() == pytest.approx(40 / a + 40 * (4 + a / 8**0.5) * 6 / a**2, rel=0.04)


@pytest.mark.parametrize("keys", [{}, {"tied": True}])
def test_a_stated_throat_goes_to_the_plate_that_ends(solved, keys):
    result = assessed(solved(**keys), FIND | {"throat": 2}, step=2, stress=10)
    roots = of_site(result, "root")
    assert set(roots.thickness) == {8} and "throat-not-checked" not in result.warning_codes
    assert roots.range_across.median() == pytest.approx(10 * 8 / 4, rel=0.03)


def test_a_toe_that_gets_no_submodel_stops_the_pass(solved):
    result = assessed(solved(tied=True), FIND | {"concept": "notch", "submodels": 1}, stress=10)
    assert result.verdict == "incomplete" and {item.code for item in result.unchecked} == {"notch-missing"}


def test_a_submodel_is_placed_at_the_worst_toe(solved):
    detail = PlateStiffener(plate_thickness=10, stiffener_thickness=8, throat=4, sides=1, root="fused")
    result = assessed(solved(), FIND | {"concept": "notch", "submodels": 1}, stress=50)
    (row,) = result.to_frame().query("plate == 'submodel'").itertuples()
    assert row.range_across == pytest.approx(ff.run(detail, nominal_stress=50).stress.notch.toe, rel=0.05)
    assert (row.thickness, row.strength_across, result.verdict) == (10, 225, "passes")
    alike = result.points["doubt"][result.points["thickness"] == 10]
    (doubt,) = {one.doubt for one in alike if getattr(one, "code", "") == "notch-estimated"}
    assert row.range_across * (1 + doubt) > 1.5 * 10 ** (1 / 3) * 50


def test_rounded_notches_are_read_as_they_are_modelled(strangers, tmp_path):
    detail = PlateStiffener(plate_thickness=12, stiffener_thickness=8, throat=4, sides=1, width=24, span=150)
    options = ff.ModelOptions(dimension=3)
    model = strangers.loaded(detail, detail.mesh("notch", options), ["tension"], tmp_path)
    result, own = (
        assessed(model, FIND | {"concept": "notch"}, stress=50),
        ff.run(detail, nominal_stress=50, model=options),
    )
    for site in ("toe", "root"):
        assert of_site(result, site).range_across.max() == pytest.approx(
            getattr(own.stress.notch, site), rel=0.03
        )
    assert (len(result.seams), result.verdict) == (3, "passes")
    assert assessed(model, FIND | {"concept": "notch", "throat": 4}, stress=50).verdict == "passes"
    with pytest.raises(ff.InputError, match="radius of 1 mm"):
        assessed(model, FIND | {"concept": "notch", "radius": 0.3, "fat": 300})


def test_a_throat_at_rounded_toes_without_a_keyhole_is_unchecked(strangers, tmp_path):
    detail = PlateStiffener(plate_thickness=12, throat=4, sides=1, root="fused", width=24, span=150)
    model = strangers.loaded(
        detail, detail.mesh("notch", ff.ModelOptions(dimension=3)), ["tension"], tmp_path
    )
    result = assessed(model, FIND | {"concept": "notch", "throat": 4}, stress=10)
    assert {item.code for item in result.unchecked} == {"throat-not-checked"}


@pytest.mark.long
def test_toes_round_a_tube_are_found_inside_and_out_and_a_hole_is_none(joints, strangers, tmp_path):
    model = strangers.run(joints.deck(*joints.tetrahedra(joints.tube_on_plate, 6)), tmp_path)
    result = assessed(model, FIND | {"throat": 4}, step=2, stress=1)
    toes = of_site(result, "toe").groupby("seam").agg({"length": "sum", "thickness": "max"})
    assert sorted(toes.length / 2 / np.pi) == pytest.approx([20, 20, 25, 25 + joints.LEG], rel=0.01)
    assert sorted(toes.thickness.round()) == [5, 5, 10, 10]
    assert set(of_site(result, "root").plate) == {"throat 1 × 4.0"} and not result.unchecked


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (FIND | {"node_set": "a"}, "either node_set or points"),
        (FIND | {"skip": True}, "every toe"),
        (FIND | {"toes": ["found toe 9"]}, "no 'found toe 9' was found"),
        (FIND | {"plate": "plat"}, "did you mean"),
        (FIND | {"submodels": 2}, 'goes with concept = "notch"'),
        (FIND | {"concept": "notch", "radius": 0.3}, "give the fat"),
        ({"node_set": "a", "plate": "plate"}, "goes with find"),
    ],
)
def test_bad_tables_are_explained(solved, table, words):
    with pytest.raises(ff.InputError, match=words):
        assessed(solved(), table)


@pytest.mark.parametrize(
    "mesh", [("C3D8R", 10, 1), ("C3D8R", 2.5, 4), ("C3D8", 10, 2), ("C3D4", 10, 4), ("C3D4", 2.5, 1)], ids=str
)
def test_linear_cells_do_not_pass_a_bent_plate_that_fails(joints, strangers, tmp_path, mesh):
    result = assessed(strangers.run(joints.bent_tee(*mesh), tmp_path), FIND, stress=75)  # 71.4 MPa just holds
    assert result.reserve_factor > 1
    assert (result.verdict, {item.code for item in result.unchecked}) == ("incomplete", {"solid-linear"})


def test_a_solid_that_only_touches_another_is_unchecked(joints, strangers, tmp_path):
    model = strangers.run(joints.bent_tee("C3D8I", 2.5, 4, loose=True), tmp_path)
    result = assessed(model, FIND, stress=20)
    assert [(item.code, item.place) for item in result.unchecked] == [("parts-unjoined", "block/tee")]
