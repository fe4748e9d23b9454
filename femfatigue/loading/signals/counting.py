"""From a file's samples to cycles: scaled, extrapolated to the toe, filtered and counted, block by block."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.loading.plausible import STRESS_RANGE
from femfatigue.loading.rainflow import Cycles, RainflowCounter
from femfatigue.loading.signals.clock import Clock
from femfatigue.loading.signals.columns import SignalColumn, choose, guess_warnings, scale_of, text_warnings
from femfatigue.loading.signals.low_pass import LowPass
from femfatigue.loading.signals.options import Counting, gauge_weights
from femfatigue.loading.signals.outliers import Outliers
from femfatigue.loading.signals.sources import Source, open_source
from femfatigue.loading.spectrum import Spectrum
from femfatigue.runtime.inputs import ColumnRead, TableRead, note_table

_LEAST_RANGE = 0.1  # MPa
_MOST_SAMPLE = 1e60  # its cube, summed, is still a number
_FILTERED_AWAY = 0.2  # of the largest range; more than noise usually adds


@dataclass(frozen=True)
class Channel:
    """One counted column. ``cycles`` are in the order of their starts, or None if they were not kept."""

    column: str
    """Its heading; of a hot-spot stress, the sum of its gauges."""
    samples: int
    stress_per_unit: float
    """MPa for each unit of the samples."""
    unit: str
    """Of the ranges: MPa, unless the file states one that is neither a stress nor a strain."""
    counting: Counting
    spectrum: Spectrum
    cycles: Cycles | None
    warnings: tuple[str, ...]
    sample_unit: str = "MPa"
    """The unit that the samples were taken to have."""
    time_column: str | None = None
    sample_rate_hz: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The summary for JSON, without the cycles."""
        return {
            "column": self.column,
            "samples": self.samples,
            "sample_unit": self.sample_unit,
            "stress_per_unit": self.stress_per_unit,
            "unit": self.unit,
            "time_column": self.time_column,
            "sample_rate_hz": self.sample_rate_hz,
            "total_cycles": self.spectrum.total_cycles,
            "max_range": self.spectrum.max_range,
        }


def count_signal(
    path: str | os.PathLike[str],
    columns: str | Sequence[str] | None = None,
    counting: Counting | None = None,
    *,
    keep: Literal["cycles", "spectrum"] = "cycles",
    bin_width: float | None = None,
) -> tuple[Channel, ...]:
    """Rainflow-count columns of a signal's file: the named ones, all for ``"*"``, or its only channel.

    With ``Counting.gauges``, the one channel is their hot-spot stress. With ``keep="spectrum"`` a record of
    any length takes constant memory. The spectrum is then binned to ``bin_width``, or else
    :meth:`~femfatigue.loading.spectrum.Spectrum.condensed`.
    """
    counting, source = counting or Counting(), os.fspath(path)
    names = [columns] if isinstance(columns, str) else list(columns or ())
    if names and counting.gauges:
        raise InputError("give either a column or gauges, but not both")
    names = names or list(counting.gauges or ())
    channels: list[Channel] = []
    with open_source(path, [name for name in names if name != "*"], counting.decimal) as file:
        chosen, time = choose(source, file.columns, names)
        if counting.gauges and len(chosen) < len(names):
            raise InputError(f"{source}: the gauges {', '.join(names)} name a column twice; name each once")
        groups = [chosen] if counting.gauges else [[column] for column in chosen]
        tallies = [_Tally(source, group, counting, keep == "cycles", bin_width) for group in groups]
        guessed = [] if names and names != ["*"] else guess_warnings(chosen, time)
        for together in [tallies] if file.in_rows else [[tally] for tally in tallies]:
            channels += _count(source, file, together, time, counting, guessed)
    used = (
        ColumnRead(name="gauge" if counting.gauges else "signal", heading=column.name, unit=scale.sample_unit)
        for tally in tallies
        for column, scale in zip(tally.columns, tally.scales, strict=True)
    )
    note_table(TableRead(source=source, rows=max(c.samples for c in channels), columns=tuple(used)))
    return tuple(channels)


def _count(
    source: str,
    file: Source,
    tallies: Sequence[_Tally],
    time: Sequence[SignalColumn],
    counting: Counting,
    said: Sequence[CodedWarning],
) -> list[Channel]:
    """One pass through the file."""
    columns, word = (
        [column for tally in tallies for column in tally.columns],
        "row" if file.in_rows else "sample",
    )
    clock = Clock(
        source, word, time[0].seconds if time else None, file.step(columns[0]), counting.sample_rate_hz
    )
    for values, times, rows in file.blocks(columns, time, gaps=counting.missing == "nan"):
        clock.watch(rows, times)
        for tally, own in zip(tallies, np.hsplit(values, len(tallies)), strict=True):
            tally.add(own, rows, clock.rate)
    shared = [
        w.at(source)
        for w in (*said, *clock.warnings(), *text_warnings(file.columns, bool(time)), *file.warnings)
    ]
    return [
        tally.finish(word, shared, " ".join(c.name for c in time) or None, clock.rate) for tally in tallies
    ]


