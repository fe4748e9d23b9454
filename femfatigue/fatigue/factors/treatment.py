"""Improved weld toes: the ``[fatigue.treatment]`` table, what its rules share, and Dürr's rule."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated, Literal, NoReturn, Self

from pydantic import Field, model_validator

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.category import class_index, stepped
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.extremes import Extremes
from femfatigue.fatigue.factors.factor import DUERR, Factor
from femfatigue.fatigue.joint import Concept, Joint
from femfatigue.fatigue.ranges import YieldStrength
from femfatigue.loading.plausible import YEAR
from femfatigue.spec import Number, Spec

__all__ = ["Treatment"]

_DUERR_BASE, _DUERR_CAP = 80, 125
_DUERR_STEEL = {355: 1.12, 460: 1.25, 690: 1.40}  # k_f from this yield strength on
_DUERR_LENGTH = {25: 1.25, 35: 1.12, 50: 1.00}  # k_L up to this length
_DUERR_THROAT = {"hfmi": 25, "tig": 35}  # a throat of 4 does up to this length, and 5 beyond


class Treatment(Spec):
    """The ``[fatigue.treatment]`` table. It acts on toes only."""

    method: Literal["grinding", "tig", "peening", "hfmi", "uit"] = Field(
        description="Burr grinding, TIG dressing, hammer or needle peening, or high-frequency peening "
        "(hfmi, of which uit is one make)."
    )
    yield_strength: YieldStrength = Field(
        description="Nominal yield strength of the steel's grade, MPa: 355 for S355."
    )
    rule: Literal["duerr", "iiw"] | None = Field(
        None, description="Whose rule: duerr for high-frequency peening and iiw otherwise, if left out."
    )
    local: bool = Field(False, description="Carry the gain over to the hot-spot and notch categories.")
    year: Annotated[Number, YEAR] | None = Field(
        None,
        description="When it is done, under traffic; until then the toe is as welded. From new if left out.",
    )

    @model_validator(mode="after")
    def _has_a_rule(self) -> Self:
        if self.rule == "duerr" and self.method not in ("hfmi", "uit"):
            raise ValueError(f"Dürr's rule is for hfmi and uit; leave rule out with {self.method}")
        return self


@dataclass(frozen=True)
class Gain:
    """What a treatment makes of the category ``as_welded``."""

    as_welded: float
    factors: tuple[Factor, ...]
    warnings: tuple[str, ...] = ()
    shape: Curve | None = None
    """The treated curve's slopes and knee, where they differ from the code's."""
    holds_thickness: bool = False

    def by_analogy(self, fat: float, concept: Concept) -> Factor:
        """The gain of a hot-spot or notch class, in the steps that the nominal one has gained."""
        nominal = self.as_welded * math.prod(factor.value for factor in self.factors)
        steps = class_index(nominal) - class_index(self.as_welded)
        words = "as in the nominal category"
        if concept == "notch" and steps > 0:
            steps, words = steps - 1, "one fewer than in the nominal category"
        gained = stepped(fat, steps)
        formula = (
            f"{gained:.4g} / {fat:g}: {steps:+d} categories, {words} ({self.as_welded:g} to {nominal:.4g})"
        )
        source = "fatigue.treatment.local, by analogy"
        return Factor(name="treatment", value=gained / fat, formula=formula, source=source)


def refuse(reason: str) -> NoReturn:
    raise InputError(f"fatigue.treatment: {reason}; without this table the toe is assessed as welded")


def hold_stresses(treatment: Treatment, extremes: Extremes, *, compression: float, tension: float) -> None:
    """Refuse stresses beyond these shares of the yield strength."""
    strength = treatment.yield_strength
    for stress, share, sign in ((extremes.low, compression, -1), (extremes.high, tension, 1)):
        if sign * stress > share * strength * (1 + 1e-9):
            refuse(
                f"the stress in the plate reaches {stress:.4g} MPa, but the rule for {treatment.method} "
                f"holds only to {sign * share:g} · yield_strength = {sign * share * strength:.4g} MPa"
            )


def stress_ratio(extremes: Extremes) -> float:
    """R, which peening cannot do without; −∞ for a cycle that is all compression."""
    if extremes.ratio is None:
        raise InputError(
            "load.stress_ratio is missing; the gain of peening depends on it: give the cycle's lowest "
            "stress over its highest, dead load included"
        )
    return extremes.ratio if extremes.ratio < 1 else -math.inf


def thin_throat(method: str, joint: Joint) -> list[str]:
    """A warning if the root of a stiffener may crack before its treated toe."""
    if joint.kind != "transverse-stiffener" or joint.fused or not (joint.throat and joint.attachment_length):
        return []
    least = 4 if joint.attachment_length <= _DUERR_THROAT[method] else 5
    text = f"The throat is {joint.throat:g} mm; Dürr asks for {least} mm against root cracks at this length."
    return [CodedWarning("treated-throat-thin", text)] if joint.throat < least else []


def duerr(treatment: Treatment, joint: Joint, extremes: Extremes, as_welded: float) -> Gain:
    """Dürr's (2007) rule for high-frequency peening, which belongs to no code."""
    ratio, other = stress_ratio(extremes), 'for other cases there is rule = "iiw"'
    hold_stresses(treatment, extremes, compression=0.25, tension=1.0)
    if joint.kind != "transverse-stiffener":
        refuse(f"Dürr's rule is for transverse stiffeners, not for a {joint.kind} ({other})")
    strength, length = treatment.yield_strength, joint.need("attachment_length")
    if not 355 <= strength <= 700:
        refuse(f"Dürr's rule is for S355 to S690, not for yield_strength = {strength:g} ({other})")
    if length > max(_DUERR_LENGTH):
        refuse(f"Dürr's rule holds up to 50 mm from toe to toe, and this joint has {length:.4g} ({other})")
    grade = max(grade for grade in _DUERR_STEEL if grade <= strength)
    band = min(band for band in _DUERR_LENGTH if length <= band)
    if ratio <= 0:
        k_r, ratio_formula = 1.0, "R ≤ 0"
    elif ratio <= 0.5:
        k_r, ratio_formula = 1 - 4 * ratio / 7, f"1 − 4 · {ratio:g} / 7"
    else:
        k_r, ratio_formula = 10 / 7 * (1 - ratio), f"10 / 7 · (1 − {ratio:g})"
    steps = [
        ("k_f", _DUERR_STEEL[grade], f"S{grade}"),
        ("k_L", _DUERR_LENGTH[band], f"L = {length:.4g} ≤ {band}"),
        ("k_R", k_r, ratio_formula),
    ]
    fat = _DUERR_BASE * math.prod(value for _, value, _ in steps)
    if as_welded != _DUERR_BASE:
        steps.insert(0, ("Dürr's base category", _DUERR_BASE / as_welded, f"{_DUERR_BASE} / {as_welded:g}"))
    if fat > _DUERR_CAP:
        steps.append(("cap", _DUERR_CAP / fat, f"{_DUERR_CAP} / {fat:.4g}"))
    warnings = thin_throat("hfmi", joint)
    if not (12 <= round(joint.thickness) <= 25 and -1 <= ratio <= 0.5):
        text = "Dürr tested plates of 12 to 25 mm at stress ratios of −1 to 0.5; this case lies outside."
        warnings.append(CodedWarning("treatment-untested", text))
    return Gain(
        as_welded,
        tuple(
            Factor(name=name, value=value, formula=words, source=DUERR, provenance="read there")
            for name, value, words in steps
        ),
        tuple(warnings),
        Curve(fat=fat, slope=5, knee_cycles=1e7, spectrum_slope=5, constant_slope=5),  # he gives no knee
        holds_thickness=True,
    )
