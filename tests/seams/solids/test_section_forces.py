"""Structural stress from the nodal forces of solids, against statics."""

import numpy as np
import pytest
from pytest import approx

from femfatigue.fe.options import ModelOptions
from femfatigue.meshes import PlateStiffener
from femfatigue.seams import SeamCase, assess_seams


def table_of(model, step, **toe):
    group = {"name": "g", "cycles": 2e6, "combinations": {"on": {"f": 10}, "off": {}}}
    load = {"units": {"f": step}, "group": [group]}
    result = assess_seams(
        SeamCase(
            model={"deck": model.path.with_name("job.inp")}, load=load, toe=[{"concept": "nodal_force"} | toe]
        )
    )
    assert result.warning_codes == ()
    return result.to_frame().query("site == 'toe'")


@pytest.mark.parametrize("tied", [False, True])
def test_coarse_tetrahedra_follow_statics(joints, strangers, tmp_path, tied):
    model = strangers.run(joints.deck(*joints.tetrahedra(joints.tee(tied=tied, width=24), 8)), tmp_path)
    pulled, lifted = (table_of(model, step, find=True) for step in (1, 2))
    assert pulled.query("thickness == 10").range_across.to_numpy() == approx(10, rel=0.02)
    assert lifted.query("thickness == 8").range_across.to_numpy() == approx(10, rel=0.04)
    behind = lifted.query("thickness == 10 and x < 0")
    assert behind.range_across.to_numpy() == approx(10 * 8 * joints.TOE * 6 / 100, rel=0.04)
    # All of it is bending, which the master curve rates 9 % higher than membrane stress.
    assert behind.strength_across.to_numpy() == approx(67.42 * 1.3308 / 1.2214, rel=0.005)


@pytest.mark.parametrize("kind", ["hexahedron20", "hexahedron", "wedge15"])
def test_one_brick_through_a_bent_plate_follows_statics(strangers, tmp_path, kind):
    plate = PlateStiffener(plate_thickness=12, stiffener_thickness=8, throat=4, sides=1, width=24, span=150)
    mesh = plate.mesh("global", ModelOptions(dimension=3))
    mesh = mesh if kind == "hexahedron20" else strangers.recut(mesh, kind)
    toe = [[4 + 4 * 2**0.5, y, 6] for y in (0, 12)]
    table = table_of(strangers.loaded(plate, mesh, ["bending"], tmp_path), 1, points=toe)
    assert np.average(table.range_across, weights=table.length) == approx(10, rel=0.01)
