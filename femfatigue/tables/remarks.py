"""Titles and comments that say how a table's numbers are meant: in which unit, or as which multiple."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence

from femfatigue.errors import CodedWarning
from femfatigue.tables import cells
from femfatigue.tables.columns import Column, Found, option
from femfatigue.tables.table import Table

_LENGTH = r"(?:[mc]?m|in|ft)"
_FORCE = r"(?:(?:k|m|da)?n|kp|kgf?|tf?|lb[fs]?|kips?)"
_LOAD = re.compile(
    rf"{_FORCE}(?:[.-]?{_LENGTH}|/{_LENGTH}[23]?)?|{_LENGTH}-(?:kips?|lb[fs]?)|[kmg]?pa(?:/{_FORCE})?|[kpt]si"
    r"|bar|tonne[sn]?|tons?|(?:kilo|mega)?newtons?|mv(?:/v)?|volts?|microstrains?|[uμ](?:m/m|strain|[eε])"
    r"|mm/m|[%‰]",
    re.I,
)
"""The units of loads, stresses and what gauges give, also those that are not converted."""
_ALSO_A_WORD = re.compile(
    r"(?!(?-i:Pa|kN|KN|kn|MN|mV)|μ)[a-z]{1,2}|(?-i:NM|nm)|bar|tin|nin|kin|tonne[sn]?|tons?|newtons?|kips?|%",
    re.I,
)
_SPELT_OUT = {"inches": "in", "zoll": "in", "feet": "ft"} | {
    prefix + word: short + "m"
    for prefix, short in (("", ""), ("centi", "c"), ("zenti", "c"), ("milli", "m"))
    for word in ("metres", "meters", "meter", "metern")
}
_WORD = re.compile(r"[^\s,;:=()\[\]#_\"'!]+")
_INTRODUCED = re.compile(r"(?:\b(?:in|per|je|pro)\s+|\b(?:units?|einheit(?:en)?)\W+|\[\s*)$", re.I)
_VALUE = re.compile(r"(?<![^\W\d])(?<!\d)\d(?:[\d.,]*\d)?[\s-]*$")
_FORMERLY = re.compile(r"\b(?:from|von|aus)\s+$", re.I)
_COUNT = re.compile(
    r"(?<!\d )\b(thousands|millions|tausend|millionen|mio|tsd|cumulative|kumuliert|reversals)\b(?! damage)"
    r"|(?:\b(?:cycles|counts?|lastwechsel|anzahl)\W{1,3}(?:in|[x×*]) ?|[\[(][x×] ?)"
    r"(?:1[,. ]?000|10\^?[36³⁶]|1e[36])",
    re.I,
)
_AMPLITUDE = re.compile(r"(?<!constant.)(?<!variable.)\bamplitude[sn]?\b", re.I)


def is_load_unit(unit: str) -> bool:
    """Whether a unit is one of force, moment, stress or strain."""
    return bool(_LOAD.fullmatch(cells.unit_key(unit)))


def units_in(line: str) -> Iterator[str]:
    """The units that a line states for the data.

    One after a number, as in "axle of 225 kN", is that value's own. One that may be a word, as in "tie bar"
    and "pier N", counts only by itself, in square brackets, or after "in" or "unit".
    """
    line = unicodedata.normalize("NFKC", line)
    words = list(_WORD.finditer(line))
    for word in words:
        before, text = line[max(word.start() - 30, 0) : word.start()], word[0].rstrip(".")
        unit = _SPELT_OUT.get(text.lower(), text)
        if not (is_load_unit(unit) or cells.is_known_unit(unit)):
            unit = text = text.partition("/")[2]  # as in range/kN
            if not (text and is_load_unit(text)):
                continue
        if _VALUE.search(before) or (_FORMERLY.search(before) and re.search(r" (to|in|nach) ", line)):
            continue
        plain = is_load_unit(unit) and not _ALSO_A_WORD.fullmatch(text.replace("·", "."))
        bracketed = before.endswith("(") and (len(text) > 1 or text == "m")
        if plain or bracketed or len(words) == 1 or _INTRODUCED.search(before):
            yield unit


def _other_units(column: Column, stated: Sequence[str], columns: Sequence[Column]) -> list[str]:
    """Those of a line's units that the column's numbers may be in, in place of its own."""
    alike = [unit for unit in stated if column.factor(unit) not in (None, 1)]
    confirmed = any(column.factor(unit) == 1 for unit in stated)
    if not is_load_unit(column.unit.partition("/")[0]):
        return [] if confirmed else alike
    per = cells.unit_key(column.unit).partition("/")[2]
    foreign = [
        unit
        for unit in stated
        if is_load_unit(unit)
        and cells.unit_key(unit) != per
        and all(other.factor(unit) is None for other in columns)
    ]
    return alike + foreign * (not confirmed)


def on_units(table: Table, found: Sequence[Found]) -> list[CodedWarning]:
    """Name a title or a comment that gives a column another unit than the one that it is read in."""
    said, columns = [], [one.column for one in found if one.column.unit]
    lines = [(number, line, list(units_in(line))) for number, line in table.remarks]
    for one in found:
        column = one.column
        if one.told or one.unit.strip("-–") or not (column.is_numeric or column.unit):
            continue
        for number, line, stated in lines:
            if column.holds == "count":
                words = [match[0] for match in _COUNT.finditer(line)]
            else:
                words = _other_units(column, stated, columns)
                words += [match[0] for match in _AMPLITUDE.finditer(line) if column.mistaken]
            if words:
                text = (
                    f"Row {number} says {words[0]!r}, but {one.heading!r} is read as {column.name} in "
                    f"{column.unit or 'plain numbers'}. State the unit in the heading, "
                    f"or confirm it with {option(column.name, one.heading)}."
                )
                said.append(CodedWarning("unit-in-remark", text, doubt=math.inf))
                break
    return said
