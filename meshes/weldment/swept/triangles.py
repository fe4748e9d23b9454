"""Filling polygons with triangles, by gmsh, and moving them with their boundary."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from femfatigue.errors import AnalysisError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.meshes.sections.paving import gmsh_model
from femfatigue.meshes.spacing import Size
from femfatigue.meshes.weldment.outlines import cross


def size_from(places: Floats, sizes: Floats, growth: Floats | float, largest: float) -> Size:
    """A size that grows with the distance from each of ``places``."""
    return lambda p: np.minimum(
        (sizes + growth * np.linalg.norm(p[:, None] - places, axis=-1)).min(axis=1, initial=np.inf), largest
    )


def triangulate(polygons: Sequence[Floats], size: Size) -> tuple[Floats, Ints]:
    """Points and anticlockwise triangles within the first polygon and outside the others.

    The polygons' corners are the first points, and their sides stay whole.
    """
    with gmsh_model() as gmsh:
        geo, mesh, loops, corners = gmsh.model.geo, gmsh.model.mesh, [], []
        for polygon in polygons:
            own = [geo.addPoint(x, y, 0) for x, y in polygon]
            lines = [geo.addLine(start, end) for start, end in itertools.pairwise([*own, own[0]])]
            for line in lines:
                geo.mesh.setTransfiniteCurve(line, 2)
            loops.append(geo.addCurveLoop(lines))
            corners += own
        geo.addPlaneSurface(loops)
        geo.synchronize()
        mesh.setSizeCallback(lambda dim, tag, x, y, z, own: float(size(np.array([[x, y]]))[0]))
        try:
            mesh.generate(2)
        except Exception as error:  # gmsh raises nothing more specific
            raise AnalysisError(f"gmsh could not fill its outline with triangles ({error})") from None
        tags, coordinates, _ = mesh.getNodes()
        nodes = mesh.getElementsByType(2)[1]
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order, :2]
    triangles = np.searchsorted(tags[order], nodes).reshape(-1, 3)
    if not len(triangles) or not np.allclose(points[: len(corners)], np.vstack(polygons)):
        raise AnalysisError("gmsh could not fill its outline with triangles")
    return points, np.where(areas(points, triangles)[:, None] > 0, triangles, triangles[:, ::-1])


def areas(points: Floats, triangles: Ints) -> Floats:
    a, b, c = (points[..., triangles[:, k], :] for k in range(3))
    return cross(b - a, c - a) / 2


def _sides(points: Floats, triangles: Ints) -> Floats:
    """The side opposite each corner."""
    return points[..., np.roll(triangles, 1, axis=1), :] - points[..., np.roll(triangles, -1, axis=1), :]


def quality(points: Floats, triangles: Ints) -> Floats:
    """1 for an equilateral triangle, 0 for a flat one, and negative for one that is turned over."""
    return 48**0.5 * areas(points, triangles) / (_sides(points, triangles) ** 2).sum(axis=(-1, -2))


def follow(points: Floats, triangles: Ints, boundaries: Floats) -> Floats:
    """The points for each of ``boundaries``, ``(n, first points, 2)``; small triangles deform least."""
    count, sides = boundaries.shape[1], _sides(points, triangles)
    matrix = np.zeros((len(points), len(points)))
    own = sides @ sides.swapaxes(1, 2) / areas(points, triangles)[:, None, None] ** 1.5
    np.add.at(matrix, (triangles[:, :, None], triangles[:, None]), own)
    weights = -np.linalg.solve(matrix[count:, count:], matrix[count:, :count])
    moved = np.concatenate([boundaries, points[count:] + weights @ (boundaries - points[:count])], axis=1)
    if quality(moved, triangles).min() > 0.6 * quality(points, triangles).min():
        return moved
    for softness in (0.2, 0.02):
        moved = _relaxed(moved, triangles, count, softness)
    return moved


def _relaxed(points: Floats, triangles: Ints, fixed: int, softness: float) -> Floats:
    """The least sum of squared inverse qualities, which Escobar et al. (2003) soften to untangle a mesh."""
    from scipy.optimize import minimize  # slow to import

    owners = (triangles.ravel() == np.arange(points.shape[1])[:, None]).astype(float)
    lengths = np.linalg.norm(_sides(points, triangles), axis=-1).mean(axis=-1).repeat(3, axis=1)
    scale = (lengths @ owners.T / owners.sum(axis=1))[..., None]
    scale[:, :fixed] = 0

    def energy(steps: Floats) -> tuple[float, Floats]:
        moved = points + scale * steps.reshape(points.shape)
        sides, q = _sides(moved, triangles), quality(moved, triangles)
        root, squares = np.hypot(q, softness), (sides**2).sum(axis=(-1, -2), keepdims=True)
        cost = 4 / (q + root) ** 2
        longer = 2 * (np.roll(sides, -1, axis=-2) - np.roll(sides, 1, axis=-2))
        slope = (12**0.5 * sides[..., ::-1] * [-1, 1] - q[..., None, None] * longer) / squares
        forces = ((-2 * cost / root)[..., None, None] * slope).reshape(len(points), -1, 2)
        return float(np.log(total := cost.sum())), (scale * (owners @ forces)).ravel() / total

    found = minimize(energy, np.zeros(points.size), jac=True, method="L-BFGS-B", options={"maxiter": 80})
    return points + scale * found.x.reshape(points.shape)


def quadratic(corners: Floats) -> Floats:
    """Cells ``(..., corners, k)`` with the middles of their sides after their corners."""
    return np.concatenate([corners, (corners + np.roll(corners, -1, axis=-2)) / 2], axis=-2)
