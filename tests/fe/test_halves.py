"""A model that is its own mirror image gives the same solution from a half or a quarter as from the whole."""

from dataclasses import replace

import numpy as np
import pytest

from femfatigue.fe.boundary import Support, UnitLoad, build_model
from femfatigue.fe.halves import by_halves
from femfatigue.meshes.blocks import assemble, box, on
from femfatigue.solvers.calculix.solver import CalculiX

CLAMPED = (Support("fix_x"),)


def bar(y=(-3, -1, 0, 1, 3)):
    def sets(points):
        planes = {"fix_x": (0, 0), "load": (0, 20), "mirror_y": (1, 0), "mirror_z": (2, 5)}
        return {name: on(points, *plane) for name, plane in planes.items()}

    return assemble({"bar": box([0, 8, 20], y, [1, 5, 9])}, sets, ())


def pull(traction):
    return UnitLoad(
        {"load": lambda p: np.column_stack(np.broadcast_arrays(*traction(*p.T), p[:, 0])[:3])}, CLAMPED
    )


LOADS = {
    "tension": (pull(lambda x, y, z: (1.0, 0, 0)), 4),
    "shear": (pull(lambda x, y, z: (0, 0, 1.0)), 4),
    "torque": (pull(lambda x, y, z: (0, 5 - z, y)), 4),
    "eccentric": (pull(lambda x, y, z: (z, 0, 0)), 2),
    "skew": (pull(lambda x, y, z: (z + y, 0, 0)), 1),
    "moved": (UnitLoad({}, (*CLAMPED, Support("load", "y", lambda p: 0 * p + 0.01))), 4),
}


def solved(model, folder):
    sizes = []

    def solve(part):
        sizes.append(part.mesh.cell_count)
        return CalculiX().solve(part, folder / str(len(sizes)))

    return by_halves(model, solve)["load"], solve(model)["load"], sizes[1] / sizes[0]


@pytest.mark.parametrize("name", LOADS)
def test_a_part_tells_the_whole(name, tmp_path):
    load, parts = LOADS[name]
    found, whole, gain = solved(build_model(bar(), {"load": load}), tmp_path)
    assert gain == parts
    for field in (lambda s: s.displacement, lambda s: s.reaction, lambda s: s.stress["hexahedron20"]):
        assert field(found) == pytest.approx(field(whole), abs=1e-3 * np.abs(field(whole)).max())


def test_a_plane_that_mirrors_nothing_is_not_used(tmp_path):
    loads = {"load": LOADS["tension"][0]}
    assert solved(build_model(bar((-3, -1, 0, 2, 3)), loads), tmp_path)[2] == 2
    model = build_model(bar(), loads)
    held = model.held | (model.mesh.points == [20, 3, 9]).all(axis=1, keepdims=True)
    assert solved(replace(model, held=held), tmp_path)[2] == 1
