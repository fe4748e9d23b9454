"""The detail ``weldment``: parts, the welds between them, and supports and unit loads on faces."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, field_validator, model_serializer, model_validator

from femfatigue.detail import Detail, Follows, Sketch, Volumes, WeldJoint
from femfatigue.errors import AnalysisError, CodedWarning, InputError
from femfatigue.fe.boundary import Support, UnitLoad
from femfatigue.fe.elements import Floats
from femfatigue.fe.geometry import place
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions

from .fused.assembly import Assembly
from .fused.levels import places
from .fused.way import Fused
from .parameters import evaluated, with_formulas
from .parts import FaceLoad, Held, Name, Part, Vector, Weld, walls_of
from .sketch import sketches
from .step import is_step, recognised
from .swept.way import Swept
from .walls import Face, Flat, volume_of
from .way import Way

__all__ = ["Weldment"]


@lru_cache(maxsize=8)
def _way(parts: tuple[Part, ...], welds: tuple[Weld, ...], elements: str | None) -> Way:
    """Bricks where they hold the weldment with all its notches, since they are far fewer."""
    if elements != "tetrahedra":
        try:
            swept = Swept.of(parts, welds)
        except ValueError:
            if elements:
                raise
        else:
            if elements or not any(one.obstacle == one.why_not_notched != "" for one in swept.laid):
                return swept
    return Fused(Assembly.of(parts, welds))


class Weldment(Detail):
    """Plates, tubes and solids, with fillet and butt welds between them."""

    type: ClassVar[str] = "weldment"
    USER_BUILT: ClassVar[bool] = True

    part: Annotated[tuple[Part, ...], Field(min_length=2, max_length=30)] = Field(
        description="Plates, tubes and solids of STEP files."
    )
    weld: Annotated[tuple[Weld, ...], Field(min_length=1, max_length=30)] = Field(description="The welds.")
    support: Annotated[tuple[Held, ...], Field(min_length=1)] = Field(description="The faces that are held.")
    loads: Annotated[dict[Name, FaceLoad | tuple[FaceLoad, ...]], Field(min_length=1)] = Field(
        description="The unit loads by name, each on one face or on several."
    )
    parameters: dict[str, Any] = Field(
        {}, description="Named numbers. Any number in the other tables may be a formula of them, in quotes."
    )
    elements: Literal["bricks", "tetrahedra"] | None = Field(
        None, description="Bricks where they can hold the weldment, and else tetrahedra, if left out."
    )
    left_out: tuple[Vector, ...] = Field(
        (), repr=False, description="Centres of STEP solids that are no part, as a stored case holds them."
    )

    _formulas: dict[Any, str] = PrivateAttr({})

    @model_validator(mode="wrap")
    @classmethod
    def _from_parameters(cls, values: Any, validate: Callable[[Any], Self]) -> Self:
        formulas: dict[Any, str] = {}
        if (
            isinstance(values, Mapping)
            and isinstance(values.get("parameters"), Mapping)
            and values["parameters"]
        ):
            values, formulas = evaluated(values)
        made = validate(cls._without_files(values))
        made._formulas = formulas or made._formulas
        return made

    @model_serializer(mode="wrap")
    def _with_formulas(self, serialise: Callable[[Self], Any]) -> Any:
        """So that a case with other parameters has other parts."""
        return with_formulas(serialise(self), self._formulas) if self._formulas else serialise(self)

    def replace(self, **changes: Any) -> Self:
        return type(self)(**self.model_dump(exclude_unset=True) | changes)

    @classmethod
    def _without_files(cls, values: Any) -> Any:
        """A solid becomes the plate or tube that it is, or else text, so that a stored case needs no file."""
        parts, welds = (values.get(key) if isinstance(values, Mapping) else None for key in ("part", "weld"))
        if not (isinstance(parts, list | tuple) and any(map(is_step, parts))):
            return values
        stands_on: dict[str, list[str]] = {}
        for number, weld in enumerate(welds if isinstance(welds, list | tuple) else (), 1):
            first, second = Weld.parse(weld, table=f"weld.{number}").parts
            stands_on.setdefault(first, []).append(second)
        parts, others = recognised(parts, stands_on)
        return {**values, "part": parts} | ({"left_out": others} if others else {})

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
        for weld in self.weld:
            if len({*weld.parts}) < 2:
                raise ValueError(f"the weld {weld.label!r} must join two parts")
        held = {part for name, (part, _) in self._faces().items() if name.startswith("support")}
        for _ in self.weld:
            held |= {name for weld in self.weld if held & {*weld.parts} for name in weld.parts}
        for part in self.part:
            if part.name not in held:
                cloud = self._way.clouds[0][part.name]
                raise ValueError(
                    f"the part {part.name!r} at {place((cloud.min(axis=0) + cloud.max(axis=0)) / 2)} floats: "
                    "no weld joins it to a part with a support; add one, or remove the part"
                )
        return self

    @property
    def _way(self) -> Way:
        return _way(self.part, self.weld, self.elements)

    def _loads(self) -> Iterator[tuple[str, str, FaceLoad]]:
        """Each load's name, the name of its face's node set, and the load."""
        for name, given in self.loads.items():
            for number, load in enumerate(given if isinstance(given, tuple) else (given,), 1):
                yield name, f"loads.{name}" + f".{number}" * isinstance(given, tuple), load

    def _points(self) -> dict[str, Vector]:
        """That name a face, by the name of its node set."""
        held = {f"support.{number}": one.at for number, one in enumerate(self.support, 1)}
        return held | {key: load.at for _, key, load in self._loads()}

    def _faces(self) -> dict[str, tuple[str, Face]]:
        way, found = self._way, {}
        for key, at in self._points().items():
            try:
                found[key] = way.face_at(at)
            except ValueError as error:
                raise ValueError(f"{key}.at: {error}") from None
        for _, key, load in self._loads():
            holding = {name: one.axes for name, one in zip(found, self.support, strict=False)}
            holding = {name: axes for name, axes in holding.items() if found[name] == found[key]}
            face, axes = found[key][1], "".join(holding.values())
            pulls = np.abs(face.traction(load.force, load.moment)(face.points)).max(axis=0)
            if lost := [
                axis for k, axis in enumerate("xyz") if axis in axes and pulls[k] > 0.01 * pulls.max()
            ]:
                raise ValueError(
                    f"{key}.at lies on the face that {next(iter(holding))} holds along {', '.join(lost)}, "
                    "where it does nothing; choose another face, or other axes for the support"
                )
        return found

    def unit_loads(self) -> Mapping[str, UnitLoad]:
        faces = self._faces()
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
        chosen, found = self._way.notch_levels.values(), {}
        for one in self._way.laid:
            label, joint = one.weld.label, replace(one.joint, continued=self._is_continued(one.weld))
            found[label] = WeldJoint(joint, {}, ("hot_spot", "notch"))
            if label in chosen:
                found[label] = replace(
                    found[label],
                    partly_seen={"hot_spot": tuple(self.loads)},
                    placed=("notch.toe", "notch.root")[: 1 + (one.weld.depth is not None)],
                )
        return found

    def _is_continued(self, weld: Weld) -> bool:
        """Whether it is a butt weld, or parts are welded to both faces of one of its plates."""
        walls, clouds = walls_of(self.part, self.weld), self._way.clouds[0]
        for name in weld.parts:
            others = {other for one in self.weld if name in one.parts for other in one.parts} - {name}
            if isinstance(wall := walls.get(name), Flat):
                heights = [wall.local(clouds[other])[:, 2] for other in others]
                clear = wall.thickness / 2 - 0.1
                if any(w.min() > clear for w in heights) and any(w.max() < -clear for w in heights):
                    return True
            elif wall is None and len(others) > 1:
                return True
        return weld.is_butt

    def levels(self, options: ModelOptions) -> tuple[str, ...]:
        if options.dimension == 2:
            raise InputError("model.dimension = 2: a weldment is always a solid model; remove the key")
        return "hot_spot", *self._way.notch_levels

    def is_whole(self, level: str, options: ModelOptions) -> bool:
        return not self._way.notch_levels.get(level)

    def follows(self, level: str) -> Follows:
        weld = self._way.notch_levels.get(level)
        return Follows("hot_spot", weld) if weld else Follows()

    def places(self, parent: Mesh, weld: str | None, ranges: Callable[[Floats], Floats]) -> Floats | None:
        probed = [line for line in parent.weld_lines if line.weld == weld and line.notch_points is not None]
        return places(probed, ranges) if probed else None

    def mesh(self, level: str, options: ModelOptions | None = None, focus: Floats | None = None) -> Mesh:
        try:
            mesh = self._way.mesh(level, options or ModelOptions(), self._points(), focus)
        except (ValueError, AnalysisError) as error:  # bricks may find less room than their layout did
            if isinstance(self._way, Fused):
                raise
            raise AnalysisError(f'{error}; or set detail.elements = "tetrahedra"') from None
        sets = dict(mesh.node_sets)
        for number, held in enumerate(self.support, 1):  # which the window draws
            for name in (f"fix_{axis}" for axis in held.axes):
                sets[name] = np.union1d(sets.get(name, []), sets[f"support.{number}"]).astype(np.int64)
        lines = tuple(replace(line, components=True) for line in mesh.weld_lines)
        return replace(mesh, node_sets=sets, weld_lines=lines)

    def sketches(self) -> tuple[Sketch, ...]:
        return tuple(sketches(self._way, walls_of(self.part, self.weld)))

    def volumes(self) -> Volumes:
        """Plates and tubes count as they are given, before any trimming."""
        parts = sum(map(volume_of, walls_of(self.part, self.weld).values()))
        solids, beads, grooves = self._way.volumes()
        return Volumes(float(parts + solids + beads), float(beads + grooves))

    def cautions(self) -> tuple[str, ...]:
        way, found = self._way, []
        for first, second, point in way.contacts:
            text = (
                f"{first!r} and {second!r} touch at {place(point)} with no weld, and pass no "
                "force, even in contact."
            )
            found.append(CodedWarning("parts-unjoined", text))
        if self.left_out:
            text = (
                f"No part names {len(self.left_out)} of the STEP solids, the first round "
                f"{place(self.left_out[0])}; the model has neither their stiffness nor their welds."
            )
            found.append(CodedWarning("solids-left-out", text))
        for one in way.laid:
            if why := one.why_not_notched:
                text = f"It has no notch stress, and nothing checks its root, since {why}."
                found.append(CodedWarning("notch-not-modelled", text, doubt=np.inf, place=one.weld.label))
        return tuple(dict.fromkeys([*found, *way.warnings()]))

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
