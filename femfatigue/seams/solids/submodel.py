"""A notch submodel, driven by the displacements of the user's model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femfatigue.chain import verification as checks
from femfatigue.errors import InputError
from femfatigue.fe.geometry import check_jacobians, unit
from femfatigue.fe.imported.model import Frame, ImportedModel
from femfatigue.fe.imported.numbering import Numbering
from femfatigue.fe.mesh import WeldLine
from femfatigue.fe.model import Material, Model, Solution
from femfatigue.fe.options import ModelOptions
from femfatigue.fe.probe import locate
from femfatigue.fe.solve import solve, solver_of
from femfatigue.fe.tensors import rotate
from femfatigue.readings import Reading, peaks, read_stresses
from femfatigue.runtime.cache import Cache
from femfatigue.runtime.resources import memory_limit, memory_needed
from femfatigue.seams.solids.agreement import agreement
from femfatigue.seams.solids.body import Body, frame_index
from femfatigue.seams.solids.driving import is_free_to_turn, load_case, supports
from femfatigue.seams.solids.joint_compliance import extra_movements
from femfatigue.seams.solids.placing import Placement, fitted_piece
from femfatigue.seams.solids.plates import only
from femfatigue.seams.solids.tables import SubmodelPlace

# In plate thicknesses: the usual reach, how far from the point it is read, and the rows left out at its ends.
_SIZE, _READ, _MARGIN_AT_END, _MARGIN_AT_CUT = 20.0, 3.0, 1.0, 2.0
_GROSS = 0.3  # a mismatch at which the submodel no longer stands for the model


@dataclass(frozen=True, eq=False)
class NotchStress:
    """A solved submodel under one load. Its mesh and readings are in the detail's axes, from ``point``."""

    solution: Solution
    readings: tuple[Reading, ...]
    """One for each method and weld line."""
    checks: tuple[checks.Check, ...]
    """The cut faces, the stress in front of the toes, and the mesh rule that is least well met."""
    warnings: tuple[str, ...]

    @property
    def stress(self) -> dict[str, float]:
        """The largest magnitude by method, such as ``toe`` and ``root``, MPa."""
        return {reading.name: reading.value for reading in peaks(self.readings).values()}

    @property
    def mismatch(self) -> float:
        """How far the tractions on its cut faces lie from the model's, as a share of those."""
        return self.checks[0].value


def notch_stress(model: ImportedModel, *, step: int | None = None, **keys: Any) -> NotchStress:
    """Solve a notch submodel in a shell or solid model; ``keys`` place it, as in a ``[[submodel]]`` table."""
    table, index = SubmodelPlace(**keys), frame_index(model, step)
    found = solve_submodel(table, {"load": (model, index)})[0]["load"]
    return replace(found, warnings=(*model.warnings_for(index), *found.warnings))


