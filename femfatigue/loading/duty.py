"""A duty cycle: several series, each with its own repeats."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from femfatigue.errors import CodedWarning
from femfatigue.fe.elements import Floats, Ints
from femfatigue.loading.cycles import Cycles, few_cycles
from femfatigue.loading.states import LoadStates, Series

_WIDER = 1.2  # than any one series' range: from here on, the order of the series matters


@dataclass(frozen=True, eq=False)
class DutyCycle(LoadStates):
    """Each series is counted by itself. A range that only several of them span counts once in each round."""

    labels: tuple[str, ...]
    parts: tuple[Series, ...]
    rounds: float | None

    @classmethod
    def of(cls, labels: Sequence[str], parts: Sequence[Series], rounds: float | None) -> DutyCycle:
        return cls(
            parts[0].names,
            np.concatenate([part.factors for part in parts]),
            tuple(labels),
            tuple(parts),
            rounds,
            reader_warnings=tuple(warning for part in parts for warning in part.reader_warnings),
            tables_read=tuple(table for part in parts for table in part.tables_read),
        )

    @cached_property
    def _bounds(self) -> Ints:
        return np.cumsum([0, *(len(part.factors) for part in self.parts)])

    def _own_warnings(self) -> tuple[str, ...]:
        found = few_cycles(self.unit_cycles.counts.sum(axis=0).max(), "check the repeats of load.duty")
        widest = np.max([np.ptp(part.factors, axis=0) for part in self.parts], axis=0)
        if self.rounds is None and (np.ptp(self.factors, axis=0) > _WIDER * widest).any():
            text = (
                "The series lie at different levels, and the range from one to another is counted only once; "
                "give load.rounds, how often they take turns in the whole life."
            )
            found += (CodedWarning("duty-order-unknown", text),)
        return found

    def count(self, stress: Floats) -> Cycles:
        tables = []
        for part, (first, end) in zip(self.parts, pairwise(self._bounds), strict=True):
            own = part.count(stress[first:end])
            assert own.states is not None
            tables.append((own.ranges, own.counts, own.means, own.states + first))
        high, low = stress.max(axis=0), stress.min(axis=0)
        spans = high - low > np.max([ranges.max(axis=0) for ranges, *_ in tables], axis=0) * (1 + 1e-9)
        ends = np.column_stack([stress.argmax(axis=0), stress.argmin(axis=0)])
        between = spans * (high - low), spans * (self.rounds or 1.0), (high + low) / 2, ends
        tables.append((between[0][None], between[1][None], between[2][None], between[3][None]))
        ranges, counts, means, states = map(np.concatenate, zip(*tables, strict=True))
        return Cycles(ranges, counts, means, states=states)

    def ends(self, stress: Floats, cycles: Cycles, level: Ints) -> Ints:
        return self.parts[0].ends(stress, cycles, level)

    def _part(self, state: int) -> int:
        return int(np.searchsorted(self._bounds, state, side="right")) - 1

    def state_name(self, state: int) -> str:
        part = self._part(state)
        return f"{self.labels[part]} {self.parts[part].state_name(state - self._bounds[part])}"

    def group_name(self, state: int) -> str:
        return self.labels[self._part(state)]

    def summary(self) -> str:
        parts = (
            f"{label} ({len(part.rows)} samples) {part.repeats:g} times"
            for label, part in zip(self.labels, self.parts, strict=True)
        )
        return f"a duty cycle of {', '.join(parts)}" + (f", in {self.rounds:g} rounds" if self.rounds else "")
