"""The λ method of EN 1993-2:2006, 9.5.3, and the remaining life of ONR 24008:2014 that builds on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

__all__ = ["LambdaCheck", "OnrLife", "lambda1", "lambda_check", "onr_life"]

# λ1 of the standard mix by critical length in m. Second-hand; docs/validation/loading.md rebuilds it.
LAMBDA1 = {
    1.5: 1.60, 2: 1.46, 2.5: 1.38, 3: 1.35, 3.5: 1.17, 4: 1.07, 4.5: 1.02, 5: 1.03, 6: 1.03, 7: 0.97,
    8: 0.92, 9: 0.88, 10: 0.85, 12.5: 0.82, 15: 0.76, 17.5: 0.70, 20: 0.67, 25: 0.66, 30: 0.65, 35: 0.64,
    45: 0.64, 50: 0.63, 60: 0.63, 70: 0.62, 80: 0.61, 90: 0.61, 100: 0.60,
}  # fmt: skip
LAMBDA_MAX = 1.4
_ONR_YEAR = 1996


def lambda1(length_m: float) -> float:
    """λ1 of the standard mix, interpolated; the table's ends hold beyond it."""
    return float(np.interp(length_m, list(LAMBDA1), list(LAMBDA1.values())))


@dataclass(frozen=True)
class LambdaCheck:
    """λ = λ1 λ2 λ3 λ4, at most λ_max, and the check γ_Ff λ Φ2 Δσ ≤ FAT / γ_Mf."""

    lambda1: float
    lambda2: float
    lambda3: float
    lambda4: float
    value: float
    equivalent_range: float
    """λ Φ2 Δσ_71 in MPa, at two million cycles and without γ_Ff."""
    utilisation: float


def lambda_check(
    dynamic_range: float,
    strength: float,
    span_factor: float,
    *,
    million_tonnes_per_year: float = 25.0,
    years: float = 100.0,
    track_ratio: float = 1.0,
    meeting_share: float = 0.12,
) -> LambdaCheck:
    """Check Φ2 Δσ_71, of all tracks loaded, against FAT / (γ_Ff γ_Mf); ``span_factor`` is λ1.

    ``track_ratio`` is the governing track's range over that of both.
    """
    volume, life = (million_tonnes_per_year / 25) ** 0.2, (years / 100) ** 0.2
    tracks = (meeting_share + (1 - meeting_share) * (track_ratio**5 + (1 - track_ratio) ** 5)) ** 0.2
    value = min(span_factor * volume * life * tracks, LAMBDA_MAX)
    equivalent = value * dynamic_range
    return LambdaCheck(span_factor, volume, life, tracks, value, equivalent, equivalent / strength)


@dataclass(frozen=True)
class OnrLife:
    """Format 2 of ONR 24008."""

    damage_to_1996: float
    damage_per_year: float
    remaining_years: float | None
    """Negative if the life is used up, None if it is infinite."""


def onr_life(
    dynamic_range: float, strength: float, lambda_old: float, lambda_new: float, year: float
) -> OnrLife:
    """The years that remain in ``year``, with λ_old = λ1,old λ3,old λ4 and λ_new = λ1 λ2 λ4."""
    past, century = ((factor * dynamic_range / strength) ** 5 for factor in (lambda_old, lambda_new))
    return OnrLife(past, century / 100, 100 * (1 - past) / century - (year - _ONR_YEAR) if century else None)