def solve_submodel(
    table: SubmodelPlace, frames: Mapping[str, tuple[ImportedModel, int]]
) -> tuple[dict[str, NotchStress], Placement]:
    """The submodel under each named frame."""
    t, normal = table.detail.plate_thickness, unit(np.array(table.normal))
    along = unit(np.cross(normal, table.across))
    placement = Placement(np.array(table.point), np.array([np.cross(along, normal), along, normal]))
    reach, length = table.reach or _SIZE * t, table.length or 2 * _SIZE * t
    height = getattr(table.detail, "stiffener_height", None) or reach
    middle, size = placement.axes @ placement.origin, np.array([reach, length / 2, height]) + t

    bodies = {
        m: Body.of(m, shells=True).within(middle - size, middle + size, placement.axes)
        for m, _ in frames.values()
    }
    body = next(iter(bodies.values()))
    if not len(body.cells):
        raise InputError(f"point = {list(table.point)} is nowhere near the model; give it in mm, on the seam")
    parent = replace(body.mesh, points=placement.local(body.mesh.points))
    piece = fitted_piece(table.detail, parent, placement, reach, length, table.options)
    check_jacobians(piece.mesh, "submodel")
    own = body.part(np.isin(body.cells, body.cells_at(locate(parent, piece.mesh.points[::50]))))
    material = material_of(own, table.options)

    parents = {
        name: _parent(bodies[m], bodies[m].source.frames[i], placement) for name, (m, i) in frames.items()
    }
    held, cut_sides = supports(piece, list(parents.values()), t)
    extra: Mapping[str, Any] = dict.fromkeys(parents, 0.0)
    if _is_of_shells(own) and is_free_to_turn(piece, held, length):
        extra = extra_movements(table.detail, piece, parents, material, table.options)
    cases = {name: load_case(piece.mesh, held, solution, extra[name]) for name, solution in parents.items()}
    margins = np.where(cut_sides, _MARGIN_AT_CUT, _MARGIN_AT_END) * t * [1, -1]
    lines = tuple(
        _between(line, *np.clip(piece.joint + margins, -_READ * t, _READ * t))
        for line in piece.mesh.weld_lines
    )
    mesh = replace(piece.mesh, node_sets={"cut": np.flatnonzero(held.all(axis=1))}, weld_lines=lines)
    solutions = solved(Model(mesh, held, cases, material), table.options)

    notes = (*own.warnings, *table.detail.cautions())
    results = {name: _read(solutions[name], parents[name], notes) for name in frames}
    if (least := min((r.mismatch for r in results.values() if r.mismatch), default=0)) > _GROSS:
        raise InputError(
            f"the submodel does not fit: the tractions on its cut faces miss the model's by {least:.0%}. It "
            "is much stiffer or softer than the part that it replaces, or that part is loaded, heated or "
            "yields; check the detail and the material, or raise reach"
        )
    return results, placement


def _is_of_shells(body: Body) -> bool:
    model = body.model
    cells = Numbering(model.cell_numbers).find(body.source.cell_numbers[body.cells])
    return bool(np.isfinite(model.thickness[cells]).all())


def material_of(body: Body, options: ModelOptions) -> Material:
    given = {key: getattr(options, key) for key in vars(Material()) if key in options.model_fields_set}
    if body.material is None and "youngs_modulus" not in given:
        raise InputError(
            f"{body.model.path} gives no single elastic material at the submodel, whose stresses depend on "
            "it; give options.youngs_modulus"
        )
    return replace(body.material or Material(), **given)


def _parent(body: Body, frame: Frame, placement: Placement) -> Solution:
    """The model's solution in the piece's axes."""
    moved, solution = body.displacement(frame), body.solution(frame)[0]
    stress = {kind: rotate(values, placement.axes) for kind, values in solution.stress.items()}
    mesh = replace(body.mesh, points=placement.local(body.mesh.points))
    return Solution(mesh, moved @ placement.axes.T, stress, solution.reaction)


def _between(line: WeldLine, low: float, high: float) -> WeldLine:
    kept = (line.position >= low) & (line.position <= high)
    if not kept.any():
        raise InputError("the joint is too short here: the cuts across it spoil every row; move point")
    return only(line, kept)


def solved(model: Model, options: ModelOptions) -> dict[str, Solution]:
    """Each load case, from the cache if it was solved before."""
    nodes = len(model.mesh.points)
    if memory_needed(nodes) > memory_limit():
        raise InputError(
            f"the submodel has {nodes:,} nodes, too many for this machine; lower options.quality"
        )
    solver = solver_of(options, "options")
    return solve(model, solver, Cache.default(), name="submodel", timeout_s=options.timeout_s).solutions


def _read(solution: Solution, parent: Solution, notes: tuple[str, ...]) -> NotchStress:
    found = list(read_stresses(solution, "submodel"))
    sizes = (checks.mesh_size(reading, rule) for reading, rule in found if rule)
    worst = max(sizes, key=lambda check: round(check.value / check.limit, 6))
    made = (*agreement(solution, parent), worst.model_copy(update={"remedy": "raise options.quality"}))
    warnings = (*notes, *(check.warning for check in made if not check.passed))
    return NotchStress(solution, tuple(reading for reading, _ in found), made, warnings)
