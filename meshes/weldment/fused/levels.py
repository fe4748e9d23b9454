"""The meshes of a fused weldment: the whole with sharp notches, and again with the worst places rounded."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import check_jacobians, unit
from femfatigue.fe.mesh import Mesh, WeldLine
from femfatigue.meshes.sections.fillet import RADIUS

from .assembly import Assembly
from .beads import Bead
from .creases import Creases, rounded
from .lines import Lines, distances
from .skin import AIR, Skin, dot
from .solids import kernel
from .tetrahedra import Grading, tetrahedra, untangled

REACH = 2.5
"""How far from a chosen place the notches are read, in mm."""

_ON_NOTCH = 0.19 * RADIUS
_BORED = 60.0
"""How far from a chosen place the keyholes run, in mm. Short ones shed their load to the stiffer root."""

_SMOOTHED = 1.5
"""Probed stresses scatter from cell to cell, so each is the mean over this many mm to both sides."""

_RELEVANT = 0.6
"""A line whose probed stress is under this share of its weld's highest gets no place."""

_ATTEMPTS = (1.0, 1, 6), (0.83, 10, 5), (1.15, 1, 1)
"""How far beads overlap their parts, and gmsh's numbers of the algorithms for volumes and faces."""


def places(lines: Sequence[WeldLine], ranges: Callable[[Floats], Floats]) -> Floats:
    """On each of a weld's probed lines that could govern, the station with the highest stress range."""
    peaks = []
    for line in lines:
        assert line.notch_points is not None
        sums = np.concatenate([[0], ranges(line.notch_points).max(axis=1).cumsum()])
        low, high = (np.searchsorted(line.position, line.position + way) for way in (-_SMOOTHED, _SMOOTHED))
        values = (sums[high] - sums[low]) / (high - low)
        peaks.append((values.max(), line.kind, line.points[values.argmax()]))
    best = {kind: max(value for value, own, _ in peaks if own == kind) for _, kind, _ in peaks}
    return np.array(
        [at for value, kind, at in peaks if value >= min(_RELEVANT * max(best.values()), best[kind])]
    )


