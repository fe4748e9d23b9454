"""Rows that may not be what they seem: totals, hidden parts, and comments that hold values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femfatigue.errors import CodedWarning, InputError
from femfatigue.tables.columns import Found
from femfatigue.tables.table import Table

_TOTAL = re.compile(r"((sub|grand ?)?totals?|sums?|(zwischen|gesamt)?summe|(ins)?gesamt|Σ|∑)( \w+)?:?", re.I)
_AVERAGE = re.compile(r"(average|avg|mean|mittel(wert)?|durchschnitt|ø)[.:]?", re.I)


def _numbers(found: Found, values: Any) -> NDArray[np.float64] | None:
    if found.column.holds == "any" and all(value is None or type(value) in (int, float) for value in values):
        return np.array(values, dtype=float)
    return values if found.column.is_numeric else None


def totals(table: Table, columns: Sequence[tuple[Found, Any]], *, unnamed: bool) -> list[CodedWarning]:
    """Refuse a row that sums the others, and name one that may; with ``unnamed``, even without a label."""
    numbers = [(one, column) for one, values in columns if (column := _numbers(one, values)) is not None]
    if len(table) < 2:
        return []
    values = np.nan_to_num(np.column_stack([column for _, column in numbers] or [np.zeros(len(table))]))
    with np.errstate(all="ignore"):
        others = values.sum(axis=0) - values
        sums = np.isclose(values, others, rtol=1e-4, atol=0) & (values != 0)
        means = np.isclose(values, others / (len(table) - 1), rtol=2e-3, atol=0) & (
            np.ptp(values, axis=0) > 0
        )
        steps = np.diff(values[:, 0])
    used = {one.position for one, _ in numbers}
    said = []

    def refusal(row: int, what: str) -> InputError:
        return InputError(
            f"{table.source}, row {table.row_numbers[row]}: is the {what} of the other rows; "
            "remove the total. "
            "If it is a row like the others, move it between them, and give it another label"
        )

    def warning(row: int, why: str) -> CodedWarning:
        text = f"Row {table.row_numbers[row]} {why}, but is read like the others; is it a total?"
        return CodedWarning("row-of-totals", text)

    last = len(table) - 1
    for at in (at for at in range(len(table.columns)) if at not in used):
        for row, text in enumerate(str(row[at]) for row in table.rows):
            if (unnamed or row == last) and _TOTAL.fullmatch(text):
                if sums[row].any():
                    raise refusal(row, "sum")
                said.append(warning(row, f"is called {text!r}"))
            elif row == last > 1 and _AVERAGE.fullmatch(text) and means[row].any():
                said.append(warning(row, f"is called {text!r}"))
    if (
        said or not unnamed or len(table) < 3 or np.allclose(steps, steps[0])
    ):  # 10, 20, 30 ends in a sum by chance
        return said[:3]
    for row in (last, 0):
        if sums[row].sum() > 1 and (len(table) > 3 or (row == last and sums[row].all())):
            raise refusal(row, "sum")
    counted = any(sums[last, at] and one.column.holds == "count" for at, (one, _) in enumerate(numbers))
    # The lowest level of a spectrum has the most cycles, and often just as many as the rest.
    lowest = any(one.column.per_block for one, _ in numbers) and np.all(steps < 0) and values[last, 0] > 0
    if counted and len(table) > 3 and not lowest:
        if values[last, 0] > values[:last, 0].max() and np.any(steps < 0):
            raise refusal(last, "sum")
        return [warning(last, "has as many cycles as all the rows above")]
    return []


def hidden_parts(table: Table, found: Sequence[Found]) -> list[CodedWarning]:
    """Name the used columns that a user does not see, and rows that were perhaps meant as comments."""
    said = [
        CodedWarning("column-hidden", f"The column {one.heading!r} is hidden, but is read.")
        for one in found
        if one.heading in table.hidden
    ]
    marked = (
        n for n, row in zip(table.row_numbers, table.rows, strict=True) if re.match(r"#+\s+\D", str(row[0]))
    )
    if number := next(marked, None):
        text = f"Row {number} starts with #, but holds values and is read; remove it if it is a comment."
        said.append(CodedWarning("comment-read", text))
    return said
