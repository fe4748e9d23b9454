"""Stress across a seam, along it and in shear at many points: what a code is given, and what it returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.factors.mean_stress import MeanStressRule, effective_spectrum
from femfatigue.fatigue.miner import DamageUnderLoad, damage_by_level, damage_sum
from femfatigue.fatigue.reserve import reserve_factor
from femfatigue.fe.elements import Floats, Ints
from femfatigue.loading.cycles import Cycles
from femfatigue.loading.spectrum import Spectrum
from femfatigue.loading.states import LoadStates

ResidualStress = Literal["high", "moderate", "low"]
Flags = NDArray[np.bool_]

PARTS = ("across", "along", "shear", "principal")
ADDED_DAMAGE = (
    "Each stress has its own damage sum D and utilisation u = (D / damage limit)^(1/m). The interaction is "
    "u^m of the worse normal stress, across or along, plus u^m of shear. The utilisation is the number that "
    "both must be divided by to bring it to 1."
)

_SAME_DIRECTION = 20.0  # degrees
_UNLOADED = 0.1  # of the largest radius of Mohr's circle: a state below it has no direction that matters
_SMALL_SHEAR = 0.15  # of the normal range


def principal_direction(across: Floats, along: Floats, shear: Floats) -> Floats:
    """The angle from the direction across the seam to the larger principal stress, in degrees."""
    return np.degrees(np.arctan2(2 * shear, across - along)) / 2


def direction_spread(across: Floats, along: Floats, shear: Floats) -> Floats:
    """How far the principal axes turn over states ``(states, points)``, in degrees; exact up to 45."""
    x, y = across - along, 2 * shear  # on Mohr's circle, where opposite points have the same two axes
    radius, points = x * x + y * y, np.arange(across.shape[1])
    strongest = radius.argmax(axis=0)
    x0, y0 = x[strongest, points], y[strongest, points]
    loaded = radius > _UNLOADED**2 * radius[strongest, points]
    with np.errstate(divide="ignore"):
        tangent = np.divide(y * x0 - x * y0, x * x0 + y * y0, out=np.zeros_like(x), where=loaded)
    return np.degrees(np.arctan(tangent.max(axis=0)) - np.arctan(tangent.min(axis=0))) / 2


@dataclass(frozen=True, eq=False, kw_only=True)
class States:
    """A batch of points whose curves have one shape. Stresses hold γ_Ff, and strengths γ_Mf."""

    loading: LoadStates
    unit: Floats
    """``(3, unit loads, points)``: what is set against the categories across, along and in shear."""
    unit_across: Floats
    """``(unit loads, points)``: the plate's own stress across, where the first of ``unit`` is a notch's."""
    curves: Sequence[Curve]
    """Of the three stresses, for a class of 1 MPa."""
    strength: Floats
    """``(3, points)``: the design classes."""
    plain_toe: Flags
    """Where the three stresses are one tensor in a plate's face."""
    damage_limit: float
    residual_stress: ResidualStress
    declared_proportional: bool | None

    @cached_property
    def stress(self) -> Floats:
        """``(3, states, points)``."""
        return self.loading.factors @ self.unit

    @cached_property
    def extremes(self) -> tuple[Floats, Floats]:
        """The lowest and the highest of each stress, ``(3, points)``."""
        return self.stress.min(axis=1), self.stress.max(axis=1)

    @cached_property
    def cycles(self) -> list[Cycles]:
        return [self.loading.count(stress) for stress in self.stress]

    @cached_property
    def _plate_across(self) -> Floats:
        same = np.array_equal(self.unit_across, self.unit[0])
        return self.stress[0] if same else self.loading.factors @ self.unit_across

    @cached_property
    def small_shear(self) -> Flags:
        """``(2, points)``: where shear is too small to matter beside the stress across, and along."""
        ranges = self.extremes[1] - self.extremes[0]
        return ranges[2] <= _SMALL_SHEAR * np.array([np.ptp(self._plate_across, axis=0), ranges[1]])

    @cached_property
    def proportional(self) -> Flags:
        """Whether the principal axes stand still, or shear is too small for their turning to matter."""
        if self.declared_proportional is not None:
            return np.full(len(self.plain_toe), self.declared_proportional)
        return self.small_shear[0] | (
            direction_spread(self._plate_across, *self.stress[1:]) <= _SAME_DIRECTION
        )

    def relative(self, cycles: Cycles, index: int, rule: MeanStressRule) -> Cycles:
        """Cycles after a mean-stress rule, over the design class of one of the three stresses."""
        ranges = cycles.ranges
        if rule != "none":
            assert cycles.means is not None
            means = np.abs(cycles.means) if index == 2 else cycles.means  # shear's sign is that of the axes
            spectrum = Spectrum(ranges.ravel(), cycles.counts.ravel(), means.ravel())
            ranges = effective_spectrum(spectrum, rule).ranges.reshape(ranges.shape)
        return Cycles(ranges / self.strength[index], cycles.counts)

    def ends(self, component: Ints, levels: Sequence[Ints], *more: tuple[Floats, Cycles]) -> Ints:
        """The states at the ends of a level of each point's governing stress, ``more`` included."""
        stresses = [*zip(self.stress, self.cycles, strict=True), *more]
        ends = np.zeros((len(component), 2), dtype=np.int64)
        for index in np.unique(component):
            chosen = component == index
            stress, cycles = stresses[index]
            some = replace(cycles, states=None if cycles.states is None else cycles.states[:, chosen])
            ends[chosen] = self.loading.ends(stress[:, chosen], some, levels[index][chosen])
        return ends


