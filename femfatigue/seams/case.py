"""A whole seams case."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, model_validator

from femfatigue.casefiles.reading import beside, read_toml, with_changes
from femfatigue.seams.loads import SeamLoad
from femfatigue.seams.options import SeamOptions
from femfatigue.seams.shells.rules import SeamRule, ShellOptions
from femfatigue.seams.solids.tables import Submodel, Toe
from femfatigue.seams.typed import TypedPoint
from femfatigue.seams.units import ModelFiles
from femfatigue.spec import Spec

_FILES = {"fatigue": ("office_values",), "model": ("deck", "results"), "load": ("combinations", "series")}


class SeamCase(Spec):
    """The tables of a seams case. Those from ``shells`` to ``point`` are sources of check points."""

    title: str = Field("", description="A heading for the result.")
    model: ModelFiles | None = Field(None, description="The solved model.")
    load: SeamLoad = Field(description="The unit loads, and how they combine.")
    fatigue: SeamOptions = Field(SeamOptions(), description="The code and its factors.")
    shells: ShellOptions = Field(ShellOptions(), description="How seams are found between shells.")
    seam: tuple[SeamRule, ...] = Field(
        (), description="Categories for seams between shells; later tables win."
    )
    toe: tuple[Toe, ...] = Field((), description="Weld toes on solids, named or found.")
    submodel: tuple[Submodel, ...] = Field((), description="Notch submodels within the model.")
    point: tuple[TypedPoint, ...] = Field((), description="Points whose stresses are typed here.")
    exclude: tuple[str, ...] = Field((), description="Unchecked places to take out of the verdict, by name.")

    @model_validator(mode="after")
    def _has_points(self) -> Self:
        if self.model is None and (self.seam or self.toe or self.submodel or not self.point):
            raise ValueError(
                '[model] is missing; add it with deck = "job.inp", or give only [[point]] tables'
            )
        if self.model and not self.load.units:
            raise ValueError("load.units is missing; give the step of each unit load, as { vertical = 1 }")
        return self

    @classmethod
    def read(cls, path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> Self:
        """The case in a TOML file, with ``changes`` by dotted key; its files are looked for beside it."""
        tables, folder = read_toml(path, changes, kind="seams"), Path(path).parent
        for name, keys in _FILES.items():
            _anchor(tables.get(name), keys, folder)
        if isinstance(load := tables.get("load"), dict) and isinstance(load.get("units"), dict):
            for unit in load["units"].values():
                _anchor(unit, ("results",), folder)
        if isinstance(load, dict) and isinstance(load.get("duty"), list):
            for duty in load["duty"]:
                _anchor(duty, ("series",), folder)
        for table in tables["submodel"] if isinstance(tables.get("submodel"), list) else ():
            _anchor(table.get("detail") if isinstance(table, dict) else None, ("profile",), folder)
        return cls.parse(tables, source=os.fspath(path))

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with values set by dotted key, such as ``fatigue.code``."""
        return self.parse(with_changes(self.model_dump(exclude_unset=True), changes))

    def files(self) -> list[Path]:
        """The files that the case names."""
        named = [self.load.combinations, self.load.series, *(u.results for u in self.load.units.values())]
        named += [duty.series for duty in self.load.duty]
        return [
            path for path in (*named, *((self.model.deck, self.model.results) if self.model else ())) if path
        ]


def _anchor(table: Any, keys: tuple[str, ...], folder: Path) -> None:
    for key in keys:
        if isinstance(table, dict) and isinstance(table.get(key), str | os.PathLike):
            table[key] = beside(folder, table[key])
