"""A member's bending stress and shear force at once, each from its own influence line."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from femfatigue.loading.plausible import DAYS_PER_YEAR
from femfatigue.loading.record import Passage
from femfatigue.traffic.member_traffic import MemberTraffic
from femfatigue.traffic.passages import History

_AREA = 1e4  # mm², any that gives the shear force a plausible stress
_MIXES = 16  # of the two, whose reversals are kept


def passages_with_shear(traffic: MemberTraffic) -> Iterator[Passage]:
    """Every passage of every period; none unless the member is a beam that each vehicle loads by itself.

    Nor any on a support, whose reaction makes the shear force jump at the stiffener.
    """
    case, member = traffic.case, traffic.member
    indices = range(case.period_at(case.bridge.built), len(case.traffic))
    if (
        not member.spans_m
        or member.on_a_support
        or member.centrifugal
        or member.change
        or traffic.calibration != 1
        or any(case.traffic[index].mix is None or traffic.pairs_up(index) for index in indices)
    ):
        return
    in_shear = {"effect": "shear", "area": _AREA, "section_modulus": None, "measured": None}
    shear = MemberTraffic.of(case, member.model_copy(update=in_shear))
    for number, index in enumerate(indices):
        growth = traffic.growth(case.bridge.built) if number == 0 else 1.0
        for service, (track, volume) in product(traffic.services[index], enumerate(traffic.volumes(index))):
            ways = traffic.directions(service, track)
            per_year = service.per_day * volume * growth * DAYS_PER_YEAR / len(ways)
            for backwards in ways if per_year else ():
                bending, force = _together(
                    *(one.history(service, track, backwards) for one in (traffic, shear))
                )
                yield Passage(
                    period=number,
                    per_year=per_year,
                    bending=bending.tolist(),
                    shear_force=(_AREA * force).tolist(),
                )


def _together(first: History, second: History) -> np.ndarray:
    """Both at the same instants, of which those are kept where some mix of them turns."""
    distances = np.union1d(first.distances_m, second.distances_m)
    values = np.array([np.interp(distances, one.distances_m, one.values) for one in (first, second)])
    shapes = values / np.maximum(np.ptp(values, axis=1, keepdims=True), 1e-300)
    angles = np.arange(_MIXES) * np.pi / _MIXES
    mixes = np.column_stack([np.cos(angles), np.sin(angles)]) @ shapes
    return values[:, np.unique(np.concatenate([History(distances, mix).reversals() for mix in mixes]))]
