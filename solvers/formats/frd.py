"""Reading CalculiX results (.frd), text or binary. The mesh is read at once, and each field on demand."""

from __future__ import annotations

import math
import os
from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.model import Field, Frame, ImportedModel
from femfatigue.fe.imported.numbering import Numbering
from femfatigue.fe.mesh import Mesh

from .frd_blocks import CUT_OFF, FrdBlock, FrdFile
from .frd_text import CELLS

__all__ = ["read"]

_LONGEST_LINE = 1000


def read(path: str | os.PathLike[str]) -> ImportedModel:
    """Open a .frd file. A cut-off, damaged or foreign one raises ``InputError`` with the place."""
    path = Path(path)
    with path.open("rb") as stream:
        return _Scan(FrdFile(path, stream)).run()


@dataclass(frozen=True)
class _Key:
    """What tells frames apart. The time alone does not: it may be a frequency, or 0."""

    step: int
    increment: int
    mode: int | None
    serial: int
    time: float


class _Scan:
    """One pass over the headings of a file."""

    def __init__(self, file: FrdFile) -> None:
        self.file, self.offset = file, 0
        self.nodes: Numbering | None = None
        self.points = np.zeros((0, 3))
        self.cells: dict[int, list[Ints]] = {}
        self.cell_numbers: dict[int, list[Ints]] = {}
        self.frames: list[tuple[_Key, dict[str, Field]]] = []
        self.step: tuple[int, int] | None = None
        self.mode: int | None = None
        self.buckled: dict[int, dict[int, int]] = {}  # by step, the mode of each serial number
        self.transient: set[int] = set()
        self.is_between_blocks = False

    def run(self) -> ImportedModel:
        if self.file.stream.read(3) != b"\xef\xbb\xbf":
            self.file.stream.seek(0)
        while not (unfinished := self._lacks_only_end_mark()) and (line := self._line()).strip() != b"9999":
            try:
                self._heading(line)
            except (ValueError, IndexError) as error:
                if isinstance(error, InputError):
                    raise
                raise self._error("this heading cannot be read; the file is damaged") from None
        if self.nodes is None:
            raise self._error("the file ends without a mesh; see the solver's log for why it stopped")
        if not unfinished and self.file.stream.read(_LONGEST_LINE).strip(b" \t\r\n\x1a"):
            raise self._error("the file goes on after its end mark; open joined files one by one")
        cells = {CELLS[code][0]: np.concatenate(self.cells.pop(code)) for code in list(self.cells)}
        numbers = [part for parts in self.cell_numbers.values() for part in parts]
        frames = tuple(
            Frame(
                key.step,
                key.increment,
                key.time,
                fields,
                "STRESS" if "STRESS" in fields else None,
                "DISP" if "DISP" in fields else None,
                key.mode,
            )
            for key, fields in self.frames
        )
        cell_numbers = np.concatenate([np.zeros(0, dtype=np.int64), *numbers])
        text = (
            "the end mark is missing, as when a later step diverged or the solver was stopped. The blocks "
            "that are there are whole; see the solver's log"
        )
        return ImportedModel(
            self.file.path,
            Mesh(self.points, cells),
            self.nodes.numbers,
            cell_numbers,
            frames,
            step_warnings=self._step_warnings(frames, unfinished),
            warnings=(CodedWarning("results-unfinished", text, place=str(self.file.path)),) * unfinished,
        )

    def _lacks_only_end_mark(self) -> bool:
        start = self.file.stream.tell()
        if not self.is_between_blocks or self.file.size - start > _LONGEST_LINE:
            return False
        rest = self.file.stream.read().strip()
        self.file.stream.seek(start)
        return rest in (b"", b"9", b"99", b"999")

    def _step_warnings(self, frames: tuple[Frame, ...], unfinished: bool) -> dict[int, tuple[str, ...]]:
        """What the heading of a step's only frame gives away. Several frames speak for themselves."""
        found: dict[int, tuple[str, ...]] = {}
        counts = Counter(frame.step for frame in frames)
        for frame in (frame for frame in frames if counts[frame.step] == 1 and frame.mode is None):
            if frame.step in self.transient:
                text = "It varies in time, and holds only one instant. Solve each unit load as *STATIC."
                found[frame.step] = (CodedWarning("step-not-static", text, doubt=math.inf),)
            elif frame.increment > 1 or (unfinished and frame is frames[-1] and frame.time % 1):
                text = "It was solved in increments, so it is non-linear, and scaling it may be wrong."
                found[frame.step] = (CodedWarning("step-non-linear", text, doubt=math.inf),)
        return found

    def _line(self) -> bytes:
        self.offset = self.file.stream.tell()
        line = self.file.stream.readline(_LONGEST_LINE)
        if self.offset == 0 and not line.lstrip().startswith((b"1", b"2C")) and not line.isspace():
            raise self._error("this is not a CalculiX result file, which starts with '    1C'")
        if not line.endswith(b"\n") and line.strip() != b"9999":
            raise self._error(CUT_OFF if len(line) < _LONGEST_LINE else "this line has no end")
        return line

    def _error(self, problem: str) -> InputError:
        return self.file.error(self.offset, problem)

    def _heading(self, line: bytes) -> None:
        text = line.strip()
        self.is_between_blocks = text.startswith(b"100C")
        if text.startswith(b"1PSTEP"):
            words = text.split()
            self.step, self.mode = (int(words[3]), int(words[2])) if len(words) > 3 else None, None
        elif text.startswith(b"1PMODE"):
            self.mode = int(text[6:])
        elif text.startswith(b"2C"):
            self._read_nodes(*_count_and_format(text[2:]))
        elif text.startswith(b"3C"):
            self._read_elements(*_count_and_format(text[2:]))
        elif text.startswith(b"100C"):
            self._index_field(line)
        elif text and not text.startswith((b"1C", b"1U", b"1P")):
            shown = text[:40].decode("latin-1")
            raise self._error(f"{shown!r} is no heading of a CalculiX result file; it is damaged, or foreign")

    def _read_nodes(self, count: int, format: int) -> None:
        if self.nodes is not None:
            raise self._error("a second mesh starts here; write each mesh to a file of its own")
        block = self.file.skip(count, format, 3)
        after = self.file.stream.tell()
        pieces = [(np.zeros(0, dtype=np.int64), self.points), *self.file.values(block)]
        self.file.stream.seek(after)
        self.nodes = Numbering(np.concatenate([numbers for numbers, _ in pieces]))
        self.points = np.concatenate([points for _, points in pieces])
        if len(self.points) < count:
            raise self._error(
                f"{count} nodes are announced, but {len(self.points)} follow; the file is damaged"
            )
        for bad, problem in (
            (self.nodes.repeated(), "is defined twice"),
            (np.flatnonzero(~np.isfinite(self.points)) // 3, "has a coordinate that is not finite"),
        ):
            if len(bad):
                raise self._error(f"in this block, node {self.nodes.numbers[bad[0]]} {problem}")

    def _read_elements(self, count: int, format: int) -> None:
        nodes, found = self._known_nodes(), 0
        for piece in self.file.elements(format):
            for code, rows in piece.items():
                listed = rows[:, 1:]
                if code in (4, 5):
                    listed = listed.take(CELLS[code][1], axis=1)
                cells = nodes.find(listed)
                if cells.min() < 0:
                    row, column = np.argwhere(cells < 0)[0]
                    raise self._error(
                        f"in this block, element {rows[row, 0]} names the unknown node {listed[row, column]}"
                    )
                self.cells.setdefault(code, []).append(cells)
                self.cell_numbers.setdefault(code, []).append(rows[:, 0].copy())
                found += len(rows)
        if found < count:
            raise self._error(f"{count} elements are announced, but {found} follow; the file is damaged")

    def _index_field(self, line: bytes) -> None:
        nodes, serial = self._known_nodes(), int(line[58:63])
        time, count, format = float(line[12:24]), int(line[24:36]), int(line[73:75].strip() or 0)
        title = self._line()
        if not title.startswith(b" -4") or not math.isfinite(time) or count < 0 or not 0 <= format <= 3:
            raise ValueError
        name, components = title[5:13].decode("latin-1").strip(), []
        for _ in range(int(title[13:18])):
            entry = self._line()
            if not entry.startswith(b" -5"):
                raise ValueError
            if b"".join(entry[13:].split()[4:5])[:1] != b"1":  # 1 leaves it to the viewer, as for ALL
                components.append(entry[5:13].decode("latin-1").strip())
        if not components:
            raise ValueError
        block = self.file.skip(count, format, len(components))
        mode = self.mode
        if self.step and line[56:58] == b" 4" and time:  # ccx does not number its buckling modes
            modes = self.buckled.setdefault(self.step[0], {})
            mode = modes.setdefault(serial, len(modes) + 1)
        key = _Key(*(self.step or (serial, 1)), mode, serial, time)
        if line[56:58] == b" 1":
            self.transient.add(key.step)
        if not self.frames or self.frames[-1][0] != key or name in self.frames[-1][1]:
            self.frames.append((key, {}))
        load = partial(_read_field, self.file.path.absolute(), self.file.stamp, block, nodes)
        self.frames[-1][1][name] = Field(tuple(components), load)

    def _known_nodes(self) -> Numbering:
        if self.nodes is None:
            raise self._error("this block comes before any nodes; the file is damaged, or holds no mesh")
        return self.nodes


def _count_and_format(text: bytes) -> tuple[int, int]:
    count, format, *_ = *map(int, text.split()), 0
    if text[:40].isspace():  # fluid results give no count
        count, format = 0, count
    if count < 0 or not 0 <= format <= 3:
        raise ValueError
    return count, format


def _read_field(path: Path, stamp: tuple[int, int], block: FrdBlock, nodes: Numbering) -> Floats:
    values = np.full((len(nodes.numbers), block.values), np.nan)
    try:
        with path.open("rb") as stream:
            file = FrdFile(path, stream)
            if file.stamp != stamp:
                raise InputError(f"{path} has changed since it was opened; open it again")
            done = 0
            for numbers, rows in file.values(block):
                if np.array_equal(numbers, nodes.numbers[done : done + len(rows)]):
                    values[done : done + len(rows)] = rows
                else:
                    where = nodes.find(numbers)
                    known = where >= 0  # *MODEL CHANGE adds nodes that the mesh lacks
                    values[where[known]] = rows[known]
                done += len(rows)
            if done < block.count:
                problem = f"{block.count} nodes are announced, but {done} follow; the file is damaged"
                raise file.error(block.start, problem)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; the file must stay in place while it is used") from error
    return values
