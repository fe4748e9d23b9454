"""The checks and limits that the codes set on nominal stress, at a weld that has only a model's stresses."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from femfatigue.chain.mix import Mix, linear
from femfatigue.chain.nominal import History
from femfatigue.chain.unit_stresses import UnitStresses
from femfatigue.errors import CodedWarning
from femfatigue.fatigue.checks import nominal_check
from femfatigue.fatigue.codes.iiw_interaction import VALUES
from femfatigue.fatigue.extremes import Extremes, extremes_of
from femfatigue.fatigue.factors.factor import Factor, partial_factor
from femfatigue.fatigue.joint import Joint
from femfatigue.fatigue.life import Life, Lives
from femfatigue.fatigue.options import OTHER_STRESSES, FatigueOptions
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.resistance import resistance
from femfatigue.fatigue.variable_amplitude import life_figures
from femfatigue.fatigue.verdict import holds
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place
from femfatigue.loading.plausible import NOMINAL_RANGE
from femfatigue.loading.states import Combinations
from femfatigue.readings import Reading, peaks

_THROAT, _SHEAR = "notch.throat", "hot_spot.shear"
_FOR_LIMITS = ("linear_fine", "along")
_THROAT_LOW, _ROUGH_THROAT_LOW = 0.13, 0.45
"""The most by which statics lay over a twisted ring's throat shear, in bricks and in tetrahedra."""
_OPPOSED = 0.3  # of the highest toe stress; no gain of a treatment lets a lower one govern
_IN_PHASE = 0.95  # the correlation between normal and shear stress
_SLIGHT = 0.15  # of the other range


