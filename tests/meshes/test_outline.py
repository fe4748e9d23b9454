"""Paving cross-sections from their outlines."""

import math

import numpy as np
from pytest import approx

from femfatigue.fe.geometry import check_jacobians, face_points
from femfatigue.meshes.blocks import assemble, extrude, on
from femfatigue.meshes.sections.notched_fillet import notch_section
from femfatigue.meshes.sections.outline import Arc, Layers, closed, mesh_outline, moved, size_near


def area_of(cells):
    mesh = assemble({"all": extrude(cells, 1, [0, 1])}, lambda points: {"face": on(points, 1, 0)}, ())
    check_jacobians(mesh)
    return sum(
        np.linalg.norm(side.areas, axis=-1).sum() for side in face_points(mesh, mesh.node_sets["face"])
    )


def test_a_hole_from_mirrored_halves():
    half = Arc((0, 0), 2, math.pi / 2, -math.pi / 2, Layers(0.5, 2), "hole")
    hole = [half, *moved([half], np.diag([-1, 1]), suffix=", left")]
    square = closed((-9, -9), (9, -9), (9, 9), (-9, 9))
    region = mesh_outline(square, size_near([(arc, 0.5) for arc in hole], 0.7), [hole])
    assert area_of(region.cells) == approx(18**2 - 4 * math.pi, rel=1e-5)
    assert region.notches["hole"][:, 0].min() > 0 > region.notches["hole, left"][:, 0].max()


def test_a_keyhole_fits_under_the_thinnest_girder_stiffener():
    keyhole, fused = (notch_section(12, 5.66, 2.25, root, 1).cells for root in ("keyhole", "fused"))
    assert area_of(fused) - area_of(keyhole) == approx(math.pi + 0.25 * 0.02, rel=0.001)
