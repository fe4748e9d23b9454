"""The variants of a sweep under another load or code, from their stored stresses."""

from __future__ import annotations

import base64
import contextlib
import pickle
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial, reduce
from importlib.metadata import version
from typing import Any, NamedTuple

from femfatigue.chain.result import Result
from femfatigue.errors import CodedWarning, InputError
from femfatigue.load import Load
from femfatigue.loading.record import Record
from femfatigue.runtime.cache import digest
from femfatigue.runtime.resources import cores
from femfatigue.sweeps.fixed_stress import FixedStress, loaded
from femfatigue.sweeps.folder import INDEX, Folder, IndexEntry
from femfatigue.sweeps.job import Job
from femfatigue.sweeps.rows import Tabled, tabled
from femfatigue.sweeps.variants import Variant
from femfatigue.sweeps.workers import Pool

_BATCH = 20
_FOR_A_WORKER = 150  # variants that are worth the start of a process
_BATCH_S = 600.0


class Reassessed(NamedTuple):
    """A variant in the new index and in the new table, and how its section is loaded."""

    entry: IndexEntry
    tabled: Tabled
    loaded: tuple[str, float, float] | None = None


def reassessed(
    variants: Sequence[Variant], folder: Folder, arguments: Mapping[str, Any]
) -> tuple[list[Reassessed], list[CodedWarning]]:
    """Write each variant's new result into ``folder``. One that cannot have any gets its error."""
    if (folder.path / INDEX).exists():
        raise InputError(f"{folder.path}: already holds a sweep; choose another folder")
    work = partial(
        _batch, folder, _with_files_read(arguments, next((v for v in variants if not v.error), None))
    )
    batches = [variants[first : first + _BATCH] for first in range(0, len(variants), _BATCH)]
    with folder.claimed():
        done = _shared_out(work, batches, min(cores() - 1, len(variants) // _FOR_A_WORKER))
    found = [one for batch in done for one in batch]
    errors = [new.entry.error for old, new in zip(variants, found, strict=True) if not old.error]
    if errors and all(errors):
        raise InputError(str(errors[0]))
    fixed = FixedStress()
    for one in found:
        fixed.add(one.loaded)
    return found, list(fixed.warnings())


def _with_files_read(arguments: Mapping[str, Any], first: Variant | None) -> dict[str, Any]:
    """So that a spectrum is read and checked, or a signal counted, once for all variants."""
    own = {key: arguments[key] for key in ("load", "fatigue") if key in arguments}
    keys, load = {key: value for key, value in arguments.items() if key not in own}, own.get("load")
    if keys.keys() - Load.model_fields.keys() or not isinstance(load, Mapping | None):
        return dict(arguments)
    table = {**(load or {}), **keys}
    with contextlib.suppress(ValueError, InputError):  # the variants will say why
        if "traffic" not in table:
            table = dict(Load.with_files_read(table))
        elif first and not {name.removeprefix("detail.") for name in first.parameters} & {"type", "welds"}:
            # Which forces are taken from it depends on the detail.
            table["traffic"] = first._read().reassess(load=table).case.load.traffic
            table.pop("member", None)
        if table.get("spectrum") is not None:
            table["spectrum"] = Record(spectrum=table["spectrum"]).spectrum
    return own | {"load": table or None}


def _shared_out(work: Any, batches: Sequence[Sequence[Variant]], workers: int) -> list[list[Reassessed]]:
    """This process takes batches from the front, and the workers from the back.

    What a worker has not finished is done here too, so its failure costs only time.
    """
    done: dict[int, list[Reassessed]] = {}
    waiting = list(range(len(batches)))

    def serve() -> None:
        with contextlib.suppress(IndexError, pickle.PicklingError, AttributeError):
            while True:
                task = pickle.dumps(partial(_packed, work, batches[at := waiting.pop()]))
                job = Job({}, None, False, False, 1, _BATCH_S, version("femfatigue"), task=task)
                if (text := pool.run(job).result) is None:
                    return
                done[at] = pickle.loads(base64.b64decode(text))

    with ThreadPoolExecutor(max(workers, 1)) as threads, contextlib.closing(pool := Pool()):
        serving = [threads.submit(serve) for _ in range(workers)]
        with contextlib.suppress(IndexError):
            while True:
                at = waiting.pop(0)
                done[at] = work(batches[at])
        for future in serving:
            future.result()
    return [done.get(at) or work(batch) for at, batch in enumerate(batches)]


def _packed(work: Any, variants: Sequence[Variant]) -> str:
    return base64.b64encode(pickle.dumps(work(variants))).decode()


def _batch(folder: Folder, arguments: Mapping[str, Any], variants: Sequence[Variant]) -> list[Reassessed]:
    return [_one(folder, arguments, variant) for variant in variants]


def _one(folder: Folder, arguments: Mapping[str, Any], variant: Variant) -> Reassessed:
    label, parameters, error, new = variant.label, variant.parameters, variant.error, None
    try:
        new = (old := variant._read()) and old.reassess(**_with_swept_factor(arguments, variant, old))
    except InputError as refusal:
        error = str(refusal)
    if new is None:
        entry = IndexEntry(label=label, parameters=parameters, error=error)
        return Reassessed(entry, tabled(label, parameters, error, None))
    _check_swept_keys(variant, old, new)
    text = new.model_dump_json(by_alias=True)
    file = folder.file(name := digest(text)[:20])
    try:
        file.write_text(text, encoding="utf-8")  # nothing names it until the index is written
    except OSError as problem:
        raise InputError(f"{file}: cannot be written ({problem.strerror}); free some space") from None
    entry = IndexEntry(label=label, parameters=parameters, id=name)
    return Reassessed(entry, tabled(label, parameters, None, new), loaded(new.case))


def _with_swept_factor(arguments: Mapping[str, Any], variant: Variant, old: Result) -> Mapping[str, Any]:
    """The table shows it, so it is meant for the new load too."""
    load, factor = arguments.get("load"), old.tables["load"].get("factor", 1)
    swept = variant.parameters.keys() & {"factor", "load.factor"}
    if swept and isinstance(load, Mapping) and load.keys() & {"spectrum", "signal", "traffic"}:
        return {**arguments, "load": {"factor": factor, **load}}
    return arguments


def _check_swept_keys(variant: Variant, old: Result, new: Result) -> None:
    """The table shows the swept values, so they must still hold."""
    for name in variant.parameters:
        for key in (name, f"load.{name}", f"fatigue.{name}"):
            before, after = (reduce(_step, key.split("."), one.tables) for one in (old, new))
            if before is not None and before != after:
                raise InputError(f"{name} is a key of this sweep, so reassess cannot change it; sweep anew")
            if before is not None or name in old.tables["detail"]:
                break


def _step(table: Any, key: str) -> Any:
    return table.get(key) if isinstance(table, Mapping) else None
