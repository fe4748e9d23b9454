"""The meshes of a girder with all its welds. Each is the whole girder, from the stiffener's middle plane.

``global`` and ``hot_spot`` have sharp toes. Each further level rounds the notches of one weld.
"""

from __future__ import annotations

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.meshes.blocks import Mask, assemble, on
from femfatigue.meshes.spacing import TOLERANCE

from .dimensions import Girder
from .fitted_notches import notched_fitted
from .grid import round_copes
from .grid_lines import Fineness, grid_of
from .layout import NECK, NOTCH_LEVELS, layout_of
from .notched import notched_necks, notched_stiffener_weld, sharp_parts
from .toes import mirrored, sharp_toes


def whole_mesh(girder: Girder, level: str, options: ModelOptions) -> Mesh:
    """The mesh of one level."""
    layout, density = layout_of(girder), options.density
    if level == "notch" and girder.fitted:
        parts, lines = notched_fitted(layout, density)
    elif level in NOTCH_LEVELS:
        grid, weld = grid_of(layout, Fineness.unread(density)), NOTCH_LEVELS[level]
        parts, lines = (
            notched_necks(grid, density) if weld == NECK else notched_stiffener_weld(grid, weld, density)
        )
    else:
        fine = level == "hot_spot"
        grid = grid_of(layout, Fineness.fine(density) if fine else Fineness.coarse())
        parts, lines = sharp_parts(grid), [*sharp_toes(grid, "fine" if fine else "coarse")]
    if not girder.fitted:
        round_copes(parts["stiffener"], layout)
    if girder.sides == 2:  # a cross-frame acts on one side, so the web's plane is none of symmetry
        parts = {name: np.concatenate([bricks, bricks * [1, -1, 1]]) for name, bricks in parts.items()}
        lines += [mirrored(line) for line in lines]

    def node_sets(points: Floats) -> dict[str, Mask]:
        length, section = girder.full_span / 2, girder.cross_section
        lower, upper = (_nearest(points, (length, 0, z)) for z in (section.bottom.bottom, section.top.top))
        low, high = girder.brace
        edge = on(points, 1, girder.foot[1]) & (points[:, 0] < girder.stiffener_thickness / 2 + TOLERANCE)
        return {
            "fix_x": on(points, 0, 0),
            "fix_y": lower | upper,
            "fix_z": lower,
            "load": on(points, 0, length),
            "deck": on(points, 2, section.top.top),
            "brace": edge & (points[:, 2] > low - TOLERANCE) & (points[:, 2] < high + TOLERANCE),
        }

    return assemble(parts, node_sets, tuple(lines))


def _nearest(points: Floats, place: tuple[float, float, float]) -> Mask:
    return np.arange(len(points)) == np.linalg.norm(points - place, axis=1).round(6).argmin()
