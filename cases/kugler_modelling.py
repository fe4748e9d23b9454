"""Kugler's studies of how to model a transverse stiffener (dissertation, TU Graz, sections 5.3 to 5.6).

    python cases/kugler_modelling.py [plane] [parent] [notch] [piece]

Where a key of a case gives his model, that is used. The others are cut from the girder's own meshes, which
also shows how to solve and read a mesh of your own making. He gives their sizes only in pictures.
"""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import femfatigue as ff
from femfatigue.fe.boundary import Support, UnitLoad, build_model
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import Solution
from femfatigue.fe.options import ModelOptions
from femfatigue.fe.solve import solve, solver_of
from femfatigue.meshes import GirderStiffener, PlateStiffener
from femfatigue.meshes.blocks import assemble, centres, extrude, on, rectangles
from femfatigue.meshes.sections.notched_fillet import notch_section
from femfatigue.meshes.spacing import divide, growing, lines_through
from femfatigue.readings import peaks, read_stresses
from femfatigue.runtime.cache import Cache
from femfatigue.solvers.calculix.solver import CalculiX

Rows = Iterator[tuple[str, str, float, float | None]]

NOMINAL = 80
V1 = GirderStiffener()
MESH_STUDY = V1.replace(throat=5 / 2**0.5, cope=30)
FISHER = {"SC": ((170.9, 350.8, 9.8, 7.4), 1.23), "SG, SB": ((196.3, 965.2, 12.3, 6.6), 1.16)}


def solved(mesh: Mesh, load: UnitLoad, parent: Solution | None = None, element: str = "C3D20R") -> Solution:
    model = build_model(mesh, {"load": load}, parent and {"load": parent})
    model = replace(model, reduced_integration=element == "C3D20R")
    return solve(model, solver_of(ModelOptions()), Cache.default()).solutions["load"]


def level(girder: GirderStiffener, name: str, parent: Solution | None = None) -> Solution:
    return solved(girder.mesh(name), girder.unit_loads()["bending"], parent)


def stress(solution: Solution, key: str) -> float:
    return peaks(reading for reading, _ in read_stresses(solution))[key].value


def bricks_of(mesh: Mesh) -> np.ndarray:
    return mesh.points[mesh.cells["hexahedron20"]]


def plane() -> Rows:
    """Section 5.3.5: a plane model needs its underside held to give a girder's hot spot."""
    for underside, his in (("held", 89.71), ("free", 80.0)):
        plate = PlateStiffener(
            plate_thickness=12, stiffener_thickness=8, throat=MESH_STUDY.throat, sides=1, underside=underside
        )
        found = ff.run(plate, nominal_stress=NOMINAL).stress.hot_spot.linear_fine
        yield f'Plane, `underside = "{underside}"`', "Hot spot, fine", found, his


def shells(girder: GirderStiffener) -> Solution:
    """The girder in S8R on the middle planes of its plates, without welds; ccx expands them into bricks."""
    t, high, (start, end), edge = (
        girder.flange_thickness,
        girder.web_height,
        girder.foot,
        girder.flange_width / 2,
    )
    x = divide(0, 1500, growing(0, t, 0.4))
    x, cope = np.concatenate([-x[:0:-1], x]), girder.cope_base + 0.8 * girder.cope
    y = lines_through([-edge, 0, start, end, edge], growing(start, 2 * t, 0.2))
    z = lines_through([-t / 2, cope, high + t / 2], growing(0, t, 0.4))
    stiffener = rectangles(y[(y >= 0) & (y <= end)], z)
    plates = [
        (t, np.insert(rectangles(x, y), 2, z[0], axis=-1)),
        (t, np.insert(rectangles(x, y), 2, z[-1], axis=-1)),
        (girder.web_thickness, np.insert(rectangles(x, z), 1, 0, axis=-1)),
        (
            girder.stiffener_thickness,
            np.insert(stiffener[(centres(stiffener) > [start, cope]).any(1)], 0, 0, -1),
        ),
    ]
    places = np.concatenate([quads for _, quads in plates]).reshape(-1, 3).round(6)
    points, numbers = np.unique(places, axis=0, return_inverse=True)
    deck = ["*NODE", *(f"{n}, {a}, {b}, {c}" for n, (a, b, c) in enumerate(points, 1))]
    deck += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "210000., 0.3"]
    cells, forces = iter(enumerate(numbers.reshape(-1, 8), 1)), np.zeros(len(points))
    for plate, (thickness, quads) in enumerate(plates):
        deck.append(f"*ELEMENT, TYPE=S8R, ELSET=P{plate}")
        for _, (number, cell) in zip(quads, cells, strict=False):
            deck.append(", ".join(map(str, (number, *cell + 1))))
            if len(rim := cell[np.abs(points[cell, 0]) == x[-1]]):  # two corners and a middle
                pull = girder.traction("bending", points[rim])[:, 0] * np.sign(points[rim, 0])
                forces[rim] += pull * thickness * np.linalg.norm(np.ptp(points[rim], axis=0)) * [1, 1, 4] / 6
        deck += [f"*SHELL SECTION, ELSET=P{plate}, MATERIAL=STEEL", str(thickness)]
    deck += ["*STEP", "*STATIC", "*BOUNDARY"]
    for place, first, last in (((x[1], 0, z[2]), 1, 3), ((x[-2], 0, z[2]), 2, 3), ((x[1], 0, z[-2]), 2, 2)):
        deck.append(f"{np.linalg.norm(points - place, axis=1).argmin() + 1}, {first}, {last}")
    deck += ["*CLOAD", *(f"{n + 1}, 1, {forces[n]:.9e}" for n in np.flatnonzero(forces))]
    deck += ["*NODE FILE, OUTPUT=3D", "U", "*EL FILE", "S", "*END STEP"]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "shells.inp")).write_text("\n".join(deck) + "\n")
        results = CalculiX().run_deck(path, Path(folder, "run")).results
        moved = results.frames[0].displacement()
    # The submodel's plane of symmetry stays where it is.
    moved[:, 0] -= moved[np.abs(results.mesh.points[:, 0]) < 1e-3, 0].mean()
    return Solution(results.mesh, moved, {}, 0 * moved)


