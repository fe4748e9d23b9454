"""T, Y and X joints of round tubes."""

from __future__ import annotations

import math
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from femfatigue.meshes.weldment.parametric import ParametricWeldment
from femfatigue.meshes.weldment.weldment import Weldment
from femfatigue.spec import Number, length

from .shapes import (
    PENETRATION,
    Length,
    Penetration,
    Thickness,
    on_tube,
    tube,
)


class TubeJoint(ParametricWeldment):
    """A T, Y or X joint of round tubes, on a clamped chord. Unit loads: axial, in_plane, out_of_plane."""

    type: ClassVar[str] = "tube-joint"

    chord_diameter: Length = Field(480.0, description="Of the outside, mm.")
    chord_thickness: Thickness = Field(20.0, description="mm.")
    chord_length: Length = Field(3840.0, description="mm.")
    brace_diameter: Length = Field(240.0, description="Of the outside, mm.")
    brace_thickness: Thickness = Field(10.0, description="mm.")
    angle: Annotated[Number, Field(ge=30, le=90)] = Field(90.0, description="Between the axes, degrees.")
    braces: Literal[1, 2] = Field(1, description="2 makes an X joint, whose loads are balanced.")
    leg: Annotated[float, length(2.8, 70)] = Field(6.0, description="Of the fillet, all round, mm.")
    penetration: Penetration = Field("full", description=PENETRATION)

    def weldment(self) -> Weldment:
        half, radius = self.chord_length / 2, self.chord_diameter / 2
        cos, sin = math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle))
        reach = (radius + self.brace_diameter / 2 * cos) / sin + 3 * self.brace_diameter
        parts = [tube("chord", (-half, 0, 0), (half, 0, 0), self.chord_diameter, self.chord_thickness)]
        loads = []
        for name, sign in (("brace", 1), ("lower brace", -1))[: self.braces]:
            axis = sign * np.array([cos, 0, sin])
            parts.append(tube(name, (0, 0, 0), reach * axis, self.brace_diameter, self.brace_thickness))
            ways = {
                "in_plane": ("moment", (0, sign, 0)),
                "out_of_plane": ("moment", np.cross((0, 1, 0), axis)),
            }
            loads.append(on_tube(parts[-1], axial=("force", axis), **ways))
        return Weldment(
            part=parts,
            weld=[
                {"parts": (p["name"], "chord"), "leg": self.leg, "penetration": self.penetration}
                for p in parts[1:]
            ],
            support=[{"at": (x, 0, radius - self.chord_thickness / 2)} for x in (-half, half)],
            loads={name: [load[name] for load in loads] for name in loads[0]},
        )
