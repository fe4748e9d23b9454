"""Draws a scene on a PyVista plotter, as its settings say."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np
import pyvista as pv

from femfatigue.fe.elements import Floats

from . import camera, captions
from .body import DrawnBody
from .boundary import flat_axis, support_marks
from .colours import GHOST, INK, STYLES, ColourScale
from .overlay import Overlay
from .scene import ColourField, Mark, Scene, Spot
from .settings import NESTED, Settings
from .shape import DrawnShape
from .stage import Stage
from .symbols import in_section, in_sight, symbol
from .welds import weld_marks


class Viewer:
    """``draw`` changes what is shown and ``look`` moves the camera; neither renders.

    ``titled`` is false for a picture in a document, which has the title and the warnings already.
    """

    def __init__(self, scene: Scene, plotter: pv.Plotter, *, titled: bool = True) -> None:
        self.plotter, self.renderer, self.titled = plotter, plotter.renderer, titled
        self.span: Floats | None = None
        """Values for the colour scale to span, in place of the field's own."""
        self.keys: tuple[tuple[str, str], ...] = ()
        self.slide = 0.0
        """How far the clip plane has been pushed into the model."""
        self._plane = False
        self.stage = Stage(plotter)
        self.overlay = Overlay(plotter.renderer, lambda point: not self._plane and self.stage.hides(point))
        self.scene = Scene("", {})
        self.load(scene)
        plotter.renderer.enable_parallel_projection()

    def load(self, scene: Scene) -> None:
        """Take another scene for the next drawing."""
        if scene is not self.scene:
            self.scene = scene
            self._bodies = {name: DrawnBody(part.mesh, part.plates) for name, part in scene.parts.items()}
            self._distance = 4 * max(body.size for body in self._bodies.values())

    def under(self, x: int) -> Viewer:
        """The viewer that draws that column of the window's pixels."""
        return self

    def draw(self, settings: Settings) -> None:
        scene, self.settings = self.scene, settings
        *outer, name = settings.names(scene)
        body, part, spot = self._bodies[name], scene.parts[name], settings.spot(scene)
        shape = self.shape = DrawnShape.of(scene, settings, self.slide)
        self._plane = flat_axis(part.mesh) is not None
        self.stage.clear()
        scale, marks = self._solid(body, settings.shown_field(scene))

        if (focus := part.spots.get(settings.focus or "")) and focus.marks:
            spot = focus
        marks += [*(in_section(spot.marks, shape, self.height()) if spot else ()), *part.marks]
        if not outer:
            if not (settings.focus or "").startswith("notch."):  # there a line would hide the peak's colours
                marks += weld_marks(part.mesh)
            marks += support_marks(part.mesh, camera.direction(part, settings)[0], symmetry=not shape.mirrors)
        marks = [*marks, *self._cut_faces(name, shape)] if settings.labels else []
        if settings.highlight:
            marks.insert(0, self._highlight(body, settings.highlight))
        marks = [in_sight(mark, shape, self.height()) for mark in marks]
        marks = [replace(mark, points=body.moved(mark.points, shape)) for mark in marks if len(mark.points)]
        for around in reversed(outer):
            marks += self._ghost(around)
        for mark in marks:
            data, style = symbol(mark, self.height(), body.places.mean(axis=0))
            self.stage.add(data, color=STYLES[mark.style], **style)

        texts = replace(
            captions.texts(scene, settings, shape, coloured=scale is not None, letters=self.letters()),
            keys=self.keys,
        )
        self.overlay.show(
            texts if self.titled else replace(texts, title="", warning="", verdict=()), scale, marks
        )

    def letters(self) -> int:
        """About how many fit on a line."""
        return max(int(1.65 * self.renderer.GetSize()[0] / self.overlay.unit), 30)

    def anchor(self) -> Floats:
        """The middle of the place in focus, with the weld's near mirror images; or else the origin."""
        focus = self.settings.part(self.scene).spots.get(self.settings.focus or "")
        if focus is None:
            return np.zeros(3)
        centre = (
            self._bodies[self.settings.names(self.scene)[-1]].moved(focus.point[None], self.shape)[0].copy()
        )
        for axis, place in () if focus.clip else self.shape.mirrors:
            centre[axis] = place if abs(centre[axis] - place) < focus.size / 2 else centre[axis]
        return centre

    def pose(self, zoom: float = 1.0) -> camera.Pose:
        """The view that suits the settings."""
        settings, shape, names = self.settings, self.shape, self.settings.names(self.scene)
        part, body = settings.part(self.scene), self._bodies[names[-1]]
        eye, up = camera.direction(part, settings)
        if not (part.mesh.weld_lines or settings.clip) and np.abs(eye).min() > 0:
            eye = self._clearest(eye)
        if focus := part.spots.get(settings.focus or ""):
            if part.mesh.weld_lines and not (focus.clip or settings.clip or self._plane):
                eye = self._past_the_plates(eye, focus)
            right = np.cross(up, eye) / np.linalg.norm(np.cross(up, eye))
            points = self.anchor() + np.outer([-0.5, 0.5], np.cross(eye, right) + 0.8 * right) * focus.size
        else:
            points = self._bodies[names[1]].places if len(names) > 1 else body.drawn_places(shape)
            points = np.vstack([points * signs + offset for signs, offset in shape.copies()])
        room, window = np.array(self.overlay.room(), float), np.array(self.renderer.GetSize())
        return camera.framing(points, eye, up, room, window, zoom * settings.zoom * (1.0 if focus else 0.84))

    def _clearest(self, eye: Floats) -> Floats:
        """Of an oblique direction and its mirror images, the first that has the first peaks in sight."""
        peaks, gap = [m.points[0] for m in self.overlay.marks if m.style == "peak"], self.height() / 300
        eyes = [eye * signs[::-1] for signs in itertools.product((1, -1), repeat=3)]
        return min(eyes, key=lambda eye: [self.stage.hides(peak, eye, gap) for peak in peaks[:5]])

    def _past_the_plates(self, eye: Floats, weld: Spot) -> Floats:
        """A direction, unless a turn of it about the weld shows the peak or many more of the toes' points."""
        way, marks = np.cross(weld.across, weld.normal), self.overlay.marks
        peaks = [mark.points[0] for mark in marks if mark.style == "peak"][:1]
        toes = [point for mark in marks if mark.style == "toe" for point in mark.points]
        toes = [point for point in toes if np.linalg.norm(point - weld.point) < weld.size / 2]
        points = [*peaks, *toes[:: len(toes) // 24 + 1]]

        def turned(share: float) -> Floats:
            other = eye + (share - 1) * (eye @ way) * way
            return other / np.linalg.norm(other)

        def hidden(share: float) -> tuple[bool, float]:
            lost = [self.stage.hides(point, turned(share), weld.size / 100) for point in points]
            return any(lost[: len(peaks)]), sum(lost) + 0.2 * len(lost) * (share != 1)

        return turned(min((1, -1, 0.3, -0.3), key=hidden))

    def look(self, pose: camera.Pose | None = None) -> None:
        (pose or self.pose()).apply(self.renderer, self._distance)

    def height(self) -> float:
        """About how much of the model is in view, in its own units."""
        name = self.settings.names(self.scene)[-1]
        focus = self.scene.parts[name].spots.get(self.settings.focus or "")
        return (focus.size if focus else 0.7 * self._bodies[name].size) / self.settings.zoom

    def _solid(self, body: DrawnBody, field: ColourField | None) -> tuple[ColourScale | None, list[Mark]]:
        """The coloured part, with the scale of its colours and the mark of its extreme."""
        shape, averaged, unit = self.shape, self.settings.averaged, self.overlay.unit
        painted = field if field and field.points is None else None
        faces, lines = body.sections(shape, painted, averaged)
        shown = [
            faces,
            *(body.draw(c, shape, painted, averaged) for c in (body.skin.triangles, body.skin.beams)),
        ]
        scale, marks = None, []
        span = np.array(self.settings.limits, float) if self.settings.limits else self.span
        if field and field.read and (self.settings.part(self.scene).label_extreme or not painted):
            places, values = body.given(field)
            scale = ColourScale.of(field, values, span)
            if not painted:
                shown.append(body.beads(places, values, shape))
            if scale and self.settings.part(self.scene).label_extreme:
                worst = np.nanargmin(values) if field.life else np.nanargmax(np.abs(values))
                marks.append(Mark(f"peak {captions.amount(values[worst], field)}", places[[worst]]))
        elif field:
            inner = faces["value"] if faces.n_cells else np.empty(0)
            values = np.concatenate([body.values(field, averaged), inner])
            if any("xyz"[axis] in field.odd for axis, _ in shape.mirrors):  # an image has the other sign
                values = np.r_[values, -values]
                span = span if span is None or self.settings.limits else np.r_[span, -span]
            scale = ColourScale.of(field, values, span)
        for data in shown:
            self.stage.paint(data, scale, bead=0.7 * unit)

        dark = bool(scale and painted and not painted.limits)
        ink = "white" if dark else INK
        if self.settings.edges:
            for data in (body.edges(shape), lines):
                self.stage.edges(data, ink, 0.26 if dark else 0.4)
        self.stage.add(body.contour(shape), color=ink, line_width=unit / 7)
        creases = body.draw(body.creases, shape)  # a plane model's slits show only as these
        self.stage.add(creases, color=ink if self._plane else INK, line_width=unit / 14)
        return scale, marks

    def _cut_faces(self, name: str, shape: DrawnShape) -> list[Mark]:
        body, nested = self._bodies[name], self.settings.level == NESTED
        if not len(body.mesh.node_sets.get("cut", ())):
            return []
        faces = body.faces("cut")
        rim = body.rim(faces)
        self.stage.add(body.draw(rim, shape), color=STYLES["cut"], line_width=self.overlay.unit / 6)
        if nested:
            self.stage.add(
                body.draw(faces, shape), color=STYLES["cut"], opacity=0.5, lighting=False, depth=0.5
            )
        points = body.places[np.unique(rim)] if len(rim) else body.mesh.points[body.mesh.node_sets["cut"]]
        eye, up = camera.direction(self.settings.part(self.scene), self.settings)
        text = f"{name} submodel:\ncut faces" if nested else "cut faces"
        return [Mark(text, points[[(points @ (eye - up)).argmax()]], "cut", lean=-up)]

    def _ghost(self, name: str) -> list[Mark]:
        """A model around the coloured one, undeformed and seen through."""
        body, shape = self._bodies[name], replace(self.shape, shift=None)
        faces = body.draw(body.skin.triangles, shape)
        self.stage.add(faces, color=GHOST, opacity=0.1, culling="front", depth=3)
        self.stage.add(body.draw(body.creases, shape), color=GHOST)
        if not self.settings.labels:
            return []
        if "cut" in body.mesh.node_sets:
            return [mark for mark in self._cut_faces(name, shape) if shape.plane is None]
        if self.settings.focus:
            return []
        inner = self._bodies[self.settings.names(self.scene)[1]].mesh.points
        low, high, points = inner.min(axis=0), inner.max(axis=0), body.places[np.unique(body.creases)]
        outside = np.linalg.norm(points - np.clip(points, low, high), axis=1)
        order = np.argsort(np.abs(outside - 0.2 * (high - low).max()))
        return [Mark(f"{name} model", points[order[:200]], "read")]

    def _highlight(self, body: DrawnBody, name: str) -> Mark:
        eye = camera.direction(self.settings.part(self.scene), self.settings)[0]
        points = body.mesh.points[body.nodes(name)]
        points = points[np.argsort(-points @ eye)]
        if name in body.mesh.cell_sets:
            for cells in (body.faces(name), body.faces(name, beams=True)):
                self.stage.add(body.draw(cells, self.shape), color=STYLES["set"], depth=0.5, line_width=7)
        if name in body.mesh.node_sets or not len(points):
            return Mark(f"{name}: {len(points):,} nodes", points, "set", "dots")
        return Mark(
            f"{name}: {len(body.mesh.cell_sets[name]):,} elements", points[:: len(points) // 200 + 1], "set"
        )
