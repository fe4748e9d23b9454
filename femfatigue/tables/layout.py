"""Finding the table within a file's first rows: its headings, its units and where the data begin."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from femfatigue.errors import CodedWarning, InputError
from femfatigue.tables import cells
from femfatigue.tables.cells import Cell
from femfatigue.tables.table import Table

Row = tuple[int, list[Cell]]
"""A row's number in the file, and its cells."""

SAMPLE_ROWS = 400


def is_remark(row: Sequence[Cell], labelled: bool = False) -> bool:
    """Whether a row is a comment. ``#N/A`` and ``#3, 120`` are data; so is ``#3, fused`` among labels."""
    first = str(row[0])
    if labelled and (re.fullmatch(r"# ?\d+\w?", first) or (re.match(r"#\w", first) and filled(row) > 1)):
        return False
    return first.startswith("#") and not any(map(cells.is_value, row))


def filled(row: Sequence[Cell]) -> int:
    """How many cells of a row hold something."""
    return sum(cell != "" for cell in row)


def _is_units(row: Sequence[Cell]) -> bool:
    named = [cell for cell in row if cell != ""]
    units = sum(map(cells.is_unit, named))
    return 2 * units >= len(named) and not any(cells.is_value(c) and not cells.is_unit(c) for c in named)


def _value_columns(row: Sequence[Cell]) -> frozenset[int]:
    return frozenset(position for position, cell in enumerate(row) if cells.is_value(cell))


def matches(row: Sequence[Cell], expect: Sequence[str]) -> int:
    """How many cells of a row are expected headings."""
    keys = _keys(tuple(expect))
    texts = (str(cell) for cell in row if cell != "" and (not cells.is_value(cell) or cell in expect))
    return sum(cells.name_key(t) in keys or cells.name_key(cells.split_unit(t)[0]) in keys for t in texts)


@lru_cache(16)
def _keys(expect: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(cells.name_key, expect))


def _header_at(rows: Sequence[Sequence[Cell]], expect: Sequence[str]) -> int | None:
    numeric = [frozenset() if _is_units(row) else _value_columns(row) for row in rows]
    usual = Counter(columns for columns in reversed(numeric) if columns).most_common(1)
    width = Counter(filled(row) for row in reversed(rows)).most_common(1)[0][0]
    scores = [matches(row, expect) for row in rows]
    if max(scores) >= min(2, width) > 0:
        best = [at for at, score in enumerate(scores) if score == max(scores)]
        return next((at for at in best if not is_remark(rows[at])), best[0])  # a comment may name them too
    if not usual:
        return next(at for at, row in enumerate(rows) if filled(row) >= width)
    # A line such as "Sample rate; 300" above the headings does not look like the data below them.
    data = numeric.index(usual[0][0])
    width = max(min(width, 2), len(usual[0][0]) - 1)
    found = [at for at in range(data) if not numeric[at] and filled(rows[at]) >= width]
    if found:
        widest = max(filled(rows[at]) for at in found)
        found = [at for at in found if filled(rows[at]) == widest]
        named = [at for at in found if scores[at]] or [
            at for at in found if sum(map(cells.is_unit, rows[at])) < widest
        ]
        return (named or found)[-1]
    if data and filled(rows[data - 1]) >= width and 0 not in numeric[data - 1] and 0 in usual[0][0]:
        return data - 1  # channels that are named by numbers
    return None


def find_table(source: str, sample: Sequence[Row], expect: Sequence[str]) -> tuple[Table, int]:
    """The file's headings and units as a table without rows, and the row where its data begin."""
    numbered = [(number, row) for number, row in sample if filled(row)]
    if not numbered:
        raise InputError(f"{source}: holds no table; save the data with a row of column names above them")
    rows = [row for _, row in numbered]
    at = _header_at(rows, expect)
    if at is None:
        start = next(index for index, row in enumerate(rows) if _value_columns(row))
        width = max(position + 1 for position, cell in enumerate(rows[start]) if cell != "")
        headings = [""] * width
    else:
        start, headings = at + 1, [" ".join(str(cell).lstrip("#").split()) for cell in rows[at]]
        width = max(position + 1 for position, heading in enumerate(headings) if heading or position == 0)
    units = [cells.split_unit(heading)[1] for heading in headings[:width]]
    if at is not None and start < len(rows) and _is_units(rows[start]) and _units_fit(rows[start:]):
        stated = [str(cell).strip("[]() ") for cell in [*rows[start], *[""] * width]]
        units = [unit.strip("-") or own for unit, own in zip(stated, units, strict=False)]
        start += 1
    elif (
        at
        and all(cells.is_unit(c) or c == "" for c in rows[at - 1])
        and _units_fit([rows[at - 1], *rows[start:]])
    ):
        stated = [str(cell).strip("[]() ") for cell in [*rows[at - 1], *[""] * width]]
        units = [unit.strip("-") or own for unit, own in zip(stated, units, strict=False)]
    columns = tuple(heading or str(position + 1) for position, heading in enumerate(headings[:width]))
    above = numbered[: start if at is None else at]
    table = Table(source, columns, tuple(units), (), (), has_header=at is not None)
    table = replace(table, remarks=[_remark(*row) for row in above], warnings=_data_above(above))
    return table, numbered[start][0] if start < len(rows) else numbered[-1][0] + 1


def _remark(number: int, row: Sequence[Cell]) -> tuple[int, str]:
    """A comma stays after "gauge 3", so that a unit in the next cell is not taken for that number's."""
    texts = [str(cell) for cell in row if cell != ""]
    parted = [text + "," * bool(re.search(r" \d+$", text)) for text in texts[:-1]]
    return number, " ".join([*parted, *texts[-1:]])[:500]


def _data_above(above: Sequence[Row]) -> tuple[CodedWarning, ...]:
    """Rows of nothing but numbers are no title."""
    for number, row in above:
        if filled(row) > 1 and all(
            cell == "" or (re.search(r"\d", str(cell)) and cells.is_value(cell)) for cell in row
        ):
            text = f"Row {number} holds numbers above the table, and is not read; move it, or remove it."
            return (CodedWarning("rows-above-table", text, doubt=math.inf),)
    return ()


def _units_fit(rows: Sequence[Sequence[Cell]]) -> bool:
    """Units stand above numbers."""
    stated = [position for position, cell in enumerate(rows[0]) if cells.is_unit(cell)]
    return any(position in _value_columns(row) for row in rows[1:3] for position in stated)


def with_rows(table: Table, rows: Iterable[Row], labelled: bool = False) -> Table:
    """The table holding ``rows``, without the empty ones and the comments. They may start with labels."""
    width = len(table.columns)
    kept, numbers, remarks = [], [], list(table.remarks)
    for number, row in rows:
        # One column's missing value is saved as "", whereas an empty line has no cell at all.
        if not filled(row) and not len(row) == width == 1:
            continue
        if is_remark(row, labelled):
            remarks.append(_remark(number, row))
            continue
        if filled(row[width:]):
            raise InputError(
                f"{table.source}, row {number}: {next(cell for cell in row[width:] if cell != '')!r} stands "
                f"beyond the table's {width} column{'s' * (width > 1)}; name its column or remove it. "
                "Numbers with a comma need semicolons between the columns"
            )
        kept.append([*row[:width], *[""] * (width - len(row))])
        numbers.append(number)
    return replace(table, rows=kept, row_numbers=numbers, remarks=remarks)


def without_blank_columns(table: Table) -> Table:
    """The table without the columns that have neither a heading nor a value."""
    return table.only(
        [at for at, name in enumerate(table.columns) if name != str(at + 1) or table.filled(at)]
    )
