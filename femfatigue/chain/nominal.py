"""A weld's nominal stresses under a mix of unit loads, and how the design code combines them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter

import numpy as np

from femfatigue.chain.mix import Measure, Mix, linear
from femfatigue.detail import NominalStress, WeldJoint
from femfatigue.fatigue.checks import nominal_check
from femfatigue.fatigue.factors.factor import Factor
from femfatigue.fatigue.joint import Component
from femfatigue.fatigue.multiaxial import States
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fe.elements import Floats, Ints
from femfatigue.loading.calendar import Calendar
from femfatigue.loading.cycles import Cycles
from femfatigue.loading.in_phase import Blocks, Constant
from femfatigue.loading.plausible import NOMINAL_RANGE
from femfatigue.loading.states import Combinations, LoadStates

History = Constant | Blocks | Calendar

COMPONENTS: dict[str, Component] = {"nominal": "across", "nominal_along": "along", "nominal_shear": "shear"}
"""By their names in a result."""
PRINCIPAL = "nominal_principal"

_USUAL_CYCLES = 2e6  # at which stresses are combined if the load requires no life
_OTHERS = "nominal_along", "nominal_shear"
_NO_EFFECT = 1.0005
_PARTS = attrgetter("normal", "along", "shear")


@dataclass(frozen=True, eq=False)
class NominalStresses:
    """Those of one weld, at each of its points."""

    weld: WeldJoint
    mix: Mix

    @cached_property
    def ranges(self) -> dict[str, float]:
        """The largest range of each stress, by its name."""
        names = [*COMPONENTS, *[PRINCIPAL] * bool(self.weld.ends)]
        return {name: float(self.mix.largest(self._measure(name))[0].max()) for name in names}

    def unit(self, name: str) -> Floats:
        """``(unit loads, points)``: one of ``COMPONENTS`` at every point of every mirror image."""
        return np.hstack([signs[:, None] * self._component(name) for signs in self.mix.images.values()])

    def cycles(self, name: str) -> Cycles:
        """Under load states, the cycles of a stress at every point."""
        assert self.mix.states is not None
        if name == PRINCIPAL:
            return self.mix.cycles(self._measure(name))
        return self.mix.states.cycles(self.unit(name))

    def checks(
        self, across: Sequence[PlaceCheck], loading: History, options: FatigueOptions
    ) -> list[PlaceCheck]:
        """The nominal checks of the stress ``across`` the weld, with those of its other stresses.

        A factor says how much less reserve the code's interaction leaves than the worst stress alone.
        """
        toe = next((check for check in across if check.place == "toe"), None)
        acting = {name for name, size in self.ranges.items() if size >= NOMINAL_RANGE.low} - {"nominal"}
        if toe is None or not acting & COMPONENTS.keys():
            return list(across)
        others = {name: self._check(name, options)[0] for name in _OTHERS}
        factor = self._interaction([toe, *others.values()], loading, options)
        combined = [toe, *(check for name, check in others.items() if name in acting)]
        found = [_times(check, factor) for check in combined] if factor.value > _NO_EFFECT else combined
        if PRINCIPAL in acting and (size := self.ranges[PRINCIPAL]) > _NO_EFFECT * toe.stress:
            design = size * _product(toe)
            found.append(
                toe.model_copy(update={"stress_name": PRINCIPAL, "stress": size, "design_stress": design})
            )
        return [*found, *(check for check in across if check is not toe)]

    def warnings(self, options: FatigueOptions) -> list[str]:
        """Those of the stress along the weld and of its shear, such as a range above the yield strength."""
        acting = (name for name in _OTHERS if self.ranges[name] >= NOMINAL_RANGE.low)
        return [warning for name in acting for warning in self._check(name, options)[1]]

    def _check(self, name: str, options: FatigueOptions) -> tuple[PlaceCheck, tuple[str, ...]]:
        return nominal_check(self.weld.joint, name, self.ranges[name], COMPONENTS[name], options)

    def _interaction(self, three: Sequence[PlaceCheck], loading: History, options: FatigueOptions) -> Factor:
        """The code judges each point with all its stresses, and with each of them alone."""
        unit = np.array(
            [self.unit(name) * _product(one) for name, one in zip(COMPONENTS, three, strict=True)]
        )
        states: LoadStates | None = self.mix.states
        if states is None:
            unit, states = (self.mix.widest @ unit)[:, None], _OneHistory.of(loading)
        unit = np.concatenate([unit * kept[:, None, None] for kept in (np.ones(3), *np.eye(3))], axis=-1)
        code, count = options.design_code, unit.shape[-1]
        found = code.utilisation(
            States(
                loading=states,
                unit=unit,
                unit_across=unit[0],
                curves=[check.curve.scaled(1 / check.curve.fat) for check in three],
                strength=np.array([[check.curve.fat] * count for check in three]),
                plain_toe=np.zeros(count, dtype=bool),
                damage_limit=options.damage_limit,
                residual_stress="high",
                declared_proportional=None,
            )
        )
        used = found.utilisation if found.reserve_factor is None else 1 / found.reserve_factor
        together, *alone = used.reshape(4, -1).max(axis=1).tolist()
        return Factor(
            name="interaction",
            value=together / max(alone) if max(alone) else 1.0,
            formula=f"{together:.4g} / {max(alone):.4g}" if max(alone) else "1",
            source=f"{code.title}: 1 / reserve factor of normal and shear stress together, over that of the "
            "worst alone",
        )

    def _component(self, name: str) -> Floats:
        return self._points[..., list(COMPONENTS).index(name)]

    @cached_property
    def _points(self) -> Floats:
        """``(unit loads, points, 3)``, with the weld's ends last."""
        points = (self.weld.nominal, *self.weld.elsewhere, *self.weld.ends)
        return np.array(
            [[_PARTS(p.get(name, NominalStress())) for p in points] for name in self.mix.names], float
        )

    def _measure(self, name: str) -> Measure:
        if name != PRINCIPAL:
            return linear(self._component(name))
        parts = [linear(self._component(one)[:, -len(self.weld.ends) :]) for one in COMPONENTS]

        def principal(factors: Floats) -> Floats:
            across, along, shear = (part(factors) for part in parts)
            return (across + along) / 2 + np.copysign(np.hypot((across - along) / 2, shear), across + along)

        return principal


