"""What a result says of the welds and the curve that it assumed."""

from __future__ import annotations

from femfatigue.output.blocks import Block, Table, Text
from femfatigue.seams.ranking import RankedSeams

_MOST_SEAMS = 4  # that one row names


def assumed_welds(result: RankedSeams) -> list[Block]:
    """Each weld that a stress or a category rests on, with its seams; nothing if there is none."""
    seams: dict[str, list[str]] = {}
    for weld, seam in dict.fromkeys(zip(result.points["weld"], result.points["seam"], strict=True)):
        if weld:
            seams.setdefault(weld, []).append(seam)
    rows = [
        [
            weld,
            ", ".join(names[:_MOST_SEAMS])
            + f" and {len(names) - _MOST_SEAMS} more" * (len(names) > _MOST_SEAMS),
        ]
        for weld, names in seams.items()
    ]
    blocks: list[Block] = [Table(["Weld", "Seams"], [*rows], "The welds that were assumed.")] if rows else []
    categories = (three[0].category for three in result.checked.resistances) if result.checked else ()
    sources = dict.fromkeys(c.source for c in categories if c.borrowed and c.label.startswith("master"))
    return blocks + [
        Text(f"The curve for stress from nodal forces is {source}.", note=True) for source in sources
    ]
