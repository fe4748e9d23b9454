"""Joints that move in the model as no weld would: hinges, and ties that did not take hold."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from femfatigue.fatigue.verdict import Unchecked
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.model import ImportedModel, Tie
from femfatigue.fe.model import Material
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.shells.shapes import dot
from femfatigue.seams.shells.surface import blocks_of
from femfatigue.seams.solids.body import place
from femfatigue.seams.units import UnitLoads

_SPAN = 5.0  # thicknesses; about as stiff as the wall of a tube with r = 10 t
_CELLS, _NODES = 4, 20  # of the other part, whose motion is taken; and the most nodes of a cell
_STRAINED = 3.0  # times what those cells deform by, a tied node may stray from their rigid motion
_DIGITS = 1e-4  # of the largest displacement


def closing_moments(seams: Seams, units: UnitLoads) -> Floats:
    """``(edges, unit loads)``: a bound on the moment per length that would undo the kink at each hinge.

    It is that of a plate which is clamped ``_SPAN`` away.
    """
    surface, model, rows = seams.surface, seams.surface.model, np.flatnonzero(seams.hinged[seams.edges])
    sides, partner = surface.legs[seams.edges[rows], 0], seams.partner[seams.edges[rows]]
    (places, across, normal), cell = surface.frame(sides), sides // 4
    other = np.empty((len(rows), _CELLS * _NODES), dtype=np.int64)
    for index in np.unique(partner):
        cells = _cells(model, model.sections[index].cells)
        other[partner == index] = _around(surface.points, cells, places[partner == index])
    moduli = [(model.materials.get(s.material or "") or Material()).youngs_modulus for s in model.sections]
    stiffness = np.array(moduli)[surface.section[cell]] * surface.thickness[cell] ** 2 / 3 / _SPAN
    moments = np.zeros((len(seams.edges), len(units.names)))
    for column, (solved, frame) in enumerate(units.frames):
        moves = solved.frames[frame].displacement()
        ours, theirs = (_rotation(surface.points[own], moves[own]) for own in (surface.nodes[cell], other))
        moments[rows, column] = stiffness * dot(ours - theirs, np.cross(normal, across))
    return moments


def open_ties(units: UnitLoads) -> Iterator[Unchecked]:
    """Ties whose nodes part from the cells under them. A solver leaves out those beyond its tolerance."""
    if not (model := units.model) or not (ties := [tie for tie in model.ties if tie.keyword == "TIE"]):
        return
    points, cells = model.mesh.points, _cells(model, np.arange(model.mesh.cell_count))
    thickness = np.nan_to_num(model.thickness)
    waiting: dict[Tie, tuple[Ints, Ints, Ints, Floats]] = {}
    for tie in ties:
        role = np.zeros(len(points), dtype=np.int8)
        role[tie.independent], role[tie.dependent] = 1, 2
        side = role[cells].max(axis=1)
        if (side == 1).any() and (side == 2).any():
            under, own = (_around(points, cells[side == n], points[tie.dependent]) for n in (1, 2))
            gap = np.linalg.norm(points[under] - points[tie.dependent, None], axis=2).min(axis=1)
            size, t = np.ptp(points[under[:, :_NODES]], axis=1).max(axis=1), thickness[side > 0].max()
            near = gap < size / 2 + t
            waiting[tie] = tie.dependent[near], under[near], own[near], (gap + t)[near]
    for solved, index in units.frames:
        if not waiting or not (frame := solved.frames[index]).displacement_field:
            continue
        noise = _DIGITS * np.nanmax(np.abs(moves := frame.displacement()))
        for tie, (nodes, under, own, reach) in list(waiting.items()):
            (slip, theirs), (_, ours) = (_strays(points, moves, nodes, some, reach) for some in (under, own))
            if len(loose := nodes[slip > theirs + ours + noise]) > 1:
                del waiting[tie]
                yield Unchecked(
                    code="tie-open",
                    place=tie.name or tie.place,
                    reason=f"its nodes part from the other surface, as at {place(points[loose[0]])}, so "
                    "the weld bears no load there; name the face that they touch (SPOS or SNEG), let "
                    "POSITION TOLERANCE span the way to that face, and solve again.",
                )


def _strays(points: Floats, moves: Floats, nodes: Ints, around: Ints, reach: Floats) -> tuple[Floats, Floats]:
    """How far each node strays from the rigid motion of those ``around`` it, and how far it may if tied."""
    both, turn = np.column_stack([nodes, around]), _rotation(points[around], moves[around])
    levers, own = (of[both] - of[around].mean(axis=1, keepdims=True) for of in (points, moves))
    stray = np.linalg.norm(own - np.cross(turn[:, None], levers), axis=2)
    return stray[:, 0], _STRAINED * stray[:, 1:].max(axis=1) + np.linalg.norm(turn, axis=1) * reach


def _cells(model: ImportedModel, cells: Ints) -> Ints:
    """The nodes of cells of any type, repeated to one width."""
    return np.concatenate([block[:, np.arange(_NODES) % block.shape[1]] for block in blocks_of(model, cells)])


def _around(points: Floats, cells: Ints, places: Floats) -> Ints:
    """For each place, the nodes of the nearest cells."""
    near = KDTree(points[cells].mean(axis=1)).query(places, k=[n % len(cells) + 1 for n in range(_CELLS)])[1]
    return cells[near].reshape(len(places), -1)


def _rotation(points: Floats, moves: Floats) -> Floats:
    """The rigid rotation that fits each row of nodes best."""
    levers = points - points.mean(axis=1, keepdims=True)
    inertia = dot(levers, levers).sum(axis=1)[:, None, None] * np.eye(3) - levers.swapaxes(1, 2) @ levers
    turn: Floats = (np.linalg.pinv(inertia) @ np.cross(levers, moves).sum(axis=1)[..., None])[..., 0]
    return turn
