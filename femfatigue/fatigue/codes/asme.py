"""ASME VIII-2's master curve for welded joints (5.5.5 and annex 3-F), on elastic structural stress."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from femfatigue.fatigue.category import Category
from femfatigue.fatigue.codes.base import DesignCode
from femfatigue.fatigue.curves import REFERENCE_CYCLES, Curve
from femfatigue.fatigue.extremes import Extremes
from femfatigue.fatigue.factors.factor import Factor
from femfatigue.fatigue.joint import Component, Concept, Joint, Place
from femfatigue.fatigue.provenance import Value, factor_from, read_in
from femfatigue.fe.elements import Floats

_PROGRAM = read_in("a public program")
_CURVE, _STEPS = "annex 3-F, welded joint curves", "5.5.5"
_LABELS = ("master", "master-2s", "master-1s", "master-mean")  # the first is the design curve, at −3 σ
_CONSTANTS = {
    "steel": ((11577.9, 13875.7, 16629.7, 19930.2), 0.31950),
    "aluminium": ((1885.87, 2316.48, 2845.42, 3495.13), 0.27712),
}
_USUAL_YIELD = {"steel": 235.0, "aluminium": 110.0}


def _key(material: str, label: str) -> str:
    return f"{material}_{label}".replace("-", "_")


_VALUES = {
    **{
        _key(material, label): Value(constant, _CURVE, _PROGRAM)
        for material, (constants, h) in _CONSTANTS.items()
        for label, constant in zip((*_LABELS, "h"), (*constants, h), strict=True)
    },
    "crack_exponent": Value(3.6, _STEPS, _PROGRAM),
    "thinnest": Value(16, _STEPS, _PROGRAM),
    "thickest": Value(150, _STEPS, _PROGRAM),
    "plane_strain": Value(0.91, _STEPS, _PROGRAM),
}


def bending_term(ratio: Floats | float) -> Any:
    """I^(1/m), for the share of bending in the structural stress.

    >>> round(bending_term(0.0), 4), round(bending_term(1.0), 4)
    (1.2214, 1.3308)
    """
    return (1.23 - 0.364 * ratio - 0.17 * ratio**2) / (1.007 - 0.306 * ratio - 0.178 * ratio**2)


class ASME(DesignCode):
    """One slope without a fatigue limit. Nominal and notch stress, shear and stress along are borrowed."""

    title = "ASME VIII-2, master curve"
    values = _VALUES
    labels = _LABELS
    materials = ("steel", "aluminium")

    def category(self, key: str, reason: str, **fields: Any) -> Category:
        if key not in _LABELS:
            return super().category(key, reason, **fields)
        constant, h = self.value(_key(self.material, key)), self.value(_key(self.material, "h")).value
        fat = constant.value / REFERENCE_CYCLES**h * self.value("thinnest").value ** self._power
        fields.update(slope=1 / h, borrowed=self.borrowed, in_shear=False, concept="hot_spot")
        return Category(fat, f"{key}: {reason}", constant.source, constant.provenance, key, **fields)

    @property
    def _power(self) -> float:
        """Of the thickness. A category holds it for the thinnest plate, as other codes' hold theirs."""
        m = self.value("crack_exponent").value
        return (2 - m) / (2 * m)

    def of_point(self, keys: Mapping[str, Any], component: Component) -> Category:
        given = keys["category"] or (keys["concept"] == "hot_spot" and not keys["fat"] and _LABELS[0])
        if component == "across" and str(given).strip().casefold() in _LABELS:
            return self.category(str(given).strip().casefold(), "the master curve, on structural stress")
        return self.lent.of_point(keys, component)

    def classify(self, joint: Joint, concept: Concept, place: Place) -> Category | None:
        reason = "the master curve, with the hot-spot stress taken as membrane stress"
        return self.category(_LABELS[0], reason) if (concept, place) == ("hot_spot", "toe") else None

    def curve(self, category: Category, component: Component = "across") -> Curve:
        if category.label not in _LABELS or not category.slope:
            return self.lent.curve(category, component)
        return Curve.straight(category.fat, category.slope)

    def curve_source(self, component: Component = "across") -> str:
        return f"{self.title}, {_CURVE} ({_PROGRAM}); IIW's for any other category"

    def thickness(self, joint: Joint, category: Category, component: Component, exponent: Value) -> Factor:
        if category.label not in _LABELS:
            return self.lent.thickness(joint, category, component, exponent)
        m, least, most = map(self.value, ("crack_exponent", "thinnest", "thickest"))
        t = min(max(joint.thickness, least.value), most.value)
        formula = f"({least.value:g} / {t:.4g})^{-self._power:.4f}"
        return factor_from("thickness", (t / least.value) ** self._power, formula, m, least, most)

    def in_service(
        self, curve: Curve, category: Category, component: Component, extremes: Extremes | None
    ) -> tuple[Curve, tuple[Factor, ...]]:
        if category.label not in _LABELS:
            return curve, ()
        strain, term = self.value("plane_strain"), bending_term(0.0)
        formula = f"(1 − ν²) · I^(1/m) = {strain.value:g} · {term:.4f}, for membrane stress"
        factors = [factor_from("structural stress", strain.value * term, formula, strain)]
        if extremes and extremes.constant and extremes.ratio is not None:
            mean = float(self.mean_term(np.array(extremes.high), np.array(extremes.low)))
            factors += [factor_from("stress ratio", mean, "(1 − R)^(1/m)", strain)] * (mean < 1)
        return curve, tuple(factors)

    def mean_term(self, high: Floats, low: Floats) -> Floats:
        """f_M, by which a high mean stress lowers the strength; a mild grade is assumed if none is given."""
        strength = self.yield_strength or _USUAL_YIELD[self.material]
        counts = (high + low >= strength) & (low > 0) & (high > low) & (high - low <= 2 * strength)
        ratio = np.divide(low, high, out=np.zeros(np.shape(high)), where=counts)
        return (1 - ratio) ** (1 / self.value("crack_exponent").value)
