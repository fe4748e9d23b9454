"""Plots and pictures of models, as figures of a report."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import matplotlib.figure
import matplotlib.style
import matplotlib.text
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogFormatter, ScalarFormatter

from femfatigue.errors import FemFatigueError
from femfatigue.output.blocks import Block, Figure, Text

from ..plots.axes import plain, wrapped
from ..view import pictures

_STYLE = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "0.85",
    "svg.fonttype": "none",  # so that the browser's fonts draw any script
    "svg.hashsalt": "femfatigue",
}


def plot(draw: Callable[..., object], caption: str, *, wide: bool = False, height: float = 2.7) -> Figure:
    """What ``draw(ax=...)`` plots, at its printed size, with ``height`` in inches. No label is a formula."""
    file = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = matplotlib.figure.Figure(figsize=(7.2 if wide else 3.6, height), layout="constrained")
        ax = figure.subplots()
        draw(ax=ax)
        for axes in figure.axes:
            _as_text(axes)
        figure.savefig(
            file, format="svg", dpi=200, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    return Figure(file.getvalue(), "image/svg+xml", caption, wide)


def _as_text(ax: Axes) -> None:
    legend = ax.get_legend()
    own = [child for child in ax.get_children() if isinstance(child, matplotlib.text.Text)]
    for text in (*own, ax.xaxis.label, ax.yaxis.label, *(legend.get_texts() if legend else ())):
        if text.get_parse_math():
            text.set_text(plain(text.get_text()))
    titles = {ax.get_title("left"), ax.get_title(), ax.get_title("right")}
    for title in (text for text in own if text.get_text() in titles):
        wrapped(title, max(ax.bbox.width / ax.figure.dpi, 1.5))
    for axis in (ax.xaxis, ax.yaxis):
        ticks = axis.get_major_formatter()
        if not isinstance(ticks, LogFormatter | ScalarFormatter):
            axis.set_major_formatter(FuncFormatter(lambda x, at, ticks=ticks: plain(ticks(x, at))))


def model_pictures(
    subject: object, names: Iterable[str] | Mapping[str, Mapping[str, Any]] | None = None
) -> list[Block]:
    """The figures of :func:`pictures`, or a line that says why this machine cannot draw them."""
    try:
        found = pictures(subject, names, size=(900, 420))
    except (FemFatigueError, ImportError, OSError) as error:
        return [Text(f"The pictures of the model are missing, because they could not be drawn here: {error}")]
    return [Figure(picture.png, "image/png", picture.caption, wide=True) for picture in found.values()]
