"""The girder with all its welds: its unit loads, what the beads do to the foot, and random dimensions.

python validation/stiffener.py beam | foot | random
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from pages import write_table
from scipy import sparse
from scipy.sparse.linalg import spsolve

import femfatigue as ff
from femfatigue.fe.boundary import build_model
from femfatigue.fe.elements import ELEMENTS
from femfatigue.fe.geometry import check_jacobians
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.fe.probe import locate
from femfatigue.fe.solve import solve, solver_of
from femfatigue.meshes import GirderStiffener
from femfatigue.meshes.blocks import assemble, on
from femfatigue.readings import peaks, read_stresses
from femfatigue.runtime.cache import Cache

OPTIONS = ModelOptions(solver="pardiso")
SLAB = {"width": 1500, "thickness": 200}
READ = {  # the unit load, the point (y, z), and σ_x, τ_xy or τ_xz
    "Moment": ("moment", (60, -12), 0),
    "Axial force": ("axial_force", (60, -12), 0),
    "Lateral moment": ("lateral_moment", (110, -6), 0),
    "Shear force: its moment": ("shear_force", (60, -12), 0),
    "Shear flow in the web": ("shear_force", (0, 438), 2),
    "Shear flow in the flange": ("shear_force", (60, -6), 1),
    "Torque, in the web": ("torque", (5, 438), 2),
    "Torque, in the flange": ("torque", (60, -12), 1),
}
VARIANTS = {"coped": {}, "two-sided": {"sides": 2}, "gap": {"web_gap": 1}, "fitted": {"cope": 0}}
SEEDS = 50


def solved(girder: GirderStiffener, level: str, names: set[str]) -> dict:
    loads = {name: girder.unit_loads()[name] for name in sorted(names)}
    return solve(build_model(girder.mesh(level), loads), solver_of(OPTIONS), Cache.default()).solutions


def percent(ours: float, theirs: float) -> str:
    return f"{100 * (ours / theirs - 1):+z.1f} %".replace("-", "−")


def torsion_constant(girder: GirderStiffener, step: float = 0.25) -> float:
    """Of the steel with its beads and unfused gaps, from Prandtl's stress function by finite differences."""
    t, web, high, edge = (
        girder.flange_thickness,
        girder.web_thickness / 2,
        girder.web_height,
        girder.flange_width / 2,
    )
    y, z = np.meshgrid(np.arange(-edge, edge + step, step), np.arange(-t, high + t + step, step))
    y, above, welded = np.abs(y), np.minimum(z, high - z), girder.welds == "all"
    inside = (y < web) | (above < 0) | (y - web + above < girder.neck_leg * welded)
    inside &= (y < edge) & (above > -t)
    number = np.cumsum(inside).reshape(y.shape) - 1
    for face in (0, high) if welded else ():  # the function has one value on a gap
        gap = (z == face) & (y <= web)
        number[gap] = number[gap][0]
    unknowns = np.unique(number[inside], return_inverse=True)[1]
    spread = sparse.csr_array(
        (np.ones(len(unknowns)), (np.flatnonzero(inside), unknowns)), (y.size, unknowns.max() + 1)
    )
    second = [sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n)) for n in y.shape[::-1]]
    loads = 2 * step**2 * spread.sum(axis=0)
    return float(loads @ spsolve((spread.T @ sparse.kronsum(*second) @ spread).tocsc(), loads))


def unstiffened(girder: GirderStiffener) -> float:
    """The web's stress under a unit torque, with the stiffener's bricks left out."""
    mesh, load = girder.mesh("global"), girder.unit_loads()["torque"]
    bricks = mesh.points[mesh.cells["hexahedron20"]]
    bricks = np.delete(
        bricks, np.concatenate([mesh.cell_sets[name] for name in ("stiffener", "weld")]), axis=0
    )

    def sets(points: np.ndarray) -> dict:
        held = np.isclose(points, mesh.points[mesh.node_sets["fix_z"][0]]).all(axis=1)
        return {"fix_x": on(points, 0, 0), "load": on(points, 0, girder.full_span / 2), "fix_z": held}

    bare = assemble({"girder": bricks}, sets, ())
    solution = solve(build_model(bare, {"torque": load}), solver_of(OPTIONS), Cache.default()).solutions[
        "torque"
    ]
    return locate(bare, np.array([[1500.0, 5, 438]])).stress(solution, averaged=True)[0, 5]


