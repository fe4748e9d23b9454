"""The ``[[toe]]`` and ``[[submodel]]`` tables of a seams case."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_serializer, field_validator, model_validator

from femfatigue import plugins
from femfatigue.detail import Detail
from femfatigue.errors import InputError
from femfatigue.fatigue.codes.base import ROOT_FAT
from femfatigue.fatigue.ranges import Fat
from femfatigue.fe.options import ModelOptions
from femfatigue.seams.classes import SeamClass
from femfatigue.spec import Count, Number, Spec, length

Vector = tuple[Number, Number, Number]
_Extent = Annotated[float, length(3, 10_000)]

_SQUARE = np.sin(np.radians(1))


class ToePlace(Spec):
    """Where a weld toe runs on a solid model."""

    node_set: str | None = Field(None, description="The nodes along the toe.")
    points: tuple[Vector, ...] = Field((), description="Or points on it, in order; the toe joins them.")
    across: Vector | None = Field(
        None, description="Roughly the way from the weld onto the plate, if the shape leaves it in doubt."
    )
    thickness: Annotated[float, length(0.5, 500)] | None = Field(
        None, description="Of the plate, mm; measured if left out."
    )
    type: Literal["a", "b"] | None = Field(
        None, description="a on a plate's face, b on its edge; found from the shape if left out."
    )
    method: Literal["linear_coarse", "linear_fine", "quadratic"] | None = Field(
        None, description="The extrapolation to assess; IIW's for this mesh if left out."
    )

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if (self.node_set is not None) + bool(self.points) + getattr(self, "find", False) != 1:
            search = ", or else find = true" * hasattr(self, "find")
            raise ValueError(
                f"give either node_set or points, as in points = [[10, 0, 6], [10, 50, 6]]{search}"
            )
        if self.across is not None and not any(self.across):
            raise ValueError("across has no length; give a direction, such as [1, 0, 0]")
        return self


class Toe(ToePlace, SeamClass):
    """A ``[[toe]]`` table."""

    name: str | None = Field(
        None, min_length=1, description="Names the toe; its node set's name if left out."
    )
    find: bool = Field(False, description="In place of node_set or points: every toe of the model.")
    plate: str | None = Field(None, description="With find: only the toes on this element set.")
    toes: tuple[str, ...] = Field((), description="With find: only these, by their names in the result.")
    skip: bool = Field(False, description="Leave these toes out, as at a corner that is no weld.")
    throat: Annotated[float, length(1, 100)] | None = Field(
        None,
        description="Of each fillet that holds the plate, mm; measured where the model has the root's gap.",
    )
    sides: Literal[1, 2] | None = Field(
        None, description="On how many sides of the plate those fillets are; as modelled if left out."
    )
    fat_root: Fat = Field(ROOT_FAT, description="Category of the stress in the throat.")
    radius: Annotated[float, length(0.05, 5)] = Field(1.0, description="For notch: the reference radius, mm.")
    submodels: Annotated[Count, Field(le=200)] = Field(
        4, description="For notch: the most submodels to solve on sharp toes."
    )
    mesher: Annotated[str, *plugins.registered("notches")] = Field(
        "bisection", description="For notch: the plugin that meshes them."
    )
    options: ModelOptions = Field(
        ModelOptions(), description="For notch: their mesh quality and solver, as [model] of a case."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = {key for key in self.model_fields_set if getattr(self, key) not in (None, ())}
        if self.concept == "nominal":
            raise ValueError(
                'a toe gives no nominal stress; leave concept out, or write "notch" or "nodal_force"'
            )
        for key in sorted(given & ({"name", "across"} if self.find else {"plate", "toes"})):
            raise ValueError(f"{key} goes with {'node_set or points' if self.find else 'find = true'}")
        if self.skip and self.find and not (self.plate or self.toes):
            raise ValueError("skip would leave out every toe; choose some with plate or toes")
        for key in sorted(given & {"radius", "submodels", "mesher", "options"}):
            if self.concept != "notch":
                raise ValueError(f'{key} goes with concept = "notch"')
        if self.radius != 1 and not (self.fat or self.category or self.curve):
            raise ValueError("FAT 225 goes with a radius of 1 mm; give the fat of this one")
        for key in sorted({"dimension", "submodel_scale", "notch_element"} & self.options.model_fields_set):
            raise ValueError(f"options.{key} has no effect here; leave it out")
        return self


class SubmodelPlace(Spec):
    """A notch submodel, and where it lies."""

    point: Vector = Field(description="On the seam, where the middle planes of the joint's plates cross.")
    across: Vector = Field(description="Direction along the detail's plate, at right angles to the seam.")
    normal: Vector = Field(description="Direction out of that plate, to the side of the stiffener or weld.")
    detail: Any = Field(description="A [detail] table of the type plate-stiffener, cruciform or butt.")
    reach: _Extent | None = Field(
        None, description="How far the plates run from point at most, mm; 20 thicknesses if left out."
    )
    length: _Extent | None = Field(
        None, description="The greatest length along the seam, mm; 40 thicknesses if left out."
    )
    options: ModelOptions = Field(
        ModelOptions(), description="Mesh quality and solver, as [model] of a case."
    )

    @field_validator("detail", mode="before")
    @classmethod
    def _straight_detail(cls, value: Any) -> Detail:
        if isinstance(value, Mapping):
            keys = {key: item for key, item in value.items() if key != "type"}
            value = plugins.load("details", value.get("type"), key="type").parse(keys)
        if not isinstance(value, Detail) or not hasattr(value, "piece"):
            raise InputError('must be a straight joint: type = "plate-stiffener", "cruciform" or "butt"')
        return value

    @field_serializer("detail")
    def _detail_table(self, detail: Detail) -> dict[str, Any]:
        return {"type": detail.type, **detail.model_dump(exclude_unset=True)}

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        sizes = np.linalg.norm(self.across) * np.linalg.norm(self.normal)
        if not abs(np.dot(self.across, self.normal)) < _SQUARE * sizes:
            raise ValueError(
                "across and normal must be directions at right angles, as [1, 0, 0] and [0, 0, 1]"
            )
        if "notch" not in self.detail.levels(self.options):
            raise ValueError("a weld that is ground flush has no notch; check it on its nominal stress")
        if self.length is not None and self.length < (least := 5 * self.detail.plate_thickness):
            raise ValueError(
                f"length = {self.length:g} leaves no row unspoilt by the cuts; give {least:g} or more"
            )
        for key in sorted({"dimension", "submodel_scale"} & self.options.model_fields_set):
            raise ValueError(f"options.{key} has no effect here; the size is set by reach and length")
        return self


class Submodel(SubmodelPlace):
    """A ``[[submodel]]`` table."""

    name: str | None = Field(None, min_length=1, description="Names the submodel in the result.")
    fat: Fat | None = Field(None, description="Category of the notch stress; 225, for r = 1 mm, if left out.")
    fat_along: Fat = Field(SeamClass().fat_along, description="Category along the seam.")
    fat_shear: Fat = Field(
        SeamClass().fat_shear, description="Category of the plates' or the throat's shear."
    )
