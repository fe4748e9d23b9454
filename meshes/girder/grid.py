"""The plates and weld beads of a girder as bricks between common mesh lines, with sharp toes.

A bead is a square block of bricks whose free corner is drawn in to the flank. So it takes whatever lines
the plates have, and so do the mitres at a weld's ends.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.meshes.blocks import box
from femfatigue.meshes.sections.weld_profile import SLIT
from femfatigue.meshes.spacing import TOLERANCE, distinct

from .dimensions import Girder
from .layout import FOOT, TOP, WEB, FaceFrame, GirderLayout, StiffenerWeld

Span = tuple[float, float]

DRAW = 0.495
"""At 0.5 the flank would be flat, and the corner of its middle brick a straight angle."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Mesh lines along x, y and z. With a stiffener on each side, they cover y ≥ 0."""

    layout: GirderLayout
    lines: tuple[Floats, Floats, Floats]

    def between(self, axis: int, start: float, end: float) -> Floats:
        """The lines from ``start`` to ``end``, with both."""
        lines, (low, high) = self.lines[axis], sorted((start, end))
        inner = lines[(lines > low + TOLERANCE) & (lines < high - TOLERANCE)]
        return distinct([low, *inner, high])[:: 1 if start <= end else -1]

    def block(self, x: Span | None, y: Span, z: Span) -> Floats:
        """The bricks of a box; without ``x``, over the whole length."""
        spans = x or (0, self.lines[0][-1]), y, z
        return box(*(self.between(axis, *span) for axis, span in enumerate(spans)))

    @property
    def sides(self) -> tuple[int, ...]:
        """The sides of the web that the lines cover."""
        return (1, -1) if self.layout.girder.sides == 1 else (1,)

    def across(self, half: float) -> Span:
        """The part that the lines cover of a plate with that half width."""
        return -half * (len(self.sides) - 1), half

    def flange(self, name: str, beyond: float = 0.0) -> Floats:
        """The flange under that weld, or its parts ``beyond`` a distance from the web's middle."""
        face, girder = self.layout.flanges[name], self.layout.girder
        half = (girder.flange_width if name == FOOT else girder.top_flange[0]) / 2
        spans = [(side * beyond, side * half) for side in self.sides] if beyond else [self.across(half)]
        depth = face.face - face.sign * face.thickness, face.face
        return np.concatenate([self.block(None, span, depth) for span in spans])

    def web(self, short: float = 0.0) -> Floats:
        """The web, or its part that ends ``short`` of each flange."""
        girder = self.layout.girder
        return self.block(None, self.across(girder.web_thickness / 2), (short, girder.web_height - short))

    def neck(self, name: str) -> Floats:
        """The web-to-flange beads on the flange under that weld."""
        face, girder = self.layout.flanges[name], self.layout.girder
        web, leg, beads = girder.web_thickness / 2, girder.neck_leg, []
        for side in self.sides:
            bead = self.block(None, (side * web, side * (web + leg)), _above(face, leg))
            beads.append(drawn_neck(bead, girder, face, side))
        return np.concatenate(beads)

    def bead(self, name: str) -> Floats:
        """The weld round one of the stiffener's edges."""
        weld, girder = self.layout.welds[name], self.layout.girder
        half, leg = girder.stiffener_thickness / 2, girder.leg
        ends = [(weld.start - leg, weld.start), (weld.end, weld.end + leg)]
        if girder.fitted:  # only its ends at the free edge are left
            ends = [] if name == WEB else ends[1:]
        length = np.array([(weld.start, weld.end), *ends])
        pieces = [((half, half + leg), (length.min(), length.max())), *(((0, half), end) for end in ends)]
        order = 1 if weld.axis == 2 else -1
        bead = np.concatenate([self.block(x, *(along, _above(weld, leg))[::order]) for x, along in pieces])
        x, along, up = np.moveaxis(weld.local(bead), -1, 0)
        u, v = np.maximum(x - half, 0) / leg, (along - np.clip(along, weld.start, weld.end)) / leg
        drawn = np.stack([u, v, u + np.abs(v) * (1 - u)], axis=-1)
        return bead - weld.direction(DRAW * up[..., None] * drawn)

    def stiffener(self, without: str = "") -> Floats:
        """The stiffener with square copes, but for the strip that stands on the weld ``without``."""
        girder, web = self.layout.girder, self.layout.welds[WEB]
        x, (start, end) = (0, girder.stiffener_thickness / 2), girder.foot
        low = girder.web_gap or 0.0
        pieces = [((web.face, start), (web.start, web.end)), ((start, end), (low, girder.web_height))]
        if without == WEB:
            pieces = [((start, end), (low, web.start)), ((start, end), (web.end, girder.web_height))]
        elif without:
            pieces = pieces[:1]
        return np.concatenate([self.block(x, y, z).reshape(-1, 20, 3) for y, z in pieces if z[0] < z[1]])


def drawn_neck(block: Floats, girder: Girder, face: FaceFrame, side: int) -> Floats:
    """A web-to-flange bead from its square block."""
    out, up = side * block[..., 1] - girder.web_thickness / 2, face.local(block)[..., 2]
    return block - (DRAW * out * up / girder.neck_leg)[..., None] * [0, side, face.sign]


def _above(face: FaceFrame, height: float) -> Span:
    return face.face, face.face + face.sign * height


def open_root(stiffener: Floats, weld: StiffenerWeld, half: float) -> None:
    """Lift the stiffener's edge off the plate between its welds, in place."""
    x, along, up = np.moveaxis(weld.local(stiffener), -1, 0)
    inside = np.minimum(half - x, np.minimum(along - weld.start, weld.end - along)) > TOLERANCE
    stiffener[..., weld.axis] += weld.sign * SLIT * (inside & (np.abs(up) < TOLERANCE))


def open_necks(web: Floats, layout: GirderLayout) -> None:
    """Lift the web's edges off the flanges between their welds, in place."""
    inside = np.abs(web[..., 1]) < layout.girder.web_thickness / 2 - TOLERANCE
    for face in layout.flanges.values():
        web[..., 2] += face.sign * SLIT * (inside & (np.abs(web[..., 2] - face.face) < TOLERANCE))


def round_copes(stiffener: Floats, layout: GirderLayout) -> None:
    """Pull each cope's corner onto a quarter ellipse, in place. The edge runs straight past each weld."""
    girder, base = layout.girder, layout.girder.cope_base
    origin, axes = np.array([girder.web_thickness / 2 + base, base]), [girder.cope - base, girder.cope]
    for face in (layout.flanges[name] for name in (FOOT, TOP) if name in layout.welds):
        place = (face.local(stiffener)[..., 1:] - origin) / axes
        square = np.clip(place, 0, 1)
        radius = np.maximum(np.linalg.norm(square, axis=-1, keepdims=True), 1)
        clear = girder.web_height - girder.web_gap if girder.web_gap else girder.web_height / 2
        far = (np.array([girder.foot[1], clear]) - origin) / axes
        fade = np.clip((far - place) / (far - 1), 0, 1).prod(axis=-1, keepdims=True)
        stiffener[..., 1:] += square * (1 / radius - 1) * fade * axes * [1, face.sign]
