"""The mean stress on a weld's throat: the shortest section from its root to its face."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from femfatigue.fe.mesh import Mesh, Resolution, WeldLine
from femfatigue.fe.model import Solution
from femfatigue.fe.paths import path_points, path_stress
from femfatigue.readings import LocalConcept, Profile, Sample, TensorMethod

_SLICES = 24
_PLAY = 1.0
"""A bead's face is hollow round a leaning corner, so the throat may end this many mm outside it."""

_TRACTION = {"σ⊥": 2, "τ⊥": 5, "τ∥": 4}


class Throat(TensorMethod):
    """The resultant of the mean σ⊥, τ⊥ and τ∥. It is listed with the root, and gives no life."""

    concept: ClassVar[LocalConcept] = "notch"
    resolution: ClassVar[Resolution] = "fine"

    def applies(self, line: WeldLine) -> bool:
        return line.throat is not None

    def sample(self, solution: Solution, line: WeldLine) -> Sample:
        assert line.throat is not None
        steps = (np.arange(_SLICES) + 0.5) / _SLICES  # squared, they are closest at the root's singularity
        stress = path_stress(solution, line, path_points(line, np.outer(line.throat, steps**2)), play=_PLAY)
        ends = path_points(line, np.outer(line.throat, [0, 1]))
        return Sample(
            (2 * steps / _SLICES @ stress)[:, None], ends, "√(σ⊥² + τ⊥² + τ∥²), means over the throat"
        )

    def profile(self, sample: Sample) -> Profile:
        parts = {name: sample.tensors[:, 0, column] for name, column in _TRACTION.items()}
        return Profile(np.linalg.norm([*parts.values()], axis=0), sample.rule, sample.points, parts)

    def mesh_rule(self, mesh: Mesh, line: WeldLine) -> None:
        return None


THROAT = Throat()
