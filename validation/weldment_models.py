"""The weldments that validation/weldment.py solves."""

import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

import femfatigue as ff
from femfatigue.meshes import (
    Butt,
    ButtSplice,
    Cruciform,
    GirderStiffener,
    LapJoint,
    LongitudinalStiffener,
    Weldment,
)
from femfatigue.meshes.sections.paving import gmsh_model

Table = dict[str, Any]

SHAPES = (
    *(
        f"{part} on a {base}"
        for part in ("Plate", "Round tube", "Square tube")
        for base in ("plate", "round tube")
    ),
    "Lap joint",
    "Butt splice",
    "Plate, welded on one side or over a stretch",
    "Any part on a rectangular tube",
)
"""Of the random weldments, by the seed's last digit."""


def plate(name: str, thickness: float, *corners: Any, **keys: Any) -> dict[str, Any]:
    return {"name": name, "shape": "plate", "thickness": thickness, "corners": corners, **keys}


def flat(name: str, thickness: float, x: float, y: float) -> dict[str, Any]:
    return plate(
        name, thickness, *((i * x, j * y, -thickness / 2) for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1)))
    )


def cruciform() -> tuple[Weldment, ff.Detail, dict[str, Any], str]:
    t, y = 12, 25
    arms = [
        plate(f"arm {s}", t, *((s * x, v, 0) for x, v in ((6, -y), (150, -y), (150, y), (6, y))))
        for s in (1, -1)
    ]
    weldment = Weldment(
        part=[plate("cross", t, (0, -y, -50), (0, y, -50), (0, y, 50), (0, -y, 50)), *arms],
        weld=[{"parts": (arm["name"], "cross"), "throat": 5} for arm in arms],
        support=[{"at": (-150, 0, 0)}],
        loads={"pull": {"at": (150, 0, 0), "force": (2 * y * t, 0, 0)}},
    )
    own = Cruciform(plate_thickness=t, stiffener_thickness=t, stiffener_height=44, throat=5, width=2 * y)
    return weldment, own, {"dimension": 3}, "on arm"


def longitudinal() -> tuple[Weldment, ff.Detail, dict[str, Any], str]:
    own = LongitudinalStiffener()
    t, x, b = own.plate_thickness, own.stiffener_length / 2, own.width
    end, h = x + 2 * b, own.stiffener_height
    sides = [(1, 0), (-1, -t)][: own.sides]
    fins = [
        plate(
            f"fin {s}", own.stiffener_thickness, (-x, 0, z), (x, 0, z), (x, 0, z + s * h), (-x, 0, z + s * h)
        )
        for s, z in sides
    ]
    weldment = Weldment(
        part=[flat("plate", t, end, b / 2), *fins],
        weld=[{"parts": (fin["name"], "plate"), "throat": own.throat} for fin in fins],
        support=[{"at": (-end, 0, -t / 2)}],
        loads={"pull": {"at": (end, 0, -t / 2), "force": (b * t, 0, 0)}},
    )
    return weldment, own, {}, "on plate"


def butt() -> tuple[Weldment, ff.Detail, dict[str, Any], str]:
    """The detail's cap is a circle's arc, and the weldment's a parabola of the same width and flank angle."""
    splice = ButtSplice(thin=12, thick=12, width=50, cap_width=13.6)
    return splice.weldment(), Butt(width=50), {"dimension": 3}, ""


def v1() -> tuple[Weldment, ff.Detail, dict[str, Any], str]:
    """1 m of the girder, from a STEP file. The stiffener is 200 mm high, and welded to the web too."""
    own = GirderStiffener()
    outline = (30, 0), (109.34, 0), (109.34, 200), (5, 200), (5, 25), (30, 25)
    half = [(120, -12), (120, 0), (5, 0), (5, 876), (120, 876), (120, 888)]
    with tempfile.TemporaryDirectory() as folder:
        with gmsh_model() as gmsh:
            occ, file = gmsh.model.occ, str(Path(folder, "girder.step"))
            points = [occ.addPoint(-500, y, z) for y, z in (*half, *((-y, z) for y, z in half[::-1]))]
            lines = [occ.addLine(points[k - 1], points[k]) for k in range(len(points))]
            occ.extrude([(2, occ.addPlaneSurface([occ.addCurveLoop(lines)]))], 1000, 0, 0)
            occ.synchronize()
            gmsh.write(file)
        both = {"parts": ("stiffener", "girder"), "throat": 4}
        weldment = Weldment(
            part=[
                {"name": "girder", "shape": "step", "file": file, "at": (0, 0, 400)},
                plate("stiffener", 8, *((0, y, z) for y, z in outline)),
            ],
            weld=[
                both | {"name": "foot", "start": (0, 0, -5), "end": (0, 0, 5)},
                both | {"name": "web", "start": (0, 0, 40), "end": (0, 0, 190)},
            ],
            support=[{"at": (-500, 0, 400)}],
            loads={"pull": {"at": (500, 0, 400), "moment": (0, -own.section().modulus, 0)}},
        )
    return weldment, own, {}, "foot, toe on girder"


