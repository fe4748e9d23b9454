"""A butt splice with a step in thickness."""

from __future__ import annotations

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from femfatigue.meshes.weldment.parametric import ParametricWeldment
from femfatigue.meshes.weldment.weldment import Weldment
from femfatigue.spec import Number, length

from .shapes import (
    Length,
    Penetration,
    Thickness,
    strip,
)


class ButtSplice(ParametricWeldment):
    """A butt weld between unequal plates. Unit loads: pull and bending, 1 MPa in the thin one."""

    type: ClassVar[str] = "butt-splice"

    thin: Thickness = Field(12.0, description="The thinner plate's thickness, mm.")
    thick: Thickness = Field(16.0, description="The other's, mm.")
    width: Length = Field(50.0, description="Of both, mm.")
    plate_length: Length = Field(120.0, description="Of each, mm; the thick one's end is clamped.")
    aligned: Literal["face", "middle"] = Field("face", description="The lower faces, or the middle planes.")
    cap_width: Annotated[float, length(5, 100)] = Field(14.0, description="mm; a step widens it.")
    flank_angle: Annotated[Number, Field(ge=15, le=60)] = Field(30.0, description="At the toes, degrees.")
    penetration: Penetration = Field("full", description="From each face, mm, or 'full'.")

    def weldment(self) -> Weldment:
        if self.thick < self.thin:
            raise ValueError(f"thick = {self.thick:g} is under thin = {self.thin:g}; exchange them")
        z, at = (self.thick - self.thin) / 2 * (self.aligned == "face"), (-self.plate_length, 0, 0)
        weld = {"width": self.cap_width, "flank_angle": self.flank_angle, "penetration": self.penetration}
        return Weldment(
            part=[
                strip("thin plate", self.thin, (-self.plate_length, 0), self.width, 0),
                strip("thick plate", self.thick, (0, self.plate_length), self.width, z),
            ],
            weld=[{"parts": ("thin plate", "thick plate"), "name": "splice", **weld}],
            support=[{"at": (self.plate_length, 0, z)}],
            loads={
                "pull": {"at": at, "force": (-self.width * self.thin, 0, 0)},
                "bending": {"at": at, "moment": (0, self.width * self.thin**2 / 6, 0)},
            },
        )
