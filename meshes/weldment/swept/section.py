"""The cross-section of a fillet weld with the walls beside it, meshed alike at every station of a seam."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.meshes.sections.fillet import RADIUS
from femfatigue.meshes.weldment.walls import with_middles

from .feet import TubeFoot
from .seam import Seam
from .triangles import follow, quadratic, quality, triangulate

Places = np.ndarray
"""``x + i y``, with the stations first."""

GAP = 0.02
"""The width of the gap under an unfused foot, in mm."""

_READ_OUT = 1.8
"""By how much the surface in front of a sharp toe is divided more finely than the wall below it."""

_SKIN = np.array([0, 0.4, 1.3])
"""The depths of the cells under a notch, in their lengths. A thick first layer reads the surface low."""

_FLATTEST = 0.12
_KEYHOLE = math.radians(120)
"""A keyhole is read this far to both sides of the root."""


@dataclass(frozen=True, eq=False)
class Extent:
    """How far the section reaches at each station: ``ahead`` of the base's toe and ``above`` the other.

    It is ``depth`` deep in the base, and ends there in ``base_layers`` cells; a tube in ``wall_layers``.
    """

    ahead: Floats
    above: float
    depth: float
    base_layers: int
    wall_layers: int


@dataclass(frozen=True, eq=False)
class SeamSection:
    """Cells ``(stations, n, 8 or 6)``, the inner side's edges ``(stations, n, 3)``, and the notches."""

    quadrilaterals: Places
    triangles: Places
    inner: Places
    notches: dict[str, Places]


@dataclass
class _Outline:
    """The boundary of the triangles, drawn anticlockwise, and the skins of cells along the notches."""

    size: Callable[[Places], Floats]
    runs: list[Places] = field(default_factory=list)
    skins: list[Places] = field(default_factory=list)

    def line(self, end: Places, cells: int | None = None, finer: float = 1.0, alike: bool = False) -> Places:
        """Draw on to ``end``, and give the new cell edges."""
        start = self.runs[-1][:, -1]
        way = (end - start)[:, None]
        if cells:
            shares = np.linspace(0, 1, 2 * cells + 1)[None]
        else:  # each station has the same number of cells, graded by its own sizes
            s = (1 - np.cos(np.linspace(0, np.pi, 101))) / 2
            counts = finer * np.abs(way) * np.diff(s) / self.size(start[:, None] + way * (s[1:] + s[:-1]) / 2)
            counts = np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0)))
            counts = counts.mean(axis=0, keepdims=True) if alike else counts
            steps = np.linspace(0, 1, max(math.ceil(counts[:, -1].max() - 0.3), 1) + 1)
            shares = np.array([with_middles(np.interp(steps * row[-1], row, s)) for row in counts])
        nodes = start[:, None] + shares * way
        self.runs.append(nodes[:, 2::2])
        return np.stack([nodes[:, :-1:2], nodes[:, 2::2], nodes[:, 1::2]], axis=-1)

    def skin(self, surface: Places, inwards: Places, depths: Floats) -> Places:
        """Lay cells under a surface's corner and middle nodes, and give the corners of all their layers."""
        grid = surface[:, None] + with_middles(depths)[:, None] * inwards[:, None]
        grid[:, -1, 1::2] = (grid[:, -1, :-1:2] + grid[:, -1, 2::2]) / 2
        rows, columns = np.array([[0, 0, 2, 2, 0, 1, 2, 1], [0, 2, 2, 0, 1, 2, 1, 0]])
        i, j = (k.reshape(-1, 1) for k in np.meshgrid(*(np.arange(0, n - 1, 2) for n in grid.shape[1:])))
        self.skins.append(grid[:, i + rows, j + columns])
        return grid[:, ::2, ::2]

    def toe(self, corner: Places, way: Places, turn: Floats, depths: Floats, step: float) -> Places:
        """Draw on, in the direction ``way``, round a toe that turns clockwise; give the nodes of its arc."""
        count = max(math.ceil(RADIUS * turn.max() / step), 3)
        inwards = 1j * way[:, None] * np.exp(-1j * turn[:, None] * np.linspace(0, 1, 2 * count + 1))
        start = corner - way * RADIUS * np.tan(turn / 2)
        arc = (start - RADIUS * inwards[:, 0])[:, None] + RADIUS * inwards
        run = 1j * step * np.array([1.0, 0.5])
        surface = np.hstack(
            [arc[:, :1] + run * inwards[:, :1], arc, arc[:, -1:] - run[::-1] * inwards[:, -1:]]
        )
        grid = self.skin(surface, np.pad(inwards, ((0, 0), (2, 2)), "edge"), depths)
        self.line(grid[:, 0, 0])
        self.runs += [grid[:, 1:, 0], grid[:, -1, 1:], grid[:, -2::-1, -1]]
        return arc

    def keyhole(self, root: Places, depths: Floats, step: float) -> Places:
        """Draw on along the gap and round the keyhole; give the nodes of its outer part."""
        count, back = math.ceil(2 * _KEYHOLE * RADIUS / step), math.ceil(0.5 * RADIUS / step)
        rear = np.linspace(np.pi, _KEYHOLE, back, endpoint=False)
        angles = with_middles(
            np.concatenate([rear, np.linspace(_KEYHOLE, -_KEYHOLE, count + 1), -rear[::-1]])
        )
        inwards = np.tile(np.exp(1j * angles), (len(root), 1))
        surface = root[:, None] + RADIUS * (inwards - 1)
        surface[:, 0] += 1j * GAP
        grid = self.skin(surface, inwards, depths)
        self.line(grid[:, -1, 0])
        self.runs.append(grid[:, -1, 1:])
        return surface[:, 2 * back + 1 : -2 * back - 1]


