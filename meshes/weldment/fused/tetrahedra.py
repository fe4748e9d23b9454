"""Fusing parts and beads, less any keyholes, and filling them with graded quadratic tetrahedra."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from femfatigue.fe.elements import ELEMENTS, Floats, Ints
from femfatigue.meshes.weldment.walls import Pipe

from .assembly import Assembly
from .beads import Bead
from .creases import Creases
from .lofts import bead_solid, keyholes
from .skin import AIR, Skin, dot, face_triangles, mesh_points
from .solids import trimmed

GAP, KEYHOLE = -2, -3
"""What else may lie beyond a skin: the other side of an unfused face, or a keyhole."""

_TETRA = ELEMENTS["tetra10"]
_GMSH_TETRA10 = 11
_LEAST_JACOBIAN = 0.05


class Grading(NamedTuple):
    """Cells of one ``size`` up to ``within`` mm from some points, which then grow by ``growth`` mm per mm."""

    points: Floats
    size: float
    within: float
    growth: float


@dataclass(frozen=True)
class _Faces:
    """By a CAD face's tag, its owner and what lies beyond it; and the faces of each connected body."""

    roles: dict[int, tuple[int, int]]
    bodies: list[set[int]]

    def skin(self, points: Floats, triangles: Ints, faces: Ints) -> Skin:
        table = np.zeros((max(self.roles) + 1, 2), dtype=np.int64)
        table[list(self.roles)] = list(self.roles.values())
        return Skin(points, triangles, faces, *table[faces].T)


def tetrahedra(
    gmsh: Any,
    assembly: Assembly,
    beads: Sequence[Bead],
    bored: Mapping[Bead, np.ndarray],
    gradings: Callable[[Creases], Iterable[Grading]],
    density: float,
) -> tuple[Skin, Ints]:
    """The skin and the cells, with keyholes at the ``bored`` stations. Owners count parts, and then welds."""
    faces, mesh = _fused(gmsh, assembly, beads, bored), gmsh.model.mesh
    for body in faces.bodies:
        outer = [tag for tag in sorted(body) if faces.roles[tag][1] != GAP]
        volume = gmsh.model.geo.addVolume([gmsh.model.geo.addSurfaceLoop(outer)])
        gmsh.model.geo.synchronize()
        mesh.embed(2, sorted(body.difference(outer)), 3, volume)
    largest = _largest(assembly) / density
    _grade(gmsh, gradings(_creases(gmsh, faces, len(assembly.parts), 2 * largest)), largest)
    mesh.generate(3)
    mesh.setOrder(2)
    cells = mesh.getElementsByType(_GMSH_TETRA10)[1].reshape(-1, 10)[:, [*range(8), 9, 8]].astype(np.int64)
    return _opened(faces, faces.skin(mesh_points(gmsh), *face_triangles(gmsh, sorted(faces.roles))), cells)


def _creases(gmsh: Any, faces: _Faces, parts: int, size: float) -> Creases:
    """From a rough mesh, whose edges must follow curved toes, or the fine cells would lie beside them."""
    mesh, least = gmsh.model.mesh, gmsh.option.getNumber("Mesh.MinimumCurveNodes")
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    gmsh.option.setNumber("Mesh.MinimumCurveNodes", 11)
    mesh.generate(2)
    mesh.setOrder(2)
    rough = faces.skin(mesh_points(gmsh), *face_triangles(gmsh, sorted(faces.roles)))
    mesh.clear()
    gmsh.option.setNumber("Mesh.MinimumCurveNodes", least)
    return Creases.of(rough, parts, math.ceil(size / 0.15))


def _largest(assembly: Assembly) -> float:
    """Four walls, and little enough for a cell's chord to stay within a tube's wall."""
    tubes = [wall for wall in assembly.walls.values() if isinstance(wall, Pipe)]
    chords = [1.5 * math.sqrt(w.radius * w.thickness) if w.round else 3 * w.thickness for w in tubes]
    others = [4 * part.thickness for part in assembly.parts if part.shape != "tube"]
    return max(min(others + chords), max(chords, default=0) / 2)


def _fused(gmsh: Any, assembly: Assembly, beads: Sequence[Bead], bored: Mapping[Bead, np.ndarray]) -> _Faces:
    """One boolean operation cuts all into pieces; only the faces that bound the whole, or a gap, are kept."""
    model, count = gmsh.model, len(assembly.parts)
    solids = list(enumerate(trimmed(gmsh, assembly.parts, assembly.walls, assembly.welds)))
    solids += [(count + b.weld, bead_solid(model.occ, b, assembly.welds[b.weld].is_butt)) for b in beads]
    solids += [(KEYHOLE, tag) for tag in keyholes(model.occ, bored)]
    origins = model.occ.fragment([(3, tag) for _, tag in solids], [])[1]
    model.occ.synchronize()
    owners: dict[int, set[int]] = {}
    for (owner, _), own in zip(solids, origins, strict=True):
        for _, piece in own:
            owners.setdefault(piece, set()).add(owner)
    fused = [{*assembly.pair(weld)} for weld in assembly.welds if weld.depth is None]
    roles, body = {}, {piece: {piece} for piece in owners if KEYHOLE not in owners[piece]}
    beside = {tag: model.getAdjacencies(2, tag)[0].tolist() for _, tag in model.getEntities(2)}
    for tag, pieces in beside.items():
        kept = [piece for piece in pieces if piece in body]
        if len(kept) == 1:
            roles[tag] = min(owners[kept[0]]), KEYHOLE if pieces[1:] else AIR
        elif kept:
            both, whole = owners[kept[0]] | owners[kept[1]], body[kept[0]] | body[kept[1]]
            body |= dict.fromkeys(whole, whole)
            if len(both) == 2 and max(both) < count and both not in fused:
                roles[tag] = min(both), GAP
    model.removeEntities(model.getEntities(3))
    model.removeEntities([(2, tag) for tag in beside if tag not in roles], recursive=True)
    groups = sorted({tuple(sorted(pieces)) for pieces in body.values()})
    return _Faces(roles, [{tag for tag in roles if {*beside[tag]} & {*group}} for group in groups])


