"""A lap joint."""

from __future__ import annotations

from typing import ClassVar

from pydantic import Field

from femfatigue.meshes.weldment.parametric import ParametricWeldment
from femfatigue.meshes.weldment.weldment import Weldment

from .shapes import (
    Length,
    Thickness,
    Throat,
    strip,
)


class LapJoint(ParametricWeldment):
    """A strip that laps a plate, between grips that hold both. Unit load: pull, 1 MPa in the strip."""

    type: ClassVar[str] = "lap-joint"

    thickness: Thickness = Field(10.0, description="Of the strip, mm.")
    width: Length = Field(50.0, description="Of the strip, mm.")
    plate_thickness: Thickness = Field(10.0, description="mm.")
    plate_width: Length = Field(50.0, description="mm; if it is wider, the strip's sides are welded too.")
    overlap: Length = Field(60.0, description="mm.")
    free_length: Length = Field(120.0, description="From each end of the overlap to its grip, mm.")
    throat: Throat = Field(5.0, description="Of the fillets, mm.")

    def weldment(self) -> Weldment:
        x, up, down = self.overlap / 2, self.thickness / 2, -self.plate_thickness / 2
        end = x + self.free_length
        return Weldment(
            part=[
                strip("strip", self.thickness, (-end, x), self.width, up),
                strip("plate", self.plate_thickness, (-x, end), self.plate_width, down),
            ],
            weld=[{"parts": ("strip", "plate"), "throat": self.throat}],
            support=[{"at": (end, 0, down)}, {"at": (-end, 0, up), "axes": "yz"}],
            loads={"pull": {"at": (-end, 0, up), "force": (-self.width * self.thickness, 0, 0)}},
        )
