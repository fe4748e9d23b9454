"""A weldment in tetrahedra. Each weld has a notch level of its own, in which its worst places are rounded."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from femfatigue.errors import USUAL_DOUBT, AnalysisError, CodedWarning
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.meshes.weldment.parts import Weld
from femfatigue.meshes.weldment.walls import Face, Pipe
from femfatigue.meshes.weldment.way import Laid, the_face, welded_face

from .assembly import Assembly
from .levels import FusedLevel
from .lines import distances
from .own_axes import OwnAxes
from .profiles import Rail
from .skin import AIR, Skin, dot

_DOUBT, _WITH_GAP, _ROUND_CORNERS = 0.10, 0.13, 0.19
"""The most by which bricks lay over tetrahedra in validation/weldment.py: at a smooth toe, at the root of a
gap, and where a weld turns a plate's sharp corner."""


@dataclass(frozen=True, eq=False)
class Fused:
    """See :class:`Way`."""

    assembly: Assembly

    @cached_property
    def laid(self) -> list[Laid]:
        found = []
        for number, weld in enumerate(self.assembly.welds):
            own, walls = (
                [b for b in self.assembly.beads() if b.weld == number],
                self.assembly.thicknesses[number],
            )
            toes = [bead.rails[:: len(bead.rails) // 200 + 1, Rail.SECOND_TIP] for bead in own]
            extent = max(float(np.linalg.norm(toe[:, None] - toe, axis=-1).max()) for toe in toes)
            across = all(bead.ends == ("flush", "flush") for bead in own)
            found.append(Laid(weld, walls, 0.0 if across else round(extent, 1), not across))
        return found

    @property
    def contacts(self) -> list[tuple[str, str, Floats]]:
        skin, names = self.assembly.skin, [part.name for part in self.assembly.parts]
        welded = {tuple(sorted(self.assembly.pair(weld))) for weld in self.assembly.welds}
        touching = np.flatnonzero(skin.beyond > skin.owners)
        pairs = {(int(skin.owners[k]), int(skin.beyond[k])): skin.middles[0][k] for k in touching}
        return [(names[i], names[j], point) for (i, j), point in pairs.items() if (i, j) not in welded]

    @cached_property
    def clouds(self) -> tuple[dict[str, Floats], list[Floats]]:
        parts = zip(self.assembly.parts, self.assembly.skins, strict=True)
        beads = [bead.at(np.linspace(0, len(bead.pieces), 200)) for bead in self.assembly.beads()]
        return {p.name: s.nodes.reshape(-1, 3) for p, s in parts}, [b[:, :5].reshape(-1, 3) for b in beads]

    @property
    def notch_levels(self) -> dict[str, str | None]:
        labels = [one.weld.label for one in self.laid if not one.why_not_notched]
        return {"notch" + f"_{k}" * (k > 1): label for k, label in enumerate(labels, 1)}

    @cached_property
    def _faces(self) -> dict[tuple[float, ...], tuple[Skin, tuple[str, Face]]]:
        return {}

    @cached_property
    def _outside(self) -> tuple[Skin, dict[int, int]]:
        """With one face for all pieces of a cylinder, and the face that each of the CAD's belongs to."""
        skin = self.assembly.skin.only(self.assembly.skin.beyond == AIR)
        wholes = skin.whole_cylinders()
        return replace(skin, faces=np.array([wholes[tag] for tag in skin.faces.tolist()])), wholes

    def face_at(self, at: Sequence[float]) -> tuple[str, Face]:
        return self._face(at)[1]

    def _face(self, at: Sequence[float]) -> tuple[Skin, tuple[str, Face]]:
        if tuple(at) in self._faces:
            return self._faces[tuple(at)]
        assembly, point = self.assembly, np.array(at, dtype=float)
        skin, wholes = self._outside
        reach = np.linalg.norm(skin.nodes - point, axis=-1)
        near = skin.only(
            2 * reach.min(axis=1) - reach.max(axis=1) <= reach.min() + np.ptp(skin.nodes, axis=1).max(axis=1)
        )
        gaps, (tags, rows) = near.distances(point), np.unique(near.faces, return_index=True)
        names = [f"a face of {assembly.parts[owner].name!r}" for owner in near.owners[rows]]
        k = the_face(at, names, (gaps[near.faces == tag].min() for tag in tags))
        for weld, heels in assembly.welded.items():
            if any(wholes.get(tag) == tags[k] for heel in heels for tag in heel.faces):
                raise welded_face(at, names[k], weld)
        own = skin.only(skin.faces == tags[k])
        face = Face("face", lambda points: distances(points, own.quadrature()[0])[0], *own.quadrature())
        same = (found for found in self._faces.values() if found[0].faces[0] == tags[k])
        self._faces[tuple(at)] = next(same, (own, (assembly.parts[own.owners[0]].name, face)))
        return self._faces[tuple(at)]

    def mesh(
        self, level: str, options: ModelOptions, faces: Mapping[str, Sequence[float]], focus: Floats | None
    ) -> Mesh:
        """In the weldment's own axes; where the kernel fails in those, in the user's."""
        if self._in_own_axes:
            axes, own = self._in_own_axes
            at = {name: axes.local(point).tolist() for name, point in faces.items()}
            with contextlib.suppress(AnalysisError, ValueError):
                mesh = own._mesh(level, options, at, None if focus is None else axes.local(focus))
                if mesh.weld_lines:
                    return axes.put_back(mesh)
        return self._mesh(level, options, faces, focus)

    @cached_property
    def _in_own_axes(self) -> tuple[OwnAxes, Fused] | None:
        """Those of the first weld's base. A solid that is no plate and no tube has none, and is not moved."""
        parts, welds = self.assembly.parts, self.assembly.welds
        if any(part.solid for part in parts):
            return None
        axes = OwnAxes(self.assembly.walls[welds[0].parts[1]])
        with contextlib.suppress(ValueError):
            return axes, Fused(Assembly.of(*axes.described(parts, welds)))
        return None

    def _mesh(
        self, level: str, options: ModelOptions, faces: Mapping[str, Sequence[float]], focus: Floats | None
    ) -> Mesh:
        """Where the kernel fails, a notch level goes without keyholes, or without notches; a run says so."""
        sharp = FusedLevel(
            self.assembly, {name: self._face(at)[0] for name, at in faces.items()}, options.density
        )
        if level not in self.notch_levels:
            return sharp.mesh()
        number = [weld.label for weld in self.assembly.welds].index(self.notch_levels[level] or "")
        if focus is None:  # to be looked at, before any solve
            bead = next(bead for bead in self.assembly.beads() if bead.weld == number)
            focus = bead.rails[len(bead.rails) // 2, [Rail.FIRST_TIP, Rail.SECOND_TIP]]
            if self.assembly.welds[number].depth is not None:
                focus = np.vstack([focus, bead.roots[len(bead.roots) // 2]])
        notched = replace(sharp, number=number, spots=np.atleast_2d(focus), scale=options.submodel_scale)
        bored = self.assembly.too_short(self.assembly.welds[number]) is None
        gap = self.assembly.welds[number].depth is not None
        for one in (*[notched] * bored, *[replace(notched, keyholes=False)] * gap):
            with contextlib.suppress(AnalysisError):
                return one.mesh()
        return replace(sharp.mesh(), weld_lines=())

    def volumes(self) -> tuple[float, float, float]:
        assembly, beads, grooves = self.assembly, 0.0, 0.0
        skins = (skin for part, skin in zip(assembly.parts, assembly.skins, strict=True) if part.solid)
        for (weld, heels), walls in zip(assembly.welded.items(), assembly.thicknesses, strict=True):
            one_sided = weld.side or isinstance(assembly.walls.get(weld.parts[0]), Pipe)
            depth = min(walls) / (1 if one_sided else 2) if weld.depth is None else weld.depth
            for heel in heels:
                fillet = np.mean(weld.legs(heel.inner.angle) ** 2 * np.sin(heel.inner.angle)) / 2
                cap = (weld.width or 0) ** 2 * math.tan(math.radians(weld.flank)) / 6
                beads, grooves = beads + heel.length * (cap or fillet), grooves + heel.length * depth**2 / 2
        return sum(float(dot(*skin.middles).sum()) / 3 for skin in skins), beads, grooves

    def warnings(self) -> Iterator[CodedWarning]:
        for number, weld in enumerate(self.assembly.welds):
            text = "Its notch stresses come from tetrahedra, at the worst places of the sharp model."
            if weld.depth is not None:
                text += " Its throat stress is rough, and far too low if the throat is mainly bent."
            if weld.label in self.notch_levels.values():
                yield CodedWarning("notch-at-chosen-places", text, "note", self._doubt(weld), weld.label)
            ends = np.vstack([bead.free_ends for bead in self.assembly.beads() if bead.weld == number])
            if len(ends):
                text = (
                    f"It stops in the open at {place(ends[0])}. That end is modelled square, with the root "
                    "ending in a ball; no published notch stress has been compared with that. Where the end "
                    "meets the ball, the root's stress depends on the mesh and can be far too high."
                )
                yield CodedWarning("weld-end", text, doubt=USUAL_DOUBT, place=weld.label)
            if gap := self.assembly.too_short(weld):
                text = (
                    f"Its gap of {gap:.2g} mm is too short for keyholes, so its root has no notch stress; "
                    "give a smaller penetration, or 'full' if it is fused."
                )
                yield CodedWarning("root-not-modelled", text, doubt=math.inf, place=weld.label)
            if (point := self._smooth_root(weld)) is not None:
                text = (
                    f"It is fused from one side, and its root at {place(point)} is taken as smooth; give a "
                    "penetration in mm to have the root's notch stress, or exclude the weld by name."
                )
                yield CodedWarning("root-not-modelled", text, doubt=math.inf, place=weld.label)

    def _doubt(self, weld: Weld) -> float:
        number = self.assembly.welds.index(weld)
        pieces = sum(len(bead.pieces) for bead in self.assembly.beads() if bead.weld == number)
        if pieces > len(self.assembly.welded[weld]):  # each corner has one of its own
            return _ROUND_CORNERS
        return _DOUBT if weld.depth is None else _WITH_GAP

    def _smooth_root(self, weld: Weld) -> Floats | None:
        """A point on the unwelded back of a butt weld, or of a fused wall where no angle makes a notch."""
        welded = {heel.curve for heel in self.assembly.welded[weld]}
        for heel in self.assembly.edges[weld] if weld.depth is None else ():
            smooth = np.abs(np.degrees(heel.inner.angle) - 180).min() < 10
            if (smooth or weld.is_butt) and heel.curve not in welded and self.assembly.butts(weld, heel):
                return heel.inner.points[7]
        return None
