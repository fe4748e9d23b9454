"""Stress methods as plugins, and what they read from a solution."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import ClassVar, Literal, Protocol

import numpy as np

from femfatigue import plugins
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh, Resolution, WeldLine
from femfatigue.fe.model import Solution
from femfatigue.spec import ResultPart

LocalConcept = Literal["hot_spot", "notch"]


@dataclass(frozen=True, eq=False)
class Profile:
    """What a method found at each station of a weld line."""

    values: Floats
    """``(n,)`` signed stresses."""
    rule: str
    """The formula or the words by which they were found."""
    points: Floats
    """``(n, k, 3)`` where it read the stress."""
    parts: dict[str, Floats] = field(default_factory=dict)
    """The ``(n,)`` terms of the formula, by their name in it."""


@dataclass(frozen=True)
class MeshRule:
    """An element size that a method asks for, beside the size that it met; both in mm."""

    name: str
    size: float
    limit: float


class StressMethod(Protocol):
    """A plugin of the group ``femfatigue.methods``; its entry point's name is its key in a result."""

    @property
    def concept(self) -> LocalConcept: ...

    @property
    def resolution(self) -> Resolution:
        """The mesh that it reads."""

    def applies(self, line: WeldLine) -> bool:
        """Whether it has a meaning on this kind of line."""

    def read(self, solution: Solution, line: WeldLine) -> Profile:
        """The stress along the line."""

    def mesh_rule(self, mesh: Mesh, line: WeldLine) -> MeshRule | None:
        """How the mesh meets its demand, at the line's stations."""


@dataclass(frozen=True, eq=False)
class Sample:
    """The stress tensors that a method works from, which superpose."""

    tensors: Floats
    """``(n, k, 6)``."""
    points: Floats
    """``(n, any, 3)`` where they were read."""
    rule: str
    names: tuple[str, ...] = ()
    """Of the parts of its formula."""


class TensorMethod(ABC):
    """A base for a stress method in two steps, which serves any mix of unit loads with no fields at hand."""

    concept: ClassVar[LocalConcept]

    @abstractmethod
    def sample(self, solution: Solution, line: WeldLine) -> Sample:
        """The part of the method that is linear in the solution."""

    @abstractmethod
    def profile(self, sample: Sample) -> Profile:
        """The rest. It takes each station by itself."""

    def read(self, solution: Solution, line: WeldLine) -> Profile:
        """The stress along the line."""
        return self.profile(self.sample(solution, line))


@dataclass(frozen=True, eq=False)
class LineStations:
    """What a reading needs of its weld line."""

    name: str
    weld: str
    points: Floats
    position: Floats


class Reading(ResultPart):
    """One stress along one weld line, with its peak and where that lies."""

    concept: LocalConcept
    name: str
    level: str
    line: str
    rule: str
    value: float
    """The largest magnitude along the line, MPa."""
    station: int
    """The index of the line's station at which it lies."""
    position: float
    point: tuple[float, float, float]
    read_points: tuple[tuple[float, float, float], ...]
    parts: dict[str, float]
    positions: tuple[float, ...]
    values: tuple[float, ...]
    weld: str = ""
    """Its weld, in a detail that has several."""
    mirrored: tuple[str, ...] = ()
    """The planes of symmetry beyond which the peak lies, at the mirror image of ``point``."""

    def surface_stresses(self) -> list[tuple[str, tuple[float, float, float], float]]:
        """Of an extrapolation, the name, place and stress of each read-out point; else nothing."""
        if len(self.parts) != len(self.read_points) or not all(name.startswith("σ(") for name in self.parts):
            return []
        return list(zip(self.parts, self.read_points, self.parts.values(), strict=True))

    def scaled(self, factor: float) -> Reading:
        """The reading under ``factor`` times the load."""
        parts = {name: factor * value for name, value in self.parts.items()}
        values = (*[factor * value for value in self.values],)
        return self.model_copy(update={"value": abs(factor) * self.value, "parts": parts, "values": values})

    @property
    def key(self) -> str:
        """Its place under a result's ``stress``, such as ``notch.toe``."""
        return f"{self.concept}.{self.name}"


def peaks(readings: Iterable[Reading]) -> dict[str, Reading]:
    """For each key, the reading of the weld line on which it is highest."""
    found: dict[str, Reading] = {}
    for reading in readings:
        if reading.key not in found or reading.value > found[reading.key].value * (1 + 1e-9):
            found[reading.key] = reading
    return found


def read_stresses(solution: Solution, level: str = "model") -> Iterator[tuple[Reading, MeshRule | None]]:
    """Apply every registered method to each weld line that was meshed for it."""
    for name, method, line in methods_for(solution.mesh):
        reading = reading_of(name, method.concept, level, line, method.read(solution, line))
        yield reading, method.mesh_rule(solution.mesh, line.at(reading.station))


def methods_for(mesh: Mesh) -> Iterator[tuple[str, StressMethod, WeldLine]]:
    """Each registered method by name, with each weld line that was meshed for it."""
    for name in plugins.names("methods"):
        method: StressMethod = plugins.load("methods", name)
        for line in mesh.weld_lines:
            if method.resolution in line.resolutions and method.applies(line):
                yield name, method, line


def reading_of(
    name: str, concept: LocalConcept, level: str, line: WeldLine | LineStations, profile: Profile
) -> Reading:
    """A method's profile along a line, with its peak."""
    peak = int(np.abs(profile.values).argmax())
    points = profile.points[peak]
    return Reading(
        concept=concept,
        name=name,
        level=level,
        line=line.name,
        weld=line.weld,
        rule=profile.rule,
        value=abs(profile.values[peak]),
        station=peak,
        position=line.position[peak],
        point=(points[0] if concept == "notch" else line.points[peak]).tolist(),
        read_points=points.tolist(),
        parts={part: values[peak] for part, values in profile.parts.items()},
        positions=line.position.tolist(),
        values=profile.values.tolist(),
    )
