"""The tables of docs/validation/weldment.md: ``python validation/weldment.py STUDY[:FIRST[:LAST]] ...``.

The studies are the keys of ``STUDIES``. Each finished row is kept in weldment.json, and is not run again.
"""

import json
import math
import os
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from axisymmetric import notch_stresses
from pages import write_table
from scipy.spatial.transform import Rotation
from weldment_models import SHAPES, butt, cruciform, longitudinal, moved, random_weldment, tables, v1

import femfatigue as ff
from femfatigue.errors import FemFatigueError
from femfatigue.meshes import (
    ButtSplice,
    LapJoint,
    LiftingLug,
    RectangularJoint,
    TubeJoint,
    TubeOnPlate,
    Weldment,
)
from femfatigue.meshes.sections.paving import gmsh_model
from femfatigue.runtime.atomic_write import write_whole
from femfatigue.runtime.resources import cores

MODEL = {"solver": "pardiso"}
KEPT = Path(__file__).with_suffix(".json")
Row = list[str]


def run(detail: ff.Detail, load: str, **model: Any) -> ff.Result:
    return ff.run(detail, ranges={load: 1.0}, cycles=2e6, model=MODEL | model)


def peak(result: ff.Result, method: str, line: str = "") -> float:
    return max((r.value for r in result.readings if r.name == method and line in r.line), default=math.nan)


def over(own: float, known: float) -> str:
    if math.isnan(own + known):
        return ""
    return f"{own:.3g} / {known:.3g} ({100 * (own / known - 1):+z.1f} %)".replace("-", "−")


def built(detail: ff.Detail, elements: str) -> Weldment:
    return Weldment(**tables(detail) | {"elements": elements})


def from_step(chamfer: float) -> Weldment:
    """The tube on a plate. With a chamfer at the tube's far end, it is no tube, and needs tetrahedra."""
    with tempfile.TemporaryDirectory() as folder:
        with gmsh_model() as gmsh:
            occ, file = gmsh.model.occ, str(Path(folder, "joint.step"))
            occ.addCylinder(0, 0, -25, 0, 0, 25, 100)
            tools = [(3, occ.addCylinder(0, 0, 0, 0, 0, 200, 32))]
            tools += (
                [(3, occ.addCone(0, 0, 200 - chamfer, 0, 0, chamfer, 32, 32 + chamfer))] if chamfer else []
            )
            occ.cut([(3, occ.addCylinder(0, 0, 0, 0, 0, 200, 40))], tools)
            occ.synchronize()
            gmsh.write(file)
        points = {"plate": (0, 0, -5), "tube": (36, 0, 100)}
        parts = [{"name": name, "shape": "step", "file": file, "at": at} for name, at in points.items()]
        return Weldment(**tables(TubeOnPlate()) | {"part": parts})


class EveryLine(Weldment):
    """With a place on each toe and root, also on one that is too low to govern."""

    def places(self, parent: Any, weld: str | None, ranges: Callable[[Any], Any]) -> Any:
        own = (replace(parent, weld_lines=(line,)) for line in parent.weld_lines)
        return np.vstack([at for one in own if (at := Weldment.places(self, one, weld, ranges)) is not None])


def tube(source: str, load: str, elements: str = "bricks", sizes: Sequence[float] = ()) -> Row:
    """Against an axisymmetric model."""
    keys = "diameter", "thickness", "throat", "plate_diameter", "plate_thickness"
    joint = TubeOnPlate(**dict(zip(keys, sizes, strict=False)))
    table = tables(joint if source == "Parts" else from_step(2.0 * (elements == "tetrahedra")))
    result = run(EveryLine(**table | {"elements": elements}), load)
    found = peak(result, "toe", "on plate"), peak(result, "toe", "on tube"), peak(result, "root")
    size = "{:g} × {:g}, {:g}, {:g} × {:g}".format(*(getattr(joint, key) for key in keys))
    return [size, source, elements.capitalize(), load, *map(over, found, notch_stresses(joint, load))]


def detail(build: Callable[[], Any], elements: str) -> Row:
    weldment, own, model, line = build()
    found, known = run(built(weldment, elements), "pull"), ff.run(own, nominal_stress=1, model=MODEL | model)
    lines = {"linear_fine": line, "toe": line, "root": line.rpartition(",")[0]}
    pairs = [(peak(found, name, own_line), peak(known, name)) for name, own_line in lines.items()]
    return [f"`{own.type}`", elements.capitalize(), *(over(*pair) for pair in pairs)]


