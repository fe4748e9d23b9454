"""Reading the results of Code_Aster (.rmed) on solids, with the stresses at the nodes of each element."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.imported.cell_stresses import nodal_mean
from femfatigue.fe.imported.meshfiles import MeshFile
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.fe.imported.node_orders import middles_on_their_edges

from .own_process import read_apart
from .rmed_process import WANTED, MedFile, load

__all__ = ["read"]

_KINDS = {
    "TETRA4": "tetra",
    "TETRA10": "tetra10",
    "PENTA6": "wedge",
    "PENTA15": "wedge15",
    "HEXA8": "hexahedron",
    "HEXA20": "hexahedron20",
}
_COMPONENTS = {"DISP": ["DX", "DY", "DZ"], "STRESS": ["SIXX", "SIYY", "SIZZ", "SIXY", "SIYZ", "SIXZ"]}


def read(path: str | os.PathLike[str]) -> ImportedModel:
    """Read the whole file. Each order number of each result is a step, counted from 1."""
    path = Path(path)
    file: MedFile = read_apart(load, path, "medcoupling", "aster")
    for name in (name for name, _ in file.blocks if name not in _KINDS):
        raise InputError(
            f"{path} has cells of the type {name}, and only {', '.join(_KINDS)} are read; "
            "mesh solids with those, and export shells as a .vtu with thickness, stress_top and stress_bottom"
        )
    steps = []
    for (_, _, time), fields in file.fields.items():
        data = {}
        for name, sources in (("DISP", WANTED[:1]), ("STRESS", WANTED[1:])):
            for components, nodes, values in [fields[source] for source in sources if source in fields][:1]:
                if missing := [word for word in _COMPONENTS[name] if word not in components]:
                    raise InputError(
                        f"{path}: a field lacks the component {missing[0]}; write all with IMPR_RESU"
                    )
                columns = [components.index(word) for word in _COMPONENTS[name]]
                data[name] = nodal_mean(len(file.points), [(nodes, values[:, columns])])
        steps.append((time, data))
    warnings = []
    if len(steps) > 1:
        listed = ", ".join(
            f"{n}: {name.rstrip('_')} {order}" for n, (name, order, _) in enumerate(file.fields, 1)
        )
        warnings.append(
            CodedWarning("steps-numbered", f"its steps are {listed[:300]}", "note", place=str(path))
        )
    if steps and not any("STRESS" in data for _, data in steps):
        held = ", ".join(file.others)[:200] or "DEPL"
        text = f"it has no stress at the nodes, but only {held}; write SIGM_ELNO"
        warnings.append(CodedWarning("stress-by-cell", text, place=str(path)))
    model = MeshFile(
        path,
        file.points,
        [
            (_KINDS[name], middles_on_their_edges(_KINDS[name], cells, file.points))
            for name, cells in file.blocks
        ],
        steps,
        node_sets=file.node_sets,
        cell_sets=file.cell_sets,
        node_numbers=file.node_numbers,
        cell_numbers=file.cell_numbers,
        components=_COMPONENTS,
    ).model()
    return replace(model, warnings=(*model.warnings, *warnings))
