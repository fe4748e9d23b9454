"""A kind of table: its one declaration drives the reading, the checks and the messages of every command."""

from __future__ import annotations

import itertools
import math
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.runtime.inputs import ColumnRead, TableRead, note_table
from femfatigue.spec import choice, suggest
from femfatigue.tables import cells, left_over, remarks, rows
from femfatigue.tables.cells import DecimalMark
from femfatigue.tables.columns import IGNORE, Column, Found, Told, listed, option, told_position
from femfatigue.tables.reader import read_table
from femfatigue.tables.table import Table


@dataclass(frozen=True)
class Kind:
    """The columns of a kind of table, and what it means if a file holds more than those."""

    what: str
    columns: tuple[Column, ...]
    most_rows: int
    harmless: tuple[str, ...] = ()
    """Headings of columns that cannot change the result, beside remarks and row numbers."""
    derived: tuple[str, ...] = ()
    """Headings of numbers that follow from the used ones; they are named, but cast no doubt."""
    unused_doubt: float = math.inf
    """The doubt that an unused column of numbers casts."""
    group_doubt: float | None = 0.0
    """That of an unused column of text that groups the rows; None if the caller judges those."""
    totals: bool = True
    """A row that is the sum of the others is a total, even if it is not called so."""

    @property
    def headings(self) -> list[str]:
        return [name for column in self.columns for name in (*column.names, *column.mistaken)]

    def expected(self, columns: Told | None) -> list[str]:
        """The headings by which such a table is told from the lines above it."""
        told = (text for texts in self._told(columns).values() for text in texts if not text.isdigit())
        return [*self.headings, *told]

    def read(
        self,
        path: str | os.PathLike[str],
        decimal: DecimalMark | None = None,
        columns: Told | None = None,
        chosen_by: Sequence[str] = (),
    ) -> ReadTable:
        """Read a file. One of another kind is refused from its first rows."""

        def starts_with_text(head: Table) -> bool:
            return not any(f.position == 0 and f.column.is_numeric for f in self.find(head, columns)[0])

        expect = self.expected(columns)
        table = read_table(
            path, expect=expect, decimal=decimal, most_rows=self.most_rows, check=starts_with_text
        )
        return self.take(table, columns, chosen_by)

    def take(self, table: Table, columns: Told | None = None, chosen_by: Sequence[str] = ()) -> ReadTable:
        """The declared columns of a table, with all else in it accounted for.

        ``chosen_by`` are the headings of columns by which the caller picks rows.
        """
        found, ignored = self.find(table, columns)
        ignored |= {table.columns.index(table.column(heading)) for heading in chosen_by}
        used = sorted({one.position for one in found})
        rest = [at for at in range(len(table.columns)) if at not in used and table.filled(at)]
        unused = [
            left_over.Unused.of(table, at, self.harmless, self.derived) for at in rest if at not in ignored
        ]
        said = [*table.warnings, *left_over.split_numbers(table, found, unused)]
        values: dict[str, list[Any]] = {}
        narrow = table.only(used)  # so that no remark decides on the decimal mark
        for one in found:
            factor, warning = one.factor(table.source)
            said += [warning] if warning else []
            values.setdefault(one.column.name, []).append(_values(narrow, one, factor))
        said += rows.hidden_parts(table, found) + remarks.on_units(table, found)
        said += rows.totals(table, [(f, values[f.column.name][0]) for f in found], unnamed=self.totals)
        said += left_over.named(table, found, unused, self.unused_doubt, self.group_doubt)
        record = TableRead(
            source=table.source,
            rows=len(table),
            columns=tuple(
                ColumnRead(name=f.column.name, heading=f.heading, unit=f.unit.strip("-") or f.column.unit)
                for f in found
            ),
            unused=tuple(table.columns[at] for at in rest),
            sheet=table.sheet,
        )
        return ReadTable(table, tuple(found), values, tuple(unused), record, tuple(said))

    def _told(self, columns: Told | None) -> dict[str, list[str]]:
        if columns is not None and not isinstance(columns, Mapping):
            raise InputError(
                f"columns = {columns!r}: give a heading by name, as in {{'{self.columns[0].name}': 'A'}}"
            )
        names, told = [*(column.name for column in self.columns), IGNORE], dict[str, list[str]]()
        for key, value in (columns or {}).items():
            aliased = (column.name for column in self.columns if column.rank(str(key)) is not None)
            if (name := choice(key, names)) not in names and not (name := next(aliased, "")):
                raise InputError(f"columns.{key}: {self.what} has no such column; {suggest(str(key), names)}")
            told[name] = [str(one) for one in (value if isinstance(value, list | tuple) else [value])]
        return told

    def find(self, table: Table, columns: Told | None = None) -> tuple[list[Found], set[int]]:
        """Where each column stands, and the positions that are to be ignored."""
        told = self._told(columns)
        placed = {name: [told_position(table, name, text) for text in texts] for name, texts in told.items()}
        taken = [at for places in placed.values() for at, _ in places]
        for at in (at for at in taken if taken.count(at) > 1):
            raise InputError(f"{table.source}: columns names {table.columns[at]!r} twice; give it one use")
        free = [at for at in range(len(table.columns)) if at not in taken]
        # A heading that is one column's own name is no alias of another.
        own = {at: c.name for c in reversed(self.columns) for at in free if c.rank(table.columns[at]) == 0}
        own |= {at: c.name for c in self.columns for at in free if table.columns[at] == c.name}
        found: list[Found] = []
        for column in self.columns:
            if column.name in placed:
                if len(placed[column.name]) != 1 and not column.many:
                    raise InputError(f"{table.source}: columns.{column.name} takes one heading")
                found += [
                    Found(column, at, table.columns[at], unit, True) for at, unit in placed[column.name]
                ]
                continue
            fitting = [
                Found(column, at, table.columns[at], table.units[at])
                for at in free
                if own.get(at, column.name) == column.name and column.rank(table.columns[at]) is not None
            ]
            if not fitting and column.required:
                raise self.missing(table, column.name)
            found += fitting if column.many or len(fitting) < 2 else [_only_candidate(table, fitting)]
        for one, other in itertools.combinations(found, 2):
            if one.position == other.position:
                raise InputError(
                    f"{table.source}: {one.column.name!r} and {other.column.name!r} share the column "
                    f"{one.heading!r}; give them clearly different names"
                )
        return found, {at for at, _ in placed.get(IGNORE, ())}

    def missing(self, table: Table, name: str) -> InputError:
        """The error for a table that lacks a column."""
        column = next(column for column in self.columns if column.name == name)
        for heading in table.columns:
            for other in (other for other in column.mistaken if cells.is_named(heading, other)):
                return InputError(f"{table.source}: the column {heading!r} {column.mistaken[other]}")
        have = f"its columns are {listed(table)}" if table.has_header else "it has no row of names"
        needed = ", ".join(column.name for column in self.columns if column.required)
        return InputError(
            f"{table.source}: no column {column.name!r}; {have}. {self.what.capitalize()} needs {needed}. "
            f"Name the columns above the data, or say which it is with {option(column.name)}"
        )


