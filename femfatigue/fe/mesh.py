"""A mesh with its named sets and weld lines."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from femfatigue import plugins
from femfatigue.fe.elements import Floats, Ints

if TYPE_CHECKING:
    import meshio

Resolution = Literal["coarse", "fine", "one_point", "notch"]
"""IIW's three meshes, and elements under 0.5 mm at the points of Haibach, and of Xiao and Yamada."""


def with_one_point(resolution: Resolution) -> tuple[Resolution, ...]:
    """The ``resolutions`` of a line whose one-point rules are read on its fine mesh, at the sharp toe."""
    return ("fine", "one_point") if resolution == "fine" else (resolution,)


@dataclass(frozen=True, eq=False)
class WeldLine:
    """A weld toe or root as a row of stations. It is all that a stress method knows of a detail."""

    name: str
    kind: Literal["toe", "root"]
    points: Floats
    """``(n, 3)``: where the weld's flank would meet the plate if the notch were sharp."""
    across: Floats
    """``(n, 3)`` unit vectors in the plate's surface, at right angles to the weld and away from it."""
    normal: Floats
    """``(n, 3)`` unit vectors out of the plate's surface."""
    position: Floats
    """``(n,)`` distance along the weld, in the detail's own measure."""
    thickness: float
    """Depth of the plate below the line."""
    hot_spot_type: Literal["a", "b"] | None = "a"
    """On a plate's face or on its edge; ``None`` where no hot-spot stress is wanted."""
    resolutions: tuple[Resolution, ...] = ()
    """Which meshes this is at the line, and so which stress methods read it."""
    radius: float = 0.0
    """Radius of the rounded notch; 0 if it is sharp."""
    notch_points: Floats | None = None
    """``(n, k, 3)`` places on the rounded surface at which to read its stress, in order around the notch."""
    weld: str = ""
    """The name of the weld that it belongs to, in a detail that has several."""
    curvature: Floats | None = None
    """``(n,)`` of the surface along ``across``, in 1 / mm and positive if convex; paths follow it."""
    read_out: Floats | None = None
    """``(n, 2)`` distances from the toe at which the rules for tubes read the stress."""
    throat: Floats | None = None
    """``(n,)`` from a root along ``across`` to the weld's face; ``normal`` is then that section's."""
    mean_over: float = 0.0
    """Where stresses scatter from cell to cell, as in tetrahedra, each is the mean within this many mm."""
    components: bool = False
    """No nominal stress tells the stress along the weld and its shear, so they are read here."""

    @property
    def along(self) -> Floats:
        """``(n, 3)`` unit vectors along the weld; ``across``, ``along``, ``normal`` are right-handed."""
        return np.cross(self.normal, self.across)

    def averaged(self, values: Floats) -> Floats:
        """The means of ``values`` over the stations within ``mean_over``, but not round a corner."""
        if not self.mean_over:
            return values
        from scipy.spatial import KDTree  # slow to import

        pairs = KDTree(self.points).query_pairs(self.mean_over, output_type="ndarray")
        alike = [
            (way[pairs[:, 0]] * way[pairs[:, 1]]).sum(axis=1) > 0.97 for way in (self.across, self.normal)
        ]
        pairs, sums = pairs[np.all(alike, axis=0)], values.copy()
        np.add.at(sums, pairs.ravel(), values[pairs[:, ::-1].ravel()])
        return (sums.T / (1 + np.bincount(pairs.ravel(), minlength=len(values)))).T

    def at(self, station: int) -> WeldLine:
        """The line cut down to one station."""
        arrays: dict[str, Any] = {
            name: value[[station]] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)


@dataclass(frozen=True, eq=False)
class Mesh:
    """Nodes, and cells by meshio's type name in VTK's node order. Indices start at 0.

    Cells are numbered through the blocks in turn. A detail's mesh names these node sets:
    ``fix_x``, ``fix_y``, ``fix_z`` (supports and symmetry planes), ``load`` (the loaded face) and,
    in a submodel, ``cut`` (the faces that its parent drives).
    """

    points: Floats
    cells: Mapping[str, Ints]
    node_sets: Mapping[str, Ints] = field(default_factory=dict)
    cell_sets: Mapping[str, Ints] = field(default_factory=dict)
    weld_lines: tuple[WeldLine, ...] = ()

    @property
    def cell_count(self) -> int:
        return sum(len(block) for block in self.cells.values())

    def set_flags(self) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        """Each node set and each cell set as a 0/1 field, which more formats keep than sets."""
        return (
            {name: _flags(len(self.points), nodes) for name, nodes in self.node_sets.items()},
            {name: _flags(self.cell_count, cells) for name, cells in self.cell_sets.items()},
        )

    def to_meshio(self) -> meshio.Mesh:
        """The mesh for meshio, with its sets as fields."""
        import meshio

        meshio._mesh.topological_dimension.setdefault("wedge15", 3)  # which meshio 5.3.5 lacks
        ends, (nodes, cells) = np.cumsum([len(block) for block in self.cells.values()])[:-1], self.set_flags()
        by_block = {name: np.split(flags, ends) for name, flags in cells.items()}
        return meshio.Mesh(self.points, list(self.cells.items()), point_data=nodes, cell_data=by_block)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the mesh in the format of the file's suffix, by a writer plugin or else by meshio."""
        if (suffix := Path(path).suffix.lower().removeprefix(".")) in plugins.names("writers"):
            plugins.load("writers", suffix)(Path(path), self, {}, {})
        else:
            self.to_meshio().write(path)


def _flags(size: int, members: Ints) -> np.ndarray:
    flags = np.zeros(size, dtype=np.int32)
    flags[members] = 1
    return flags
