"""Dimensioned views of the attachments along a plate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.detail import Dimension, Point, Sketch

from .mesh import CORNER, CarryingGirder

if TYPE_CHECKING:
    from .attachment import Attachment

Outline = tuple[Point, ...]


def face_sketches(
    detail: Attachment, symbols: tuple[str, str], girder: CarryingGirder | None = None
) -> tuple[Sketch, ...]:
    """The plan, a cut through the weld's end, and a girder's cross-section.

    ``symbols`` name the attachment's breadth and height.
    """
    views = _plan(detail, symbols[0]), _end(detail, symbols[1])
    return (*views, _cross_section(detail, girder)) if girder else views


def edge_sketches(detail: Attachment) -> tuple[Sketch, ...]:
    """The plate's face, with its gussets, and one weld."""
    (length, t, height), toe, width = detail.size, detail.toe, detail.width
    half, end, gap = length / 2, toe + 0.6 * width, 0.05 * (length + width + height)
    (leg, upper), near = detail.legs, 3 * max(detail.legs)
    welds = [((x * half, 0), (x * toe, 0), (x * half, upper)) for x in (1, -1)]
    return (
        Sketch(
            f"Plan, t = {t:g}",
            plates=(_box(-end, end, -width, 0), *_both([_box(-half, half, 0, height)], detail.sides, width)),
            welds=_both(welds, detail.sides, width),
            dimensions=(
                Dimension(f"b = {width:g}", (-end, -width), (-end, 0), gap),
                Dimension(f"l = {length:g}", (-half, height), (half, height), gap),
                Dimension(f"h = {height:g}", (-half, 0), (-half, height), leg + gap),
                Dimension(f"L = {2 * toe:.1f}", (toe, 0), (-toe, 0), min(gap, width / 3)),
            ),
        ),
        Sketch(
            "The gusset's end, enlarged",
            plates=(_box(-near, near, -near / 2, 0), _box(-near, 0, 0, min(height, near))),
            welds=(((0, 0), (leg, 0), (0, upper)),),
            dimensions=(_throat(detail, near / 20),),
        ),
    )


def _box(left: float, right: float, low: float, high: float) -> Outline:
    return (left, low), (right, low), (right, high), (left, high)


def _both(outlines: Sequence[Outline], sides: int, across: float) -> tuple[Outline, ...]:
    second = [tuple((x, -across - z) for x, z in outline) for outline in outlines]
    return (*outlines, *(second if sides == 2 else ()))


def _throat(detail: Attachment, gap: float) -> Dimension:
    leg, upper = detail.legs
    foot = detail.throat**2 / leg, detail.throat**2 / upper
    return Dimension(f"a = {detail.throat:g}", (0, 0), foot, upper * detail.throat / leg + gap)


def _plan(detail: Attachment, symbol: str) -> Sketch:
    (length, breadth, _), toe, edge = detail.size, detail.toe, detail.width / 2
    half, broad, end, gap = length / 2, breadth / 2, toe + edge, 0.05 * (length + 2 * edge)
    corner, angles = min(CORNER, broad), np.linspace(-np.pi / 2, np.pi / 2, 18)
    pivots = np.column_stack([np.full(18, half - corner), np.sign(angles) * (broad - corner)])
    toes = pivots + (corner + detail.legs[0]) * np.column_stack([np.cos(angles), np.sin(angles)])
    # Each half of the weld is one outline, so that neither hides the attachment.
    around = [(0, toes[0, 1]), *toes.tolist(), (0, toes[-1, 1]), *_box(half, 0, broad, -broad)[1::-1]]
    around += [(half, -broad), (0, -broad)]
    return Sketch(
        "Plan",
        plates=(_box(-end, end, -edge, edge), _box(-half, half, -broad, broad)),
        welds=tuple(tuple((sign * float(x), float(y)) for x, y in around) for sign in (1, -1)),
        dimensions=(
            Dimension(f"b = {2 * edge:g}", (-end, -edge), (-end, edge), gap),
            Dimension(f"l = {length:g}", (-half, broad), (half, broad), edge - broad + gap),
            Dimension(f"L = {2 * toe:.1f}", (toe, 0), (-toe, 0), edge + gap),
            Dimension(f"{symbol} = {breadth:g}", (half, broad), (half, -broad), end - half + gap),
        ),
    )


def _end(detail: Attachment, symbol: str) -> Sketch:
    t, height, (leg, upper) = detail.plate_thickness, detail.size[2], detail.legs
    reach = max(leg + 1.5 * max(t, leg), 0.9 * height)
    gap = 0.06 * (reach + height + t)
    return Sketch(
        "Through the weld's end",
        plates=(_box(-reach, reach, -t, 0), *_both([_box(-reach, 0, 0, height)], detail.sides, t)),
        welds=_both([((0, 0), (leg, 0), (0, upper))], detail.sides, t),
        dimensions=(
            Dimension(f"t = {t:g}", (reach, 0), (reach, -t), gap),
            Dimension(f"{symbol} = {height:g}", (-reach, 0), (-reach, height), gap),
            _throat(detail, gap),
        ),
    )


def _cross_section(detail: Attachment, girder: CarryingGirder) -> Sketch:
    t, edge, (_, breadth, height) = detail.plate_thickness, detail.width / 2, detail.size
    broad, (leg, upper), (depth, web) = breadth / 2, detail.legs, girder
    gap = 0.07 * max(depth, 2 * edge)
    return Sketch(
        "Cross-section",
        plates=(
            _box(-edge, edge, 0, t),
            _box(-web / 2, web / 2, t, depth - t),
            _box(-edge, edge, depth - t, depth),
            _box(-broad, broad, -height, 0),
        ),
        welds=tuple(((y * broad, 0), (y * (broad + leg), 0), (y * broad, -upper)) for y in (1, -1)),
        dimensions=(
            Dimension(f"h = {depth:g}", (-edge, 0), (-edge, depth), gap),
            Dimension(f"t_w = {web:g}", (-web / 2, depth), (web / 2, depth), gap),
        ),
    )
