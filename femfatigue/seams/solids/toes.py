"""Hot-spot stresses along a toe of the user's solid model, by the methods that our own details use."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from femfatigue import plugins
from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.model import Frame, ImportedModel
from femfatigue.fe.mesh import WeldLine, with_one_point
from femfatigue.fe.model import Solution
from femfatigue.fe.paths import path_points, path_stress
from femfatigue.readings import Reading, read_stresses
from femfatigue.seams.points import add_doubt, share_of
from femfatigue.seams.solids.body import Body, frame_index, place
from femfatigue.seams.solids.creases import GAP
from femfatigue.seams.solids.hull import Hull
from femfatigue.seams.solids.mesh_rules import choose_method, layers
from femfatigue.seams.solids.plates import follow, is_plain, measure, only
from femfatigue.seams.solids.tables import ToePlace
from femfatigue.seams.solids.tracing import trace

_GAUSS = (0.5 - 12**-0.5, 0.5 + 12**-0.5)
_NEAREST = 0.01  # of a read-out path
_CURVED = (
    0.005  # thicknesses between a read-out point and the surface, from which bending stress is misread by 1 %
)
_EXTRAPOLATIONS = ("linear_coarse", "linear_fine", "quadratic")
_UNAVERAGED = ("direct", "through_thickness", "dong")
_THICKNESS = CodedWarning(
    "plate-thickness-varies",
    "the plate is not as thick as along the rest of the toe, or has a rib behind it",
    doubt=USUAL_DOUBT,
)
_CURVES = CodedWarning("plate-curves", "the plate curves away from the read-out points", doubt=USUAL_DOUBT)
_SHORT = CodedWarning(
    "read-out-cut-short",
    "an edge or another weld cuts the read-out path short, so the stress is read nearer to the toe",
    doubt=USUAL_DOUBT,
)


@dataclass(frozen=True, eq=False)
class HotSpotStress:
    """The hot-spot stresses along one toe under one load."""

    line: WeldLine
    """The stations with their axes, the plate's thickness and the hot spot's type."""
    method: str
    """The one to assess."""
    readings: dict[str, Reading]
    """By method, for those that suit the mesh."""
    warnings: tuple[str, ...]

    @property
    def stress(self) -> dict[str, float]:
        """The largest magnitude along the toe by method, MPa."""
        return {name: reading.value for name, reading in self.readings.items()}


@dataclass(frozen=True, eq=False)
class FoundToe:
    """A toe with the cells around it. Its arrays have a row for each station."""

    body: Body
    line: WeldLine
    method: str
    element: Ints
    length: Floats
    doubt: np.ndarray
    halved: bool
    """Whether the model holds only the front half of the plate, whose middle is a plane of symmetry."""
    room: Floats
    """The share of the read-out path that lies on the plate."""
    edges: Ints
    """``(stations, 2)``: the hull's sides on the plate and on the weld."""
    warnings: tuple[str, ...]


def hot_spot_stress(model: ImportedModel, *, step: int | None = None, **keys: Any) -> HotSpotStress:
    """The hot-spot stresses at a toe of a solid model; ``keys`` name it, as in a ``[[toe]]`` table."""
    table, index, body = ToePlace(**keys), frame_index(model, step), Body.of(model)
    frame = model.frames[index]
    hull = Hull.of(body.mesh)
    toe = read_toe(body, hull, trace(body, hull, table), table, [frame], whole=True)
    solution, unaveraged = toe.body.solution(frame)
    solution = replace(solution, mesh=replace(solution.mesh, weld_lines=(toe.line,)))
    readings = {
        reading.name: reading
        for reading, rule in read_stresses(solution)
        if _suits(reading.name, toe, unaveraged, rule is None or rule.size <= 1.001 * rule.limit)
    }
    warnings, peak = (
        [*model.warnings_for(index), *toe.body.warnings, *toe.warnings],
        readings[toe.method].station,
    )
    for doubt in filter(None, dict.fromkeys(toe.doubt)):
        where = "the peak among them" if toe.doubt[peak] == doubt else "but not at the peak"
        text = f"At {(toe.doubt == doubt).sum()} of {len(toe.doubt)} points, {where}, {doubt}."
        warnings.append(doubt.reworded(text))
    return HotSpotStress(toe.line, toe.method, readings, tuple(warnings))


