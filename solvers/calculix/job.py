"""Running ccx on a deck, and reading its log."""

from __future__ import annotations

import contextlib
import re
import subprocess
from pathlib import Path

from femfatigue.errors import AnalysisError
from femfatigue.runtime.process import run_tethered, signal_name

from .executable import ccx_environment, check_version, find_ccx

_SCRATCH = (".12d", ".cvg", ".sta")
_NO_MEMORY = re.compile(r"error allocating memory|ALLOCATE failure|Error allocating \d+ bytes")
"""As ccx, SPOOLES and Fortran's runtime say it."""
_COMPLAINT = re.compile(r"^[ \t]*(\*(?:ERROR|WARNING).*(?:\n {4,}\S.*){0,4})", re.MULTILINE)


def run_ccx(folder: Path, name: str, *, threads: int, timeout_s: float | None) -> list[str]:
    """Solve ``name.inp`` in ``folder``, with ccx's output in ``name.log``; give the warnings found there."""
    log = folder / f"{name}.log"
    with log.open("wb") as output:
        check_version(ccx := find_ccx())
        try:
            # ccx cuts a path at its first blank, so it runs in the folder and sees only the name.
            command, environment = [str(ccx), "-i", name], ccx_environment(threads)
            code = run_tethered(command, cwd=folder, env=environment, output=output, timeout=timeout_s)
        except subprocess.TimeoutExpired:
            raise AnalysisError(
                f"ccx was stopped at its time limit of {timeout_s:g} s; allow more, or mesh coarser"
            ) from None
        except OSError as error:
            raise AnalysisError(
                f"{ccx} cannot be started ({error.strerror}); run 'femfatigue doctor'"
            ) from error
        finally:
            for scratch in ("spooles.out", *(name + suffix for suffix in _SCRATCH)):
                with contextlib.suppress(OSError):
                    (folder / scratch).unlink()
            with contextlib.suppress(OSError):
                if not re.search(rb"\d\.\d", (table := folder / f"{name}.dat").read_bytes()[:10_000]):
                    table.unlink()  # nothing was printed but the steps' titles
    text = log.read_text(encoding="latin-1")
    complaints = list(dict.fromkeys(" ".join(words.split())[:300] for words in _COMPLAINT.findall(text)))
    if said := _NO_MEMORY.search(text):
        raise AnalysisError(f"ccx ran out of memory ({said[0]}); mesh coarser, or use a larger machine")
    if errors := [words for words in complaints if words.startswith("*ERROR")]:
        raise AnalysisError(f"ccx reports: {errors[0]}")
    if code or "Job finished" not in text:
        last = text.strip().rpartition("\n")[2].strip()[:200]
        raise AnalysisError(f"ccx {_ending(code)}" + (f"; its last line was {last!r}" if last else ""))
    return complaints


def _ending(code: int) -> str:
    if code >= 0:
        return f"ended with exit code {code} before it had finished"
    name = signal_name(code) or f"signal {-code}"
    return "was killed (SIGKILL), perhaps for lack of memory" if name == "SIGKILL" else f"was ended by {name}"
