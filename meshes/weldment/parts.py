"""What a user says of a weldment: its parts, welds, supports and unit loads."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place, unit
from femfatigue.spec import Number, Spec, length, suggest

from .outlines import NEAR, Edge, area, crosses_itself, polygon, rounded
from .walls import Flat, Pipe, Wall, frame

Vector = tuple[Number, Number, Number]


def _matching(pattern: str, remedy: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(remedy)
        return text

    return AfterValidator(check)


Name = Annotated[
    str,
    Field(max_length=60),
    _matching(r"[^.\s]([^.\n]*[^.\s])?", "must be a name without a full stop, or a space at either end"),
]
Size = Annotated[float, length(5, 50_000)]

_KEYS = {
    "plate": {"corners", "radii", "holes", "centre", "normal", "diameter"},
    "tube": {"start", "end", "diameter", "width", "height", "corner_radius", "width_direction"},
    "step": {"solid"},
}
_LARGEST = 50_000
_FLANK = 30.0

ANGLES = 29.5, 150.5
"""The angles between two faces, in degrees, at which a fillet is modelled."""


class Hole(Spec):
    """A round hole through a plate."""

    centre: Vector = Field(description="A point on its axis, within the plate.")
    diameter: Annotated[float, length(2, 10_000)] = Field(description="mm.")


class Part(Spec):
    """A plate, by ``corners`` or round, a tube, round or rectangular, or any solid. Lengths are in mm."""

    name: Name = Field(description="By which welds and messages name it.")
    shape: Literal["plate", "tube", "step"] = Field(description="plate, tube or step.")
    thickness: Annotated[float, length(2, 300)] = Field(description="Of the plate, or of the tube's wall.")
    corners: Annotated[tuple[Vector, ...], Field(min_length=3, max_length=200)] | None = Field(
        None, description="Of a plate's middle plane, in order round it."
    )
    radii: tuple[Annotated[float, length(0, 50_000)], ...] | None = Field(
        None, description="To which each of the corners is rounded; 0 leaves it sharp."
    )
    holes: Annotated[tuple[Hole, ...], Field(max_length=100)] = Field((), description="Through a plate.")
    centre: Vector | None = Field(None, description="Of a round plate's middle plane.")
    normal: Vector | None = Field(None, description="At right angles to a round plate.")
    diameter: Size | None = Field(None, description="Of a round plate, or of a round tube's outside.")
    start: Vector | None = Field(None, description="One end of a tube's axis.")
    end: Vector | None = Field(None, description="Its other end.")
    width: Size | None = Field(None, description="Of a rectangular tube's outside.")
    height: Size | None = Field(None, description="Of a rectangular tube's outside.")
    width_direction: Vector | None = Field(None, description="In which a rectangular tube's width lies.")
    corner_radius: Size | None = Field(None, description="Of its outside; two wall thicknesses if left out.")
    solid: str | None = Field(None, repr=False, description="A STEP file's solid, as a stored case holds it.")

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        given = {key for keys in _KEYS.values() for key in keys if getattr(self, key) not in (None, ())}
        if self.shape == "step":
            kind, needed, free = "solid", {"solid"}, set[str]()
        elif self.shape == "plate":
            kind, needed, free = "plate", {"corners"}, {"radii", "holes"}
            if "corners" not in given and given & {"centre", "normal", "diameter"}:
                kind, needed, free = "round plate", {"centre", "normal", "diameter"}, {"holes"}
        elif given & {"width", "height"} and "diameter" not in given:
            needed = {"start", "end", "width", "height", "width_direction"}
            kind, free = "rectangular tube", {"corner_radius"}
        else:
            kind, needed, free = "round tube", {"start", "end", "diameter"}, set()
        if lacking := sorted(needed - given):
            raise ValueError(f"the {kind} {self.name!r} needs {' and '.join(lacking)}; add it")
        if extra := sorted(given - needed - free):
            raise ValueError(f"the {kind} {self.name!r} takes no {' or '.join(extra)}; remove it")
        try:
            _ = self.solid or self.wall()
        except ValueError as error:
            raise ValueError(f"the {kind} {self.name!r}: {error}") from None
        return self

    @property
    def direction(self) -> Floats:
        """A tube's axis, or a plate's first side or normal."""
        ends = self.corners or (self.start or (0, 0, 0), self.end or self.normal)
        return unit(np.subtract(ends[1], ends[0]).astype(float))  # type: ignore[arg-type]

    def wall(self, *hints: Floats) -> Wall:
        """Its geometry. A round part's mesh starts in the direction of the first of ``hints`` that serves."""
        return self._pipe(hints) if self.shape == "tube" else self._flat(hints)

    def _pipe(self, hints: tuple[Floats, ...]) -> Pipe:
        start, t = np.array(self.start), self.thickness
        size = float(np.linalg.norm(np.subtract(self.end, start)))  # type: ignore[arg-type]
        if not t <= size <= _LARGEST:
            raise ValueError(f"start and end are {size:.4g} mm apart; give them in mm, up to {_LARGEST}")
        if self.diameter:
            if self.diameter < 3 * t:
                raise ValueError(f"a wall of {t:g} is over a third of the outside diameter {self.diameter:g}")
            return Pipe(self.name, start, frame(self.direction, *hints), t, size, self.diameter / 2)
        assert self.width and self.height
        radius, across = self.corner_radius or 2 * t, unit(np.array(self.width_direction))
        if not 1.25 * t <= radius <= min(self.width, self.height) / 2 - 1:
            raise ValueError(
                f"corner_radius = {radius:g} must lie between 1.25 walls and half its smaller side"
            )
        if np.linalg.norm(np.cross(across, self.direction)) < 0.1:
            raise ValueError("width_direction must point across the tube's axis")
        flats = self.width / 2 - radius, self.height / 2 - radius
        return Pipe(self.name, start, frame(self.direction, across), t, size, radius, flats)

    def _flat(self, hints: tuple[Floats, ...]) -> Flat:
        if self.corners:
            origin, axes, outline = self._outline()
        elif not np.any(self.normal):
            raise ValueError("normal has no length; give a direction, such as [0, 0, 1]")
        else:
            origin, axes = np.array(self.centre), frame(self.direction, *hints)
            outline = [Edge.circle(np.zeros(2), (self.diameter or 0) / 2)]
        flat = Flat(self.name, origin, axes, self.thickness, (outline,))
        for hole in self.holes:
            centre = flat.local(np.array([hole.centre]))
            if (
                flat.margin(centre[:, :2])[0] < hole.diameter / 2 + 1
                or abs(centre[0, 2]) > self.thickness / 2 + NEAR
            ):
                raise ValueError(
                    f"the hole at {place(hole.centre)} is not 1 mm within it and clear of others"
                )
            circle = Edge.circle(centre[0, :2], hole.diameter / 2, -1)
            flat = Flat(self.name, origin, axes, self.thickness, (*flat.loops, [circle]))
        return flat

    def _outline(self) -> tuple[Floats, Floats, list[Edge]]:
        corners = np.array(self.corners)
        sides = np.linalg.norm(np.roll(corners, -1, axis=0) - corners, axis=1)
        if not 1 <= sides.min() <= sides.max() <= _LARGEST:
            raise ValueError(f"its sides must be from 1 to {_LARGEST} mm long; give each corner once, in mm")
        arms = corners - corners.mean(axis=0)
        normal = np.linalg.svd(arms)[2][2]
        if (off := np.abs(arms @ normal).max()) > NEAR:
            raise ValueError(f"its corners lie up to {off:.2g} mm off one plane; correct them")
        if area(arms @ frame(normal)[:2].T) < 0:
            normal = -normal
        axes = frame(normal, self.direction)
        uv = arms @ axes[:2].T
        if crosses_itself(uv) or area(uv) < sides.max():
            raise ValueError("its outline crosses itself or has no area; give the corners in order round it")
        if self.radii is not None and len(self.radii) != len(uv):
            raise ValueError(f"radii needs one value for each of the {len(uv)} corners; 0 leaves one sharp")
        ahead = np.roll(uv, -1, axis=0) - uv
        bends = np.abs(np.angle((ahead @ [1, 1j]) / (np.roll(ahead, 1, axis=0) @ [1, 1j]))) > 1e-5
        outline = rounded(uv[bends], np.array(self.radii or [0.0] * len(uv))[bends])
        if area(polygon(outline)) <= 0:
            raise ValueError("its radii leave no area; reduce them")
        return corners.mean(axis=0), axes, outline


