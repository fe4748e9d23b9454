"""Hot-spot stress from points near the toe: IIW's extrapolations (Hobbacher, 2016) and one-point rules."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from femfatigue.fe.mesh import Mesh, Resolution, WeldLine
from femfatigue.fe.model import Solution
from femfatigue.fe.paths import NUDGE, path_points, path_stress
from femfatigue.fe.probe import locate
from femfatigue.readings import LocalConcept, MeshRule, Profile, Sample, TensorMethod

from .direction import governing_stress

_THIN_SHEET = 5.0
"""In a thinner plate, in mm, a point at a fixed distance lies outside the toe's stress and reads too low."""


@dataclass(frozen=True)
class ReadOutRule:
    """Weights by distance from the toe, and the longest element; in plate thicknesses (type a) or mm (b)."""

    weights: Mapping[float, float]
    element: float


@dataclass(frozen=True)
class Extrapolation(TensorMethod):
    """Surface stress carried to the toe. The tensor is extrapolated, and the ±60° rule comes last."""

    concept: ClassVar[LocalConcept] = "hot_spot"
    resolution: Resolution
    formulae: Mapping[str | None, ReadOutRule]

    def applies(self, line: WeldLine) -> bool:
        return line.hot_spot_type in self.formulae

    def sample(self, solution: Solution, line: WeldLine) -> Sample:
        weights = self.formulae[line.hot_spot_type].weights
        unit, symbol = _unit(line)
        points = path_points(line, unit * np.array(list(weights)))
        stress = path_stress(solution, line, points, averaged=True)
        names = [f"σ({distance:g} {symbol})" for distance in weights]
        terms = [
            f"{'−' if w < 0 else '+'} {abs(w):g} {name}"
            for w, name in zip(weights.values(), names, strict=True)
        ]
        at_toe = np.array(list(weights.values())) @ stress
        rule = " ".join(terms).removeprefix("+ ")
        return Sample(np.concatenate([at_toe[:, None], stress], axis=1), points, rule, tuple(names))

    def profile(self, sample: Sample) -> Profile:
        at_toe, *parts = governing_stress(sample.tensors).T
        return Profile(at_toe, sample.rule, sample.points, dict(zip(sample.names, parts, strict=True)))

    def mesh_rule(self, mesh: Mesh, line: WeldLine) -> MeshRule:
        formula, unit = self.formulae[line.hot_spot_type], _unit(line)[0]
        probe = locate(mesh, path_points(line, [NUDGE, unit * min(formula.weights) - NUDGE]))
        size = probe.element_size(line.across[:, None])
        return MeshRule("element length in front of the toe", size, formula.element * unit)


def _unit(line: WeldLine) -> tuple[float, str]:
    return (line.thickness, "t") if line.hot_spot_type == "a" else (1.0, "mm")


class TubeReadOut(TensorMethod):
    """Linear extrapolation from the two distances that a line gives for each of its stations."""

    concept: ClassVar[LocalConcept] = "hot_spot"
    resolution: ClassVar[Resolution] = "fine"

    def applies(self, line: WeldLine) -> bool:
        return line.read_out is not None

    def sample(self, solution: Solution, line: WeldLine) -> Sample:
        assert line.read_out is not None
        points = path_points(line, line.read_out)
        stress, (near, far) = path_stress(solution, line, points, averaged=True), line.read_out.T[..., None]
        at_toe = (far * stress[:, 0] - near * stress[:, 1]) / (far - near)
        rule = "linear from σ(near) and σ(far), at DNV-RP-C203's distances for round tubes (from memory)"
        return Sample(np.concatenate([at_toe[:, None], stress], axis=1), points, rule, ("σ(near)", "σ(far)"))

    def profile(self, sample: Sample) -> Profile:
        return LINEAR_FINE.profile(sample)

    def mesh_rule(self, mesh: Mesh, line: WeldLine) -> None:
        return None


class _AtOnePoint(TensorMethod):
    def profile(self, sample: Sample) -> Profile:
        return Profile(governing_stress(sample.tensors[:, 0]), sample.rule, sample.points)


@dataclass(frozen=True)
class OnePoint(_AtOnePoint):
    """The stress at one point, ``ahead`` of the toe and ``below`` the surface, in mm."""

    concept: ClassVar[LocalConcept] = "hot_spot"
    resolution: ClassVar[Resolution] = "one_point"
    rule: str
    ahead: float = 0.0
    below: float = 0.0

    def applies(self, line: WeldLine) -> bool:
        return line.hot_spot_type == "a" and line.thickness >= _THIN_SHEET

    def sample(self, solution: Solution, line: WeldLine) -> Sample:
        points = path_points(line, self.ahead, self.below)
        stress = path_stress(solution, line, points, averaged=True)
        return Sample(stress, points, self.rule)

    def mesh_rule(self, mesh: Mesh, line: WeldLine) -> MeshRule:
        probe = locate(mesh, path_points(line, self.ahead, self.below))
        size = max(probe.cell_size(axis[:, None]).max() for axis in (line.across, line.normal))
        return MeshRule("element size at the read-out point", size, 0.5)


class Direct(_AtOnePoint):
    """The unaveraged stress at the toe's node nearest to each station, in the element in front of the toe.

    Two integration points through the plate can only carry a linear stress, so one C3D20R linearises it.
    """

    concept: ClassVar[LocalConcept] = "hot_spot"
    resolution: ClassVar[Resolution] = "coarse"

    def applies(self, line: WeldLine) -> bool:
        return line.hot_spot_type == "a"

    def sample(self, solution: Solution, line: WeldLine) -> Sample:
        nodes = locate(solution.mesh, path_points(line, NUDGE)).corners()
        rule = "unaveraged nodal stress at the toe, in the one brick in front of it"
        return Sample(path_stress(solution, line, nodes), nodes, rule)

    def mesh_rule(self, mesh: Mesh, line: WeldLine) -> None:
        return None


LINEAR_COARSE = Extrapolation(
    "coarse", {"a": ReadOutRule({0.5: 1.5, 1.5: -0.5}, 1.0), "b": ReadOutRule({5: 1.5, 15: -0.5}, 10)}
)
LINEAR_FINE = Extrapolation("fine", {"a": ReadOutRule({0.4: 1.67, 1.0: -0.67}, 0.4)})
QUADRATIC = Extrapolation(
    "fine",
    {"a": ReadOutRule({0.4: 2.52, 0.9: -2.24, 1.4: 0.72}, 0.4), "b": ReadOutRule({4: 3, 8: -3, 12: 1}, 4)},
)
TUBE = TubeReadOut()
DIRECT = Direct()
HAIBACH = OnePoint("σ(2 mm) on the surface (Haibach)", ahead=2.0)
XIAO_YAMADA = OnePoint("stress 1 mm below the toe (Xiao and Yamada, 2004)", below=1.0)
