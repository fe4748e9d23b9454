"""A design chart: contours of life over two swept keys."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import MaxNLocator
from scipy.interpolate import LinearNDInterpolator, RegularGridInterpolator
from scipy.ndimage import distance_transform_edt
from scipy.spatial import QhullError

from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats
from femfatigue.sweeps import Sweep
from femfatigue.sweeps.power_law import column

from .axes import axes_or_new
from .sweep import axis_label, caption, is_logarithmic, legend_below, mark_verdicts, result_column

__all__ = ["plot_design_chart"]

_SAMPLES = 121
_MOST_LEVELS = 12
_KNEE = 5e6  # cycles, the earliest of the usual curves


def plot_design_chart(
    sweep: Sweep,
    x: str | None = None,
    y: str | None = None,
    result: str | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Contours of the life that governs, or of another ``result``, over the two keys that vary.

    A heavy line is where the reserve factor is 1, and a dashed one where the root takes over from the toe.
    Only the marked variants are solved; between them, the life is interpolated as a power of the keys.
    """
    table = sweep.to_frame()
    z = result_column(table, result)
    named = [column(table, name) for name in (x, y) if name]
    rest = iter(name for name in sweep._varied if name not in named)
    x, y = (column(table, name) if name else next(rest, "") for name in (x, y))
    if not (x and y) or x == y or table.duplicated([x, y]).any() or any(rest):
        raise InputError(
            f"a design chart needs two keys that vary, not {', '.join(sweep._varied) or 'none'}; "
            "sweep two, and fix the others or let them follow from those"
        )
    field, logarithmic = _Field(table, x, y), is_logarithmic(z) and table[z].min() > 0
    ax, notes = axes_or_new(ax), list[str]()
    values = field.of(np.log(table[z]) if logarithmic else table[z])
    values = np.exp(values) if logarithmic else values
    if np.isfinite(values).any() and np.nanmax(values) - np.nanmin(values) > 1e-9 * np.nanmax(abs(values)):
        levels = _levels(np.nanmin(values), np.nanmax(values), logarithmic)
        norm = (LogNorm if logarithmic else Normalize)(levels[0], levels[-1])
        filled = ax.contourf(*field.mesh, values, levels, norm=norm, cmap="YlGnBu", alpha=0.55)
        lines = ax.contour(*field.mesh, values, levels, colors="0.3", linewidths=0.6)
        ax.clabel(lines, fmt=_number, fontsize="small")
        bar = ax.figure.colorbar(filled, ax=ax, label=axis_label(sweep, z), ticks=levels)
        bar.set_ticklabels(list(map(_number, levels)))
        bar.minorticks_off()
    else:
        notes.append(f"{axis_label(sweep, z)}: no contours")

    reserve = np.log(table["reserve_factor"].astype(float).clip(1e-3, 1e3))
    reserves = field.of(reserve)
    _border(ax, field, reserves, "reserve factor 1", colors="C3", linewidths=2.2, linestyles="-")
    if {"shortest.toe.cycles", "shortest.root.cycles"} <= {*table}:
        _toe_and_root(ax, field, field.of(_root_over_toe(table)), reserves)
    solved = table[table["error"].isna()]
    ax.plot(solved[x], solved[y], "o", ms=3, color="black", clip_on=False, zorder=4, label="solved")
    if len(infinite := solved[np.isinf(solved[z])]):
        ax.plot(infinite[x], infinite[y], "*", ms=11, color="C2", clip_on=False, zorder=4, label="infinite")
        notes.append("Nothing is interpolated beside an infinite value")
    mark_verdicts(ax, sweep, solved, x, y)
    caption(ax, sweep, *notes, *[f"Not shown: {len(sweep.failed)} failed"] * bool(sweep.failed))
    ax.set(xlabel=axis_label(sweep, x), ylabel=axis_label(sweep, y))
    legend_below(ax)
    return ax


def has_chart(sweep: Sweep) -> bool:
    """Whether two keys vary, and span an area."""
    table = sweep.to_frame()
    if len(sweep._varied) != 2 or table.duplicated(sweep._varied).any():
        return False
    try:
        return bool(np.isfinite(_Field(table, *sweep._varied).of(table[result_column(table, None)])).any())
    except InputError:
        return False


