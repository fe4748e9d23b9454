"""The details ``plate-stiffener`` and ``cruciform``: a cross plate, fillet-welded to a loaded plate."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from femfatigue.detail import METRE, Sketch, Volumes
from femfatigue.errors import CodedWarning
from femfatigue.fatigue.joint import Joint
from femfatigue.fe.boundary import UnitLoad
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.meshes.blocks import on
from femfatigue.meshes.sections.measured import MeasuredFace
from femfatigue.meshes.sections.outline import Layers, Piece, Point, end_of, traced
from femfatigue.meshes.sections.weld_profile import RootShape, fillet_face
from femfatigue.spec import Number, length

from .joint import THIN_RADIUS, PlateJoint
from .sections import clearance
from .shape import PlateShape
from .sketch import plate_sketch

__all__ = ["Cruciform", "PlateStiffener"]

_FLATTEST, _STEEPEST = 15, 75
_STEEPEST_CLASSED = 60
"""The flank angle up to which the hot-spot classes of EN 1993-1-9, table B.1, hold."""


class _FilletJoint(PlateJoint):
    _load_carrying: ClassVar[bool]

    stiffener_thickness: Annotated[float, length(0.5, 300)] = Field(
        12.0, description="Thickness of the cross plate, mm."
    )
    throat: Annotated[float, length(0.3, 120)] = Field(
        5.0, description="Throat a of the fillets, from the corner between the plates to the flank, mm."
    )
    flank_angle: Annotated[Number, Field(ge=_FLATTEST, le=_STEEPEST)] = Field(
        45.0, description="Between the weld's flank and the loaded plate, degrees."
    )
    plate_leg: Annotated[float, length(0.3, 300)] | None = Field(
        None,
        description="Leg on the loaded plate, mm; with stiffener_leg, in place of throat and flank_angle.",
    )
    stiffener_leg: Annotated[float, length(0.3, 300)] | None = Field(
        None, description="Leg on the cross plate, mm."
    )
    sides: Literal[1, 2] = Field(
        2, description="A cross plate and welds on one face of the plate, or on both."
    )
    root: RootShape = Field(
        "keyhole", description="The unfused gap ends in a keyhole, is a slot or a sharp gap, or is fused."
    )
    penetration: Annotated[float, length(0, 150)] = Field(
        0.0, description='How far each weld reaches into the gap, mm; root = "fused" is full penetration.'
    )
    root_radius: Annotated[float, length(THIN_RADIUS, 5)] | None = Field(
        None, description="Of the keyhole or slot, mm; if left out, 0.05 where the toe has that, and else 1."
    )
    stiffener_height: Annotated[float, length(2, 2000)] | None = Field(
        None, description="Above the plate, mm; if left out, the weld plus 25 or twice its thickness."
    )

    @property
    def _measured(self) -> MeasuredFace | None:
        return None if self.profile is None else MeasuredFace.of(self.profile, cap=False)

    @property
    def _legs(self) -> Point:
        if measured := self._measured:
            return measured.legs
        if self.plate_leg and self.stiffener_leg:
            return self.plate_leg, self.stiffener_leg
        angle = math.radians(self.flank_angle)
        return self.throat / math.sin(angle), self.throat / math.cos(angle)

    @property
    def _throat(self) -> float:
        if measured := self._measured:
            return measured.throat
        return math.prod(self._legs) / math.hypot(*self._legs) if self.plate_leg else self.throat

    @property
    def _flank_angle(self) -> float:
        return round(math.degrees(math.atan2(*self._legs[::-1])), 9)

    @property
    def _reference_radius(self) -> float:
        return THIN_RADIUS if self._radius == THIN_RADIUS else 1.0

    def _face(self, step: float, skin: Layers) -> list[Piece]:
        if measured := self._measured:
            return measured.pieces(self._radius, skin)
        radii = self._radius, min(self._radius, self._reference_radius)
        return fillet_face(self._legs, radii, self.groove_depth, skin)

    def _shape(self, **plate: Any) -> PlateShape:
        top = end_of(self._face(0, Layers(0, 0))[-1])[1] if self.profile else self._legs[1]
        return PlateShape(
            **plate,
            sides=self.sides,
            legs=self._legs,
            face=self._face,
            half_attachment=self.stiffener_thickness / 2,
            height=self.stiffener_height or math.ceil(top + max(2 * self.stiffener_thickness, 25)),
            root=self.root,
            root_radius=self.root_radius or self._reference_radius,
            penetration=self.penetration,
            load_carrying=self._load_carrying,
        )

    def _check_weld(self) -> None:
        if (self.plate_leg is None) != (self.stiffener_leg is None):
            raise ValueError("give both plate_leg and stiffener_leg, or else throat and flank_angle")
        if self.profile is not None:
            self._refuse_beside("profile", "throat", "flank_angle", "plate_leg")
        elif self.plate_leg:
            self._refuse_beside("plate_leg and stiffener_leg", "throat", "flank_angle")
        if self.root == "fused":
            self._refuse_beside('root = "fused"', "penetration")
        shape, legs = self._geometry, "the legs of {:.3g} and {:.3g} mm".format(*self._legs)
        if not _FLATTEST <= self._flank_angle <= _STEEPEST:
            raise ValueError(
                f"{legs} give a flank of {self._flank_angle:.0f}°; keep it from {_FLATTEST} to {_STEEPEST}"
            )
        face = self._face(0, Layers(0, 0))
        flank = end_of(face[0])[0] - end_of(face[-1], 0)[0]
        if not self.profile and flank < 0.3 * min(self._radius, 1) * math.cos(
            math.radians(self._flank_angle)
        ):
            raise ValueError(
                f"toe_radius = {self._radius:g} leaves no flank between {legs} "
                f"(throat = {self._throat:.3g}); make toe_radius smaller, or the weld larger"
            )
        if shape.height < (least := end_of(face[-1])[1] + self.stiffener_thickness / 2):
            raise ValueError(
                f"stiffener_height = {shape.height:g} is too low; the weld needs at least {math.ceil(least)}"
            )
        if self.root != "fused":
            self._check_root(shape)

    def _check_root(self, shape: PlateShape) -> None:
        names = ("plate_thickness", "stiffener_thickness")[:: 1 if self._load_carrying else -1]
        ended, crossed = (f"{name} = {getattr(self, name):g}" for name in names)
        radius, rounded = shape.root_radius, self.root != "gap"
        if shape.gap_length < (1.2 if rounded else 0.5) * radius:
            raise ValueError(
                f"{ended} with penetration = {self.penetration:g} leaves too short a gap for a radius of "
                f'{radius:g}; set root = "fused", or make penetration or root_radius smaller'
            )
        if not rounded:
            return
        remedy = f"make root_radius = {THIN_RADIUS:g} for thin sheet, or the {{}} thicker"
        if self.root == "keyhole" and getattr(self, names[1]) < 3 * radius:
            raise ValueError(
                f"a keyhole of radius {radius:g} cuts too deep into {crossed}; {remedy.format('plate')}"
            )
        if clearance(shape) < 0.4 * radius or traced(shape.gap((1, 1), Layers(0, 0)))[:, 0].max() > shape.toe:
            raise ValueError(
                f"a {self.root} of radius {radius:g} breaks through the weld (throat = {self._throat:.3g}); "
                + remedy.format("weld")
            )

    def joint(self) -> Joint:
        # The codes' throat grows by penetration / √2, as at 45°; under a steeper flank it grows by less.
        gain = min(1, math.sqrt(2) * math.cos(math.radians(self._flank_angle)))
        return Joint(
            kind="cruciform" if self._load_carrying else "transverse-stiffener",
            attachment_thickness=self.stiffener_thickness,
            throat=self._throat,
            root_radius=self.root_radius,
            fused=self.root == "fused",
            penetration=round(self.penetration * gain, 9),
            load_carrying_welds=self.sides,
            **self._joint_keys(),
        )

    def dimensions(self) -> dict[str, Any]:
        shape = self._geometry
        return super().dimensions() | {
            "throat": self._throat,
            "flank_angle": self._flank_angle,
            "plate_leg": shape.legs[0],
            "stiffener_leg": shape.legs[1],
            "root_radius": shape.root_radius if self.root in ("keyhole", "slot") else None,
            "stiffener_height": shape.height,
        }

    def cautions(self) -> tuple[str, ...]:
        if self._flank_angle <= _STEEPEST_CLASSED + 1e-6:
            return super().cautions()
        return (
            *super().cautions(),
            CodedWarning(
                "flank-steep",
                f"The flank meets the plate at {self._flank_angle:.3g}°, and Eurocode hot-spot categories "
                f"hold up to {_STEEPEST_CLASSED}°: go by the notch life.",
                "unsafe",
            ),
        )

    def volumes(self) -> Volumes:
        shape, cross, welds = self._geometry, self.stiffener_thickness, 2 * self.sides
        ended = self.plate_thickness / self.sides if self._load_carrying else cross / 2
        beads = welds * math.prod(shape.legs) / 2
        grooves = welds * (ended if self.root == "fused" else self.penetration) ** 2 / 2
        plates = self.plate_thickness * (self.span or METRE) + self.sides * cross * shape.height
        return Volumes(self.width * (plates + beads), self.width * (beads + grooves))

    def sketches(self) -> tuple[Sketch, ...]:
        return (plate_sketch(self._geometry, self._throat),)


class PlateStiffener(_FilletJoint):
    """A plate with a transverse stiffener on one face or both, whose welds carry no load.

    >>> round(PlateStiffener(stiffener_thickness=12, throat=4).joint().attachment_length, 1)
    23.3
    """

    type: ClassVar[str] = "plate-stiffener"
    _load_carrying: ClassVar[bool] = False

    underside: Literal["free", "held"] = Field(
        "free", description="The plate bends freely, or is held flat, as a flange is over its web."
    )

    def unit_loads(self) -> Mapping[str, UnitLoad]:
        loads = super().unit_loads()
        return {"tension": loads["tension"]} if self.underside == "held" else loads

    def measured_errors(self, options: ModelOptions) -> dict[str, float]:
        return {} if self.underside == "held" else super().measured_errors(options)

    def mesh(self, level: str, options: ModelOptions | None = None, focus: Floats | None = None) -> Mesh:
        mesh = super().mesh(level, options, focus)
        if self.underside == "free":
            return mesh
        held = np.flatnonzero(on(mesh.points, 2, mesh.points[:, 2].min()))
        return replace(mesh, node_sets={**mesh.node_sets, "fix_z": held})

    def _check_weld(self) -> None:
        if self.underside == "held" and (self.sides == 2 or self.angular_misalignment):
            raise ValueError(
                'underside = "held" needs a flat, bare underside; set sides = 1, and no angular_misalignment'
            )
        if self.axial_misalignment:
            raise ValueError(
                f"axial_misalignment = {self.axial_misalignment:g}: a stiffener's plate runs through, "
                'with no offset; use type = "cruciform", or give one nearby as fatigue.axial_misalignment'
            )
        super()._check_weld()


class Cruciform(_FilletJoint):
    """Two plates that end on a cross plate, so that their welds carry the load.

    >>> Cruciform(penetration=3).joint().fused, Cruciform(root="fused").joint().fused
    (False, True)
    """

    type: ClassVar[str] = "cruciform"
    _load_carrying: ClassVar[bool] = True

    def _check_weld(self) -> None:
        if self.axial_misalignment and self.sides == 1:
            raise ValueError(
                f"axial_misalignment = {self.axial_misalignment:g} needs sides = 2, since with sides = 1 the "
                "plates' undersides are flush; or give it as fatigue.axial_misalignment"
            )
        super()._check_weld()

    def cautions(self) -> tuple[str, ...]:
        if self.sides == 2:
            return super().cautions()
        return (
            *super().cautions(),
            CodedWarning(
                "one-sided-cruciform",
                "With welds on one face only, the load bends the joint about its root. The nominal and "
                "hot-spot categories do not cover that: go by the notch life of a rounded root.",
                "unsafe",
            ),
        )
