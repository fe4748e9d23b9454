"""A case: a detail, its load, and how it is modelled and assessed."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, SerializeAsAny, ValidationInfo, field_validator

from femfatigue import plugins
from femfatigue.casefiles.reading import read_toml, with_changes
from femfatigue.detail import Detail
from femfatigue.errors import InputError
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.fe.options import ModelOptions
from femfatigue.load import Load
from femfatigue.loading.record import refuse_hot_spot
from femfatigue.spec import Spec, suggest

__all__ = ["Case"]

_DUMP: dict[str, Any] = {"mode": "json", "exclude_unset": True}


class Case(Spec):
    """All that a run needs; a case file holds the same tables.

    >>> case = Case.from_tables({"detail": {"type": "girder-stiffener"}, "load": {"nominal_stress": 80}})
    >>> case.changed({"detail.throat": 5}).detail.throat
    5.0
    """

    title: str = Field("", description="A heading for the result and the report.")
    exclude: tuple[str, ...] = Field((), description="Unchecked welds or places that the verdict leaves out.")
    detail: SerializeAsAny[Detail] = Field(description="The welded detail and its dimensions.")
    load: Load = Field(description="The load range, or the loading over time.")
    model: ModelOptions = Field(default_factory=ModelOptions, description="How finely it is modelled.")
    fatigue: FatigueOptions = Field(default_factory=FatigueOptions, description="How stresses become lives.")

    @field_validator("load", mode="before")
    @classmethod
    def _with_its_traffic(cls, load: Any, info: ValidationInfo) -> Any:
        detail = info.data.get("detail")
        return load_on(detail, load) if detail and isinstance(load, Mapping) else load

    @field_validator("load")
    @classmethod
    def _on_its_section(cls, load: Load, info: ValidationInfo) -> Load:
        detail = info.data.get("detail")
        refuse_hot_spot(load.warnings)
        if load.per_mpa:
            return load
        if detail and load.in_states and not load.traffic:
            return load.with_factors_read(tuple(detail.unit_loads()))
        return (
            load.on(detail.type, detail.section())
            if detail and (load.traffic or load.follows(detail.type))
            else load
        )

    @classmethod
    def read(cls, path: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> Self:
        """Read a case file, with ``changes`` by dotted key, such as ``{"detail.throat": 5}``."""
        tables = read_toml(path, changes, kind="detail")
        return cls.from_tables(tables, source=os.fspath(path), folder=Path(path).parent)

    @classmethod
    def from_tables(
        cls, tables: Mapping[str, Any], *, source: str = "", folder: str | os.PathLike[str] = "."
    ) -> Self:
        """Validate the tables of the file ``source``; files that they name are looked for in ``folder``."""
        return cls._with_detail(tables, None, source, folder)

    @classmethod
    def _with_detail(
        cls, tables: Mapping[str, Any], own: type[Detail] | None, source: str, folder: str | os.PathLike[str]
    ) -> Self:
        """``own`` is a detail that a script defined, and that need not be registered."""
        prefix = f"{source}: " if source else ""
        for key in tables:
            if key not in cls.model_fields:
                raise InputError(f"{prefix}{key} is not a known key; {_home_of(key)}")
        detail = tables.get("detail")
        if not isinstance(detail, Mapping) or "type" not in detail:
            known = ", ".join(plugins.names("details"))
            raise InputError(f"{prefix}detail.type is missing; under [detail], set type to one of {known}")
        dimensions = dict(detail)
        name = dimensions.pop("type")
        kind = own if own and own.type == name else plugins.load("details", name, key=f"{prefix}detail.type")
        values = {
            **tables,
            "detail": kind.parse(kind.anchored(dimensions, folder), source=source, table="detail"),
        }
        for key, table in (("load", Load), ("fatigue", FatigueOptions)):
            if key in values:
                values[key] = table.anchored(values[key], folder)
        return cls.parse(values, source=source)

    def tables(self) -> dict[str, Any]:
        """The values that were set, as plain data that names no file; :meth:`from_tables` reads it back."""
        tables = self.model_dump(**_DUMP)
        return tables | {"detail": {"type": self.detail.type, **tables["detail"]}}

    def defaults(self) -> dict[str, Any]:
        """The values in force that were not set, by dotted key."""
        given = _flat(self.tables())
        full = self.model_dump(mode="json", exclude={"title", "exclude"}) | {
            "detail": self.detail.dimensions()
        }
        return {key: value for key, value in _flat(full).items() if key not in given}

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy with values set by dotted key."""
        return self._with_detail(with_changes(self.tables(), changes), type(self.detail), "", ".")


def load_on(detail: Detail, table: Mapping[str, Any]) -> Mapping[str, Any]:
    """A ``[load]`` table with its traffic on that detail's section, and with shear if it feels that."""
    if table.get("traffic") and detail.feels_shear and "per_mpa" not in table:
        table = {"traffic_shear": True, **table}
    if not isinstance(table.get("traffic"), str | os.PathLike):
        return table
    return Load.with_files_read(table, {"type": detail.type, **detail.model_dump(**_DUMP)})


def _home_of(key: str) -> str:
    """The remedy for a key that stands outside every table."""
    details = [("detail", plugins.load("details", name)) for name in plugins.names("details")]
    for table, model in (*details, ("load", Load), ("model", ModelOptions), ("fatigue", FatigueOptions)):
        if key in model.model_fields:
            return f"write it with its table, as {table}.{key}"
    return suggest(key, Case.model_fields)


def _flat(tables: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """The values of dumped tables by dotted key, without those that are None."""
    found: dict[str, Any] = {}
    for key, value in tables.items():
        if isinstance(value, dict):
            found |= _flat(value, f"{prefix}{key}.")
        elif value is not None:
            found[prefix + key] = value
    return found
