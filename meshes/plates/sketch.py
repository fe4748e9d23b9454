"""A plate joint's cross-section as a dimensioned drawing."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from femfatigue.detail import Dimension, Sketch
from femfatigue.meshes.sections.outline import Layers, Point, traced

from .shape import Corner, PlateShape


def plate_sketch(shape: PlateShape, throat: float | None = None) -> Sketch:
    """The joint with a short length of each plate; a fillet's leg is labelled with its ``throat`` too."""
    t, half, toe, (leg, rise) = shape.thickness, shape.half_attachment, shape.toe, shape.legs
    end, top = toe + 1.5 * max(t, leg), t / 2 + min(shape.height, rise + 1.5 * max(half, rise))
    gap = 0.03 * min(t, half) * (shape.root != "fused")
    space = 0.2 * (toe + t)

    def bent(points: Sequence[Point]) -> tuple[Point, ...]:
        return tuple((x, z) for x, z in shape.kinked(np.array(points)).tolist())

    def placed(corner: Corner, *points: Point) -> list[Point]:
        return [shape.point(corner, point) for point in points]

    def box(corner: Corner, x: Point, z: Point) -> list[Point]:
        return placed(corner, (x[0], z[0]), (x[1], z[0]), (x[1], z[1]), (x[0], z[1]))

    faces = (-t / 2, t / 2)
    if not half:
        narrow = -t / 2 if shape.sides == 1 else 0.0
        edge = [(toe, t / 2), (0.15 * toe, narrow), (toe if shape.sides == 2 else 0.15 * toe, -t / 2)]
        plates = [placed((x, 1), *edge, (end, -t / 2), (end, t / 2)) for x in (1, -1)]
    elif shape.load_carrying:
        low = -top if shape.sides == 2 else -t / 2
        plates = [box((x, 1), (half + gap, end), faces) for x in (1, -1)]
        plates.append([(-half, low), (half, low), (half, top), (-half, top)])
    else:
        through = [(-end, t / 2), (0, t / 2), (end, t / 2), (end, -t / 2), (0, -t / 2), (-end, -t / 2)]
        plates = [through, *(box((1, z), (-half, half), (t / 2 + gap, top)) for z in (1, -1)[: shape.sides])]

    def face(corner: Corner) -> list[Point]:
        return [(x, z) for x, z in traced(shape.weld(corner, Layers(0, 0)), 17)] if rise else []

    if half:
        # The fused part of the gap is drawn as a wedge, in the plate that ends there.
        x, z = shape.tip
        if shape.root == "fused":
            x, z = (half, t / 2 - t / shape.sides) if shape.load_carrying else (0, t / 2)
        wedge = [(half, t / 2), (x, z), (half + 0.6 * (t / 2 - z), t / 2)]
        if not shape.load_carrying:
            wedge = [(half, t / 2 + 0.6 * (half - x)), (x, z), (half, t / 2)]
        welds = [face(corner)[:: corner[0] * corner[1]] + placed(corner, *wedge) for corner in shape.corners]
    else:
        lower = face((-1, -1)) + face((1, -1)) if shape.sides == 2 else []
        welds = [face((1, 1)) + face((-1, 1)) + plates[1][:3] + lower + plates[0][2::-1]]

    def dimension(label: str, corner: Corner, start: Point, stop: Point, offset: float) -> Dimension:
        first, last = bent(placed(corner, start, stop))
        return Dimension(label, first, last, offset)

    left, right = bent([(x * toe, (t + shape.offset) / 2) for x in (-1, 1)])
    dimensions = [
        dimension(f"t = {t:g}", (1, 1), (end, t / 2), (end, -t / 2), space),
        Dimension(f"L = {2 * toe:.3g}", left, right, (top - t / 2 + space if half else rise) + space),
    ]
    if throat:
        dimensions += [
            Dimension(f"{2 * half:g}", (-half, top), (half, top), space / 2),
            dimension(
                f"{rise:.3g} (a = {throat:.3g})",
                (-1, 1),
                (toe, t / 2),
                (toe, t / 2 + rise),
                end - toe + space,
            ),
        ]
    notes = [f"offset {shape.offset:g} mm"] * bool(shape.offset)
    notes += [f"kink {math.degrees(shape.kink):g}°"] * bool(shape.kink)
    title = ", ".join(["Section across the weld", *notes])
    return Sketch(title, tuple(map(bent, plates)), tuple(map(bent, welds)), tuple(dimensions))
