"""The seams of a user's model, as beads coloured by their reserve factor."""

from __future__ import annotations

import sys
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fatigue.verdict import answer
from femfatigue.fe.mesh import Mesh
from femfatigue.output.blocks import reserve

from ..scene import ColourField, Mark, Scene, SceneFrame, ScenePart, Spot
from ..seam_points import described, unchecked_marks
from .imported import plates

if TYPE_CHECKING:
    from femfatigue.seams import SeamResult

_LABELLED = 3
_SAFE = 3.0  # the reserve factor at which the colours end


def scene(subject: object) -> Scene | None:
    seams = sys.modules.get("femfatigue.seams")  # which nothing else that is shown should wait for
    return _scene(subject) if seams and isinstance(subject, seams.SeamResult) else None


def _scene(result: SeamResult) -> Scene:
    columns = result.points
    placed = np.flatnonzero(np.isfinite(columns["x"]))
    if result.model is None or not len(placed):
        raise InputError("typed points have no place to be shown at; give the case a [model]")

    def vectors(prefix: str, rows: np.ndarray | int) -> np.ndarray:
        return np.stack([columns[prefix + axis][rows] for axis in "xyz"], axis=-1)

    # One bead on the line of nodes stands for all the faces round it, so that no plate hides the worst.
    places = result.stations[placed]
    _, first, station = np.unique(places.round(3), axis=0, return_index=True, return_inverse=True)

    def worst(name: str) -> np.ndarray:
        values, least = np.full(len(first), np.nan), name == "reserve_factor"
        (np.fmin if least else np.fmax).at(values, station.ravel(), columns[name][placed])
        return values

    def about(name: str, bead: int) -> tuple[str, str]:
        rows = placed[station.ravel() == bead]
        return described(
            result, rows[(np.argmin if name == "reserve_factor" else np.argmax)(columns[name][rows])]
        )

    basis = f"Worst face at each place; 1 is the limit by {result.code_name}"
    least = result.reserve_factor
    fields = {
        "reserve_factor": ColourField(
            "Reserve factor",
            "",
            partial(worst, "reserve_factor"),
            points=places[first],
            limits=(min(least, 1), max(_SAFE, 1.5 * least) if least < 100 else 100),
            least_is_worst=True,
            allowed=1,
            note=basis,
            about=partial(about, "reserve_factor"),
        )
    }
    fields |= {
        name: ColourField(
            name.replace("_", " ").capitalize(),
            "MPa" if name == "max_range" else "",
            partial(worst, name),
            points=places[first],
            limits=None if name == "max_range" else (0, max(1, float(np.nanmax(columns[name])))),
            allowed=None if name == "max_range" else 1,
            about=partial(about, name),
            note="" if name == "max_range" else basis,
        )
        for name in columns
        if name.startswith("utilisation") or name == "max_range"
    }
    rows = placed[np.sort(np.unique(columns["seam"][placed].astype(str), return_index=True)[1])[:_LABELLED]]
    marks = tuple(
        Mark(
            f"{columns['seam'][row]}\nreserve factor {reserve(columns['reserve_factor'][row])}",
            result.stations[[row]],
        )
        for row in rows
    )
    top = rows[0]
    spot = Spot(
        result.stations[top],
        vectors("across_", top),
        vectors("normal_", top),
        25 * columns["thickness"][top],
        clip=False,
    )
    mesh = Mesh(result.model.mesh.points, result.model.mesh.cells)
    part = ScenePart(
        mesh,
        (SceneFrame(fields),),
        (*marks, *unchecked_marks(result)),
        {"worst": spot},
        plates=plates(result.model),
    )
    return Scene(
        result.case.title or result.model.path.name, {"model": part}, result.warnings, answer(result)
    )
