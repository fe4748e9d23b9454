"""The cross-sections of seams between shells, with toes and roots rounded to 1 mm, as one layer of bricks.

An outline runs counter-clockwise. A notch is named by its site, its leg, and the sign of that leg's face.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh, WeldLine
from femfatigue.meshes.blocks import assemble, extrude
from femfatigue.meshes.sections.outline import (
    Arc,
    Layers,
    Line,
    Piece,
    Point,
    closed,
    end_of,
    mesh_outline,
    moved,
    size_near,
)
from femfatigue.meshes.sections.weld_profile import SLIT, cap_face, root_end
from femfatigue.seams.shells.cross_section import CrossSection

from .fillet_joint import PlateStiffener

Outline = tuple[list[Piece], list[list[Piece]]]

_SKIN = Layers(0.25, 2, 0.9)
_SHORTEST_GAP = 2.4  # radii: the keyhole, and a neck
_LEAST_LEDGE = 1.2  # of a plate's cut end beyond the weld, on which a toe can be rounded
_ROOT_BEAD = 2.0  # half its width
_TAPER = 4  # the width of a butt weld over a step in the surface


def section_mesh(section: CrossSection) -> Mesh:
    """The mesh in plane strain. A line's ``weld`` is its leg's index, and ``normal`` leaves its face."""
    if section.is_symmetric:
        return _of_detail(section)
    shape = {"tee": _tee, "cross": _tee, "corner": _corner, "butt": _butt, "lap": _lap}[section.kind]
    outline, holes = shape(section)
    arcs = [piece for loop in (outline, *holes) for piece in loop if isinstance(piece, Arc) and piece.name]
    thinnest = min(leg.thickness for leg in section.legs)
    size = size_near([(arc, min(1 / 6, arc.length / 2.9)) for arc in arcs], 0.6, 0.5 * thinnest)
    region = mesh_outline(outline, size, holes)
    lines = []
    for name, flat in region.notches.items():
        (site, leg, face), places = name.split()[:3], np.insert(flat, 1, 0.5, axis=1)
        lines.append(_line(section, site, int(leg), int(face), places[len(places) // 2], places))
    return assemble({"section": extrude(region.cells, 1, [0, 1])}, lambda points: {}, tuple(lines))


def _line(section: CrossSection, site: str, leg: int, face: int, point: Floats, places: Floats) -> WeldLine:
    across, normal = np.insert(section.legs[leg].axes, 1, 0, axis=1)
    return WeldLine(
        site,
        "root" if site == "root" else "toe",
        point[None],
        across[None],
        face * normal[None],
        np.zeros(1),
        section.legs[leg].thickness,
        radius=1.0,
        notch_points=places[None],
        weld=str(leg),
    )


def _of_detail(section: CrossSection) -> Mesh:
    """A square joint with equal fillets all round is the detail ``plate-stiffener``."""
    plate, stiffener = (leg.thickness for leg in section.legs[:2])
    keys = section.weld.model_dump(exclude={"through"}, exclude_defaults=True) | {"throat": section.throat}
    sizes = {"plate_thickness": plate, "stiffener_thickness": stiffener, "stiffener_height": section.clear}
    detail = PlateStiffener(**sizes, sides=len(section.legs) - 2, toe_radius=1, **keys)
    mesh, lines = detail.piece([0, 1], stiffener / 2 + section.clear), []
    for line in mesh.weld_lines:
        assert line.notch_points is not None
        x, _, z = np.sign(line.notch_points[0, :, :].mean(axis=0)).astype(int).tolist()
        if line.name.startswith("toe"):
            leg, face = (0 if x > 0 else len(section.legs) - 1), x * z
        else:
            leg, face = (1 if z > 0 else 2), -x * z
        lines.append(_line(section, line.kind, leg, face, line.points[0], line.notch_points[0]))
    return replace(mesh, weld_lines=tuple(lines))


def _point(vector: Floats) -> Point:
    return float(vector[0]), float(vector[1])


def _surface(*stops: Floats | Point | tuple[Floats, str]) -> list[Piece]:
    """Straight pieces with a skin, and a notch at each stop that has a name."""
    points = [np.asarray(stop[0] if isinstance(stop[1], str) else stop, dtype=float) for stop in stops]
    pieces: list[Piece] = []
    last = _point(points[0])
    for before, corner, after, stop in zip(points, points[1:], points[2:], stops[1:], strict=False):
        first, second = (math.atan2(*way[::-1]) for way in (corner - before, after - corner))
        turn = (first - second) % math.tau
        way = np.array([math.cos(first), math.sin(first)])
        start = corner - math.tan(turn / 2) * way
        if (start - last) @ way < 0.1 or math.tan(turn / 2) > math.dist(corner, after) - 0.1:
            raise InputError("the weld is too small for toes with a radius of 1 mm")
        top = first + math.pi / 2
        arc = Arc(_point(start + np.array([way[1], -way[0]])), 1, top, top - turn, _SKIN, str(stop[1]))
        pieces += [Line(last, _point(start), _SKIN), arc]
        last = end_of(arc)
    return [*pieces, Line(last, _point(points[-1]), _SKIN)]


def _keyhole(tip: Floats | Point, way: Point, length: float, name: str) -> list[Piece]:
    """The way into a gap that runs along ``way`` to its ``tip``, and back."""
    if length < _SHORTEST_GAP / 2:
        raise InputError('the unfused gap is too short for a keyhole; set root = "fused"')
    turn = np.array([way, (-way[1], way[0])]).T
    return _named(moved(root_end("keyhole", length, 1, _SKIN), turn, _point(np.asarray(tip))), name)


def _named(pieces: Sequence[Piece], name: str) -> list[Piece]:
    return [replace(p, name=name) if isinstance(p, Arc) and p.name else p for p in pieces]


def _end(section: CrossSection, leg: int, face: int) -> Floats:
    """A corner of a leg's end."""
    own = section.legs[leg]
    return np.array([section.reach, own.offset + face * own.thickness / 2]) @ own.axes


