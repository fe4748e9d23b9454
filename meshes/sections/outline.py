"""Meshing a cross-section from its outline: regular layers under the notches, paving inside."""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import Floats
from femfatigue.meshes.blocks import quads
from femfatigue.meshes.spacing import TOLERANCE, Size, divide, gauss_stations

from .paving import pave

Point = tuple[float, float]

_FIRST_LAYER = 0.3
"""Thickness of a skin's outermost layer, as a share of the local element length."""


@dataclass(frozen=True)
class Layers:
    """Regular layers of cells under a piece of the outline; they thicken inwards."""

    depth: float
    layers: int
    share: float = math.inf
    """It is no deeper than this many local element lengths."""


@dataclass(frozen=True)
class Line:
    """A straight piece of an outline."""

    start: Point
    end: Point
    skin: Layers | None = None

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    def at(self, share: ArrayLike) -> Floats:
        """The points at shares of its length."""
        return np.add(self.start, np.multiply.outer(share, np.subtract(self.end, self.start)))


@dataclass(frozen=True)
class Arc:
    """A circular piece between two angles in radians; with a ``name`` it is a notch."""

    centre: Point
    radius: float
    start: float
    end: float
    skin: Layers
    name: str = ""

    @property
    def length(self) -> float:
        return self.radius * abs(self.end - self.start)

    def at(self, share: ArrayLike) -> Floats:
        """The points at shares of its length."""
        angle = self.start + np.asarray(share) * (self.end - self.start)
        return np.add(self.centre, self.radius * np.stack([np.cos(angle), np.sin(angle)], axis=-1))


@dataclass(frozen=True, eq=False)
class Spline:
    """A smooth piece through closely spaced points; with a ``name`` it is a notch of that least radius."""

    points: Floats
    radius: float
    skin: Layers
    name: str = ""

    @property
    def length(self) -> float:
        return float(self._way[-1])

    @property
    def _way(self) -> Floats:
        return np.concatenate([[0], np.linalg.norm(np.diff(self.points, axis=0), axis=1).cumsum()])

    def at(self, share: ArrayLike) -> Floats:
        """The points at shares of its length."""
        way, share = self._way, np.asarray(share, dtype=float)
        return np.stack([np.interp(share, way / way[-1], column) for column in self.points.T], axis=-1)


Piece = Line | Arc | Spline


@dataclass(frozen=True, eq=False)
class Region:
    """A meshed cross-section, and for each named notch ``(k, 2)`` places to read its stress."""

    cells: Floats
    notches: dict[str, Floats]


def end_of(piece: Piece, share: float = 1.0) -> Point:
    """Where a piece ends, or with ``share = 0`` where it starts."""
    x, y = piece.at(share)
    return float(x), float(y)


def lines(*points: Point, skin: Layers | None = None) -> list[Piece]:
    """The straight pieces through some points."""
    return [Line(start, end, skin) for start, end in itertools.pairwise(points)]


def closed(*runs: Sequence[Piece] | Point) -> list[Piece]:
    """An outline through runs of pieces and single points, with plain lines between them."""
    ends: list[tuple[Point, Sequence[Piece], Point]] = []
    for run in runs:
        if isinstance(run, tuple):
            ends.append((run, [], run))
        elif run:
            ends.append((end_of(run[0], 0), run, end_of(run[-1])))
    outline: list[Piece] = []
    for (_, pieces, end), (start, _, _) in itertools.pairwise([*ends, ends[0]]):
        outline += [*pieces, Line(end, start)] if math.dist(end, start) > TOLERANCE else pieces
    return outline


def moved(pieces: Sequence[Piece], matrix: ArrayLike, shift: Point = (0, 0), suffix: str = "") -> list[Piece]:
    """Pieces turned or mirrored, then shifted, with the material still on their left.

    ``suffix`` is added to the names of notches.
    """
    turn = np.asarray(matrix, dtype=float)
    way = round(np.linalg.det(turn))

    def place(*points: Point) -> list[Point]:
        return [(float(x), float(y)) for x, y in np.array(points) @ turn.T + shift][::way]

    def move(piece: Piece) -> Piece:
        if isinstance(piece, Line):
            start, end = place(piece.start, piece.end)
            return Line(start, end, piece.skin)
        name = piece.name and piece.name + suffix
        if isinstance(piece, Spline):
            return replace(piece, points=(piece.points @ turn.T + shift)[::way], name=name)
        zero = math.atan2(turn[1, 0], turn[0, 0])
        first, last = (zero + way * piece.start, zero + way * piece.end)[::way]
        return replace(piece, centre=place(piece.centre)[0], start=first, end=last, name=name)

    return [move(piece) for piece in pieces[::way]]


def traced(pieces: Sequence[Piece], count: int = 33) -> Floats:
    """``count`` points on each of the pieces."""
    return np.concatenate([piece.at(np.linspace(0, 1, count)) for piece in pieces])


def size_near(sources: Sequence[tuple[Piece, float]], growth: float, largest: float = math.inf) -> Size:
    """A size that has the given value on each piece, and grows by ``growth`` times the distance."""
    shares = [np.linspace(0, 1, 2 + math.ceil(8 * piece.length / first)) for piece, first in sources]
    x, y = np.concatenate([piece.at(s) for (piece, _), s in zip(sources, shares, strict=True)]).T
    first = np.repeat([first for _, first in sources], [len(s) for s in shares])

    def size(points: Floats) -> Floats:
        # The samples are an eighth of the size apart; on the piece itself the distance must be 0.
        distance = np.maximum(np.hypot(points[:, :1] - x, points[:, 1:] - y) - first / 16, 0)
        return np.minimum((first + growth * distance).min(axis=1), largest)

    return size


