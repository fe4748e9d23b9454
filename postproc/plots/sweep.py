"""Any result of a sweep against any of its parameters."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter
from matplotlib.transforms import ScaledTranslation

from femfatigue.errors import InputError
from femfatigue.sweeps import Sweep
from femfatigue.sweeps.power_law import column
from femfatigue.sweeps.words import words

from .axes import axes_or_new, plain

__all__ = ["plot_sweep"]

_MOST_LINES = 10
_GOVERNING = ("shortest.years", "shortest.cycles", "life.years", "life.cycles", "reserve_factor")
_REQUIRED = {"years": "load.design_life_years", "cycles": "load.cycles"}
_VERDICTS: dict[str, dict[str, Any]] = {
    "fails": {"marker": "x", "ms": 9, "mew": 1.5, "color": "C3"},
    "incomplete": {"marker": "^", "ms": 10, "mfc": "none", "mec": "darkorange", "mew": 1.5},
}


def plot_sweep(
    sweep: Sweep, parameter: str | None = None, result: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """A line for each setting of the other parameters, or points where there are too many of those.

    ``parameter`` is the first that varies, and ``result`` the life that governs, if left out. Marks tell
    the variants that do not pass, have warnings, or are governed by the root. Those without a result or
    with an infinite one are counted above the plot.
    """
    table = sweep.to_frame()
    x, y = column(table, parameter or (sweep._varied or sweep.parameters)[0]), result_column(table, result)
    ax = axes_or_new(ax)
    others = [name for name in sweep._varied if name != x]
    numeric = pd.api.types.is_numeric_dtype(table[x]) and table[x][table[y].notna()].notna().all()
    settings = [", ".join(_setting(sweep, name, it.parameters.get(name)) for name in others) for it in sweep]
    shown = table.assign(setting=settings)[np.isfinite(table[y])]
    shown = shown.sort_values(x, kind="stable") if numeric else shown.assign(**{x: shown[x].map(_text)})

    if shown["setting"].nunique() > _MOST_LINES:
        ax.plot(shown[x], shown[y], "o", ms=4)
    else:
        for setting, rows in shown.groupby("setting", sort=False):
            ax.plot(rows[x], rows[y], "o-" if numeric else "o", ms=4, label=setting)
    if len(root := shown[shown["governing_place"] == "root"]):
        ax.plot(root[x], root[y], "s", ms=7, mfc="none", mec="black", label="the root governs")
    mark_verdicts(ax, sweep, shown, x, y)

    counts = {"failed": len(sweep.failed), "infinite": int(np.isinf(table[y]).sum())}
    missing = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    caption(ax, sweep, *[f"Not shown: {missing}"] * bool(missing))
    if y.startswith(("shortest.", "life.")) and (key := _REQUIRED.get(y.rpartition(".")[2], "")) in table:
        required = table[key][table["error"].isna()].unique()
        if len(required) == 1:
            ax.axhline(required[0], color="black", ls="--", lw=0.9, label="required")
    ax.set(xlabel=axis_label(sweep, x), ylabel=axis_label(sweep, y))
    if is_logarithmic(y) and len(shown) and shown[y].min() > 0:
        ax.set_yscale("log")
        if shown[y].min() >= 1 and shown[y].max() < 1e5:
            ax.yaxis.set_major_formatter(LogFormatter())
            ax.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
    ax.grid(which="both", alpha=0.25)
    if ax.get_legend_handles_labels()[0]:
        legend_below(ax)
    return ax


def caption(ax: Axes, sweep: Sweep, *notes: str) -> None:
    """Above the plot, with what it must not be read without."""
    lines = list(notes)
    if "section-under-fixed-stress" in sweep.warning_codes:
        lines.append("Under one nominal stress: a larger section carries more load")
    if _all_warned(sweep):
        lines.append("Every variant has warnings")
    ax.set_title("\n".join(lines), loc="right", fontsize="small")


def legend_below(ax: Axes) -> None:
    """Where it hides no variant: under the axis's label, in as many columns as fit."""
    drop = 3.2 * ax.xaxis.label.get_fontproperties().get_size_in_points() / 72
    below = ax.transAxes + ScaledTranslation(0, -drop, ax.figure.dpi_scale_trans)
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    for columns in (3, 2, 1):
        legend = ax.legend(**place, ncols=columns, fontsize="small", frameon=False)
        if legend.get_window_extent().width <= 1.1 * ax.bbox.width:
            break


def result_column(table: pd.DataFrame, result: str | None) -> str:
    """The column that is named, or else the life that governs; a stand-in if that is nowhere finite."""
    if table["error"].notna().all():
        raise InputError("no variant of this sweep has a result, so there is nothing to plot")
    figures = [
        name for name in table if name.startswith(("stress.", "result.")) and table[name].dtype == float
    ]
    usual = [name for name in (*_GOVERNING, "stress.notch.toe", *figures) if name in table]
    usual.sort(key=lambda name: not np.isfinite(table[name].astype(float)).any())
    name = column(table, result) if result else usual[0]
    if not pd.api.types.is_numeric_dtype(table[name]):
        raise InputError(f"{name} holds no numbers; plot a result such as {usual[0]}")
    return name


def is_logarithmic(name: str) -> bool:
    """Whether a column is one of lives or damages."""
    return name.endswith(("cycles", ".years", ".damage"))


def mark_verdicts(ax: Axes, sweep: Sweep, rows: pd.DataFrame, x: str, y: str) -> None:
    """Mark the variants that are no pass, and those that have warnings unless the caption says it of all."""
    for verdict, style in _VERDICTS.items():
        if len(some := rows[rows["verdict"] == verdict]):
            ax.plot(some[x], some[y], ls="none", label=verdict, clip_on=False, zorder=4, **style)
    if len(warned := rows[rows["warnings"].fillna("").astype(bool)]) and not _all_warned(sweep):
        ax.plot(warned[x], warned[y], "o", ms=13, mfc="none", mec="0.45", clip_on=False, label="has warnings")


def axis_label(sweep: Sweep, name: str) -> str:
    """A column in words, with its unit."""
    text, unit = words(name, sweep._keys)
    return plain(f"{text[:1].upper()}{text[1:]}{f' ({unit})' * bool(unit)}")


def _all_warned(sweep: Sweep) -> bool:
    return all(row["warnings"] for row in sweep._overview.rows if not row["error"])


def _setting(sweep: Sweep, name: str, value: object) -> str:
    text, unit = words(name, sweep._keys)
    return f"{plain(text)} {_text(value)} {unit * isinstance(value, int | float)}".strip()


def _text(value: object) -> str:
    """A user's value, which Matplotlib is not to take for a formula."""
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return "as in the case"
    return f"{value:g}" if isinstance(value, float) else plain(str(value)[:60])
