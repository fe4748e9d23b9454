"""Solving half of a model that is its own mirror image, where its supports and loads allow that.

A mesh offers such a plane as the node set ``mirror_x``, ``mirror_y`` or ``mirror_z``.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import LoadCase, Model, Solution

Solve = Callable[[Model], dict[str, Solution]]

_SAME_PLACE = 6
"""The decimals of a millimetre to which a node and its image agree."""
_SAME_LOAD = 1e-9


def by_halves(model: Model, solve: Solve, axes: str = "xyz") -> dict[str, Solution]:
    """What ``solve(model)`` gives, from the least part of the model that tells it."""
    for at, axis in enumerate(axes):
        if f"mirror_{axis}" in model.mesh.node_sets:
            mirror = _Mirror(model.mesh, "xyz".index(axis))
            if parity := mirror.parity(model):
                halves = by_halves(mirror.half(model, parity), solve, axes[at + 1 :])
                return {name: mirror.whole(solution, parity) for name, solution in halves.items()}
    return solve(model)


@dataclass(frozen=True, eq=False)
class _Mirror:
    """The half below the plane is kept. A ``parity`` of 1 is for symmetric loads, and -1 for the opposite."""

    mesh: Mesh
    axis: int

    @cached_property
    def above(self) -> Floats:
        along = self.mesh.points[:, self.axis]
        return (along - along[self.mesh.node_sets[f"mirror_{'xyz'[self.axis]}"]].mean()).round(_SAME_PLACE)

    @cached_property
    def signs(self) -> Floats:
        return 1 - 2 * np.eye(3)[self.axis]

    @cached_property
    def places(self) -> Floats:
        return np.where(self.signs > 0, self.mesh.points.round(_SAME_PLACE), self.above[:, None])

    @cached_property
    def image(self) -> Ints:
        return _matches(self.places * self.signs, self.places)

    @cached_property
    def kept(self) -> Ints:
        return np.flatnonzero(self.above <= 0)

    @cached_property
    def lower(self) -> dict[str, np.ndarray]:
        return {kind: self.above[cells].mean(axis=1) < 0 for kind, cells in self.mesh.cells.items()}

    def parity(self, model: Model) -> int:
        """That of all load cases; 0 if they have none in common, or the model is not its own image."""
        fields = [field for case in model.load_cases.values() for field in (case.forces, case.displacements)]
        alike = np.array_equal(self.places[self.image] * self.signs, self.places) and all(
            (self.above[cells[self.lower[kind]]] <= 0).all() and self.lower[kind].mean() == 0.5
            for kind, cells in self.mesh.cells.items()
        )
        for parity in (1, -1) if alike and np.array_equal(model.held[self.image], model.held) else ():
            misses = (np.abs(parity * self.signs * field[self.image] - field).max() for field in fields)
            if all(miss <= _SAME_LOAD * np.abs(f).max() for miss, f in zip(misses, fields, strict=True)):
                return parity
        return 0

    def half(self, model: Model, parity: int) -> Model:
        numbers, on_plane = np.cumsum(self.above <= 0) - 1, (self.above[self.kept] == 0)[:, None]
        mesh = Mesh(
            self.mesh.points[self.kept],
            {kind: numbers[cells[self.lower[kind]]] for kind, cells in self.mesh.cells.items()},
            {name: numbers[own] for name, all_ in self.mesh.node_sets.items() if len(own := self._of(all_))},
        )
        still = on_plane & (parity * self.signs < 0)
        cases = {
            name: LoadCase(case.forces[self.kept] * ~still / (1 + on_plane), case.displacements[self.kept])
            for name, case in model.load_cases.items()
        }
        return replace(model, mesh=mesh, held=model.held[self.kept] | still, load_cases=cases)

    def _of(self, nodes: Ints) -> Ints:
        return nodes[self.above[nodes] <= 0]

    def whole(self, half: Solution, parity: int) -> Solution:
        displacement, reaction = np.zeros((2, *self.mesh.points.shape))
        displacement[self.image[self.kept]] = parity * self.signs * half.displacement
        displacement[self.kept], reaction[self.kept] = half.displacement, half.reaction
        turned = parity * np.concatenate([np.ones(3), self.signs * np.roll(self.signs, -1)])
        stress = {}
        for kind, cells in self.mesh.cells.items():
            lower, stress[kind] = self.lower[kind], np.empty((*cells.shape, 6))
            images = self.image[cells[~lower]]
            twins = _matches(np.sort(images), np.sort(cells[lower]))
            nodes = (images[:, :, None] == cells[lower][twins][:, None]).argmax(axis=2)
            stress[kind][lower] = half.stress[kind]
            stress[kind][~lower] = turned * half.stress[kind][twins[:, None], nodes]
        return Solution(
            self.mesh, displacement, stress, reaction + parity * self.signs * reaction[self.image]
        )


def _matches(rows: np.ndarray, among: np.ndarray) -> Ints:
    """For each row, where it stands ``among`` the same rows in another order."""
    found = np.empty(len(rows), dtype=np.int64)
    found[np.lexsort(rows.T)] = np.lexsort(among.T)
    return found
