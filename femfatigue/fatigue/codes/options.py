"""The keys of ``[fatigue]`` that every kind of case has."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import Field, StrictBool, model_validator

from femfatigue.fatigue.catalogue import Stated
from femfatigue.fatigue.codes.base import DesignCode, Environment, Material, design_code
from femfatigue.fatigue.curves import Code
from femfatigue.fatigue.factors.thickness import ThicknessRule
from femfatigue.fatigue.provenance import OfficeFile
from femfatigue.fatigue.ranges import STEEL_YIELD, AnyYieldStrength, PartialFactor
from femfatigue.spec import Number, Spec


class CodeOptions(Spec):
    """The design code, and the choices that act on resistance. No default gives a bonus."""

    code: Code = Field(
        "iiw",
        description="The design code: iiw, eurocode (EN 1993-1-9), dnv, bs7608, aashto, asme, fkm, dvs, or "
        "an installed one.",
    )
    gamma_ff: PartialFactor = Field(1.0, description="Partial factor γ_Ff, which multiplies the stress.")
    gamma_mf: PartialFactor = Field(1.0, description="Partial factor γ_Mf, which divides the strength.")
    category: Stated = Field(
        None,
        description="The toe's detail category as welded: the code's label for it, a FAT class, or a detail "
        "of the catalogue.",
    )
    material: Material = Field("steel", description="The metal, for a code that has several.")
    environment: Environment = Field(
        "air",
        description="In air, or in seawater with cathodic protection or free corrosion, if the code has it.",
    )
    design_fatigue_factor: Annotated[Number, Field(ge=1, le=20)] = Field(
        1.0, description="For a code that has one: it multiplies the damage, and divides the life."
    )
    fatigue_truck: StrictBool = Field(
        False, description="For a code that has one: the stress is that of its design truck, with impact."
    )
    yield_strength: AnyYieldStrength | None = Field(
        None, description="Of the grade, MPa; it limits the stress range. 355 is assumed if left out."
    )
    thickness_rule: ThicknessRule | None = Field(
        None, description="Rule for the thickness effect; the code's own if left out."
    )
    thickness_cap: Annotated[Number, Field(ge=1, le=2)] = Field(1.0, description="Largest thickness factor.")
    office_values: OfficeFile | None = Field(
        None, description="A file of table values that you have checked against your copy of the code."
    )

    @model_validator(mode="after")
    def _fits_the_code(self) -> Self:
        self.design_code.refuse_unfit()
        if self.material == "steel" and self.yield_strength:
            STEEL_YIELD.check(self.yield_strength, "yield_strength")
        if self.category is not None:
            self.design_code.check(self.category)
        return self

    @property
    def design_code(self) -> DesignCode:
        """The code, with these choices."""
        return design_code(self.code, **self._choices())

    def _choices(self) -> dict[str, Any]:
        return {
            "environment": self.environment,
            "material": self.material,
            "yield_strength": self.yield_strength,
            "design_fatigue_factor": self.design_fatigue_factor,
            "fatigue_truck": self.fatigue_truck,
            "office": self.office_values,
        }
