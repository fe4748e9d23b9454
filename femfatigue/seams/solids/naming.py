"""The toes of a case: those that its tables name and those that are found, each with its table."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np
from scipy.spatial import KDTree

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.model import Frame
from femfatigue.fe.probe import locate
from femfatigue.seams.solids.body import Body, place
from femfatigue.seams.solids.finding import FoundWelds, find_welds
from femfatigue.seams.solids.hull import Hull, dot, own
from femfatigue.seams.solids.tables import Toe
from femfatigue.seams.solids.toes import FoundToe, read_toe, stations
from femfatigue.seams.solids.tracing import trace
from femfatigue.seams.units import UnitLoads
from femfatigue.spec import suggest


@dataclass(frozen=True, eq=False)
class NamedToe:
    name: str
    table: Toe
    toe: FoundToe


@dataclass(frozen=True, eq=False)
class Solids:
    """The solids of a model under its unit loads, and the ``[[toe]]`` tables for them."""

    body: Body
    hull: Hull
    frames: list[Frame]
    tables: Sequence[Toe]
    warnings: list[str] = field(default_factory=list)
    """Collects what is found and cannot be checked."""
    _names: list[str] = field(default_factory=list)
    _counts: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(cls, tables: Sequence[Toe], units: UnitLoads) -> Solids:
        assert units.model is not None
        body, frames = Body.of(units.model), [model.frames[index] for model, index in units.frames]
        kept = [{name: replace(one, read=cache(one.read)) for name, one in f.fields.items()} for f in frames]
        frames = [replace(frame, fields=fields) for frame, fields in zip(frames, kept, strict=True)]
        return cls(body, Hull.of(body.mesh), frames, tables)

    @property
    def finds(self) -> bool:
        return any(table.find for table in self.tables)

    @cached_property
    def welds(self) -> FoundWelds:
        return find_welds(self.body, self.hull)

    def named(self) -> Iterator[tuple[str, Toe]]:
        """The tables that give a place, with their names."""
        for number, table in enumerate(self.tables, 1):
            if not table.find:
                yield table.name or table.node_set or f"toe {number}", table

    def toes(self, but: Sequence[str] = ()) -> list[NamedToe]:
        """The sharp toes, less the tables named in ``but``. A named toe replaces one that is found."""
        found, taken = [], []
        for name, table in self.named():
            if name not in but:
                with in_table("toe", name):
                    edges = trace(self.body, self.hull, table)
                    taken.append(edges[:, 0])
                    if not table.skip:
                        found.append(NamedToe(name, table, self._read(edges, table)))
        for edges in self.welds.toes if self.finds else ():
            name, table = self.name_found("toe", self.cells_of(edges[:, 0]))
            edges = edges[~self._lie_on(edges[:, 0], taken)]
            if table.skip or not len(edges):
                continue
            try:
                found.append(NamedToe(name, table, self._read(edges, table)))
            except InputError as error:
                where = place(self.hull.frames(edges[:1, 0])[0, 0])
                text = (
                    f'the toe at {where} was found but not read: {error}, in a table with toes = ["{name}"].'
                )
                self.warnings.append(CodedWarning("toe-not-read", text, doubt=math.inf, place=name))
        for one in (one for one in found if one.toe.halved and not one.table.thickness):
            text = "Its plate's back is held as on a plane of symmetry, so its thickness is doubled."
            self.warnings.append(CodedWarning("plate-halved", text, "note", place=one.name))
        return found

    def name_found(self, what: str, cells: Ints) -> tuple[str, Toe]:
        """The name of something found on these cells of the model, and the last table that chooses it."""
        model = self.body.model
        sets = [(np.isin(cells, section.cells).sum(), section.cell_set) for section in model.sections]
        stem = f"{max(sets)[1]} {what}" if len(sets) > 1 else f"found {what}"
        self._counts[stem] += 1
        self._names.append(name := f"{stem} {self._counts[stem]}")
        chosen = Toe(find=True)
        for table in (table for table in self.tables if table.find):
            on_plate = not table.plate or np.isin(cells, model.cell_set(table.plate)).mean() >= 0.5
            if on_plate and (not table.toes or name.casefold() in map(str.casefold, table.toes)):
                chosen = table
                self._counts[f"table {id(table)}"] += 1
        return name, chosen

    def refuse_unused(self) -> None:
        """Once all is found: a table that chooses nothing is a slip."""
        for number, table in enumerate(self.tables, 1):
            for name in table.toes:
                if name.casefold() not in map(str.casefold, self._names):
                    raise InputError(
                        f"toe.{number}.toes: no {name!r} was found; {suggest(name, self._names)}"
                    )
            if table.plate and not self._counts[f"table {id(table)}"]:
                raise InputError(f"toe.{number}.plate = {table.plate!r}: no toe lies on it; check the name")

    def _read(self, edges: Ints, table: Toe) -> FoundToe:
        return read_toe(self.body, self.hull, edges, table, self.frames)

    def cells_of(self, sides: Ints) -> Ints:
        """The cells of the model that these sides lie on."""
        if (sides >= 0).all():
            return self.body.cells[self.hull.cell[own(sides)]]
        points, across, normal = stations(self.hull, sides)
        near = self.body.around(points, 1.0)
        return near.cells_at(locate(near.mesh, points + 0.1 * (across - normal)))

    def _lie_on(self, sides: Ints, others: Sequence[Ints]) -> np.ndarray:
        """Whether sides run along any of the others, on the same surface; tied meshes need not match."""
        if not others:
            return np.zeros(len(sides), dtype=bool)
        points, across, _ = self.hull.frames(sides)
        lines: Floats = np.stack(
            [self.hull.frames(np.concatenate(others), s) for s in np.linspace(0.05, 0.95, 10)], 2
        )
        step = np.linalg.norm(lines[0, :, 1] - lines[0, :, 0], axis=1).repeat(10)
        theirs, ways, _ = lines.reshape(3, -1, 3)
        row = KDTree(np.hstack([theirs, 10 * ways])).query(np.hstack([points, 10 * across]))[1]
        return (np.linalg.norm(points - theirs[row], axis=1) < step[row] + 0.5) & (
            dot(across, ways[row]) > 0.9
        )


@contextmanager
def in_table(table: str, name: str) -> Iterator[None]:
    """Names the table in the errors of a block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"[[{table}]] {name!r}: {error}") from None