class _Tally:
    """The running count of one column, or of the gauges at one hot spot."""

    def __init__(
        self,
        source: str,
        columns: Sequence[SignalColumn],
        counting: Counting,
        keep_cycles: bool,
        bin_width: float | None,
    ) -> None:
        self.columns, self.counting, self.bin_width = columns, counting, bin_width
        self.places = [f"{source}, column {column.name!r}" for column in columns]
        self.scales = [scale_of(*pair, counting) for pair in zip(self.places, columns, strict=True)]
        if len({scale.unit for scale in self.scales}) > 1:
            units = " and ".join(scale.sample_unit for scale in self.scales)
            raise InputError(f"{source}: the gauges are in {units}; name columns of stress or strain")
        weights = gauge_weights(counting)
        terms = (
            f"{'−' if w < 0 else '+'} {abs(w):g} {c.name}" for w, c in zip(weights, columns, strict=True)
        )
        self.name = " ".join(terms).removeprefix("+ ") if counting.gauges else columns[0].name
        self.place = f"{source}, {self.name}" if counting.gauges else self.places[0]
        self.factors = np.array(weights) * [scale.factor for scale in self.scales]
        self.outliers = [Outliers() for _ in columns]
        self.left_out: list[int] = []  # the first row with a missing sample, and how many there are
        self.filter: LowPass | None = None
        self.low, self.high = math.inf, -math.inf  # before the filter
        self.counter = RainflowCounter(gate=counting.gate)
        self.parts: list[Cycles] | None = [] if keep_cycles else None
        self.spectrum = Spectrum.of(())

    def add(self, values: NDArray[np.float64], rows: NDArray[np.int64], rate: float | None) -> None:
        if self.counting.missing is not None:
            # A file in single precision does not hold the mark exactly.
            marked = np.isclose(values, float(self.counting.missing), 1e-7, 0, equal_nan=True).any(axis=1)
            if marked.any():
                self.left_out = self.left_out or [int(rows[marked.argmax()]), 0]
                self.left_out[1] += int(marked.sum())
                values, rows = values[~marked], rows[~marked]
        if not rows.size:
            return
        if max(values.max(), -values.min()) > _MOST_SAMPLE:
            row, at = np.argwhere(abs(values) > _MOST_SAMPLE)[0]
            raise InputError(
                f"{self.places[at]}: {float(values[row, at])!r} at row {rows[row]} is no measurement; "
                "if it marks a missing value, give it with --missing (missing = in a case file)"
            )
        for outliers, samples in zip(self.outliers, values.T, strict=True):
            outliers.watch(samples, rows)
        stress = (
            values[:, 0] * self.factors[0] if values.shape[1] == 1 else (values * self.factors).sum(axis=1)
        )
        self.low, self.high = min(self.low, stress.min()), max(self.high, stress.max())
        if self.counting.low_pass_hz is not None:
            self.filter = self.filter or LowPass(self.place, self.counting.low_pass_hz, rate)
            stress = self.filter.add(stress)
        self._take(self.counter.add(stress))

    def _take(self, cycles: Cycles) -> None:
        if self.parts is not None:
            self.parts.append(cycles)
            return
        part = Spectrum(cycles.ranges, cycles.counts, cycles.means)
        if self.bin_width is not None:
            self.spectrum = self.spectrum.merged(part.binned(self.bin_width))
        else:
            self.spectrum = self.spectrum.merged(part).condensed()

    def finish(
        self, word: str, shared: Sequence[CodedWarning], time: str | None, rate: float | None
    ) -> Channel:
        if self.filter:
            self._take(self.counter.add(self.filter.rest()))
        # The range from the lowest to the highest sample never closes.
        largest = self.counter.residual().ranges.max(initial=0)
        self._take(self.counter.residual(self.counting.residue))
        cycles, spectrum = None, self.spectrum
        if self.parts is not None:
            cycles = Cycles.joined(self.parts)
            order = np.argsort(cycles.starts, kind="stable")
            cycles = Cycles(*(column[order] for column in vars(cycles).values()))
            spectrum = (
                cycles.spectrum() if self.bin_width is None else cycles.spectrum().binned(self.bin_width)
            )
        warnings = [
            warning.at(place)
            for place, scale, outliers in zip(self.places, self.scales, self.outliers, strict=True)
            for warning in (scale.warning, *outliers.warnings(word))
            if warning
        ]
        warnings += [warning.at(self.place) for warning in self._range_warnings(word, largest)]
        scale = self.scales[0]
        return Channel(
            self.name,
            self.counter.samples,
            scale.factor,
            scale.unit,
            self.counting,
            spectrum,
            cycles,
            (*warnings, *shared),
            ", ".join(dict.fromkeys(scale.sample_unit for scale in self.scales)),
            time,
            rate,
        )

    def _range_warnings(self, word: str, largest: float) -> list[CodedWarning]:
        found, unfiltered, in_mpa = [], self.high - self.low, self.scales[0].unit == "MPa"
        if self.left_out:
            row, count = self.left_out
            text = f"missing samples were left out ({count}, from {word} {row} on); peaks in a gap are lost."
            found.append(CodedWarning("signal-missing-left-out", text))
        if in_mpa and unfiltered > STRESS_RANGE.high:
            text = f"has a range of {unfiltered:.3g}, too large for MPa; check its unit."
            found.append(CodedWarning("signal-range-large", text))
        if in_mpa and 0 < unfiltered < _LEAST_RANGE:
            text = f"the largest range is only {unfiltered:.2g} MPa; check that it is not a strain or in GPa."
            found.append(CodedWarning("signal-range-small", text, doubt=math.inf))
        if self.filter and unfiltered > self.counting.gate and largest < (1 - _FILTERED_AWAY) * unfiltered:
            text = (
                f"the low-pass filter cuts the largest range from {unfiltered:.4g} to {largest:.4g}; "
                "check that it takes away noise, and not the load or the structure's vibration."
            )
            found.append(CodedWarning("signal-filter-cuts-range", text, doubt=USUAL_DOUBT))
        return found
