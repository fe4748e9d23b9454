"""Measuring the plate in front of a toe: whether the toe is on its face or its edge, and how thick it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import unit
from femfatigue.fe.mesh import WeldLine
from femfatigue.fe.paths import path_points
from femfatigue.seams.solids.creases import PARALLEL
from femfatigue.seams.solids.hull import Hits, Hull, dot
from femfatigue.seams.solids.tables import ToePlace

_INSIDE = 0.05  # mm ahead of the toe and below the surface
_THINNEST, _THICKEST = 0.5, 500.0
_PATH = np.linspace(0.1, 1.5, 15)  # in thicknesses, or tens of mm: as far as any method reads
_OFF = 0.2  # mm between a read-out point and the surface
_FLAT = 0.002  # the same in thicknesses


def measure(
    hull: Hull, line: WeldLine, table: ToePlace, moves: Sequence[Floats]
) -> tuple[Literal["a", "b"], float, Floats, bool]:
    """The hot spot's type, the plate's thickness, that at each station, and whether symmetry halves it.

    ``moves`` are displacements, by which a plane of symmetry is told from a free face.
    """
    if np.ptp(hull.mesh.points, axis=0).max() < 10:
        raise InputError("the whole model is under 10 long, so it is not in mm; give model.length_unit")
    start = line.points + _INSIDE * (line.across - line.normal)
    below = hull.cast(start, -line.normal)
    depth, mirrored = below.distance + _INSIDE, _is_held(below, line.normal, moves)
    askew = np.isfinite(depth) & (dot(below.normal, line.normal) > -PARALLEL)
    for share in (0.25, 0.5, 1.0):  # a weld on the plate's back may reach further than this one
        further = start + share * np.where(askew, depth, 0)[:, None] * line.across
        back = hull.cast(further[askew], -line.normal[askew])
        parallel = ~back.entering & (dot(back.normal, line.normal[askew]) < -PARALLEL)
        rows = np.flatnonzero(askew)[parallel]
        depth[rows], askew[rows] = np.minimum(depth[rows], back.distance[parallel] + _INSIDE), False
    middle = start - np.where(np.isfinite(depth), depth, 0)[:, None] / 2 * line.normal
    top, width = (_width(hull, points, line.along, moves) for points in (start, middle))
    # Over a web or a rib, the section is neither.
    edge = np.isclose(top, width, rtol=0.1) & (depth > 1.5 * width)
    face = np.isfinite(depth) & (1.5 * width >= depth)
    kind = table.type or ("b" if edge.sum() > face.sum() else "a")
    found, fits = (depth, face) if kind == "a" else (top, np.isfinite(top))
    if table.thickness:
        halved = kind == "a" and np.mean(mirrored & np.isclose(2 * depth, table.thickness, rtol=0.1)) > 0.5
        return kind, table.thickness, np.full(len(found), table.thickness), bool(halved)
    if not fits.any():
        raise InputError("the plate's thickness cannot be measured, as over a web or a rib; give thickness")
    thickness = float(np.sort(found[fits])[(fits.sum() - 1) // 2].round(3))
    halved = bool(kind == "a" and mirrored[fits].mean() > 0.5)
    if halved and (table.node_set or table.points):
        raise InputError(
            f"the plate is held {thickness:g} mm below the toe, as on a plane of symmetry; give thickness, "
            f"which is then {2 * thickness:g}"
        )
    if not _THINNEST <= thickness <= _THICKEST:
        raise InputError(f"the plate measures {thickness:g} thick; give model.length_unit, or thickness")
    return kind, thickness * (1 + halved), found * (1 + halved), halved


def is_plain(hull: Hull, line: WeldLine, length: float) -> bool:
    """Whether a toe of that length runs straight across its plate's whole face, and so has no local peak."""
    start = (line.points + _INSIDE * (line.across - line.normal))[:1]
    width = _width(hull, start, line.along[:1], ())[0]
    straight = (line.across @ line.across[0]).min() > PARALLEL
    return bool(line.hot_spot_type == "a" and straight and width < length + line.thickness)


def only(line: WeldLine, kept: np.ndarray) -> WeldLine:
    """The line cut down to some stations."""
    arrays: dict[str, Any] = {k: v[kept] for k, v in vars(line).items() if isinstance(v, np.ndarray)}
    return replace(line, **arrays)


def follow(hull: Hull, line: WeldLine, scale: float) -> tuple[Floats, Floats, Floats]:
    """The curvature of each read-out path, how far it stays on the plate, and how far it strays till then."""
    ahead = scale * _PATH
    straight = np.zeros(len(line.points))
    drop = _gaps(hull, replace(line, curvature=straight), ahead, scale)
    with np.errstate(invalid="ignore"):
        circles = np.nan_to_num(2 * drop / (ahead**2 + drop**2))
    # The first is a flat plate's. The others suit a curved one that is free to there, or to halfway.
    trials = np.array([straight, np.median(circles[:, 7:], axis=1), np.median(circles[:, 3:7], axis=1)])
    gaps = np.abs([drop, drop, drop])
    if (bent := np.abs(drop).max(axis=1) > _FLAT * scale).any():
        for gap, curvature in zip(gaps[1:], trials[1:], strict=True):
            gap[bent] = np.abs(_gaps(hull, only(replace(line, curvature=curvature), bent), ahead, scale))
    on = np.logical_and.accumulate(gaps <= _OFF, axis=2)
    strays = np.where(on, gaps, 0).max(axis=2)
    best = (on.sum(axis=2) - strays / _OFF * 2).argmax(axis=0), np.arange(len(straight))
    return trials[best], np.append(0, ahead)[on.sum(axis=2)[best]], strays[best]


def _gaps(hull: Hull, line: WeldLine, ahead: Floats, scale: float) -> Floats:
    """How far the surface lies below points on the paths; infinite where there is none."""
    above = path_points(line, ahead, -0.1 * scale)
    down = unit(path_points(line, ahead) - above)
    hits, first = (hull.cast(above, down, scale, entering=which) for which in (True, None))
    # A ray that leaves by a face began in another part, unless that is a fold of a distorted face itself.
    free = (first.nodes[..., None] == hits.nodes[..., None, :]).any(axis=(-1, -2))
    return np.where(free, hits.distance - 0.1 * scale, np.inf)


def _width(hull: Hull, points: Floats, along: Floats, moves: Sequence[Floats]) -> Floats:
    """The extent of the material along the toe, with its mirror images."""
    hits = [hull.cast(points, way * along) for way in (1, -1)]
    mirrors = sum(_is_held(hit, along, moves).astype(int) for hit in hits)
    return (hits[0].distance + hits[1].distance) * np.array([1, 2, np.inf])[mirrors]


def _is_held(hits: Hits, directions: Floats, moves: Sequence[Floats]) -> np.ndarray:
    """Whether the faces that were met move only at right angles to the rays."""
    if not moves:
        return np.zeros(len(directions), dtype=bool)
    moved = np.concatenate([move[hits.nodes] for move in moves], axis=1)
    normal = np.abs(moved @ directions[..., None]).max(axis=(1, 2))
    return np.isfinite(hits.distance) & (normal < 1e-5 * np.abs(moved).max(axis=(1, 2)))
