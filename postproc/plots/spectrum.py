"""Spectra: by themselves, as a range-mean matrix, and against their S-N curve."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from femfatigue.fatigue.damage import Damage
from femfatigue.fatigue.miner import curve_for
from femfatigue.loading.spectrum import Spectrum
from femfatigue.output.blocks import number

__all__ = ["plot_damage", "plot_damage_shares", "plot_matrix", "plot_spectrum"]


def axes_or_new(ax: Axes | None) -> Axes:
    """The given axes, or those of a new figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    new: Axes = plt.subplots(layout="constrained")[1]
    return new


def staircase(ax: Axes, spectrum: Spectrum, **style: Any) -> None:
    """Draw how often each range is reached or exceeded."""
    levels = spectrum.without_means()
    if levels.ranges.size:
        total = np.cumsum(levels.cycles)
        ax.step(
            [total[0] / 10, *total, total[-1]], [levels.ranges[0], *levels.ranges, 0], where="pre", **style
        )


def plot_spectrum(spectrum: Spectrum, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """How often each range is reached or exceeded."""
    ax = axes_or_new(ax)
    staircase(ax, spectrum, label=label)
    ax.set(xscale="log", xlabel="Cycles at or above the range", ylabel="Stress range, MPa")
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.05 * spectrum.max_range))
    ax.grid(True, alpha=0.3)
    return ax


def plot_matrix(spectrum: Spectrum, bin_width: float, *, ax: Axes | None = None) -> Axes:
    """The cycles in each bin of range and mean."""
    ax = axes_or_new(ax)
    ranges, means, cycles = spectrum.matrix(bin_width)
    if cycles.size:
        # Only the occupied bins are there, so empty cells stand between them.
        edges = [
            np.repeat(centres, 2) + np.tile([-0.5, 0.5], centres.size) * bin_width
            for centres in (means, ranges)
        ]
        cells = np.zeros((2 * ranges.size - 1, 2 * means.size - 1))
        cells[::2, ::2] = cycles
        norm = LogNorm(cycles[cycles > 0].min(), max(cycles.max(), 10 * cycles[cycles > 0].min()))
        mesh = ax.pcolormesh(edges[0], edges[1], np.ma.masked_equal(cells, 0), norm=norm, rasterized=True)
        ax.figure.colorbar(mesh, ax=ax, label="Cycles")
    ax.set(xlabel="Mean stress, MPa", ylabel="Stress range, MPa")
    return ax


def plot_damage(damage: Damage, *, ax: Axes | None = None) -> Axes:
    """The design spectrum, once and as often as it can be endured, against the design S-N curve."""
    ax = axes_or_new(ax)
    curve, spectrum = damage.curve, damage.spectrum
    sinks = damage.rule in ("consistent", "sinking")
    shape = curve_for(curve, "original" if damage.rule == "sinking" else damage.rule)
    low = min(float(curve.strength(min(curve.knee_cycles, 1e9))), spectrum.max_range or np.inf) / 8
    high = 1.3 * max(spectrum.max_range, float(curve.strength(1e5)))
    first = min(1e4, spectrum.cycles[0] / 3 if spectrum.cycles.size else np.inf)
    last = max(1e9, 3 * min(damage.cycles or 0, 1e12), 3 * spectrum.total_cycles)
    lives = np.union1d(
        np.geomspace(1e4, last, 200), np.minimum([curve.knee_cycles, shape.cutoff_cycles or last], last)
    )
    note = ", whose limit sinks" if sinks else ""
    ax.plot(
        lives, shape.strength(lives, spectrum=True), "k", label=f"Design curve, {curve.fat:.4g} MPa{note}"
    )
    staircase(ax, spectrum, color="C0", label=f"Spectrum: damage {damage.damage:.3g} ({damage.rule} rule)")
    if damage.blocks is not None and (damage.cycles or 0) < 1e12:
        life = f"{number(damage.years, 3)} years" if damage.years else f"{number(damage.blocks, 3)} times"
        staircase(
            ax, spectrum.repeated(damage.blocks), color="C3", ls="--", label=f"Until the end of life: {life}"
        )
    ax.set(xscale="log", yscale="log", xlim=(first, last), ylim=(low, high))
    ax.set(xlabel="Cycles at or above the range", ylabel="Design stress range, MPa")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
    ax.grid(True, alpha=0.3)
    ax.legend(loc="lower left", fontsize="small")
    return ax


def plot_damage_shares(damage: Damage, *, ax: Axes | None = None) -> Axes:
    """Which ranges do the damage, beside their shares of the cycles."""
    ax = axes_or_new(ax)
    low, high, cycles, share = (
        np.array([(b.low, b.high, b.cycles, b.share) for b in damage.bands]).reshape(-1, 4).T
    )
    width = 0.45 * (high - low)
    ax.bar(
        (low + high) / 2,
        100 * cycles / (cycles.sum() or 1),
        -width,
        align="edge",
        color="0.7",
        label="Cycles",
    )
    ax.bar((low + high) / 2, 100 * share, width, align="edge", color="C3", label="Damage")
    ax.axvline(damage.curve.knee_stress, color="k", ls=":", label="Knee of the curve")
    ax.set(xlabel="Design stress range, MPa", ylabel="Share, %", xlim=(0, None))
    ax.legend()
    return ax
