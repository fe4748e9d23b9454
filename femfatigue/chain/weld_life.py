"""The stresses and lives of one weld of a detail, under the case's load."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from femfatigue.chain.case import Case
from femfatigue.chain.mix import Mix
from femfatigue.chain.nominal import History, NominalStresses
from femfatigue.chain.stress import WeldResult, WeldStress
from femfatigue.chain.unit_stresses import UnitStresses
from femfatigue.chain.without_nominal import WithoutNominal
from femfatigue.detail import WeldJoint
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.joint import CONCEPTS, Concept
from femfatigue.fatigue.life import Checks, Lives, Stresses, assess
from femfatigue.fatigue.options import OTHER_STRESSES, FatigueOptions
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.variable_amplitude import life_figures, stress_factor
from femfatigue.fatigue.verdict import holds
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place
from femfatigue.loading.cycles import Cycles
from femfatigue.loading.in_phase import Blocks, Constant
from femfatigue.loading.passages import Passages
from femfatigue.loading.plausible import NOMINAL_RANGE
from femfatigue.loading.spectrum import Spectrum
from femfatigue.readings import Reading, peaks

_LOCAL: tuple[Concept, ...] = ("hot_spot", "notch")
_BESIDE = 0.03  # by which a hot spot outside a notch model may exceed those in it
_SHARES = 0.1 ** np.linspace(1, 0, 16) ** 2  # of a place's stress, at which a spectrum is summed for a field


@dataclass(frozen=True, eq=False)
class WeldLife:
    """One weld, with the ``readings`` and the ``unit_stresses`` of its own lines."""

    name: str
    weld: WeldJoint
    case: Case
    mix: Mix
    readings: Sequence[Reading]
    unit_stresses: Sequence[UnitStresses]
    solved: bool = False

    def assess(self) -> tuple[WeldResult, list[CodedWarning]]:
        """Its result, and the warnings that go with it."""
        stress, modulus = self.stress, self.case.model.youngs_modulus
        stresses = Stresses(stress.nominal, dict(stress.hot_spot), dict(stress.notch))
        # A model of one material has the same stresses at any modulus, so only a typed one tells its metal.
        typed = modulus != type(self.case.model)().youngs_modulus
        lives, warnings = assess(
            self.weld.joint,
            stresses,
            self,
            self.options,
            youngs_modulus=modulus if typed else None,
            history=self._history,
            revised=self._with_other_stresses,
            extremes=None if self.weld.nominal else self._without_nominal.extremes(),
        )
        unknown = {*CONCEPTS} - {*self.weld.concepts} | ({"nominal"} if not self.weld.nominal else set())
        lives = lives.model_copy(update=dict.fromkeys(unknown))
        if lives.nominal:
            warnings = list(dict.fromkeys([*warnings, *self._nominal.warnings(self.options)]))
        warnings += [one for one in self._without_nominal.warnings(lives) if one not in warnings]
        found = [*map(CodedWarning.of, warnings), *self._partly_seen(lives), *self._not_modelled()]
        found += self._hot_spot_unread()
        if self._lengthwise:  # its hot spot is for bending across it alone, which is mostly slight
            found = [warning for warning in found if warning.code != "root-before-toe" or warning.doubt]
        return WeldResult(name=self.name, stress=stress, life=lives), found

    @cached_property
    def stress(self) -> WeldStress:
        """The largest ranges."""
        ranges = dict(self._nominal.ranges)
        if (most := max(ranges.values())) > NOMINAL_RANGE.high:
            raise InputError(
                f"load: gives a nominal stress range of {most:.4g} MPa at {self.name}, over "
                f"{NOMINAL_RANGE.high:g}; give its values as multiples of the detail's unit loads"
            )
        return WeldStress.of(ranges.pop("nominal"), self.readings).model_copy(update=ranges)

    @cached_property
    def options(self) -> FatigueOptions:
        """A longitudinal weld takes neither the treatment nor the nominal category of the other welds."""
        options = self.case.fatigue
        if not self._lengthwise:
            return options
        across = {"treatment": None, "nominal": None} | (
            {} if options.concept in _LOCAL else {"category": None}
        )
        return options.model_copy(update=across)

    def loading(self, nominal_range: float) -> History:
        """The history of this weld's nominal stress."""
        load, states = self.case.load, self.mix.states
        if states is None:
            if load.varies and nominal_range and nominal_range != load.max_range:
                load = load.model_copy(update={"factor": load.factor * nominal_range / load.max_range})
            return load.loading(nominal_range)
        units = self._nominal.unit("nominal")
        low, high = states.extremes(units)
        cycles = states.cycles(units)
        if not cycles.counts.any():  # a series counts none in a stress of 0, which is no fault of the load
            zeros = np.zeros((1, len(high)))
            cycles = Cycles(zeros, zeros + states.unit_cycles.counts.sum(axis=0).max())
        # The most tensile image stands for all where a rule asks for the mean stress.
        point = int(np.lexsort((high, cycles.ranges.max(axis=0).round(9)))[-1])
        warnings = (*load.warnings, *states.warnings)
        return self._at(cycles, point, float(low.min()), float(high.max()), warnings)

    def _at(
        self, cycles: Cycles, point: int, low: float | None, high: float | None, warnings: tuple[str, ...]
    ) -> History:
        """The history of one point of counted load states."""
        keys: dict[str, Any] = {"min_stress": low, "max_stress": high, "reading_warnings": warnings}
        if isinstance(self.mix.states, Passages):
            return self.mix.states.history(cycles, point, **keys)
        return Blocks(_spectrum(cycles, point), **keys)

    def cycles_by_share(self, check: PlaceCheck) -> Callable[[Floats], Floats]:
        """The life where the stress is a share, up to 1, of that at a check's place."""
        reference, history = self._history(check, self.loading(self.stress.nominal))
        if isinstance(history, Constant):
            return lambda shares: check.curve.cycles(np.maximum(shares, 1e-9) * check.design_stress)

        def cycles(share: float) -> float:
            scaled = {"design_stress": share * check.design_stress, "untreated_curve": None}
            figures = life_figures(check.model_copy(update=scaled), reference, history, self.options)[0]
            return float(figures["cycles"] or np.inf)

        lives = {share: cycles(share) for share in _SHARES}
        finite = sorted(share for share, life in lives.items() if life < np.inf)
        if not finite:
            return lambda shares: np.full(len(shares), np.inf)
        # The life jumps to infinity at a fatigue limit or a cut-off, which no interpolation may cross.
        low = max((share for share in lives if share < finite[0]), default=finite[0])
        while finite[0] > 1.002 * low:
            middle = (low + finite[0]) / 2
            lives[middle] = cycles(middle)
            low, finite = (middle, finite) if lives[middle] == np.inf else (low, [middle, *finite])
        logs = np.log([[low, *finite], [lives[share] for share in (finite[0], *finite)]])
        return lambda shares: np.exp(np.interp(np.log(shares + 1e-300), logs[0], logs[1], left=np.inf))

    def outside_the_notch_model(self, lives: Lives) -> Iterator[CodedWarning]:
        """The warning that this mix peaks on a stretch of toe whose notch is not modelled, if it does.

        A longitudinal weld has no such stretch: its notch model only has fewer stations.
        """
        if not (lives.hot_spot and lives.notch) or self.weld.placed or self._lengthwise:
            return
        if lives.hot_spot.stress_name in OTHER_STRESSES:
            return
        places = {(u.level, u.line.name): u.line.points for u in self.unit_stresses}
        read = [reading for reading in self.readings if (reading.level, reading.line) in places]
        notched = [places[r.level, r.line] for r in read if r.key == "notch.toe"]
        hot = [reading for reading in read if reading.key == lives.hot_spot.stress_name]
        if not (notched and hot):
            return
        points, values = np.vstack([places[r.level, r.line] for r in hot]), np.hstack([r.values for r in hot])
        distance = np.linalg.norm(points[:, None] - np.vstack(notched), axis=-1).min(axis=1)
        covered = np.abs(values)[distance <= max(self.weld.joint.thickness, distance.min())].max()
        if (doubt := np.abs(values).max() / max(covered, 1e-9) - 1) > _BESIDE:
            yield CodedWarning(
                "peak-outside-submodel",
                f"The hot-spot stress is {doubt:.0%} higher on a stretch of the toe that the notch model "
                "does not cover; run the case again with this load, or raise model.submodel_scale.",
                doubt=float(doubt),
            )

    @cached_property
    def _nominal(self) -> NominalStresses:
        return NominalStresses(self.weld, self.mix)

    @cached_property
    def _without_nominal(self) -> WithoutNominal:
        read = self.readings, self.unit_stresses, self.loading, self._history
        return WithoutNominal(self.weld.joint, self.options, self.mix, *read, bool(self.weld.placed))

    @property
    def _lengthwise(self) -> bool:
        return self.weld.joint.kind == "longitudinal-weld"

    def _with_other_stresses(self, checks: Checks, loading: History) -> Checks:
        """No local concept covers the stress along a longitudinal weld: its nominal checks always count."""
        nominal, concept = (
            self._nominal.checks(checks["nominal"], loading, self.options),
            self.options.concept,
        )
        if self._lengthwise and concept in _LOCAL and checks[concept]:
            checks = checks | {concept: [*checks[concept], *(c for c in nominal if c.place != "base metal")]}
        if takers := [name for name in _LOCAL if checks[name]]:
            taker = concept if concept in takers else takers[0]
            checks = checks | {taker: [*checks[taker], *(check for check, _ in self._without_nominal.checks)]}
        return checks | {"nominal": nominal}

    def _hot_spot_unread(self) -> Iterator[CodedWarning]:
        """The warning that the worst toe has no hot-spot stress, so that the weld's is that of another."""
        if not (self.weld.placed and (worst := peaks(self.readings).get("notch.toe"))):
            return
        hot = (one for one in self.readings if one.concept == "hot_spot" and one.line == worst.line)
        nearest = min((abs(at - worst.position) for one in hot for at in one.positions), default=np.inf)
        if nearest > self.weld.joint.thickness / 2:
            yield CodedWarning(
                "hot-spot-not-read",
                f"Its worst toe, at {place(worst.point)}, has no hot-spot stress, since an end, an edge or a "
                "weld leaves no room for the read-out points; only the notch stress checks that toe.",
            )

    def _history(self, check: PlaceCheck, nominal: History) -> tuple[float, History]:
        """The history at a check's place, and the stress of that history which goes with the check's own."""
        if self.mix.states is None:
            return self.stress.nominal or nominal.max_range, nominal
        cycles, options = self._cycles(check.stress_name), self.options
        if not check.stress:
            return 1.0, Constant(0.0, float(max(cycles.counts.sum(axis=0).max(), 1)))
        factor = stress_factor(check, check.stress, options)
        curve = check.curve.scaled(check.gamma_mf)
        reserves = options.at_stress(factor).reserve_factor(cycles.scaled(factor), curve)
        worst = np.lexsort((-cycles.ranges.max(axis=0), reserves))[0]
        ends = nominal.min_stress, nominal.max_stress
        return check.stress, self._at(cycles, int(worst), *ends, nominal.reading_warnings)

    def _cycles(self, stress_name: str) -> Cycles:
        """The cycles of a stress at all points where it was read."""
        mix, states = self.mix, self.mix.states
        assert states is not None
        if stress_name in self._nominal.ranges:
            return self._nominal.cycles(stress_name)
        if len(mix.names) == 1:
            cycles = states.cycles([[peaks(self.readings)[stress_name].value / abs(mix.widest[0])]])
            return Cycles(cycles.ranges, cycles.counts)
        if stress_name not in self._counted:
            own = [u.measure(mix) for u in self.unit_stresses if u.method == stress_name.partition(".")[2]]
            sizes = [len(one(np.ones((1, 1, len(mix.names))))[0]) for one in own]

            def every(factors: Floats) -> Floats:
                factors = np.broadcast_to(factors, (len(factors), sum(sizes), len(mix.names)))
                parts = np.split(factors, np.cumsum(sizes)[:-1], axis=1)
                return np.hstack([one(part) for one, part in zip(own, parts, strict=True)])

            self._counted[stress_name] = mix.cycles(every)
        return self._counted[stress_name]

    @cached_property
    def _counted(self) -> dict[str, Cycles]:
        return {}

    def _not_modelled(self) -> Iterator[CodedWarning]:
        lacking = [key for key in self.weld.placed if key not in peaks(self.readings)]
        if lacking and self.solved:
            yield CodedWarning(
                "notch-not-modelled",
                f"It has no {' or '.join(lacking)}, since gmsh could not mesh that notch; change the weld's "
                "size or model.quality a little.",
                doubt=np.inf,
            )
        carried = [name for name in self.mix.names if name in self.weld.through_throat]
        if carried and self.solved and not self.weld.joint.fused and self.stress.notch.root is None:
            yield CodedWarning(
                "root-not-computed",
                f"The weld carries {', '.join(carried)}, so its root may govern, but that has no notch "
                'stress; set detail.root = "keyhole".',
                doubt=np.inf,
            )

    def _partly_seen(self, lives: Lives) -> Iterator[CodedWarning]:
        """Where a concept decides that misses places, the notch concept measures by how much it may err."""
        concept = self.options.concept
        if concept is None or not (life := getattr(lives, concept)):
            return
        if loads := [name for name in self.mix.names if name in self.weld.partly_seen.get(concept, ())]:
            doubt = np.inf
            if lives.notch:
                notch = lives.notch.reserve_factor or np.inf
                if life.reserve_factor:
                    doubt = life.reserve_factor / notch - 1
                elif holds(notch):  # the concept sees no stress, and no finite doubt would use up its margin
                    doubt = 0.0
            if doubt > 0 or life.utilisation is None:
                yield CodedWarning(
                    "concept-misses-places",
                    f"The {concept.replace('_', '-')} concept does not see every toe and root under "
                    f"{', '.join(loads)}; leave out fatigue.concept, or let it name the notch concept.",
                    doubt=max(doubt, 0.0),
                )


def _spectrum(cycles: Cycles, point: int) -> Spectrum:
    counts = np.broadcast_to(cycles.counts, cycles.ranges.shape)
    means = None if cycles.means is None else cycles.means[:, point]
    return Spectrum(cycles.ranges[:, point], counts[:, point], means)
