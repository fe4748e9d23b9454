"""The assessed stress range and the life as fields. Only welds have them, for only there a category holds.

Both are spread from the result's own readings, so that each weld's peak has the life that is printed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from femfatigue.chain.assessment import severity
from femfatigue.chain.figures import Figures
from femfatigue.chain.mix import Mix
from femfatigue.chain.stress import WeldResult
from femfatigue.chain.unit_stresses import UnitStresses, unpack
from femfatigue.chain.weld_life import WeldLife
from femfatigue.fatigue.life import Life
from femfatigue.fatigue.options import OTHER_STRESSES
from femfatigue.fe import tensors
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import WeldLine
from femfatigue.fe.model import Solution
from femfatigue.fe.neighbours import nearest_within
from femfatigue.fe.paths import located
from femfatigue.readings import Reading

INFINITE_LIFE = 1e30
"""Stands for it in a field, which must survive interpolation."""

_MOST_STEPS = 400  # between two stations


def readings_of(result: Figures, weld: WeldResult) -> list[Reading]:
    """Those of one weld. The lines of a detail's only weld need not name it."""
    return [reading for reading in result.readings if reading.weld == weld.name or len(result.welds) == 1]


def place_lives(weld: WeldResult) -> dict[str, Life]:
    """The shortest life of a toe or root that each stress gives, by the stress's key."""
    found: dict[str, Life] = {}
    for life in (weld.life.notch, weld.life.hot_spot):
        for place in (life, *life.others) if life else ():
            if place.place != "base metal" and place.stress > 0:
                found.setdefault(place.stress_name, place)
    return found


