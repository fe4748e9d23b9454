"""A crack at the toe of a solved detail, which supplies the plate, the kind of load and the stress."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from femfatigue.cracks.case import CrackCase
from femfatigue.cracks.crack import Crack
from femfatigue.cracks.weight_function import DepthProfile
from femfatigue.errors import USUAL_DOUBT, CodedWarning, InputError
from femfatigue.fe.paths import below_toe
from femfatigue.readings import Reading, peaks

if TYPE_CHECKING:
    from femfatigue.chain.result import Result

_SHORT_TOES = ("longitudinal-stiffener", "edge-attachment")  # where small cracks have no room to merge
_SHORT_TOE_SHAPE = 0.4
_ACROSS_THE_STRESS = (
    "cruciform",
    "transverse-stiffener",
)  # any other attachment has its worst toe on its end
_ATTACHED = "toe on the attachment"
_ON_STRESS = {"misalignment_factor": 1, "axial_misalignment": 0, "angular_misalignment": 0, "gamma_ff": 1}
"""The keys of ``[fatigue]`` that raise a stress outside the model, and the values at which they do not."""


@dataclass(frozen=True)
class Modelled:
    """The case with what the detail settles filled in, and the stress below its toe per MPa nominal."""

    name: str
    case: CrackCase
    profile: DepthProfile
    notch_radius: float
    warnings: list[str]
    root_governs: bool


def solved_detail(path: Path, progress: Callable[[str], None] | None) -> Result:
    """The result in a folder, or that of a case file. One that was saved without its fields is run again."""
    from femfatigue.chain.run import result_of, run

    result = result_of(path, progress)
    if len(result.welds) > 1 or result.case.load.named_ranges:
        raise InputError(
            f"crack.detail = {path.name!r}: a crack grows at one weld under tension and bending; "
            'give a case with welds = "foot" and no other force'
        )
    return result if result.levels else run(result.case, progress=progress)


def at_root(case: CrackCase, solved: Result) -> tuple[CrackCase, list[str]] | None:
    """The case for a crack from the detail's root, and its warnings; None if that is not to be grown."""
    detail, asked = solved.case.detail, case.crack.shape == "root"
    joint = detail.joint()
    square = math.isclose(detail.dimensions().get("flank_angle", 45), 45)
    if (
        not (joint.kind == "cruciform" and joint.throat and joint.load_carrying_welds == 2 and square)
        or joint.fused
    ):
        if asked:
            raise InputError('crack.detail: shape = "root" needs a cruciform joint with two 45° fillet welds')
        return None
    bent = "bending" in solved.case.load.unit_stresses(detail.section())
    if not asked and (case.initiation or (bent and not _root_governs(solved))):
        return None
    sizes = {"thickness": joint.thickness, "throat": joint.throat, "penetration": joint.penetration}
    crack = (case.crack if asked else Crack(shape="root", law=case.crack.law)).with_defaults(sizes)
    # A size that the user gave for the toe's test says nothing of the root.
    inspection = case.inspection if asked or (case.inspection and case.inspection.method) else None
    warnings = _of_detail(case, solved)
    if joint.axial_misalignment or joint.angular_misalignment:
        text = "The model's misalignment is not in the root's stress intensity unless load.factor holds it"
        warnings.append(
            CodedWarning("factor-not-in-crack", text, doubt=USUAL_DOUBT * (case.load.factor == 1))
        )
    load = case.load.replace(kind=None, bending_ratio=float(bent))
    return case.replace(crack=crack, load=load, inspection=inspection, scatter=None), warnings


def at_toes(case: CrackCase, solved: Result, *, root_grown: bool = False) -> list[Modelled]:
    """The crack of ``case`` at the worst toe on the plate, and at that on the attachment if it is worse."""
    crack = case.crack
    if crack.shape != "surface" or crack.profile or "weld_factor" in crack.model_fields_set:
        raise InputError(
            "crack.detail: gives the stress for a surface crack; leave out shape, profile and weld_factor"
        )
    if solved.stress.notch.toe is None:
        raise InputError(
            "crack.detail: its model has no rounded toe to read the stress below; leave detail out, and give "
            'the plate, with weld_factor = "none" if the weld is ground flush'
        )
    worst = solved.reading("notch.toe")
    if worst.level not in solved.levels:
        raise InputError("this result holds no fields; run its case again, as run(result.case)")
    on_plate = [line.name for line in solved.levels[worst.level].mesh.weld_lines if line.hot_spot_type]
    readings = {"toe": worst}
    if on_plate and worst.line not in on_plate:
        # The stress falls faster below that toe, so the plate's own crack can still be the first to fail.
        own = peaks(reading for reading in solved.readings if reading.line in on_plate)[worst.key]
        readings = {"toe on the plate": own, _ATTACHED: worst}
    profiles = {name: _profile(solved, reading, name == _ATTACHED) for name, reading in readings.items()}
    thicknesses = [thickness for _, thickness in profiles.values()]
    if crack.thickness and not any(math.isclose(crack.thickness, one, rel_tol=1e-3) for one in thicknesses):
        raise InputError(
            f"crack.thickness = {crack.thickness:g}: the detail has {thicknesses[0]:g}; leave it out"
        )
    return [_at_toe(case, solved, name, readings[name], *profiles[name], root_grown) for name in readings]