def both_ways(name: str, detail: ff.Detail, load: str) -> Row:
    """Tetrahedra over bricks, which share no code of meshing or rounding."""
    results = [run(built(detail, elements), load) for elements in ("tetrahedra", "bricks")]
    toes = [f"toe on {part}" for part in tables(detail)["weld"][0]["parts"][::-1]]
    read = [*((method, toe) for method in ("linear_fine", "toe") for toe in toes), ("root",), ("throat",)]
    return [name, *(over(*(peak(r, *what) for r in results)) for what in read)]


def scfs(
    beta: float, gamma: float, tau: float, alpha: float, angle: float, braces: int
) -> dict[str, tuple[float, float]]:
    """Efthymiou's equations (DNV-RP-C203, appendix B) for fixed ends and α ≥ 12: chord, brace."""
    b, g, t, a, s = beta, gamma, tau, alpha, math.sin(math.radians(angle))
    p = g**0.2 * t * (2.65 + 5 * (b - 0.65) ** 2)
    q = 3 + g**1.2 * (0.12 * math.exp(-4 * b) + 0.011 * b**2 - 0.045)
    w = t**-0.54 * g**-0.05 * (0.99 - 0.47 * b + 0.08 * b**4)
    if braces == 1:
        chord = g * t**1.1 * (1.11 - 3 * (b - 0.52) ** 2) * s**1.6, p + t * b * (0.25 * a - 3) * s
        saddle = 1.3 + g * t**0.52 * a**0.1 * (0.187 - 1.25 * b**1.1 * (b - 0.96)) * s ** (2.7 - 0.01 * a)
        brace, out = (saddle, q + b * t * (0.1 * a - 1.2)), g * t * b * (1.7 - 1.05 * b**3) * s**1.6
    else:
        chord = 3.87 * g * t * b * (1.10 - b**1.8) * s**1.7, p - 3 * t * b * s
        brace = 1 + 1.9 * g * t**0.5 * b**0.9 * (1.09 - b**1.7) * s**2.5, q
        out = g * t * b * (1.56 - 1.34 * b**4) * s**1.6
    in_plane = (
        1.45 * b * t**0.85 * g ** (1 - 0.68 * b) * s**0.7,
        1 + 0.65 * b * t**0.4 * g ** (1.09 - 0.77 * b) * s ** (0.06 * g - 1.16),
    )
    return {"axial": (max(chord), max(brace)), "in_plane": in_plane, "out_of_plane": (out, w * out)}


JOINTS = [
    (0.5, 12, 0.5, 90, 1), (0.5, 12, 0.5, 45, 1), (0.3, 12, 0.5, 90, 1), (0.8, 12, 0.5, 90, 1),
    (0.5, 20, 1.0, 90, 1), (0.5, 30, 0.6, 90, 1), (0.5, 8, 0.4, 90, 1), (0.7, 20, 0.7, 60, 1),
    (0.4, 16, 0.8, 35, 1), (0.25, 24, 0.5, 60, 1), (0.5, 12, 0.5, 90, 2), (0.7, 18, 0.8, 60, 2),
]  # fmt: skip


class HotSpotsOnly(Weldment):
    def levels(self, options: ff.ModelOptions) -> tuple[str, ...]:
        return ("hot_spot",)


def by_load(detail: ff.Detail, loads: Sequence[str]) -> list[ff.Result]:
    """The hot spots under each unit load, from one solve."""
    first = ff.run(HotSpotsOnly(**tables(detail)), ranges=dict.fromkeys(loads, 1.0), model=MODEL)
    return [first.reassess(load=ff.Load(ranges={name: 1.0})) for name in loads]


def efthymiou(beta: float, gamma: float, tau: float, angle: float, braces: int) -> Row:
    d, t, known = 40.0 * gamma, 20.0 * tau, scfs(beta, gamma, tau, 16, angle, braces)
    joint = TubeJoint(
        chord_diameter=d, chord_length=8 * d, brace_diameter=beta * d, brace_thickness=t,
        angle=angle, braces=braces, leg=t / 2,
    )  # fmt: skip
    cells = [
        over(peak(result, "tube", line), value)
        for values, result in zip(known.values(), by_load(joint, [*known]), strict=True)
        for line, value in zip(("on chord", "on brace"), values, strict=True)
    ]
    kind = "YX"[braces - 1] if angle < 90 or braces > 1 else "T"
    return [*(f"{value:g}" for value in (beta, gamma, tau, angle)), kind, *cells]


