"""A bridge member: its influence line, a train's passage, its spectra, and its damage over the years."""

from __future__ import annotations

from collections.abc import Callable

from matplotlib.axes import Axes

from femfatigue.bridge.member_result import MemberResult
from femfatigue.errors import InputError
from femfatigue.loading.calendar import Calendar
from femfatigue.loading.spectrum import Spectrum
from femfatigue.output.blocks import number
from femfatigue.spec import suggest

from .axes import wrapped
from .spectrum import axes_or_new, plot_damage, plot_damage_shares, plot_spectrum, staircase

__all__ = ["plot_comparison", "plot_influence_line", "plot_passage", "plot_timeline", "plots_of"]


def _titled(ax: Axes, text: str) -> Axes:
    wrapped(ax.set_title(text, loc="left", parse_math=False), ax.bbox.width / ax.figure.dpi)
    ax.grid(True, alpha=0.3)
    return ax


def plot_influence_line(member: MemberResult, *, ax: Axes | None = None) -> Axes:
    """The nominal stress from an axle of 100 kN on each track."""
    ax = axes_or_new(ax)
    for track, line in enumerate(member.lines, 1):
        ax.plot(line.positions_m, 100 * line.values, label=f"{'Lane' if member.road else 'Track'} {track}")
        ax.fill_between(line.positions_m, 100 * line.values, alpha=0.12)
    ax.axhline(0, color="k", lw=0.8)
    ax.set(xlabel="Position of the axle, m", ylabel="Nominal stress from 100 kN, MPa")
    if len(member.lines) > 1:
        ax.legend()
    return _titled(ax, f"{member.name}: influence line")


def plot_passage(member: MemberResult, *, train: str | None = None, ax: Axes | None = None) -> Axes:
    """The stress while a train passes; by default the one that does the most damage."""
    runs = {run.name: run for run in member.trains}
    if not runs or (train is not None and train not in runs):
        raise InputError(f"no train {train!r} runs over {member.name!r}; {suggest(train or '', runs)}")
    run = runs[train] if train else max(member.trains, key=lambda run: run.damage_share)
    ax = axes_or_new(ax)
    ax.plot(run.history.distances_m, run.history.values)
    ax.axhline(0, color="k", lw=0.8)
    ax.set(xlabel="Distance run by the first axle, m", ylabel="Nominal stress, MPa")
    speed = "" if run.speed_kmh is None else f" at {run.speed_kmh:g} km/h, 1 + φ = {run.dynamic_factor:.3f}"
    return _titled(ax, f"{member.name}: {run.name}{speed}".replace(" + φ = ", "\xa0+\xa0φ\xa0=\xa0"))


def plot_timeline(member: MemberResult, *, ax: Axes | None = None) -> Axes:
    """The damage over the years by every rule, with the chosen one in bold."""
    if member.timeline is None or member.present is None:
        raise InputError(f"member {member.name!r} has no damage over the years; give it an influence line")
    ax, limit = axes_or_new(ax), member.present.options.damage_limit
    lines = (
        {"λ method": member.timeline} if member.by_lambda else {str(k): v for k, v in member.rules.items()}
    )
    for name, timeline in lines.items():
        ax.plot(timeline.years, timeline.damages, lw=2.8 if timeline is member.timeline else 1.1, label=name)
    ax.axhline(limit, color="k", ls="--", lw=1, label="damage limit")
    ax.axvline(member.timeline.year, color="k", ls=":", lw=1, label="assessment")
    ax.plot(member.timeline.year, member.timeline.damage, "ko")
    for period in member.periods[1:]:
        ax.axvline(period.since, color="0.85", lw=1, zorder=0)
    ax.set(xlim=(member.timeline.years[0], member.timeline.years[-1]), xlabel="Year", ylabel="Damage")
    ax.set_ylim(0, 1.25 * max(limit, member.timeline.damage))
    ax.legend(fontsize="small", ncols=1 if member.by_lambda else 2)
    return _titled(ax, f"{member.name}: damage by the {member.concept.replace('_', '-')} stress")


def plot_comparison(member: MemberResult, *, ax: Axes | None = None) -> Axes:
    """The measured and the computed spectrum of as many days, γ_Ff included."""
    if member.comparison is None:
        raise InputError(f"member {member.name!r} has no record; add [member.measured]")
    ax = axes_or_new(ax)
    for name, one in (("Measured", member.comparison.measured), ("Computed", member.comparison.computed)):
        if one is not None:
            plot_spectrum(one.spectrum, label=f"{name}: {one.equivalent_range:.3g} MPa at 2e6 cycles", ax=ax)
    ax.legend(loc="lower left", fontsize="small")
    return _titled(ax, f"{member.name}: the record's days")


def _of_present(plot: Callable[..., Axes]) -> Callable[..., Axes]:
    def draw(member: MemberResult, *, ax: Axes | None = None) -> Axes:
        stress = member.concept.replace("_", "-")
        return _titled(
            plot(member.present, ax=ax), f"{member.name}: a year of present traffic, {stress} stress"
        )

    return draw


def _plot_against_curve(member: MemberResult, *, ax: Axes | None = None) -> Axes:
    ax = _of_present(plot_damage)(member, ax=ax)
    if member.present and member.required_year:
        cycles = Calendar(member.periods, member.required_year, member.required_year).nominal()
        factor = member.concepts[member.concept].stress_factor
        whole = Spectrum(cycles.ranges, cycles.counts, cycles.means).scaled(factor)
        label = f"Required: {number(whole.total_cycles, 3)} cycles until {member.required_year:g}"
        staircase(ax, member.present.options.design_spectrum(whole), color="C2", ls="-.", label=label)
        ax.legend(loc="lower left", fontsize="small")
    return ax


def plots_of(member: MemberResult) -> dict[str, Callable[..., Axes]]:
    """The plots for which a member has the data, by name; each is called as ``plot(member, ax=ax)``."""
    plots: dict[str, tuple[Callable[..., Axes], object]] = {
        "influence-line": (plot_influence_line, member.lines),
        "passage": (plot_passage, member.trains),
        "spectrum": (_plot_against_curve, member.present and not member.by_lambda),
        "shares": (_of_present(plot_damage_shares), member.present and not member.by_lambda),
        "damage": (plot_timeline, member.timeline),
        "measured": (plot_comparison, member.comparison),
    }
    return {name: plot for name, (plot, data) in plots.items() if data}