def _only_candidate(table: Table, fitting: Sequence[Found]) -> Found:
    """Of several headings for one column, the only one that is neither empty nor a row number."""
    column = fitting[0].column
    ranked = sorted(fitting, key=lambda one: one.column.rank(one.heading) or 0)
    if column.holds == "text" and column.rank(ranked[0].heading) != column.rank(ranked[1].heading):
        return ranked[0]  # "train" beside "vehicle": the other is then an unused column
    if column.own_name_first and [column.rank(one.heading) == 0 for one in ranked[:2]] == [True, False]:
        return ranked[0]
    real = [f for f in ranked if table.filled(f.position) and not left_over.numbers_rows(table, f.position)]
    if len(real) > 1:
        headings = " and ".join(repr(one.heading) for one in real)
        alike = len({one.heading for one in real}) == 1
        raise InputError(
            f"{table.source}: {len(real)} columns are named {column.name!r} or may stand for it, {headings}; "
            "remove one, or choose with "
            f"{option(column.name, str(real[0].position + 1) if alike else 'HEADING')}"
        )
    return (real or ranked)[0]


def _values(table: Table, found: Found, factor: float) -> Any:
    column, heading = found.column, found.heading
    texts = table.texts(heading)
    if cells.NO_VALUE in texts:
        raise table.error(texts.index(cells.NO_VALUE), heading, cells.NO_VALUE_REASON)
    if heading in table.merged and not column.carried:
        raise InputError(
            f"{table.source}: the cells {table.merged[heading]} are merged; unmerge them, and fill each one"
        )
    if column.holds == "flag":
        return table.flags(heading, default=None if column.empty is None else bool(column.empty))
    if not column.is_numeric:
        return texts if column.holds == "text" else table.values(heading)
    least = 0 if column.low == 0 else None
    with np.errstate(over="ignore"):
        values = (
            table.numbers(heading, minimum=least, positive=column.positive, default=column.empty) * factor
        )
    for row in np.flatnonzero((values < column.low) | (values > column.high) | np.isinf(values)).tolist():
        span = (
            f"from {column.low:g} to {column.high:g}"
            if column.low > -math.inf
            else f"{column.high:g} at most"
        )
        if not column.unit:
            raise table.error(row, heading, f"must be {span}; correct it")
        size = "large" if values[row] > 0 and values[row] > column.low else "small"
        raise table.error(
            row,
            heading,
            f"is too {size}: it must be in {column.unit}, {span}; convert it, "
            "or state its unit in the heading",
        )
    return values


@dataclass(frozen=True, eq=False)
class ReadTable:
    """A table that was read as a kind. ``reading[name]`` is a column, checked and in its declared unit."""

    table: Table
    found: tuple[Found, ...]
    values: Mapping[str, Sequence[Any]]
    unused: tuple[left_over.Unused, ...]
    record: TableRead
    warnings: tuple[CodedWarning, ...]

    def __len__(self) -> int:
        return len(self.table)

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def __getitem__(self, name: str) -> Any:
        return self.values[name][0]

    def get(self, name: str, default: Any = None) -> Any:
        """A column that may be absent."""
        return self.values.get(name, [default])[0]

    def error(self, row: int, name: str, reason: str) -> InputError:
        """An error about a cell, which names file, row, heading and value."""
        position = next(one.position for one in self.found if one.column.name == name)
        return self.table.only([position]).error(row, self.table.columns[position], reason)

    def refuse_unused(self, why: str, only: Iterable[left_over.Unused] | None = None) -> None:
        """Refuse unused columns of numbers, where the result means nothing without them."""
        for one in self.unused if only is None else only:
            if one.holds == "numbers":
                raise InputError(
                    f"{self.table.source}: the column {one.heading!r} {why}, "
                    f"or skip it with {option(IGNORE, one.heading)}"
                )

    def done(self, *more: CodedWarning, rows: int | None = None) -> None:
        """Hand the record and the warnings to the result that is being made, or else to Python's warnings."""
        said = [warning.at(self.table.source) for warning in (*self.warnings, *more)]
        if not note_table(self.record.model_copy(update={"rows": rows or len(self)}), said):
            for warning in said:
                warnings.warn(warning, stacklevel=3)