@dataclass(frozen=True, eq=False)
class WeldFields:
    """The fields of one level of a result."""

    result: Figures
    level: str
    solution: Solution

    @cached_property
    def assessed(self) -> list[tuple[WeldResult, Reading, Life]]:
        """The readings on this level that give a life; of a weld that has both, only the notch stresses."""
        found = []
        for weld in self.result.welds:
            lives = place_lives(weld)
            own = [r for r in readings_of(self.result, weld) if r.level == self.level and r.key in lives]
            own = [reading for reading in own if reading.concept == "notch"] or own
            if any(reading.key in OTHER_STRESSES for reading in own):  # they share their lines
                worst = min((r.key for r in own), key=lambda key: severity(lives[key])[1:])
                own = [reading for reading in own if reading.key == worst]
            found += [(weld, reading, lives[reading.key]) for reading in own]
        return found

    def ranges(self, points: Floats) -> Floats:
        """The stress range that is assessed at points on a notch or along a toe, and NaN elsewhere."""
        return self._spread(points)[0]

    def cycles(self, points: Floats) -> Floats:
        """The life at the same points."""
        return self.ranges_and_cycles(points)[1]

    def ranges_and_cycles(self, points: Floats) -> tuple[Floats, Floats]:
        """Both, for the cost of one."""
        ranges, sources = self._spread(points)
        found = np.full(len(points), np.nan)
        for index, (weld, reading, life) in enumerate(self.assessed):
            own = sources == index
            found[own] = self._curves[weld.name, reading.key](np.minimum(ranges[own] / life.stress, 1))
        return ranges, np.minimum(found, INFINITE_LIFE)

    @cached_property
    def _mix(self) -> Mix:
        return Mix.of(self.result.case.detail, self.result.case.load)

    @cached_property
    def _units(self) -> tuple[UnitStresses, ...]:
        return unpack(self.result.unit_stresses) if self.result.unit_stresses else ()

    @cached_property
    def _curves(self) -> dict[tuple[str, str], Callable[[Floats], Floats]]:
        case, welds = self.result.case, {}
        for weld in self.result.welds:
            units = [u for u in self._units if u.line.weld == weld.name or len(self.result.welds) == 1]
            joint = case.detail.weld_joints()[weld.name]
            welds[weld.name] = WeldLife(
                weld.name, joint, case, self._mix, readings_of(self.result, weld), units
            )
        lives = {(weld.name, reading.key): life for weld, reading, life in self.assessed}
        return {key: welds[key[0]].cycles_by_share(life) for key, life in lives.items()}

    def _spread(self, points: Floats) -> tuple[Floats, np.ndarray]:
        """The range at the nearest place that has one, and the index of its reading."""
        ranges, sources = np.full(len(points), np.nan), np.full(len(points), -1)
        least = np.full(len(points), np.inf)
        for index, (nearest, values) in enumerate(self._bands):
            distance, place = nearest(points)
            own = distance < least
            ranges[own], sources[own], least[own] = values[place[own]], index, distance[own]
        return ranges, sources

    @cached_property
    def _bands(self) -> list[tuple[Callable[[Floats], tuple[Floats, np.ndarray]], Floats]]:
        return list(self._each_band())

    def _each_band(self) -> Iterator[tuple[Callable[[Floats], tuple[Floats, np.ndarray]], Floats]]:
        lines = {line.name: line for line in self.solution.mesh.weld_lines}
        for _, reading, _ in self.assessed:
            line, ranges = lines[reading.line], np.abs(reading.values)[:, None]
            if reading.concept == "notch" and line.notch_points is not None:
                places, reach = line.notch_points, 0.4 * line.radius
                around = self._around(reading, places)
                ranges = ranges * around / np.maximum(around.max(axis=1, keepdims=True), 1e-300)
            else:
                reach = 0.2 * line.thickness if line.hot_spot_type == "a" else 2.0
                places = np.stack([line.points, line.points + reach * line.across], axis=1)
                ranges = ranges.repeat(2, axis=1)
            dense = _along(line, np.dstack([places, ranges]), reach / 2, self.solution.mesh.points)
            yield partial(nearest_within, dense[:, :3].copy(), reach), dense[:, 3]

    def _around(self, reading: Reading, places: Floats) -> Floats:
        """``(stations, k)`` ranges round a notch: the largest of all load states and mirror images."""
        measure = tensors.von_mises if reading.name.endswith("von_mises") else tensors.principal
        for unit in self._units:
            stored = unit.sample.tensors
            same = (unit.method, unit.level, unit.line.name) == (reading.name, self.level, reading.line)
            if same and stored.shape[1:3] == places.shape[:2]:
                loads = stored[[unit.loads.index(name) for name in self._mix.names]].astype(float)
                at_points = loads.reshape(len(loads), -1, 6).swapaxes(0, 1)
                return self._mix.largest(partial(_mixed, measure, at_points))[0].reshape(places.shape[:2])
        return np.abs(measure(located(self.solution.mesh, places).stress(self.solution)))


def _mixed(measure: Callable[[Floats], Floats], units: Floats, factors: Floats) -> Floats:
    return measure((factors[..., None, :] @ units)[..., 0, :])


def _along(line: WeldLine, rows: Floats, step: float, nodes: Floats) -> Floats:
    """Rows ``(stations, k, 4)`` of places with a value, filled in along the weld and on to its ends."""
    ends = rows[[0, -1]]
    if len(rows) > 1:  # stations lie inside their elements
        ends[..., :3] += (ends - rows[[1, -2]])[..., :3] / 2
    else:
        ends[..., :3] += np.multiply.outer([-1, 1], line.along) * np.ptp(nodes @ line.along[0])
    rows = np.concatenate([ends[:1], rows, ends[1:]])
    counts = np.minimum(np.linalg.norm(np.diff(rows[:, 0, :3], axis=0), axis=1) / step + 2, _MOST_STEPS)
    pieces = [np.linspace(a, b, int(n)) for a, b, n in zip(rows, rows[1:], counts, strict=False)]
    for piece in pieces:  # each station stands for its own stretch, so that no peak falls between nodes
        piece[: len(piece) // 2, :, 3], piece[len(piece) // 2 :, :, 3] = piece[0, :, 3], piece[-1, :, 3]
    return np.concatenate(pieces).reshape(-1, 4)
