"""The one form of every load: a ``Loading`` turns the stresses of unit loads into ``Cycles``."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.loading.plausible import COUNT, CYCLES, MEAN_STRESS, NOMINAL_RANGE, Plausible
from femfatigue.loading.spectrum import Spectrum

__all__ = ["Cycles", "Loading", "check_spectrum", "few_cycles"]


@dataclass(frozen=True, eq=False)
class Cycles:
    """The cycles of a stress at any number of points; each array is ``(levels, ...points)``.

    ``counts`` may have length 1 along an axis of points. A level that a point lacks has the range 0.
    """

    ranges: Floats
    counts: Floats
    means: Floats | None = None
    constant: bool = False
    """The amplitude is constant, so the curve for constant amplitude holds below the knee."""
    since: Floats | None = None
    """``(levels,)``: the year in which each level's period begins, where the load has dates."""
    states: Ints | None = None
    """``(levels, points, 2)``: the load states at each cycle's ends, where counting has found them."""
    overshoot: float = 1.0
    """The top level over the largest range, where the levels hold a distribution's tail."""

    @property
    def largest(self) -> Floats:
        """The largest range at each point."""
        return self.ranges.max(axis=0, initial=0.0) / self.overshoot

    @staticmethod
    def of(spectrum: Spectrum | Cycles) -> Cycles:
        """A spectrum as the cycles of one point, without the levels that never occur."""
        if isinstance(spectrum, Cycles):
            return spectrum
        overshoot = float(spectrum.ranges.max()) / spectrum.peak if spectrum.peak else 1.0
        return Cycles(
            spectrum.ranges * (spectrum.cycles > 0), spectrum.cycles, spectrum.means, overshoot=overshoot
        )

    def scaled(self, factor: ArrayLike) -> Cycles:
        """The cycles with every stress multiplied by a factor, or by one for each point."""
        factor = np.asarray(factor, dtype=float)
        means = None if self.means is None else self.means * factor
        return replace(self, ranges=self.ranges * np.abs(factor), means=means)

    def at(self, points: Ints) -> Cycles:
        """The cycles of some points of the last axis."""
        alike = self.counts.shape[-1] == 1 or not self.counts.strides[-1]
        counts = self.counts[..., :1] if alike else self.counts.take(points, axis=-1)
        means = None if self.means is None else self.means.take(points, axis=-1)
        return replace(
            self, ranges=self.ranges.take(points, axis=-1), counts=counts, means=means, states=None
        )

    def between(self, first: float = -math.inf, end: float = math.inf) -> Cycles:
        """The periods that begin from ``first`` to before ``end``, as for a resistance that changes."""
        if self.since is None:
            raise InputError("this load has no dates; give it as traffic")
        kept = (first <= self.since) & (self.since < end)
        means = None if self.means is None else self.means[kept]
        return Cycles(
            self.ranges[kept],
            self.counts[kept],
            means,
            self.constant,
            self.since[kept],
            overshoot=self.overshoot,
        )

    def periods(self) -> list[Cycles]:
        """The cycles of each period in order; a load without dates is one period."""
        if self.since is None:
            return [self]
        return [self.between(year, math.nextafter(year, math.inf)) for year in np.unique(self.since)]


class Loading(Protocol):
    """How named unit loads vary in time.

    ``unit_stress`` is ``(unit loads, ...)``, with any further axes, such as components and points. Where
    there is one unit load, a bare number will do.
    """

    @property
    def names(self) -> tuple[str, ...]:
        """Of the unit loads."""

    @property
    def required(self) -> bool:
        """Whether the load says how much of it is to be endured."""

    @property
    def warnings(self) -> tuple[str, ...]: ...

    def cycles(self, unit_stress: ArrayLike) -> Cycles:
        """The design cycles; if none are required, those of one pass."""

    def extremes(self, unit_stress: ArrayLike) -> tuple[Floats, Floats]:
        """The lowest and the highest stress ever."""


def superposed(factors: ArrayLike, unit_stress: ArrayLike) -> Floats:
    """Factors ``(..., unit loads)`` times stresses ``(unit loads, ...)``."""
    return np.tensordot(np.asarray(factors, dtype=float), np.atleast_1d(unit_stress), axes=1)


def check_spectrum(spectrum: Spectrum, name: str, peak: Plausible = NOMINAL_RANGE) -> None:
    """Refuse a spectrum that no structure sees. Its largest range must be within ``peak``."""
    if not spectrum.max_range:
        raise InputError(f"{name} holds no cycle with a range above 0; check that it is the right one")
    if not peak.holds(spectrum.max_range):
        raise InputError(
            f"the largest range of {name} is {spectrum.max_range:.3g}, but must be from "
            f"{peak.low:g} to {peak.high:g} MPa; for a signal of strain, give its unit"
        )
    COUNT.check(spectrum.cycles.max(), f"the largest count of {name}")
    if spectrum.means is not None:
        MEAN_STRESS.check(spectrum.means[np.abs(spectrum.means).argmax()], f"a mean of {name}")


def few_cycles(total: float, remedy: str) -> tuple[CodedWarning, ...]:
    """The warning that the design cycles are too few for a pass to mean anything, if they are."""
    if total >= CYCLES.low:
        return ()
    text = (
        f"The whole life has only {total:.3g} cycles, which is no case of fatigue. If counts are in "
        f"millions, write them out; otherwise {remedy}."
    )
    return (CodedWarning("few-cycles", text, doubt=math.inf),)


def tiny_range(largest: float) -> tuple[CodedWarning, ...]:
    """The warning that the largest range is too small to be in MPa, if it is."""
    if not 0 < largest < NOMINAL_RANGE.low:
        return ()
    text = f"The largest range is only {largest:.2g} MPa; check that it is not a strain or in GPa."
    return (CodedWarning("range-tiny", text, doubt=math.inf),)
