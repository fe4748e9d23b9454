"""The faces of the plates at each seam: where they start, where they look, and which tables choose them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.shells.paths import walk
from femfatigue.seams.shells.rules import SeamRule
from femfatigue.seams.shells.shapes import dot
from femfatigue.seams.shells.surface import Flags, Surface

LOOKS = ("inner", "flat", "outer")
SIDES = ("bottom", "top")


@dataclass(frozen=True, eq=False)
class SeamFaces:
    """Both faces of every plate in the middle of every edge of a seam, and round the seam's ends."""

    edge: Ints
    """An index into the edges of the seams."""
    side: Ints
    """The side of ``cell`` that lies on the seam; -1 where the seam does not follow the plate's nodes."""
    cell: Ints
    top: Ints
    """1 on the top face, 0 on the bottom."""
    look: Ints
    is_end: Flags
    on_edge: Flags
    """Whether the toe lies on the plate's edge: IIW's type b."""
    start: Floats
    """Where the path begins, within the straight outline of the cell."""
    clear: Floats
    """How far that lies from the seam, beyond the cells that a tie loads; NaN if there is no way out."""
    place: Floats
    """On the line of nodes, which may be curved."""
    surface_point: Floats
    """On the face, above ``place``."""
    across: Floats
    normal: Floats
    """Out of the face."""
    length: Floats
    other_thickness: Floats
    """Of the thickest plate that stands at an angle to this one; less twice any gap to its middle."""

    @property
    def back(self) -> Ints:
        """The row of the plate's other face. Those along the seams come first, in pairs, edge by edge."""
        rows = np.arange(len(self.edge))
        return np.where(self.is_end, rows, rows ^ 1)

    @staticmethod
    def joined(*parts: SeamFaces) -> SeamFaces:
        return SeamFaces(**{name: np.concatenate([vars(p)[name] for p in parts]) for name in vars(parts[0])})

    def take(self, rows: Ints | Flags) -> SeamFaces:
        return SeamFaces(**{name: column[rows] for name, column in vars(self).items()})


