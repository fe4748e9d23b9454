"""What the attachments along a loaded plate share: the plate, the weld, the loads and the levels."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from femfatigue.detail import METRE, Detail, Volumes
from femfatigue.errors import InputError
from femfatigue.fatigue.joint import Joint
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.load import LoadKind, Section
from femfatigue.meshes.measured_errors import measured_errors
from femfatigue.meshes.sections.weld_profile import RootShape
from femfatigue.spec import Number, length, suggest

from .weld import AttachmentWeld

_LEVELS = ("global", "hot_spot", "notch")

ROOT = "The unfused gap ends in a keyhole of r = 1 mm, is a slot or a sharp gap, or is fused."


class Attachment(Detail):
    """A plate that carries its load past an attachment, whose weld ends across the stress."""

    _height_key: ClassVar[str]

    plate_thickness: Annotated[float, length(5, 300)] = Field(
        12.0, description="Thickness t of the loaded plate, mm."
    )
    width: Annotated[float, length(20, 5000)] = Field(100.0, description="Width of the loaded plate, mm.")
    throat: Annotated[float, length(2.5, 60)] = Field(5.0, description="Throat a of the fillet weld, mm.")
    flank_angle: Annotated[Number, Field(ge=30, le=60)] = Field(
        45.0, description="Between the weld's flank and the loaded plate, degrees."
    )
    toe_radius: Annotated[float, length(0.5, 10)] = Field(
        1.0, description="Of the toe on the plate, mm; the notch categories are for 1."
    )
    groove_depth: Annotated[float, length(0, 1)] = Field(
        0.0, description="Depth of an undercut or a treatment's groove at that toe, mm."
    )

    sides: Literal[1, 2] = Field(2, description="An attachment on one face of the plate, or on both.")

    @property
    @abstractmethod
    def size(self) -> tuple[float, float, float]:
        """The attachment's length along the load, its breadth across it, and its height."""

    @abstractmethod
    def _mesh(self, level: str, options: ModelOptions) -> Mesh: ...

    @property
    def _root(self) -> RootShape:
        return getattr(self, "root", "fused")

    @property
    def legs(self) -> tuple[float, float]:
        """The weld's leg on the plate, and that on the attachment."""
        angle = math.radians(self.flank_angle)
        return self.throat / math.sin(angle), self.throat / math.cos(angle)

    @property
    def weld(self) -> AttachmentWeld:
        return AttachmentWeld(self.legs, self.toe_radius, self.groove_depth, self._root, self.size[2])

    @property
    def toe(self) -> float:
        """How far the toe lies from the attachment's middle, along the load."""
        return self.size[0] / 2 + self.legs[0]

    @model_validator(mode="after")
    def _weld_fits(self) -> Self:
        if self.groove_depth > self.toe_radius / 2:
            raise ValueError(
                f"groove_depth = {self.groove_depth:g} is over half of toe_radius = {self.toe_radius:g}; "
                "make it smaller, or assess it as a crack"
            )
        if self.legs[1] > self.size[2] + 1e-9:
            raise ValueError(
                f"the weld (throat = {self.throat:g}, leg {self.legs[1]:.2f}) is higher than "
                f"{self._height_key} = {self.size[2]:g}; make throat at most "
                f"{math.floor(100 * self.throat * self.size[2] / self.legs[1]) / 100:g}, "
                f"or {self._height_key} larger"
            )
        if self.weld.flank < 0.5:
            raise ValueError(
                f"toe_radius = {self.toe_radius:g} leaves no flank on a weld of throat = {self.throat:g}; "
                "make toe_radius smaller, or throat larger"
            )
        return self

    def _check_breadth(self, key: str) -> None:
        """Refuse an attachment on the plate's face whose weld would not stay on it."""
        beside = 2 * self.weld.reach + 1
        if self.size[1] + beside > self.width + 1e-9:
            raise ValueError(
                f"the weld (throat = {self.throat:g}) around {key} = {self.size[1]:g} "
                f"runs off the plate (width = {self.width:g}); make width at least "
                f"{math.ceil(self.size[1] + beside)}, or {key} or throat smaller"
            )

    def _joint(self, attachment_thickness: float) -> Joint:
        return Joint(
            kind=self.type,
            thickness=self.plate_thickness,
            attachment_thickness=attachment_thickness,
            attachment_length=2 * self.toe,
            throat=self.throat,
            notch_radius=self.toe_radius,
            real_toe=self.groove_depth > 0,
            fused=self._root == "fused",
        )

    def section(self) -> Section:
        area = self.width * self.plate_thickness
        return Section(area, area * self.plate_thickness / 6, "tension", two_faced=self.sides == 2)

    def volumes(self) -> Volumes:
        (long, broad, _), on_edge = self.size, self.type == "edge-attachment"
        beads = self.sides * 2 * (broad + long * (not on_edge)) * math.prod(self.legs) / 2
        grooves = self.sides * long * min(broad, self.size[2]) ** 2 / 4 * (self._root == "fused")
        return Volumes(
            METRE * self.section().area + self.sides * math.prod(self.size) + beads, beads + grooves
        )

    def _bending(self, points: Floats) -> Floats:
        """The bending stress at points of the loaded end; the first attachment stands on z = 0."""
        return 1 + 2 * points[:, 2] / self.plate_thickness

    def traction(self, kind: LoadKind, points: Floats) -> Floats:
        return np.outer(self._bending(points) if kind == "bending" else np.ones(len(points)), [1, 0, 0])

    def levels(self, options: ModelOptions) -> tuple[str, ...]:
        if options.dimension == 2:
            raise InputError(f"model.dimension = 2: the {self.type} has no plane model; leave the key out")
        return _LEVELS

    def measured_errors(self, options: ModelOptions) -> dict[str, float]:
        return measured_errors(self.type, options)

    def is_whole(self, level: str, options: ModelOptions) -> bool:
        return True

    def mesh(self, level: str, options: ModelOptions | None = None, focus: Floats | None = None) -> Mesh:
        options = options or ModelOptions()
        if level not in self.levels(options):
            raise InputError(
                f"level = {level!r} is not a level of the {self.type}; {suggest(level, _LEVELS)}"
            )
        return self._mesh(level, options)
