"""A weld's face from a table of measured points ``(x, z)``.

The line through the points is followed as it is, and each corner takes the largest arc that fits there.
Nothing is smoothed, so that no notch is made milder than it was measured.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import Floats

from .outline import Layers, Piece, Point, Spline

_SHARP = math.radians(20)
"""A hollow corner that turns by more was not resolved by the points."""
_LEAST_NOTCH = math.radians(3)
"""A hollow that turns by less is meshed ``_COARSER`` times more coarsely, like a bulge."""
_COARSER = 3
_FLAT = 100.0
"""The radius, in mm, that stands for a flat stretch."""
_LIKE_RADIUS = 8
_MOST_CELLS = 300
_ON_THE_SURFACE = 0.01
"""How far the end points may miss their surfaces, as a share of the weld's size."""


@dataclass(frozen=True, eq=False)
class MeasuredFace:
    """Points from the plate's surface up to ``x = 0``: an attachment's face, or the middle of a cap."""

    points: Floats
    cap: bool

    @classmethod
    def of(cls, table: tuple[Point, ...], *, cap: bool) -> MeasuredFace:
        """Order the points and put their ends on the surfaces; raise ``ValueError`` if they are no weld."""
        points = _apart(np.array(table, dtype=float).reshape(-1, 2), 1e-4)
        if not 3 <= len(points) <= 5000:
            raise ValueError(f"profile has {len(points)} distinct points; give from 3 to 5000, in mm")
        points = points[:: 1 if points[0, 0] > points[-1, 0] else -1].copy()
        if not 0.1 <= points[:, 1].max() <= 300:
            raise ValueError(f"profile rises {points[:, 1].max():g} mm above the plate; give x and z in mm")
        slack = _ON_THE_SURFACE * points.max()
        if abs(points[0, 1]) > slack or abs(points[-1, 0]) > slack or points[-1, 1] <= slack:
            where = "the middle of the cap" if cap else "the attachment's face"
            raise ValueError(
                f"profile runs from ({points[0, 0]:g}, {points[0, 1]:g}) to ({points[-1, 0]:g}, "
                f"{points[-1, 1]:g}); it must run between the plate's surface (z = 0) and {where} (x = 0)"
            )
        points -= points[-1, 0], points[0, 1]
        face = cls(points, cap)
        heading = np.unwrap(np.arctan2(*(np.diff(points, axis=0) * [-1, 1]).T[::-1]))
        if len(bad := np.flatnonzero((heading < -math.radians(60)) | (heading > math.radians(120)))):
            x, z = points[bad[0]]
            raise ValueError(
                f"profile turns back on itself near ({x:g}, {z:g}); list the points in their order along the "
                "surface. An overlap or a crack-like undercut needs a crack assessment instead"
            )
        return face

    @property
    def legs(self) -> Point:
        """Where the weld has faded to a fiftieth of its size, on the plate and on the attachment."""
        leg = _fades(self.points, 0.02 * self.points[:, 1].max())
        return leg, float(self.points[:, 1].max()) if self.cap else _fades(
            self.points[::-1, ::-1], 0.02 * leg
        )

    @property
    def throat(self) -> float:
        """The shortest way from the corner between the plates to the face."""
        start, step = self.points[:-1], np.diff(self.points, axis=0)
        share = np.clip(-(start * step).sum(axis=1) / (step * step).sum(axis=1), 0, 1)
        return float(np.linalg.norm(start + share[:, None] * step, axis=1).min())

    def pieces(self, sharp_radius: float, skin: Layers) -> list[Piece]:
        """The face, all of it named so that all is read; a sharp corner takes at most ``sharp_radius``."""
        arcs, turns, radii = self._arcs(sharp_radius)
        hollows, legs = _hollows(turns, radii), self.legs
        curves: list[Spline] = []
        counts: Counter[str] = Counter()
        for start, end in itertools.pairwise(sorted({0, len(turns), *itertools.chain(*hollows)})):
            points, radius = arcs[start:end].reshape(-1, 2), float(radii[start:end].min())
            if (start, end) not in hollows:
                points = np.concatenate([points, arcs[end : end + 1, 0]])
                radius = min(_COARSER * radius, _FLAT)
            points = np.concatenate([curves[-1].points[-1:], points]) if curves else points
            x, z = points[0] / legs
            name = "toe" if self.cap or x > z else "upper toe"
            counts[name] += 1
            name += f" {counts[name]}" if counts[name] > 1 else ""
            curves.append(Spline(_apart(points, 1e-9), radius, skin, name))
        if sum(3 + 6 * curve.length / curve.radius for curve in curves) > _MOST_CELLS:
            sharpest = min(curves, key=lambda curve: curve.radius)
            x, z = sharpest.at(0.5)
            raise ValueError(
                f"profile is too rough to mesh, with a radius of {sharpest.radius:.2g} mm near "
                f"({x:.2f}, {z:.2f}); filter the noise out of the points, or keep fewer of them"
            )
        return list(curves)

    def _arcs(self, sharp_radius: float) -> tuple[Floats, Floats, Floats]:
        """For each corner: points on its arc, its turn (positive in a hollow), and its radius."""
        first, last = np.linalg.norm(self.points[[1, -1]] - self.points[[0, -2]], axis=1)
        beyond = self.points[-2] * [-1, 1] if self.cap else self.points[-1] + [0, last]
        points = np.vstack([self.points[0] + [first, 0], self.points, beyond])
        # Points on a straight line are no corners, but they do limit how far the next arc reaches.
        steps = np.diff(points, axis=0)
        lengths, heading = np.linalg.norm(steps, axis=1), np.unwrap(np.arctan2(steps[:, 1], -steps[:, 0]))
        turns = np.diff(heading)
        turns[np.abs(turns) < 1e-6] = -1e-6
        slopes = np.tan(np.abs(turns) / 2)
        radii = np.minimum(lengths[:-1], lengths[1:]) / 2 / slopes
        radii = np.where(turns > _SHARP, np.minimum(radii, sharp_radius), radii)
        shares = np.tile(np.linspace(0, 1, 33), (len(turns), 1))
        if self.cap:
            shares[-1] /= 2  # the crown's other half is the mirror image
        starts = points[1:-1] - (radii * slopes / lengths[:-1])[:, None] * steps[:-1]
        half = shares * turns[:, None] / 2
        chords, directions = 2 * radii[:, None] * np.abs(np.sin(half)), heading[:-1, None] + half
        arcs = starts[:, None] + chords[..., None] * np.stack(
            [-np.cos(directions), np.sin(directions)], axis=-1
        )
        return arcs, turns, radii


def _apart(points: Floats, least: float) -> Floats:
    """The points without those that repeat the one before."""
    return points[np.linalg.norm(np.diff(points, axis=0, prepend=np.inf), axis=1) > least]


def _hollows(turns: Floats, radii: Floats) -> list[tuple[int, int]]:
    """From-to of the corners of each notch: a sharpest one, and its neighbours of a like radius."""
    free, spans = turns > 0, []
    for corner in np.argsort(radii, kind="stable"):
        if free[corner]:
            stops = np.flatnonzero(~free | (radii > _LIKE_RADIUS * radii[corner]))
            start, end = (
                stops[stops < corner].max(initial=-1) + 1,
                stops[stops > corner].min(initial=len(free)),
            )
            free[start:end] = False
            if turns[start:end].sum() >= _LEAST_NOTCH:
                spans.append((int(start), int(end)))
    return spans


def _fades(points: Floats, level: float) -> float:
    """The first coordinate at which the second one first passes ``level``."""
    index = max(int((points[:, 1] > level).argmax()), 1)
    return float(np.interp(level, points[index - 1 : index + 1, 1], points[index - 1 : index + 1, 0]))
