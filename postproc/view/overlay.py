"""What is drawn flat over the model: headings, the colour bar, and labels that keep clear of each other."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import matplotlib
import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkPolyDataMapper2D, vtkProperty2D, vtkTextActor

from femfatigue.fe.elements import Floats

from .camera import to_screen
from .colours import BANDS, INK, STYLES, ColourScale
from .scene import Mark

Box = tuple[float, float, float, float]

_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")  # VTK's own have no σ
_MARGIN = 12
_TRIES = 24
"""How many of a mark's points are tried for one that the model does not hide."""
_TURNS = np.radians([45, 135, -45, -135, 90, -90, 15, 165, -15, -165])


@dataclass(frozen=True)
class Texts:
    """The words around a picture."""

    title: str = ""
    lines: tuple[str, ...] = ()
    warning: str = ""
    keys: tuple[tuple[str, str], ...] = ()
    verdict: tuple[str, ...] = ()
    verdict_colour: str = INK
    page: tuple[str, ...] = ()
    """Lines of warnings in full."""


class Overlay:
    """Lays itself out anew whenever the camera or the window has changed."""

    def __init__(self, renderer: pv.Renderer, hidden: Callable[[Floats], bool]) -> None:
        self._renderer, self._hidden = renderer, hidden
        self._texts: list[vtkTextActor] = []
        self._shapes: list[vtkActor2D] = []
        self._margins = pv.PolyData()
        self._shape(self._margins, "white")  # first and for good, so that all else lies on it
        self._shapes = []
        self._used = 0
        self.letters: float | None = None
        """Their height in pixels, if it is not to follow the window's size."""
        self._taken: list[Box] = []
        self._drawn_for: object = None
        self.show(Texts(), None, ())
        renderer.AddObserver("StartEvent", lambda *_: self.lay_out())

    def show(self, texts: Texts, scale: ColourScale | None, marks: Sequence[Mark]) -> None:
        self.texts, self.scale, self.marks, self._drawn_for = texts, scale, marks, None

    @property
    def unit(self) -> float:
        """The height of ordinary letters, in pixels."""
        width, height = self._renderer.GetSize()
        return self.letters or max(min(width / 66, height / 42) * (0.75 if self.texts.keys else 1), 10)

    def room(self) -> Box:
        """The part of the window that is left for the model."""
        (width, height), unit, texts = self._renderer.GetSize(), self.unit, self.texts
        top = (
            1.35
            * unit
            * sum(map(bool, (texts.title, *texts.verdict, *texts.lines, texts.warning, *texts.page)))
        )
        left = 16 * unit * (len(self.texts.keys) > 1)
        return left, 0, width - 7.2 * unit * bool(self.scale), height - top - 1.6 * _MARGIN

    def words(self) -> list[str]:
        """All the text that is in sight."""
        return [actor.GetInput() for actor in self._texts[: self._used]]

    def lay_out(self) -> None:
        state = self._renderer.GetSize(), self._renderer.GetActiveCamera().GetMTime()
        if state == self._drawn_for:
            return
        self._drawn_for, self._used, self._taken = state, 0, []
        for actor in self._shapes:
            self._renderer.RemoveViewProp(actor)
        self._shapes = []
        self._clear_margins()
        self._headings()
        if self.scale:
            self._colour_bar(self.scale)
        self._labels()
        for text in self._texts[self._used :]:
            text.SetVisibility(False)

    def _clear_margins(self) -> None:
        (width, height), (left, _, right, top) = self._renderer.GetSize(), self.room()
        self._taken += [(0, top, width, height), (right, 0, width, height), (0, 0, left, height)]
        corners = np.array(self._taken)[:, [[0, 1], [2, 1], [2, 3], [0, 3]]].reshape(-1, 2)
        self._margins.copy_from(_polygons(corners, 4))

    def _headings(self) -> None:
        texts, top = self.texts, self._renderer.GetSize()[1] - _MARGIN
        for text, colour, bold in (
            (texts.title, INK, True),
            *((line, texts.verdict_colour, not row) for row, line in enumerate(texts.verdict)),
            *((line, INK, False) for line in texts.lines),
            (texts.warning, STYLES["peak"], True),
            *((line, INK, False) for line in texts.page),
        ):
            if text:
                self._put(self._text(text, colour, bold=bold), _MARGIN, top - 1.3 * self.unit)
                top -= 1.35 * self.unit
        for row, (key, action) in enumerate(reversed(texts.keys)):
            self._put(self._text(key, INK, bold=True), _MARGIN, _MARGIN + 1.35 * self.unit * row)
            self._put(self._text(action, INK), _MARGIN + 3.3 * self.unit, _MARGIN + 1.35 * self.unit * row)

    def _colour_bar(self, scale: ColourScale) -> None:
        (width, height), unit = self._renderer.GetSize(), self.unit
        ticks = [(share, self._text(word, INK)) for share, word in scale.ticks()]
        widest = max(self._size(text)[0] for _, text in ticks)
        left, low, high = width - max(6.2 * unit, widest + 2 * unit), 0.24 * height, 0.76 * height
        shares = np.linspace(0, 1, BANDS + 1).repeat(2)[1:-1]
        corners = [(x, low + share * (high - low), 0) for share in shares for x in (left, left + 1.2 * unit)]
        strip = pv.PolyData.from_regular_faces(
            np.array(corners), [[n, n + 1, n + 3, n + 2] for n in range(0, 4 * BANDS, 4)]
        )
        strip["colours"] = scale.colours.repeat(4, axis=0)
        self._shape(strip)
        for share, text in ticks:
            y = low + share * (high - low)
            self._put(text, left + 1.6 * unit, y - self._size(text)[1] / 2)
            self._shape(pv.lines_from_points([(left - 0.3 * unit, y, 0), (left, y, 0)]), INK)
        self._put(self._text(scale.unit, INK), left, high + unit)

    def _anchors(self) -> list[tuple[Mark, Floats]]:
        """The marks that are in the picture, each with the pixel that its label points to."""
        room, unit = np.array(self.room()), self.unit
        anchors: list[tuple[Mark, Floats]] = []
        for mark in (mark for mark in self.marks if mark.text):
            places = to_screen(self._renderer, mark.points)
            order = np.flatnonzero(
                ((places > room[:2] + unit / 2) & (places < room[2:] - unit / 2)).all(axis=1)
            )
            if not len(order):
                continue
            if mark.shape == "line":  # from the middle outwards
                order = order[np.argsort(np.abs(order - len(places) / 2))]
            seen = next((index for index in order[:_TRIES] if not self._hidden(mark.points[index])), None)
            place = places[order[0] if seen is None else seen]
            # From afar, weld lines and read-out points merge with their peak; zooming in brings their labels.
            crowded = any(np.linalg.norm(other - place) < 0.7 * unit for _, other in anchors)
            needless = seen is None and mark.style in ("toe", "support")
            if not (needless or (crowded and mark.style in ("read", "toe", "root"))):
                anchors.append((replace(mark, text=mark.text + " (hidden)" * (seen is None)), place))
        return anchors

    def _labels(self) -> None:
        size, unit, anchors = np.array(self._renderer.GetSize()), self.unit, self._anchors()
        self._taken += [(*(place - unit / 2), *(place + unit / 2)) for _, place in anchors]
        circle = np.exp(2j * np.pi * np.arange(16) / 16).view(float).reshape(-1, 2)
        leaders: list[Floats] = []
        for mark, place in anchors:
            colour = STYLES[mark.style]
            text = self._text(mark.text, colour, bold=mark.style in ("peak", "unchecked"), framed=True)
            corner, end = self._free_place(place, self._lean(mark), self._size(text), size, leaders)
            self._put(text, *corner)
            leaders.append(np.linspace(place, end, 14))
            leader = pv.lines_from_points([(*place, 0), (*end, 0)])
            self._shape(leader, "white").SetLineWidth(unit / 4.5)
            self._shape(leader, colour).SetLineWidth(unit / 10)
            radius = unit * (0.2 if mark.shape == "none" else 0.15)
            self._shape(_polygons(place + (radius + 1.5) * circle, len(circle)), "white")
            self._shape(_polygons(place + radius * circle, len(circle)), colour)

    def _lean(self, mark: Mark) -> Floats:
        """The way on the screen in which a label would rather lie."""
        if mark.lean is None:
            return np.zeros(2)
        start, end = to_screen(self._renderer, mark.points[0] + np.outer([0, 1], mark.lean))
        return (end - start) / (np.linalg.norm(end - start) or 1)

    def _free_place(
        self, anchor: Floats, lean: Floats, box: Floats, window: Floats, leaders: list[Floats]
    ) -> tuple[Floats, Floats]:
        """The lower left corner for a label and the end of its leader, where they cover least."""
        ways = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
        reach = np.repeat([3.5, 5.5, 8, 11], len(ways)) * self.unit
        ways = np.tile(ways, (4, 1))
        ends = anchor + reach[:, None] * ways
        low = ends + box * (np.clip(1.5 * ways, -1, 1) - 1) / 2
        high, taken = low + box, np.array(self._taken)
        shared = np.minimum(high[:, None] + 4, taken[:, 2:]) - np.maximum(low[:, None] - 4, taken[:, :2])
        cost = np.maximum(shared, 0).prod(axis=2).sum(axis=1) + reach - 4 * self.unit * ways @ lean
        cost += 100 * (np.maximum(2 - low, 0) + np.maximum(high + 2 - window, 0)).sum(axis=1)
        paths = np.linspace(anchor, ends, 14)[4:, :, None]
        cost += 60 * ((paths > taken[:, :2]) & (paths < taken[:, 2:])).all(axis=3).sum(axis=(0, 2))
        for leader in leaders:
            cost += 60 * ((leader[:, None] > low) & (leader[:, None] < high)).all(axis=2).sum(axis=0)
            cost += 60 * (np.linalg.norm(paths - leader, axis=3) < self.unit / 2).any(axis=(0, 2))
        return low[cost.argmin()], ends[cost.argmin()]

    def _text(self, words: str, colour: str, *, bold: bool = False, framed: bool = False) -> vtkTextActor:
        if self._used == len(self._texts):
            self._texts.append(vtkTextActor())
            self._renderer.AddViewProp(self._texts[-1])
        actor = self._texts[self._used]
        self._used += 1
        words = plain(words)
        actor.SetInput("\n".join(f" {line} " for line in words.split("\n")) if framed else words)
        actor.SetVisibility(True)
        style, rgb = actor.GetTextProperty(), pv.Color(colour).float_rgb
        style.SetFontFamily(VTK_FONT_FILE)
        style.SetFontFile(str(_FONTS / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")))
        style.SetFontSize(round(self.unit))
        style.SetLineSpacing(1.25)
        style.SetColor(*rgb)
        style.SetBackgroundColor(1, 1, 1)
        style.SetBackgroundOpacity(0.95 * framed)
        style.SetFrame(framed)
        style.SetFrameColor(*rgb)
        return actor

    def _size(self, text: vtkTextActor) -> Floats:
        size = [0.0, 0.0]
        text.GetSize(self._renderer, size)
        return np.array(size)

    def _put(self, text: vtkTextActor, x: float, y: float) -> None:
        text.SetPosition(round(x), round(y))
        width, height = self._size(text)
        self._taken.append((x, y, x + width, y + height))

    def _shape(self, shape: pv.PolyData, colour: str | None = None) -> vtkProperty2D:
        mapper, actor = vtkPolyDataMapper2D(), vtkActor2D()
        mapper.SetInputData(shape)
        actor.SetMapper(mapper)
        if colour:
            actor.GetProperty().SetColor(*pv.Color(colour).float_rgb)
        self._renderer.AddViewProp(actor)
        self._shapes.append(actor)
        return actor.GetProperty()


def plain(words: str) -> str:
    """Text that VTK takes neither for a formula nor for a table."""
    words = "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in words[:600])
    return words.replace("$", r"\$").replace("|", "∣")


def _polygons(corners: Floats, sides: int) -> pv.PolyData:
    faces = np.arange(len(corners)).reshape(-1, sides).tolist()
    return pv.PolyData.from_regular_faces(np.pad(corners.astype(float), ((0, 0), (0, 1))), faces)
