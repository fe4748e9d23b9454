"""Beam theory for an I-section, with or without a slab: its properties, and the stress of each section force.

x runs along the girder, y across it from the web's middle, and z upwards from the bottom flange's inner face.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from femfatigue.fe.elements import Floats
from femfatigue.spec import Number, Spec, length


class Plate(NamedTuple):
    """A rectangle of the cross-section, centred on the web."""

    width: float
    bottom: float
    top: float

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def area(self) -> float:
        return self.width * self.height


class Slab(Spec):
    """The ``[detail.slab]`` table: a slab on the top flange, with full shear connection."""

    width: Annotated[float, length(100, 50_000)] = Field(description="Effective width, mm.")
    thickness: Annotated[float, length(30, 2000)] = Field(description="Thickness, mm.")
    modular_ratio: Annotated[Number, Field(ge=3, le=40)] = Field(
        6.2, description="Young's modulus of the steel over that of the concrete."
    )
    cracked: bool = Field(False, description="Only the reinforcement acts, at the slab's middle.")
    reinforcement: Annotated[Number, Field(ge=0, le=0.1)] = Field(
        0.0, description="Area of the bars along the girder, as a share of the slab's: 0.015 for 1.5 %."
    )

    @model_validator(mode="after")
    def _acts(self) -> Self:
        if self.cracked and not self.reinforcement:
            raise ValueError("a cracked slab acts by its bars alone; give reinforcement, or leave out slab")
        return self

    def plate(self, bottom: float) -> Plate:
        """The steel that is as stiff, on a flange whose top is at ``bottom``."""
        if self.cracked:
            middle, half = bottom + self.thickness / 2, self.thickness * self.reinforcement / 2
            return Plate(self.width, middle - half, middle + half)
        share = (1 - self.reinforcement) / self.modular_ratio + self.reinforcement
        return Plate(self.width * share, bottom, bottom + self.thickness)


@dataclass(frozen=True)
class ISection:
    """The plates without their weld beads. A ``slab`` has the width of the steel that would be as stiff.

    It shares the moment, the axial force and the shear force; the steel alone takes the other two.
    """

    bottom: Plate
    web: Plate
    top: Plate
    slab: Plate | None = None

    @property
    def plates(self) -> tuple[Plate, ...]:
        return self.bottom, self.web, self.top, *filter(None, [self.slab])

    @cached_property
    def area(self) -> float:
        return sum(plate.area for plate in self.plates)

    @cached_property
    def centroid(self) -> float:
        """The height of the neutral axis."""
        return sum(plate.area * plate.middle for plate in self.plates) / self.area

    @cached_property
    def inertia(self) -> float:
        return sum(p.area * ((p.middle - self.centroid) ** 2 + p.height**2 / 12) for p in self.plates)

    @cached_property
    def lateral_inertia(self) -> float:
        return sum(plate.area * plate.width**2 / 12 for plate in self.plates[:3])

    @cached_property
    def torsion_constant(self) -> float:
        """Of thin plates: the sum of b t³ / 3."""
        flanges = sum(plate.area * plate.height**2 for plate in (self.bottom, self.top))
        return (flanges + self.web.area * self.web.width**2) / 3

    def first_moment(self, z: Floats | float) -> Floats:
        """Of the area below ``z``, about the neutral axis."""
        tops = [(p, np.clip(z, p.bottom, p.top)) for p in self.plates]
        return np.sum([p.width * (t - p.bottom) * (self.centroid - (t + p.bottom) / 2) for p, t in tops], 0)

    def stress(self, force: str, points: Floats) -> Floats:
        """σ_x, τ_xy and τ_xz at ``points``, for 1 N or 1 N·mm of the section force of that name.

        The shear force is the slope of the moment along x, and has no moment at x = 0. ``bending`` and
        ``tension`` give 1 MPa at z = 0.
        """
        x, y, z = points.T
        lower, upper = z <= self.web.bottom, z >= self.web.top
        none, flange = np.zeros(len(points)), lower | upper
        width, _, _ = plate = Plate(*np.array(self.plates)[1 - lower + upper].T)
        bending = (self.centroid - z) / self.inertia
        match force:
            case "bending":
                found = 1 - z / self.centroid, none, none
            case "tension":
                found = none + 1, none, none
            case "moment":
                found = bending, none, none
            case "axial_force":
                found = none + 1 / self.area, none, none
            case "lateral_moment":
                found = y / self.lateral_inertia, none, none
            case "shear_force":
                flow = lower * self.first_moment(self.web.bottom) - upper * self.first_moment(self.web.top)
                # It turns round over the web. A jump would let rounding give an integration point a side.
                side = np.clip(2 * y / self.web.width, -1, 1)
                sideways = flow / self.inertia / plate.area * (side * width / 2 - y)
                found = x * bending, sideways, -self.first_moment(z) / self.inertia / width
            case "torque":
                rate = 2 / self.torsion_constant
                found = none, rate * (plate.middle - z) * flange, rate * y * ~flange
            case _:
                raise ValueError(f"{force!r} is no section force")
        return np.column_stack(found) * (np.abs(y) <= width / 2 + 1e-9)[:, None]
