"""Notch stresses of `welds = "all"` against tetrahedra that share no meshing code with it.

    python validation/stiffener_tetrahedra.py [foot] [web] [gap] [neck] [held] [held-neck] [corner]

The girder is small, and only the weld that is read has rounded notches, so that a free mesh stays near
100 000 nodes. Both models take the same unit loads, which validation/stiffener.py holds against beam theory.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import tetrahedra
from pages import write_table
from tetrahedra import SLIT, gmsh, occ

from femfatigue.fe.boundary import build_model
from femfatigue.fe.elements import ELEMENTS
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.fe.probe import locate
from femfatigue.fe.solve import solve, solver_of
from femfatigue.fe.tensors import principal
from femfatigue.meshes import GirderStiffener
from femfatigue.postproc.methods.notch import TOE, crest
from femfatigue.runtime.cache import Cache

Solids = list[tuple[int, int]]
Point = tuple[float, float, float]


class Place(NamedTuple):
    girder: GirderStiffener
    level: str
    lines: tuple[str, ...]
    stretch: Callable[[np.ndarray], np.ndarray]
    """The stations among which the peak is looked for, by their ``x, y, z``."""
    loads: tuple[str, ...] = ("shear_force", "brace_force")


GIRDER = GirderStiffener(welds="all", depth=200, flange_width=140, span=500, brace_height=90)
GAP, FITTED = GIRDER.replace(web_gap=45), GIRDER.replace(cope=0)
HELD = GAP.replace(held_flange="bottom")
NECK = ("bottom neck, toe on the web", "bottom neck, root")
PLACES = {
    "foot": Place(GIRDER, "notch", ("toe", "root"), lambda p: p[1] > 0),
    "web": Place(GIRDER, "notch_web", ("web toe", "web root"), lambda p: p[2] < 60),
    "gap": Place(GAP, "notch_web", ("web toe", "web root"), lambda p: p[2] < 60),
    "neck": Place(GAP, "notch_neck", NECK, lambda p: p[0] < 20),
    "held": Place(HELD, "notch_web", ("web toe", "web root"), lambda p: p[2] < 60, ("brace_force",)),
    "held-neck": Place(HELD, "notch_neck", NECK, lambda p: p[0] < 20, ("brace_force",)),
    "corner": Place(FITTED, "notch", ("toe", "web toe", "root"), lambda p: p[1] + p[2] < 20),
}
LOADS = {"shear_force": 1e5, "brace_force": 1e4}
FINEST = 0.13
"""The size of the tetrahedra at each peak, in mm."""
ROUND_TO = 10.0
"""Up to this height above its plate, the stiffener's edge is as round as the weld."""
ROUNDED = 40.0
"""The web-to-flange weld and the fitted corner have their notches this far from the joint's middle."""
HALF, WEB, LEG = GIRDER.stiffener_thickness / 2, GIRDER.web_thickness / 2, GIRDER.leg


def solids(entities: Solids) -> Solids:
    return [entity for entity in entities if entity[0] == 3]


def box(low: Point, high: Point) -> Solids:
    return [(3, occ.addBox(*np.minimum(low, high), *np.abs(np.subtract(high, low))))]


def prism(corners: list[Point], way: Point) -> Solids:
    return solids(occ.extrude([(2, occ.addPlaneSurface([loop(corners)]))], *way))


def loop(corners: list[Point]) -> int:
    tags = [occ.addPoint(*corner) for corner in corners]
    return occ.addWire([occ.addLine(a, b) for a, b in zip(tags, [*tags[1:], tags[0]], strict=True)])


def mitred(start: float, end: float) -> Solids:
    rims = [
        loop([(0, start - d, z), (HALF + d, start - d, z), (HALF + d, end + d, z), (0, end + d, z)])
        for d, z in ((LEG, 0), (0, LEG))
    ]
    return occ.addThruSections(rims, makeRuled=True)


