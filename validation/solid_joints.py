"""Small joints as an analyst would model them: drawn with gmsh, in tetrahedra, fused or tied."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from femfatigue.fe.elements import ELEMENTS
from femfatigue.runtime.libraries import provide_gmsh_libraries

Shape = Callable[[Any], list[list[tuple[int, int]]]]
"""Draws the parts, which are meshed apart and tied where they touch."""

PLATE, STEM, THROAT, HALF, HEIGHT = 10.0, 8.0, 4.0, 45.0, 40.0
LEG = THROAT * 2**0.5
TOE = STEM / 2 + LEG


def prism(occ: Any, outline: Sequence[tuple[float, float]], width: float) -> tuple[int, int]:
    """An outline in x and z, drawn out along y."""
    corners = [occ.addPoint(x, -width / 2, z) for x, z in outline]
    loop = occ.addCurveLoop([occ.addLine(corners[n - 1], corners[n]) for n in range(len(corners))])
    return occ.extrude([(2, occ.addPlaneSurface([loop]))], 0, width, 0)[1]


def fused(occ: Any, solids: list[tuple[int, int]]) -> list[tuple[int, int]]:
    return occ.fuse(solids[:1], solids[1:])[0] if len(solids) > 1 else solids


def tee(
    *,
    welds: Sequence[int] = (1, -1),
    gap: float = 0.0,
    tied: bool = False,
    cross: bool = False,
    width: float = 16,
) -> Shape:
    """A stem on a plate whose top is z = 0, with fillets on some sides; with ``cross``, one below too."""

    def shape(occ: Any) -> list[list[tuple[int, int]]]:
        plate, standing = [occ.addBox(-HALF, -width / 2, -PLATE, 2 * HALF, width, PLATE)], []
        for base, up in ((0, 1), (-PLATE, -1))[: 1 + cross]:
            outlines = [[(-STEM / 2, gap), (STEM / 2, gap), (STEM / 2, HEIGHT), (-STEM / 2, HEIGHT)]]
            outlines += [[(way * STEM / 2, 0), (way * TOE, 0), (way * STEM / 2, LEG)] for way in welds]
            standing += [prism(occ, [(x, base + up * z) for x, z in outline], width) for outline in outlines]
        parts = [[(3, *plate)], standing] if tied else [[(3, *plate), *standing]]
        return [fused(occ, part) for part in parts]

    return shape


def gusset(occ: Any) -> list[list[tuple[int, int]]]:
    """A rib along the plate, whose two fillets end square with it."""
    outline = [(-TOE, 0), (TOE, 0), (STEM / 2, LEG), (STEM / 2, 25), (-STEM / 2, 25), (-STEM / 2, LEG)]
    occ.rotate([rib := prism(occ, outline, 40)], 0, 0, 0, 0, 0, 1, np.pi / 2)
    return [fused(occ, [(3, occ.addBox(-HALF, -30, -PLATE, 2 * HALF, 60, PLATE)), rib])]


def tube_on_plate(occ: Any) -> list[list[tuple[int, int]]]:
    """A tube of 50 × 5 with a fillet outside, whose foot is fused, on a plate with a bolt hole."""
    plate = occ.cut(
        [(3, occ.addBox(-60, -60, -PLATE, 120, 120, PLATE))], [(3, occ.addCylinder(48, 48, -20, 0, 0, 40, 5))]
    )
    outside = fused(
        occ,
        [(3, occ.addCylinder(0, 0, 0, 0, 0, HEIGHT, 25)), (3, occ.addCone(0, 0, 0, 0, 0, LEG, 25 + LEG, 25))],
    )
    tube = occ.cut(outside, [(3, occ.addCylinder(0, 0, 0, 0, 0, HEIGHT, 20))])
    return [fused(occ, plate[0] + tube[0])]


def tetrahedra(shape: Shape, size: float, *, curved: bool = True) -> tuple[np.ndarray, list[np.ndarray]]:
    """Nodes, and each part's cells of ten nodes. Their size grows away from the height of the welds."""
    provide_gmsh_libraries()
    import gmsh

    gmsh.initialize(interruptible=False)
    try:
        options = {"ElementOrder": 2, "SecondOrderLinear": not curved, "MeshSizeExtendFromBoundary": 0}
        gmsh.option.setNumber("General.Terminal", 0)
        for option, value in (options | {"MinimumCirclePoints": 14}).items():
            gmsh.option.setNumber(f"Mesh.{option}", value)
        parts = shape(gmsh.model.occ)
        gmsh.model.occ.synchronize()
        gmsh.model.mesh.setSizeCallback(
            lambda d, t, x, y, z, s: size + 0.4 * max(abs(x) - 22, abs(z) - 16, 0)
        )
        gmsh.model.mesh.generate(3)
        if curved:
            gmsh.model.mesh.optimize("HighOrder")
        numbers, nodes, _ = gmsh.model.mesh.getNodes()
        cells = [
            np.concatenate([gmsh.model.mesh.getElementsByType(11, tag)[1] for _, tag in part])
            for part in parts
        ]
    finally:
        gmsh.finalize()
    used = np.unique(np.concatenate(cells))
    nodes = nodes.reshape(-1, 3)[np.argsort(numbers)][np.isin(np.sort(numbers), used)]
    return nodes.round(6), [
        np.searchsorted(used, c).reshape(-1, 10)[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]] for c in cells
    ]