def _xy(places: Places) -> Floats:
    return np.stack([places.real, places.imag], axis=-1)


def section(seam: Seam, extent: Extent, notched: bool, density: float) -> SeamSection:
    """With sharp toes and root, or ``notched``: with the toes rounded and a keyhole at the root."""
    angle, leg, inner, root = seam.angle, seam.leg, seam.inner + 0j, seam.weld.depth
    face, slope, one = np.exp(1j * angle), seam.cotangent + 1j, np.ones(len(leg), dtype=complex)
    outer, top = leg + extent.ahead.max(), (seam.crest + extent.above) * slope
    step = 0.23 * RADIUS / density
    depths = step * _SKIN
    start = inner - seam.into_bore * (notched and seam.rounds_bore)
    draw = _Outline(_size(seam, notched, density), [start[:, None]])
    notches = {}

    sides = [draw.line(start - 1j * extent.depth, alike=True)]
    draw.line(outer - 1j * extent.depth)
    draw.line(outer * one, extent.base_layers)
    if notched:
        turn = (np.pi - angle) / 2
        notches["toe"] = draw.toe(leg * one, -one, turn, depths, step)
        notches["upper toe"] = draw.toe(leg * face, -np.exp(-1j * turn), turn, depths, step)
    else:
        draw.line(leg * one, finer=_READ_OUT)
        draw.line(leg * face)
    draw.line(top, finer=1.0 if notched else _READ_OUT)
    gap = inner if root is None else inner + GAP * (slope if isinstance(seam.foot, TubeFoot) else 1j)
    if isinstance(seam.foot, TubeFoot):
        draw.line(top + inner, extent.wall_layers)
        if notched and seam.rounds_bore:
            notches["root"] = draw.toe(inner, -face, angle, depths, step)
            gap = start
        draw.line(gap)
    else:  # a plate's section runs out to its face, so that its core alone meets the rest of the plate
        sides += [draw.line(end, alike=True) for end in (top + inner - 0.4 * extent.above * slope, gap)]
    if root is not None:
        if notched:
            room = min(seam.inside - root - 2 * RADIUS, extent.depth - RADIUS)
            notches["root"] = draw.keyhole(-root * one, depths * min(1, 0.6 * room / depths[-1]), step)
        else:
            draw.line((1j * GAP - root) * one)  # a gap that tapered would have its nodes joined near the root
            draw.runs[-1][:, -1] = -root
        draw.line(inner)

    boundary = _xy(np.hstack(draw.runs)[:, :-1])
    points, cells = _filled(seam, boundary, draw.size)
    if seam.foot.closed:
        points[-1] = points[0]
    triangles = quadratic(_squeezed(points, leg, extent.ahead)[:, cells]) @ [1, 1j]
    skins = np.concatenate([np.empty((len(leg), 0, 8)), *draw.skins], axis=1)
    return SeamSection(skins, triangles, np.concatenate(sides, axis=1), notches)


def _filled(seam: Seam, boundary: Floats, size: Callable[..., Floats]) -> tuple[Floats, Ints]:
    """Triangles made at one station, which follow the boundary to the others; the best of some tries."""
    tried = []
    for share in (0.5, 0.25, 0.75, 0.0):  # of the way from the sharpest angle to the widest
        k = np.abs(seam.angle - seam.angle.min() - share * np.ptp(seam.angle)).round(6).argmin()
        points, cells = triangulate([boundary[k]], lambda p, k=k: size((p @ [1, 1j])[None], [k])[0])
        tried.append((follow(points, cells, boundary), cells))
        if quality(*tried[-1]).min() > _FLATTEST or np.ptp(seam.angle) < 1e-3:
            break
    return max(tried, key=lambda mesh: quality(*mesh).min())


def _size(seam: Seam, notched: bool, density: float) -> Callable[..., Floats]:
    """The size of cells at places ``(stations, k)``. It grows from the toes and the root."""
    leg, walls, root = seam.leg, np.array([seam.base.thickness, seam.wall.thickness]), seam.weld.depth
    sources = np.column_stack([leg, leg * np.exp(1j * seam.angle), 0 * leg - (root or 0) - RADIUS * notched])
    toes = [0.1, 0.1] if notched else np.minimum(0.1 * walls, seam.weld.size / 4)
    first = np.array([*toes, np.inf if root is None else -0.8 if notched else 0.08])
    if notched and seam.rounds_bore:
        sources[:, 2], first[2] = seam.inner, 0.1
    growth = 0.85 if notched else 0.62

    def size(places: Places, stations: slice | list[int] = slice(None)) -> Floats:
        sizes = first + growth * np.abs(places[..., None] - sources[stations, None])
        return np.clip(sizes.min(axis=-1), 0.55 * notched, 0.8 * walls.max()) / density

    return size


def _squeezed(points: Floats, leg: Floats, ahead: Floats) -> Floats:
    """The base drawn in, more and more with the distance from the toe, where it has less room."""
    kept = 1.2
    beyond = np.maximum(points[..., 0] - leg[:, None] - kept, 0) * (points[..., 1] < 1e-9)
    rate = (1 / (ahead - kept) - 1 / (ahead.max() - kept))[:, None]
    return points + (beyond / (1 + rate * beyond) - beyond)[..., None] * [1, 0]
