"""A crack's growth and shape, its failure assessment diagram, its inspections and its reliability."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from femfatigue.cracks.parts import GrowthHistory
from femfatigue.cracks.result import CrackResult
from femfatigue.errors import InputError
from femfatigue.output.blocks import number

from .axes import axes_or_new, wrapped

__all__ = [
    "plot_assessment",
    "plot_fronts",
    "plot_growth",
    "plot_inspections",
    "plot_overview",
    "plot_profile",
    "plot_reliability",
    "plot_shape",
    "plots_for",
]


def plot_growth(result: CrackResult, *, ax: Axes | None = None) -> Axes:
    """Depth and half length over time."""
    ax, history = axes_or_new(ax), result.history
    time, label = _time(history)
    surface = history.aspect_ratio is not None
    ax.plot(time, history.depth, "C0-o", markevery=[-1], label="Depth a" if surface else "Size a")
    if surface and history.half_length is not None:
        ax.plot(time, history.half_length, "C1--o", markevery=[-1], label="Half length c")
    if result.critical:
        ax.axhline(
            result.critical.depth, color="C3", ls=":", label=f"Critical a = {result.critical.depth:.3g} mm"
        )
    title = "Growth" if result.cycles is not None else "Growth: the life is infinite"
    return _finish(ax, title, label, "Size (mm)")


def plot_shape(result: CrackResult, *, ax: Axes | None = None) -> Axes:
    """The aspect ratio of a surface crack over time."""
    if result.history.aspect_ratio is None:
        raise InputError("only a surface crack has a shape to plot")
    ax, (time, label) = axes_or_new(ax), _time(result.history)
    ax.plot(time, result.history.aspect_ratio, "C0-o", markevery=[-1])
    ax.set_ylim(top=1.1 * result.history.aspect_ratio.max())  # or a fixed shape hides under the frame
    return _finish(ax, "Shape", label, "Aspect ratio a/c (–)")


def plot_fronts(result: CrackResult, *, ax: Axes | None = None) -> Axes:
    """The front of a surface crack at equal times, to scale in the plate's section."""
    history, thickness = result.history, result.case.crack.thickness
    if history.aspect_ratio is None or history.half_length is None:
        raise InputError("only a surface crack has fronts to plot")
    turn = np.pi / 2 if result.case.crack.shape == "corner" else np.pi
    ax, (time, _), angle = axes_or_new(ax), _time(history), np.linspace(0, turn, 91)
    moments = np.unique(np.linspace(time[0], time[-1], 5))
    for shade, moment in zip(np.linspace(0.35, 1, len(moments)), moments, strict=True):
        a, c = (np.interp(moment, time, size) for size in (history.depth, history.half_length))
        ax.plot(c * np.cos(angle), a * np.sin(angle), color="C0", alpha=shade, label=str(number(moment, 3)))
    ax.axhspan(0, thickness or result.final.depth, color="0.92", zorder=0)
    if turn < np.pi:
        ax.vlines(0, 0, thickness or result.final.depth, color="k", lw=1)  # the plate's edge
    ax.set_aspect("equal", adjustable="datalim")
    ax.set(title="Fronts", xlabel="Along the weld (mm)", ylabel="Depth (mm)")
    ax.invert_yaxis()
    ax.legend(
        title="Cycles" if history.years is None else "Years", fontsize="small", ncols=3, loc="lower center"
    )
    return ax


def plot_profile(result: CrackResult, *, ax: Axes | None = None) -> Axes:
    """The stress over the depth that the weight function was given."""
    if (profile := result.basis.profile) is None:
        raise InputError("this result has no stress profile; add crack.detail or crack.profile to the case")
    ax = axes_or_new(ax)
    ax.plot(profile.depth, profile.stress, "C0.-", ms=3, label="Uncracked part")
    ax.axvspan(result.start.depth, result.final.depth, color="C1", alpha=0.15, label="Way of the crack tip")
    return _finish(ax, "Stress below the toe", "Depth (mm)", "Stress / nominal stress (–)", bottom=None)