def bricks(
    lines: Sequence[np.ndarray], inside: Callable[..., bool]
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Nodes and cells of twenty nodes: those of a grid whose middles are ``inside``."""
    boxes = np.array([*itertools.product(*map(itertools.pairwise, lines))], dtype=float)
    boxes = boxes[[inside(*middle) for middle in boxes.mean(axis=2)]]
    places = boxes.mean(axis=2)[:, None] + np.diff(boxes)[:, None, :, 0] * ELEMENTS["hexahedron20"].nodes / 2
    points, cells = np.unique(places.reshape(-1, 3).round(6), axis=0, return_inverse=True)
    return points, {"hexahedron20": cells.reshape(-1, 20)}


_FACES = np.array([[0, 1, 2, 4, 5, 6], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [0, 2, 3, 6, 9, 7]])


def deck(nodes: np.ndarray, parts: list[np.ndarray], *, cross: bool = False) -> str:
    """Step 1 pulls the plate by 1 MPa, and step 2 the stem. The plate's other end is clamped.

    A cross has one step, and is clamped at its lower stem. A second part is tied at z = 0.
    """
    cells, names = np.concatenate(parts), ("plate", "stem")
    text = ["*NODE", *(f"{n}, {x:.6f}, {y:.6f}, {z:.6f}" for n, (x, y, z) in enumerate(nodes, 1))]
    owner = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    text += ["*MATERIAL, NAME=steel", "*ELASTIC", "210000, 0.3"]

    def faces(axis: int, value: float) -> np.ndarray:
        return np.argwhere(np.isclose(nodes[cells[:, _FACES], axis], value).all(axis=2)) + 1

    for part, name in enumerate(names[: len(parts)]):
        text += [f"*ELEMENT, TYPE=C3D10, ELSET={name}"]
        text += [", ".join(map(str, (n + 1, *cells[n] + 1))) for n in np.flatnonzero(owner == part)]
        text += [f"*SOLID SECTION, ELSET={name}, MATERIAL=steel", f"*SURFACE, NAME=on_{name}"]
        text += [f"{cell}, S{face}" for cell, face in faces(2, 0) if owner[cell - 1] == part]
    if len(parts) > 1:
        text += ["*TIE, NAME=weld, POSITION TOLERANCE=0.05", "on_stem, on_plate"]
    axis = 2 * cross
    text += ["*BOUNDARY", *(f"{n + 1}, 1, 3" for n in np.flatnonzero(nodes[:, axis] == nodes[:, axis].min()))]
    for axis in (2,) if cross else (0, 2):
        text += ["*STEP", "*STATIC", "*DLOAD, OP=NEW"]
        text += [f"{cell}, P{face}, -1" for cell, face in faces(axis, nodes[:, axis].max())]
        text += ["*NODE FILE", "U", "*EL FILE", "S", "*END STEP"]
    return "\n".join(text) + "\n"


_SIXTHS = [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]]


def bent_tee(element: str, length: float, layers: int, *, loose: bool = False) -> str:
    """A strip in linear cells, whose end force gives 1 MPa by statics at the toe of an unloaded stem.

    A ``loose`` block lies on the strip too, and shares no node with it.
    """
    heights = np.r_[np.linspace(-10, 0, layers + 1), np.arange(length, 31, length)]
    lines = np.arange(-45, 46, length), np.arange(0, 11, length), heights
    points, blocks = bricks(lines, lambda x, y, z: z < 0 or abs(x) < 5)
    used, cells = np.unique(blocks["hexahedron20"][:, :8], return_inverse=True)
    points, cells = points[used], cells.reshape(-1, 8)
    text = ["*NODE", *(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in enumerate(points, 1))]
    text.append(f"*ELEMENT, TYPE={element}, ELSET=tee")
    cells = cells[:, _SIXTHS].reshape(-1, 4) if element == "C3D4" else cells
    text += [", ".join(map(str, (n, *cell + 1))) for n, cell in enumerate(cells, 1)]
    text += ["*MATERIAL, NAME=steel", "*ELASTIC", "210000, 0.3", "*SOLID SECTION, ELSET=tee, MATERIAL=steel"]
    held, end = (np.flatnonzero(points[:, 0] == x) + 1 for x in (-45, 45))
    if loose:
        corners, numbers = [-30, 5, 5] + 5 * ELEMENTS["hexahedron"].nodes, np.arange(9001, 9009)
        text += ["*NODE", *(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in zip(numbers, corners, strict=True))]
        text += ["*ELEMENT, TYPE=C3D8, ELSET=block", ", ".join(map(str, (9001, *numbers)))]
        text, held = [*text, "*SOLID SECTION, ELSET=block, MATERIAL=steel"], np.r_[held, numbers[4:]]
    text += ["*BOUNDARY", *(f"{n}, 1, 3" for n in held), "*STEP", "*STATIC", "*CLOAD"]
    text += [f"{n}, 3, {10 * 10**2 / 6 / 50 / len(end):.6e}" for n in end]
    return "\n".join([*text, "*NODE FILE", "U", "*EL FILE", "S", "*END STEP", ""])
