"""What a verdict on seams cannot cover is named, and a sound model passes cleanly. ccx solves each model."""

import numpy as np
import pytest
from pytest import approx

from femfatigue import open_model
from femfatigue.seams.unseen import joining_ties


def scaled(load, factor):
    """The ``[load]`` table of one unit load, which must be the first step."""
    group = {"name": "g", "cycles": 2e6, "combinations": {"on": {load: factor}, "off": {}}}
    return {"units": {load: 1}, "group": [group]}


def codes(result):
    return {(item.code, item.place) for item in result.unchecked}


def is_closed(result):
    return any("from outside" in weld for weld in result.points["weld"])


def test_a_sound_tee_passes_cleanly(solved_tee):
    result = solved_tee(load=scaled("pull", 0.7), seam=[{"plate": "web", "throat": 4}])
    assert (result.verdict, result.passes, result.unchecked, result.warnings) == ("passes", True, (), ())
    assert result.reserve_factor == approx(90 * 0.5 ** (1 / 3) / 70, rel=0.003)


@pytest.mark.parametrize(("stress", "verdict"), [(60, "passes"), (65, "incomplete"), (75, "fails")])
def test_a_coarse_mesh_stops_a_pass_only_within_its_doubt(tee, tmp_path, stress, verdict):
    result = tee(size=25, width=20).solve(tmp_path)(load=scaled("pull", stress / 100))  # 71.4 MPa just holds
    assert (result.verdict, result.warning_codes) == (verdict, ("shell-too-long",))
    assert codes(result) == ({("shell-too-long", "flange/web")} if verdict == "incomplete" else set())


def test_the_doubt_at_a_gussets_end_grows_with_the_elements(shells, tmp_path):
    """In elements of t this toe has 80 MPa, and fails."""
    model = shells()
    model.plate("plate", 5, lambda u, v: (160 * u - 80, 80 * v - 40, 0), 8, 4)
    model.plate("rib", 5, lambda u, v: (80 * u - 40, 0, 40 * v), 4, 2)
    model.held.append((model.where(x=-80), 1, 6))
    model.pull("pull", [50 * 400, 0, 0], x=80)
    assess = model.solve(tmp_path)
    for concept in ("hot_spot", "nodal_force"):
        result = assess(seam=[{"concept": concept, "fat": 90}])
        assert (result.verdict, result.reserve_factor > 1.25) == ("incomplete", True)
    assert assess(load=scaled("pull", 0.5)).verdict == "passes"


def test_a_load_that_barely_stresses_the_seams_is_not_called_blurred(tee, tmp_path):
    model = tee()
    model.pull("up", [0, 0, 80], z=80)
    assess = model.solve(tmp_path)
    assert "results-blurred" not in assess().warning_codes
    assert "results-blurred" in assess("up").warning_codes


def with_cards(model, cards):
    deck = model.deck().replace("*BOUNDARY", f"{cards}\n*BOUNDARY", 1)
    model.deck = lambda: deck
    return model


def test_a_tie_that_is_no_seam_is_unchecked_until_it_is_excluded(tee, tmp_path):
    model = tee()
    model.plate("cap", 4, lambda u, v: (40 + 40 * u, 40 * v, 7), 4, 4)
    model.tie(
        "plug",
        np.concatenate([model.where(x=x, y=y, z=7) for x, y in ((60, 20), (60, 25), (65, 20))]),
        "flange, SPOS",
        hinged=True,
    )
    assess, load = model.solve(tmp_path), scaled("pull", 0.1)
    result = assess(load=load)
    assert (result.verdict, result.passes, codes(result)) == ("incomplete", False, {("tied-joint", "plug")})
    settled = assess(load=load, exclude=["PLUG"])
    assert (settled.verdict, [item.place for item in settled.excluded]) == ("passes", ["plug"])
    assert assess(load=scaled("pull", 1), exclude=["plug"]).verdict == "fails"
    assert "did you mean 'plug'" in assess(load=load, exclude=["plugg"]).warnings[-1]
    named = assess(load=scaled("pull", 0.5), exclude=["plug"], seam=[{"node_set": "splice"}])
    assert codes(named) == {("read-at-a-tie", "splice")}