def _fillet(section: CrossSection, opening: float) -> Point:
    """Its legs on the base and on the other plate, in a corner that opens by so many radians."""
    flank = math.radians(section.weld.flank_angle) * (math.pi - opening) / (math.pi / 2)
    if not 5 <= section.weld.flank_angle <= 85:
        raise InputError(f"flank_angle = {section.weld.flank_angle:g} leaves no fillet")
    return section.throat / math.sin(flank), section.throat / math.sin(opening + flank)


def _tee(section: CrossSection) -> Outline:
    upper, holes = _standing(section, 1, 1)
    if section.kind == "tee":
        return closed(upper, _point(_end(section, -1, 1)), _point(_end(section, 0, -1))), holes
    lower, more = _standing(section, 2, -1)
    mirror = np.diag([1, -1])
    return closed(upper, moved(lower, mirror)), [*holes, *(moved(hole, mirror) for hole in more)]


def _standing(section: CrossSection, leg: int, up: int) -> Outline:
    """The base's upper face from right to left, over a plate that stands on it; mirrored if not ``up``."""
    base, own, last = section.legs[0].thickness / 2, section.legs[leg], len(section.legs) - 1
    angle, x = math.radians(up * own.angle), np.array([1.0, 0.0])
    way, half = np.array([math.cos(angle), math.sin(angle)]), own.thickness / 2 / math.sin(angle)
    right, left = (base / way[1] * way + side * half * x for side in (1, -1))
    tops = [_end(section, leg, -side * up) * [1, up] for side in (1, -1)]
    ends = _end(section, 0, 1), _end(section, last, -1)
    on_base, on_own = _fillet(section, angle)
    toes = (right + on_base * x, f"toe 0 {up}"), (right + on_own * way, f"toe {leg} {-up}")
    welded, depth = _surface(ends[0], *toes, tops[0]), section.weld.penetration
    if section.sides == 1:
        back = _surface(tops[1], (left, f"root {leg} {up}"), ends[1])
        if not section.fused:
            gap = _keyhole(right - depth * x, (1, 0), 2 * half - depth, f"root {leg} {-up}")
            back = [Line(_point(tops[1]), end_of(gap[0], 0)), *gap, Line(end_of(gap[-1]), _point(ends[1]))]
        return [*welded, Line(_point(tops[0]), _point(tops[1])), *back], []
    on_base, on_own = _fillet(section, math.pi - angle)
    toes = (left + on_own * way, f"toe {leg} {up}"), (left - on_base * x, f"toe {last} {-up}")
    gaps = (
        _keyhole(corner - side * depth * x, (side, 0), half - depth, f"root {leg} {-side * up}")
        for corner, side in ((right, 1), (left, -1))
    )
    holes = [] if section.fused else [closed(*gaps)]
    return [*welded, Line(_point(tops[0]), _point(tops[1])), *_surface(tops[1], *toes, ends[1])], holes


