"""The weld lines of a fused weldment: toes for the hot spot, places to compare, and rounded notches."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.fe.mesh import Mesh, WeldLine
from femfatigue.fe.paths import path_points
from femfatigue.fe.probe import locate
from femfatigue.meshes.sections.fillet import RADIUS
from femfatigue.meshes.weldment.read_out import FURTHEST, only, throat_line, with_tube_read_out

from .assembly import Assembly
from .beads import Bead
from .creases import Creases
from .profiles import Rail
from .skin import AIR, Skin, dot
from .tetrahedra import KEYHOLE

_ROUND_KEYHOLE = np.radians(np.linspace(-120, 120, 25))
_NOTCH_MEAN, _HOT_SPOT_MEAN = 0.5, 0.4
"""How far to both sides a toe's stresses are averaged, in mm and in walls; single cells scatter."""

_AT_END = 2.5
"""A root within this many mm of a weld's free end belongs to that end."""


def distances(points: Floats, others: Floats) -> tuple[Floats, Ints]:
    """From each point to the nearest of the others, and which that is."""
    from scipy.spatial import KDTree  # slow to import

    if not len(others):
        return np.full(len(points), np.inf), np.zeros(len(points), dtype=np.int64)
    return KDTree(others).query(points)


@dataclass(frozen=True, eq=False)
class Lines:
    """Those of the weld with this ``number``, on a ``mesh`` whose ``skin`` has sharp ``creases``."""

    assembly: Assembly
    number: int
    beads: list[Bead]
    mesh: Mesh
    skin: Skin
    creases: Creases

    @property
    def _label(self) -> str:
        return self.assembly.welds[self.number].label

    @cached_property
    def _root(self) -> tuple[WeldLine, Floats]:
        """The root of all its beads, ``across`` which the weld lies, and the keyholes' axis."""
        axis, _, outwards, through = map(
            np.vstack, zip(*(b.frames(b.places) for b in self.beads), strict=True)
        )
        starts = np.cumsum([0, *(bead.position[-1] + 1 for bead in self.beads)])
        position = np.concatenate([bead.position + s for bead, s in zip(self.beads, starts, strict=False)])
        thickness = min(self.assembly.thicknesses[self.number])
        line = WeldLine(
            f"{self._label}, root", "root", axis + RADIUS * outwards, outwards, -through, position, thickness,
            None, weld=self._label,
        )  # fmt: skip
        return line, axis

    def _creased(self) -> Iterator[tuple[WeldLine, Creases]]:
        """A line for each kind of crease: toes and ends on each face, and a root that is fused."""
        assembly, root = self.assembly, self._root[0]
        names = [*(p.name for p in assembly.parts), *(f"the bead of {w.label}" for w in assembly.welds)]
        pair, (first, second) = assembly.pair(assembly.welds[self.number]), self.creases.owners
        to_heel, nearest = distances(self.creases.points, root.points)
        toes = second == len(assembly.parts) + self.number
        ends = toes & (np.abs(dot(self.creases.normals[1], root.along[nearest])) > 0.9)
        ends &= distances(self.creases.points, self._ends)[0] < 3 * assembly.welds[self.number].size
        # In a sharp wedge, the kernel may leave a sliver of air under the bead, which is no root.
        groups = {"root": (first == min(pair)) & (second == max(pair)) & (to_heel > RADIUS)}
        for owner in np.unique(first[toes]):
            groups[f"toe on {names[owner]}"] = toes & ~ends & (first == owner)
            groups[f"end on {names[owner]}"] = ends & (first == owner)
        for name, chosen in groups.items():
            if len(rows := np.flatnonzero(chosen)):
                near = nearest[rows]
                position = root.position[near] + dot(
                    self.creases.points[rows] - root.points[near], root.along[near]
                )
                own = self.creases.only(rows[np.argsort(position)])
                thickness = dict(zip(pair, assembly.thicknesses[self.number], strict=True))
                line = WeldLine(
                    f"{self._label}, {name}", "root" if name == "root" else "toe", own.points, own.away[0],
                    own.normals[0], np.sort(position), thickness.get(own.owners[0, 0], root.thickness), None,
                    weld=self._label,
                )  # fmt: skip
                yield line, own

    @cached_property
    def _ends(self) -> Floats:
        return np.vstack([bead.free_ends for bead in self.beads])

    @property
    def _has_gap(self) -> bool:
        return self.assembly.welds[self.number].depth is not None

    def probed(self) -> Iterator[WeldLine]:
        """Every notch while it is sharp. Its ``notch_points`` are fans within the material."""
        lines = [
            replace(line, notch_points=_fan(line, -unit(own.normals.sum(axis=0)), 70))
            for line, own in self._creased()
        ]
        if self._has_gap:
            root = self._root[0]
            root = replace(root, notch_points=_fan(root, root.across, 150))
            at_end = distances(root.points, self._ends)[0] < _AT_END
            lines += [only(root, ~at_end), replace(only(root, at_end), name=f"{root.name} at an end")]
        return (replace(line, name=f"{line.name} (sharp)") for line in lines if len(line.points))

    def throats(self) -> Iterator[WeldLine]:
        weld, root = self.assembly.welds[self.number], self._root[0]
        face = np.vstack([bead.rails for bead in self.beads]).swapaxes(0, 1)
        tips = face[[Rail.FIRST_TIP, Rail.SECOND_TIP]]
        if weld.is_butt:
            tips[:] = (tips.mean(axis=0) + face[Rail.CROWN]) / 2
        # A bead's back lies up to 0.25 mm within the gap, and a section must cut that strip too.
        first, back = face[Rail.IN_FIRST], face[Rail.IN_SECOND] - face[Rail.IN_FIRST]
        roots = first + (dot(root.points - first, root.normal) / dot(back, root.normal))[:, None] * back
        line = throat_line(weld, roots, root.along, list(tips), root.position)
        ends = path_points(line, np.outer(line.throat, [0.5, 1]))
        if self._has_gap:
            yield only(line, locate(self.mesh, ends).distance.max(axis=1) < 0.2)

    def hot_spots(self) -> Iterator[WeldLine]:
        """The toes on its own parts, wherever a path to the read-out points is free."""
        assembly, outer = self.assembly, self.skin.only(self.skin.beyond == AIR)
        weld = assembly.welds[self.number]
        for line, own in self._creased():
            if line.kind != "toe" or (part := own.owners[0, 0]) not in assembly.pair(weld):
                continue
            t = line.thickness
            ahead = path_points(line, t, -t / 2)[:, 0]
            drop = np.minimum(outer.cast(ahead, -line.normal, 1.5 * t)[0], t) - t / 2
            curvature = np.where(np.abs(drop) < 1e-3, 0, 2 * drop / (t * t + drop * drop))
            line = replace(line, hot_spot_type="a", resolutions=("fine",), curvature=curvature)
            line = with_tube_read_out(line, assembly.walls, weld, assembly.parts[part].name)
            steps = np.tile(t * np.array([0.4, 0.9, FURTHEST]), (len(drop), 1))
            steps = steps if line.read_out is None else np.hstack([steps, line.read_out])
            on, above = path_points(line, steps), path_points(line, steps, -0.5)
            far, _, rows = outer.cast(above.reshape(-1, 3), unit(on - above).reshape(-1, 3), 0.7)
            free = (far > 0.3) & (far < 0.7) & (outer.owners[rows] == part)
            clear = np.minimum(0.7 * steps, 0.4 * t + 1).ravel()
            free &= distances(on.reshape(-1, 3), self.creases.points)[0] > clear
            below = path_points(line, [0, 0.4 * t], t)
            deep = np.concatenate([on, below, path_points(line, [0, 0.4 * t], t / 2)], axis=1)
            free = free.reshape(steps.shape).all(axis=1) & (locate(self.mesh, deep).distance < 0.2).all(
                axis=1
            )
            if free.any():
                yield replace(only(line, free), mean_over=_HOT_SPOT_MEAN * t)

    def notches(self, spots: Floats, reach: float) -> Iterator[WeldLine]:
        """The roundings and keyholes within ``reach`` of the ``spots``."""
        lines = [
            replace(line, notch_points=own.arcs(9), mean_over=_NOTCH_MEAN) for line, own in self._creased()
        ]
        keyhole = self.skin.only(self.skin.beyond == KEYHOLE)
        if len(keyhole.faces):
            root, axis = self._root
            lines.append(replace(root, notch_points=_ring(root, axis, _ROUND_KEYHOLE)))
            lines.append(self._at_ends(keyhole))
        for line in lines:
            line = only(line, distances(line.points, spots)[0] < reach)
            if len(line.points):
                assert line.notch_points is not None
                line = only(line, locate(self.mesh, line.notch_points).distance.max(axis=1) < 0.03)
            if len(line.points):
                yield replace(line, resolutions=("notch",), radius=RADIUS)

    def _at_ends(self, keyhole: Skin) -> WeldLine:
        """Where a keyhole ends in a ball, each triangle of both is a station."""
        root, (points, normals) = self._root[0], keyhole.middles
        normals, sides = unit(normals), (keyhole.nodes[:, 0] - points) / 4
        line = replace(
            only(root, distances(points, root.points)[1]),
            name=f"{root.name} at an end",
            points=points,
            across=unit(sides - dot(sides, normals)[:, None] * normals),
            normal=normals,
            notch_points=points[:, None] + np.array([-1, 0, 1])[:, None] * sides[:, None],
        )
        rows = np.flatnonzero(distances(points, self._ends)[0] < _AT_END)
        return only(line, rows[np.argsort(line.position[rows])])


def _fan(line: WeldLine, into: Floats, spread: float) -> Floats:
    """Ten points at each station, ``spread`` degrees to both sides of ``into``. One would scatter by 20 %."""
    rings, rays = np.divmod(np.arange(10), 5)
    radii, angles = 0.8 * RADIUS * (rings + 1), np.radians(spread) * (rays / 2 - 1)
    arms = np.column_stack(
        [radii * np.cos(angles), radii * np.sin(angles), 0.6 * ((rays + rings + 1) % 3 - 1)]
    )
    return line.points[:, None] + arms @ np.stack([into, np.cross(into, line.along), line.along], axis=1)


def _ring(root: WeldLine, centres: Floats, angles: Floats) -> Floats:
    arms = np.cos(angles)[:, None] * root.across[:, None] + np.sin(angles)[:, None] * root.normal[:, None]
    return centres[:, None] + RADIUS * arms
