"""The result folder: ``result.json``, and a subfolder with the case, the fields and the solver's files.

The subfolder is named after its content. It is complete before ``result.json`` is replaced to name it,
and the one before is removed only then, so the folder holds one whole result at every moment.
"""

from __future__ import annotations

import contextlib
import io
import json
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from femfatigue.casefiles.reading import check_format, toml_text
from femfatigue.errors import InputError
from femfatigue.fe.arrays import pack_mesh, pack_solution, unpack_mesh, unpack_solution
from femfatigue.fe.model import Solution
from femfatigue.fe.vtu import FieldGrid
from femfatigue.output.to_json import json_text
from femfatigue.runtime.cache import digest

INDEX = "result.json"

_OWN = re.compile(r"model-[0-9a-f]{8}/\w[\w.+-]*", re.ASCII)
_DRAFT = ".femfatigue-draft-"
_LOCK = ".femfatigue.lock"

T = TypeVar("T")


def prepare(folder: Path) -> None:
    """Refuse, before any work, a folder that cannot be written or whose ``result.json`` is not ours."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            pass
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}); choose another folder") from None
    if (folder / INDEX).exists():
        try:
            _index(folder / INDEX)
        except InputError as error:
            raise InputError(f"{error}. It is left as it is: move it, or choose another folder") from None


def save(
    index: dict[str, Any],
    levels: Mapping[str, Solution],
    grids: Mapping[str, Callable[[], FieldGrid]],
    files: Mapping[str, bytes],
    folder: Path,
) -> Path:
    """Write a result's numbers, its fields, its grids for ParaView and the solver's files."""
    from filelock import FileLock

    prepare(folder)
    name = f"model-{digest(json.dumps(index))[:8]}"
    try:
        with FileLock(folder / _LOCK):
            for abandoned in folder.glob(f"{_DRAFT}*"):
                shutil.rmtree(abandoned, ignore_errors=True)
            before = _files(_index(folder / INDEX)) if (folder / INDEX).exists() else []
            with tempfile.TemporaryDirectory(prefix=_DRAFT, dir=folder) as scratch:
                draft = Path(scratch)
                _write_fields(index["case"], levels, files, draft)
                for part, grid in grids.items():
                    grid().write(draft / f"{part}.vtu")
                names = sorted(path.name for path in draft.iterdir())
                index["files"] = [f"{name}/{file}" for file in names]
                text = json_text(index)
                (draft / INDEX).write_text(text + "\n", encoding="utf-8")
                (folder / name).mkdir(exist_ok=True)
                for file in names:
                    (draft / file).replace(folder / name / file)
                (draft / INDEX).replace(folder / INDEX)
            _remove(folder, set(before) - set(index["files"]))
    except OSError as error:
        raise InputError(
            f"{folder}: the result cannot be written ({error.strerror}); free some space, or choose another "
            "folder. An earlier result there is kept"
        ) from None
    return folder


def _write_fields(
    case: Mapping[str, Any], levels: Mapping[str, Solution], files: Mapping[str, bytes], folder: Path
) -> None:
    (folder / "case.toml").write_text(toml_text(case), encoding="utf-8", errors="replace")
    for name, data in files.items():
        (folder / name).write_bytes(data)
    for name, solution in levels.items():
        arrays: dict[str, Any] = pack_mesh(solution.mesh) | pack_solution(solution)
        np.savez(folder / f"{name}.npz", **arrays)


def _remove(folder: Path, files: Iterable[str]) -> None:
    """Remove our own files, and their subfolder unless the user has put something into it."""
    for path in (folder / file for file in files):
        with contextlib.suppress(OSError):
            if not path.parent.is_symlink():
                path.unlink(missing_ok=True)
                path.parent.rmdir()


def load(file: Path) -> tuple[dict[str, Any], Mapping[str, Solution], Mapping[str, bytes]]:
    """What :func:`save` wrote, from its ``result.json``. Fields and files are read on demand."""
    index = _index(file)
    paths = {Path(name).name: file.parent / name for name in _files(index)}
    levels = index["meshes"] if isinstance(index.get("meshes"), dict) else ()
    fields = {level: paths[f"{level}.npz"] for level in levels if f"{level}.npz" in paths}
    others = {name: p for name, p in paths.items() if p.suffix not in (".npz", ".vtu", ".toml")}
    return (
        index,
        OnDemand({name: partial(_read, path, _solution) for name, path in fields.items()}),
        OnDemand({name: partial(_read, path, bytes) for name, path in others.items()}),
    )


def _index(file: Path) -> dict[str, Any]:
    try:
        index = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(f"{file}: cannot be read ({error.strerror}); name a result folder") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: is not valid JSON ({error}), so it is damaged or not a result") from None
    if not isinstance(index, dict) or "femfatigue" not in str(index.get("versions")) or "stress" not in index:
        raise InputError(f"{file}: is not the result of a femfatigue run")
    check_format(file, index.get("format"))
    return index


def _files(index: Mapping[str, Any]) -> list[str]:
    """The files that a result names, as far as they lie where ours do: it may be a stranger's."""
    files = index.get("files")
    return [name for name in files if _OWN.fullmatch(str(name))] if isinstance(files, list) else []


def _solution(data: bytes) -> Solution:
    arrays = dict(np.load(io.BytesIO(data), allow_pickle=False))
    return unpack_solution(unpack_mesh(arrays), arrays)


def _read(path: Path, parse: Callable[[bytes], T]) -> T:
    try:
        return parse(path.read_bytes())
    except Exception as error:  # damage shows as errors of many kinds
        raise InputError(f"{path}: is missing or damaged ({error}); run its case again") from None


class OnDemand(Mapping[str, T], Generic[T]):
    """Values by name, each made when it is first asked for."""

    def __init__(self, makers: Mapping[str, Callable[[], T]]) -> None:
        self._makers = makers
        self._made: dict[str, T] = {}

    def __getitem__(self, name: str) -> T:
        if name not in self._made:
            self._made[name] = self._makers[name]()
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)
