"""The ``[model]`` table, and finding each unit load in the model's results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.fe.imported.opening import deck_beside, open_model
from femfatigue.fe.imported.unit_systems import UnitSystem
from femfatigue.seams.loads import UnitLoadResults
from femfatigue.spec import Spec


class ModelFiles(Spec):
    """A solved linear model. Whatever its units, the rest of the case is in mm, N and MPa."""

    deck: Path = Field(description="The CalculiX deck, which gives the mesh, sets and thicknesses.")
    results: Path | None = Field(None, description="Its results; the .frd beside the deck if left out.")
    stress_field: str | None = Field(None, description="Names the stress, where its name is not a usual one.")
    stress_order: str | None = Field(
        None, description='Orders six unnamed components of the stress, as "xx yy zz yz xz xy".'
    )
    length_unit: str = Field("mm", description="Of the model's files: mm, cm, m, in or ft.")
    force_unit: str = Field("N", description="Of the model's files: N, mN, daN, kN, MN, kgf, lbf or kip.")

    @model_validator(mode="after")
    def _has_known_units(self) -> Self:
        UnitSystem.named(self.length_unit, self.force_unit)
        return self

    @property
    def own_results(self) -> Path:
        """``results``, or its default; a file that is no .inp holds its results itself."""
        is_deck = self.deck.suffix.lower() == ".inp"
        return self.results or (self.deck.with_suffix(".frd") if is_deck else self.deck)

    def open(self, results: Path) -> ImportedModel:
        """The model with the frames of ``results``."""
        if self.deck.is_file() and not results.exists():
            raise InputError(f"{results} does not exist; solve {self.deck} first, or mend model.results")
        joined = None if results == self.deck else results
        model = open_model(self.deck, joined, **self.model_dump(exclude={"deck", "results"}))
        if not model.frames:
            raise InputError(f"{self.deck} holds no results; name the file that does as model.results")
        if results != self.own_results and results.suffix.lower() == ".frd" and not deck_beside(results):
            text = (
                f"its deck is not beside it, so its steps are taken to be like those of {self.deck.name}; "
                f"put {results.stem}.inp there to have them checked"
            )
            note = CodedWarning("run-without-deck", text, "note", place=str(results))
            model = replace(model, warnings=(*model.warnings, note))
        return model


@dataclass(frozen=True, eq=False)
class UnitLoads:
    """The unit loads in order, each with the model and the index of the frame that hold its results."""

    names: tuple[str, ...]
    frames: tuple[tuple[ImportedModel, int], ...] = ()
    ranges: tuple[float, ...] = ()
    """The highest less the lowest factor on each."""

    @property
    def model(self) -> ImportedModel | None:
        """The deck, joined to the results of the first unit load; ``None`` if the case has no model."""
        return self.frames[0][0] if self.frames else None

    @property
    def warnings(self) -> list[str]:
        """What the files gave cause for, and why a step that is used cannot be superposed."""
        found: list[str] = []
        for name, (model, index) in zip(self.names, self.frames, strict=False):
            of_step = model.warnings_of_step(model.frames[index].step)
            found += [
                CodedWarning.of(w).at(f"Unit load {name!r}") if w in of_step else w
                for w in model.warnings_for(index)
            ]
        return found

    @classmethod
    def open(
        cls, files: ModelFiles, units: Mapping[str, UnitLoadResults], ranges: Sequence[float] = ()
    ) -> UnitLoads:
        models: dict[Path, ImportedModel] = {}
        found: dict[tuple[Path, int], str] = {}
        for name, unit in units.items():
            path = unit.results or files.own_results
            if path not in models:
                models[path] = files.open(path)
            place = (path, _frame(models[path], name, unit.step, path))
            if place in found:
                raise InputError(
                    f"load.units: {found[place]!r} and {name!r} are both step {unit.step} of {path}; "
                    "give each its own step"
                )
            found[place] = name
            _check_supported(models[path], place[1], name, path)
        return cls(tuple(units), tuple((models[path], frame) for path, frame in found), tuple(ranges))


def _check_supported(model: ImportedModel, index: int, name: str, path: Path) -> None:
    """ccx solves a mechanism without a word, and its stresses can look plausible."""
    frame = (model.results or model).frames[index]
    if "DISP" not in frame.fields:
        return
    most = np.fmax.reduce(np.abs(frame.read("DISP")), axis=None)
    if most > 1000 * np.linalg.norm(np.ptp(model.mesh.points, axis=0)):
        raise InputError(
            f"load.units.{name} = {frame.step}: in that step of {path} a node moves by {most:.3g}, so the "
            "model lacks supports or a part is loose; mend the deck and solve it again. After the first "
            "step, *BOUNDARY, OP=NEW can lose the fixed rotations of shells: give the supports only once"
        )


def _frame(model: ImportedModel, name: str, step: int, path: Path) -> int:
    indices = [index for index, frame in enumerate(model.frames) if frame.step == step]
    if not indices:
        steps = ", ".join(map(str, sorted({frame.step for frame in model.frames})))
        raise InputError(f"load.units.{name} = {step}: {path} has no such step; its steps are {steps}")
    if model.frames[indices[-1]].mode is not None:
        raise InputError(
            f"load.units.{name} = {step}: that step of {path} holds mode shapes; name a static step"
        )
    return indices[-1]
