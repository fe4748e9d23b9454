"""Where the plates and welds of a girder with all its welds lie, and which dimensions clash."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Resolution

from .dimensions import Girder

FOOT, TOP, NECK, WEB = "stiffener-to-flange", "stiffener-to-top-flange", "web-to-flange", "stiffener-to-web"

NOTCH_LEVELS = {"notch": FOOT, "notch_top": TOP, "notch_web": WEB, "notch_neck": NECK}
"""The level that has each weld's notches. A fitted or a symmetric girder has several in ``notch``."""
FLANGES = {FOOT: "flange", TOP: "top_flange"}
"""The cell set of the flange under each weld."""

_READ_OUT = {"coarse": 1.5, "fine": 1.4}
"""How far from a toe a hot spot is read, in plate thicknesses."""
_BARE_FLANGE, _BARE_WEB = 4.0, 8.0
"""What the notch meshes need between the toes of two welds, in mm."""
_THINNEST_WEB = 6.0
_FITTED_FOOT, _FITTED_NECK = 15.0, 3.0
"""The least straight foot of a fitted stiffener, and the least throat of the bead under its weld, in mm."""


@dataclass(frozen=True)
class FaceFrame:
    """A plate's face as a frame ``(x, along, height)``. ``axis`` is that of its normal: 1 for y, 2 for z."""

    axis: int
    face: float
    sign: int
    thickness: float

    def direction(self, local: Floats) -> Floats:
        """Vectors of the frame in the girder's axes."""
        return (local * [1, 1, self.sign])[..., [0, 3 - self.axis, self.axis]]

    def place(self, local: Floats) -> Floats:
        """Points of the frame in the girder's axes."""
        return self.direction(local) + self.face * np.eye(3)[self.axis]

    def local(self, points: Floats) -> Floats:
        """The inverse of :meth:`place`."""
        return (points[..., [0, 3 - self.axis, self.axis]] - [0, 0, self.face]) * [1, 1, self.sign]


@dataclass(frozen=True)
class StiffenerWeld(FaceFrame):
    """A fillet all round the stiffener's edge, which touches that face from ``start`` to ``end``.

    That of a fitted stiffener goes on from there round the corner.
    """

    start: float
    end: float


@dataclass(frozen=True)
class GirderLayout:
    """The ``flanges``' inner faces by the names of their welds, and the stiffener's ``welds`` by name."""

    girder: Girder
    flanges: dict[str, FaceFrame]
    welds: dict[str, StiffenerWeld]

    @property
    def bare_web(self) -> tuple[float, float]:
        """From the toes of the web-to-flange welds to those at the lower and upper end of the stiffener."""
        girder, weld = self.girder, self.welds[WEB]
        legs = girder.leg * (not girder.fitted) + girder.neck_leg
        return weld.start - legs, girder.web_height - weld.end - legs

    @property
    def stops(self) -> list[float]:
        """The heights that need mesh lines: the edges of the cross-frame's connection, and what mirrors."""
        brace, height = self.girder.brace, self.girder.web_height
        return [*brace, *(height / 2, *(height - z for z in brace)) * self.girder.symmetric]

    def readable(self, resolution: Resolution) -> tuple[bool, ...]:
        """Whether each of those two stretches is long enough for a hot spot's read-out points."""
        needed = math.inf if self.girder.fitted else _READ_OUT[resolution] * self.girder.web_thickness
        return tuple(bare >= needed for bare in self.bare_web)


def layout_of(girder: Girder) -> GirderLayout:
    height, cope = girder.web_height, girder.cope_base + girder.cope
    flanges = {
        FOOT: FaceFrame(2, 0.0, 1, girder.flange_thickness),
        TOP: FaceFrame(2, height, -1, girder.top_flange[1]),
    }
    start, end = girder.foot
    if girder.fitted:
        start, cope = start + girder.corner, girder.corner
    welds = {
        name: StiffenerWeld(**vars(face), start=start, end=end)
        for name, face in flanges.items()
        if name == TOP or not girder.web_gap
    }
    web = girder.web_thickness
    welds[WEB] = StiffenerWeld(1, web / 2, 1, web, girder.web_gap or cope, height - cope)
    return GirderLayout(girder, flanges, welds)


def clashes(girder: Girder) -> Iterator[str]:
    """What does not fit together once all welds are there, with the remedy."""
    layout, legs = layout_of(girder), girder.leg + girder.neck_leg
    welds = f"the welds (throat = {girder.throat:g}, neck_throat = {girder.neck:g})"
    least = max(legs + _BARE_FLANGE, girder.neck_leg + _BARE_WEB - girder.cope_base + girder.leg)
    if girder.fitted:
        yield from _fitted_clashes(girder, welds)
    elif girder.cope < least:
        yield (
            f"{welds} meet in the cope (cope = {girder.cope:g}); make cope at least {math.ceil(least)}, "
            "or 0 for a stiffener that is fitted into the corners, or the throats smaller"
        )
    if girder.web_gap and layout.bare_web[0] < _BARE_WEB:
        yield (
            f"{welds} meet in the gap (web_gap = {girder.web_gap:g}); make web_gap at least "
            f"{math.ceil(legs + _BARE_WEB)}, or the throats smaller"
        )
    thinnest = {"web_thickness": _THINNEST_WEB, "top_flange_thickness": 5.0}
    for name, value in zip(thinnest, (girder.web_thickness, girder.top_flange[1]), strict=True):
        if value < thinnest[name]:
            yield (
                f"{name} = {value:g} is too thin for notches of 1 mm radius; "
                f'make it at least {thinnest[name]:g}, or set welds = "foot"'
            )
    weld = layout.welds[WEB]
    if weld.end - weld.start < 4 * girder.stiffener_thickness + 20:
        gap = f"web_gap = {girder.web_gap:g} and " if girder.web_gap else ""
        yield (
            f"{gap}cope = {girder.cope:g}: the stiffener keeps only {weld.end - weld.start:.0f} mm on a web "
            f"of {girder.web_height:g}; make depth larger, or those smaller"
        )
    (low, high), (lowest, highest) = girder.brace, girder.free_edge
    if low < lowest - 1e-9 or high > highest:
        reach = (high - low) / 2
        yield (
            f"brace_height = {(low + high) / 2:g} puts the cross-frame's connection, {high - low:g} mm high, "
            f"off the stiffener's free edge; make it from {math.ceil(lowest + reach)} to "
            f"{math.floor(highest - reach)}"
        )


def _fitted_clashes(girder: Girder, welds: str) -> Iterator[str]:
    if girder.web_gap:
        yield f"a stiffener with web_gap = {girder.web_gap:g} is modelled with a cope at its top; give a cope"
    if girder.neck < _FITTED_NECK:
        yield (
            f"neck_throat = {girder.neck:g} is too thin for notches of 1 mm radius under a fitted "
            f"stiffener's weld; make it at least {_FITTED_NECK:g}, or give a cope"
        )
    if (width := girder.foot[1] - girder.foot[0]) < girder.corner + _FITTED_FOOT:
        yield (
            f"{welds} fill the foot of a fitted stiffener that is {width:.0f} mm wide; make stiffener_width "
            f"at least {math.ceil(girder.corner + _FITTED_FOOT)}, or the throats smaller"
        )
