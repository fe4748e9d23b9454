"""A tube on a round plate as an axisymmetric problem, in six-node triangles."""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from femfatigue.meshes import TubeOnPlate
from femfatigue.meshes.sections.paving import gmsh_model

NU = 0.3
GAUSS = np.array([[1, 1], [4, 1], [1, 4]]) / 6
NODES = np.array([[0, 0], [1, 0], [0, 1], [0.5, 0], [0.5, 0.5], [0, 0.5]])


def outline_mesh(joint: TubeOnPlate, size: float) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """Points ``r, z``, triangles, and the nodes of both toes and of the keyhole."""
    r, leg, run = joint.diameter / 2, joint.throat * math.sqrt(2), math.tan(math.pi / 8)
    bore, rim, low, s = r - joint.thickness, joint.plate_diameter / 2, -joint.plate_thickness, run / 2**0.5
    rear = r - 1 - math.sqrt(1 - 0.01**2)
    corners = [  # each with the centre of the arc that leads to it, and that arc's notch
        ((0, 0),), ((0, low),), ((rim, low),), ((rim, 0),), ((r + leg + run, 0),),
        ((r + leg - s, s), (r + leg + run, 1), 0), ((r + s, leg - s),),
        ((r, leg + run), (r + 1, leg + run), 1),
        ((r, joint.height),), ((bore, joint.height),), ((bore, 0.01),), ((rear, 0.01),),
        ((r - 1, 1), (r - 1, 0), 2), ((r, 0), (r - 1, 0), 2), ((r - 1, -1), (r - 1, 0), 2),
        ((r - 2, 0), (r - 1, 0), 2),
    ]  # fmt: skip
    with gmsh_model() as gmsh:
        geo, notches, curves = gmsh.model.geo, [[], [], []], []
        tags = [geo.addPoint(*corner[0], 0) for corner in corners]
        for k, (_, *arc) in enumerate(corners):
            if arc:
                curves.append(geo.addCircleArc(tags[k - 1], geo.addPoint(*arc[0], 0), tags[k]))
                notches[arc[1]].append(curves[-1])
            else:
                curves.append(geo.addLine(tags[k - 1], tags[k]))
        geo.addPlaneSurface([geo.addCurveLoop(curves)])
        geo.synchronize()
        mesh, centres = gmsh.model.mesh, np.array([r + leg, r + 1j * leg, r - 1])
        mesh.setSizeCallback(
            lambda _dim, _tag, x, y, *_: min(size + 0.15 * max(abs(x + 1j * y - centres).min() - 1, 0), 2)
        )
        mesh.generate(2)
        mesh.removeSizeCallback()
        mesh.setOrder(2)
        numbers, places, _ = mesh.getNodes()
        points = np.zeros((int(numbers.max()) + 1, 2))
        points[numbers] = places.reshape(-1, 3)[:, :2]
        cells = mesh.getElementsByType(9)[1].reshape(-1, 6).astype(int)
        return points, cells, [np.concatenate([mesh.getNodes(1, c)[0] for c in own]) for own in notches]


def strains(nodes: np.ndarray, at: np.ndarray, load: str) -> tuple[np.ndarray, np.ndarray]:
    """The matrices from displacements to strains ``at`` points of each triangle, and r times the Jacobian."""
    u, v = at.T
    w, o = 1 - u - v, 0 * u
    shape = np.array([w * (2 * w - 1), u * (2 * u - 1), v * (2 * v - 1), 4 * w * u, 4 * u * v, 4 * v * w]).T
    slopes = np.array([
        [1 - 4 * w, 4 * u - 1, o, 4 * (w - u), 4 * v, -4 * v],
        [1 - 4 * w, o, 4 * v - 1, -4 * u, 4 * u, 4 * (w - v)],
    ]).transpose(2, 0, 1)  # fmt: skip
    jacobians, radii = slopes @ nodes[:, None], np.maximum(nodes[..., 0] @ shape.T, 1e-9)
    dr, dz = np.moveaxis(np.linalg.inv(jacobians) @ slopes, 2, 0)
    hoop, no = shape / radii[..., None], 0 * dr
    rows = [[dr, no], [no, dz], [hoop, no], [dz, dr]] if load == "pull" else [[dr - hoop], [dz]]
    return np.stack([np.concatenate(row, -1) for row in rows], 2), radii * np.abs(np.linalg.det(jacobians))


def notch_stresses(joint: TubeOnPlate, load: str, size: float = 0.04) -> list[float]:
    """At both toes and the root, per MPa of ``pull`` or ``torque`` at the tube's outside."""
    points, cells, notches = outline_mesh(joint, size)
    (r, z), count, pull = points.T, len(points), load == "pull"
    law = (
        np.diag([2.0, 2, 2, 1]) + 2 * NU / (1 - 2 * NU) * np.outer(*[[1, 1, 1, 0]] * 2) if pull else np.eye(2)
    )
    unknowns = np.hstack([cells, cells + count]) if pull else cells
    b, weights = strains(points[cells], GAUSS, load)
    each = np.einsum("cgia,cgib,cg->cab", b, law @ b, weights / 6)
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None])
    stiffness = coo_array((each.ravel(), (rows.ravel(), columns.ravel())), (count * (1 + pull),) * 2).tocsr()

    top = np.flatnonzero(z > joint.height - 1e-6)
    top = top[np.argsort(r[top])]
    simpson, lengths = np.zeros(len(top)), np.diff(r[top[::2]]) / 6
    simpson[:-1:2], simpson[1::2] = lengths, 4 * lengths
    simpson[2::2] += lengths
    forces = np.zeros(stiffness.shape[0])
    forces[top + count * pull] = simpson * r[top] * (1 if pull else 2 * r[top] / joint.diameter)
    loose = np.isin(np.arange(count), cells) & (r < joint.plate_diameter / 2 - 1e-6)
    free = np.concatenate([loose & (r > 1e-6), loose][: 1 + pull])
    moves = np.zeros(len(forces))
    moves[free] = spsolve(stiffness[free][:, free], forces[free])

    stress = np.einsum("cgia,ca->icg", law @ strains(points[cells], NODES, load)[0], moves[unknowns])
    if pull:
        peaks = np.abs(stress[0] + stress[1]) / 2 + np.hypot((stress[0] - stress[1]) / 2, stress[3])
    else:
        peaks = np.hypot(*stress)
    return [float(peaks[np.isin(cells, own)].max()) for own in notches]