class Weld(Spec):
    """Fillets where one part stands or lies on another, or a butt weld where they run on from each other."""

    parts: tuple[str, str] = Field(description="The part that stands, and the part that it stands on.")
    name: Name | None = Field(None, description="In results; FIRST-to-SECOND if left out.")
    throat: Annotated[float, length(2, 50)] | None = Field(None, description="Of the fillet, mm.")
    leg: Annotated[float, length(2.8, 70)] | None = Field(
        None, description="Of the fillet, in place of throat."
    )
    width: Annotated[float, length(5, 100)] | None = Field(
        None, description="Of a butt weld's cap, mm, in place of throat."
    )
    flank_angle: Annotated[Number, Field(ge=15, le=60)] | None = Field(
        None, description="At the toes of a butt weld, degrees; 30 if left out."
    )
    penetration: Literal["full"] | Annotated[float, length(0, 300)] | None = Field(
        None,
        description="How far each bead reaches between the parts, mm, or 'full'. If left out, a fillet has 0 "
        "and a butt weld 'full'.",
    )
    side: Vector | None = Field(None, description="The weld is laid only where it faces this way.")
    start: Vector | None = Field(None, description="With end: it runs only between the planes through both.")
    end: Vector | None = Field(None, description="These planes are square to the way from start to end.")
    carries_load: bool = Field(
        True, description="false takes the hot-spot category of an attachment, not of a load-carrying weld."
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if sum(size is not None for size in (self.throat, self.leg, self.width)) != 1:
            raise ValueError(
                "give a fillet's size as throat or as leg, or a butt weld's as width, in mm; a fused foot "
                "has a fillet too"
            )
        if self.flank_angle and not self.is_butt:
            raise ValueError("only a butt weld takes a flank_angle; a fillet has equal legs")
        if self.side is not None and not any(self.side):
            raise ValueError("side has no length; give the way that the weld faces, such as [0, 1, 0]")
        if (self.start or self.end) and not (
            self.start and self.end and math.dist(self.start, self.end) >= 5
        ):
            raise ValueError("give both start and end, as points at least 5 mm apart")
        if self.start and self.depth is None:
            raise ValueError(
                "penetration = 'full' fuses more than the stretch from start to end; give it in mm"
            )
        return self

    @property
    def label(self) -> str:
        return self.name or "-to-".join(self.parts)

    @property
    def is_butt(self) -> bool:
        return self.width is not None

    @property
    def flank(self) -> float:
        return self.flank_angle or _FLANK

    @property
    def depth(self) -> float | None:
        """Of the root between the parts; None if they are fused."""
        if self.penetration is None:
            return None if self.is_butt else 0.0
        return None if self.penetration == "full" else self.penetration

    def legs(self, angle: Floats) -> Floats:
        """Of a fillet, where the parts' faces enclose ``angle``."""
        return np.full(angle.shape, self.leg) if self.leg else (self.throat or 0) / np.cos(angle / 2)

    @property
    def size(self) -> float:
        """A fillet's leg between square faces, or half a butt weld's width."""
        return self.leg or (self.throat or 0) * math.sqrt(2) or (self.width or 0) / 2


@contextmanager
def naming(weld: Weld) -> Iterator[None]:
    """Put a weld's name before what is wrong with it."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"the weld {weld.label!r}: {error}") from None


def walls_of(parts: Sequence[Part], welds: Sequence[Weld]) -> dict[str, Wall]:
    """The plates and tubes by name. A round one takes its axes from its neighbours, to turn with them."""
    names = [part.name for part in parts]
    for weld, k in itertools.product(welds, range(2)):
        if (name := weld.parts[k]) not in names:
            raise ValueError(f"the weld {weld.label!r} names no part {name!r}; {suggest(name, names)}")
    named = {part.name: part for part in parts if not part.solid}

    def hints(name: str) -> Iterator[Floats]:
        welded = (weld.parts[1 - k] for k in range(2) for weld in welds if weld.parts[k] == name)
        others = [named[other] for other in welded if other in named]
        yield from (other.wall().axes[2] for other in others)
        yield from (other.wall().axes[0] for other in others if other.corners or other.width)

    return {name: part.wall(*hints(name)) for name, part in named.items()}


class Held(Spec):
    """A support."""

    at: Vector = Field(description="A point on the face that is held.")
    axes: Annotated[str, _matching("[xyz]{1,3}", 'must be some of x, y and z, such as "yz"')] = Field(
        "xyz", description="Along which it is held."
    )


class FaceLoad(Spec):
    """A unit load on a face."""

    at: Vector = Field(description="A point on the face.")
    force: Vector = Field((0.0, 0.0, 0.0), description="N, through the face's centroid.")
    moment: Vector = Field((0.0, 0.0, 0.0), description="N·mm, about the face's centroid.")

    @model_validator(mode="after")
    def _acts(self) -> Self:
        if not any((*self.force, *self.moment)):
            raise ValueError("has no force and no moment; give one, such as force = [0, 0, 1000]")
        return self
