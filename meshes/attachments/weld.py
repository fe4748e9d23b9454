"""The fillet weld of an attachment, and its cross-section at each level.

Coordinates are ``(d, z)``: the distance from the attachment's face, and the height above the plate.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.meshes.blocks import rectangles, widen
from femfatigue.meshes.sections.fillet import COLLAR, RADIUS, FilletSection
from femfatigue.meshes.sections.outline import (
    Arc,
    Layers,
    Line,
    Piece,
    Point,
    closed,
    end_of,
    mesh_outline,
    size_near,
)
from femfatigue.meshes.sections.weld_profile import SLIT, RootShape, fillet_face, root_end
from femfatigue.meshes.sections.weld_triangle import triangle
from femfatigue.meshes.spacing import cells_per_cell, divide, growing

_BEYOND = 0.8
"""How far the paved zone runs past each toe's rounding, in mm."""

_LEAST_ROW = 0.4
"""The lowest strip of the attachment's face, in mm, that is meshed above a rounded upper toe."""


@dataclass(frozen=True)
class AttachmentWeld:
    """A flat fillet with ``legs`` on the plate and on an attachment that is ``height`` high."""

    legs: Point
    toe_radius: float
    groove: float
    root: RootShape
    height: float

    def face(self, skin: Layers) -> list[Piece]:
        """The toe's rounding, the flank and the upper toe's rounding."""
        return fillet_face(self.legs, (self.toe_radius, RADIUS), self.groove, skin)

    @property
    def reach(self) -> float:
        """How much plate its mesh takes up beside the attachment."""
        return end_of(self.face(Layers(0, 0))[0], 0)[0] + _BEYOND + COLLAR

    @property
    def flank(self) -> float:
        """The height of the flat part between the two roundings."""
        toe, _, upper = self.face(Layers(0, 0))
        return end_of(upper, 0)[1] - end_of(toe)[1]

    @property
    def flush(self) -> bool:
        """Whether it comes so close to the attachment's top that there is no upper toe to round."""
        return end_of(self.face(Layers(0, 0))[-1])[1] + _LEAST_ROW > self.height

    def sharp(self, front: Floats, depths: Floats, density: float | None) -> FilletSection:
        """With sharp toes, on mesh lines ahead of and below the toe; coarse if ``density`` is None."""
        leg = self.legs[0]
        to_toe = other = np.array([0.0, 1.0])
        if density is not None:
            to_toe = divide(0, leg / 2, growing(0, 0.26 / density, 1.1 / density)) / (leg / 2)
            other = np.linspace(0, 1, cells_per_cell(density) + 1)
        weld, base, _ = triangle(self.legs, to_toe, other)
        return FilletSection(np.concatenate([weld, rectangles(base, -depths[::-1])]), 0.0, leg, leg + front)

    def rounded(self, depth: float, inside: float, density: float) -> FilletSection:
        """With its toes rounded and its root as asked, on ``depth`` of plate and ``inside`` the face."""
        skin, step = Layers(0.3 / max(density, 1), 2), RADIUS / 4 / density
        toe, flank, upper = self.face(skin)
        outer, floor = self.reach - COLLAR, -depth if depth < 4.5 + self.groove else -3 - self.groove
        top = end_of(upper)[1] + _BEYOND
        top = self.height if top + _LEAST_ROW > self.height else top
        above: list[Piece]
        if self.flush:
            edge = (self.legs[0] * (1 - top / self.legs[1]), top)
            above = [Line(end_of(toe), edge, skin), Line(edge, (-inside, top), skin)]
        else:
            above = [flank, upper, Line(end_of(upper), (0, top), skin)]
        face = [Line((outer, 0), end_of(toe, 0), skin), toe, *above]
        gap = root_end(self.root, inside, RADIUS, Layers(min(skin.depth, 0.4 * (inside - 2 * RADIUS)), 2))
        outline = closed((-inside, floor), (outer, floor), face, (-inside, top), gap)
        sources: list[tuple[Piece, float]] = [
            (piece, step * min(piece.radius, 2)) for piece in outline if isinstance(piece, Arc)
        ]
        if self.root == "gap":
            sources.append((Line((0, 0), (0, SLIT)), 2 * step))
        region = mesh_outline(outline, size_near(sources, 0.7 / density**0.5))
        cells = region.cells
        if floor > -depth:
            cells = widen(cells, 1, divide(floor, -depth, growing(0, 0, 1.0 / density**0.5)))
        return FilletSection(cells, -inside, outer, outer + COLLAR * np.array([0, 1, 4]), region.notches)
