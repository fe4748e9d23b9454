"""The weld lines of a seam: its two toes for the hot-spot stress, and the notches of toes and root."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import unit
from femfatigue.fe.mesh import WeldLine
from femfatigue.fe.paths import path_points
from femfatigue.meshes.sections.fillet import RADIUS
from femfatigue.meshes.weldment.read_out import FURTHEST, only, throat_line, with_tube_read_out
from femfatigue.meshes.weldment.walls import Pipe, Wall

from .cells import Block
from .feet import PlateFoot
from .layout import Layout
from .seam import Seam


def toes(seam: Seam) -> tuple[WeldLine, WeldLine]:
    """The sharp toes on the base and on the standing part, at every station."""
    found = []
    for wall, points, away in (
        (seam.base, seam.toe, seam.toe - seam.heel),
        (seam.wall, seam.upper_toe, seam.on_wall(1.0)[:, 0] - seam.upper_toe),
    ):
        along = seam.tangents(points)
        if wall is seam.base:
            normal = seam.side * wall.normal(points)
        elif isinstance(wall, Pipe):
            normal = wall.normal(points)
        else:
            along = _along_faces(seam, points, along)
            normal = _towards(np.cross(along, away), seam.toe - seam.heel)
        across = _towards(np.cross(along, normal), away)
        line = WeldLine(
            f"{seam.weld.label}, toe on {wall.name}", "toe", points, across, normal, seam.position,
            wall.thickness, weld=seam.weld.label, curvature=wall.curvature(across),
        )  # fmt: skip
        if wall is seam.wall:  # where the way square to the toe leaves the face, the path follows the part
            stays = _on(wall, line, FURTHEST * wall.thickness)[:, None]
            across = np.where(stays, across, unit(away))
            line = replace(line, across=across, curvature=wall.curvature(across))
        found.append(line)
    return found[0], found[1]


def _along_faces(seam: Seam, points: Floats, along: Floats) -> Floats:
    """A plate's corners belong to its sides."""
    assert isinstance(seam.foot, PlateFoot)
    for rows in seam.foot.sides[::2] if seam.foot.closed else ():
        along[rows] = unit(np.gradient(points[rows], axis=0))
    if seam.foot.closed:
        along[-1] = along[0]
    return along


def _towards(vectors: Floats, others: Floats) -> Floats:
    return unit(vectors) * np.sign((vectors * others).sum(axis=-1, keepdims=True))


def _on(wall: Wall, line: WeldLine, ahead: float | Floats) -> np.ndarray:
    return np.abs(wall.depth(path_points(line, np.reshape(ahead, (-1, 1)))[:, 0])) < 0.05


def hot_spot_lines(layout: Layout, seam: Seam) -> Iterator[WeldLine]:
    """Where an edge or a weld is too near for the read-out points, a line of less thickness moves them in."""
    for wall, line in zip((seam.base, seam.wall), toes(seam), strict=True):
        far = np.full(len(line.points), FURTHEST * wall.thickness)
        line = with_tube_read_out(line, layout.walls, seam.weld, wall.name)
        far = far if line.read_out is None else np.maximum(far, line.read_out[:, 1])
        shares = np.linspace(0.05, 1, 20)
        free = [
            _on(wall, line, share * far) & _clear(layout, seam, wall, line, share * far) for share in shares
        ]
        share = shares[np.maximum(np.logical_and.accumulate(free).sum(axis=0) - 1, 0)]
        line = replace(line, resolutions=("fine",))
        if (share == 1).any():
            yield only(line, share == 1)
        if (least := float(share.min())) < 1:
            nearer = None if line.read_out is None else least * line.read_out
            name, thickness = f"{line.name}, with a short path", least * wall.thickness
            yield only(replace(line, name=name, thickness=thickness, read_out=nearer), share < 1)


def _clear(layout: Layout, seam: Seam, wall: Wall, line: WeldLine, ahead: Floats) -> np.ndarray:
    """Whether points lie nearer to their own toe than to any other."""
    points = path_points(line, ahead[:, None], wall.thickness / 2)[:, 0]
    return layout.to_other_toes(seam, wall, points) > np.minimum(ahead, 0.4 * wall.thickness + 1)


def throats(seam: Seam) -> Iterator[WeldLine]:
    if seam.weld.depth is not None:
        roots = seam.place(np.full((len(seam.leg), 1), -seam.weld.depth), 0.0)[:, 0]
        rows = roots, seam.tangents(seam.heel), seam.toe, seam.upper_toe, seam.position
        roots, along, *face, position = (_at_gauss_points(seam, values) for values in rows)
        yield throat_line(seam.weld, roots, along, face, position)


def notch_lines(block: Block) -> Iterator[WeldLine]:
    seam = block.seam
    toe, upper = toes(seam)
    root = replace(toe, name=f"{seam.weld.label}, root", kind="root", points=seam.heel)
    if seam.rounds_bore:
        root = replace(root, points=seam.place(seam.inner[:, None], 0.0)[:, 0])
    for name, places in block.section.notches.items():
        line = {"toe": toe, "upper toe": upper, "root": root}[name]
        line = replace(line, hot_spot_type=None, radius=RADIUS, notch_points=block.place(places))
        arrays: dict[str, Any] = {
            key: _at_gauss_points(seam, value)
            for key, value in vars(line).items()
            if isinstance(value, np.ndarray)
        }
        normal = unit(arrays["normal"])
        across = unit(arrays["across"] - (arrays["across"] * normal).sum(axis=1, keepdims=True) * normal)
        arrays.update(across=across, normal=normal)
        yield replace(line, resolutions=("notch",), **arrays)


def _at_gauss_points(seam: Seam, values: Floats) -> Floats:
    """From the stations to the two places in each cell where its stress is most accurate."""
    s = np.array([-1, 1]) / math.sqrt(3)
    shapes = np.array([s * (s - 1) / 2, 1 - s * s, s * (s + 1) / 2])
    cells = [np.stack([own[:-1:2], own[1::2], own[2::2]]) for own in (values[c] for c in seam.foot.chains)]
    return np.einsum("ng,nc...->cg...", shapes, np.concatenate(cells, axis=1)).reshape(-1, *values.shape[1:])
