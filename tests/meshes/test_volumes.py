"""What sizing minimises, against the volume of the detail's own mesh."""

import math

import numpy as np
import pytest
from pytest import approx

from femfatigue.fe.elements import ELEMENTS
from femfatigue.fe.options import ModelOptions
from femfatigue.meshes import Butt, CoverPlate, Cruciform, GirderStiffener, Weldment

SOLID = ModelOptions(quality="draft", dimension=3)


def meshed(detail):
    mesh, places = detail.mesh("global", SOLID), ELEMENTS["hexahedron"].nodes / math.sqrt(3)
    [(kind, cells)] = mesh.cells.items()
    return np.linalg.det(ELEMENTS[kind].gradient(places) @ mesh.points[cells][:, None]).sum()


@pytest.mark.parametrize(
    ("detail", "copies"),
    [
        (Cruciform(span=200, throat=8, root="fused"), 4),
        (Butt(span=200), 4),
        (GirderStiffener(welds="all", span=2000, stiffener_thickness=20, throat=6, root="fused"), 2),
    ],
)
def test_the_steel_is_that_of_the_mesh(detail, copies):
    assert detail.volumes().steel == approx(copies * meshed(detail), rel=0.005)


def test_a_weld_counts_with_its_length_and_its_groove():
    assert Cruciform(throat=5, penetration=2).volumes().weld == approx(4 * 100 * (25 + 2))
    assert CoverPlate(cover_width=60, throat=5).volumes().weld == approx(2 * 360 * 25)
    ring = 2 * math.pi * (40 + 5 * math.sqrt(2) / 3) * 25
    volumes = Weldment.example().volumes()
    assert volumes.weld == approx(ring, rel=0.005)
    assert volumes.steel == approx(math.pi * (100**2 * 25 + (40**2 - 32**2) * 200) + ring, rel=0.005)


def test_neither_a_slab_nor_a_default_span_is_weighed():
    slab = {"width": 2000, "thickness": 200}
    assert (
        GirderStiffener(depth=2000, slab=slab).volumes() == GirderStiffener(depth=2000, span=6000).volumes()
    )
