"""Beads and keyholes as solids of OpenCASCADE."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.meshes.sections.fillet import RADIUS

from .beads import Bead, Spline, joined, spline
from .profiles import Rail

Side = tuple[tuple[int, ...], tuple[float, ...]]
"""Of a cross-section: the rails that are its Bézier points, and their weights."""

_ARCS = np.radians([-60, 0, 60, 90, 120, 180, 240, 270])
"""A keyhole's Bézier points. No seam between its four arcs lies at the root or in the gap."""

_OVERRUN = 1.5
"""How far a keyhole runs on past the end of its bead, in mm."""

_SHORT = 1.2
"""Keyholes that meet, as at a lap's corner, stop this far short; the kernel fails where their axes cross."""

CLEAR = 0.05
"""A keyhole is cut this far behind its place, where it would just touch the standing part's face."""

END_RADIUS = 1.6
"""Of the ball in which a keyhole ends at the free end of a weld, in mm. It holds the keyhole's whole end."""


def bead_solid(occ: Any, bead: Bead, arched: bool) -> int:
    face = (Rail.SECOND_TIP, *[Rail.CROWN] * arched, Rail.FIRST_TIP)
    back = itertools.pairwise((Rail.FIRST_TIP, Rail.IN_FIRST, Rail.IN_SECOND, Rail.SECOND_TIP))
    return _loft(occ, bead.pieces, [(side, (1.0,) * len(side)) for side in (face, *back)], not bead.ends)


def keyholes(occ: Any, bored: Mapping[Bead, np.ndarray]) -> Iterator[int]:
    """Along each stretch of the ``bored`` stations of one weld's beads, and the balls in which they end."""
    ends: dict[tuple[Bead, int], tuple[np.ndarray, np.ndarray]] = {}
    for bead in bored:
        axis, _, outwards, _ = bead.frames(np.array([0.0, len(bead.pieces)]))
        ends |= {(bead, k): (axis[k] + RADIUS * outwards[k], outwards[k]) for k in (0, -1) if bead.ends}
    free = [key for key in ends if key[0].ends[key[1]] == "free"]
    meeting = {key: [o for o in free if np.linalg.norm(ends[o][0] - ends[key][0]) < 0.5] for key in free}
    for group in dict.fromkeys(tuple(own) for (bead, k), own in meeting.items() if bored[bead][k]):
        roots, outwards = np.array([ends[key] for key in group]).swapaxes(0, 1)
        centre = roots.mean(axis=0) - (0.6 * RADIUS + CLEAR) * outwards.sum(axis=0)
        yield int(occ.addSphere(*centre, END_RADIUS))
    for bead, chosen in bored.items():
        beyond = {
            k: _OVERRUN if (bead, k) not in free else -_SHORT * (len(meeting[bead, k]) > 1) for k in (0, -1)
        }
        yield from _bores(occ, bead, chosen, beyond)


def _bores(occ: Any, bead: Bead, chosen: np.ndarray, beyond: Mapping[int, float]) -> Iterator[int]:
    count, places = len(bead.pieces), bead.places
    bounds = np.concatenate([[0], (places[1:] + places[:-1]) / 2, [count]])
    stretches = bounds[np.flatnonzero(np.diff(np.pad(chosen, 1)))].reshape(-1, 2)
    if not bead.ends and chosen[0] and chosen[-1] and not chosen.all():
        stretches = np.vstack([[stretches[-1, 0], stretches[0, 1] + count], stretches[1:-1]])
    halves = (np.roll(_ARCS, -1) - _ARCS)[::2]
    weights = np.column_stack([np.ones(4), np.cos(halves)]).ravel()
    sides = [((k, k + 1, (k + 2) % 8), (1.0, weights[k + 1], 1.0)) for k in range(0, 8, 2)]
    for start, end in stretches:
        if end - start < 1e-3:
            continue
        stops, pieces = np.unique([start, *range(math.ceil(start), math.ceil(end)), end]), []
        for low, high in itertools.pairwise(stops):
            at = np.linspace(low + 1e-9, high - 1e-9, 9) % count
            axis, along, outwards, through = (one[:, None] for one in bead.frames(at))
            axis = axis - CLEAR * outwards
            arms = np.cos(_ARCS)[:, None] * outwards + np.sin(_ARCS)[:, None] * through
            rings = axis + RADIUS * arms / weights[:, None]
            for k, reached in ((0, low == 0), (-1, high == count)) if bead.ends else ():
                more = max(beyond[k], -0.4 * float(np.linalg.norm(axis[-1] - axis[0]))) * reached
                rings += more * np.linspace(-1 - k, -k, 9)[:, None, None] * along[k]
            pieces.append(spline(rings))
        closed = not bead.ends and bool(chosen.all())
        joined(pieces, closed)
        yield _loft(occ, pieces, sides, closed)


def _loft(occ: Any, pieces: Sequence[Spline], sides: Sequence[Side], closed: bool) -> int:
    faces = [_face(occ, piece, side) for piece in pieces for side in sides]
    for section in () if closed else (pieces[0].c[0], pieces[-1].c[-1]):
        faces.append(_plane(occ, section, sides))
    volume = int(occ.addVolume([occ.addSurfaceLoop(faces, sewing=True)]))
    occ.remove([(2, face) for face in faces], recursive=True)
    return volume


def _face(occ: Any, piece: Spline, side: Side) -> int:
    rails, weights = side
    net = piece.c[:, list(rails)]
    if net.shape[:2] == (2, 2) and np.linalg.svd(net.reshape(4, 3) - net[0, 0])[1][2] < 1e-8:
        return _plane(occ, net.reshape(4, 3), [(pair, (1, 1)) for pair in ((0, 1), (1, 3), (3, 2), (2, 0))])
    points, (knots, repeats) = _points(occ, net), np.unique(piece.t, return_counts=True)
    degree = len(rails) - 1
    face = occ.addBSplineSurface(
        points, len(rails), -1, degree, piece.k, np.tile(weights, len(net)),
        [0, 1], knots, [degree + 1] * 2, repeats,
    )  # fmt: skip
    occ.remove([(0, point) for point in points])
    return int(face)


def _plane(occ: Any, section: Floats, sides: Sequence[Side]) -> int:
    used = sorted({rail for rails, _ in sides for rail in rails})
    points, curves = dict(zip(used, _points(occ, section[used]), strict=True)), []
    for rails, weights in sides:
        own = [points[rail] for rail in rails]
        curves.append(occ.addBSpline(own, -1, 2, weights, [0, 1], [3, 3]) if own[2:] else occ.addLine(*own))
    face = int(occ.addPlaneSurface([occ.addCurveLoop(curves)]))
    occ.remove([(0, points[rails[1]]) for rails, _ in sides if rails[2:]])
    return face


def _points(occ: Any, points: Floats) -> list[int]:
    return [occ.addPoint(*point) for point in points.reshape(-1, 3)]
