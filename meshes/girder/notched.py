"""A girder with all its welds, of which one has rounded notches and the others are sharp and coarse."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import WeldLine
from femfatigue.meshes.blocks import centres, extrude, faces, lines_of, rectangles, spans
from femfatigue.meshes.sections.fillet import RADIUS, FilletSection, top_of
from femfatigue.meshes.sections.notched_fillet import notch_section
from femfatigue.meshes.spacing import TOLERANCE, distinct, growing, lines_through, with_middles
from femfatigue.meshes.wrapped.foot import notched_foot, wrap_with_apron
from femfatigue.meshes.wrapped.foot_lines import notch_lines, one_point_line

from .fitted import fitted_stiffener
from .grid import Grid, open_necks, open_root
from .grid_lines import lengthwise
from .layout import FLANGES, FOOT, NECK, WEB, GirderLayout
from .toes import NECKS, PREFIXES, mirrored, near_the_stiffener, placed

Parts = dict[str, Floats]


def sharp_parts(grid: Grid, without: str = "") -> Parts:
    """The bricks by cell set, but for that weld of the stiffener, its plate and the strip on it."""
    layout, girder = grid.layout, grid.layout.girder
    parts = {part: grid.flange(name) for name, part in FLANGES.items() if name != without}
    parts |= {} if without == WEB else {"web": grid.web()}
    parts["neck_weld"] = np.concatenate([grid.neck(name) for name in FLANGES])
    if girder.root != "fused" and "web" in parts:
        open_necks(parts["web"], layout)
    return _with_stiffener(parts, grid, without)


def _with_stiffener(parts: Parts, grid: Grid, without: str = "") -> Parts:
    layout, girder = grid.layout, grid.layout.girder
    if girder.fitted:
        return parts | fitted_stiffener(grid, np.concatenate([*parts.values()]))
    stiffener = grid.stiffener(without)
    for weld in layout.welds.values() if girder.root != "fused" else ():
        open_root(stiffener, weld, girder.stiffener_thickness / 2)
    beads = [grid.bead(name) for name in layout.welds if name != without]
    return parts | {"stiffener": stiffener, "weld": np.concatenate(beads)}


def notched_stiffener_weld(grid: Grid, name: str, density: float) -> tuple[Parts, list[WeldLine]]:
    """That weld wrapped round the stiffener's edge, with the rest of the girder fitted to its mesh lines."""
    layout, girder = grid.layout, grid.layout.girder
    weld, half, leg = layout.welds[name], girder.stiffener_thickness / 2, girder.leg
    along_axis, on_web = 3 - weld.axis, name == WEB
    depth = weld.thickness / (girder.sides if on_web else 1)
    section, foot = notched_foot(half, (weld.start, weld.end), depth, leg, girder.root, density)
    if on_web:
        stops = [z for z in layout.stops if foot.straight[0] + 1 < z < foot.straight[-1] - 1]
        size = growing(foot.straight[[0, -1]], np.diff(foot.straight)[0] / 2, 1.6 / density)
        most = girder.web_height / 3 / density
        straight = lines_through([*foot.straight[[0, -1]], *stops], lambda z: np.minimum(size(z), most))
        foot = replace(foot, straight=straight)
        plate, free = (0.0, girder.web_height), (girder.neck_leg, girder.web_height - girder.neck_leg)
        far, contact = girder.foot[1] - weld.face, girder.cope
    else:
        edge = (girder.flange_width if name == FOOT else girder.top_flange[0]) / 2
        plate, free = grid.across(edge), (girder.web_thickness / 2 + girder.neck_leg, edge)
        web = layout.welds[WEB]
        far = girder.web_height - (girder.web_gap or 0.0)
        contact = web.start if name == FOOT else girder.web_height - web.end

    apron, top = section.front[-1], top_of(section)
    ends = [
        limit if abs(limit - at) < apron + 0.5 * leg else at + way * apron
        for at, limit, way in zip((weld.start, weld.end), free, (-1, 1), strict=True)
    ]
    sides = grid.between(along_axis, ends[0], plate[0]), grid.between(along_axis, ends[1], plate[1])
    heights = np.abs(grid.between(weld.axis, weld.face, weld.face + weld.sign * far) - weld.face)
    rise = heights[heights > min(top + 0.5 * leg, contact - TOLERANCE)]
    # A cross-frame bends the web in a gap for some way along the girder.
    front = lengthwise(girder, half + apron, weld.thickness / density, density * (1 + 0.5 * on_web))[1:]
    body = wrap_with_apron(foot, section, front=front, sides=sides, rise=rise)

    x, along, up = centres(body).T
    inside = (x < half) & (along > weld.start) & (along < weld.end) & (up > 0)
    strip = body[inside & (up > rise[0])]
    own = lines_of(faces(strip, 1, weld.start), 0)
    below = lines_of(faces(body[up < 0], 1, plate[0]), 0)
    x_lines = np.concatenate([own, [half + leg], below[len(own) + 1 :]])
    lines = [x_lines, *grid.lines[1:]]
    outside = (lines[along_axis] < weld.start) | (lines[along_axis] > weld.end)
    lines[along_axis] = distinct([*lines[along_axis][outside], *lines_of(faces(strip, 0, half), 0)])
    parts = sharp_parts(Grid(layout, (lines[0], lines[1], lines[2])), without=name)

    # Between the notched plate and the next weld, the lines along x close in on the stiffener.
    for part in parts.keys() - {"stiffener", "weld"}:
        share = np.clip(1 - weld.local(parts[part])[..., 2] / (contact - leg), 0, 1)
        parts[part][..., 0] += share * (np.interp(parts[part][..., 0], x_lines, below) - parts[part][..., 0])
    body = weld.place(body)
    notched, upright = body[up < 0], body[inside]
    if on_web and girder.root != "fused":
        open_necks(notched, layout)
    for other in (
        layout.welds.values() if not on_web else ()
    ):  # even if fused: the mesh lines do not match there
        if other is not weld and other.axis == 2:
            open_root(upright, other, half)
    parts["web" if on_web else FLANGES[name]] = notched
    parts["stiffener"] = np.concatenate([parts["stiffener"], upright])
    parts["weld"] = np.concatenate([parts["weld"], body[(up > 0) & ~inside]])

    origin = 0.0 if on_web else girder.flange_width / 2
    found = [*notch_lines(foot, section, weld.thickness, leg, origin)]
    found.append(one_point_line(foot, weld.thickness, leg, origin))
    found = [replace(line, position=-line.position) if on_web else line for line in found]
    return parts, [placed(line, weld, name, PREFIXES[name]) for line in found]


