"""A cope hole."""

from __future__ import annotations

from typing import ClassVar

from pydantic import Field

from femfatigue.meshes.weldment.parametric import ParametricWeldment
from femfatigue.meshes.weldment.weldment import Weldment

from .shapes import (
    Length,
    Thickness,
    Throat,
    base_plate,
    plate,
)


class CopeHole(ParametricWeldment):
    """A web with a cope hole on a flange, welded round its ends. Unit load: pull, 1 MPa on the flange."""

    type: ClassVar[str] = "cope-hole"

    radius: Length = Field(25.0, description="Of the cope's round top, mm.")
    rise: Length = Field(20.0, description="How far the cope's sides rise straight below that, mm.")
    web_length: Length = Field(300.0, description="mm; the flange goes on for its width at both ends.")
    web_height: Length = Field(120.0, description="mm.")
    web_thickness: Thickness = Field(10.0, description="mm.")
    flange_width: Length = Field(120.0, description="mm.")
    flange_thickness: Thickness = Field(15.0, description="mm.")
    throat: Throat = Field(4.0, description="Of the fillets, mm.")

    def weldment(self) -> Weldment:
        x, r, t = self.web_length / 2, self.radius, self.flange_thickness
        top, end = self.rise + r, x + self.flange_width
        outline = (
            (-x, 0),
            (-r, 0),
            (-r, top),
            (r, top),
            (r, 0),
            (x, 0),
            (x, self.web_height),
            (-x, self.web_height),
        )
        web = plate(
            "web", self.web_thickness, *((u, 0, z) for u, z in outline), radii=(0, 0, r, r, 0, 0, 0, 0)
        )
        return Weldment(
            part=[base_plate("flange", t, 2 * end, self.flange_width), web],
            weld=[{"parts": ("web", "flange"), "throat": self.throat, "carries_load": False}],
            support=[{"at": (-end, 0, -t / 2)}],
            loads={"pull": {"at": (end, 0, -t / 2), "force": (self.flange_width * t, 0, 0)}},
        )
