"""Reading the formats that only meshio knows, with an error where its readers would exit or never end."""

from __future__ import annotations

import contextlib
import io
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import ELEMENTS
from femfatigue.fe.imported.meshfiles import MeshFile, checked_points
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.fe.imported.node_orders import middles_on_their_edges

# These readers wait for ever for a line that a cut-off file lacks. True where they want text.
_ENDLESS = {"ansys": False, "mdpa": False, "ply": False, "off": True, "tecplot": True}
# Terrain, whose reader takes exponential time over a damaged file; and gmsh's, which gmsh reads.
_UNREAD = {"wkt", "gmsh"}
_TESTED = {"medit", "stl"}  # on files of another writer than meshio
# How each format lists a symmetric tensor. The others do not say.
_ORDERS = {
    "xdmf": ("xx", "xy", "xz", "yy", "yz", "zz"),
    "med": ("xx", "yy", "zz", "xy", "xz", "yz"),
}
# Exodus may call a quadratic solid plain "HEX", and meshio then takes it for a linear one.
_SOLIDS = {(element.family, len(element.nodes)): name for name, element in ELEMENTS.items()}
_TAG = re.compile(r"[a-z0-9]+:[a-z_]+")  # meshio's own arrays, such as medit:ref

_Steps = list[tuple[float, Mapping[str, Any]]]


def read(path: Path) -> ImportedModel:
    """Read the whole file. Nodes and cells are numbered from 1 in the order of the file."""
    kind, mesh, steps, said = _load(path)
    blocks = [(block.type, block.data) for block in mesh.cells]
    points = checked_points(path, mesh.points, blocks)
    blocks = [(_SOLIDS.get((name, cells.shape[1]), name), cells) for name, cells in blocks]
    starts = np.cumsum([0, *(len(cells) for _, cells in blocks)])
    warnings = []
    if said:
        doubt = math.inf if "skip" in said.lower() else 0.0  # such as Exodus' later time steps
        warnings.append(CodedWarning("reader-remark", f"meshio: {said}", doubt=doubt, place=str(path)))
    if kind not in _TESTED:
        text = (
            f"meshio's reader of the format {kind} is not known to read other programs' files whole. Compare "
            "the counts and a few values with the program that wrote it, or export .vtu"
        )
        warnings.append(CodedWarning("format-untested", text, place=str(path)))
    return MeshFile(
        path,
        points,
        [(name, middles_on_their_edges(name, cells.astype(np.int64), points)) for name, cells in blocks],
        [(time, {n: v for n, v in data.items() if not _TAG.fullmatch(n)}) for time, data in steps],
        {
            name: np.concatenate([np.ravel(part) for part in parts])
            for name, parts in mesh.cell_data.items()
            if len(parts) and not _TAG.fullmatch(name)
        },
        mesh.point_sets,
        {
            name: np.array(
                [at + n for at, part in zip(starts, parts, strict=False) if part is not None for n in part]
            )
            for name, parts in mesh.cell_sets.items()
        },
        tensor_order=_ORDERS.get(kind),
        warnings=tuple(warnings),
    ).model()


def _load(path: Path) -> tuple[str, Any, _Steps, str]:
    """The format, the mesh, the time and nodal arrays of each step, and what meshio printed."""
    # meshio 5.3.5 reads this cell type, and then trips over it.
    meshio._mesh.topological_dimension.setdefault("wedge15", 3)
    problems = []
    for kind in _formats(path):
        if kind == "nastran":
            _refuse_misread_nastran(path)
        with contextlib.redirect_stderr(io.StringIO()) as said, np.errstate(over="ignore"):
            try:
                if kind == "xdmf" and b"Temporal" in path.read_bytes():
                    return kind, *_time_series(path), ""
                mesh = _read(kind, path)
                return kind, mesh, [(0.0, mesh.point_data)], " ".join(said.getvalue().split())
            except ModuleNotFoundError as error:
                raise InputError(f"{path}: this format needs a package: pip install {error.name}") from error
            except Exception as error:  # its readers raise whatever a damaged file runs them into
                problems.append(f"{kind} ({str(error)[:200] or type(error).__name__})")
    raise InputError(
        f"{path} cannot be read as {' or '.join(problems)}; it is damaged, or holds what meshio does not "
        "read. Export it as .vtu or .inp"
    )


def _refuse_misread_nastran(path: Path) -> None:
    """meshio passes over included files, and takes the coordinates of any grid as global ones."""
    for number, raw in enumerate(path.read_bytes().splitlines(), 1):
        line = raw.decode("latin-1").partition("$")[0].upper().expandtabs(8)
        if line.lstrip().startswith("INCLUDE"):
            raise InputError(f"{path}, line {number}: Nastran's INCLUDE is not read; export one whole file")
        if line.lstrip().startswith(("GRID", "GRDSET")):
            fixed = line[24:40] if "*" in line[:8] else line[16:24]
            system = ([*line.split(","), ""][2] if "," in line else fixed).strip()
            if system.strip("0"):
                raise InputError(
                    f"{path}, line {number}: grids in a local coordinate system (CP = {system[:16]}) are not "
                    "read; export them in the basic system"
                )


def _formats(path: Path) -> list[str]:
    known, readers = meshio.extension_to_filetypes, meshio._helpers.reader_map.keys() - _UNREAD
    for suffix in ("".join(path.suffixes[-2:]).lower(), path.suffix.lower()):
        if kinds := [kind for kind in known.get(suffix, ()) if kind in readers]:
            return kinds
    raise InputError(
        f"{path}: the suffix {path.suffix!r} is not that of a model; use .inp, .frd, .rst, .rmed, .vtu, "
        ".vtk, .msh, or a format that meshio reads, such as .xdmf, .med or .e"
    )


def _read(kind: str, path: Path) -> Any:
    reader = meshio._helpers.reader_map[kind]  # meshio.read would print its errors and leave the program
    if kind == "tetgen":
        for part in (path.with_suffix(".node"), path.with_suffix(".ele")):
            if all(line.strip()[:1] in (b"", b"#") for line in part.read_bytes().splitlines()):
                raise EOFError(f"{part.name} is empty")
    if kind not in _ENDLESS:
        return reader(str(path))
    with io.BufferedReader(_EndingFile(path)) as stream:
        return reader(io.TextIOWrapper(stream, "latin-1") if _ENDLESS[kind] else stream)


class _EndingFile(io.FileIO):
    """Raises when it is read at its end again and again."""

    attempts = 0

    def readinto(self, buffer: Any) -> int:
        size = super().readinto(buffer) or 0
        self.attempts = 0 if size else self.attempts + 1
        if self.attempts > 100:
            raise EOFError("it ends too early")
        return size


def _time_series(path: Path) -> tuple[Any, _Steps]:
    with meshio.xdmf.TimeSeriesReader(path) as reader:
        mesh = meshio.Mesh(*reader.read_points_cells())
        return mesh, [reader.read_data(step)[:2] for step in range(reader.num_steps)]
