"""A weld along one foot: its shape at each station, and the map from its cross-section into space.

In the cross-section ``x`` runs outwards along the base from the standing part's face, and ``y`` rises.
Near the weld the map keeps lengths at right angles to the seam, so that a notch keeps its radius.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import unit
from femfatigue.meshes.weldment.parts import Weld
from femfatigue.meshes.weldment.walls import Wall

from .feet import Foot, PlateFoot, TubeFoot

_STEP = 1e-3
_STEEPEST = 6.0
"""Beside a tube on a tube, the map ends where the base falls away this much faster than at right angles."""


@dataclass(frozen=True, eq=False)
class Seam:
    """The ``weld`` along a ``foot`` that stands on the ``side`` of ``base`` towards which w has that sign."""

    weld: Weld
    foot: Foot
    base: Wall
    side: int

    @property
    def wall(self) -> Wall:
        return self.foot.wall

    @property
    def inside(self) -> float:
        """How deep into the standing wall the cross-section reaches."""
        t = self.wall.thickness
        return (
            t
            if isinstance(self.foot, TubeFoot)
            else min(max(t / 3, (self.weld.depth or 0) + 3), t / 2 - 0.15)
        )

    @property
    def rounds_bore(self) -> bool:
        """Whether its root is the corner inside a fused tube, which is rounded as a toe is."""
        return self.weld.depth is None and isinstance(self.foot, TubeFoot)

    @cached_property
    def into_bore(self) -> float:
        """How far past the wall its cross-section reaches for that."""
        return float(np.tan(self.angle.max() / 2)) + 1.2

    def _way(self, lines: tuple[Floats, Floats], height: ArrayLike) -> Floats:
        return self.base.way_to(*lines, self.side * (self.base.thickness / 2 + np.asarray(height)))

    def _point(self, a: Floats, height: ArrayLike = 0.0) -> Floats:
        origins, directions = self.foot.lines(a)
        return origins + self._way((origins, directions), height)[..., None] * directions

    def tangents(self, points: Floats) -> Floats:
        """Unit vectors along rows of points ``(stations, ..., 3)``."""
        found = np.empty_like(points)
        for chain in self.foot.chains:
            steps = np.diff(points[chain], axis=0)
            first, last = (steps[-1:], steps[:1]) if self.foot.closed else (steps[:1], steps[-1:])
            before, after = np.concatenate([first, steps]), np.concatenate([steps, last])
            weights = [(step**2).sum(axis=-1, keepdims=True) for step in (after, before)]
            found[chain] = unit(weights[0] * before + weights[1] * after)
        return found

    def _rates(self, a: Floats) -> tuple[Floats, Floats]:
        """dx / da along the base, and dx / dy along the standing part's lines."""
        if not isinstance(self.foot, TubeFoot):  # inside a corner, each side keeps its own rates
            a = np.maximum(a, 0.5)
        points = self._point(a)
        outwards = self._point(a + _STEP) - points
        normal = self.base.normal(points)
        if isinstance(self.foot, TubeFoot):
            along = np.cross(self.wall.normal(self.foot.lines(0 * a)[0]), normal)
        else:
            along = self.tangents(points)
        across = unit(np.cross(along, normal))
        across *= np.sign((across * outwards).sum(axis=-1, keepdims=True))
        rise = self._point(a, _STEP) - points
        return (outwards * across).sum(axis=-1) / _STEP, (rise * across).sum(axis=-1) / _STEP

    def _rates_inside(self, foot: PlateFoot) -> Floats:
        """dx / da under a plate, square to each side; the fan's would make its keyholes wavy."""
        outwards, rates = (
            (self.heel - self._point(np.full((1, 1), -_STEP))[:, 0]) / _STEP,
            np.empty(len(self.heel)),
        )
        for rows in (*foot.sides[1::2], *foot.sides[::2]):  # corners belong to the long sides
            along = unit(np.gradient(self.heel[rows], axis=0))
            rates[rows] = np.linalg.norm(np.cross(outwards[rows], along), axis=1)
        rates[-1] = rates[0 if foot.closed else -1]
        return rates[:, None]

    @cached_property
    def cotangent(self) -> Floats:
        """Of the angle that the two faces enclose at each station."""
        return self._rates(np.zeros((1, 1)))[1][:, 0]

    @cached_property
    def angle(self) -> Floats:
        return np.arctan2(1, self.cotangent)

    @cached_property
    def leg(self) -> Floats:
        return self.weld.legs(self.angle)

    @cached_property
    def rise(self) -> Floats:
        """``y`` of the toe on the standing part."""
        return self.leg * np.sin(self.angle)

    @cached_property
    def crest(self) -> Floats:
        """The height from which the section reaches further up; a plate has one for both its faces."""
        return self.rise if isinstance(self.foot, TubeFoot) else np.full_like(self.rise, self.rise.max())

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """Values of ``a``, and ``x`` at them for each station; NaN where the base has fallen away."""
        far = self.leg.max() + 3 * self.base.thickness + 20
        bore = self.into_bore + 0.1 if self.rounds_bore else 0.01
        a = np.concatenate([[-self.inside - bore, -self.inside, 0], far * np.linspace(0, 1, 61)[1:] ** 1.5])
        middles = (a[1:] + a[:-1])[None] / 2
        if isinstance(self.foot, TubeFoot):
            rates = self._rates(middles)[0]
        else:  # round its corners, the stations fan out too fast for rates far from the face
            rates = np.where(middles < 0, self._rates_inside(self.foot), self._rates(np.zeros((1, 1)))[0])
        x = np.cumsum(np.where(rates < _STEEPEST, rates, np.nan) * np.diff(a), axis=1)
        return a, np.column_stack([np.zeros(len(x)), x]) - x[:, 1:2]

    @property
    def inner(self) -> Floats:
        """``x`` of the cross-section's inner side, on the base."""
        return self._table[1][:, 1]

    def place(self, x: Floats, y: ArrayLike, top: tuple[Floats, Floats] | None = None) -> Floats:
        """Points ``(stations, k, 3)``; NaN beyond the map.

        Between the two heights ``top``, the standing wall's cross-sections turn square to that wall.
        """
        x, y = np.broadcast_arrays(x, y)
        height = np.maximum(y, 0)
        values, table = self._table
        a = np.array(
            [
                np.interp(row, own[np.isfinite(own)], values[np.isfinite(own)], right=np.nan)
                for row, own in zip(x - height * self.cotangent[:, None], table, strict=True)
            ]
        )
        lines = self.foot.lines(a)
        way = self._way(lines, height)
        if top is not None:
            low, high = (one[:, None] for one in top)
            square = self._way(self.foot.level_lines(), high) - self._way(lines, high)
            way = way + np.where(y > low, (y - low) / (high - low) * square, 0)
        points = lines[0] + way[..., None] * lines[1]
        return points + self.side * np.minimum(y, 0)[..., None] * self.base.normal(points)

    def on_base(self, ahead: float | Floats) -> Floats:
        """Points ``(stations, k, 3)`` on the base, ``ahead`` of its toe."""
        return self.place(self.leg[:, None] + ahead, 0.0)

    def on_wall(self, above: float | Floats) -> Floats:
        """Points ``(stations, k, 3)`` on the standing part's face, higher than its toe by ``above``."""
        y = self.rise[:, None] + above
        return self.place(y * self.cotangent[:, None], y)

    @cached_property
    def toe(self) -> Floats:
        return self.on_base(0.0)[:, 0]

    @cached_property
    def upper_toe(self) -> Floats:
        return self.on_wall(0.0)[:, 0]

    @cached_property
    def heel(self) -> Floats:
        """Where the two faces meet, under the bead."""
        return self._point(np.zeros((1, 1)))[:, 0]

    @property
    def centre(self) -> float:
        """The base's ``v`` at its middle."""
        return float(self.base.local(self.heel.mean(axis=0))[1])

    @cached_property
    def position(self) -> Floats:
        """The distance along the foot."""
        return np.concatenate([[0], np.linalg.norm(np.diff(self.heel, axis=0), axis=1).cumsum()])
