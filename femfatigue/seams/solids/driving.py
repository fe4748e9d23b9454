"""Where a piece follows the displacements of the user's model."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import face_points
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import LoadCase, Solution
from femfatigue.fe.probe import locate
from femfatigue.fe.tensors import as_matrix
from femfatigue.seams.solids.placing import ENDS, PLAY, Piece

_UNLOADED = 0.1  # of the traction on the plates' ends: that on an edge of the model which counts as free


def supports(piece: Piece, parents: Sequence[Solution], t: float) -> tuple[np.ndarray, list[bool]]:
    """The degrees of freedom that follow the model, and whether each end of the joint is such a cut.

    A free edge of the model stays free. Where a cut crosses the weld, whose shape the model need not
    have, it follows only along the seam.
    """
    mesh, parent = piece.mesh, parents[0].mesh
    ends = np.concatenate([mesh.node_sets[name] for name in ENDS if name in mesh.node_sets])
    core = (np.abs(mesh.points) < np.abs(piece.weld).max(axis=0) + t / 2)[:, ::2].all(axis=1)
    held, cut_sides = np.zeros(mesh.points.shape, dtype=bool), []
    for name, way, joint in zip(("front", "back"), (-1, 1), piece.joint, strict=True):
        nodes = mesh.node_sets[name]
        nodes = nodes[locate(parent, mesh.points[nodes]).distance < PLAY * t]
        beyond = locate(parent, mesh.points[nodes] + [0, 0.2 * way * t, 0]).distance < PLAY * t
        loaded = (
            _traction(mesh, nodes[~core[nodes]], p) > _UNLOADED * _traction(mesh, ends, p) for p in parents
        )
        if cut := bool(beyond.any() or any(loaded)):
            held[nodes] = ~core[nodes, None] | np.array([False, True, False])
        cut_sides.append(cut and math.isclose(mesh.points[nodes[0], 1], joint, abs_tol=1e-3))
    held[ends] = True
    return held, cut_sides


def is_free_to_turn(piece: Piece, held: np.ndarray, length: float) -> bool:
    """Whether the joint runs on or ends at a free edge, so that no other plate bridges it."""
    mesh = piece.mesh
    ends = np.concatenate([mesh.node_sets[name] for name in ENDS if name in mesh.node_sets])
    cuts = (held[np.setdiff1d(mesh.node_sets[name], ends)].any() for name in ("front", "back"))
    return all(not cut or abs(joint) > 0.499 * length for cut, joint in zip(cuts, piece.joint, strict=True))


def load_case(mesh: Mesh, held: np.ndarray, parent: Solution, extra: Floats | float = 0.0) -> LoadCase:
    """The ``held`` degrees of freedom follow the model, and move by ``extra`` besides."""
    driven, moved = np.flatnonzero(held.any(axis=1)), np.zeros(held.shape)
    moved[driven] = locate(parent.mesh, mesh.points[driven]).nodal(parent.displacement)
    return LoadCase(np.zeros(held.shape), (moved + extra) * held)


def _traction(mesh: Mesh, nodes: Ints, parent: Solution) -> float:
    """The root mean square of the model's traction on some faces of the piece."""
    total = area = 0.0
    for side in face_points(mesh, nodes):
        stress = as_matrix(locate(parent.mesh, side.points).stress(parent, averaged=True))
        areas = np.linalg.norm(side.areas, axis=-1)
        total += float((((stress @ side.areas[..., None]) ** 2).sum(axis=(2, 3)) / areas).sum())
        area += float(areas.sum())
    return (total / area) ** 0.5 if area else 0.0
