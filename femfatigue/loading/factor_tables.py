"""Tables of factors on unit loads: combinations, and series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from femfatigue.errors import InputError
from femfatigue.loading.plausible import COUNT
from femfatigue.loading.spectrum_table import CYCLE_NAMES
from femfatigue.loading.states import Combinations, Series
from femfatigue.runtime.inputs import recording
from femfatigue.tables import Column, DecimalMark, Kind, ReadTable, Table, Told
from femfatigue.tables.stream import stream_numbers

# Each also has a column for every unit load. A sum of combinations is a combination like any other.
COMBINATIONS = Kind(
    "a table of combinations",
    (
        Column("name", ("combination", "Kombination"), holds="text", required=False),
        Column("group", ("Gruppe",), holds="text", required=False),
        Column(
            "cycles",
            CYCLE_NAMES,
            ("n",),
            "count",
            high=COUNT.high,
            positive=True,
            empty=math.nan,
            carried=True,
        ),
    ),
    most_rows=200_000,
    group_doubt=math.inf,
    totals=False,
)
SERIES = Kind(
    "a series",
    (),
    most_rows=0,  # it is streamed
    harmless=("time", "t", "time_s", "t_s", "sample", "index", "step", "timestamp", "Zeit"),
    group_doubt=math.inf,
    totals=False,
)


def _with_loads(kind: Kind, names: Sequence[str]) -> Kind:
    # A load that is called "name" or "group" takes that column's place.
    own = [column for column in kind.columns if column.required or column.name not in names]
    for name in (column.name for column in own if column.name in names):
        raise InputError(f"load.units.{name}: {kind.what} has a column of that name already; rename the load")
    return replace(kind, columns=(*(Column(name) for name in names), *own))


def _refuse_other_loads(table: ReadTable, names: Sequence[str]) -> None:
    table.refuse_unused(f"is no unit load, unlike {', '.join(names)}; name it as one, remove it")


def read_combinations(
    path: Path, names: Sequence[str], decimal: DecimalMark | None, columns: Told | None = None
) -> Combinations:
    """Read a row for each combination: its name, group and cycles, and the factor on each unit load."""
    table = _with_loads(COMBINATIONS, names).read(path, decimal, columns)
    _refuse_other_loads(table, names)
    texts = {name: table[name] for name in ("name", "group") if name in table and name not in names}
    cycles, labels = table["cycles"], texts.get("name", [""] * len(table))
    members: dict[str, list[int]] = {}
    spellings: dict[str, str] = {}
    for row, group in enumerate(texts.get("group", ["all"] * len(table))):
        if not group:
            raise table.error(row, "group", "names no group; write the group in every row")
        members.setdefault(spellings.setdefault(group.casefold(), group), []).append(row)
    counts = []
    for group, rows in members.items():
        stated = [row for row in rows if not np.isnan(cycles[row])]
        if not stated:
            raise table.error(rows[0], "cycles", f"leaves the group {group!r} without cycles; fill it")
        for row in stated:
            if cycles[row] != cycles[stated[0]]:
                reason = f"differs from {cycles[stated[0]]:g} in the group {group!r}; a group has one count"
                raise table.error(row, "cycles", reason)
        if len(rows) < 2:
            reason = f"belongs to the only row of the group {group!r}; a range needs two, so add one of zeros"
            raise table.error(rows[0], "cycles", reason)
        counts.append(cycles[stated[0]])
    order = [row for rows in members.values() for row in rows]
    with recording() as read:
        table.done()
    return Combinations(
        tuple(names),
        np.column_stack([table[name] for name in names])[order],
        tuple(labels[row] or f"row {table.table.row_numbers[row]}" for row in order),
        tuple(members),
        np.cumsum([0, *map(len, members.values())]),
        np.array(counts),
        reader_warnings=read.warnings,
        tables_read=read.tables,
    )


def read_series(
    path: Path, repeats: float, names: Sequence[str], decimal: DecimalMark | None, columns: Told | None = None
) -> Series:
    """Read a row for each instant, with the factor on each unit load."""
    kind, first_rows = _with_loads(SERIES, names), list[ReadTable]()

    def choose(table: Table) -> list[str]:
        first_rows.insert(0, kind.take(table, columns))
        _refuse_other_loads(first_rows[0], names)
        return [one.heading for one in first_rows[0].found]

    blocks = stream_numbers(path, choose, expect=(*kind.expected(columns), *kind.harmless), decimal=decimal)
    factors, rows = (np.concatenate(parts) for parts in zip(*blocks, strict=True))
    if len(rows) > len(first_rows[0]):  # so the last row was not among those that were examined
        beyond = np.abs(factors[-1]) > np.abs(factors[:-1]).max(axis=0)
        if np.any(beyond & np.isclose(factors[-1], factors[:-1].sum(axis=0), rtol=1e-4)):
            raise InputError(f"{path}, row {rows[-1]}: is the sum of the other rows; remove the total")
    with recording() as read:
        first_rows[0].done(rows=len(rows))
    return Series(
        tuple(names), factors, rows, repeats, reader_warnings=read.warnings, tables_read=read.tables
    )
