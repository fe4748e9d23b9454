"""Ranges that follow a Weibull distribution, as waves and wind cause them over many years."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from femfatigue.fe.elements import Floats
from femfatigue.loading.in_phase import Blocks
from femfatigue.loading.plausible import CYCLES, NOMINAL_RANGE
from femfatigue.loading.spectrum import Spectrum
from femfatigue.spec import Number, Spec

__all__ = ["Weibull", "WeibullShape", "weibull_levels"]

WeibullShape = Annotated[Number, Field(ge=0.4, le=3)]

_LEVELS = 400
_SMALLEST = 1e-3  # of the range that is exceeded once; all below it are one class
_TAIL_LEVELS, _TAIL_STEP = 80, 0.15  # the step is one of (range / scale)^shape


def weibull_levels(
    shape: float, once_in: float, levels: int = _LEVELS, tail_levels: int = _TAIL_LEVELS
) -> tuple[Floats, Floats]:
    """Ranges over the one that is exceeded once in so many cycles, and their shares of all; largest first.

    Each level has the closed-form Σ n S³ and Σ n S⁵ of its class, from incomplete gamma functions. So a
    Palmgren-Miner sum on those slopes is the closed form, but for the one class that holds the knee. The
    ``tail_levels`` lie beyond 1, and the first class is all that is beyond them. Being wide, it keeps the
    sums for slopes of 3 and 9, which errs on the safe side for those between.
    """
    from scipy.special import gamma, gammainc, gammaincc

    top = math.log(once_in)
    body = np.linspace(_SMALLEST**0.5, 1, levels - 1) ** (2 * shape) * top
    edges = np.concatenate([[0], body, top + _TAIL_STEP * np.arange(1, tail_levels + 1), [np.inf]])

    def moment(slope: int) -> Floats:
        order = 1 + slope / shape
        shares = np.where(
            edges[1:] < order, np.diff(gammainc(order, edges)), -np.diff(gammaincc(order, edges))
        )
        return shares * gamma(order) / top ** (slope / shape)

    ranges = (moment(5) / moment(3)) ** (1 / 2)
    ranges[-1] = (moment(9)[-1] / moment(3)[-1]) ** (1 / 6)
    shares = moment(3) / ranges**3
    shares[0] += 1 - shares.sum()  # the cycles left over go where they do no damage
    return ranges[::-1], shares[::-1]


class Weibull(Spec):
    """A spectrum given by its distribution: P(range > S) = exp(−(S / scale)^shape).

    >>> round(Weibull(weibull_shape=1, max_range=300, cycles=1e8).scale, 3)
    16.286
    """

    weibull_shape: WeibullShape = Field(description="The shape parameter h.")
    max_range: Annotated[Number, NOMINAL_RANGE] = Field(description="The range that is exceeded once, MPa.")
    cycles: Annotated[Number, CYCLES] = Field(description="The cycles of all ranges.")
    once_in: Annotated[Number, CYCLES] | None = Field(
        None, description="In how many cycles max_range is exceeded once; cycles if left out."
    )

    @property
    def scale(self) -> float:
        """The scale parameter q, MPa."""
        return float(self.max_range / math.log(self.once_in or self.cycles) ** (1 / self.weibull_shape))

    @property
    def source(self) -> str:
        """The distribution in words."""
        return f"Weibull's distribution of shape {self.weibull_shape:g} and scale {self.scale:.5g} MPa"

    def spectrum(self) -> Spectrum:
        """Its levels, tail included. Its largest range is the one that is exceeded once in ``cycles``."""
        ranges, shares = weibull_levels(self.weibull_shape, self.cycles)
        rarity = math.log(self.cycles) / math.log(self.once_in or self.cycles)
        largest = self.max_range * rarity ** (1 / self.weibull_shape)
        return Spectrum(ranges * largest, shares * self.cycles, peak=largest)

    def loading(self) -> Blocks:
        """The ``Loading`` of a life of ``cycles``."""
        return Blocks(self.spectrum(), source=self.source)


def is_weibull(value: object) -> bool:
    """Whether a case's ``spectrum`` is meant as a distribution."""
    return isinstance(value, Weibull) or (
        isinstance(value, Mapping) and bool({"weibull_shape", "max_range"} & set(value))
    )
