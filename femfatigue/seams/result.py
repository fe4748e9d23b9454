"""The result of a seams case, and the files that it is saved as."""

from __future__ import annotations

import itertools
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from femfatigue import plugins
from femfatigue.errors import InputError
from femfatigue.fe.mesh import Mesh
from femfatigue.output.blocks import Block
from femfatigue.output.to_json import json_text, plain
from femfatigue.runtime.atomic_write import all_or_none, once_written, whole_file
from femfatigue.seams.case import SeamCase
from femfatigue.seams.ranking import RankedSeams
from femfatigue.seams.summary import TOP, summary
from femfatigue.tables import write_table

if TYPE_CHECKING:
    import meshio
    import pandas as pd

_SUMMARY, _SEAMS, _POINTS, _GRID = FILES = ("seams.json", "seams.csv", "points.csv", "seams.vtu")
_FAR = 1e6  # a reserve factor that stands for any larger one in the grid
_BLOCK = 10_000  # rows that are turned into Python values at a time


@dataclass(frozen=True, eq=False)
class SeamResult(RankedSeams):
    """The verdict, and every check point with its reserve factor and utilisation."""

    def summary(self, top: int = TOP) -> Sequence[Block]:
        """What the terminal prints: the ``top`` worst seams, and the verdict."""
        return summary(self, top)

    def to_frame(self) -> pd.DataFrame:
        """All points as a table."""
        import pandas as pd

        return pd.DataFrame(dict(self.points))

    def to_dict(self) -> dict[str, Any]:
        """The ranking and its basis, for JSON."""
        options = self.case.fatigue
        limit = options.permitted_damage
        return {
            "format": 1,
            "title": self.case.title,
            "utilisation": self.utilisation,
            **plain(self._judgement),
            "fatigue": options.model_dump() | {"damage_limit": limit},
            "unit_loads": list(self.unit_loads),
            "loading": self.loading.summary(),
            "tables_read": plain(self.loading.tables_read),
            "points": len(self._ranks),
            "points_failing": sum(seam["points_failing"] for seam in self.seams),
            "seams": self.seams,
        }

    def to_meshio(self) -> meshio.Mesh:
        """A strip on the plate's face for each point that has a place, with its figures as cell data.

        ``seam`` is the rank of the strip's seam, from 1. Roots lie nearer to the seam than toes.
        """
        import meshio

        def vector(prefix: str) -> np.ndarray:
            return np.column_stack([self.points[prefix + axis][placed] for axis in "xyz"])

        placed = np.isfinite(self.points["x"] + self.points["across_x"] + self.points["normal_x"])
        thickness, across, normal = (
            self.points["thickness"][placed, None],
            vector("across_"),
            vector("normal_"),
        )
        along = np.cross(normal, across) * np.maximum(self.points["length"][placed, None], thickness / 10) / 2
        root = (self.points["site"] == "root")[placed, None]
        near = vector("") + normal * thickness * np.where(root, 0.06, 0.03)
        far = near + across * thickness * np.where(root, 0.75, 2.0)
        corners = np.stack([near - along, far - along, far + along, near + along], axis=1).reshape(-1, 3)
        numbers = {"seam": self._ranks + 1} | {
            name: column.astype(float)
            for name, column in self.points.items()
            if name.startswith(("utilisation", "range", "damage", "strength", "interaction", "proportional"))
        }
        numbers["reserve_factor"] = np.minimum(self.points["reserve_factor"], _FAR)
        return meshio.Mesh(
            corners,
            [("quad", np.arange(len(corners)).reshape(-1, 4))],
            cell_data={name: [column[placed]] for name, column in numbers.items()},
        )

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write seams.json, seams.csv (the ranking), points.csv and, for a model, seams.vtu."""
        folder = Path(folder)
        check_folder(folder, self.case)
        folder.mkdir(parents=True, exist_ok=True)
        with all_or_none():
            with whole_file(folder / _SUMMARY) as draft:
                draft.write_text(json_text(self), encoding="utf-8")
            write_table(folder / _SEAMS, list(self.seams[0]), (list(seam.values()) for seam in self.seams))
            blocks = (
                self._rows(slice(first, first + _BLOCK), rounded=True)
                for first in range(0, len(self._ranks), _BLOCK)
            )
            write_table(folder / _POINTS, list(self.points), itertools.chain.from_iterable(blocks))
            if len((grid := self.to_meshio()).points):
                with whole_file(folder / _GRID) as draft:
                    figures = {name: blocks[0] for name, blocks in grid.cell_data.items()}
                    plugins.load("writers", "vtu")(draft, Mesh(grid.points, grid.cells_dict), {}, figures)
            else:
                once_written(lambda: (folder / _GRID).unlink(missing_ok=True))  # that of an earlier result
        return [folder / name for name in FILES if name != _GRID or len(grid.points)]


def check_folder(folder: Path, case: SeamCase) -> None:
    """Refuse a folder where saving would replace anything but an earlier result."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; name a folder for the result")
    try:
        ours = {"format", "seams", "unit_loads"} <= set(json.loads((folder / _SUMMARY).read_bytes()))
    except (OSError, ValueError, TypeError):
        ours = False
    inputs = {path.resolve() for path in case.files()}
    for path in (folder / name for name in FILES):
        if path.exists() and (not ours or path.resolve() in inputs):
            raise InputError(
                f"{path}: is not part of an earlier result, and would be lost; choose another folder"
            )
