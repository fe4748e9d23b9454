"""Damage sums laid out so that they can be redone by hand."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.miner import CalendarRule, curve_for
from femfatigue.fatigue.timeline import Earlier, eras
from femfatigue.loading.calendar import Calendar, Period
from femfatigue.loading.spectrum import Spectrum
from femfatigue.output.blocks import Block, Cell, Table, Text, fixed, number

DIGITS = 5

_GROUPED = " Where a row stands for several ranges, Δσ is their mean by the curve's slope there."
_NOT_ADDITIVE = {
    "consistent": "Haibach's consistent rule lets the fatigue limit sink as the damage grows",
    "sinking": "Kunz's rule lets the fatigue limit sink as the damage grows",
}


def summed_curve(curve: Curve, rule: CalendarRule) -> Curve:
    """The curve on which a table sums; for a rule that is no plain sum, the elementary one above it."""
    return curve_for(curve, "elementary" if rule in ("consistent", "sinking") else rule)


def is_additive(rule: CalendarRule) -> bool:
    return rule not in _NOT_ADDITIVE


def groups(spectrum: Spectrum, curve: Curve, most: int) -> list[tuple[float, float, float]]:
    """Range, cycles and damage of each level, or else of about ``most`` groups that do the same damage.

    No group spans a corner of the curve, and each has the mean range by its own slope, so the sum is exact.
    """
    levels = spectrum.without_means()
    ranges, cycles = levels.ranges[levels.cycles > 0], levels.cycles[levels.cycles > 0]
    if ranges.size > max(most, 1):
        pieces = curve.pieces(spectrum=True)
        corners = np.array([piece.stress for piece in pieces[1:]])
        edges = [*np.linspace(0, ranges.max(), most + 1)[1:-1], *corners, curve.cutoff_stress]
        _, group = np.unique(-np.digitize(ranges, np.unique(edges)), return_inverse=True)
        slopes = np.array([piece.slope for piece in pieces])[(ranges[:, None] < corners).sum(axis=1)]
        total = np.bincount(group, cycles).astype(float)
        slope = np.bincount(group, slopes) / np.bincount(group)
        ranges, cycles = (np.bincount(group, cycles * ranges**slopes) / total) ** (1 / slope), total
    damages = cycles / curve.cycles(ranges, spectrum=True)
    return list(zip(ranges.tolist(), cycles.tolist(), damages.tolist(), strict=True))


def _formula(curve: Curve, rule: CalendarRule) -> str:
    fat, cutoff = (number(s, DIGITS) for s in (curve.fat, curve.cutoff_stress))
    text = f"N = {number(2e6)} · ({fat} / Δσ)^{curve.slope:g}"
    for above, piece in pairwise(curve.pieces(spectrum=True)):
        if piece.slope != above.slope and piece.cycles < (curve.cutoff_cycles or math.inf):
            corner = number(piece.stress, DIGITS)
            text += (
                f" from {corner} MPa up, and {number(piece.cycles)} · ({corner} / Δσ)^{piece.slope:g} below"
            )
    text += f"; no damage below {cutoff} MPa." if curve.cutoff_cycles else "."
    if not is_additive(rule):
        text += (
            f" {_NOT_ADDITIVE[rule]}, and is integrated numerically; this table holds the elementary sum, "
            "which is its upper bound."
        )
    return text


def _level(stress: float, cycles: float, damage: float) -> list[Cell]:
    return [
        number(value, DIGITS) for value in (stress, cycles, cycles / damage if damage else math.inf, damage)
    ]


def block_sum(spectrum: Spectrum, curve: Curve, rule: CalendarRule, most: int) -> tuple[float, list[Block]]:
    """The plain sum of a design spectrum's damage, and its table."""
    curve = summed_curve(curve, rule)
    found = groups(spectrum, curve, most)
    total = sum(damage for *_, damage in found)
    rows = [_level(*level) for level in found]
    rows.append(["Sum", number(spectrum.total_cycles, DIGITS), "", number(total, DIGITS)])
    header = ["Design range Δσ, MPa", "Cycles n", "Life N", "Damage n / N"]
    table = Table(header, rows, "Damage of one block", strong={len(rows) - 1}, style="miner")
    return total, [table, Text(_formula(curve, rule) + _GROUPED, note=True)]


def calendar_sum(
    periods: Sequence[Period],
    curve: Curve,
    rule: CalendarRule | None,
    dates: Mapping[str, float | None],
    earlier: Earlier = (),
) -> tuple[dict[str, float], list[Block]]:
    """The plain sum of the design periods' damage by each of some named dates, and its table."""
    periods = Calendar(tuple(periods), 0, 0).split(*dict(earlier)).periods
    summed = [(end, summed_curve(own, by), by) for _, end, own, by in eras(curve, rule, earlier)]
    years = {name: year for name, year in dates.items() if year is not None}
    totals, counts = np.zeros((2, len(years)))
    rows: list[list[Cell]] = []
    for period, end in zip(periods, [*(p.since for p in periods[1:]), math.inf], strict=True):
        passes = period.passes(np.minimum(list(years.values()), end))
        grows = f", {period.growth_percent:+g} % a\nyear for {period.growth_years:g} years"
        name = f"{period.since:g}{grows if period.growth_percent else ''}"
        own = next(own for until, own, _ in summed if period.since < until)
        name += f",\nΔσ_C = {number(own.fat, DIGITS)}" * bool(earlier)
        for level in groups(period.spectrum, own, 1) or [(0.0, 0.0, 0.0)]:
            rows.append([name, *_level(*level), *(number(done, DIGITS) for done in passes)])
            totals, counts = totals + level[2] * passes, counts + level[1] * passes
            name = ""
    for name, sums in (("Σ years · n", counts), ("Σ years · n / N", totals)):
        rows.append([name, "", "", "", "", *(number(total, DIGITS) for total in sums)])
    header = ["Traffic from", "Design range Δσ, MPa", "Yearly cycles n", "Life N", "n / N"]
    header += [f"Years to {fixed(year, 2 * bool(year % 1))} ({name})" for name, year in years.items()]
    note = " From the next change on: ".join(_formula(own, by) for _, own, by in summed) + _GROUPED
    if earlier:
        note += " The curve changes; each period names the design strength Δσ_C that it has."
    if any(period.growth_percent for period in periods):
        note += " With a growth g a year, t years count as ((1 + g)^t − 1) / ln(1 + g) of the first."
    table = Table(header, rows, "Damage over the years", strong={len(rows) - 1}, style="calendar")
    return dict(zip(years, totals.tolist(), strict=True)), [table, Text(note, note=True)]
