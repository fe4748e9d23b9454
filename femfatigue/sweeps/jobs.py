"""From a variant's parameters to its name in the folder, and to the job that a worker gets."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from femfatigue.casefiles.reading import read_toml, with_changes
from femfatigue.fe.options import ModelOptions
from femfatigue.sweeps.base import Base
from femfatigue.sweeps.case_files import contents, files_of
from femfatigue.sweeps.executors import memory_of
from femfatigue.sweeps.fixed_stress import FixedStress, loaded
from femfatigue.sweeps.identity import Identity, is_registered
from femfatigue.sweeps.job import Job

_TIMEOUT = "model.timeout_s"


@dataclass(eq=False)
class VariantJobs:
    """Those of one study. It notes the most ``memory`` that any variant named so far may need."""

    base: Base
    converge: bool | float
    cache: bool
    threads: int
    fields: bool
    remote: bool

    def __post_init__(self) -> None:
        self.memory, self.fixed_stress = 1, FixedStress()
        self._identity = Identity(self.converge)

    def name(self, parameters: Mapping[str, Any]) -> str:
        """A hash of all that the variant's result depends on. A faulty variant is refused."""
        base = self.base
        if base.is_detail:
            case = base.case(parameters)
            self.memory = max(self.memory, memory_of(case.model))
            self.fixed_stress.add(loaded(case))
            return self._identity.of(case)
        changes, options = self._changes(parameters)
        tables = read_toml(base.file, changes) if base.file else with_changes(base.own_tables, changes)
        self.memory = max(self.memory, memory_of(options))
        return self._identity.of_other(base.kind, tables, sorted(files_of(tables, base.folder).values()))

    def job(self, parameters: Mapping[str, Any]) -> Job:
        base, settings = self.base, (self.converge, self.cache, self.threads)
        if base.is_detail:
            case, own = base.case(parameters), None
            if not is_registered(type(case.detail)):
                import cloudpickle

                own = cloudpickle.dumps(type(case.detail))
            return Job(case.tables(), own, *settings, case.model.timeout_s, self._version, self.fields)
        changes, options = self._changes(parameters)
        named = {"tables": with_changes(base.own_tables, changes), "file": Path(base.file).name}
        copies = contents(list(files_of(named, base.folder))) if self.remote else {}
        other = base.kind.name, base.file or base.source, str(Path.cwd()), copies
        return Job(changes, None, *settings, options.timeout_s, self._version, other=other)

    def _changes(self, parameters: Mapping[str, Any]) -> tuple[dict[str, Any], ModelOptions]:
        """Those to another kind of case, and its limits, which a kind without a model has too."""
        changes = {**self.base.changes, **self.base.changes_of(parameters)}
        model = with_changes(self.base.own_tables, changes).get("model")
        limits = (
            {k: v for k, v in model.items() if k in ModelOptions.model_fields}
            if isinstance(model, dict)
            else {}
        )
        if "detail" not in self.base.tables:
            changes.pop(_TIMEOUT, None)
        return changes, ModelOptions.parse(limits, table="model")

    @cached_property
    def _version(self) -> str:
        return version("femfatigue")
