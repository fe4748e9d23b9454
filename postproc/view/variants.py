"""The variants of a sweep, one at a time or two side by side, with one camera and one colour scale."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyvista as pv

from femfatigue.fe.elements import Floats

from .body import extremes
from .camera import Pose
from .scene import Scene
from .settings import Settings
from .viewer import Viewer

_MOST_READ = 24
"""Of more variants, so many are read for the colour scale, spread evenly through the sweep."""


def viewer_of(scene: Scene, plotter: pv.Plotter, *, titled: bool = True) -> Viewer:
    """The viewer that suits the scene, on a plotter of ``new_plotter``."""
    return (SweepViewer if scene.variants else Viewer)(scene, plotter, titled=titled)


class SweepViewer(Viewer):
    """It draws ``variant`` in the plotter's first pane, and ``beside`` in the second.

    The camera keeps its direction and its scale, and follows the place in focus, which moves with the
    dimensions.
    """

    def __init__(self, scene: Scene, plotter: pv.Plotter, *, titled: bool = True) -> None:
        assert scene.variants
        self._variants = scene.variants
        self._extremes: dict[tuple[str, str, bool], dict[str, Floats]] = {}
        self._synced = np.empty(0)
        plotter.subplot(0, 1)
        self._other = Viewer(scene, plotter, titled=titled)
        plotter.subplot(0, 0)
        super().__init__(scene, plotter, titled=titled)
        self.settings = Settings("")
        plotter.render_window.AddObserver("StartEvent", lambda *_: self._sync())  # type: ignore[union-attr]

    def draw(self, settings: Settings) -> None:
        labels = list(filter(None, (settings.variant or self.scene.label, settings.beside)))
        scenes = [self._variants.scene(label) for label in labels]
        moves = self.settings.level and scenes[0].label != self.scene.label
        before = self.anchor() if moves else None
        settings = replace(settings.fitted(scenes[0]), variant=labels[0])
        span = self._span(settings, labels)
        self._other.renderer.SetDraw(len(scenes) > 1)
        self._other.renderer.SetInteractive(len(scenes) > 1)
        self.renderer.viewport = (0, 0, 1 / len(scenes), 1)
        if axes := self.renderer.axes_widget:
            axes.Modified()  # so that they move to the pane's new corner
        if len(scenes) > 1:
            self.plotter.subplot(0, 1)
            self._other.load(scenes[1])
            self._other.span, self._other.slide = span, self.slide
            self._other.draw(settings.fitted(scenes[1]))
            self.plotter.subplot(0, 0)
        self.load(scenes[0])
        self.span, self._synced = span, np.empty(0)
        super().draw(settings)
        if before is not None:
            pose = Pose.of(self.renderer.camera)
            self.look(replace(pose, centre=pose.centre + self.anchor() - before))

    def pose(self, zoom: float = 1.0) -> Pose:
        """Side by side, the scale is that which the larger of the two needs."""
        own = super().pose(zoom)
        if self.settings.beside and (other := self._other.pose(zoom).scale) > own.scale:
            return super().pose(zoom * own.scale / other)
        return own

    def under(self, x: int) -> Viewer:
        return self._other if self.settings.beside and x > self.renderer.GetSize()[0] else self

    def _span(self, settings: Settings, shown: list[str]) -> Floats:
        """The extremes of the field in all variants that have stored it, and in those shown so far."""
        level, labels = settings.names(self._variants.scene(shown[0]))[-1], self._variants.labels
        known = self._extremes.setdefault((level, settings.field, settings.averaged), {})
        some = np.unique(np.linspace(0, len(labels) - 1, _MOST_READ).round().astype(int))
        stored = [] if known else [labels[n] for n in some if self._variants.has_fields(labels[n])]
        for label in (*stored, *shown):
            if label not in known:
                part = self._variants.scene(label).parts.get(level)
                field = part.frames[0].fields.get(settings.field) if part else None
                known[label] = (
                    extremes(part.mesh, field, settings.averaged) if part and field else np.empty(0)
                )
        return np.concatenate([*known.values()])

    def _sync(self) -> None:
        """Whichever pane the mouse has moved leads the other."""
        if not self.settings.beside:
            return
        moved = not np.array_equal(_state(self), self._synced)
        leader, follower = (self, self._other) if moved else (self._other, self)
        pose = Pose.of(leader.renderer.camera)
        follower.look(replace(pose, centre=pose.centre + _middle(follower, pose) - _middle(leader, pose)))
        self._synced = _state(self)


def _middle(viewer: Viewer, pose: Pose) -> Floats:
    """Where the camera must look for the anchor to lie midway between the keys and the colour bar."""
    (width, height), (left, _, right, _) = viewer.renderer.GetSize(), viewer.overlay.room()
    return viewer.anchor() + (width - left - right) * pose.scale / height * np.cross(pose.up, pose.eye)


def _state(viewer: Viewer) -> Floats:
    pose = Pose.of(viewer.renderer.camera)
    return np.r_[pose.centre, pose.eye, pose.up, pose.scale]
