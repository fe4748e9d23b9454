"""The nodal forces under a toe on solids, as membrane and bending stress.

The section follows the cells' faces, which need not be plane: each force counts with its own lever.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.fe.imported.model import Frame
from femfatigue.seams.nodal_forces import (
    NO_NODES,
    SMOOTH,
    cells_of,
    edge_means,
    line_loads,
    nodal_forces,
    structural_stress,
)
from femfatigue.seams.points import Points
from femfatigue.seams.shells.shapes import dot
from femfatigue.seams.shells.surface import Flags, components
from femfatigue.seams.solids.toes import FoundToe

_ON = 0.02  # thicknesses from a plane, within which a node lies on it
_WINDOW = 1.5  # thicknesses along the toe, over which the scatter of a jagged section is evened out
_STILL_COUNTS = ("plate-thickness-varies",)  # the other doubts are of the read-out on the surface


def with_nodal_forces(points: Points, toe: FoundToe, frames: Mapping[str, Frame]) -> Points:
    """The toe's ``points`` with the stress across taken from nodal forces; on a plate's edge, as they are."""
    line, body, t = toe.line, toe.body, toe.line.thickness
    if line.hot_spot_type != "a":
        return replace(points, weld=np.full(len(points), NO_NODES, dtype=object))
    middles = line.points - line.normal * t / 2
    chord, on_top = middles[1::2] - middles[::2], line.points[1::2] - line.points[::2]
    lengths = 2 * toe.length[::2] * np.linalg.norm(chord, axis=1) / np.linalg.norm(on_top, axis=1)
    centres, way = (middles[1::2] + middles[::2]) / 2, unit(chord)
    edges = _edges(centres, way, lengths, unit(line.across[::2] + line.across[1::2]))

    def placed(places: Floats) -> tuple[Ints, Floats, Floats, Floats]:
        """The nearest station, the share of its edge, the distance ahead of it, and the depth."""
        station = KDTree(middles).query(places)[1]
        lever, edge = places - middles[station], station // 2
        share = 0.5 + dot(places - centres[edge], way[edge]) / lengths[edge]
        return station, share, dot(lever, line.across[station]), t / 2 - dot(lever, line.normal[station])

    station, share, ahead, depth = placed(body.mesh.points)
    under_weld = (ahead < -_ON * t) & (np.abs(depth) < _ON * t)
    is_end = np.bincount(edges[:, :2].ravel())[edges[:, :2]] == 1
    sides, front, open_ends = np.zeros((2, len(station)), dtype=bool), [], [np.zeros(0, dtype=np.int64)]
    for kind, block in body.mesh.cells.items():
        near, along, before, below = placed(body.mesh.points[block[:, : ELEMENTS[kind].corners]].mean(axis=1))
        end = (along > 0.5).astype(int)
        past = is_end[near // 2, end] & (np.abs(along - 0.5) > 0.5)
        in_plate, leads = (below > 0) & (below < t), (before > 0) & ~under_weld[block].any(axis=1)
        open_ends.append(edges[near // 2, end][past & in_plate])
        front.append(leads & in_plate & ~past)
        sides[0, block[front[-1]]] = sides[1, block[~leads & (below < t) & ~past]] = True
    cut = sides[0] & sides[1]
    touches = np.concatenate([cut[block].any(axis=1) for block in body.mesh.cells.values()])
    cells, nodes = body.cells[np.concatenate(front) & touches], np.flatnonzero(cut)
    is_open = np.isin(edges[:, :2], np.concatenate(open_ends))
    if not (read := ~is_open.min(axis=1)).any() or not len(cells):
        return replace(points, weld=np.full(len(points), NO_NODES, dtype=object))

    station, share = station[nodes], np.clip(share[nodes], 0, 1)
    levers = (t / 2 - depth[nodes, None]) * line.normal[station] + ahead[nodes, None] * line.across[station]
    spread = csr_array(
        (np.append(1 - share, share), (edges[station // 2, :2].T.ravel(), np.tile(np.arange(len(nodes)), 2))),
        shape=(edges.max() + 1, len(nodes)),
    )
    parts = cells_of(body.model, body.source, cells)
    found, warnings = [], list(points.warnings)
    for name, frame in frames.items():
        forces, more = nodal_forces(parts, frame)
        warnings += [warning.at(f"Unit load {name!r}") for warning in more]
        summed = np.zeros(body.source.mesh.points.shape)
        for part, own in zip(parts, forces, strict=True):
            np.add.at(summed, part.nodes, own)
        force = summed[body.nodes[nodes]]
        loads = np.hstack([force, np.cross(levers, force)])
        found.append(structural_stress(loads, line.across[station], line.normal[station], t)[:2].T)
    at_nodes = line_loads(edges, lengths, spread @ np.hstack(found), edges[:, :2][is_open & read[:, None]])
    if all(ELEMENTS[kind].family == "hexahedron" for kind in body.mesh.cells):
        shares = 0.5 + np.array([-1, 1])[:, None] / 12**0.5
        stress = (at_nodes[edges[:, :1]] * (1 - shares) + at_nodes[edges[:, 1:2]] * shares).reshape(
            len(points), -1
        )
    else:
        stress = _evened(edge_means(edges, at_nodes), centres, way, lengths * read, t).repeat(2, axis=0)
    membrane, bending = stress[:, ::2] * (1 + toe.halved), stress[:, 1::2] * (not toe.halved)

    done = read.repeat(2)
    across = np.where(done[:, None], membrane + bending, points.local)
    kept: Flags = ~done | np.array([getattr(doubt, "code", "") in _STILL_COUNTS for doubt in points.doubt])
    return replace(
        points,
        stress=np.concatenate([across[..., None], points.stress[..., 1:]], axis=2),
        local=across,
        bending=bending * done[:, None],
        plate=np.where(done, "type a, nodal forces", points.plate).astype(object),
        weld=np.where(done, points.weld, NO_NODES).astype(object),
        doubt=np.where(kept, points.doubt, ""),
        warnings=tuple(warnings),
    )


def _edges(centres: Floats, way: Floats, lengths: Floats, across: Floats) -> Ints:
    """The edges as pairs of nodes, and -1; two edges share one where the toe runs on smoothly."""
    ends = (centres[:, None] + np.array([-0.5, 0.5])[:, None] * (lengths[:, None] * way)[:, None]).reshape(
        -1, 3
    )
    gap, other = (found[:, 1] for found in KDTree(ends).query(ends, k=2))
    own = np.arange(len(ends))
    other = np.where(other == own, KDTree(ends).query(ends)[1], other)
    joined = (gap < 0.3 * lengths[own // 2]) & (dot(across[own // 2], across[other // 2]) > SMOOTH)
    return np.column_stack(
        [components(len(ends), own[joined], other[joined]).reshape(-1, 2), np.full(len(way), -1)]
    )


def _evened(values: Floats, centres: Floats, way: Floats, lengths: Floats, thickness: float) -> Floats:
    """Means over the edges nearby, with weights that fall with the distance."""
    tree, window = KDTree(centres), max(_WINDOW * thickness, 2 * np.median(lengths))
    pairs = tree.sparse_distance_matrix(tree, window, output_type="ndarray")
    alike = np.abs(dot(way[pairs["i"]], way[pairs["j"]])) > SMOOTH
    weights = csr_array(((1 - pairs["v"] / window) * lengths[pairs["j"]] * alike, (pairs["i"], pairs["j"])))
    evened: Floats = weights @ values / np.maximum(weights.sum(axis=1), 1e-300)[:, None]
    return evened
