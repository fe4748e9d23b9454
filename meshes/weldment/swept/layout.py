"""How the parts of a weldment fit together, and how much room each weld has. It refuses what does not fit."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place
from femfatigue.meshes.weldment.outlines import NEAR, Edge, encloses, polygon
from femfatigue.meshes.weldment.parts import ANGLES, Part, Weld, naming, walls_of
from femfatigue.meshes.weldment.walls import Face, Flat, Pipe, Wall, unrolled
from femfatigue.meshes.weldment.way import ON_FACE, the_face, welded_face

from .feet import PlateFoot, find_feet, layers
from .seam import Seam
from .section import Extent

_LEAST_REACH = 2.0
_REACH = 1.7
"""A weld's swept cells reach this many wall thicknesses beyond its toes, where there is room."""


@dataclass(frozen=True, eq=False)
class Layout:
    """The walls by name, and a seam for each foot of each weld, with stations for one mesh ``density``."""

    walls: dict[str, Wall]
    seams: tuple[Seam, ...]
    density: float

    @classmethod
    def of(cls, parts: Sequence[Part], welds: Sequence[Weld], density: float = 1.0) -> Layout:
        """A ``ValueError`` names the weld and the place that do not fit."""
        walls = walls_of(parts, welds)
        for seam in _seams(walls, welds, density):
            if isinstance(tube := walls[seam.wall.name], Pipe):
                u = tube.local(seam.heel)[:, 0]
                beyond = np.maximum(tube.beyond, [-u.min(), u.max() - tube.length])
                walls[tube.name] = replace(tube, beyond=tuple(beyond))
        return cls(walls, tuple(_seams(walls, welds, density)), density)

    def layers(self, wall: Wall) -> int:
        wrapped = (s.wall is wall and isinstance(s.foot, PlateFoot) and s.foot.closed for s in self.seams)
        return layers(self.density, any(wrapped))

    def twin(self, seam: Seam) -> Seam | None:
        """The seam that mirrors this one on the other face of its base, as in a cruciform joint."""
        for other in self.seams if isinstance(seam.foot, PlateFoot) else ():
            if other.base is seam.base and other.side != seam.side and other.toe.shape == seam.toe.shape:
                alike = other.weld.depth == seam.weld.depth and other.wall.thickness == seam.wall.thickness
                mirror = other.toe + seam.side * seam.base.thickness * seam.base.axes[2]
                square = max(np.abs(one.cotangent).max() for one in (seam, other)) < 1e-3
                if alike and square and _distance(mirror, seam.toe).max() < NEAR:
                    return other
        return None

    def obstacles(self, seam: Seam, wall: Wall) -> Iterator[tuple[Seam, Floats]]:
        """The other seams' toes on a wall, as close points in its middle surface."""
        for other in self.seams:
            if (
                other is not seam
                and wall in (other.base, other.wall)
                and not (wall is seam.base and other is self.twin(seam))
            ):
                toe = other.toe if other.base is wall else other.upper_toe
                yield other, np.vstack([_dense(_middle(wall, toe[chain])) for chain in other.foot.chains])

    def to_other_toes(self, seam: Seam, wall: Wall, points: Floats) -> Floats:
        """How far points of a wall lie from the toes of the other seams on it, on either face."""
        toes = [toe for _, toe in self.obstacles(seam, wall)]
        return _distance(_middle(wall, points), np.vstack(toes)) if toes else np.full(len(points), np.inf)

    def _fits(self, seam: Seam, wall: Wall, points: Floats, reach: Floats) -> np.ndarray:
        """Whether points ``(stations, k, 3)``, ``reach`` from a toe, leave room to edges and other welds."""
        known = np.isfinite(points.sum(axis=-1))
        flat, reach = points[known], np.broadcast_to(reach, known.shape)[known]
        rims = seam.foot.flush if wall is seam.base else _rising(seam)
        fits = wall.margin(wall.local(flat)[:, :2], rims) > 0.25 * reach + 0.4
        fits &= self.to_other_toes(seam, wall, flat) > 1.3 * reach + 0.5
        known[known] = fits
        return np.logical_and.accumulate(known, axis=1)

    @cached_property
    def extents(self) -> dict[Seam, Extent]:
        for seam in self.seams:
            self._check_apart(seam)
        return {seam: self._extent(seam) for seam in self.seams}

    def _extent(self, seam: Seam) -> Extent:
        found = []
        lift = (seam.crest - seam.rise)[:, None]
        for wall in (seam.base, seam.wall):
            reach = np.geomspace(_LEAST_REACH, max(_REACH * wall.thickness, 8), 16)
            points = seam.on_base(reach) if wall is seam.base else seam.on_wall(lift + reach)
            counts = self._fits(seam, wall, points, reach).sum(axis=1)
            if not counts.min():
                raise ValueError(
                    f"the weld {seam.weld.label!r} runs off {wall.name!r}, or comes within 3 "
                    "mm of an edge, a hole "
                    f"or 5 mm of another weld, near {place(seam.heel[counts.argmin()])}; make "
                    "room or the weld smaller"
                )
            found.append(reach[counts - 1])
        gaps = np.linalg.norm(seam.toe[:, None] - seam.toe, axis=-1)
        ahead = (found[0] + 0.6 * gaps).min(axis=1)
        for chain in seam.foot.chains:
            own = ahead[chain]
            own[:-1:2] = np.minimum(own[:-1:2], own[1::2])
            own[2::2] = np.minimum(own[2::2], own[1::2])
            if seam.foot.closed:
                own[[0, -1]] = own[[0, -1]].min()
            own[1::2] = (own[:-1:2] + own[2::2]) / 2
        share = 2 if self.twin(seam) else 1
        depth, through = seam.base.thickness / share, self.layers(seam.base) // share
        return Extent(ahead, float(found[1].min()), depth, through, self.layers(seam.wall))

    def _check_apart(self, seam: Seam) -> None:
        """No other weld may lie on this one's bead or behind it, on either face of the base."""
        toe = unrolled(seam.base, seam.toe, seam.centre)
        for other, points in self.obstacles(seam, seam.base):
            uv = unrolled(seam.base, points, seam.centre)
            if (within := encloses(toe, uv)).any():
                raise ValueError(
                    f"the welds {seam.weld.label!r} and {other.weld.label!r} meet or lie back to back near "
                    f"{place(points[within][0])}; only two alike plates may stand square "
                    "and opposite each other"
                )

    def check(self) -> None:
        """Refuse welds without room, and parts and beads that run into other parts."""
        for seam in self.seams:
            middles = [seam.toe + share * (seam.upper_toe - seam.toe) for share in (0.02, 0.5, 0.98)]
            bead = np.vstack([_dense(middle[chain]) for middle in middles for chain in seam.foot.chains])
            for wall in self.walls.values():
                if wall not in (seam.base, seam.wall) and (depth := self.depth(wall, bead)).max() > NEAR:
                    raise ValueError(
                        f"the weld {seam.weld.label!r} runs into {wall.name!r} at "
                        f"{place(bead[depth.argmax()])}; cut a cope, or move that part"
                    )
        _ = self.contacts, self.extents

    @cached_property
    def contacts(self) -> list[tuple[str, str, Floats]]:
        """The parts that touch with no weld between them, and where."""
        welded, found = {frozenset(seam.weld.parts) for seam in self.seams}, []
        for first, second in itertools.combinations(self.walls.values(), 2):
            if frozenset((first.name, second.name)) in welded:
                continue
            points = np.vstack([first.skeleton, second.skeleton])
            depths = np.array([self.depth(first, points), self.depth(second, points)])
            own, shared = np.arange(len(points)) < len(first.skeleton), depths.min(axis=0) > -NEAR
            deepest = np.where(shared, np.where(own, depths[1], depths[0]), -np.inf)
            if deepest.max() > 2 * NEAR:
                raise ValueError(
                    f"{first.name!r} and {second.name!r} run into each other at "
                    f"{place(points[deepest.argmax()])}; weld one to the other, or move them apart"
                )
            if shared.any():
                found.append((first.name, second.name, points[deepest.argmax()]))
        return found

    def depth(self, wall: Wall, points: Floats) -> Floats:
        """How far points lie within a part, once it is trimmed to those that it stands on."""
        heights = (self._height(seam, points) for seam in self.seams if seam.wall is wall)
        return np.min([wall.depth(points), *heights], axis=0)

    @staticmethod
    def _height(seam: Seam, points: Floats) -> Floats:
        return seam.side * seam.base.local(points)[:, 2] - seam.base.thickness / 2

    @cached_property
    def faces(self) -> list[tuple[Wall, Face]]:
        return [(wall, face) for wall in self.walls.values() for face in wall.faces()]

    def face_at(self, at: Sequence[float]) -> tuple[Wall, Face]:
        """The one face on which a point lies; it must be free of welds."""
        point = np.array([at], dtype=float)
        faces, outside = self.faces, {wall: -self.depth(wall, point)[0] for wall in self.walls.values()}
        names = [f"the {face.name} of {wall.name!r}" for wall, face in faces]
        k = the_face(at, names, (max(face.distance(point)[0], outside[wall]) for wall, face in faces))
        wall, face = faces[k]
        for seam in (seam for seam in self.seams if wall in (seam.base, seam.wall)):
            toe = seam.toe if wall is seam.base else seam.upper_toe
            if (face.distance(toe) < ON_FACE).sum() > 2 or (wall is seam.wall and face.name == "inside"):
                raise welded_face(at, names[k], seam.weld)
            if wall is seam.wall and self._height(seam, face.points).min() < -ON_FACE:
                raise ValueError(
                    f"{place(at)} lies on {names[k]}, which is trimmed to {seam.base.name!r}; let that part "
                    'end on its base, or set detail.elements = "tetrahedra"'
                )
        return wall, face