def beam() -> None:
    """The global mesh over beam theory, halfway between the stiffener and the girder's end."""
    welded, columns = GirderStiffener(welds="all"), []
    for girder in (GirderStiffener(), welded, welded.replace(slab=SLAB), welded.replace(cope=0)):
        units, column = solved(girder, "global", {name for name, *_ in READ.values()}), []
        if not (girder.slab or girder.fitted):
            thin, exact = girder.cross_section.torsion_constant, torsion_constant(girder)
        for name, place, component in READ.values():
            point = np.array([[1500.0, *place]])
            found = locate(units[name].mesh, point).stress(units[name], averaged=True)[0, [0, 3, 5]]
            theory = girder.cross_section.stress(name, point)[0] * (thin / exact if name == "torque" else 1)
            column.append(percent(found[component], theory[component]))
        columns.append(
            [*column, percent(unstiffened(girder), girder.web_thickness / exact), percent(thin, exact)]
        )
    headings = 'Stress | `welds = "foot"` | `"all"` | With a slab | Fitted'
    write_table(
        "stiffener.md",
        "beam",
        headings,
        zip([*READ, "Torque, in the web, with no stiffener", "Σ b t³ / 3 against J"], *columns, strict=True),
    )


def foot() -> None:
    """The foot's stresses at 80 MPa, alone and among all welds."""
    alone, girder = ff.run(GirderStiffener(), nominal_stress=80, model=OPTIONS), GirderStiffener(welds="all")
    rows = []
    for level in ("global", "hot_spot", "notch"):
        readings = (reading for reading, _ in read_stresses(solved(girder, level, {"bending"})["bending"]))
        for key, reading in peaks(r for r in readings if r.weld == girder.WELD).items():
            before, after = alone.reading(key).value, 80 * reading.value
            rows.append([f"`{key}`", f"{before:.1f}", f"{after:.1f}", percent(after, before)])
    write_table("stiffener.md", "among", 'Stress, MPa | `welds = "foot"` | `"all"` | Change', rows)


def drawn(name: str) -> Iterator[dict]:
    for seed in range(SEEDS):
        draw = np.random.default_rng([seed, list(VARIANTS).index(name)]).uniform
        keys = {
            "flange_width": draw(200, 900),
            "top_flange_width": draw(200, 900),
            "depth": draw(300, 3500),
            "flange_thickness": draw(8, 80),
            "top_flange_thickness": draw(8, 60),
            "web_thickness": draw(6, 30),
            "stiffener_thickness": draw(6, 30),
            "throat": draw(3, 9),
            "neck_throat": draw(3, 10),
            "cope": draw(20, 60),
            "root": ("keyhole", "keyhole", "gap", "fused")[seed % 4],
        }
        keys |= VARIANTS[name] | ({"web_gap": draw(25, 150)} if name == "gap" else {})
        yield keys | ({"sides": 2} if name in ("gap", "fitted") and seed % 5 == 0 else {})


def skin(mesh: Mesh) -> float:
    """The area of the faces that belong to one brick only, which a crack between blocks would add to."""
    faces = mesh.cells["hexahedron20"][:, np.array(ELEMENTS["hexahedron20"].faces)[:, :4]].reshape(-1, 4)
    _, first, count = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
    a, b, c, d = mesh.points[faces[first[count == 1]]].swapaxes(0, 1)
    return np.linalg.norm(np.cross(c - a, d - b), axis=1).sum() / 2


def outcome(keys: dict) -> str:
    """Every level must have valid bricks and take the whole cross-frame's force; fused, it has no crack."""
    try:
        girder = GirderStiffener(welds="all", **keys)
        meshes = {level: girder.mesh(level) for level in girder.levels(OPTIONS)}
        for level, mesh in meshes.items():
            check_jacobians(mesh, level)
            model = build_model(mesh, {"brace": girder.unit_loads()["brace_force"]})
            if abs((force := 2 * model.load_cases["brace"].forces[:, 1].sum()) - 1) > 1e-3:
                raise ff.AnalysisError(f"{level} takes {force:.3f} of the cross-frame's force")
        # Rounding a toe shortens it by 0.043 mm, and a notched foot leaves the stiffener's far end unfused.
        unfused = girder.sides * girder.stiffener_thickness * np.ptp(girder.foot) * bool(girder.cope)
        toes = 4 * girder.full_span + 2 * girder.sides * (girder.web_height + 2 * np.ptp(girder.foot))
        areas = [skin(mesh) for mesh in meshes.values()] if girder.root == "fused" else [0]
        if np.ptp(areas) > 0.043 * toes + unfused + 500:
            raise ff.AnalysisError(f"the levels' surfaces differ: {np.round(areas - np.min(areas))} mm²")
    except ff.InputError as error:
        print(f"refused: {error}", file=sys.stderr, flush=True)
        return "refused"
    except ff.AnalysisError as error:
        print(f"FAILS: {error} {keys}", file=sys.stderr, flush=True)
        return "fails"
    return "meshes"


def random() -> None:
    rows = []
    with ProcessPoolExecutor() as pool:
        for name in VARIANTS:
            found = Counter(pool.map(outcome, drawn(name)))
            rows.append([name.capitalize(), found["meshes"], found["refused"], found["fails"]])
    write_table("stiffener.md", "random", "Variant | Mesh | Refused | Fail", rows)


if __name__ == "__main__":
    {"beam": beam, "foot": foot, "random": random}[sys.argv[1]]()
