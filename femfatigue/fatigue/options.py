"""The ``[fatigue]`` table of a case."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import (
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    SerializerFunctionWrapHandler,
    ValidationError,
    ValidationInfo,
    field_serializer,
    field_validator,
    model_validator,
)

from femfatigue import plugins
from femfatigue.casefiles.reading import beside, relative_to
from femfatigue.errors import CodedWarning
from femfatigue.fatigue.codes.base import Reading
from femfatigue.fatigue.codes.options import CodeOptions
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.damage_options import DamageOptions
from femfatigue.fatigue.factors.treatment import Treatment
from femfatigue.fatigue.joint import Component, Concept
from femfatigue.fatigue.ranges import NotchLine
from femfatigue.loading.plausible import FAT
from femfatigue.runtime.inputs import SourceReading
from femfatigue.spec import Number, length

__all__ = ["FatigueOptions"]

NOTCH_STRESSES = {"principal": "", "von_mises": "_von_mises"}
"""The notch stresses that have categories, with what the names of their methods end in."""

OTHER_STRESSES: dict[str, Component] = {
    "notch.throat": "across",
    "hot_spot.along": "along",
    "hot_spot.shear": "shear",
}
"""Those that are listed with a concept, but go with a nominal category of this component."""
_CURVES = ("nominal", "hot_spot", "notch", "nominal_root", "notch_root")


class FatigueOptions(DamageOptions, CodeOptions):
    """How stresses become lives. No default gives a bonus.

    >>> FatigueOptions(code="eurocode", nominal=71).nominal.knee_cycles
    5000000.0
    """

    concept: Concept | None = Field(
        None, description="The concept that decides the verdict; every one must pass if left out."
    )
    iiw_reading: Reading = Field(
        "guideline",
        description="What IIW's 'not thicker than the plate' measures: the attachment's thickness "
        "(guideline), or its length from toe to toe (kugler).",
    )
    attachment_carries_load: bool | None = Field(
        None,
        description="Whether an attachment's welds come to carry load, as on a very long one; IIW then "
        "lowers the hot-spot category.",
    )
    misalignment_factor: Annotated[Number, Field(ge=1, le=10)] = Field(
        1.0, description="k_m of a misalignment that the model does not hold."
    )
    axial_misalignment: Annotated[float, length(0, 50)] = Field(
        0.0, description="Offset of the plates that the model does not hold, mm."
    )
    angular_misalignment: Annotated[Number, Field(ge=0, le=10)] = Field(
        0.0, description="Kink between the plates that the model does not hold, degrees."
    )
    span: Annotated[float, length(20, 20000)] | None = Field(
        None, description="Distance between the supports of a kinked plate, mm."
    )
    hot_spot_rule: Annotated[str, *plugins.registered("methods")] = Field(
        "linear_fine",
        description="The hot-spot stress that feeds the life: linear_fine, linear_coarse, quadratic, direct, "
        "through_thickness, dong, tube, haibach, xiao_yamada or a plugin's; quadratic on a plate's edge.",
    )
    notch_stress: Annotated[str, *plugins.registered("methods", *NOTCH_STRESSES)] = Field(
        "principal", description="The notch stress that feeds the life: principal, von_mises or a plugin's."
    )
    nominal: Curve | None = Field(
        None, description="Your own category or curve for nominal stress at the toe."
    )
    hot_spot: Curve | None = Field(None, description="Your own category or curve for hot-spot stress.")
    notch: Curve | None = Field(
        None, description="Your own category or curve for notch stress; a root takes it only if it is lower."
    )
    nominal_root: Curve | None = Field(
        None, description="Your own category or curve for stress in the throat."
    )
    notch_root: Curve | None = Field(
        None, description="Your own category or curve for notch stress at the root."
    )

    dvs_across: NotchLine | None = Field(None, description="For dvs: exponent x of the toe's notch line.")
    treatment: Treatment | None = Field(None, description="How the weld toes were improved.")

    fits: dict[str, SourceReading] | None = Field(
        None,
        repr=False,
        description="The warnings of the fits that gave the curves; it is filled in for you.",
    )

    _given: dict[str, set[str]] = PrivateAttr(default_factory=dict)
    """The keys given for each curve that takes its others from ``code``, and so follows a change of it."""

    @model_validator(mode="wrap")
    @classmethod
    def _whole_curves(cls, values: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(values, Mapping):
            return validate(values)
        values = _with_fits_read(values)
        curves = {key: _curve(key, values[key]) for key in _CURVES if key in values}
        short = {k: dict(c) for k, c in curves.items() if isinstance(c, Mapping) and "knee_cycles" not in c}
        coded = {"code": cls.model_fields["code"].default, **values}
        options = validate(
            {**values, **curves, **{key: _shaped(curve, coded) for key, curve in short.items()}}
        )
        # TOML has no null, so a curve that unsets a part of the code's shape is written out whole.
        options._given = {key: set(curve) for key, curve in short.items() if None not in curve.values()}
        if options.design_code.infinite_below_knee and "endless_below_knee" not in values:
            options.__dict__["endless_below_knee"] = True  # still a default, which follows a change of code
        return options

    @model_validator(mode="after")
    def _fits_an_endurance_check(self) -> Self:
        code = self.design_code
        given = [key for key in ("category", "treatment", *_CURVES) if getattr(self, key) is not None]
        if not code.gives_lives and (given or self.concept not in (None, "nominal")):
            raise ValueError(
                f"code = {self.code!r}: {code.title} is an endurance check of nominal stress at an untreated "
                f"weld, against its own notch lines; leave out {(*given, 'concept')[0]}"
            )
        return self

    @model_validator(mode="after")
    def _one_category(self) -> Self:
        if self.category is not None and getattr(self, key := self.concept or "nominal"):
            raise ValueError(f"give either category or {key}, but not both")
        return self

    @model_validator(mode="after")
    def _has_a_class_for_its_method(self) -> Self:
        own = self.hot_spot_rule in ("haibach", "xiao_yamada") or self.thickness_rule == "kugler"
        if own and self.material != "steel" and not self.hot_spot:
            raise ValueError(
                "this hot-spot or thickness rule has a category for steel only; give hot_spot too"
            )
        return self

    @field_validator("hot_spot_rule", "notch_stress")
    @classmethod
    def _of_its_concept(cls, method: str, info: ValidationInfo) -> str:
        concept = "hot_spot" if info.field_name == "hot_spot_rule" else "notch"
        if method in (f"{place}{end}" for place in ("toe", "root") for end in NOTCH_STRESSES.values()):
            raise ValueError("names one place's stress; choose notch_stress = principal or von_mises")
        aside = f"{concept}.{method}" in OTHER_STRESSES
        if aside or (method not in NOTCH_STRESSES and plugins.load("methods", method).concept != concept):
            raise ValueError(f"gives no {concept.replace('_', '-')} stress; choose a method that does")
        return method

    def fit_warnings(self, key: str) -> list[CodedWarning]:
        """The warnings of the fit that gave the curve under ``key``, if one did."""
        read, curve = (self.fits or {}).get(key), getattr(self, key)
        if read is None or curve is None or not math.isclose(curve.fat, read.checksum):
            return []
        return [CodedWarning.of(warning).at(f"the fit of fatigue.{key}") for warning in read.warnings]

    def _choices(self) -> dict[str, Any]:
        return super()._choices() | {
            "dvs_across": self.dvs_across,
            "reading": self.iiw_reading,
            "von_mises": self.notch_stress == "von_mises",
            "attachment_carries_load": self.attachment_carries_load,
        }

    @field_serializer(*_CURVES, mode="wrap")
    def _as_given(self, curve: Any, plain: SerializerFunctionWrapHandler, info: Any) -> Any:
        if info.exclude_unset and info.field_name in self._given:
            return curve.model_dump(include=self._given[info.field_name])
        return plain(curve)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some values changed; a curve given by its class follows a new ``code``."""
        return super().replace(**self.model_dump(include=set(self._given), exclude_unset=True) | changes)

    @field_validator(*_CURVES)
    @classmethod
    def _in_mpa(cls, curve: Curve | None) -> Curve | None:
        if curve is not None and not FAT.holds(curve.fat):
            raise ValueError(
                f"FAT {curve.fat:g} is not plausible; give it in MPa, from {FAT.low:g} to {FAT.high:g}"
            )
        return curve

    @staticmethod
    def anchored(table: Any, folder: str | os.PathLike[str]) -> Any:
        """A ``[fatigue]`` table as read from a file in ``folder``, with its files looked for there."""
        if not isinstance(table, Mapping):
            return table
        table = relative_to(folder, table, "office_values")
        files = {key: value for key, value in table.items() if key in _CURVES and _is_fit(value)}
        return {**table, **{key: str(beside(folder, value)) for key, value in files.items()}}


