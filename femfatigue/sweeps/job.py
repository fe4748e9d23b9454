"""What goes to a worker process and what comes back; run as a module, this is that process.

Jobs arrive pickled on stdin, from our own parent. Answers leave as lines on stdout.
"""

from __future__ import annotations

import base64
import contextlib
import os
import pickle
import shutil
import signal
import tempfile
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from femfatigue.errors import AnalysisError, FemFatigueError

STAGE, RESULT, ERROR = b"femfatigue-stage", b"femfatigue-result", b"femfatigue-error"
FIELDS = b"femfatigue-fields"


class Job(NamedTuple):
    """One variant. That of a detail is whole, and names no file."""

    tables: dict[str, Any]
    """The case of a detail, or the changes to the case that ``other`` names."""
    own_detail: bytes | None
    """The pickled class of a detail that is not registered."""
    converge: bool | float
    cache: bool
    threads: int
    timeout_s: float
    version: str
    fields: bool = False
    other: tuple[str, Any, str, dict[str, bytes]] | None = None
    """A kind's name, its case or that case's path, the working folder, and copies of the files it reads."""
    task: bytes | None = None
    """In place of a variant, a pickled function that gives the answer's text."""


class Outcome(NamedTuple):
    """A result's JSON, or why there is none."""

    result: str | None = None
    error: str | None = None
    fields: str | None = None
    """The result's folder as a zip file in base64."""


def _evaluate(job: Job, progress: Callable[[str], None], keep: Callable[[str], None] | None = None) -> str:
    from femfatigue.chain.case import Case
    from femfatigue.chain.run import run
    from femfatigue.runtime.resources import using_cores

    if (installed := version("femfatigue")) != job.version:
        raise AnalysisError(f"this worker has femfatigue {installed}; install {job.version} there")
    if job.task:
        return str(pickle.loads(job.task)())
    if job.other:
        with using_cores(job.threads), tempfile.TemporaryDirectory(prefix="femfatigue-job-") as scratch:
            return _assess(job.tables, *job.other, Path(scratch), progress)
    own = pickle.loads(job.own_detail) if job.own_detail else None
    case = Case._with_detail(job.tables, own, "", ".")
    with using_cores(job.threads):
        result = run(case, converge=job.converge, cache=job.cache, threads=job.threads, progress=progress)
    if job.fields and keep:
        with tempfile.TemporaryDirectory(prefix="femfatigue-job-") as scratch:
            saved = result._with_fields(result.levels, {}).save(Path(scratch, "result"))
            keep(base64.b64encode(Path(shutil.make_archive(str(saved), "zip", saved)).read_bytes()).decode())
    return result.model_dump_json(by_alias=True)


def _assess(
    changes: dict[str, Any],
    name: str,
    case: Any,
    folder: str,
    copies: dict[str, bytes],
    scratch: Path,
    progress: Callable[[str], None],
) -> str:
    from femfatigue import plugins
    from femfatigue.sweeps.stored import StoredAssessment

    def moved(path: str) -> Path:
        return scratch.joinpath(*Path(path).parts[1:]) if copies and Path(path).is_absolute() else Path(path)

    for file, data in copies.items():
        moved(file).parent.mkdir(parents=True, exist_ok=True)
        moved(file).write_bytes(data)
    if copies:
        moved(folder).mkdir(parents=True, exist_ok=True)
    kind = plugins.load("kinds", name)
    progress("Assessing")
    with contextlib.chdir(moved(folder) if moved(folder).is_dir() else scratch):
        result = kind.assess(moved(case) if isinstance(case, str) else case, changes, progress=progress)
        return StoredAssessment.text_of(kind, result)


def _serve() -> None:
    jobs, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "r+b") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), 0)
        os.dup2(nowhere.fileno(), 1)

    def say(kind: bytes, text: str) -> None:
        # So that a stopped job removes its files. It is set at each stage, as gmsh resets it.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        answers.write(b"\n%b %b\n" % (kind, text.replace("\n", " ").encode(errors="replace")))
        answers.flush()

    while True:
        job = Job(*pickle.load(jobs))
        try:
            say(RESULT, _evaluate(job, lambda text: say(STAGE, text), lambda text: say(FIELDS, text)))
        except FemFatigueError as error:
            say(ERROR, str(error))
        except MemoryError:
            say(ERROR, "ran out of memory; mesh coarser, or use a larger machine")
        except Exception as error:
            say(ERROR, f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    with contextlib.suppress(EOFError, KeyboardInterrupt, BrokenPipeError):
        _serve()
