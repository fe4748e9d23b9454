"""The dimensions of a girder with a transverse stiffener, and what follows from them."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from femfatigue.detail import Detail, Volumes
from femfatigue.fe.elements import Floats
from femfatigue.fe.options import ModelOptions
from femfatigue.load import LoadKind, Section
from femfatigue.spec import length

from .section import ISection, Plate, Slab

_EDGE_DISTANCE = 5.0
_SPAN = 6000.0
_CLEARANCE = 2.0
"""Bare flange that the notch mesh needs beyond the weld's toe, in mm."""
_SHORTEST_FOOT = 10.0
_CONNECTION = 100.0
"""The height of a cross-frame's connection to the stiffener, in mm."""
_TURN = 2.6
"""Half the length in which a weld's notch mesh turns round its end, in mm."""
_COPE_RISE = 1.5
"""The cope's edge stays upright for this far above the weld, in mm, before it turns."""
_WITH_ALL_WELDS = "neck_throat", "web_gap", "brace_height", "held_flange"


class Girder(Detail):
    """All that the meshes, loads and joints of a ``girder-stiffener`` are made from."""

    welds: Literal["foot", "all"] = Field(
        "foot",
        description='"foot" is the weld to the bottom flange; "all" adds those to the web and the top '
        "flange, and the web-to-flange welds.",
    )
    flange_width: Annotated[float, length(60, 10_000)] = Field(
        240.0, description="Bottom flange width b, mm."
    )
    depth: Annotated[float, length(100, 30_000)] = Field(900.0, description="Overall girder depth h, mm.")
    flange_thickness: Annotated[float, length(5, 800)] = Field(
        12.0, description="Bottom flange thickness t, mm."
    )
    stiffener_thickness: Annotated[float, length(5, 300)] = Field(8.0, description="Stiffener thickness, mm.")
    throat: Annotated[float, length(2.5, 120)] = Field(4.0, description="Throat a of the fillet welds, mm.")
    root: Literal["keyhole", "gap", "fused"] = Field(
        "keyhole", description="The unfused foot ends in a keyhole of r = 1 mm or a sharp gap, or is fused."
    )
    sides: Literal[1, 2] = Field(1, description="A stiffener on one side of the web, or on both.")
    web_thickness: Annotated[float, length(3, 300)] = Field(10.0, description="Web thickness, mm.")
    cope: Annotated[float, length(0, 1000)] = Field(
        25.0,
        description="Radius of the cut-out between the web and the stiffener's foot, mm. With "
        'welds = "all", 0 fits the stiffener into the corners.',
    )
    stiffener_width: Annotated[float, length(15, 5000)] | None = Field(
        None, description="From the web's face, mm; if left out, the weld ends 5 mm from the flange's edge."
    )
    top_flange_width: Annotated[float, length(30, 10_000)] | None = Field(
        None, description="Top flange width, mm; as the bottom flange if left out."
    )
    top_flange_thickness: Annotated[float, length(3, 800)] | None = Field(
        None, description="Top flange thickness, mm; as the bottom flange if left out."
    )
    span: Annotated[float, length(500, 500_000)] | None = Field(
        None, description="Span, mm; if left out, 6000 or four times the depth or width, whichever is most."
    )
    neck_throat: Annotated[float, length(2.5, 120)] | None = Field(
        None, description='With welds = "all": throat of the web-to-flange fillets, mm; else as throat.'
    )
    web_gap: Annotated[float, length(5, 5000)] | None = Field(
        None, description='With welds = "all": the stiffener ends this far above the bottom flange, mm.'
    )
    brace_height: Annotated[float, length(5, 30_000)] | None = Field(
        None, description='With welds = "all": where a cross-frame acts, above the bottom flange, mm.'
    )
    held_flange: Literal["top", "bottom"] = Field(
        "top", description='With welds = "all": the flange that a deck holds against a cross-frame\'s force.'
    )
    slab: Slab | None = Field(None, description="A concrete slab that acts with the girder.")

    @property
    def fitted(self) -> bool:
        """Whether the stiffener is fitted into the corners, with no copes."""
        return not self.cope

    @property
    def symmetric(self) -> bool:
        """Whether the top half is the mirror image of the bottom half."""
        return self.top_flange == (self.flange_width, self.flange_thickness) and not (
            self.web_gap or self.slab
        )

    @property
    def neck(self) -> float:
        """The throat of the web-to-flange fillets."""
        return self.neck_throat or self.throat

    @property
    def neck_leg(self) -> float:
        return self.neck * math.sqrt(2)

    @property
    def brace(self) -> tuple[float, float]:
        """From where to where a cross-frame's force is spread over the stiffener's edge."""
        half = min(_CONNECTION, self.web_height / 8) / 2
        lowest = self.free_edge[0] if self.fitted else (self.web_gap or self.cope_base) + self.cope
        middle, cope = self.brace_height or lowest + 2 * half, self.cope_base + self.cope
        # Where the web's weld turns round its ends, a mesh has no line to spare for the connection's edge.
        turns = np.array([(self.web_gap or cope) + _TURN, self.web_height - cope - _TURN])
        halves = half * np.linspace(1, 0.1, 46)
        clear = (np.abs(np.abs(turns - middle) - halves[:, None]) >= _TURN).all(axis=1) | self.fitted
        return middle - float(halves[clear.argmax()]), middle + float(halves[clear.argmax()])

    @property
    def free_edge(self) -> tuple[float, float]:
        """The heights between which the stiffener's edge is clear of its welds."""
        clear = self.corner + self.neck_leg + 2 * _CLEARANCE if self.fitted else 1.5 * self.leg + 2 * _TURN
        return self.web_gap or clear, self.web_height - clear

    @property
    def corner(self) -> float:
        """From this far from the web and the flange on, a fitted stiffener's weld is straight."""
        return max(self.neck_leg, self.leg) + self.leg + 1.5 * _CLEARANCE

    @property
    def leg(self) -> float:
        return self.throat * math.sqrt(2)

    @property
    def foot(self) -> tuple[float, float]:
        """Where the stiffener's foot starts and ends, from the middle of the web."""
        start = self.web_thickness / 2 + self.cope
        if self.stiffener_width is None:
            return start, self._narrowest[1] / 2 - _EDGE_DISTANCE - self.leg
        return start, self.web_thickness / 2 + self.stiffener_width

    @property
    def _narrowest(self) -> tuple[str, float]:
        """The key and the width of the narrowest flange that the stiffener must fit."""
        if self.welds == "all" and self.top_flange[0] < self.flange_width:
            return "top_flange_width", self.top_flange[0]
        return "flange_width", self.flange_width

    @property
    def cope_base(self) -> float:
        """The height above the flange at which the cope's quarter circle starts."""
        return self.leg + _COPE_RISE

    @property
    def top_flange(self) -> tuple[float, float]:
        """Width and thickness of the top flange."""
        return self.top_flange_width or self.flange_width, self.top_flange_thickness or self.flange_thickness

    @property
    def web_height(self) -> float:
        return self.depth - self.flange_thickness - self.top_flange[1]

    @property
    def full_span(self) -> float:
        """The span in force."""
        return self.span or max(_SPAN, 4 * self.depth, 4 * self.flange_width)

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        for key in _WITH_ALL_WELDS:
            if self.welds == "foot" and getattr(self, key) != Girder.model_fields[key].default:
                raise ValueError(f'{key} goes only with welds = "all"; set that, or leave out {key}')
        (start, end), (narrow, width) = self.foot, self._narrowest
        weld = f"the weld (throat = {self.throat:g}, leg {self.leg:.1f})"
        if self.fitted and self.welds == "foot":
            raise ValueError(
                'cope = 0 joins the foot\'s weld to that on the web; set welds = "all", or give a cope'
            )
        if 0 < self.cope < self.leg + _CLEARANCE:
            raise ValueError(
                f"{weld} runs through the cope (cope = {self.cope:g}) into the web; "
                f"make cope at least {math.ceil(self.leg + _CLEARANCE)}, or throat smaller"
            )
        if end + self.leg + _CLEARANCE > width / 2 + 1e-9:
            widest = (width - self.web_thickness) / 2 - self.leg - _CLEARANCE
            raise ValueError(
                f"{weld} around stiffener_width = {self.stiffener_width:g} runs off the flange "
                f"({narrow} = {width:g}); make stiffener_width at most {math.floor(widest)}"
            )
        if end - start < _SHORTEST_FOOT:
            name = narrow if self.stiffener_width is None else "stiffener_width"
            raise ValueError(
                f"{name} = {getattr(self, name):g} leaves the stiffener a foot of {end - start:.1f} mm "
                f"beside cope = {self.cope:g}, web_thickness = {self.web_thickness:g} and {weld}; it needs "
                f"{_SHORTEST_FOOT:g}: make {name} larger, or cope or throat smaller"
            )
        if self.web_height < 2 * (self.cope_base + self.cope):
            raise ValueError(
                f"depth = {self.depth:g} leaves a web of {self.web_height:g} mm between the flanges "
                f"(flange_thickness = {self.flange_thickness:g}), too low for cope = {self.cope:g} and "
                f"{weld}; make depth larger, or the others smaller"
            )
        if self.cross_section.centroid < self.cope_base:
            raise ValueError(
                f"the neutral axis lies no higher than the weld, with depth = {self.depth:g} and "
                f"flange_thickness = {self.flange_thickness:g}, so that bending gives it no nominal stress; "
                "make the web or the top flange larger"
            )
        if self.top_flange[0] < self.web_thickness + 2 * _CLEARANCE:
            raise ValueError(
                f"top_flange_width = {self.top_flange[0]:g} is hardly wider than "
                f"web_thickness = {self.web_thickness:g}; make it larger"
            )
        shortest = max(
            2 * self.depth, 2 * self.flange_width, 20 * self.flange_thickness + self.stiffener_thickness
        )
        if self.full_span < shortest + 2 * self.leg:
            raise ValueError(
                f"span = {self.full_span:g} is too short for beam theory to give a nominal stress with "
                f"depth = {self.depth:g} and flange_width = {self.flange_width:g}; "
                f"make span at least {math.ceil(shortest + 2 * self.leg)}"
            )
        return self

    def dimensions(self) -> dict[str, Any]:
        more = {"neck_throat": self.neck, "brace_height": sum(self.brace) / 2} if self.welds == "all" else {}
        return super().dimensions() | {
            **more,
            "stiffener_width": self.foot[1] - self.web_thickness / 2,
            "top_flange_width": self.top_flange[0],
            "top_flange_thickness": self.top_flange[1],
            "span": self.full_span,
        }

    @property
    def cross_section(self) -> ISection:
        """The plates and the slab, for beam theory."""
        height, (width, thickness) = self.web_height, self.top_flange
        return ISection(
            Plate(self.flange_width, -self.flange_thickness, 0.0),
            Plate(self.web_thickness, 0.0, height),
            Plate(width, height, height + thickness),
            self.slab.plate(height + thickness) if self.slab else None,
        )

    def section(self) -> Section:
        section = self.cross_section
        return Section(area=section.area, modulus=section.inertia / section.centroid, default_kind="bending")

    def volumes(self) -> Volumes:
        """With all the joint's welds, assessed or not. A default span must not grow with the depth here."""
        span, thickness, (start, end) = self.span or _SPAN, self.stiffener_thickness, self.foot
        ends, height = 1 if self.web_gap else 2, self.web_height - (self.web_gap or 0)
        cope = self.cope * (self.cope_base + math.pi / 4 * self.cope)
        stiffener = thickness * ((end - self.web_thickness / 2) * height - ends * cope)
        edges = ends * (end - start + thickness) + height - ends * (self.cope_base + self.cope) + thickness
        beads = self.sides * 2 * edges * self.throat**2 + 4 * span * self.neck**2
        grooves = (self.sides * edges * thickness**2 + 2 * span * self.web_thickness**2) / 4
        plates = span * sum(plate.area for plate in self.cross_section.plates[:3]) + self.sides * stiffener
        return Volumes(plates + beads, beads + grooves * (self.root == "fused"))

    def traction(self, kind: LoadKind, points: Floats) -> Floats:
        return self.cross_section.stress(kind, points)

    def is_whole(self, level: str, options: ModelOptions) -> bool:
        # Keyholes soften the flange, so a notch submodel that displacements drive carries too little stress.
        return self.welds == "all" or level == "global" or (level == "notch" and options.submodel_scale >= 1)
