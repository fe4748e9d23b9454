"""Where shells are read: on tubes, and at a ``distance`` from the line of nodes."""

import numpy as np
from pytest import approx


def test_a_round_tube_on_one_agrees_with_efthymiou_whatever_the_distance(tube_joint, tmp_path):
    model = tube_joint((240, 20), (120, 10), count=16, rows=6)
    model.steps = {"axial": model.steps["axial"]}
    assess = model.solve(tmp_path)
    plain, moved = assess(), assess(seam=[{"distance": 15}])
    peaks = plain.to_frame().query("face == 'inner'").groupby("plate").range_across.max() / 10
    assert peaks.chord == approx(6.207, rel=0.15) and 1 < peaks.brace / 6.327 < 1.4
    assert all("DNV-RP-C203's distances" in weld for weld in plain.points["weld"])
    assert (moved.utilisation, moved.warning_codes[-1]) == (plain.utilisation, "distance-on-tubes")


def test_distance_is_not_used_for_a_box_on_a_box_and_is_doubted_where_stress_falls_steeply(shells, tmp_path):
    model = shells()
    for level in (0, 1):
        model.plate("lid", 8, lambda u, v, z=-60 * level: (120 * u, 80 * v, z), 6, 4)
        model.plate("side", 8, lambda u, v, y=80 * level: (120 * u, y, -60 * v), 6, 1)
        model.plate("brace", 8, lambda u, v, x=40 + 40 * level: (x, 20 + 40 * u, 60 * v), 2, 3)
        model.plate("brace", 8, lambda u, v, y=20 + 40 * level: (40 + 40 * u, y, 60 * v), 2, 3)
    model.held.append((model.where(z=-60), 1, 3))
    model.steps["pull"] = [(node, np.array([0, 0, 500])) for node in model.where(z=60)]
    assess = model.solve(tmp_path)
    moved = assess(seam=[{"plates": ["brace", "lid"], "distance": 9}])
    assert (moved.utilisation, "distance-on-tubes" in moved.warning_codes) == (assess().utilisation, True)
    assert "distance-lowers-stress" in assess(seam=[{"plates": ["lid", "side"], "distance": 6}]).warning_codes
