"""Running independent jobs side by side, within the cores and the memory that this process may use."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import ContextVar, copy_context
from functools import cache
from typing import Self, TypeVar

from femfatigue.runtime.resources import cores, memory_limit

T = TypeVar("T")

_STOP: ContextVar[threading.Event | None] = ContextVar("stop", default=None)
_MEMORY_SHARE = 0.5
"""Jobs start beside others only while all together need less than this share of the memory."""


class StoppedError(Exception):
    """Ends a job whose result nobody waits for any longer."""


def check_stop() -> None:
    """Raise in a job that is to end. Signals reach only the main thread, so a long job calls this."""
    if (stop := _STOP.get()) and stop.is_set():
        raise StoppedError


class Jobs:
    """Jobs of ``threads`` threads each, started in the order given. None outlives the ``with`` block."""

    def __init__(self, threads: int = 1) -> None:
        self._threads, self._context = max(threads, 1), copy_context()
        self.width = max(cores(quota=False) // self._threads, 1)
        self._stop, self._room, self._taken = threading.Event(), threading.Condition(), list[int]()
        self._pool = ThreadPoolExecutor(self.width, "femfatigue-job", _STOP.set, (self._stop,))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._stop.set()
        self._pool.shutdown(cancel_futures=True)

    def start(self, job: Callable[[], T], memory: int) -> Callable[[], T]:
        """A function that waits for the result. On one core, the job runs only when that is called."""
        if self.width == 1:
            return cache(job)
        future = self._pool.submit(self._run, job, memory)

        def result() -> T:
            while not wait([future], timeout=0.2).done:  # on Windows, Ctrl-C does not end an endless wait
                pass
            return future.result()

        return result

    def _run(self, job: Callable[[], T], memory: int) -> T:
        with self._room:
            self._room.wait_for(lambda: not self._taken or self._fits(memory))
            self._taken.append(memory)
        try:
            check_stop()
            return job()
        finally:
            with self._room:
                self._taken.remove(memory)
                self._room.notify_all()

    def _fits(self, memory: int) -> bool:
        free = self._context.run(cores) >= (len(self._taken) + 1) * self._threads
        return free and sum(self._taken) + memory < _MEMORY_SHARE * memory_limit()
