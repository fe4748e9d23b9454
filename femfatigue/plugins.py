"""Finding plugins through their entry points. Ours register exactly as a stranger's do."""

from __future__ import annotations

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Literal

from pydantic import AfterValidator, Field

from femfatigue.errors import InputError
from femfatigue.spec import choice, suggest

Group = Literal[
    "codes", "details", "solvers", "methods", "readers", "writers", "signals", "outputs", "kinds", "sections",
    "notches",
]  # fmt: skip

_LOADED: dict[tuple[Group, str], tuple[EntryPoint, Any]] = {}


@cache
def _installed() -> Any:
    """The entry points of all groups, since each search reads the files of every installed package."""
    return entry_points()


@cache
def _entries(group: Group) -> dict[str, EntryPoint]:
    """Another package's plugin takes the place of ours of the same name."""
    found = sorted(
        _installed().select(group=f"femfatigue.{group}"), key=lambda e: not e.value.startswith("femfatigue.")
    )
    return {entry.name: entry for entry in found}


def names(group: Group) -> list[str]:
    """The names registered in the entry-point group ``femfatigue.<group>``."""
    return sorted(_entries(group))


def module(group: Group, name: str) -> str:
    """The name of the module that a plugin's entry point names."""
    return _entries(group)[name].module


def load(group: Group, name: Any, *, key: str = "plugin") -> Any:
    """Import the plugin ``name``, which the user gave as the value of ``key``."""
    name = choice(name, _entries(group))
    if not isinstance(name, str) or name not in _entries(group):
        raise InputError(f"{key} = {name!r} is not known; {suggest(str(name), names(group))}")
    if (entry := _entries(group)[name]) is not _LOADED.get((group, name), (None,))[0]:
        _LOADED[group, name] = entry, entry.load()
    return _LOADED[group, name][1]


def registered(group: Group, *others: str) -> tuple[Any, ...]:
    """For a key that names a plugin, or one of ``others``: ``Annotated[str, *registered("codes")]``."""

    def check(name: str) -> str:
        known = [*others, *names(group)]
        if (name := choice(name, known)) not in known:
            raise ValueError(f"is not known; {suggest(name, known)}")
        return name

    def listed(schema: dict[str, Any]) -> None:
        schema["enum"] = [*others, *names(group)]

    return AfterValidator(check), Field(json_schema_extra=listed)
