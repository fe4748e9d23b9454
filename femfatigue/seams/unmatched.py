"""Parts that meet where no seam can be found, since their meshes do not match or nothing joins them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from femfatigue.fatigue.verdict import Unchecked
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.fe.probe import locate
from femfatigue.seams.shells.finding import SKIN, Seams
from femfatigue.seams.shells.shapes import dot
from femfatigue.seams.shells.surface import Surface, components
from femfatigue.seams.shells.ties import TOUCH, to_sides, touching_height
from femfatigue.seams.solids.body import Body, place
from femfatigue.seams.unseen import joining_ties, part_numbers

_TOUCHING = 0.05  # mm
_UNMATCHED = Unchecked(
    code="meshes-unmatched",
    place="",
    reason="they share nodes at {}, but no element edges, so no seam is found there and the nodes between "
    "are loose; make the meshes match, or *TIE the plate's rim, or exclude the place if it is no weld.",
)
_UNJOINED = Unchecked(
    code="parts-unjoined",
    place="",
    reason="they touch at {}, but neither shared edges nor a tie join them there, so no weld is "
    "checked; merge their meshes or *TIE them, or exclude the place if it is no weld.",
)


def unmatched_shells(seams: Seams) -> Iterator[Unchecked]:
    """One for each pair of sections."""
    surface, model = seams.surface, seams.surface.model
    tied = np.zeros(len(surface.points), dtype=bool)
    for tie in joining_ties(model):
        tied[tie.dependent] = True
    known = tied.copy()
    known[surface.ends[surface.legs[seams.cut, 0]]] = True
    nodes, first, second = _pinched(surface)
    new = ~known[nodes]
    ours, theirs = surface.section[first[new]], surface.section[second[new]]
    found = _named(model, _UNMATCHED, surface.points[nodes[new]], ours, theirs)
    sides = surface.legs[surface.rim & ~seams.cut, 0]
    sides = sides[~tied[surface.ends[sides]].any(axis=1)]
    loose = _named(model, _UNJOINED, *_loose_rims(seams, sides))
    yield from (loose | found).values()


def unjoined_solids(model: ImportedModel) -> Iterator[Unchecked]:
    """Solids that touch, though nothing joins them anywhere. A gap within one part is a weld's root."""
    body = Body.of(model)
    if not body.pieces.any():
        return
    part, found = part_numbers(model)[body.nodes], dict[str, Unchecked]()
    of_cell = np.concatenate([part[block[:, 0]] for block in body.mesh.cells.values()])
    for number in np.unique(part):
        own = body.part(of_cell == number)
        low, high = own.mesh.points.min(axis=0) - _TOUCHING, own.mesh.points.max(axis=0) + _TOUCHING
        near = (part != number) & ((body.mesh.points > low) & (body.mesh.points < high)).all(axis=1)
        rows, ours = _in_solids(own, body.mesh.points[near])
        if len(places := body.mesh.points[near][rows]):
            theirs = _in_solids(body.part(of_cell != number), places)[1]
            found |= _named(model, _UNJOINED, places, ours, theirs)
    yield from found.values()


def _named(
    model: ImportedModel, kind: Unchecked, places: Floats, ours: Ints, theirs: Ints
) -> dict[str, Unchecked]:
    found = {}
    for row in np.unique(np.sort([ours, theirs], axis=0), axis=1, return_index=True)[1]:
        name = "/".join(sorted({model.sections[index].cell_set for index in (ours[row], theirs[row])}))
        found[name] = Unchecked(code=kind.code, place=name, reason=kind.reason.format(place(places[row])))
    return found


