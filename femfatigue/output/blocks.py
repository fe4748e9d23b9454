"""What a summary and a report are made of. Every string is plain text, which the page or terminal escapes."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

CONCEPTS = {"nominal": "Nominal stress", "hot_spot": "Hot-spot stress", "notch": "Notch stress"}

_GAP = "\N{NARROW NO-BREAK SPACE}"


@dataclass(frozen=True)
class Number:
    """A value as it is printed. ``key`` is its dotted path in the result's JSON, if it stands there."""

    text: str
    value: float | None
    key: str = ""

    def __str__(self) -> str:
        return self.text


def number(value: float | None, digits: int = 4, *, key: str = "", none: str = "–") -> Number:
    """A value to that many significant digits, without zeros at the end that only pad an exact one.

    >>> [str(number(value)) for value in (80, 84.6249, 84.0004, 1.234e-7, 2e12, None)]
    ['80', '84.62', '84.00', '1.234e-7', '2e12', '–']
    """
    if value is None or math.isnan(value):
        return Number(none, None, key)
    if math.isinf(value):
        return Number("infinite", value, key)
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    rounded, exponent = float(f"{mantissa}e{power}"), int(power)
    plain = -4 <= exponent < 9
    text = f"{rounded:,.{max(digits - 1 - exponent, 0)}f}" if plain else mantissa
    if "." in text and math.isclose(rounded, value, rel_tol=1e-11):
        text = text.rstrip("0").rstrip(".")
    text = text.replace(",", _GAP if exponent > 3 else "") if plain else f"{text}e{exponent}"
    return Number(_signed(text), float(value), key)


def fixed(value: float | None, decimals: int, *, key: str = "", none: str = "–") -> Number:
    """A value to that many decimals, such as a date or a count."""
    if value is None or not abs(value) < 1e9:
        return number(value, key=key, none=none)
    text = f"{value:z,.{decimals}f}".replace(",", _GAP if abs(value) >= 1e4 else "")
    return Number(_signed(text), float(value), key)


def _signed(text: str) -> str:
    return f"−{text[1:]}" if text.startswith("-") else text


def ratio(value: float | None, *, key: str = "") -> Number:
    """A utilisation to three decimals; one above 1 is never printed as 1.000."""
    above = value is not None and not within(value)
    return Number("1.001", value, key) if above and f"{value:.3f}" == "1.000" else fixed(value, 3, key=key)


def reserve(value: float | None, *, key: str = "", none: str = "–") -> Number:
    """A reserve factor to three decimals; one below 1 is never printed as 1.000.

    >>> [str(reserve(value)) for value in (1.2346, 0.9999, 1234.5, math.inf)]
    ['1.235', '0.999', '1234', 'infinite']
    """
    if value is not None and 0.999 < value < 1 - 1e-9:
        return Number("0.999", value, key)
    return (
        fixed(value, 3, key=key, none=none)
        if value is None or 0.01 <= value < 100
        else number(value, key=key)
    )


def within(utilisation: float) -> bool:
    """Whether a utilisation is at most 1, but for rounding."""
    return utilisation <= 1 + 1e-9


Cell = str | float | Number | None


@dataclass(frozen=True)
class Text:
    """A paragraph; a ``note`` is set in small type."""

    text: str
    note: bool = False


@dataclass(frozen=True)
class Heading:
    """A heading within a section."""

    text: str


@dataclass(frozen=True)
class Table:
    """Numbers are set flush right, and the ``strong`` rows in bold. A row of one cell heads those below."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    sortable: bool = False
    strong: Collection[int] = ()
    style: str = ""
    """A class of the style sheet."""


@dataclass(frozen=True)
class Figure:
    """An image file's bytes. Two figures share a row, unless they are ``wide``."""

    image: bytes = field(repr=False)
    media_type: str
    caption: str
    wide: bool = False


@dataclass(frozen=True)
class Section:
    """A titled part, which the report numbers; one without blocks is left out."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Answer:
    """The verdict in words, with the ``blocks`` that show it. It heads a report, and ends a terminal's text.

    ``verdict`` is None if nothing says what is required. ``lists`` name what it does not cover, by title.
    """

    headline: str
    text: str = ""
    verdict: str | None = None
    blocks: Sequence[Block] = ()
    lists: Mapping[str, Sequence[str]] = field(default_factory=dict)


Block = Text | Heading | Table | Figure | Section | Answer


@dataclass(frozen=True)
class Document:
    """A whole report. ``versions`` are those that made the result; this machine's if left out."""

    title: str
    subtitle: str
    answer: Answer
    sections: Sequence[Section]
    warnings: Sequence[str] = ()
    versions: Mapping[str, str] | None = None

    @classmethod
    def of(
        cls,
        title: str,
        subtitle: str,
        assessment: Any,
        sections: Sequence[Section],
        figures: Sequence[Figure] = (),
        versions: Mapping[str, str] | None = None,
        in_full: Collection[str] = (),
        summary: Sequence[Block] = (),
    ) -> Document:
        """The assessment's whole summary, with ``figures`` below its answer, and further ``sections``.

        A section of the summary opens the further one of its title, unless that holds it ``in_full``.
        Other blocks follow the answer. A ``summary`` takes the place of the assessment's usual one.
        """
        summary = summary or assessment.summary()
        answer = next((block for block in summary if isinstance(block, Answer)), Answer("No verdict"))
        loose = [block for block in summary if not isinstance(block, Answer | Section)]
        own = {block.title: block.blocks for block in summary if isinstance(block, Section)}
        own |= dict.fromkeys(in_full, ())
        joined = [Section(one.title, [*own.pop(one.title, ()), *one.blocks]) for one in sections]
        joined = [*(Section(*rest) for rest in own.items()), *joined]
        answer = replace(answer, blocks=[*answer.blocks, *loose, *figures])
        return cls(title, subtitle, answer, joined, assessment.warnings, versions)
