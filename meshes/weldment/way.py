"""What a weldment asks of either way to mesh it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from femfatigue.errors import CodedWarning
from femfatigue.fatigue.joint import Joint
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.meshes.sections.fillet import RADIUS

from .parts import Weld
from .walls import Face

ON_FACE = 0.1
"""A point this near to a face, in mm, names it."""

_THINNEST = 5.0
"""The wall for which the reference radius of 1 mm holds, in mm."""


@dataclass(frozen=True)
class Laid:
    """A weld as it lies between parts of these ``thicknesses``; ``extent`` is its toes' furthest apart."""

    weld: Weld
    thicknesses: tuple[float, float]
    extent: float
    long: bool
    """It runs round an attachment that is longer than it is thick."""
    obstacle: str = ""
    """Why its mesh can have no notches."""

    @property
    def why_not_notched(self) -> str:
        if (thinnest := min(zip(self.thicknesses, self.weld.parts, strict=True)))[0] < _THINNEST:
            return (
                f"{thinnest[1]!r} is under {_THINNEST:g} mm thick, too thin for the radius of {RADIUS:g} mm"
            )
        return self.obstacle

    @property
    def joint(self) -> Joint:
        """The thicker wall sets the thickness factor of both toes."""
        weld, (thin, thick), standing = self.weld, sorted(self.thicknesses), self.thicknesses[0]
        if weld.is_butt:
            made = "one-sided" if weld.side else "site"
            return Joint(
                kind="butt", thickness=thick, attachment_length=weld.width, fused=weld.depth is None,
                butt_weld=made,  # type: ignore[arg-type]
            )  # fmt: skip
        attachment = "longitudinal-stiffener" if self.long else "transverse-stiffener"
        # A category holds an attachment's length. A cruciform joint's is a weld's width, which rules for the
        # thickness effect halve; a longer foot acts as the full thickness does.
        extent = min(self.extent, 2 * thick) if weld.carries_load else self.extent
        return Joint(
            kind="cruciform" if weld.carries_load else attachment,
            thickness=thick,
            attachment_thickness=thin if weld.carries_load else standing,
            attachment_length=max(standing + 2 * weld.size, extent),
            throat=weld.size / 2**0.5,
            fused=weld.depth is None,
            penetration=standing / 2 if weld.depth is None else weld.depth,
        )


class Way(Protocol):
    """The parts and welds of a weldment, found to fit together. Faces are named by a point on them."""

    @property
    def laid(self) -> Sequence[Laid]: ...

    @property
    def contacts(self) -> Sequence[tuple[str, str, Floats]]:
        """The parts that touch with no weld between them, and where."""

    @property
    def clouds(self) -> tuple[Mapping[str, Floats], Sequence[Floats]]:
        """Points that span each part, and each bead."""

    @property
    def notch_levels(self) -> Mapping[str, str | None]:
        """Their names, each with the weld on which it needs places chosen; None if it holds all notches."""

    def face_at(self, at: Sequence[float]) -> tuple[str, Face]:
        """The one face on which a point lies, after its part's name; it must be free of welds."""

    def mesh(
        self, level: str, options: ModelOptions, faces: Mapping[str, Sequence[float]], focus: Floats | None
    ) -> Mesh:
        """With a node set for each of ``faces``."""

    def volumes(self) -> tuple[float, float, float]:
        """Of the solids that are no plates and no tubes, of the beads, and of the grooves that those fill."""

    def warnings(self) -> Iterator[CodedWarning]: ...


def the_face(at: Sequence[float], names: Sequence[str], distances: Iterable[float]) -> int:
    """The index of the one face that a point lies on."""
    gaps = np.array([*distances])
    if not len(found := np.flatnonzero(gaps < ON_FACE)):
        raise ValueError(
            f"{place(at)} lies on no face; the nearest, {gaps.min():.3g} mm away, is "
            f"{names[int(gaps.argmin())]}"
        )
    if len(found) > 1:
        raise ValueError(
            f"{place(at)} lies on {' and '.join(names[k] for k in found.tolist())}; move it to "
            "the middle of one"
        )
    return int(found[0])


def welded_face(at: Sequence[float], name: str, weld: Weld) -> ValueError:
    return ValueError(
        f"{place(at)} lies on {name}, which the weld {weld.label!r} lies on too; choose a face "
        "away from the welds"
    )
