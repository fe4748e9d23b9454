"""What is shown of a scene. The options of ``view``, its flags and the window's keys all set these."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any

from femfatigue.errors import InputError
from femfatigue.spec import suggest

from .scene import ColourField, Scene, SceneFrame, ScenePart, Spot

NESTED = "nested"
NO_FIELD = "none"


@dataclass(frozen=True)
class Settings:
    level: str
    field: str = NO_FIELD
    frame: int = 1
    focus: str | None = None
    highlight: str | None = None
    averaged: bool = True
    edges: bool = True
    deformed: bool = False
    clip: bool = False
    mirror: bool = False
    labels: bool = True
    zoom: float = 1.0
    limits: tuple[float, float] | None = None
    warnings: int = 0
    """The page of warnings that is open, from 1."""
    variant: str | None = None
    beside: str | None = None

    def names(self, scene: Scene) -> list[str]:
        """The parts in view, from the outermost to the one that is coloured."""
        return nest(scene) if self.level == NESTED else [self.level]

    def part(self, scene: Scene) -> ScenePart:
        return scene.parts[self.names(scene)[-1]]

    def shown_frame(self, scene: Scene) -> SceneFrame:
        return self.part(scene).frames[self.frame - 1]

    def shown_field(self, scene: Scene) -> ColourField | None:
        return self.shown_frame(scene).fields.get(self.field)

    def spot(self, scene: Scene) -> Spot | None:
        """Where the clip plane lies: the spot in focus, or else the part's first."""
        spots = self.part(scene).spots
        return (
            spots[self.focus] if self.focus and spots[self.focus].clip else next(iter(spots.values()), None)
        )

    def fitted(self, scene: Scene) -> Settings:
        """Without what the scene, its level or its frame lacks."""
        if self.level not in levels(scene):
            return replace(self, level=[*scene.parts][-1]).fitted(scene)
        part = self.part(scene)
        frame = min(self.frame, len(part.frames))
        known = [*part.frames[frame - 1].fields, NO_FIELD]
        return replace(
            self,
            frame=frame,
            field=self.field if self.field in known else known[0],
            focus=self.focus if self.focus in part.spots else None,
            highlight=self.highlight if self.highlight in set_names(part) else None,
        )


def nest(scene: Scene) -> list[str]:
    """The last submodel with the models around it, from the outside in; empty if there is none."""
    names = list(scene.parts)
    inner = [n for n, name in enumerate(names) if n and "cut" in scene.parts[name].mesh.node_sets]
    start = end = max(inner, default=-1)
    while start in inner:
        start -= 1
    return names[start : end + 1] if inner else []


def levels(scene: Scene) -> list[str]:
    return [*scene.parts, *([NESTED] if nest(scene) else [])]


def set_names(part: ScenePart) -> list[str]:
    return list(dict.fromkeys([*part.mesh.node_sets, *part.mesh.cell_sets]))


