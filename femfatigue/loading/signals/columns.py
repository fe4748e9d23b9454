"""Which columns of a record are channels, which one is the time, and what a sample is in MPa."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from femfatigue.errors import CodedWarning, InputError
from femfatigue.loading.signals.options import Counting
from femfatigue.tables import Table, cells

_GERMAN_TIME = ("zeit", "datum", "uhrzeit", "zeitstempel")
_TIME = (
    "time",
    "t",
    "t_s",
    "time_s",
    "timestamp",
    "seconds",
    "temps",
    "date",
    "datetime",
    "x_value",
    *_GERMAN_TIME,
)
_SAMPLES = ("stress", "strain", "load", "signal", "value", "sigma", "σ", "spannung", "dehnung")
_INDEX = ("index", "sample", "step", "no", "nr", "scan", "record", "recnum", "rn", "row", "id", "n", "#")
USUAL_NAMES = (*_TIME, *_SAMPLES)

_TIME_WORD = re.compile(r"(?<![a-z])(time|zeit|x_value)(?![a-z])", re.IGNORECASE)
_DATE_WORD = re.compile(r"date|datum|stamp|stempel", re.IGNORECASE)
_STRAIN_WORD = re.compile(r"strain|dehnung|eps|ε", re.IGNORECASE)
_GAUGE_WORD = re.compile(r"gauge|gage|sensor|channel|kanal|messstelle|dms|unit|einheit", re.IGNORECASE)
_REMARK = re.compile(r"comment|remark|note|status|info|quality|flag|kommentar|bemerkung|notiz|hinweis", re.I)
_MOST_STRAIN = 0.02  # far beyond yield
_FEW_ROWS = 20
_TELL_UNIT = (
    "end its heading with the unit in brackets, or give --unit (unit = in a case file) "
    "as microstrain or strain, or as MPa if that is right"
)


@dataclass(frozen=True, eq=False)
class SignalColumn:
    """A column as its first rows show it."""

    name: str
    unit: str
    holds: Literal["numbers", "dates", "clock", "text"]
    first: NDArray[np.float64]
    """Its first numbers; empty if one cannot be read."""
    words: Sequence[str] = ()
    """Its first cells, if it holds text."""
    hint: str = ""
    """A word in the file's head, or in a column of text, that may be its unit."""
    common_unit: str = ""
    """That of all channels that state none."""

    def named(self, names: Sequence[str]) -> bool:
        """Whether it has one of these names."""
        return any(cells.is_named(self.name, name) for name in names)

    @property
    def seconds(self) -> float | None:
        """Of its unit, if it is named as a time or has the unit of one."""
        if self.holds != "numbers":
            return 1.0
        if not self.unit and _DATE_WORD.search(self.name) and 2e4 < self.first[:1].sum() < 8e4:
            return None  # a spreadsheet's days, or the seconds of a day
        if self.unit.lower() in ("", "seconds", "sec."):
            return 1.0 if self.unit or self.named(_TIME) or _TIME_WORD.search(self.name) else None
        return cells.conversion(self.unit, "s")

    @property
    def is_time(self) -> bool:
        """Whether it is a time, in whatever unit."""
        if self.holds != "numbers":
            return self.holds != "text"
        if self.unit and cells.is_unit(self.unit):
            return self.seconds is not None and (self.named(_TIME) or self._mostly_rises)
        return self.named(_TIME) or (self.seconds is not None and self._mostly_rises)

    @property
    def is_index(self) -> bool:
        """Whether it numbers the rows: by its name, or by counting up in ones."""
        steps = np.diff(self.first)
        if (self.first % 1).any() or self.is_sample:
            return not self.is_sample and self.named(_INDEX) and rises_evenly(self.first)
        return (self.named(_INDEX) and self._mostly_rises) or (steps.size > 3 and bool((steps == 1).all()))

    @property
    def is_sample(self) -> bool:
        """Whether its name or its unit is that of a load."""
        return self.named(_SAMPLES) or (
            cells.is_unit(self.unit) and self.seconds is None and self.unit != "-"
        )

    @property
    def _mostly_rises(self) -> bool:
        steps = np.diff(self.first)
        return self.first.size == 1 or (steps.size > 0 and bool(np.mean(steps >= 0) > 0.75))


