"""The nodal forces of shells along their seams, as membrane and bending stress."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.seams.nodal_forces import (
    SMOOTH,
    cells_of,
    edge_means,
    line_loads,
    nodal_forces,
    structural_stress,
)
from femfatigue.seams.shells.faces import SeamFaces
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.shells.reading import Readings
from femfatigue.seams.shells.shapes import dot
from femfatigue.seams.shells.surface import Flags, Surface
from femfatigue.seams.units import UnitLoads

_FREE = 0.02  # of the largest force on a line: less than this on a rim is none


def with_nodal_forces(
    readings: Readings,
    seams: Seams,
    skin: Ints,
    faces: SeamFaces,
    units: UnitLoads,
    wanted: Flags,
    target: Floats,
) -> tuple[Readings, Flags]:
    """The readings with the stress across taken from nodal forces, and the ``wanted`` faces at which it is.

    The others have no line of nodes: they lie round the end of a seam, or on a plate that a rim is tied to.
    """
    surface, plate_node = seams.surface, skin.min(axis=1)
    near = np.isin(seams.name.astype(str), seams.name[faces.edge[wanted]].astype(str))[faces.edge]
    rows = np.flatnonzero(near & (faces.side >= 0) & (faces.top == 1))
    if not len(rows):
        return readings, wanted & False
    nodes = _nodes_on(surface, plate_node, faces.side[rows])
    # A corner that is no smooth part of the line holds the forces of another cut too, unless a rim leaves it.
    ways = np.column_stack(
        [np.bincount(nodes[:, :2].ravel(), axis.repeat(2)) for axis in faces.across[rows].T]
    )
    count = np.bincount(nodes[:, :2].ravel())[nodes[:, :2]]
    smooth = (count == 2) & ((ways**2).sum(axis=1)[nodes[:, :2]] > 2 + 2 * SMOOTH)
    rims = _nodes_on(surface, plate_node, surface.legs[surface.rim & ~seams.cut, 0])
    beyond = np.full(plate_node.max() + 1, -1)
    beyond[rims[:, :2]] = np.where(rims[:, 2:] >= 0, rims[:, 2:], rims[:, 1::-1])
    beyond = np.where(count == 1, beyond[nodes[:, :2]], -1)
    own = np.column_stack(
        [np.where(smooth, nodes[:, :2], -2 - np.arange(count.size).reshape(-1, 2)), nodes[:, 2]]
    )
    _, first, edges = np.unique(own, return_index=True, return_inverse=True)
    edges, sources = np.where(nodes >= 0, edges.reshape(own.shape), -1), nodes.ravel()[first]
    lengths = np.linalg.norm(surface.points[surface.ends[faces.side[rows]]] - faces.place[rows, None], axis=2)
    lengths = (4 * lengths.sum(axis=1) - faces.length[rows]) / 3  # Huygens's length of an arc

    cells = np.flatnonzero(np.isin(plate_node, np.append(nodes, beyond)).any(axis=1))
    t, read, warnings = surface.thickness[faces.cell[rows]], np.ones(len(rows), dtype=bool), []
    found, summed = np.zeros((3, len(rows), len(units.names))), {}
    for column, (model, frame) in enumerate(units.frames):
        if id(model) not in summed:
            summed = {id(model): _Summed(surface, plate_node, cells, model)}
        forces, more = summed[id(model)].at_nodes(frame)
        warnings += [warning.at(f"Unit load {units.names[column]!r}") for warning in more]
        sizes = np.linalg.norm(forces[:, :3], axis=1) + 6 / t.min() * np.linalg.norm(forces[:, 3:], axis=1)
        is_open = ~smooth & ((beyond < 0) | (sizes[beyond] > _FREE * sizes[sources].max()))
        lone = is_open.all(axis=1) & (edges[:, 2] < 0)  # a linear edge then has no force of its own
        loads = line_loads(edges, lengths, forces[sources], edges[:, :2][is_open & ~lone[:, None]])
        found[:, :, column] = structural_stress(
            edge_means(edges, loads), faces.across[rows], faces.normal[rows], t
        )
        read &= ~lone

    stress, behind, done = readings.stress.copy(), readings.behind.copy(), np.zeros_like(wanted)
    for sign, some in ((1, rows), (-1, rows ^ 1)):
        taken = read & wanted[some]
        membrane, bending, rise = found[:, taken]
        bending = sign * (bending + rise * target[some := some[taken], None])
        stress[some, :, 0], behind[some, :, 0], done[some] = membrane + bending, membrane - bending, True
    doubt = np.where(done, "", readings.doubt)
    return replace(
        readings, stress=stress, behind=behind, doubt=doubt, warnings=readings.warnings + warnings
    ), done


def _nodes_on(surface: Surface, plate_node: Ints, sides: Ints) -> Ints:
    """The two ends and the middle of each side, as nodes of its own plate; a linear side has -1."""
    cell, k = np.divmod(sides, 4)
    nodes = plate_node[cell[:, None], np.column_stack([k, (k + 1) % 4, 4 + k])]
    nodes[surface.kind[cell] < 2, 2] = -1
    return nodes


class _Summed:
    """Sums the forces on expanded shells into a force and a moment at each node of their mid-surfaces."""

    def __init__(self, surface: Surface, plate_node: Ints, cells: Ints, model: ImportedModel) -> None:
        assert model.results is not None
        self.results, self.size = model.results, plate_node.max() + 2
        self.parts, self.targets, self.levers = cells_of(model, self.results, surface.cells[cells]), [], []
        points = self.results.mesh.points
        middles = points[surface.face_nodes(model)[cells]].mean(axis=1)
        for part in self.parts:
            levers = points[part.nodes][:, :, None] - middles[part.rows, None]
            slot = dot(levers, levers).argmin(axis=2)
            self.targets.append(np.take_along_axis(plate_node[cells[part.rows]], slot, 1).ravel())
            self.levers.append(np.take_along_axis(levers, slot[..., None, None], 2).reshape(-1, 3))

    def at_nodes(self, frame: int) -> tuple[Floats, list]:
        parts, warnings = nodal_forces(self.parts, self.results.frames[frame])
        forces, targets = (
            np.concatenate([part.reshape(-1, 3) for part in parts]),
            np.concatenate(self.targets),
        )
        both = np.hstack([forces, np.cross(np.concatenate(self.levers), forces)])
        return np.column_stack([np.bincount(targets, column, self.size) for column in both.T]), warnings
