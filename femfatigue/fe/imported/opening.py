"""Opening a user's model: the reader for its file, the join of a deck with its results, and its units."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from femfatigue import plugins
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fe.imported.join import join
from femfatigue.fe.imported.model import ImportedModel
from femfatigue.fe.imported.nodal_fields import choose_stress
from femfatigue.fe.imported.unit_systems import UnitSystem
from femfatigue.runtime.inputs import note_file

__all__ = ["open_model"]


def open_model(
    path: str | os.PathLike[str],
    results: str | os.PathLike[str] | None = None,
    *,
    stress_field: str | None = None,
    stress_order: str | None = None,
    length_unit: str = "mm",
    force_unit: str = "N",
) -> ImportedModel:
    """Open a deck (.inp), results (.frd, .rst, .rmed), a file of VTK or gmsh, or any that meshio reads.

    With ``results``, the mesh, sets and sections come from ``path`` and the frames from ``results``, once the
    two are found to be the same model. ``stress_field`` names the stress where its name is not a usual one.
    ``stress_order``, such as ``"xx yy zz yz xz xy"``, orders six components that the file leaves unnamed.
    ``length_unit`` and ``force_unit`` are those of the files; the model comes back in mm, N and MPa.
    """
    units = UnitSystem.named(length_unit, force_unit)
    source = choose_stress(_read(Path(path if results is None else results)), stress_field, stress_order)
    deck = None if results is None else _read(Path(path))
    try:
        run = _own_run(source, deck)
    except InputError as error:
        text = f"its steps were not checked against the deck beside it: {error}"
        unchecked = CodedWarning("run-without-deck", text, place=str(source.path))
        run, source = None, replace(source, warnings=(*source.warnings, unchecked))
    if deck is None:
        model = source if run is None else _with_steps_of(run, run.results or source)
    elif run is None:
        model = join(deck, source)
    else:
        ties = run.ties if np.array_equal(deck.node_numbers, run.node_numbers) else deck.ties
        model = _with_steps_of(run, join(replace(deck, ties=ties, local_fields={}), run.results or source))
        model = replace(model, materials={n: run.materials.get(n, m) for n, m in deck.materials.items()})
    if units.length in ("in", "ft") and units.force == "N" and model.frames and not (run or model).materials:
        raise InputError(f'length_unit = {length_unit!r} needs a force_unit too, such as "lbf" or "kip"')
    return units.convert(replace(model, warnings=(*units.warnings(run or model), *model.warnings)))


def deck_beside(results: Path) -> Path | None:
    """The deck that ccx solved for these results, which has their name."""
    deck = results.with_suffix(".inp")
    return deck if results.suffix.lower() == ".frd" and deck.is_file() else None


def _own_run(results: ImportedModel, named: ImportedModel | None) -> ImportedModel | None:
    """The results joined to the deck beside them, unless that is the named one."""
    deck = deck_beside(results.path)
    if deck and not (named and deck.samefile(named.path)):
        run = join(_read(deck), results)
        return run if run.local_fields else None  # which has an entry for each step of the deck
    return None


def _with_steps_of(run: ImportedModel, model: ImportedModel) -> ImportedModel:
    """Only the deck that was solved tells what the steps of its results are."""
    return replace(
        model, step_warnings=run.step_warnings, local_fields=run.local_fields, warnings=run.warnings
    )


def _read(path: Path) -> ImportedModel:
    if not path.is_file():
        problem = "is not a file" if path.exists() else "does not exist"
        raise InputError(f"{path} {problem}; give the path of a deck, a result file or a mesh")
    note_file(path)
    suffix = path.suffix.lower().removeprefix(".")
    try:
        if suffix in plugins.names("readers"):
            model: ImportedModel = plugins.load("readers", suffix)(path)
            return model
        from femfatigue.fe.imported.meshio_reading import read

        return read(path)
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror or error}; check the file") from error
