"""From a document to its HTML file."""

from __future__ import annotations

import base64
import os
import platform
import re
from collections.abc import Sequence
from datetime import date
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from femfatigue.errors import InputError
from femfatigue.output.blocks import Cell, Document, Number, Table, number
from femfatigue.output.report_file import Cover, checked_path
from femfatigue.runtime.atomic_write import write_whole

from .cover import front, part_label
from .subjects import document_of

_INDEX = re.compile(r"(?<=[γσΦλαQ])_([A-Za-z0-9]+(?:,[a-z0-9]+)?)")
_POWER = re.compile(r"(?<=[\d)L])\^(\([^()]*\)|-?[\d.]*\d|t\b)")


def report(
    subject: object,
    out: str | os.PathLike[str],
    *,
    title: str | None = None,
    project: str = "",
    job: str = "",
    revision: str = "",
    author: str = "",
    assumptions: Sequence[str] = (),
    notes: Sequence[str] = (),
) -> Path:
    """Write the report of a result, a sweep or its variant, or of a bridge, crack or seams result.

    A list of those becomes one document of several parts. ``title`` takes the place of the case's own.
    """
    path = checked_path(out)
    labels = {"project": project, "job": job, "revision": revision, "author": author}
    cover = Cover(title=title or "", assumptions=assumptions, notes=notes, **labels)
    subjects = subject if isinstance(subject, list | tuple) else [subject]
    if not subjects:
        raise InputError("a report needs something to report on; the list is empty")
    write_whole(path, [html([*map(document_of, subjects)], cover)])
    return path


@cache
def _template() -> jinja2.Template:
    folder = files(__package__)
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: folder.joinpath(name).read_text(encoding="utf-8")),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "kind": lambda block: type(block).__name__,
        "cell": _cell,
        "numeric": _numeric,
        "typeset": _typeset,
        "css": lambda text: Markup("".join(f"\\{ord(letter):06x}" for letter in text)),
    }
    here = {name: version(name) for name in ("femfatigue", "numpy", "scipy")}
    here["python"] = platform.python_version()
    return environment.get_template("report.html", globals={"here": here})


def html(documents: Sequence[Document], cover: Cover) -> str:
    """The whole page."""
    page = _template().render(
        document=front(documents, cover),
        parts={part_label(at): part for at, part in enumerate(documents)} if documents[1:] else {},
        cover=cover,
        today=date.today().isoformat(),
    )
    return page.encode(errors="replace").decode()  # a file name may hold bytes that are no text


def _cell(cell: Cell) -> str | Number:
    return cell if isinstance(cell, str | Number) else number(cell)


def _numeric(table: Table) -> list[bool]:
    """Whether each column holds numbers."""
    return [
        any(isinstance(row[at], float | int | Number) for row in table.rows if at < len(row))
        for at in range(len(table.header))
    ]


def _typeset(text: str) -> Markup:
    """Escaped text with the indices of symbols lowered, and powers raised. A copy keeps ``_`` and ``^``."""
    marked = _INDEX.sub(r"<sub><i>_</i>\1</sub>", str(escape(text)))
    return Markup(_POWER.sub(r"<sup><i>^</i>\1</sup>", marked))
