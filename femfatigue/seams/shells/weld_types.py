"""Types of weld, each of which gives every face at its seam a detail category."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from femfatigue.errors import InputError
from femfatigue.fatigue.category import Category
from femfatigue.fatigue.codes.base import DesignCode
from femfatigue.fatigue.factors.factor import OSSBERGER
from femfatigue.fatigue.joint import Component
from femfatigue.fatigue.provenance import MEMORY
from femfatigue.seams.classes import ALTERNATIVES, MASTER_CODE, SeamClass
from femfatigue.seams.options import SeamOptions

TypeName = Literal[
    "double-fillet",
    "single-fillet",
    "double-bevel",
    "single-bevel",
    "single-bevel-backed",
    "butt",
    "butt-on-backing",
]
Role = Literal["weld", "root", "toe", "back"]
ROLES: dict[Role, str] = {
    "weld": "the welded face of the plate that ends there",
    "root": "the root side of the plate that ends there",
    "toe": "the toe on the through plate",
    "back": "the unwelded back of the through plate",
}
Grade = tuple[float, str]
"""A FAT class on nominal stress, and the class of BS 7608."""

BACK_FAT = 125.0
"""Of a face that has no weld, such as the back of a T joint (Oßberger, 2010)."""
_UNFUSED: Grade = (36, "F2")


@dataclass(frozen=True)
class WeldType:
    """Where the source has several types or bands for one face, this is the lowest of them."""

    sides: int
    fused: bool
    shear: float
    weld: Grade
    root: Grade
    toe: Grade | None
    """None for a butt weld, which has no through plate."""


TYPES: dict[TypeName, WeldType] = {
    "double-fillet": WeldType(2, False, 80, (63, "F2"), _UNFUSED, (71, "F")),
    "single-fillet": WeldType(1, False, 80, (63, "F2"), _UNFUSED, (71, "F")),
    "double-bevel": WeldType(2, True, 100, (63, "F"), (63, "F"), (80, "F")),
    "single-bevel": WeldType(1, False, 100, (71, "F2"), _UNFUSED, (71, "F2")),
    "single-bevel-backed": WeldType(2, True, 100, (63, "F"), (63, "F"), (71, "F")),
    "butt": WeldType(2, True, 100, (71, "F"), (71, "F"), None),
    "butt-on-backing": WeldType(1, True, 100, (80, "D"), (80, "D"), None),
}


class FaceClass(SeamClass):
    """The class keys of one face of a typed weld. Those that the user gave win."""

    type: TypeName
    role: Role

    def takes_master_curve(self, options: SeamOptions) -> bool:
        return self.role in ("weld", "toe") and super().takes_master_curve(options)

    def stated(self, code: DesignCode, keys: Mapping[str, Any], component: Component) -> Category:
        own, usual = TYPES[self.type], super().stated
        fat, category, _ = given = ALTERNATIVES[("across", "along", "shear").index(component)]
        if self.model_fields_set.intersection(given) or (component, self.concept) == ("across", "notch"):
            return usual(code, keys, component)
        if code.material != "steel":
            raise InputError(f"type = {self.type!r} gives the categories of steel; give fat and its like")
        grade: Grade = (BACK_FAT, "F") if self.role == "back" else getattr(own, self.role)
        value, provenance = grade[0], "his own assignment, not the code's"
        if component == "along":
            value, provenance = (BACK_FAT, provenance) if self.role == "back" else (self.fat_along, MEMORY)
        elif component == "shear":
            value = 100 if self.role == "back" else own.shear
        elif self.concept != "nominal" and self.role in ("weld", "toe"):
            if self.concept == "nodal_force" or code.name == MASTER_CODE:
                return usual(code, keys, component)
            value, provenance = 100 if own.fused else 90, f"IIW's hot-spot category, {MEMORY}"
        elif code.name == "bs7608" and grade is not _UNFUSED:
            found = code.of_point({**keys, fat: None, category: grade[1]}, component)
            return replace(found, reason=f"{grade[1]}: {self.type}, {ROLES[self.role]}, after {OSSBERGER}")
        elif "fillet" in self.type and self.role == "weld":
            provenance = f"IIW's category for load-carrying fillets, {MEMORY}"
        found = code.of_point({**keys, fat: value, category: None}, component)
        reason = f"{self.type}, {ROLES[self.role]}"
        return (
            replace(found, reason=reason, source=OSSBERGER, provenance=provenance)
            if code.gives_lives
            else found
        )
