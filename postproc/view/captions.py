"""The words that say what a picture shows, so that it can be checked without its window."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator

import numpy as np

from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.output.blocks import Answer

from .boundary import flat_axis
from .colours import INK, VERDICTS
from .life import cycles
from .overlay import Texts
from .scene import ColourField, Scene
from .settings import NESTED, Settings
from .shape import DrawnShape

_LINE = 100
"""The letters that fit on a line."""
_PAGE = 12
"""Lines of warnings."""
_LISTED = 2
"""Places that were not checked, or excluded, that get a line."""


def texts(scene: Scene, settings: Settings, shape: DrawnShape, *, coloured: bool, letters: int) -> Texts:
    """With so many ``letters`` to a line, or else as many as a whole window takes."""
    letters = min(letters, _LINE)
    part, frame, field = settings.part(scene), settings.shown_frame(scene), settings.shown_field(scene)
    what = [field.title if field else "Mesh"]
    if field and field.unaveraged and field.read:
        what.append("averaged" if settings.averaged else "unaveraged")
    if field and not coloured:
        what.append("no values")
    name = settings.names(scene)[-1]
    where = [f"{name} (nested)" if settings.level == NESTED else name, f"{len(part.mesh.points):,} nodes"]
    if flat_axis(part.mesh) is not None:
        where.append("plane strain")
    planes = " and ".join(f"{'xyz'[axis]} = {round(place, 9) + 0:g}" for axis, place in shape.mirrors)
    how = [f"mirrored at {planes}"] if planes else []
    if shape.plane:
        how.append(f"section through {coordinates(shape.plane[0], part.mesh, 3)}")
    if shape.factor:
        how.append(f"deformed × {shape.factor:g}")
    last = list(filter(None, [_sentence(", ".join(how)), field.note if field and field.note else part.note]))
    lines = [
        "  ·  ".join([", ".join(what), ", ".join(where)]),
        f"Frame {settings.frame} of {len(part.frames)}: {frame.name}" if frame.name else "",
        *(last if len("".join(last)) > letters else ["  ·  ".join(last)]),
    ]
    count = len(scene.warnings)
    warning = f"{count} warning{'s' * (count > 1)}: {scene.warnings[0]}" if count else ""
    pages = warning_pages(scene, letters)
    page = pages[settings.warnings - 1 :][:1] if settings.warnings else []
    if page:
        warning = f"Warnings, page {settings.warnings} of {len(pages)}"
    return Texts(
        _clipped(scene.title, letters),
        tuple(filter(None, lines)),
        _clipped(warning, letters),
        verdict=tuple(_clipped(line, letters) for line in _verdict(scene.answer)),
        verdict_colour=VERDICTS.get((scene.answer and scene.answer.verdict) or "", INK),
        page=page[0] if page else (),
    )


def warning_pages(scene: Scene, letters: int = _LINE) -> list[tuple[str, ...]]:
    """All that was not checked or was excluded, and every warning, in full."""
    lists = scene.answer.lists.items() if scene.answer else ()
    items = [*(f"{title}: {item}" for title, items in lists for item in items), *scene.warnings]
    lines = [
        line
        for item in items
        for line in textwrap.wrap(item, min(letters, _LINE), initial_indent="• ", subsequent_indent="   ")
    ]
    return [tuple(lines[first : first + _PAGE]) for first in range(0, len(lines), _PAGE)]


def _verdict(answer: Answer | None) -> Iterator[str]:
    if answer and answer.verdict:
        yield answer.headline
    for title, items in answer.lists.items() if answer else ():
        yield from (f"{title}: {item}" for item in items[:_LISTED])
        if more := len(items[_LISTED:]):
            yield f"{title}: {more} more"


def amount(value: float, field: ColourField) -> str:
    """A value with its unit."""
    if math.isnan(value):
        return "no value"
    if field.life:
        return cycles(value)
    return f"{value:.4g} {field.unit}".strip()


def coordinates(point: Floats, mesh: Mesh, digits: int) -> str:
    """A place, rounded to so many digits of the mesh's size or of 100, for the model may be in metres."""
    size = min(float(np.ptp(mesh.points, axis=0).max()) or 1.0, 100.0)
    rounded = point.round(digits - math.floor(math.log10(size))) + 0
    return f"({', '.join(f'{number:.9g}' for number in rounded)})"


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _clipped(text: str, letters: int) -> str:
    text, most = " ".join(text.split()), letters - 5
    return text if len(text) <= most else text[: most - 1] + "…"
