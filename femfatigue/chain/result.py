"""The result of a run: its numbers as JSON, and the fields that they were read from."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Self

from numpy.typing import ArrayLike
from pydantic import PrivateAttr, ValidationError

from femfatigue import plugins
from femfatigue.chain import store
from femfatigue.chain.arguments import reloaded
from femfatigue.chain.assessment import assess_case
from femfatigue.chain.case import Case
from femfatigue.chain.figures import Figures
from femfatigue.chain.grids import grids
from femfatigue.chain.mix import Mix
from femfatigue.chain.reassessment import inherited, outdated_places, reread, with_verdict
from femfatigue.chain.stress import Stress
from femfatigue.chain.summary import summary
from femfatigue.chain.unit_stresses import unpack
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.fe.elements import Floats
from femfatigue.fe.line import along_line
from femfatigue.fe.model import Solution, superpose
from femfatigue.fe.paths import below_toe
from femfatigue.load import Load
from femfatigue.output.blocks import Block
from femfatigue.spec import suggest

__all__ = ["Result"]


class Result(Figures):
    """What :func:`femfatigue.run` found. Read ``warnings`` before any number."""

    _levels: Mapping[str, Solution] = PrivateAttr(default_factory=dict)
    _files: Mapping[str, bytes] = PrivateAttr(default_factory=dict)

    @classmethod
    def _assessed(cls, case: Case, assessment: Mapping[str, Any], **model: Any) -> Self:
        result = cls(**model, **assessment, case=case.tables(), defaults=case.defaults())
        return result.model_copy(update={"warnings": assessment["warnings"]})  # with their codes and doubts

    def _with_fields(
        self, levels: Mapping[str, Solution], files: Mapping[str, bytes], case: Case | None = None
    ) -> Self:
        self._levels, self._files = levels, files
        if case is not None:
            self.__dict__["case"] = case
        return self

    @property
    def levels(self) -> Mapping[str, Solution]:
        """Each level's mesh and fields under the case's load, in the order of solving.

        A result without stored fields, such as a sweep's variant, has none; ``run(result.case)`` has.
        """
        return self._levels

    def reassess(
        self,
        *,
        load: Load | Mapping[str, Any] | None = None,
        fatigue: FatigueOptions | Mapping[str, Any] | None = None,
        **load_keys: Any,
    ) -> Result:
        """A new result under another load or ``[fatigue]`` table, from the stored stresses alone.

        The arguments are those of :func:`femfatigue.run`, and a new kind of load replaces the old one. The
        load may use only the unit loads that were solved. Fields stay if it is a multiple of the old one.
        """
        if unknown := sorted(load_keys.keys() & {"model", "detail", "changes", "converge"}):
            raise InputError(f"reassess solves nothing, so it takes no {unknown[0]}; use run(result.case)")
        case, notes = reloaded(self.case, load_keys, load=load, fatigue=fatigue)
        if not isinstance(load, Load):
            notes += inherited(case.load, [*(load or ()), *load_keys], self.warning_codes)
        old, new = (Mix.of(one.detail, one.load) for one in (self.case, case))
        unit_stresses = unpack(self.unit_stresses) if self.unit_stresses else ()
        if not (self.readings or unit_stresses) and self.stress != Stress.of(self.stress.nominal, ()):
            raise InputError("this result holds no readings; run its case again, as run(result.case)")
        readings, lost = reread(self.readings, unit_stresses, old, new)
        earlier = [
            CodedWarning(code, text, "unsafe" if code == "values-dropped" else "limit")
            for text, code in zip(self.warnings, self.warning_codes, strict=False)
            if code in ("values-dropped", "method-skipped")
        ]
        share = new.share_of(old)
        if (share is None and case.load != self.case.load) or "places-outdated" in self.warning_codes:
            earlier += outdated_places(case.detail.weld_joints())
        assessment = assess_case(case, readings, unit_stresses, self.checks, [*notes, *lost, *earlier])
        kept = {
            name: getattr(self, name)
            for name in ("checks", "measured_error", "meshes", "versions", "unit_stresses")
        }
        levels = {name: partial(_scaled, self.levels, name, share) for name in self.levels if share}
        study = self.convergence and self.convergence.scaled(share)
        result = self._assessed(case, assessment, convergence=study, **kept)
        return result._with_fields(store.OnDemand(levels), self._files, case)

    def depth_profile(self) -> tuple[Floats, Floats]:
        """Depths in mm through the plate below the worst toe notch, and the stress across the weld there."""
        reading = self.reading("notch.toe")
        if reading.level not in self.levels:
            raise InputError("this result holds no fields; run its case again, as run(result.case)")
        solution = self.levels[reading.level]
        line = next(line for line in solution.mesh.weld_lines if line.name == reading.line)
        return below_toe(solution, line.at(reading.station), reading.point)

    def stress_along(
        self,
        start: ArrayLike,
        end: ArrayLike,
        *,
        level: str | None = None,
        points: int = 201,
        averaged: bool = False,
    ) -> Any:
        """A DataFrame of the stress on a straight line through a level, by default the last.

        It comes from each element's own shape functions, as a notch stress does, and is NaN outside the mesh.
        """
        import pandas as pd

        solution = self._named(self.levels, level or next(reversed([*self.levels]), ""))
        return pd.DataFrame(along_line(solution, start, end, points, averaged=averaged))

    def to_pyvista(self, level: str | None = None) -> Any:
        """A level as a PyVista grid with its stresses and lives; or ``weld_lines``, or ``read_out_points``.

        Without a name, a ``MultiBlock`` of them all.
        """
        known, convert = grids(self, self.levels), plugins.load("outputs", "pyvista")
        if level is None and known:
            return convert({name: grid() for name, grid in known.items()})
        return convert(self._named(known, level or "")())

    def _named(self, known: Mapping[str, Any], level: str) -> Any:
        if not self.levels:
            raise InputError("this result holds no fields; run its case again, as run(result.case)")
        if level not in known:
            raise InputError(f"this result has no level {level!r}; {suggest(str(level), known)}")
        return known[level]

    def summary(self) -> Sequence[Block]:
        """What the terminal prints, and the report includes."""
        return summary(self)

    def to_dict(self) -> dict[str, Any]:
        """What ``run --json`` prints."""
        return self.model_dump(mode="json", by_alias=True, exclude={"unit_stresses"})

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result folder, in place of an earlier result there; other files stay."""
        index = self.model_dump(mode="json", by_alias=True)
        return store.save(index, self.levels, grids(self, self.levels), self._files, Path(folder))

    @classmethod
    def load(cls, folder: str | os.PathLike[str]) -> Result:
        """Open a result folder, or its ``result.json``."""
        file = Path(folder) / store.INDEX if Path(folder).is_dir() else Path(folder)
        index, levels, files = store.load(file)
        try:
            result = cls.model_validate(index)
        except ValidationError as error:
            first = error.errors()[0]
            key = ".".join(map(str, first["loc"]))
            raise InputError(f"{file}: is damaged at {key} ({first['msg']}); run its case again") from None
        if result.readings and Stress.of(result.stress.nominal, result.readings) != result.stress:
            raise InputError(f"{file}: its stresses are not those of its readings; run its case again")
        if not all(isinstance(result.tables.get(name), dict) for name in ("detail", "load")):
            raise InputError(f"{file}: is damaged at case (it has no detail or no load); run its case again")
        return (result if "verdict" in index else result._with_verdict())._with_fields(levels, files)

    def _with_verdict(self) -> Result:
        """A result that was stored without one. It has none if its case no longer opens."""
        try:
            today = assess_case(self.case, self.readings, (), self.checks)
        except Exception:  # a stranger's detail may fail in any way, and the result must still open
            return self.model_copy(update={"warning_codes": ("other",) * len(self.warnings)})
        return self.model_copy(update=with_verdict(self.life, self.warnings, today))

    def view(self, **options: Any) -> Any:
        """Open a window on the models, save a picture with ``screenshot=``, or draw into ``plotter=``."""
        return plugins.load("outputs", "view")(self, **options)

    def report(self, out: str | os.PathLike[str], **options: Any) -> Any:
        """Write the calculation report as one HTML file."""
        return plugins.load("outputs", "report")(self, out, **options)

    def __repr__(self) -> str:
        lives = {concept: life and life.cycles for concept, life in self.life}
        return f"Result(stress={self.stress!r}, cycles={lives}, warnings={self.warnings})"

    __str__ = __repr__


def _scaled(levels: Mapping[str, Solution], name: str, share: float) -> Solution:
    return superpose(levels, {name: share})
