"""A plate joint's cross-section in quadrilaterals, at IIW's three resolutions.

An aligned joint gives its half x ≥ 0, and one with an offset all of it. The kink is not in them yet.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.meshes.blocks import centres, on, rectangles, widen
from femfatigue.meshes.sections.fillet import toe_lines
from femfatigue.meshes.sections.outline import (
    Layers,
    Line,
    Piece,
    Point,
    closed,
    end_of,
    mesh_outline,
    size_near,
    traced,
)
from femfatigue.meshes.sections.weld_profile import SLIT
from femfatigue.meshes.sections.weld_triangle import triangle
from femfatigue.meshes.spacing import TOLERANCE, cells_per_cell, distinct, divide, growing, lines_through

from .shape import Corner, PlateShape

_CELLS_PER_RADIUS = {"toe": 6.0, "upper": 4.2, "root": 4.2}
_SKIN_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class PlateSection:
    """Cells, and for each rounded notch its radius and the places to read its stress."""

    cells: Floats
    notches: dict[str, tuple[float, Floats]]


def sharp_section(shape: PlateShape, density: float | None) -> PlateSection:
    """Sharp toes: the fine mesh, or without a ``density`` the coarse one, whose one brick holds no gap."""
    t, half, (leg, rise) = shape.thickness, shape.half_attachment, shape.legs
    if density is None:
        front, z = t * np.arange(3.0), np.array([-t, t]) / 2
        to_toe = other = np.array([0.0, 1.0])
        inside, growth = distinct([0, half]), 1.0
    else:
        front, z, inside = _fine_lines(shape, density)
        to_toe = divide(0, leg / 2, growing(0, 0.27 / density, 1 / density)) / (leg / 2)
        other, growth = np.linspace(0, 1, cells_per_cell(density) + 1), 1 / density**0.5
    weld, base, upright = triangle(shape.legs, to_toe, other)
    if not half:
        weld[..., 1] *= 1 + weld[..., 0] / leg  # from a triangle to the round cap
    above = [weld + np.array([half, 0])] if rise else []
    if half:
        rest = divide(rise, shape.height, growing(rise, max(half, rise) * growth, growth))
        above.append(rectangles(inside, [*upright, *rest[1:]]))
    last = shape.toe + front[-1]
    far = divide(last, shape.half_span, growing(last, t * growth, growth))
    x = distinct([*inside, *(half + base), *(shape.toe + front), *far])
    faces = [(part + np.array([0, t / 2])) * [1, side] for part in above for side in (1, -1)[: shape.sides]]
    cells = np.concatenate([rectangles(x, z), *faces])
    if density is not None and shape.root != "fused":
        _open_gap(shape, cells)
    if shape.offset:
        cells = np.concatenate([cells, cells * [-1, 1]])
        cells[..., 1] += shape.offset / 2 * np.clip(cells[..., 0] / (half or leg), -1, 1)
    return PlateSection(cells, {})


def _fine_lines(shape: PlateShape, density: float) -> tuple[Floats, Floats, Floats]:
    """Mesh lines ahead of the toe, through the plate, and across the attachment."""
    t, half, (x_tip, z_tip) = shape.thickness, shape.half_attachment, shape.tip
    depths = toe_lines(t / shape.sides, density)[1]
    if shape.load_carrying and shape.penetration:
        near = np.abs(depths - shape.penetration) < 0.3 * np.gradient(depths)
        near[[0, -1]] = False
        depths = distinct([*depths[~near | (depths < 1.3)], t / 2 - z_tip])
    z = distinct([*(t / 2 - depths), *((depths - t / 2) if shape.sides == 2 else [])])
    inside = lines_through([0, x_tip, half], growing(x_tip, min(t, half or t) / 4 / density, 1 / density))
    return toe_lines(t, density)[0], z, inside


def _open_gap(shape: PlateShape, cells: Floats) -> None:
    """Lift the cells on one side of the gap off the other, in place."""
    axis, slit = int(not shape.load_carrying), SLIT * shape.root_radius
    along = cells[..., 1 - axis]
    within = (np.abs(along) if shape.sides == 2 else along) < shape.tip[1 - axis] - TOLERANCE
    for side in (1, -1)[: shape.sides if axis else 1]:
        beyond = side * centres(cells)[:, axis, None] > shape.tip[axis]
        lifted = within & beyond & on(cells, axis, side * shape.tip[axis])
        heights = np.ptp(cells[lifted.any(axis=1), :, axis], axis=1)  # which are low under a flat flank
        cells[..., axis] += side * min(slit, heights.min(initial=np.inf) / 5) * lifted


def notch_section(shape: PlateShape, density: float) -> PlateSection:
    """Rounded toes and roots in a paved zone, from which regular cells run out along the plates."""
    t, half = shape.thickness, shape.half_attachment
    skin = Layers(0.25 * min(clearance(shape), t / 2, half or t) / density**0.5, 2, _SKIN_SHARE)
    reach = np.abs(traced(shape.weld((1, 1), skin) + shape.weld((-1, 1), skin))).max(axis=0)
    x_end = min(reach[0] + 0.7 * t, (reach[0] + shape.half_span) / 2)
    z_end = min(reach[1] + half, (reach[1] + t / 2 + shape.height) / 2)
    outline, holes = _outline(shape, skin, (x_end, z_end))

    pieces = [piece for loop in (outline, *holes) for piece in loop]
    sources = [(piece, _size_on(piece, shape) / density) for piece in pieces if _size_on(piece, shape) < t]
    if shape.root == "gap":
        tips = [shape.point(corner, shape.tip) for corner in shape.corners]
        sources += [(Line(tip, tip), min(*shape.legs, shape.gap_length) / 16 / density) for tip in tips]
    growth = 0.8 / density**0.5
    region = mesh_outline(outline, size_near(sources, growth, 0.6 * max(t, half) / density**0.5), holes)

    cells = region.cells
    along = divide(x_end, shape.half_span, growing(x_end, t / density**0.5, 1.3 * growth))
    for side in (1, -1)[: 1 + bool(shape.offset)]:
        cells = widen(cells, 0, side * along)
    if half:
        upward = divide(z_end, t / 2 + shape.height, growing(z_end, 2 * half / density**0.5, 1.3 * growth))
        for side in (1, -1)[: shape.sides]:
            cells = widen(cells, 1, side * upward)
    radii = {piece.name: piece.radius for piece in pieces if not isinstance(piece, Line)}
    return PlateSection(cells, {name: (radii[name], places) for name, places in region.notches.items()})


def clearance(shape: PlateShape) -> float:
    """The thinnest ligament between a rounded root and the weld's face, in mm."""
    skin = Layers(0, 0)
    face = traced(shape.weld((1, 1), skin), 65)
    gap = [piece for piece in shape.gap((1, 1), skin) if piece.skin]
    root = traced(gap) if gap else np.array([shape.point((1, 1), shape.tip)])
    return float(np.linalg.norm(face[:, None] - root, axis=-1).min()) if shape.root != "fused" else math.inf