class _Field:
    """Interpolates between the variants. Beside one that has no finite value, there is none."""

    def __init__(self, table: pd.DataFrame, x: str, y: str) -> None:
        for name in (x, y):
            if not pd.api.types.is_numeric_dtype(table[name]) or table[name].isna().any():
                raise InputError(f"{name} does not hold a number in every variant; plot it with plot_sweep")
        self.variants = table[[x, y]].to_numpy(float)
        keys = self.variants.T
        if np.ptp(keys, axis=1).min() == 0:
            raise InputError(f"a design chart needs at least two values each of {x} and {y}")
        self.mesh = tuple(np.meshgrid(*(np.linspace(one.min(), one.max(), _SAMPLES) for one in keys)))
        # A life goes nearly with a power of each dimension, which is straight between logarithms.
        scales = [np.log if one.min() > one.max() / 100 > 0 else np.asarray for one in keys]
        self._points = np.column_stack([scale(one) for scale, one in zip(scales, keys, strict=True)])
        self._axes = [np.unique(values) for values in self._points.T]
        self._at = tuple(
            np.clip(scale(one), axis[0], axis[-1])
            for scale, one, axis in zip(scales, self.mesh, self._axes, strict=True)
        )

    def of(self, column: Any) -> Floats:
        values, shape = np.where(np.isfinite(column), column, np.nan), tuple(map(len, self._axes))
        if len(values) == shape[0] * shape[1]:
            grid = values[np.lexsort(self._points.T[::-1])].reshape(shape)
            return np.asarray(RegularGridInterpolator(self._axes, grid)(self._at))
        try:
            return np.asarray(LinearNDInterpolator(self._points, values, rescale=True)(*self._at))
        except QhullError:
            raise InputError("the variants lie on one line, so they span no chart; use plot_sweep") from None


def _levels(low: float, high: float, logarithmic: bool) -> Floats:
    """Round numbers that enclose the values."""
    ticks = np.asarray(MaxNLocator(8).tick_values(low, high))
    for subs in ((1,), (1, 2, 5), (1, 1.5, 2, 3, 5, 7)) if logarithmic and high > 4 * low else ():
        every = np.outer(10 ** np.arange(np.floor(np.log10(low)) - 1, np.log10(high) + 1), subs).ravel()
        finer = every[np.searchsorted(every, low, "right") - 1 : np.searchsorted(every, high) + 1]
        ticks = finer if len(subs) == 1 or len(finer) <= _MOST_LEVELS else ticks
    return ticks


def _border(ax: Axes, field: _Field, values: Floats, label: str, **style: Any) -> None:
    """The line on which ``values`` change their sign, if they do."""
    if (values < 0).any() and (values > 0).any():
        ax.contour(*field.mesh, values, [0], **style).set_gid(label)
        ax.plot([], [], color=style["colors"], lw=style["linewidths"], ls=style["linestyles"], label=label)


def _root_over_toe(table: pd.DataFrame) -> Floats:
    """The logarithm of the lives' ratio. An infinite life counts as one just past the knee or the longest."""
    lives = np.log(table[["shortest.toe.cycles", "shortest.root.cycles"]].to_numpy(float))
    toe, root = np.minimum(lives, lives[np.isfinite(lives)].max(initial=np.log(_KNEE)) + 0.1).T
    return np.where(np.isinf(lives).all(axis=1), np.nan, root - toe)


def _toe_and_root(ax: Axes, field: _Field, lead: Floats, reserves: Floats) -> None:
    """``lead`` is above 0 where the root outlasts the toe. The words keep clear of lines and marks."""
    _border(ax, field, lead, "the root takes over", colors="black", linewidths=1.8, linestyles="--")
    free = np.ones(lead.shape, dtype=bool)
    for x, y in (*field.variants, *(text.get_position() for text in ax.texts)):
        at = abs(field.mesh[0][0] - x).argmin()
        free[abs(field.mesh[1][:, 0] - y).argmin(), max(at - 3, 0) : at + 4] = False
    for place, inside in (("toe", lead > 0), ("root", lead < 0)):
        if inside.mean() > 0.02:
            sides = (np.pad(inside & side & free, 1) for side in (reserves > 0, ~(reserves > 0)))
            room = np.maximum(*map(distance_transform_edt, sides))[1:-1, 1:-1]
            x, y = (one.flat[room.argmax()] for one in field.mesh)
            box = {"fc": "white", "ec": "none", "alpha": 0.8, "pad": 2}
            text = place + "\ngoverns" * bool(room.max() > _SAMPLES / 12)
            ax.text(x, y, text, ha="center", va="center", weight="bold", bbox=box)


def _number(value: float) -> str:
    return (
        f"{value:g}"
        if abs(value) < 1e5
        else f"{value:.2e}".replace("0e", "e").replace(".0e", "e").replace("e+0", "e").replace("e+", "e")
    )
