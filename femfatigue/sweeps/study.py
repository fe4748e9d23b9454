"""Running the variants of a sweep, and keeping each result as soon as it is there."""

from __future__ import annotations

import contextlib
import json
import numbers
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from femfatigue.errors import AnalysisError, CodedWarning, InputError
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.fe.faster_solver import PardisoHint
from femfatigue.fe.options import ModelOptions
from femfatigue.load import Load
from femfatigue.runtime.atomic_write import write_whole
from femfatigue.runtime.inputs import HeldReading, Inputs, check_not_read, recording
from femfatigue.sweeps import executors as machines
from femfatigue.sweeps.base import Base, Source
from femfatigue.sweeps.earlier import relabelled
from femfatigue.sweeps.folder import SUMMARY, Folder, Index, IndexEntry
from femfatigue.sweeps.job import Outcome
from femfatigue.sweeps.jobs import VariantJobs
from femfatigue.sweeps.plan import Numbered, Planned, plan
from femfatigue.sweeps.progress import Tally
from femfatigue.sweeps.results import Sweep
from femfatigue.tables import DecimalMark, Told


def sweep(
    detail: Source,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    table: Any = None,
    decimal: DecimalMark | None = None,
    columns: Told | None = None,
    changes: Mapping[str, Any] | None = None,
    load: Load | Mapping[str, Any] | None = None,
    model: ModelOptions | Mapping[str, Any] | None = None,
    fatigue: FatigueOptions | Mapping[str, Any] | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    threads: int = 1,
    scheduler: Any = None,
    converge: bool | float = False,
    cache: bool = True,
    progress: Callable[[str], None] | None = None,
    fields: bool = False,
    replace: bool = False,
    **load_keys: Any,
) -> Sweep:
    """Run a case over many variants. One that is refused, fails, hangs or crashes is a row with its error.

    Args:
        detail: A detail, a case of any kind (a detail, a bridge, a crack, seams), or the path of its file.
        vary: A grid: the values of each key, such as ``{"throat": [4, 5], "load.nominal_stress": [60, 80]}``.
            Wherever a key takes a number, it may follow from others: ``"throat": "0.4 * plate_thickness"``.
        table: Variants by rows: a CSV or .xlsx file, a DataFrame, or dicts such as :func:`sample` gives.
            With ``vary``, each row runs over the whole grid.
        decimal: The decimal mark of that file, where it is in doubt.
        columns: Its heading for each key, where that is not the key; under ``ignore``, those to skip.
        out: A folder that keeps each result as it finishes. A sweep resumes from what it finds there.
        jobs: Variants at once; as many as cores and memory allow, if left out.
        threads: For the solver of each variant.
        scheduler: A Dask scheduler's address, or a Dask cluster or client.
        fields: Keep each variant's meshes and fields too, for the window.
        replace: Drop the table of another study in ``out``, which is otherwise kept beside the new one.

    The other arguments are those of :func:`femfatigue.run`.
    """
    base = Base.of(detail, load_keys, changes, load=load, model=model, fatigue=fatigue)
    with recording() as read:
        variants = plan(base, vary, table, decimal, columns)
    with Study(base, out, jobs, threads, scheduler, converge, cache, progress, fields, replace) as study:
        return study.run(variants, read)


