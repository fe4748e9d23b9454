"""What VTK does in a process of its own: reading a file into plain arrays."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class VtkContents:
    """A file's contents, unchecked."""

    points: np.ndarray
    types: np.ndarray
    offsets: np.ndarray
    nodes: np.ndarray
    point_data: dict[str, Any]
    cell_data: dict[str, Any]
    components: dict[str, list[str]]
    pieces: int
    steps: int
    is_open_ended: bool
    """Whether it is text whose last line has no end, so that its last number may be cut."""


def load(path: Path) -> VtkContents:
    """Raises ``ValueError`` with VTK's first error, which is otherwise only a message."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

    is_xml = path.suffix.lower() != ".vtk"
    reader, is_open_ended = (_xml_reader(path), False) if is_xml else _legacy_reader(path)
    vtkOutputWindow.SetInstance(said := vtkStringOutputWindow())
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    reader.Update()
    grid = reader.GetOutputDataObject(0)
    if said.GetOutput() or grid is None or not grid.GetNumberOfPoints():
        first = re.sub(r"^vtk\w+ \(\w+\): ", "", [*str(said.GetOutput()).splitlines(), "", ""][1])
        raise ValueError(first or "no nodes")
    if not grid.IsA("vtkUnstructuredGrid"):
        from vtkmodules.vtkFiltersCore import vtkAppendFilter

        (append := vtkAppendFilter()).AddInputData(grid)
        append.Update()
        grid = append.GetOutput()
    count, cells = grid.GetNumberOfCells(), grid.GetCells()
    at_nodes, at_cells = _named(grid.GetPointData()), _named(grid.GetCellData())
    return VtkContents(
        vtk_to_numpy(grid.GetPoints().GetData()),
        np.fromiter(map(grid.GetCellType, range(count)), np.int64, count),
        vtk_to_numpy(cells.GetOffsetsArray()) if count else np.zeros(1, np.int64),
        vtk_to_numpy(cells.GetConnectivityArray()) if count else np.zeros(0, np.int64),
        {name: vtk_to_numpy(array) for name, array in at_nodes.items()},
        {name: vtk_to_numpy(array) for name, array in at_cells.items()},
        {
            name: [str(array.GetComponentName(n)) for n in range(array.GetNumberOfComponents())]
            for name, array in at_nodes.items()
        },
        reader.GetNumberOfPieces() if is_xml else 1,
        reader.GetNumberOfTimeSteps() if is_xml else 1,
        is_open_ended,
    )


def _xml_reader(path: Path) -> Any:
    from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader

    is_parallel = path.suffix.lower() == ".pvtu"
    reader: Any = vtkXMLPUnstructuredGridReader() if is_parallel else vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    return reader


def _legacy_reader(path: Path) -> tuple[Any, bool]:
    """VTK misses that values lack if the file ends in a word, so such a file is given a line end."""
    from vtkmodules.vtkIOLegacy import vtkDataSetReader

    reader: Any = vtkDataSetReader()
    for kind in ("Scalars", "Vectors", "Normals", "Tensors", "Fields"):
        getattr(reader, f"ReadAll{kind}On")()
    with path.open("rb") as stream:
        is_text = b"".join(stream.read(1024).splitlines()[2:]).lstrip().upper().startswith(b"ASCII")
        stream.seek(max(path.stat().st_size - 1, 0))
        is_open_ended = is_text and not stream.read().isspace()
    if is_open_ended:
        reader.ReadFromInputStringOn()
        reader.SetBinaryInputString(text := path.read_bytes() + b"\n", len(text))
    else:
        reader.SetFileName(str(path))
    return reader, is_open_ended


def _named(data: Any) -> dict[str, Any]:
    arrays = (data.GetArray(index) for index in range(data.GetNumberOfArrays()))
    return {str(array.GetName()): array for array in arrays if array is not None and array.GetName()}
