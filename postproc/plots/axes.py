"""What the plots share: their axes, and text that stays text."""

from __future__ import annotations

import re
import textwrap
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.text import Text

from .spectrum import axes_or_new

__all__ = ["axes_or_new", "finished", "plain", "wrapped"]


def plain(text: str) -> str:
    """Text that Matplotlib is not to take for a formula."""
    return re.sub(r"(?<!\\)\$", r"\\$", text)


def wrapped(title: Text, inches: float) -> None:
    """Break a title into lines of at most that width, since a user's names can have any length."""
    letters = int(72 * inches / (0.56 * float(title.get_fontsize())))
    title.set_text("\n".join(textwrap.fill(line, letters) for line in title.get_text().splitlines()))


def finished(
    ax: Axes,
    xlabel: str,
    ylabel: str,
    *,
    legend: Literal["upper right", "lower right", "lower left"] | None = None,
) -> Axes:
    """The axes with their labels, a grid, and a legend if its place is given."""
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.grid(True, alpha=0.3)
    if legend:
        ax.legend(loc=legend, fontsize="small")
    return ax
