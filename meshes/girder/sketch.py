"""Dimensioned views of a girder with a stiffener."""

from __future__ import annotations

import numpy as np

from femfatigue.detail import Dimension, Point, Sketch

from .dimensions import Girder
from .layout import layout_of


def girder_sketches(girder: Girder) -> tuple[Sketch, ...]:
    """The girder's cross-section, its foot enlarged, and a cut along the girder through that foot."""
    if girder.web_gap:
        return _cross_section(girder), _gap(girder)
    if girder.fitted:
        return _cross_section(girder), _corner(girder), _joint(girder)
    return _cross_section(girder), _foot(girder), _joint(girder)


def _rectangle(left: float, right: float, low: float, high: float) -> tuple[Point, ...]:
    return (left, low), (right, low), (right, high), (left, high)


def _stiffener(girder: Girder, height: float) -> tuple[tuple[Point, ...], tuple[Point, ...]]:
    """The outlines of the stiffener up to ``height``, and of the weld round its foot."""
    web, (start, end), leg = girder.web_thickness / 2, girder.foot, girder.leg
    angles = np.linspace(np.pi / 2, 0, 9)
    cope = zip(
        web + girder.cope * np.cos(angles), girder.cope_base + girder.cope * np.sin(angles), strict=True
    )
    stiffener = (*((float(y), float(z)) for y, z in cope), (start, 0), (end, 0), (end, height), (web, height))
    return stiffener, ((start - leg, 0), (end + leg, 0), (end, leg), (start, leg))


def _welded_stiffener(girder: Girder) -> tuple[Point, ...]:
    """The outline of a stiffener with a cope or a chamfer at each flange, or with a gap at the bottom one."""
    web, (start, end), base, height = (
        girder.web_thickness / 2,
        girder.foot,
        girder.cope_base,
        girder.web_height,
    )
    angles = np.linspace(np.pi / 2, 0, 9)
    cope = np.column_stack(
        [web + base + (girder.cope - base) * np.cos(angles), base + girder.cope * np.sin(angles)]
    )
    lower = [(web, base + girder.cope), *map(tuple, cope.tolist()), (start, 0.0), (end, 0.0)]
    if girder.fitted:
        lower = [(web, girder.neck_leg), (web + girder.neck_leg, 0.0), (end, 0.0)]
    upper = [(y, height - z) for y, z in reversed(lower)]
    return *([(web, girder.web_gap), (end, girder.web_gap)] if girder.web_gap else lower), *upper


def _all_welds(girder: Girder) -> list[tuple[Point, ...]]:
    layout, web, leg, neck = layout_of(girder), girder.web_thickness / 2, girder.leg, girder.neck_leg
    found: list[tuple[Point, ...]] = []
    if girder.fitted:
        end, mitre, height = girder.foot[1], neck + leg * (2**0.5 - 1), girder.web_height
        base = [(end + leg, 0.0), (web + neck, 0.0), (web, neck)]
        inner = [(end, leg), (web + mitre, leg), (web + leg, mitre)]
        base, inner = ([*half, *((y, height - z) for y, z in reversed(half))] for half in (base, inner))
        found += [tuple((side * y, z) for y, z in (*base, *inner[::-1])) for side in (1, -1)[: girder.sides]]
    for weld in () if girder.fitted else layout.welds.values():
        outline = [[0, weld.start - leg, 0], [0, weld.end + leg, 0], [0, weld.end, leg], [0, weld.start, leg]]
        placed = weld.place(np.array(outline, dtype=float)).tolist()
        found += [tuple((side * y, z) for _, y, z in placed) for side in (1, -1)[: girder.sides]]
    for face in layout.flanges.values():
        z = face.face
        found += [((s * web, z), (s * (web + neck), z), (s * web, z + face.sign * neck)) for s in (1, -1)]
    return found


def _gap(girder: Girder) -> Sketch:
    t, web, end, gap = (
        girder.flange_thickness,
        girder.web_thickness / 2,
        girder.foot[1],
        girder.web_gap or 0.0,
    )
    top, offset = 1.6 * gap, 0.08 * end
    welds = [weld for weld in _all_welds(girder) if min(z for _, z in weld) < top and weld[0][0] > 0]
    return Sketch(
        "The web gap",
        plates=(
            _rectangle(-web - offset, end, -t, 0),
            _rectangle(-web, web, 0, top),
            _rectangle(web, end, gap, top),
        ),
        welds=tuple(tuple((y, min(z, top)) for y, z in weld) for weld in welds),
        dimensions=(
            Dimension(f"{2 * web:g}", (-web, top), (web, top), offset),
            Dimension(f"gap {gap:g}", (end, gap), (end, 0), offset),
        ),
    )


