"""The parts as solids of OpenCASCADE, each trimmed to those that it stands on."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place, unit
from femfatigue.meshes.sections.paving import gmsh_model
from femfatigue.meshes.weldment.outlines import NEAR, Edge, cross, rounded
from femfatigue.meshes.weldment.parts import Part, Weld
from femfatigue.meshes.weldment.step import imported
from femfatigue.meshes.weldment.walls import Flat, Pipe, Wall

_OPTIONS = {
    "Geometry.OCCParallel": 0,
    "Mesh.Algorithm3D": 1,
    "Mesh.LcIntegrationPrecision": 1e-4,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MinimumCircleNodes": 16,
    "Mesh.MinimumCurveNodes": 3,
    "Mesh.Optimize": 1,
    "Mesh.OptimizeThreshold": 0.4,
    "Mesh.SecondOrderIncomplete": 0,
    "Mesh.SecondOrderLinear": 0,
    "Mesh.HighOrderOptimize": 0,
}


@contextmanager
def kernel(tolerance: float, **changes: float) -> Iterator[Any]:
    """A fresh gmsh model, in which faces within ``tolerance`` touch; ``changes`` are ``Mesh`` options."""
    options = _OPTIONS | {"Mesh.Smoothing": 1} | {f"Mesh.{name}": value for name, value in changes.items()}
    options["Geometry.ToleranceBoolean"] = tolerance
    with gmsh_model() as gmsh:
        before = {name: gmsh.option.getNumber(name) for name in options}
        try:
            for name, value in options.items():
                gmsh.option.setNumber(name, value)
            yield gmsh
        finally:
            for name, value in before.items():
                gmsh.option.setNumber(name, value)


def trimmed(gmsh: Any, parts: Sequence[Part], walls: Mapping[str, Wall], welds: Sequence[Weld]) -> list[int]:
    """A volume for each part; a ``ValueError`` names one that its base cuts in two, or away."""
    occ, named, found = gmsh.model.occ, {part.name: part for part in parts}, []
    for part in parts:
        wall = walls.get(part.name)
        bases = [named[name] for name in dict.fromkeys(w.parts[1] for w in welds if w.parts[0] == part.name)]
        longer = wall
        for base in bases:
            longer = _reaching(longer, walls.get(base.name))
        volume = _solid(gmsh, part, longer)
        for base in bases:
            where = place(occ.getCenterOfMass(3, volume))
            tool = _solid(gmsh, base, walls.get(base.name), filled=not _within(wall, walls.get(base.name)))
            pieces = sorted(occ.cut([(3, volume)], [(3, tool)])[0], key=lambda one: -occ.getMass(*one))
            if not pieces or (pieces[1:] and longer is wall):
                raise ValueError(
                    f"{part.name!r} does not stand on {base.name!r}, with an end on or in it, near {where}; "
                    "name first the part that stands, and give one that runs through as two parts"
                )
            occ.remove(pieces[1:], recursive=True)
            volume = pieces[0][1]
        found.append(volume)
    return found


def _within(wall: Wall | None, base: Wall | None) -> bool:
    """Whether a part lies inside a tube's outline, as a diaphragm does."""
    return bool(wall and isinstance(base, Pipe) and base.local(wall.corners)[:, 2].max() < base.thickness)


