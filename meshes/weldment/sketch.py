"""Views of a weldment along the three axes, for the report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from femfatigue.detail import Dimension, Point, Sketch
from femfatigue.fe.elements import Floats

from .outlines import polygon
from .walls import Flat, Wall
from .way import Way


def sketches(way: Way, walls: Mapping[str, Wall]) -> Iterator[Sketch]:
    """With the overall sizes as their dimensions."""
    clouds, beads = way.clouds
    for title, axes in (("Along y", [0, 2]), ("Along x", [1, 2]), ("Along z", [0, 1])):
        parts = tuple(_outline(walls.get(name), cloud, axes) for name, cloud in clouds.items())
        (left, low), (right, high) = (
            extreme(np.vstack(parts), axis=0).tolist() for extreme in (np.min, np.max)
        )
        offset = 0.1 * max(right - left, high - low)
        sizes = (
            Dimension(f"{right - left:.4g}", (left, low), (right, low), -offset),
            Dimension(f"{high - low:.4g}", (left, low), (left, high), offset),
        )
        yield Sketch(title, parts, tuple(_hull(bead[:, axes]) for bead in beads), sizes)


def _outline(wall: Wall | None, cloud: Floats, axes: list[int]) -> tuple[Point, ...]:
    if isinstance(wall, Flat) and np.abs(wall.axes[2, axes]).max() < 0.1:
        return tuple((x, y) for x, y in wall.at(polygon(wall.loops[0]), 0)[:, axes].tolist())
    return _hull(cloud[:, axes])


def _hull(points: Floats) -> tuple[Point, ...]:
    from scipy.spatial import ConvexHull  # slow to import

    return tuple((x, y) for x, y in points[ConvexHull(points).vertices].tolist())
