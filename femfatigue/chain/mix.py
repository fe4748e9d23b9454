"""How a case's load mixes the unit loads of a detail, and the ranges and cycles that follow at any point.

The stress at a point is a function of the factors on the unit loads. It need not be linear, as a principal
stress is not, so a range is always that of the superposed tensors.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from itertools import combinations, pairwise
from typing import Self

import numpy as np

from femfatigue.detail import Detail
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.load import Load
from femfatigue.loading.cycles import Cycles
from femfatigue.loading.section_forces import FORCES, plausible_stress, tiny_force
from femfatigue.loading.states import Combinations, LoadStates
from femfatigue.spec import suggest

Measure = Callable[[Floats], Floats]
"""The signed stresses ``(mixes, stations)`` under factors ``(mixes, stations or 1, unit loads)``."""

_MOST_PAIRS = 128  # of states that are tried one by one; of more, the extreme ones in as many directions
_ASCENTS = 2
_PLANES = 12
_STEP = 1e-4
_ALIKE, _MUCH_ALIKE = 0.9999, 0.995  # correlations between two histories


@dataclass(frozen=True, eq=False)
class Mix:
    """The unit loads ``names``, with either their ``ranges`` in phase or their load ``states``."""

    names: tuple[str, ...]
    ranges: Floats | None
    states: LoadStates | None
    reversals: Mapping[str, frozenset[str]]
    """For each unit load, the planes of symmetry beyond which it has the opposite sign."""
    by_section: bool = False
    """It is the nominal stress or the forces of the detail's section."""

    @classmethod
    def of(cls, detail: Detail, load: Load) -> Self:
        """Of the unit loads that the load names."""
        known = {name: unit.reversed_by for name, unit in detail.unit_loads().items()}
        if states := load.states(tuple(known)):
            return cls(states.names, None, states, known)
        ranges: Mapping[str, float] | None = load.named_ranges
        if ranges is None:
            section = detail.section()
            found = sorted(load.unit_stresses(section).items(), key=lambda i: i[0] != section.default_kind)
            ranges = {str(kind): stress for kind, stress in found}
        for name in sorted(ranges.keys() - known.keys()):
            remedy = detail.NEEDED_FOR.get(name) or suggest(name, known)
            raise InputError(f"load: a {detail.type} has no unit load {name!r}; {remedy}")
        for name, force in load.forces.items() if load.named_ranges else ():
            if stress := _most_nominal(detail, name):
                plausible_stress(name, force, force * stress)
        return cls(tuple(ranges), np.array([*ranges.values()]), None, known, load.named_ranges is None)

    @cached_property
    def images(self) -> dict[tuple[str, ...], Floats]:
        """The signs of the unit loads in the part that is modelled, and in each mirror image that differs."""
        planes = sorted(frozenset[str]().union(*(self.reversals[name] for name in self.names)))
        found: dict[bytes, tuple[tuple[str, ...], Floats]] = {}
        for some in (some for count in range(len(planes) + 1) for some in combinations(planes, count)):
            signs = np.array([(-1.0) ** len(self.reversals[name] & set(some)) for name in self.names])
            found.setdefault((signs * signs[0]).tobytes(), (some, signs))
        return dict(found.values())

    def factors(self, values: Floats) -> dict[str, float]:
        """One mix by the names of its unit loads."""
        return dict(zip(self.names, values.tolist(), strict=True))

    def tiny_forces(self, detail: Detail) -> Iterator[CodedWarning]:
        """The warnings that a force among the unit loads is so small that its unit is likely wrong."""
        ranges = np.abs(self.widest) if self.states is None else np.ptp(self.states.factors, axis=0)
        for name, force in self.factors(ranges).items():
            if name in FORCES:
                yield from tiny_force(name, force, force * _most_nominal(detail, name))

    def share_of(self, other: Mix) -> float | None:
        """The number by which the largest range of ``other`` becomes this one's; None if there is none."""
        if any(mix.states and len(mix.names) > 1 for mix in (self, other)):
            return None
        names = [*{*self.names, *other.names}]
        own, theirs = (np.array([m.factors(m.widest).get(n, 0.0) for n in names]) for m in (self, other))
        share = float(own[np.abs(theirs).argmax()] / theirs[np.abs(theirs).argmax()])
        return share if np.abs(own - share * theirs).max() <= 1e-12 * np.abs(own).max() else None

    @cached_property
    def widest(self) -> Floats:
        """The ranges in phase, or the largest difference between two states."""
        every = np.concatenate([pairs for _, pairs in self._groups])
        return every[np.linalg.norm(every, axis=1).argmax()]

    def largest(self, measure: Measure) -> tuple[Floats, Floats, Ints]:
        """At each station the largest range, the factors that give it, and the index of its image."""
        found = [(*best, index) for index, each in enumerate(self._bests(measure)) for best in each]
        ranges, factors, images = (np.array(column) for column in zip(*found, strict=True))
        top = (ranges >= ranges.max(axis=0) * (1 - 1e-9)).argmax(axis=0), np.arange(ranges.shape[1])
        return ranges[top], factors[top], images[top[0]]

    def cycles(self, measure: Measure) -> Cycles:
        """The cycles of the load states ``(levels, points)``, at every station of every image.

        Each group of combinations counts with its largest range, whatever its direction. A series is counted
        on several planes at each station: those of its largest range, and of its largest cycles.
        """
        assert self.states is not None
        if isinstance(self.states, Combinations):
            by_image = [np.array([ranges for ranges, _ in each]) for each in self._bests(measure)]
            return self.states.spread(np.hstack(by_image))
        planes = self._planes(measure)
        counted = self.states.cycles(planes[:, np.unique(_leaders(planes, self.states.factors, _ALIKE)[0])])
        return Cycles(counted.ranges, counted.counts, since=counted.since)

    def equivalent(self, measure: Measure, slopes: Sequence[float]) -> Floats:
        """``(slopes, stations)``: the range of one cycle that does the states' damage, to compare stations.

        Of a series, stations whose histories are much alike share one count.
        """
        assert self.states is not None

        def sums(cycles: Cycles) -> Floats:
            return np.array([(cycles.counts * cycles.ranges**m).sum(axis=0) ** (1 / m) for m in slopes])

        stations = measure(np.ones((1, 1, len(self.names)))).shape[1]
        if isinstance(self.states, Combinations):
            found = sums(self.cycles(measure))
        else:
            planes = self._planes(measure)
            leaders, shares = _leaders(planes, self.states.factors, _MUCH_ALIKE)
            counted, rows = np.unique(leaders, return_inverse=True)
            found = sums(self.states.cycles(planes[:, counted]))[:, rows] * shares
        return found.reshape(len(slopes), -1, stations).max(axis=1)

    def _planes(self, measure: Measure) -> Floats:
        """``(unit loads, planes × stations)`` on which a series is counted."""
        planes, pairs = [], self._groups[0][1]
        for signs, [(_, best)] in zip(self.images.values(), self._bests(measure), strict=True):
            for factors in (best, *(signs * pairs[:_PLANES])):
                planes.append(signs[:, None] * _linearised(measure, np.broadcast_to(factors, best.shape)))
        return np.hstack(planes)

    def _bests(self, measure: Measure) -> Iterator[list[tuple[Floats, Floats]]]:
        for signs in self.images.values():
            yield [
                _best(measure, signs * pairs, None if states is None else signs * states)
                for states, pairs in self._groups
            ]

    @cached_property
    def _groups(self) -> list[tuple[Floats | None, Floats]]:
        """The differences between each group's states, and the states too if those are only a choice."""
        if self.states is None:
            return [(None, np.atleast_2d(np.asarray(self.ranges)))]
        factors = self.states.factors
        if not isinstance(self.states, Combinations):
            return [(factors, _extreme_pairs(factors))]
        groups = (np.unique(factors[first:end], axis=0) for first, end in pairwise(self.states.bounds))
        return [
            (states, _extreme_pairs(states))
            if len(states) * (len(states) - 1) > 2 * _MOST_PAIRS
            else (None, np.subtract(*states[np.array(np.triu_indices(len(states), len(states) > 1))]))
            for states in groups
        ]


