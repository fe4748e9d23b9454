"""What a model and its solution must pass. ccx ends with code 0 on most of these faults."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from femfatigue.errors import AnalysisError, InputError
from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.model import LoadCase, Model
from femfatigue.fe.quadrature import rule

from .stresses import CellBlock, jacobians

TOLERANCE = 1e-5
"""Of the forces at work. A sound solution is off by 1e-13 to 1e-8, one with a mechanism by about 1."""
_ROUND_OFF = 1e-12
_MOTIONS = [f"{verb} {axis}" for verb in ("move along", "turn about") for axis in "xyz"]


def check_job(name: str, threads: int, timeout_s: float | None) -> None:
    """Refuse arguments of ``solve`` that make no sense."""
    if not re.fullmatch(r"\w[\w.+-]{0,99}", name, re.ASCII):
        raise InputError(f"name = {name!r} cannot name a job; use ASCII letters, digits, '-' and '_'")
    if threads < 1:
        raise InputError(f"threads = {threads} must be 1 or more")
    if timeout_s is not None and not timeout_s > 0:
        raise InputError(f"timeout_s = {timeout_s} must be a number of seconds above 0, or None")


def check_model(model: Model) -> None:
    """Refuse what ccx would solve wrongly, naming the place."""
    _check_arrays(model)
    for kind, cells in model.mesh.cells.items():
        if len(cells):
            _check_shapes(kind, model.mesh.points[cells], model.reduced_integration)
    _check_supports(model)


def check_solution(
    model: Model,
    case: LoadCase,
    displacement: Floats,
    forces: Floats,
    stress: Mapping[str, Floats],
    blocks: Mapping[str, CellBlock],
) -> None:
    """``forces`` are the solver's nodal forces, loads included; ``stress`` is at the integration points."""
    points, held = model.mesh.points, model.held
    size, prescribed = np.ptp(points, axis=0).max(), np.abs(case.displacements[held]).max()
    if np.abs(displacement - case.displacements)[held].max() > TOLERANCE * prescribed:
        raise AnalysisError("the supports do not have the displacements that were prescribed")

    # A prescribed rigid motion leaves no force but round-off.
    noise = _ROUND_OFF * model.material.youngs_modulus * size * prescribed
    external = np.where(held, forces, case.forces)
    total = np.abs(external).sum()
    hint = "a part of the model is a mechanism, or the solver went wrong"
    arms = (points - points.mean(axis=0)) / size
    for what, unit, vectors, scale in (
        ("force", "N", external, 1),
        ("moment", "N mm", np.cross(arms, external), size),
    ):
        if (miss := np.abs(vectors.sum(axis=0)).max()) > TOLERANCE * total + noise * len(points):
            raise AnalysisError(
                f"the reactions miss the loads by a {what} of {miss * scale:.3g} {unit}: {hint}"
            )
    residual = np.abs(forces - external).max(axis=1)
    if residual.max() > TOLERANCE * total + noise:
        raise AnalysisError(
            f"{residual.max():.3g} N is out of balance at {_place(points[residual.argmax()])}: {hint}"
        )

    stored = sum((_twice_energy(stress[kind], model) * block.volumes).sum() for kind, block in blocks.items())
    work = displacement * forces
    allowed = TOLERANCE * stored + 1e-8 * np.abs(work).sum() + noise * prescribed * len(points)
    if abs(stored - work.sum()) > allowed:
        raise AnalysisError(
            f"the stresses store {stored / 2:.6g} N mm, but the forces do {work.sum() / 2:.6g} N mm of work: "
            "the solver has solved another model than the one that it was given"
        )


def _twice_energy(stress: Floats, model: Model) -> Floats:
    ratio, trace = model.material.poissons_ratio, stress @ np.array([1.0, 1, 1, 0, 0, 0])
    square = (stress * stress) @ np.array([1.0, 1, 1, 2, 2, 2])
    return ((1 + ratio) * square - ratio * trace**2) / model.material.youngs_modulus


def _place(point: Floats) -> str:
    return "({:.6g}, {:.6g}, {:.6g})".format(*point)


