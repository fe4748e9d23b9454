"""The plate details without a solver: classes, refusals, and meshes of random joints."""

import math

import numpy as np
import pytest
from pytest import approx

from femfatigue import plugins
from femfatigue.errors import InputError
from femfatigue.fatigue.codes import design_code
from femfatigue.fe.geometry import check_jacobians, face_points
from femfatigue.fe.options import ModelOptions
from femfatigue.fe.probe import locate
from femfatigue.meshes import Butt, Cruciform, PlateStiffener


@pytest.mark.parametrize(
    ("detail", "iiw", "eurocode"),
    [
        (PlateStiffener(), (80, 100, 225), (80, 100, 225)),
        (PlateStiffener(stiffener_thickness=40), (71, 90, 225), (71, 100, 225)),
        (Cruciform(), (63, 90, 225), (80, 90, 225)),
        (Cruciform(penetration=3), (63, 90, 225), (80, 90, 225)),
        (Cruciform(root="fused"), (71, 100, 225), (80, 100, 225)),
        (Butt(), (80, 100, 225), (80, 100, 225)),
        (Butt(butt_weld="shop"), (90, 100, 225), (90, 100, 225)),
        (Butt(plate_thickness=2), (80, 100, 630), (80, 100, 630)),
        (Butt(groove_depth=0.2), (80, 100, None), (80, 100, None)),
    ],
)
def test_classes(detail, iiw, eurocode):
    for code, expected in (("iiw", iiw), ("eurocode", eurocode)):
        found = (
            design_code(code).categorised(detail.joint(), concept, "toe")
            for concept in ("nominal", "hot_spot", "notch")
        )
        assert tuple(entry and entry.fat for entry in found) == expected


def test_unequal_legs_are_a_throat_and_an_angle():
    dimensions = Cruciform(plate_leg=8, stiffener_leg=6).dimensions()
    assert (dimensions["throat"], dimensions["flank_angle"]) == approx((4.8, math.degrees(math.atan(0.75))))


def test_a_steep_flank_gains_less_throat_from_penetration():
    assert Cruciform(flank_angle=60, penetration=4).joint().effective_throat == approx(5 + 4 * 0.5)


@pytest.mark.parametrize(
    ("kind", "keys", "reason"),
    [
        (PlateStiffener, {"axial_misalignment": 1}, "runs through"),
        (PlateStiffener, {"angular_misalignment": 1}, "span is missing"),
        (PlateStiffener, {"span": 60}, "too little plate"),
        (PlateStiffener, {"toe_radius": 30}, "leaves no flank"),
        (PlateStiffener, {"groove_depth": 0.8}, "groove_depth = 0.8"),
        (PlateStiffener, {"plate_leg": 6}, "both plate_leg and stiffener_leg"),
        (PlateStiffener, {"plate_leg": 6, "stiffener_leg": 5, "throat": 4}, "throat = 4"),
        (PlateStiffener, {"plate_thickness": 0.012}, "metres"),
        (PlateStiffener, {"plate_thickness": 2, "toe_radius": 1}, "cuts too deep"),
        (PlateStiffener, {"profile": [[0, 5], [3, 2], [6, 1]]}, "plate's surface"),
        (PlateStiffener, {"profile": [[0, 5], [6, 1], [4, 0.5], [8, 0]]}, "turns back"),
        (PlateStiffener, {"profile": [[0, 0.005], [0.004, 0.001], [0.008, 0]]}, "in mm"),
        (PlateStiffener, {"profile": "none.csv"}, "cannot be read"),
        (Cruciform, {"penetration": 6}, 'root = "fused"'),
        (Cruciform, {"sides": 1, "axial_misalignment": 1}, "sides = 2"),
        (Butt, {"butt_weld": "shop", "cap_height": 3}, "too high"),
        (Butt, {"butt_weld": "flush", "cap_height": 1}, "cap_height = 1"),
        (Butt, {"axial_misalignment": 3, "cap_height": 0.5}, "meets the plates"),
    ],
)
def test_refusals(kind, keys, reason):
    with pytest.raises(InputError, match=reason):
        kind(**keys)


def test_a_noisy_profile_is_refused():
    x = np.linspace(0, 9, 900)
    z = np.maximum(6 - x, 0) + np.random.default_rng(1).normal(0, 0.001, len(x))
    with pytest.raises(InputError, match="too rough"):
        PlateStiffener(profile=np.column_stack([x, z]))


def test_a_profile_reads_as_a_spreadsheet_saves_it(tmp_path):
    (tmp_path / "cap.csv").write_text(
        "X [mm];Z [mm]\r\n9;0\r\n7,5;0\r\n4;1,5\r\n0;2\r\n", encoding="utf-8-sig"
    )
    detail = Butt(profile=tmp_path / "cap.csv")
    assert detail.profile == ((9, 0), (7.5, 0), (4, 1.5), (0, 2))
    assert detail.joint().attachment_length == approx(15, abs=0.3)
    check_jacobians(detail.mesh("notch"))