def bead(start: float, end: float, *, rounded: bool) -> list[Solids]:
    """The weld round an edge that stands on z = 0 from y = start to y = end, and then its voids."""
    if not rounded:
        gap = prism([(0, start, 0), (HALF, start, 0), (0, start, 5 * SLIT)], (0, end - start, 0))
        return [mitred(start, end), gap]
    first, last = start + HALF, end - HALF
    made = occ.extrude(tetrahedra.weld(HALF, first, LEG, HALF), 0, last - first, 0)
    made += box((0, first, 0), (HALF, last, ROUND_TO))
    for y, way in ((first, -1), (last, 1)):
        made += occ.revolve(tetrahedra.weld(HALF, y, LEG, HALF), 0, y, 0, 0, 0, 1, way * math.pi / 2)
        column = [(3, occ.addCylinder(0, y, 0, 0, 0, ROUND_TO, HALF, angle=math.pi / 2))]
        occ.rotate(column, 0, y, 0, 0, 0, 1, min(way, 0) * math.pi / 2)
        made += column
    return [solids(made), *tetrahedra.keyhole_gap(HALF - 1, first, last)]


def turned(groups: list[Solids], angle: float, y: float, z: float) -> list[Solids]:
    for group in groups:
        occ.rotate(group, 0, 0, 0, 1, 0, 0, angle)
        occ.translate(group, 0, y, z)
    return groups


def necks(g: GirderStiffener, *, rounded: bool) -> Iterator[list[Solids]]:
    """The web-to-flange welds, each with its voids."""
    length = g.full_span / 2
    for z, up in ((0, 1), (g.web_height, -1)):
        x = ROUNDED * (rounded and not z)
        outline = [(0, -WEB - LEG, z), (0, WEB + LEG, z), (0, WEB, z + up * LEG), (0, -WEB, z + up * LEG)]
        gap = prism([(x, -WEB, z), (x, WEB, z), (x, 0, z + up * 5 * SLIT)], (length - x, 0, 0))
        yield [prism(outline, (length, 0, 0)), gap]
    for side in (1, -1) if rounded else ():
        fillet = solids(occ.extrude(tetrahedra.weld(WEB, 0, LEG, 1), 0, -side * ROUNDED, 0))
        occ.rotate(fillet, 0, 0, 0, 0, 0, 1, side * math.pi / 2)
        yield [fillet, [(3, occ.addCylinder(0, side * (WEB - 1), 0, ROUNDED, 0, 0, 1))]]
    if rounded:
        yield [[], box((0, 1 - WEB, -SLIT / 2), (ROUNDED, WEB - 1, SLIT / 2))]


def coped(g: GirderStiffener, level: str) -> Iterator[list[Solids]]:
    """The stiffener, and its welds with their voids."""
    (start, end), high, base = g.foot, g.web_height, LEG + 1.5
    on_web, on_foot = level == "notch_web", level == "notch"
    plate = box((0, WEB + ROUND_TO * on_web, g.web_gap or ROUND_TO * on_foot), (HALF, end, high))
    for z, up in [(high, -1), *[(0, 1)] * (not g.web_gap)]:
        disk = occ.addDisk(-1, WEB + base, z + up * base, g.cope, g.cope - base, -1, [1, 0, 0], [0, 0, 1])
        holes = solids(occ.extrude([(2, disk)], 10, 0, 0))
        for width, rise in ((g.cope, base), (base, base + g.cope)):
            holes += box((-1, WEB - 1, z - up), (9, WEB + width, z + up * rise))
        plate = occ.cut(plate, holes)[0]
    yield [plate]
    if not g.web_gap:
        yield bead(start, end, rounded=on_foot)
    yield turned(bead(-end, -start, rounded=False), math.pi, 0, high)
    lower, upper = g.web_gap or base + g.cope, high - base - g.cope
    yield turned(bead(-upper, -lower, rounded=on_web), -math.pi / 2, WEB, 0)


