"""The S-N diagram of a result."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from femfatigue.chain.result import Result
from femfatigue.errors import InputError
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.life import Life
from femfatigue.fatigue.miner import curve_for
from femfatigue.loading.calendar import cycles_until
from femfatigue.output.blocks import number

from .axes import axes_or_new, finished

__all__ = ["plot_sn"]

_STYLES = {
    "nominal": ("Nominal", "C0", "o"),
    "hot_spot": ("Hot spot", "C1", "s"),
    "notch": ("Notch", "C2", "D"),
}
_MOST_CYCLES = 1e10


def plot_sn(result: Result, *, ax: Axes | None = None) -> Axes:
    """Each concept's design curve, and its working point: the design stress at its life.

    A life beyond the diagram is an arrow at its edge. Under a spectrum the point is the largest range, at
    the life in cycles of all ranges, and so lies to the right of its curve.
    """
    lives: dict[str, Life] = {concept: life for concept, life in result.life if life}
    if not lives:
        raise InputError("this result has no life, so there is no S-N diagram; its warnings say why")
    ax, required = axes_or_new(ax), _required_cycles(result, next(iter(lives.values())))
    marked = [life.cycles for life in lives.values() if life.cycles] + [required or 2e6]
    first = min(1e4, 10 ** np.floor(np.log10(min(marked))))
    last = min(max(1e9, 10 ** np.ceil(np.log10(max(marked)) + 0.1)), max(_MOST_CYCLES, 2 * (required or 0)))
    stresses = []
    for concept, life in lives.items():
        (name, colour, marker), curve, stress = _STYLES[concept], _curve(life), life.design_stress
        bends = [piece.cycles for piece in curve.pieces(spectrum=True)[1:]]
        corners = np.unique(np.clip([first, *bends, curve.cutoff_cycles or last, last], first, last))
        strengths = curve.strength(corners, spectrum=life.rule is not None)
        ax.plot(corners, strengths, colour, lw=1.4)
        shown = min(life.cycles or last, last)
        ax.plot(
            [first, shown, shown], [stress, stress, 1e-3 if shown < last else stress], colour + ":", lw=0.9
        )
        ends = (
            "infinite"
            if life.cycles is None
            else f"{life.cycles:.3g} cycles".replace("e+0", "e").replace("e+", "e")
        )
        label = f"{name} ({life.place}), curve {curve.fat:.4g}: {stress:.1f} MPa, {ends}"
        label += ", governs" * (len(lives) > 1 and concept in (result.governing or ())[1:])
        ax.plot(shown, stress, colour + (marker if shown < last else ">"), ms=6, clip_on=False, label=label)
        stresses += [stress, strengths[-1], float(curve.strength(1e5))]
    if required:
        ax.axvline(required, color="k", ls="--", lw=0.9, label=f"Required: {number(required, 3)} cycles")
    ax.set(xscale="log", yscale="log", xlim=(first, last), ylim=(0.7 * min(stresses), 2.2 * max(stresses)))
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
    ax.grid(True, which="minor", alpha=0.1)
    varies = any(life.rule for life in lives.values())
    ylabel = f"{'Largest design' if varies else 'Design stress'} range, MPa"
    return finished(
        ax,
        "Cycles of all ranges" if varies else "Cycles",
        ylabel,
        legend="lower left" if varies else "upper right",
    )


def _required_cycles(result: Result, life: Life) -> float | None:
    """Those of all ranges; under combinations or a series, as counted at that life's place."""
    load = result.case.load
    if load.varies or not load.in_states:
        return float(load.loading().nominal().counts.sum()) if load.required else None
    if load.traffic:  # whose damage is that so far
        if not (life.cycles and life.timeline and life.timeline.end_year):
            return None
        periods, years = load.traffic.calendar(), (load.traffic.required_year, life.timeline.end_year)
        wanted, endured = (cycles_until(periods, year) for year in years)
        return life.cycles * wanted / endured if endured else None
    return life.cycles and life.damage and life.cycles * life.damage / result.case.fatigue.damage_limit


def _curve(life: Life) -> Curve:
    if life.rule is None:
        return life.curve
    return curve_for(life.curve, "original" if life.rule == "sinking" else life.rule)
