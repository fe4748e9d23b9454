"""What the first entry of a data line stands for: a node, an element, a set or a surface."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from femfatigue.fe.elements import ELEMENTS, Ints
from femfatigue.fe.imported.model import SURFACE_CELLS, ImportedModel
from femfatigue.fe.imported.numbering import Numbering

from .cards import Card

_EMPTY = np.zeros(0, dtype=np.int64)
_SHELL_FACES = {"SNEG": "S1", "SN": "S1", "SPOS": "S2", "SP": "S2"}
_SHELL_FACES |= {f"E{edge}": f"S{edge + 2}" for edge in (1, 2, 3, 4)}  # Abaqus' names of a shell's edges


class Names:
    """Looks up the numbers and the sets of either nodes or elements."""

    def __init__(self, numbers: Ints, sets: Mapping[str, Ints]) -> None:
        self.size, self._numbering = len(numbers), Numbering(numbers)
        self.sets = {name.upper(): members for name, members in sets.items()}

    def expand(self, words: Sequence[str]) -> tuple[Ints, Ints]:
        """The indices that the words name, in order, and for each the position of its word.

        What is not defined is left out, since ccx itself stops at it.
        """
        is_number = np.array([w.isascii() and w.isdigit() and len(w) <= 10 for w in words], dtype=bool)
        numbered, named = np.flatnonzero(is_number).tolist(), np.flatnonzero(~is_number).tolist()
        sets = [self.sets.get(words[row].strip('"').upper(), _EMPTY) for row in named]
        indices = np.concatenate([self._numbering.find([int(words[row]) for row in numbered]), *sets])
        counts = np.array([1] * len(numbered) + [len(members) for members in sets], dtype=np.int64)
        rows = np.repeat(np.array(numbered + named, dtype=np.int64), counts)
        order = np.argsort(rows, kind="stable")
        order = order[indices[order] >= 0]
        return indices[order], rows[order]

    def distinct(self, words: Iterable[str]) -> Ints:
        return np.unique(self.expand(list(dict.fromkeys(words)))[0])


class Targets:
    """The nodes, elements and surfaces of a deck."""

    def __init__(self, model: ImportedModel, cards: list[Card]) -> None:
        self.model = model
        self.nodes = Names(model.node_numbers, model.mesh.node_sets)
        self.cells = Names(model.cell_numbers, model.mesh.cell_sets)
        self._surfaces: dict[str, list[Card]] = defaultdict(list)
        for card in cards:
            if card.keyword == "SURFACE":
                self._surfaces[card.options.get("NAME", "").upper()].append(card)
        self._is_plane = np.zeros(self.cells.size, dtype=bool)
        for name, cells in model.element_types.items():
            self._is_plane[cells] = name.startswith(("CP", "CAX"))

    def faces(self, surface: str) -> dict[str, Ints]:
        """The cells of a surface of element faces, by the label of the face, such as ``S1``."""
        words: dict[str, list[str]] = defaultdict(list)
        for card in self._surfaces.get(surface.upper(), ()):
            if not _lists_nodes(card):
                for _, row in card.rows():
                    words[[*row, ""][1].upper()].append(row[0])
        found: dict[str, Ints] = {}
        for label, named in words.items():
            face = _SHELL_FACES.get(label, label)
            found[face] = np.union1d(found.get(face, _EMPTY), self.cells.distinct(named))
        return found

    def lists_nodes(self, surface: str) -> bool:
        return any(map(_lists_nodes, self._surfaces.get(surface.upper(), ())))

    def surface_nodes(self, surface: str) -> Ints:
        cards = filter(_lists_nodes, self._surfaces.get(surface.upper(), ()))
        listed = self.nodes.distinct(row[0] for card in cards for _, row in card.rows())
        on_faces = (self.cell_nodes(cells, face) for face, cells in self.faces(surface).items())
        return np.unique(np.concatenate([listed, *on_faces]))

    def cell_nodes(self, cells: Ints, face: str = "") -> Ints:
        """The nodes of the cells, or of one face of each."""
        number = int(face[1]) if face in ("S1", "S2", "S3", "S4", "S5", "S6") else 0
        found, start = [_EMPTY], 0
        for kind, block in self.model.mesh.cells.items():
            own = cells[(cells >= start) & (cells < start + len(block))]
            for is_plane in (False, True):
                rows = block[own[self._is_plane[own] == is_plane] - start]
                found.append(rows[:, _face_columns(kind, block.shape[1], number, is_plane)].ravel())
            start += len(block)
        return np.unique(np.concatenate(found))


def _lists_nodes(card: Card) -> bool:
    return card.options.get("TYPE", "").upper() == "NODE"


def _face_columns(kind: str, size: int, number: int, is_plane: bool) -> list[int]:
    """A shell's edges are its faces from 3 on, and a plane element's are those from 1 on."""
    if kind in ELEMENTS and 0 < number <= len(ELEMENTS[kind].faces):
        return list(ELEMENTS[kind].faces[number - 1])
    corners, edge = 4 if kind.startswith("quad") else 3, number - (1 if is_plane else 3)
    if kind in SURFACE_CELLS and 0 <= edge < corners:
        return [edge, (edge + 1) % corners, *range(corners + edge, size, corners)]
    return list(range(size))
