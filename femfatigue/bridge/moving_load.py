"""Influence lines from a user's CalculiX deck under a moving unit load."""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femfatigue import plugins
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.fe.imported.opening import open_model

AXES = "xyz"
COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")
MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}
_MOST_CASES = 2000
_KN = 1000.0
_NEAR_MM = 50.0
_FIRST_ORDER = ("line", "triangle", "quad", "tetra", "wedge", "hexahedron")

_Forces = dict[tuple[int, int], float]


@dataclass(frozen=True, eq=False)
class PointLines:
    """The stress at one node in MPa per kN, as ``(positions, tracks)``."""

    node_at: Floats
    positions_m: Floats
    vertical: Floats
    lateral: Floats | None


@dataclass(frozen=True, eq=False)
class _Rail:
    nodes: Ints
    along: Floats
    across: Floats

    def load(self, forces: _Forces, position: float, axis: int, force: float) -> None:
        """Add a force to the two nodes beside a position, by the lever rule."""
        if self.along[0] <= position <= self.along[-1]:
            at = min(int(np.searchsorted(self.along, position, side="right")), len(self.along) - 1)
            share = (position - self.along[at - 1]) / (self.along[at] - self.along[at - 1])
            forces[int(self.nodes[at - 1]), axis] += (1 - share) * force
            forces[int(self.nodes[at]), axis] += share * force


def influence_lines(
    deck: Path,
    tracks: Sequence[Sequence[str]],
    points: Mapping[str, Sequence[float]],
    *,
    along: str = "x",
    up: str = "z",
    component: str | None = None,
    lateral_height_m: float | None = None,
    length_unit: str = "mm",
) -> tuple[dict[str, PointLines], tuple[str, ...]]:
    """The lines at the nodes nearest to some points, and the solver's warnings.

    A track is the node sets of its one or two rails. The lateral load acts along the third axis.
    """
    if along == up:
        raise InputError(f"--along and --up are both {up}; give two different axes")
    x, z = AXES.index(along), AXES.index(up)
    y, scale, model = 3 - x - z, MILLIMETRES[length_unit], open_model(deck)
    rails = [[_rail(model, name, x, y) for name in track] for track in tracks]
    if any(len(track) > 2 or (lateral_height_m and len(track) < 2) for track in rails):
        raise InputError("--track takes one or two node sets, and two for a lateral load at a height")
    positions = np.unique(np.concatenate([rail.along for track in rails for rail in track]))
    if not 0.2 <= (length := np.ptp(positions) * scale / 1000) <= 2000:
        raise InputError(f"the tracks are {length:.3g} m long; check --along and --length-unit")
    heights = [None] if lateral_height_m is None else [None, lateral_height_m * 1000 / scale]
    if (count := len(heights) * len(positions) * len(rails)) > _MOST_CASES:
        raise InputError(
            f"the tracks need {count} load cases, of {_MOST_CASES} at most; thin their node sets"
        )
    cases = [_axle(track, at, y, z, height) for height in heights for at in positions for track in rails]
    with tempfile.TemporaryDirectory(prefix="femfatigue-") as folder:
        # The first step has no load, so that a settlement or a prestress can be taken out of the others.
        unloaded = dict.fromkeys(cases[0] or cases[-1], 0.0)
        solved = plugins.load("solvers", "calculix")().run_loads(
            deck, Path(folder), [case or unloaded for case in (unloaded, *cases)]
        )
        results = solved.results or solved
        nodes = [_nearest(results, name, point, scale) for name, point in points.items()]
        column = COMPONENTS.index(component or 2 * along)
        stress = np.array([frame.stress()[nodes, column] for frame in results.frames]) / scale**2
    lines = (stress[1:] - stress[0]).T.reshape(len(nodes), len(heights), len(positions), len(rails))
    # A line does not depend on the unit of force, and so not on that of Young's modulus.
    warnings = [one for one in solved.warnings if CodedWarning.of(one).code != "modulus-units"]
    return {
        name: PointLines(
            results.mesh.points[node], positions * scale / 1000, own[0], own[1] if len(own) > 1 else None
        )
        for name, node, own in zip(points, nodes, lines, strict=True)
    }, (*warnings, *_first_order(model, points))


def _first_order(model: ImportedModel, points: Mapping[str, Sequence[float]]) -> Iterator[CodedWarning]:
    """For each point whose nearest element cannot follow a bending stress that varies."""
    mesh = model.mesh
    centres = np.concatenate([mesh.points[cells].mean(axis=1) for cells in mesh.cells.values()])
    linear = np.repeat([kind in _FIRST_ORDER for kind in mesh.cells], [*map(len, mesh.cells.values())])
    for name, point in points.items():
        cell = np.linalg.norm(centres - point, axis=1).argmin()
        kind = next(kind for kind, cells in model.element_types.items() if cell in cells)
        if linear[cell] and not kind.startswith("T3D"):
            text = (
                f"It lies on a first-order element, {kind}. These cut the line's peak, and can lose half of "
                "a bending stress or more; use B32R, S8R or C3D20R, or check the peak against a finer mesh."
            )
            yield CodedWarning("influence-first-order", text, "unsafe", place=f"--point {name}")


def _rail(model: ImportedModel, name: str, x: int, y: int) -> _Rail:
    nodes = model.node_set(name)
    nodes = nodes[np.argsort(model.mesh.points[nodes, x])]
    points = model.mesh.points[nodes]
    if len(nodes) < 2 or not np.diff(points[:, x]).all():
        raise InputError(
            f"the node set {name!r} must be one row of nodes along {AXES[x]}; check it and --along"
        )
    return _Rail(model.node_numbers[nodes], points[:, x], points[:, y])


def _axle(track: Sequence[_Rail], position: float, y: int, z: int, height: float | None) -> _Forces:
    """1 kN downwards; or with a height, 1 kN sideways and the couple with which it overturns the axle."""
    forces: _Forces = defaultdict(float)
    across = np.array([np.interp(position, rail.along, rail.across) for rail in track])
    if height and not np.ptp(across):
        raise InputError("--track: its two rails must lie side by side, to carry a lateral load at a height")
    for rail, offset in zip(track, across - across.mean(), strict=True):
        rail.load(
            forces, position, z if height is None else y, (-_KN if height is None else _KN) / len(track)
        )
        if height:
            rail.load(forces, position, z, -_KN * height / (2 * offset))
    return dict(forces)


def _nearest(results: ImportedModel, name: str, point: Sequence[float], scale: float) -> int:
    distances = np.linalg.norm(results.mesh.points - point, axis=1)
    node = int(distances.argmin())
    if distances[node] * scale > _NEAR_MM:
        nearest = ",".join(f"{value:g}" for value in results.mesh.points[node])
        raise InputError(
            f"--point {name}: no node lies within {_NEAR_MM:g} mm; the nearest is at {nearest}. On a beam "
            "or a shell, give a point of its surface"
        )
    return node