def _corner(girder: Girder) -> Sketch:
    t, edge, web, end = (
        girder.flange_thickness,
        girder.flange_width / 2,
        girder.web_thickness / 2,
        girder.foot[1],
    )
    top, gap = min(girder.corner + 0.25 * edge, girder.web_height / 2), 0.08 * edge
    welds = [weld for weld in _all_welds(girder) if min(z for _, z in weld) < top and weld[0][0] > 0]
    stiffener = tuple((y, min(z, top)) for y, z in _welded_stiffener(girder))
    welds = [tuple((y, z) if z < top else (min(y, web + girder.leg), top) for y, z in weld) for weld in welds]
    return Sketch(
        "The fitted corner",
        plates=(_rectangle(-web - gap, edge, -t, 0), _rectangle(-web, web, 0, top), stiffener),
        welds=tuple(welds),
        dimensions=(
            Dimension(f"{2 * web:g}", (-web, top), (web, top), gap),
            Dimension(f"{end - web:.4g}", (web, top), (end, top), gap),
        ),
    )


def _cross_section(girder: Girder) -> Sketch:
    t, edge, web = girder.flange_thickness, girder.flange_width / 2, girder.web_thickness / 2
    height, (top_width, top_thickness) = girder.web_height, girder.top_flange
    stiffener, weld = _stiffener(girder, height)
    signs = (1, -1)[: girder.sides]
    welds = [tuple((sign * y, z) for y, z in weld) for sign in signs]
    if girder.welds == "all":
        stiffener, welds = _welded_stiffener(girder), _all_welds(girder)
    wide, top = max(edge, top_width / 2), height + top_thickness
    gap = 0.07 * max(girder.depth, girder.flange_width)
    return Sketch(
        "Cross-section",
        plates=(
            _rectangle(-edge, edge, -t, 0),
            _rectangle(-web, web, 0, height),
            _rectangle(-top_width / 2, top_width / 2, height, height + top_thickness),
            *(tuple((sign * y, z) for y, z in stiffener) for sign in signs),
        ),
        welds=tuple(welds),
        dimensions=(
            Dimension(f"b = {girder.flange_width:g}", (edge, -t), (-edge, -t), gap),
            Dimension(f"h = {girder.depth:g}", (-wide, -t), (-wide, top), gap),
            Dimension(f"{top_width:g} × {top_thickness:g}", (-top_width / 2, top), (top_width / 2, top), gap),
        ),
    )


def _foot(girder: Girder) -> Sketch:
    t, edge, web = girder.flange_thickness, girder.flange_width / 2, girder.web_thickness / 2
    (start, end), gap = girder.foot, 0.08 * edge
    height = min(girder.web_height, girder.cope_base + girder.cope + 0.25 * edge)
    stiffener, weld = _stiffener(girder, height)
    return Sketch(
        "The stiffener's foot",
        plates=(_rectangle(-web - gap, edge, -t, 0), _rectangle(-web, web, 0, height), stiffener),
        welds=(weld,),
        dimensions=(
            Dimension(f"{2 * web:g}", (-web, height), (web, height), gap),
            Dimension(f"{end - web:.4g}", (web, height), (end, height), gap),
            Dimension(f"cope {start - web:.4g}", (start, 0), (web, 0), t + gap),
            Dimension(f"foot {end - start:.4g}", (end, 0), (start, 0), t + gap),
        ),
    )


def _joint(girder: Girder) -> Sketch:
    t, half, leg = girder.flange_thickness, girder.stiffener_thickness / 2, girder.leg
    toe = half + leg
    reach, height = toe + 1.5 * max(t, leg), 2 * leg + t
    gap = 0.15 * reach
    return Sketch(
        "Through the stiffener's foot",
        plates=(_rectangle(-reach, reach, -t, 0), _rectangle(-half, half, 0, height)),
        welds=tuple(((sign * half, 0), (sign * toe, 0), (sign * half, leg)) for sign in (1, -1)),
        dimensions=(
            Dimension(f"t = {t:g}", (-reach, -t), (-reach, 0), gap),
            Dimension(f"{2 * half:g}", (-half, height), (half, height), gap),
            Dimension(f"L = {2 * toe:.1f}", (toe, 0), (-toe, 0), t + gap),
            Dimension(f"{leg:.3g} (a = {girder.throat:g})", (half, leg), (half, 0), reach - half + gap),
        ),
    )
