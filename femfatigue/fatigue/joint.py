"""What the design codes need to know of a welded detail."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from femfatigue.errors import InputError
from femfatigue.fatigue.curves import Code
from femfatigue.spec import Positive, Spec

__all__ = ["ButtWeld", "Concept", "FatClass", "Joint", "Place"]

Concept = Literal["nominal", "hot_spot", "notch"]
Place = Literal["toe", "root", "base metal"]
Component = Literal["across", "along", "shear"]
ButtWeld = Literal["flush", "shop", "site", "one-sided-tested", "one-sided"]

CONCEPTS: tuple[Concept, ...] = ("nominal", "hot_spot", "notch")
COMPONENTS: tuple[Component, ...] = ("across", "along", "shear")
BUTT_WELDS: dict[ButtWeld, str] = {
    "flush": "ground flush and tested",
    "shop": "made in the shop in flat position, with a low cap",
    "site": "welded from both sides",
    "one-sided-tested": "welded from one side, with the root tested",
    "one-sided": "welded from one side, with the root not tested",
}


class FatClass(Spec):
    """A detail category that a detail brings with it, with the reason for choosing it.

    A nominal class at the root goes with the stress in the throat, and a notch class with principal stress.
    """

    concept: Concept = Field(description="The stress that the category goes with.")
    fat: Positive = Field(description="Stress range at two million cycles, MPa.")
    reason: str = Field(description="Why this category fits the detail.")
    source: str = Field(description="The document and the entry that give it.")
    place: Literal["toe", "root"] = Field("toe", description="Where the crack starts.")
    code: Code | None = Field(None, description="The code it belongs to; it serves all if left out.")


@dataclass(frozen=True, kw_only=True)
class Joint:
    """A welded joint as the codes see it. Lengths are in mm and angles in degrees.

    The codes' tables know the kinds ``transverse-stiffener``, ``cruciform`` (load-carrying), ``butt``,
    ``longitudinal-stiffener``, ``cover-plate``, ``edge-attachment`` and ``longitudinal-weld`` (continuous
    fillets, whose nominal stress runs along them). A detail of any other kind brings
    its own ``classes``; those also take precedence over the tables.
    """

    kind: str
    thickness: float
    """Of the loaded plate, at the toe."""
    attachment_thickness: float | None = None
    """Of the stiffener, the cover plate, or the through plate of a cruciform joint."""
    attachment_length: float | None = None
    """Toe to toe, along the stress; the width of a butt weld."""
    throat: float | None = None
    """Of one fillet, without penetration."""
    notch_radius: float = 1.0
    """Of the toe in the model. Only the reference radii, 1 and 0.05, have a class."""
    root_radius: float | None = None
    """Of the root in the model; 0.05 if the toe's is, and otherwise 1, if left out."""
    real_toe: bool = False
    """The toe is a measured profile, or has an undercut or a groove, so that no reference class applies."""
    fused: bool = False
    """Full penetration: there is no root to crack from."""
    penetration: float = 0.0
    """How deep each weld of a cruciform joint reaches into the loaded plate's thickness."""
    load_carrying_welds: int = 2
    """How many fillets share the loaded plate's force in a cruciform joint."""
    continued: bool = True
    """A plate carries the loaded one's force on beyond the joint, and may be out of line; a T has none."""
    butt_weld: ButtWeld = "site"
    """``flush``: ground and tested; ``shop``: flat position, cap at most 10 % of its width; ``site``: any
    other weld from both sides; or from one side without backing, with the root tested or not."""
    axial_misalignment: float = 0.0
    """The offset that the model holds."""
    angular_misalignment: float = 0.0
    """The kink that the model holds."""
    span: float | None = None
    """Between the supports, which a kink's bending stress depends on."""
    thickness_exponent: float | None = None
    """Takes the place of the tables' exponent, which is 0.3 for a kind that they do not know."""
    classes: tuple[FatClass, ...] = ()

    def __post_init__(self) -> None:
        for name in ("thickness", "attachment_thickness", "attachment_length", "notch_radius", "span"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"Joint {name} = {value!r}: must be a positive length in mm")
        if self.kind == "cruciform" and not self.fused and not (self.throat or self.penetration):
            raise InputError("Joint throat is missing; a cruciform joint that is not fused needs it, in mm")

    @property
    def effective_throat(self) -> float:
        """The shortest way from the root to the face of a 45° fillet."""
        return (self.throat or 0.0) + self.penetration / math.sqrt(2)

    def radius_at(self, place: Place) -> float:
        """The radius that the model has at a toe or a root."""
        if place == "toe":
            return self.notch_radius
        return self.root_radius or (0.05 if math.isclose(self.notch_radius, 0.05) else 1.0)

    def need(self, name: str) -> float:
        """A dimension that a rule cannot do without."""
        value = getattr(self, name)
        if value is None:
            raise InputError(f"Joint {name} is missing; the rules chosen for a {self.kind} need it, in mm")
        return float(value)
