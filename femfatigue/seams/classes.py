"""The keys that give a check point its detail categories."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from femfatigue.errors import InputError
from femfatigue.fatigue.catalogue import Stated
from femfatigue.fatigue.category import Category
from femfatigue.fatigue.codes.base import DesignCode
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.extremes import Extremes
from femfatigue.fatigue.factors.treatment import Treatment
from femfatigue.fatigue.joint import COMPONENTS, Component, Concept, Joint
from femfatigue.fatigue.provenance import MEMORY
from femfatigue.fatigue.ranges import Fat, NotchLine
from femfatigue.fatigue.resistance import Resistance, resistance
from femfatigue.seams.options import SeamOptions
from femfatigue.spec import Number, Spec

ALTERNATIVES = tuple((f"fat{end}", f"category{end}", f"curve{end}") for end in ("", "_along", "_shear"))
"""For each of the three stresses, the keys of which one gives its category."""
MASTER_CODE = "asme"
"""The code whose curve goes with the structural stress from nodal forces."""


class SeamClass(Spec):
    """The keys that give a check point its strength."""

    concept: Literal["nominal", "hot_spot", "notch", "nodal_force"] = Field(
        "hot_spot", description="The stress across the seam that fat goes with."
    )
    fat: Fat | None = Field(
        None,
        description="Category across the seam; 90 for hot_spot, 225 for notch, ASME's curve for nodal_force.",
    )
    category: Stated = Field(
        None, description="In place of fat: the code's label, such as F1, or a detail of the catalogue."
    )
    curve: Curve | None = Field(None, description="In place of fat: your own S-N curve.")
    fat_along: Fat = Field(90.0, description="Category along the seam.")
    fat_shear: Fat = Field(80.0, description="Category in shear; 80 suits fillets, 100 full penetration.")
    category_along: Stated = Field(None, description="In place of fat_along: a label, or a detail.")
    category_shear: Stated = Field(None, description="In place of fat_shear: a label, or a detail.")
    curve_along: Curve | None = Field(None, description="In place of fat_along: your own S-N curve.")
    curve_shear: Curve | None = Field(None, description="In place of fat_shear: your own S-N curve.")
    slope: Literal[3, 5] = Field(3, description="Slope for normal stress; 5 suits base metal.")
    thickness_exponent: Annotated[Number, Field(ge=0, le=0.5)] | None = Field(
        None, description="n in (25 / t)^n; the code's own if left out."
    )
    treatment: Treatment | None = Field(None, description="Grinding or TIG dressing of the toe.")
    dvs_across: NotchLine | None = Field(None, description="For dvs: exponent x of the notch line across.")
    dvs_along: NotchLine | None = Field(None, description="For dvs: exponent x of the notch line along.")
    dvs_shear: Annotated[Number, Field(ge=5, le=300)] | None = Field(
        None, description="For dvs: permitted shear stress at R = −1, MPa."
    )

    @model_validator(mode="after")
    def _one_category(self) -> Self:
        if any(curve and curve.limit_only for curve in (self.curve, self.curve_along, self.curve_shear)):
            raise ValueError("a seam's damage needs a whole curve; leave out limit_only")
        for keys in ALTERNATIVES:
            given = [key for key in keys if key in self.model_fields_set and getattr(self, key) is not None]
            if len(given) > 1:
                raise ValueError(f"give either {given[0]} or {given[1]}, but not both")
        return self

    def class_keys(self) -> SeamClass:
        """Only the keys of this class, from a table that has more."""
        return SeamClass(**{k: getattr(self, k) for k in self.model_fields_set & set(SeamClass.model_fields)})

    @property
    def is_all_typed(self) -> bool:
        """Whether the user gave a toe the class of each stress, so that none of steel's stands in."""
        given = self.fat is not None and {"fat_along", "fat_shear"} <= self.model_fields_set
        return given and self.concept != "notch"

    def resistances(
        self, thickness: float, options: SeamOptions, extremes: Sequence[Extremes | None] = (None,) * 3
    ) -> list[Resistance]:
        """Across the seam, along it and in shear, for a plate whose stresses have these extremes."""
        joint = Joint(kind="seam", thickness=thickness)
        concept: Concept = "hot_spot" if self.concept == "nodal_force" else self.concept
        curves = (self.curve, self.curve_along, self.curve_shear)
        keys = dict(self) | {"thickness": thickness, "concept": concept}
        keys |= {fat: own.fat for (fat, *_), own in zip(ALTERNATIVES, curves, strict=True) if own}
        if keys["fat"] is None and self.category is None and self.concept != "notch":
            keys["category"] = options.category
        found, treatment = [], self._toe_treatment()
        for part, own, ends in zip(COMPONENTS, curves, extremes, strict=True):
            chosen, code = options, options.design_code
            if part == "across" and self.takes_master_curve(options) and code.name != MASTER_CODE:
                chosen = _with_master_curve(options)
                code = replace(chosen.design_code, borrowed=True)
            stated = self.stated(code, keys, part)
            found.append(
                resistance(
                    joint,
                    concept,
                    "toe",
                    chosen,
                    ends,
                    component=part,
                    stated=stated,
                    own_curve=own,
                    treatment=treatment,
                )
            )
        return [one for one in found if one]

    def stated(self, code: DesignCode, keys: Mapping[str, Any], component: Component) -> Category:
        """The category of one stress."""
        found, given = code.of_point(keys, component), ALTERNATIVES[COMPONENTS.index(component)]
        if component == "across" or self.model_fields_set.intersection(given) or not code.gives_lives:
            return found
        return replace(found, reason=f"the default of {given[0]}", source="IIW", provenance=MEMORY)

    def takes_master_curve(self, options: SeamOptions) -> bool:
        """Whether the stress is from nodal forces, and nothing gives it another category."""
        given = self.fat or self.category or self.curve or options.category
        return self.concept == "nodal_force" and not given and options.design_code.gives_lives

    def _toe_treatment(self) -> Treatment | None:
        """The treatment, which here acts on a hot-spot category too unless ``local`` says otherwise."""
        if self.treatment is None:
            return None
        if self.concept == "nodal_force" and not (self.fat or self.category or self.curve):
            raise InputError("treatment: the master curve is built in for welds as welded; give fat with it")
        if self.treatment.method not in ("grinding", "tig") or self.concept == "notch":
            raise InputError(
                f"treatment.method = {self.treatment.method!r} with concept = {self.concept!r}: seams take "
                "only grinding and tig, on nominal or hot-spot stress; give the improved category as fat"
            )
        return (
            self.treatment
            if "local" in self.treatment.model_fields_set
            else self.treatment.replace(local=True)
        )


def _with_master_curve(options: SeamOptions) -> SeamOptions:
    try:
        return options.replace(code=MASTER_CODE)
    except InputError as error:
        raise InputError(
            f'concept = "nodal_force" borrows the master curve, but {error}; or give a FAT class as fat'
        ) from None
