"""Traffic under which several unit loads vary at once: each passage is a short series of its own."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.loading.calendar import Calendar, passes_by
from femfatigue.loading.cycles import Cycles
from femfatigue.loading.spectrum import Spectrum
from femfatigue.loading.states import LoadStates, Series


@dataclass(frozen=True, eq=False)
class Passages(LoadStates):
    """Passage ``p`` holds the states from ``bounds[p]`` to before ``bounds[p + 1]``.

    It occurs ``per_year[p]`` times a year at the start of the period ``period[p]`` of the ``calendar``.
    """

    bounds: Ints
    period: Ints
    per_year: Floats
    calendar: Calendar

    @cached_property
    def _years(self) -> Floats:
        """How often each period's first year occurs in the required life; never quite 0, to divide by."""
        calendar = self.calendar
        return np.maximum(passes_by(calendar.periods, np.array([calendar.required_year]))[:, 0], 1e-12)

    def count(self, stress: Floats) -> Cycles:
        repeated = Series(self.names, self.factors, np.arange(0), 2.0)  # so that no cycle is left half
        parts = [repeated.count(stress[first:end]) for first, end in pairwise(self.bounds)]
        levels = [len(part.ranges) for part in parts]
        times = np.repeat(self.per_year * self._years[self.period] / repeated.repeats, levels)
        since = np.array([period.since for period in self.calendar.periods])[self.period]
        ranges, counts, means = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("ranges", "counts", "means")
        )
        return Cycles(ranges, counts * times[:, None], means, since=since.repeat(levels))

    def history(self, cycles: Cycles, point: int, **keys: Any) -> Calendar:
        """The calendar of one point of what :meth:`count` gave; ``keys`` are its further fields."""
        periods = []
        for period, years in zip(self.calendar.periods, self._years, strict=True):
            rows = (cycles.since == period.since) & (cycles.counts[:, point] > 0)
            means = None if cycles.means is None else cycles.means[rows, point]
            spectrum = Spectrum(cycles.ranges[rows, point], cycles.counts[rows, point] / years, means)
            periods.append(replace(period, spectrum=spectrum))
        return replace(self.calendar, periods=tuple(periods), **keys)

    def ends(self, stress: Floats, cycles: Cycles, level: Ints) -> Ints:
        return np.column_stack([stress.argmax(axis=0), stress.argmin(axis=0)])

    def state_name(self, state: int) -> str:
        return f"state {state + 1}"

    def group_name(self, state: int) -> str:
        return f"passage {np.searchsorted(self.bounds, state, side='right')}"

    def summary(self) -> str:
        return f"{len(self.period)} passages"

    def _own_warnings(self) -> tuple[str, ...]:
        return ()