def _shaped(curve: dict[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A curve that was given in part, with the rest from the code that ``values`` name."""
    try:
        code = CodeOptions.model_validate({k: v for k, v in values.items() if k in CodeOptions.model_fields})
    except ValidationError:  # which the whole table reports under its keys
        code = CodeOptions()
    fat = curve.get("fat")
    shape = code.design_code.curve_of(fat if isinstance(fat, float | int) and FAT.holds(fat) else 100)
    if curve.get("slope", shape.slope) != shape.slope:
        shape = shape.replace(bends=())
    usual = curve.get("slope", shape.slope) != shape.slope or shape.lower_slope == 2 * shape.slope - 1
    return shape.model_dump(exclude={"fat", "spectrum_slope"} if usual else {"fat"}) | curve


def _is_fit(value: Any) -> bool:
    return isinstance(value, os.PathLike) or (isinstance(value, str) and value.lower().endswith(".json"))


def _with_fits_read(values: Mapping[str, Any]) -> dict[str, Any]:
    """The table with its saved fits opened, and their warnings under ``fits``."""
    values = dict(values)
    for key in _CURVES:
        if _is_fit(values.get(key)):
            from femfatigue.fatigue.fitting.fit import Fit

            values[key] = Fit.load(values[key])
        if getattr(fit := values.get(key, ()), "warnings", None):
            read = SourceReading.parse({"warnings": fit.warnings, "checksum": fit.characteristic})
            values["fits"] = {**(values.get("fits") or {}), key: read}
    return values


def _curve(key: str, value: Any) -> Any:
    """A class or a fit as a table without a knee, to take the code's shape; a Curve keeps its own."""
    if isinstance(value, Curve):
        return value.replace(knee_cycles=value.knee_cycles)
    if hasattr(value, "characteristic"):
        value = {"fat": value.characteristic, "slope": value.slope}
    elif isinstance(value, numbers.Real):
        value = {"fat": value}
    elif isinstance(value, str):
        raise ValueError(
            f"{key} = {value!r}: give a category such as 71, a table, or a saved fit's .json file"
        )
    return value
