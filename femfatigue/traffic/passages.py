"""A train's run over an influence line, two trains that meet, and the extremes under LM71."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from femfatigue.loading.rainflow import rainflow
from femfatigue.loading.spectrum import Spectrum
from femfatigue.traffic.influence import InfluenceLine
from femfatigue.traffic.trains import Train

__all__ = ["History", "lm71_extremes", "passage"]

_Floats = NDArray[np.float64]

# EN 1991-2, 6.3.2: four axles, and a spread load that keeps clear of them.
LM71_AXLE_KN, _LM71_AXLES_M = 250.0, np.array([[-2.4], [-0.8], [0.8], [2.4]])
LM71_KN_PER_M, _LM71_CLEAR_M = 80.0, 3.2


@dataclass(frozen=True, eq=False)
class History:
    """An effect against the distance that a train has run since its first axle came on."""

    distances_m: _Floats
    values: _Floats

    def scaled(self, factor: float) -> History:
        """The history with every value multiplied by ``factor``."""
        return History(self.distances_m, self.values * factor)

    def reversals(self) -> NDArray[np.intp]:
        """The points at which the history starts, turns or ends; rounding noise is no turn."""
        steps = np.diff(self.values)
        moving = np.flatnonzero(np.abs(steps) > 1e-12 * np.abs(self.values).max())
        turns = moving[1:][np.diff(np.sign(steps[moving])) != 0]
        return np.concatenate([[0], turns, [self.values.size - 1]])

    def thinned(self) -> History:
        """Enough of the points for a plot, with every reversal."""
        keep = np.union1d(self.reversals(), np.arange(0, self.values.size, 1 + self.values.size // 1000))
        return History(self.distances_m[keep], self.values[keep])

    def spectrum(self) -> Spectrum:
        """The cycles of one passage among many, so that none is left half."""
        peak = np.abs(self.values).max()
        cycles = rainflow(self.values[self.reversals()], residue="repeat", gate=1e-5 * peak)
        digits = 8 - int(np.log10(peak or 1))  # lets the equal cycles of equal wagons merge
        return Spectrum(cycles.ranges.round(digits), cycles.counts, cycles.means.round(digits)).merged()

    def meeting(self, other: History, speed_ratio: float = 1.0) -> History:
        """The sum with another train's history, so timed that two peaks of the same sign coincide.

        ``speed_ratio`` is the other train's speed over this one's.
        """
        sign = 1 if self.values.max() + other.values.max() >= -self.values.min() - other.values.min() else -1
        mine, theirs = (h.distances_m - h.distances_m[(sign * h.values).argmax()] for h in (self, other))
        theirs = theirs / speed_ratio
        both = np.union1d(mine, theirs)
        return History(
            both - both[0], np.interp(both, mine, self.values) + np.interp(both, theirs, other.values)
        )


def passage(line: InfluenceLine, train: Train, *, backwards: bool = False) -> History:
    """The static history of one run, or of one from the line's far end.

    It is taken wherever an axle stands on a corner of the line, so no step size cuts its peaks.
    """
    corners, values = line.positions_m, line.values
    if backwards:
        corners, values = -corners[::-1], values[::-1]
    corners, behind = corners - corners[0], np.subtract(train.positions_m, train.positions_m[0])
    distances = np.unique(corners + behind[:, None])
    total = np.zeros(distances.size)
    for offset, load in zip(behind, train.loads_kn, strict=True):
        on = slice(*np.searchsorted(distances, [offset, offset + corners[-1]]))
        total[on] += load * np.interp(distances[on] - offset, corners, values)
    return History(distances, total)


def lm71_extremes(line: InfluenceLine) -> tuple[float, float]:
    """The lowest and highest static effect of LM71, which loads only where it is adverse.

    >>> from femfatigue.traffic.influence import beam_line
    >>> round(lm71_extremes(beam_line([10], 5))[1], 1)
    1855.2
    """
    found = lm71_range(line)
    return -found.lowest.value, found.highest.value


@dataclass(frozen=True)
class Lm71Placing:
    """LM71 where it is worst in one sense, as magnitudes."""

    centre_m: float
    ordinates: float
    """Their sum under the four axles."""
    area: float
    """Of the line under the spread load, in its unit times m."""
    value: float


@dataclass(frozen=True)
class Lm71Range:
    """The range that LM71 on one track gives a member that carries this ``share`` of it."""

    highest: Lm71Placing
    lowest: Lm71Placing
    share: float
    value: float


def lm71_range(line: InfluenceLine, share: float = 1.0) -> Lm71Range:
    """Both extremes, with what they are made of."""
    highest, lowest = _lm71_highest(line), _lm71_highest(line.scaled(-1))
    return Lm71Range(highest, lowest, abs(share), abs(share) * (highest.value + lowest.value))


def _lm71_highest(line: InfluenceLine) -> Lm71Placing:
    ends = line.positions_m[[0, -1]]
    grid = np.union1d(np.linspace(ends[0], ends[1], 20001), line.positions_m)
    adverse = np.maximum(line(grid), 0)
    area = np.append(0, np.cumsum(np.diff(grid) * (adverse[:-1] + adverse[1:]) / 2))
    centres = np.union1d(np.linspace(ends[0] - 3.2, ends[1] + 3.2, 4001), line.positions_m - _LM71_AXLES_M)
    under_axles = np.interp(centres + _LM71_CLEAR_M, grid, area) - np.interp(
        centres - _LM71_CLEAR_M, grid, area
    )
    axles = np.maximum(line(centres + _LM71_AXLES_M), 0).sum(axis=0)
    spread = area[-1] - under_axles
    values = LM71_AXLE_KN * axles + LM71_KN_PER_M * spread
    return Lm71Placing(*(float(one[values.argmax()]) for one in (centres, axles, spread, values)))
