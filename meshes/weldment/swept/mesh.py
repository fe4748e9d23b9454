"""The mesh of a whole weldment: the cells of its seams and walls, joined where they are welded."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.fe.geometry import place
from femfatigue.fe.mesh import Mesh, WeldLine
from femfatigue.meshes.weldment.walls import Face, Wall

from .cells import Block, wall_cells
from .layout import Layout
from .lines import hot_spot_lines, notch_lines, throats
from .section import section

_KINDS = {20: "hexahedron20", 15: "wedge15"}
_SAME = 4e-3
"""Nodes closer than this, in mm, are one; well under the gap beneath a foot."""


def weldment_mesh(layout: Layout, faces: Mapping[str, tuple[Wall, Face]], notched: set[str]) -> Mesh:
    """``faces`` become node sets. It has the lines of the ``notched`` welds, or else the hot spots'."""
    blocks = [
        Block(layout, seam, section(seam, layout.extents[seam], seam.weld.label in notched, layout.density))
        for seam in layout.seams
    ]
    bodies = [
        (wall.name, {wall.name}, list(wall_cells(layout, wall, blocks))) for wall in layout.walls.values()
    ]
    bodies += [(b.seam.weld.label, set(b.seam.weld.parts), list(b.cells())) for b in blocks]
    nodes, owners = {}, {}
    for count, kind in _KINDS.items():
        own = [(k, one) for k, (_, _, cells) in enumerate(bodies) for one in cells if one.shape[1] == count]
        if own:
            nodes[kind] = _right_handed(kind, np.concatenate([one for _, one in own]))
            owners[kind] = np.concatenate([np.full(len(one), k) for k, one in own])
    joined = np.array([[bool(first[1] & second[1]) for second in bodies] for first in bodies])
    points, cells = _joined(nodes, owners, joined)

    def nodes_on(wall: Wall, face: Face) -> Ints:
        mine = np.array([wall.name in parts for _, parts, _ in bodies])
        own = np.unique(np.concatenate([cells[kind][mine[owners[kind]]].ravel() for kind in cells]))
        return own[face.distance(points[own]) < (0.015 if face.name == "face" else 0.05)]

    names = np.array([name for name, _, _ in bodies])[np.concatenate(list(owners.values()))]
    middles = np.vstack([points[own[:, : own.shape[1] // 5 * 2]].mean(axis=1) for own in cells.values()])
    in_seams = ~np.isin(names, [*layout.walls])
    for wall in layout.walls.values():  # a seam's cells reach into its parts
        names[in_seams & (layout.depth(wall, middles) > 0)] = wall.name
    if notched:
        lines = [line for block in blocks for line in notch_lines(block)]
    else:
        lines = [line for seam in layout.seams for line in (*hot_spot_lines(layout, seam), *throats(seam))]
    mesh = Mesh(
        points,
        cells,
        {name: nodes_on(*face) for name, face in faces.items()},
        {str(name): np.flatnonzero(names == name) for name in dict.fromkeys(names)},
        _numbered(lines),
    )
    _check_closed(mesh, layout)
    return mesh


def _right_handed(kind: str, cells: Floats) -> Floats:
    element, k = ELEMENTS[kind], cells.shape[1] // 5
    mirrored = np.arange(5 * k).reshape(5, k)[[1, 0, 3, 2, 4]].ravel()
    if not np.isfinite(cells).all():
        lost = cells[~np.isfinite(cells).all(axis=(1, 2))]
        raise AnalysisError(
            f"a weld leaves its base near {place(np.nanmean(lost, axis=(0, 1)))}; make it smaller"
        )
    inverted = np.linalg.det(element.gradient(element.nodes.mean(axis=0)) @ cells) < 0
    return np.where(inverted[:, None, None], cells[:, mirrored], cells)


def _joined(
    nodes: Mapping[str, Floats], owners: Mapping[str, Ints], joined: np.ndarray
) -> tuple[Floats, dict[str, Ints]]:
    """One node for those that coincide, unless their bodies only touch."""
    from scipy.sparse import coo_array  # slow to import
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    every = np.concatenate([one.reshape(-1, 3) for one in nodes.values()])
    owner = np.concatenate([owners[kind].repeat(one.shape[1]) for kind, one in nodes.items()])
    first, second = KDTree(every).query_pairs(_SAME, output_type="ndarray").T
    kept = joined[owner[first], owner[second]]
    graph = coo_array((np.ones(kept.sum()), (first[kept], second[kept])), shape=(len(every),) * 2)
    numbers = connected_components(graph, directed=False)[1].astype(np.int64)
    parts = np.split(numbers, np.cumsum([one[..., 0].size for one in nodes.values()])[:-1])
    cells = {kind: part.reshape(nodes[kind].shape[:2]) for kind, part in zip(nodes, parts, strict=True)}
    return every[np.unique(numbers, return_index=True)[1]], cells


def _check_closed(mesh: Mesh, layout: Layout) -> None:
    """Two cell faces that lie on each other must share all their nodes, or the mesh has a crack there."""
    for count in (6, 8):
        faces = [c[:, f] for kind, c in mesh.cells.items() for f in ELEMENTS[kind].faces if len(f) == count]
        if not faces:
            continue
        own, counts = np.unique(np.sort(np.concatenate(faces), axis=1), axis=0, return_counts=True)
        free = mesh.points[own[counts == 1]]
        deep = np.zeros(len(free), dtype=bool)
        for wall in layout.walls.values():
            depth = layout.depth(wall, free.reshape(-1, 3)).reshape(-1, count)
            deep |= (depth.min(axis=1) > -0.1) & (depth.max(axis=1) > 0.1)
        for seam in layout.seams:  # a keyhole lies within the walls
            local = seam.base.local(free)[..., 2]
            deep &= np.abs(seam.side * local - seam.base.thickness / 2).max(axis=1) > 1.1
        if deep.any():
            raise AnalysisError(
                "the weldment's cells do not fit together near "
                f"{place(free[deep][0].mean(axis=0))}; give the "
                "parts there exactly, or move their welds further apart"
            )


def _numbered(lines: list[WeldLine]) -> tuple[WeldLine, ...]:
    """With a number after the name of each further foot's lines."""
    seen: Counter[str] = Counter()
    for index, line in enumerate(lines):
        seen[line.name] += 1
        if seen[line.name] > 1:
            lines[index] = replace(line, name=f"{line.name} ({seen[line.name]})")
    return tuple(lines)
