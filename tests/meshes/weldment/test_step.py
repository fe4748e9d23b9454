import math

import numpy as np
import pytest
import tomli_w

import femfatigue as ff
from femfatigue.errors import InputError
from femfatigue.meshes import Weldment
from femfatigue.meshes.sections.paving import gmsh_model
from femfatigue.meshes.weldment.parts import Part
from femfatigue.meshes.weldment.step import recognised


def written(path, draw):
    with gmsh_model() as gmsh:
        draw(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        gmsh.write(str(path))
    return path


def tube(occ, start, way, outer, inner):
    return occ.cut([(3, occ.addCylinder(*start, *way, outer))], [(3, occ.addCylinder(*start, *way, inner))])[
        0
    ]


def solid(name, file, *at):
    return {"name": name, "shape": "step", "file": str(file), "at": at}


def tube_on_plate(occ):
    occ.addCylinder(0, 0, -25, 0, 0, 25, 100)
    tube(occ, (0, 0, 0), (0, 0, 200), 40, 32)


def test_a_case_with_a_step_file_is_the_same_weldment_and_needs_the_file_no_more(table, tmp_path):
    file = written(tmp_path / "joint.step", tube_on_plate)
    parts = [solid("base", file.name, 0, 0, -5), solid("pipe", file.name, 36, 0, 100)]
    case = {"detail": table | {"type": "weldment", "part": parts}, "load": {"ranges": {"pull": 1}}}
    (tmp_path / "case.toml").write_text(tomli_w.dumps(case))
    read = ff.Case.read(tmp_path / "case.toml")
    file.unlink()
    base, pipe = ff.Case.from_tables(read.tables()).detail.part
    assert (base.centre, base.diameter, base.thickness) == ((0, 0, -12.5), 200, 25)
    assert ({pipe.start, pipe.end}, pipe.diameter, pipe.thickness) == ({(0, 0, 0), (0, 0, 200)}, 80, 8)


def test_a_file_in_metres_is_read_in_millimetres(tmp_path):
    file = written(tmp_path / "m.step", lambda occ: occ.addBox(0, 0, 0, 0.2, 0.1, 0.012))
    file.write_text(file.read_text().replace("SI_UNIT(.MILLI.,.METRE.)", "SI_UNIT($,.METRE.)"))
    assert recognised([solid("plate", file, 50, 50, 5)], {})[0][0]["thickness"] == 12


def test_a_rounded_plate_with_a_hole_and_a_rectangular_tube_are_recognised(tmp_path):
    def draw(occ):
        for z, inner, height in (
            (0, occ.addDisk(60, 40, 0, 10, 10), 8),
            (50, occ.addRectangle(6, 6, 50, 108, 68, -1, 6), 300),
        ):
            occ.extrude(
                occ.cut([(2, occ.addRectangle(0, 0, z, 120, 80, -1, 12))], [(2, inner)])[0], 0, 0, height
            )

    file = written(tmp_path / "two.stp", draw)
    (plate, post), _ = recognised([solid("plate", file, 20, 20, 4), solid("post", file, 3, 40, 99)], {})
    assert next(Part(**plate).wall().faces()).areas.sum() == pytest.approx(
        9600 - 576 + 44 * math.pi, rel=1e-4
    )
    assert ({post["width"], post["height"]}, post["thickness"], post["corner_radius"]) == ({120, 80}, 6, 12)


def test_a_coped_brace_ends_on_its_chord_and_is_refused_without_it(tmp_path):
    def draw(occ):
        occ.cut(
            tube(occ, (0, 0, 0), (400, 0, 400), 50, 44), [(3, occ.addCylinder(-500, 0, 0, 1000, 0, 0, 100))]
        )
        tube(occ, (-500, 0, 0), (1000, 0, 0), 100, 90)

    file = written(tmp_path / "y.step", draw)
    parts = [solid("chord", file, 0, 0, -95), solid("brace", file, 300, 47, 300)]
    brace = recognised(parts, {"brace": ["chord"]})[0][1]
    assert sorted([brace["start"], brace["end"]]) == pytest.approx(np.array([[100, 0, 100], [400, 0, 400]]))
    assert recognised(parts, {})[0][1]["shape"] == "step"


def test_any_other_solid_is_kept_in_the_case_and_meshed_with_its_own_thickness(table, tmp_path):
    file = written(tmp_path / "base.step", lambda occ: occ.addCone(0, 0, -25, 0, 0, 25, 100, 90))
    table["part"][0], table["support"] = solid("base", file, 0, 0, -5), [{"at": [95, 0, -12.5]}]
    stored = Weldment(**table).model_dump(mode="json")
    file.unlink()
    detail = Weldment(**stored)
    assert detail.joint().thickness == 25
    mesh = detail.mesh("hot_spot", ff.ModelOptions(quality="draft"))
    x, y, z = mesh.points[mesh.node_sets["support.1"]].T
    assert np.hypot(x, y) == pytest.approx(90 - 0.4 * z) and np.ptp(z) == pytest.approx(25)
    stored["part"][0]["solid"] = stored["part"][0]["solid"][:99]
    with pytest.raises(InputError, match="the solid of 'base' is damaged"):
        Weldment(**stored)


def test_a_hollow_solid_is_welded_from_outside(table, tmp_path):
    def draw(occ):
        occ.cut(tube(occ, (0, 0, 0), (0, 0, 200), 40, 32), [(3, occ.addCone(0, 0, 198, 0, 0, 2, 32, 34))])

    table["part"][1] = solid("pipe", written(tmp_path / "pipe.step", draw), 36, 0, 99)
    assert Weldment(**table).volumes().weld == pytest.approx(25 * 80 * math.pi, rel=0.01)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda occ: occ.addBox(50, 0, 0, 9, 9, 9), "lies in 0 of the 1 solids"),
        ("not a model", "is no STEP file"),
        (None, "is no file"),
    ],
)
def test_a_bad_file_or_point_is_refused(table, tmp_path, draw, message):
    file = tmp_path / "base.step"
    if draw:
        file.write_text(draw) if isinstance(draw, str) else written(file, draw)
    table["part"][0] = solid("base", file, 0, 0, -5)
    with pytest.raises(InputError, match=message):
        Weldment(**table)