def parent() -> Rows:
    """Section 5.3.5: a solid submodel, half or all of the flange wide, in a girder of solids or of shells."""
    girder, full = MESH_STUDY, MESH_STUDY.mesh("hot_spot")
    lines = tuple(replace(line, resolutions=("coarse",)) for line in full.weld_lines)
    cut, face = full.points.max(axis=0), -girder.web_thickness / 2

    def sets(points: np.ndarray) -> dict:
        return {"fix_x": on(points, 0, 0), "cut": on(points, 0, cut[0]) | on(points, 2, cut[2])}

    parents = {"Solid": level(girder, "global"), "Shell": shells(girder)}
    for kind, width, his in (("Solid", "half", 85.46), ("Solid", "whole", None), ("Shell", "whole", 86.37)):
        keep = (lambda middles: middles[:, 1] > face) if width == "half" else None
        found = solved(assemble({"all": bricks_of(full)}, sets, lines, keep), UnitLoad(), parents[kind])
        title = f"{kind} girder, submodel of the {width} flange"
        yield title, "Hot spot, coarse rule", NOMINAL * stress(found, "hot_spot.linear_coarse"), his


def straight_piece(girder: GirderStiffener, peak: float) -> Mesh:
    """A straight stretch of the weld through the whole flange, with a sharp gap, driven all round.

    Its bricks are short: in C3D20R, 3 mm ones carry the cut faces' misfit to the middle and read 9 % high.
    """
    half, whole = girder.stiffener_thickness / 2, girder.mesh("notch").weld_lines[0]
    section = notch_section(girder.flange_thickness, girder.leg, half, "gap", 1.0)
    cells = np.concatenate([section.cells, section.apron]) + np.array([half, 0])
    y = peak + np.linspace(-1, 1, 33) * girder.flange_thickness
    line = whole.at(np.abs(whole.points[:, 1] - peak).argmin())
    shift = np.array([0, peak - line.points[0, 1], 0])
    line = replace(line, points=line.points + shift, notch_points=line.notch_points + shift)

    def sets(points: np.ndarray) -> dict:
        front, top = cells.max(axis=(0, 1))
        ends = on(points, 1, y[0]) | on(points, 1, y[-1])
        return {"fix_x": on(points, 0, 0), "cut": ends | on(points, 0, front) | on(points, 2, top)}

    return assemble({"all": extrude(cells, 1, y)}, sets, (line,))


def notch() -> Rows:
    """Sections 5.4.2 and 5.4.3: three notch submodels of V1 and two elements, of 0.25 mm."""
    gap = V1.replace(root="gap")
    sharp = level(gap, "hot_spot", level(gap, "global"))
    peak = peaks(reading for reading, _ in read_stresses(sharp))["hot_spot.linear_fine"].point[1]
    for element, printed in (("C3D20R", (181.2, 181.0, 174.9)), ("C3D20", (185.0, 184.2, 177.9))):
        found = solved(straight_piece(gap, peak), UnitLoad(), sharp, element)
        yield f"Straight piece of toe, {element}", "Notch", NOMINAL * stress(found, "notch.toe"), printed[0]
        for girder, his in zip((gap, V1), printed[1:], strict=True):
            model = {"notch_element": element, "submodel_scale": 0.2}
            found = ff.run(girder, nominal_stress=NOMINAL, model=model).stress.notch.toe
            yield f'Round the foot, `root = "{girder.root}"`, {element}', "Notch", found, his


def piece() -> Rows:
    """Section 5.6: a short piece of Fisher's girders, with stubs of web and stiffener, in tension."""
    for label, (dimensions, his) in FISHER.items():
        keys = ("flange_width", "depth", "flange_thickness", "stiffener_thickness")
        girder = GirderStiffener(throat=6.35, **dict(zip(keys, dimensions, strict=True)))
        mesh = girder.mesh("global")
        bricks = bricks_of(mesh)
        bricks = bricks[(centres(bricks)[:, [0, 2]] < [100, 70]).all(axis=1)]

        def sets(points: np.ndarray) -> dict:
            edges = on(points, 0, 0) & on(points, 2, points[:, 2].min())
            left, right = (edges & on(points, 1, y) for y in (points[:, 1].min(), points[:, 1].max()))
            load = on(points, 0, points[:, 0].max())
            return {"fix_x": on(points, 0, 0), "left": left, "right": right, "load": load}

        supports = Support("fix_x", "x"), Support("left", "yz"), Support("right", "z")
        pull = UnitLoad({"load": lambda points: np.tile([1.0, 0, 0], (len(points), 1))}, supports)
        found = solved(assemble({"all": bricks}, sets, mesh.weld_lines), pull)
        ours = stress(found, "hot_spot.linear_coarse")
        yield f"Short piece of Fisher's {label}", "Hot spot, coarse", NOMINAL * ours, NOMINAL * his


if __name__ == "__main__":
    studies = {study.__name__: study for study in (plane, parent, notch, piece)}
    print("| Model | Stress | Here, MPa | Kugler, MPa | Difference |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or studies:
        for model, kind, ours, his in studies[name]():
            beside = f"{his:.1f} | {100 * (ours / his - 1):+.1f} %".replace("-", "−") if his else "|"
            print(f"| {model} | {kind} | {ours:.1f} | {beside} |", flush=True)
