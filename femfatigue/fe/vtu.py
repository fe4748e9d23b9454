"""Meshes with their fields, for ParaView and PyVista."""

from __future__ import annotations

import html
from pathlib import Path
from typing import NamedTuple

import numpy as np

from femfatigue.fe import tensors
from femfatigue.fe.elements import Floats
from femfatigue.fe.mesh import Mesh
from femfatigue.fe.model import Solution


class FieldGrid(NamedTuple):
    """A mesh, and arrays at its points."""

    mesh: Mesh
    arrays: dict[str, Floats]

    def write(self, path: Path) -> None:
        """Write a ``.vtu`` file, with the mesh's sets too; by meshio, which is lighter to load than VTK."""
        mesh = self.mesh.to_meshio()
        mesh.point_data, mesh.cell_data = (
            {_escaped(name): values for name, values in arrays.items()}
            for arrays in (mesh.point_data | self.arrays, mesh.cell_data)
        )
        mesh.write(path, file_format="vtu", compression=None)


def _escaped(name: str) -> str:
    """meshio escapes nothing, and writes in the locale's encoding."""
    return html.escape(name).encode("ascii", "xmlcharrefreplace").decode()


def nodal_fields(solution: Solution) -> dict[str, Floats]:
    """The displacements, and the stresses as averaged at the nodes."""
    stress = solution.nodal_stress
    principal = tensors.principal(stress)
    return {
        "displacement": solution.displacement,
        "stress": stress,
        "principal": principal,
        "principal_range": np.abs(principal),
        "von_mises": tensors.von_mises(stress),
    }
