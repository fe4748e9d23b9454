"""The girder's welds as the codes see them: each one's joint, and its nominal stresses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from femfatigue.chain.store import OnDemand
from femfatigue.detail import NominalStress, WeldJoint
from femfatigue.errors import CodedWarning
from femfatigue.fatigue.joint import Concept, Joint

from .dimensions import Girder
from .layout import FOOT, NECK, TOP, WEB, StiffenerWeld, layout_of
from .loads import BRACE_LOADS, SECTION_FORCES
from .section import ISection

_INSIDE = 1e-9
"""Puts a point at a corner of the section into the web, in mm."""
_CORNER = CodedWarning(
    "fitted-corner",
    "In the corner of a fitted stiffener, finer meshes have given up to 6 % more notch stress.",
    "note",
    0.06,
)
"""Measured by validation/stiffener_tetrahedra.py, and rounded up."""


def weld_joints(girder: Girder, *, every: bool = False) -> dict[str, WeldJoint]:
    """Nominal stresses are taken at both ends of each weld, and of a web's weld at the neutral axis too."""
    section, sides = girder.cross_section, (1, -1)[: girder.sides]

    def on_flange(z: float, thickness: float) -> WeldJoint:
        first, *others = (_nominal(section, side * y, z) for side in sides for y in girder.foot[::-1])
        return WeldJoint(_joint(girder, thickness), first, elsewhere=tuple(others))

    if girder.welds == "foot" and not every:
        return {FOOT: on_flange(0, girder.flange_thickness)}
    layout = layout_of(girder)
    face, welds = girder.web_thickness / 2, layout.welds
    braced: dict[Concept, tuple[str, ...]] = {"nominal": BRACE_LOADS, "hot_spot": BRACE_LOADS}
    joints = {
        name: replace(on_flange(welds[name].face, welds[name].thickness), partly_seen=braced)
        for name in (FOOT, TOP)
        if name in welds
    }
    blind = dict(braced)
    if not all(layout.readable("fine")):
        blind["hot_spot"] = (*SECTION_FORCES, *BRACE_LOADS)
    joints[NECK] = replace(_neck(girder), partly_seen=braced)
    joints[WEB] = replace(_on_web(girder, welds[WEB], [side * face for side in sides]), partly_seen=blind)
    for name in welds if girder.fitted else ():
        joints[name] = replace(joints[name], notch_cautions=(_CORNER,))
    return {name: replace(joint, through_throat=BRACE_LOADS) for name, joint in joints.items()}


def _joint(girder: Girder, thickness: float) -> Joint:
    return Joint(
        kind="transverse-stiffener",
        thickness=thickness,
        attachment_thickness=girder.stiffener_thickness,
        attachment_length=girder.stiffener_thickness + 2 * girder.leg,
        throat=girder.throat,
        fused=girder.root == "fused",
    )


def _nominal(section: ISection, y: float, z: float) -> Mapping[str, NominalStress]:
    """In the face of a plate, across a weld that runs at right angles to the girder."""

    def under(force: str) -> NominalStress:
        stress = section.stress(force, np.array([[0, y, z]]))[0].tolist()
        return NominalStress(stress[0], shear=stress[2 if section.web.bottom < z < section.web.top else 1])

    return OnDemand({name: partial(under, name) for name in SECTION_FORCES})


def _on_web(girder: Girder, weld: StiffenerWeld, faces: list[float]) -> WeldJoint:
    section = girder.cross_section
    heights = (
        (girder.neck_leg, girder.web_height - girder.neck_leg) if girder.fitted else (weld.start, weld.end)
    )
    ends = tuple(_nominal(section, y, z) for y in faces for z in heights)
    middle = [_nominal(section, y, float(np.clip(section.centroid, weld.start, weld.end))) for y in faces]
    joint, in_the_web = _joint(girder, girder.web_thickness), () if girder.fitted else ends
    return WeldJoint(joint, ends[0], elsewhere=(*ends[1:], *middle), ends=in_the_web)


def _neck(girder: Girder) -> WeldJoint:
    """The two throats share the web's shear flow. Under a torque, they have the shear of the web's face."""
    section, web, throat = girder.cross_section, girder.web_thickness, girder.neck
    carrying = web if girder.root == "fused" else 2 * throat
    points = [
        dict(_nominal(section, side * web / 2, z))
        for z in (_INSIDE, girder.web_height - _INSIDE)
        for side in (1, -1)
    ]
    for point in points:
        point["shear_force"] = NominalStress(shear=point["shear_force"].shear * web / carrying)
    joint = Joint(
        kind="longitudinal-weld",
        thickness=web,
        attachment_thickness=girder.flange_thickness,
        attachment_length=web + 2 * girder.neck_leg,
        throat=throat,
        fused=girder.root == "fused",
    )
    return WeldJoint(joint, points[0], elsewhere=tuple(points[1:]))
