"""The detail ``butt``: a full-penetration butt weld across a plate."""

from __future__ import annotations

import math
from typing import Annotated, Any, ClassVar

from pydantic import Field

from femfatigue.detail import METRE, Volumes
from femfatigue.errors import CodedWarning
from femfatigue.fatigue.joint import ButtWeld, Joint
from femfatigue.meshes.sections.measured import MeasuredFace
from femfatigue.meshes.sections.outline import Layers, Piece, Point, end_of
from femfatigue.meshes.sections.weld_profile import cap_face
from femfatigue.spec import Number, length

from .joint import PlateJoint
from .shape import PlateShape

__all__ = ["Butt"]

_FLATTEST, _STEEPEST = 4, 70
_LOW_CAP = 0.1
"""Height over width, up to which a cap may have the class of a shop weld."""
_HIGH_CAP = 0.2
"""The same for any other weld from both sides (EN 1993-1-9, table 8.3, detail 11)."""


class Butt(PlateJoint):
    """Two plates of one thickness, welded through, with a circular cap on each welded face.

    >>> Butt(cap_width=20, cap_height=2, butt_weld="shop").joint().attachment_length
    20.0
    """

    type: ClassVar[str] = "butt"

    butt_weld: ButtWeld = Field(
        "site",
        description="How it was made: flush, shop, site, one-sided-tested or one-sided; sets the category.",
    )
    cap_width: Annotated[float, length(1, 300)] | None = Field(
        None, description="From toe to toe, mm; if left out, 0.8 t + 4."
    )
    cap_height: Annotated[float, length(0.05, 30)] | None = Field(
        None, description="Above the plate, mm; if left out, it follows from flank_angle."
    )
    flank_angle: Annotated[Number, Field(ge=_FLATTEST, le=_STEEPEST)] | None = Field(
        None, description="Of the cap at its toes, degrees; if left out, 30, or a shop weld's highest cap."
    )

    @property
    def _measured(self) -> MeasuredFace | None:
        return None if self.profile is None else MeasuredFace.of(self.profile, cap=True)

    @property
    def _cap(self) -> Point:
        """Its half width and its height."""
        if measured := self._measured:
            return measured.legs
        width = self.cap_width or 0.8 * self.plate_thickness + 4
        if self.butt_weld == "flush":
            return width / 2, 0.0
        if self.butt_weld == "shop" and not self.flank_angle:
            return width / 2, self.cap_height or _LOW_CAP * width
        return width / 2, self.cap_height or width / 2 * math.tan(math.radians(self.flank_angle or 30) / 2)

    @property
    def _flank_angle(self) -> float:
        return round(2 * math.degrees(math.atan2(*self._cap[::-1])), 9)

    def _face(self, step: float, skin: Layers) -> list[Piece]:
        if measured := self._measured:
            return measured.pieces(self._radius, skin)
        return cap_face(self._cap, step, self._radius, self.groove_depth, skin)

    def _shape(self, **plate: Any) -> PlateShape:
        sides = 1 if self.butt_weld.startswith("one-sided") else 2
        return PlateShape(**plate, sides=sides, legs=self._cap, face=self._face)

    def _check_weld(self) -> None:
        if self.butt_weld == "flush":
            if self.profile is not None:
                raise ValueError('butt_weld = "flush" has no cap; leave profile out')
            self._refuse_beside('butt_weld = "flush"', "cap_height", "flank_angle", "groove_depth")
            return
        if self.profile is not None:
            self._refuse_beside("profile", "cap_width", "cap_height", "flank_angle")
            if self.axial_misalignment:
                raise ValueError(
                    "a profile is mirrored, so it holds no offset; use fatigue.axial_misalignment"
                )
        elif self.cap_height:
            self._refuse_beside("cap_height", "flank_angle")
        half, height = self._cap
        cap = f"a cap {2 * half:.3g} wide and {height:.3g} high"
        if self.butt_weld == "shop" and height > 2 * half * _LOW_CAP * (1 + 1e-9):
            raise ValueError(
                f'{cap} is too high for butt_weld = "shop", which allows a tenth of its width; use "site"'
            )
        tilt = math.degrees(math.atan2(self.axial_misalignment, 2 * half))
        if self._flank_angle - tilt < _FLATTEST or self._flank_angle + tilt > _STEEPEST:
            angles = f"{self._flank_angle - tilt:.0f}° and {self._flank_angle + tilt:.0f}°"
            raise ValueError(
                f"{cap} with axial_misalignment = {self.axial_misalignment:g} meets the plates at {angles}; "
                f"change cap_width or cap_height to keep both from {_FLATTEST} to {_STEEPEST}"
            )
        for step in (self.axial_misalignment, -self.axial_misalignment):
            if not self.profile and end_of(self._face(step, Layers(0, 0))[0])[0] < 0.3 * half:
                raise ValueError(
                    f"toe_radius = {self._radius:g} leaves little of {cap}; make it smaller, or the cap wider"
                )

    def joint(self) -> Joint:
        return Joint(kind="butt", fused=True, butt_weld=self.butt_weld, **self._joint_keys())

    def dimensions(self) -> dict[str, Any]:
        half, height = self._cap
        cap = {"cap_width": 2 * half, "cap_height": height, "flank_angle": self._flank_angle}
        return super().dimensions() | cap

    def volumes(self) -> Volumes:
        """The groove is a V or an X as wide as the cap."""
        (half, height), t = self._cap, self.plate_thickness
        caps = self._geometry.sides * 4 / 3 * half * height
        return Volumes(self.width * (t * (self.span or METRE) + caps), self.width * (caps + half * t))

    def cautions(self) -> tuple[str, ...]:
        if self.butt_weld == "flush":
            return (
                CodedWarning(
                    "flush-no-notch",
                    "A weld that is ground flush has no toe to round, so there is no notch stress.",
                    "note",
                ),
            )
        half, height = self._cap
        if self.butt_weld == "site" and height > 2 * half * _HIGH_CAP * (1 + 1e-9):
            return (
                *super().cautions(),
                CodedWarning(
                    "cap-high",
                    f"The cap's height is {height / half / 2:.0%} of its width, and the Eurocode's nominal "
                    f"category holds up to {_HIGH_CAP:.0%}: go by the notch life.",
                    "unsafe",
                ),
            )
        return super().cautions()
