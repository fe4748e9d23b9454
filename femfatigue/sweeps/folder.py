"""The folder of a sweep: an index of its variants, and one file for each finished result.

A result's file is named after all that it depends on, and appears whole or not at all. So a sweep that is
started again finds what it had finished, even if its variants are now others or in another order.
"""

from __future__ import annotations

import base64
import contextlib
import io
import itertools
import json
import shutil
import tempfile
import weakref
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError

from femfatigue.casefiles.reading import check_format
from femfatigue.chain.result import Result
from femfatigue.errors import InputError
from femfatigue.runtime.atomic_write import all_or_none, remove_drafts, whole_file, write_whole
from femfatigue.runtime.inputs import HeldReading
from femfatigue.spec import ResultPart
from femfatigue.sweeps.stored import StoredAssessment

INDEX, SUMMARY, RESULTS = "sweep.json", "sweep.csv", "sweep-variants"

_KIND = "femfatigue sweep"
_LOCK = ".femfatigue-sweep.lock"


class IndexEntry(ResultPart):
    """A variant in the index. It has finished if it has no error and the file ``id`` is there."""

    label: str
    parameters: dict[str, Any]
    id: Annotated[str, Field(pattern=r"^[0-9a-f]{20}$")] | None = None
    error: str | None = None


class Index(ResultPart):
    format: Literal[1] = 1
    kind: Literal["femfatigue sweep"] = "femfatigue sweep"
    title: str
    variants: tuple[IndexEntry, ...] = Field(min_length=1)
    table: HeldReading | None = None
    """The warnings about the sweep as a whole, and how its table of variants was read."""
    case_kind: str = "detail"


class Folder:
    """Reads and writes the files of a sweep, and no others."""

    def __init__(self, path: Path, index: str = INDEX) -> None:
        self.path, self._index = path.absolute(), index

    @classmethod
    def temporary(cls) -> Self:
        """A folder that goes with the last object that refers to it."""
        folder = cls(Path(tempfile.mkdtemp(prefix="femfatigue-sweep-")))
        weakref.finalize(folder, shutil.rmtree, folder.path, ignore_errors=True)
        return folder

    @contextlib.contextmanager
    def claimed(self) -> Iterator[None]:
        """Hold the folder for writing. One with a user's file under one of our names is refused."""
        from filelock import FileLock, Timeout

        try:
            if (self.path / INDEX).exists():
                self._raw_index()
            elif (self.path / SUMMARY).exists():
                raise InputError(f"{self.path / SUMMARY}: was not written by a sweep")
        except InputError as error:
            raise InputError(f"{error}. It is left as it is: move it, or choose another folder") from None
        lock = FileLock(self.path / _LOCK, timeout=0)
        try:
            (self.path / RESULTS).mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(f"{self.path}: another sweep is running there; choose another folder") from None
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot be written ({error.strerror}); choose another folder"
            ) from None
        try:
            for name in ("*.json", SUMMARY):
                for place in (self.path, self.path / RESULTS):
                    remove_drafts(place, name)
            yield
        finally:
            lock.release()

    def file(self, id: str) -> Path:
        return self.path / RESULTS / f"{id}.json"

    def holds(self, id: str, kind: str = "detail", fields: bool = False) -> bool:
        """Whether a sound result is there, with its ``fields`` if those are wanted."""
        try:
            (Result if kind == "detail" else StoredAssessment).model_validate_json(self.file(id).read_bytes())
        except (OSError, ValidationError):
            return False
        return not fields or self._has_fields(id)

    def result(self, id: str, kind: str, fields: bool = True) -> Result | StoredAssessment:
        """A variant's result; that of a detail has its fields if they were kept."""
        file = self.file(id)
        if kind == "detail":
            return Result.load(file.with_suffix("") if fields and self._has_fields(id) else file)
        try:
            return StoredAssessment.model_validate_json(file.read_bytes())
        except (OSError, ValidationError):
            raise InputError(f"{file}: is missing or damaged; run the sweep again") from None

    def _has_fields(self, id: str) -> bool:
        return (self.path / RESULTS / id / "result.json").is_file()

    def keep_fields(self, id: str, packed: str) -> None:
        """Unpack a result's folder. Its index comes last, so a part of it counts as none."""
        folder = self.path / RESULTS / id
        try:
            with zipfile.ZipFile(io.BytesIO(base64.b64decode(packed))) as files:
                files.extractall(folder, [name for name in files.namelist() if name.startswith("model-")])
                write_whole(folder / "result.json", [files.read("result.json").decode()])
        except OSError as error:
            raise InputError(f"{folder}: cannot be written ({error.strerror}); free some space") from None

    def earlier(self) -> tuple[IndexEntry, ...]:
        """The variants of the sweep that the folder holds, if any."""
        with contextlib.suppress(InputError):
            return self.read_index().variants
        return ()

    def set_aside(self) -> Path:
        """Copy the index and the table to the first free number, and give the copy of the index."""
        names = (self.path / f"sweep-{number}.json" for number in itertools.count(1))
        copy = next(name for name in names if not (name.exists() or name.with_suffix(".csv").exists()))
        with all_or_none():
            for file in filter(Path.exists, (self.path / INDEX, self.path / SUMMARY)):
                with whole_file(copy.with_suffix(file.suffix)) as draft:
                    shutil.copyfile(file, draft)
        return copy

    def read_index(self) -> Index:
        try:
            return Index.model_validate(self._raw_index())
        except ValidationError as error:
            key = ".".join(map(str, error.errors()[0]["loc"]))
            raise InputError(f"{self.path / self._index}: is damaged at {key}; run the sweep again") from None

    def write_index(self, index: Index) -> None:
        write_whole(self.path / INDEX, [index.model_dump_json(indent=1), "\n"])

    def _raw_index(self) -> dict[str, Any]:
        file = self.path / self._index
        try:
            index = json.loads(file.read_bytes())
        except OSError as error:
            raise InputError(f"{file}: cannot be read ({error.strerror}); name a sweep's folder") from None
        except (ValueError, RecursionError):
            index = None
        if not isinstance(index, dict) or index.get("kind") != _KIND:
            raise InputError(f"{file}: is not the index of a femfatigue sweep")
        check_format(file, index.get("format"))
        return index
