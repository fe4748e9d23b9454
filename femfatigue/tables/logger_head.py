"""What the block above a logger's samples says: names, units and the sample rate."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from femfatigue.errors import InputError
from femfatigue.tables import cells
from femfatigue.tables.cells import Cell
from femfatigue.tables.layout import Row, filled
from femfatigue.tables.logger_samples import (
    CATMAN,
    COMMENT,
    UNIT_LABEL,
    UNIT_LINE,
    Pattern,
    count_named,
    find_samples,
    is_labview,
    is_unit_word,
    is_units,
    only_units,
)
from femfatigue.tables.remarks import is_load_unit, units_in
from femfatigue.tables.timestamps import is_timestamp

_SETTING = re.compile(r"[:=]|^[#!%]")
_NUMBER = r"\W{0,4}(\d+(?:[.,]\d+)?(?:e[-+]?\d{1,2})?)\s*"
_STEP = re.compile(rf"\W*(?:dt|delta_x){_NUMBER}(ms|s)?(?:\s|$)", re.IGNORECASE)
_RATE = re.compile(
    rf"\W*(?:sampl\w+[ _](?:rate|frequency)|abtastrate|messrate)(?: ?.hz.)?{_NUMBER}(k?hz)?\s*$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Head:
    """What stands above the samples."""

    names: tuple[str, ...]
    """``""`` for a column without one."""
    units: tuple[str, ...]
    hints: tuple[str, ...]
    """For each column, a word above it that may be its unit but was not taken as such."""
    common_unit: str
    """From a line such as ``Unit: µm/m``, for the channels that state none."""
    pattern: Pattern
    first_row: int
    step: float | None
    """Seconds between samples, if stated."""
    rows_stated: int | None
    numbers_above: int | None
    """A row of the head that looks like samples."""


def find_head(
    source: str, sample: Sequence[Row], wanted: Sequence[str], usual: Sequence[str], *, spaced: bool = False
) -> Head:
    """The head of a file from its first rows. The ``wanted`` and ``usual`` names help to find the headings.

    Between spaces, words are headings only if there is one for each column.
    """
    numbered = [(number, row) for number, row in sample if filled(row)]
    rows = [row for _, row in numbered]
    pattern, start = find_samples(source, rows, (*wanted, *usual))
    above = [_uncommented(row, len(pattern.kinds), spaced) for row in rows[:start]]
    if spaced and pattern.kinds.startswith("tt"):  # one heading may stand above the date and the clock
        short = [len(row) == len(pattern.kinds) - 1 for row in above]
        above = [["date", *row] if add else row for row, add in zip(above, short, strict=True)]
    at = _names_row(above, pattern, wanted, usual, spaced)
    if pattern.kinds == "n" and at is not None and at + 1 < start:
        # In a lone column, a word may as well be a sample that failed, and must then be refused.
        known = is_units(rows[at + 1], pattern) or _SETTING.search(str(rows[at + 1][0]))
        start = start if known else at + 1
    width = max(len(pattern.kinds), 0 if at is None else len(Pattern.of(above[at]).kinds))
    texts = [[" ".join(str(cell).split()) for cell in (*row, *[""] * width)[:width]] for row in above[:start]]
    names = [""] * width if at is None else texts[at]
    lines = [" ".join(map(str, row)).strip() for row in above]
    aligned = [
        [""] * width if spaced and len(row) != width else text
        for row, text in zip(above, texts, strict=False)
    ]
    units = _units(source, aligned, at, pattern, names)
    stated = next(
        (int(found[1]) for line in lines if (found := re.fullmatch(r"MAXLINES: (\d+)", line))), None
    )
    hints = _hints(texts, at, lines, width)
    common = next((found[1] for line in lines if (found := UNIT_LINE.fullmatch(line))), "")
    numbers = _numbers_above(numbered[:start], at, pattern)
    pattern = pattern if is_labview(rows) else pattern.labelled
    return Head(
        tuple(names),
        units,
        hints,
        common,
        pattern,
        numbered[start][0],
        _step(lines),
        stated,
        numbers,
    )


def _numbers_above(rows: Sequence[Row], at: int | None, pattern: Pattern) -> int | None:
    """Below the headings, a row whose first cell alone is no number may be a sample too."""
    if at is None or rows[0][1][0] == CATMAN:
        return None
    for index, (number, row) in enumerate(rows):
        own, line = Pattern.of(row), " ".join(map(str, row))
        spoilt = (
            index > at and len(own.kinds) > 1 and own.kinds[1:] == pattern.kinds[1:] and not _step([line])
        )
        if (own == pattern or spoilt) and re.search(r"\d", line) and not is_units(row, pattern):
            return number
    return None


def _uncommented(row: Sequence[Cell], width: int, spaced: bool) -> list[Cell]:
    """A row without the mark that makes it a comment, which may stand in a cell of its own."""
    first = str(row[0])
    mark = COMMENT.match(first)
    if not first[:1].isalnum() and len(first) in (1, 2) and len(row) > 1 and not cells.is_value(first):
        extra = filled(row) == width + 1
        return list(row[1:] if extra or (spaced and mark) else row)
    return [first[mark.end() :] or first, *row[1:]] if mark else list(row)


def _names_row(
    rows: Sequence[Sequence[Cell]],
    pattern: Pattern,
    wanted: Sequence[str],
    usual: Sequence[str],
    spaced: bool,
) -> int | None:
    columns = pattern.numeric
    ranks: dict[int, tuple[int, ...]] = {}
    for at, row in enumerate(rows):
        if row[0] == "X_Value" or (at and str(rows[at - 1][0]).startswith("MAXLINES:")):
            return at  # LabVIEW and catman
        own = [row[column] for column in columns if column < len(row) and row[column] != ""]
        numbers = any(cells.is_value(cell) or is_timestamp(cell) for cell in own)
        below = [is_units(lower, pattern) for lower in rows[at + 1 : at + 3]]
        if (
            len(own) < max(len(columns) - 1, 1)
            or filled(row) < min(len(columns), 2)
            or (spaced and len(row) != len(pattern.kinds))
            or (numbers and (below not in ([], [True]) or cells.is_value(row[0]) or is_timestamp(row[0])))
            or UNIT_LABEL.fullmatch(str(row[0]))
        ):
            continue
        units = only_units(own)
        matches = count_named(row, wanted), not units, count_named(row, usual)
        ranks[at] = (*matches, not numbers, below[:1] == [True], len(own), at)
    return max(ranks, key=ranks.__getitem__, default=None)


def _units(
    source: str,
    rows: Sequence[Sequence[str]],
    at: int | None,
    pattern: Pattern,
    names: Sequence[str],
) -> tuple[str, ...]:
    """From a row of units, or from the headings."""
    labelled = [row for row in rows if UNIT_LABEL.fullmatch(row[0]) and any(row[1:])]
    below = [row for row in rows[0 if at is None else at + 1 :] if is_units(row, pattern)]
    beside = [] if at is None else rows[max(at - 1, 0) : at + 1]
    bare = [row for row in beside if only_units([row[column] for column in pattern.numeric])]
    row = [
        *labelled,
        *sorted(below, key=lambda row: not any(map(is_unit_word, set(row) - {"-"}))),
        *bare,
        [""] * len(names),
    ][0]
    stated = ["" if UNIT_LABEL.fullmatch(cell) else cell.strip("[]() ").strip("-") for cell in row]
    units = []
    for name, unit in zip(names, stated, strict=True):
        own = cells.split_unit(name)[1]
        if unit and cells.is_unit(own) and cells.is_unit(unit) and cells.conversion(own, unit) != 1:
            raise InputError(
                f"{source}: the heading {name!r} says {own}, but another row says {unit}; correct one"
            )
        units.append(unit or own)
    return tuple(units)


def _hints(
    rows: Sequence[Sequence[str]], at: int | None, lines: Sequence[str], width: int
) -> tuple[str, ...]:
    others = [line[:500] for index, line in enumerate(lines) if index != at or width == 1]
    words = (word.strip(".") for word in re.split(r"[\s,;:=()\[\]]+", " ".join(others)))
    units = (word for word in words if len(word) > 1 and cells.is_unit(word) and not word.startswith("-"))
    said = next(
        (u for u in units if cells.conversion(u, "MPa") not in (None, 1) or cells.conversion(u, "%")), ""
    )
    loads = (unit for line in others for unit in units_in(line) if is_load_unit(unit))
    said = said or next((unit for unit in loads if cells.conversion(unit, "MPa") != 1), "")
    below = [""] * width if at is None or at + 1 == len(rows) else rows[at + 1]
    return tuple(said or (cell if re.fullmatch(r"[^\s\d-]\S{0,7}", cell) else "") for cell in below)


def _step(lines: Sequence[str]) -> float | None:
    for line in lines:
        if found := _STEP.match(line) or _RATE.match(line):
            value, unit = float(found[1].replace(",", ".")), (found[2] or "").lower()
            if value > 0:
                return {"ms": 1e-3, "khz": 1e-3}.get(unit, 1) * (value if found.re is _STEP else 1 / value)
    return None
