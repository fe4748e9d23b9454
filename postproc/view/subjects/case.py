"""A case or a detail before any solve: its meshes."""

from __future__ import annotations

import numpy as np

from femfatigue.chain.case import Case
from femfatigue.detail import Detail
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.options import ModelOptions

from ..boundary import load_marks
from ..scene import Mark, Scene, ScenePart
from ..welds import weld_spots


def scene(subject: object) -> Scene | None:
    if isinstance(subject, Case):
        detail, options, title = subject.detail, subject.model, subject.title
    elif isinstance(subject, Detail):
        detail, options, title = subject, ModelOptions(), ""
    else:
        return None
    parts: dict[str, ScenePart] = {}
    for level in detail.levels(options):
        mesh = detail.mesh(level, options)
        marks = load_marks(mesh, detail, subject.load if isinstance(subject, Case) else None)
        parts[level] = ScenePart(
            mesh,
            marks=marks + (_part_names(mesh) if detail.USER_BUILT and not parts else ()),
            spots=weld_spots(mesh),
            plates=mesh.cell_sets,
            note="Not solved" + ("; a run may refine it around the peak" if "cut" in mesh.node_sets else ""),
        )
    opening = (next(iter(parts)), None) if detail.USER_BUILT else None
    return Scene(title or detail.type, parts, detail.cautions(), opening=opening)


def _part_names(mesh: Mesh) -> tuple[Mark, ...]:
    """Each points to its part, halfway out from the welds, which have their lines."""
    cells, found = np.vstack([block[:, :3] for block in mesh.cells.values()]), []
    toes = np.vstack([line.points[::4] for line in mesh.weld_lines])
    for name, own in mesh.cell_sets.items():
        if name not in {line.weld for line in mesh.weld_lines}:
            points = mesh.points[np.unique(cells[own[:: len(own) // 500 + 1]])]
            far = np.linalg.norm(points[:, None] - toes, axis=-1).min(axis=1)
            found.append(Mark(name, points[np.argsort(np.abs(far - far.max() / 2))[:60]], "read"))
    return tuple(found)
