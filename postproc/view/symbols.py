"""The lines, dots, arrows and cones of marks."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pyvista as pv

from femfatigue.fe.elements import Floats

from .scene import Mark
from .shape import DrawnShape


def in_section(marks: tuple[Mark, ...], shape: DrawnShape, height: float) -> tuple[Mark, ...]:
    """A spot's marks, unless the clip plane has left it: they would seem to lie in the section."""
    away = shape.plane is not None and any(
        abs(shape.height(m.points[:1])[0]) > 0.01 * height for m in marks[:1]
    )
    return () if away else marks


def in_sight(mark: Mark, shape: DrawnShape, height: float) -> Mark:
    """What the clip plane leaves of a mark."""
    if shape.plane is None:
        return mark
    kept = shape.height(mark.points) < 0.01 * height
    if mark.style in ("toe", "root", "support", "load"):
        mark = replace(mark, text="")
    if mark.style == "cut":
        kept[:] = False
    return replace(
        mark, points=mark.points[kept], vectors=None if mark.vectors is None else mark.vectors[kept]
    )


def symbol(mark: Mark, height: float, inside: Floats) -> tuple[pv.PolyData, dict[str, Any]]:
    """The geometry of a mark in a view of that height, and how to draw it. Arrows stay outside the model."""
    loud = mark.style == "unchecked"
    if mark.shape == "dots":
        return pv.PolyData(mark.points), {"point_size": 15 if loud else 8, "render_points_as_spheres": True}
    if mark.shape == "line" and len(mark.points) > 1:
        steps = np.linalg.norm(np.diff(mark.points, axis=0), axis=1)
        beside = np.pad(steps, 1, "reflect")
        first = np.flatnonzero(steps <= 4 * np.maximum(beside[:-2], beside[2:]))  # not from bead to bead
        lines = np.column_stack([np.full(len(first), 2), first, first + 1])
        drawn = pv.PolyData(np.asarray(mark.points, dtype=float), lines=lines)
        return drawn, {"line_width": 8 if loud else 2.5}
    if mark.vectors is None:
        return pv.PolyData(), {}
    if mark.shape == "cones":
        vectors, glyph = (
            0.022 * height * mark.vectors,
            pv.Cone(center=(-0.5, 0, 0), radius=0.35, resolution=12),
        )
        starts = mark.points
    else:
        vectors, glyph = 0.11 * height * mark.vectors, pv.Arrow(tip_radius=0.07, shaft_radius=0.022)
        outward = np.zeros(3)
        axis = np.ptp(mark.points, axis=0).argmin() if len(mark.points) > 2 else np.abs(vectors[0]).argmax()
        outward[axis] = (mark.points[0] - inside)[axis]
        starts = mark.points - vectors * (vectors @ outward < 0)[:, None]
    cloud = pv.PolyData(starts)
    cloud["vectors"] = vectors
    glyphs = cloud.glyph(orient="vectors", scale="vectors", geom=glyph)
    glyphs.clear_data()
    return glyphs, {}
