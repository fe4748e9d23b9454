"""Rims of shells that a tie joins to other shells or to solids, whose meshes need not match."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.fe.imported.model import Tie
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.probe import locate
from femfatigue.seams.shells.paths import nearest, walk
from femfatigue.seams.shells.shapes import dot
from femfatigue.seams.shells.surface import Flags, Surface, components

SURFACE_TIES = ("TIE", "CONTACT PAIR")

TOUCH = 0.55  # thicknesses from a mid-surface, within which another part touches the plate
_PARALLEL = 0.95  # the cosine from which two plates lie flat against each other
_SQUARE = 0.07  # the sine by which a rim's face may lean before a tie that moves no node holds it
_MOST_SAMPLES = 12  # each way, over the footprint of one edge


@dataclass(frozen=True, eq=False)
class TiedRims:
    """Edges of the surface that are tied, and the plates that run away from them on the other part."""

    edges: Ints
    partner: Ints
    """The section of the other part, for each of ``edges``."""
    bonded: Flags
    """Whether the plate is tied face to face there."""
    held: Flags
    """Whether CalculiX's tie keeps the joint from turning, as a support would."""
    hinged: Flags
    """Whether it passes no moment, as it holds one row of nodes."""
    leg_edge: Ints
    """For each leg on another shell: its edge, the cell and the point where it starts, and its direction."""
    leg_cell: Ints
    leg_start: Floats
    leg_way: Floats
    loaded: Ints
    """The cells over which a tie spreads a rim's force, which hides the peak there."""

    @classmethod
    def joined(cls, parts: list[TiedRims]) -> TiedRims:
        none, vectors = np.zeros(0, dtype=np.int64), np.zeros((0, 3))
        empty = cls(none, none, none > 0, none > 0, none > 0, none, none, vectors, vectors, none)
        return cls(**{key: np.concatenate([vars(p)[key] for p in (empty, *parts)]) for key in vars(empty)})


