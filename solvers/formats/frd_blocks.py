"""The blocks of a .frd file: finding where each ends, and reading it piece by piece."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, TypeVar

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fe.elements import Floats, Ints

from .frd_text import CELLS, RecordError, parse_elements, parse_values

T = TypeVar("T")
CUT_OFF = "the file is cut off; let the solver finish, or copy the file again"
_PIECE = 1 << 18  # small enough for the processor's cache
_WIDTHS = {0: 5, 1: 10}  # of a number in the two text formats; formats 2 and 3 are binary
_AFTER_BINARY = (b"    1", b"    2C", b"    3C", b"  100C", b" 9999")
_ELEMENT_WORDS = {code: 4 + len(order) for code, (_, order) in CELLS.items()}


@dataclass(frozen=True)
class FrdBlock:
    """The bytes from ``start`` to ``end``, which hold ``values`` numbers for each of ``count`` nodes."""

    start: int
    end: int
    count: int
    format: int
    values: int


class FrdFile:
    """An open .frd file."""

    def __init__(self, path: Path, stream: BinaryIO) -> None:
        self.path, self.stream = path, stream
        status = os.fstat(stream.fileno())
        self.size, self.stamp = status.st_size, (status.st_size, status.st_mtime_ns)

    def error(self, offset: int, problem: str) -> InputError:
        """An error that names the line, or only the byte once there are binary data."""
        self.stream.seek(0)
        line, offset = 1, min(offset, self.size)
        for start in range(0, offset, _PIECE):
            piece = self.stream.read(min(_PIECE, offset - start))
            if b"\0" in piece:
                return InputError(f"{self.path}, byte {offset}: {problem}")
            line += piece.count(b"\n")
        return InputError(f"{self.path}, line {line} (byte {offset}): {problem}")

    def skip(self, count: int, format: int, values: int) -> FrdBlock:
        """Pass over the block of ``count`` nodes that starts here, reading as little of it as will do."""
        start = self.stream.tell()
        if format in _WIDTHS:
            length = len(self.stream.readline(200))
            end = start + count * length
            if not self._at(end - 1, 4).startswith(b"\n -3") or self._at(end - length, 3) != b" -1":
                end = self._end_mark(start)
            self.stream.seek(end)
            self.stream.readline(200)
        else:
            end = start + count * _record(format, values).itemsize
            after = self._at(end, 6)
            if end > self.size or not (after.startswith(_AFTER_BINARY) or b" 9999".startswith(after)):
                damaged = f"the block does not hold the {count} nodes that it announces; the file is damaged"
                raise self.error(self.size, CUT_OFF) if end + 6 > self.size else self.error(start, damaged)
            self.stream.seek(end)
        return FrdBlock(start, end, count, format, values)

    def values(self, block: FrdBlock) -> Iterator[tuple[Ints, Floats]]:
        """Node numbers and their values, a piece at a time."""
        if block.format in _WIDTHS:
            width = _WIDTHS[block.format]
            yield from self._parsed(
                block.start, block.end, lambda text: parse_values(text, block.values, width)
            )
            return
        record = _record(block.format, block.values)
        step = (_PIECE // record.itemsize + 1) * record.itemsize
        for start in range(block.start, block.end, step):
            rows = np.frombuffer(self._at(start, min(step, block.end - start)), record)
            with np.errstate(invalid="ignore"):
                piece = rows["number"].astype(np.int64), rows["values"].astype(float)
            yield piece

    def elements(self, format: int) -> Iterator[dict[int, Ints]]:
        """The element block that starts here, a piece at a time: by code, rows of a number and nodes."""
        start = self.stream.tell()
        if format in _WIDTHS:
            end = self._end_mark(start)
            yield from self._parsed(start, end, lambda text: parse_elements(text, _WIDTHS[format]))
            self.stream.seek(end)
            self.stream.readline(200)
            return
        # ccx announces too few elements for composites, so the records are followed up to the next heading.
        while not self._at(start, 6).startswith(_AFTER_BINARY):
            piece = self._at(start, _PIECE)
            words = np.frombuffer(piece, "<i4", len(piece) // 4)
            starts, used = _element_starts(words)
            if not used:
                unknown = len(words) > 1 and int(words[1]) not in CELLS
                raise self.error(start, "no element of a known type starts here" if unknown else CUT_OFF)
            yield {
                code: words[at[:, None] + [0, *range(4, _ELEMENT_WORDS[code])]].astype(np.int64)
                for code, at in starts.items()
            }
            start += 4 * used
        self.stream.seek(start)

    def _at(self, offset: int, size: int) -> bytes:
        self.stream.seek(min(offset, self.size))
        return self.stream.read(size)

    def _end_mark(self, start: int) -> int:
        for offset in range(start - 1, self.size, _PIECE):
            piece = np.frombuffer(self._at(offset, _PIECE + 3), np.uint8)
            ends = np.flatnonzero(piece[:-3] == ord("\n"))
            for end in ends[piece[ends + 3] == ord("3")].tolist():
                if piece[end : end + 4].tobytes() == b"\n -3":
                    return offset + end + 1
        raise self.error(self.size, CUT_OFF)

    def _parsed(self, start: int, end: int, parse: Callable[[bytes], T]) -> Iterator[T]:
        while start < end:
            text = self._at(start, min(_PIECE, end - start))
            if start + len(text) < end:
                text = text[: text.rfind(b"\n -1") + 1]
            try:
                if not text:
                    raise RecordError(0, "this record has no end")
                yield parse(text)
            except RecordError as error:
                raise self.error(start + error.offset, f"{error}; the file is damaged") from None
            start += len(text)


def _record(format: int, values: int) -> np.dtype[np.void]:
    return np.dtype([("number", "<i4"), ("values", "<f4" if format == 2 else "<f8", (values,))])


def _element_starts(words: np.ndarray) -> tuple[dict[int, Ints], int]:
    """Where the whole records among ``words`` start, by element code, and how many words they take."""
    code = int(words[1]) if len(words) > 1 else 0
    if size := _ELEMENT_WORDS.get(code):
        used = len(words) // size * size
        if (words[1:used:size] == code).all():
            return {code: np.arange(0, used, size)}, used
    starts: dict[int, list[int]] = {}
    listed, used = [*words.tolist(), 0, 0], 0
    while (size := _ELEMENT_WORDS.get(listed[used + 1])) and used + size <= len(words):
        starts.setdefault(listed[used + 1], []).append(used)
        used += size
    return {code: np.array(at) for code, at in starts.items()}, used
