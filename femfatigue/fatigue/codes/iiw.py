"""IIW's recommendations for the fatigue design of welded joints (Hobbacher, 2016), steel and aluminium."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf
from typing import Any

from femfatigue.errors import CodedWarning
from femfatigue.fatigue.category import Category
from femfatigue.fatigue.codes import iiw_improvement, iiw_interaction
from femfatigue.fatigue.codes.base import ROOT, DesignCode
from femfatigue.fatigue.extremes import Extremes
from femfatigue.fatigue.factors.factor import KUGLER, OSSBERGER, Factor
from femfatigue.fatigue.factors.mean_stress import MeanStressRule
from femfatigue.fatigue.factors.thickness import thickness_factor
from femfatigue.fatigue.factors.treatment import Gain, Treatment
from femfatigue.fatigue.joint import BUTT_WELDS, Component, Concept, Joint, Place
from femfatigue.fatigue.multiaxial import ResidualStress, States, Utilisation
from femfatigue.fatigue.provenance import MEMORY, Value, bands, read_in

_KUGLER, _OSSBERGER, _SONSINO = read_in(KUGLER), read_in(OSSBERGER), read_in("Sonsino (2009)")
_REPORT = read_in("a design report that cites the 2008 edition")
_HOT_SPOT, _MISALIGNMENT = "table 3.3", "section 3.8.2"

_VALUES = {
    "slope": Value(3, "S-N curves", _SONSINO),
    "knee_cycles": Value(1e7, "S-N curves", _SONSINO),
    "spectrum_slope": Value(5, "S-N curves", _SONSINO),
    "constant_slope": Value(22, "S-N curves", _SONSINO),
    "shear_slope": Value(5, "S-N curves", _OSSBERGER),
    "shear_knee_cycles": Value(1e8, "S-N curves", _OSSBERGER),
    "shear_spectrum_slope": Value(9, "S-N curves", _OSSBERGER),
    "shear_constant_slope": Value(22, "S-N curves", MEMORY),
    "range_over_yield": Value(1.5, "scope", MEMORY),
    "base_metal": Value(160, "detail 111", _OSSBERGER),
    "butt_flush": Value(112, "detail 211", MEMORY),
    "butt_shop": Value(90, "detail 212", MEMORY),
    "butt_site": Value(80, "detail 213", MEMORY),
    "butt_one_sided_tested": Value(71, "detail 216", MEMORY),
    "butt_one_sided": Value(36, "detail 216", MEMORY),
    "cruciform_fused": Value(71, "detail 412", MEMORY),
    "cruciform_fillet": Value(63, "detail 413", _REPORT),
    "cruciform_root": Value(36, "detail 414", _REPORT),
    "along_fillet": Value(90, "detail 323", MEMORY),
    "shear_fillet": Value(80, "fillet welds in shear", MEMORY),
    "transverse": Value(80, "detail 511", _KUGLER),
    "transverse_thicker": Value(71, "detail 511", _KUGLER),
    **bands("longitudinal", {50: 80, 150: 71, 300: 63, inf: 50}, "detail 521", MEMORY),
    **bands("edge", {150: 50, 300: 45, inf: 40}, "detail 525", MEMORY),
    **bands("cover", {0.8: 56, 1.5: 50, inf: 45}, "detail 711", _REPORT),
    "hot_spot": Value(100, _HOT_SPOT, _KUGLER),
    "hot_spot_load_carrying": Value(90, _HOT_SPOT, _KUGLER),
    **bands("type_b", {100: 100, inf: 90}, _HOT_SPOT, f"{_KUGLER}; the limit of 100 mm {MEMORY}"),
    "notch": Value(225, "section 3.4", _SONSINO),
    "notch_von_mises": Value(200, "after Fricke (2012)", _SONSINO),
    "sheet_notch": Value(630, "after Fricke (2012)", _SONSINO),
    "sheet_notch_von_mises": Value(560, "after Fricke (2012)", _SONSINO),
    "exponent": Value(0.3, "thickness effect", _KUGLER),
    "exponent_butt_or_ground": Value(0.2, "thickness effect", _KUGLER),
    "exponent_flush_or_edge": Value(0.1, "thickness effect", _KUGLER),
    "exponent_base_metal": Value(0.1, "thickness effect", MEMORY),
    # The k_m that a class covers, and the least that belongs on a local stress from a perfect model.
    "covered": Value(1.2, _MISALIGNMENT, _KUGLER),
    "covered_locally": Value(1.05, _MISALIGNMENT, _KUGLER),
    "covered_cruciform": Value(1.45, _MISALIGNMENT, MEMORY),
    "covered_butt": Value(1.30, _MISALIGNMENT, MEMORY),
    "covered_shop_butt": Value(1.15, _MISALIGNMENT, MEMORY),
    "unknown_cruciform": Value(1.40, _MISALIGNMENT, MEMORY),
    "unknown_butt": Value(1.25, _MISALIGNMENT, MEMORY),
    "unknown_shop_butt": Value(1.10, _MISALIGNMENT, MEMORY),
    **iiw_improvement.VALUES,
    **iiw_interaction.VALUES,
}

_ALUMINIUM = {
    **{"base_metal": 71, "butt_flush": 45, "butt_shop": 36, "butt_site": 32},
    **{"butt_one_sided_tested": 28, "butt_one_sided": 12},
    **{"cruciform_fused": 25, "cruciform_fillet": 22, "cruciform_root": 12},
    **{"transverse": 28, "transverse_thicker": 25, "along_fillet": 36, "shear_fillet": 28},
    **{"longitudinal_to_50": 28, "longitudinal_to_150": 25, "longitudinal_to_300": 20},
    **{"longitudinal_beyond": 18, "edge_to_150": 18, "edge_to_300": 16, "edge_beyond": 14},
    **{"cover_to_0_8": 20, "cover_to_1_5": 18, "cover_beyond": 16},
    **{"hot_spot": 40, "hot_spot_load_carrying": 36, "type_b_to_100": 40, "type_b_beyond": 36},
    **{"notch": 71, "notch_von_mises": 63, "sheet_notch": 180, "sheet_notch_von_mises": 160},
}
_VALUES |= {
    f"aluminium_{key}": Value(
        fat, f"{_VALUES[key].source}, aluminium", _SONSINO if "notch" in key else MEMORY
    )
    for key, fat in _ALUMINIUM.items()
}
_STRONGEST_ALUMINIUM = 80  # plain metal of the 7000 series

# The note on very long attachments gives no length, so this one is our own. Beyond it the nominal class of
# an attachment no longer falls with length: it then takes its full share of the load through its welds.
_VERY_LONG = 300
_ATTACHMENTS = {
    "transverse-stiffener": "non-load-carrying fillet",
    "longitudinal-stiffener": "end of a longitudinal stiffener",
    "cover-plate": "end of a cover plate",
}


class IIW(DesignCode):
    title = "IIW (Hobbacher, 2016)"
    values = _VALUES
    materials = ("steel", "aluminium")
    thickness_rule = "hobbacher"
    damage_limit = 0.5
    interaction = iiw_interaction.WORDS

    def value(self, key: str) -> Value:
        own = f"{self.material}_{key}"
        return super().value(own if own in self.values else key)

    def of_point(self, keys: Mapping[str, Any], component: Component) -> Category:
        """A seam's defaults are steel's, so for aluminium its own take their place."""
        found = super().of_point(keys, component)
        if self.material == "steel" or (component == "across" and keys["concept"] == "notch"):
            return found
        if component != "across" and found.fat >= _STRONGEST_ALUMINIUM:
            usual = self.category(f"{component}_fillet", "the default for aluminium")
        elif component == "across" and keys["category"] == ROOT:
            usual = self.category("cruciform_root", "the default for a fillet's root")
        elif found.fat > _STRONGEST_ALUMINIUM:
            usual = self.category("hot_spot_load_carrying", f"in place of {found.fat:g}, a category of steel")
            text = (
                f"A category of {found.fat:g} is above that of any aluminium, so the hot-spot category of "
                f"{usual.fat:g} is taken; give the detail's category for aluminium."
            )
            usual = replace(usual, warnings=(CodedWarning("above-plain-metal", text, doubt=inf),))
        else:
            return found
        return replace(usual, thickness_exponent=found.thickness_exponent)

    def classify(self, joint: Joint, concept: Concept, place: Place) -> Category | None:
        if place == "base metal":
            return self.category("base_metal", "rolled plate", slope=5)
        if concept == "notch":
            return self._notch(joint, place)
        if place == "toe":
            return self._nominal(joint) if concept == "nominal" else self._hot_spot(joint)
        if concept == "nominal" and joint.kind == "cruciform" and not joint.fused:
            return self.category(
                "cruciform_root", "root of a load-carrying weld, on the stress in its throat"
            )
        return None

    def _nominal(self, joint: Joint) -> Category | None:
        match joint.kind:
            case "transverse-stiffener":
                return self._by_size(joint, "transverse", "transverse_thicker", "transverse attachment")
            case "cruciform" if joint.fused:
                return self.category("cruciform_fused", "cruciform joint, full penetration")
            case "cruciform":
                return self.category("cruciform_fillet", "cruciform joint, fillets or partial penetration")
            case "butt":
                key = f"butt_{joint.butt_weld.replace('-', '_')}"
                return self.category(key, f"butt weld, {BUTT_WELDS[joint.butt_weld]}")
            case "longitudinal-weld":
                return self.category("along_fillet", "continuous manual fillet, along the stress")
            case "longitudinal-stiffener":
                return self.banded(
                    "longitudinal", "longitudinal attachment", "L", joint.need("attachment_length")
                )
            case "edge-attachment":
                return self.banded("edge", "gusset on a plate's edge", "L", joint.need("attachment_length"))
            case "cover-plate":
                ratio = joint.need("attachment_thickness") / joint.thickness
                return self.banded("cover", "end of a cover plate", "cover / t", ratio)
        return None

    def _by_size(self, joint: Joint, key: str, thicker_key: str, reason: str) -> Category:
        """One of two categories, by whether the attachment counts as thicker than the plate."""
        by_length = self.reading == "kugler"
        size = joint.need("attachment_length" if by_length else "attachment_thickness")
        thicker = size > joint.thickness
        name = "L" if by_length else "its thickness"
        why = f"{name} = {size:.4g} {'>' if thicker else '≤'} t = {joint.thickness:g}"
        found = self.category(thicker_key if thicker else key, f"{reason}, {why}")
        return replace(found, source=f"{found.source}, as read by {KUGLER}") if by_length else found

    def _hot_spot(self, joint: Joint) -> Category | None:
        match joint.kind:
            case "butt":
                return self.category("hot_spot", "butt weld")
            case "edge-attachment":
                return self.banded("type_b", "type b hot spot", "L", joint.need("attachment_length"))
            case "cruciform" if joint.fused:
                return self.category("hot_spot", "cruciform joint, full penetration")
            case "cruciform" | "longitudinal-weld":
                found = self.category("hot_spot_load_carrying", "load-carrying fillet")
            case kind if kind in _ATTACHMENTS:
                found = self._attachment(joint)
            case _:
                return None
        throat = joint.effective_throat
        if 0 < throat < joint.thickness / 3 * (1 - 1e-9):
            return found.lowered(f"a throat of {throat:.3g} < t / 3")
        return found

    def _attachment(self, joint: Joint) -> Category:
        reason, length = _ATTACHMENTS[joint.kind], joint.attachment_length or 0.0
        if self.attachment_carries_load:
            return self.category("hot_spot_load_carrying", "attachment whose welds come to carry load")
        if joint.kind == "transverse-stiffener":
            return self._by_size(joint, "hot_spot", "hot_spot_load_carrying", reason)
        found = self.category("hot_spot", reason)
        lower = self.value("hot_spot_load_carrying").value
        if self.attachment_carries_load is False or length <= _VERY_LONG or lower >= found.fat:
            return found
        text = (
            f"IIW lowers the hot-spot FAT from {found.fat:g} to {lower:g} where the welds of an attachment "
            "come to carry load: if it is very long, has no rounded end, or is on a plate that cannot bend. "
            f"This one is {length:.4g} mm long. IIW names no length; asking beyond {_VERY_LONG} mm is "
            "femfatigue's own choice. Set fatigue.attachment_carries_load to true or false."
        )
        return replace(found, warnings=(CodedWarning("attachment-long", text, doubt=found.fat / lower - 1),))

    def _notch(self, joint: Joint, place: Place) -> Category | None:
        radius = round(joint.radius_at(place), 6)
        key = {1.0: "notch", 0.05: "sheet_notch"}.get(radius)
        if key is None or (place == "toe" and joint.real_toe):
            return None
        stress = "von Mises" if self.von_mises else "principal"
        reason = f"{stress} stress at the reference radius of {radius:g} mm"
        return self.category(key + "_von_mises" * self.von_mises, reason)

    def exponent(self, joint: Joint, place: Place, *, ground: bool = False) -> Value:
        if place == "base metal":
            return self.value("exponent_base_metal")
        if joint.thickness_exponent is not None:
            return Value(joint.thickness_exponent, "the detail", "")
        if joint.kind == "edge-attachment" or (joint.kind == "butt" and joint.butt_weld == "flush"):
            return self.value("exponent_flush_or_edge")
        return self.value("exponent_butt_or_ground" if ground or joint.kind == "butt" else "exponent")

    def thickness(self, joint: Joint, category: Category, component: Component, exponent: Value) -> Factor:
        factor = thickness_factor(joint, "hobbacher", exponent)
        own = self.value("exponent").source
        return factor.model_copy(
            update={"source": own if exponent.source == own else f"{own}; exponent: {exponent.source}"}
        )

    def treated(self, treatment: Treatment, joint: Joint, extremes: Extremes, as_welded: float) -> Gain:
        return iiw_improvement.gain(self, treatment, joint, extremes, as_welded)

    def mean_stress(self, residual_stress: ResidualStress, component: Component) -> MeanStressRule:
        return (
            "none" if residual_stress == "high" else "iiw-low" if residual_stress == "low" else "iiw-moderate"
        )

    def utilisation(self, states: States) -> Utilisation:
        return iiw_interaction.utilisation(self, states)

    def covered_misalignment(self, joint: Joint, concept: Concept, offset: float) -> Value:
        if concept != "nominal":
            return self.value("covered_locally")
        return self.value(f"covered_{row}" if (row := _misalignment_row(joint)) else "covered")

    def misalignment_warnings(self, joint: Joint, concept: Concept, offset: float | None) -> Iterator[str]:
        if concept != "nominal" and offset is None and (row := _misalignment_row(joint)):
            least, covered = self.value(f"unknown_{row}").value, self.value("covered_locally").value
            within = "" if self.borrowed else f" (k_m ≤ {covered:g})"
            yield CodedWarning(
                "misalignment-unknown",
                f"The hot-spot and notch lives hold for an aligned joint{within}. Where the misalignment of "
                f"a {joint.kind} joint is unknown, IIW puts {least:.2f} on these stresses, beyond the "
                f"{covered:g} that its categories hold: set fatigue.misalignment_factor = "
                f"{least * covered:.3g}, or model the offset.",
                "note",
            )


def _misalignment_row(joint: Joint) -> str | None:
    if joint.kind == "butt" and joint.butt_weld in ("shop", "flush"):
        return "shop_butt"  # details 211 and 212 allow 5 % of the thickness as offset
    return joint.kind if joint.kind in ("cruciform", "butt") else None