def test_shells_that_share_nodes_with_a_solid_have_a_seam(tee, tmp_path):
    model = tee("S4", size=4, width=20)
    low, high = (model.where(x=100, y=y)[0] + 1 for y in (0, 20))
    corners = [(110, 0, 0), (110, 20, 0), (100, 0, 9), (110, 0, 9), (110, 20, 9), (100, 20, 9)]
    nodes = "".join(f"{9001 + at}, {x}, {y}, {z}\n" for at, (x, y, z) in enumerate(corners))
    block = f"*ELEMENT, TYPE=C3D8, ELSET=block\n9001, {low}, 9001, 9002, {high}, 9003, 9004, 9005, 9006\n"
    cards = f"*NODE\n{nodes}{block}*SOLID SECTION, ELSET=block, MATERIAL=steel\n*BOUNDARY\n9001, 3, 3"
    assess = with_cards(model, cards).solve(tmp_path)
    result = assess(load=scaled("pull", 0.1), seam=[{"plates": ["block", "flange"], "fat": 100}])
    assert (result.verdict, result.warnings) == ("passes", ())
    assert {seam["seam"]: seam["strength_across"] for seam in result.seams} == {
        "block/flange": 100,
        "flange/web": 90,
    }


@pytest.fixture(scope="module")
def gusseted(shells, tmp_path_factory):
    """A strip of 30 mm under 100 MPa, with a gusset in its plane and a rib that takes no load."""
    model = shells(poisson=0)
    model.plate("strip", 30, lambda u, v: (300 * u, 60 * v, 0), 15, 3)
    model.plate("gusset", 30, lambda u, v: (100 + 100 * u, 60 + 60 * v, 0), 5, 3)
    model.plate("rib", 30, lambda u, v: (140 + 20 * u, 120, 60 * v), 1, 3)
    model.held.append((model.where(x=0), 1, 6))
    model.sets = {"weld": np.intersect1d(model.where(y=60), np.array(model.plates["gusset"][2]))}
    model.pull("pull", [100 * 30 * 60, 0, 0], x=300)
    return model.solve(tmp_path_factory.mktemp("gusset"))


def test_a_gusset_in_a_plates_plane_is_found_with_its_toes_on_the_edge(gusseted):
    worst = gusseted(load=scaled("pull", 0.9)).seams[0]
    assert (worst["seam"], worst["plate"], worst["face"], worst["y"]) == ("gusset/strip", "strip", "edge", 60)
    assert "gusset/strip" not in gusseted(shells={"flush": False}).points["seam"]


@pytest.mark.parametrize("thickness", [6, 30])
def test_a_toe_on_an_edge_is_read_at_5_and_15_mm_in_any_plate(shells, tmp_path, thickness):
    model = shells(poisson=0)
    model.plate("strip", thickness, lambda u, v: (120 * u, 30 * v, 0), 12, 3)
    model.plate("gusset", thickness, lambda u, v: (40 + 40 * u, 30 + 20 * v, 0), 4, 2)
    model.held.append((model.where(x=0), 1, 6))
    model.pull("pull", [100 * thickness * 30, 0, 0], x=120)
    result = model.solve(tmp_path)()
    stress = result.model.frames[0].stress()[:, 0]
    near, far = (stress[model.where(x=x, y=30)[0]] for x in (85, 95))
    (found, _) = result.to_frame().query("plate == 'strip' and face == 'edge' and x == 80").range_across
    assert found == approx(1.5 * near - 0.5 * far, rel=0.03) and found > 120


def test_a_toe_on_a_plates_edge_is_in_doubt_in_long_elements(gusseted):
    named = {"seam": [{"node_set": "weld"}], "shells": {"find": False}}
    reserve = gusseted(load=scaled("pull", 1), **named).reserve_factor
    near, far = (gusseted(load=scaled("pull", reserve / margin), **named) for margin in (1.3, 1.45))
    assert (near.verdict, codes(near), far.verdict) == (
        "incomplete",
        {("hot-spot-on-edge", "weld")},
        "passes",
    )
    assert [item.code for item in far.excluded] == ["search-off"]


