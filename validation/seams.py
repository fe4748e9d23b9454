"""Seams against other models of the same joint, and against equations. Writes docs/validation/seams.md.

python validation/seams.py [tee] [mesh] [coarse] [on-solid] [tubes]
"""

from __future__ import annotations

import itertools
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import solid_joints
from pages import write_table
from strangers import files_of
from weldment import scfs

from femfatigue.fe.boundary import Support, UnitLoad, build_model
from femfatigue.fe.mesh import Mesh
from femfatigue.meshes import PlateStiffener
from femfatigue.seams import SeamCase, SeamResult, assess_seams
from femfatigue.seams.shells.on_solids import points_on_solids
from femfatigue.seams.shells.points import shell_seams
from femfatigue.seams.shells.read_out import ReadOut
from femfatigue.seams.units import UnitLoads

sys.path.append(str(Path(__file__).parents[1] / "tests" / "seams"))
from shell_decks import Shells, rib_on_solid, tube_joint

PAGE = "seams.md"
WIDTH, HALF, HEIGHT, TOE = 20, 60, 200, solid_joints.TOE
PUSH = 60 * 8**2 / 6 / HEIGHT  # N/mm
PULL = 70 - 60 * 0.8**2 - PUSH / 10  # MPa
CONCEPTS = ("hot_spot", "nodal_force")


def shell_tee(folder: Path, *, tied: bool) -> Iterator[SeamResult]:
    model, foot = Shells(), 5 * tied
    model.plate("plate", 10, lambda u, v: (HALF * (2 * u - 1), WIDTH * v, 0), 12, 2)
    model.plate("stem", 8, lambda u, v: (3 * tied, WIDTH * v, foot + (HEIGHT - foot) * u), 20, 2, part=tied)
    if tied:
        model.tie("weld", model.where("stem", z=foot), "plate, SPOS")
    model.held.append((model.where(x=-HALF), 1, 6))
    model.pull("load", [PULL * 10 * WIDTH, 0, 0], x=HALF)
    model.pull("load", [PUSH * WIDTH, 0, 0], z=HEIGHT)
    assess = model.solve(folder)
    return (assess(seam=[{"concept": concept, "fat": 100}]) for concept in CONCEPTS)


def tetrahedra(size: float) -> Mesh:
    right = [(HALF, -5), (HALF, 5), (TOE, 5), (4, TOE + 1), (4, HEIGHT)]
    outline = [*right, *((-x, z) for x, z in right[::-1])]
    points, (cells,) = solid_joints.tetrahedra(
        lambda occ: [[solid_joints.prism(occ, outline, WIDTH)]], size, curved=False
    )
    return Mesh(points, {"tetra10": cells})


def bricks(level: str) -> Mesh:
    sizes = {"plate_thickness": 10, "stiffener_thickness": 8, "throat": 4, "stiffener_height": HEIGHT - 5}
    mesh = PlateStiffener(**sizes, sides=1, root="fused").piece(
        np.linspace(-0.5, 0.5, 5) * WIDTH, HALF, level
    )
    return Mesh(mesh.points, mesh.cells)


def solid_tee(folder: Path, mesh: Mesh) -> Iterator[SeamResult]:
    planes = {"left": (0, -HALF), "right": (0, HALF), "top": (2, HEIGHT)}
    sets = {name: np.flatnonzero(np.isclose(mesh.points[:, axis], at)) for name, (axis, at) in planes.items()}
    tractions = {"right": lambda p: 0 * p + [PULL, 0, 0], "top": lambda p: 0 * p + [PUSH / 8, 0, 0]}
    return assessed(folder, replace(mesh, node_sets=sets), UnitLoad(tractions, (Support("left"),)))


def assessed(folder: Path, mesh: Mesh, load: UnitLoad) -> Iterator[SeamResult]:
    """Every toe of a solid model, by each of the concepts."""
    folder.mkdir()
    files_of(build_model(mesh, {"load": load}), folder)
    group = {"name": "g", "cycles": 2e6, "combinations": {"on": {"load": 1}, "off": {}}}
    tables: dict[str, Any] = {
        "model": {"deck": folder / "job.inp"},
        "load": {"units": {"load": 1}, "group": [group]},
    }
    return (
        assess_seams(SeamCase(**tables, toe=[{"find": True, "concept": c, "fat": 100}])) for c in CONCEPTS
    )


