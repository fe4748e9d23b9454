"""How a submodel's plates must move, beyond the shells that they replace, to bear their section forces.

Shells run on to the joint's middle and have no weld. A weld stiffens the joint and a gap softens it, so a
submodel that only followed their displacements would draw load or shed it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.model import Material, Solution
from femfatigue.fe.options import ModelOptions
from femfatigue.fe.probe import locate
from femfatigue.fe.tensors import as_matrix
from femfatigue.seams.shells.cross_section import Leg, end_nodes, unit_solutions
from femfatigue.seams.solids.placing import Piece

_CLEAR = 1.5  # thicknesses from the weld to the first section that is read
_STATIONS = 12  # along the seam
_DEPTH = 0.45  # thicknesses from the middle plane, at which the stress is read


def extra_movements(
    detail: Any, piece: Piece, parents: Mapping[str, Solution], material: Material, options: ModelOptions
) -> dict[str, Floats]:
    """For each load, ``(nodes, 3)``: each plate's rigid movement, by a plane model less beam theory."""
    legs, weld, points = [*_legs(detail, piece)], np.abs(piece.weld).max(axis=0), piece.mesh.points
    compliance = _compliance(detail, legs, weld, material, options)
    x, _, z = points.T
    upright = (np.abs(x) <= weld[0]) & (np.abs(z) > weld[2])
    found = {}
    for name, parent in parents.items():
        loads = np.concatenate([_section_loads(piece, parent, leg, weld) for leg in legs[:-1]])
        found[name] = moved = np.zeros(points.shape)
        for leg, (along_x, along_z, turn) in zip(legs, compliance @ loads, strict=False):
            own = (points[:, ::2] @ leg.axes[0] > 0) & (upright == bool(leg.angle))
            moved[own, 0], moved[own, 2] = along_x - turn * z[own], along_z + turn * x[own]
    return found


def _legs(detail: Any, piece: Piece) -> Iterator[Leg]:
    yield Leg(detail.plate_thickness, 0)
    for name, angle in (("top", 90), ("bottom", -90)):
        if name in piece.mesh.node_sets:
            yield Leg(detail.stiffener_thickness, angle)
    yield Leg(detail.plate_thickness, 180)


def _compliance(
    detail: Any, legs: list[Leg], weld: Floats, material: Material, options: ModelOptions
) -> Floats:
    """``(legs but the last, 3, their loads)``: the movement in x and z, and the turn, about the origin."""
    clear = 2 * max(leg.thickness for leg in legs)
    if len(legs) > 2:
        detail = detail.replace(stiffener_height=weld[2] + clear)
    mesh = detail.piece([0, 1], weld[0] + clear, options=options)
    solutions, ends = unit_solutions(mesh, legs, material), [end_nodes(mesh, leg) for leg in legs]
    lengths = [float(mesh.points[nodes[0], ::2] @ leg.axes[0]) for leg, nodes in zip(legs, ends, strict=True)]
    beams = [_cantilever(leg, length, material) for leg, length in zip(legs, lengths, strict=True)]
    resultants = np.hstack([leg.resultants for leg in legs[:-1]])
    found = []
    for index, nodes in enumerate(ends[:-1]):
        (x, z), one = mesh.points[nodes, ::2].T, np.ones(len(nodes))
        rigid = np.block([[one, 0 * one], [0 * one, one], [-z, x]]).T
        moved = np.array([solution.displacement[nodes, ::2].T.ravel() for solution in solutions])
        own = resultants * (np.arange(resultants.shape[1]) // 3 == index)
        found.append(np.linalg.lstsq(rigid, moved.T)[0] - beams[index] @ own - beams[-1] @ resultants)
    return np.array(found)


def _cantilever(leg: Leg, length: float, material: Material) -> Floats:
    """A strip's flexibility in plane strain, for forces and movements that are both taken at the origin."""
    modulus, ratio, t = material.youngs_modulus, material.poissons_ratio, leg.thickness
    stretching, shearing = modulus / (1 - ratio**2) * t, 5 / 6 * modulus / (2 + 2 * ratio) * t
    own = np.diag([length / stretching, length / shearing, 0])
    own[1:, 1:] += (
        np.array([[length**2 / 3, -length / 2], [-length / 2, 1]]) * length * 12 / t**2 / stretching
    )
    turn = np.eye(3)
    turn[:2, :2] = leg.axes
    return turn.T @ own @ turn


def _section_loads(piece: Piece, parent: Solution, leg: Leg, weld: Floats) -> Floats:
    """Membrane stress, bending stress at the origin and its rise, as means along the seam."""
    (way, face), t = np.insert(leg.axes, 1, 0, axis=1), leg.thickness
    reach = (piece.mesh.points @ way).max()
    near = min(np.abs(weld @ way) + _CLEAR * t, reach - t / 2)
    sections = np.array([near, min(near + 2 * t, reach)])
    y = np.interp((np.arange(_STATIONS) + 0.5) / _STATIONS, [0, 1], piece.joint)
    places = sections[:, None, None, None] * way + np.array([1, -1])[:, None, None] * _DEPTH * t * face
    stress = as_matrix(locate(parent.mesh, places + y[:, None] * [0, 1, 0]).stress(parent))
    front, back = (stress @ way @ way).mean(axis=2).T
    bending = (front - back) / 4 / _DEPTH
    rise = np.diff(bending)[0] / np.diff(sections)[0]
    return np.array([(front + back)[0] / 2, bending[0] - rise * near, rise])