@dataclass(frozen=True, eq=False)
class WithoutNominal:
    """One weld. ``loading`` is the history of a range, and ``history`` that at a check's place."""

    joint: Joint
    options: FatigueOptions
    mix: Mix
    readings: Sequence[Reading]
    unit_stresses: Sequence[UnitStresses]
    loading: Callable[[float], History]
    history: Callable[[PlaceCheck, History], tuple[float, History]]
    in_tetrahedra: bool = False

    @cached_property
    def checks(self) -> list[tuple[PlaceCheck, tuple[str, ...]]]:
        """Of the stress along the weld and of its shear, where the model was read for them; with warnings."""
        found, throats = [], {one.line for one in self.readings if one.key == _THROAT}
        for key, reading in peaks(self.readings).items():
            component = OTHER_STRESSES.get(key, "across")
            if component != "across" and reading.value >= NOMINAL_RANGE.low:
                check, warnings = nominal_check(self.joint, key, reading.value, component, self.options)
                where = "root" if reading.line in throats else "toe"
                found.append((check.model_copy(update={"place": where}), warnings))
        return found

    def extremes(self) -> Extremes | None:
        """Those of the hot-spot stress, for limits such as the yield strength."""
        hot = [one for one in self.readings if one.concept == "hot_spot" and one.name in _FOR_LIMITS]
        if not (size := max((one.value for one in hot), default=0.0)):
            return None
        found, states = extremes_of(self.loading(size), self.options.permanent_stress or 0.0), self.mix.states
        if states is None:
            return self._on_both_sides(found)
        if len(self.mix.names) == 1:
            unit = np.hstack([one.values for one in hot]) / self.mix.widest[0]
            values = np.outer([states.factors.min(), states.factors.max()], unit)
        else:
            signals = np.column_stack([states.factors, states.factors @ self.mix.widest])
            ends = states.factors[np.union1d(signals.argmin(axis=0), signals.argmax(axis=0)), None]
            own = (one for one in self.unit_stresses if one.method in _FOR_LIMITS)
            values = np.hstack([one.measure(self.mix)(ends) for one in own])
        return found._replace(low=float(values.min()), high=float(values.max()), range=size)

    def _on_both_sides(self, found: Extremes) -> Extremes:
        """A stress ratio is stated for one toe, but others, of any weld, may have the opposite sign."""
        if found.ratio is None:
            return found
        toes = np.hstack([0.0, *(one.values for one in self.readings if one.name == "linear_fine")])
        lesser, greater = sorted((toes.max(), -toes.min()))
        treatment = self.options.treatment
        if treatment and treatment.local:  # its limit in compression must hold there too, or it is refused
            low = float(-found.high * lesser / greater) if lesser > _OPPOSED * greater else found.low
            both = found._replace(low=min(found.low, low))
            resistance(self.joint, "hot_spot", "toe", self.options, both, treatment=treatment)
        if abs(found.ratio) > 1:
            return found._replace(low=-found.high, high=-found.low, ratio=1 / found.ratio)
        return found

    def warnings(self, lives: Lives) -> Iterator[str]:
        yield from (warning for _, own in self.checks for warning in own)
        reserve = lives.reserve_factor(self.options.concept) or 0
        low = _ROUGH_THROAT_LOW if self.in_tetrahedra else _THROAT_LOW
        for life in lives.deciding(self.options.concept).values():
            for one in (life, *life.others):
                share = 1 if one is life else reserve / (one.reserve_factor or np.inf)
                doubt = (1 + low) * share - 1
                if (one.stress_name, one.place) == (_SHEAR, "root") and doubt > 0:
                    text = (
                        "The shear in its throat is a mean from a sharp root, which statics may exceed by "
                        f"{low:.0%}."
                    )
                    yield CodedWarning("throat-shear", text, "note", doubt)
        if not holds(reserve):
            return
        notches = (lives.notch, *lives.notch.others) if lives.notch else ()
        roots = [one for one in notches if one.stress_name.startswith("notch.root")]
        if all(holds(root.reserve_factor or np.inf) for root in roots):
            yield from self._throat_over(notched=bool(roots))
        if lives.notch:
            yield from self._out_of_phase(lives, reserve)

    def _throat_over(self, *, notched: bool) -> Iterator[CodedWarning]:
        """The warning that a root which no notch stress fails would fail the code's nominal check."""
        throat, options = peaks(self.readings).get(_THROAT), self.options
        if not (throat and throat.value and (root := resistance(self.joint, "nominal", "root", options))):
            return
        across = np.hypot(throat.parts["σ⊥"], throat.parts["τ⊥"]) / throat.value
        if (mean := float(across * np.abs(throat.values).mean())) < NOMINAL_RANGE.low:
            return
        share = Factor(name="mean", value=mean / throat.value, formula="", source="")
        check = root.check("root", _THROAT, throat.value, [share, partial_factor(options.gamma_ff)])
        figures = life_figures(check, *self.history(check, self.loading(0.0)), options)[0]
        if not holds(reserve := figures["reserve_factor"] or np.inf):
            first = (
                "Its root passes by its notch stress, but the nominal concept is stricter"
                if notched
                else "Its root has no notch stress, and fails by the nominal concept"
            )
            yield CodedWarning(
                "throat-over-category",
                f"{first}: the mean of {mean:.3g} MPa across its throat has a reserve factor of "
                f"{reserve:.2f} against the category of {root.category.fat:.3g}. Enlarge the weld to meet "
                "that too.",
                "unsafe",
            )

    def _out_of_phase(self, lives: Lives, reserve: float) -> Iterator[CodedWarning]:
        """The warning that normal and shear stress, which pass each by itself, would not together."""
        own = {one.stress_name: one for _, life in lives if life for one in (life, *life.others)}
        toes = [one for one in self.unit_stresses if one.method == "linear_fine"]
        across = next((own[key] for key in own.keys() - OTHER_STRESSES if key.startswith("hot_spot.")), None)
        if not (self.mix.states and toes and across and _SHEAR in own):
            return
        rows = [toes[0].loads.index(name) for name in self.mix.names]
        tensors = np.concatenate([one.sample.tensors[rows, :, 0] for one in toes], axis=1).astype(float)
        normal, shear = tensors[..., 0], tensors[..., 3]
        ranges = np.array([self.mix.largest(linear(one))[0] for one in (normal, shear)])
        matters = (ranges.min(axis=0) > _SLIGHT * ranges.max(axis=0)) & self._apart(normal, shear)
        used = np.hypot(*(ranges * [[self._use(across)], [self._use(own[_SHEAR])]])) * matters
        used /= np.sqrt(VALUES["comparison_value"].value)
        if used.max() > 1:
            point = np.vstack([one.line.points for one in toes])[used.argmax()]
            yield CodedWarning(
                "out-of-phase",
                f"At {place(point)}, normal and shear stress are out of phase. Each passes by itself, but "
                f"IIW's ellipse for both leaves a reserve factor of about {1 / used.max():.2f}; strengthen "
                "the joint.",
                doubt=float(used.max() * reserve - 1),
            )

    def _use(self, life: Life) -> float:
        """The share of a place's own strength that each MPa of its largest range takes."""
        figures = life_figures(life, *self.history(life, self.loading(0.0)), self.options)[0]
        return float(1 / (life.stress * (figures["reserve_factor"] or np.inf))) if life.stress else 0.0

    def _apart(self, first: Floats, second: Floats) -> np.ndarray:
        """Where two stresses ``(unit loads, stations)`` are out of phase within a group, or in the series."""
        states, found = self.mix.states, np.zeros(first.shape[1], dtype=bool)
        assert states is not None
        for start, end in pairwise(states.bounds if isinstance(states, Combinations) else (0, None)):
            factors = states.factors[start:end]
            spread = np.linalg.qr(factors - factors.mean(axis=0), mode="r")
            a, b = spread @ first, spread @ second
            sizes = np.linalg.norm(a, axis=0) * np.linalg.norm(b, axis=0)
            found |= np.abs((a * b).sum(axis=0)) < _IN_PHASE * sizes
        return found
