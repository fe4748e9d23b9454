"""Calling a function in a process of its own, for libraries that keep global state, crash or stall."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError
from femfatigue.runtime.process import run_tethered

_SECONDS, _BYTES_A_SECOND = 120, 2e5  # how long a reader may take


class ProcessFailed(Exception):
    """The function raised an exception, or its process crashed or ran out of time."""


def call(function: Callable[..., Any], *arguments: Any, timeout: float | None = None) -> Any:
    """``function(*arguments)``. Its module is imported anew there, so it should import little."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "call").write_bytes(pickle.dumps((function, arguments)))
        command = [sys.executable, "-P", "-m", __name__, name]
        try:
            with (folder / "log").open("wb") as log:
                code = run_tethered(command, cwd=Path.cwd(), env=os.environ, output=log, timeout=timeout)
        except subprocess.TimeoutExpired:
            raise ProcessFailed(f"it had not ended after {timeout:.0f} s") from None
        if code:
            last = (folder / "log").read_text(errors="replace").strip().rpartition("\n")[2]
            raise ProcessFailed(last if code == 1 and last else "it crashed")
        with (folder / "answer").open("rb") as stream:
            return pickle.load(stream)


def read_apart(load: Callable[[Path], Any], path: Path, module: str, extra: str) -> Any:
    """``load(path)``, which needs a ``module`` that an extra installs. Any failure is the file's."""
    try:
        return call(load, path, timeout=_SECONDS + path.stat().st_size / _BYTES_A_SECOND)
    except ProcessFailed as error:
        if f"No module named '{module.partition('.')[0]}" in str(error):
            raise InputError(
                f'{path}: this format needs a package; run pip install ".[{extra}]" in the folder that you '
                "cloned femfatigue to"
            ) from None
        raise InputError(
            f"{path} cannot be read by {module} ({str(error)[:200]}); it is cut off, damaged or "
            "of another kind"
        ) from None


def _answer(folder: Path) -> None:
    function, arguments = pickle.loads((folder / "call").read_bytes())
    try:
        answer = function(*arguments)
    except Exception as error:
        sys.exit(" ".join(str(error).split()) or type(error).__name__)
    with (folder / "answer").open("wb") as stream:
        pickle.dump(answer, stream, protocol=5)


if __name__ == "__main__":
    _answer(Path(sys.argv[1]))