def _grade(gmsh: Any, gradings: Iterable[Grading], largest: float) -> None:
    field, sizes = gmsh.model.mesh.field, []
    free_tags = itertools.count(gmsh.model.occ.getMaxTag(0) + 1)
    for points, size, within, growth in gradings:
        if len(points) and size < largest:
            kept = np.unique(((points - points[0]) / (0.4 * size)).round(), axis=0, return_index=True)[1]
            tags = [gmsh.model.geo.addPoint(*point, tag=next(free_tags)) for point in points[kept]]
            field.setNumbers(distance := field.add("Distance"), "PointsList", tags)
            sizes.append(field.add("Threshold"))
            limits = {"DistMin": within, "DistMax": within + (largest - size) / growth}
            for key, value in (limits | {"InField": distance, "SizeMin": size, "SizeMax": largest}).items():
                field.setNumber(sizes[-1], key, value)
    gmsh.model.geo.synchronize()
    field.setNumbers(least := field.add("Min"), "FieldsList", sizes)
    field.setAsBackgroundMesh(least)
    gmsh.option.setNumber("Mesh.MeshSizeMax", largest)


def _opened(faces: _Faces, skin: Skin, cells: Ints) -> tuple[Skin, Ints]:
    """Cells share a node only through faces that are no gap."""
    from scipy.sparse import coo_array  # slow to import
    from scipy.sparse.csgraph import connected_components

    slots = np.arange(cells.size).reshape(cells.shape)[:, _TETRA.faces].reshape(-1, 6)
    nodes = cells.ravel()[slots]
    middles = np.sort(np.vstack([nodes, skin.triangles])[:, 3:], axis=1)  # any two tell a face
    numbers = np.unique(middles[:, 0] * len(skin.points) + middles[:, 1], return_inverse=True)[1]
    own, drawn = numbers[: len(nodes)], numbers[len(nodes) :]
    tags, counts = np.zeros(numbers.max() + 1, dtype=np.int64), np.bincount(own, minlength=numbers.max() + 1)
    tags[drawn] = skin.faces
    if (counts[drawn] != 1 + (skin.beyond == GAP)).any() or (counts[tags == 0] != 2).any():
        raise RuntimeError("the cells do not fill the faces")
    inner = np.flatnonzero(tags[own] == 0)
    inner = inner[np.argsort(own[inner], kind="stable")]
    ordered = np.take_along_axis(slots[inner], np.argsort(nodes[inner], axis=1), axis=1)
    links = coo_array(
        (np.ones(ordered.size // 2), (ordered[::2].ravel(), ordered[1::2].ravel())), (cells.size,) * 2
    )
    new = connected_components(links, directed=False)[1].astype(np.int64)
    points = skin.points[cells.ravel()[np.unique(new, return_index=True)[1]]]
    outer = tags[own] > 0
    return faces.skin(points, new[slots[outer]], tags[own[outer]]), new.reshape(cells.shape)


def _centre(points: Floats, ends: Ints, middles: Ints) -> None:
    """Slide middle nodes back from near the quarter points of their edges, where a cell is singular."""
    start, chords = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
    shares = dot(points[middles] - start, chords) / dot(chords, chords)
    points[middles] += (np.clip(shares, 0.35, 0.65) - shares)[:, None] * chords


def untangled(sharp: Floats, points: Floats, cells: Ints, on_skin: Ints) -> Floats:
    """Where a cell is nearly inside out, its edges are drawn straight: inner ones first, then the skin's."""
    points, ends, middles = points.copy(), cells[:, _TETRA.edges], cells[:, 4:]
    gradients, suspects = _TETRA.gradient(_TETRA.nodes), np.arange(len(cells))
    inner = np.bincount(on_skin, minlength=len(points)) == 0
    for step in range(24):
        _centre(points, ends[suspects].reshape(-1, 2), middles[suspects].ravel())
        volumes = np.linalg.det(gradients @ points[cells[suspects]][:, None])
        if not len(bad := suspects[volumes.min(axis=1) <= _LEAST_JACOBIAN * np.abs(volumes).max(axis=1)]):
            break
        if step > 7:
            points[cells[bad, :4]] += 0.4 * (sharp - points)[cells[bad, :4]]
        bends = points[ends[bad]].mean(axis=2) - points[middles[bad]]
        points[middles[bad]] += (
            np.where(inner[middles[bad]] | (step > 11), 1.0, 0.3 * (step > 0))[..., None] * bends
        )
        suspects = np.flatnonzero(np.isin(cells, cells[bad]).any(axis=1))
    else:  # the last step moved corners too
        _centre(points, ends[suspects].reshape(-1, 2), middles[suspects].ravel())
    return points
