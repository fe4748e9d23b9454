"""The details that come with femfatigue, and the tools that mesh them."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .attachments.cover_plate import CoverPlate as CoverPlate
    from .attachments.edge_attachment import EdgeAttachment as EdgeAttachment
    from .attachments.longitudinal_stiffener import LongitudinalStiffener as LongitudinalStiffener
    from .girder.stiffener import GirderStiffener as GirderStiffener
    from .plates.butt import Butt as Butt
    from .plates.fillet_joint import Cruciform as Cruciform
    from .plates.fillet_joint import PlateStiffener as PlateStiffener
    from .weldment.parametric import ParametricWeldment as ParametricWeldment
    from .weldment.ready.butt_splice import ButtSplice as ButtSplice
    from .weldment.ready.cope_hole import CopeHole as CopeHole
    from .weldment.ready.lap_joint import LapJoint as LapJoint
    from .weldment.ready.lifting_lug import LiftingLug as LiftingLug
    from .weldment.ready.rectangular_joint import RectangularJoint as RectangularJoint
    from .weldment.ready.tube_joint import TubeJoint as TubeJoint
    from .weldment.ready.tube_on_plate import TubeOnPlate as TubeOnPlate
    from .weldment.weldment import Weldment as Weldment

_MODULES = {
    "Butt": "plates.butt",
    "CoverPlate": "attachments.cover_plate",
    "Cruciform": "plates.fillet_joint",
    "EdgeAttachment": "attachments.edge_attachment",
    "GirderStiffener": "girder.stiffener",
    "LongitudinalStiffener": "attachments.longitudinal_stiffener",
    "PlateStiffener": "plates.fillet_joint",
    "ParametricWeldment": "weldment.parametric",
    "ButtSplice": "weldment.ready.butt_splice",
    "CopeHole": "weldment.ready.cope_hole",
    "LapJoint": "weldment.ready.lap_joint",
    "LiftingLug": "weldment.ready.lifting_lug",
    "RectangularJoint": "weldment.ready.rectangular_joint",
    "TubeJoint": "weldment.ready.tube_joint",
    "TubeOnPlate": "weldment.ready.tube_on_plate",
    "Weldment": "weldment.weldment",
}

__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
