"""Notch submodels that place themselves, against our own details. Writes its table into
docs/validation/own-models.md.

python validation/found_welds.py
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import solid_joints as joints
from own_models import OPTIONS, PAGE
from pages import beside, write_table
from strangers import loaded, run

import femfatigue as ff
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.meshes import PlateStiffener
from femfatigue.meshes.attachments.longitudinal_stiffener import LongitudinalStiffener
from femfatigue.seams import SeamCase, assess_seams


def factor(model: ImportedModel, **options: str) -> float:
    """The notch factor that one submodel finds under the first step."""
    group = {"name": "g", "cycles": 2e6, "combinations": {"on": {"f": 50}, "off": {}}}
    toe = {"find": True, "concept": "notch", "submodels": 1, "options": OPTIONS | options}
    case = SeamCase(
        model={"deck": model.results.path.with_suffix(".inp")},
        load={"units": {"f": 1}, "group": [group]},
        toe=[toe],
    )
    return assess_seams(case).to_frame().query("plate == 'submodel'").range_across.item() / 50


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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_table(PAGE, "placed", "Model | Notch factor | Our detail", list(rows(Path(scratch))))
