"""The ``[crack]`` table: the plate, the crack in it, and the law by which it grows."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from femfatigue.casefiles.reading import beside
from femfatigue.cracks.geometry import WeldFactor
from femfatigue.cracks.laws import Law
from femfatigue.cracks.profile_table import STRESS_PROFILE
from femfatigue.cracks.weight_function import DepthProfile, WeightFunction
from femfatigue.errors import InputError
from femfatigue.spec import NonNegative, Number, Positive, Spec, length
from femfatigue.tables import COLUMNS_HELP, Columns, DecimalMark

Size = Annotated[float, length(0.01, 5000)]

WELD_KEYS = ("attachment_length", "flank_angle", "leg", "weld_factor")
_SURFACE_KEYS = (
    "aspect_ratio",
    "half_length",
    "final_half_length",
    "fixed_shape",
    "detail",
    "profile",
    "weight_function",
)
_ROOT_KEYS = ("throat", "penetration")
_HOLE_KEYS = ("hole_diameter", "sides")
FOREIGN_KEYS = {
    "surface": (*_HOLE_KEYS, *_ROOT_KEYS, "geometry_factor"),
    "corner": (*_HOLE_KEYS, *_ROOT_KEYS, "geometry_factor", "detail", "profile", "weight_function"),
    "edge": (*WELD_KEYS, *_SURFACE_KEYS, *_HOLE_KEYS, *_ROOT_KEYS),
    "through": (*WELD_KEYS, *_SURFACE_KEYS, *_ROOT_KEYS),
    "root": (*{*WELD_KEYS, *_SURFACE_KEYS} - {"detail"}, *_HOLE_KEYS, "geometry_factor"),
}


class StressProfile(Spec):
    """The stress normal to the crack plane in the uncracked part, from the toe down through the plate."""

    nominal_stress: Positive = Field(description="The nominal stress that causes these stresses, MPa.")
    file: Path | None = Field(None, description="A table with the columns depth and stress.")
    decimal: DecimalMark | None = Field(None, description="Its decimal mark, where that is ambiguous.")
    columns: Columns | None = Field(None, description=COLUMNS_HELP)
    depth: tuple[NonNegative, ...] = Field((), description="Depths below the surface, mm; in place of file.")
    stress: tuple[Number, ...] = Field((), description="The stress at each depth, MPa.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.file is None) != bool(self.depth) or len(self.depth) != len(self.stress):
            raise ValueError("give either file, or the lists depth and stress of equal length")
        return self

    def per_unit_stress(self, folder: str | os.PathLike[str], thickness: float) -> DepthProfile:
        """The profile for a nominal stress of 1."""
        depth, stress, source = np.array(self.depth), np.array(self.stress), "crack.profile"
        if self.file is not None:
            table = STRESS_PROFILE.read(beside(folder, self.file), self.decimal, self.columns)
            depth, stress, source = table["depth"], table["stress"], table.table.source
            table.done()
        order = np.argsort(depth)
        depth, stress = depth[order], stress[order] / self.nominal_stress
        if (twice := depth[1:][np.diff(depth) == 0]).size:
            raise InputError(f"{source}: depth = {twice[0]:g} stands twice; give one stress for each depth")
        if depth[0] > 0 or not 0.99 <= depth[-1] / thickness <= 1.01:
            raise InputError(
                f"{source}: the depths run from {depth[0]:g} to {depth[-1]:g}; give them in mm, from 0 "
                f"through the whole thickness of {thickness:g}"
            )
        if not (stress[0] > 0 and 0.05 <= np.abs(stress).max() <= 100):
            raise InputError(
                f"{source}: the stress at the surface is {stress[0]:.3g} times nominal_stress; give both in "
                "MPa, for the direction of load that opens the crack"
            )
        return DepthProfile(depth, stress)


class Crack(Spec):
    """A crack in a plate. With ``detail``, the plate and the stress come from an FE model."""

    shape: Literal["surface", "corner", "edge", "through", "root"] = Field(
        "surface",
        description="Semi-elliptical; quarter-elliptical at a corner; through the thickness, from an edge "
        "or in the middle; or from the root of two load-carrying fillet welds.",
    )
    detail: Path | None = Field(
        None, description="A detail's case file or result folder; its FE stress replaces the weld factor."
    )
    thickness: Annotated[float, length(1, 800)] | None = Field(None, description="Plate thickness t, mm.")
    half_width: Annotated[float, length(5, 100_000)] | None = Field(
        None, description="Half the width, w, mm."
    )
    depth: Size | None = Field(
        None, description="Size a at the start, mm; if left out, what [inspection] can miss, or Kühn's rule."
    )
    aspect_ratio: Number = Field(0.15, ge=0.02, le=2, description="a/c at the start.")
    half_length: Size | None = Field(None, description="c at the start, mm; in place of aspect_ratio.")
    final_depth: Size | None = Field(
        None, description="Size a that ends the life, mm; 80 % of the way through if left out."
    )
    final_half_length: Annotated[float, length(0.01, 100_000)] | None = Field(
        None, description="c that ends the life, mm; w/2 if left out."
    )
    fixed_shape: bool = Field(False, description="Keep a/c, and grow by the deepest point alone.")
    law: Law = Field(
        default_factory=lambda: Law.named("H97"),
        description="A preset's name, or constants; H97 if left out.",
    )
    attachment_length: Annotated[float, length(1, 5000)] | None = Field(
        None, description="L, the attachment's length from toe to toe, mm."
    )
    flank_angle: Number = Field(45.0, ge=15, le=80, description="The weld's angle at the toe, degrees.")
    leg: Annotated[float, length(1, 100)] | None = Field(
        None, description="The weld's leg on the plate, mm; for Hobbacher's factor."
    )
    weld_factor: WeldFactor = Field("bowness-lee", description="The fit for Mk.")
    profile: StressProfile | None = Field(None, description="Your own FE stress, in place of a weld factor.")
    weight_function: WeightFunction = Field(
        "wang-lambert", description="Reference solutions for an FE stress."
    )
    hole_diameter: Annotated[float, length(1, 1000)] | None = Field(
        None, description="The hole that a through crack starts from, mm; depth counts from its edge."
    )
    sides: Literal[1, 2] = Field(2, description="On how many sides of the hole a crack grows.")
    throat: Annotated[float, length(1, 100)] | None = Field(
        None, description="Of each fillet weld at a root, without penetration, mm."
    )
    penetration: Annotated[float, length(0, 400)] = Field(
        0.0, description="How deep each of those welds reaches into the plate's thickness, mm."
    )
    geometry_factor: Number | None = Field(
        None, ge=0.1, le=10, description="A constant Y for an edge or through crack, in place of the fit."
    )

    @field_validator("law", mode="before")
    @classmethod
    def _by_name(cls, law: Any) -> Any:
        return Law.named(law) if isinstance(law, str) else law

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        given = {
            key for key in self.model_fields_set if getattr(self, key) != type(self).model_fields[key].default
        }
        for key in given.intersection(FOREIGN_KEYS[self.shape]):
            raise ValueError(f'{key} has no meaning for shape = "{self.shape}"; leave it out or change shape')
        if self.half_length is not None and ("aspect_ratio" in self.model_fields_set or self.depth is None):
            raise ValueError("half_length goes with depth, and in place of aspect_ratio")
        if not 0.02 <= self.start_aspect_ratio <= 2:
            raise ValueError(f"depth / half_length = {self.start_aspect_ratio:.3g} must be from 0.02 to 2")
        if "sides" in given and self.hole_diameter is None:
            raise ValueError("sides goes with hole_diameter")
        if self.profile is not None and "weld_factor" in given and self.weld_factor != "none":
            raise ValueError("a profile already holds the notch; leave out weld_factor")
        return self

    def with_defaults(self, defaults: Mapping[str, Any]) -> Self:
        """A copy in which these values stand for the keys that were left out."""
        return self.replace(
            **{key: value for key, value in defaults.items() if key not in self.model_fields_set}
        )

    @property
    def start_aspect_ratio(self) -> float:
        """a/c at the start, however it was given."""
        if self.shape == "corner" and not self.half_length and "aspect_ratio" not in self.model_fields_set:
            return 1.0
        return self.depth / self.half_length if self.depth and self.half_length else self.aspect_ratio
