"""A name for each variant's result, made from all that the result depends on."""

from __future__ import annotations

import inspect
import json
import uuid
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from typing import Any

from femfatigue import plugins
from femfatigue.casefiles.kinds import CaseKind
from femfatigue.chain.case import Case
from femfatigue.detail import Detail
from femfatigue.runtime.cache import digest, source_digest


def is_registered(kind: type[Detail]) -> bool:
    """Whether another process finds this detail by its name."""
    return kind.type in plugins.names("details") and plugins.load("details", kind.type) is kind


class Identity:
    """Hashes cases together with the code that computes them, so that a corrected release computes anew."""

    def __init__(self, converge: bool | float) -> None:
        self._converge = converge
        self._code: dict[tuple[type, str], str] = {}

    def of(self, case: Case) -> str:
        tools = type(case.detail), case.model.solver
        if tools not in self._code:
            self._code[tools] = _code(*tools)
        values = case.model_dump(mode="json", exclude={"model": {"timeout_s"}})
        return digest(self._code[tools], self._converge, json.dumps(values))[:20]

    def of_other(self, kind: CaseKind, tables: Mapping[str, Any], files: Iterable[str]) -> str:
        """Of another kind of case, from its tables and the hashes of its files."""
        if (kind.case, "") not in self._code:
            self._code[kind.case, ""] = _installed(("kinds", "details", "solvers"))
        values = json.dumps(tables, sort_keys=True, default=str)
        return digest(self._code[kind.case, ""], kind.name, values, *files)[:20]


def _installed(groups: Iterable[plugins.Group], *more: Any) -> str:
    """A hash of gmsh's version, and of the code of ``more``, these groups, the codes and the methods."""
    every: list[plugins.Group] = [*groups, "codes", "methods"]
    used = [(group, name) for group in every for name in plugins.names(group)]
    # With its module, since an outside plugin may be an instance of a class of ours.
    things = [thing for one in used for thing in (plugins.load(*one), plugins.module(*one))]
    return digest(source_digest(*more, *things), version("gmsh"))


def _code(kind: type[Detail], solver: str) -> str:
    classes = [plugins.load("solvers", solver, key="model.solver")]
    classes += [base for base in kind.__mro__ if hasattr(base, "type") and is_registered(base)]
    try:
        own = inspect.getsource(inspect.getmodule(kind) or kind)
    except (OSError, TypeError):
        own = uuid.uuid4().hex  # typed into a notebook: nothing tells whether it has changed
    return digest(_installed((), *classes), kind.__qualname__, own)
