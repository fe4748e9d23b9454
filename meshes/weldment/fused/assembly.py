"""How the parts of any weldment touch, and the beads between them. It refuses what does not fit."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place, unit
from femfatigue.meshes.weldment.outlines import NEAR
from femfatigue.meshes.weldment.parts import ANGLES, Part, Weld, naming, walls_of
from femfatigue.meshes.weldment.walls import Pipe, Wall

from .beads import Bead, pieces, runs_on
from .heels import Heel, Stations, chains, heels, round_holes
from .profiles import BeadProfile, Rail
from .skin import Skin, dot
from .solids import kernel, trimmed

_LEAST_FACING = 0.1
"""The cosine between ``side`` and the way that a weld faces, from which it is laid."""

_WIDEST_GAP = 2.5
"""In thicknesses: parts that touch over more than this lap, and do not butt."""

_MOST_SEAM, _MOST_AREA = 500, 200_000
"""In the thinnest wall's thickness, and its square."""

_KEYHOLE = 1.55
"""How much of a gap the part of a keyhole takes up that is read, in mm."""

_BURIED = 0.4
_EXACT = 1e-5
"""The kernel's tolerance in mm, where the parts touch exactly. It cuts more surely than with a wider one."""


@dataclass(frozen=True, eq=False)
class Assembly:
    """The ``skin`` of the trimmed parts, whose owners count them, and the heels that each weld runs along."""

    parts: tuple[Part, ...]
    welds: tuple[Weld, ...]
    walls: dict[str, Wall]
    skin: Skin
    tolerance: float

    @classmethod
    def of(cls, parts: tuple[Part, ...], welds: tuple[Weld, ...]) -> Assembly:
        """A ``ValueError`` names the parts or the weld, and the place, that do not fit."""
        try:
            return cls._of(parts, welds, _EXACT)
        except ValueError:
            return cls._of(parts, welds, NEAR)

    @classmethod
    def _of(cls, parts: tuple[Part, ...], welds: tuple[Weld, ...], tolerance: float) -> Assembly:
        walls = walls_of(parts, welds)
        with kernel(tolerance, MeshSizeFromCurvature=12) as gmsh:
            occ = gmsh.model.occ
            try:
                _, origins = occ.fragment([(3, one) for one in trimmed(gmsh, parts, walls, welds)], [])
                for (one, own), (other, theirs) in itertools.combinations(
                    zip(parts, origins, strict=True), 2
                ):
                    for shared in set(own) & set(theirs):
                        raise ValueError(
                            f"{one.name!r} and {other.name!r} run into each other at "
                            f"{place(occ.getCenterOfMass(*shared))}; weld one to the other, or move one"
                        )
                occ.synchronize()
                gmsh.model.mesh.generate(2)
                gmsh.model.mesh.setOrder(2)
            except ValueError:
                raise
            except Exception as error:  # gmsh raises nothing more specific
                raise ValueError(
                    f"the CAD kernel cannot join the parts ({error}); give them exactly"
                ) from None
            found = cls(parts, welds, walls, Skin.of(gmsh, [own[0][1] for own in origins]), tolerance)
        found._check_size()
        found._check_beads()
        return found

    @cached_property
    def skins(self) -> list[Skin]:
        return [self.skin.only(self.skin.owners == k) for k in range(len(self.parts))]

    def pair(self, weld: Weld) -> tuple[int, int]:
        names = [part.name for part in self.parts]
        return names.index(weld.parts[0]), names.index(weld.parts[1])

    def holder(self, points: Floats) -> np.ndarray:
        """``(parts, n)``: which points each part holds."""
        return np.array([skin.holds(points) for skin in self.skins])

    def _profile(self, weld: Weld, overlap: float = 1.0) -> BeadProfile:
        first, second = self.pair(weld)
        thickest = 2 * max(self.parts[first].thickness, self.parts[second].thickness)
        return BeadProfile(weld, (self.skins[first], self.skins[second]), thickest, overlap)

    @cached_property
    def edges(self) -> dict[Weld, list[Heel]]:
        """All heels between each weld's parts."""
        return {weld: list(heels(self.skin, *self.pair(weld))) for weld in self.welds}

    @cached_property
    def welded(self) -> dict[Weld, list[Heel]]:
        """The stretches of those that it runs along."""
        found = {}
        for weld in self.welds:
            with naming(weld):
                found[weld] = self._welded(weld)
        return found

    def _welded(self, weld: Weld) -> list[Heel]:
        (first, second), both = self.pair(weld), "{!r} and {!r}".format(*weld.parts)
        if not self.edges[weld]:
            point, gap = self._nearest(first, second)
            raise ValueError(
                f"{both} do not touch over a face: they come nearest at {place(point)}, {gap:.3g} mm apart; "
                "let the first end on or in the second"
            )
        holes = {*round_holes(self.edges[weld])}
        found = [
            stretch
            for heel in self.edges[weld]
            if heel not in holes and self._takes(weld, heel)
            for stretch in heel.where(partial(_margin, weld))
        ]
        if not found:
            shape = (
                "run on from each other" if weld.is_butt else "enclose an angle; a butt weld takes a width"
            )
            raise ValueError(
                f"{both} have no edge for it near {place(self.edges[weld][0].ends.points[0])}, within its "
                f"side, start and end, where their faces {shape}"
            )
        for heel in found:
            self._check_heel(weld, heel, found)
        if weld.side and weld.depth is None:
            self._check_fused(weld, found)
        return found

    def _check_fused(self, weld: Weld, welded: Sequence[Heel]) -> None:
        """All that touches is fused, so no edge may lie further from the weld than across a wall."""
        from scipy.spatial import KDTree  # slow to import

        laid = np.vstack([heel.at(np.linspace(0, heel.length, 400)).points for heel in welded])
        edges = np.vstack([heel.inner.points for heel in self.edges[weld]])
        gaps = KDTree(laid).query(edges)[0]
        if gaps.max() > 1.05 * _WIDEST_GAP * min(self.parts[k].thickness for k in self.pair(weld)):
            raise ValueError(
                f"penetration = 'full' would also fuse the parts at {place(edges[gaps.argmax()])}, "
                f"{gaps.max():.3g} mm from its side; give it in mm, or leave out side"
            )

    def _nearest(self, first: int, second: int) -> tuple[Floats, float]:
        from scipy.spatial import KDTree  # slow to import

        own, other = (self.skins[k].nodes.reshape(-1, 3) for k in (first, second))
        near = own[np.argsort(KDTree(other).query(own)[0])[:24:4]]
        gaps = [self.skins[second].distances(point).min() for point in near]
        return near[np.argmin(gaps)], float(min(gaps))

    def _takes(self, weld: Weld, heel: Heel) -> bool:
        """A tube is welded from outside; a fillet needs an angle, and a butt weld the faces of walls."""
        at = heel.inner
        for tube in map(self.walls.get, weld.parts):
            if isinstance(tube, Pipe) and dot(tube.normal(at.points), at.inwards).mean() > 0.2:
                return False
        return self.butts(weld, heel) if weld.is_butt else bool(np.degrees(at.angle).min() <= ANGLES[1])

    def butts(self, weld: Weld, heel: Heel) -> bool:
        """Whether the parts touch behind a heel over about a wall's thickness, and it is no wall's edge."""
        thinner = min(self.parts[k].thickness for k in self.pair(weld))
        width = np.median(self._profile(weld).gap_width(heel.inner))
        return bool(width <= min(_WIDEST_GAP * thinner, 1.01 * heel.length))

    def _check_heel(self, weld: Weld, heel: Heel, others: Sequence[Heel]) -> None:
        at = heel.inner
        degrees = np.degrees(at.angle)
        worst = np.abs(degrees - 90).argmax()
        if not (weld.is_butt or ANGLES[0] <= degrees[worst] <= ANGLES[1]):
            raise ValueError(
                f"the faces enclose {degrees[worst]:.0f}° at {place(at.points[worst])}; a fillet is modelled "
                "from 30° to 150°. Let a leaning part run into its base, so that its whole foot meets it"
            )
        if weld.depth is None and not any(self.butts(weld, other) for other in others):
            raise ValueError(
                f"penetration = 'full' would fuse a lap, at {place(at.points[7])}; give it in mm"
            )
        if weld.depth and self._gap(weld, heel, others)[0] < 0.3:
            raise ValueError(f"penetration = {weld.depth:g} leaves no gap; write 'full'")

    def _gap(self, weld: Weld, heel: Heel, others: Sequence[Heel]) -> tuple[float, int]:
        """What stays unfused behind a heel, and from how many sides that is welded."""
        at = heel.inner
        width = float(np.median(self._profile(weld).gap_width(at)))
        opposite = at.points[7] + width * at.inwards[7]
        sides = 1 + any(
            np.linalg.norm(o.at(np.linspace(0, o.length, 200)).points - opposite, axis=1).min() < width / 2
            for o in others
        )
        return width - sides * (weld.depth or 0), sides

    def too_short(self, weld: Weld) -> float | None:
        """Its gap, if that is too short for keyholes."""
        gaps = [self._gap(weld, heel, self.welded[weld]) for heel in self.welded[weld] if weld.depth]
        return min(gaps)[0] if gaps and all(gap < _KEYHOLE * sides for gap, sides in gaps) else None

    def beads(self, overlap: float = 1.0) -> list[Bead]:
        """Those of all welds, reaching ``overlap`` mm past their toes."""
        if overlap not in self._beads:
            self._beads[overlap] = [bead for weld in self.welded for bead in self._beads_of(weld, overlap)]
        return self._beads[overlap]

    @cached_property
    def _beads(self) -> dict[float, list[Bead]]:
        return {}

    def _beads_of(self, weld: Weld, overlap: float) -> Iterator[Bead]:
        for k, (chain, closed) in enumerate(chains(self.welded[weld], runs_on)):
            # Beads that meet must not share the planes of their hidden faces.
            reach = overlap * (1 - 0.3 * ((0.382 * self.welds.index(weld) + 0.236 * k) % 1))
            ends = () if closed else (self._end(chain[0], 0), self._end(chain[-1], 1))
            longer = [_BURIED * reach * (end == "buried") for end in ends or ("", "")]
            with naming(weld):
                own = pieces(self._profile(weld, reach), chain, closed, longer)
            yield Bead(self.welds.index(weld), tuple(own), ends)

    def _end(self, heel: Heel, k: int) -> str:
        """What lies just past an end: before the heel, and behind it in either part."""
        at = heel.ends
        beyond, inwards, through = at.points[k] + (k - 0.5) * at.along[k], at.inwards[k], at.through[k]
        before = unit(at.away[:, k].sum(axis=0) - 0.1 * inwards)
        held = self.holder(beyond + np.array([before, inwards - through, inwards + through]))
        return "buried" if held[:, 0].any() else "free" if held.any() else "flush"

    def _check_size(self) -> None:
        thinnest = min(part.thickness for part in self.parts)
        seams = sum(heel.length for own in self.welded.values() for heel in own)
        area = np.linalg.norm(self.skin.middles[1], axis=1).sum() / 2
        if seams > _MOST_SEAM * thinnest or area > _MOST_AREA * thinnest**2:
            raise ValueError(
                f"{seams / 1e3:.3g} m of weld and {area / 1e6:.3g} m² of wall are too much: tetrahedra "
                f"take {_MOST_SEAM * thinnest / 1e3:.3g} m and {_MOST_AREA * thinnest**2 / 1e6:.3g} m² at a "
                f"wall of {thinnest:g} mm; model only the part round the joint"
            )

    def _check_beads(self) -> None:
        """A bead's tips lie within parts, and it meets only those that are welded to both of its own."""
        pairs = {frozenset(weld.parts) for weld in self.welds}
        for bead in self.beads():
            weld, rails = self.welds[bead.weld], bead.rails[:: len(bead.rails) // 150 + 1]
            for name, rail in zip(weld.parts, (Rail.FIRST_TIP, Rail.SECOND_TIP), strict=True):
                if not (held := self.holder(rails[:, rail]).any(axis=0)).all():
                    raise ValueError(
                        f"the weld {weld.label!r} runs off {name!r} at {place(rails[~held, rail][0])}; make "
                        "room or the weld smaller, or stop it earlier with start and end"
                    )
            rails = np.vstack([rails, bead.at(np.array([0.0, len(bead.pieces)]))])
            within = (rails[:, [Rail.FIRST_TIP, Rail.SECOND_TIP]] + 2 * rails[:, [Rail.CROWN]]) / 3
            points = np.vstack([*within.swapaxes(0, 1), (rails[:, Rail.CROWN] + rails[:, Rail.IN_FIRST]) / 2])
            for part, held in zip(self.parts, self.holder(points), strict=True):
                joined = all(frozenset((part.name, name)) in pairs for name in weld.parts)
                if held.any() and not (joined or part.name in weld.parts):
                    raise ValueError(
                        f"the weld {weld.label!r} runs into {part.name!r} at {place(points[held][0])}; cut a "
                        "cope, move that part, or weld it to both"
                    )
        for one, other in itertools.combinations(self.beads(), 2):
            first, second = self.welds[one.weld], self.welds[other.weld]
            if first is not second and {*first.parts} == {*second.parts}:
                if (first.depth is None) != (second.depth is None):
                    raise ValueError(
                        f"of the welds {first.label!r} and {second.label!r}, one fuses what both join; give "
                        "both the penetration 'full', or neither"
                    )
                shared = np.linalg.norm(one.roots[:, None] - other.roots, axis=-1).min(axis=1) < 0.5
                if shared.sum() > 2:
                    raise ValueError(
                        f"the welds {first.label!r} and {second.label!r} lie on each other at "
                        f"{place(one.roots[shared][0])}; give each its own side, or start and end"
                    )

    @cached_property
    def thicknesses(self) -> list[tuple[float, float]]:
        """Of both parts at each weld. A solid's is the least depth under the weld's heels."""

        def of(weld: Weld, k: int) -> float:
            part = self.pair(weld)[k]
            if self.parts[part].shape != "step":
                return self.parts[part].thickness
            depths = []
            for at in (heel.inner for heel in self.welded[weld]):
                start = at.points + 0.05 * (at.away[k] - at.normals[k])
                for way in (-at.normals[k], (2 * k - 1) * at.through):
                    depths.append(np.median(self.skins[part].cast(start, way, 1e4)[0]) + 0.05)
            return round(float(min(depths)), 1)

        return [(of(weld, 0), of(weld, 1)) for weld in self.welds]


def _margin(weld: Weld, at: Stations) -> Floats:
    """How far stations lie within the stretch, and on the side, to which a weld keeps."""
    margins = [np.ones(len(at.points))]
    if weld.side:
        margins.append(10 * (-at.inwards @ unit(np.array(weld.side)) - _LEAST_FACING))
    if weld.start and weld.end:
        way = np.subtract(weld.end, weld.start)
        margins += [(at.points - weld.start) @ unit(way), (weld.end - at.points) @ unit(way)]
    return np.min(margins, axis=0)
