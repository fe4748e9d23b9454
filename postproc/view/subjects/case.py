"""A case or a detail before any solve: its meshes."""

from __future__ import annotations

from femfatigue.chain.case import Case
from femfatigue.detail import Detail
from femfatigue.fe.options import ModelOptions

from ..boundary import load_marks
from ..scene import Scene, ScenePart
from ..welds import weld_spots


def scene(subject: object) -> Scene | None:
    if isinstance(subject, Case):
        detail, options, title = subject.detail, subject.model, subject.title
    elif isinstance(subject, Detail):
        detail, options, title = subject, ModelOptions(), ""
    else:
        return None
    parts = {}
    for level in detail.levels(options):
        mesh = detail.mesh(level, options)
        parts[level] = ScenePart(
            mesh,
            marks=load_marks(mesh, detail, subject.load if isinstance(subject, Case) else None),
            spots=weld_spots(mesh),
            plates=mesh.cell_sets,
            note="Not solved" + ("; a run may refine it around the peak" if "cut" in mesh.node_sets else ""),
        )
    return Scene(title or detail.type, parts, detail.cautions())