def test_a_plate_in_two_element_sets_passes_cleanly(shells, tmp_path):
    model = shells(poisson=0)
    model.plate("left", 10, lambda u, v: (60 * u, 20 * v, 0), 6, 1)
    model.plate("right", 10, lambda u, v: (60 + 40 * u, 20 * v, 0), 4, 1)
    model.plate("web", 10, lambda u, v: (30, 20 * v, 30 * u), 3, 1)
    model.held.append((model.where(x=0), 1, 6))
    model.pull("pull", [70 * 200, 0, 0], x=100)
    assess = model.solve(tmp_path)
    result = assess()
    assert (result.verdict, result.warnings, len(result.seams)) == ("passes", (), 1)
    assert len(assess(shells={"flush": True}).seams) == 2
    strong = assess(load=scaled("pull", 1.2), seam=[{"plates": ["web"], "fat": 125}])
    assert (strong.verdict, codes(strong)) == ("incomplete", {("flush-joint", "left/right")})


@pytest.mark.parametrize("closed", [True, False])
def test_two_fillets_are_not_assumed_on_a_box(shells, tmp_path, closed):
    model = shells()
    model.plate("base", 10, lambda u, v: (120 * u - 40, 120 * v - 40, 0), 6, 6)
    for x in (0, 40):
        model.plate("wall", 10, lambda u, v, x=x: (x, 40 * u, 40 * v), 2, 2)
    for y in (0, 40)[: 1 + closed]:
        model.plate("wall", 10, lambda u, v, y=y: (40 * u, y, 40 * v), 2, 2)
    model.held.append((model.where(x=-40), 1, 6))
    model.pull("pull", [1000, 0, 0], x=80)
    assess, root = model.solve(tmp_path), {"plates": ["base"], "plate": "wall", "throat": 4}
    found, one, two = (assess(seam=[root | sides]) for sides in ({}, {"sides": 1}, {"sides": 2}))
    assert found.reserve_factor == (one if closed else two).reserve_factor
    assert (found.verdict, one.reserve_factor < two.reserve_factor) == ("passes", True)
    words = (
        "one fillet of a = 4 mm (from outside, as the section is closed)"
        if closed
        else "two fillets of a = 4 mm"
    )
    assert set(found.points["weld"]) == {words, ""} and words in str(found.summary())


@pytest.mark.parametrize("box", [True, False])
def test_the_web_of_a_box_girder_is_closed_but_no_plate_of_a_stiffened_one(shells, tmp_path, box):
    model = shells()
    for z in (0, 60):
        model.plate("flange", 8, lambda u, v, z=z: (200 * u, 40 * v - 20, z), 4, 2)
    for y in (-20, 20) if box else (0,):
        model.plate("web", 8, lambda u, v, y=y: (200 * u, y, 60 * v), 4, 2)
    for x in () if box else (50, 100):
        model.plate("rib", 8, lambda u, v, x=x: (x, 20 * u, 60 * v), 1, 2)
    model.held.append((model.where(x=0), 1, 6))
    model.pull("pull", [1000, 0, 0], x=200, z=0)
    rules = [{"plate": plate, "throat": 4} for plate in ("web", "rib")[: 2 - box]]
    assert is_closed(model.solve(tmp_path)(seam=rules)) == box


def test_skipped_points_are_listed(solved_tee):
    (item,) = solved_tee(seam=[{"plate": "flange", "skip": True}]).excluded
    assert (item.code, item.place) == ("skipped", "plate = 'flange'")


def test_a_check_of_the_fatigue_limit_takes_any_number_of_cycles(solved_tee):
    lines = {"concept": "nominal", "fat": 80, "dvs_across": 10, "dvs_along": 10, "dvs_shear": 60}
    tables = {"fatigue": {"code": "dvs", "yield_strength": 355}, "seam": [lines]}
    load = scaled("pull", 0.5)
    many = solved_tee(load=load, **tables)
    load["group"][0]["cycles"] = 1
    one = solved_tee(load=load, **tables)
    assert (one.verdict, one.reserve_factor, one.warnings) == ("passes", many.reserve_factor, many.warnings)