@dataclass(frozen=True, eq=False)
class _OneHistory(Combinations):
    """Loads in phase as two states, between which every level of their history has its share."""

    shares: Floats = field(kw_only=True)

    @classmethod
    def of(cls, loading: History) -> _OneHistory:
        cycles = loading.nominal()
        counts = cycles.counts if loading.required else cycles.counts * _USUAL_CYCLES / cycles.counts.sum()
        shares = cycles.ranges / loading.max_range if loading.max_range else np.ones_like(counts)
        return cls(
            ("load",),
            np.array([[1.0], [0]]),
            ("high", "low"),
            ("load",),
            np.array([0, 2]),
            counts,
            shares=shares,
        )

    def count(self, stress: Floats) -> Cycles:
        ranges = np.outer(self.shares, np.ptp(stress, axis=0))
        return Cycles(ranges, np.broadcast_to(self.counts[:, None], ranges.shape), np.zeros_like(ranges))

    def ends(self, stress: Floats, cycles: Cycles, level: Ints) -> Ints:
        return np.tile([0, 1], (len(level), 1))


def _product(check: PlaceCheck) -> float:
    return float(np.prod([factor.value for factor in check.stress_factors]))


def _times(check: PlaceCheck, factor: Factor) -> PlaceCheck:
    factors, design = (factor, *check.stress_factors), check.design_stress * factor.value
    return check.model_copy(update={"stress_factors": factors, "design_stress": design})
