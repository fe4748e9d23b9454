"""The cells of a weldment, as their nodes' coordinates: swept along each seam, and through each wall."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place
from femfatigue.meshes.spacing import Size, divide, growing
from femfatigue.meshes.weldment.outlines import Edge, Loop, area, encloses, left_of, polygon
from femfatigue.meshes.weldment.walls import Flat, Pipe, Wall, unrolled, with_middles

from .feet import PlateFoot, TubeFoot
from .layout import Layout
from .seam import Seam
from .section import SeamSection
from .triangles import quadratic, size_from, triangulate


def swept(planes: Floats) -> Floats:
    """Bricks or wedges through the corner and middle ``planes``, ``(2 n + 1, cells, 8 or 6, 3)``."""
    start, middle, end, k = planes[:-1:2], planes[1::2], planes[2::2], planes.shape[2] // 2
    parts = [start[:, :, :k], end[:, :, :k], start[:, :, k:], end[:, :, k:], middle[:, :, :k]]
    return np.concatenate(parts, axis=2).reshape(-1, 5 * k, 3)


def _quadrilaterals(grid: Floats) -> Floats:
    """From corner and middle nodes ``(planes, 2 n + 1, 2 m + 1, 3)``."""
    rows, columns = np.array([[0, 2, 2, 0, 1, 2, 1, 0], [0, 0, 2, 2, 0, 1, 2, 1]])
    i, j = (k.reshape(-1, 1) for k in np.meshgrid(*(np.arange(0, n - 1, 2) for n in grid.shape[1:3])))
    return grid[:, i + rows, j + columns]


@dataclass(frozen=True, eq=False)
class Block:
    """A seam's section, carried along it."""

    layout: Layout
    seam: Seam
    section: SeamSection

    def place(self, places: np.ndarray) -> Floats:
        """Places of the section ``(stations, ...)`` in space."""
        seam, flat = self.seam, places.reshape(len(places), -1)
        top = seam.rise + 1.2, seam.crest + self.layout.extents[seam].above
        return seam.place(flat.real, flat.imag, top).reshape(*places.shape, 3)

    def cells(self) -> Iterator[Floats]:
        foot = self.seam.foot
        for places in (self.section.quadrilaterals, self.section.triangles):
            if places.size:
                nodes = self.place(places)
                yield from (swept(nodes[chain]) for chain in foot.chains)
        for edge in self.place(self.section.inner[..., [0, 2, 1]]).transpose(1, 2, 0, 3):
            if isinstance(foot, PlateFoot):
                yield swept(_quadrilaterals(_core(foot, edge)))
        if isinstance(foot, TubeFoot):
            yield from self._plug()

    def bore(self) -> Floats:
        """``u, v`` of its inner side in the base, anticlockwise."""
        seam = self.seam
        ring = unrolled(seam.base, seam.place(self.section.inner[:, 0, :1].real, 0.0)[:, 0], seam.centre)
        return ring if area(ring) > 0 else ring[::-1]

    def _plug(self) -> Iterator[Floats]:
        """The base within a tube."""
        seam, base, ring = self.seam, self.seam.base, self.bore()
        every = base.loops[1:] if isinstance(base, Flat) else ()
        holes: list[Loop] = [list(hole) for hole in every if encloses(ring, polygon(hole)).all()]
        y = self.section.inner[0].imag
        levels = seam.side * (base.thickness / 2 + with_middles(np.append(y[:, 0], y[-1, 1])))
        yield _through(base, [[ring], *holes], levels, self.layout.density)

    def outer(self, centre: float = 0.0) -> list[Floats]:
        """``u, v`` of its outer side in the base, with the block on the right."""
        seam = self.seam
        uv = unrolled(seam.base, seam.on_base(self.layout.extents[seam].ahead[:, None])[:, 0], centre)
        return [uv[chain] if area(uv) < 0 else uv[chain][::-1] for chain in seam.foot.chains]

    def top(self) -> Floats:
        """``u, v`` of its top in the standing wall; a plate has the block on the right."""
        seam, foot = self.seam, self.seam.foot
        y = seam.crest + self.layout.extents[seam].above
        uv = seam.wall.local(self.place(y * (seam.cotangent + 1j)))[:, :2]
        return uv[foot.sides[0]] if isinstance(foot, PlateFoot) else np.column_stack([uv[:, 0], foot.v])


