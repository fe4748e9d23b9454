"""The meshes of an attachment on a plate's face: a quarter of the whole detail, graded to the weld's end."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.mesh import Mesh, WeldLine
from femfatigue.fe.options import ModelOptions
from femfatigue.meshes.blocks import centres, extrude, faces, widen
from femfatigue.meshes.sections.fillet import COLLAR, FilletSection, toe_lines, top_of
from femfatigue.meshes.spacing import TOLERANCE, distinct, divide, growing, lines_through
from femfatigue.meshes.wrapped.foot import Foot, wrap
from femfatigue.meshes.wrapped.foot_lines import hot_spot_line, notch_lines, round_toe_line

from .parts import growth_of, joined, lines_above, lines_ahead

if TYPE_CHECKING:
    from .attachment import Attachment

CORNER = 3.0
"""The toe turns about a point that lies this far inside both faces of the attachment, in mm."""

_LAST_READ_OUT = 1.4
"""How far ahead of the toe the fine mesh is read, in plate thicknesses."""


class CarryingGirder(NamedTuple):
    """The doubly symmetric I-girder of which the plate is a flange."""

    depth: float
    web: float


def face_mesh(
    detail: Attachment, level: str, options: ModelOptions, girder: CarryingGirder | None = None
) -> Mesh:
    """The mesh of one level."""
    t, edge, (_, breadth, height) = detail.plate_thickness, detail.width / 2, detail.size
    leg, room = detail.legs[0], edge - breadth / 2
    density = 1.0 if level == "global" else options.density
    section = _section(detail, level, density)
    foot = _foot(detail, level, density, girder)

    # Beside the attachment, the section's own mesh lines run as far as `margin`.
    fan, margin, first = 0.0, section.outer, t
    if level == "hot_spot":
        fan = margin = section.front[section.front < min(leg + max(0.4 * t, 2.2) + TOLERANCE, room - 0.4)][-1]
        first = 0.6 * t / density
    elif level == "notch":
        margin, first = section.outer + COLLAR, 0.5 * min(t, leg) / density
    beside = divide(foot.end + margin, edge, growing(foot.end + margin, first, growth_of(density)))[1:]
    last, step = foot.half_thickness + section.front[-1], section.front[-1] - section.front[-2]
    front = lines_ahead(last, step, max(detail.width, 3 * t, girder.depth if girder else 0), density, options)
    rise = lines_above(top_of(section), height, (t if level == "global" else 0.7 * leg) / density, density)

    fused = detail.weld.root == "fused"
    body = wrap(foot, section, front=front, sides=(-beside, beside), rise=rise, fused=fused, fan=fan)
    body = body[centres(body)[:, 1] > 0]
    if girder:
        body = np.concatenate([body, _web_and_flange(body, girder, t, edge, density)])
    lines = _lines(detail, level, foot, section)
    return joined(body, lines, detail.size, across=t if detail.sides == 2 else None)


def _section(detail: Attachment, level: str, density: float) -> FilletSection:
    t, sides = detail.plate_thickness, detail.sides
    if level == "global":
        return detail.weld.sharp(t * np.arange(4.0), np.array([0, t]), None)
    if level == "hot_spot":
        return detail.weld.sharp(toe_lines(t, density)[0], toe_lines(t / sides, density)[1], density)
    return detail.weld.rounded(t / sides, min(CORNER, detail.size[1] / 2) - 0.1, density)


def _foot(detail: Attachment, level: str, density: float, girder: CarryingGirder | None) -> Foot:
    """The weld's way, in cells that are shortest at the corner, and over a web."""
    t, leg = detail.plate_thickness, detail.legs[0]
    long, broad = detail.size[0] / 2, detail.size[1] / 2
    corner = min(CORNER, broad)
    near = 0.45 * (corner + leg) / density**0.5
    turn = np.array([0, 0.45, 1, 2]) if density < 1.4 else np.array([0, 0.3, 0.6, 1, 1.5, 2])
    growth = growth_of(density)
    if level == "global":
        # IIW's coarse cell in front of a thin attachment is half as wide as the weld's end.
        corner = broad if broad < 0.75 * t and not girder else min(t / 2, 0.75 * broad)
        corner = min(corner, 0.8 * long, broad - girder.web / 2 - 1 if girder else broad)
        near, turn, growth = t, np.arange(3.0), 0.3
    end, side = broad - corner, long - corner
    size = growing([end, 0], [near, 0.7 * t / density if girder and level != "global" else np.inf], growth)
    half = lines_through([0, end, *([girder.web / 2] if girder else [])], size)
    flat = divide(0, side, growing(side, 2 * near, growth if level == "global" else 1.3 * growth))
    return Foot(long, -broad, broad, corner, distinct([-half, half]), turn, flat)


def _web_and_flange(body: Floats, girder: CarryingGirder, t: float, edge: float, density: float) -> Floats:
    """The rest of the girder, drawn down from the flange's inner face."""
    inner, web = t - girder.depth, girder.web / 2
    base = faces(body, 2, -t)
    base = base[centres(base)[:, 1] < web]
    down = divide(-t, inner, growing(-t, t / density, 1.3 * growth_of(density)))
    flange = widen(base, 1, divide(web, edge, growing(0, edge / density, 0)))
    return np.concatenate([extrude(base, 2, down), extrude(flange, 2, [inner, -girder.depth])])


def _lines(detail: Attachment, level: str, foot: Foot, section: FilletSection) -> list[WeldLine]:
    """The weld lines from the centre line on; their position is the way along the toe from there."""
    t, (leg, upper_leg) = detail.plate_thickness, detail.legs
    if level == "notch":
        lines = notch_lines(foot, section, t, leg, 0, upper_leg=upper_leg, toe_radius=detail.toe_radius)
        return [_stations(line, np.flatnonzero(line.position < 0)[::-1]) for line in lines]
    line = hot_spot_line(foot, t, leg, 0, "coarse") if level == "global" else round_toe_line(foot, t, leg, 0)
    on_plate = (line.points + _LAST_READ_OUT * t * line.across)[:, 1] < detail.width / 2
    chosen = np.flatnonzero((line.position < 0) & on_plate)[::-1]
    line = _stations(line, np.concatenate([[0], chosen]))
    line.points[0], line.across[0], line.position[0] = (detail.toe, 0, 0), (1, 0, 0), 0
    return [line]


def _stations(line: WeldLine, chosen: Ints) -> WeldLine:
    values: dict[str, Any] = {k: v[chosen] if isinstance(v, np.ndarray) else v for k, v in vars(line).items()}
    values["position"] *= -1
    return WeldLine(**values)
