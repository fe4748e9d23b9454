"""The cross-section of a 45° fillet weld with rounded notches, from a fixed pattern of blocks.

Coordinates are ``(d, z)``: the distance from the attachment's face, and the height above the plate.
Each notch has regular layers, under which its cells join into fewer. Rings of growing cells lead on from
there until those of the two toes and the root meet. The pattern needs fewer cells than paving does, and is
the same at the notches whatever the dimensions, so that stresses follow these smoothly.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.meshes.blocks import patch, quads, rectangles, spans, subdivided
from femfatigue.meshes.spacing import distinct, gauss_stations, with_middles
from femfatigue.meshes.transitions import band, folded, rings

from .fillet import RADIUS, RUN_OUT, FilletSection
from .weld_profile import SLIT, RootShape


class _Pattern(NamedTuple):
    density: float
    toe_layers: tuple[float, ...]
    """The depths of the mesh lines under a toe, in mm."""
    root_layers: tuple[float, ...]
    arc: tuple[int, ...]
    """The cells on a toe's rounding, in the groups that :func:`band` takes."""
    root_edges: tuple[int, int, int, int]
    """How many are left round the root: above it, towards each toe, beside it, and below it."""
    ratio: float
    """By how much one ring is larger than the one before, at most."""
    root_ratio: float
    """The same round the keyhole, whose stress suffers more from a wide ring."""


_PATTERNS = [
    _Pattern(0.7, (0.08, 0.23), (0.1,), (3,), (2, 2, 1, 3), 4.0, 2.5),
    _Pattern(1.0, (0.032, 0.23), (0.035, 0.32), (4,), (2, 2, 1, 3), 2.6, 1.6),
    _Pattern(2**0.5, (0.03, 0.22), (0.03, 0.22), (4, 4), (2, 3, 2, 4), 1.9, 1.5),
]
_BENT = _PATTERNS[1]._replace(arc=(3, 3), root_edges=(2, 2, 1, 5))
"""Takes that pattern's place in a weld that is bent round a corner, which stretches its cells."""
_ONE_POINT_CELL = 0.48
"""The length of the cells at the points of Haibach, and of Xiao and Yamada, in mm."""
_KEYHOLE = 2.49
"""The keyhole is a notch up to this angle on either side. Beyond, next to the gap, it carries no stress."""
_FLANK = np.array([-1.0, 1]) / 2**0.5


def notch_section(
    thickness: float, leg: float, inside: float, root: RootShape, density: float, *, bent: bool = False
) -> FilletSection:
    """Both toes rounded, and the root as asked; the section starts ``inside`` the attachment's face."""
    pattern, parts = _pattern(density)
    if bent and (pattern, parts) == (_PATTERNS[1], 1):
        pattern = _BENT
    half = _ONE_POINT_CELL / 2
    outer, deep = leg + RUN_OUT + half, min(leg, thickness)
    above, towards, beside, below = (count + 1 for count in pattern.root_edges)
    across = sum(2 if count == 4 else 1 for count in pattern.arc) + 2

    # The borders on which the rings of the three notches meet.
    flank, middle = np.array([[0.5, 0.5], [0.3, 0.3]]) * leg
    under = 0.45 * leg, -0.2 * deep
    behind = -min(0.2 * leg, 0.45 * inside), max(0.45 * leg, 1.95)
    lower, upper = np.linspace(middle, under, towards), np.linspace(middle, behind, towards)
    below_toe = np.linspace(under, (outer, -max(0.5 * deep, 2.1)), across)
    behind_toe = np.linspace(behind, (-min(0.5 * leg, 0.6 * inside), outer), across)
    back = np.linspace((-inside, max(0.5 * leg, 0.6 * inside)), (-inside, outer), across)
    corner = 0.3 * min(leg, 2 * deep), -0.62 * deep
    floor = np.vstack(
        [np.linspace((-inside, -0.6 * deep), corner, below)[:-1], np.linspace(corner, (outer, -deep), across)]
    )
    underside, cells = floor * [1, 0] - [0, thickness], []
    if thickness > 1.2 * deep:
        cells.append(rings(floor, underside, thickness / (0.8 * deep), pattern.ratio))
    else:
        floor = underside
    over, beneath = np.linspace(back, behind_toe, above), np.linspace(below_toe, floor[-across:], beside)
    around = np.vstack([over[:-1, 0], upper[:0:-1], lower[:-1], beneath[:-1, 0], floor[below - 1 :: -1]])

    toe, on_toe = _toe(leg, half, np.vstack([flank, lower[:-1], below_toe]), pattern, parts, one_point=True)
    mirrored = np.vstack([flank, upper[:-1], behind_toe])[:, ::-1]
    upper_toe, on_upper = _toe(leg, half, mirrored, pattern, parts, one_point=False)
    notches = {"toe": on_toe, "upper toe": on_upper[::-1, ::-1]}
    if root == "keyhole":
        at_root, notches["root"] = _keyhole(around, pattern, parts)
    else:
        at_root = _sharp_root(around, pattern, gap=root == "gap")
    section = np.concatenate([toe, upper_toe[..., ::-1], at_root, patch(over), patch(beneath), *cells])

    # The fine mesh lines end in a cap on the attachment, and in an apron on the plate.
    lines = distinct(spans(section, 1, outer))[::-1]
    cap = folded(lines, outer + np.concatenate([[0], 0.4 - lines[1:]]))[..., ::-1]
    lines, haibach = distinct(spans(section, 0, outer))[::-1], leg + RUN_OUT + 2.0
    bends = haibach + half + lines[3] - lines[3:]
    start, first = np.linspace(outer, haibach - half, 4)[1:3] + 0.1
    apron = [rectangles([outer, start], lines), folded(lines, [start, first, haibach - half, *bends])]
    section = subdivided(np.concatenate([section, cap]), parts)
    return FilletSection(
        section,
        -inside,
        outer,
        np.array([outer, bends[-1]]),
        notches,
        subdivided(np.concatenate(apron), parts),
    )


