"""What a crack case gives. Lengths are in mm and stresses in MPa; an infinite life is None."""

from __future__ import annotations

import math
from dataclasses import dataclass

from femfatigue.cracks.case import CrackCase
from femfatigue.cracks.fracture import DiagramPoint
from femfatigue.cracks.growth import End
from femfatigue.cracks.newman_raju import Array
from femfatigue.cracks.scatter import ScatterResult
from femfatigue.cracks.weight_function import DepthProfile
from femfatigue.fatigue.initiation import Initiation
from femfatigue.fatigue.verdict import Judged
from femfatigue.loading.spectrum import Spectrum
from femfatigue.runtime.inputs import TableRead

_LONGEST_INTERVAL = 100  # years


@dataclass(frozen=True)
class CrackSize:
    """A crack's size, and ΔK at its two points under the largest range."""

    depth: float
    half_length: float | None
    aspect_ratio: float | None
    deepest_mpa_sqrt_m: float
    surface_mpa_sqrt_m: float


@dataclass(frozen=True, eq=False)
class GrowthHistory:
    """The fields of :class:`CrackSize` over time, thinned for plotting."""

    cycles: Array
    years: Array | None
    depth: Array
    half_length: Array | None
    aspect_ratio: Array | None
    deepest_mpa_sqrt_m: Array
    surface_mpa_sqrt_m: Array


@dataclass(frozen=True)
class IntensityFactors:
    """ΔK = Y · Mk · Δσ · √(π a) at one point of one crack."""

    crack: str
    """``start`` or ``final``."""
    point: str
    """``deepest`` or ``surface``."""
    geometry_factor: float
    """Y, without the weld."""
    weld_factor: float
    """Mk; for a stress profile, or with closure, what stands for it."""


@dataclass(frozen=True, eq=False)
class Basis:
    """What the life rests on, beyond the case's own values."""

    intensity: str
    law: str
    load: str
    start: str
    final_depth: float
    final_half_length: float | None
    spectrum: Spectrum
    """One block, with every factor applied."""
    cycles_per_year: float | None
    threshold_stress: float | None
    """The range, with its factors, above which the start crack grows; None if the load closes the crack."""
    profile: DepthProfile | None
    """The stress over the depth per MPa nominal, if a weight function was used."""
    factors: tuple[IntensityFactors, ...] = ()


@dataclass(frozen=True, eq=False)
class FractureResult:
    """The failure assessment diagram. ``lr`` and ``kr`` follow the crack along the history."""

    toughness_mpa_sqrt_m: float
    toughness_source: str
    residual_stress: str | float
    stress: float
    start: DiagramPoint
    final: DiagramPoint
    lr: Array
    kr: Array
    boundary_lr: Array
    boundary_kr: Array


@dataclass(frozen=True, eq=False)
class InspectionResult:
    """The life of a crack that inspection just misses, and the interval that follows.

    The interval is that life, or the case's own if shorter, over the safety factor.
    """

    detectable_depth: float
    source: str
    cycles: float | None
    years: float | None
    safety_factor: float
    interval_cycles: float | None
    interval_years: float | None
    history: GrowthHistory

    @property
    def interval_text(self) -> str:
        """The interval in words, rounded down to whole years, or to days below one year."""
        years = self.interval_years
        if self.interval_cycles is None:
            return "none follows, since such a crack does not grow"
        if years is None:
            return f"{math.floor(self.interval_cycles)} cycles"
        if years > _LONGEST_INTERVAL:
            return f"> {_LONGEST_INTERVAL} years"
        count, unit = (math.floor(years), "year") if years >= 1 else (math.floor(years * 365), "day")
        return f"{count} {unit}{'s' * (count != 1)}"


@dataclass(frozen=True)
class Comparison:
    """The same crack by Newman-Raju and Bowness-Lee; ``ratio`` is the weight function's life over this."""

    cycles: float | None
    years: float | None
    ratio: float | None
    start: CrackSize
    final: CrackSize
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class CrackLife(Judged):
    """A crack's life. ``cycles`` is None if it never ends; ``years`` also if the load has no time."""

    cycles: float | None
    years: float | None
    end: End
    start: CrackSize
    final: CrackSize
    critical: CrackSize | None
    """The size that breaks the part; None if nothing says when it breaks, or no size in range does."""
    warnings: tuple[str, ...]
    initiation: Initiation | None
    """The first phase of a two-phase life; its cycles are part of ``cycles``."""
    fracture: FractureResult | None
    inspection: InspectionResult | None
    scatter: ScatterResult | None
    handbook: Comparison | None
    basis: Basis
    history: GrowthHistory
    case: CrackCase
    reserve_factor: float | None
    """For ``load.cycles`` or ``load.design_life_years``; None without them."""
    tables_read: tuple[TableRead, ...] = ()