def _check_arrays(model: Model) -> None:
    mesh, material = model.mesh, model.material
    if not mesh.cell_count or not model.load_cases:
        raise AnalysisError("the model has no cells, or no load case")
    if not (0 < material.youngs_modulus < np.inf and -1 < material.poissons_ratio < 0.5):
        raise AnalysisError(f"{material} needs a modulus above 0 and a ratio between -1 and 0.5")
    arrays = {"the coordinates": mesh.points, "the held degrees of freedom": model.held}
    for name, case in model.load_cases.items():
        arrays |= {
            f"the forces of {name!r}": case.forces,
            f"the displacements of {name!r}": case.displacements,
        }
    for name, array in arrays.items():
        if array.shape != (len(mesh.points), 3) or not np.isfinite(array).all():
            raise AnalysisError(f"{name} must be finite, and three for each of the {len(mesh.points)} nodes")
    if model.held.dtype != bool:
        raise AnalysisError("the held degrees of freedom must be an array of booleans")
    for kind, cells in mesh.cells.items():
        if kind not in ELEMENTS:
            raise AnalysisError(f"cells of the type {kind!r} cannot be solved; use {', '.join(ELEMENTS)}")
        size = len(ELEMENTS[kind].nodes)
        if cells.shape[1:] != (size,) or cells.min(initial=0) < 0 or cells.max(initial=0) >= len(mesh.points):
            raise AnalysisError(f"each {kind} must name {size} of the mesh's {len(mesh.points)} nodes")


def _check_shapes(kind: str, coordinates: Floats, reduced: bool) -> None:
    element = ELEMENTS[kind]

    def require(good: np.ndarray, problem: str) -> None:
        if len(bad := np.flatnonzero(~good.all(axis=1))):
            place = _place(coordinates[bad[0]].mean(axis=0))
            raise AnalysisError(f"the {kind} at {place} {problem} ({len(bad)} in all); mend the mesh there")

    if element.quadratic:
        start = coordinates[:, element.edges[:, 0]]
        chord, middle = coordinates[:, element.edges[:, 1]] - start, coordinates[:, element.corners :] - start
        along, length = (np.einsum("cei,cei->ce", other, chord) for other in (middle, chord))
        # From the quarter point on, the mapping is singular at the corner.
        require(
            (np.abs(along - length / 2) < 0.2499 * length) | (length == 0), "has a misplaced mid-side node"
        )
    inner = rule(kind, reduced).points
    values = jacobians(kind, np.vstack([inner, element.nodes]), coordinates)
    least = np.where(
        np.arange(values.shape[1]) < len(inner), 1e-9, -1e-9
    )  # a collapsed edge has 0 at its nodes
    require(
        values > least * np.abs(values).max(axis=1, keepdims=True),
        "is flat or inside out: its Jacobian is not positive",
    )


def _check_supports(model: Model) -> None:
    points = model.mesh.points
    parts = _parts(model)
    for name, case in model.load_cases.items():
        if len(lost := np.flatnonzero((parts < 0) & case.forces.any(axis=1))):
            raise AnalysisError(
                f"{name!r} loads the node at {_place(points[lost[0]])}, which belongs to no cell"
            )
    labels = np.flatnonzero(np.bincount(parts[parts >= 0]))
    for label in labels:
        own = points[parts == label]
        nodes, axes = np.nonzero(model.held[parts == label])
        arms, directions = (own[nodes] - own.mean(axis=0)) / np.ptp(own, axis=0).max(), np.eye(3)[axes]
        restraints = np.hstack([directions, np.cross(arms, directions)])
        stiffness, motions = np.linalg.eigh(restraints.T @ restraints)
        if stiffness[0] <= _ROUND_OFF * stiffness[-1]:
            what = "the model" if len(labels) == 1 else f"the separate part around {_place(own.mean(axis=0))}"
            free = np.abs(motions[:, 0])
            motion = _MOTIONS[3 + free[3:].argmax() if free[3:].max() > 1e-3 else free.argmax()]
            raise AnalysisError(f"{what} lacks supports: it is free to {motion}")


def _parts(model: Model) -> Ints:
    """For each node, the lowest node of its connected part; -1 if it is in no cell."""
    blocks = [cells for cells in model.mesh.cells.values() if len(cells)]
    label, used = np.arange(len(model.mesh.points)), np.zeros(len(model.mesh.points), dtype=bool)
    for cells in blocks:
        used[cells] = True
    while True:  # SciPy's connected_components takes longer to import than a small model takes to solve
        before = label.copy()
        for cells in blocks:
            roots = before[cells]
            np.minimum.at(label, roots.ravel(), roots.min(axis=1).repeat(cells.shape[1]))
        while not np.array_equal(label, shorter := label[label]):
            label = shorter
        if np.array_equal(label, before):
            return np.where(used, label, -1)
