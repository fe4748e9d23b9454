"""The report of a growing crack."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from femfatigue.cracks.laws import MPA_SQRT_M
from femfatigue.cracks.result import CrackResult
from femfatigue.cracks.summary import SIZES
from femfatigue.output.blocks import (
    Block,
    Document,
    Figure,
    Section,
    Table,
    Text,
)

from ...plots import crack as plots
from ...plots import plot_spectrum
from ..arithmetic import n, steps
from ..figures import plot
from ..inputs import inputs_table
from ..intensity import intensity_table
from ..unused import unused_by_crack

_CAPTIONS: dict[Callable[..., object], str] = {
    plots.plot_growth: "The crack over time.",
    plots.plot_fronts: "The crack's front in the plate, as it grows.",
    plots.plot_shape: "The crack's shape over time.",
    plots.plot_profile: "The stress over the depth that the weight function sums.",
    plots.plot_assessment: "The crack's way through the failure assessment diagram.",
    plots.plot_inspections: "The largest crack that can be missed, and the inspections.",
    plots.plot_reliability: "Reliability over time.",
}
_STEPS = 12


def document(subject: object) -> Document | None:
    if not isinstance(subject, CrackResult):
        return None
    case = subject.case
    growth = [
        intensity_table(subject),
        *_history(subject),
        *_figures(subject, plots.plot_shape, plots.plot_profile),
    ]
    if (spectrum := subject.basis.spectrum).ranges.size > 1:
        growth.append(plot(partial(plot_spectrum, spectrum), "One block of the load, with its factors."))
    sections = [
        Section("Inputs", [inputs_table(case, without=unused_by_crack(subject))]),
        Section("Growth", growth),
        Section("Fracture", _figures(subject, plots.plot_assessment)),
        Section("Inspection", [*_interval(subject), *_figures(subject, plots.plot_inspections)]),
        Section("Scatter", _figures(subject, plots.plot_reliability)),
    ]
    subtitle = "Crack growth by linear elastic fracture mechanics"
    figures = _figures(subject, plots.plot_growth, plots.plot_fronts)
    return Document.of(case.title or "Crack growth", subtitle, subject, sections, figures)


def _figures(result: CrackResult, *wanted: Callable[..., object]) -> list[Figure]:
    found = plots.plots_for(result)
    return [plot(partial(draw, result), _CAPTIONS[draw]) for draw in wanted if draw in found]


def _interval(result: CrackResult) -> Iterator[Block]:
    if (found := result.inspection) and found.interval_cycles:
        unit = "cycles" if found.interval_years is None else "years"
        interval = getattr(found, f"interval_{unit}")
        working = f"{n(interval * found.safety_factor)} / {n(found.safety_factor)}"
        value = n(interval, f"inspection.interval_{unit}")
        yield steps([[f"Interval, {unit}", working, value, "the shorter life / safety factor"]])


def _history(result: CrackResult) -> Iterator[Block]:
    """The growth in a few steps, beside the sum that a checker can make of them."""
    history, law, spectrum = result.history, result.case.crack.law, result.basis.spectrum
    if not result.cycles or history.depth[-1] <= history.depth[0]:
        return
    depths = np.geomspace(history.depth[history.depth > 0][0], history.depth[-1], _STEPS + 1)
    last = np.abs(history.depth[::-1] - depths[:, None]).argmin(axis=1)  # of a size that stood for a while
    at = np.unique(history.depth.size - 1 - last)
    columns = {
        name: values[at] for field, name in SIZES.items() if (values := getattr(history, field)) is not None
    }
    ranges = MPA_SQRT_M * history.deepest_mpa_sqrt_m[at, None] * spectrum.ranges / spectrum.max_range
    rates = law.rate(ranges) @ spectrum.cycles / spectrum.total_cycles
    with np.errstate(divide="ignore", invalid="ignore"):
        spans = np.diff(history.depth[at]) / np.sqrt(rates[1:] * rates[:-1])
    by_hand = history.cycles[at[0]] + np.append(0, np.cumsum(spans))
    columns |= {"da/dN, mm": rates, "Cycles, by hand": by_hand, "Cycles": history.cycles[at]}
    rows = np.column_stack(list(columns.values())).tolist()
    yield Table(list(columns), rows, "The growth, step by step", style="growth")
    yield Text(
        "ΔK is that of the largest range. da/dN is the law at a, as the mean over all ranges; its constants "
        f"are among the inputs, for ΔK in {law.units} and {law.rate_units} (1 MPa√m = 31.62 N/mm^1.5). By "
        "hand, each step takes Δa over the geometric mean of the rates at its ends. The last column is "
        "the life: it is integrated in far smaller steps, and holds any closure by residual stress.",
        note=True,
    )
