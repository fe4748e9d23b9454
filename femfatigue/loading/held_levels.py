"""From a load's spectrum or signal, as a file, an array or a DataFrame, to the levels that a case holds."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.loading.cycles import check_spectrum
from femfatigue.loading.force_levels import units_like
from femfatigue.loading.plausible import NOMINAL_RANGE
from femfatigue.loading.record import Record
from femfatigue.loading.spectrum import Spectrum
from femfatigue.loading.spectrum_table import read_with_unit
from femfatigue.runtime.inputs import recording

_MOST_LEVELS = 50_000  # that a result holds one by one
_OF_FILE = set(Record.model_fields) - {"factor", "block_days"}


def with_levels(load: Mapping[str, Any]) -> Mapping[str, Any]:
    """A ``[load]`` table with the levels in place of their source and of the keys that say how it is read."""
    signal, table = load.get("signal"), load.get("spectrum")
    if table is not None and "unit" in load and units_like(unit := load["unit"]):
        raise ValueError(
            f"unit = {unit!r} goes with a signal; a spectrum says it in its heading, as 'range [{unit}]', "
            f'or beside its lists, as {{ ranges = [...], cycles = [...], unit = "{unit}" }}'
        )
    is_array = isinstance(signal, list | tuple) or hasattr(signal, "shape")
    if not (
        is_array
        or hasattr(table, "columns")
        or any(isinstance(s, str | os.PathLike) for s in (signal, table))
    ):
        return load
    keys = {key: value for key, value in load.items() if key in _OF_FILE}
    with recording() as read:
        if is_array:
            name, (spectrum, unit, warnings) = "the signal", _of_samples(keys, "factor" in load)
        elif signal is not None:
            name, (spectrum, unit, warnings) = os.fspath(signal), _of_signal(keys, "factor" in load)
        else:
            name = "the DataFrame" if hasattr(table, "columns") else os.fspath(load["spectrum"])
            record = Record.model_validate(keys | {"spectrum": name})
            spectrum, unit = read_with_unit(table, record.decimal, record.columns)
            spectrum, warnings = spectrum.merged(), list(spectrum.warnings)
    if not unit:
        check_spectrum(spectrum, name, replace(NOMINAL_RANGE, low=0))
    spectrum = spectrum.condensed() if spectrum.ranges.size > _MOST_LEVELS else spectrum
    told: dict[str, Any] = {"source": Path(name).name, "warnings": warnings, "tables_read": read.tables}
    levels = spectrum.to_dict() | told | ({"unit": unit} if unit else {})
    return {key: value for key, value in load.items() if key not in _OF_FILE} | {"spectrum": levels}


def _of_signal(keys: Mapping[str, Any], has_factor: bool) -> tuple[Spectrum, str, list[str]]:
    """Its cycles, with their unit if they are moments or forces.

    A ``factor`` may be meant to turn those into stress, so beside one it takes the key ``unit`` to say so.
    """
    told = keys["unit"] if units_like(keys.get("unit")) else ""
    record = Record.model_validate({**keys, "unit": None} if told else keys)
    with recording() as read:
        spectrum, warnings = record.read()
    stated = read.tables[-1].columns[0].unit
    unclear = {"signal-not-stress", "signal-unit-unclear", "signal-range-large", "signal-range-small"}
    if told and stated != "MPa" and stated.casefold() != told.casefold():
        raise InputError(f"{record.signal}: is in {stated}, but unit = {told!r}; leave out the unit")
    if not (told or (units_like(stated) and not has_factor)):
        return spectrum, "", warnings
    return spectrum, told or stated, [w for w in warnings if CodedWarning.of(w).code not in unclear]


def _of_samples(keys: Mapping[str, Any], has_factor: bool) -> tuple[Spectrum, str, list[str]]:
    """They go through the reader of files, so that its checks and its options hold for them too."""
    import pandas as pd

    samples = keys["signal"]
    if not hasattr(samples, "columns"):
        try:
            name, samples = getattr(samples, "name", None), np.asarray(samples, dtype=float)
        except (TypeError, ValueError):
            raise ValueError("signal must be a file, a DataFrame, or a flat array of numbers") from None
        if samples.ndim != 1:
            raise ValueError(f"signal has the shape {samples.shape}; give a flat array, or a DataFrame")
        samples = pd.DataFrame({name if isinstance(name, str) else "signal": samples})
    with tempfile.TemporaryDirectory(prefix="femfatigue-signal-") as folder:
        samples.to_csv(file := Path(folder, "the signal"), index=False, na_rep="nan")
        try:
            spectrum, unit, warnings = _of_signal({**keys, "signal": file, "decimal": "."}, has_factor)
        except InputError as error:
            raise InputError(str(error).replace(str(file), file.name)) from None
    placed = (
        CodedWarning(w.code, w.text, w.severity, w.doubt, w.place.replace(str(file), file.name))
        for w in map(CodedWarning.of, warnings)
    )
    return spectrum, unit, list(placed)
