"""The outlines of a weld: its face with rounded toes, and the end of an unfused gap.

A face is drawn in ``(d, z)``, the distance from the attachment and the height above the plate. It runs
from the plate up to the attachment, so that the material lies on its left.
"""

from __future__ import annotations

import math
from typing import Literal

from .outline import Arc, Layers, Line, Piece, Point, end_of, lines

RootShape = Literal["keyhole", "slot", "gap", "fused"]

SLIT = 0.02
"""Height of an unfused gap, in root radii. Its faces never touch, so only its being open matters."""

_BLUNT = 0.7
"""The sine of the corner up to which a keyhole's skin of cells runs on along the flat beside it."""


def toe_arc(centre: Point, radius: float, flank: float, groove: float, skin: Layers) -> Arc:
    """The toe from the plate's surface to a flank of this angle, dipping ``groove`` below that surface."""
    return Arc(
        centre, radius, math.acos(1 - groove / radius) - math.pi / 2, -math.pi / 2 - flank, skin, "toe"
    )


def fillet_face(legs: Point, radii: Point, groove: float, skin: Layers) -> list[Piece]:
    """A flat flank between two rounded toes; ``legs`` and ``radii`` are on the plate, then the attachment."""
    flank = math.atan2(legs[1], legs[0])
    radius, upper_radius = radii
    ahead = radius * math.tan(flank / 2) + groove / math.tan(flank)
    above = upper_radius * math.tan((math.pi / 2 - flank) / 2)
    toe = toe_arc((legs[0] + ahead, radius - groove), radius, flank, groove, skin)
    upper = Arc((upper_radius, legs[1] + above), upper_radius, toe.end, -math.pi, skin, "upper toe")
    return [toe, Line(end_of(toe), end_of(upper, 0), skin), upper]


def cap_face(size: Point, step: float, radius: float, groove: float, skin: Layers) -> list[Piece]:
    """Half of a butt weld's circular cap, from its toe to the weld's middle, ``d = 0``.

    ``size`` is the cap's half width, and its height over the chord. The other toe stands ``step`` higher.
    """
    half_chord, tilt = math.hypot(size[0], step / 2), math.atan2(step / 2, size[0])
    crown = (half_chord**2 + size[1] ** 2) / (2 * size[1])
    x, z = -(crown - size[1]) * math.sin(tilt), step / 2 - (crown - size[1]) * math.cos(tilt)
    flank = math.acos((radius - groove - z) / (crown + radius))
    toe = toe_arc((x + (crown + radius) * math.sin(flank), radius - groove), radius, flank, groove, skin)
    return [toe, Arc((x, z), crown, math.pi / 2 - flank, math.acos(-x / crown), skin)]


def root_end(shape: RootShape, length: float, radius: float, skin: Layers, room: float = 2.4) -> list[Piece]:
    """The way into a gap along the first axis, around its end at ``(0, 0)``, and back.

    A slot lies wholly on the positive side of the second axis. Where a keyhole's ``length`` is under ``room``
    radii, the unstressed tips of metal between it and its mirror image are cut back to a flat. So its shape
    passes without a step into an oval, one radius below that length.
    """
    slit = SLIT * radius / 2
    if shape == "fused":
        return []
    if shape == "gap":
        return lines((-length, slit), (0, 0), (-length, -slit))
    neck = length / radius - room + 1  # from the keyhole's centre to the flat, in radii
    if shape == "keyhole" and neck > 0:
        slit = max(slit, radius * math.sqrt(1 - min(neck, 1) ** 2))
        opening = math.pi - math.asin(slit / radius)
        hole = Arc((-radius, 0), radius, opening, -opening, skin, "root")
        flat = skin if neck < _BLUNT else None
        return [
            Line((-length, slit), end_of(hole, 0), flat),
            hole,
            Line(end_of(hole), (-length, -slit), flat),
        ]
    middle = radius if shape == "slot" else 0.0
    end = Arc((-radius, middle), radius, math.pi / 2, -math.pi / 2, skin, "root")
    return [
        Line((-length, middle + radius), end_of(end, 0), skin),
        end,
        Line(end_of(end), (-length, middle - radius), skin),
    ]
