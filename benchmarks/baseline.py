"""The baseline: Kugler's V1 as a user would script it, in one model of graded quadratic tetrahedra.

Two things favour it. It uses the plane of symmetry, and only the straight parts of the toe on the flange and
of the keyhole have IIW's element size, a quarter of their radius. It gives no hot-spot stress.
"""

from __future__ import annotations

import math
import sys
import time
from pathlib import Path

import numpy as np

from femfatigue.meshes import GirderStiffener

sys.path.append(str(Path(__file__).parents[1] / "validation"))
import tetrahedra
from tetrahedra import gmsh, occ

CORNER, SLIT = 4.0, 0.02


def baseline(root: str, size: float = 0.25) -> dict[str, float]:
    """The notch stresses under 80 MPa, the number of nodes, and the seconds for meshing and solving.

    A stress is the top of a parabola through a band of nodes 4 mm wide; ``toe_node`` is the highest node.
    """
    girder, start = GirderStiffener(root=root), time.perf_counter()
    hole = girder.stiffener_thickness / 2 - 1
    gmsh.initialize(readConfigFiles=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        _build(girder)
        toe = girder.stiffener_thickness / 2 + girder.leg
        first, last = girder.foot[0] + CORNER, girder.foot[1] - CORNER
        past = f"max(max({first} - y, y - {last}), 0)"
        notches = [(toe, 0.4), (hole, 1)] if root == "keyhole" else [(toe, 0.4)]
        sizes = [f"{size} + 0.5 * max(sqrt((x - {x})^2 + z^2 + {past}^2) - {r}, 0)" for x, r in notches]
        tetrahedra.grade([*sizes, f"3 + 0.5 * max(sqrt(x^2 + z^2 + {past}^2) - {toe + 2}, 0)", "150"])
        points, cells, triangles = tetrahedra.mesh()
    finally:
        gmsh.finalize()
    meshed = time.perf_counter()

    x, y, z = points.T
    end = np.isclose(x, girder.full_span / 2)
    lower, upper = (
        end & np.isclose(y, girder.web_thickness / 2) & np.isclose(z, h) for h in (0, girder.web_height)
    )
    held = np.column_stack([np.isclose(x, 0), lower | upper, lower])
    stress = 80 * girder.traction("bending", points)[:, 0]
    forces = tetrahedra.forces(points, triangles[end[triangles].all(axis=1)], stress)
    nodal = tetrahedra.solve(points, cells, held, forces)
    found = {"nodes": len(points), "gmsh": meshed - start, "ccx": time.perf_counter() - meshed}
    principal = np.linalg.eigvalsh(nodal[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])[:, -1]
    centres = {"toe": (toe + tetrahedra.TANGENT, 1), "root": (hole, 0)}
    for name in list(centres)[: len(notches)]:
        u, v = x - centres[name][0], z - centres[name][1]
        on = np.isclose(np.hypot(u, v), 1, atol=1e-4) & (y > first) & (y < last)
        bands = [on & (np.abs(y - middle) < 2) for middle in np.linspace(first + 2, last - 2, 18)]
        found[name] = max(tetrahedra.crest(np.arctan2(v, u)[band], principal[band]) for band in bands)
        found[f"{name}_node"] = principal[on].max()
    return found


def _build(girder: GirderStiffener) -> None:
    length, edge, web = girder.full_span / 2, girder.flange_width / 2, girder.web_thickness / 2
    t, height, half = girder.flange_thickness, girder.web_height, girder.stiffener_thickness / 2
    (start, end), base = girder.foot, girder.cope_base
    first, last = start + CORNER, end - CORNER
    plates = [
        occ.addBox(0, -edge, -t, length, 2 * edge, t),
        occ.addBox(0, -web, 0, length, 2 * web, height),
        occ.addBox(0, -edge, height, length, 2 * edge, t),
        occ.addBox(0, first, 0, half, last - first, height),
    ]
    beside = occ.addBox(0, web, base, half, first - web, height - base)
    cope = occ.addCylinder(0, web, base, half, 0, 0, girder.cope)
    solids = [*((3, plate) for plate in plates), *occ.cut([(3, beside)], [(3, cope)])[0]]
    solids += occ.extrude(tetrahedra.weld(half, first, girder.leg, 1), 0, last - first, 0)
    for y, sign, top in ((first, -1, base), (last, 1, height)):
        rounded = occ.addCylinder(0, y, 0, 0, 0, top, CORNER, angle=math.pi / 2)
        occ.rotate([(3, rounded)], 0, y, 0, 0, 0, 1, min(sign, 0) * math.pi / 2)
        turned = occ.revolve(tetrahedra.weld(half, y, girder.leg, 1), 0, y, 0, 0, 0, 1, sign * math.pi / 2)
        solids += [(3, rounded), *turned]
    solids = [solid for solid in solids if solid[0] == 3]
    body = occ.fuse(solids[:1], solids[1:])[0]
    if girder.root == "keyhole":
        for void in tetrahedra.keyhole_gap(half - 1, first, last):
            body = occ.cut(body, void)[0]
    occ.synchronize()


if __name__ == "__main__":
    print(baseline(sys.argv[1], *map(float, sys.argv[2:])))
