"""IIW's check of several stresses: Gough and Pollard's ellipse, and the principal stress."""

from __future__ import annotations

import numpy as np

from femfatigue.fatigue.codes.base import DesignCode
from femfatigue.fatigue.factors.factor import OSSBERGER
from femfatigue.fatigue.joint import COMPONENTS
from femfatigue.fatigue.miner import damage_sum
from femfatigue.fatigue.multiaxial import Flags, States, Utilisation, principal_direction, worst_level
from femfatigue.fatigue.provenance import MEMORY, Value, read_in
from femfatigue.fatigue.reserve import reserve_factor
from femfatigue.fe.elements import Floats
from femfatigue.loading.cycles import Cycles

VALUES = {"comparison_value": Value(0.5, "non-proportional stress", read_in(OSSBERGER))}
WORDS = (
    "Each stress has its own damage sum D and utilisation u = (D / damage limit)^(1/m). The interaction is "
    "(u² + u_shear²) / CV for the worse normal stress, across or along, with CV = 0.5 for non-proportional "
    "stress and 1 otherwise. The utilisation is the largest of its root, u_along and, for proportional "
    "stress, u_principal. That shear under 15 % of a normal range is too small to matter, and the 60° within "
    f"which a principal stress counts, are {MEMORY}."
)

_PRINCIPAL_SECTOR = 60.0  # degrees to either side of the direction across the seam


def utilisation(code: DesignCode, states: States) -> Utilisation:
    """The principal stress is checked only at toes under proportional stress, against the class across."""
    principal, checked = np.zeros_like(states.stress[0]), states.proportional & states.plain_toe
    principal[:, checked] = _principal(states.stress[..., checked])
    counted, curves = [*states.cycles, states.loading.count(principal)], [*states.curves, states.curves[0]]
    rules = [code.mean_stress(states.residual_stress, component) for component in COMPONENTS]
    relative = [states.relative(cycles, i % 3, rules[i % 3]) for i, cycles in enumerate(counted)]
    # Ranges are compared at the spectrum's own number of cycles, which may lie beyond the knee.
    exponents = 1 / np.array(
        [
            np.where(cycles.counts.sum(axis=0) >= curve.knee_cycles, curve.lower_slope, curve.slope)
            for cycles, curve in zip(relative, curves, strict=True)
        ]
    )
    comparison = np.where(states.proportional, 1, code.value("comparison_value").value)

    def usage(exponents: Floats, comparison: Floats, sheared: Flags, *trial: Cycles) -> Floats:
        parts = (np.array(list(map(damage_sum, trial, curves))) / states.damage_limit) ** exponents
        return _combined(parts, comparison, sheared).max(axis=0) ** 3  # about a damage

    damage, sheared = np.array(list(map(damage_sum, relative, curves))), ~states.small_shear[1]
    parts = (damage / states.damage_limit) ** exponents
    across, along, _ = found = _combined(parts, comparison, sheared)
    # The principal stress is named only where it clearly adds to the stress across.
    component = np.select(
        [
            (along > np.maximum(across, parts[3])) & (parts[1] >= parts[2]),
            parts[3] > 1.001 * np.maximum(across, along),
            parts[2] > parts[0],
        ],
        [1, 3, 2],
    )
    return Utilisation(
        found.max(axis=0),
        np.maximum(across, along * sheared) ** 2,
        parts,
        component,
        states.ends(component, list(map(worst_level, relative, curves)), (principal, counted[3])),
        damage,
        states.proportional,
        reserve_factor(usage, exponents, comparison, sheared, *relative),
        _life_used(damage / states.damage_limit, exponents, comparison, sheared),
    )


def _life_used(shares: Floats, exponents: Floats, comparison: Floats, sheared: Flags) -> Floats:
    """The number that all cycles must be divided by to bring the utilisation to 1."""
    powers = 2 * exponents
    alone = shares * comparison ** (-1 / powers)
    used = np.maximum(alone[:2], alone[2])
    some = np.where(used > 0, used, 1.0)
    for _ in range(4):  # Newton's steps, on the logarithms of both sides
        normal, shear = (alone[:2] / some) ** powers[:2], (alone[2] / some) ** powers[2]
        total = normal + shear + (used == 0)
        some = some * total ** (total / (powers[:2] * normal + powers[2] * shear + (used == 0)))
    across, along = some * (used > 0)
    return np.max([across, np.where(sheared, along, shares[1]), shares[3]], axis=0)


def _combined(parts: Floats, comparison: Floats, sheared: Flags) -> Floats:
    """The utilisations across with shear, along with any shear that matters beside it, and principal."""
    across, along = np.sqrt((parts[:2] ** 2 + parts[2] ** 2) / comparison)
    return np.array([across, np.where(sheared, along, parts[1]), parts[3]])


def _principal(stress: Floats) -> Floats:
    """Every state resolved onto the direction of the largest principal range near the seam's normal."""
    across, along, shear = stress
    swing = stress - stress.mean(axis=1, keepdims=True)
    size = swing[0] ** 2 + swing[1] ** 2 + 2 * swing[2] ** 2
    a, b, c = swing[:, size.argmax(axis=0), np.arange(size.shape[1])]
    sign = np.where(a + b < 0, -1, 1)  # so that the larger principal stress is the one of larger magnitude
    angle = principal_direction(sign * a, sign * b, sign * c)
    angle = np.radians(np.where(np.abs(angle) <= _PRINCIPAL_SECTOR, angle, angle - 90))
    return across * np.cos(angle) ** 2 + along * np.sin(angle) ** 2 + shear * np.sin(2 * angle)
