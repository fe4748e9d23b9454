"""The detail ``cover-plate``: a plate welded flat onto a plate, or onto a girder's flange."""

from __future__ import annotations

import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from femfatigue.detail import Sketch
from femfatigue.errors import CodedWarning
from femfatigue.fatigue.joint import Joint
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.load import Section
from femfatigue.meshes.sections.weld_profile import RootShape
from femfatigue.spec import length

from .attachment import ROOT, Attachment
from .mesh import CORNER, CarryingGirder, face_mesh
from .sketch import face_sketches

__all__ = ["CoverPlate"]

_EDGE_DISTANCE = 10.0
_NARROWEST = 10.0
_WEB = 10.0


class CoverPlate(Attachment):
    """A square-ended cover plate, fillet-welded all around; with ``depth``, on the flange of an I-girder.

    >>> CoverPlate(width=200, throat=5).dimensions()["cover_width"]
    165
    """

    type: ClassVar[str] = "cover-plate"
    _height_key: ClassVar[str] = "cover_thickness"

    cover_thickness: Annotated[float, length(5, 300)] | None = Field(
        None, description="Cover plate thickness, mm; as the loaded plate if left out."
    )
    cover_width: Annotated[float, length(_NARROWEST, 5000)] | None = Field(
        None, description="Without the welds, mm; if left out, they end about 10 mm from the plate's edges."
    )
    cover_length: Annotated[float, length(10, 30_000)] = Field(
        300.0, description="Along the stress, without the welds, mm."
    )
    sides: Literal[1, 2] = Field(1, description="A cover plate on one face of the plate, or on both.")
    root: RootShape = Field("keyhole", description=ROOT)
    depth: Annotated[float, length(50, 10_000)] | None = Field(
        None,
        description="Of the I-girder whose flange the plate is, without the cover, mm; else a bare plate.",
    )
    web_thickness: Annotated[float, length(3, 150)] | None = Field(
        None, description="Of that girder, mm; 10 if left out."
    )

    @property
    def size(self) -> tuple[float, float, float]:
        fitted = max(math.floor(self.width - 2 * (self.legs[0] + _EDGE_DISTANCE)), _NARROWEST)
        return self.cover_length, self.cover_width or fitted, self.cover_thickness or self.plate_thickness

    @property
    def _girder(self) -> CarryingGirder | None:
        return None if self.depth is None else CarryingGirder(self.depth, self.web_thickness or _WEB)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self._check_breadth("cover_width")
        girder = self._girder
        if girder is None:
            if self.web_thickness is not None:
                raise ValueError("web_thickness goes only with a girder; add its depth, or leave the key out")
            return self
        if self.sides == 2:
            raise ValueError(
                "sides = 2 puts a cover plate where the girder's web is; leave out sides or depth"
            )
        if girder.depth < 3 * self.plate_thickness:
            raise ValueError(
                f"depth = {girder.depth:g} leaves hardly a web between flanges of plate_thickness = "
                f"{self.plate_thickness:g}; make it at least {math.ceil(3 * self.plate_thickness)}"
            )
        if self.size[1] < (least := girder.web + 2 * CORNER + 2):
            raise ValueError(
                f"cover_width = {self.size[1]:g} hardly covers web_thickness = {girder.web:g}; "
                f"make it at least {math.ceil(least)}"
            )
        return self

    def dimensions(self) -> dict[str, Any]:
        web = self._girder and self._girder.web
        return super().dimensions() | {
            "cover_width": self.size[1],
            "cover_thickness": self.size[2],
            "web_thickness": web,
        }

    def joint(self) -> Joint:
        return self._joint(self.size[2])

    def cautions(self) -> tuple[str, ...]:
        if self._girder or self.sides == 2:
            return ()
        return (
            CodedWarning(
                "cover-plate-bare",
                "The plate is bare and free to bend, which relieves the end of a cover plate on one face. On "
                "a girder's flange the hot-spot and notch stresses can be twice as high: give its "
                "detail.depth.",
                "unsafe",
            ),
        )

    def section(self) -> Section:
        if (girder := self._girder) is None:
            return super().section()
        beside, clear = self.width - girder.web, girder.depth - 2 * self.plate_thickness
        return Section(
            area=self.width * girder.depth - beside * clear,
            modulus=(self.width * girder.depth**3 - beside * clear**3) / (6 * girder.depth),
            default_kind="bending",
        )

    def _bending(self, points: Floats) -> Floats:
        return 1 + 2 * points[:, 2] / (self.depth or self.plate_thickness)

    def _mesh(self, level: str, options: ModelOptions) -> Mesh:
        return face_mesh(self, level, options, self._girder)

    def sketches(self) -> tuple[Sketch, ...]:
        return face_sketches(self, ("b_c", "t_c"), self._girder)
