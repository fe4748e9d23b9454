"""Following a deck's loads from step to step, as ccx does.

A load stays until OP=NEW or a later step's line for the same place and direction. Within a step, forces,
pressures and body loads add up, while displacements and temperatures replace each other. Gravity and
rotation are told apart by the name of their set and by their direction.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import Floats, Ints

from .cards import Card
from .inp_keywords import MODES, THERMAL
from .inp_mesh import solvers_real
from .inp_targets import Targets

KINDS = {
    "CLOAD": "CLOAD",
    "DLOAD": "DLOAD",
    "DSLOAD": "DLOAD",
    "BOUNDARY": "BOUNDARY",
    "TEMPERATURE": "TEMPERATURE",
}
"""By keyword, the kind of load that OP=NEW removes."""
_FROM_ELSEWHERE = {"SUBMODEL", "USER", "FILE", "FIXED"}  # the values are not in the deck
_EXPANDED = re.compile(r"(S\d|M3D|CP|CAX|B\d|T\dD).*")  # types that ccx makes solids of
_ROUNDING = 1e-9


@dataclass(frozen=True)
class _Amplitude:
    times: Floats
    factors: Floats
    by_total_time: bool
    delay: float = 0.0

    def at(self, step_time: float, total_time: float) -> float:
        time = (total_time if self.by_total_time else step_time) - self.delay
        return float(np.interp(time, self.times, self.factors)) if len(self.times) else math.nan

    def peak(self, period: float, total_time: float) -> float:
        """The largest magnitude at one of its points within a step that ends at ``total_time``."""
        times = self.times + self.delay - (total_time - period) * self.by_total_time
        return float(np.abs(self.factors[(times > 0) & (times < period)]).max(initial=0))


class _Values:
    """One direction of one kind of load, for each node or element. NaN stands for an unknown value."""

    def __init__(self, rest: Floats) -> None:
        self.rest, self.value, self.largest = rest, rest.copy(), 0.0
        self.since = np.zeros(len(rest), dtype=np.int32)  # the step that gave it
        self.amplitude = np.zeros(len(rest), dtype=np.int32)

    def give(self, where: Ints, values: Floats, step: int, amplitude: int, *, add: bool) -> None:
        if add:
            self.value[where[self.since[where] != step]] = 0
            np.add.at(self.value, where, values)
        else:
            self.value[where] = values
        self.since[where], self.amplitude[where] = step, amplitude
        self.largest = np.fmax.reduce(np.abs(values), initial=self.largest)

    def acting(self, factors: Floats) -> np.ndarray:
        factor = factors[self.amplitude]
        return ~(
            np.abs(np.where(factor == 0, 0, self.value * factor) - self.rest) <= _ROUNDING * self.largest
        )


class ActingLoads:
    """The loads that act, as one step after the other is read."""

    def __init__(self, cards: list[Card], targets: Targets) -> None:
        self.targets, self.step, self.total_time = targets, 0, 0.0
        self.loads: dict[str, dict[Hashable, _Values]] = defaultdict(dict)
        self.amplitudes = [_Amplitude(np.zeros(1), np.ones(1), True)]
        self.factors, self.peaks = np.ones(1), np.ones(1)
        self.named = {c.options.get("NAME", "").upper(): c for c in cards if c.keyword == "AMPLITUDE"}
        self.expands = any(card.keyword == "EXPANSION" for card in cards)
        self.initial: dict[
            Hashable, Floats
        ] = {}  # the temperature, and its two gradients in shells and beams
        self.has_moved = False
        self.is_set = np.zeros(targets.nodes.size, dtype=bool)  # whether a step has given its temperature
        for card in cards:
            if card.keyword == "INITIALCONDITIONS" and card.options.get("TYPE", "").upper() == "TEMPERATURE":
                for label, where, values in self._temperatures(card):
                    self.initial.setdefault(label, np.zeros(targets.nodes.size))[where] = values

    def advance(self, cards: list[Card]) -> None:
        """Read the next step. The first one's cards include those of the model."""
        self._freeze()
        self.step += 1
        keywords = {card.keyword for card in cards}
        perturbs = any(card.keyword == "STEP" and "PERTURBATION" in card.options for card in cards)
        if perturbs:
            self._remove("CLOAD", "TEMPERATURE")
        seen: set[str] = set()
        for card in cards:
            if card.keyword == "STEP":
                seen = set()
            if kind := KINDS.get(card.keyword):
                # ccx heeds OP=NEW only on a step's first card of a kind.
                if kind not in seen and card.options.get("OP", "").upper() == "NEW":
                    self._remove(kind)
                seen.add(kind)
                self._read(kind, card)
        if keywords & THERMAL:
            self._everywhere_unknown()
        if perturbs and "BUCKLE" in keywords:
            self._remove("CLOAD", "DLOAD", "TEMPERATURE")
        period = 0.0 if keywords & MODES else self._period(cards)
        self.total_time += period
        self.factors = np.array([amplitude.at(period, self.total_time) for amplitude in self.amplitudes])
        self.peaks = np.array([amplitude.peak(period, self.total_time) for amplitude in self.amplitudes])
        self.has_moved |= not keywords & MODES and any(self.steps_acting(kind) for kind in list(self.loads))

    def steps_acting(self, kind: str) -> set[int]:
        """The steps whose loads of that kind act at the end of this step."""
        if kind == "TEMPERATURE" and not self.expands:
            return set()
        found = (np.unique(load.since[load.acting(self.factors)]) for load in self.loads[kind].values())
        return {int(step) for steps in found for step in steps}

    def is_past_its_peak(self) -> bool:
        """Whether a load of this step still acts at its end, but its amplitude was larger within it."""
        fallen = self.peaks > np.abs(self.factors) * (1 + _ROUNDING)
        return any(
            (fallen[load.amplitude] & (load.since == self.step) & load.acting(self.factors)).any()
            for kind in ("CLOAD", "DLOAD", "BOUNDARY")
            for load in self.loads[kind].values()
        )

    def is_cooled_to_zero(self) -> bool:
        """Whether this step gives a temperature of 0, which is a load unless the initial one is 0 too."""
        load = self.loads["TEMPERATURE"].get(0)
        if load is None or not self.expands:
            return False
        return bool((load.acting(self.factors) & (load.since == self.step) & (load.value == 0)).any())

    def has_lost_temperatures(self) -> bool:
        """From step 2 on, ccx 2.23 gives about 1° to nodes of shells and beams that no step has given any."""
        if self.step < 2 or not self.expands or not self.initial or self.is_set.all():
            return False
        cells = [own for name, own in self.targets.model.element_types.items() if _EXPANDED.fullmatch(name)]
        return bool(cells) and not self.is_set[self.targets.cell_nodes(np.concatenate(cells))].all()

    def temperature(self) -> Floats | None:
        """Of each node at the end of this step; ``None`` in a deck without temperatures."""
        load = self.loads["TEMPERATURE"].get(0)
        return self.initial.get(0) if load is None else load.value * self.factors[load.amplitude]

    def _remove(self, *kinds: str) -> None:
        for kind in kinds:
            before, self.loads[kind] = self.loads[kind], {}
            if kind == "TEMPERATURE":
                self.is_set[:] = True
                if load := before.get(0):  # it returns to the initial one, but keeps its amplitude
                    load.value, self.loads[kind][0] = load.rest.copy(), load

    def _freeze(self) -> None:
        """A load keeps the value that an amplitude over step time gave it last. A temperature does not."""
        ends = np.array([not amplitude.by_total_time for amplitude in self.amplitudes])
        for kind in ("CLOAD", "DLOAD", "BOUNDARY") if ends.any() else ():
            for load in self.loads[kind].values():
                where = ends[load.amplitude]
                factor = self.factors[load.amplitude[where]]
                load.value[where] = np.where(factor == 0, 0, load.value[where] * factor)
                load.amplitude[where] = 0

    def _period(self, cards: list[Card]) -> float:
        period = 1.0
        for card in cards:
            if card.keyword in ("STATIC", "VISCO", "DYNAMIC", "MODALDYNAMIC", *THERMAL):
                period = next((_number(words, 1) for _, words in card.rows()), 0) or 1.0
                if "TOTALTIMEATSTART" in card.options:
                    self.total_time = solvers_real(card.options["TOTALTIMEATSTART"])
                self.total_time -= period * ("TIMERESET" in card.options)
        return period

    def _read(self, kind: str, card: Card) -> None:
        amplitude, step = self._amplitude(card), self.step
        unknown = bool(card.options.keys() & _FROM_ELSEWHERE)
        if "FIXED" in card.options:  # holds the displacements of the step before
            step, unknown = step - 1, self.has_moved
        if kind == "TEMPERATURE" and "FILE" in card.options:
            self._everywhere_unknown()
        read = {"DLOAD": self._distributed, "TEMPERATURE": self._temperatures}.get(kind, self._nodal)
        for label, where, values in read(card):
            if kind == "TEMPERATURE":
                self.is_set[where] = True
            size = (
                1
                if isinstance(label, tuple)
                else (self.targets.cells if kind == "DLOAD" else self.targets.nodes).size
            )
            self._values(kind, label, size).give(
                where,
                values * math.nan if unknown else values,
                step,
                amplitude,
                add=kind in ("CLOAD", "DLOAD"),
            )

    def _values(self, kind: str, label: Hashable, size: int) -> _Values:
        if label not in self.loads[kind]:
            rest = self.initial.get(label) if kind == "TEMPERATURE" else None
            self.loads[kind][label] = _Values(np.zeros(size) if rest is None else rest)
        return self.loads[kind][label]

    def _everywhere_unknown(self) -> None:
        nodes = self.targets.cell_nodes(np.arange(self.targets.cells.size))
        self.is_set[nodes] = True
        load = self._values("TEMPERATURE", 0, self.targets.nodes.size)
        load.give(nodes, np.full(len(nodes), math.nan), self.step, 0, add=False)

    def _amplitude(self, card: Card) -> int:
        source = self.named.get(card.options.get("AMPLITUDE", "").upper())
        if source is None or "AMPLITUDE" not in card.options:
            return 0
        numbers = [
            _number(row, n) for _, row in source.rows() for n in range(min(len(row) + len(row) % 2, 8))
        ]
        shift = [solvers_real(source.options.get(key, "")) for key in ("SHIFTX", "SHIFTY")]
        times, factors = (np.reshape(numbers, (-1, 2)) + shift).T
        by_total_time = source.options.get("TIME", "").upper() == "TOTALTIME"
        delay = solvers_real(card.options.get("TIMEDELAY", ""))
        self.amplitudes.append(_Amplitude(times, factors, by_total_time, delay))
        return len(self.amplitudes) - 1

    def _nodal(self, card: Card) -> Iterator[tuple[Hashable, Ints, Floats]]:
        """By direction. A *BOUNDARY gives a first and a last direction before its value."""
        rows, at = [words for _, words in card.rows()], 3 if card.keyword == "BOUNDARY" else 2
        table = np.array([[_number(words, n) for n in (1, at - 1, at)] for words in rows]).reshape(-1, 3)
        nodes, lines = self.targets.nodes.expand([words[0] for words in rows])
        first, last, values = table[lines].T
        last = np.maximum(first, last)
        for direction in range(1, 7):
            if (own := (first <= direction) & (direction <= last)).any():
                yield direction, nodes[own], values[own]

    def _temperatures(self, card: Card) -> Iterator[tuple[Hashable, Ints, Floats]]:
        rows = [words for _, words in card.rows()]
        nodes, lines = self.targets.nodes.expand([words[0] for words in rows])
        has_gradients = any(section.kind != "solid" for section in self.targets.model.sections)
        for label in range(3 if has_gradients else 1):
            yield label, nodes, np.array([_number(words, label + 1) for words in rows])[lines]

    def _distributed(self, card: Card) -> Iterator[tuple[Hashable, Ints, Floats]]:
        """Pressures by face, and each body load by itself."""
        by_face: dict[str, list[list[str]]] = defaultdict(list)
        for _, words in card.rows():
            name, label, value = words[0].strip('"').upper(), [*words, ""][1].upper(), _number(words, 2)
            if label.startswith(("GRAV", "CENTRIF", "NEWTON")):
                yield (name, label, *_axis(label, words)), np.zeros(1, dtype=np.int64), np.array([value])
            elif name not in self.targets.cells.sets and (faces := self.targets.faces(name)):
                for face, cells in faces.items():
                    yield f"P{face[1:]}", cells, np.full(len(cells), value)
            else:
                by_face["P1" if label == "P" else label].append(words)
        for label, rows in by_face.items():
            cells, lines = self.targets.cells.expand([words[0] for words in rows])
            yield label, cells, np.array([_number(words, 2) for words in rows])[lines]


def _number(words: list[str], at: int) -> float:
    return solvers_real(words[at]) if at < len(words) else 0.0


def _axis(label: str, words: list[str]) -> list[float]:
    """The direction of gravity; or that of an axis of rotation, and the point given on it."""
    first, second = np.nan_to_num([_number(words, at) for at in range(3, 9)]).reshape(2, 3)
    point, direction = (first, second) if label.startswith("CENTRIF") else (np.zeros(3), first)
    return np.round([*direction / (math.hypot(*direction) or 1), *point], 6).tolist()
