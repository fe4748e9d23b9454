"""What the weld lines of both kinds of mesh share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import unit
from femfatigue.fe.mesh import WeldLine
from femfatigue.fe.tubes import tube_read_out

from .parts import Weld
from .walls import Pipe, Wall

FURTHEST = 1.4
"""Of IIW's read-out points, in thicknesses."""


def only(line: WeldLine, chosen: np.ndarray) -> WeldLine:
    arrays = {name: value[chosen] for name, value in vars(line).items() if isinstance(value, np.ndarray)}
    return replace(line, **arrays)


def throat_line(
    weld: Weld, roots: Floats, along: Floats, face: Sequence[Floats], position: Floats
) -> WeldLine:
    """From the roots to the nearest place on a face, which runs between two rows of points."""
    way = face[1] - face[0]
    share = np.clip(((roots - face[0]) * way).sum(axis=1) / np.maximum((way * way).sum(axis=1), 1e-12), 0, 1)
    arms = face[0] + share[:, None] * way - roots
    throat, normal = np.linalg.norm(arms, axis=1), unit(np.cross(arms, along))
    return WeldLine(
        f"{weld.label}, throat", "root", roots, unit(arms), normal, position, float(throat.min()), None,
        ("fine",), weld=weld.label, throat=throat,
    )  # fmt: skip


def with_tube_read_out(line: WeldLine, walls: Mapping[str, Wall], weld: Weld, part: str) -> WeldLine:
    """The toe on ``part``. Where the rules for round tubes give no distances, they are IIW's for plates."""
    tubes = {name: wall for name, wall in walls.items() if isinstance(wall, Pipe) and wall.round}
    if not tubes:
        return line
    found, brace, wall = line.thickness * np.array([0.4, 1]), tubes.get(weld.parts[0]), tubes.get(part)
    if brace and wall and not weld.is_butt:
        chord = (wall.radius, wall.thickness, (line.across @ wall.axes[2]) ** 2)
        found = tube_read_out(brace.radius, brace.thickness, *(() if wall is brace else chord))
    return replace(line, read_out=found * np.ones((len(line.points), 1)))
