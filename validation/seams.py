"""Seams against other models of the same joint, and against equations. Writes docs/validation/seams.md.

python validation/seams.py [tee] [mesh] [tubes]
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
from femfatigue.seams.shells.read_out import ReadOut

sys.path.append(str(Path(__file__).parents[1] / "tests" / "seams"))
from shell_decks import Shells, tube_joint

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
    folder.mkdir()
    files_of(
        build_model(replace(mesh, node_sets=sets), {"load": UnitLoad(tractions, (Support("left"),))}), folder
    )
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
    parts = {"tee": tee, "mesh": mesh, "tubes": tubes}
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or parts:
            parts[part](Path(scratch))
