"""A stress spectrum: how often each range occurs."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from femfatigue.errors import InputError
from femfatigue.runtime.inputs import TableRead
from femfatigue.tables import write_table

__all__ = ["Spectrum"]


def bin_numbers(values: ArrayLike, width: float) -> NDArray[np.float64]:
    """The bin of each value. Bins are centred on multiples of ``width`` and include their lower edge."""
    if not (math.isfinite(width) and width > 0):
        raise InputError(f"bin_width = {width!r}: must be greater than 0")
    # The margin keeps a value on an edge, such as 0.35 / 0.1, from falling down a bin through rounding.
    return np.floor(np.asarray(values, dtype=float) / width + (0.5 + 1e-9))


def round_width(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least ``least``."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= least * (1 - 1e-9))


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Stress ranges in MPa with their numbers of cycles, in any order, and their means where known.

    >>> Spectrum([23.5, 14, 13.2], [1, 9, 1]).binned(2).to_dict()
    {'ranges': [24.0, 14.0], 'cycles': [1.0, 10.0]}
    """

    ranges: NDArray[np.float64]
    cycles: NDArray[np.float64]
    means: NDArray[np.float64] | None = None
    warnings: tuple[str, ...] = ()
    """What reading its tables gave cause to say; every spectrum that is made from it keeps them."""
    tables_read: tuple[TableRead, ...] = ()
    peak: float | None = None
    """Of a distribution, the range that is exceeded once. The levels of its tail lie beyond that."""
    _is_merged = False
    """Known to be in the form that :meth:`merged` gives."""

    def __post_init__(self) -> None:
        for name in ("ranges", "cycles") if self.means is None else ("ranges", "cycles", "means"):
            try:
                values = np.array(getattr(self, name), dtype=float, ndmin=1)
            except (TypeError, ValueError):
                raise InputError(f"a spectrum's {name} must be a list of numbers") from None
            values.flags.writeable = False
            object.__setattr__(self, name, values)
            if values.shape != (self.ranges.size,):
                raise InputError(f"a spectrum's {name} must be a flat list with one value for each range")
            bad = np.flatnonzero(~np.isfinite(values) | ((values < 0) & (name != "means")))
            if bad.size:
                need = "finite" if name == "means" else "finite, and 0 or more"
                raise InputError(f"a spectrum's {name}[{bad[0]}] = {values[bad[0]]:g}: must be {need}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spectrum) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.ranges.size, self.total_cycles))

    @property
    def total_cycles(self) -> float:
        """The number of cycles of all ranges."""
        return float(self.cycles.sum())

    @property
    def max_range(self) -> float:
        """The largest range that occurs; 0 if none does. Of a distribution, its ``peak``."""
        return self.peak or float(self.ranges[self.cycles > 0].max(initial=0.0))

    def scaled(self, factor: float) -> Spectrum:
        """The spectrum with every stress multiplied by ``factor``."""
        if factor == 1:
            return self
        means = None if self.means is None else self.means * factor
        peak = self.peak and self.peak * abs(factor)
        values: dict[str, Any] = {"ranges": self.ranges * abs(factor), "means": means, "peak": peak}
        if not 1e-50 < factor < 1e50:
            return replace(self, **values)
        # Its levels stay valid and in their order, and checking them again would take most of the time.
        for name in ("ranges",) if means is None else ("ranges", "means"):
            values[name].flags.writeable = False
        vars(spectrum := object.__new__(Spectrum)).update(vars(self), **values)
        return spectrum

    def repeated(self, times: float) -> Spectrum:
        """The spectrum with every count multiplied by ``times``."""
        return replace(self, cycles=self.cycles * times, peak=self.peak if times else None)

    def without_means(self) -> Spectrum:
        """The spectrum summed over its means."""
        return (self if self.means is None else replace(self, means=None)).merged()

    def merged(self, *others: Spectrum) -> Spectrum:
        """This and other spectra as one: equal levels joined, empty ones dropped, the largest range first."""
        return self if self._is_merged and not others else Spectrum.of((self, *others))

    @staticmethod
    def of(parts: Iterable[Spectrum]) -> Spectrum:
        """Any number of spectra merged. The means are kept if every part has them."""
        parts = list(parts)
        warnings = tuple(dict.fromkeys(warning for part in parts for warning in part.warnings))
        tables = tuple(dict.fromkeys(table for part in parts for table in part.tables_read))
        parts = [part for part in parts if part.ranges.size] or [
            Spectrum(np.empty(0), np.empty(0), np.empty(0))
        ]
        ranges = np.concatenate([part.ranges for part in parts])
        cycles = np.concatenate([part.cycles for part in parts])
        known = [part.means for part in parts if part.means is not None]
        means = np.concatenate(known) if len(known) == len(parts) else None
        order = np.argsort(-ranges) if means is None else np.lexsort((means, -ranges))
        order = order[(cycles[order] > 0) & (ranges[order] > 0)]
        new = np.diff(ranges[order], prepend=np.inf) != 0
        if means is not None:
            new |= np.diff(means[order], prepend=np.inf) != 0
        summed = np.bincount(np.cumsum(new) - 1, weights=cycles[order])
        merged = Spectrum(
            ranges[order[new]],
            summed.astype(float),
            None if means is None else means[order[new]],
            warnings,
            tables,
            max(part.max_range for part in parts) if any(part.peak for part in parts) else None,
        )
        vars(merged)["_is_merged"] = bool(order.size)
        return merged

    def binned(self, width: float) -> Spectrum:
        """Ranges and means rounded to multiples of ``width``; ranges that round to 0 are dropped."""
        means = None if self.means is None else bin_numbers(self.means, width) * width
        return replace(self, ranges=bin_numbers(self.ranges, width) * width, means=means).merged()

    def condensed(self) -> Spectrum:
        """The spectrum itself up to 5000 levels; beyond that, with near levels joined, keeping their damage.

        Ranges within 0.2 % of each other become their cubic mean, so Σ n S³ stays exact, as does the
        largest range. The means are then dropped.
        """
        whole = self.merged()
        if whole.ranges.size <= 5000:
            return whole
        # The classes are fixed, so condensing again after each chunk of a signal does not drift.
        classes = np.floor(np.log(np.maximum(whole.ranges, 1e-9)) / 0.002)
        classes[0] += 1
        group = np.unique(classes, return_inverse=True)[1]
        weights = whole.cycles * whole.ranges**3
        cycles, cubes = np.bincount(group, whole.cycles), np.bincount(group, weights)
        ranges = np.append(np.cbrt(cubes / cycles)[:-1], whole.ranges[0])
        return replace(self, ranges=ranges, cycles=cycles.astype(float), means=None).merged()

    def bands(self, width: float) -> list[tuple[float, float, NDArray[np.bool_]]]:
        """The occupied bands from the top down: above which range, up to which, and the levels within."""
        numbers = np.maximum(np.ceil(self.ranges / width - 1e-9), 1)
        return [((n - 1) * width, n * width, numbers == n) for n in np.unique(numbers)[::-1].tolist()]

    def matrix(self, width: float) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
        """The range-mean matrix: the occupied range bins, the occupied mean bins, and cycles[range, mean]."""
        binned = self.binned(width)
        if binned.means is None:
            raise InputError(
                "this spectrum has no means, so it has no range-mean matrix; add a column 'mean'"
            )
        ranges, rows = np.unique(binned.ranges, return_inverse=True)
        means, columns = np.unique(binned.means, return_inverse=True)
        if ranges.size * means.size > 1e7:
            raise InputError(
                f"bin_width = {width:g} gives a matrix of {ranges.size} × {means.size}; widen it"
            )
        cycles = np.zeros((ranges.size, means.size))
        cycles[rows, columns] = binned.cycles
        return ranges, means, cycles

    def to_dict(self) -> dict[str, list[float]]:
        """Plain lists, for JSON."""
        lists = {"ranges": self.ranges.tolist(), "cycles": self.cycles.tolist()}
        return lists if self.means is None else lists | {"means": self.means.tolist()}

    @staticmethod
    def from_dict(lists: Mapping[str, Any]) -> Spectrum:
        """The inverse of :meth:`to_dict`."""
        if not {"ranges", "cycles"} <= set(lists) <= {"ranges", "cycles", "means"}:
            raise InputError("a spectrum has the lists ranges and cycles, and may have means")
        return Spectrum(**lists)

    def write(self, path: str | os.PathLike[str], *, unit: str = "MPa") -> Path:
        """Save as a CSV or .xlsx table that :func:`read_spectrum` reads. Any other ``unit`` is stated."""
        columns, stated = self.to_dict().values(), "" if unit == "MPa" else f" [{unit}]"
        header = (f"range{stated}", "cycles", f"mean{stated}")
        return write_table(path, header[: len(columns)], zip(*columns, strict=True))
