"""Detail categories, and the steps between FAT classes."""

from __future__ import annotations

import bisect
from dataclasses import dataclass, replace

from femfatigue.fatigue.factors.factor import Factor

# The FAT classes, a step of about 12 % apart.
_CLASSES = (
    *(25, 28, 32, 36, 40, 45, 50, 56, 63, 71, 80, 90, 100, 112, 125, 140, 160, 180, 200, 225),
    *(250, 280, 320, 360, 400, 450, 500, 560, 630, 710, 800, 900, 1000, 1120, 1250, 1400),
)


@dataclass(frozen=True)
class Category:
    """A detail category as welded, before any factor, with the reason for choosing it."""

    fat: float
    """The stress range at two million cycles, on the curve's first slope."""
    reason: str
    source: str
    provenance: str = ""
    label: str = ""
    """Its key in the code's table, such as ``F1``."""
    slope: float | None = None
    """Takes the place of the code's first slope."""
    thickness_exponent: float | None = None
    """Takes the place of the code's exponent."""
    holds_thickness: bool = False
    """It was chosen by the plate's thickness, so that the code puts no factor for that on it."""
    stated: bool = False
    """A user gave it, and no table chose it."""
    borrowed: bool = False
    warnings: tuple[str, ...] = ()
    size_effect: Factor | None = None
    """That of a catalogue's row, which takes the place of any other thickness factor."""
    in_shear: bool | None = None
    """Whether it is one for shear stress; None if it may serve for either."""
    concept: str | None = None
    """The stress that it goes with, where a catalogue says so."""

    def lowered(self, why: str) -> Category:
        """One FAT class less."""
        return replace(self, fat=stepped(self.fat, -1), reason=f"{self.reason}; one category less for {why}")


def class_index(fat: float) -> int:
    """Where the highest FAT class that is not over ``fat`` stands among the classes."""
    return max(bisect.bisect_right(_CLASSES, fat * (1 + 1e-9)) - 1, 0)


def stepped(fat: float, steps: int) -> float:
    """The FAT class that lies some steps above ``fat``."""
    index = class_index(fat)
    return fat * _CLASSES[min(max(index + steps, 0), len(_CLASSES) - 1)] / _CLASSES[index]
