import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import femfatigue as ff
from femfatigue.fe.elements import ELEMENTS
from femfatigue.fe.geometry import check_jacobians
from femfatigue.meshes import GirderStiffener, PlateStiffener
from femfatigue.meshes.blocks import assemble, extrude
from femfatigue.meshes.sections.notched_fillet import notch_section


def open_area(mesh):
    """Of the faces that belong to one cell only, by their corners. A crack between cells would add to it."""
    faces = mesh.cells["hexahedron20"][:, np.array(ELEMENTS["hexahedron20"].faces)].reshape(-1, 8)
    _, first, counts = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
    a, b, c, d = mesh.points[faces[first[counts == 1], :4]].swapaxes(0, 1)
    return np.linalg.norm(np.cross(c - a, d - b), axis=1) / 2, (a + c) / 2


@settings(max_examples=25)
@given(
    st.floats(5, 120),
    st.floats(3.54, 40),
    st.floats(2.375, 4.25),
    st.sampled_from(["keyhole", "gap", "fused"]),
    st.sampled_from([0.7, 1, 1.5]),
)
def test_the_pattern_is_valid_and_has_no_cracks(thickness, leg, inside, root, density):
    section = notch_section(thickness, leg, inside, root, density)
    cells = np.concatenate([section.cells, section.apron])
    mesh = assemble({"all": extrude(cells, 1, [0, 1])}, lambda points: {}, ())
    assert check_jacobians(mesh) > 0
    areas, middles = open_area(mesh)
    box = 2 * (section.front[-1] + inside + thickness + cells[..., 1].max())
    gap = {"keyhole": 2 * (inside - 2) + 2 * math.pi, "gap": 2 * inside, "fused": 0}[root]
    outline = box - leg * (2 - 2**0.5) + gap + 2 * (math.pi / 4 - 2 * math.tan(math.pi / 8))
    assert areas[np.isclose(middles[:, 1], 0.5)].sum() == approx(outline, abs=0.1)


@pytest.mark.parametrize("changes", [{}, {"cope": 7.7, "stiffener_width": 107.3, "sides": 2}])
def test_the_notch_level_is_the_whole_girder_even_where_its_apron_is_squeezed(changes):
    girder = GirderStiffener(root="fused", **changes)
    notch, coarse = girder.mesh("notch"), girder.mesh("global")
    assert "cut" not in notch.node_sets and check_jacobians(notch) > 0
    assert open_area(notch)[0].sum() == approx(open_area(coarse)[0].sum(), abs=100)  # of 7 million mm²
    assert "cut" in girder.mesh("notch", ff.ModelOptions(submodel_scale=0.5)).node_sets


def test_a_result_states_the_error_that_was_measured_at_its_quality():
    draft, standard = (
        ff.run(PlateStiffener(), nominal_stress=80, model={"quality": name}) for name in ("draft", "standard")
    )
    assert standard.convergence is None and "hot_spot.direct" not in standard.measured_error
    assert draft.measured_error["notch.toe"] > 2 * standard.measured_error["notch.toe"] > 0
    off = abs(draft.stress.hot_spot.quadratic / standard.stress.hot_spot.quadratic - 1)
    assert 0.001 < off < draft.measured_error["hot_spot.quadratic"]
    assert standard.reassess(nominal_stress=40).measured_error == standard.measured_error
