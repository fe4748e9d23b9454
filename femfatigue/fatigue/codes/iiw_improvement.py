"""IIW's rules for improved toes, after Haagensen and Maddox and after Marquis and Barsoum (2016)."""

from __future__ import annotations

import bisect

from femfatigue.errors import CodedWarning
from femfatigue.fatigue.category import stepped
from femfatigue.fatigue.codes.base import DesignCode
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.extremes import Extremes
from femfatigue.fatigue.factors.factor import DUERR, OSSBERGER
from femfatigue.fatigue.factors.treatment import (
    Gain,
    Treatment,
    duerr,
    hold_stresses,
    refuse,
    stress_ratio,
    thin_throat,
)
from femfatigue.fatigue.joint import Joint
from femfatigue.fatigue.provenance import MEMORY, Value, factor_from, read_in

_HAAGENSEN, _MARQUIS = "after Haagensen and Maddox", "after Marquis and Barsoum (2016)"

VALUES = {
    "improved_mild_steel": Value(1.3, _HAAGENSEN, read_in(DUERR)),
    "dressed": Value(1.5, _HAAGENSEN, read_in(DUERR)),
    "dressed_cap": Value(100, _HAAGENSEN, read_in(DUERR)),
    "peened": Value(1.6, _HAAGENSEN, read_in(DUERR)),
    "peened_cap": Value(125, _HAAGENSEN, read_in(DUERR)),
    "peened_thick": Value(1.5, _HAAGENSEN, read_in(DUERR)),
    "peened_thick_cap": Value(100, _HAAGENSEN, read_in(DUERR)),
    "improved_highest_class": Value(90, _HAAGENSEN, read_in(OSSBERGER)),
    "improved_least_thickness": Value(10, _HAAGENSEN, read_in(OSSBERGER)),
    "improved_highest_yield": Value(900, _HAAGENSEN, read_in(OSSBERGER)),
    "hfmi_classes": Value(4, _MARQUIS, MEMORY),
}

_STRONGER_STEEL, _THICK = 350, 20
_HFMI_YIELDS = (355, 550, 750, 950)  # one more class from each
_HFMI_RATIOS = (0.15, 0.28, 0.40)  # one class less above each


def gain(code: DesignCode, treatment: Treatment, joint: Joint, extremes: Extremes, as_welded: float) -> Gain:
    """The gain on the class ``as_welded``. A case outside the rule's stresses is refused."""
    if joint.kind == "butt" and joint.butt_weld.startswith("one-sided"):
        refuse("a butt weld made from one side cracks from its root, which no treatment reaches")
    if treatment.method in ("hfmi", "uit"):
        if treatment.rule == "iiw":
            return _hfmi(code, treatment, joint, extremes, as_welded)
        return duerr(treatment, joint, extremes, as_welded)
    peened = treatment.method == "peening"
    ratio = stress_ratio(extremes) if peened else 0.0
    hold_stresses(treatment, extremes, compression=0.25 if peened else 1.0, tension=1.0)
    if none := _outside(code, treatment, joint, as_welded):
        return none
    key = "dressed" if not peened else "peened" if joint.thickness <= _THICK else "peened_thick"
    times = code.value(key if treatment.yield_strength >= _STRONGER_STEEL else "improved_mild_steel")
    cap = code.value(f"{key}_cap")
    value = max(min(times.value, cap.value / as_welded), 1.0)
    formula = f"max(min({times.value:g} · {as_welded:g}, {cap.value:g}), {as_welded:g}) / {as_welded:g}"
    factors, warnings = [factor_from("treatment", value, formula, times, cap)], []
    if ratio > 0:  # the highest stress takes the place of the range, but peening does not weaken a toe
        formula = f"max(1 − {ratio:g}, 1 / {value:.4g})"
        rule = times._replace(provenance=read_in(DUERR))
        factors.append(factor_from("stress ratio", max(1 - ratio, 1 / value), formula, rule))
    if treatment.method == "tig":
        warnings += thin_throat("tig", joint)
    if not peened and value > 1.3 * (1 + 1e-9) and times.provenance == VALUES[key].provenance:
        text = (
            f"The gain of {value:.2f} follows the edition of IIW's rule that Dürr (2007) reports; "
            "check yours, since later ones may allow only 1.3."
        )
        warnings.append(CodedWarning("treatment-edition", text, "note"))
    return Gain(as_welded, tuple(factors), tuple(warnings))


def _outside(code: DesignCode, treatment: Treatment, joint: Joint, as_welded: float) -> Gain | None:
    """No gain, with the reason, if the joint is outside the rule."""
    strength, t = treatment.yield_strength, joint.thickness
    if as_welded > (limit := code.value("improved_highest_class")).value:
        why = f"categories up to {limit.value:g}, and this toe has {as_welded:g}"
    elif treatment.method == "grinding":
        return None
    elif t < (limit := code.value("improved_least_thickness")).value:
        why = f"plates of {limit.value:g} mm and more, and this one has {t:g}"
    elif strength > (limit := code.value("improved_highest_yield")).value:
        why = f"yield strengths up to {limit.value:g} MPa, and this steel has {strength:g}"
    else:
        return None
    text = f"The toe is assessed as welded: IIW's rule for {treatment.method} holds for {why}."
    factor = factor_from("treatment", 1.0, f"no gain: the rule holds for {why}", limit)
    return Gain(as_welded, (factor,), (CodedWarning("treatment-outside-rule", text),))


def _hfmi(code: DesignCode, treatment: Treatment, joint: Joint, extremes: Extremes, as_welded: float) -> Gain:
    ratio = stress_ratio(extremes)
    hold_stresses(treatment, extremes, compression=0.45, tension=0.8)
    if not 5 <= joint.thickness <= 50:
        refuse(f"IIW's rule for HFMI holds for plates of 5 to 50 mm, not {joint.thickness:g}")
    if not 235 <= treatment.yield_strength <= 960:
        refuse(f"IIW's rule for HFMI holds for yield_strength 235 to 960, not {treatment.yield_strength:g}")
    if ratio > 0.52:
        refuse(f"IIW's rule for HFMI ends at load.stress_ratio = 0.52, and this is {ratio:g}")
    if not 50 <= as_welded <= 90:
        refuse(f"IIW's rule for HFMI holds for categories from 50 to 90, and this detail has {as_welded:g}")
    least = code.value("hfmi_classes")
    gained = round(least.value) + bisect.bisect_right(_HFMI_YIELDS, treatment.yield_strength)
    lost = bisect.bisect_left(_HFMI_RATIOS, ratio)
    fat = stepped(as_welded, gained - lost)
    formula = (
        f"{fat:.4g} / {as_welded:g}: {gained} categories for the steel, less {lost} for the stress ratio"
    )
    text = "The values of IIW's rule for HFMI were not confirmed against its text; check them before use."
    return Gain(
        as_welded,
        (factor_from("treatment", fat / as_welded, formula, least),),
        (CodedWarning("rule-unconfirmed", text, "note"),) if least.provenance == MEMORY else (),
        Curve(fat=fat, slope=5, knee_cycles=1e7, spectrum_slope=9, constant_slope=22),
    )
