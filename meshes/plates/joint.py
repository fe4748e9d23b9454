"""What the joints in a flat plate share: the plate, its loads and supports, misalignment, and the toe."""

from __future__ import annotations

import math
import os
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, model_validator

from femfatigue.casefiles.reading import relative_to
from femfatigue.detail import Detail, Sketch
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.load import LoadKind, Section
from femfatigue.meshes.measured_errors import measured_errors
from femfatigue.meshes.sections.outline import Layers, Spline, traced
from femfatigue.meshes.sections.profile_table import read_points, with_profile_read
from femfatigue.meshes.spacing import distinct
from femfatigue.runtime.inputs import SourceReading
from femfatigue.spec import Number, length, suggest

from .mesh import RESOLUTIONS, plate_mesh, straight_piece
from .shape import PlateShape
from .sketch import plate_sketch

THIN_SHEET = 5.0
"""Below this thickness, in mm, the reference radius is ``THIN_RADIUS`` and not 1 mm."""
THIN_RADIUS = 0.05

_MOST_SQUEEZE = 0.15
"""How far a kink may stretch or squeeze the joint between its toes."""


class PlateJoint(Detail):
    """A joint across a plate that is pinned at both ends, so that nothing restrains its bending."""

    plate_thickness: Annotated[float, length(0.5, 300)] = Field(
        12.0, description="Thickness t of the loaded plate, mm."
    )
    width: Annotated[float, length(5, 10_000)] = Field(
        100.0, description="Plate width along the weld, mm; a plane model needs it only for forces."
    )
    toe_radius: Annotated[float, length(THIN_RADIUS, 50)] | None = Field(
        None, description="Of the toe on the plate, mm; if left out, 1, or 0.05 for a plate under 5 mm."
    )
    groove_depth: Annotated[float, length(0, 5)] = Field(
        0.0, description="Depth of an undercut or a treatment's groove at that toe, mm."
    )
    profile: Annotated[tuple[tuple[Number, Number], ...], BeforeValidator(read_points)] | None = Field(
        None, description="The weld's measured face: a table file with columns x and z, or [[x, z], ...], mm."
    )
    profile_reading: SourceReading | None = Field(
        None, repr=False, description="The warnings about the profile's file; it is filled in for you."
    )
    axial_misalignment: Annotated[float, length(0, 50)] = Field(
        0.0, description="Offset between the middle planes of the two plates, mm."
    )
    angular_misalignment: Annotated[Number, Field(ge=0, le=10)] = Field(
        0.0, description="Kink between the plates, degrees, with the welded face inside it; needs span."
    )
    span: Annotated[float, length(10, 20_000)] | None = Field(
        None, description="Between the pins, mm; if left out, the joint plus 50 t or three widths."
    )

    @abstractmethod
    def _shape(self, **plate: Any) -> PlateShape:
        """The cross-section, given the arguments that describe the plate."""

    @abstractmethod
    def _check_weld(self) -> None:
        """Raise ``ValueError`` if the weld cannot be drawn."""

    @staticmethod
    def anchored(table: Mapping[str, Any], folder: str | os.PathLike[str]) -> dict[str, Any]:
        """A ``[detail]`` table as read from a file in ``folder``, with its profile looked for there."""
        if isinstance(table.get("profile"), Mapping):
            return {**table, "profile": relative_to(folder, table["profile"], "file")}
        return relative_to(folder, table, "profile")

    @model_validator(mode="before")
    @classmethod
    def _file_read(cls, values: Any) -> Any:
        return with_profile_read(values)

    @property
    def _radius(self) -> float:
        return self.toe_radius or (THIN_RADIUS if self.plate_thickness < THIN_SHEET else 1.0)

    @property
    def _geometry(self) -> PlateShape:
        t, kink = self.plate_thickness, math.radians(self.angular_misalignment)
        shape = self._shape(thickness=t, offset=self.axial_misalignment, kink=kink, half_span=math.inf)
        span = self.span or math.ceil(2 * shape.toe + max(50 * t, 3 * self.width))
        return replace(shape, half_span=span / 2)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        t, depth = self.plate_thickness, self.groove_depth
        if self.profile is not None:
            self._refuse_beside("profile", "groove_depth")
        if depth > min(self._radius / 2, t / 5):
            raise ValueError(
                f"groove_depth = {depth:g} is more than half of toe_radius = {self._radius:g}, or a fifth of "
                f"plate_thickness = {t:g}; make it smaller, or assess it as a crack"
            )
        if self.axial_misalignment > t:
            raise ValueError(
                f"axial_misalignment = {self.axial_misalignment:g} is more than plate_thickness = {t:g}, so "
                "that the plates miss each other; make it smaller"
            )
        if self.angular_misalignment and self.span is None:
            raise ValueError(
                "span is missing; the bending from angular_misalignment grows with it, so add it"
            )
        self._check_weld()
        shape = self._geometry
        if self.profile is not None and min(z for _, z in self.profile) < -t / 5:
            raise ValueError(
                f"profile cuts deeper than a fifth of plate_thickness = {t:g}; assess it as a crack"
            )
        if shape.half_span < (least := _end_of_weld(shape) + max(3 * t, 4)):
            raise ValueError(
                f"span = {2 * shape.half_span:g} leaves too little plate in front of the toes to read their "
                f"stress; make it at least {math.ceil(2 * least)}"
            )
        if (squeeze := shape.kink / 2 * shape.kink_lever / shape.toe) > _MOST_SQUEEZE:
            most = self.angular_misalignment * _MOST_SQUEEZE / squeeze
            raise ValueError(
                f"angular_misalignment = {self.angular_misalignment:g} is too much for so short a joint in "
                f"plate_thickness = {t:g}; make it under {most:.2g}, or use fatigue.angular_misalignment"
            )
        return self

    def _refuse_beside(self, key: str, *others: str) -> None:
        for other in others:
            if other in self.model_fields_set and getattr(self, other) not in (None, 0):
                raise ValueError(
                    f"{other} = {getattr(self, other):g} follows from {key}; leave one of them out"
                )

    def _joint_keys(self) -> dict[str, Any]:
        """What ``Joint`` takes from the plate and the toe."""
        shape = self._geometry
        return {
            "thickness": self.plate_thickness,
            "attachment_length": 2 * shape.toe,
            "notch_radius": self._radius,
            "real_toe": self.profile is not None or self.groove_depth > 0,
            "axial_misalignment": self.axial_misalignment,
            "angular_misalignment": self.angular_misalignment,
            "span": self.span,
        }

    def dimensions(self) -> dict[str, Any]:
        return super().dimensions() | {"toe_radius": self._radius, "span": 2 * self._geometry.half_span}

    def cautions(self) -> tuple[str, ...]:
        if self.profile is None:
            return ()
        face = self._geometry.face(0, Layers(0, 0))
        toes = [piece for piece in face if isinstance(piece, Spline) and piece.name.startswith("toe")]
        sharpest = min(toes, key=lambda piece: piece.radius)
        x, z = sharpest.at(0.5)
        read, total = self.profile_reading, sum(map(sum, self.profile))
        return (
            *(read.warnings if read and math.isclose(read.checksum, total, abs_tol=1e-9) else ()),
            CodedWarning(
                "profile-radius",
                f"The sharpest hollow at the profile's toe, near x = {x:.2f} and z = {z:.2f}, has a radius "
                f"of {sharpest.radius:.2g} mm. The notch stress depends on it, and so on the points' "
                "spacing.",
            ),
        )

    def section(self) -> Section:
        shape, area = self._geometry, self.width * self.plate_thickness
        two_faced = shape.sides == 2 or not shape.half_attachment  # a butt weld's root is a face too
        return Section(area, area * self.plate_thickness / 6, "tension", two_faced=two_faced)

    def traction(self, kind: LoadKind, points: Floats) -> Floats:
        shape, side = self._geometry, np.sign(points[:, 0])
        stress = np.ones(len(points))
        if kind == "bending":
            ends = shape.kinked(np.outer(side, [shape.half_span, shape.offset / 2]))
            stress = (points[:, 2] - ends[:, 1]) / (shape.thickness / 2 * math.cos(shape.kink / 2) ** 2)
        return np.outer(side * stress, [1, 0, 0])

    def levels(self, options: ModelOptions) -> tuple[str, ...]:
        return tuple(level for level in RESOLUTIONS if level != "notch" or self._geometry.legs[1])

    def measured_errors(self, options: ModelOptions) -> dict[str, float]:
        return measured_errors(self.type + "-solid" * (options.dimension == 3), options)

    def is_whole(self, level: str, options: ModelOptions) -> bool:
        return True

    def mesh(self, level: str, options: ModelOptions | None = None, focus: Floats | None = None) -> Mesh:
        options = self._options_of(level, options)
        width = self.width if options.dimension == 3 else None
        return plate_mesh(self._geometry, level, options.density, width)

    def piece(
        self, y: ArrayLike, reach: float, level: str = "notch", options: ModelOptions | None = None
    ) -> Mesh:
        """A straight piece of the whole joint, to be placed in another model.

        ``y`` holds its mesh lines along the weld, and its plates end at ``x = ±reach``. It has no supports;
        its end faces are the node sets ``left``, ``right``, ``front``, ``back``, ``top`` and ``bottom``.
        """
        density, shape = self._options_of(level, options).density, replace(self._geometry, half_span=reach)
        least = _end_of_weld(shape) + (0.3 if level == "notch" else 3) * self.plate_thickness
        if reach < least:
            raise InputError(f"reach = {reach:g} is too near the toe; make it at least {math.ceil(least)} mm")
        return straight_piece(shape, level, density, distinct(y))

    def _options_of(self, level: str, options: ModelOptions | None) -> ModelOptions:
        options = options or ModelOptions()
        if level not in (known := self.levels(options)):
            raise InputError(f"level = {level!r} is not a level of this {self.type}; {suggest(level, known)}")
        return options

    def sketches(self) -> tuple[Sketch, ...]:
        return (plate_sketch(self._geometry),)


def _end_of_weld(shape: PlateShape) -> float:
    """The x from which the plate is plain."""
    if not shape.legs[1]:
        return shape.toe
    return float(
        np.abs(traced(shape.weld((1, 1), Layers(0, 0)) + shape.weld((-1, 1), Layers(0, 0)))[:, 0]).max()
    )