def fitted(g: GirderStiffener) -> Iterator[list[Solids]]:
    """The same in the corner, whose air is a convex body with every edge rounded."""
    end, high, flank, far = g.foot[1], g.web_height, LEG * 2**0.5, 3 * ROUNDED
    yield [box((0, WEB, 0), (HALF, end, high))]
    for z, up in ((0, 1), (high, -1)):
        foot = mitred(WEB, end) if up > 0 else mitred(-end, -WEB)
        chamfer = prism([(0, 0, 0), (HALF + LEG, 0, 0), (HALF, 0, LEG), (0, 0, LEG)], (0, flank, 0))
        turned([foot], math.pi * (up < 0), 0, z)
        turned([chamfer], -math.pi / (4 if up > 0 else 4 / 3), WEB + LEG * (up < 0), z + LEG * (up > 0))
        yield [foot + chamfer]
    yield turned([mitred(-high, 0)], -math.pi / 2, WEB, 0)

    air = box((HALF, WEB, 0), (far, far, far))
    for angle, y, z in ((0, WEB, 0), (-math.pi / 4, WEB, LEG), (-math.pi / 2, WEB, 0)):
        outline = [(0, -far, -far), (2 * far, -far, -far), (2 * far, -far, 0), (HALF + LEG, -far, 0)]
        behind = prism([*outline, (0, -far, HALF + LEG)], (0, 3 * far, 0))
        air = occ.cut(air, turned([behind], angle, y, z)[0])[0]
    occ.synchronize()
    edges = {abs(edge) for _, edge in gmsh.model.getBoundary(gmsh.model.getBoundary(air), combined=False)}
    air = occ.fillet([air[0][1]], [e for e in edges if max(occ.getCenterOfMass(1, e)) < 0.9 * far], [1])
    yield [occ.cut(box((0, WEB, 0), (ROUNDED, ROUNDED, ROUNDED)), air)[0]]

    def along(rise: float) -> list[tuple[float, float]]:
        """The stiffener's edge, or a line that far inside it."""
        y, z, mitre = WEB + rise, rise, LEG + rise * tetrahedra.TANGENT
        lower = [(end - 1, z), (WEB + mitre, z), (y, mitre)]
        return [*lower, *((y, high - z) for y, z in reversed(lower))]

    way, x = [(end - 8, 0), *along(0)[1:3], (WEB, 1.5 * ROUNDED)], HALF - 1
    tube = [(3, occ.addSphere(x, y, z, 1)) for y, z in way[1:3]]
    for a, b in pairwise(way):
        tube.append((3, occ.addCylinder(x, *a, 0, *np.subtract(b, a), 1)))
    slit = prism([(0, y, z) for y, z in (*along(-SLIT / 2), *along(SLIT / 2)[::-1])], (x, 0, 0))
    yield [[], occ.fuse(tube[:1], tube[1:])[0], slit]


def straighten(points: np.ndarray, cells: np.ndarray) -> None:
    """Give straight edges to the few coarse cells that a curved face turns inside out, in place."""
    tetra = ELEMENTS["tetra10"]
    while True:
        nodes = points[cells]
        start, end = nodes[:, tetra.edges].transpose(2, 0, 1, 3)
        shares = ((nodes[:, 4:] - start) * (end - start)).sum(axis=-1) / ((end - start) ** 2).sum(axis=-1)
        volumes = np.linalg.det(tetra.gradient(tetra.nodes) @ nodes[:, None])
        bad = (volumes.min(axis=1) < 0.01 * volumes.max(axis=1)) | (np.abs(shares - 0.5) > 0.24).any(axis=1)
        if np.allclose(nodes[bad, 4:], (start + end)[bad] / 2):
            return
        points[cells[bad, 4:]] = (start + end)[bad] / 2


