"""What a user scripts by hand: a rounded fillet weld in gmsh, quadratic tetrahedra, and a deck for ccx.

It shares no meshing or deck-writing code with femfatigue, so that it can check it.
"""

from __future__ import annotations

import math
import tempfile
from pathlib import Path

import numpy as np

from femfatigue.meshes.sections.weld_profile import SLIT
from femfatigue.runtime.libraries import provide_gmsh_libraries
from femfatigue.solvers.calculix.solver import CalculiX

provide_gmsh_libraries()
import gmsh  # noqa: E402

TANGENT = math.tan(math.pi / 8)
occ = gmsh.model.occ


def weld(x: float, y: float, leg: float, back: float) -> list[tuple[int, int]]:
    """The weld with both toes rounded, and the attachment ``back`` from its face, upright at ``y``."""
    s, far = math.sqrt(0.5), leg + TANGENT
    places = [
        (-back, 0),
        (far, 0),
        (far - s, 1 - s),
        (1 - s, far - s),
        (0, far),
        (-back, far),
        (far, 1),
        (1, far),
    ]
    a, b, c, d, e, f, lower, upper = (occ.addPoint(x + u, y, z) for u, z in places)
    curves = [occ.addLine(a, b), occ.addCircleArc(b, lower, c), occ.addLine(c, d)]
    curves += [occ.addCircleArc(d, upper, e), occ.addLine(e, f), occ.addLine(f, a)]
    occ.remove([(0, lower), (0, upper)])
    return [(2, occ.addPlaneSurface([occ.addCurveLoop(curves)]))]


def keyhole_gap(hole: float, first: float, last: float) -> list[list[tuple[int, int]]]:
    """To be cut in turn from under a foot: a keyhole all round, ``hole`` off the middle, and the slit."""

    def keyhole(y: float) -> list[tuple[int, int]]:
        return [(2, occ.addDisk(hole, y, 0, 1, 1, zAxis=[0, 1, 0], xAxis=[-1, 0, 0]))]

    tube = occ.extrude(keyhole(first), 0, last - first, 0)
    slit = [(3, occ.addBox(0, first, -SLIT / 2, hole, last - first, SLIT))]
    for y, sign in ((first, -1), (last, 1)):
        tube += occ.revolve(keyhole(y), 0, y, 0, 0, 0, 1, sign * math.pi / 2)
        slit.append((3, occ.addCylinder(0, y, -SLIT / 2, 0, 0, SLIT, hole, angle=math.pi / 2)))
        occ.rotate(slit[-1:], 0, y, 0, 0, 0, 1, min(sign, 0) * math.pi / 2)
    return [[solid for solid in tube if solid[0] == 3], occ.fuse(slit[:1], slit[1:])[0]]


def grade(sizes: list[str]) -> None:
    """Ask for quadratic elements of the least of these sizes, which are formulae in x, y and z."""
    field = gmsh.model.mesh.field
    field.setString(tag := field.add("MathEval"), "F", f"min({', '.join(sizes)})")
    field.setAsBackgroundMesh(tag)
    options = {
        "MeshSizeFromCurvature": 5,
        "MeshSizeExtendFromBoundary": 0,
        "MinimumCirclePoints": 5,
        "MinimumCurvePoints": 2,
        "ElementOrder": 2,
        "HighOrderOptimize": 1,
    }
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)


def mesh() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    mesh = gmsh.model.mesh
    mesh.generate(3)
    tags, coordinates, _ = mesh.getNodes()
    tetrahedra, triangles = (mesh.getElementsByType(kind)[1] for kind in (11, 9))
    used, cells = np.unique(tetrahedra, return_inverse=True)
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags[order], used)]]
    triangles = triangles.reshape(-1, 6)
    triangles = np.searchsorted(used, triangles[np.isin(triangles, used).all(axis=1)])
    return points.round(7), cells.reshape(-1, 10)[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]], triangles


def forces(points: np.ndarray, triangles: np.ndarray, stress: np.ndarray) -> np.ndarray:
    """The nodal forces of a stress that is linear over each six-node triangle."""
    a, b, c = points[triangles[:, :3]].transpose(1, 0, 2)
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1)[:, None] / 2
    own = stress[triangles[:, :3]]
    total = own.sum(axis=1, keepdims=True)
    shares = np.hstack([(3 * own - total) / 60, (total + own + np.roll(own, -1, axis=1)) / 15])
    return np.bincount(triangles.ravel(), (area * shares).ravel(), len(points))


def solve(points: np.ndarray, cells: np.ndarray, held: np.ndarray, forces: np.ndarray) -> np.ndarray:
    deck = ["*NODE", *(f"{n}, {x:.7f}, {y:.7f}, {z:.7f}" for n, (x, y, z) in enumerate(points, 1))]
    deck += ["*ELEMENT, TYPE=C3D10, ELSET=ALL"]
    deck += [", ".join(map(str, (n, *cell))) for n, cell in enumerate(cells + 1, 1)]
    deck += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "210000., 0.3", "*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL"]
    deck += ["*STEP", "*STATIC", "*BOUNDARY", *(f"{n}, {axis}, {axis}" for n, axis in np.argwhere(held) + 1)]
    deck += ["*CLOAD", *(f"{n + 1}, 1, {forces[n]:.9e}" for n in np.flatnonzero(forces))]
    deck += ["*NODE FILE", "U", "*EL FILE", "S", "*END STEP"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tetrahedra.inp")
        path.write_text("\n".join(deck) + "\n")
        Path(folder, "run").mkdir()
        return np.array(CalculiX().run_deck(path, Path(folder, "run")).frames[0].stress())


def crest(angles: np.ndarray, stresses: np.ndarray) -> float:
    """The top of a parabola fitted within 20° of the highest node; single nodes scatter by some percent."""
    near = np.abs(angles - angles[stresses.argmax()]) < math.radians(20)
    a, b, c = np.polyfit(angles[near], stresses[near], 2)
    return c - b**2 / (4 * a)