def _corner(section: CrossSection) -> Outline:
    """The plates touch at their inner edges, and a fillet fills the outer corner."""
    first, second = section.legs
    angle, (way, normal) = math.radians(second.angle), second.axes
    x = (second.thickness / 2 + first.thickness / 2 * math.cos(angle)) / math.sin(angle)
    corner, throat = np.array([x, first.thickness / 2]), section.throat
    if section.sides == 2:
        on_first, on_second = _fillet(section, angle)
        inside = [(corner + np.array([on_first, 0]), "toe 0 1"), (corner + on_second * way, "toe 1 -1")]
    else:
        inside, throat = [(corner, "root 0 1")], throat - (1 / math.sin(angle / 2) - 1)
    leg = math.inf if section.fused else throat / math.sin(angle / 2)
    down = np.array([0.0, -1.0])
    outside = [
        *_cut_end(corner, normal, second.thickness, leg, "toe 1 1")[::-1],
        *_cut_end(corner, down, first.thickness, leg, "toe 0 -1"),
    ]
    return closed(
        _surface(_end(section, 0, 1), *inside, _end(section, 1, -1)),
        _point(_end(section, 1, 1)),
        *([_surface(*outside)] if len(outside) > 2 else map(_point, outside)),
        _point(_end(section, 0, -1)),
    ), []


def _cut_end(root: Floats, way: Floats, thickness: float, leg: float, name: str) -> list:
    """From a fillet's toe on a plate's cut end to the plate's corner; the toe alone if it is near that."""
    if thickness - leg < _LEAST_LEDGE:
        return [root + min(leg, thickness) * way]
    return [(root + leg * way, name), root + thickness * way]


def _butt(section: CrossSection) -> Outline:
    right, left = section.legs
    tops, bottoms = (np.array([right.thickness, left.thickness]) * s / 2 - [0, left.offset] for s in (1, -1))
    width = 0.4 * min(right.thickness, left.thickness) + 2
    depth = math.inf if section.fused else section.throat + section.weld.penetration
    gap = tops.min() - bottoms.max() - section.sides * depth
    if tops.min() - bottoms.max() < 1:
        raise InputError("the plates miss each other")

    def cap(levels: Floats, up: int, site: str, half: float) -> Iterator[Piece]:
        half = max(half, _TAPER * np.ptp(levels) / 2)
        flank = section.weld.flank_angle if "flank_angle" in section.weld.model_fields_set else 30
        size = half, half * math.tan(math.radians(min(max(flank, 20), 55)) / 2)
        for leg in (0, 1)[::up]:
            side, end = 1 - 2 * leg, (section.reach, 0.0)
            face = cap_face(size, up * float(levels[1 - leg] - levels[leg]), 1, 0, _SKIN)
            face = _named([Line(end, end_of(face[0], 0), _SKIN), *face], f"{site} {leg} {side * up}")
            yield from moved(face, np.diag([side, up]), (0, float(levels[leg])))

    top = [*cap(tops, 1, "toe", width)]
    if section.sides == 2:
        ends = (tops.min() - depth, 1), (bottoms.max() + depth, -1)
        keyholes = (_keyhole((0, z), (0, up), gap / 2, f"root 0 {up}") for z, up in ends)
        return closed(top, [*cap(bottoms, -1, "toe", width)]), [
            closed(*keyholes)
        ] if gap >= _SHORTEST_GAP else []
    if gap <= 0:
        return closed(top, [*cap(bottoms, -1, "root", _ROOT_BEAD)]), []
    gap = max(gap, _SHORTEST_GAP)
    keyhole = _keyhole((0, bottoms.max() + gap), (0, 1), gap, "root 0 -1")[1:2]
    mouth = [(side * SLIT / 2, float(z)) for side, z in ((-1, bottoms[1]), (1, bottoms[0]))]
    return closed(
        top, _point(_end(section, 1, 1)), mouth[0], keyhole, mouth[1], _point(_end(section, 0, -1))
    ), []


def _lap(section: CrossSection) -> Outline:
    """The cover ends on the base in one fillet. A base that ends under it runs on as a stub."""
    base, cover = section.legs[0].thickness / 2, section.legs[1].thickness
    root, far = np.array([0, base]), -section.reach if len(section.legs) == 3 else -section.reach / 2
    on_base, on_cover = _fillet(section, math.pi / 2)
    upper = _cut_end(root, np.array([0.0, 1.0]), cover, on_cover, "toe 1 -1")
    toe = root + np.array([on_base * min(cover / on_cover, 1), 0])
    gap = _keyhole(root - np.array([section.weld.penetration, 0]), (1, 0), _SHORTEST_GAP, "root 1 1")
    return closed(
        _surface(_end(section, 0, 1), (toe, "toe 0 1"), *upper),
        _point(_end(section, 1, -1)),
        (-section.reach, base + SLIT / 2),
        gap[1:2],
        (far, base - SLIT / 2),
        (far, -base),
        _point(_end(section, 0, -1)),
    ), []
