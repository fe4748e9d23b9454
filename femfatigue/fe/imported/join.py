"""Joining a deck to its results, by element number, and proving that they are the same model."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.model import Field, Frame, ImportedModel
from femfatigue.fe.imported.numbering import Numbering

# The solid that CalculiX makes of a surface cell, and its nodes below and above each node of the cell.
_EXPANDED = {
    "triangle": ("wedge", [0, 1, 2], [3, 4, 5]),
    "triangle6": ("wedge15", [0, 1, 2, 6, 7, 8], [3, 4, 5, 9, 10, 11]),
    "quad": ("hexahedron", [0, 1, 2, 3], [4, 5, 6, 7]),
    "quad8": ("hexahedron20", [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
}
_ROUNDING = 2e-5  # of the largest coordinate: a text file holds six digits
_FORCES = {"FORC", "FORCI"}  # summed over the nodes that stand for one node, where other fields are averaged


def join(deck: ImportedModel, results: ImportedModel) -> ImportedModel:
    """``deck`` with the frames of ``results``. On expanded shells, fields hold mid-surface values."""
    if not results.frames:
        raise InputError(f"{results.path} holds no results; name the file that the solver wrote")
    pairing = _Pairing(deck, results)
    faces, start = {}, 0
    for kind, cells in deck.mesh.cells.items():
        indices = np.arange(start, start + len(cells))
        start += len(cells)
        if kind in _EXPANDED and pairing.is_expanded(kind, indices):
            faces[kind] = pairing.expanded(kind, indices)
        elif kind not in ("vertex", "line", "line3"):  # no weld is read from a spring, a mass or a beam
            pairing.plain(kind, indices)
    pairing.loose_nodes()

    own = [_without_local_fields(deck, frame) for frame in results.frames]
    transfer = _Transfer(np.concatenate(pairing.pairs, axis=1), len(deck.mesh.points))
    frames = [
        replace(
            f, fields={n: replace(v, read=partial(transfer, v, n in _FORCES)) for n, v in f.fields.items()}
        )
        for f in own
    ]
    for kind in results.faces.keys() & deck.mesh.cells.keys():  # the file has its shells' faces itself
        faces[kind] = results.faces[kind][pairing.rows(kind)]
    return replace(
        deck,
        mesh=replace(deck.mesh, points=pairing.points),
        frames=tuple(frames),
        step_warnings=_step_warnings(deck, results),
        results=results.results if results.faces else replace(results, frames=tuple(own)),
        faces=faces,
        mixes_plates=results.mixes_plates,
        warnings=deck.warnings + results.warnings,
    )


def _step_warnings(deck: ImportedModel, results: ImportedModel) -> dict[int, tuple[str, ...]]:
    """The deck's, which names the cause; else what the results show."""
    found = dict(deck.step_warnings)
    for step in {frame.step for frame in results.frames}:
        found[step] = found.get(step) or results.step_warnings.get(step, ())
        if deck.step_warnings and step not in deck.step_warnings:
            text = f"{deck.path} has no such step, so its loads and its procedure were not checked."
            found[step] += (CodedWarning("step-not-in-deck", text),)
    return found