def choose(scene: Scene, **options: Any) -> Settings:
    """Settings from a user's options, each checked against the scene; what is left out suits the rest."""
    for key in options:
        if key not in (known := [field.name for field in fields(Settings)]):
            raise InputError(f"{key} is not an option of view; {suggest(key, known)}")
    given = {key: value for key, value in options.items() if value is not None}
    for key in ("averaged", "edges", "deformed", "clip", "mirror", "labels"):
        if given.get(key, False) not in (True, False):
            raise InputError(f"{key} = {given[key]!r}: give True or False")
    zoom = given.get("zoom", 1.0)
    if not isinstance(zoom, int | float) or not (math.isfinite(zoom) and 1e-3 <= zoom <= 1e4):
        raise InputError(f"zoom = {zoom!r}: give a factor from 0.001 to 10000, such as 2")
    if "limits" in given:
        given["limits"] = _limits(given["limits"])
    if not isinstance(page := given.get("warnings", 0), int) or page < 0:
        raise InputError(f"warnings = {page!r}: give the number of a page of warnings, from 1")
    for key in given.keys() & {"variant", "beside"}:
        if not scene.variants:
            raise InputError(f"{key} is for a sweep; leave it out")
        given[key] = _named(key, str(given[key]), scene.variants.labels, "with a result, this sweep")

    if "level" in given:
        level = _named("level", given["level"], levels(scene), "this model")
        close = _first_focus(scene, level, given) if _on_welds_only(given) else {}
        return _on_level(scene, close | given | {"level": level})
    candidates = list(dict.fromkeys([*(scene.opening or ())[:1], *reversed([*scene.parts])]))
    if "focus" in given:
        spots = [name for part in scene.parts.values() for name in part.spots]
        focus = _named("focus", given["focus"], spots, "this model")
        candidates = [name for name in candidates if focus in scene.parts[name].spots]
    refusals = []
    for level in candidates:
        try:
            return _on_level(scene, {"level": level} | _first_focus(scene, level, given) | given)
        except InputError as error:
            refusals.append(error)
    raise refusals[0]


def _first_focus(scene: Scene, level: str, given: dict[str, Any]) -> dict[str, str]:
    """Where to look if the user names no place: on a whole part, the weld is a speck."""
    spots = Settings(level).part(scene).spots
    if "highlight" in given:
        return {}
    if spots and _on_welds_only(given):
        return {"focus": next(iter(spots))}
    if scene.opening and level == scene.opening[0]:
        return {"focus": scene.opening[1]} if scene.opening[1] else {}
    return {"focus": "weld"} if "weld" in spots else {}


def _on_welds_only(given: dict[str, Any]) -> bool:
    return str(given.get("field")).casefold() in ("life", "range")


def _limits(limits: Any) -> tuple[float, float]:
    pair = isinstance(limits, tuple | list) and len(limits) == 2
    if not (
        pair and all(isinstance(end, Real) for end in limits) and -math.inf < limits[0] < limits[1] < math.inf
    ):
        raise InputError(
            f"limits = {limits!r}: give the low and the high end of the colours, such as (0, 200)"
        )
    return float(limits[0]), float(limits[1])


def _on_level(scene: Scene, given: dict[str, Any]) -> Settings:
    part, place = Settings(given["level"]).part(scene), f"level {given['level']!r}"
    number = given.get("frame", 1)
    if not isinstance(number, int) or not 1 <= number <= len(part.frames):
        raise InputError(f"frame = {number!r}: give a number from 1 to {len(part.frames)}")
    frame = part.frames[number - 1]
    choices = {"field": [*frame.fields, NO_FIELD], "focus": list(part.spots), "highlight": set_names(part)}
    given = given | {
        key: _named(key, given[key], names, place) for key, names in choices.items() if key in given
    }
    if given.get("deformed") and frame.displacement is None:
        raise InputError(f"deformed: {place} has no displacements; show a result, or leave that out")
    spot = part.spots.get(given.get("focus", ""))
    defaults: dict[str, Any] = {
        "field": choices["field"][0],
        "clip": bool(spot and spot.clip),
        "mirror": bool(frame.fields) and part.symmetric,
    }
    settings = Settings(**defaults | given)
    field = settings.shown_field(scene)
    if not settings.averaged and field and not field.unaveraged:
        raise InputError(f"unaveraged: the field {settings.field!r} has only nodal values; leave that out")
    return settings


def _named(key: str, value: object, names: Iterable[str], place: str) -> str:
    names = list(dict.fromkeys(names))
    for name in (value, *names):
        if name in names and str(name).casefold() == str(value).casefold():
            return str(name)
    if not names:
        raise InputError(f"{key} = {value!r}: {place} has none; leave that out")
    listed = ", ".join(names[:30]) + (", …" if len(names) > 30 else "")
    raise InputError(f"{key} = {value!r} is not known; {place} has {listed}")
