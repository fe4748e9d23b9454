"""A round tube on a plate."""

from __future__ import annotations

from typing import ClassVar

from pydantic import Field

from femfatigue.meshes.weldment.parametric import ParametricWeldment
from femfatigue.meshes.weldment.weldment import Weldment

from .shapes import (
    PENETRATION,
    Length,
    Penetration,
    Thickness,
    Throat,
    on_tube,
    tube,
)


class TubeOnPlate(ParametricWeldment):
    """A round tube on a round plate that is clamped at its rim. Unit loads: pull, bending and torque."""

    type: ClassVar[str] = "tube-on-plate"

    diameter: Length = Field(80.0, description="Of the tube's outside, mm.")
    thickness: Thickness = Field(8.0, description="Of the tube's wall, mm.")
    height: Length = Field(200.0, description="Of the tube, mm.")
    plate_diameter: Length = Field(200.0, description="mm.")
    plate_thickness: Thickness = Field(25.0, description="mm.")
    throat: Throat = Field(5.0, description="Of the fillet, mm.")
    penetration: Penetration = Field(0.0, description=PENETRATION)

    def weldment(self) -> Weldment:
        z, up = -self.plate_thickness / 2, (0, 0, 1)
        disc = {"centre": (0, 0, z), "normal": up, "diameter": self.plate_diameter}
        pipe = tube("tube", (0, 0, 0), (0, 0, self.height), self.diameter, self.thickness)
        return Weldment(
            part=[{"name": "plate", "shape": "plate", "thickness": self.plate_thickness, **disc}, pipe],
            weld=[{"parts": ("tube", "plate"), "throat": self.throat, "penetration": self.penetration}],
            support=[{"at": (self.plate_diameter / 2, 0, z)}],
            loads=on_tube(pipe, pull=("force", up), bending=("moment", (0, 1, 0)), torque=("torque", up)),
        )