def _reaching(wall: Wall | None, base: Wall | None) -> Wall | None:
    """A part whose axis or middle plane ends on or in its base goes on until its whole foot meets that."""
    if not (wall and base) or _within(wall, base):
        return wall
    cos = abs(float(wall.axes[2] @ base.axes[2]))
    sin = math.sqrt(max(1 - cos**2, 0))

    def meets(points: Floats) -> np.ndarray:
        local = base.local(points)
        depth = np.abs(local[:, 2]) if isinstance(base, Flat) else local[:, 2]
        return (depth < base.thickness / 2 + NEAR) & (base.margin(local[:, :2]) > -NEAR)

    if isinstance(wall, Flat):
        if isinstance(base, Pipe):
            return _lengthened(wall, meets, wall.thickness)
        return _lengthened(wall, meets, wall.thickness * cos / sin) if 1e-4 < cos < 0.9 else wall
    ends, reach = (
        wall.origin + np.outer([0, wall.length], wall.axes[2]),
        wall.radius + math.hypot(*wall.flats),
    )
    if isinstance(base, Flat):
        more = meets(ends) * (reach * sin / cos + 1 if sin > 1e-4 and cos > 0.3 else 0.0)
    else:
        to_axis = np.linalg.norm((ends - base.origin) @ base.axes[:2].T, axis=1)
        more = meets(ends) * ((to_axis + reach * cos) / sin if sin > 0.3 else 0.0)
    longer = replace(wall, origin=wall.origin - more[0] * wall.axes[2], length=wall.length + more.sum())
    return longer if more.any() else wall


def _lengthened(plate: Flat, meets: Callable[[Floats], np.ndarray], depth: float) -> Flat:
    """With each straight foot moved out by ``depth``, along the straight edges that rise from it."""
    edges = list(plate.loops[0])
    on_base = meets(plate.at(np.array([edge.start for edge in edges]), 0))
    for k in np.flatnonzero(on_base & np.roll(on_base, -1)):
        before, foot, after = (edges[(k + step) % len(edges)] for step in (-1, 0, 1))
        ways = unit(np.array([before.end - before.start, after.start - after.end]))
        slopes = cross(ways, unit(foot.end - foot.start))
        if not (before.angle or foot.angle or after.angle) and slopes.min() > 0.2:
            start, end = np.array([foot.start, foot.end]) + depth * ways / slopes[:, None]
            edges[k - 1], edges[k] = Edge(before.start, start), Edge(start, end)
            edges[(k + 1) % len(edges)] = Edge(end, after.end)
    return plate if edges == plate.loops[0] else replace(plate, loops=(edges, *plate.loops[1:]))


def _solid(gmsh: Any, part: Part, wall: Wall | None, filled: bool = False) -> int:
    if wall is None:
        return imported(gmsh, part)
    occ, t = gmsh.model.occ, wall.thickness
    if isinstance(wall, Flat):
        return _prism(occ, wall.origin - t / 2 * wall.axes[2], wall.axes, wall.loops, t)
    corners = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
    loops = [
        [Edge.circle(np.zeros(2), r)]
        if wall.round
        else rounded(corners * np.add(wall.flats, r), np.full(4, r))
        for r in (wall.radius, wall.radius - t)[: 2 - filled]
    ]
    return _prism(occ, wall.origin, wall.axes, loops, wall.length)


def _prism(occ: Any, origin: Floats, axes: Floats, loops: Sequence[list[Edge]], height: float) -> int:
    def point(uv: Floats) -> int:
        return int(occ.addPoint(*(origin + uv @ axes[:2])))

    def wire(loop: list[Edge]) -> int:
        if len(loop) == 1:
            centre = origin + loop[0].centre @ axes[:2]
            circle = occ.addCircle(*centre, loop[0].radius, zAxis=axes[2], xAxis=axes[0])
            return int(occ.addCurveLoop([circle]))
        starts, curves = [point(edge.start) for edge in loop], []
        for edge, start, end in zip(loop, starts, [*starts[1:], starts[0]], strict=True):
            if edge.angle:
                middle = point(edge.at(np.array([0.5]))[0])
                curves.append(occ.addCircleArc(start, middle, end, center=False))
                occ.remove([(0, middle)])
            else:
                curves.append(occ.addLine(start, end))
        return int(occ.addCurveLoop(curves))

    outline, *holes = ((2, occ.addPlaneSurface([wire(loop)])) for loop in loops)
    face = occ.cut([outline], holes)[0] if holes else [outline]
    return int(next(tag for dim, tag in occ.extrude(face, *(height * axes[2])) if dim == 3))