def rises_evenly(values: NDArray[np.float64]) -> bool:
    """Whether most steps are alike, and none stands still."""
    steps = np.diff(values)
    return bool(steps.size > 1 and steps.min() > 0 and np.mean(abs(steps / np.median(steps) - 1) < 0.4) > 0.6)


def choose(
    source: str, columns: Sequence[SignalColumn], names: Sequence[str]
) -> tuple[list[SignalColumn], list[SignalColumn]]:
    """The columns to count, and those of the time: none, one, or the date and the clock.

    ``names`` may be ``["*"]`` for all channels, or empty for the only one.
    """
    numeric = [column for column in columns if column.holds == "numbers"]
    axes = [column for column in columns if column.is_time or (column.holds == "numbers" and column.is_index)]
    if len(numeric) == 1 and (
        np.diff(numeric[0].first).min(initial=0) < 0 or not numeric[0].named(_TIME + _INDEX)
    ):
        axes = [column for column in axes if column is not numeric[0]]  # even if it is called "sample"
    timed = any(column.is_time for column in axes)
    first = next((column for column in numeric if column not in axes), None)
    if (
        first
        and not timed
        and len(numeric) > len(axes) + 1
        and not first.is_sample
        and rises_evenly(first.first)
    ):
        axes.insert(0, first)
    channels = [column for column in numeric if column not in axes]
    if names and list(names) != ["*"]:
        known = Table(source, tuple(c.name for c in columns), tuple(c.unit for c in columns), (), ())
        channels = [columns[known.columns.index(name)] for name in dict.fromkeys(map(known.column, names))]
    elif not channels:
        raise InputError(f"{source}: no column of samples among {_listed(columns)}; name one with --column")
    elif len(channels) > 1 and not names:
        raise InputError(
            f"{source}: holds the channels {_listed(channels)}; "
            "name one with --column (column = in a case file), or count them all with --all"
        )
    axes = [column for column in axes if column not in channels and (column.first.size or column.is_time)]
    return channels, _time(axes, columns[: columns.index(channels[0])])


def _listed(columns: Sequence[SignalColumn]) -> str:
    more = f" and {len(columns) - 40} more" * (len(columns) > 40)
    return ", ".join(column.name for column in columns[:40]) + more


def _time(axes: Sequence[SignalColumn], left: Sequence[SignalColumn]) -> list[SignalColumn]:
    # Where channels have their own times, each stands to the right of its own.
    times = [column for column in (*reversed(left), *axes) if column in axes and column.is_time]
    even = [column for column in times if rises_evenly(column.first)]
    dates, clocks = ([column for column in times if column.holds == kind][:1] for kind in ("dates", "clock"))
    if clocks and not even:
        return [*(date for date in dates if ":" not in date.words[0]), *clocks]
    return (even or [column for column in times if column.first.size] or times or list(axes))[:1]


def guess_warnings(channels: Sequence[SignalColumn], time: Sequence[SignalColumn]) -> list[CodedWarning]:
    """In a few rows, a channel can rise as evenly as a time. One of a far smaller range is not named."""
    if not time or time[0].is_time or time[0].is_index or time[0].first.size >= _FEW_ROWS:
        return []
    if all(column.first.size and np.ptp(time[0].first) < 0.1 * np.ptp(column.first) for column in channels):
        return []
    told = (
        f"the column {time[0].name!r} rises evenly, so it was taken for the time and not counted. "
        "Name what is to be counted with --column (column = in a case file)."
    )
    return [CodedWarning("signal-time-guessed", told, doubt=math.inf)]


