"""A mesh's weld lines as marks, and as places to fly to."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from femfatigue.fe.mesh import Mesh, WeldLine
from femfatigue.readings import Reading

from .scene import Mark, Spot

_REACH = 7
"""How much of a long weld is in its view, in plate thicknesses."""
_EDGE = 15.0
"""Stands for the thickness, in mm, on a plate's edge, below which lies the plate's whole width."""


def view_height(line: WeldLine, notch: bool) -> float:
    """How much of the model a close view shows, in mm."""
    if notch:
        return 11 * min(line.radius, 0.2 * line.thickness)
    return 3.5 * line.thickness if line.hot_spot_type == "a" else 3 * _EDGE


def weld_marks(mesh: Mesh) -> Iterator[Mark]:
    for line in mesh.weld_lines:
        if line.resolutions == ("one_point",):  # it runs along a rounded toe, which has its own mark
            continue
        if line.notch_points is not None and not line.radius:  # it only serves to choose places
            continue
        points = line.points
        if line.notch_points is not None and line.kind == "toe":
            # The sharp corner lies below the surface, and the notch's middle has the colours that matter.
            ends = line.notch_points[:, [0, -1]]
            points = ends[:, (ends[0] @ line.across[0]).argmax()]
        lean = (
            line.normal[len(points) // 2]
            + (0.5 if line.kind == "toe" else 1.0) * line.across[len(points) // 2]
        )
        yield Mark(line.name, points, line.kind, "line", lean=lean)


def weld_spots(mesh: Mesh) -> dict[str, Spot]:
    """The middle of each kind of rounded notch, ``weld``, and each of several welds by its name."""
    if not mesh.weld_lines:
        return {}
    spots: dict[str, Spot] = {}
    for line in mesh.weld_lines:
        if line.notch_points is not None:
            middle = len(line.points) // 2
            point = line.notch_points[middle, line.notch_points.shape[1] // 2]
            spot = Spot(point, line.across[middle], line.normal[middle], view_height(line, notch=True))
            spots.setdefault(f"notch.{line.kind}", spot)
    welds = lines_by_weld(mesh)
    views = {name: weld_view(lines) for name, lines in welds.items()}
    return spots | {"weld": next(iter(views.values()))} | (views if len(views) > 1 else {})


def lines_by_weld(mesh: Mesh) -> dict[str, list[WeldLine]]:
    names = dict.fromkeys(line.weld for line in mesh.weld_lines)
    return {name: [line for line in mesh.weld_lines if line.weld == name] for name in names}


def weld_view(lines: Sequence[WeldLine], peak: Reading | None = None) -> Spot:
    """One weld's lines around its peak, or else around the middle of the first."""
    line, points = lines[0], np.vstack([line.points for line in lines])
    steps = np.linalg.norm(line.points - np.roll(line.points, 1, axis=0), axis=1)
    ring = len(steps) > 8 and steps[0] <= steps[1:].max()
    station = len(steps) // (4 if ring else 2)  # half way round a plate's foot lies a corner
    if peak:
        read = next(other for other in lines if other.name == peak.line)
        line = read if read.kind == "toe" and not ring else line  # a ring is seen with its base below
        station = int(np.linalg.norm(line.points - peak.point, axis=1).argmin())
    thickness = min(_EDGE if line.hot_spot_type == "b" else line.thickness for line in lines)
    points = points[np.linalg.norm(points - line.points[station], axis=1) < _REACH * thickness]
    low, high = points.min(axis=0), points.max(axis=0)
    size = float(np.linalg.norm(high - low)) + 3.2 * thickness
    return Spot((low + high) / 2, line.across[station], line.normal[station], size, clip=False)


def unchecked_marks(mesh: Mesh, welds: Collection[str]) -> Iterator[Mark]:
    """The lines of those welds, with one label for each weld."""
    for name, lines in lines_by_weld(mesh).items():
        for index, mark in enumerate(
            weld_marks(replace(mesh, weld_lines=tuple(lines))) if name in welds else ()
        ):
            yield replace(mark, text=f"not checked: {name}" * (not index), style="unchecked")
