import numpy as np
import pytest

from femfatigue.fe.elements import ELEMENTS
from femfatigue.fe.mesh import Mesh
from femfatigue.meshes.rounding.bisection import Tetrahedra
from femfatigue.seams.solids.hull import Hull


@pytest.mark.parametrize("seed", range(3))
def test_refined_bricks_fill_their_box_without_a_crack_and_carry_a_field_over(seed):
    random = np.random.default_rng(seed)
    corners = (
        np.indices((2, 2, 2)).reshape(3, -1).T[:, None] + (ELEMENTS["hexahedron"].nodes + 1) / 2
    ).reshape(-1, 3)
    points, cells = np.unique(corners, axis=0, return_inverse=True)
    order, focus = random.permutation(len(points)), random.uniform(0, 2, 3)
    parent = Mesh(points[order], {"hexahedron": np.argsort(order)[cells.reshape(-1, 8)]})
    fine = Tetrahedra.of(parent, np.eye(3))
    fine.refine(lambda where: 0.1 + 0.8 * np.linalg.norm(where - focus, axis=-1))
    cells, weights = fine.quadratic()
    nodes = weights @ parent.points
    volumes = np.linalg.det(nodes[cells[:, 1:4]] - nodes[cells[:, :1]]) / 6
    assert len(cells) > 200 and volumes.min() > 0 and volumes.sum() == pytest.approx(8)
    a, b, c = nodes[Hull.of(Mesh(nodes, {"tetra10": cells})).triangles].swapaxes(0, 1)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == pytest.approx(24)
    assert weights @ parent.points.prod(axis=1) == pytest.approx(nodes.prod(axis=1))
