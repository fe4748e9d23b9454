"""A table of variants, as people type it: its headings are case keys."""

from __future__ import annotations

import math
import os
import re
from dataclasses import replace
from typing import Any

from femfatigue.errors import CodedWarning, InputError
from femfatigue.sweeps.base import Base
from femfatigue.tables import Column, DecimalMark, Kind, ReadTable, Table, Told, cells, read_table, remarks
from femfatigue.tables.columns import IGNORE, option, told_position
from femfatigue.tables.left_over import is_remark

MOST_VARIANTS = 10_000

_LABEL = Column("label", ("name", "variant", "id", "Variante", "Bezeichnung"), holds="text", required=False)
VARIANTS = Kind("a table of variants", (_LABEL,), MOST_VARIANTS, harmless=_LABEL.names)
"""It also has a column for each case key among its headings."""

_MORE_UNITS = {
    "N·mm": {"nm": 1e3, "knm": 1e6, "kn.m": 1e6, "n.m": 1e3, "n.mm": 1.0},
    "degrees": {"°": 1.0, "deg": 1.0},
    "days": {"d": 1.0},
    "years": {"a": 1.0},
}


def read_variants(
    base: Base, path: str | os.PathLike[str], decimal: DecimalMark | None, columns: Told | None = None
) -> list[dict[str, Any]]:
    """Each row's values by key, with its ``label`` if it has one; None for an empty cell."""
    names = [*base.keys.fields, *dict.fromkeys(key.rpartition(".")[2] for key in base.keys.fields)]
    told = {
        key: list(value) if isinstance(value, list | tuple) else [value]
        for key, value in (columns or {}).items()
    }
    expect = [*names, *_LABEL.names, *(str(text) for texts in told.values() for text in texts)]

    def starts_with_label(head: Table) -> bool:
        return 0 not in _keys(base, head, names, told).values()

    table = read_table(path, expect=expect, decimal=decimal, most_rows=MOST_VARIANTS, check=starts_with_label)
    keys = _keys(base, table, names, told)
    units = {name: told_position(table, name, str(told[name][0]))[1] for name in keys if name in told}
    declared = [_column(base, table, name, at, units.get(name, table.units[at])) for name, at in keys.items()]
    placed: dict[str, Any] = {name: [table.columns[at]] for name, at in keys.items()} | told
    read = replace(VARIANTS, columns=(_LABEL, *declared)).take(table, placed)
    values = {"label": read["label"]} if "label" in read else {}
    for column in declared:
        values[column.name] = (
            [_plain(n) for n in read[column.name].tolist()] if column.is_numeric else read[column.name]
        )
    rows = [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]
    untold = [replace(one, told=one.column.name in told) for one in read.found]
    read.done(*remarks.on_units(table, untold), *_footers(read, rows) if keys else ())
    return rows


def _plain(number: float) -> float | int | None:
    rounded = float(f"{number:.12g}")
    return (
        None
        if math.isnan(number)
        else int(rounded)
        if rounded.is_integer() and abs(rounded) < 2**53
        else rounded
    )


def _keys(base: Base, table: Table, names: list[str], told: dict[str, list[Any]]) -> dict[str, int]:
    """The position of each case key's column."""
    if not table.has_header and not told:
        raise InputError(
            f"{table.source}: has no headings; name each column by its case key, such as detail.throat"
        )
    stated = {told_position(table, key, str(text))[0]: key for key, texts in told.items() for text in texts}
    keys: dict[str, int] = {}
    for at, heading in enumerate(table.columns):
        fitting = (
            name for unit in (False, True) for name in names if cells.is_named(heading, name, with_unit=unit)
        )
        name = stated.get(at) or next(fitting, "")
        if name in ("label", IGNORE) or (
            not name and (_LABEL.rank(heading) is not None or is_remark(heading))
        ):
            continue
        name = name or cells.split_unit(heading)[0].lower()
        try:
            base.keys.key(name)
        except InputError as error:
            raise InputError(
                f"{table.source}, column {heading!r}: "
                f"{error} (a column named label or note may hold any text; "
                f"say which key it is with {option('KEY', heading)}, or skip it with ignore for KEY)"
            ) from None
        if keys.setdefault(name, at) != at:
            raise InputError(f"{table.source}: two columns are named {name!r}; remove one")
    return keys


def _column(base: Base, table: Table, name: str, position: int, stated: str) -> Column:
    """The column of a key: of numbers in the key's unit, or of any values."""
    key = base.keys.key(name)
    found = base.keys.unit(key)
    wanted = found or re.split("[._]", key)[-1]
    column = Column(name, unit=wanted, other_units=_MORE_UNITS.get(wanted, {}), empty=math.nan)
    if stated != "yes/no" and column.factor(stated) is None:
        remedy = f"give it in {wanted}" if found else f"give {key} as a case file does, without a unit"
        raise InputError(f"{table.source}, column {table.columns[position]!r}: is in {stated}; {remedy}")
    if column.factor(stated) not in (None, 1):
        return column
    return replace(column, holds="any", unit=wanted if found else "")


def _footers(read: ReadTable, rows: list[dict[str, Any]]) -> list[CodedWarning]:
    """A line of text below the table would run as a variant with the case's own values."""
    table, said = read.table, []
    for at in range(len(rows) - 1, 0, -1):
        texts = [cell for cell in table.rows[at] if cell != ""]
        changes = any(value is not None for key, value in rows[at].items() if key != "label")
        prose = len(texts) == 1 and re.search(r":|\w\s+\S+\s+\w", str(texts[0])) and len(table.columns) > 1
        if changes and not (prose and table.rows[at][0] == texts[0]):
            break
        number = table.row_numbers[at]
        if prose or not rows[at].get("label") or number > table.row_numbers[at - 1] + 1:
            raise InputError(
                f"{table.source}, row {number}: {texts[0] if texts else ''!r} seems to be a footer, "
                "not a variant; "
                "remove it, start it with '# ', or give the variant a value"
            )
        text = f"Row {number}, {texts[0]!r}, has no values, so it is run as the case itself; is it a footer?"
        said.append(CodedWarning("variant-without-values", text))
    return said