def _size_on(piece: Piece, shape: PlateShape) -> float:
    """The element length that a piece asks for at standard quality."""
    if isinstance(piece, Line):
        return math.inf
    if not piece.name:
        return min(piece.radius / 2, shape.thickness / 3, piece.length)
    per_radius = _CELLS_PER_RADIUS[piece.name.replace(",", " ").split()[0]]
    return min(piece.radius / per_radius, piece.length / 2.9, shape.thickness / 8)


def _outline(shape: PlateShape, skin: Layers, ends: Point) -> tuple[list[Piece], list[list[Piece]]]:
    """The paved zone, which ends at ``ends`` on the plate and on the attachment, and its holes."""
    t, half = shape.thickness, shape.half_attachment

    def surface(corner: Corner) -> list[Piece]:
        far = shape.point(corner, (ends[0], t / 2))
        forward = corner[0] * corner[1] > 0
        if corner[1] < 0 and shape.sides == 1:
            near = shape.point(corner, (shape.toe if shape.offset else (half + ends[0]) / 2, t / 2))
            return [Line(far, near) if forward else Line(near, far)]
        face, top = shape.weld(corner, skin), (corner[0] * half, corner[1] * ends[1])
        first, last = (far, top) if forward else (top, far)
        before, after = Line(first, end_of(face[0], 0), skin), Line(end_of(face[-1]), last, skin)
        return [*[before] * bool(half or forward), *face, *[after] * bool(half or not forward)]

    def gaps(*corners: Corner) -> list[Piece]:
        return [piece for corner in corners for piece in shape.gap(corner, skin)]

    enclosed = shape.load_carrying and shape.sides == 2 and shape.root != "fused"
    holes = [gaps((x, 1), (x, -1)) for x in (1, -1)[: 1 + bool(shape.offset)]] if enclosed else []
    if shape.offset:
        return closed(*map(surface, ((1, 1), (-1, 1), (-1, -1), (1, -1)))), holes
    upper, lower = surface((1, 1)), surface((1, -1))
    top = 0.0, end_of(upper[-1])[1]
    if shape.sides == 2:
        middle = [] if shape.load_carrying else [gaps((1, 1)), gaps((1, -1))]
        return closed(upper, top, *middle, (0.0, -top[1]), lower), holes
    foot, gap, end = (0.0, -t / 2), gaps((1, 1)), end_of(lower[-1])
    return closed(upper, top, *((foot, gap) if shape.load_carrying else (gap, foot)), end), holes