def _suits(name: str, toe: FoundToe, unaveraged: bool, meets_its_rule: bool) -> bool:
    if name not in _UNAVERAGED:
        return meets_its_rule or name in _EXTRAPOLATIONS
    if name == "through_thickness" and "tetra10" in toe.body.mesh.cells:
        return False  # those that touch the toe's singularity read a fifth too low
    if name != "direct":
        return unaveraged and _THICKNESS not in toe.doubt
    # Only one C3D20R through the plate makes the stress linear.
    model, line = toe.body.model, toe.line
    reduced = np.isin(toe.element, model.cell_numbers[model.element_types.get("C3D20R", [])])
    return unaveraged and bool(reduced.all() and np.allclose(layers(toe.body.mesh, line), 1, rtol=0.02))


def read_toe(
    body: Body, hull: Hull, edges: Ints, table: ToePlace, frames: Sequence[Frame], *, whole: bool = False
) -> FoundToe:
    """A toe's stations, two on each of its edges; with ``whole``, only those with a whole path."""
    points, across, normal = stations(hull, edges[:, 0])
    length = np.linalg.norm(points[1::2] - points[::2], axis=1).repeat(2) * 3**0.5 / 2
    position = np.cumsum(length) + length * np.tile([2 * _GAUSS[0] - 1, -2 * _GAUSS[0]], len(edges))
    line = WeldLine(table.node_set or "toe", "toe", points, across, normal, position, np.nan)
    moves = [frame.displacement()[body.nodes] for frame in frames if frame.displacement_field]
    kind, thickness, thicknesses, halved = measure(hull, line, table, moves)
    line, scale = replace(line, thickness=thickness, hot_spot_type=kind), thickness if kind == "a" else 10.0

    curvature, reach, off = follow(hull, line, scale)
    line, free = replace(line, curvature=curvature if curvature.any() else None), reach > 1.49 * scale
    reason = f"the plate ends or meets another part within {1.5 * scale:g} mm of the toe"
    if (whole or table.node_set or table.points) and not free.any():
        raise InputError(f"{reason}, so no hot-spot stress can be read; check across and thickness")
    kept = free | (not whole)
    lost = f"{(~kept).sum()} of {len(kept)} points were NOT checked, from {place(points[kept.argmin()])} on"
    line, near = only(line, kept), body.around(points[kept], 2 * max(scale, thickness))
    method, doubt = choose_method(near, line, table.method, peaked=not is_plain(hull, line, length.sum()))
    plugin = plugins.load("methods", method)
    room = np.clip(reach[kept] / read_out(line, method).max(), _NEAREST, 1).round(6)
    for where, warning in (
        (off[kept] > _CURVED * scale, _CURVES),
        (~np.isclose(thicknesses[kept], thickness, rtol=0.1), _THICKNESS),
    ):
        add_doubt(doubt, where & (share_of(doubt) < warning.doubt), warning)
    add_doubt(doubt, room < 1, _SHORT)
    text = f"{lost}: {reason}; a seams case reads them on a shorter path."
    return FoundToe(
        near,
        replace(line, resolutions=with_one_point(plugin.resolution)),
        method,
        near.elements_at(path_points(line, 0.01, 0.001)[:, 0]),
        length[kept],
        doubt,
        halved,
        room,
        edges.repeat(2, axis=0)[kept],
        () if kept.all() else (CodedWarning("toe-not-read", text, doubt=math.inf),),
    )


def stations(hull: Hull, sides: Ints) -> Floats:
    """``(3, 2 × sides, 3)``: the places, ways across and normals at the Gauss points of some sides."""
    found = np.stack([hull.frames(sides, share) for share in _GAUSS], 2).reshape(3, -1, 3)
    if (tied := sides.repeat(2) < 0).any():  # a tied part need not lie exactly on the plate
        points, across, normal = found[:, tied]
        gap = hull.cast(points + 0.05 * across + GAP * normal, -normal, 2 * GAP, entering=True).distance - GAP
        found[0, tied] -= np.where(np.isfinite(gap), gap, 0)[:, None] * normal
    return found


def extrapolated(solution: Solution, line: WeldLine, method: str, room: ArrayLike = 1.0) -> Floats:
    """``(stations, 3)``: the stress across, along and in shear; unlike a principal one, they superpose.

    ``room`` is the share of each station's path that lies on the plate.
    """
    plugin = plugins.load("methods", method)
    weights = np.array(list(plugin.formulae[line.hot_spot_type].weights.values()))
    points = path_points(line, read_out(line, method, room))
    return (weights @ path_stress(solution, line, points, averaged=True, play=np.inf))[:, [0, 1, 3]]


def read_out(line: WeldLine, method: str, room: ArrayLike = 1.0) -> Floats:
    """``(stations or 1, points)``: how far ahead of the toe a method reads."""
    distances = list(plugins.load("methods", method).formulae[line.hot_spot_type].weights)
    return np.reshape(room, (-1, 1)) * distances * (line.thickness if line.hot_spot_type == "a" else 1)
