"""The weld lines of a girder with all its welds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Resolution, WeldLine
from femfatigue.meshes.spacing import gauss_stations

from .grid import Grid
from .layout import FOOT, NECK, TOP, WEB, FaceFrame

PREFIXES = {FOOT: "", TOP: "top ", WEB: "web "}
"""What the names of each weld's lines begin with."""
NECKS = {FOOT: "bottom neck", TOP: "top neck"}
_BESIDE = 0.4
"""A path that runs along the stiffener's toe keeps this many web thicknesses from it, clear of its notch."""


def sharp_toes(grid: Grid, resolution: Resolution) -> Iterator[WeldLine]:
    """The toes on the flanges and the web that have room for a hot spot's read-out points."""
    layout, girder = grid.layout, grid.layout.girder
    leg, toe = girder.leg, girder.stiffener_thickness / 2 + girder.leg

    def line(
        name: str, weld: str, face: FaceFrame, x: ArrayLike, along: ArrayLike, way: list[int]
    ) -> WeldLine:
        points = np.column_stack(np.broadcast_arrays(x, along, 0.0))
        across, normal = (np.tile(np.array(v, float), (len(points), 1)) for v in (way, [0, 0, 1]))
        position = points[:, way[0]]
        position = girder.flange_width / 2 - position if face.axis == 2 else position
        local = WeldLine(name, "toe", points, across, normal, position, face.thickness, "a", (resolution,))
        return placed(local, face, weld)

    for name, weld in layout.welds.items():
        on_bead = girder.corner - girder.neck_leg if girder.fitted else leg
        span = weld.start - on_bead, weld.end + (on_bead if name == WEB else leg)
        along = gauss_stations(grid.between(3 - weld.axis, *span))
        yield line(f"{PREFIXES[name]}toe", name, weld, toe, along[:: 1 if name == WEB else -1], [1, 0, 0])
    web, ends = layout.welds[WEB], gauss_stations(grid.between(0, 0, toe))
    near = near_the_stiffener(grid)
    for flange, readable in zip((FOOT, TOP), layout.readable(resolution), strict=True):
        face = layout.flanges[flange]
        name, end = ("lower", web.start - leg) if flange == FOOT else ("upper", web.end + leg)
        if readable:
            yield line(f"web toe, {name} end", WEB, web, ends, end, [0, -face.sign, 0])
        z = face.face + face.sign * girder.neck_leg
        x = near if readable else near[near > toe + _BESIDE * girder.web_thickness]
        yield line(f"{NECKS[flange]}, toe on the web", NECK, web, x, z, [0, face.sign, 0])
        if girder.sides == 1:
            yield mirrored(line(f"{NECKS[flange]}, toe on the web", NECK, web, near, z, [0, face.sign, 0]))


def near_the_stiffener(grid: Grid) -> Floats:
    """Stations along x as far as the stiffener is felt, and the section forces are still its own."""
    girder, lines = grid.layout.girder, grid.lines[0]
    toe = girder.stiffener_thickness / 2 + girder.leg
    reach = toe + 2 * max(girder.cope, girder.web_gap or 0, 2 * girder.web_thickness)
    stations = gauss_stations(lines)
    return stations[: max(np.searchsorted(stations, reach), np.searchsorted(stations, toe) + 2)]


def placed(line: WeldLine, face: FaceFrame, weld: str, prefix: str = "") -> WeldLine:
    """A line in the frame of a plate's face, as one of that weld in the girder's axes."""
    return replace(
        line,
        name=prefix + line.name,
        weld=weld,
        points=face.place(line.points),
        across=face.direction(line.across),
        normal=face.direction(line.normal),
        notch_points=None if line.notch_points is None else face.place(line.notch_points),
    )


def mirrored(line: WeldLine) -> WeldLine:
    """The line on the web's other side."""
    return replace(_flipped(line, np.array([1.0, -1, 1]), 0.0), name=f"{line.name}, far side")


def on_top(line: WeldLine, height: float) -> WeldLine:
    """A line of the foot as that of the top flange's weld, in a symmetric girder."""
    flipped = _flipped(line, np.array([1.0, 1, -1]), np.array([0, 0, height]))
    return replace(flipped, name=PREFIXES[TOP] + line.name, weld=TOP)


def _flipped(line: WeldLine, flip: Floats, shift: Floats | float) -> WeldLine:
    return replace(
        line,
        points=line.points * flip + shift,
        across=line.across * flip,
        normal=line.normal * flip,
        notch_points=None if line.notch_points is None else line.notch_points * flip + shift,
    )