@dataclass(frozen=True, eq=False)
class Utilisation:
    """A code's result for a batch. Utilisations grow about as the load does, and 1 is the limit."""

    utilisation: Floats
    interaction: Floats
    """The left side of the code's own interaction formula."""
    parts: Floats
    """``(3 or 4, points)``: the utilisation of each of ``PARTS``."""
    component: Ints
    """The part that counts most."""
    ends: Ints
    """``(points, 2)``: the states between which that part does most of its damage."""
    damage: Floats | None = None
    """``(3 or 4, points)``."""
    proportional: Flags | None = None
    reserve_factor: Floats | None = None
    """It is 1 / ``utilisation`` if left out, which is right where that grows exactly as the load does."""
    usage: Floats | None = None
    """The share of the life that the load uses up, with all three stresses together."""


def worst_level(cycles: Cycles, curve: Curve) -> Ints:
    """The level that does most of the damage at each point; the largest, if none does any."""
    levels = damage_by_level(cycles, curve)
    return np.where(levels.any(axis=0), levels.argmax(axis=0), cycles.ranges.argmax(axis=0))


def added_damage(
    states: States, rules: Sequence[MeanStressRule], *, infinite_below_knee: bool
) -> Utilisation:
    """The damage of shear adds to that of either normal stress, in phase or not."""
    relative = [states.relative(states.cycles[i], i, rule) for i, rule in enumerate(rules)]

    def damages(*stresses: Cycles) -> Floats:
        pairs = list(zip(stresses, states.curves, strict=True))
        found = np.array([damage_sum(cycles, curve) for cycles, curve in pairs])
        if infinite_below_knee:
            found *= [cycles.ranges.max(axis=0) >= curve.knee_stress for cycles, curve in pairs]
        return found

    def usage(damage: Floats) -> Floats:
        return (damage[:2].max(axis=0) + damage[2]) / states.damage_limit

    damage, slopes = damages(*relative), np.array([[curve.slope] for curve in states.curves])
    parts = (damage / states.damage_limit) ** (1 / slopes)
    across, along = (_load_factor(parts[i], slopes[i], parts[2], slopes[2]) for i in (0, 1))
    normal = (along > across).astype(np.int64)
    component = np.where(parts[2] > np.choose(normal, parts[:2]), 2, normal)
    ends = states.ends(component, list(map(worst_level, relative, states.curves)))
    sums = list(map(DamageUnderLoad, relative, states.curves))
    # Below the cut-off the damage gives the search no lead, so it starts from that on the first slopes.
    guess = ((np.array([one.on_first_slope() for one in sums]) / states.damage_limit) ** (1 / slopes)).max(
        axis=0
    )
    guess = 1 / np.where(guess > 0, guess, 1)
    with np.errstate(divide="ignore"):
        harmful = np.array(
            [c.knee_stress / one.ranges.max(axis=0) for one, c in zip(sums, states.curves, strict=True)]
        )
        jumps = [
            c.cutoff_stress / guess / one.ranges
            for one, c in zip(sums, states.curves, strict=True)
            if c.cutoff_cycles
        ]
    jumps += [harmful / guess] * infinite_below_knee

    def tried(load: Cycles, points: Ints) -> Floats:
        found = np.array([one(load.ranges[0], points) for one in sums])
        return usage(found * (load.ranges >= harmful[:, points]) if infinite_below_knee else found)

    start, points = Cycles(guess[None], np.ones((1, 1))), np.arange(len(guess))
    reserve = guess * reserve_factor(tried, start, points, jumps=np.concatenate(jumps) if jumps else None)
    return Utilisation(
        np.maximum(across, along), usage(damage), parts, component, ends, damage, None, reserve, usage(damage)
    )


def _load_factor(normal: Floats, m: Floats, shear: Floats, k: Floats) -> Floats:
    """The u with (normal / u)^m + (shear / u)^k = 1, which passes 1 just where the interaction does."""
    largest = np.maximum(normal, shear)
    u = np.where(largest > 0, largest, 1.0)
    for _ in range(8):  # Newton's steps rise steadily to the root, which is within 26 %
        a, b = (normal / u) ** m, (shear / u) ** k
        u = u * (1 + np.divide(a + b - 1, m * a + k * b, out=np.zeros_like(u), where=largest > 0))
    return np.where(largest > 0, u, 0.0)