SPRING = "*ELEMENT, TYPE=SPRINGA, ELSET=link\n9001, {a}, {b}\n*SPRING, ELSET=link\n\n1000."
LINKS = {
    "equation": "*EQUATION\n2\n{a}, 1, 1., {b}, 1, -1.",
    "spring": SPRING,
    "rigid body": "*NSET, NSET=both\n{a}, {b}\n*RIGID BODY, NSET=both",
    "two springs": "*NODE\n9000, 60, 0, 2\n" + SPRING.replace("{b}", "9000\n9002, 9000, {b}"),
}


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("apart", [True, False])
def test_any_link_between_parts_is_a_joint_but_none_within_one(tee, tmp_path, link, apart):
    model = tee()
    model.plate("rib", 8, lambda u, v: (60, 40 * v, 5 + 20 * u), 2, 2)
    a, b = model.where(x=60, z=0)[0], (model.where(x=60, z=5) if apart else model.where(x=80))[0]
    (deck := tmp_path / "job.inp").write_text(with_cards(model, LINKS[link].format(a=a + 1, b=b + 1)).deck())
    assert len(joining_ties(open_model(deck))) == apart


@pytest.mark.parametrize("symmetric", [True, False])
def test_half_a_box_is_closed_by_its_mirror_image(shells, tmp_path, symmetric):
    model = shells()
    model.plate("base", 10, lambda u, v: (120 * u - 40, 60 * v - 40, 0), 6, 3)
    for x in (0, 40):
        model.plate("wall", 10, lambda u, v, x=x: (x, 20 * u, 40 * v), 1, 2)
    model.plate("wall", 10, lambda u, v: (40 * u, 0, 40 * v), 2, 2)
    model.held += [(model.where(x=-40), 1, 6), *[(model.where(y=20), 2, 2)] * symmetric]
    model.pull("pull", [1000, 0, 0], x=80)
    result = model.solve(tmp_path)(seam=[{"plates": ["base"], "plate": "wall", "throat": 4}])
    assert is_closed(result) == symmetric


@pytest.mark.parametrize(
    ("x", "z", "cells", "part", "code"),
    [
        (60, 0, 8, 0, "meshes-unmatched"),  # twice as fine as the flange
        (60, 0, 3, 0, "meshes-unmatched"),
        (65, 0, 4, 0, "meshes-unmatched"),  # on its middle nodes
        (60, 0, 4, 1, "parts-unjoined"),
        (63, 5, 3, 1, "parts-unjoined"),
        (63, 9, 3, 1, None),
    ],
)
def test_a_rib_whose_mesh_does_not_join_the_flange_is_unchecked(tee, tmp_path, x, z, cells, part, code):
    model = tee()
    model.plate("rib", 8, lambda u, v: (x, 40 * u, -z - (40 - z) * v), cells, 4, part=part)
    model.held.append((model.where(z=-40), 1, 6))
    assess, load = model.solve(tmp_path), scaled("pull", 0.1)
    assert codes(assess(load=load)) == ({(code, "flange/rib")} if code else set())
    assert assess(load=load, exclude=["flange/rib"]).verdict == "passes"


def test_the_gaps_of_an_intermittent_weld_are_no_missed_joint(shells, tmp_path):
    model = shells()
    model.plate("plate", 10, lambda u, v: (160 * u, 60 * v - 30, 0), 16, 6)
    model.plate("rib", 10, lambda u, v: (160 * u, 0, 5 + 30 * v), 16, 3)
    foot = model.where(z=5)
    model.tie("stitches", foot[np.abs(model.points[foot, 0] - 80) > 49], "plate, SPOS", tolerance=1)
    model.held.append((model.where(x=0), 1, 6))
    model.pull("pull", [3000, 0, 0], x=160, z=0)
    assert model.solve(tmp_path)().verdict == "passes"


def test_a_corner_of_solids_among_shells_is_unchecked_if_a_weld_there_fails(tee, tmp_path):
    model = tee()
    model.solid("bar", [np.arange(0, 71, 10), [100, 110], [0, 10]])
    model.solid("stub", [[30, 40], [100, 110], [10, 20, 30]], first=9101)
    model.held.append((model.where(x=0, y=100), 1, 3))
    model.held.append((model.where(x=0, y=110), 1, 3))
    model.pull("pull", [100 * 100, 0, 0], x=70, y=105)
    assess = model.solve(tmp_path)
    assert assess(load=scaled("pull", 0.3)).verdict == "passes"
    assert codes(assess(load=scaled("pull", 1))) == {("solids-not-searched", "solids")}
