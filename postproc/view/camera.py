"""Where the camera stands. It projects in parallel, so that lengths can be compared."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyvista as pv

from femfatigue.fe.elements import Floats

from .boundary import flat_axis
from .scene import ScenePart
from .settings import Settings
from .shape import clip_normal


@dataclass(frozen=True, eq=False)
class Pose:
    """The point in the middle of the window, the way from it to the eye, and half the window's height."""

    centre: Floats
    eye: Floats
    up: Floats
    scale: float

    @classmethod
    def of(cls, camera: pv.Camera) -> Pose:
        return cls(
            np.array(camera.focal_point),
            -np.array(camera.direction),
            np.array(camera.up),
            camera.parallel_scale,
        )

    def toward(self, other: Pose, share: float) -> Pose:
        """A step of the flight to ``other``."""
        scale = self.scale ** (1 - share) * other.scale**share
        near = (
            share
            if np.isclose(self.scale, other.scale)
            else (self.scale - scale) / (self.scale - other.scale)
        )
        eye, up = ((1 - share) * a + share * b for a, b in ((self.eye, other.eye), (self.up, other.up)))
        if np.linalg.norm(np.cross(eye, up)) < 0.05:
            eye, up = other.eye, other.up
        return Pose((1 - near) * self.centre + near * other.centre, _unit(eye), up, scale)

    def apply(self, renderer: pv.Renderer, distance: float) -> None:
        camera = renderer.camera
        camera.focal_point, camera.position = self.centre, self.centre + distance * self.eye
        camera.up, camera.parallel_scale = self.up, self.scale
        renderer.ResetCameraClippingRange()


def direction(part: ScenePart, settings: Settings) -> tuple[Floats, Floats]:
    """The way to the eye and the way up: square on to a plane model, else from above the weld's toe."""
    mesh, focus = part.mesh, part.spots.get(settings.focus or "")
    spot = focus if focus and mesh.weld_lines else part.spots.get("weld")
    thin = np.flatnonzero(np.ptp(mesh.points, axis=0) < 1e-9 * np.ptp(mesh.points))
    flat = thin[-1] if len(thin) else flat_axis(mesh)
    if flat is not None:
        return np.array([[1.0, 0, 0], [0, -1, 0], [0, 0, 1]])[flat], np.eye(3)[1 if flat == 2 else 2]
    if spot is None:
        return _unit(np.array([1.0, -1.3, 0.9])), np.array([0.0, 0.0, 1.0])
    across, above = (0.3, 0.25) if spot.clip else (0.85, 0.6)
    along = clip_normal(mesh, spot if spot.clip else next(iter(part.spots.values())))
    if not spot.clip:  # the weld's own axes, but on the side of the section
        along = np.cross(spot.across, spot.normal) * (
            np.sign(along @ np.cross(spot.across, spot.normal)) or 1
        )
    return _unit(across * spot.across + along + above * spot.normal), spot.normal


def framing(points: Floats, eye: Floats, up: Floats, room: Floats, window: Floats, zoom: float) -> Pose:
    """The pose in which ``points`` fill ``room``, a box within the window; both in pixels."""
    right = _unit(np.cross(up, eye))
    axes = np.array([right, np.cross(eye, right), eye])
    low, high = (points @ axes.T).min(axis=0), (points @ axes.T).max(axis=0)
    pixel = (float(((high - low)[:2] / np.maximum(room[2:] - room[:2], 1)).max()) or 1.0) / zoom
    shift = (window - room[:2] - room[2:]) / 2 * pixel
    return Pose((low + high) / 2 @ axes + shift @ axes[:2], eye, axes[1], pixel * window[1] / 2)


def to_screen(renderer: pv.Renderer, points: Floats) -> Floats:
    """``(n, 2)`` pixels from the lower left corner."""
    size = np.array(renderer.GetSize())
    matrix = renderer.GetActiveCamera().GetCompositeProjectionTransformMatrix(size[0] / size[1], 0, 1)
    seen = np.pad(points, ((0, 0), (0, 1)), constant_values=1) @ np.array(matrix.GetData()).reshape(4, 4).T
    return (seen[:, :2] / seen[:, 3:] + 1) / 2 * size


def _unit(vector: Floats) -> Floats:
    return vector / np.linalg.norm(vector)