def van_wingerde(b: float, g: float, tau: float) -> Row:
    """The worst of the lines B, C and D on the chord (van Wingerde, 1992), for a butt-welded brace."""
    lines = {
        "axial": [
            (0.143 - 0.204 * b + 0.064 * b**2, 1.377 + 1.715 * b - 1.103 * b**2),
            (0.077 - 0.129 * b + 0.061 * b**2 - 0.0003 * g, 1.565 + 1.874 * b - 1.028 * b**2),
            (0.208 - 0.387 * b + 0.209 * b**2, 0.925 + 2.398 * b - 1.881 * b**2),
        ],
        "in_plane": [
            (-0.011 + 0.085 * b - 0.073 * b**2, 1.722 + 1.151 * b - 0.697 * b**2),
            (0.952 - 3.062 * b + 2.382 * b**2 + 0.0228 * g, -0.690 + 5.817 * b - 4.685 * b**2),
            (-0.054 + 0.332 * b - 0.258 * b**2, 2.084 - 1.062 * b + 0.527 * b**2),
        ],
    }
    t = 200 / g
    joint = RectangularJoint(
        chord_width=200, chord_height=200, chord_thickness=t, chord_length=800, brace_width=200 * b,
        brace_height=200 * b, brace_thickness=tau * t, throat=tau * t / 2, penetration="full",
    )  # fmt: skip
    known = [max(factor * g**power * tau**0.75 for factor, power in own) for own in lines.values()]
    found = [peak(result, "quadratic", "on chord") for result in by_load(joint, [*lines])]
    return [*(f"{value:g}" for value in (b, g, tau)), *map(over, found, known)]


def turned(detail: ff.Detail, load: str) -> Row:
    """Turned, shifted and with its parts reversed."""
    table = tables(detail)
    table["support"] = [held for held in table["support"] if "axes" not in held]
    other = moved(table, Rotation.from_rotvec([0.4, -1.1, 0.7]), np.array([310.0, -75.0, 1200.0]))
    first, second = run(Weldment(**table), load), run(Weldment(**other | {"part": other["part"][::-1]}), load)
    changes = [abs(peak(second, name) / peak(first, name) - 1) for name in ("linear_fine", "toe", "root")]
    return [
        f"`{detail.type}`",
        "Tetrahedra" if "tetra10" in first.levels["notch"].mesh.cells else "Bricks",
        *("" if math.isnan(change) else f"{100 * change:.2f} %" for change in changes),
    ]


def random(seed: int) -> Row:
    """Under a load so light that only what is missing can stop a pass."""
    try:
        weldment = random_weldment(seed)
        result = ff.run(weldment, ranges={"load": 0.01}, cycles=2e6, model=MODEL | {"quality": "draft"})
    except FemFatigueError as error:
        return [str(seed), "", "", "", "", "refused", str(error)]
    hot, toe, root = (100 * peak(result, name) for name in ("linear_fine", "toe", "root"))
    reached = toe > 0 and (root > 0 or weldment.weld[0].depth is None)
    elements = "Tetrahedra" if "tetra10" in result.levels["hot_spot"].mesh.cells else "Bricks"
    stresses = (f"{value:.3g}".replace("nan", "") for value in (hot, toe, root))
    why = ", ".join(dict.fromkeys(item.code for item in result.unchecked))
    return [
        str(seed),
        elements,
        *stresses,
        str(result.verdict),
        why if reached else f"No notch stress: {why}",
    ]


def by_shape(rows: Sequence[Row]) -> list[Row]:
    """The random weldments of each shape, and then all of them."""
    found = []
    for number, shape in enumerate((*SHAPES, "All")):
        own = [row for row in rows if shape == "All" or int(row[0]) % len(SHAPES) == number]
        reached = [row for row in own if row[5] != "refused" and not row[6].startswith("No notch")]
        passing = [row for row in own if row[5] == "passes"]
        ratios = [float(row[3]) / float(row[2]) for row in reached if row[2]]
        counts = own, [row for row in own if row[1] == "Tetrahedra"], reached, passing
        wrong = sum(row not in reached for row in passing)
        span = f"{min(ratios):.1f} to {max(ratios):.1f}" if ratios else ""
        found.append([shape, *(str(len(some)) for some in counts), str(wrong), span])
    return found


SMALL_Y = {"chord_diameter": 200, "chord_thickness": 12, "chord_length": 700, "brace_diameter": 100}


SMALL_LUG = LiftingLug(
    length=50, height=35, thickness=10, hole=16, throat=4,
    plate_length=110, plate_width=50, plate_thickness=10,
)  # fmt: skip


def leaning(box: bool) -> Weldment:
    """A fused round tube at 45°, or a square one with a gap at 63°, pulled along its axis."""
    sizes = {"diameter": 40, "thickness": 6, "throat": 4, "plate_diameter": 120, "plate_thickness": 10}
    table, x = tables(TubeOnPlate(**sizes, penetration=0.0 if box else "full")), 25 if box else 50
    square = {"width": 40, "height": 40, "width_direction": (0, 1, 0), "diameter": None}
    table["part"][1] |= {"end": (x, 0, 50)} | (square if box else {})
    return Weldment(**table | {"loads": {"pull": {"at": (x, 17, 50), "force": (10 * x, 0, 500)}}})


