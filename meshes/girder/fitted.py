"""A stiffener that is fitted into the corners, with sharp toes. Its weld climbs over the web-to-flange bead.

In each corner, a band of bricks as high as the weld leads from whatever mesh that bead has to the
stiffener's own lines.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.meshes.blocks import faces, rectangles, sweep
from femfatigue.meshes.sections.weld_profile import SLIT
from femfatigue.meshes.spacing import TOLERANCE, distinct, with_middles

from .dimensions import Girder
from .grid import DRAW, Grid, open_root
from .layout import FOOT, TOP, WEB, FaceFrame

_EDGES = [[0, 4, 1], [1, 5, 2], [2, 6, 3], [3, 7, 0]]


def fitted_stiffener(grid: Grid, girder_bricks: Floats) -> dict[str, Floats]:
    """The cell sets ``stiffener`` and ``weld``, on the bricks of the flanges, the web and their beads."""
    layout, girder = grid.layout, grid.layout.girder
    web, half, leg, height = (
        girder.web_thickness / 2,
        girder.stiffener_thickness / 2,
        girder.leg,
        girder.web_height,
    )
    reach, end, (x, y, z) = girder.corner, girder.foot[1], grid.lines
    bases = {name: _corner_surface(girder, face, girder_bricks) for name, face in layout.flanges.items()}
    across = min(int((base[1::2, 0] > base[1::2, 1]).sum()) for base in bases.values())
    outward = np.linspace(leg, reach, across + 1)
    upward = {name: np.linspace(leg, reach, len(base) // 2 - across + 1) for name, base in bases.items()}
    between = z[(z > reach) & (z < height - reach)]
    own = Grid(
        layout,
        (
            x,
            distinct([*(web + outward), *y[y > web + reach]]),
            distinct([*upward[FOOT], *between, *(height - upward[TOP])]),
        ),
    )

    plate, bands = own.block((0, half), (web + leg, end), (leg, height - leg)), []
    for name, weld in layout.welds.items():
        spans = (weld.start, weld.end), (weld.face, weld.face + weld.sign * leg)
        bands.append(own.block((0, half), *spans[:: -1 if name == WEB else 1]))
        if girder.root != "fused":
            open_root(bands[-1], replace(weld, start=-np.inf, end=np.inf if name == WEB else end), half)
    corners = []
    for name, face in layout.flanges.items():
        plate[..., 1:] += _swell(girder, face.local(plate)[..., 1:] - [web, 0]) * [1, face.sign]
        flat, upright = with_middles(outward)[::-1], with_middles(upward[name])[1:]
        inner = np.column_stack([[*flat, *np.full_like(upright, leg)], [*np.full_like(flat, leg), *upright]])
        band = _band(girder, grid.between(0, 0, half + leg), bases[name], inner + _swell(girder, inner))
        corners.append(face.place(band + np.array([0, web, 0])))
    corner = np.concatenate(corners)
    inside = corner[..., 0].max(axis=1) < half + TOLERANCE
    return {
        "stiffener": np.concatenate([plate, *bands, corner[inside]]),
        "weld": np.concatenate([*map(own.bead, layout.welds), corner[~inside]]),
    }


def _corner_surface(girder: Girder, face: FaceFrame, bricks: Floats) -> Floats:
    """The nodes of a corner's outline from the flange to the web, as distances from web and flange."""
    cells = face.local(np.insert(faces(bricks, 0, 0), 0, 0, axis=-1))[..., 1:] - [girder.web_thickness / 2, 0]
    edges = cells[:, _EDGES].reshape(-1, 3, 2)
    middles = edges[:, 1]
    near = ((middles > -TOLERANCE) & (middles < girder.corner)).all(axis=1)
    edges = edges[near & (middles.sum(axis=1) > girder.neck_leg / 2)]
    shared = (np.abs(edges[:, None, 1] - edges[:, 1]).max(axis=-1) < TOLERANCE).sum(axis=1) > 1
    nodes = edges[~shared].reshape(-1, 2)
    way = nodes[:, 1] - nodes[:, 0]
    return nodes[np.argsort(way)][np.diff(np.sort(way), prepend=-np.inf) > TOLERANCE]


def _swell(girder: Girder, places: Floats) -> Floats:
    """The shift that makes the weld as high over the web-to-flange bead as it is over the plates."""
    most = max(girder.neck_leg / 2 + girder.throat - girder.leg, 0)
    shares = np.clip((girder.corner - places) / (girder.corner - girder.leg), 0, 1)
    return most * shares.prod(axis=-1, keepdims=True) * np.ones(2)


def _band(girder: Girder, x: Floats, base: Floats, inner: Floats) -> Floats:
    """The stiffener's edge and its bead, between two rows of corner and mid-side nodes."""
    half, leg, section = girder.stiffener_thickness / 2, girder.leg, rectangles(x, [0, girder.leg])
    out, up = section[..., 0] - half, section[..., 1].copy()
    section -= (DRAW * np.maximum(out, 0) * up / leg)[..., None]
    section[..., 1] += SLIT * ((out < -TOLERANCE) & (up < TOLERANCE) & (girder.root != "fused"))

    def place(nodes: Floats, station: float) -> Floats:
        low, high = base[round(2 * station)], inner[round(2 * station)]
        return np.concatenate([nodes[..., :1], low + nodes[..., 1:] / leg * (high - low)], axis=-1)

    return sweep(section, place, np.arange(len(base) // 2 + 1))