def notched_necks(grid: Grid, density: float) -> tuple[Parts, list[WeldLine]]:
    """The cross-section of the web-to-flange welds, drawn along the whole girder."""
    layout, girder = grid.layout, grid.layout.girder
    web, leg = girder.web_thickness / 2, girder.neck_leg
    inside = (2 + 3 * min(web, 4.0)) / 4
    sections = {
        name: notch_section(face.thickness, leg, inside, girder.root, density)
        for name, face in layout.flanges.items()
    }
    top = top_of(sections[FOOT])
    through = web + distinct([-web, *spans(sections[FOOT].cells, 1, top).ravel()])
    _, y, z = grid.lines
    toe = girder.stiffener_thickness / 2 + girder.leg
    along = lengthwise(girder, toe, girder.web_thickness / density, density * (1.25 if girder.web_gap else 1))
    x = distinct([0, toe - girder.leg, *along])
    y = distinct([*y[np.abs(y) > web], *(side * line for side in grid.sides for line in through)])
    weld = layout.welds[WEB]  # beyond its ends, a cross-frame bends the web sharply
    bare = grid.between(2, top, weld.start), grid.between(2, weld.end, girder.web_height - top)
    z = distinct([*z, *(line for lines in bare for line in with_middles(lines)[1:-1])])
    grid = Grid(layout, (x, y, z))
    parts, beads, lines = {"web": grid.web(top)}, [], []
    room = girder.corner if girder.fitted else girder.cope - girder.leg
    for name, section in sections.items():
        face = layout.flanges[name]
        reach = room if room < section.front[-1] + 0.5 * leg else section.front[-1]
        cells = _neck_cells(section, web, reach)
        bricks = face.place(np.concatenate([extrude(cells * [side, 1], 0, x) for side in grid.sides]))
        _, across, up = face.local(centres(bricks)).T
        parts[FLANGES[name]] = np.concatenate([grid.flange(name, web + reach), bricks[up < 0]])
        parts["web"] = np.concatenate([parts["web"], bricks[(up > 0) & (np.abs(across) < web)]])
        beads.append(bricks[(up > 0) & (np.abs(across) > web)])
        near = near_the_stiffener(grid)
        lines += _neck_lines(layout, name, section, near, toe if girder.fitted else 0)
        lines += map(mirrored, _neck_lines(layout, name, section, near, 0) if girder.sides == 1 else ())
    return _with_stiffener(parts | {"neck_weld": np.concatenate(beads)}, grid), lines


def _neck_cells(section: FilletSection, web: float, reach: float) -> Floats:
    """One fillet in ``(y, z)``, from the web's middle to ``reach`` beyond its face."""
    assert section.apron is not None
    apron = section.apron.copy()
    apron[..., 0] = np.interp(apron[..., 0], [section.outer, section.front[-1]], [section.outer, reach])
    core = [rectangles([-web, section.inner], span) for span in spans(section.cells, 0, section.inner)]
    return np.concatenate([section.cells, apron, *core]) + np.array([web, 0])


def _neck_lines(
    layout: GirderLayout, name: str, section: FilletSection, near: Floats, bare: float
) -> list[WeldLine]:
    """At the stations ``near``, but the toes only from where they are ``bare``."""
    girder, face = layout.girder, layout.flanges[name]
    web, leg, (outward, up) = girder.web_thickness / 2, girder.neck_leg, np.eye(3)[1:]

    def along(places: Floats, x: Floats) -> Floats:
        return np.array([np.insert(places + np.array([web, 0]), 0, value, axis=-1) for value in x])

    frames = {
        "toe": ("toe on the flange", (leg, 0), outward, up, face.thickness),
        "upper toe": ("toe on the web", (0, leg), up, outward, girder.web_thickness),
        "root": ("root", (0, 0), outward, up, face.thickness),
    }
    lines = []
    for key, places in section.notches.items():
        title, point, across, normal, thickness = frames[key]
        x = near if key == "root" else near[near > bare]
        line = WeldLine(
            f"{NECKS[name]}, {title}",
            "root" if key == "root" else "toe",
            along(np.array(point, dtype=float), x),
            np.tile(across, (len(x), 1)),
            np.tile(normal, (len(x), 1)),
            x,
            thickness,
            None,
            ("notch",),
            RADIUS,
            along(places, x),
        )
        lines.append(placed(line, face, NECK))
    return lines