@dataclass(frozen=True, eq=False)
class Level:
    """With ``spots`` on the weld of this ``number``, a notch level; ``faces`` become node sets."""

    assembly: Assembly
    faces: Mapping[str, Skin]
    density: float
    number: int | None = None
    spots: Floats | None = None
    scale: float = 1.0
    keyholes: bool = True

    def mesh(self) -> Mesh:
        """Each attempt gives the CAD kernel other faces to cut, and takes other algorithms."""
        for overlap, in_volumes, in_faces in _ATTEMPTS:
            try:
                beads = self.assembly.beads(overlap)
                changes = {"Algorithm3D": in_volumes, "Algorithm": in_faces, "MinimumCircleNodes": 12}
                with kernel(self.assembly.tolerance, **changes) as gmsh:
                    gradings = partial(self._gradings, beads=beads)
                    made = tetrahedra(gmsh, self.assembly, beads, self._bored(beads), gradings, self.density)
                return self._finished(beads, *made)
            except Exception as error:  # gmsh raises nothing more specific
                failure = error
        raise AnalysisError(
            f"gmsh could not mesh the weldment in {len(_ATTEMPTS)} ways ({failure}); change a weld's size or "
            "model.quality a little"
        )

    def _bored(self, beads: Sequence[Bead]) -> dict[Bead, np.ndarray]:
        weld = self.assembly.welds[self.number or 0]
        if self.spots is None or weld.depth is None or not self.keyholes:
            return {}
        own = [bead for bead in beads if bead.weld == self.number]
        reach = (_BORED + weld.size) * self.scale
        return {bead: distances(bead.roots, self.spots)[0] < reach for bead in own}

    def _gradings(self, creases: Creases, beads: Sequence[Bead]) -> Iterator[Grading]:
        assembly, density = self.assembly, self.density
        read = self.spots is None  # or else the toes only pass the load on to the chosen places
        for number, weld in enumerate(assembly.welds):
            pair, walls = assembly.pair(weld), np.array(assembly.thicknesses[number])
            sizes = np.minimum(0.23 * walls, 0.6 * weld.size) * (1 if read else 2.5) / density
            own = (creases.owners[1] == len(assembly.parts) + number) | np.isin(creases.owners, pair).all(
                axis=0
            )
            for k in range(2):
                points = creases.points[own & (creases.owners[0] != pair[1 - k])]
                yield Grading(points, sizes[k], 0.38 * walls[k] * read, 0.8 / density)
            if weld.depth is not None:
                roots = np.vstack([bead.roots for bead in beads if bead.weld == number])
                yield Grading(roots, sizes.min(), 0, 0.8 / density)
        if self.spots is None:
            return
        size, growth = _ON_NOTCH / density, 0.7 / density
        near = creases.only(distances(creases.points, self.spots)[0] < REACH)
        feet = near.points + np.array([0, 0.4, 0.8])[:, None, None, None] * near.reach[:, None] * near.away
        yield Grading(feet.reshape(-1, 3), size, size, growth)
        for bead, bored in self._bored(beads).items():
            places = np.interp(np.arange(-2, 5 * len(bored) - 2) / 5, np.arange(len(bored)), bead.places)
            axis, _, outwards, _ = bead.frames(places)
            yield Grading(axis[bored.repeat(5)], 2.5 * RADIUS / density, RADIUS, 1.0 / density)
            fine = distances(axis + RADIUS * outwards, self.spots)[0] < REACH
            yield Grading((axis + 0.3 * RADIUS * outwards)[fine], size, 1.1 * RADIUS, growth)
            ends = bead.free_ends
            yield Grading(ends[distances(ends, self.spots)[0] < 2 * REACH], size, 1.8 * RADIUS, growth)

    def _finished(self, beads: list[Bead], skin: Skin, cells: Ints) -> Mesh:
        assembly, points = self.assembly, skin.points
        if self.spots is not None:
            dense = Creases.of(skin, len(assembly.parts), 6).inner()
            shares = np.clip((REACH + 2.0 - distances(dense.points, self.spots)[0]) / 1.5, 0, 1)
            if shares.any():
                points = rounded(skin, cells, dense.only(shares > 0), shares[shares > 0])
        points = untangled(skin.points, points, cells, skin.triangles.ravel())
        names = np.array([*(part.name for part in assembly.parts), *(weld.label for weld in assembly.welds)])
        outer = skin.only(skin.beyond == AIR)
        owners = names[outer.owners[distances(points[cells[:, :4]].mean(axis=1), outer.middles[0])[1]]]
        mesh = Mesh(
            points,
            {"tetra10": cells},
            {name: _nodes_on(outer, face) for name, face in self.faces.items()},
            {str(name): np.flatnonzero(owners == name) for name in np.unique(owners)},
        )
        check_jacobians(mesh)
        creases, lines = Creases.of(skin, len(assembly.parts)).inner(), list[WeldLine]()
        for number in range(len(assembly.welds)):
            own = Lines(assembly, number, [b for b in beads if b.weld == number], mesh, skin, creases)
            if self.spots is None:
                lines += [*own.hot_spots(), *own.throats(), *own.probed()]
            elif number == self.number:
                lines += own.notches(self.spots, REACH)
        if self.spots is not None and self.keyholes:
            read = np.vstack([np.empty((0, 3)), *(line.points for line in lines)])
            if distances(self.spots, read)[0].max() > REACH:
                raise AnalysisError("a chosen place has no notch")
        return replace(mesh, weld_lines=tuple(lines))


def _nodes_on(skin: Skin, face: Skin) -> Ints:
    """Those of each CAD face that is a piece of a part's ``face``."""
    own = skin.only(skin.owners == face.owners[0])
    points, normals = own.middles
    order = np.argsort(-np.linalg.norm(normals, axis=1))
    tags, largest = np.unique(own.faces[order], return_index=True)
    normals = unit(normals[order[largest]])
    met = face.cast(points[order[largest]] + normals, -normals, 2.0)[1]
    return np.unique(own.triangles[np.isin(own.faces, tags[dot(met, normals) > 0.9])])
