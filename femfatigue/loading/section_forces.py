"""Section forces, and the nominal stress that they cause in a cross-section."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from femfatigue.errors import CodedWarning, InputError
from femfatigue.loading.plausible import NOMINAL_RANGE

LoadKind = Literal["tension", "bending"]

FORCES = {
    "moment": "N·mm",
    "axial_force": "N",
    "shear_force": "N",
    "lateral_moment": "N·mm",
    "torque": "N·mm",
    "brace_force": "N",
    "brace_displacement": "mm",
}
"""The keys of ``[load]`` that are also names of unit loads, with their units."""

_USUAL_UNITS = {"N": ("kN", 1e3), "N·mm": ("kN·m", 1e6)}
_LEAST_BRACE_FORCE = 300.0
"""In N. A cross-frame causes no nominal stress that could tell its unit."""


@dataclass(frozen=True)
class Section:
    """How forces become the nominal stress at the weld: ``axial_force / area + moment / modulus``."""

    area: float
    modulus: float
    default_kind: LoadKind
    two_faced: bool = False
    """It is welded on both faces, so bending adds to tension on one of them whatever the signs."""

    def stresses(self, moment: float | None, axial_force: float | None) -> dict[LoadKind, float]:
        """The nominal stress ranges of the forces. Their sum is positive; one of two may be negative."""
        stresses: dict[LoadKind, float] = {}
        if axial_force:
            stresses["tension"] = plausible_stress("axial_force", axial_force, axial_force / self.area)
        if moment:
            stresses["bending"] = plausible_stress("moment", moment, moment / self.modulus)
        if self.two_faced:
            stresses = {kind: abs(stress) for kind, stress in stresses.items()}
        total = sum(stresses.values())
        if abs(total) < NOMINAL_RANGE.low:
            raise InputError(
                f"load.moment = {moment:g} and load.axial_force = {axial_force:g} cancel at the "
                "weld, which leaves no nominal stress; check their signs"
            )
        # A range has no sign: the same cycle, read from its other end, has all signs reversed.
        return {kind: stress if total > 0 else -stress for kind, stress in stresses.items()}


def plausible_stress(key: str, force: float, stress: float) -> float:
    """The nominal ``stress`` of one of ``FORCES``; a force that looks like a slip of units is refused."""
    if NOMINAL_RANGE.holds(abs(stress)):
        return stress
    remedy, (usual, scale) = f"give it in {FORCES[key]}", _USUAL_UNITS[FORCES[key]]
    if abs(stress) < NOMINAL_RANGE.low:
        remedy += f" (if this is in {usual}, write {force * scale:g}), or leave out so small a load"
    raise InputError(f"load.{key} = {force:g}: gives a nominal stress of {stress:.3g} MPa; {remedy}")


def tiny_force(key: str, force: float, stress: float) -> Iterator[CodedWarning]:
    """The warning that a range of one of ``FORCES``, with that nominal stress, looks like kN or kN·m."""
    usual, scale = _USUAL_UNITS.get(FORCES[key], ("", 1.0))
    size = force / _LEAST_BRACE_FORCE if key == "brace_force" else stress / NOMINAL_RANGE.low
    if size < 1 <= size * scale:
        yield CodedWarning(
            "force-tiny",
            f"The range of {key} is only {force:.4g} {FORCES[key]}; if this is in {usual}, multiply it by "
            f"{scale:.0f}, or else leave out so small a load.",
            doubt=math.inf,
        )
