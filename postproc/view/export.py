"""A result's grids as PyVista's objects."""

from __future__ import annotations

from collections.abc import Mapping

import pyvista as pv

from femfatigue.fe.vtu import FieldGrid


def to_pyvista(grids: FieldGrid | Mapping[str, FieldGrid]) -> pv.UnstructuredGrid | pv.MultiBlock:
    """One grid, or a block for each. The arrays are copies, which the user may change."""
    if not isinstance(grids, FieldGrid):
        return pv.MultiBlock({name: to_pyvista(grid) for name, grid in grids.items()})
    data = pv.from_meshio(grids.mesh.to_meshio())
    for name, values in grids.arrays.items():
        data.point_data[name] = values
    data.set_active_scalars(
        "principal_range" if "principal_range" in grids.arrays else next(iter(grids.arrays))
    )
    return data.copy()