@dataclass(frozen=True, eq=False)
class _Other:
    """The cells on one side of a tie."""

    surface: Surface
    shells: Ints
    solids: Mesh
    solid_cells: Ints
    inside: Flags
    """Of all nodes, those on this side."""

    @classmethod
    def of(cls, surface: Surface, inside: Flags) -> _Other:
        blocks, cells, start = {}, [np.zeros(0, dtype=np.int64)], 0
        for kind, block in surface.model.mesh.cells.items():
            if kind in ELEMENTS and len(rows := np.flatnonzero(inside[block].sum(axis=1) >= 3)):
                blocks[kind] = block[rows]
                cells.append(start + rows)
            start += len(block)
        touched = inside[surface.ends].all(axis=1) & (surface.ends[:, 0] != surface.ends[:, 1])
        shells = np.unique(np.flatnonzero(touched) // 4)
        return cls(surface, shells, Mesh(surface.points, blocks), np.concatenate(cells), inside)

    def near(self, points: Floats) -> tuple[Floats, Ints, Ints]:
        """The gap to each point, and the nearest cell: among the shells (else -1), and in the model."""
        gap, (shell, cell) = np.full(len(points), np.inf), np.full((2, len(points)), -1)
        if len(self.shells) and len(points):
            shell, foot = nearest(self.surface, self.shells, points)
            gap = np.linalg.norm(points - foot, axis=1) - touching_height(self.surface, shell)
            cell = self.surface.cells[shell]
        if len(self.solid_cells) and len(points):
            probe = locate(self.solids, points)
            starts = np.cumsum([0, *map(len, self.solids.cells.values())])
            nearer = probe.distance < gap
            cell = np.where(nearer, self.solid_cells[starts[probe.blocks] + probe.cells], cell)
            gap, shell = np.minimum(gap, probe.distance), np.where(nearer, -1, shell)
        return gap, shell, cell


def touching_height(surface: Surface, cells: Ints) -> Floats:
    """How far from the nodes of these cells another part touches them."""
    return surface.thickness[cells] * (TOUCH + np.abs(surface.offset[cells]))


def tied_rims(surface: Surface, joints: Flags) -> tuple[TiedRims, dict[Tie, Ints]]:
    """The rims, and for each tie that has some, its nodes that touch the other part away from them."""
    ties = [tie for tie in surface.model.ties if tie.keyword in SURFACE_TIES]
    if not ties:
        return TiedRims.joined([]), {}
    neighbours, parts, left = surface.neighbours(joints), list[TiedRims](), {}
    free, results = surface.rim.copy(), surface.model.results
    by_calculix = results is not None and results.path.suffix.lower() == ".frd"
    for tie in ties:
        slave, master = np.zeros((2, len(surface.points)), dtype=bool)
        master[tie.independent], slave[tie.dependent] = True, True
        master &= ~slave
        found = np.zeros(0, dtype=np.int64)
        for ours, theirs, play in ((slave, master, tie.tolerance), (master, slave, 0.0)):
            sides = surface.legs[surface.rim, 0]
            if len(sides := sides[ours[surface.ends[sides]].all(axis=1)]):
                sides = _against(surface, sides, other := _Other.of(surface, theirs), play)
                sides = sides[~_beside(surface, sides, found)]
                found = np.concatenate([found, sides])
                if len(sides := sides[free[surface.edge[sides]]]):
                    free[surface.edge[sides]] = False
                    parts.append(_rims(surface, neighbours, sides, ours, other, tie if by_calculix else None))
        if len(found):
            left[tie] = _left_over(surface, tie, _Other.of(surface, master), found)
    return TiedRims.joined(parts), left


def _against(surface: Surface, sides: Ints, other: _Other, play: float) -> Ints:
    """The sides that lie along the other part, unlike those that only end on it."""
    ends, chord = surface.points[surface.ends[sides]], surface.chord(sides)
    gap, shell, _ = other.near(np.concatenate([ends.mean(axis=1), ends[:, 0], ends[:, 1]]))
    if not np.isfinite(gap := gap.reshape(3, -1)).all():
        return sides[:0]
    shell = shell[: len(sides)]
    flat = (shell < 0) | (np.abs(dot(unit(chord), surface.normal(shell))) < 0.5)
    # A cell that is tied by one side alone, as at a lap's rim, joins nothing that runs across that side.
    own = 4 * shell[:, None] + np.arange(4)
    tied = other.inside[surface.ends[own]].all(axis=2)
    lengthwise = np.abs(dot(unit(surface.chord(own.ravel())).reshape(-1, 4, 3), unit(chord)[:, None])) > 0.7
    flat &= (shell < 0) | tied.all(axis=1) | (tied & lengthwise).any(axis=1)
    even = np.ptp(gap, axis=0) < 0.4 * np.linalg.norm(chord, axis=1)
    return sides[flat & even & (gap[0] <= np.maximum(touching_height(surface, sides // 4), play))]


def to_sides(surface: Surface, points: Floats, sides: Ints) -> tuple[Floats, Ints]:
    """The distance from each point to the nearest of the sides, and that side."""
    ends = surface.points[surface.ends[sides]]
    near = KDTree(ends.mean(axis=1)).query(points, k=[*range(1, min(len(sides), 6) + 1)])[1]
    chord, way = surface.chord(sides)[near], points[:, None] - ends[near, 0]
    miss = np.linalg.norm(way - np.clip(dot(way, chord) / dot(chord, chord), 0, 1)[..., None] * chord, axis=2)
    return miss.min(axis=1), sides[near[np.arange(len(points)), miss.argmin(axis=1)]]


def _beside(surface: Surface, sides: Ints, found: Ints) -> Flags:
    """Which sides are the other half of a joint that was found, as where two rims meet."""
    if not (len(found) and len(sides)):
        return np.zeros(len(sides), dtype=bool)
    distance, twin = to_sides(surface, surface.points[surface.ends[sides]].mean(axis=1), found)
    parallel = np.abs(dot(unit(surface.chord(sides)), unit(surface.chord(twin)))) > 0.7
    reach = touching_height(surface, sides // 4) + touching_height(surface, twin // 4)
    return parallel & (distance <= np.hypot(reach, np.linalg.norm(surface.chord(sides), axis=1) / 2))


def _rims(
    surface: Surface,
    neighbours: tuple[Ints, Flags],
    sides: Ints,
    ours: Flags,
    other: _Other,
    tie: Tie | None,
) -> TiedRims:
    """``tie`` is given if CalculiX solved it."""
    place, across, normal = surface.frame(sides)
    _, shell, cell = other.near(place)
    edges, partner = surface.edge[sides], surface.model.section_index[cell]
    flat = (shell >= 0) & (np.abs(dot(normal, surface.normal(shell))) > _PARALLEL)
    height = np.abs(dot(place - surface.points[surface.nodes[shell, 0]], surface.normal(shell)))
    stacked, covers = height > surface.thickness[shell] / 4, ours[surface.nodes[sides // 4]].all(axis=1)
    bonded, held = flat & stacked & covers, np.zeros(len(sides), dtype=bool)
    hinged = np.asarray(~covers & bool(tie and tie.by_nodes))
    if tie and tie.keyword == "TIE" and not tie.adjusts:
        # Each node follows its foot on the master, so the rim cannot turn if their gaps differ.
        t = surface.thickness[sides // 4]
        gaps = [other.near(place + side * t[:, None] * normal)[0] for side in (0.5, -0.5)]
        lean = np.where(shell >= 0, dot(normal, surface.normal(shell)), 2 * (gaps[0] - gaps[1]) / t)
        held = (np.abs(lean) > _SQUARE) & ~covers & ~hinged & (stacked | ~flat)
    if not (on := shell >= 0).any():
        return TiedRims(
            edges, partner, bonded, held, hinged, edges[:0], edges[:0], place[:0], place[:0], edges[:0]
        )
    sides, place, across, normal, flat = sides[on], place[on], across[on], normal[on], flat[on]

    # The joint lies where the rim's plate, carried on, meets the other's middle.
    shell, foot = nearest(surface, other.shells, place)
    rising, t = dot(across, up := surface.normal(shell)), surface.thickness[sides // 4]
    gap = np.divide(dot(place - foot, up), rising, out=np.zeros(len(t)), where=~flat)
    shell, foot = nearest(surface, other.shells, place - gap[:, None] * across)
    chord, half = surface.chord(sides), np.where(flat, 0, t / 2 / np.maximum(np.abs(rising), 0.3))
    way = unit(np.cross(surface.normal(shell), chord))
    row, ways = np.tile(np.arange(len(t)), 2), np.concatenate([way, -way])
    room = half[row] + t[row] / 8
    goes_on = walk(surface, neighbours, shell[row], foot[row], ways, room).reach > 0.99 * room
    spreads = ~flat | goes_on.reshape(2, -1).all(axis=0)  # two rims in one plane load no plate's face
    covered = (flat & ours[surface.nodes[sides // 4]].all(axis=1))[row] & (dot(ways, across[row]) > 0)
    row, ways = row[goes_on & ~covered], ways[goes_on & ~covered]
    start = walk(surface, neighbours, shell[row], foot[row], ways, 1e-3 * t[row])

    size = np.linalg.norm(surface.chord(4 * shell), axis=1).min()
    along, wide = (
        np.linspace(-0.98, 0.98, int(np.clip(np.ceil(3 * extent.max() / size), 3, _MOST_SAMPLES)))
        for extent in (np.linalg.norm(chord, axis=1), 2 * half)
    )
    middle = foot + (0.01 * t * flat)[:, None] * across
    prints = middle + along[:, None, None, None] * chord / 2 + wide[:, None, None] * half[:, None] * way
    plates = other.shells[np.isin(surface.section[other.shells], surface.section[shell])]
    loaded = nearest(surface, plates, prints[:, :, spreads].reshape(-1, 3))[0]
    return TiedRims(
        edges, partner, bonded, held, hinged, edges[on][row], start.cell, start.point, start.across, loaded
    )


def _left_over(surface: Surface, tie: Tie, master: _Other, found: Ints) -> Ints:
    """Tied nodes that are neither near a rim that was found, nor in a patch that such a rim bounds."""
    size, nodes = len(surface.points), tie.dependent
    half, length = np.zeros((2, size))
    half[surface.nodes] = touching_height(surface, np.arange(len(surface.cells)))[:, None]
    length[surface.ends] = np.linalg.norm(surface.chord(np.arange(len(surface.ends))), axis=1)[:, None]
    distance, side = to_sides(surface, surface.points[nodes], found)
    close, near = np.zeros((2, size), dtype=bool)
    close[nodes] = master.near(surface.points[nodes])[0] <= np.maximum(half[nodes], tie.tolerance)
    reach = 2 * (half[nodes] + touching_height(surface, side // 4)) + tie.tolerance
    near[nodes] = distance <= reach + np.maximum(length[nodes], np.linalg.norm(surface.chord(side), axis=1))
    patches = surface.nodes[close[surface.nodes].all(axis=1)]
    patch = components(size, np.repeat(patches[:, :1], 7, axis=1), patches[:, 1:])
    return np.flatnonzero(close & ~np.isin(patch, patch[near]))
