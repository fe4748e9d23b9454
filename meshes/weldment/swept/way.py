"""A weldment in swept bricks. Both of its levels hold all of it, so no place has to be chosen."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from femfatigue.errors import AnalysisError, CodedWarning
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import check_jacobians, place
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.meshes.sections.fillet import RADIUS
from femfatigue.meshes.weldment.parts import Part, Weld
from femfatigue.meshes.weldment.walls import Face, Pipe
from femfatigue.meshes.weldment.way import Laid

from .feet import PlateFoot
from .layout import Layout
from .lines import hot_spot_lines
from .mesh import weldment_mesh
from .seam import Seam

_DOUBT = 0.04
"""The most by which tetrahedra lay over bricks in validation/weldment.py."""


@dataclass(frozen=True, eq=False)
class Swept:
    """See :class:`Way`."""

    parts: tuple[Part, ...]
    welds: tuple[Weld, ...]
    layout: Layout

    @classmethod
    def of(cls, parts: tuple[Part, ...], welds: tuple[Weld, ...]) -> Swept:
        """A ``ValueError`` says why bricks cannot hold it."""
        if any(part.shape == "step" for part in parts):
            raise ValueError("a solid that is no plate and no tube needs tetrahedra")
        pairs = {frozenset(weld.parts) for weld in welds}
        if len(pairs) < len(welds) or any(weld.is_butt or weld.side or weld.start for weld in welds):
            raise ValueError("butt welds, and welds on one side or over a stretch, need tetrahedra")
        layout = Layout.of(parts, welds)
        layout.check()
        return cls(parts, welds, layout)

    @cached_property
    def laid(self) -> list[Laid]:
        every = [[_laid(seam) for seam in self.layout.seams if seam.weld == weld] for weld in self.welds]
        return [max(feet, key=lambda one: (bool(one.obstacle), one.extent)) for feet in every]

    @property
    def contacts(self) -> Sequence[tuple[str, str, Floats]]:
        return self.layout.contacts

    @cached_property
    def clouds(self) -> tuple[dict[str, Floats], list[Floats]]:
        layout = self.layout
        parts = {name: w.skeleton[layout.depth(w, w.skeleton) > -0.1] for name, w in layout.walls.items()}
        return parts, [np.vstack([seam.toe, seam.upper_toe]) for seam in layout.seams]

    @property
    def _notched(self) -> set[str]:
        return {one.weld.label for one in self.laid if not one.why_not_notched}

    @property
    def notch_levels(self) -> dict[str, str | None]:
        return {"notch": None} if self._notched else {}

    def face_at(self, at: Sequence[float]) -> tuple[str, Face]:
        wall, face = self.layout.face_at(at)
        return wall.name, face

    def mesh(
        self, level: str, options: ModelOptions, faces: Mapping[str, Sequence[float]], focus: Floats | None
    ) -> Mesh:
        """Where a cell's curved edge crosses a narrow strip, smaller cells mostly fit."""
        for finer in (1, 1.2):
            with contextlib.suppress(AnalysisError):
                return self._mesh(level, finer * options.density, faces)
        return self._mesh(level, 1.45 * options.density, faces)

    def _mesh(self, level: str, density: float, faces: Mapping[str, Sequence[float]]) -> Mesh:
        layout = self.layout if density == 1 else Layout.of(self.parts, self.welds, density)
        found = {name: layout.face_at(at) for name, at in faces.items()}
        mesh = weldment_mesh(layout, found, self._notched if level == "notch" else set())
        check_jacobians(mesh, level)
        return mesh

    def volumes(self) -> tuple[float, float, float]:
        beads = grooves = 0.0
        for seam in self.layout.seams:
            area, middle = seam.leg * seam.rise / 2, (seam.heel + seam.toe + seam.upper_toe) / 3
            fused = seam.wall.thickness / (2 if isinstance(seam.foot, PlateFoot) else 1)
            depth = fused if seam.weld.depth is None else seam.weld.depth
            for chain in seam.foot.chains:
                steps = np.linalg.norm(np.diff(middle[chain], axis=0), axis=1)
                beads += steps @ (area[chain][1:] + area[chain][:-1]) / 2
                grooves += steps.sum() * depth**2 / 2
        return 0.0, beads, grooves

    def warnings(self) -> Iterator[CodedWarning]:
        for seam in self.layout.seams:
            yield from _unverified(seam)
            for line in hot_spot_lines(self.layout, seam):
                if line.name.endswith("short path"):
                    text = (
                        f"An edge or a weld near {place(line.points[0])} leaves no room for the read-out "
                        f"points; there they are those of a wall of {line.thickness:.2g} mm, which as a rule "
                        "read higher."
                    )
                    yield CodedWarning("read-out-shortened", text, place=seam.weld.label)


def _unverified(seam: Seam) -> Iterator[CodedWarning]:
    box = isinstance(seam.wall, Pipe) and not seam.wall.round
    if box or isinstance(seam.base, Pipe) or np.abs(seam.cotangent).max() > 0.05:
        text = (
            "Notch stresses on a tube, at a leaning face or round a rectangular tube have been compared only "
            "with the same weldment in tetrahedra."
        )
        yield CodedWarning("shape-unverified", text, "note", _DOUBT, seam.weld.label)


def _laid(seam: Seam) -> Laid:
    weld, foot, obstacle = seam.weld, seam.foot, ""
    if weld.depth is not None and seam.inside - weld.depth < 2 * RADIUS + 0.3:
        obstacle = f"the gap under {seam.wall.name!r} is too short for a keyhole"
    elif seam.rounds_bore and seam.wall.radius - seam.inside < 2 * seam.into_bore:
        obstacle = f"the bore of {seam.wall.name!r} is too narrow for its root to be rounded"
    elif (seam.leg * np.sin(seam.angle / 2) - RADIUS * np.tan((np.pi - seam.angle) / 4)).min() < 0.45:
        obstacle = "its face is too narrow for both toes to be rounded"
    extent = float(np.ptp(seam.toe @ seam.base.axes[:2].T, axis=0).max()) * foot.closed
    if long := isinstance(foot, PlateFoot) and foot.closed:
        extent = max(extent, 2 * foot.half + 2 * weld.size)
    return Laid(weld, (seam.wall.thickness, seam.base.thickness), extent, long, obstacle)
