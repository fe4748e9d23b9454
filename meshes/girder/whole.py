"""The meshes of a girder with all its welds. Each is the whole girder, from the stiffener's middle plane.

``global`` and ``hot_spot`` have sharp toes. Each further level rounds the notches of one weld.
"""

from __future__ import annotations

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.meshes.blocks import Mask, assemble, centres, on
from femfatigue.meshes.spacing import TOLERANCE

from .dimensions import Girder
from .fitted_notches import notched_fitted
from .grid import round_copes
from .grid_lines import Fineness, grid_of
from .layout import FLANGES, FOOT, NECK, NOTCH_LEVELS, TOP, layout_of
from .notched import notched_necks, notched_stiffener_weld, sharp_parts
from .toes import mirrored, on_top, sharp_toes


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
    # Not every load is symmetric, so the mesh is whole. It names its planes for those that are.
    height = girder.web_height
    if girder.symmetric:
        parts = _with_top_half(parts, height)
        lines += [on_top(line, height) for line in lines if level == "notch" and not girder.fitted]
    if girder.sides == 2:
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
            "fix_z": _nearest(points, (length, 0, height / 2)),
            "mirror_y": on(points, 1, 0) & (girder.sides == 2),
            "mirror_z": on(points, 2, height / 2) & girder.symmetric,
            "slender": on(points, 0, length) & (NOTCH_LEVELS.get(level) == NECK),
            "load": on(points, 0, length),
            "deck": on(points, 2, section.top.top),
            "held": on(points, 2, section.top.top if girder.held_flange == "top" else section.bottom.bottom),
            "brace": edge & (points[:, 2] > low - TOLERANCE) & (points[:, 2] < high + TOLERANCE),
        }

    return assemble(parts, node_sets, tuple(lines))


def _with_top_half(parts: dict[str, Floats], height: float) -> dict[str, Floats]:
    """The bottom half's bricks, and their mirror images."""
    lower = {name: bricks[centres(bricks)[:, 2] < height / 2] for name, bricks in parts.items()}
    upper = {name: bricks * [1, 1, -1] + [0, 0, height] for name, bricks in lower.items()}
    upper |= {FLANGES[FOOT]: upper[FLANGES[TOP]], FLANGES[TOP]: upper[FLANGES[FOOT]]}
    return {name: np.concatenate([lower[name], upper[name]]) for name in parts}


def _nearest(points: Floats, place: tuple[float, float, float]) -> Mask:
    return np.arange(len(points)) == np.linalg.norm(points - place, axis=1).round(6).argmin()
