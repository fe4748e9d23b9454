"""Notch factors of a seam's cross-section, from a plane model under unit loads on each plate in turn.

The section lies in x and z. Its first leg runs along x, and its last one is held.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from femfatigue import plugins
from femfatigue.fe import tensors
from femfatigue.fe.boundary import UnitLoad, build_model
from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.geometry import check_jacobians, unit
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import Material, Solution
from femfatigue.fe.options import ModelOptions
from femfatigue.fe.probe import locate
from femfatigue.fe.solve import solve, solver_of
from femfatigue.runtime.cache import Cache
from femfatigue.spec import Number, Spec, length

Kind = Literal["tee", "cross", "corner", "butt", "lap"]


class Fillets(Spec):
    """The welds of a seam's cross-section."""

    throat: Annotated[float, length(1, 100)] | None = Field(
        None, description="Of each fillet, or the depth of each butt weld, mm; a fused root needs none."
    )
    root: Literal["keyhole", "fused"] = Field("keyhole", description="An unfused root, or full penetration.")
    penetration: Annotated[float, length(0, 150)] = Field(0.0, description="Of each weld, mm.")
    flank_angle: Number = Field(45.0, description="At the toe on the through plate, degrees.")
    through: str | None = Field(None, description="At a cross, the element set that is not interrupted.")

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if self.throat is None and self.root != "fused":
            raise ValueError('throat is missing; give it in mm, or set root = "fused"')
        return self


@dataclass(frozen=True)
class Leg:
    """A plate that runs away from the joint."""

    thickness: float
    angle: float
    """From x towards z, in degrees."""
    offset: float = 0.0
    """Of its middle plane from the origin, towards its positive face."""

    @property
    def axes(self) -> Floats:
        """Its direction, and the normal of its positive face, in x and z."""
        cosine, sine = np.cos(np.radians(self.angle)), np.sin(np.radians(self.angle))
        return np.array([[cosine, sine], [-sine, cosine]]).round(15)

    @property
    def resultants(self) -> Floats:
        """Takes its three loads (see :class:`Notch`) to the forces in x and z and the moment about 0."""
        (way, face), t = self.axes, self.thickness
        return np.array([[*(t * way), -self.offset * t], [0, 0, -(t**2) / 6], [*(t**2 / 6 * face), 0]]).T


@dataclass(frozen=True)
class CrossSection:
    """A joint as its mesher needs it. A weld on one side only lies on the first leg's positive face."""

    kind: Kind
    legs: tuple[Leg, ...]
    weld: Fillets
    sides: int

    @property
    def fused(self) -> bool:
        return self.weld.root == "fused"

    @property
    def throat(self) -> float:
        """A fused joint without one has a small fillet over its root."""
        return self.weld.throat or max(round(0.2 * self.legs[1].thickness, 1), 2.0)

    @property
    def is_symmetric(self) -> bool:
        """Whether it is a square T or cross with the same fillet in each corner."""
        standing = {(leg.thickness, abs(leg.angle)) for leg in self.legs[1:-1]}
        return (
            self.sides == 2 and self.kind in ("tee", "cross") and standing == {(self.legs[1].thickness, 90)}
        )

    @property
    def clear(self) -> float:
        """From a corner to where the weld is no longer felt."""
        flank = np.radians(np.clip(self.weld.flank_angle, 5, 85))
        thickest = max(leg.thickness for leg in self.legs)
        return float(self.throat / min(np.sin(flank), np.cos(flank)) + 2 * thickest)

    @property
    def reach(self) -> float:
        """From the origin to the ends of the legs."""
        return self.clear + 1.5 * max(leg.thickness for leg in self.legs) + 1.5 * self.throat

    @property
    def words(self) -> str:
        """The weld, as a result names it."""
        name = {"tee": "T joint", "cross": "cross", "corner": "open corner"}.get(
            self.kind, f"{self.kind} joint"
        )
        if self.kind in ("tee", "cross", "corner") and self.legs[1].angle != 90:
            name += f" at {self.legs[1].angle:g}°"
        sides = "one side" if self.sides == 1 or self.kind == "lap" else "both sides"
        size = f"{'depth' if self.kind == 'butt' else 'a ='} {self.throat:g} mm"
        sizes = [size] * (not self.fused or self.kind not in ("butt", "corner"))
        sizes += ["full penetration"] * (self.fused and self.kind != "lap")
        sizes += [f"penetration {self.weld.penetration:g} mm"] * bool(self.weld.penetration)
        return ", ".join([f"{name} welded from {sides}", *sizes])


