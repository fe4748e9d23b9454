"""The cross-section of a joint in a plate, as plain geometry.

x runs along the plate from the joint's middle, and z upwards from the plate's middle plane. With an offset,
the plate at x > 0 lies half of it higher, and the other half of it lower.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.meshes.sections.outline import Layers, Piece, Point, moved
from femfatigue.meshes.sections.weld_profile import RootShape, root_end

Corner = tuple[int, int]
"""One of the four places for a weld, by the signs of x and z."""

SUFFIXES: dict[Corner, str] = {
    (1, 1): "",
    (1, -1): ", underside",
    (-1, 1): ", left",
    (-1, -1): ", left underside",
}
"""What tells a corner's weld lines from the others'."""


@dataclass(frozen=True, kw_only=True)
class PlateShape:
    """Lengths are in mm and the kink in radians."""

    thickness: float
    sides: int
    legs: Point
    """Of the weld with sharp toes: on the plate, and upright. A cap has its half width and its height."""
    face: Callable[[float, Layers], list[Piece]]
    """The weld's rounded face, given how much higher the surface beyond the joint lies."""
    half_span: float
    half_attachment: float = 0.0
    """Half the attachment's thickness; 0 for a butt weld."""
    height: float = 0.0
    """Of the attachment above the plate."""
    root: RootShape = "fused"
    root_radius: float = 1.0
    penetration: float = 0.0
    load_carrying: bool = False
    """The gap lies across the plate, and not under the attachment."""
    offset: float = 0.0
    kink: float = 0.0

    @property
    def toe(self) -> float:
        """The x of the sharp toe."""
        return self.half_attachment + self.legs[0]

    @property
    def tip(self) -> Point:
        """Where the gap ends, at the upper right weld, without the offset."""
        if self.load_carrying:
            return self.half_attachment, self.thickness / 2 - self.penetration
        return self.half_attachment - self.penetration, self.thickness / 2

    @property
    def gap_length(self) -> float:
        """From the gap's end to its middle, or to where it opens on the underside."""
        return self.tip[1] + (self.sides == 1) * self.thickness / 2 if self.load_carrying else self.tip[0]

    @property
    def corners(self) -> list[Corner]:
        """Those that hold a weld."""
        return [corner for corner in SUFFIXES if corner[1] > 0 or self.sides == 2]

    def weld(self, corner: Corner, skin: Layers) -> list[Piece]:
        """The face of the weld in a corner."""
        pieces = self.face(-corner[0] * corner[1] * self.offset, skin)
        return self.into(corner, moved(pieces, np.eye(2), (self.half_attachment, self.thickness / 2)))

    def gap(self, corner: Corner, skin: Layers) -> list[Piece]:
        """The way around the end of the gap in a corner."""
        pieces = root_end(self.root, self.gap_length, self.root_radius, skin)
        return self.into(corner, moved(pieces, np.eye(2)[:: -1 if self.load_carrying else 1], self.tip))

    def into(self, corner: Corner, pieces: list[Piece]) -> list[Piece]:
        """Pieces of the aligned upper right corner, moved into another."""
        return moved(pieces, np.diag(corner), (0, corner[0] * self.offset / 2), SUFFIXES[corner])

    def point(self, corner: Corner, point: Point) -> Point:
        """A point of the aligned upper right corner, moved into another."""
        return corner[0] * point[0], corner[1] * point[1] + corner[0] * self.offset / 2

    def kinked(self, points: Floats) -> Floats:
        """Points ``(..., 2)`` with both plates turned upwards; the joint takes up the turn."""
        x, z = points[..., 0], points[..., 1]
        sine, cosine = math.sin(self.kink / 2), math.cos(self.kink / 2)
        lever = np.clip(z, -self.kink_lever, self.kink_lever) * np.clip(x / self.toe, -1, 1)
        return np.stack([x * cosine - lever * sine, z * cosine + np.abs(x) * sine], axis=-1)

    @property
    def kink_lever(self) -> float:
        """How far from the middle plane the joint follows the plates' turn."""
        return (self.thickness + self.offset) / 2 + self.legs[1]
