"""The fields that only welds have: their life, and the stress range that gives it."""

from __future__ import annotations

import math
from dataclasses import replace

from femfatigue.chain.weld_fields import WeldFields

from .scene import ColourField


def weld_fields(welds: WeldFields, worst_of: str) -> dict[str, ColourField]:
    """``life`` and ``range``, on the notches and along the toes whose stresses on this level give a life."""
    if not welds.assessed:
        return {}
    lives = [life for _, _, life in welds.assessed]
    classes = " and ".join(sorted({f"{life.fat:.3g}" for life in lives}))
    stress = " or ".join(sorted({reading.concept.replace("_", "-") for _, reading, _ in welds.assessed}))
    life = ColourField(
        f"Life by the {stress} stress",
        "cycles",
        lambda: welds.solution.mesh.points,
        lambda _, points: welds.cycles(points),
        life=True,
        limits=(min(life.cycles or math.inf for life in lives), math.inf),
        note=f"FAT {classes}; grey where no category applies{worst_of}",
    )
    ranges = replace(
        life,
        title=f"Assessed {stress} stress range",
        unit="MPa",
        measure=lambda _, points: welds.ranges(points),
        life=False,
        limits=(0, max(reading.value for _, reading, _ in welds.assessed)),
        note=f"Before any floor or factor; grey where no category applies{worst_of}",
    )
    return {"life": life, "range": ranges}


def cycles(count: float) -> str:
    """A life in words, to three digits."""
    if count > 1e20:
        return "infinite life"
    return f"{count:.2e} cycles".replace("e+0", "e").replace("e+", "e")
