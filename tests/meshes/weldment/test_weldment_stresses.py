import math

import numpy as np
import pytest

import femfatigue as ff
from femfatigue.fe.geometry import check_jacobians
from femfatigue.fe.paths import path_points
from femfatigue.meshes import LiftingLug, TubeJoint, TubeOnPlate
from femfatigue.postproc.methods.linearisation import _clear_of_the_toe
from femfatigue.postproc.methods.notch import crest
from femfatigue.solvers.pardiso import mkl
from femfatigue.solvers.stresses import jacobians, rule
from femfatigue.solvers.verification import _check_shapes

SOLVER = "pardiso" if mkl.version() else "calculix"


def test_the_tube_on_a_plate_meets_an_axisymmetric_model():
    """The reference is from scikit-fem: the toe on the plate, the toe on the tube, and the root."""
    known = {"pull": (2.87, 6.85, 5.06), "torque": (0.98, 2.02, 2.15)}
    both = ff.run(TubeOnPlate(), ranges=dict.fromkeys(known, 1), cycles=2e6, model={"solver": SOLVER})
    assert both.verdict == "passes"
    assert all(check.passed for check in both.checks)
    torque = both.reassess(load=ff.Load(ranges={"torque": 1})).reading("notch.throat")
    radius = 40 + 2.5 / math.sqrt(2)  # at the throat's middle
    assert torque.value == pytest.approx((40**4 - 32**4) / 160 / (5 * radius**2), rel=0.04)
    for name, values in known.items():
        readings = both.reassess(load=ff.Load(ranges={name: 1})).readings
        found = {r.line.partition(", ")[2]: r.value for r in readings if r.name in ("toe", "root")}
        assert [found[line] for line in ("toe on plate", "toe on tube", "root")] == pytest.approx(
            values, rel=0.02
        )


def test_the_mesh_holds_the_volume_of_its_parts_and_bead():
    mesh = TubeOnPlate(penetration="full").mesh("hot_spot")
    volume = sum(
        (jacobians(kind, rule(kind, False).points, mesh.points[cells]) @ rule(kind, False).weights).sum()
        for kind, cells in mesh.cells.items()
    )
    bead = 25 * 2 * (40 + 5 * math.sqrt(2) / 3)
    assert volume == pytest.approx(math.pi * (100**2 * 25 + (40**2 - 32**2) * 200 + bead), rel=1e-4)


@pytest.fixture(scope="module")
def joint():
    return TubeJoint(angle=45, penetration=0.0)


def test_paths_follow_the_chord_and_the_brace(joint):
    chord, brace, _ = joint.mesh("hot_spot", ff.ModelOptions(quality="draft")).weld_lines
    on_chord, on_brace = path_points(chord, chord.read_out), path_points(brace, brace.read_out)
    assert np.hypot(on_chord[..., 1], on_chord[..., 2]) == pytest.approx(240, abs=0.01)
    assert np.linalg.norm(np.cross(on_brace, [0.5**0.5, 0, 0.5**0.5]), axis=-1) == pytest.approx(
        120, abs=0.01
    )
    assert chord.read_out[0] == pytest.approx([0.2 * 1200**0.5, 0.4 * (1200 * 4800) ** 0.25], rel=1e-3)


def test_every_notch_of_a_skew_joint_has_a_radius_of_one_millimetre(joint):
    mesh = joint.mesh("notch")
    assert check_jacobians(mesh) > 0.1
    for line in mesh.weld_lines:
        points = line.notch_points[:, [0, line.notch_points.shape[1] // 2, -1]]
        points = points - (points @ line.along[..., None]) * line.along[:, None]
        a, b, c = (points[:, k] - points[:, k - 1] for k in range(3))
        radii = (
            np.prod(np.linalg.norm([a, b, c], axis=-1), axis=0) / 2 / np.linalg.norm(np.cross(a, b), axis=-1)
        )
        assert radii == pytest.approx(1, abs=0.08), line.name


def test_a_thin_lug_has_a_straight_keyhole_and_cells_that_a_solver_takes():
    lug = LiftingLug(length=50, height=35, thickness=6, hole=16, plate_length=110, plate_width=50)
    mesh = lug.mesh("notch", ff.ModelOptions(quality="draft"))
    for kind, cells in mesh.cells.items():
        _check_shapes(kind, mesh.points[cells], True)
    root = next(line for line in mesh.weld_lines if line.kind == "root").notch_points
    behind = np.minimum(25 - np.abs(root[..., 0]), 3 - np.abs(root[..., 1]))
    assert np.hypot(behind - 1, root[..., 2]) == pytest.approx(1, abs=0.002)


def test_no_section_through_a_lug_runs_along_the_sharp_toe_of_its_end():
    mesh = LiftingLug().mesh("hot_spot", ff.ModelOptions(quality="draft", refinement=0.5))
    line = mesh.weld_lines[1]
    at_corner = np.isclose(np.abs(line.points[:, :2]), (60, 6)).all(axis=1)
    assert at_corner.sum() == 5
    assert np.array_equal(_clear_of_the_toe(line, 0) != np.arange(len(at_corner)), at_corner)


def test_a_notch_in_pure_shear_peaks_alike_whatever_the_signs():
    points = np.linspace([0, 0, 0], [1, 0, 0], 5)[None]
    values = np.array([[0.5, 0.9, 1.0, 0.95, 0.6]])
    assert crest(points, values * [1, -1, 1, 1, -1])[0] == pytest.approx(crest(points, values)[0])
