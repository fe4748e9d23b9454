"""An Abaqus deck with parts and instances, as the cards of a flat one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.transform import Rotation

from femfatigue.fe.elements import Floats
from femfatigue.spec import suggest

from .cards import Card
from .inp_mesh import cell_type, integer, read_elements, read_nodes, real

_NAMES = ("NSET", "ELSET", "SURFACE")  # options that name something within a part
# What else may stand in a part and names no node, element or set in its data.
_PLAIN = ("SOLIDSECTION", "SHELLSECTION", "MEMBRANESECTION", "BEAMSECTION", "ORIENTATION", "MASS", "SPRING")
_BY_ELEMENT = ("ELSET", "DLOAD")


@dataclass(eq=False)
class _Instance:
    """Its numbers follow on from those before it, and its names begin with its own and a point."""

    card: Card
    cards: list[Card] = field(default_factory=list)
    nodes: int = 0
    elements: int = 0

    @property
    def name(self) -> str:
        return self.card.option("NAME")

    def word(self, word: str, of_elements: bool) -> str:
        if word.isascii() and word.isdigit():
            return str(int(word) + (self.elements if of_elements else self.nodes))
        return word and f"{self.name}.{word}"

    def placed(self, points: Floats) -> Floats:
        """The translation comes first, and then the rotation about the line from one point to another."""
        rows = [(place, [real(word, place) for word in words]) for place, words in self.card.rows()]
        if [len(row) for _, row in rows[1:]] not in ([], [7]) or any(len(row) > 3 for _, row in rows[:1]):
            raise self.card.place.error("an instance has a line of 3 numbers and then one of 7 at most")
        if rows:
            points = points + np.array([*rows[0][1], 0, 0][:3])
        for place, row in rows[1:]:
            start, axis = np.array(row[:3]), np.subtract(row[3:6], row[:3])
            if not axis.any():
                raise place.error("the axis of this rotation has no length; give two different points")
            turn = Rotation.from_rotvec(axis / np.linalg.norm(axis) * row[6], degrees=True)
            points = start + turn.apply(points - start)
        return points


def flattened(cards: list[Card]) -> list[Card]:
    """The cards themselves, if there is no instance."""
    if all(card.keyword != "INSTANCE" for card in cards):
        return cards
    rest, instances = _split(cards)
    nodes, elements = _highest(rest)
    flat = []
    for instance in instances.values():
        instance.nodes, instance.elements = nodes, elements
        flat += [_of_instance(card, instance) for card in instance.cards]
        nodes, elements = np.add((nodes, elements), _highest(instance.cards)).tolist()
    return [rest[0], *flat, *(_of_assembly(card, instances) for card in rest[1:])]


def _split(cards: list[Card]) -> tuple[list[Card], dict[str, _Instance]]:
    rest: list[Card] = []
    parts: dict[str, list[Card]] = {}
    instances: dict[str, _Instance] = {}
    into, opened = rest, None
    for card in cards:
        if card.keyword in ("PART", "INSTANCE") and opened:
            break
        if card.keyword == "PART":
            into, opened = parts.setdefault(card.option("NAME").upper(), []), card
        elif card.keyword == "INSTANCE":
            if (part := card.option("PART").upper()) not in parts:
                raise card.place.error(f"there is no part {card.option('PART')!r}; {suggest(part, parts)}")
            if (name := card.option("NAME").upper()) in instances:
                raise card.place.error(f"the instance {card.option('NAME')!r} is defined twice; rename it")
            instances[name] = _Instance(card, list(parts[part]))
            into, opened = instances[name].cards, card
        elif card.keyword in ("ENDPART", "ENDINSTANCE"):
            into, opened = rest, None
        else:
            into.append(card)
    if opened:
        raise opened.place.error(
            f"this *{opened.keyword} has no *END {opened.keyword}; the deck may be cut off"
        )
    return rest, instances


def _highest(cards: list[Card]) -> tuple[int, int]:
    nodes = [read_nodes(card)[0].max(initial=0) for card in cards if card.keyword == "NODE"]
    elements = [row[0] for card in cards if card.keyword == "ELEMENT" for row in _elements(card)]
    return int(max(nodes, default=0)), max(elements, default=0)


def _elements(card: Card) -> list[list[int]]:
    if known := cell_type(card.option("TYPE").upper()):
        if any("." in text for _, text in card.data):  # in the assembly, it joins the nodes of instances
            return [[integer(words[0], place)] for place, words in card.rows()]
        return read_elements(card, known[1]).tolist()
    return [[integer(words[0], place)] for place, words in card.rows()]


def _of_instance(card: Card, instance: _Instance) -> Card:
    named = (*_NAMES, "NAME") if card.keyword == "SURFACE" else _NAMES
    card = replace(
        card, options={k: f"{instance.name}.{v}" if k in named else v for k, v in card.options.items()}
    )
    if card.keyword == "NODE":
        numbers, points = read_nodes(card)
        rows = zip((numbers + instance.nodes).tolist(), instance.placed(points).tolist(), strict=True)
        return _with_lines(card, [f"{n},{x:.13g},{y:.13g},{z:.13g}" for n, (x, y, z) in rows])
    if card.keyword == "ELEMENT":
        moved = (
            [own + instance.elements, *(n + instance.nodes for n in nodes)] for own, *nodes in _elements(card)
        )
        return _with_lines(card, [",".join(map(str, row)) for row in moved])
    if card.keyword in ("NSET", "ELSET", "SURFACE"):
        return _renumbered(card, instance)
    if card.keyword not in _PLAIN:
        raise card.place.error(f"*{card.keyword} within a part is not read; move it to the assembly")
    return card


def _renumbered(card: Card, instance: _Instance) -> Card:
    count = 1 if card.keyword == "SURFACE" else 2 if "GENERATE" in card.options else None
    return _rewritten(card, lambda word: instance.word(word, _names_elements(card)), count)


def _of_assembly(card: Card, instances: dict[str, _Instance]) -> Card:
    """Here, a node or an element is named as ``instance.number``."""
    if name := card.options.get("INSTANCE"):
        if name.upper() not in instances:
            raise card.place.error(f"there is no instance {name!r}; {suggest(name, instances)}")
        options = {key: value for key, value in card.options.items() if key != "INSTANCE"}
        return _renumbered(replace(card, options=options), instances[name.upper()])

    def plain(word: str) -> str:
        name, _, own = word.rpartition(".")
        found = instances.get(name.upper())
        return found.word(own, _names_elements(card)) if found else word

    if card.keyword in ("NODE", "HEADING"):
        return card
    return _rewritten(
        replace(card, options={key: plain(value) for key, value in card.options.items()}), plain
    )


def _names_elements(card: Card) -> bool:
    if card.keyword == "SURFACE":
        return card.options.get("TYPE", "").upper() != "NODE"
    return card.keyword in _BY_ELEMENT


def _rewritten(card: Card, change: Callable[[str], str], count: int | None = None) -> Card:
    """With the first ``count`` entries of each line changed. Lines keep their places."""
    data = []
    for place, words in card.rows():
        first = [change(word.replace('"', "")) for word in words[:count]]
        data.append((place, ",".join([*first, *words[len(first) :]]) + "\n"))
    return replace(card, data=data)


def _with_lines(card: Card, lines: list[str]) -> Card:
    return replace(card, data=[(place, "\n".join(lines) + "\n") for place, _ in card.data[:1]])