def tee(folder: Path) -> None:
    def figures(result: SeamResult) -> list[str]:
        table = result.to_frame().query("site == 'toe'")
        peaks = [table.range_across[(table.across_z.abs() > 0.5) == stem].max() for stem in (False, True)]
        return [*(f"{peak:.1f}" for peak in peaks), f"{result.verdict}, {result.reserve_factor:.2f}"]

    models = {
        "S8R, shared nodes": shell_tee(folder / "shared", tied=False),
        "S8R, tied": shell_tee(folder / "tied", tied=True),
        "C3D20R, one through the plate": solid_tee(folder / "coarse", bricks("global")),
        "C3D20R, fine": solid_tee(folder / "fine", bricks("hot_spot")),
        **{
            f"C3D10 of {size} mm": solid_tee(folder / f"tetrahedra{size}", tetrahedra(size))
            for size in (2.4, 8)
        },
    }
    rows = ([name, *itertools.chain(*map(figures, results))] for name, results in models.items())
    headings = "Model | Hot spot: plate | stem | With FAT 100 | Nodal forces: plate | stem | With FAT 100"
    write_table(PAGE, "tee", headings, rows)


def mesh(folder: Path) -> None:
    rows = []
    for element in ("S8R", "S6", "S4"):
        found = []
        for size in (5, 10, 20):
            model = Shells(element)
            model.plate("plate", 10, lambda u, v: (160 * u - 80, 140 * v - 70, 0), 160 // size, 140 // size)
            model.plate("rib", 10, lambda u, v: (0, 100 * v - 50, 40 * u), 40 // size, 100 // size)
            model.held.append((model.where(x=-80), 1, 6))
            model.pull("pull", [50 * 1400, 0, 1000], x=80)
            result = model.solve(folder / f"{element}{size}")(seam=[{"concept": "nodal_force"}])
            found.append(result.points["range_across"][np.abs(result.stations[:, 1]) < 0.6 * size].max())
        rows.append(
            [element, *(f"{value:.1f}" for value in found), f"{100 * np.ptp(found) / min(found):.1f} %"]
        )
    write_table(PAGE, "mesh", "Element | t / 2 | t | 2 t | Spread", rows)


def peaked(joint: str, element: str, size: float) -> Shells:
    """A joint with a local peak of stress, of plates 5 mm thick; with a toe on an edge, 10 mm."""
    model, t, half = Shells(element), 10 if joint == "edge" else 5, 80 if joint == "box" else 40

    def plate(name: str, corner: Any, first: Any, second: Any) -> None:
        corner, first, second = np.array([corner, first, second], dtype=float)
        counts = (round(np.linalg.norm(side) / size) for side in (first, second))
        model.plate(name, t, lambda u, v: corner + u * first + v * second, *counts)

    plate("plate", (-80, -half, 0), (160, 0, 0), (0, 2 * half, 0))
    model.held.append((model.where(x=-80), 1, 6))
    if joint == "box":
        for at in (-40, 40):
            plate("box", (-40, at, 0), (80, 0, 0), (0, 0, 40))
            plate("box", (at, -40, 0), (0, 80, 0), (0, 0, 40))
        model.held += [(model.where(**rim), 1, 6) for rim in ({"x": 80}, {"y": 80}, {"y": -80})]
        for at in (-40, 40):
            model.pull("load", [0, 0, 75 * at], x=at, z=40)
    else:
        plate(
            "gusset",
            (-40, 40 * (joint == "edge"), 0),
            (80, 0, 0),
            (0, 40, 0) if joint == "edge" else (0, 0, 40),
        )
        model.pull("load", [50 * 80 * t, 0, 0], x=80)
    return model


def brick_gusset(folder: Path, size: float) -> SeamResult:
    """The gusset of :func:`peaked` in C3D20R, one through each plate."""
    half = np.arange(size, 41, size)
    lines = np.arange(-80, 81, size), np.r_[-half[::-1], -2.5, 2.5, half], np.r_[-5, 0, half]
    mesh = Mesh(*solid_joints.bricks(lines, lambda x, y, z: z < 0 or (abs(x) < 40 and abs(y) < 2.5)))
    sets = {name: np.flatnonzero(mesh.points[:, 0] == at) for name, at in (("left", -80), ("right", 80))}
    load = UnitLoad({"right": lambda p: 0 * p + [50, 0, 0]}, (Support("left"),))
    return next(assessed(folder, replace(mesh, node_sets=sets), load))


def coarse(folder: Path) -> None:
    """By how much the stress of the finest mesh lies above that of coarser ones, and the doubt on those."""

    def row(name: str, results: Iterator[SeamResult], plate: str = "plate") -> list[str]:
        peaks = []
        for result in results:
            stress = result.points["range_across"] * np.char.startswith(
                result.points["plate"].astype(str), plate
            )
            peaks.append((stress.max(), getattr(result.points["doubt"][stress.argmax()], "doubt", 0)))
        return [
            name,
            *(f"{100 * (peaks[0][0] / peak - 1):.0f} / {100 * doubt:.0f}" for peak, doubt in peaks[1:]),
        ]

    def shells(joint: str, element: str, concept: str) -> Iterator[SeamResult]:
        finest = 10 if joint == "edge" else 5
        sizes = (finest, 2 * finest, 4 * finest) if element == "S8R" else (finest, finest, 2 * finest)
        for kind, size in zip(("S8R", element, element), sizes, strict=True):
            if (key := (joint, kind, size)) not in solved:
                solved[key] = peaked(*key).solve(folder / f"{joint}{kind}{size}")
            yield solved[key](seam=[{"concept": concept}])

    solved: dict[tuple, Any] = {}
    joints = {
        "End of a gusset on a plate": ("gusset", "hot_spot"),
        "Gusset on a plate's edge": ("edge", "hot_spot"),
        "Corner of a box on a plate": ("box", "hot_spot"),
        "The same by nodal forces": ("box", "nodal_force"),
    }
    rows = [
        [*row(name, shells(joint, "S8R", concept)), *row(name, shells(joint, "S4", concept))[1:]]
        for name, (joint, concept) in joints.items()
    ]
    bricks = (brick_gusset(folder / f"bricks{size}", size) for size in (5, 10, 20))
    rows.append([*row("End of a gusset in C3D20R", bricks, "type a"), "–", "–"])
    write_table(PAGE, "coarse", "Joint | Quadratic, 2 t | 4 t | S4, t | 2 t", rows)


def on_solid(folder: Path) -> None:
    def rough(size: int, along: bool) -> np.ndarray:
        case = rib_on_solid(size, along).solve(folder / f"rib{size}{along}")().case
        units = UnitLoads.open(case.model, case.load.units)
        return np.abs(points_on_solids(shell_seams(case.shells, (), units), units).stress[..., 0]).max(axis=0)

    names = "Gusset, plate pulled", "Transverse rib, plate pulled", "Transverse rib, pushed"
    known = brick_gusset(folder / "all", 5).points["range_across"].max(), 50, 400 * 42.5 / (80 * 5**2 / 6)
    found = np.transpose([[rough(size, True)[0], *rough(size, False)] for size in (5, 10)])
    rows = (
        [
            name,
            f"{right:.1f}",
            *(f"{value:.1f} ({100 * (right / value - 1):+z.0f} %)".replace("-", "−") for value in own),
        ]
        for name, right, own in zip(names, known, found, strict=True)
    )
    write_table(PAGE, "on-solid", "Joint | Reference, MPa | Bricks of t | 2 t", rows)


def tubes(folder: Path) -> None:
    rows, usual = [], ReadOut.of
    for gamma, tau, angle in ((12, 0.5, 90), (12, 0.5, 45), (20, 0.8, 90)):
        model = tube_joint((20 * gamma, 20), (10 * gamma, 20 * tau), angle)
        assess, known = model.solve(folder / f"{gamma}{angle}"), scfs(0.5, gamma, tau, 16, angle, 1)

        def at_toes(seams: Any, neighbours: Any, faces: Any, *more: Any, tau: float = tau) -> ReadOut:
            toes = faces.other_thickness / 2 + 10 * tau
            return replace(usual(seams, neighbours, faces, *more), target=toes)

        for name, where in (("As read", usual), ("At the toe", at_toes)):
            with patch.object(ReadOut, "of", where):
                tables = [assess(load).to_frame().query("face == 'inner'") for load in model.steps]
            shares = [
                table.range_across[table.plate == plate].max() / 10 / value
                for table, values in zip(tables, known.values(), strict=True)
                for plate, value in zip(("chord", "brace"), values, strict=True)
            ]
            rows.append([0.5, gamma, tau, angle, name, *(f"{share:.2f}" for share in shares)])
    loads = " | ".join(f"{load}: chord | brace" for load in ("Axial", "In-plane", "Out-of-plane"))
    write_table(PAGE, "tubes", f"β | γ | τ | θ | Stress | {loads}", rows)


if __name__ == "__main__":
    parts = {"tee": tee, "mesh": mesh, "coarse": coarse, "on-solid": on_solid, "tubes": tubes}
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or parts:
            parts[part](Path(scratch))
