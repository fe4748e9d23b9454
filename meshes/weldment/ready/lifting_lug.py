"""A lifting lug."""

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
    base_plate,
    plate,
)


class LiftingLug(ParametricWeldment):
    """A lug on a plate with clamped ends. Unit loads of 1 kN in its hole: lift, along and across."""

    type: ClassVar[str] = "lifting-lug"

    length: Length = Field(120.0, description="Of the lug's foot, mm.")
    height: Length = Field(70.0, description="Of the hole's centre, mm; the top is a half circle about it.")
    thickness: Thickness = Field(12.0, description="Of the lug, mm.")
    hole: Length = Field(30.0, description="Its diameter, mm.")
    plate_length: Length = Field(300.0, description="mm.")
    plate_width: Length = Field(120.0, description="mm.")
    plate_thickness: Thickness = Field(15.0, description="mm.")
    throat: Throat = Field(5.0, description="Of the fillet, mm.")
    penetration: Penetration = Field(0.0, description=PENETRATION)

    def weldment(self) -> Weldment:
        x, top = self.length / 2, self.height + self.length / 2
        hole = {"centre": (0, 0, self.height), "diameter": self.hole}
        corners = (-x, 0, 0), (x, 0, 0), (x, 0, top), (-x, 0, top)
        forces = {"lift": (0, 0, 1000), "along": (1000, 0, 0), "across": (0, 1000, 0)}
        return Weldment(
            part=[
                base_plate("plate", self.plate_thickness, self.plate_length, self.plate_width),
                plate("lug", self.thickness, *corners, radii=(0, 0, x, x), holes=[hole]),
            ],
            weld=[{"parts": ("lug", "plate"), "throat": self.throat, "penetration": self.penetration}],
            support=[{"at": (s * self.plate_length / 2, 0, -self.plate_thickness / 2)} for s in (-1, 1)],
            loads={
                name: {"at": (0, 0, self.height + self.hole / 2), "force": f} for name, f in forces.items()
            },
        )
