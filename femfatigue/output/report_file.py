"""What a report is to hold, and where it may be written; the command asks before it computes anything."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from femfatigue.errors import InputError
from femfatigue.runtime.atomic_write import check_folder_of
from femfatigue.spec import Spec

_SIGNATURE = b'<meta name="generator" content="femfatigue'


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


_Label = Annotated[str, BeforeValidator(_as_text), Field(max_length=200)]
_Texts = Annotated[tuple[str, ...], BeforeValidator(_as_list)]


class Cover(Spec):
    """What the author adds to the calculation."""

    title: str = Field("", description="A heading in place of the case's own.")
    project: _Label = Field("", description="The project's name.")
    job: _Label = Field("", description="The job number.")
    revision: _Label = Field("", description="The revision of this report.")
    author: _Label = Field("", description="Who prepared it.")
    assumptions: _Texts = Field((), description="What the calculation takes for granted.")
    notes: _Texts = Field((), description="The author's notes.")


class ReportTable(Cover):
    """The ``[report]`` table of a file that describes a whole report."""

    parts: _Texts = Field((), description="Case files, result folders and sweeps, relative to the file.")


def checked_path(path: str | os.PathLike[str]) -> Path:
    """The path, if a report can be written there."""
    path = Path(path)
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise InputError(f"{path}: must be a file that ends in .html; for a PDF, print that from a browser")
    check_folder_of(path)
    return path


def is_report(path: Path) -> bool:
    """Whether a file is an earlier report."""
    with path.open("rb") as file:
        return _SIGNATURE in file.read(500)