def _most_nominal(detail: Detail, name: str) -> float:
    """The largest nominal stress that a unit load gives any weld."""
    points = (point for weld in detail.weld_joints().values() for point in (weld.nominal, *weld.elsewhere))
    return max((abs(s) for point in points if name in point for s in astuple(point[name])), default=0.0)


def linear(unit_stress: Floats) -> Measure:
    """The measure of a stress ``(unit loads, stations)`` that superposes as a number."""
    return lambda factors: (factors * unit_stress.T).sum(axis=-1)


def _best(measure: Measure, pairs: Floats, states: Floats | None) -> tuple[Floats, Floats]:
    """At each station the largest range and its factors. With ``states``, better pairs are looked for."""
    values = np.abs(measure(pairs[:, None]))
    ranges, factors = values.max(axis=0), pairs[values.argmax(axis=0)]
    for _ in range(0 if states is None else _ASCENTS):
        assert states is not None
        signals = states @ _linearised(measure, factors)
        trial = states[signals.argmax(axis=0)] - states[signals.argmin(axis=0)]
        reached = np.abs(measure(trial[None])[0])
        ranges, factors = np.maximum(ranges, reached), np.where((reached > ranges)[:, None], trial, factors)
    return ranges, factors


def _linearised(measure: Measure, factors: Floats) -> Floats:
    """``(unit loads, stations)``: each unit load's stress on the plane where the mix ``factors`` peaks."""
    count = factors.shape[1]
    size = np.abs(measure(np.eye(count)[:, None]))
    here = np.abs(measure(factors[None]))
    steps = _STEP * np.divide(here, size, out=np.zeros_like(size), where=size > 0)
    shifts = steps[..., None] * np.eye(count)[:, None]
    rise, fall = np.abs(measure(factors + shifts)) - here, here - np.abs(measure(factors - shifts))
    # Where the measure jumps, as the ±60° rule can, the slope is that of the side without the jump.
    jumps = np.maximum(np.abs(rise), np.abs(fall)) > 10 * _STEP * here
    change = np.where(jumps, np.where(np.abs(rise) < np.abs(fall), rise, fall), (rise + fall) / 2)
    return np.divide(change, steps, out=np.zeros_like(change), where=steps > 0)


