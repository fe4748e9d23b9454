"""One notch submodel at a station of a sharp toe: cut from the model, rounded by a plugin, and solved."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from femfatigue import plugins
from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.geometry import check_jacobians
from femfatigue.fe.imported.model import Frame
from femfatigue.fe.model import LoadCase, Model, Solution
from femfatigue.fe.notch_mesh import NotchMesher, SharpToe
from femfatigue.fe.probe import locate
from femfatigue.fe.tensors import as_matrix
from femfatigue.seams.solids.body import Body
from femfatigue.seams.solids.creases import CREASE
from femfatigue.seams.solids.hull import Hull
from femfatigue.seams.solids.submodel import material_of, solved
from femfatigue.seams.solids.tables import Toe

_REACH = 1.5  # thicknesses
_OFF = 0.03  # radii between the notch and its mesh
_NEAR, _SPACING = 5.0, 0.03  # radii: how far the plugin is told of the toe, and how closely


def notch_at(
    body: Body, focus: Floats, thickness: float, table: Toe, frames: Sequence[Frame]
) -> tuple[Floats, Floats]:
    """The stress along the notch's outline ``(places, unit loads)``, and the energy that each sheds."""
    part = _joined_to(body.around(focus[None], max(_REACH * thickness, 2 * _NEAR * table.radius)), focus)
    if (np.linalg.norm(part.mesh.points[part.tied] - focus, axis=1) < thickness).any():
        raise AnalysisError("the parts are tied there, and a submodel needs them fused")
    if not all(frame.displacement_field for frame in frames):
        raise AnalysisError("the results hold no displacements to drive a submodel")
    material = material_of(part, table.options)
    mesher: NotchMesher = plugins.load("notches", table.mesher)
    cut = part.borders(body) | part.tied
    made = mesher(part.mesh, _sharp(part, cut, focus, table.radius), table.radius, table.options.density)
    try:
        check_jacobians(made.mesh)
    except AnalysisError:
        raise AnalysisError("its toe is too sharp or too tightly curved to be rounded") from None

    true = locate(made.mesh, made.places).distance < _OFF * table.radius
    if true.mean() < 0.9:  # the few others lie on the ridge of a corner, which bears no load
        raise AnalysisError("its toe could not be rounded truly")

    moves = [part.displacement(frame) for frame in frames]
    # Supports and planes of symmetry show as nodes that no load moves in some direction.
    held = abs(made.weights) @ (~cut[:, None] & np.any(moves, axis=0)) < 1e-9
    if not held.any(axis=0).all():
        raise AnalysisError("the model is too small to cut a submodel from")
    cases = {str(n): LoadCase(0.0 * held, made.weights @ move * held) for n, move in enumerate(moves)}
    solutions = list(solved(Model(made.mesh, held, cases, material), table.options).values())
    probe, ways = locate(made.mesh, made.places[true]), made.tangents[true, :, None]
    stress = [ways.swapaxes(1, 2) @ as_matrix(probe.stress(one, averaged=True)) @ ways for one in solutions]
    shed = [
        _energy(one, made.weights @ move, material.poissons_ratio)
        for one, move in zip(solutions, moves, strict=True)
    ]
    return np.array(stress)[..., 0, 0].T, np.array(shed)


def _joined_to(part: Body, focus: Floats) -> Body:
    """The cells that hang together with that at the focus."""
    return part.part(part.pieces == part.pieces[part.cells == part.cells_at(locate(part.mesh, focus))])


def _sharp(part: Body, cut: np.ndarray, focus: Floats, radius: float) -> SharpToe:
    hull = Hull.of(part.mesh)
    edges: Ints = hull.edges[hull.kinks(hull.edges) > CREASE]
    ends = hull.ends[edges[:, 0]]
    first, last = part.mesh.points[ends].swapaxes(0, 1)
    length = np.linalg.norm(last - first, axis=1)
    share = np.clip(((focus - first) * (last - first)).sum(axis=1) / length**2, 0, 1)
    near = (
        np.linalg.norm(first + share[:, None] * (last - first) - focus, axis=1) < _NEAR * radius + length / 10
    )
    near &= ~cut[ends].all(axis=1) | (length > _NEAR * radius)
    if not near.any():
        raise AnalysisError("it has no sharp toe to round")
    shares = np.linspace(0, 1, int(length[near].max() / (_SPACING * radius)) + 3)
    sides = edges[near].repeat(len(shares), axis=0)
    shape, shares = (3, -1, len(shares), 3), np.tile(shares, near.sum())
    points, _, one = hull.frames(sides[:, 0], shares).reshape(shape)
    return SharpToe(focus, points, one, hull.frames(sides[:, 1], 1 - shares).reshape(shape)[2], ends[near])


def _energy(solution: Solution, moved: Floats, ratio: float) -> float:
    """The share of the strain energy of the model's displacements that the submodel has lost."""
    ((kind, cells),) = solution.mesh.cells.items()
    element = ELEMENTS[kind]
    middle = element.nodes.mean(axis=0)
    gradient = element.gradient(middle + 5**-0.5 * (element.nodes[: element.corners] - middle))
    jacobian = gradient @ solution.mesh.points[cells][:, None]
    energies = []
    for field in (solution.displacement, moved):
        du = np.linalg.solve(jacobian, gradient @ field[cells][:, None])
        density = (((du + du.swapaxes(-1, -2)) / 2) ** 2).sum(axis=(-1, -2))
        density += ratio / (1 - 2 * ratio) * np.trace(du, axis1=-1, axis2=-2) ** 2
        energies.append((density * np.linalg.det(jacobian)).sum())
    return float(1 - energies[0] / energies[1]) if energies[1] else 0.0
