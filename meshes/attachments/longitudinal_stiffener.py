"""The detail ``longitudinal-stiffener``: a flat bar on edge, along the stress."""

from __future__ import annotations

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from femfatigue.detail import Sketch
from femfatigue.errors import CodedWarning
from femfatigue.fatigue.joint import Joint
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.meshes.sections.weld_profile import RootShape
from femfatigue.spec import length

from .attachment import ROOT, Attachment
from .mesh import face_mesh
from .sketch import face_sketches

__all__ = ["LongitudinalStiffener"]


class LongitudinalStiffener(Attachment):
    """A plate with a square-ended stiffener along its middle, fillet-welded all around.

    >>> round(LongitudinalStiffener(stiffener_length=150, throat=5).joint().attachment_length, 1)
    164.1
    """

    type: ClassVar[str] = "longitudinal-stiffener"
    _height_key: ClassVar[str] = "stiffener_height"

    stiffener_thickness: Annotated[float, length(5, 150)] = Field(
        12.0, description="Stiffener thickness, mm."
    )
    stiffener_length: Annotated[float, length(10, 5000)] = Field(
        120.0, description="Along the stress, without the welds, mm."
    )
    stiffener_height: Annotated[float, length(5, 1000)] = Field(50.0, description="Above the plate, mm.")
    root: RootShape = Field("keyhole", description=ROOT)

    @property
    def size(self) -> tuple[float, float, float]:
        return self.stiffener_length, self.stiffener_thickness, self.stiffener_height

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self._check_breadth("stiffener_thickness")
        if self.stiffener_length < self.stiffener_thickness:
            raise ValueError(
                f"stiffener_length = {self.stiffener_length:g} is less than stiffener_thickness = "
                f'{self.stiffener_thickness:g}, so it stands across the stress; use type = "plate-stiffener"'
            )
        return self

    def joint(self) -> Joint:
        return self._joint(self.stiffener_thickness)

    def cautions(self) -> tuple[str, ...]:
        if self.stiffener_height > self.stiffener_thickness:
            return ()
        return (
            CodedWarning(
                "stiffener-flat",
                f"The stiffener is no higher ({self.stiffener_height:g}) than it is thick "
                f"({self.stiffener_thickness:g}), so the Eurocode gives it the lower nominal category of a "
                'cover plate: use type = "cover-plate", or go by the notch life.',
                "unsafe",
            ),
        )

    def _mesh(self, level: str, options: ModelOptions) -> Mesh:
        return face_mesh(self, level, options)

    def sketches(self) -> tuple[Sketch, ...]:
        return face_sketches(self, ("t_st", "h_st"))
