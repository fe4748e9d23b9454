import re

import numpy as np
import pytest

import femfatigue as ff
from femfatigue.errors import InputError
from femfatigue.fe.boundary import build_model
from femfatigue.meshes import CopeHole, LiftingLug, TubeJoint, Weldment

DRAFT = ff.ModelOptions(quality="draft")


def upright(name, x, low=0.0, half=30):
    corners = [[x, -half, low], [x, half, low], [x, half, 80], [x, -half, 80]]
    return {"name": name, "shape": "plate", "thickness": 10, "corners": corners}


def changed(table, changes):
    return ff.Case.from_tables(
        {"detail": {"type": "weldment", **table}, "load": {"ranges": {"pull": 1}}}
    ).changed({f"detail.{key}": value for key, value in changes.items()})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"part.2.start": [0, 0, 3]}, "'pipe' and 'base' do not touch over a face"),
        ({"part.2.start": [300, 0, 0], "part.2.end": [300, 0, 200]}, "come nearest at (260.0, 0.0, 0.0) mm"),
        ({"part.2.start": [0, 0, -60]}, "'pipe' does not stand on 'base'"),
        ({"part.1.diameter": 90}, "the weld 'pipe-to-base': it runs off 'base'"),
        ({"part.2.end": [300, 0, 100]}, "a fillet is modelled from 30° to 150°"),
        ({"weld.1.parts": ["pipe", "bsae"]}, "names no part 'bsae'; did you mean 'base'?"),
        ({"weld.1.parts": ["pipe", "pipe"]}, "must join two parts"),
        ({"weld.1.leg": 6}, "as throat or as leg"),
        ({"weld.1.penetration": 8}, "write 'full'"),
        ({"part.2.name": "base"}, "two parts or welds are named 'base'"),
        ({"part.2.thickness": 0.008}, "if this is in metres, write 8"),
        ({"part.2.normal": [0, 0, 1]}, "takes no normal"),
        ({"support.1.at": [104, 0, -12.5]}, "support.1.at: (104.0, 0.0, -12.5) mm lies on no face"),
        ({"loads.pull.at": [40, 0, 200]}, "lies on the end of 'pipe' and the outside of 'pipe'"),
        ({"loads.pull.at": [70, 0, 0]}, "which the weld 'pipe-to-base' lies on too"),
        ({"loads.pull.at": [0, 100, -5]}, "the face that support.1 holds"),
        ({"loads.pull.at": [0, 100, -5], "support.1.axes": "z"}, "support.1 holds along z"),
        ({"weld.1.side": [1, 0, 0], "weld.1.penetration": "full"}, "would also fuse the parts at (-40.0"),
        ({"support.1.axes": "all"}, 'must be some of x, y and z, such as "yz"'),
        ({"loads.pull.force": [0, 0, 0]}, "has no force and no moment"),
    ],
)
def test_what_does_not_fit_is_refused_by_name_and_place(table, changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        changed(table, changes)


@pytest.mark.parametrize(
    ("part", "welded", "message"),
    [
        (upright("fin", 75), False, "the part 'fin' at (75.0, 0.0, 40.0) mm floats"),
        (upright("fin", 75, low=-4), False, "'base' and 'fin' run into each other"),
        (upright("fin", 49), False, "the weld 'pipe-to-base' runs into 'fin'"),
        (upright("fin", 49), True, "the weld 'pipe-to-base' runs into 'fin'"),
    ],
)
def test_a_third_part_that_does_not_fit_is_refused(table, part, welded, message):
    table["part"].append(part)
    table["weld"] += [{"parts": ["fin", "base"], "throat": 4}] * welded
    with pytest.raises(InputError, match=re.escape(message)):
        Weldment(**table)


def test_parts_that_touch_with_no_weld_share_no_node_and_the_result_says_so(table):
    table["part"].append(upright("fin", 75))
    table["support"].append({"at": [75, 0, 80]})
    detail = Weldment(**table)
    assert [warning.code for warning in detail.cautions()] == ["parts-unjoined"]
    mesh = detail.mesh("hot_spot", DRAFT)
    cells = [cell for block in mesh.cells.values() for cell in block]
    fin, base = ({node for k in mesh.cell_sets[name] for node in cells[k]} for name in ("fin", "base"))
    assert fin and not fin & base


def test_a_wall_too_thin_for_the_notch_concept_stops_a_pass(table):
    table["part"][1]["thickness"], table["loads"]["pull"]["at"] = 4, [38, 0, 200]
    detail = Weldment(**table)
    assert detail.levels(DRAFT) == ("hot_spot",)
    assert [(w.code, w.doubt, w.place) for w in detail.cautions()] == [
        ("notch-not-modelled", np.inf, "pipe-to-base")
    ]


@pytest.mark.parametrize(
    ("detail", "at"),
    [(LiftingLug, (0, 0, 85)), (LiftingLug, (0, 10, -15)), (CopeHole, (0, 0, 120))],
)
def test_a_load_on_any_face_adds_up_to_its_force_and_moment(detail, at):
    force, moment = np.array([100.0, -200, 300]), np.array([4e3, 5e3, -6e3])
    weldment = (
        detail().weldment().replace(loads={"one": {"at": at, "force": (*force,), "moment": (*moment,)}})
    )
    mesh = weldment.mesh("hot_spot", DRAFT)
    forces = build_model(mesh, weldment.unit_loads()).load_cases["one"].forces
    centroid = [0, 0, 70 if at[2] == 85 else at[2]]
    assert forces.sum(axis=0) == pytest.approx(force, rel=2e-3)
    assert np.cross(mesh.points - centroid, forces).sum(axis=0) == pytest.approx(moment, rel=2e-3)


def test_a_brace_wider_than_its_chord_is_refused():
    with pytest.raises(InputError, match=r"the faces enclose 1[5-7]"):
        TubeJoint(brace_diameter=500)


def test_the_how_tos_detail_is_meshed(cases):
    page = (cases.parent / "docs" / "how-to" / "add-a-weldment.md").read_text(encoding="utf-8")
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], names := {"__name__": "page"})
    lines = names["Gusset"](length=150).mesh("hot_spot", DRAFT).weld_lines
    assert np.ptp(lines[0].points[:, 0]) == pytest.approx(150 + 8 * 2**0.5)


def test_a_hole_within_a_tube_is_kept_and_one_under_its_wall_is_not_for_bricks(table):
    table["part"][0]["holes"] = [{"centre": [0, 0, -12.5], "diameter": 30}]
    points = Weldment(**table).mesh("hot_spot", DRAFT).points
    assert np.hypot(points[:, 0], points[:, 1]).min() == pytest.approx(15)
    table["part"][0]["holes"] = [{"centre": [35, 0, -12.5], "diameter": 4}]
    with pytest.raises(InputError, match="covers a hole in 'base'"):
        Weldment(**table, elements="bricks")


def test_bricks_are_taken_where_they_hold_the_weldment(table):
    assert [*LiftingLug().mesh("hot_spot", DRAFT).cells] == ["hexahedron20", "wedge15"]
    assert LiftingLug().cautions() == ()
    table["part"].append(upright("fin", 56))
    table["weld"].append({"parts": ["fin", "base"], "throat": 4})
    assert Weldment(**table).levels(DRAFT) == ("hot_spot", "notch", "notch_2")


def test_a_faulty_part_is_told_once_and_in_words(table):
    with pytest.raises(InputError, match=r"^[^\n]*part\.1\.name = 'PL 12\.5': must be a name without[^\n]*$"):
        changed(table, {"part.1.name": "PL 12.5"})
