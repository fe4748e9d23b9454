"""The dimensions, parts and loads that ready weldments share."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal

import numpy as np

from femfatigue.spec import length

Thickness = Annotated[float, length(2, 300)]
Length = Annotated[float, length(10, 20_000)]
Throat = Annotated[float, length(2, 50)]
Penetration = Literal["full"] | Annotated[float, length(0, 300)]
Table = dict[str, Any]

PENETRATION = "How far the fillet reaches under the foot, mm; 'full' fuses it."


def plate(name: str, thickness: float, *corners: tuple[float, float, float], **keys: Any) -> Table:
    return {"name": name, "shape": "plate", "thickness": thickness, "corners": corners, **keys}


def base_plate(name: str, thickness: float, x: float, y: float) -> Table:
    """Centred below the origin."""
    signs = (-1, -1), (1, -1), (1, 1), (-1, 1)
    return plate(name, thickness, *((i * x / 2, j * y / 2, -thickness / 2) for i, j in signs))


def tube(name: str, start: Any, end: Any, diameter: float, thickness: float) -> Table:
    ends = {"start": tuple(map(float, start)), "end": tuple(map(float, end))}
    return {"name": name, "shape": "tube", "diameter": diameter, "thickness": thickness, **ends}


def on_tube(tube: Table, **ways: tuple[str, Any]) -> dict[str, Table]:
    """Forces or moments on the end of a tube in the x-z plane, each for a nominal stress of 1 MPa."""
    outer, inner = tube["diameter"] / 2, tube["diameter"] / 2 - tube["thickness"]
    modulus = math.pi / 4 * (outer**4 - inner**4) / outer
    sizes = {"force": math.pi * (outer**2 - inner**2), "moment": modulus, "torque": 2 * modulus}
    at = (tube["end"][0], (outer + inner) / 2, tube["end"][2])
    return {
        name: {"at": at, kind.replace("torque", "moment"): (sizes[kind] * np.array(way)).tolist()}
        for name, (kind, way) in ways.items()
    }


def strip(name: str, thickness: float, x: tuple[float, float], width: float, z: float) -> Table:
    """Along x, with its middle plane at ``z``."""
    return plate(name, thickness, *((x[i], j * width / 2, z) for i, j in ((0, -1), (1, -1), (1, 1), (0, 1))))
