"""What ASME's master curve makes of each cycle's share of bending and of its mean stress."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from femfatigue.fatigue.codes.asme import ASME, bending_term
from femfatigue.fatigue.resistance import Resistance
from femfatigue.fe.elements import Floats, Ints
from femfatigue.loading.states import LoadStates
from femfatigue.seams.classes import MASTER_CODE
from femfatigue.seams.options import SeamOptions
from femfatigue.seams.points import Points

_BATCH = 2000  # points


def cycle_factors(
    points: Points,
    loading: LoadStates,
    options: SeamOptions,
    resistances: Sequence[Sequence[Resistance]],
    group: Ints,
) -> Floats:
    """The factor on each point's strength across; 1 off the master curve."""
    found = np.ones(len(points))
    on_it = np.array([three[0].category.label in ASME.labels for three in resistances])[group]
    if on_it.any():
        code = ASME(
            material=options.material,
            yield_strength=options.yield_strength,
            office=options.office_values,
            name=MASTER_CODE,
        )
        slope = resistances[group[on_it][0]][0].shape.slope
        stresses = (part[on_it] * options.gamma_ff for part in (points.local, points.bending))
        found[on_it] = _weighted(code, slope, loading, *stresses)
    return found


def _weighted(code: ASME, slope: float, loading: LoadStates, stress: Floats, bending: Floats) -> Floats:
    """The factor on the strength for membrane stress that gives each point the damage of all its cycles.

    The stresses are ``(points, unit loads)``. One factor is exact, since the curve has one slope.
    """
    found = []
    for first in range(0, len(stress), _BATCH):
        total, bent = (loading.factors @ part[first : first + _BATCH].T for part in (stress, bending))
        cycles, points = loading.count(total), np.arange(total.shape[1])
        plain, weighted = np.zeros((2, len(points)))
        for level, (ranges, counts) in enumerate(zip(cycles.ranges, cycles.counts, strict=True)):
            high, low = loading.ends(total, cycles, np.full(len(points), level)).T
            whole, part = (some[high, points] - some[low, points] for some in (total, bent))
            ratio = np.abs(part) / np.maximum(np.abs(whole - part) + np.abs(part), 1e-300)
            mean = code.mean_term(total[high, points], total[low, points])
            damage = counts * ranges**slope
            plain += damage
            weighted += damage / (bending_term(ratio) / bending_term(0.0) * mean) ** slope
        found.append(np.divide(plain, weighted, out=np.ones(len(points)), where=weighted > 0) ** (1 / slope))
    return np.concatenate(found)
