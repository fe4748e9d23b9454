"""A girder's unit loads, each with the supports that its symmetry about the stiffener asks for."""

from __future__ import annotations

from functools import partial
from typing import get_args

import numpy as np

from femfatigue.fe.boundary import Support, UnitLoad, VectorField
from femfatigue.fe.elements import Floats
from femfatigue.load import LoadKind

from .dimensions import Girder

SECTION_FORCES = ("bending", "tension", "moment", "axial_force", "shear_force", "lateral_moment", "torque")
BRACE_LOADS = ("brace_force", "brace_displacement")


def unit_loads(girder: Girder) -> dict[str, UnitLoad]:
    """The section forces act on the girder's end, and the cross-frame on the stiffener's edge."""
    section = girder.cross_section
    ends: dict[str, dict[str, VectorField]] = {
        name: {"load": partial(section.stress, name)} for name in SECTION_FORCES
    }
    ends |= {kind: {"load": partial(girder.traction, kind)} for kind in get_args(LoadKind)}
    # The shear stress through the plates carries half of a torque, and that at their edges the other half.
    ends["torque"] = {"load": lambda points: 2 * section.stress("torque", points)}
    if section.slab:
        studs = -section.first_moment(section.top.top) / section.inertia / section.top.width
        ends["shear_force"] |= {"deck": partial(_uniform, (float(studs), 0, 0))}

    supports: dict[str, tuple[Support, ...]]
    across = Support.antisymmetric("fix_x", "x")
    if girder.sides == 2 and girder.welds == "foot":  # the mesh ends at the web's middle plane, fix_y
        web = Support.antisymmetric("fix_y", "y")
        supports = {
            "shear_force": (across, Support.symmetric("fix_y", "y"), Support("fix_z", "xz")),
            "lateral_moment": (Support.symmetric("fix_x", "x"), web, Support("load", "y")),
            "torque": (across, web, Support("fix_z", "y")),
        }
    else:
        supports = dict.fromkeys(("shear_force", "torque"), (across, Support("fix_z")))
    loads = {name: UnitLoad(ends[name], supports.get(name)) for name in SECTION_FORCES}
    if girder.welds == "foot":
        return loads

    held = Support.symmetric("fix_x", "x"), Support("held", "yz"), Support("load", "yz")
    low, high = girder.brace
    pull = partial(_uniform, (0, 1 / (girder.stiffener_thickness * (high - low)), 0))
    moved = Support("brace", "y", partial(_uniform, (0, 1, 0)))
    return loads | {
        "brace_force": UnitLoad({"brace": pull}, held),
        "brace_displacement": UnitLoad({}, (*held, moved)),
    }


def _uniform(vector: tuple[float, float, float], points: Floats) -> Floats:
    return np.tile(np.array(vector, dtype=float), (len(points), 1))
