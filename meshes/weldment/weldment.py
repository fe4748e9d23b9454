"""The detail ``weldment``: plates and tubes, the welds between them, and supports and unit loads on faces."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from femfatigue.detail import Detail, Sketch, Volumes, WeldJoint
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.joint import Joint
from femfatigue.fe.boundary import Support, UnitLoad
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions
from femfatigue.meshes.sections.fillet import RADIUS

from .feet import PlateFoot
from .layout import Layout
from .lines import hot_spot_lines
from .mesh import weldment_mesh
from .parts import FaceLoad, Held, Name, Part, Weld
from .seam import Seam
from .sketch import sketches
from .step import is_step, recognised
from .volumes import volumes
from .walls import Face, Pipe, Wall, place

__all__ = ["Weldment"]

_THINNEST = 5.0
"""The wall for which the reference radius of 1 mm holds, in mm."""


@lru_cache(maxsize=8)
def _layout(parts: tuple[Part, ...], welds: tuple[Weld, ...], density: float = 1.0) -> Layout:
    return Layout.of(parts, welds, density)


class Weldment(Detail):
    """Plates and tubes that stand on each other, with fillet welds round their feet."""

    type: ClassVar[str] = "weldment"

    part: Annotated[tuple[Part, ...], Field(min_length=2, max_length=30)] = Field(
        description="Plates and tubes."
    )
    weld: Annotated[tuple[Weld, ...], Field(min_length=1, max_length=30)] = Field(description="The welds.")
    support: Annotated[tuple[Held, ...], Field(min_length=1)] = Field(description="The faces that are held.")
    loads: Annotated[dict[Name, FaceLoad | tuple[FaceLoad, ...]], Field(min_length=1)] = Field(
        description="The unit loads by name, each on one face or on several."
    )

    @model_validator(mode="before")
    @classmethod
    def _without_files(cls, values: Any) -> Any:
        """A solid becomes the plate or tube that it is, so that a stored case needs no file."""
        parts, welds = (values.get(key) if isinstance(values, Mapping) else None for key in ("part", "weld"))
        if not (isinstance(parts, list | tuple) and any(map(is_step, parts))):
            return values
        stands_on: dict[str, list[str]] = {}
        for number, weld in enumerate(welds if isinstance(welds, list | tuple) else (), 1):
            first, second = Weld.parse(weld, table=f"weld.{number}").parts
            stands_on.setdefault(first, []).append(second)
        return {**values, "part": recognised(parts, stands_on)}

    @field_validator("loads", mode="before")
    @classmethod
    def _on_several_faces(cls, loads: Any) -> Any:
        """Each table is checked by itself, so that a message names only what is wrong with it."""
        for name, given in loads.items() if isinstance(loads, Mapping) else ():
            if not (tables := given if isinstance(given, list | tuple) else [given]):
                raise ValueError(f"{name} is empty; give it a face and a force or moment")
            for table in tables:
                FaceLoad.parse(table, table=name)
        return loads

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        names = Counter([*(part.name for part in self.part), *(weld.label for weld in self.weld)])
        if (twice := names.most_common(1)[0])[1] > 1:
            raise ValueError(f"two parts or welds are named {twice[0]!r}; give each its own name")
        pairs = Counter(frozenset(weld.parts) for weld in self.weld)
        for weld in self.weld:
            if len(pair := frozenset(weld.parts)) < 2 or pairs[pair] > 1:
                raise ValueError(f"the weld {weld.label!r} must join two parts that no other weld joins")
        layout = self._layout()
        layout.check()
        faces = self._faces(layout)
        held = {wall.name for name, (wall, _) in faces.items() if name.startswith("support")}
        for _ in self.weld:
            held |= {name for weld in self.weld if held & {*weld.parts} for name in weld.parts}
        for part in self.part:
            if part.name not in held:
                raise ValueError(
                    f"the part {part.name!r} at "
                    f"{place(layout.walls[part.name].corners.mean(axis=0))} floats: no "
                    "weld joins it to a part with a support; add one, or remove the part"
                )
        return self

    def _layout(self, density: float = 1.0) -> Layout:
        return _layout(self.part, self.weld, density)

    def _loads(self) -> Iterator[tuple[str, str, FaceLoad]]:
        """Each load's name, the name of its face's node set, and the load."""
        for name, given in self.loads.items():
            for number, load in enumerate(given if isinstance(given, tuple) else (given,), 1):
                yield name, f"loads.{name}" + f".{number}" * isinstance(given, tuple), load

    def _faces(self, layout: Layout) -> dict[str, tuple[Wall, Face]]:
        points = {f"support.{number}": held.at for number, held in enumerate(self.support, 1)}
        found = {}
        for key, at in (points | {key: load.at for _, key, load in self._loads()}).items():
            try:
                found[key] = layout.face_at(at)
            except ValueError as error:
                raise ValueError(f"{key}.at: {error}") from None
        for _, key, _ in self._loads():
            for name, held in zip(points, self.support, strict=True):
                if found[key] == found[name] and len(set(held.axes)) == 3:
                    raise ValueError(f"{key}.at lies on the face that {name} holds, where it does nothing")
        return found

    def unit_loads(self) -> Mapping[str, UnitLoad]:
        faces = self._faces(self._layout())
        supports = tuple(Support(f"support.{k}", held.axes) for k, held in enumerate(self.support, 1))
        return {
            name: UnitLoad(
                {
                    key: faces[key][1].traction(one.force, one.moment)
                    for own, key, one in self._loads()
                    if own == name
                },
                supports,
            )
            for name in self.loads
        }

    def weld_joints(self) -> Mapping[str, WeldJoint]:
        seams = self._layout().seams
        return {s.weld.label: WeldJoint(_joint(s), {}, ("hot_spot", "notch")) for s in seams}

    def _notched(self) -> set[str]:
        seams = self._layout().seams
        return {s.weld.label for s in seams} - {s.weld.label for s in seams if _why_not_notched(s)}

    def levels(self, options: ModelOptions) -> tuple[str, ...]:
        if options.dimension == 2:
            raise InputError("model.dimension = 2: a weldment is always a solid model; remove the key")
        return ("hot_spot", "notch") if self._notched() else ("hot_spot",)

    def is_whole(self, level: str, options: ModelOptions) -> bool:
        return True

    def mesh(self, level: str, options: ModelOptions | None = None, focus: Floats | None = None) -> Mesh:
        try:
            layout = self._layout((options or ModelOptions()).density)
            mesh = weldment_mesh(layout, self._faces(layout), self._notched() if level == "notch" else set())
        except ValueError as error:  # other stations may find less room
            raise InputError(f"detail: {error}") from None
        sets = dict(mesh.node_sets)
        for number, held in enumerate(self.support, 1):  # which the window draws
            for name in (f"fix_{axis}" for axis in held.axes):
                sets[name] = np.union1d(sets.get(name, []), sets[f"support.{number}"]).astype(np.int64)
        return replace(mesh, node_sets=sets)

    def sketches(self) -> tuple[Sketch, ...]:
        return tuple(sketches(self._layout()))

    def volumes(self) -> Volumes:
        return volumes(self._layout())

    def cautions(self) -> tuple[str, ...]:
        layout, found = self._layout(), []
        for first, second, point in layout.contacts:
            text = (
                f"{first!r} and {second!r} touch at {place(point)} with no weld, and pass no "
                "force, even in contact."
            )
            found.append(CodedWarning("parts-unjoined", text))
        for seam in layout.seams:
            if why := _why_not_notched(seam):
                text = f"It has no notch stress, and nothing checks its root, since {why}."
                found.append(CodedWarning("notch-not-modelled", text, doubt=np.inf, place=seam.weld.label))
            if seam.weld.depth is None and not isinstance(seam.foot, PlateFoot):
                text = (
                    "It is fused from outside, and its root inside the tube is not checked; "
                    "leave a gap to have its notch stress, or exclude the weld by name."
                )
                found.append(CodedWarning("root-inside-tube", text, doubt=np.inf, place=seam.weld.label))
            found += _unverified(seam)
            for line in hot_spot_lines(layout, seam):
                if line.name.endswith("short path"):
                    text = (
                        f"An edge or a weld near {place(line.points[0])} leaves no room for "
                        "the read-out points; "
                        f"there they are those of a wall of {line.thickness:.2g} mm, which as "
                        "a rule read higher."
                    )
                    found.append(CodedWarning("read-out-shortened", text, place=seam.weld.label))
        return tuple(dict.fromkeys(found))

    @staticmethod
    def anchored(table: Mapping[str, Any], folder: str | os.PathLike[str]) -> Mapping[str, Any]:
        if not isinstance(parts := table.get("part"), list | tuple):
            return table
        named = [is_step(part) and isinstance(part.get("file"), str) for part in parts]
        beside = [
            p | {"file": Path(folder, p["file"])} if n else p for p, n in zip(parts, named, strict=True)
        ]
        return {**table, "part": beside}

    @classmethod
    def example(cls) -> Self:
        z, pipe = -12.5, {"start": (0, 0, 0), "end": (0, 0, 200), "diameter": 80, "thickness": 8}
        base = {"centre": (0, 0, z), "normal": (0, 0, 1), "diameter": 200, "thickness": 25}
        return cls(
            part=[{"name": "base", "shape": "plate", **base}, {"name": "pipe", "shape": "tube", **pipe}],
            weld=[{"parts": ("pipe", "base"), "throat": 5}],
            support=[{"at": (100, 0, z)}],
            loads={"pull": {"at": (36, 0, 200), "force": (0, 0, 1000)}},
        )


def _unverified(seam: Seam) -> Iterator[CodedWarning]:
    if isinstance(seam.wall, Pipe) and not seam.wall.round:
        text = "No stress at a rectangular tube has been compared with another model; check it otherwise."
        yield CodedWarning("shape-unverified", text, doubt=np.inf, place=seam.weld.label)
    elif isinstance(seam.base, Pipe) or np.abs(seam.cotangent).max() > 0.05:
        text = "No notch stress on a tube, or at a leaning face, has been compared with another model."
        yield CodedWarning("shape-unverified", text, doubt=np.inf, place=seam.weld.label)


def _why_not_notched(seam: Seam) -> str:
    thinnest = min(seam.base, seam.wall, key=lambda wall: wall.thickness)
    if thinnest.thickness < _THINNEST:
        return f"{thinnest.name!r} is under {_THINNEST:g} mm thick, too thin for the radius of {RADIUS:g} mm"
    if seam.weld.depth is not None and seam.inside - seam.weld.depth < 2 * RADIUS + 0.3:
        return f"the gap under {seam.wall.name!r} is too short for a keyhole"
    if (seam.leg * np.sin(seam.angle / 2) - RADIUS * np.tan((np.pi - seam.angle) / 4)).min() < 0.45:
        return "its face is too narrow for both toes to be rounded"
    return ""


def _joint(seam: Seam) -> Joint:
    """The thicker wall sets the thickness factor of both toes."""
    weld, foot = seam.weld, seam.foot
    thin, thick = sorted((seam.base.thickness, seam.wall.thickness))
    across = seam.wall.thickness + 2 * weld.square_leg
    long = 2 * foot.half + 2 * weld.square_leg if isinstance(foot, PlateFoot) and foot.closed else across
    attachment = "longitudinal-stiffener" if long > across else "transverse-stiffener"
    return Joint(
        kind="cruciform" if weld.carries_load else attachment,
        thickness=thick,
        attachment_thickness=thin if weld.carries_load else seam.wall.thickness,
        attachment_length=max(
            long, float(np.ptp(seam.toe @ seam.base.axes[:2].T, axis=0).max()) * foot.closed
        ),
        throat=weld.square_leg / 2**0.5,
        fused=weld.depth is None,
        penetration=seam.wall.thickness / 2 if weld.depth is None else weld.depth,
    )