def plot_assessment(result: CrackResult, *, ax: Axes | None = None) -> Axes:
    """The failure assessment diagram, with the crack's way through it."""
    if (fracture := result.fracture) is None:
        raise InputError("this result has no assessment diagram; add [fracture] to the case")
    ax = axes_or_new(ax)
    ax.fill_between(fracture.boundary_lr, fracture.boundary_kr, color="C2", alpha=0.12, lw=0, label="Safe")
    ax.plot(fracture.boundary_lr, fracture.boundary_kr, "k-")
    ax.plot(fracture.lr, fracture.kr, "C0-")
    for name, verdict, marker in (("Start", fracture.start, "C0o"), ("Final", fracture.final, "C3s")):
        ax.plot(
            verdict.lr, verdict.kr, marker, label=f"{name}: a = {verdict.depth:.3g} mm, {verdict.failure}"
        )
    title = f"Failure assessment at {fracture.stress:g} MPa"
    return _finish(ax, title, "Load ratio Lr (–)", "Fracture ratio Kr (–)")


def plot_inspections(result: CrackResult, *, ax: Axes | None = None) -> Axes:
    """The growth of a crack that one inspection has just missed, and the inspections that follow."""
    if (inspection := result.inspection) is None:
        raise InputError("this result has no inspections; add [inspection] to the case")
    ax, (time, label) = axes_or_new(ax), _time(inspection.history)
    ax.plot(time, inspection.history.depth, "C0-o", markevery=[-1], label="Crack that was just missed")
    ax.axhline(
        inspection.detectable_depth,
        color="C2",
        ls=":",
        label=f"Detectable: {inspection.detectable_depth:.3g} mm",
    )
    interval, unit = inspection.interval_years, "years"
    if interval is None:
        interval, unit = inspection.interval_cycles, "cycles"
    if interval:
        visits = interval * np.arange(min(int(time[-1] / interval + 1e-9), 50) + 1)
        label_visits = f"Longest interval: {number(interval, 3)} {unit}"
        ax.vlines(visits, 0, 1, "C1", "--", transform=ax.get_xaxis_transform(), label=label_visits)
    return _finish(ax, "Inspection interval", label, "Depth a (mm)")


def plot_reliability(result: CrackResult, *, ax: Axes | None = None) -> Axes:
    """The reliability index over time, without inspections and after those that found nothing."""
    if (scatter := result.scatter) is None or (options := result.case.scatter) is None:
        raise InputError("this result has no reliability; add [scatter] to the case")
    ax = axes_or_new(ax)
    time, label = (scatter.cycles, "Cycles") if scatter.years is None else (scatter.years, "Time (years)")
    ax.plot(time, scatter.prior.index, "C0-", label="Without inspection")
    if scatter.updated:
        ax.plot(time, scatter.updated.index, "C1--", label="Nothing found")
        times = options.inspection_years
        ax.vlines(times, 0, 1, "0.5", ":", transform=ax.get_xaxis_transform(), label="Inspection")
    ax.axhline(options.target_index, color="C3", lw=1, label=f"Target {options.target_index:g}")
    ax.set_xlim(0, time[-1])
    return _finish(
        ax, f"Reliability, {options.samples} samples", label, "Reliability index β (–)", bottom=None
    )


def plots_for(result: CrackResult) -> list[Callable[..., Axes]]:
    """The plots that the result has data for."""
    surface = result.history.aspect_ratio is not None
    wanted = {
        plot_growth: True,
        plot_shape: surface,
        plot_fronts: surface,
        plot_profile: result.basis.profile,
        plot_assessment: result.fracture,
        plot_inspections: result.inspection,
        plot_reliability: result.scatter,
    }
    return [plot for plot, data in wanted.items() if data]


def plot_overview(result: CrackResult) -> Figure:
    """Every plot that the result has data for, in one new figure."""
    plots = plots_for(result)
    columns = 2 if len(plots) == 4 else min(len(plots), 3)
    rows = -(-len(plots) // columns)
    figure = Figure(figsize=(4.8 * columns, 3.8 * rows), layout="constrained")
    for at, plot in enumerate(plots, 1):
        plot(result, ax=figure.add_subplot(rows, columns, at))
    wrapped(figure.suptitle(result.case.title, parse_math=False), 0.9 * figure.get_figwidth())
    return figure


def _time(history: GrowthHistory) -> tuple[NDArray[np.float64], str]:
    return (history.cycles, "Cycles") if history.years is None else (history.years, "Time (years)")


def _finish(ax: Axes, title: str, xlabel: str, ylabel: str, *, bottom: float | None = 0) -> Axes:
    ax.set(title=title, xlabel=xlabel, ylabel=ylabel)
    ax.set_xlim(left=0)
    ax.ticklabel_format(axis="x", scilimits=(-3, 4), useMathText=True)
    ax.set_ylim(bottom=bottom)
    ax.grid(alpha=0.25)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small")
    return ax
