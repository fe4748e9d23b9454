"""The colours of marks, and the scale of a field."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import matplotlib
import numpy as np
from matplotlib.colors import LinearSegmentedColormap, hsv_to_rgb, to_rgb
from matplotlib.ticker import MaxNLocator

from femfatigue.fe.elements import Floats

from .scene import ColourField, Style

INK = "#1c2430"
STEEL = "#d5dbe2"
GHOST = "#6f7d8d"
STYLES: dict[Style, str] = {
    "peak": "#c8102e",
    "read": "#1c2430",
    "toe": "#b0177e",
    "root": "#7a4a12",
    "support": "#1558b0",
    "load": "#c8102e",
    "cut": "#d95f02",
    "set": "#e0218a",
    "click": "#1c2430",
    "unchecked": "#e600d2",
}
VERDICTS = {"passes": "#1b6b38", "fails": "#a8231b", "incomplete": "#855400"}
BANDS = 24
"""Steps of colour, so that contours can be followed."""
_DECADES = 3
"""The width of the scale of lives."""
_FAILING = LinearSegmentedColormap.from_list("failing", ["#ff5a36", "#d7001e", "#70000c"])
_FAILING_BANDS = 8


def tints(plates: Floats) -> np.ndarray:
    """``(n, 3)`` bytes: a pale colour for each index of a plate, unlike its neighbours'; steel for −1."""
    index = plates.round()
    hsv = np.broadcast_arrays((0.58 + 0.382 * index) % 1, 0.22, 0.94 - 0.07 * (index % 3))
    return (255 * np.where(index[:, None] < 0, to_rgb(STEEL), hsv_to_rgb(np.column_stack(hsv)))).astype(
        np.uint8
    )


@dataclass(frozen=True)
class ColourScale:
    """From ``low`` to ``high`` in a perceptually uniform colour map; for lives, these are logarithms."""

    low: float
    high: float
    unit: str
    life: bool = False
    capped: bool = False
    """Whether values lie above ``high``."""
    reverse: bool = False
    allowed: float | None = None
    """The limit, if values lie beyond it. Those have a third of the scale, in red."""

    @classmethod
    def of(cls, field: ColourField, values: Floats, span: Floats | None = None) -> ColourScale | None:
        """The scale over ``span``, or else the field's limits, or else the values; None if there are none."""
        values = values[~np.isnan(values)]
        if not len(values):
            return None
        if span is None or not len(span):
            span = np.array(field.limits) if field.limits else values
        if field.life:
            low = float(np.log10(np.clip(span.min(), 1, 1e12)))
            typed = span is not values and 10**low < span.max() < np.inf
            return cls(
                low,
                float(np.log10(span.max())) if typed else low + _DECADES,
                field.unit,
                life=True,
                capped=True,
            )
        finite = span[np.isfinite(span)]
        low, high = (finite.min(), finite.max()) if len(finite) else (0, 0)
        if high - low <= 1e-6 * max(abs(low), abs(high)):  # rounding must not look like a gradient
            low, high = (low - 0.1 * abs(low), high + 0.1 * abs(high)) if high else (-1, 1)
        return cls(
            float(low),
            float(high),
            field.unit,
            capped=bool(values.max() > high + 1e-3 * (high - low)),
            reverse=field.least_is_worst,
            allowed=field.allowed if field.allowed is not None and low < field.allowed < high else None,
        )

    @property
    def colours(self) -> np.ndarray:
        """``(BANDS, 4)`` bytes, from the bottom up."""
        failing = _FAILING_BANDS * (self.allowed is not None)
        maps = (matplotlib.colormaps["viridis"], BANDS - failing), (_FAILING, failing)
        table = np.vstack([colours(np.linspace(0, 1, count), bytes=True) for colours, count in maps])
        return table[::-1] if self.life or self.reverse else table

    def shares(self, values: Floats) -> Floats:
        """How far up the scale the values lie."""
        return self._shares(np.log10(np.maximum(values, 1)) if self.life else values)

    def _shares(self, numbers: Floats) -> Floats:
        if self.allowed is None:
            return np.interp(numbers, [self.low, self.high], [0, 1])
        failing = _FAILING_BANDS / BANDS - 1e-6  # the limit itself passes
        at = failing + 2e-6 if self.reverse else 1 - failing - 2e-6
        return np.interp(numbers, [self.low, self.allowed, self.high], [0, at, 1])

    def ticks(self) -> list[tuple[float, str]]:
        """Both ends and round values between them, each with its share of the way up."""
        ends = [self.low, self.high] if self.allowed is None else [self.low, self.allowed, self.high]
        if self.life:
            inner = np.arange(np.ceil(self.low), self.high)
        else:
            locator = MaxNLocator(7 if self.allowed is None else 4, steps=[1, 2, 5, 10])
            inner = np.concatenate([np.clip(locator.tick_values(a, b), a, b) for a, b in pairwise(ends)])
        clear = np.abs(self._shares(inner)[:, None] - self._shares(np.array(ends))).min(axis=1) > 0.06
        values = np.sort([*ends[:-1], *inner[clear]])
        ticks = zip(self._shares(values).tolist(), map(self._word, values), strict=True)
        return [*ticks, (1.0, "≥" * self.capped + self._word(self.high))]

    def _word(self, value: float) -> str:
        if self.life:
            return _short(f"{10**value:.1e}")
        largest = max(abs(self.low), abs(self.high))
        if not 1e-2 <= largest < 1e5:
            return _short(f"{value:.2e}") if abs(value) > 1e-9 * largest else "0"
        digits = int(3 - np.floor(np.log10(min(10 * (self.high - self.low), largest))))
        return f"{round(value, digits) + 0:.7g}".replace("-", "−")


def _short(number: str) -> str:
    mantissa, exponent = number.split("e")
    return f"{float(mantissa):g}e{int(exponent)}".replace("-", "−")
