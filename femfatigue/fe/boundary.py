"""From a mesh's named sets to a model: unit loads, their supports, and the cut faces that a parent drives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from femfatigue.errors import AnalysisError, InputError
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import face_points, place
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import LoadCase, Material, Model, Solution
from femfatigue.fe.probe import Probe, locate
from femfatigue.spec import suggest

VectorField = Callable[[Floats], Floats]
"""Tractions in MPa or displacements in mm, ``(n, 3)``, at points ``(n, 3)``."""

Axis = Literal["x", "y", "z"]

_OUTSIDE = 1.0
"""How far a cut face may stand out of its parent, in mm: enough for a rounded notch or a curved edge."""


@dataclass(frozen=True)
class Support:
    """The node set ``nodes``, held along ``axes``: at rest, or at a given ``displacement``."""

    nodes: str
    axes: str = "xyz"
    displacement: VectorField | None = None
    reverses: bool = False
    """It is a plane of symmetry, beyond which the load acts with the opposite sign."""

    def __post_init__(self) -> None:
        if not self.axes or not set(self.axes) <= set("xyz"):
            raise InputError(f"Support axes = {self.axes!r}: give some of x, y and z, such as 'yz'")

    @classmethod
    def symmetric(cls, nodes: str, normal: Axis) -> Self:
        """A plane of symmetry under a load that is its own mirror image."""
        return cls(nodes, normal)

    @classmethod
    def antisymmetric(cls, nodes: str, normal: Axis) -> Self:
        """A plane of symmetry under a load whose mirror image is its opposite."""
        return cls(nodes, "xyz".replace(normal, ""), reverses=True)


@dataclass(frozen=True, eq=False)
class Resultant:
    """The traction of a force and of a moment about the centroid of ``points``, which stand for ``areas``.

    The force spreads evenly, and the moment in proportion to the lever arm.
    """

    force: Floats
    moment: Floats
    points: Floats
    areas: Floats

    @property
    def _centroid(self) -> Floats:
        return self.areas @ self.points / self.areas.sum()

    def __call__(self, points: Floats) -> Floats:
        arms = self.points - self._centroid
        second = (arms.T * self.areas) @ arms
        turn = np.linalg.solve(np.trace(second) * np.eye(3) - second, self.moment)
        return self.force / self.areas.sum() + np.cross(turn, points - self._centroid)

    def over(self, points: Floats, areas: Floats) -> Resultant:
        """With the same effect, on a face that differs a little, as a mesh's does beside a weld."""
        moved = Resultant(self.force, self.moment, points, areas)
        return replace(moved, moment=self.moment + np.cross(self._centroid - moved._centroid, self.force))


@dataclass(frozen=True)
class UnitLoad:
    """Tractions by the node set of their face, and the supports that go with them.

    Without ``supports``, they are the mesh's sets ``fix_x``, ``fix_y`` and ``fix_z``. A submodel takes those
    of the sets that it has.
    """

    tractions: Mapping[str, VectorField] = field(default_factory=dict)
    supports: tuple[Support, ...] | None = None
    mirrored: frozenset[str] = frozenset()
    """Further planes of symmetry that reverse it, where the mesh goes on but the weld lines do not."""

    @property
    def reversed_by(self) -> frozenset[str]:
        """The planes of symmetry beyond which it has the opposite sign."""
        return self.mirrored | {support.nodes for support in self.supports or () if support.reverses}


def build_model(
    mesh: Mesh,
    loads: Mapping[str, UnitLoad | VectorField],
    parent: Mapping[str, Solution] | None = None,
    material: Material | None = None,
) -> Model:
    """One load case for each unit load; the nodes ``cut`` follow that case's parent.

    A bare traction acts on the face ``load``.
    """
    probe = None
    if "cut" in mesh.node_sets:
        if not parent:
            raise AnalysisError("a mesh with the node set 'cut' is a submodel, but no level comes before it")
        probe = _in_parent(mesh.points[mesh.node_sets["cut"]], next(iter(parent.values())).mesh)
    cases = {}
    for name, load in loads.items():
        driven = probe.nodal(parent[name].displacement) if probe and parent else None
        cases[name] = _load_case(
            mesh, load if isinstance(load, UnitLoad) else UnitLoad({"load": load}), driven
        )
    held = next(iter(cases.values())).held
    assert held is not None
    shared = {n: LoadCase(c.forces, c.displacements) for n, c in cases.items() if np.all(c.held == held)}
    return Model(mesh, held, cases | shared, material or Material())


def _load_case(mesh: Mesh, load: UnitLoad, driven: Floats | None) -> LoadCase:
    def nodes_of(name: str) -> Ints:
        if name not in mesh.node_sets and driven is None and load.supports is not None:
            remedy = suggest(name, mesh.node_sets)
            raise AnalysisError(f"a unit load names the node set {name!r}, which the mesh lacks; {remedy}")
        return mesh.node_sets.get(name, np.zeros(0, dtype=int))

    held = np.zeros(mesh.points.shape, dtype=bool)
    displacements, forces = np.zeros(held.shape), np.zeros(held.shape)
    usual = (Support(f"fix_{axis}", axis) for axis in "xyz")
    for support in usual if load.supports is None else load.supports:
        nodes, axes = nodes_of(support.nodes), np.array(["xyz".index(axis) for axis in support.axes])
        held[np.ix_(nodes, axes)] = True
        if support.displacement and len(nodes):
            displacements[np.ix_(nodes, axes)] = support.displacement(mesh.points[nodes])[:, axes]
    if driven is not None:
        cut = mesh.node_sets["cut"]
        displacements[cut] = np.where(held[cut], displacements[cut], driven)
        held[cut] = True
    for name, traction in load.tractions.items():
        if len(nodes := nodes_of(name)):
            forces += _forces(mesh, nodes, traction)
    return LoadCase(forces, displacements, held)


def _in_parent(points: Floats, parent: Mesh) -> Probe:
    probe = locate(parent, points)
    if probe.distance.max() > _OUTSIDE:
        x, y, z = points[probe.distance.argmax()]
        raise AnalysisError(
            f"the submodel stands {probe.distance.max():.1f} mm out of its parent at "
            f"({x:.1f}, {y:.1f}, {z:.1f}) mm; make model.submodel_scale smaller"
        )
    return probe


def _forces(mesh: Mesh, face: Ints, traction: VectorField) -> Floats:
    """The nodal forces that do the same work as the traction."""
    forces, sides = np.zeros(mesh.points.shape), list(face_points(mesh, face))
    if isinstance(traction, Resultant):
        if not sides:
            raise AnalysisError(f"the mesh has no face for the load at {place(traction.points[0])}")
        points = np.vstack([side.points.reshape(-1, 3) for side in sides])
        traction = traction.over(points, np.hstack([np.linalg.norm(s.areas, axis=-1).ravel() for s in sides]))
    for side in sides:
        area = np.linalg.norm(side.areas, axis=-1, keepdims=True)
        pull = traction(side.points.reshape(-1, 3)).reshape(side.points.shape) * area
        np.add.at(forces, mesh.cells[side.kind][side.cells], side.shape.T @ pull)
    on_face = np.zeros(forces.shape)
    on_face[face] = forces[face]  # elsewhere they are the rounding of shape functions
    return on_face
