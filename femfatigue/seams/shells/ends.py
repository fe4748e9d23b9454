"""The toes round the ends of seams: on the face of a plate that goes on, and on the edges of plates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.seams.shells.faces import LOOKS, SeamFaces
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.shells.paths import walk
from femfatigue.seams.shells.shapes import dot
from femfatigue.seams.shells.surface import Flags


def end_faces(seams: Seams, neighbours: tuple[Ints, Flags], along: SeamFaces, angle: float) -> SeamFaces:
    """Where a seam stops within a plate, as a gusset's does, the toe runs across the seam's own direction."""
    surface = seams.surface
    degree = np.bincount(surface.ends[surface.legs[seams.cut, 0]].ravel(), minlength=len(surface.points))
    ends = surface.ends[surface.legs[seams.edges[along.edge], 0]]
    rows, which = np.nonzero(degree[ends] == 1)
    # A tie passes a rim's force along both its faces, so each has a peak of its own beside the middle.
    twice = np.flatnonzero((along.side[rows] < 0) & (along.other_thickness[rows] > 0))
    aside = np.append(np.zeros(len(rows)), along.other_thickness[rows[twice]] / 2)
    rows, which = np.append(rows, rows[twice]), np.append(which, which[twice])
    faces, node, lateral = along.take(rows), ends[rows, which], np.sign(aside)[:, None] * along.across[rows]
    beside = walk(surface, neighbours, faces.cell, faces.start, faces.across, aside)
    faces = replace(faces, cell=beside.cell, top=faces.top ^ beside.flipped, start=beside.point)
    half = surface.points[node] - surface.points[ends[rows]].mean(axis=1)
    own, t = faces.side >= 0, surface.thickness[faces.cell]
    tip = walk(surface, neighbours, faces.cell, faces.start, unit(half), np.where(own, 0, faces.length / 2))
    start = np.where(own[:, None], surface.points[node], tip.point)
    faces = _past_end(replace(faces, cell=tip.cell, top=faces.top ^ tip.flipped), start, unit(half), t)
    goes_on = walk(surface, neighbours, faces.cell, start, faces.across, t).reach > t / 4
    # Of two plates in one plane, the one that goes on alone has the toe on its edge.
    in_plane = (np.bincount(along.edge)[faces.edge] == 4) & (faces.look == LOOKS.index("flat"))
    faces = replace(faces, on_edge=in_plane & (np.bincount(node, goes_on)[node] == 2))
    # The plate on either side of the seam leads to the same place.
    found = _distinct(faces.take(goes_on), node[goes_on], lateral[goes_on])
    return SeamFaces.joined(found, _on_rims(seams, along, ends, node[goes_on], angle))


def _distinct(faces: SeamFaces, node: Ints, lateral: Floats) -> SeamFaces:
    """The first of the faces that look the same way at one node, and on one side of it."""
    places = np.column_stack([10.0 * node, faces.normal, lateral])
    twins = KDTree(places).query_pairs(0.4, output_type="ndarray")
    return faces.take(np.setdiff1d(np.arange(len(node)), twins[:, 1]))


def _past_end(faces: SeamFaces, tip: Floats, way: Floats, thickness: Floats) -> SeamFaces:
    return replace(
        faces,
        side=np.full(len(tip), -1),
        is_end=np.ones(len(tip), dtype=bool),
        start=tip,
        place=tip,
        surface_point=faces.surface_point - faces.place + tip,
        across=way,
        length=2 * thickness,
        other_thickness=0 * thickness,
    )


def _on_rims(seams: Seams, along: SeamFaces, ends: Ints, passed: Ints, angle: float) -> SeamFaces:
    """A plate's edge has a toe where it runs into a seam, and the joint goes on beyond that edge."""
    surface = seams.surface
    rims = surface.legs[surface.rim & ~seams.cut, 0]
    rows, which = np.nonzero(np.isin(ends, surface.ends[rims]) & (along.side >= 0)[:, None])
    node = ends[rows, which]
    corner = np.isin(node, passed) | surface.is_re_entrant(node, along.normal[rows], angle)
    rows, node = rows[corner], node[corner]
    # Each rim at such a node goes with the face whose plate it bounds.
    rim, end = np.nonzero(np.isin(surface.ends[rims], node))
    rims, at = rims[rim], surface.ends[rims[rim], end]
    pairs = KDTree(node[:, None]).sparse_distance_matrix(KDTree(at[:, None]), 0.5, output_type="ndarray")
    faces, rims, end, at = along.take(rows[pairs["i"]]), rims[pairs["j"]], end[pairs["j"]], at[pairs["j"]]
    way, turn = (
        unit(surface.chord(rims)) * (1 - 2 * end)[:, None],
        dot(surface.normal(rims // 4), faces.normal),
    )
    mine = (np.abs(turn) > np.cos(np.radians(angle))) & (dot(way, faces.across) > 0.05)
    faces = replace(faces, cell=rims // 4, top=(turn > 0).astype(np.int64), on_edge=mine)
    return _past_end(faces, surface.points[at], way, surface.thickness[rims // 4]).take(mine)