def _pinched(surface: Surface) -> tuple[Ints, Ints, Ints]:
    """Nodes whose cells do not all hang together by their edges round it, each with two such cells."""
    rows, column = np.nonzero(surface.legs[:, 1:] >= 0)
    first, second = surface.legs[rows, 0], surface.legs[rows, column + 1]
    ends = surface.ends
    # A corner has the number of the side that starts there. A triangle has its third corner twice.
    after = np.roll(np.arange(len(ends)).reshape(-1, 4), -1, axis=1).ravel()
    same, short = ends[first, 0] == ends[second, 0], np.flatnonzero(ends[:, 0] == ends[:, 1])
    fan = components(
        len(ends),
        np.concatenate([first, after[first], short]),
        np.concatenate(
            [np.where(same, second, after[second]), np.where(same, after[second], second), after[short]]
        ),
    )
    middle = surface.nodes[:, 4:].ravel()
    sides = np.flatnonzero((middle != ends[:, 0]) & (middle != ends[:, 1]))
    nodes, groups = np.concatenate([ends[:, 0], middle[sides]]), np.r_[fan, len(fan) + surface.edge[sides]]
    cells, some = np.r_[np.arange(len(ends)), sides] // 4, np.empty(len(surface.points), dtype=np.int64)
    some[nodes] = np.arange(len(nodes))
    odd = np.flatnonzero(groups != groups[some[nodes]])
    return nodes[odd], cells[odd], cells[some[nodes[odd]]]


def _loose_rims(seams: Seams, sides: Ints) -> tuple[Floats, Ints, Ints]:
    """Where those sides end in or on another part, with the sections of both.

    Rims beside a seam are left out, and so are the unwelded stretches between two plates that have one.
    """
    surface, model = seams.surface, seams.surface.model
    sides = sides[surface.thickness[sides // 4] >= SKIN]
    ends, t = surface.points[surface.ends[sides]], surface.thickness[sides // 4]
    middle, inward, _ = surface.frame(sides)
    rows, cells = _in_shells(surface, ends.mean(axis=1) - 0.02 * t[:, None] * inward, sides // 4)
    theirs, reach = surface.section[cells], t[rows] + surface.thickness[cells]
    if any(section.kind == "solid" for section in model.sections):
        more, solid = _in_solids(Body.of(model), middle)
        rows, theirs, reach = np.r_[rows, more], np.r_[theirs, solid], np.r_[reach, 2 * t[more]]
    if len(rows) and seams.cut.any():
        legs, count = surface.legs[seams.cut], len(model.sections)
        beyond = surface.neighbours(seams.cut)[0]
        plate = components(len(surface.cells), np.flatnonzero(beyond >= 0) // 4, beyond[beyond >= 0] // 4)
        own = np.where(legs >= 0, plate[legs // 4], -1)
        met = np.column_stack([np.where(legs >= 0, surface.section[legs // 4], -1), seams.partner[seams.cut]])
        pairs = own[:, :, None] * count + met[:, None]
        welded = pairs[(own >= 0)[:, :, None] & (met >= 0)[:, None] & (np.eye(*pairs.shape[1:]) == 0)]
        new = ~np.isin(plate[sides[rows] // 4] * count + theirs, welded)
        new &= to_sides(surface, middle[rows], legs[:, 0])[0] > reach
        rows, theirs = rows[new], theirs[new]
    return middle[rows], surface.section[sides[rows] // 4], theirs


def _in_shells(surface: Surface, points: Floats, but: Ints) -> tuple[Ints, Ints]:
    """Each pair of a point and a cell, other than the point's own, between whose faces it lies."""
    if not len(points):
        return but, but
    corners, tree = surface.points[surface.nodes[:, :4]], KDTree(points)
    centres, half = corners.mean(axis=1), touching_height(surface, np.arange(len(corners)))
    radius = np.hypot(np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1), half)
    near = np.flatnonzero(tree.query(centres, distance_upper_bound=radius.max())[0] <= radius)
    lists = tree.query_ball_point(centres[near], radius[near])
    rows = np.fromiter(itertools.chain(*lists), dtype=np.int64)
    cells = near.repeat([len(some) for some in lists])
    normal, corners = surface.normal(cells), corners[cells] - points[rows, None]
    within = dot(np.cross(corners, np.roll(corners, -1, axis=1)), normal[:, None]).min(axis=1) >= -1e-6
    height = surface.offset[cells] - dot(corners.mean(axis=1), normal) / surface.thickness[cells]
    inside = within & (np.abs(height) <= TOUCH) & (cells != but[rows])
    return rows[inside], cells[inside]


def _in_solids(body: Body, points: Floats) -> tuple[Ints, Ints]:
    """The points that touch the body, and its section there."""
    if not len(points):
        return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
    probe = locate(body.mesh, points)
    rows = np.flatnonzero(probe.distance < _TOUCHING)
    return rows, body.model.section_index[body.cells_at(probe)[rows]]
