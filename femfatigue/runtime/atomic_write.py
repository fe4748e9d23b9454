"""Writing a file so that a full disk or an interruption leaves the one before it as it was."""

from __future__ import annotations

import contextlib
import os
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path

from femfatigue.errors import InputError
from femfatigue.runtime.inputs import check_not_read

__all__ = ["all_or_none", "check_folder_of", "once_written", "remove_drafts", "whole_file", "write_whole"]

_WAITING: ContextVar[dict[Path, Path] | None] = ContextVar("waiting", default=None)
_AFTERWARDS: ContextVar[list[Callable[[], object]]] = ContextVar("afterwards")


def check_folder_of(path: Path) -> None:
    """Refuse a file whose folder is missing, or that is an input, before the work that would fill it."""
    check_not_read(path)
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist; make it first")


def whole_file(path: Path) -> contextlib.AbstractContextManager[Path]:
    """A draft with the same ending to write to, which takes the place of ``path`` if the block succeeds."""
    return _draft(path, Path(os.path.realpath(path)), path.suffix)


def write_whole(path: Path, parts: Iterable[str]) -> None:
    """Write a text file that is whole or absent, even after a power cut. A link is replaced, not followed."""
    with _draft(path, path, "") as draft, draft.open("w", encoding="utf-8") as file:
        file.writelines(parts)
        file.flush()
        os.fsync(file.fileno())


def remove_drafts(folder: Path, pattern: str) -> None:
    """Remove what killed runs left of the files that match ``pattern``; no one may be writing them."""
    for ending in ("", Path(pattern).suffix):
        for draft in folder.glob(f".{pattern}.{'[0-9a-f]' * 32}{ending}"):
            draft.unlink(missing_ok=True)


@contextlib.contextmanager
def all_or_none() -> Iterator[None]:
    """The files that the block writes take their places together when it ends, or else none of them does."""
    if _WAITING.get() is not None:  # they wait for the outer block
        yield
        return
    token = _WAITING.set(waiting := dict[Path, Path]())
    _AFTERWARDS.set(actions := list[Callable[[], object]]())
    try:
        yield
        _put_in_place(waiting)
    finally:
        _WAITING.reset(token)
        _discard(waiting.values())
    for action in actions:
        action()


def once_written(action: Callable[[], object]) -> None:
    """Act when the files written so far are in place: now, or if :func:`all_or_none` ends well."""
    if _WAITING.get() is None:
        action()
    else:
        _AFTERWARDS.get().append(action)


@contextlib.contextmanager
def _draft(path: Path, target: Path, ending: str) -> Iterator[Path]:
    check_not_read(path)
    draft, waiting = _beside(target, ending), _WAITING.get()
    try:
        with _explained(path):
            yield draft
            if waiting is None:
                draft.replace(target)
    except BaseException:
        _discard([draft])
        raise
    if waiting is not None:
        _discard([waiting[target]] if target in waiting else [])
        waiting[target] = draft


def _put_in_place(drafts: Mapping[Path, Path]) -> None:
    """A file that is open in a spreadsheet may refuse to move; then those before it move back."""
    earlier = []
    with contextlib.ExitStack() as undo:
        for target, draft in drafts.items():
            with _explained(target):
                if target.is_file():
                    earlier.append(target.replace(_beside(target, "")))
                    undo.callback(earlier[-1].replace, target)
                undo.callback(draft.replace(target).unlink)
        undo.pop_all()
    _discard(earlier)


def _beside(target: Path, ending: str) -> Path:
    return target.with_name(f".{target.name[:40]}.{uuid.uuid4().hex}{ending}")


def _discard(files: Iterable[Path]) -> None:
    for file in files:
        with contextlib.suppress(OSError):
            file.unlink()


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}); check the folder and the free space, "
            "or close it"
        ) from None
