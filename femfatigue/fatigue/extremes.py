"""All that resistance needs to know of a loading."""

from __future__ import annotations

import math
from typing import NamedTuple

from femfatigue.loading.in_phase import InPhase


class Extremes(NamedTuple):
    """The lowest and highest stress ever in the plate, dead load included, and the largest range; MPa."""

    low: float
    high: float
    range: float
    ratio: float | None = None
    """R of the largest range; None if it is not known."""
    constant: bool = False
    """The amplitude is constant."""

    def scaled(self, factor: float) -> Extremes:
        return self._replace(low=self.low * factor, high=self.high * factor, range=self.range * factor)


def extremes_of(loading: InPhase, permanent_stress: float = 0.0) -> Extremes:
    """Those of a load's nominal history; ``permanent_stress`` is what the means of its spectrum leave out.

    Where both a stress ratio and means are given, the more tensile of the two counts.

    >>> from femfatigue.loading.in_phase import Blocks, Spectrum
    >>> extremes_of(Blocks(Spectrum([100], [1e6], [150]), stress_ratio=0))
    Extremes(low=0.0, high=200.0, range=100.0, ratio=0.5, constant=False)
    """
    own, ratio = loading.nominal(), loading.stress_ratio
    low, high = map(float, loading.extremes(1.0))
    largest = float(own.largest)
    if own.means is not None and largest:
        means = own.means + permanent_stress
        low = min(low, float((means - own.ranges / 2).min()))
        high = max(high, float((means + own.ranges / 2).max()))
        peak = float(means[own.ranges == own.ranges.max()].max()) + largest / 2
        if ratio is not None and peak > 0:  # above 1, a ratio stands for a cycle that is all compression
            ratio = max(ratio if ratio < 1 else -math.inf, 1 - largest / peak)
    return Extremes(low, high, largest, ratio, own.constant)
