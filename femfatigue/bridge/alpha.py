"""α for a case's own traffic, derived as Bassetti and Nussbaumer (2000) derived their table."""

from __future__ import annotations

from femfatigue.errors import InputError
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.damage_options import DamageOptions
from femfatigue.traffic.case import BridgeCase
from femfatigue.traffic.dynamics import phi2
from femfatigue.traffic.member import Member
from femfatigue.traffic.member_traffic import MemberTraffic

BEAMS = {
    "1 span": (1, 0.5),
    "2 spans, midspan": (2, 0.5),
    "2 spans, support": (2, 1.0),
    "5 spans, midspan": (5, 2.5),
    "5 spans, support": (5, 2.0),
}
"""The number of equal spans, and the section's place in spans."""


def alpha_factors(case: BridgeCase, length_m: float) -> dict[str, float]:
    """For each beam, the class that one track's traffic just uses up by the required year, over Φ2 Δσ_71."""
    if any(traffic.mix is None for traffic in case.traffic):
        raise InputError("α needs trains in every [[traffic]] table, not a spectrum")
    curve, factors = Curve.of("eurocode", 80), {}
    for name, (count, place) in BEAMS.items():
        # Any section will do that keeps the stresses plausible.
        beam = {"spans_m": [length_m] * count, "position_m": place * length_m, "fat": curve.fat}
        member = Member.parse(beam | {"section_modulus": 1e6 + 2e5 * length_m**2}, source="--alpha")
        traffic = MemberTraffic(case, member)
        if traffic.road:
            raise InputError('α is for railways; on a road, mix = "flm3" gives the λ method')
        # Below the fatigue limit nothing is used up, which caps the class.
        reserve = DamageOptions(endless_below_knee=True).reserve_factor(traffic.calendar().nominal(), curve)
        factors[name] = float(curve.fat / reserve / (phi2(length_m) * traffic.lm71(0)[0].value))
    return factors
