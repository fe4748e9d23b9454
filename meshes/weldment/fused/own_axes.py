"""A weldment in axes of its own, in which gmsh gives it the same tetrahedra however it lies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh, WeldLine
from femfatigue.meshes.weldment.parts import Part, Weld
from femfatigue.meshes.weldment.walls import Wall

_DIGITS = 9
"""Rounding takes off the last digits, which turning changes, and stays far within the CAD's tolerance."""
_POINTS, _WAYS = ("corners", "centre", "start", "end"), ("normal", "width_direction", "side")


@dataclass(frozen=True, eq=False)
class OwnAxes:
    """Those of a plate or a tube."""

    wall: Wall

    def local(self, points: ArrayLike) -> Floats:
        return self._turned(np.subtract(points, self.wall.origin))

    def _turned(self, ways: ArrayLike) -> Floats:
        return (np.asarray(ways) @ self.wall.axes.T).round(_DIGITS) + 0.0  # which leaves no −0

    def described(
        self, parts: Sequence[Part], welds: Sequence[Weld]
    ) -> tuple[tuple[Part, ...], tuple[Weld, ...]]:
        """Plates, tubes and welds in these axes, with the parts in the order of their names."""
        return (
            tuple(Part(**self._table(part.model_dump())) for part in sorted(parts, key=lambda p: p.name)),
            tuple(Weld(**self._table(weld.model_dump())) for weld in welds),
        )

    def _table(self, table: Mapping[str, Any]) -> dict[str, Any]:
        found = {key: value for key, value in table.items() if value is not None}
        found |= {key: self.local(found[key]).tolist() for key in _POINTS if key in found}
        found |= {key: self._turned(found[key]).tolist() for key in _WAYS if key in found}
        return found | ({"holes": [*map(self._table, found["holes"])]} if "holes" in found else {})

    def put_back(self, mesh: Mesh) -> Mesh:
        """A mesh in these axes, in the user's."""
        origin, axes = self.wall.origin, self.wall.axes

        def line(own: WeldLine) -> WeldLine:
            return replace(
                own,
                points=origin + own.points @ axes,
                across=own.across @ axes,
                normal=own.normal @ axes,
                notch_points=None if own.notch_points is None else origin + own.notch_points @ axes,
            )

        return replace(mesh, points=origin + mesh.points @ axes, weld_lines=(*map(line, mesh.weld_lines),))
