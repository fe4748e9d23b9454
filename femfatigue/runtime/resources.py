"""How many cores and how much memory this process may use."""

from __future__ import annotations

import contextlib
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from femfatigue.errors import InputError

_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_CORES: ContextVar[int | None] = ContextVar("cores", default=None)


@contextlib.contextmanager
def using_cores(count: int) -> Iterator[None]:
    """Keep the runs within the block to this many cores, as where other processes take the rest."""
    token = _CORES.set(count)
    try:
        yield
    finally:
        _CORES.reset(token)


def cores(*, quota: bool = True) -> int:
    """The cores that this process may use: ``FEMFATIGUE_CORES``, or else all that it may run on.

    Without ``quota``, a container's share of them is not asked for, which saves importing Dask.
    """
    if allowed := _CORES.get():
        return allowed
    if text := os.environ.get("FEMFATIGUE_CORES", "").strip():
        if not (text.isdecimal() and int(text) > 0):
            raise InputError(f"FEMFATIGUE_CORES = {text!r}: give a whole number of 1 or more, or unset it")
        return int(text)
    if quota:
        from dask.system import cpu_count

        return cpu_count()
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def memory_limit() -> int:
    """The machine's memory in bytes, or less where a container, a batch job or ``ulimit`` says so."""
    limits = [_dasks_memory_limit()(), *_nested_limits()]
    if sys.platform != "win32":
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return int(min(limit for limit in limits if limit > 0))


@cache
def _dasks_memory_limit() -> Callable[[], int]:
    """From that one module, since importing all of ``distributed`` takes half as long as a cached run."""
    package = importlib.util.find_spec("distributed")
    assert package and package.origin
    spec = importlib.util.spec_from_file_location("system", Path(package.origin).with_name("system.py"))
    assert spec and spec.loader
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module.memory_limit


def _nested_limits() -> Iterator[int]:
    """Those of this process's control group and the groups above it, as in SLURM; Dask reads the top."""
    with contextlib.suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            group = Path(name.lstrip("/"))
            file = {"": "memory.max", "memory": "memory.limit_in_bytes"}.get(controllers)
            for folder in (group, *group.parents) if file else ():
                with contextlib.suppress(OSError, ValueError):
                    yield int((_GROUPS / controllers / folder / str(file)).read_text())


def memory_needed(nodes: int) -> int:
    """About how many bytes a direct solver needs for a solid mesh; fitted to ccx on the notch meshes."""
    return int(50e6 + 520e6 * (nodes / 22_000) ** 1.4)
