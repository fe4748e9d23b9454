"""Hot-spot stress as the membrane and bending parts of the stress through the plate."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.mesh import Mesh, Resolution, WeldLine
from femfatigue.fe.model import Solution
from femfatigue.fe.neighbours import nearest_within
from femfatigue.fe.paths import NUDGE, path_points, path_stress
from femfatigue.readings import LocalConcept, Profile, Sample, TensorMethod

from .direction import governing_stress

_IN_PLANE = np.array([1, 1, 0, 1, 0, 0])
_SLICES = 64
"""They do not follow the cells. With 16, the stress's jumps between cells scatter the result by 0.5 %."""


def linearise(solution: Solution, line: WeldLine, ahead: float = 0.0) -> tuple[Floats, Floats]:
    """Membrane and surface bending stress at the toe, ``(stations, 6)`` each, in the line's axes.

    They come from the section ``ahead`` of the toe, whose shear force carries the moment back to it.
    """
    # Two Gauss points in each of some slices, which are thinnest at a welded face, where the stress is steep.
    edges = np.linspace(0, 1, _SLICES + 1) ** 2
    if any(other.normal[0] @ line.normal[0] < -0.9 for other in solution.mesh.weld_lines):
        edges = np.concatenate([edges, 2 - edges[-2::-1]]) / 2
    shares = (edges[:-1, None] + np.diff(edges)[:, None] * (0.5 + np.array([-1, 1]) / 12**0.5)).ravel()
    weights = np.diff(edges).repeat(2) / 2
    stress = path_stress(solution, line, path_points(line, ahead + NUDGE, shares * line.thickness))
    membrane, bending = weights @ stress, 6 * (weights * (0.5 - shares)) @ stress
    bending[:, 0] -= 6 * ahead / line.thickness * membrane[:, 5]
    return membrane * _IN_PLANE, bending * _IN_PLANE


def _clear_of_the_toe(line: WeldLine, ahead: float) -> Ints:
    """Each station, or its neighbour at a plate's corner, where the section runs along the sharp toe."""
    middles = path_points(line, ahead, line.thickness / 2)[:, 0]
    clear = np.flatnonzero(np.isinf(nearest_within(line.points, 0.01 * line.thickness, middles)[0]))
    rows = np.arange(len(middles))
    if len(clear):
        others = np.setdiff1d(rows, clear)
        rows[others] = clear[
            np.linalg.norm(line.points[others, None] - line.points[clear], axis=-1).argmin(1)
        ]
    return rows


@dataclass(frozen=True)
class Linearisation(TensorMethod):
    """Membrane plus bending stress, from the section that lies ``ahead`` plate thicknesses from the toe."""

    concept: ClassVar[LocalConcept] = "hot_spot"
    resolution: ClassVar[Resolution] = "fine"
    rule: str
    ahead: float = 0.0

    def applies(self, line: WeldLine) -> bool:
        return line.hot_spot_type == "a"

    def sample(self, solution: Solution, line: WeldLine) -> Sample:
        ahead = self.ahead * line.thickness
        tensors = np.stack(linearise(solution, line, ahead), axis=1)
        rows = _clear_of_the_toe(line, ahead)
        return Sample(tensors[rows], path_points(line, ahead, [0, line.thickness])[rows], self.rule)

    def profile(self, sample: Sample) -> Profile:
        membrane, bending = sample.tensors.swapaxes(0, 1)
        parts = {"membrane": membrane[:, 0], "bending": bending[:, 0]}
        return Profile(governing_stress(membrane + bending), sample.rule, sample.points, parts)

    def mesh_rule(self, mesh: Mesh, line: WeldLine) -> None:
        return None


THROUGH_THICKNESS = Linearisation("membrane + bending under the toe (Radaj)")
DONG = Linearisation(
    "membrane + bending at the toe, by equilibrium with the section at 0.4 t (Dong, 2001)", 0.4
)
