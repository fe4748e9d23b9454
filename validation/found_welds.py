"""Toes that are found, and their notch submodels, against our own details. Writes its tables into
docs/validation/own-models.md.

python validation/found_welds.py [placed] [tetrahedra] [linear] [bounds]
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import solid_joints as joints
from own_models import OPTIONS, PAGE
from pages import beside, write_table
from strangers import loaded, run

import femfatigue as ff
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.meshes import Butt, Cruciform, PlateStiffener
from femfatigue.meshes.attachments.longitudinal_stiffener import LongitudinalStiffener
from femfatigue.seams import SeamCase, SeamResult, assess_seams


def assessed(model: ImportedModel, step: int = 1, **toe: object) -> SeamResult:
    """Every toe under 50 times one step."""
    group = {"name": "g", "cycles": 2e6, "combinations": {"on": {"f": 50}, "off": {}}}
    case = SeamCase(
        model={"deck": model.results.path.with_suffix(".inp")},
        load={"units": {"f": step}, "group": [group]},
        toe=[{"find": True, **toe}],
    )
    return assess_seams(case)


def factor(model: ImportedModel, **options: str) -> float:
    """The notch factor that one submodel finds under the first step."""
    result = assessed(model, concept="notch", submodels=1, options=OPTIONS | options)
    return result.to_frame().query("plate == 'submodel'").range_across.item() / 50


def rows(folder: Path) -> Iterator[list]:
    def row(name: str, value: float, detail: ff.Detail, **options: int) -> list:
        own = ff.run(detail, nominal_stress=50, model=OPTIONS | options)
        return [name, f"{value:.3f}", beside(value, round(own.stress.notch.toe / 50, 3))]

    tee = PlateStiffener(
        plate_thickness=10, stiffener_thickness=8, throat=4, sides=1, root="fused", width=16, span=90
    )
    model = run(joints.deck(*joints.tetrahedra(joints.tee(), 4)), folder / "tee")
    yield row("Transverse stiffener in C3D10 of 4 mm", factor(model), tee, dimension=3)
    yield row('The same, `quality = "fine"`', factor(model, quality="fine"), tee, dimension=3)
    for name, detail, options in (
        ("Transverse stiffener with a gap, in bricks", tee.replace(root="keyhole"), {"dimension": 3}),
        ("End of a longitudinal stiffener, in bricks", LongitudinalStiffener(), {}),
    ):
        (own := folder / detail.type).mkdir()
        model = loaded(detail, detail.mesh("hot_spot", ff.ModelOptions(**options)), ["tension"], own)
        yield row(name, factor(model), detail, **options)


def placed(folder: Path) -> None:
    write_table(PAGE, "placed", "Model | Notch factor | Our detail", list(rows(folder)))


def tetrahedra(folder: Path) -> None:
    table, sizes = [], (2.5, 4, 6, 8, 10)
    for name, shape in (("T joint", joints.tee()), ("Gusset", joints.gusset)):
        decks = (joints.deck(*joints.tetrahedra(shape, size, curved=False)) for size in sizes)
        models = [run(deck, folder / f"{name[0]}{number}") for number, deck in enumerate(decks)]
        for step, load in enumerate(("pulled", "bent"), 1):
            first, *others = (assessed(model, step).points["range_across"].max() for model in models)
            changes = (f"{100 * (peak / first - 1):+z.0f} %".replace("-", "−") for peak in others)
            table.append([f"{name}, plate {load}", *changes])
    write_table(PAGE, "tetrahedra", " | ".join(["Joint", *(f"{size} mm" for size in sizes[1:])]), table)


def linear(folder: Path) -> None:
    def peak(element: str, length: float, layers: int) -> float:
        model = run(joints.bent_tee(element, length, layers), folder / f"{element}-{length}-{layers}")
        return assessed(model).points["range_across"].max() / 50

    meshes = [(10, 1), (10, 4), (2.5, 1), (2.5, 2), (2.5, 4), (2.5, 8)]
    table = [
        [kind, *(f"{peak(kind, *mesh):.2f}" for mesh in meshes)]
        for kind in ("C3D8I", "C3D8", "C3D8R", "C3D4")
    ]
    write_table(
        PAGE, "linear", " | ".join(["Element", *(f"{size} mm, {n} deep" for size, n in meshes)]), table
    )


def bounds(_: Path) -> None:
    def shares(t: float) -> Iterator[str]:
        sizes = {"plate_thickness": t, "stiffener_thickness": t}
        for detail in (
            Butt(plate_thickness=t),
            PlateStiffener(**sizes, throat=t / 2, root="fused"),
            PlateStiffener(**sizes, throat=t / 2, root="fused", flank_angle=60),
            Cruciform(**sizes, throat=t / 2),
            Cruciform(**sizes, throat=max(0.3 * t, 3)),
        ):
            stress = ff.run(detail, nominal_stress=10, model=OPTIONS | {"dimension": 2}).stress
            yield f"{stress.notch.toe / stress.hot_spot.linear_fine / t ** (1 / 3):.2f}"

    headings = (
        "t, mm | Butt weld | Fused stiffener | With flanks of 60° | Cross with a gap, a = t / 2 | a = 0.3 t"
    )
    write_table(PAGE, "bounds", headings, ([t, *shares(t)] for t in (6, 12, 50)))


if __name__ == "__main__":
    parts = {"placed": placed, "tetrahedra": tetrahedra, "linear": linear, "bounds": bounds}
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[1:] or parts:
            parts[part](Path(scratch))
