"""The cross-section of a bead at stations of its heel.

A bead reaches a little way into both parts, so that the kernel cuts faces that cross, not ones that touch.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place, unit
from femfatigue.meshes.sections.fillet import RADIUS
from femfatigue.meshes.weldment.parts import Weld

from .heels import Heel, Stations
from .skin import Skin, dot

LEDGE = 0.5
"""Of a face that a fillet's leg would cover to its edge, this much stays, in mm."""

_LEAST_DEPTH = 0.25
_STEP_SLOPE = 1.5


class Rail(IntEnum):
    """The lines that a bead's cross-section draws. The first five bound its solid."""

    SECOND_TIP = 0
    CROWN = 1
    """The middle control point of its face, which is a parabola or straight."""
    FIRST_TIP = 2
    IN_FIRST = 3
    IN_SECOND = 4
    KEYHOLE = 5
    BESIDE = 6
    """1 mm from the keyhole's axis, towards the second part."""


@dataclass(frozen=True, eq=False)
class BeadProfile:
    """A ``weld`` between two parts with these ``skins``; it reaches ``overlap`` mm past its toes."""

    weld: Weld
    skins: tuple[Skin, Skin]
    thickest: float
    overlap: float

    def gap_width(self, at: Stations) -> Floats:
        """How far the parts touch behind the heel."""
        starts = [at.points + 0.05 * at.inwards + side * at.through for side in (-0.03, 0.03)]
        widths = [
            skin.cast(start, at.inwards, 1e4)[0] for skin, start in zip(self.skins, starts, strict=True)
        ]
        return np.minimum(*widths) + 0.05

    def rails(self, heel: Heel, distances: Floats) -> Floats:
        """``(rails, n, 3)``. Faces are looked for a little within the heel's ends, where they may end too."""
        inset = min(0.1, heel.length / 4)
        at, within = heel.at(distances), heel.at(np.clip(distances, inset, heel.length - inset))
        face = self._cap(within) if self.weld.is_butt else self._fillet(heel, within)
        depth = self.weld.depth or 0.0
        root, keyhole = (
            self._onto(0, within, reach * within.inwards, within.through)
            for reach in (max(depth, _LEAST_DEPTH * self.overlap), depth + RADIUS)
        )
        sideways = within.through * np.array([-1, 1])[:, None, None]
        if not self.weld.is_butt:  # a leaning face takes the bead's back with it
            stands = dot(within.away, sideways)[..., None] > 0.3
            sideways = np.where(stands, within.away, sideways)
        arms = np.array([*face, *(root + 0.6 * self.overlap * sideways), keyhole, keyhole + within.through])
        return at.points + arms - dot(arms, at.along)[..., None] * at.along

    def _onto(self, part: int, at: Stations, arms: Floats, normal: Floats) -> Floats:
        """Arms from the heel, moved along ``normal`` onto a part where it is curved."""
        lift = 0.7 * np.linalg.norm(arms, axis=1)
        far, met, _ = self.skins[part].cast(
            at.points + arms + lift[:, None] * normal, -normal, 2 * lift.max()
        )
        return arms + np.where(dot(met, normal) > 0.2, lift - far, 0)[:, None] * normal

    def _fillet(self, heel: Heel, at: Stations) -> list[Floats]:
        toes, overlaps = [], []
        for part in range(2):
            room, legs = self._room(part, heel), self.weld.legs(at.angle)
            if room < (leg := float(np.median(legs))) - 0.15:
                raise ValueError(
                    f"it runs off {self.weld.parts[part]!r} at {place(heel.inner.points[7])}, where the face "
                    f"is {room:.3g} mm wide and its leg {leg:.3g} mm; make room or the weld smaller"
                )
            legs = np.minimum(legs, room - LEDGE)
            toes.append(self._onto(part, at, legs[:, None] * at.away[part], at.normals[part]))
            overlaps.append(self.overlap * (0.4 if room < leg + 1.5 else 1.0))
        way = unit(toes[0] - toes[1])
        tips = toes[1] - overlaps[1] * way, toes[0] + overlaps[0] * way
        return [tips[0], (tips[0] + tips[1]) / 2, tips[1]]

    def _room(self, part: int, heel: Heel) -> float:
        """How far a part's face runs from the heel to a sharp edge, along most of it."""
        at = heel.inner
        away, reach = at.away[part], 4 * self.weld.size + 5
        far, met, _ = self.skins[part].cast(at.points + 0.1 * away - 0.03 * at.normals[part], away, reach)
        return float(np.sort(np.where(dot(met, away) > 0.5, far + 0.1, np.inf))[len(far) * 2 // 3])

    def _cap(self, at: Stations) -> list[Floats]:
        """A parabola that meets both faces at the flank angle, and runs further out on the lower one."""
        flank, ways = math.radians(self.weld.flank), (-at.through, at.through)
        half = np.full(len(at.points), (self.weld.width or 0) / 2)
        step = dot(self._toe(0, at, half)[0] - self._toe(1, at, half)[0], -at.inwards)
        more = _STEP_SLOPE / math.tan(flank) * np.maximum([-step, step], 0)
        toes, flanks = [], []
        for part in range(2):
            toe, normal = self._toe(part, at, half + more[part])
            back = unit(dot(ways[part], normal)[:, None] * normal - ways[part])
            toes.append(toe)
            flanks.append(math.cos(flank) * back + math.sin(flank) * normal)
        rise = dot(np.cross(toes[1] - toes[0], flanks[1]), at.along) / dot(
            np.cross(flanks[0], flanks[1]), at.along
        )
        points = np.array([toes[1], toes[0] + rise[:, None] * flanks[0], toes[0]])
        low, high = (
            self.overlap / 2 / np.linalg.norm(points[1] - points[k], axis=1)[:, None] for k in (0, 2)
        )
        return [
            (1 - u) * (1 - v) * points[0] + (u + v - 2 * u * v) * points[1] + u * v * points[2]
            for u, v in ((-low, -low), (-low, 1 + high), (1 + high, 1 + high))
        ]

    def _toe(self, part: int, at: Stations, distance: Floats) -> tuple[Floats, Floats]:
        """The arm to a part's face at ``distance`` from the butt, and the normal there."""
        arms = (2 * part - 1) * distance[:, None] * at.through - self.thickest * at.inwards
        far, normal, _ = self.skins[part].cast(at.points + arms, at.inwards, 2 * self.thickest)
        if (lost := dot(normal, at.inwards) > -0.7).any():
            raise ValueError(
                f"it runs off {self.weld.parts[part]!r} at {place(at.points[lost][0])}; a butt weld joins "
                "parts whose faces run on from each other, so give a fillet a throat and no width"
            )
        return arms + far[:, None] * at.inwards, normal
