"""Effective notch stress: the peak on the rounded surface of a toe or root."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from femfatigue.fe import tensors
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh, Resolution, WeldLine
from femfatigue.fe.model import Solution
from femfatigue.fe.paths import located
from femfatigue.fe.probe import locate
from femfatigue.readings import LocalConcept, MeshRule, Profile, Sample, TensorMethod


def around_notch(solution: Solution, line: WeldLine) -> Floats:
    """``(stations, k, 6)`` unaveraged stresses at the line's ``notch_points``, in the model's axes."""
    return line.averaged(located(solution.mesh, _points(line)).stress(solution))


def _points(line: WeldLine) -> Floats:
    if line.notch_points is None:
        raise ValueError(f"the weld line {line.name!r} has no rounded notch")
    return line.notch_points


def crest(points: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The signed peak of each row of ``values`` and its place, by a parabola through the three top ones."""
    signs, values = np.sign(values), np.abs(values)  # in pure shear the sign changes from point to point
    rows, top = np.arange(len(values)), values.argmax(axis=1)
    near = rows[:, None], np.clip(top, 1, values.shape[1] - 2)[:, None] + [-1, 0, 1]
    before, after = np.linalg.norm(np.diff(points[near], axis=1), axis=2).T
    rise, fall = (np.diff(values[near], axis=1) / np.column_stack([before, after])).T
    curvature = (fall - rise) / (before + after)
    slope = rise + curvature * before
    inside = (top == near[1][:, 1]) & (curvature != 0)
    shift = np.divide(-slope, 2 * curvature, out=np.zeros_like(slope), where=inside)
    return signs[rows, top] * (values[rows, top] + slope * shift / 2), points[rows, top]


@dataclass(frozen=True)
class NotchMethod(TensorMethod):
    """The peak of one measure of stress around the notch of each toe, or of each root."""

    concept: ClassVar[LocalConcept] = "notch"
    resolution: ClassVar[Resolution] = "notch"
    kind: str
    name: str
    measure: Callable[[Floats], Floats]

    def applies(self, line: WeldLine) -> bool:
        return line.kind == self.kind and line.notch_points is not None

    def sample(self, solution: Solution, line: WeldLine) -> Sample:
        rule = f"largest {self.name} stress on the notch, r = {line.radius:g} mm"
        return Sample(around_notch(solution, line), _points(line), rule)

    def profile(self, sample: Sample) -> Profile:
        values, places = crest(sample.points, self.measure(sample.tensors))
        return Profile(values, sample.rule, places[:, None])

    def mesh_rule(self, mesh: Mesh, line: WeldLine) -> MeshRule:
        points = _points(line)
        tangent = np.gradient(points, axis=1)
        tangent -= (tangent * line.along[:, None]).sum(axis=-1, keepdims=True) * line.along[:, None]
        tangent /= np.linalg.norm(tangent, axis=-1, keepdims=True)
        size = locate(mesh, points).element_size(tangent, np.cross(tangent, line.along[:, None]))
        quadratic = all(kind[-1].isdigit() for kind in mesh.cells)
        return MeshRule("element size on the notch", size, line.radius / (4 if quadratic else 6))


TOE = NotchMethod("toe", "principal", tensors.principal)
ROOT = NotchMethod("root", "principal", tensors.principal)
TOE_VON_MISES = NotchMethod("toe", "von Mises", tensors.von_mises)
ROOT_VON_MISES = NotchMethod("root", "von Mises", tensors.von_mises)