STUDIES: dict[str, tuple[str, list[Callable[[], Row]]]] = {
    "tube": (
        "Tube, throat, plate | From | Elements | Load | Toe on the plate | Toe on the tube | Root",
        [
            partial(tube, source, load, *more)
            for source, *more in (
                ("Parts",),
                ("STEP",),
                ("STEP", "tetrahedra"),
                ("Parts", "bricks", (40, 6, 4, 90, 10)),
                ("Parts", "tetrahedra", (40, 6, 4, 90, 10)),
                ("Parts", "bricks", (160, 12, 8, 400, 30)),
            )
            for load in ("pull", "torque")
        ],
    ),
    "details": (
        "Detail | Elements | `linear_fine` | Toe | Root",
        [
            *(partial(detail, build, "bricks") for build in (cruciform, longitudinal)),
            *(partial(detail, build, "tetrahedra") for build in (butt, cruciform, v1)),
        ],
    ),
    "ways": (
        "Weldment | `linear_fine`: base | part | Toe: base | part | Root | Throat",
        [
            lambda: both_ways("Lifting lug, lifted", SMALL_LUG, "lift"),
            lambda: both_ways("Y joint at 45°, fused", TubeJoint(**SMALL_Y, angle=45), "axial"),
            lambda: both_ways("Square tube that leans on a plate", leaning(True), "pull"),
            lambda: both_ways("Round tube that leans on a plate, fused", leaning(False), "pull"),
            *(lambda k=k: both_ways(f"{SHAPES[k]}, seed {k}", random_weldment(k), "load") for k in range(6)),
        ],
    ),
    "efthymiou": (
        "β | γ | τ | θ | Kind | Axial: chord | brace | In-plane: chord | brace | Out of plane: chord | brace",
        [partial(efthymiou, *joint) for joint in JOINTS],
    ),
    "rectangular": (
        "β | 2γ | τ | Axial | In-plane",
        [partial(van_wingerde, *j) for j in ((0.7, 16, 0.4), (0.5, 16, 0.6))],
    ),
    "turned": (
        "Detail | Elements | `linear_fine` | Toe | Root",
        [
            lambda: turned(LiftingLug(), "lift"),
            lambda: turned(ButtSplice(width=20, plate_length=50), "pull"),
            lambda: turned(LapJoint(width=20, plate_width=20, free_length=40, overlap=30), "pull"),
            lambda: turned(TubeOnPlate(), "bending"),
        ],
    ),
    "random": (
        "Shape | Run | In tetrahedra | With notch stresses | Pass | Pass without | Toe over hot spot",
        [partial(random, seed) for seed in range(100)],
    ),
}


def row_of(key: str) -> tuple[str, Row, float]:
    name, number = key.split(":")
    start = time.perf_counter()
    return key, STUDIES[name][1][int(number)](), time.perf_counter() - start


def main(arguments: Sequence[str]) -> None:
    """Rows run side by side, one on each core. Only this process writes, after each row."""
    kept, keys = json.loads(KEPT.read_text(encoding="utf-8")), []
    for name, *bounds in (argument.split(":") for argument in arguments):
        numbers = range(len(STUDIES[name][1]))[slice(*map(int, bounds), *[None] * (2 - len(bounds)))]
        keys += [key for number in numbers if (key := f"{name}:{number}") not in kept]
    workers, os.environ["FEMFATIGUE_CORES"] = cores(), "1"
    with ProcessPoolExecutor(workers) as pool:
        for done in as_completed(pool.submit(row_of, key) for key in keys):
            if done.exception():
                traceback.print_exception(done.exception())
                continue
            key, row, seconds = done.result()
            kept = json.loads(KEPT.read_text(encoding="utf-8")) | {key: row}
            lines = (
                f"{json.dumps(k)}: {json.dumps(own, ensure_ascii=False)}" for k, own in sorted(kept.items())
            )
            write_whole(KEPT, ["{\n", ",\n".join(lines), "\n}\n"])
            print(key, *row, f"{seconds:.0f} s", sep=" | ", flush=True)
    for name, (headings, rows) in STUDIES.items():
        if own := [kept[key] for k in range(len(rows)) if (key := f"{name}:{k}") in kept]:
            write_table("weldment.md", name, headings, by_shape(own) if name == "random" else own)


if __name__ == "__main__":
    main(sys.argv[1:])
