"""A T joint of rectangular tubes."""

from __future__ import annotations

from typing import ClassVar

from pydantic import Field

from femfatigue.meshes.weldment.parametric import ParametricWeldment
from femfatigue.meshes.weldment.parts import Part
from femfatigue.meshes.weldment.weldment import Weldment

from .shapes import (
    PENETRATION,
    Length,
    Penetration,
    Thickness,
    Throat,
)


class RectangularJoint(ParametricWeldment):
    """A T joint of rectangular tubes, on a clamped chord. Unit loads: axial, in_plane, out_of_plane."""

    type: ClassVar[str] = "rectangular-joint"

    chord_width: Length = Field(150.0, description="Of the face that the brace stands on, mm.")
    chord_height: Length = Field(150.0, description="mm.")
    chord_thickness: Thickness = Field(10.0, description="mm; corners have an outside radius of two walls.")
    chord_length: Length = Field(600.0, description="mm.")
    brace_width: Length = Field(80.0, description="Across the chord, mm.")
    brace_height: Length = Field(80.0, description="Along the chord, mm.")
    brace_thickness: Thickness = Field(8.0, description="mm.")
    throat: Throat = Field(8.0, description="Of the fillet, all round, mm.")
    penetration: Penetration = Field(0.0, description=PENETRATION)

    def weldment(self) -> Weldment:
        half, z, t = self.chord_length / 2, -self.chord_height / 2, self.brace_thickness
        b, h = self.brace_width, self.brace_height
        top, across = 2.5 * max(b, h), {"shape": "tube", "width_direction": (0, 1, 0)}
        chord = {"width": self.chord_width, "height": self.chord_height, "thickness": self.chord_thickness}
        brace = {
            "name": "brace",
            "start": (0, 0, z),
            "end": (0, 0, top),
            "width": b,
            "height": h,
            "thickness": t,
        }
        end = next(Part(**brace, **across).wall().faces())
        moduli = end.areas @ end.points[:, :2] ** 2 / (h / 2, b / 2)
        at = (0, (b - t) / 2, top)
        return Weldment(
            part=[
                {"name": "chord", "start": (-half, 0, z), "end": (half, 0, z), **chord, **across},
                brace | across,
            ],
            weld=[{"parts": ("brace", "chord"), "throat": self.throat, "penetration": self.penetration}],
            support=[{"at": (x, 0, -self.chord_thickness / 2)} for x in (-half, half)],
            loads={
                "axial": {"at": at, "force": (0, 0, float(end.areas.sum()))},
                "in_plane": {"at": at, "moment": (0, float(moduli[0]), 0)},
                "out_of_plane": {"at": at, "moment": (float(moduli[1]), 0, 0)},
            },
        )