def free_mesh(g: GirderStiffener, level: str, peaks: list[np.ndarray]) -> Mesh:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    t, high, length, edge, end = (
        g.flange_thickness,
        g.web_height,
        g.full_span / 2,
        g.flange_width / 2,
        g.foot[1],
    )
    groups = [*necks(g, rounded=level == "notch_neck"), *(fitted(g) if g.fitted else coped(g, level))]
    body = [solid for z in (-t, high) for solid in box((0, -edge, z), (length, edge, z + t))]
    body = occ.fuse(box((0, -WEB, 0), (length, WEB, high)), body + [s for one in groups for s in one[0]])[0]
    for void in (void for one in groups for void in one[1:]):
        body = occ.cut(body, void)[0]
    a, b = g.brace
    patch = occ.addPlaneSurface([loop([(0, end, a), (HALF, end, a), (HALF, end, b), (0, end, b)])])
    occ.fragment(body, [(2, patch)])
    occ.synchronize()
    sizes = ["16", f"4 + 0.2 * max(x - {HALF + LEG}, 0)"]
    for x, y, z in peaks:
        away = f"sqrt((x - ({x:.3f}))^2 + (y - ({y:.3f}))^2 + (z - ({z:.3f}))^2)"
        sizes.append(f"{FINEST} + 0.3 * max({away} - 0.5, 0)")
    tetrahedra.grade(sizes)
    gmsh.option.setNumber("Mesh.HighOrderOptimize", 0)  # it takes minutes at the slits, or gives up
    points, cells, _ = tetrahedra.mesh()
    gmsh.finalize()
    straighten(points, cells)

    x, y, z = points.T
    masks = {
        "fix_x": np.isclose(x, 0),
        "load": np.isclose(x, length),
        "held": np.isclose(z, high + t if g.held_flange == "top" else -t),
        "brace": np.isclose(y, end) & (x < HALF + 1e-6) & (z > a - 1e-6) & (z < b + 1e-6),
    }
    sets = {name: np.flatnonzero(mask) for name, mask in masks.items()}
    sets["fix_z"] = np.linalg.norm(points - [length, 0, -t], axis=1).argmin(keepdims=True)
    return Mesh(points, {"tetra10": cells}, sets)


def solved(girder: GirderStiffener, mesh: Mesh, loads: tuple[str, ...]) -> dict:
    model = build_model(mesh, {name: girder.unit_loads()[name] for name in loads})
    return solve(model, solver_of(ModelOptions(solver="pardiso")), Cache.default()).solutions


def rows(place: str) -> Iterator[list[str]]:
    girder, level, names, stretch, loads = PLACES[place]
    mesh, found = girder.mesh(level), []
    for load, solution in solved(girder, mesh, loads).items():
        for line in (line for line in mesh.weld_lines if line.name in names):
            profile = TOE.read(solution, line)
            at = np.abs(profile.values * stretch(line.points.T)).argmax()
            found.append(
                (line.name, load, abs(profile.values[at]), profile.points[at, 0], line.notch_points[[at]])
            )
    free = free_mesh(girder, level, [peak for *_, peak, _ in found])
    print(f"{place}: {len(mesh.points)} nodes of bricks, {len(free.points)} of tetrahedra", file=sys.stderr)
    solutions = solved(girder, free, loads)
    for name, load, ours, peak, around in sorted(found, key=lambda one: one[:2]):
        stress = principal(locate(free, around).stress(solutions[load], averaged=True))
        theirs = abs(crest(around, stress)[0][0])
        figures = f"{LOADS[load] * ours:.1f}", f"{LOADS[load] * theirs:.1f}", f"{ours / theirs - 1:+z.1%}"
        where = ", ".join(f"{value:z.0f}" for value in peak)
        yield [name, f"`{load}`", where, *(text.replace("-", "−").replace("%", " %") for text in figures)]


if __name__ == "__main__":
    for name in sys.argv[1:] or PLACES:
        write_table(
            "stiffener.md",
            name,
            "Line | Load | At x, y, z | Bricks, MPa | Tetrahedra, MPa | Difference",
            rows(name),
        )
