"""The cracked body that a case describes, and the crack that it starts with."""

from __future__ import annotations

import math
from dataclasses import dataclass

from femfatigue.cracks.case import CrackCase
from femfatigue.cracks.corner import CornerCrack
from femfatigue.cracks.crack import Crack
from femfatigue.cracks.geometry import CrackedWeld, Geometry, SurfaceCrack, ThroughCrack
from femfatigue.cracks.inspection import assumed_depth
from femfatigue.cracks.root import RootCrack
from femfatigue.cracks.weight_function import DepthProfile
from femfatigue.errors import InputError

SMALLEST = 0.01  # mm


@dataclass(frozen=True)
class Start:
    """``crack`` is the case's table with its defaults settled, and ``source`` is that of ``depth``."""

    crack: Crack
    geometry: Geometry
    thickness: float
    welded: bool
    depth: float
    source: str
    detectable: tuple[float, str] | None


def start_of(case: CrackCase, profile: DepthProfile | None) -> Start:
    """``profile`` is the stress per MPa nominal that replaces the weld factor."""
    crack, bending = case.crack, case.load.bending
    if crack.shape == "root":
        return _at_a_root(case)
    thickness, half_width = required(crack, "thickness"), required(crack, "half_width")
    if case.initiation:
        crack = crack.with_defaults(
            case.initiation.growth_defaults(thickness, half_width, profiled=bool(profile))
        )
    geometry: Geometry
    weld = None if profile or crack.shape in ("edge", "through") else _weld(crack)
    if crack.shape == "surface":
        geometry = SurfaceCrack(thickness, half_width, bending, weld, profile, crack.weight_function)
        depth_per_length = crack.start_aspect_ratio / 2
    elif crack.shape == "corner":
        geometry, depth_per_length = (
            CornerCrack(thickness, half_width, bending, weld),
            crack.start_aspect_ratio,
        )
    else:
        radius, edge = (crack.hole_diameter or 0) / 2, crack.shape == "edge"
        geometry = ThroughCrack(half_width, bending, edge, radius, crack.sides, crack.geometry_factor)
        depth_per_length = 1 if edge or radius else 0.5

    detectable = case.inspection.detectable(thickness, depth_per_length) if case.inspection else None
    if crack.depth is not None:
        depth, source = crack.depth, "the end of initiation" if case.initiation else "given"
    elif detectable:
        depth, source = detectable[0], "the largest that inspection can miss"
    elif isinstance(geometry, SurfaceCrack):
        depth, source = assumed_depth(thickness), "assumed from the thickness, after Kühn (2005)"
    else:
        raise InputError("crack.depth is missing; add it, or an [inspection] table")
    return Start(crack, geometry, thickness, bool(weld or profile), depth, source, detectable)


def _at_a_root(case: CrackCase) -> Start:
    crack, inspection, detectable = case.crack, case.inspection, None
    thickness, leg = required(crack, "thickness"), math.sqrt(2) * required(crack, "throat")
    if (gap := thickness / 2 - crack.penetration) < SMALLEST:
        raise InputError(f"crack.penetration = {crack.penetration:g}: leaves no gap in {thickness:g} mm")
    if (depth := crack.depth or gap) < gap:
        raise InputError(
            f"crack.depth = {depth:g}: a root's size counts from the plate's middle, and the gap alone "
            f"has {gap:g}; leave it out, or give penetration"
        )
    if inspection and inspection.sees_a_root:
        growth, source = inspection.detectable(thickness, 0)
        detectable = gap + growth, f"the gap and {growth:g} mm more: {source}"
    geometry = RootCrack(thickness, leg, gap, case.load.bending)
    return Start(
        crack, geometry, thickness, True, depth, "given" if crack.depth else "the unfused gap", detectable
    )


def required(crack: Crack, key: str) -> float:
    """A dimension that only ``crack.detail`` may stand in for."""
    value: float | None = getattr(crack, key)
    if value is None:
        raise InputError(f"crack.{key} is missing; add it")
    return value


def _weld(crack: Crack) -> CrackedWeld | None:
    asked = {"weld_factor", "flank_angle", "leg"} & crack.model_fields_set
    if crack.weld_factor == "none" or not (asked or crack.attachment_length):
        return None
    required(crack, "leg" if crack.weld_factor == "hobbacher" else "attachment_length")
    return CrackedWeld(crack.weld_factor, crack.attachment_length or 0, crack.flank_angle, crack.leg or 0)
