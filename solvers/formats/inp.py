"""Reading a CalculiX or Abaqus deck (.inp): mesh, sets, sections, elastic materials, ties and steps."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from femfatigue.errors import CodedWarning
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.model import DeckSection, ImportedModel
from femfatigue.fe.imported.numbering import Numbering
from femfatigue.fe.mesh import Mesh
from femfatigue.spec import suggest

from .cards import Card, Place, read_cards
from .inp_instances import flattened
from .inp_materials import elastic_materials
from .inp_mesh import cell_type, integer, read_elements, read_nodes, real
from .inp_steps import read_steps
from .inp_targets import Targets
from .inp_ties import read_ties

__all__ = ["read"]

_SECTIONS: dict[str, Literal["solid", "shell", "membrane", "beam"]] = {
    "SOLIDSECTION": "solid",
    "SHELLSECTION": "shell",
    "MEMBRANESECTION": "membrane",
    "BEAMSECTION": "beam",
}
# These make or move nodes in Abaqus, so passing over them would give another mesh.
_ABAQUS_ONLY = {"NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY"}
_EMPTY = np.zeros(0, dtype=np.int64)


def read(path: str | os.PathLike[str]) -> ImportedModel:
    """Read a deck and the files that it includes. A fault raises ``InputError`` with its file and line."""
    path = Path(path)
    cards = flattened(read_cards(path))
    warnings = _check_outline(cards)
    node_sets, cell_sets = _Sets("node"), _Sets("element")
    nodes, points = _nodes(cards, node_sets)
    cells, elements, types = _elements(cards, nodes, cell_sets, warnings)
    for sets, keyword, numbering in ((node_sets, "NSET", nodes), (cell_sets, "ELSET", elements)):
        sets.resolve([card for card in cards if card.keyword == keyword], numbering, warnings)
    names = [card.option("NAME") for card in cards if card.keyword == "MATERIAL"]
    model = ImportedModel(
        path,
        Mesh(points, cells, node_sets.indices, cell_sets.indices),
        nodes.numbers,
        elements.numbers,
        sections=tuple(_section(c, cell_sets, names, warnings) for c in cards if c.keyword in _SECTIONS),
        element_types=types,
    )
    targets = Targets(model, cards)
    steps = read_steps(cards, targets)
    materials, by_temperature = elastic_materials(cards, model, steps.temperatures)
    return replace(
        model,
        materials=materials,
        ties=tuple(read_ties(cards, targets)),
        local_fields=steps.local_fields,
        step_warnings={n: (*own, *by_temperature.get(n, ())) for n, own in steps.warnings.items()},
        warnings=(*warnings, *steps.of_the_model),
    )


def _check_outline(cards: list[Card]) -> list[str]:
    keywords = [card.keyword for card in cards]
    for card in cards:
        if card.keyword in _ABAQUS_ONLY or (card.keyword == "SYSTEM" and card.data):
            raise card.place.error(
                f"*{card.keyword} is Abaqus' and not CalculiX'; export the deck with every node listed"
            )
    if "NODE" not in keywords:
        raise cards[0].place.error("this is not a CalculiX deck with a mesh: it has no *NODE")
    if "ELEMENT" not in keywords:
        raise _last_line(cards).error("the deck ends without any *ELEMENT; it may be cut off")
    steps = [card for card in cards if card.keyword in ("STEP", "ENDSTEP")]
    if steps and steps[-1].keyword == "STEP":
        raise steps[-1].place.error("this *STEP has no *END STEP; the deck may be cut off")
    warnings: list[str] = [
        CodedWarning("deck-text-ignored", "text before the first keyword is ignored", place=str(place))
        for place, _ in cards[0].data[:1]
    ]
    last = cards[-1]
    if last.keyword in ("NODE", "ELEMENT", "NSET", "ELSET") and last.data and last.data[-1][1][-1].isdigit():
        text = "the deck ends in a number; check that it is not cut off"
        warnings.append(CodedWarning("deck-may-be-cut", text, place=str(_last_line(cards))))
    return warnings


def _last_line(cards: list[Card]) -> Place:
    place, text = (cards[-1].data or [(cards[-1].place, "")])[-1]
    return Place(place.path, place.line + text.rstrip().count("\n"))


class _Sets:
    """Sets, whose names count in any letter case and keep their first spelling."""

    def __init__(self, what: str) -> None:
        self.what = what
        self.indices: dict[str, Ints] = {}
        self.unread: list[Ints] = [_EMPTY]  # numbers of elements whose type is not known
        self._spellings: dict[str, str] = {}
        self._numbers: dict[str, list[Ints]] = defaultdict(list)

    def add(self, name: str | None, numbers: Ints) -> None:
        if name:
            self._numbers[self._spellings.setdefault(name.upper(), name)].append(numbers)

    def spelling(self, name: str, place: Place) -> str:
        if name.upper() not in self._spellings:
            remedy = suggest(name, self._numbers) if self._numbers else "define it first"
            raise place.error(f"there is no {self.what} set {name[:80]!r}; {remedy}")
        return self._spellings[name.upper()]

    def resolve(self, cards: list[Card], numbering: Numbering, warnings: list[str]) -> None:
        ordered = np.sort(numbering.numbers)
        for card in cards:
            if card.keyword == "NSET" and "ELSET" in card.options:
                raise card.place.error("*NSET with ELSET= is Abaqus' and not CalculiX'; list the nodes")
            name, listed = card.option(card.keyword), []
            self.add(name, _EMPTY)
            for place, words in card.rows():
                if "GENERATE" in card.options:
                    self.add(name, _generated(words, place, ordered))
                    continue
                for word in filter(None, words):
                    if word.isascii() and word.isdigit() and len(word) <= 10:
                        listed.append(int(word))
                    else:
                        self.add(name, self._members(self.spelling(word.strip('"'), place)))
            self.add(name, np.array(listed, dtype=np.int64))
        unread = np.concatenate(self.unread)
        for name in self._numbers:
            numbers = self._members(name)
            found = numbering.find(numbers)
            self.indices[name] = np.sort(found[found >= 0])
            if len(missing := np.setdiff1d(numbers[found < 0], unread)):
                text = (
                    f"the {self.what} set {name!r} names {len(missing)} undefined {self.what}s, "
                    f"such as {missing[0]}"
                )
                warnings.append(CodedWarning("set-member-undefined", text))

    def _members(self, name: str) -> Ints:
        numbers = np.sort(np.concatenate(self._numbers[name]))
        self._numbers[name] = [numbers[np.diff(numbers, prepend=-1) > 0]]
        return self._numbers[name][0]


def _generated(words: list[str], place: Place, ordered: Ints) -> Ints:
    numbers = [integer(word, place) for word in words[:3]]
    if len(numbers) < 2 or numbers[1] < numbers[0] or numbers[2:] == [0]:
        raise place.error(
            "GENERATE needs a first number, a last that is not smaller, and a step above 0 if any"
        )
    first, last, step = (*numbers, 1)[:3]
    within = ordered[np.searchsorted(ordered, first) : np.searchsorted(ordered, last, side="right")]
    return within[(within - first) % step == 0]


def _nodes(cards: list[Card], sets: _Sets) -> tuple[Numbering, Floats]:
    blocks = []
    for card in cards:
        if card.keyword == "NODE":
            if card.options.get("SYSTEM", "R").upper() != "R":
                raise card.place.error("SYSTEM= is Abaqus' and not CalculiX'; give Cartesian coordinates")
            blocks.append(read_nodes(card))
            sets.add(card.options.get("NSET"), blocks[-1][0])
    numbers, points = (np.concatenate(column) for column in zip(*blocks, strict=True))
    stale = Numbering(numbers).repeated()  # as for ccx, the last definition of a node counts
    return Numbering(np.delete(numbers, stale)), np.delete(points, stale, axis=0)


def _elements(
    cards: list[Card], nodes: Numbering, sets: _Sets, warnings: list[str]
) -> tuple[dict[str, Ints], Numbering, dict[str, Ints]]:
    blocks: dict[str, list[tuple[Card, Ints, Ints]]] = defaultdict(list)
    for card in (card for card in cards if card.keyword == "ELEMENT"):
        name = card.option("TYPE").upper()
        if (known := cell_type(name)) is None:
            text = f"elements of the type {name[:40]!r} are left out"
            warnings.append(CodedWarning("elements-left-out", text, place=str(card.place)))
            sets.unread.append(np.array([integer(words[0], place) for place, words in card.rows()], np.int64))
            sets.add(card.options.get("ELSET"), _EMPTY)
            continue
        rows = read_elements(card, known[1])
        if name == "D":  # where a network starts or ends, an element has 0 for a node
            rows = np.where(rows == 0, rows[:, 2:3], rows)
        cells = nodes.find(rows[:, 1:])
        if (cells < 0).any():
            row, column = np.argwhere(cells < 0)[0]
            problem = f"element {rows[row, 0]} names node {rows[row, column + 1]}, which is not defined"
            raise _line_of(card, rows[row, 0]).error(
                f"{problem}; the deck may be cut off, or lack an include"
            )
        sets.add(card.options.get("ELSET"), rows[:, 0])
        if len(rows):
            blocks[known[0]].append((card, rows[:, 0], cells[:, [0, 2, 1]] if known[0] == "line3" else cells))
    parts = [part for block in blocks.values() for part in block]
    numbering = Numbering(np.concatenate([_EMPTY, *(numbers for _, numbers, _ in parts)]))
    if len(repeated := numbering.repeated()):
        number = numbering.numbers[repeated[0]]
        card = next(card for card, numbers, _ in reversed(parts) if number in numbers)
        raise _line_of(card, number).error(f"element {number} is defined twice; renumber it")
    types: dict[str, list[Ints]] = defaultdict(list)
    for card, numbers, _ in parts:
        types[card.option("TYPE").upper()].append(numbering.find(numbers))
    return (
        {kind: np.concatenate([cells for _, _, cells in block]) for kind, block in blocks.items()},
        numbering,
        {name: np.concatenate(indices) for name, indices in types.items()},
    )


def _line_of(card: Card, number: int) -> Place:
    return next((place for place, words in card.rows() if words[0] == str(number)), card.place)


def _section(card: Card, sets: _Sets, materials: Collection[str], warnings: list[str]) -> DeckSection:
    kind, name = _SECTIONS[card.keyword], sets.spelling(card.option("ELSET"), card.place)
    rows, layered = list(card.rows()), "COMPOSITE" in card.options
    used = (
        {[*words, "", ""][2].upper() for _, words in rows} if layered else {card.option("MATERIAL").upper()}
    )
    spellings = {known.upper(): known for known in materials}
    for material in used - set(spellings):
        remedy = suggest(material, materials) if materials else "define it with *MATERIAL"
        raise card.place.error(f"there is no material {material[:80]!r}; {remedy}")
    thickness = None
    if kind != "beam" and "NODALTHICKNESS" not in card.options:
        thickness = sum(real(words[0], place) for place, words in (rows if layered else rows[:1])) or None
        if kind != "solid" and not 0 < (thickness or 0) < np.inf:
            raise card.place.error("the section needs a thickness above 0 on its next line")
        # ccx passes over a second entry: Abaqus' number of integration points, or else decimals.
        if kind != "solid" and not layered and len(words := rows[0][1]) > 1 and "." not in words[0]:
            text = (
                f"ccx reads the thickness {','.join(words)[:40]!r} as {thickness:g}; if the comma is a "
                "decimal mark, write a point and solve again"
            )
            warnings.append(CodedWarning("thickness-with-comma", text, place=str(rows[0][0])))
    return DeckSection(
        kind,
        name,
        sets.indices[name],
        spellings[used.pop()] if len(used) == 1 else None,
        thickness,
        real(card.options.get("OFFSET", ""), card.place),
        len(rows) if layered else 0,
    )
