"""Finding ccx, and fetching it if the machine has none."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

from femfatigue.errors import AnalysisError
from femfatigue.runtime.conda import Bundle
from femfatigue.runtime.process import run_tethered

CCX = Bundle(
    "calculix",
    "the solver CalculiX (ccx)",
    ("calculix 2.23.*",),
    cure="put ccx on the PATH or name it in FEMFATIGUE_CCX (Debian and Ubuntu: apt install calculix-ccx)",
)
_OLDEST = 2, 20
_PROGRAM = "Library/bin/ccx.exe" if sys.platform == "win32" else "bin/ccx"


def locate_ccx() -> Path | None:
    """ccx from ``FEMFATIGUE_CCX``, the PATH or an earlier fetch, in this order."""
    if chosen := os.environ.get("FEMFATIGUE_CCX", "").strip().strip('"'):
        path = Path(chosen).expanduser()
        found = (
            shutil.which("ccx", path=path)
            if path.is_dir()
            else shutil.which(path if path.parent.parts else chosen)
        )
        if found is None:
            problem = "is not a program that may be run" if path.exists() else "does not exist"
            raise AnalysisError(
                f"FEMFATIGUE_CCX = {chosen!r} {problem}; set it to the path of ccx, or unset it"
            )
        return Path(found).absolute()
    if found := shutil.which("ccx"):
        return Path(found).absolute()
    return CCX.prefix / _PROGRAM if CCX.is_fetched else None


def find_ccx() -> Path:
    """As :func:`locate_ccx`, but fetch ccx if there is none."""
    return locate_ccx() or CCX.provide() / _PROGRAM


def ccx_version(ccx: Path) -> str | None:
    """The version that ``ccx`` prints, or ``None`` if it prints none."""
    try:
        return _version(ccx, ccx.stat().st_mtime_ns)
    except (OSError, subprocess.TimeoutExpired):
        return None


def check_version(ccx: Path) -> None:
    """Refuse a ccx that is too old. One that names no number, as a development build, is given a try."""
    number = re.match(r"(\d+)\.(\d+)", version := ccx_version(ccx) or "")
    if number and (int(number[1]), int(number[2])) < _OLDEST:
        raise AnalysisError(
            f"{ccx} is CalculiX {version}, but {_OLDEST[0]}.{_OLDEST[1]} or later is needed; "
            "name a newer one in FEMFATIGUE_CCX, or take this one off the PATH to have one fetched"
        )


@cache
def _version(ccx: Path, modified: int) -> str | None:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        run_tethered([str(ccx), "-v"], cwd=Path(folder), env=ccx_environment(1), output=output, timeout=10)
        output.seek(0)
        found = re.search(r"Version (\S+)", output.read(10_000).decode("latin-1"))
    return found[1] if found else None


def ccx_environment(threads: int) -> dict[str, str]:
    """Our environment, with ``threads`` in place of whatever it says of ccx's threads."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("CCX_NPROC_")}
    environment.pop("NUMBER_OF_CPUS", None)
    environment.setdefault("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1")  # large pages, for the factorisation
    return environment | {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