def heading_warnings(columns: Sequence[SignalColumn]) -> list[CodedWarning]:
    """For a file without names whose first row may be numbers of channels: whole, above decimals."""
    numeric = [column for column in columns if column.holds == "numbers"]
    labels = [int(c.words[0]) if c.words[0].isdecimal() else None for c in numeric if c.words[0]]
    decimals = [c.first for c in numeric if c.first.size > 5 and np.mean(c.first[1:] % 1 != 0) > 0.7]
    apart = any(max(v[0] - v[1:].max(), v[1:].min() - v[0]) > 0.2 * np.ptp(v[1:]) for v in decimals)
    counts_up = labels in (list(range(1, len(labels) + 1)), list(range(max(len(labels), 2))))
    if None in labels or not decimals or not (apart or counts_up):
        return []
    told = (
        f"the first row, {', '.join(map(str, labels[:4]))}, was counted as samples, but may be a heading. "
        "If it is, write a name in its place; if not, write one above it."
    )
    return [CodedWarning("signal-heading-counted", told)]


def _are_gauges(column: SignalColumn, timed: bool) -> bool:
    """Gauges are so named, or take turns, or follow each other; the last shows in a time, if there is one."""
    changes = sum(before != word for before, word in itertools.pairwise(column.words))
    in_turn, in_blocks = changes == len(column.words) - 1, changes == len(set(column.words)) - 1
    return bool(_GAUGE_WORD.search(column.name)) or in_turn or (in_blocks and not timed)


def text_warnings(columns: Sequence[SignalColumn], timed: bool) -> list[CodedWarning]:
    """For a column of text that sorts the rows into groups, which may be gauges, or is an unread time."""
    warnings = []
    for column in columns:
        groups = list(dict.fromkeys(column.words))
        grouped = all(groups) and 1 < len(groups) <= len(column.words) / 2 and _are_gauges(column, timed)
        if column.holds == "text" and column.named(_TIME):
            told = (
                f"times such as {groups[0][:40]!r} cannot be read, so gaps and disorder would go unnoticed."
            )
            warnings += [] if timed else [CodedWarning("signal-time-unread", told)]
        elif column.holds == "text" and grouped and not _REMARK.search(column.name):
            told = (
                f"the column {column.name!r} sorts the rows into groups ({', '.join(groups[:4])}), yet they "
                "are counted as one record. Give each gauge a column of its own; or, if this is a remark, "
                "name the column 'remark'."
            )
            warnings.append(CodedWarning("signal-groups", told, doubt=math.inf))
    return warnings


@dataclass(frozen=True)
class ToStress:
    """How a column's samples become stress."""

    factor: float
    sample_unit: str
    """As the samples were taken."""
    unit: str = "MPa"
    """Of the ranges."""
    warning: CodedWarning | None = None


def scale_of(place: str, column: SignalColumn, counting: Counting) -> ToStress:
    """By the unit that the file states, or else the one that the user does."""

    def factor(unit: str) -> float | None:
        strain = cells.conversion(unit, "strain")
        return cells.conversion(unit, "MPa") or (strain and strain * counting.youngs_modulus)

    told, stated = counting.unit, (column.unit or column.common_unit).strip("-–")
    # "strain" often names the quantity, whatever its unit.
    vague = stated.lower() == "strain"
    if stated and not vague and (own := factor(stated)):
        if told is not None and factor(told) != own:
            raise InputError(f"{place}: is in {stated}, but unit = {told!r}; leave out the unit")
        return ToStress(own, stated)
    if told is not None:
        other = cells.is_unit(stated) and told != "MPa"
        note = CodedWarning("signal-unit-replaced", f"is in {stated}, but was taken as {told}.", "note")
        return ToStress(factor(told) or 1.0, told, warning=note if other else None)
    if vague and 0 < abs(column.first).max(initial=0) < _MOST_STRAIN:
        return ToStress(counting.youngs_modulus, "strain")
    if stated and not vague:
        text = f"is in {stated}, and so are its ranges; they are not MPa. If they are, give the unit as MPa."
        return ToStress(1.0, stated, stated, CodedWarning("signal-not-stress", text, doubt=math.inf))
    hint = cells.other_unit_in(column.name) or column.hint
    if vague or hint or _STRAIN_WORD.search(column.name):
        said = f", though the file says {hint!r}" * bool(hint)
        text = f"its samples were counted as if in MPa{said}; {_TELL_UNIT}."
        return ToStress(1.0, "MPa", warning=CodedWarning("signal-unit-unclear", text, doubt=math.inf))
    return ToStress(1.0, "MPa")