@dataclass(eq=False)
class Study:
    """A folder and a machine, each taken when it is first needed and held for any number of runs."""

    base: Base
    out: str | os.PathLike[str] | None = None
    jobs: int | None = None
    threads: int = 1
    scheduler: Any = None
    converge: bool | float = False
    cache: bool = True
    progress: Callable[[str], None] | None = None
    fields: bool = False
    replace: bool = False

    def __enter__(self) -> Self:
        for name, count in (("jobs", 1 if self.jobs is None else self.jobs), ("threads", self.threads)):
            if not (isinstance(count, numbers.Integral) and 1 <= int(count) <= 1024):
                raise InputError(f"{name} = {count!r}: must be a whole number from 1 to 1024")
        if not (isinstance(self.converge, bool) or (isinstance(self.converge, float) and self.converge > 0)):
            raise InputError(f"converge = {self.converge!r}: give True, or a share such as 0.01 for 1 %")
        for name in () if self.base.is_detail else ("converge", "fields"):
            if getattr(self, name):
                raise InputError(f"{name} goes only with the case of a detail, not of {self.base.kind.name}")
        self._held = contextlib.ExitStack()
        self._has_run = False
        self._aside: Path | None = None
        self._kept, self._now = set[str](), set[str]()
        self._hint, self._latest = PardisoHint(self.say), ""
        return self

    def __exit__(self, *error: object) -> None:
        with self._held:
            if self._aside and self._kept <= self._now:  # a search has come to the same variants again
                for suffix in (".json", ".csv"):
                    self._aside.with_suffix(suffix).unlink(missing_ok=True)
            elif self._aside:
                self.say(f"The folder's earlier table is kept as {self._aside.with_suffix('.csv')}")

    @cached_property
    def _jobs(self) -> VariantJobs:
        return VariantJobs(
            self.base, self.converge, self.cache, self.threads, self.fields, self.scheduler is not None
        )

    @cached_property
    def _folder(self) -> Folder:
        folder = Folder.temporary() if self.out is None else Folder(Path(self.out))
        self._held.enter_context(folder.claimed())
        return folder

    @cached_property
    def _machine(self) -> machines.Machine:
        remote = self.scheduler is not None
        return self._held.enter_context(machines.cluster(self.scheduler) if remote else machines.local())

    def fixed_stress_warnings(self) -> list[CodedWarning]:
        """About the variants so far."""
        return list(self._jobs.fixed_stress.warnings())

    def say(self, text: str) -> None:
        if self.progress:
            self.progress(text)

    def run(self, variants: Sequence[Planned], read: Inputs | None = None) -> Sweep:
        """Make these the folder's variants, and compute those that it does not hold.

        ``read`` is the record of the table that they come from.
        """
        read = read or Inputs()
        entries, kind = self._entries(variants), self.base.kind.name
        folder, errors = self._folder, dict[str | None, str]()
        self._now = {entry.id for entry in entries if entry.id}
        warnings = [*self.base.warnings, *read.warnings, *self.fixed_stress_warnings()]
        if not self._has_run:
            entries = relabelled(
                entries, [isinstance(it.label, Numbered) for it in variants], folder.earlier()
            )
            warnings += self._set_aside()
        table = HeldReading(warnings=warnings, tables_read=read.tables) if warnings or read.tables else None
        ids = {entry.id: entry for entry in entries if entry.id}
        waiting = [entry for name, entry in ids.items() if not folder.holds(name, kind, self.fields)]

        def index() -> Index:
            rows = (it.model_copy(update={"error": it.error or errors.get(it.id)}) for it in entries)
            title = str(self.base.tables.get("title", ""))
            return Index(title=title, variants=tuple(rows), table=table, case_kind=kind)

        for entry in waiting:  # a damaged file would pass for a finished variant
            if not (self.fields and folder.holds(str(entry.id))):
                folder.file(str(entry.id)).unlink(missing_ok=True)
        check_not_read(folder.path / SUMMARY)
        folder.write_index(index())
        (folder.path / SUMMARY).unlink(missing_ok=True)
        try:
            self._compute(self._in_order(waiting), len(ids) - len(waiting), errors)
        finally:
            if errors:
                folder.write_index(index())
        found = Sweep(index(), folder)
        if self.out is not None:
            found.export(folder.path / SUMMARY)
        return found

    def _set_aside(self) -> list[CodedWarning]:
        """Keep the folder's table if it has results that the new one lacks."""
        folder = self._folder
        self._kept = {entry.id for entry in folder.earlier() if entry.id and folder.file(entry.id).exists()}
        if self.replace or self._kept <= self._now:
            return []
        self._aside = folder.set_aside()
        text = (
            f"The folder held another study. Its table is kept as {self._aside.stem}.csv, and "
            f"{self._aside.name} opens it; --replace or replace=True drops it instead."
        )
        return [CodedWarning("earlier-study-kept", text, "note")]

    def _entries(self, variants: Sequence[Planned]) -> list[IndexEntry]:
        """Each variant, checked."""
        entries = []
        for label, given in variants:
            entry = IndexEntry(label=label, parameters=self.base.with_formulas(given))
            try:
                entries.append(entry.model_copy(update={"id": self._jobs.name(entry.parameters)}))
            except InputError as error:
                entries.append(entry.model_copy(update={"error": "; ".join(str(error).split("\n"))}))
        base = self.base
        if not any(entry.id for entry in entries) and base.is_detail and isinstance(base.whole, InputError):
            raise InputError(f"{base.file}: " * bool(base.file) + str(entries[0].error))
        return entries

    def _in_order(self, entries: Sequence[IndexEntry]) -> list[IndexEntry]:
        """One variant of each model first, so that those that differ only in load find it in the cache."""
        seen = Counter[str]()

        def turn(entry: IndexEntry) -> int:
            keys = {self.base.keys.key(name): value for name, value in entry.parameters.items()}
            shape = repr([item for item in keys.items() if item[0].startswith(("detail.", "model."))])
            seen[shape] += 1
            return seen[shape]

        return sorted(entries, key=turn)

    def _compute(self, entries: list[IndexEntry], done: int, errors: dict[str | None, str]) -> None:
        if done and not self._has_run:
            self.say(f"Resuming: {done} of {done + len(entries)} variants are done")
        self._has_run = True
        if not entries:
            return
        remote = self.scheduler is not None
        jobs = min(
            len(entries), self.jobs or machines.jobs_for(self._jobs.memory, self.threads, remote=remote)
        )
        how = "" if remote else f", {jobs} at a time"
        self.say(f"Running {len(entries)} variant{'s' * (len(entries) > 1)} on {self._machine.name}{how}")
        tally = Tally(self.say, done, done + len(entries))
        crowded = []
        for entry, error in self._outcomes(entries, jobs):
            if error and "of memory" in error and jobs > 1 and not remote:
                crowded.append(entry)
            else:
                errors.update({entry.id: error} if error else {})
                tally.add(entry.label, error)
                if not error and tally.finished >= jobs:
                    self._weigh_solver(tally.seconds_left)
        for entry, error in self._outcomes(crowded, 1):  # each with all the memory to itself
            errors.update({entry.id: error} if error else {})
            tally.add(entry.label, error)

    def _weigh_solver(self, seconds_left: float) -> None:
        result = json.loads(self._latest)
        if result.get("versions", {}).get("solver", "").startswith("CalculiX"):
            nodes = max((mesh["nodes"] for mesh in result["meshes"].values()), default=0)
            self._hint.expecting(seconds_left, nodes)

    def _outcomes(self, entries: list[IndexEntry], jobs: int) -> Iterator[tuple[IndexEntry, str | None]]:
        """Run ``jobs`` at a time. Each comes with its error, or after its result is on disk."""
        waiting, running = entries[::-1], dict[Future[Outcome], IndexEntry]()
        while waiting or running:
            while waiting and len(running) < jobs:
                entry = waiting.pop()
                running[self._submit(entry)] = entry
            # Windows cannot interrupt a wait that has no time limit.
            finished = wait(running, 0.5, FIRST_COMPLETED).done
            ordered = sorted(finished, key=Future.cancelled)  # keep every result before giving up
            yield from [(running[future], self._keep(running[future], future)) for future in ordered]
            running = {future: entry for future, entry in running.items() if future not in finished}

    def _submit(self, entry: IndexEntry) -> Future[Outcome]:
        if self._jobs.name(entry.parameters) != entry.id:
            raise InputError(f"variant {entry.label}: a file that it reads has changed; run the sweep again")
        job = self._jobs.job(entry.parameters)
        try:
            return self._machine.submit(job)
        except Exception as error:  # Dask raises plain ones
            raise self._lost(error) from None

    def _keep(self, entry: IndexEntry, future: Future[Outcome]) -> str | None:
        try:
            outcome = future.result()
        except CancelledError:
            raise self._lost("it cancelled a variant, or was shut down") from None
        except Exception as error:
            return f"its worker failed ({type(error).__name__}: {error})"
        if outcome.result is None:
            return outcome.error or "failed without a message"
        if outcome.fields:
            self._folder.keep_fields(str(entry.id), outcome.fields)
        write_whole(self._folder.file(str(entry.id)), [outcome.result, "\n"])
        self._latest = outcome.result
        return None

    def _lost(self, reason: object) -> AnalysisError:
        kept = "" if self.out is None else f"; what has finished is in {self.out}"
        return AnalysisError(f"the scheduler was lost ({reason}){kept}. Run the sweep again")
