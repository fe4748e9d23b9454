"""Misalignment: the stress magnification k_m, over what a category already covers."""

from __future__ import annotations

import math
from collections.abc import Iterator

from femfatigue.errors import InputError
from femfatigue.fatigue.factors.factor import Factor
from femfatigue.fatigue.joint import Concept, Joint
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.fatigue.provenance import Value, factor_from

_KEYS = {"misalignment_factor", "axial_misalignment", "angular_misalignment"}


def _terms(joint: Joint, offset: float, kink: float, span: float | None) -> Iterator[tuple[float, str]]:
    """Bending over membrane stress, for equal plates on pins, without straightening under load."""
    t = joint.thickness
    if offset:
        yield 3 * abs(offset) / t, f"3 · {abs(offset):g} / {t:g}"
    if kink:
        if span is None:
            raise InputError(
                "fatigue.span is missing; an angular misalignment needs it, in mm between supports"
            )
        angle = math.radians(abs(kink))
        yield 1.5 * angle * span / t, f"1.5 · {angle:.4g} · {span:g} / {t:g}"


def offset_of(joint: Joint, options: FatigueOptions) -> float | None:
    """The plates' offset in mm, in the model and beside it; None if nothing is said of misalignment."""
    if _KEYS & options.model_fields_set or joint.axial_misalignment or joint.angular_misalignment:
        return abs(joint.axial_misalignment) + options.axial_misalignment
    return None if joint.continued else 0.0


def misalignment_factor(joint: Joint, concept: Concept, options: FatigueOptions) -> Factor | None:
    """The factor on a concept's stress; None where it has no misalignment to answer for."""
    span = options.span or joint.span
    terms = list(_terms(joint, options.axial_misalignment, options.angular_misalignment, span))
    if options.misalignment_factor > 1:
        terms.append((options.misalignment_factor - 1, f"{options.misalignment_factor - 1:.4g}"))
    if concept == "nominal":
        terms += _terms(joint, joint.axial_misalignment, joint.angular_misalignment, joint.span or span)
    if not terms:
        return None
    if concept != "nominal" and (joint.axial_misalignment or joint.angular_misalignment):
        covered = Value(1.0, "added in full to the model's own misalignment", "")
    else:
        covered = options.design_code.covered_misalignment(joint, concept, offset_of(joint, options) or 0.0)
    total = 1 + sum(value for value, _ in terms)
    formula = f"max(1, (1 + {' + '.join(words for _, words in terms)}) / {covered.value:.4g})"
    return factor_from("misalignment", max(1.0, total / covered.value), formula, covered)
