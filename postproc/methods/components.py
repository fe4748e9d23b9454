"""The stress along a weld and its shear. The ±60° rule and the notch classes see neither as the codes do."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from femfatigue.fe.mesh import Mesh, Resolution, WeldLine
from femfatigue.fe.model import Solution
from femfatigue.readings import LocalConcept, Profile, Sample, TensorMethod

from .hot_spot import LINEAR_FINE
from .throat import THROAT


@dataclass(frozen=True)
class Component(TensorMethod):
    """One column of the tensor that is extrapolated to a toe, and one of the mean over a throat."""

    concept: ClassVar[LocalConcept] = "hot_spot"
    resolution: ClassVar[Resolution] = "fine"
    symbol: str
    at_toe: int
    in_throat: int

    def applies(self, line: WeldLine) -> bool:
        return line.components and (LINEAR_FINE.applies(line) or THROAT.applies(line))

    def sample(self, solution: Solution, line: WeldLine) -> Sample:
        if THROAT.applies(line):
            whole, column, rule = THROAT.sample(solution, line), self.in_throat, "the mean over the throat"
        else:
            whole, column, rule = LINEAR_FINE.sample(solution, line), self.at_toe, "linear from 0.4 t and 1 t"
        return Sample(whole.tensors[:, :1] * np.eye(6)[column], whole.points, f"{self.symbol}, {rule}")

    def profile(self, sample: Sample) -> Profile:
        return Profile(sample.tensors[:, 0].sum(axis=-1), sample.rule, sample.points)

    def mesh_rule(self, mesh: Mesh, line: WeldLine) -> None:
        return None


ALONG = Component("σ∥", 1, 1)
SHEAR = Component("τ∥", 3, 4)