def lug(occ, nick=False, pad=False):
    """Its hole is two half faces, as most CAD programs write it."""
    base = occ.addBox(-80, -60, -12, 160, 120, 12)
    body = occ.fuse(
        [(3, occ.addBox(-5, -30, 0, 10, 60, 40))], [(3, occ.addCylinder(-5, 0, 40, 10, 0, 0, 30))]
    )
    a, b, c, d = (occ.addPoint(-6, y, 40 + z) for y, z in ((10, 0), (0, 10), (-10, 0), (0, -10)))
    halves = [occ.addCircleArc(a, b, c, center=False), occ.addCircleArc(c, d, a, center=False)]
    hole = occ.extrude([(2, occ.addPlaneSurface([occ.addCurveLoop(halves)]))], 12, 0, 0)[1]
    occ.cut(body[0], [hole, *([(3, occ.addBox(3, -5, 66, 5, 10, 10))] if nick else [])])
    if pad:
        occ.fragment([(3, base)], [(2, occ.addDisk(60, 0, -12, 10, 10))])


def lifted(file, at=(0, 0, 50)):
    return Weldment(
        part=[solid("base", file, 50, 40, -6), solid("lug", file, 0, 0, 10)],
        weld=[{"parts": ("lug", "base"), "throat": 4}],
        support=[{"at": (-80, 0, -6)}],
        loads={"lift": {"at": at, "force": (0, 0, 1000)}},
    )


@pytest.mark.parametrize(
    ("changes", "at", "area"),
    [
        ({"nick": True}, (0, 0, 50), 200 * math.pi),
        ({}, (0, 0, 70), 300 * math.pi),
        ({"pad": True}, (60, 0, -12), 100 * math.pi),
    ],
)
def test_a_load_spreads_over_a_whole_cylinder_but_keeps_to_a_patch(tmp_path, changes, at, area):
    detail = lifted(written(tmp_path / "lug.step", lambda occ: lug(occ, **changes)), at)
    [traction] = detail.unit_loads()["lift"].tractions.values()
    assert traction(np.array([at], dtype=float))[0] == pytest.approx([0, 0, 1000 / area], rel=2e-3)


def test_a_solid_that_no_part_names_is_told_even_without_the_file(tmp_path):
    detail = lifted(
        written(tmp_path / "lug.step", lambda occ: (lug(occ), occ.addBox(30, -20, 0, 10, 40, 50)))
    )
    [warning] = Weldment(**detail.model_dump(mode="json", exclude_unset=True)).cautions()
    assert warning.code == "solids-left-out"
    assert "(35.0, 0.0, 25.0) mm" in warning


def test_two_parts_in_one_solid_are_refused(tmp_path):
    with pytest.raises(InputError, match="'base' and 'lug' are one solid of block"):
        lifted(written(tmp_path / "block.step", lambda occ: occ.addBox(-80, -60, -12, 160, 120, 80)))
