"""How much steel and weld metal a weldment has. Its parts count as they are given, before any trimming."""

from __future__ import annotations

import numpy as np

from femfatigue.detail import Volumes

from .feet import PlateFoot
from .layout import Layout
from .walls import Pipe


def volumes(layout: Layout) -> Volumes:
    parts = beads = grooves = 0.0
    for wall in layout.walls.values():
        face = abs(next(wall.faces()).areas.sum())  # a tube's end, or a plate's side
        parts += face * (wall.length if isinstance(wall, Pipe) else wall.thickness)
    for seam in layout.seams:
        area, middle = seam.leg * seam.rise / 2, (seam.heel + seam.toe + seam.upper_toe) / 3
        fused = seam.wall.thickness / (2 if isinstance(seam.foot, PlateFoot) else 1)
        depth = fused if seam.weld.depth is None else seam.weld.depth
        for chain in seam.foot.chains:
            steps = np.linalg.norm(np.diff(middle[chain], axis=0), axis=1)
            beads += steps @ (area[chain][1:] + area[chain][:-1]) / 2
            grooves += steps.sum() * depth**2 / 2
    return Volumes(float(parts + beads), float(beads + grooves))