def _extreme_pairs(states: Floats) -> Floats:
    """Differences between the states that are extreme in many directions, each as unlike the last as can be.

    The directions are spread evenly over the states' own scatter, so no unit load's size matters.
    """
    axes, sizes, _ = np.linalg.svd(states - states.mean(axis=0), full_matrices=False)
    spread = axes[:, sizes >= 1e-9 * sizes[0]]
    ways = np.random.default_rng(0).normal(size=(_MOST_PAIRS, spread.shape[1]))
    ends = np.unique(np.sort([[(s := spread @ way).argmax(), s.argmin()] for way in ways]), axis=0)
    chords = spread[ends[:, 0]] - spread[ends[:, 1]]
    lengths = np.linalg.norm(chords, axis=1)
    chords /= np.maximum(lengths, 1e-300)[:, None]
    order = [int(lengths.argmax())]
    while len(order) < len(ends):
        likeness = np.abs(chords @ chords[order].T).max(axis=1)
        likeness[order] = np.inf
        order.append(int(likeness.argmin()))
    return states[ends[order, 0]] - states[ends[order, 1]]


def _leaders(planes: Floats, states: Floats, alike: float) -> tuple[Ints, Floats]:
    """For each of the planes ``(unit loads, n)``, the strongest of like history, and its share of that."""
    histories = np.linalg.qr(states - states.mean(axis=0), mode="r") @ planes
    sizes = np.linalg.norm(histories, axis=0)
    shapes = histories / np.maximum(sizes, 1e-300)
    left, leaders = np.argsort(-sizes), np.empty(len(sizes), dtype=np.int64)
    while len(left):
        led = (np.abs(shapes[:, left[0]] @ shapes[:, left]) >= alike) | (sizes[left] == 0)
        led[0] = True
        leaders[left[led]], left = left[0], left[~led]
    return leaders, sizes / np.maximum(sizes[leaders], 1e-300)
