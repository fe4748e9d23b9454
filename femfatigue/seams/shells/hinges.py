"""Joints that pass no moment in the model, although their weld would."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.model import Material
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.shells.shapes import dot
from femfatigue.seams.shells.surface import blocks_of
from femfatigue.seams.units import UnitLoads

_SPAN = 5.0  # thicknesses; about as stiff as the wall of a tube with r = 10 t
_CELLS, _NODES = 4, 20  # of the other part, whose rotation is taken; and the most nodes of a cell


def closing_moments(seams: Seams, units: UnitLoads) -> Floats:
    """``(edges, unit loads)``: a bound on the moment per length that would undo the kink at each hinge.

    It is that of a plate which is clamped ``_SPAN`` away.
    """
    surface, model, rows = seams.surface, seams.surface.model, np.flatnonzero(seams.hinged[seams.edges])
    sides, partner = surface.legs[seams.edges[rows], 0], seams.partner[seams.edges[rows]]
    place, across, normal = surface.frame(sides)
    other = np.empty((len(rows), _CELLS * _NODES), dtype=np.int64)
    for index in np.unique(partner):
        blocks = blocks_of(model, model.sections[index].cells)
        cells = np.concatenate([block[:, np.arange(_NODES) % block.shape[1]] for block in blocks])
        tree = KDTree(surface.points[cells].mean(axis=1))
        near = tree.query(place[partner == index], k=[n % len(cells) + 1 for n in range(_CELLS)])[1]
        other[partner == index] = cells[near].reshape(len(near), -1)
    moduli = [(model.materials.get(s.material or "") or Material()).youngs_modulus for s in model.sections]
    stiffness = np.array(moduli)[surface.section[sides // 4]] * surface.thickness[sides // 4] ** 2 / 3 / _SPAN
    moments = np.zeros((len(seams.edges), len(units.names)))
    for column, (solved, frame) in enumerate(units.frames):
        moves = solved.frames[frame].displacement()
        ours, theirs = (_rotation(surface.points, moves, own) for own in (surface.nodes[sides // 4], other))
        moments[rows, column] = stiffness * dot(ours - theirs, np.cross(normal, across))
    return moments


def _rotation(points: Floats, moves: Floats, nodes: Ints) -> Floats:
    """The rigid rotation that fits each row of ``nodes`` best."""
    levers = points[nodes] - points[nodes].mean(axis=1, keepdims=True)
    inertia = dot(levers, levers).sum(axis=1)[:, None, None] * np.eye(3) - levers.swapaxes(1, 2) @ levers
    return np.linalg.solve(inertia, np.cross(levers, moves[nodes]).sum(axis=1)[..., None])[..., 0]
