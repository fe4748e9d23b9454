"""From the ``[[toe]]`` and ``[[submodel]]`` tables to check points."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.factors.mild_notch import MILD_NOTCH
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import unit
from femfatigue.fe.mesh import WeldLine
from femfatigue.fe.model import Solution
from femfatigue.fe.probe import locate
from femfatigue.fe.tensors import rotate
from femfatigue.loading.states import LoadStates
from femfatigue.seams.classes import SeamClass
from femfatigue.seams.points import Points
from femfatigue.seams.solids.body import place
from femfatigue.seams.solids.naming import NamedToe, Solids, in_table
from femfatigue.seams.solids.notch_placing import notch_points
from femfatigue.seams.solids.rounded import hollows, named_notches, rounded_points
from femfatigue.seams.solids.section_forces import with_nodal_forces
from femfatigue.seams.solids.submodel import solve_submodel
from femfatigue.seams.solids.tables import Submodel, Toe
from femfatigue.seams.solids.throats import throat_points
from femfatigue.seams.solids.toes import extrapolated
from femfatigue.seams.units import UnitLoads


def solid_points(
    toes: Sequence[Toe],
    submodels: Sequence[Submodel],
    units: UnitLoads,
    loading: LoadStates,
    progress: Callable[[str], None] | None = None,
) -> tuple[Points | None, list[str]]:
    """The points of both kinds of table, if there are any, and warnings of what they leave unchecked."""
    parts, warnings = list[Points](), list[str]()
    if toes:
        solids = Solids.of(toes, units)
        parts, warnings = _toes_and_roots(solids, units.names, loading, progress), solids.warnings
    for number, submodel in enumerate(submodels, 1):
        with in_table("submodel", name := submodel.name or f"submodel {number}"):
            parts += _submodel_points(name, submodel, units)
    return Points.joined(parts) if parts else None, warnings


def _toes_and_roots(
    solids: Solids, names: Sequence[str], loading: LoadStates, progress: Callable[[str], None] | None
) -> list[Points]:
    rounds = solids.finds or any(table.concept == "notch" for table in solids.tables)
    found = hollows(solids.hull, solids.welds.facets) if rounds else []
    named = named_notches(solids, found)
    toes = solids.toes(but=list(named))
    hot_spots = {one: _toe_points(one, solids) for one in toes}
    others = rounded_points(solids, found, named, toes) + throat_points(solids, toes, hot_spots)
    solids.refuse_unused()
    for one in (one for one in toes if one.table.concept == "nodal_force"):
        hot_spots[one] = with_nodal_forces(
            hot_spots[one], one.toe, dict(zip(names, solids.frames, strict=True))
        )
    if sharp := [one for one in toes if one.table.concept == "notch"]:
        points = Points.joined([hot_spots.pop(one) for one in sharp])
        gapped = bool(solids.welds.roots) or any(one.closed and one.radius < 1.5 for one in found)
        others.append(notch_points(solids, sharp, points, loading, progress, gapped=gapped))
    model = solids.body.model
    if solids.finds and not model.ties and model.path.suffix.lower() != ".inp" and solids.body.pieces.any():
        text = (
            "its solids are parts that share no node, and it does not say how they are tied, so no toe "
            "between them is found. Name the .inp as model.deck, or name those toes and exclude this."
        )
        solids.warnings.append(CodedWarning("ties-unknown", text, doubt=math.inf, place="tied parts"))
    if solids.finds and len(facets := solids.welds.facets):
        text = (
            f"{len(facets)} hollow element edges, as at {place(solids.hull.frames(facets[:1, 0])[0, 0])}, "
            "are taken for the facets of a bend or a hole; if one is a toe, name it by node_set."
        )
        solids.warnings.append(CodedWarning("facets-passed-over", text, "note"))
    return [*hot_spots.values(), *others]


def _toe_points(named: NamedToe, solids: Solids) -> Points:
    toe, line = named.toe, named.toe.line
    stress = [extrapolated(toe.body.averaged(frame), line, toe.method, toe.room) for frame in solids.frames]
    return Points.of(
        np.stack(stress, axis=1),
        [named.table.class_keys()],
        seam=named.name,
        plate=f"type {line.hot_spot_type}, {toe.method}",
        thickness=line.thickness,
        element=toe.element,
        position=line.points,
        across=line.across,
        normal=line.normal,
        length=toe.length,
        doubt=toe.doubt,
    )


def _submodel_points(name: str, table: Submodel, units: UnitLoads) -> Iterator[Points]:
    """Every place round every notch is a candidate, since the peak moves with the mix of loads."""
    radii = {size for key, size in table.detail.dimensions().items() if key.endswith("_radius") and size}
    if table.fat is None and radii != {1}:
        raise InputError("FAT 225 goes with a radius of 1 mm, which this detail lacks; give fat")
    results, placement = solve_submodel(table, dict(zip(units.names, units.frames, strict=True)))
    solutions, (first, *_) = [result.solution for result in results.values()], results.values()
    warnings, share = [], 0.0
    for load, result in results.items():
        for found in map(CodedWarning.of, result.warnings):
            everywhere = len(results) > 1 and all(found in other.warnings for other in results.values())
            place = name if everywhere else f"{name}, {load}"
            # The doubt goes with this submodel's points, since another seam may have less margin.
            text, share = found.text, max(share, found.doubt)
            warnings.append(CodedWarning(found.code, text, found.severity, 0.0, place))
    if (
        not any(line.kind == "root" for line in first.solution.mesh.weld_lines)
        and not table.detail.joint().fused
    ):
        text = 'its sharp root was not checked; give detail.root = "keyhole".'
        warnings.append(CodedWarning("submodel-root-sharp", text, place=name))
    doubt = np.array([""], dtype=object)
    if share or any(not check.passed for result in results.values() for check in result.checks):
        doubt[0] = CodedWarning("submodel-in-doubt", "the submodel failed one of its checks", doubt=share)
    keys = SeamClass(concept="notch", fat=table.fat, fat_along=table.fat_along, fat_shear=table.fat_shear)
    lines = {line.name: line for line in first.solution.mesh.weld_lines}
    for line in lines.values():
        stress = np.stack([_structural(solution, line, lines, table) for solution in solutions], axis=1)
        local = np.stack([_around(solution, line) for solution in solutions], axis=2)
        if line.kind == "toe":
            local = np.concatenate([local, MILD_NOTCH * stress[:, None, :, 0]], axis=1)
        points = Points.of(
            stress,
            [keys],
            warnings,
            seam=name,
            plate="weld" if line.kind == "root" else "stiffener" if "upper" in line.name else "plate",
            face="left" if "left" in line.name else "right",
            side="bottom" if "underside" in line.name else "top",
            site=line.kind,
            thickness=line.thickness,
            position=placement.placed(line.points),
            station=placement.placed(line.points * [0, 1, 0]),
            across=line.across @ placement.axes,
            normal=line.normal @ placement.axes,
            doubt=doubt,
            length=table.detail.plate_thickness / 2,
        )
        rows = np.arange(len(points)).repeat(local.shape[1])
        yield replace(points.take(rows), local=local.reshape(len(rows), -1), spot=rows)


def _around(solution: Solution, line: WeldLine) -> Floats:
    """``(stations, places)``: the stress along the notch's outline."""
    places = np.asarray(line.notch_points)
    tangent = unit(np.gradient(places, axis=1))
    along = np.broadcast_to(line.along[:, None], tangent.shape)
    axes = np.stack([tangent, along, np.cross(tangent, along)], axis=2)
    return rotate(locate(solution.mesh, places).stress(solution), axes)[..., 0]


def _structural(solution: Solution, line: WeldLine, lines: dict[str, WeldLine], table: Submodel) -> Floats:
    """The hot-spot stresses at a toe; for a root, those of the plate that its welds hold."""
    if line.kind == "toe":
        return extrapolated(solution, replace(line, hot_spot_type="a"), "linear_fine")
    joint = table.detail.joint()
    carries = joint.kind == "cruciform"
    held = lines.get(line.name.replace("root", "toe" if carries else "upper toe"), line)
    stress = extrapolated(solution, replace(held, hot_spot_type="a"), "linear_fine")
    if joint.throat:
        welds = joint.load_carrying_welds if carries else 2
        stress[:, 2] *= max(held.thickness / (welds * (joint.throat + joint.penetration / 2**0.5)), 1)
    return stress