def mesh_outline(outline: Sequence[Piece], size: Size, holes: Sequence[Sequence[Piece]] = ()) -> Region:
    """Mesh what a closed, counter-clockwise outline surrounds, without its clockwise ``holes``.

    A run of pieces with one skin should be smooth, and end at about a right angle on a plain line.
    """
    for scale in (1.0, 0.85):  # the border's edges can be too long for a thin ligament
        with contextlib.suppress(AnalysisError):
            return _region(outline, size, holes, scale)
    return _region(outline, size, holes, 0.7)


def _region(outline: Sequence[Piece], asked: Size, holes: Sequence[Sequence[Piece]], scale: float) -> Region:
    def size(points: Floats) -> Floats:
        return scale * asked(points)

    polygons, skins, notches = zip(*(_border(loop, size) for loop in (outline, *holes)), strict=True)
    cells = [quads(pave(polygons[0], size, polygons[1:])), *itertools.chain(*skins)]
    places: dict[str, list[Floats]] = {}
    for name, points in itertools.chain(*notches):
        places.setdefault(name, []).append(points)
    return Region(np.concatenate(cells), {name: np.concatenate(parts) for name, parts in places.items()})


def _border(outline: Sequence[Piece], size: Size) -> tuple[Floats, list[Floats], list[tuple[str, Floats]]]:
    """The polygon that is left to pave, the cells of the skins, and the places to read on the notches."""
    count = len(outline)
    shares = {index: _shares(piece, size) for index, piece in enumerate(outline) if piece.skin}
    if len(shares) == count and sum(len(own) - 1 for own in shares.values()) % 2:
        index = max(shares, key=lambda index: outline[index].length)
        shares[index] = _shares(outline[index], size, extra=1)
    layers, notches = {}, []
    for index, own in shares.items():
        piece = outline[index]
        with_middles = np.interp(np.arange(2 * len(own) - 1) / 2, np.arange(len(own)), own)
        layers[index] = _layers(outline, index, with_middles, size)
        if not isinstance(piece, Line) and piece.name:
            notches.append((piece.name, piece.at(gauss_stations(own))))

    inner: dict[int, Floats] = {index: grid[::2, -1] for index, grid in layers.items()}
    plain = {}
    for index, piece in enumerate(outline):
        if not piece.skin:
            before, after = layers.get((index - 1) % count), layers.get((index + 1) % count)
            start = end_of(piece, 0) if before is None else tuple(before[-1, -1])
            end = end_of(piece) if after is None else tuple(after[0, -1])
            plain[index] = Line(start, end)
            inner[index] = plain[index].at(_shares(plain[index], size))
    if sum(len(nodes) - 1 for nodes in inner.values()) % 2:  # quadrilaterals need an even number of edges
        index = max(plain, key=lambda index: plain[index].length)
        inner[index] = plain[index].at(_shares(plain[index], size, extra=1))

    polygon = np.concatenate([inner[index][:-1] for index in range(count)])
    return polygon, [_skin_cells(grid) for grid in layers.values()], notches


def _shares(piece: Piece, size: Size, extra: int = 0) -> Floats:
    return divide(0, 1, lambda share: size(piece.at(share)) / piece.length, extra=extra, samples=101)


def _tangent(piece: Piece, share: ArrayLike) -> Floats:
    step = piece.at(np.add(share, 1e-4)) - piece.at(np.subtract(share, 1e-4))
    return step / np.linalg.norm(step, axis=-1, keepdims=True)


def _layers(outline: Sequence[Piece], index: int, shares: Floats, size: Size) -> Floats:
    """``(corner and mid-side nodes along the piece, mesh lines under it, 2)``."""
    piece = outline[index]
    surface, inward = piece.at(shares), _tangent(piece, shares) @ [[0, 1], [-1, 0]]
    for end, other, sign in ((0, outline[index - 1], -1), (-1, outline[(index + 1) % len(outline)], 1)):
        tangent = _tangent(other, float(end == 0))
        direction = inward[end] + tangent @ [[0, 1], [-1, 0]] if other.skin else sign * tangent
        inward[end] = direction / np.linalg.norm(direction)
    skin = piece.skin
    assert skin is not None
    local = size(surface)
    depth = np.minimum(skin.depth, skin.share * local)
    floor = surface + depth[:, None] * inward
    floor[1::2] = (floor[:-2:2] + floor[2::2]) / 2  # the paving's edges are straight
    power = np.clip(np.log(depth / (_FIRST_LAYER * local)) / np.log(skin.layers), 1, 2)
    depths = np.linspace(0, 1, skin.layers + 1) ** power[:, None]
    depths[1::2] = (depths[:-2:2] + depths[2::2]) / 2
    return surface[:, None] + depths[..., None] * (floor - surface)[:, None]


def _skin_cells(grid: Floats) -> Floats:
    start, middle, end = grid[:-2:2], grid[1::2], grid[2::2]
    cells = quads(np.stack([start[:, :-1], end[:, :-1], end[:, 1:], start[:, 1:]], axis=2).reshape(-1, 4, 2))
    cells[:, 4], cells[:, 6] = middle[:, :-1].reshape(-1, 2), middle[:, 1:].reshape(-1, 2)
    return cells