def test_a_piece_is_the_whole_joint():
    mesh = PlateStiffener(stiffener_height=20).piece([0, 5, 10], reach=30)
    areas = {
        name: sum(np.linalg.norm(side.areas, axis=-1).sum() for side in face_points(mesh, nodes))
        for name, nodes in mesh.node_sets.items()
    }
    assert [areas[name] for name in ("left", "right", "top", "bottom")] == approx([120] * 4)
    assert areas["front"] == approx(12 * 60 + 2 * 12 * 20 + 4 * 25 - 4 * math.pi, rel=0.001)
    assert len(mesh.weld_lines) == 12
    for line in mesh.weld_lines:
        assert np.linalg.norm(line.notch_points - line.points[:, None], axis=-1).max() < 2.01


def random_joint(rng):
    def between(low, high):
        return float(f"{math.exp(rng.uniform(math.log(low), math.log(high))):.3g}")

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    kind, t = one_of(PlateStiffener, Cruciform, Butt), between(1, 100)
    keys = {"plate_thickness": t}
    sometimes = [
        {"toe_radius": between(0.2, 10)},
        {"groove_depth": between(0.02, 0.3)},
        {"angular_misalignment": between(0.2, 5), "span": between(15 * t, 100 * t)},
    ]
    if kind is not PlateStiffener:
        sometimes.append({"axial_misalignment": between(0.02 * t, 0.5 * t)})
    if kind is Butt:
        keys |= {"butt_weld": one_of("site", "site", "one-sided", "shop", "flush")}
        sometimes += [{"cap_width": between(t / 2 + 1, 3 * t + 2)}, {"flank_angle": between(8, 60)}]
    else:
        keys |= {"stiffener_thickness": between(t / 3 + 0.3, 3 * t), "throat": between(t / 6 + 0.3, t + 1)}
        keys |= {"flank_angle": between(18, 72), "sides": one_of(1, 2, 2)}
        keys |= {"root": one_of("keyhole", "keyhole", "slot", "gap", "fused")}
        sometimes.append({"penetration": between(0.02 * t, 0.45 * t)})
    for more in sometimes:
        keys |= more if rng.random() < 0.3 else {}
    return kind, keys


@pytest.mark.parametrize("seed", range(30))
def test_a_random_joint_meshes_to_the_rules_or_is_refused(seed):
    kind, keys = random_joint(np.random.default_rng(seed))
    try:
        detail = kind(**keys)
    except InputError as refusal:
        assert any(key in str(refusal) for key in keys)
        return
    assert detail.sketches()[0].plates
    methods = [plugins.load("methods", name) for name in plugins.names("methods") if "mises" not in name]
    for level in detail.levels(ModelOptions()):
        mesh = detail.mesh(level)
        check_jacobians(mesh)
        for line in mesh.weld_lines:
            if line.notch_points is not None:
                assert locate(mesh, line.notch_points).distance.max() < 0.002 * line.radius
            for method in methods:
                if method.resolution in line.resolutions and method.applies(line):
                    rule = method.mesh_rule(mesh, line)
                    assert rule is None or rule.size <= 1.001 * rule.limit


def test_a_thin_ligament_beside_a_keyhole_meshes():
    joint = Cruciform(
        plate_thickness=6, stiffener_thickness=3, throat=2, flank_angle=30, sides=1, groove_depth=0.1
    )
    assert check_jacobians(joint.mesh("notch", ModelOptions(dimension=2))) > 0


@pytest.mark.parametrize(
    ("within", "beyond", "words"),
    [
        (Butt(cap_width=20, cap_height=4), {"cap_height": 5}, "25% of its width"),
        (Cruciform(flank_angle=60), {"flank_angle": 65}, "at 65°"),
        (PlateStiffener(plate_leg=6, stiffener_leg=10), {"stiffener_leg": 12}, "at 63.4°"),
    ],
)
def test_a_weld_outside_its_classs_conditions_is_a_warning(within, beyond, words):
    assert within.cautions() == ()
    assert words in within.replace(**beyond).cautions()[0]


def test_a_fillets_sketch_tells_its_leg_from_its_throat():
    assert "7.07 (a = 5)" in [line.label for line in Cruciform(throat=5).sketches()[0].dimensions]


@pytest.mark.parametrize(("angle", "refinement"), [(15, 1.5), (20, 2), (30, 4)])
def test_the_gap_turns_no_cell_inside_out_under_a_flat_flank(angle, refinement):
    joint = PlateStiffener(plate_thickness=20, flank_angle=angle)
    assert check_jacobians(joint.mesh("hot_spot", ModelOptions(dimension=2, refinement=refinement))) > 0