@dataclass(frozen=True, eq=False)
class SectionNotch:
    site: str
    leg: int
    face: int
    """The sign of the leg's face on which it is reported."""
    factors: Floats
    """``(places round the notch, legs, 3)``: the stress along its surface for each of a leg's unit loads.

    These are its membrane stress, its bending stress at the joint's middle, and the rise of that per mm.
    """
    distance: float
    """From the joint's middle, along its leg."""


@lru_cache(maxsize=64)
def notches(section: CrossSection) -> tuple[SectionNotch, ...]:
    """Each toe and root. The plate that bears the reaction is the one furthest from it."""
    mesh, legs = plugins.load("sections", "seam")(section), section.legs
    check_jacobians(mesh, "the weld's cross-section")
    solutions, found = unit_solutions(mesh, legs), []
    for line in mesh.weld_lines:
        places, leg = line.notch_points[0], int(line.weld)
        probe, tangent = locate(mesh, places), unit(np.gradient(places, axis=0, edge_order=2))
        stress = tensors.as_matrix(np.array([probe.stress(solution) for solution in solutions]))
        factors = np.einsum("pi,lpij,pj->pl", tangent, stress, tangent).reshape(len(places), -1, 3)
        factors = np.concatenate([factors, 0 * factors[:, :1]], axis=1)
        if leg == len(legs) - 1 or (leg and section.kind != "lap" and places[:, 0].mean() < 0):
            factors -= np.einsum("pk,lkj->plj", factors[:, 0], balance(legs, 0))
        way, face = legs[leg].axes
        sign = int(np.sign(line.normal[0, ::2] @ face))
        found.append(SectionNotch(line.kind, leg, sign, factors, float(line.points[0, ::2] @ way)))
    return tuple(found)


def balance(legs: Sequence[Leg], held: int) -> Floats:
    """``(legs, 3, 3)``: the loads on the ``held`` leg that have the same resultant as each leg's."""
    return np.linalg.solve(legs[held].resultants, np.array([leg.resultants for leg in legs]))


def end_nodes(mesh: Mesh, leg: Leg) -> Ints:
    """The nodes of the face where a leg ends."""
    along, height = (mesh.points[:, ::2] @ leg.axes.T - [0, leg.offset]).T
    within = np.abs(height) < leg.thickness / 2 + 1e-3
    return np.flatnonzero(within & (along > along[within].max() - 1e-3))


def unit_solutions(mesh: Mesh, legs: Sequence[Leg], material: Material | None = None) -> list[Solution]:
    """One layer of bricks in plane strain, under the three loads of each leg but the last."""
    ends = [end_nodes(mesh, leg) for leg in legs]
    supports = {"fix_x": ends[-1], "fix_z": ends[-1], "fix_y": np.arange(len(mesh.points))}
    mesh = replace(mesh, node_sets=supports | {f"end{index}": nodes for index, nodes in enumerate(ends)})
    loads = {
        f"leg{index}-{load}": UnitLoad({f"end{index}": partial(_traction, leg, load)})
        for index, leg in enumerate(legs[:-1])
        for load in range(3)
    }
    model = build_model(mesh, loads, material=material)
    return list(solve(model, solver_of(ModelOptions()), Cache.default()).solutions.values())


def _traction(leg: Leg, load: int, points: Floats) -> Floats:
    """Beam theory's stresses on the end face of one leg."""
    way, face = np.insert(leg.axes, 1, 0, axis=1)
    height = 2 * (points @ face - leg.offset) / leg.thickness
    normal = (np.ones_like(height), height, height * (points @ way))[load]
    shear = (load == 2) * leg.thickness / 4 * (1 - height**2)
    return np.outer(normal, way) + np.outer(shear, face)