class _Pairing:
    """Collects pairs of a deck's node and a result's node that stands for it."""

    def __init__(self, deck: ImportedModel, results: ImportedModel) -> None:
        self.deck, self.results = deck, results
        self.pairs: list[Ints] = [np.zeros((2, 0), dtype=np.int64)]
        self.tolerance = _ROUNDING * np.abs(results.mesh.points).max(initial=0)
        self.offset, layers = np.zeros(deck.mesh.cell_count), np.zeros(deck.mesh.cell_count, dtype=int)
        for section in deck.sections:
            self.offset[section.cells], layers[section.cells] = section.offset, section.layers
        self.thickness, self.points = deck.thickness, deck.mesh.points.copy()
        self.is_adjusted = np.zeros(len(self.points), dtype=bool)
        for tie in deck.ties:
            self.is_adjusted[tie.dependent] |= tie.adjusts
        self.is_shell = np.zeros(deck.mesh.cell_count, dtype=bool)
        self.is_revolved = self.is_shell.copy()
        for name, cells in deck.element_types.items():
            self.is_shell[cells], self.is_revolved[cells] = (
                name.startswith(("S", "M3D")),
                name.startswith("CAX"),
            )

        # Each layer of a composite is an element of its own, numbered on from the deck's last.
        self.lowest = Numbering(results.cell_numbers).find(deck.cell_numbers)
        self.highest = self.lowest.copy()
        layered = np.flatnonzero(layers)
        layered = layered[np.argsort(deck.cell_numbers[layered])]
        extra = np.flatnonzero(Numbering(deck.cell_numbers).find(results.cell_numbers) < 0)
        if len(layered) and len(extra) == layers.sum():
            extra, ends = extra[np.argsort(results.cell_numbers[extra])], np.cumsum(layers[layered])
            self.lowest[layered], self.highest[layered] = extra[ends - layers[layered]], extra[ends - 1]
        sizes = [len(block) for block in results.mesh.cells.values()]
        self.starts = dict(zip(results.mesh.cells, np.cumsum([0, *sizes]).tolist(), strict=False))

    def is_expanded(self, kind: str, indices: Ints) -> bool:
        return bool(self._within(_EXPANDED[kind][0], self.lowest[indices]).any())

    def plain(self, kind: str, indices: Ints) -> None:
        ours, theirs = self.deck.mesh.cells[kind], self._cells(kind, self.lowest[indices], indices)
        distance = np.abs(self.deck.mesh.points[ours] - self.results.mesh.points[theirs]).max(axis=2)
        self._require((distance <= self.tolerance + self._play(ours)).all(axis=1), indices, "lies elsewhere")
        moved = distance > self.tolerance
        self.points[ours[moved]] = self.results.mesh.points[theirs[moved]]
        self.pairs.append(np.stack([ours.ravel(), theirs.ravel()]))

    def expanded(self, kind: str, indices: Ints) -> Ints:
        solid, below, above = _EXPANDED[kind]
        ours = self.deck.mesh.cells[kind]
        bottom = self._cells(solid, self.lowest[indices], indices)[:, below]
        top = self._cells(solid, self.highest[indices], indices)[:, above]
        base = self.results.mesh.points[bottom]
        span = self.results.mesh.points[top] - base
        offset = self.offset[indices, None, None]
        miss = np.abs(base + (0.5 + offset) * span - self.deck.mesh.points[ours]) / (1 + 2 * np.abs(offset))
        # An axisymmetric element becomes a wedge of 2°, whose chord passes inside the node.
        allowed = self.tolerance * np.where(self.is_revolved[indices], 10, 1)
        play = self._play(ours)
        self._require((miss.max(axis=2) <= allowed[:, None] + play).all(axis=1), indices, "lies elsewhere")
        wrong = np.abs(np.linalg.norm(span, axis=-1) - self.thickness[indices, None]) > self.tolerance + play
        self._require(~(wrong.any(axis=1) & self.is_shell[indices]), indices, "has another thickness")
        self.pairs += [np.stack([ours.ravel(), side.ravel()]) for side in (bottom, top)]
        return np.stack([bottom, top], axis=-1)

    def rows(self, kind: str) -> Ints:
        """Where the deck's shells of one type stand among those of the results, with the same thickness."""
        sizes = {name: len(block) for name, block in self.deck.mesh.cells.items()}
        indices = sum(list(sizes.values())[: list(sizes).index(kind)]) + np.arange(sizes[kind])
        same = np.isclose(
            self.thickness[indices], self.results.thickness[self.lowest[indices]], 1e-4, equal_nan=True
        )
        self._require(same, indices, "has another thickness")
        return self.lowest[indices] - self.starts[kind]

    def loose_nodes(self) -> None:
        """Pair the other nodes, such as those of springs, where number and place agree."""
        theirs = Numbering(self.results.node_numbers).find(self.deck.node_numbers)
        for pair in self.pairs:
            theirs[pair[0]] = -1
        ours = np.flatnonzero(theirs >= 0)
        distance = np.abs(self.deck.mesh.points[ours] - self.results.mesh.points[theirs[ours]]).max(axis=1)
        ours = ours[distance <= self.tolerance]
        self.pairs.append(np.stack([ours, theirs[ours]]))

    def _play(self, cells: Ints) -> Floats:
        """How far a tie or contact may have moved each node of the cells: by the size of its cell."""
        play, rows = np.zeros(cells.shape), self.is_adjusted[cells].any(axis=1)
        size = np.ptp(self.deck.mesh.points[cells[rows]], axis=1).max(axis=1)
        play[rows] = self.is_adjusted[cells[rows]] * size[:, None]
        return play

    def _within(self, kind: str, found: Ints) -> np.ndarray:
        start = self.starts.get(kind, 0)
        return (found >= start) & (found < start + len(self.results.mesh.cells.get(kind, ())))

    def _cells(self, kind: str, found: Ints, indices: Ints) -> Ints:
        self._require(found >= 0, indices, "is missing")
        self._require(self._within(kind, found), indices, "has another shape")
        return self.results.mesh.cells[kind][found - self.starts[kind]]

    def _require(self, good: np.ndarray, indices: Ints, problem: str) -> None:
        if not good.all():
            number = self.deck.cell_numbers[indices[np.argmin(good)]]
            cut = [f". {w}" for w in self.deck.warnings if CodedWarning.of(w).code == "number-cut"]
            raise InputError(
                f"{self.results.path} does not hold the results of {self.deck.path}: element {number} "
                f"{problem} there; solve the deck again, or name the file that belongs to it"
                + "".join(cut[:1])
            )


class _Transfer:
    """Takes a field from the nodes of the results to those of the deck."""

    def __init__(self, pairs: Ints, size: int) -> None:
        width = pairs[1].max(initial=0) + 1
        self.target, self.source = np.divmod(np.unique(pairs[0] * width + pairs[1]), width)
        self.count = np.bincount(self.target, minlength=size).astype(float)
        self.count[self.count == 0] = np.nan

    def __call__(self, field: Field, summed: bool) -> Floats:
        columns = [
            np.bincount(self.target, column, len(self.count)) for column in field.read()[self.source].T
        ]
        return np.stack(columns, axis=1) / (np.sign(self.count) if summed else self.count)[:, None]


def _without_local_fields(deck: ImportedModel, frame: Frame) -> Frame:
    local = deck.local_fields.get(frame.step, frozenset()) & frame.fields.keys()
    refused = {n: replace(frame.fields[n], read=partial(_refuse_local, deck, frame.step, n)) for n in local}
    return replace(frame, fields={**frame.fields, **refused})


def _refuse_local(deck: ImportedModel, step: int, name: str) -> Floats:
    raise InputError(
        f"{deck.path} has {name} of step {step} written in local axes; remove GLOBAL=NO there and solve again"
    )