def _profile(solved: Result, reading: Reading, attached: bool) -> tuple[DepthProfile, float]:
    """The stress below a toe per MPa nominal, and the thickness that a crack has before it."""
    solution, joint = solved.levels[reading.level], solved.case.detail.joint()
    line = next(line for line in solution.mesh.weld_lines if line.name == reading.line)
    depth, stress = below_toe(solution, line.at(reading.station), reading.point)
    cracked = joint.thickness
    if attached and joint.kind in _ACROSS_THE_STRESS:
        cracked = joint.need("attachment_thickness")
        if depth[-1] < 0.8 * cracked:  # the model ends at the attachment's plane of symmetry
            depth, stress = np.append(depth, 2 * depth[-1] - depth[-2::-1]), np.append(stress, stress[-2::-1])
    thickness = min(cracked, round(float(depth[-1]), 3))  # less in a groove, or across a corner
    return DepthProfile(depth, stress / solved.stress.nominal), thickness


def _at_toe(
    case: CrackCase,
    solved: Result,
    name: str,
    reading: Reading,
    profile: DepthProfile,
    thickness: float,
    root_grown: bool,
) -> Modelled:
    crack, load, detail, attached = (
        case.crack.replace(thickness=thickness),
        case.load,
        solved.case.detail,
        name == _ATTACHED,
    )
    joint, section = detail.joint(), detail.section()
    if attached and (crack.final_depth or 0) > thickness:  # it was meant for the plate
        crack = crack.replace(final_depth=None)
    # A girder's moment stretches its flange. Only a section that is the plate itself is bent by one.
    on_edge = joint.kind == "edge-attachment"
    plate = not on_edge and section.modulus / section.area < joint.thickness / 3
    stresses = solved.case.load.unit_stresses(section)
    bending = min(max(stresses.get("bending", 0) / solved.stress.nominal, 0), 1) if plate else 0
    if (load.kind and [load.kind] != list(stresses)) or load.bending_ratio not in (None, bending):
        raise InputError(
            f"load.{'kind' if load.kind else 'bending_ratio'}: the detail was solved under "
            f"{' and '.join(stresses)}; leave it out, or change the load of the detail's case"
        )

    defaults: dict[str, Any] = {}
    if on_edge:  # the toe runs across the plate's thickness
        defaults["half_width"] = half = joint.thickness / 2
        if crack.half_width is not None and crack.half_width > half:
            raise InputError(
                f"crack.half_width = {crack.half_width:g}: on a plate's edge the crack can spread only over "
                f"the thickness, of which half is {half:g}; leave it out"
            )
    elif plate:
        defaults["half_width"] = section.area / joint.thickness / 2
    elif crack.half_width is None:
        raise InputError(
            "crack.half_width is missing; give half the width of the plate that the crack can spread in, "
            "which beside a girder's web is a quarter of the flange's width"
        )
    if joint.kind in _SHORT_TOES and crack.half_length is None and not case.initiation:
        defaults["aspect_ratio"] = _SHORT_TOE_SHAPE
    if joint.kind == "transverse-stiffener" and not attached:  # for the comparison with the handbook
        defaults["attachment_length"] = joint.attachment_length
        defaults["flank_angle"] = detail.dimensions().get("flank_angle", crack.flank_angle)

    warnings = _of_detail(case, solved)
    if attached:
        higher = float(reading.value / solved.stress.nominal / profile.stress[0] - 1)
        way = "through its" if joint.kind in _ACROSS_THE_STRESS else "into its end, as into a wall of"
        text = (
            f"The worst toe lies on the attachment, and its crack grows straight {way} {thickness:.3g} "
            f"mm. The principal stress there is {100 * higher:.0f} % above that across this path, so an "
            "inclined crack can grow faster"
        )
        warnings.append(CodedWarning("crack-in-attachment", text, doubt=max(higher, 0)))
    if on_edge:
        text = (
            "This is the life of a surface crack in the middle of the plate's edge. A crack from a corner "
            'can grow faster; it and one through the thickness are the shapes "corner" and "edge"'
        )
        warnings.append(CodedWarning("crack-on-plate-edge", text, "unsafe"))
    if root := "" if root_grown else _root_governs(solved):
        text = (
            f"{root}. This root's crack cannot be grown, and may end the life sooner; a test of the surface "
            "cannot find it, so no inspection interval is given"
        )
        warnings.append(CodedWarning("root-governs", text, doubt=math.inf))
    return Modelled(
        name,
        case.replace(
            crack=crack.with_defaults(defaults), load=load.replace(kind=None, bending_ratio=bending)
        ),
        profile,
        next(
            line.radius for line in solved.levels[reading.level].mesh.weld_lines if line.name == reading.line
        )
        if attached
        else joint.notch_radius,
        warnings,
        bool(root),
    )


def _root_governs(solved: Result) -> str:
    """Why the root cracks before the toe, if it does: by the notch stresses, or else by the nominal life."""
    notch, nominal = solved.stress.notch, solved.life.nominal
    if notch.root is None or notch.toe is None:
        return "By nominal stress the root governs" if nominal and nominal.place == "root" else ""
    ratio = notch.root / notch.toe
    return f"The notch stress is {ratio:.2f} times as high at the root as at the toe" if ratio > 1 else ""


def _of_detail(case: CrackCase, solved: Result) -> list[str]:
    warnings = list[str](CodedWarning.of(warning).at("The detail") for warning in solved.warnings)
    options = solved.case.fatigue
    if unmodelled := [f"fatigue.{key}" for key, none in _ON_STRESS.items() if getattr(options, key) != none]:
        text = (
            f"The detail's {' and '.join(unmodelled)} is not in the FE stress, and so not in this life "
            "unless load.factor holds it"
        )
        warnings.append(
            CodedWarning("factor-not-in-crack", text, doubt=USUAL_DOUBT * (case.load.factor == 1))
        )
    return warnings
