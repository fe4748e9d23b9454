"""A cache of named arrays on disk, by a digest of all that they depend on.

An entry is one ``.npz`` file, put in place by a rename, so concurrent runs need no lock. The zip format's
checksums show a damaged entry, which then counts as missing. No failure of the cache fails a run.
"""

from __future__ import annotations

import contextlib
import hashlib
import math
import os
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from femfatigue.errors import InputError
from femfatigue.runtime.folders import cache_folder

Arrays = dict[str, NDArray[Any]]

_DEFAULT_LIMIT_MB = 2000
_ABANDONED_S = 3600
_SOURCES = (".py", ".csv", ".toml", ".json")


def digest(*parts: Any) -> str:
    """A hash of arrays, mappings of them, and values whose ``repr`` says all about them."""
    total = hashlib.sha256()
    for part in parts:
        if isinstance(part, Mapping):
            total.update(digest(*(item for pair in part.items() for item in pair)).encode())
        elif isinstance(part, np.ndarray):
            total.update(f"{part.dtype}{part.shape}".encode() + part.tobytes())
        else:
            total.update(f"<{part!r}>".encode())
    return total.hexdigest()


def source_digest(*things: Any) -> str:
    """A hash of all code and tables that these classes, objects or names of imported modules rest on.

    That is the whole of femfatigue, and the whole package of each that comes from elsewhere; for a lone
    module, the modules beside it and the tables there that it names. So a correction counts.
    """
    classes = [thing if isinstance(thing, type) else type(thing) for thing in things]
    modules = [
        *(t for t in things if isinstance(t, str)),
        *(b.__module__ for c in classes for b in c.__mro__),
    ]
    packages = {module.partition(".")[0] for module in modules}
    paths: list[Path] = []
    for name in sorted(packages - {"femfatigue", "pydantic"} - sys.stdlib_module_names):
        module = sys.modules.get(name)
        if folders := list(getattr(module, "__path__", ())):
            paths += _sources(map(Path, folders))
        elif (file := getattr(module, "__file__", None)) and Path(file).is_file():
            text, beside = Path(file).read_bytes(), sorted(Path(file).parent.glob("*.*"))
            tables = [path for path in beside if path.suffix in _SOURCES and os.fsencode(path.name) in text]
            paths += [*(path for path in beside if path.suffix == ".py"), *tables * (name != "__main__")]
    return digest(_own_digest(), _contents(paths))


@cache
def _own_digest() -> str:
    core = Path(__file__).parents[1]
    beside = () if (core / "meshes").is_dir() else ("meshes", "postproc", "solvers")  # as in a clone
    return _contents(_sources([core, *map(core.with_name, beside)]))


def _contents(paths: Iterable[Path]) -> str:
    return digest(*(hashlib.sha256(path.read_bytes()).digest() for path in paths))


def _sources(folders: Iterable[Path]) -> list[Path]:
    listings = (listing for folder in folders for listing in sorted(os.walk(folder)))
    return [Path(at, name) for at, _, names in listings for name in sorted(names) if name.endswith(_SOURCES)]


@dataclass(frozen=True)
class Cache:
    """The entries in ``folder``; those used longest ago go when all together pass ``limit`` bytes."""

    folder: Path
    limit: int

    @classmethod
    def default(cls) -> Cache:
        """The user's cache, as ``FEMFATIGUE_CACHE`` and ``FEMFATIGUE_CACHE_MB`` set it."""
        text = os.environ.get("FEMFATIGUE_CACHE_MB") or str(_DEFAULT_LIMIT_MB)
        try:
            limit = float(text)
        except ValueError:
            limit = math.nan
        if not 0 <= limit < math.inf:
            raise InputError(f"FEMFATIGUE_CACHE_MB = {text!r}: give a number of megabytes, or unset it")
        return cls(cache_folder() / "models", int(limit * 1e6))

    def __contains__(self, key: str) -> bool:
        return os.path.exists(self.folder / f"{key}.npz")  # noqa: PTH110 - Path.exists can raise

    def fetch(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        """The entry ``key``, computed and kept if there is no sound one."""
        if (arrays := self.load(key)) is None:
            self.keep(key, arrays := compute())
        return arrays

    def load(self, key: str) -> Arrays | None:
        """The entry ``key``, if there is a sound one."""
        path = self.folder / f"{key}.npz"
        with contextlib.suppress(Exception), path.open("rb") as file:  # damage shows as errors of many kinds
            arrays = dict(np.load(file, allow_pickle=False))
            if arrays.pop("key").tolist() == [key, *arrays]:
                with contextlib.suppress(OSError):
                    path.touch()
                return arrays
        return None

    def keep(self, key: str, arrays: Arrays) -> None:
        """Make these arrays the entry ``key``."""
        draft = self.folder / f"{uuid.uuid4().hex}.part"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as output:
                np.savez(output, key=np.array([key, *arrays]), **arrays)  # type: ignore[arg-type]
            draft.replace(self.folder / f"{key}.npz")
            self.trim(self.limit)
        except OSError:
            pass
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()

    def entries(self) -> list[tuple[Path, int]]:
        """Each entry with its size in bytes, the last used first."""
        found = []
        for path in self.folder.glob("[0-9a-f]" * 64 + ".npz"):
            with contextlib.suppress(OSError):  # another run has just removed it
                found.append((path.stat(), path))
        return [(path, stat.st_size) for stat, path in sorted(found, key=lambda pair: -pair[0].st_mtime)]

    def trim(self, limit: int) -> None:
        """Remove entries until at most ``limit`` bytes are left, and what killed runs left half written."""
        total = 0
        for path, size in self.entries():
            total += size
            if total > limit or not limit:
                with contextlib.suppress(OSError):
                    path.unlink()
        for path in self.folder.glob("[0-9a-f]" * 32 + ".part"):
            with contextlib.suppress(OSError):
                if time.time() - path.stat().st_mtime > _ABANDONED_S:
                    path.unlink()
