"""Where jobs run: in processes on this machine, or on the workers of a Dask scheduler."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple, cast

from femfatigue.errors import InputError
from femfatigue.fe.options import ModelOptions
from femfatigue.runtime.resources import cores, memory_limit, memory_needed
from femfatigue.sweeps.job import Job, Outcome
from femfatigue.sweeps.workers import Pool, run_here

_STANDARD_NODES = 30_000
"""About the largest mesh of a solid detail at the standard quality."""
_PROCESS_BYTES = 300_000_000
_IN_FLIGHT = 256
_CONNECT_S = 10
_DASKS_LOGS = ("distributed.client", "distributed.batched", "distributed.core", "tornado.application")


class Machine(NamedTuple):
    submit: Callable[[Job], Future[Outcome]]
    name: str


def memory_of(options: ModelOptions) -> int:
    """A guess, before any mesh is made, of the bytes that one variant needs."""
    growth = options.density ** (options.dimension or 3) * max(options.submodel_scale, 1)
    return _PROCESS_BYTES + memory_needed(int(_STANDARD_NODES * growth))


def jobs_for(memory: int, threads: int, *, remote: bool) -> int:
    """How many variants run at once. Cores do more as further variants than as the solver's threads."""
    return _IN_FLIGHT if remote else max(1, min(cores() // threads, int(0.8 * memory_limit()) // memory))


@contextlib.contextmanager
def local() -> Iterator[Machine]:
    pool = Pool()
    with ThreadPoolExecutor(1024, "femfatigue-sweep") as threads, contextlib.closing(pool):
        yield Machine(lambda job: threads.submit(pool.run, job), "this machine")


@contextlib.contextmanager
def cluster(scheduler: Any) -> Iterator[Machine]:
    """``scheduler`` is an address, a Dask cluster, or a Dask client, which is left open."""
    from distributed import Client
    from distributed.comm import normalize_address, resolve_address

    with contextlib.ExitStack() as stack:
        for log in map(logging.getLogger, _DASKS_LOGS):
            log.addFilter(_is_no_lost_connection)
            stack.callback(log.removeFilter, _is_no_lost_connection)
        client = scheduler
        if not isinstance(scheduler, Client):
            try:
                if not str(scheduler).strip():
                    raise ValueError("it is empty")
                if isinstance(scheduler, str):  # a Client that fails on its address stalls when it is dropped
                    resolve_address(normalize_address(scheduler))
                client = stack.enter_context(Client(scheduler, timeout=_CONNECT_S, set_as_default=False))
            except (OSError, ValueError, TypeError) as error:
                raise InputError(
                    f"scheduler = {scheduler!r}: cannot be reached ({error}); give the address that "
                    "'dask scheduler' prints, such as tcp://HOST:8786"
                ) from None
        executor = client.get_executor(pure=False)
        stack.callback(_cancel, executor)
        workers = len(client.nthreads())
        name = f"Dask, with {workers} worker{'s' * (workers != 1)} so far"

        def submit(job: Job) -> Future[Outcome]:
            with warnings.catch_warnings():  # a job carries its model's files on purpose
                warnings.filterwarnings("ignore", "Sending large graph")
                return cast("Future[Outcome]", executor.submit(run_here, job))

        yield Machine(submit, name)


def _is_no_lost_connection(record: logging.LogRecord) -> bool:
    """Dask logs each with its traceback, while the sweep says in one line that the scheduler is lost."""
    return not (record.exc_info and isinstance(record.exc_info[1], OSError | asyncio.CancelledError))


def _cancel(executor: Any) -> None:
    with contextlib.suppress(Exception):  # the scheduler may be gone
        executor.shutdown(wait=False)
