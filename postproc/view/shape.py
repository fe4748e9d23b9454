"""What is done to a part's geometry: it is deformed, mirrored and clipped."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh

from .boundary import flat_axis, symmetry_planes
from .scene import Scene, Spot
from .settings import Settings

_SWAY = 0.06
"""The largest deformation as it is drawn, over the size of the part."""


@dataclass(frozen=True, eq=False)
class DrawnShape:
    shift: Floats | None = None
    """``(nodes, 3)``: the displacements as they are drawn, ``factor`` times enlarged."""
    factor: float = 0.0
    mirrors: tuple[tuple[int, float], ...] = ()
    plane: tuple[Floats, Floats] | None = None
    """A point of the clip plane and its normal, which points into what is cut away."""

    @classmethod
    def of(cls, scene: Scene, settings: Settings, slide: float) -> DrawnShape:
        """The shape of the coloured part, with the clip plane pushed ``slide`` into it."""
        mesh, spot = settings.part(scene).mesh, settings.spot(scene)
        read, planes = settings.shown_frame(scene).displacement, symmetry_planes(mesh)
        size = np.ptp(mesh.points, axis=0).max()
        shift, factor, plane = None, 0.0, None
        if settings.deformed and read:
            shift = np.nan_to_num(read(), posinf=0, neginf=0)
            if "cut" in mesh.node_sets:  # a submodel mostly rides along with its parent
                shift = shift - shift.mean(axis=0) * [axis not in planes for axis in range(3)]
            largest = np.linalg.norm(shift, axis=1).max()
            factor = float(f"{_SWAY * size / largest:.1g}") if largest else 1.0
            shift = factor * shift
        if settings.clip and flat_axis(mesh) is None:
            normal = clip_normal(mesh, spot)
            point = spot.point if spot else (mesh.points.min(axis=0) + mesh.points.max(axis=0)) / 2
            plane = point - (slide + 1e-6 * size) * normal, normal  # never exactly on a face
        mirror = settings.mirror and settings.part(scene).symmetric
        return cls(shift, factor, tuple(planes.items()) if mirror else (), plane)

    def copies(self) -> list[tuple[Floats, Floats]]:
        """The signs and offsets that give the model itself and each of its mirror images."""
        found = []
        for flips in itertools.product((False, True), repeat=len(self.mirrors)):
            signs, offset = np.ones(3), np.zeros(3)
            for axis, place in itertools.compress(self.mirrors, flips):
                signs[axis], offset[axis] = -1, 2 * place
            found.append((signs, offset))
        return found

    def height(self, points: Floats) -> Floats:
        """How far undeformed points lie on the side that is cut away."""
        return np.full(len(points), -1.0) if self.plane is None else (points - self.plane[0]) @ self.plane[1]


def clip_normal(mesh: Mesh, spot: Spot | None) -> Floats:
    """Along the weld, to the side with less of the model on it; without a weld, along an axis."""
    if spot is None:
        return np.array([0.0, -1.0, 0.0]) if np.ptp(mesh.points[:, 1]) else np.array([1.0, 0.0, 0.0])
    along = np.cross(spot.across, spot.normal)
    reach = (mesh.points - spot.point) @ along
    return along if reach.max() <= -reach.min() * (1 + 1e-6) else -along
