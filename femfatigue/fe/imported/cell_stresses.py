"""Stresses that a file gives cell by cell: averaged in solids, and kept on the faces of shells."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import unit
from femfatigue.fe.imported.model import Field, ImportedModel
from femfatigue.fe.mesh import Mesh


def nodal_mean(size: int, parts: Iterable[tuple[Ints, Floats]]) -> Floats:
    """From nodes ``(...)`` with their values ``(..., k)`` to the mean at each node, or NaN."""
    nodes, values = (
        np.concatenate(column)
        for column in zip(*((n.ravel(), v.reshape(n.size, -1)) for n, v in parts), strict=True)
    )
    count = np.bincount(nodes, minlength=size)
    sums = np.column_stack([np.bincount(nodes, column, size) for column in values.T])
    return sums / np.where(count, count, np.nan)[:, None]


def shell_normals(points: Floats, kind: str, cells: Ints) -> Floats:
    a, b, c, d = points[cells[:, [0, 1, 2, 3 if kind.startswith("quad") else 0]]].swapaxes(0, 1)
    return unit(np.cross(c - a, d - b))


def with_faces(model: ImportedModel, stresses: Sequence[Mapping[str, Floats]], like: Field) -> ImportedModel:
    """The model with the stress on its shells, each of which gets its own nodes in ``results``.

    For each frame and cell type, ``stresses`` are ``(cells, nodes of a cell, 2, 6)`` in global axes, with the
    bottom first and the components of ``like``.
    """
    faces, places, start, count = {}, [], 0, 0
    for kind, cells in model.mesh.cells.items():
        thickness, start = model.thickness[start : start + len(cells)], start + len(cells)
        if kind in stresses[0]:
            half = shell_normals(model.mesh.points, kind, cells) * np.nan_to_num(thickness)[:, None] / 2
            places.append(model.mesh.points[cells][:, :, None] + half[:, None, None] * np.array([[-1], [1]]))
            faces[kind], count = (
                count + np.arange(2 * cells.size).reshape(*cells.shape, 2),
                count + 2 * cells.size,
            )
    frames = []
    for frame, stress in zip(model.frames, stresses, strict=True):
        values = np.concatenate([stress[kind].reshape(-1, 6) for kind in faces])
        fields = {"STRESS": replace(like, read=values.copy)}
        frames.append(replace(frame, fields=fields, stress_field="STRESS", displacement_field=None))
    mesh = Mesh(np.concatenate([points.reshape(-1, 3) for points in places]), {})
    results = ImportedModel(model.path, mesh, np.arange(count) + 1, np.zeros(0, np.int64), tuple(frames))
    return replace(model, results=results, faces=faces)