def _pattern(density: float) -> tuple[_Pattern, int]:
    """The coarsest pattern that is dense enough, with the parts into which its cells' edges are cut."""
    choices = [(_PATTERNS[0], 1), *itertools.product(_PATTERNS[1:], range(1, math.ceil(density) + 1))]
    enough = [(pattern, parts) for pattern, parts in choices if pattern.density * parts > 0.92 * density]
    return min(enough, key=lambda choice: choice[0].density * choice[1])


def _toe(
    leg: float, half: float, border: Floats, pattern: _Pattern, parts: int, *, one_point: bool
) -> tuple[Floats, Floats]:
    """The cells between the plate's toe and ``border``, and the places to read on the notch."""
    centre, depth, plain = np.array([leg + RUN_OUT, RADIUS]), 1 - half, pattern.root_edges[1] - 1
    shares = np.linspace(0, 1, sum(pattern.arc) * parts + 1)
    graded = np.linspace(0, 1, sum(pattern.arc) + 1)
    angles = np.pi / 4 * (graded - 3) + 0.2 * graded * (1 - graded)  # shortest by the plate, near the peak
    normals = _radial(np.pad(with_middles(angles), (2 * plain, 2), "edge"))
    surface = centre + RADIUS * normals
    up_the_flank = np.array([0, 0.3, 0.7][: plain + 1]) / max(pattern.density, 1)
    surface[: 1 + 2 * plain] += np.outer(with_middles(up_the_flank)[::-1], _FLANK)
    surface[-2:, 0] += [half / 2, half]
    groups = [*[1] * plain, *pattern.arc, 1]
    edges = [cells for count in groups for cells in ((2, 2) if count == 4 else (count,))]
    floor = (surface + depth * normals)[2 * np.cumsum([0, *edges])]
    if one_point:
        floor[plain:-1, 0] -= half * np.linspace(0, 1, len(edges) - plain)
    cells = [band(surface, normals, pattern.toe_layers, floor, groups)]

    # On the flank, the layers turn up to the surface and end.
    depths, axes = np.array([0, *pattern.toe_layers, depth]), np.array([_FLANK, normals[0]])
    bends = 0.4 / max(pattern.density, 1) + 0.8 * depths[1:]
    cells.append(surface[0] + folded(depths, [0, *bends]) @ axes)
    ring, size = np.vstack([surface[0] + [[bends[-1], 0], [bends[-1], depth]] @ axes, floor]), 1.2
    if one_point:  # Xiao and Yamada's point gets a square cell of its own
        way = np.minimum(2 * half / np.linalg.norm(border - ring, axis=1, keepdims=True), 0.5)
        beyond = ring + way * (border - ring)
        beyond[-2:] = ring[-2:] - [0, 2 * half]
        cells.append(patch(np.stack([ring, beyond])))
        ring, size = beyond, 1.6
    cells.append(rings(ring, border, 0.6 * leg / size, pattern.ratio))
    places = _radial(gauss_stations(np.interp(shares, graded, angles)))[::-1]
    return np.concatenate(cells), centre + RADIUS * places


def _keyhole(border: Floats, pattern: _Pattern, parts: int) -> tuple[Floats, Floats]:
    """The cells between the keyhole and ``border``, which runs from above the gap to below it."""
    centre, edges, inner, slit = np.array([-RADIUS, 0]), len(border) - 1, border[0, 0], SLIT * RADIUS / 2
    opening, notch = np.pi - math.asin(slit / RADIUS), np.linspace(_KEYHOLE, -_KEYHOLE, 2 * edges + 1)
    normals = _radial(with_middles([opening, *notch, -opening]))
    surface = centre + RADIUS * normals
    normals[[0, -1]] = -1, 0
    room = 0.6 * (surface[:, :1] - inner) / pattern.root_layers[-1]  # is short in a thin attachment
    normals /= np.maximum(-normals[:, :1] / room, 1)

    distances = np.linalg.norm(border - centre, axis=1)
    radius = min(1.8 * RADIUS, 0.85 * distances.min())
    floor = centre + radius * _radial(notch[::2])
    floor[[0, -1]] = [(inner, 0.8 * floor[1, 1]), (inner, 0.8 * floor[-2, 1])]
    outside = rings(floor, border, float(np.median(distances)) / radius, pattern.root_ratio)
    floor = np.vstack([(inner, slit), floor, (inner, -slit)])
    inside = band(surface, normals, pattern.root_layers, floor, [1, *[4] * (edges // 2), 1])
    places = _radial(gauss_stations(np.linspace(_KEYHOLE, -_KEYHOLE, 2 * edges * parts + 1)))
    return np.concatenate([inside, outside]), centre + RADIUS * places


def _sharp_root(border: Floats, pattern: _Pattern, *, gap: bool) -> Floats:
    """The cells within ``border``, round the end of a gap or with none."""
    slit = SLIT * RADIUS / 2 * gap
    border = np.vstack([(border[0, 0], slit), border, (border[0, 0], -slit)])
    distances = np.linalg.norm(border, axis=1, keepdims=True)
    radius = 0.5 / pattern.density if gap else 0.5 * distances.min()
    core, reach = radius * border / distances, float(np.median(distances)) / radius
    fan = quads([[(0, 0), *core[start : start + 3]] for start in range(0, len(core) - 1, 2)])
    return np.concatenate([fan, rings(core, border, reach, pattern.ratio if gap else math.inf)])


def _radial(angles: Floats) -> Floats:
    return np.column_stack([np.cos(angles), np.sin(angles)])
