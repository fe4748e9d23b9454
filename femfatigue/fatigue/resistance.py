"""The design resistance of a place: category × thickness × treatment / γ_Mf, for every command."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.category import Category
from femfatigue.fatigue.codes.base import DesignCode
from femfatigue.fatigue.codes.options import CodeOptions
from femfatigue.fatigue.curves import REFERENCE_CYCLES, Curve
from femfatigue.fatigue.extremes import Extremes
from femfatigue.fatigue.factors.factor import USER, Factor
from femfatigue.fatigue.factors.thickness import thickness_factor
from femfatigue.fatigue.factors.treatment import Treatment
from femfatigue.fatigue.joint import Component, Concept, Joint, Place
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.provenance import Value

__all__ = ["Extremes", "Resistance", "material_warnings", "resistance"]

NOTCH_OVER_PLATE = 225 / 90
"""Where only a notch stress is known, the plate is taken to have that much less: the ratio of the classes."""

_YIELDS = {"steel": (235.0, 355.0), "aluminium": (110.0, 260.0)}  # of a mild grade, and of a usual one
_MODULI = {"steel": (170e3, 230e3), "aluminium": (60e3, 80e3)}


@dataclass(frozen=True)
class Resistance:
    """A category with the factors on it. ``shape`` is its curve before them."""

    category: Category
    shape: Curve
    curve_source: str
    gamma_mf: float
    factors: tuple[Factor, ...] = ()
    untreated: Resistance | None = None
    """What a treated toe would have had as welded."""
    warnings: tuple[str, ...] = ()
    treated_year: float | None = None

    @property
    def fat(self) -> float:
        """The category with its factors, before γ_Mf."""
        return self.category.fat * math.prod(factor.value for factor in self.factors)

    @property
    def characteristic(self) -> Curve:
        """The curve before γ_Mf."""
        return self.shape.model_copy(update={"fat": self.fat})

    @property
    def curve(self) -> Curve:
        """The design curve."""
        return self.shape.model_copy(update={"fat": self.fat / self.gamma_mf})

    def check(
        self, place: Place, name: str, stress: float, factors: Sequence[Factor], floor: Factor | None = None
    ) -> PlaceCheck:
        """The record of setting the stress of that name, with its factors, against this resistance."""
        return PlaceCheck(
            fat=self.fat,
            place=place,
            detail_class=self.category.fat,
            reason=self.category.reason,
            source=self.category.source,
            provenance=self.category.provenance,
            borrowed=self.category.borrowed,
            curve_source=self.curve_source,
            strength_factors=self.factors,
            gamma_mf=self.gamma_mf,
            curve=self.curve,
            untreated_curve=self.untreated and self.untreated.curve,
            treated_year=self.treated_year,
            stress_name=name,
            stress=stress,
            floor=floor,
            stress_factors=tuple(factors),
            design_stress=max(stress, floor.value if floor else 0.0) * math.prod(f.value for f in factors),
        )


def resistance(
    joint: Joint | None,
    concept: Concept,
    place: Place,
    options: CodeOptions,
    extremes: Extremes | None = None,
    *,
    component: Component = "across",
    stated: Category | None = None,
    own_curve: Curve | None = None,
    treatment: Treatment | None = None,
    sized: bool = True,
) -> Resistance | None:
    """The resistance of a place; None if no category is known for it. Without a joint it has no factors.

    ``stated`` takes the place of the code's category, and ``own_curve`` that of its curve. ``sized`` is
    false for a stress that holds the thickness effect, as a notch stress always does.

    >>> joint = Joint(kind="butt", thickness=50)
    >>> round(resistance(joint, "nominal", "toe", CodeOptions(code="eurocode", gamma_mf=1.15)).curve.fat, 1)
    60.6
    """
    size = stated and stated.size_effect
    if stated:
        _refuse_misplaced(stated, concept, component)
    if treatment and component == "across" and options.material != "steel":
        raise InputError("fatigue.treatment: its rules are for steel; give the improved category instead")
    found = _in_air(
        joint, concept, place, options, extremes, component, stated, own_curve, treatment, sized and not size
    )
    welded, medium = found and found.untreated, options.environment
    if found and welded and medium != "air" and (medium == "free" or found.shape != welded.shape):
        raise InputError(
            f"fatigue.treatment: its gain does not hold with environment = {medium!r}; in seawater, only a "
            "gain that keeps the curve's slope is taken, and only with cathodic protection"
        )

    def in_service(one: Resistance) -> Resistance:
        shape, factors = options.design_code.in_service(one.shape, one.category, component, extremes)
        factors = (*([size] if size and sized else []), *one.factors, *factors)
        if shape is one.shape and factors == one.factors and not one.untreated:
            return one
        return replace(
            one, shape=shape, factors=factors, untreated=one.untreated and in_service(one.untreated)
        )

    return found and in_service(found)


def _refuse_misplaced(category: Category, concept: Concept, component: Component) -> None:
    if category.in_shear not in (None, component == "shear"):
        given, other = ("shear", "direct") if category.in_shear else ("direct", "shear")
        raise InputError(
            f"{category.source} gives a category for {given} stress, but this is {other} stress; shear is "
            'category_shear at a seam, effect = "shear" in a member, and --shear in damage'
        )
    if component == "across" and category.concept not in (None, concept):
        raise InputError(
            f"{category.source} goes with {str(category.concept).replace('_', '-')} stress; set concept = "
            f'"{category.concept}", or name another detail'
        )


def _in_air(
    joint: Joint | None,
    concept: Concept,
    place: Place,
    options: CodeOptions,
    extremes: Extremes | None,
    component: Component,
    stated: Category | None,
    own_curve: Curve | None,
    treatment: Treatment | None,
    sized: bool,
) -> Resistance | None:
    code = options.design_code
    if extremes and extremes.constant:
        code = replace(code, constant_amplitude=True)
    if not (category := stated or (joint and code.categorised(joint, concept, place))):
        return None
    shape = own_curve or code.curve(category, component)
    warnings = [*category.warnings, *code.notes()]
    if extremes and code.gives_lives:
        warnings += _range_warnings(code, extremes, component, treatment)
    if category.stated and component == "across":
        warnings += _stated_warnings(code, concept, category, shape)
    source = code.curve_source(component)
    if own_curve and (own_curve.slope, own_curve.knee_cycles) != (
        (usual := code.curve(category, component)).slope,
        usual.knee_cycles,
    ):
        source = USER
    elif own_curve:
        source = f"{USER}, with the slope and the knee of {source}"
    bare = Resistance(category, shape, source, options.gamma_mf, warnings=tuple(warnings))
    if joint is None:
        return bare
    sized = sized and (concept, component) != ("notch", "across")
    if sized and options.thickness_rule == "kugler" and joint.kind != "transverse-stiffener":
        text = f"Kugler's size rule was made for transverse stiffeners, not a {joint.kind}."
        bare = _warned(bare, CodedWarning("size-rule-misapplied", text))

    def thickness(*, ground: bool = False) -> tuple[Factor, ...]:
        return (_thickness(code, joint, place, category, component, options, ground),) if sized else ()

    as_welded = replace(bare, factors=thickness())
    if treatment is None or (place, component) != ("toe", "across"):
        return as_welded
    if own_curve:
        if treatment.year:
            if not (before := resistance(joint, concept, place, options, extremes, sized=sized)):
                raise InputError(
                    f"fatigue.treatment.year: the code has no {concept} category for the years before"
                )
            as_welded = replace(as_welded, untreated=before, treated_year=treatment.year)
        text = f"fatigue.{concept} is taken as the treated toe's curve; no gain is added."
        return _warned(as_welded, CodedWarning("treatment-own-curve", text, "note"))
    if concept != "nominal" and not treatment.local:
        text = (
            "The treatment's rule is for nominal stress, so the hot-spot and notch categories are those as "
            "welded; fatigue.treatment.local = true carries the gain over to them."
        )
        return _warned(as_welded, CodedWarning("treatment-nominal-only", text, "note"))

    # The rules hold for a plate's stress. They act on a category that a user stated for such a stress, and
    # reach any other by analogy with the joint's nominal one.
    direct = concept == "nominal" or (concept == "hot_spot" and category.stated)
    if not (basis := category if direct else code.categorised(joint, "nominal", "toe")):
        raise InputError(f"fatigue.treatment: its rules need a nominal category, and a {joint.kind} has none")
    if extremes is None:
        raise InputError("fatigue.treatment: its rules need the highest and the lowest stress")
    gain = code.treated(treatment, joint, extremes, basis.fat)
    factors = gain.factors if direct else (gain.by_analogy(category.fat, concept),)
    if not (gain.holds_thickness and concept == "nominal"):
        factors += thickness(ground=treatment.method == "grinding")
    if gain.shape:
        bare = replace(bare, shape=gain.shape, curve_source=gain.factors[0].source)
    return _warned(
        replace(bare, factors=factors, untreated=as_welded, treated_year=treatment.year), *gain.warnings
    )


def material_warnings(youngs_modulus: float, options: CodeOptions) -> list[str]:
    """A warning that stops any pass, if a model's stiffness is not that of the categories' metal."""
    low, high = _MODULI[options.material]
    if low <= youngs_modulus <= high:
        return []
    text = (
        f"Young's modulus is {youngs_modulus:g} MPa, but the detail categories are those of "
        f"{options.material}; aluminium has about a third of steel's fatigue strength. Correct the modulus, "
        "or give curves for your material."
    )
    return [CodedWarning("material-mismatch", text, doubt=math.inf)]


def plain_metal(code: DesignCode) -> Category | None:
    """The category of rolled plate, which no weld outlives."""
    return code.categorised(Joint(kind="plate", thickness=25), "nominal", "base metal")


def _warned(found: Resistance, *warnings: str) -> Resistance:
    return replace(found, warnings=(*found.warnings, *warnings))


def _thickness(
    code: DesignCode,
    joint: Joint,
    place: Place,
    category: Category,
    component: Component,
    options: CodeOptions,
    ground: bool,
) -> Factor:
    chosen = options.thickness_rule not in (None, code.thickness_rule)
    if category.thickness_exponent is not None:
        exponent = Value(category.thickness_exponent, category.source, category.provenance)
    else:  # the published rules go with the lender's exponents
        exponent = (code.lent if chosen and code.name != code.lender else code).exponent(
            joint, place, ground=ground
        )
    if chosen and options.thickness_rule:
        factor = thickness_factor(joint, options.thickness_rule, exponent)
        factor = factor.model_copy(update={"source": f"{factor.source}; chosen by fatigue.thickness_rule"})
    elif category.holds_thickness:
        factor = Factor(
            name="thickness", value=1.0, formula="in the category already", source=category.source
        )
    else:
        factor = code.thickness(joint, category, component, exponent)
    return factor.capped(options.thickness_cap)


def _stated_warnings(code: DesignCode, concept: Concept, category: Category, curve: Curve) -> Iterator[str]:
    if concept != "notch" and (plate := plain_metal(code)) and curve.fat > 1.001 * plate.fat:
        yield CodedWarning(
            "above-plain-metal",
            f"A category of {curve.fat:g} for the stress in a plate is above the {plate.fat:g} "
            "of plain metal, which no weld outlives; check that it is not a category for notch stress.",
            "unsafe",
        )
    only_a_bend = curve.constant_slope == curve.lower_slope and curve.knee_cycles >= 1e4
    if curve.knee_cycles < min(REFERENCE_CYCLES, code.curve(category).knee_cycles) and not only_a_bend:
        yield CodedWarning(
            "knee-before-class",
            f"The knee at {curve.knee_cycles:g} cycles comes before the 2e6 at which fat is stated, so the "
            f"fatigue limit, {curve.knee_stress:.4g} MPa, is above fat; check knee_cycles.",
            "unsafe",
        )


def _range_warnings(
    code: DesignCode, extremes: Extremes, component: Component, treatment: Treatment | None
) -> Iterator[str]:
    strength = code.yield_strength or (treatment and treatment.yield_strength)
    limit, shear = code.value("range_over_yield"), component == "shear"
    needed = extremes.range / limit.value * (math.sqrt(3) if shear else 1)
    mild, usual = _YIELDS[code.material]
    if needed <= (strength or mild) * (1 + 1e-9):
        return
    text = (
        f"The {'shear ' * shear}range reaches {extremes.range:.0f} MPa, and S-N curves hold only up to "
        f"{limit.value:g} f_y{' / √3' * shear} ({limit.source}); a grade below "
        f"f_y = {needed:.0f} MPa would yield"
    )
    remedy = (
        f", and this one has {strength:g}."
        if strength
        else ". Check the units, and give fatigue.yield_strength."
    )
    yield CodedWarning(
        "range-above-yield", text + remedy, doubt=math.inf if strength or needed > usual else 0
    )
