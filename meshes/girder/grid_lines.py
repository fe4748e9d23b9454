"""Where the mesh lines of a girder with all its welds lie."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.meshes.spacing import Size, distinct, divide, growing, lines_through

from .dimensions import Girder
from .grid import Grid
from .layout import FOOT, TOP, WEB, GirderLayout

_READ_OUT = 0.46
"""A fine mesh has a line this many plate thicknesses from a toe.

The point at 0.4 t, which the extrapolations weigh most, then lies at an integration point. The stress
still curves there, so that a node would read it 1 % too low.
"""
_CLEAR = 3.0
"""A line that the mesh can do without keeps this far from those of a weld, in mm."""


class Fineness(NamedTuple):
    """Element sizes in plate thicknesses, and by how much they grow with the distance."""

    ahead: float
    """In front of a toe that is read."""
    growth: float
    """As far as its read-out points."""
    along: float
    """Along a weld, at its ends."""
    through: float
    """Under a toe."""
    density: float
    """Of all that lies further off."""
    longest: float = 3.0
    """Along the girder, in depths."""

    @classmethod
    def fine(cls, density: float) -> Fineness:
        """For hot spots at 0.4 t. A sharp toe spoils them unless its cells are small on every side of it."""
        return cls(0.04 / density, 0.8 / max(density, 1), 0.7 / density, 0.035 / density, density**0.5)

    @classmethod
    def coarse(cls) -> Fineness:
        """One brick through each plate, and bricks as long as it is thick."""
        return cls(1.0, 0.0, 1.0, 1.0, 1.4, 1.0)

    @classmethod
    def unread(cls, density: float) -> Fineness:
        """Where only the stiffness matters."""
        return cls(1.5 / density, 1.2 / density, 2.0 / density, 1.0, 0.9 * density)

    @property
    def resolves_toes(self) -> bool:
        return self.ahead < _READ_OUT

    @property
    def far_growth(self) -> float:
        return 1.1 / self.density


def grid_of(layout: GirderLayout, fineness: Fineness) -> Grid:
    """The mesh lines that follow from the plates, the sharp welds and the cross-frame's connection."""
    return Grid(layout, (_x(layout, fineness), _y(layout, fineness), _z(layout, fineness)))


def lengthwise(girder: Girder, start: float, first: float, density: float, longest: float = 3.0) -> Floats:
    """Lines from ``start`` to the girder's end, at most ``longest`` depths apart.

    Beyond one depth, only beam theory is left to follow.
    """

    def size(x: Floats) -> Floats:
        away = x - start
        return np.minimum(first + (away + away**2 / girder.depth) / density, longest * girder.depth / density)

    return divide(start, girder.full_span / 2, size)


def _before_toes(toes: Iterable[float], thickness: float, fineness: Fineness) -> Size:
    places = np.array(list(toes))

    def size(at: Floats) -> Floats:
        away = np.abs(at[:, None] - places).min(axis=1)
        near = np.minimum(away, 2 * thickness)
        return fineness.ahead * thickness + fineness.growth * near + fineness.far_growth * (away - near)

    return size


def _behind(toe: float, root: float, thickness: float, fineness: Fineness) -> list[float]:
    """The line under a bead that makes the cell behind its toe as small as that before it."""
    step = min(2 * fineness.ahead * thickness, 0.3 * abs(root - toe))
    return [toe + np.copysign(step, root - toe)] * fineness.resolves_toes


def _x(layout: GirderLayout, fineness: Fineness) -> Floats:
    girder = layout.girder
    half, plates = girder.stiffener_thickness / 2, distinct([w.thickness for w in layout.welds.values()])
    toe, sizes = half + girder.leg, [_before_toes([0], t, fineness) for t in plates]

    def size(x: Floats) -> Floats:
        return np.min([one(x) for one in sizes], axis=0)

    unlike = plates[np.append(plates[1:] > 1.25 * plates[:-1], True)]  # one line serves plates nearly alike
    stops = _READ_OUT * unlike if fineness.resolves_toes else unlike[:1] * [1, 2]
    near = toe + lines_through(np.minimum([0, *stops, 2 * plates[-1]], girder.full_span / 4), size)
    far = lengthwise(girder, near[-1], float(size(near[-1:] - toe)[0]), fineness.density, fineness.longest)
    return distinct([0, half, *_behind(toe, half, plates[0], fineness), *near, *far])


def _y(layout: GirderLayout, fineness: Fineness) -> Floats:
    girder = layout.girder
    web, leg, growth = girder.web_thickness / 2, girder.leg, fineness.far_growth
    foot = layout.welds[TOP]
    t = min(layout.welds[name].thickness for name in (FOOT, TOP) if name in layout.welds)
    edges = [girder.flange_width / 2, girder.top_flange[0] / 2]
    # A torque's shear stress turns round near a flange's edge; a wide cell there is too stiff.
    rims = [edge - 0.6 * face.thickness for edge, face in zip(edges, layout.flanges.values(), strict=True)]
    stops = [web, web + girder.neck_leg, foot.start, foot.end, foot.end + leg, *edges]
    stops += [rim for rim in rims if rim > foot.end + leg + _CLEAR]
    stops += [] if girder.fitted else [web + leg, foot.start - leg]
    size = growing([foot.start, foot.end], fineness.along * t, 0.65 * growth)
    outside = lines_through(stops, size)
    first = fineness.through * girder.web_thickness
    skin = growing([web, -web], [1.15 * first, 4 * first], 1.2 * growth)
    if girder.sides == 2:
        return distinct([*divide(0, web, skin), *outside])
    stops = [web, web + girder.neck_leg, *edges, *(rim for rim in rims if rim > foot.start + _CLEAR)]
    behind = lines_through(stops, growing(web, 3 * t, growth))
    return distinct([*-behind, *divide(-web, web, skin), *outside])


def _z(layout: GirderLayout, fineness: Fineness) -> Floats:
    girder, weld = layout.girder, layout.welds[WEB]
    height, leg, neck, t = girder.web_height, girder.leg, girder.neck_leg, girder.web_thickness
    lines: list[float] = []
    for (name, face), bare in zip(layout.flanges.items(), layout.bare_web, strict=True):
        size = growing(0, fineness.through * face.thickness, 1.15 * fineness.far_growth)
        toes = (neck,) if girder.fitted else (neck, neck + bare)
        top = neck + bare + leg * (not girder.fitted)
        stops = [*toes, top, *[leg] * (name in layout.welds and not girder.fitted)]
        if fineness.resolves_toes and (girder.fitted or bare > 3 * _READ_OUT * t):
            stops += [toe + way * _READ_OUT * t for toe, way in zip(toes, (1, -1), strict=False)]
        under = [
            line
            for toe, root in zip(toes, (0, top), strict=False)
            for line in _behind(toe, root, t, fineness)
        ]
        clear = lines_through([z for z in stops if neck <= z <= neck + bare], _before_toes(toes, t, fineness))
        heights = [*-divide(0, face.thickness, size), *stops, *under, *clear]
        lines += [face.face + face.sign * value for value in heights]
    largest = height * fineness.far_growth / 4
    along = growing([weld.start, weld.end], fineness.along * t, 1.1 * fineness.far_growth, largest)
    inside = [z for z in layout.stops if weld.start < z < weld.end]
    return distinct([*lines, *layout.stops, *lines_through([weld.start, *inside, weld.end], along)])