def moved(table: Any, turn: Rotation, shift: np.ndarray, key: str = "") -> Any:
    if isinstance(table, dict):
        return {name: moved(value, turn, shift, name) for name, value in table.items()}
    if table is not None and key in (
        "corners",
        "centre",
        "start",
        "end",
        "at",
        "normal",
        "force",
        "moment",
        "width_direction",
        "side",
    ):
        return (turn.apply(table) + shift * (key in ("corners", "centre", "start", "end", "at"))).tolist()
    return [moved(one, turn, shift) for one in table] if isinstance(table, list) else table


def tables(detail: ff.Detail) -> Table:
    weldment = detail if isinstance(detail, Weldment) else detail.weldment()
    return weldment.model_dump(mode="json", exclude_unset=True)


def random_weldment(seed: int) -> Weldment:
    """One of ten shapes in turn, with random sizes, turned and shifted at random."""
    rng = np.random.default_rng(seed)
    t, wall, throat = rng.uniform(8, 20), rng.uniform(6, 14), rng.uniform(3.5, 6)
    size, kind = rng.uniform(60, 120), seed % 10
    if kind == 6:
        wider = rng.choice([0, 40])
        joint = {
            "thickness": max(wall, 1.5 * throat),
            "plate_thickness": max(t, 1.5 * throat),
            "throat": throat,
        }
        table = tables(LapJoint(**joint, width=size / 2, plate_width=size / 2 + wider, overlap=size / 2))
        table["support"].pop()
    elif kind == 7:
        joint = {"thin": t, "thick": t * rng.uniform(1, 1.4), "cap_width": 1.2 * t, "width": size / 2}
        table = tables(ButtSplice(**joint, penetration=["full", t / 5][rng.integers(2)]))
    else:
        table = _standing(rng, kind, size, t, wall, throat)
    at = next(iter(table["loads"].values()))["at"]
    table["loads"] = {"load": {"at": at, "force": 1000 * rng.normal(size=3)}}
    return Weldment(**moved(table, Rotation.random(random_state=seed), rng.uniform(-500, 500, 3)))


def _standing(
    rng: np.random.Generator, kind: int, size: float, t: float, wall: float, throat: float
) -> Table:
    """A plate, a round tube or a rectangular one that leans on a plate (0, 2, 4) or a round tube (1, 3, 5).

    8 is a plate that is welded on one side or over a stretch, and 9 any part on a rectangular tube.
    """
    tilt, half = math.radians(rng.choice([0, rng.uniform(0, 40)])), 2.5 * size
    radius, shape = size * rng.uniform(1.0, 1.6), {8: 0, 9: rng.integers(3)}.get(kind, kind // 2)
    base = {"name": "base", "shape": "tube", "start": (-half, 0, -radius), "end": (half, 0, -radius)}
    if kind == 9:
        across = {"width": size + 4 * t + 30, "height": 2 * radius, "width_direction": (0, 1, 0)}
        base |= {"thickness": t, **across}
    elif kind % 2:
        base |= {"thickness": t, "diameter": 2 * radius}
    else:
        base = flat("base", t, half, size * rng.uniform(0.8, 1.5))
    weld = {"parts": ("part", "base"), "throat": throat, "penetration": [0.0, 0.0, "full"][rng.integers(3)]}
    if shape == 0:
        x, top, up = (
            size / 2,
            size * rng.uniform(0.2, 0.5),
            np.array([0, math.sin(tilt / 2), math.cos(tilt / 2)]),
        )
        if kind == 8:
            top, stretch = x, {"start": (-0.6 * x, 0, 0), "end": (0.8 * x, 0, 0), "penetration": 0.0}
            weld |= [{"side": (0, 1, 0)}, stretch][rng.integers(2)]
        corners = (-x, 0, 0), (x, 0, 0), (top, *size * up[1:]), (-top, *size * up[1:])
        part, at = plate("part", wall, *corners, radii=(0, 0, top / 2, top / 2)), size * up
    else:
        end = 2 * size * np.array([math.sin(tilt), 0, math.cos(tilt)])
        part = {
            "name": "part",
            "shape": "tube",
            "start": (0, 0, 0),
            "end": end,
            "thickness": min(wall, size / 6),
        }
        part |= (
            {"diameter": size}
            if shape == 1
            else {"width": size, "height": size, "width_direction": (0, 1, 0)}
        )
        at = end + np.array([0, (size - part["thickness"]) / 2, 0])
    return {
        "part": [base, part],
        "weld": [weld],
        "support": [{"at": (-half, 0, -t / 2)}],
        "loads": {"load": {"at": at}},
    }
