"""Stress on paths from a weld line, in its axes: across, along and normal."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh, WeldLine
from femfatigue.fe.model import Solution
from femfatigue.fe.probe import Probe, locate
from femfatigue.fe.tensors import rotate

NUDGE = 1e-4
"""A step in mm that puts a point on the toe into the element in front of it."""

_DEPTHS = 81

_OFF_THE_PLATE = 0.25
"""How far a read-out point may lie outside the mesh, in mm."""


def path_points(line: WeldLine, ahead: ArrayLike = 0.0, below: ArrayLike = 0.0) -> Floats:
    """``(stations, k, 3)`` points ``ahead`` of the line and ``below`` the surface; the two broadcast."""
    ahead, below = (np.atleast_1d(value)[..., None] for value in (ahead, below))
    if line.curvature is not None:
        turn = line.curvature[:, None, None] * ahead
        ahead, below = (
            ahead * np.sinc(turn / np.pi) - below * np.sin(turn),
            ahead * np.sinc(turn / 2 / np.pi) * np.sin(turn / 2) + below * np.cos(turn),
        )
    return line.points[:, None] + ahead * line.across[:, None] - below * line.normal[:, None]


def located(mesh: Mesh, points: Floats) -> Probe:
    """As ``locate``, but the last few are kept: each unit load is read at the same points."""
    return _located(mesh, np.asarray(points, dtype=float).tobytes(), points.shape)


@lru_cache(maxsize=8)
def _located(mesh: Mesh, points: bytes, shape: tuple[int, ...]) -> Probe:
    return locate(mesh, np.frombuffer(points).reshape(shape))


def path_stress(
    solution: Solution,
    line: WeldLine,
    points: Floats,
    *,
    averaged: bool = False,
    play: float = _OFF_THE_PLATE,
) -> Floats:
    """``(stations, k, 6)`` stresses at ``points``, in each station's axes; they may lie ``play`` outside."""
    probe = located(solution.mesh, points)
    if probe.distance.max() > play:
        x, y, z = points.reshape(-1, 3)[probe.distance.argmax()]
        raise AnalysisError(
            f"the read-out point ({x:.1f}, {y:.1f}, {z:.1f}) mm of the weld line {line.name!r} lies "
            f"{probe.distance.max():.1f} mm outside the mesh; the plate in front of the toe is too short"
        )
    return line.averaged(rotate(probe.stress(solution, averaged=averaged), _axes(line, points)))


def _axes(line: WeldLine, points: Floats) -> Floats:
    """``(stations, k or 1, 3, 3)``; on a curved surface they turn with the path."""
    axes = np.stack([line.across, line.along, line.normal], axis=1)[:, None]
    if line.curvature is None:
        return axes
    across, along, normal = np.moveaxis(axes, 2, 0)
    arms = line.curvature[:, None, None] * (points - line.points[:, None])
    turn = np.arctan2((arms * across).sum(axis=-1), 1 + (arms * normal).sum(axis=-1))[..., None]
    cos, sin = np.cos(turn), np.sin(turn)
    return np.stack([cos * across - sin * normal, along + 0 * cos, sin * across + cos * normal], axis=2)


def below_toe(solution: Solution, line: WeldLine, start: ArrayLike) -> tuple[Floats, Floats]:
    """Depths from ``start`` on the notch of a line's one station through the plate, and the stress across.

    The path ends early where the mesh does. The stress is positive at its start.
    """
    start = np.asarray(start, dtype=float)
    through = line.thickness + float((start - line.points[0]) @ line.normal[0])
    depths = through * np.linspace(0, 1, _DEPTHS) ** 3
    points = start - depths[:, None] * line.normal
    inside = np.logical_and.accumulate(locate(solution.mesh, points).distance <= _OFF_THE_PLATE)
    stress = path_stress(solution, line, points[None, inside], averaged=True)[0, :, 0]
    return depths[inside], stress * np.sign(stress[0])


def worst_point(solution: Solution) -> Floats | None:
    """The station with the highest stress across any toe that has a hot spot; ``None`` without one."""
    toes = [line for line in solution.mesh.weld_lines if line.hot_spot_type]
    if not toes:
        return None
    across = [path_stress(solution, line, path_points(line, NUDGE))[:, 0, 0] for line in toes]
    # Rounded, so that noise does not choose between stations that symmetry makes equal.
    return np.concatenate([line.points for line in toes])[np.abs(np.concatenate(across)).round(5).argmax()]
