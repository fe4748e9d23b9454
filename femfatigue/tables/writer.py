"""Writing tables that a spreadsheet opens without taking a label for a formula."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import math
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.errors import InputError
from femfatigue.runtime.atomic_write import whole_file

_SHEET_ROWS = 1_048_576
_NOT_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if value is None or isinstance(value, int | float) else str(value)


def _guarded(value: Any) -> Any:
    if isinstance(value, str) and (value.lstrip()[:1] in tuple("=+-@") or value[:1] in tuple("\t\r")):
        return "'" + value
    return str(value).lower() if isinstance(value, bool) else value


def _write_csv(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    with path.open("w+", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file).writerows([_guarded(_plain(value)) for value in row] for row in rows)
        file.seek(0)
        plain = all(map(str.isascii, file))
    if not plain:  # without this mark, Excel reads an umlaut in the system's code page
        path.write_bytes(codecs.BOM_UTF8 + path.read_bytes())


def _write_workbook(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    import openpyxl

    book = openpyxl.Workbook()
    sheet = book.active
    for number, row in enumerate(rows, 1):
        if number > _SHEET_ROWS:
            raise InputError(f"a sheet holds {_SHEET_ROWS} rows at most; write a .csv file")
        for position, value in enumerate(map(_plain, row), 1):
            if isinstance(value, str):
                sheet.cell(number, position, _NOT_XML.sub(" ", value)).data_type = "s"
            else:
                sheet.cell(number, position, value)
    sheet.freeze_panes = "A2"
    book.save(packed := io.BytesIO())  # a zip file that fails to close complains again when it is collected
    path.write_bytes(packed.getvalue())


def write_table(path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Path:
    """Write an .xlsx workbook or, for any other ending, CSV. ``None`` and NaN are empty cells.

    In CSV, text that starts as a formula does gets an apostrophe, which :func:`read_table` takes off.
    The file appears whole or not at all.
    """
    path = Path(path)
    write = _write_workbook if path.suffix.lower() == ".xlsx" else _write_csv
    with whole_file(path) as draft:
        write(draft, itertools.chain([header], rows))
    return path
