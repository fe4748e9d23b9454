"""A record's file, of any format, as columns and blocks of samples."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

from femfatigue import plugins
from femfatigue.errors import CodedWarning, FemFatigueError, InputError
from femfatigue.loading.signals.columns import USUAL_NAMES, SignalColumn, heading_warnings
from femfatigue.loading.signals.traces import BLOCK, Trace, even_blocks
from femfatigue.runtime.inputs import note_file
from femfatigue.tables import DecimalMark, Table, cells
from femfatigue.tables.logger import GAP_REMEDY, Block, LoggerTable, open_logger
from femfatigue.tables.stream import FIRST_LINES
from femfatigue.tables.timestamps import is_timestamp

_SAMPLE = re.compile(r"\d|nan|inf|#", re.IGNORECASE)  # or what a gauge that has failed gives
_INSTALL = 'run pip install ".[signals]" in the folder that you cloned femfatigue to'


class Source(Protocol):
    """An open file."""

    columns: Sequence[SignalColumn]
    warnings: Sequence[CodedWarning]
    in_rows: bool
    """All columns share their rows, so one pass reads them all."""

    def step(self, column: SignalColumn) -> float | None:
        """The seconds between samples that the file states."""

    def blocks(
        self, columns: Sequence[SignalColumn], time: Sequence[SignalColumn], *, gaps: bool
    ) -> Iterator[Block]:
        """Samples, their times, and their rows or numbers from 1. A gap is refused, or with ``gaps`` NaN."""


@contextlib.contextmanager
def open_source(
    path: str | os.PathLike[str], wanted: Sequence[str], decimal: DecimalMark | None
) -> Iterator[Source]:
    """By the plugin of the file's suffix, or else as a table."""
    file = Path(path)
    if (suffix := file.suffix[1:].lower()) not in plugins.names("signals"):
        with open_logger(path, wanted, USUAL_NAMES, decimal) as table:
            yield _Rows(table, wanted)
        return
    if not file.is_file():
        raise InputError(f"{path}: is not a file; check the path")
    note_file(file)
    with contextlib.ExitStack() as stack:
        with _library_errors(file):
            traces = _Traces(file, stack.enter_context(plugins.load("signals", suffix)(file)))
        yield traces


@contextlib.contextmanager
def _library_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except FemFatigueError:
        raise
    except ModuleNotFoundError as error:
        raise InputError(f"{path}: reading it needs the package {error.name}; {_INSTALL}") from None
    except Exception as error:  # the libraries let all kinds through
        raise InputError(
            f"{path}: cannot be read as a {path.suffix} file ({error}); "
            "if it is cut off, copy or export it again"
        ) from None


class _Rows:
    in_rows = True

    def __init__(self, table: LoggerTable, wanted: Sequence[str]) -> None:
        self._table, self._wanted = table, wanted
        self.columns: Sequence[SignalColumn] = self._columns(table.first)
        table.warnings += [] if table.first.has_header else heading_warnings(self.columns)
        self.warnings: Sequence[CodedWarning] = table.warnings

    def _columns(self, table: Table) -> list[SignalColumn]:
        found = [self._column(table, at) for at in range(len(table.columns))]
        texts = {word for column in found if column.holds == "text" for word in column.words}
        unit = min(filter(cells.is_other_unit, texts), default="")
        return [
            replace(column, hint=column.hint or unit)
            for column in found
            if any(column.words) or column.holds == "numbers"
        ]

    def _column(self, table: Table, at: int) -> SignalColumn:
        name, unit, none = table.columns[at], table.units[at], np.empty(0)
        words = [str(row[at]) for row in table.rows]
        # A dash or "none" among words is a word, and an odd number among them is a remark.
        filled = [word for word in words if word]
        if filled and is_timestamp(filled[0]):
            return SignalColumn(name, "", "dates" if ":" not in filled[0][:4] else "clock", none, filled)
        awaited = not filled and any(cells.is_named(name, one) for one in self._wanted)
        if 2 * sum(map(cells.is_value, filled)) < len(filled) or not (
            awaited or any(map(_SAMPLE.search, filled))
        ):
            return SignalColumn(name, unit, "text", none, words)
        try:
            first = table.numbers(name)
        except InputError:
            first = none
        head = self._table.head
        return SignalColumn(name, unit, "numbers", first, words, head.hints[at], head.common_unit)

    def step(self, column: SignalColumn) -> float | None:
        return self._table.head.step

    def blocks(
        self, columns: Sequence[SignalColumn], time: Sequence[SignalColumn], *, gaps: bool
    ) -> Iterator[Block]:
        yield from self._table.blocks([c.name for c in columns], [c.name for c in time], gaps)
        if amended := self._table.steady.amended():
            known = {column.name for column in self.columns if column.holds == "numbers"}
            self.columns = self._columns(amended)
            for late in (c for c in self.columns if c.holds == "numbers" and c.name not in known):
                if not self._wanted:
                    raise InputError(
                        f"{amended.source}: the column {late.name!r} is empty at first, but holds numbers "
                        "further down; name what is to be counted with --column (column = in a case file)"
                    )


class _Traces:
    in_rows = False

    def __init__(self, path: Path, traces: Sequence[Trace]) -> None:
        self._path = path
        self._traces: dict[SignalColumn, Trace] = {}
        names = [trace.name for trace in traces]
        for at, trace in enumerate(traces):
            if trace.size:
                name = f"{trace.name} #{names[: at + 1].count(trace.name)}"
                name = name if names.count(trace.name) > 1 else trace.name
                dated = next(iter(trace.chunks())).dtype.kind == "M"
                unit = "s" if dated else trace.unit or cells.split_unit(trace.name)[1]
                first = next(even_blocks(trace, FIRST_LINES))
                self._traces[
                    SignalColumn(name, unit, "numbers", first if np.isfinite(first).all() else first[:0])
                ] = trace
        if not self._traces:
            raise InputError(
                f"{path}: holds no time history of real numbers; check that it is the right file"
            )
        self.columns: Sequence[SignalColumn] = list(self._traces)
        self.warnings: Sequence[CodedWarning] = ()

    def step(self, column: SignalColumn) -> float | None:
        return self._traces[column].step

    def blocks(
        self, columns: Sequence[SignalColumn], time: Sequence[SignalColumn], *, gaps: bool
    ) -> Iterator[Block]:
        traces = [self._traces[column] for column in columns]
        if len({(trace.size, trace.step) for trace in traces}) > 1:
            sizes = ", ".join(f"{trace.name} has {trace.size}" for trace in traces)
            raise InputError(f"{self._path}: the gauges were not sampled together ({sizes}); resample them")
        traces += [self._traces[column] for column in time if self._traces[column].size == traces[0].size]
        done = 0
        with _library_errors(self._path):
            for parts in zip(*(even_blocks(trace, BLOCK) for trace in traces), strict=True):
                values = np.column_stack(parts[: len(columns)])
                if gaps:
                    values[np.isinf(values)] = np.nan
                elif not np.isfinite(values).all():
                    row, at = np.argwhere(~np.isfinite(values))[0]
                    raise InputError(
                        f"{self._path}, sample {done + row + 1}, column {columns[at].name!r}: "
                        f"{values[row, at]} {GAP_REMEDY}"
                    )
                numbers = np.arange(done + 1, done + 1 + len(values))
                yield values, parts[-1] if len(parts) > len(columns) else None, numbers
                done += len(values)
            if done != traces[0].size:
                raise ValueError(f"{done} of {traces[0].size} samples are there")
