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
from .lofts import CLEAR
from .skin import AIR, Skin, dot
from .solids import kernel
from .tetrahedra import Grading, tetrahedra, untangled

REACH = 2.5
"""How far from a chosen place the notches are read, in mm."""

_ON_NOTCH = 0.17 * RADIUS
_LEAST_REACH = 0.45 * RADIUS
"""A flat toe's rounding is short, but its fine cells reach this far, as those of a toe of 45° do."""

_BORED = 60.0
"""How far from a chosen place the keyholes run, in mm. Short ones shed their load to the stiffer root."""

_AROUND = 2.0
"""Within this many walls of a chosen place all notches have fine cells; coarse ones would draw its load."""

_SMOOTHED = 3.0
"""Probed stresses scatter from cell to cell, so each is a mean with weights that end at this many mm."""

_RELEVANT = {"toe": 0.6, "root": 0.45}
"""A peak under this share of the weld's highest of its kind gets no place. At a gap's root, the notch stress
is 2.6 to 5.6 times the probed one."""

_ATTEMPTS = (1.0, 1, 6), (0.83, 10, 5), (1.15, 1, 1)
"""How far beads overlap their parts, and gmsh's numbers of the algorithms for volumes and faces."""


def places(lines: Sequence[WeldLine], ranges: Callable[[Floats], Floats]) -> Floats:
    """On each of a weld's probed lines that could govern, the stations with the highest stress range."""
    peaks = [(value, line.kind, at) for line in lines for value, at in _peaks(line, ranges)]
    best = {kind: max(value for value, own, _ in peaks if own == kind) for _, kind, _ in peaks}
    return np.array([at for value, kind, at in peaks if value >= _RELEVANT[kind] * best[kind]])


def _peaks(line: WeldLine, ranges: Callable[[Floats], Floats]) -> Iterator[tuple[float, Floats]]:
    """The root of a gap is the hardest to foresee, so the side opposite its peak has one too."""
    from scipy.spatial import KDTree  # slow to import

    assert line.notch_points is not None
    into = line.notch_points.mean(axis=1) - line.points
    turn = 2 * np.arctan2(np.abs(dot(into, line.across)), -dot(into, line.normal))
    tree, probed = KDTree(line.points), ranges(line.notch_points).mean(axis=1)
    if line.kind == "root":  # in bricks, the notch has 2.2 times that at 45°, 3.1 at 90° and 3.9 at 135°
        probed = probed * (1 + 1.45 * turn**0.8)
    near = tree.sparse_distance_matrix(tree, _SMOOTHED, output_type="ndarray")
    weights = _SMOOTHED - near["v"]
    values = np.bincount(near["i"], weights * probed[near["j"]]) / np.bincount(near["i"], weights)
    yield values.max(), line.points[values.argmax()]
    opposite = values * (line.across @ line.across[values.argmax()] < -0.9) * (turn > 3)
    if opposite.any():
        yield opposite.max(), line.points[opposite.argmax()]


@dataclass(frozen=True, eq=False)
class FusedLevel:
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
        for number, weld in enumerate(assembly.welds):
            pair, walls = assembly.pair(weld), np.array(assembly.thicknesses[number])
            sizes = np.minimum(0.23 * walls, 0.6 * weld.size) / density
            own = (creases.owners[1] == len(assembly.parts) + number) | np.isin(creases.owners, pair).all(
                axis=0
            )
            for k in range(2):
                points = creases.points[own & (creases.owners[0] != pair[1 - k])]
                yield from self._along(points, sizes[k], 0.38 * walls[k] * (self.spots is None))
            if weld.depth is not None:
                roots = np.vstack([bead.roots for bead in beads if bead.weld == number])
                yield from self._along(roots, sizes.min(), 0)
        if self.spots is None:
            return
        size, growth = _ON_NOTCH / density, 0.7 / density
        far = distances(creases.points, self.spots)[0]
        for chosen, cell in ((far < REACH, size), (self._rounding(creases) > 0, 3.5 * size)):
            near = creases.only(chosen)
            reach = np.maximum(near.reach, _LEAST_REACH)[:, None]
            feet = near.points + np.linspace(0, 0.8, 4)[:, None, None, None] * reach * near.away
            yield Grading(feet.reshape(-1, 3), cell, size, growth)
        for bead, bored in self._bored(beads).items():
            places = np.interp(np.arange(-2, 5 * len(bored) - 2) / 5, np.arange(len(bored)), bead.places)
            axis, _, outwards, _ = bead.frames(places)
            yield from self._along(axis[bored.repeat(5)], 1.1 * RADIUS / density, RADIUS)
            fine = distances(axis + RADIUS * outwards, self.spots)[0] < REACH
            yield Grading((axis + 0.3 * RADIUS * outwards)[fine], 1.1 * size, 1.1 * RADIUS, 0.7 * growth)
            ends = bead.free_ends
            yield Grading(ends, 0.8 * RADIUS / density, 1.8 * RADIUS, 1.0 / density)
            yield Grading(ends[distances(ends, self.spots)[0] < 2 * REACH], size, 1.8 * RADIUS, growth)

    def _along(self, points: Floats, size: float, within: float) -> Iterator[Grading]:
        """Far from the chosen places, a notch only passes the load on, and has larger cells."""
        growth = 0.8 / self.density
        if self.spots is not None:
            yield Grading(points, 2.5 * size, within, growth)
            around = _AROUND * max(self.assembly.thicknesses[self.number or 0])
            points = points[distances(points, self.spots)[0] < min(around, 25)]
        yield Grading(points, size, within, growth)

    def _rounding(self, creases: Creases) -> Floats:
        """The share to which they are rounded. A short fill would bridge a sharp wedge, and draw its load."""
        assert self.spots is not None
        beyond = distances(creases.points, self.spots)[0] - REACH - 0.5 - 20 * creases.fill
        return np.clip(1 - beyond / (1.3 + 3 * creases.fill), 0, 1)

    def _keyholes_in_place(self, beads: Sequence[Bead], skin: Skin) -> Skin:
        """Left where they were cut, they would thicken the throat, which takes 2 % off the root's stress."""
        frames = [bead.frames(bead.places[own]) for bead, own in self._bored(beads).items() if own.any()]
        if not frames:
            return skin
        axis, _, outwards, _ = map(np.vstack, zip(*frames, strict=True))
        far, nearest = distances(skin.points, axis)
        shares = np.clip(2.2 - far / RADIUS, 0, 1)[:, None]
        return replace(skin, points=skin.points + CLEAR * shares * outwards[nearest])

    def _finished(self, beads: list[Bead], skin: Skin, cells: Ints) -> Mesh:
        skin = self._keyholes_in_place(beads, skin)
        assembly, points = self.assembly, skin.points
        if self.spots is not None:
            dense = Creases.of(skin, len(assembly.parts), 6).inner()
            shares = self._rounding(dense)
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
        if self.spots is not None:
            read = [line.points for line in lines]
            if not self.keyholes:  # a run misses their stress by itself
                read += [bead.roots for bead in beads if bead.weld == self.number]
            if distances(self.spots, np.vstack([np.empty((0, 3)), *read]))[0].max() > REACH:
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