def _seams(walls: dict[str, Wall], welds: Sequence[Weld], density: float) -> Iterator[Seam]:
    marks = np.vstack([wall.corners for wall in walls.values()])
    for weld in welds:
        wall, base = (walls[name] for name in weld.parts)
        with naming(weld):
            side, feet = find_feet(wall, base, marks, density)
            yield from (_checked(Seam(weld, foot, base, side)) for foot in feet)


def _checked(seam: Seam) -> Seam:
    degrees = np.degrees(seam.angle)
    if not np.isfinite(seam.heel).all() or not np.isfinite(degrees).all():
        raise ValueError(f"{seam.wall.name!r} is too wide for {seam.base.name!r}, or stands beside it")
    worst = np.abs(degrees - 90).argmax()
    if not ANGLES[0] <= degrees[worst] <= ANGLES[1]:
        raise ValueError(
            f"the faces enclose {degrees[worst]:.0f}° at {place(seam.heel[worst])}; a fillet "
            "is modelled from 30° to 150°"
        )
    if (seam.weld.depth or 0) > seam.inside - 0.3:
        raise ValueError(
            f"penetration = {seam.weld.depth:g} leaves no gap under {seam.wall.name!r}; write 'full'"
        )
    uv = seam.base.local(seam.heel)[:, :2]
    if (margin := seam.base.margin(uv, seam.foot.flush)).max() < 0:
        raise ValueError(
            f"{seam.wall.name!r} does not touch {seam.base.name!r}: it stands beside it, "
            f"at {place(seam.heel[0])}"
        )
    lost = ~np.isfinite(seam.toe).all(axis=1) | (margin < 0)
    if lost.any():
        raise ValueError(
            f"it runs off {seam.base.name!r} at {place(seam.heel[lost][0])}; make room or the weld smaller"
        )
    if isinstance(seam.base, Flat):
        _check_holes(seam, seam.base)
    return seam


