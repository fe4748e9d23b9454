"""The checks that every run makes on itself: balance, cut faces and mesh rules."""

from __future__ import annotations

from typing import Literal

import numpy as np

from femfatigue.errors import USUAL_DOUBT, CodedWarning
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import face_points
from femfatigue.fe.model import Solution
from femfatigue.fe.probe import locate
from femfatigue.fe.tensors import as_matrix
from femfatigue.readings import MeshRule, Reading
from femfatigue.spec import ResultPart

BALANCE_LIMIT = 1e-4
CUT_LIMIT = 0.01
_ERROR_PER_MISMATCH = 4
"""A small submodel's notch stress was found to be too low by 1 to 3.5 times its mismatch."""


class Check(ResultPart):
    """A measured value beside its limit. One that failed is also among the result's warnings."""

    kind: Literal["balance", "cut_faces", "mesh", "convergence"]
    level: str
    name: str
    value: float
    limit: float
    passed: bool
    remedy: str
    stress: str | None = None
    """The key of the one stress that it bears on, such as ``notch.toe``; None if on all of its level."""

    @property
    def warning(self) -> CodedWarning:
        """What is said if it failed. The doubt is the error in stress that it measured, if it did."""
        unit = "{:.3g} mm" if self.kind == "mesh" else "{:.2%}"
        text = f"{self.name} is {unit.format(self.value)}, over {unit.format(self.limit)}; {self.remedy}"
        warnings = {
            "balance": CodedWarning("out-of-balance", text, doubt=max(self.value, USUAL_DOUBT)),
            "cut_faces": CodedWarning("submodel-small", text, doubt=_ERROR_PER_MISMATCH * self.value),
            "mesh": CodedWarning("mesh-coarse", text, doubt=USUAL_DOUBT),
            "convergence": CodedWarning("not-converged", text, doubt=self.value),
        }
        return warnings[self.kind].at(self.level)


def balance(level: str, solution: Solution, forces: Floats) -> Check:
    """What is left when loads and reactions are summed, in force and moment, as a share of their size."""
    total = forces + solution.reaction
    arms = solution.mesh.points - solution.mesh.points.mean(axis=0)
    sizes = np.linalg.norm(forces, axis=1) + np.linalg.norm(solution.reaction, axis=1)
    force = np.linalg.norm(total.sum(axis=0)) / sizes.sum()
    moment = np.linalg.norm(np.cross(arms, total).sum(axis=0)) / (sizes @ np.linalg.norm(arms, axis=1))
    value = float(max(force, moment))
    return Check(
        kind="balance",
        level=level,
        name="the imbalance of loads and reactions",
        value=value,
        limit=BALANCE_LIMIT,
        passed=value <= BALANCE_LIMIT,
        remedy="the solution is not in equilibrium, so do not use its stresses",
    )


def cut_mismatch(solution: Solution, parent: Solution) -> float:
    """How far the tractions on a submodel's cut faces differ from its parent's.

    Both are averaged over each element face. The measure is the area-weighted root mean square of their
    difference, over that of the parent's traction.
    """
    difference = size = 0.0
    for side in face_points(solution.mesh, solution.mesh.node_sets["cut"]):
        own = side.shape @ solution.stress[side.kind][side.cells]
        theirs = locate(parent.mesh, side.points).stress(parent, averaged=True)
        own, theirs = (
            (as_matrix(stress) @ side.areas[..., None]).sum(axis=(1, 3)) for stress in (own, theirs)
        )
        area = np.linalg.norm(side.areas, axis=-1).sum(axis=1)
        difference += float((((own - theirs) ** 2).sum(axis=1) / area).sum())
        size += float(((theirs**2).sum(axis=1) / area).sum())
    return (difference / size) ** 0.5


def cut_faces(level: str, solution: Solution, parent: Solution) -> Check:
    """A submodel whose stiffness differs from its parent's up to the cut is too small."""
    value = cut_mismatch(solution, parent)
    return Check(
        kind="cut_faces",
        level=level,
        name="the stress mismatch on the cut faces",
        value=value,
        limit=CUT_LIMIT,
        passed=value <= CUT_LIMIT,
        remedy="the submodel is too small and its stresses may be wrong: raise model.submodel_scale",
    )


def mesh_size(reading: Reading, rule: MeshRule) -> Check:
    """Whether the mesh is as fine as a stress method asks, where that method found its peak."""
    return Check(
        kind="mesh",
        level=reading.level,
        name=f"the {rule.name} ({reading.name}, {reading.line})",
        value=rule.size,
        limit=rule.limit,
        passed=rule.size <= rule.limit * 1.001,
        remedy="the mesh is coarser than the method asks: raise model.quality",
        stress=reading.key,
    )
