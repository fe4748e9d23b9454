"""Checked points with their verdict, ranked by seam."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from femfatigue.fatigue.verdict import Judged, Judgement, holds
from femfatigue.fe.elements import Floats
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.loading.states import LoadStates
from femfatigue.output.to_json import plain
from femfatigue.seams.case import SeamCase
from femfatigue.seams.checking import Checked


@dataclass(frozen=True, eq=False)
class RankedSeams(Judged):
    """The figures of a result."""

    case: SeamCase
    loading: LoadStates
    unit_loads: tuple[str, ...]
    points: Mapping[str, np.ndarray]
    """Columns by name, with a row for each point and the highest utilisation first."""
    stations: Floats
    """``(points, 3)``: each point's place on the model's line of nodes, which the faces of a joint share."""
    warnings: tuple[str, ...]
    model: ImportedModel | None = None
    checked: Checked | None = None
    """``checked.checks(row)`` gives a point's categories and factors, with their sources."""
    _judgement: Judgement = field(default_factory=Judgement, repr=False)

    def _judge(self) -> Judgement:
        return self._judgement

    @property
    def reserve_factor(self) -> float:
        """The least of all."""
        return float(self.points["reserve_factor"].min())

    @property
    def utilisation(self) -> float:
        """The highest of all."""
        return float(self.points["utilisation"][0])

    @property
    def code_name(self) -> str:
        return self.case.fatigue.design_code.title

    @cached_property
    def _ranks(self) -> np.ndarray:
        """The place of each point's seam in the ranking, from 0."""
        ranks: dict[str, int] = {}
        return np.array([ranks.setdefault(name, len(ranks)) for name in self.points["seam"]])

    @cached_property
    def seams(self) -> list[dict[str, Any]]:
        """The worst point of each seam, the worst seam first, with its least reserve factor and life."""
        _, worst, counts = np.unique(self._ranks, return_index=True, return_counts=True)
        reserves, least = self.points["reserve_factor"], np.full(len(worst), np.inf)
        np.minimum.at(least, self._ranks, reserves)
        failing = np.bincount(self._ranks, ~holds(reserves))
        lives: list[dict[str, Any]] = [{}] * len(worst)
        if "damage" in self.points:
            most, shortest = np.zeros(len(worst)), np.full(len(worst), np.inf)
            np.maximum.at(most, self._ranks, self.points["damage"])
            np.minimum.at(shortest, self._ranks, self.points["life"])
            lives = [
                {"damage": plain(d), "life": plain(life)} for d, life in zip(most, shortest, strict=True)
            ]
        return [
            dict(zip(self.points, row, strict=True))
            | life
            | {"reserve_factor": plain(reserve), "points": int(count), "points_failing": int(over)}
            for row, life, reserve, count, over in zip(
                self._rows(worst), lives, least, counts, failing, strict=True
            )
        ]

    def _rows(self, rows: np.ndarray | slice, *, rounded: bool = False) -> Iterator[tuple[Any, ...]]:
        columns = []
        for name, column in self.points.items():
            values = column[rows]
            if values.dtype == float:
                values = values.round(12 if name.startswith("damage") else 5) + 0.0 if rounded else values
                values, unknown = values.astype(object), ~np.isfinite(values)
                values[unknown] = None
            columns.append(values.tolist())
        return zip(*columns, strict=True)