def _core(foot: PlateFoot, rings: Floats) -> Floats:
    """A grid of nodes within each of ``rings``, ``(k, stations, 3)``, by Coons's patch."""
    sides = [rings[:, rows] for rows in foot.sides]
    first, second = sides[0], sides[len(sides) // 2][:, ::-1]
    across = np.linspace(0, 1, len(foot.y))[:, None]
    grid = first[:, :, None] + across * (second - first)[:, :, None]
    if foot.closed:
        grid[:, -1], grid[:, 0] = sides[1], sides[3][:, ::-1]
    return grid


def wall_cells(layout: Layout, wall: Wall, blocks: list[Block]) -> Iterator[Floats]:
    """What is left of a wall beside the blocks of its welds."""
    levels = np.linspace(-0.5, 0.5, 2 * layout.layers(wall) + 1) * wall.thickness
    tops = [block for block in blocks if block.seam.wall is wall]
    standing = [b for b in blocks if b.seam.base is wall and (b.seam.side > 0 or not layout.twin(b.seam))]
    if isinstance(wall, Pipe):
        yield _tube(wall, tops, standing, levels, layout.density)
        return
    pieces: list[Loop] = [list(wall.loops[0])]
    for block in tops + [block for block in standing if not block.seam.foot.closed]:
        chords = [block.top()] if block in tops else block.outer()
        cut = [[left_of(piece, chord) for chord in chords] for piece in pieces]
        if not any(whole := [all(parts) for parts in cut]):
            raise AnalysisError(
                f"the outline of {wall.name!r} is not straight beside the weld "
                f"{block.seam.weld.label!r}, near "
                f"{place(wall.at(chords[0][0], 0))}; leave it straight for two thicknesses beyond the toe"
            )
        k = whole.index(True)
        pieces[k : k + 1] = [part for part in cut[k] if part]
    rings = [block.outer()[0] for block in standing if block.seam.foot.closed]
    holes: list[Loop] = [[ring] for ring in rings]
    bores = [block.bore() for block in standing if isinstance(block.seam.foot, TubeFoot)]
    for hole in wall.loops[1:]:
        rim = polygon(hole)
        clear = not any(encloses(ring, rim).any() for ring in rings)
        if clear and any(encloses(polygon(piece), rim).all() for piece in pieces):
            holes.append(list(hole))
        elif not any(encloses(bore, rim).all() for bore in bores):
            raise AnalysisError(
                f"the hole in {wall.name!r} at {place(wall.at(rim.mean(axis=0), 0))} lies in or too near a "
                "weld; move it two thicknesses from the toe"
            )
    for piece in pieces:
        own = [hole for hole in holes if encloses(polygon(piece), polygon(hole)[:1])[0]]
        yield _through(wall, [piece, *own], levels, layout.density)


def _tube(wall: Pipe, tops: list[Block], standing: list[Block], levels: Floats, density: float) -> Floats:
    v = wall.stations(density)
    ends = {
        block.seam.foot.u > 0: block.top()[:, 0] for block in tops if isinstance(block.seam.foot, TubeFoot)
    }
    first, last = ends.get(False, 0 * v), ends.get(True, 0 * v + wall.length)
    bending = math.sqrt((wall.radius + max(wall.flats)) * wall.thickness)
    if not standing:
        span = float((last - first).max())
        size = growing(
            [0, span], max(wall.thickness, bending / 2) / density, 0.5 / density, wall.girth / 4 / density
        )
        u = first + with_middles(divide(0, span, size))[:, None] / span * (last - first)
        grid = wall.at(np.stack([u, np.broadcast_to(v, u.shape)], axis=-1), levels[:, None, None])
        return swept(_quadrilaterals(grid))
    # The wall is unrolled from the line along it that lies furthest from all welds.
    taken = np.concatenate([block.outer()[0][:, 1] for block in standing])
    away = np.abs((v[:-1:2, None] - taken + wall.girth / 2) % wall.girth - wall.girth / 2).min(axis=1)
    k = 2 * int(away.round(3).argmax())
    if away.max() < wall.girth / 48:
        raise AnalysisError(f"the welds on {wall.name!r} leave no line along it free; turn or remove one")
    low, high = (
        np.column_stack([np.append(u[k:-1], u[: k + 1]), np.append(v[k:-1], v[: k + 1] + wall.girth)])
        for u in (first, last)
    )
    rings = [block.outer(v[k] + wall.girth / 2)[0] for block in standing]
    images = np.vstack([ring + np.array([0, turn * wall.girth]) for ring in rings for turn in (-1, 0, 1)])
    size = size_from(images, np.full(len(images), bending / density), 0.4 / density, _largest(wall) / density)
    line = _divided(Edge(low[0], high[0]), size, density)
    loop: Loop = [line, high, line[::-1] + np.array([0, wall.girth]), low[::-1]]
    holes: list[Loop] = [[ring] for ring in rings]
    return _through(wall, [loop, *holes], levels, density)


def _largest(wall: Wall) -> float:
    if isinstance(wall, Pipe):
        return wall.girth / 16
    corners = polygon(wall.loops[0])
    return max(math.sqrt(area(corners)) / 5, wall.thickness / 2)


def _divided(edge: Edge, size: Size, density: float) -> Floats:
    largest = edge.radius * math.pi / 8 / density

    def shares(s: Floats) -> Floats:
        return np.minimum(size(edge.at(s)), largest) / edge.length

    return edge.at(with_middles(divide(0, 1, shares, samples=201)))


def _through(wall: Wall, loops: list[Loop], levels: Floats, density: float) -> Floats:
    """Wedges through ``levels`` of a wall, within the first of ``loops`` and outside the others."""
    places, sizes = [np.empty((0, 2))], [np.empty(0)]
    for one in (one for loop in loops for one in loop):
        if isinstance(one, np.ndarray):
            places.append(one[1::2])
            sizes.append(np.linalg.norm(np.diff(one[::2], axis=0), axis=1))
        elif one.angle:
            places.append(one.every(one.radius / 3))
            sizes.append(np.full(len(places[-1]), one.radius * math.pi / 8 / density))
    size = size_from(np.vstack(places), np.concatenate(sizes), 0.35 / density, _largest(wall) / density)
    rims = [
        np.vstack(
            [(one if isinstance(one, np.ndarray) else _divided(one, size, density))[:-1] for one in loop]
        )
        for loop in loops
    ]
    try:
        points, triangles = triangulate([rim[::2] for rim in rims], size)
    except AnalysisError as error:
        raise AnalysisError(f"{wall.name!r}: {error}; change model.quality a little") from None
    cells = quadratic(points[triangles])
    starts = np.cumsum([0, *(len(rim) // 2 for rim in rims)])
    following = np.full(len(points), -1)
    following[: starts[-1]] = np.concatenate(
        [np.roll(np.arange(*pair), -1) for pair in itertools.pairwise(starts)]
    )
    middles, ends = np.vstack([rim[1::2] for rim in rims]), np.roll(triangles, -1, axis=1)
    for start, end in ((triangles, ends), (ends, triangles)):
        on_rim = following[start] == end
        cells[:, 3:][on_rim] = middles[start[on_rim]]
    return swept(wall.at(cells, levels[:, None, None]))
