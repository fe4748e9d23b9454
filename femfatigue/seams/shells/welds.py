"""What the ``[[seam]]`` tables and the model together say of the weld at each face."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fe.elements import Ints
from femfatigue.seams.points import Labels
from femfatigue.seams.shells.closed import inner_faces
from femfatigue.seams.shells.faces import LOOKS, SIDES, SeamFaces
from femfatigue.seams.shells.finding import Seams
from femfatigue.seams.shells.joints import laps, runs_on
from femfatigue.seams.shells.rules import SeamRule
from femfatigue.seams.shells.surface import Flags
from femfatigue.seams.shells.weld_types import ROLES, TYPES


@dataclass(frozen=True, eq=False)
class AssumedWelds:
    """A row for each face."""

    through: Flags
    """Whether its plate is not interrupted."""
    crossed: Flags
    """Whether it lies at a cross whose through plate is not known."""
    closed: Flags
    """Whether its plate is taken to be welded from outside only, since it closes a tube or a box."""
    lapped: Flags
    """Whether one plate lies on another there, which leaves room for one fillet."""
    sides: Ints
    """On how many sides its plate is welded."""
    bare: Flags
    """Whether a single weld is known to lie on the plate's other face."""
    eccentric: Flags
    """Whether a single fillet lies beside its plate, and no closed section keeps that from turning."""

    @classmethod
    def of(
        cls,
        seams: Seams,
        neighbours: tuple[Ints, Flags],
        faces: SeamFaces,
        rules: Sequence[SeamRule],
        index: Ints,
    ) -> AssumedWelds:
        """``index`` gives each face its rule."""
        through, stated = runs_on(faces), np.array([rule.stated_sides or 0 for rule in rules])[index]
        through &= faces.other_thickness > 0  # at a lap, no plate stands on another
        crossed, named = through & ~anywhere(faces, ~through & ~faces.is_end), np.zeros_like(through)
        for number, rule in enumerate(rules):
            if name := rule.weld and rule.weld.through:
                named |= anywhere(faces, index == number) & seams.surface.members(name)[faces.cell]
        known = anywhere(faces, crossed & named) & anywhere(faces, crossed & ~named)
        through &= ~crossed | (known & named)
        sized = np.array([bool(rule.throat or rule.weld or rule.type) and not rule.skip for rule in rules])[
            index
        ]
        held = np.array([bool(rule.throat) for rule in rules])[index] | ~through
        lapped = laps(faces, seams.surface.thickness[faces.cell])
        unsure = held & anywhere(faces, sized) & (stated != 2) & ~lapped
        inside = inner_faces(seams, neighbours, faces, unsure)
        closed = (inside | inside[faces.back]) & (stated == 0)
        side = np.array([SIDES.index(rule.side) if rule.side else -1 for rule in rules])[index]
        bare = np.where(side >= 0, faces.top != side, inside)
        sides = np.where(closed | (stated == 1) | (lapped & (stated == 0)), 1, 2)
        in_corner = ~lapped & ~through & anywhere(faces, faces.look == LOOKS.index("inner"))
        eccentric = (sides == 1) & in_corner & ~inside & ~inside[faces.back]
        return cls(through, crossed & ~known, closed, lapped, sides, bare, eccentric)

    def roles(self, faces: SeamFaces, seams: Seams, rules: Sequence[SeamRule], index: Ints) -> Ints:
        """Each face's place among ``ROLES``; -1 without a type, and round the ends of seams."""
        roles, (weld, root, toe, back) = np.full(len(index), -1), range(len(ROLES))
        flat = faces.look == LOOKS.index("flat")
        for number, rule in enumerate(rules):
            if not rule.type or rule.skip or not (here := (index == number) & ~faces.is_end).any():
                continue
            own, wrong = TYPES[rule.type], here & (~flat | self.through | self.lapped)
            if own.toe is None and wrong.any():
                raise InputError(
                    f"the seam {seams.name[faces.edge[wrong]][0]!r} is no butt joint, but has type = "
                    f"{rule.type!r}; choose that type's seams by plates or node_set"
                )
            # An unfused root is covered by the plate's own category, unless its throat is checked.
            rooted = (self.sides == 1) & ~self.bare[faces.back] if own.fused or "bevel" in rule.type else here
            rooted &= own.fused or not (rule.throat or rule.weld)
            roles[here] = np.select([self.through & flat, self.through, rooted], [back, toe, root], weld)[
                here
            ]
        return roles

    def words(self, rules: Sequence[SeamRule], index: Ints) -> Labels:
        """The weld that a type or a throat stands for."""
        texts = [
            [_words(rule, sides, closed) for sides, closed in ((1, 0), (2, 0), (1, 1))] for rule in rules
        ]
        return np.array(texts, dtype=object)[index, np.where(self.closed, 2, self.sides - 1)]


FROM_OUTSIDE = " (from outside, as the section is closed)"


def _words(rule: SeamRule, sides: int, closed: int) -> str:
    fillets = f"{'one fillet' if sides == 1 else 'two fillets'} of a = {rule.throat or 0:g} mm"
    return ", ".join(filter(None, [rule.type, rule.throat and fillets + FROM_OUTSIDE * closed]))  # type: ignore[list-item]


def anywhere(faces: SeamFaces, flags: Flags) -> Flags:
    """The faces at whose edge any face has the flag."""
    return np.bincount(faces.edge, flags)[faces.edge] > 0
