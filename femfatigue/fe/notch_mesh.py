"""What a plugin is given to mesh a notch submodel at any point of a solid model, and what it gives back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from femfatigue.fe.elements import Floats, Ints
from femfatigue.fe.mesh import Mesh

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class SharpToe:
    """The hollow element edges near ``focus``, where the notch stress is wanted."""

    focus: Floats
    points: Floats
    """``(edges, places, 3)``, close together from one end of each edge to the other."""
    first: Floats
    second: Floats
    """The outward normals of the two surfaces at those points."""
    ends: Ints
    """``(edges, 2)``: edges that meet have a number in common."""


@dataclass(frozen=True, eq=False)
class NotchMesh:
    """A submodel that fills the same space as its parent, but for the notch."""

    mesh: Mesh
    weights: csr_array
    """Takes values at the parent's nodes to this mesh's."""
    places: Floats
    """``(n, 3)`` on the notch, where its stress is read."""
    tangents: Floats
    """``(n, 3)`` unit vectors along the notch's outline there."""


class NotchMesher(Protocol):
    """A plugin of the group ``femfatigue.notches``."""

    def __call__(self, parent: Mesh, toe: SharpToe, radius: float, density: float) -> NotchMesh:
        """Mesh ``parent`` anew, ``density`` times as finely as usual, or raise ``AnalysisError``."""