def faces_of(seams: Seams, neighbours: tuple[Ints, Flags], angle: float) -> SeamFaces:
    surface, tied = seams.surface, seams.tied
    legs = surface.legs[seams.edges]
    edge, sides = np.nonzero(legs >= 0)[0], legs[legs >= 0]
    place, across, normal = surface.frame(sides)
    mates = np.flatnonzero(np.isin(tied.leg_edge, seams.edges))
    foot = walk(
        surface,
        neighbours,
        tied.leg_cell[mates],
        tied.leg_start[mates],
        tied.leg_way[mates],
        np.zeros(len(mates)),
    )
    columns: tuple[tuple[Any, Any], ...] = (
        (edge, np.searchsorted(seams.edges, tied.leg_edge[mates])),
        (sides, np.full(len(mates), -1)),
        (sides // 4, foot.cell),
        (surface.points[surface.ends[sides]].mean(axis=1), foot.point),
        (place, np.einsum("ns,nsi->ni", foot.shape, surface.points[surface.nodes[foot.cell]])),
        (across, foot.across),
        (normal, foot.normal),
    )
    # Each leg gives two rows, the bottom face first.
    twice = np.argsort(np.concatenate(columns[0]), kind="stable").repeat(2)
    edge, sides, cell, start, place, across, normal = (np.concatenate(pair)[twice] for pair in columns)
    top, rank = np.arange(len(edge)) % 2, (np.arange(len(edge)) - np.searchsorted(edge, edge)) // 2
    normal, t = normal * (2 * top - 1)[:, None], surface.thickness[cell]
    ways, thick = np.zeros((len(legs), rank.max() + 1, 3)), np.zeros((len(legs), rank.max() + 1))
    ways[edge, rank], thick[edge, rank] = across, t
    turn = np.degrees(np.arctan2(dot(ways[edge], normal[:, None]), dot(ways[edge], across[:, None]))) % 360
    others = (thick[edge] > 0) & (np.arange(thick.shape[1]) != rank[:, None])
    opening = np.where(others, turn, 360).min(axis=1)
    opening[(seams.partner[seams.edges[edge]] >= 0) & ~others.any(axis=1)] = 90  # it stands on a solid
    standing = others & (np.abs(turn - 180) > angle)
    joint = place[
        np.searchsorted(edge, edge, side="right") - 1
    ]  # a tied rim may stand off the other's middle
    return SeamFaces(
        edge=edge,
        side=sides,
        cell=cell,
        top=top,
        look=np.digitize(opening, [180 - angle, 180 + angle]),
        is_end=top < 0,
        on_edge=top < 0,
        start=start,
        clear=0 * t,
        place=place,
        surface_point=place + (t * (0.5 - surface.offset[cell] * (2 * top - 1)))[:, None] * normal,
        across=across,
        normal=normal,
        length=np.linalg.norm(surface.chord(legs[edge, 0]), axis=1),
        other_thickness=np.maximum(
            np.where(standing, thick[edge], 0).max(axis=1) - 2 * dot(place - joint, across), 0
        ),
    )


def cleared(
    seams: Seams, neighbours: tuple[Ints, Flags], faces: SeamFaces
) -> tuple[SeamFaces, tuple[Ints, Flags]]:
    """The faces with their paths starting beyond the cells that a tie loads, and a fence round those."""
    surface, loaded = seams.surface, np.zeros(len(seams.surface.cells), dtype=bool)
    loaded[seams.tied.loaded] = True
    if not loaded.any():
        return faces, neighbours
    beyond, turned = neighbours
    fenced = np.where(loaded.repeat(4) == loaded[beyond // 4], beyond, -1), turned
    rows = np.flatnonzero(loaded[faces.cell])
    some, t = faces.take(rows), surface.thickness[faces.cell[rows]]
    size = np.linalg.norm(np.ptp(surface.points[surface.nodes[some.cell]], axis=1), axis=1)
    reach = walk(surface, fenced, some.cell, some.start, some.across, 2 * t + 1.5 * size).reach
    stop = walk(surface, neighbours, some.cell, some.start, some.across, reach + 1e-3 * t)
    # The solver averages at the border's nodes, which spoils the next cell, or half of it if it is an S8.
    corners = surface.points[surface.nodes[stop.cell, :4]] - stop.point[:, None]
    depth = dot(corners, stop.across[:, None]).max(axis=1)
    averaged = np.where(loaded[stop.cell], 0, depth * np.where(surface.kind[stop.cell] == 3, 0.5, 1))
    stop = walk(surface, neighbours, some.cell, some.start, some.across, stop.reach + averaged)
    out = ~loaded[stop.cell] & (stop.reach > reach + 0.99 * averaged)
    moved = {name: getattr(faces, name).copy() for name in ("side", "cell", "top", "start", "clear")}
    moved["side"][rows], moved["clear"][rows] = -1, np.where(out, stop.reach, np.nan)
    for name, values in (("cell", stop.cell), ("top", some.top ^ stop.flipped), ("start", stop.point)):
        moved[name][rows[out]] = values[out]
    return replace(faces, **moved), fenced


def chosen(surface: Surface, seams: Seams, faces: SeamFaces, rules: Sequence[SeamRule]) -> Flags:
    """``(faces, rules)``: which tables apply to each face. A table that applies nowhere is a mistake."""
    on_solid = np.array([s.kind == "solid" for s in surface.model.sections])[seams.partner[seams.edges]]
    applies = np.ones((len(faces.edge), len(rules)), dtype=bool)
    for number, (rule, column) in enumerate(zip(rules, applies.T, strict=True), 1):
        if rule.node_set:
            column &= seams.in_set[rule.node_set][faces.edge]
        for name in rule.plates:
            members, partner = (
                surface.model.section_index[surface.model.cell_set(name)],
                seams.partner[seams.edges],
            )
            there = np.bincount(faces.edge, surface.members(name)[faces.cell]) > 0
            column &= (there | ((partner >= 0) & np.isin(partner, members) & on_solid))[faces.edge]
        if rule.plate:
            column &= surface.members(rule.plate)[faces.cell]
        if rule.face == "edge":
            column &= faces.on_edge
        elif rule.face:
            column &= (
                faces.top == SIDES.index(rule.face)
                if rule.face in SIDES
                else faces.look == LOOKS.index(rule.face)
            )
        if rule.site:
            column &= faces.is_end == (rule.site == "end")
        if not column.any():
            raise InputError(
                f"seam.{number} ({rule.choice}) applies to no point of any seam; mend it or remove it"
            )
    return applies
