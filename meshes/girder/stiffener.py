"""The detail ``girder-stiffener``: a transverse stiffener welded to the tension flange of an I-girder."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, Self

from pydantic import model_validator

from femfatigue.detail import Sketch, WeldJoint
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.joint import Joint
from femfatigue.fe.boundary import UnitLoad
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.meshes.measured_errors import measured_errors
from femfatigue.spec import suggest

from .dimensions import Girder
from .joints import weld_joints
from .layout import FOOT, NOTCH_LEVELS, TOP, WEB, clashes
from .loads import BRACE_LOADS, unit_loads

_LEVELS = ("global", "hot_spot", "notch")
_TOP_FLANGE_MARGIN = 1.02


class GirderStiffener(Girder):
    """An I-girder with a transverse stiffener, under its section forces and a cross-frame.

    Fillet welds of 45° run around the stiffener's edges; the edges themselves are not fused.

    >>> girder = GirderStiffener(flange_thickness=12, stiffener_thickness=8, throat=4)
    >>> round(girder.joint().attachment_length, 1)
    19.3
    """

    type: ClassVar[str] = "girder-stiffener"
    WELD: ClassVar[str] = FOOT
    NEEDED_FOR: ClassVar[Mapping[str, str]] = dict.fromkeys(
        BRACE_LOADS, 'a cross-frame loads the welds on the web, so set detail.welds = "all"'
    )

    @model_validator(mode="after")
    def _welds_fit(self) -> Self:
        for clash in clashes(self) if self.welds == "all" else ():
            raise ValueError(clash)
        return self

    def cautions(self) -> tuple[str, ...]:
        if self.welds == "all":
            return ()
        centroid = self.cross_section.centroid
        ratio = (self.web_height - centroid) / centroid
        if not ratio > _TOP_FLANGE_MARGIN:
            return ()
        return (
            CodedWarning(
                "top-flange-higher",
                f"Under bending, the smaller top flange has {ratio:.2f} times the bottom flange's stress "
                "range. Only the bottom flange's weld is assessed; if the stiffener is welded to both, set "
                'welds = "all".',
                "unsafe",
            ),
        )

    def joint(self) -> Joint:
        return next(iter(weld_joints(self).values())).joint

    def weld_joints(self) -> dict[str, WeldJoint]:
        joints = weld_joints(self)
        if type(self).joint is GirderStiffener.joint:
            return joints
        first = next(iter(joints))  # a subclass has its own joint()
        return joints | {first: replace(joints[first], joint=self.joint())}

    def welds_left_out(self) -> dict[str, WeldJoint]:
        joints = weld_joints(self, every=True) if self.welds == "foot" else {}
        return {name: joint for name, joint in joints.items() if name != FOOT}

    def unit_loads(self) -> dict[str, UnitLoad]:
        return unit_loads(self)

    @property
    def feels_shear(self) -> bool:
        return self.welds == "all"

    def levels(self, options: ModelOptions) -> tuple[str, ...]:
        if options.dimension == 2:
            raise InputError(
                "model.dimension = 2: a girder-stiffener has no plane model; leave the key out, "
                'or use type = "plate-stiffener"'
            )
        if self.welds == "foot":
            return _LEVELS
        lacking = (
            {TOP, WEB} if self.fitted else {FOOT} if self.web_gap else {TOP} if self.symmetric else set()
        )
        return "global", "hot_spot", *(level for level, weld in NOTCH_LEVELS.items() if weld not in lacking)

    def measured_errors(self, options: ModelOptions) -> dict[str, float]:
        return measured_errors(self.type, options) if self.welds == "foot" else {}

    def mesh(self, level: str, options: ModelOptions | None = None, focus: Floats | None = None) -> Mesh:
        from .mesh import girder_mesh
        from .whole import whole_mesh

        if level not in (levels := self.levels(ModelOptions())):
            raise InputError(f"level = {level!r} is not a level of a girder; {suggest(level, levels)}")
        if self.welds == "all":
            return whole_mesh(self, level, options or ModelOptions())
        return girder_mesh(self, level, options or ModelOptions(), focus)

    def sketches(self) -> tuple[Sketch, ...]:
        from .sketch import girder_sketches

        return girder_sketches(self)
