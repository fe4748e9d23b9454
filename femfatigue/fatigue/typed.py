"""A detail category that a user types, without a joint: for ``damage``, and for a member of a bridge."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.catalogue import Entry
from femfatigue.fatigue.curves import Curve
from femfatigue.fatigue.damage import Damage, assess_damage
from femfatigue.fatigue.extremes import Extremes
from femfatigue.fatigue.factors.factor import Factor, partial_factor
from femfatigue.fatigue.joint import Joint
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.resistance import NOTCH_OVER_PLATE, plain_metal, resistance
from femfatigue.loading.plausible import Plausible
from femfatigue.loading.spectrum import Spectrum

_THICKNESS = Plausible(0.5, 500, "mm", (("metres", 1e3),))
_PLAIN_STEEL = 160.0


def _reshaped(curve: Curve, shape: dict[str, Any]) -> Curve:
    """A code's curve with some keys changed. Its bends go, and so does a cut-off before the new knee."""
    kept = (curve.cutoff_cycles or 0) >= shape.get("knee_cycles", 0)
    return curve.replace(**{"bends": (), "cutoff_cycles": curve.cutoff_cycles if kept else None} | shape)


def typed_check(
    options: FatigueOptions,
    category: float | str | Entry | Curve,
    largest_range: float,
    key: str,
    *,
    shear: bool = False,
    thickness: float | None = None,
    size_effect: Factor | None = None,
    **shape: Any,
) -> tuple[PlaceCheck, tuple[str, ...]]:
    """The largest range against the class, label, detail or curve given under ``key``, and the warnings.

    A class above plain steel's is taken as one for notch stress. ``shape`` changes keys of the code's curve.

    >>> typed_check(FatigueOptions(gamma_mf=1.25), 100, 60, "fat")[0].curve.fat
    80.0
    """
    code = options.design_code
    code.refuse_without_curve()
    if isinstance(category, Curve):
        shape = category.model_dump()
        category = category.fat
    stated, plate = code.stated(category, key, thickness), plain_metal(code)
    stated = replace(stated, size_effect=size_effect or stated.size_effect)
    notch = plate is not None and stated.fat > max(plate.fat, _PLAIN_STEEL)
    own = _reshaped(code.curve(stated, "shear" if shear else "across"), shape) if shape else None
    in_plate = largest_range / (NOTCH_OVER_PLATE if notch else 1)
    found = resistance(
        None
        if thickness is None
        else Joint(kind="plate", thickness=_THICKNESS.check(thickness, "thickness")),
        "notch" if notch else "hot_spot" if stated.concept == "hot_spot" else "nominal",
        "toe",
        options,
        Extremes(-in_plate / 2, in_plate / 2, in_plate),
        component="shear" if shear else "across",
        stated=stated,
        own_curve=own,
    )
    assert found
    warnings = found.warnings
    if stated.concept == "hot_spot":
        text = f"{stated.source} goes with hot-spot stress, so the ranges must hold the stress concentration."
        warnings += (CodedWarning("category-for-hot-spot", text, "unsafe"),)
    if options.treatment:
        text = f"A category given as {key} takes no gain from fatigue.treatment; give the improved one there."
        warnings += (CodedWarning("treatment-unused", text),)
    return found.check("toe", "nominal", largest_range, [partial_factor(options.gamma_ff)]), warnings


def typed_damage(
    spectrum: Spectrum,
    options: FatigueOptions,
    *,
    fat: float | None,
    shear: bool,
    slope: float | None,
    knee_cycles: float | None,
    thickness: float | None,
    spectrum_slope: float | None = None,
    cutoff_cycles: float | None = None,
    **timing: Any,
) -> Damage:
    """:func:`assess_damage` on the curve that the flags of ``femfatigue damage`` describe."""
    if (fat is None) == (options.category is None):
        raise InputError("give either --fat, such as --fat 71, or --category with a label of the code")
    shape: dict[str, Any] = {} if slope is None else {"slope": slope, "spectrum_slope": None}
    own = {"knee_cycles": knee_cycles, "spectrum_slope": spectrum_slope, "cutoff_cycles": cutoff_cycles}
    shape |= {key: value for key, value in own.items() if value is not None}
    category, key = (options.category or 0, "--category") if fat is None else (fat, "--fat")
    shear = shear or bool(options.design_code.stated(category, key, thickness).in_shear)
    check, warnings = typed_check(
        options, category, spectrum.max_range, key, shear=shear, thickness=thickness, **shape
    )
    curve = check.curve.replace(fat=check.fat)
    result = assess_damage(spectrum, curve, options.at_stress(1.0), **timing)
    return replace(result, warnings=(*warnings, *result.warnings), check=check)