def _check_holes(seam: Seam, base: Flat) -> None:
    """Behind a toe there is room for a hole only well within a tube's bore."""
    for rim in map(polygon, base.loops[1:]):
        covered = encloses(base.local(seam.toe)[:, :2], rim)
        if covered.any() and not isinstance(seam.foot, PlateFoot):
            depths = seam.wall.local(base.at(rim, seam.side * base.thickness / 2))[:, 2]
            covered = depths > -seam.wall.thickness / 2 - seam.into_bore * seam.rounds_bore - 1
        if covered.any():
            raise ValueError(
                f"it covers a hole in {base.name!r} at {place(base.at(rim[covered][0], 0))}, or comes too "
                "near it for bricks"
            )


def _rising(seam: Seam) -> tuple[Edge, ...]:
    """A standing plate's foot, and the two edges that rise from it."""
    if not isinstance(seam.foot, PlateFoot):
        return ()
    edges, middle = seam.foot.wall.loops[0], seam.wall.local(seam.foot.middle[None])[:, :2]
    k = int(np.argmin([edge.distance(middle)[0] for edge in edges]))
    return edges[k - 1], edges[k], edges[(k + 1) % len(edges)]


def _middle(wall: Wall, points: Floats) -> Floats:
    return points - wall.local(points)[:, 2:] * wall.normal(points)


def _dense(points: Floats) -> Floats:
    way = np.concatenate([[0], np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum()])
    return np.column_stack([np.interp(np.arange(0, way[-1] + 1), way, axis) for axis in points.T])


def _distance(points: Floats, others: Floats) -> Floats:
    from scipy.spatial import KDTree  # slow to import

    return np.asarray(KDTree(others).query(points)[0])
