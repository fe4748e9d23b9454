"""Weldments in tetrahedra."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import femfatigue as ff
from femfatigue.errors import InputError
from femfatigue.fe.boundary import build_model
from femfatigue.fe.probe import locate
from femfatigue.meshes import Butt, ButtSplice, LapJoint, Weldment
from femfatigue.meshes.weldment.fused import levels, tetrahedra
from femfatigue.postproc.methods.notch import TOE
from femfatigue.postproc.view.settings import choose
from femfatigue.postproc.view.subjects import scene_of
from femfatigue.solvers.pardiso import mkl
from femfatigue.solvers.stresses import jacobians, rule

SOLVER = "pardiso" if mkl.version() else "calculix"
DRAFT = ff.ModelOptions(quality="draft")
QUICK = {"solver": SOLVER, "quality": "draft"}


def plate(name, *corners, thickness=10):
    return {"name": name, "shape": "plate", "thickness": thickness, "corners": corners}


def tee(*welds, rib=False):
    """A web 40 long on a flange 60 long, and perhaps a rib in their corner."""
    parts = [
        plate("flange", (-30, -50, -5), (30, -50, -5), (30, 50, -5), (-30, 50, -5)),
        plate("web", (-20, 0, 0), (20, 0, 0), (20, 0, 60), (-20, 0, 60)),
        plate("rib", (0, 5, 0), (0, 35, 0), (0, 35, 40), (0, 5, 40)),
    ]
    return Weldment(
        part=parts[: 2 + rib],
        weld=[{"parts": ("web", "flange"), "leg": 6, **keys} for keys in welds],
        support=[{"at": (0, 0, -10)}],
        loads={"pull": {"at": (0, 0, 60), "force": (0, 0, 400)}},
    )


def volume(mesh):
    points = rule("tetra10", False)
    return (jacobians("tetra10", points.points, mesh.points[mesh.cells["tetra10"]]) @ points.weights).sum()


def test_a_weldment_that_is_turned_shifted_and_reordered_keeps_its_tetrahedra():
    detail = tee({"side": (0, 1, 0), "start": (-15, 0, 0), "end": (10, 0, 0)})
    turn, shift = Rotation.from_rotvec([0.4, -1.1, 0.7]).apply, np.array([310, -75, 1200])

    def placed(points):
        return (turn(points) + shift).tolist()

    ends = {"start": placed((-15, 0, 0)), "end": placed((10, 0, 0))}
    other = Weldment(
        part=[plate(part.name, *placed(part.corners)) for part in detail.part[::-1]],
        weld=[detail.weld[0].replace(side=turn((0, 1, 0)).tolist(), **ends)],
        support=[{"at": placed((0, 0, -10))}],
        loads={"pull": {"at": placed((0, 0, 60)), "force": (0, 0, 400)}},
    )
    first, second = detail.mesh("hot_spot", DRAFT), other.mesh("hot_spot", DRAFT)
    np.testing.assert_allclose(second.points, placed(first.points), atol=1e-6)
    for line, turned in zip(first.weld_lines, second.weld_lines, strict=True):
        np.testing.assert_allclose(turned.points, placed(line.points), atol=1e-6)
        np.testing.assert_allclose(turned.along, turn(line.along), atol=1e-6)


def test_a_weld_on_one_side_over_a_stretch_adds_just_its_bead_and_leaves_the_gap_open():
    detail = tee({"side": (0, 1, 0), "start": (-15, 0, 0), "end": (10, 0, 0)})
    mesh = detail.mesh("hot_spot", DRAFT)
    assert volume(mesh) == pytest.approx(60_000 + 24_000 + 25 * 18, rel=1e-6)
    assert "weld-end" in [warning.code for warning in detail.cautions()]
    places, counts = np.unique(mesh.points[mesh.points[:, 2] == 0].round(6), axis=0, return_counts=True)
    under = (np.abs(places[:, 0]) < 20.01) & (np.abs(places[:, 1]) < 5.01)
    fused = (places[:, 1] > 4.7) & (places[:, 0] > -15.01) & (places[:, 0] < 10.01)
    assert {*counts[under & ~fused]} == {2} and {*counts[under & fused]} == {1}
    forces = build_model(mesh, detail.unit_loads()).load_cases["pull"].forces
    assert forces.sum(axis=0) == pytest.approx([0, 0, 400], abs=1e-6)


def test_welds_that_meet_in_a_corner_each_have_their_toes_and_a_notch_level():
    detail = tee({}, {"parts": ("rib", "flange")}, {"parts": ("rib", "web")}, rib=True)
    assert detail.levels(DRAFT) == ("hot_spot", "notch", "notch_2", "notch_3")
    names = {line.name for line in detail.mesh("hot_spot", DRAFT).weld_lines}
    for weld in detail.weld:
        assert {
            f"{weld.label}, {line} (sharp)" for line in ("root", *(f"toe on {p}" for p in weld.parts))
        } < names


def test_a_chosen_toe_is_rounded_to_one_millimetre_and_its_root_has_a_keyhole():
    detail = LapJoint(width=20, plate_width=20, free_length=30, overlap=30)
    toe = 15 + 5 * 2**0.5
    mesh = detail.mesh("notch", DRAFT, np.array([toe, 0, 0]))
    centre = np.array([toe + np.tan(np.pi / 8), 1])
    radii = np.linalg.norm(mesh.points[np.abs(mesh.points[:, 1]) < 2][:, [0, 2]] - centre, axis=1)
    assert radii.min() == pytest.approx(1, abs=0.002)
    assert locate(mesh, np.array([[toe + 0.02, 0, 0.06], [14, 0, 0]])).distance == pytest.approx(
        [0, 1], abs=0.2
    )
    assert locate(mesh, np.array([[toe + 0.02, 0, 0.06]])).distance < 1e-6


def test_a_keyhole_reaches_just_to_the_root():
    mesh = tee({"side": (0, 1, 0)}).mesh("notch", DRAFT, np.array([0.0, 5, 0]))
    radii = np.linalg.norm(mesh.points[np.abs(mesh.points[:, 0]) < 2, 1:] - (4, 0), axis=1)
    assert radii.min() == pytest.approx(1, abs=0.005)


def test_the_back_of_a_fused_wall_is_rounded_in_a_sharp_wedge_too():
    flange = plate("flange", (-5, -40, -5), (5, -40, -5), (5, 40, -5), (-5, 40, -5))
    detail = Weldment(
        part=[flange, plate("web", (-5, -6, -6), (5, -6, -6), (5, 25, 25), (-5, 25, 25), thickness=6)],
        weld=[{"parts": ("web", "flange"), "leg": 5, "penetration": "full", "side": (0, -1, 0)}],
        support=[{"at": (0, 0, -10)}],
        loads={"pull": {"at": (0, 25, 25), "force": (0, 0, 1)}},
    )
    mesh = detail.mesh("notch", DRAFT, np.array([0, 3 * 2**0.5, 0]))
    centre = 3 * 2**0.5 + 1 / np.tan(np.pi / 8), 1
    radii = np.linalg.norm(mesh.points[np.abs(mesh.points[:, 0]) < 2, 1:] - centre, axis=1)
    assert radii.min() == pytest.approx(1, abs=0.005)
    (root,) = (line for line in mesh.weld_lines if line.kind == "root")
    assert np.linalg.norm(root.notch_points[..., 1:] - centre, axis=-1) == pytest.approx(1, abs=0.005)
    assert locate(mesh, root.notch_points).distance.max() < 0.005


def test_the_fine_cells_follow_a_curved_toe(table):
    table["part"][0] |= {"centre": (0, 0, -5), "diameter": 110, "thickness": 10}
    table["part"][1] |= {"end": (40, 0, 40), "diameter": 40, "thickness": 6}
    table["weld"][0] |= {"throat": 4, "penetration": "full"}
    table["support"], table["loads"]["pull"]["at"] = [{"at": (55, 0, -5)}], (40, 17, 40)
    options = DRAFT.replace(refinement=0.75)
    mesh = Weldment(**table, elements="tetrahedra").mesh("notch", options, np.array([-20.8, 1.8, 7.3]))
    (toe,) = mesh.weld_lines
    assert max(TOE.mesh_rule(mesh, toe.at(k)).size for k in range(len(toe.points))) < 0.3 / options.density


def test_a_fillet_as_high_as_the_lapping_plate_is_modelled():
    assert LapJoint(throat=7.07).mesh("hot_spot", DRAFT).points[:, 2].max() == pytest.approx(10)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: LapJoint(throat=8), "runs off 'strip' at (30.0, 0.0, 0.0) mm, where the face is 10 mm wide"),
        (lambda: ButtSplice(penetration=6), "leaves no gap; write 'full'"),
        (lambda: tee({"side": (0, 0, 1)}), "have no edge for it"),
        (lambda: tee({"leg": None, "width": 10}), "a butt weld joins parts whose faces run on"),
        (lambda: tee({"start": (0, 0, 0)}), "give both start and end"),
        (lambda: tee({"name": "a"}, {"name": "b", "side": (0, 1, 0)}), "'a' and 'b' lie on each other"),
        (lambda: tee({}, {"parts": ("rib", "flange")}, rib=True), "runs into 'rib'"),
        (lambda: tee({"side": (0, 1, 0)}).replace(elements="bricks"), "need tetrahedra"),
    ],
)
def test_what_does_not_fit_is_refused(build, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build()


@pytest.mark.parametrize("thick", [12, 15])
def test_a_butt_weld_from_one_side_stops_a_pass_until_its_root_is_modelled(thick):
    table = ButtSplice(thick=thick, aligned="middle").weldment().model_dump()
    for penetration, stops in (("full", ["root-not-modelled"]), (9, [])):
        weld = table["weld"][0] | {"side": (0, 0, 1), "penetration": penetration}
        warnings = Weldment(**table | {"weld": [weld]}).cautions()
        assert [warning.code for warning in warnings if warning.doubt == np.inf] == stops


def test_a_gap_too_short_for_keyholes_is_named_before_the_solve():
    for depth, codes in ((8, []), (9, ["root-not-modelled"])):
        warnings = tee({"side": (0, 1, 0), "penetration": depth}).cautions()
        assert [warning.code for warning in warnings if warning.doubt == np.inf] == codes


def test_a_tube_over_a_hole_as_wide_as_its_bore_goes_to_tetrahedra(table):
    for diameter, placed in ((60, ()), (64, ("notch.toe", "notch.root"))):
        table["part"][0]["holes"] = [{"centre": (0, 0, -12.5), "diameter": diameter}]
        assert Weldment(**table).weld_joints()["pipe-to-base"].placed == placed


def test_a_weld_round_sharp_corners_has_more_doubt_than_a_straight_one():
    details = tee({}).replace(elements="tetrahedra"), LapJoint(), ButtSplice()
    doubts = [[w.doubt for w in one.cautions() if w.code == "notch-at-chosen-places"] for one in details]
    assert doubts == [[0.19], [0.13], [0.10]]


def test_a_root_has_a_place_on_both_sides_of_its_gap():
    lines = LapJoint(width=20, plate_width=20, free_length=30, overlap=30).mesh("hot_spot", DRAFT).weld_lines
    roots = [line for line in lines if line.name.endswith("root (sharp)")]
    for slope, places in ((0.01, [15, -15]), (0.05, [15])):
        found = levels.places(roots, lambda points, slope=slope: 1 + slope * points[..., 0])
        assert found[:, 0] == pytest.approx(places)


def test_the_worst_station_of_each_line_that_could_govern_is_chosen():
    lines = [
        line for line in tee({"side": (0, 1, 0)}).mesh("hot_spot", DRAFT).weld_lines if "sharp" in line.name
    ]

    def ranges(points):
        return np.exp(-np.linalg.norm(points - (7, 11, 0), axis=-1) / 4)

    toe, root = levels.places(lines, ranges)
    assert [*toe, *root] == pytest.approx([7, 11, 0, 7, 5, 0], abs=1.7)


SPLICE = {"thin": 12, "thick": 12, "width": 20, "plate_length": 40, "cap_width": 13.6}


def test_a_view_before_the_solve_opens_on_all_parts_and_loads():
    scene = scene_of(ff.Case(detail=ButtSplice(**SPLICE), load={"ranges": {"pull": 2}}, model=QUICK))
    settings = choose(scene)
    assert (settings.level, settings.focus) == ("hot_spot", None)
    assert {mark.text for mark in settings.part(scene).marks} == {
        "load: 2 × pull",
        "thin plate",
        "thick plate",
    }


@pytest.fixture(scope="module")
def splice():
    model = {"solver": SOLVER}
    return ff.run(ButtSplice(**SPLICE), ranges={"pull": 20, "bending": 1e-3}, cycles=2e6, model=model)


def test_a_butt_splice_meets_the_detail_that_has_its_own_mesh(splice):
    known = ff.run(Butt(width=20), nominal_stress=20, model={"solver": SOLVER, "dimension": 3}).stress
    assert splice.stress.notch.toe == pytest.approx(known.notch.toe, rel=0.05)
    assert splice.stress.hot_spot.linear_fine == pytest.approx(known.hot_spot.linear_fine, rel=0.04)
    assert splice.verdict == "passes"


def test_another_mix_of_loads_needs_other_places(splice):
    assert splice.reassess(ranges={"pull": 10, "bending": 5e-4}).verdict == "passes"
    other = splice.reassess(ranges={"bending": 20}).reassess(cycles=1e6)
    assert (other.verdict, [item.code for item in other.unchecked]) == ("incomplete", ["places-outdated"])


def test_a_notch_that_the_kernel_cannot_make_leaves_the_verdict_incomplete(monkeypatch):
    def failing(*arguments):
        raise RuntimeError("Boolean fragments failed")

    monkeypatch.setattr(tetrahedra, "keyholes", lambda occ, bored: failing() if bored else ())
    monkeypatch.setattr(levels, "rounded", failing)
    monkeypatch.setattr(levels, "_ATTEMPTS", levels._ATTEMPTS[:1])
    detail = ButtSplice(**SPLICE, penetration=3)
    result = ff.run(detail, ranges={"pull": 1}, cycles=2e6, model=QUICK, cache=False)
    assert (result.verdict, [item.code for item in result.unchecked]) == (
        "incomplete",
        ["notch-not-modelled"],
    )
