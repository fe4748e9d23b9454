"""The table of a stress spectrum."""

from __future__ import annotations

import contextlib
import math
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from femfatigue.errors import InputError
from femfatigue.loading.force_levels import units_like
from femfatigue.loading.plausible import COUNT, MEAN_STRESS, STRESS_RANGE
from femfatigue.loading.spectrum import Spectrum
from femfatigue.runtime.inputs import recording
from femfatigue.tables import Column, DecimalMark, Kind, ReadTable, Table, Told, cells
from femfatigue.tables.columns import Found

_AMPLITUDES = ("amplitude", "amplitudes", "stress_amplitude", "Sa", "σa", "sigma_a", "Spannungsamplitude")

RANGE = Column(
    "range",
    (
        "stress_range",
        "ranges",
        "stress_ranges",
        "delta_sigma",
        "Δσ",
        "ΔS",
        "Spannungsschwingbreite",
        "Schwingbreite",
    ),
    symbols=("S", "Δσ", "ΔS", "Δσi", "Si"),
    unit="MPa",
    low=STRESS_RANGE.low,
    high=STRESS_RANGE.high,
    mistaken=dict.fromkeys(_AMPLITUDES, "holds amplitudes; double them, and name the column 'range'"),
)
CYCLE_NAMES = (
    "n",
    "number_of_cycles",
    "no_of_cycles",
    "of_cycles",
    "Lastwechsel",
    "Lastspiele",
    "Lastspielzahl",
    "Schwingspiele",
    "Schwingspielzahl",
    "Zyklen",
)

SPECTRUM = Kind(
    "a spectrum",
    (
        RANGE,
        Column(
            "cycles",
            ("count", "counts", "cycle_count", "ni", "occurrences", "Anzahl", "Häufigkeit", *CYCLE_NAMES),
            symbols=("n", "ni"),
            holds="count",
            low=COUNT.low,
            high=COUNT.high,
            per_block=True,
        ),
        Column(
            "mean",
            ("mean_stress", "means", "σm", "sigma_m", "Mittelspannung"),
            symbols=("σm", "Sm"),
            unit="MPa",
            low=MEAN_STRESS.low,
            high=MEAN_STRESS.high,
            required=False,
        ),
    ),
    most_rows=2_000_000,
    # The number of a level, and where `count --cycles` found each cycle.
    harmless=("level", "bin", "step", "Stufe", "start", "end"),
    derived=("damage", "share", "cumulative", "cumulative_cycles", "amplitude", "Schädigung", "Anteil"),
)


_FORCE_NAMES = ("moment_range", "force_range", "load_range", "ΔM", "ΔF", "ΔN", "delta_M", "delta_F")


def _in(unit: str) -> Kind:
    """A spectrum whose ranges and means are in a unit of moment or force."""
    units = units_like(unit)
    factors = {name: size / units[cells.unit_key(unit)] for name, size in units.items()}
    ranges, cycles, means = SPECTRUM.columns
    ranges = replace(
        ranges, aliases=(*ranges.aliases, *_FORCE_NAMES), unit=unit, other_units=factors, high=math.inf
    )
    means = replace(means, unit=unit, other_units=factors, low=-math.inf, high=math.inf)
    return replace(SPECTRUM, columns=(ranges, cycles, means))


class _OrForces(Kind):
    """It is the kind that the unit of a table's ranges asks for."""

    def find(self, table: Table, columns: Told | None = None) -> tuple[list[Found], set[int]]:
        return self._own(table, columns).find(table, columns)

    def take(self, table: Table, columns: Told | None = None, chosen_by: Sequence[str] = ()) -> ReadTable:
        return self._own(table, columns).take(table, columns, chosen_by)

    def _own(self, table: Table, columns: Told | None) -> Kind:
        for kind in (SPECTRUM, _in("N")):
            with contextlib.suppress(InputError):  # the spectrum's own message follows
                unit = kind.find(table, columns)[0][0].unit
                return _in(unit) if units_like(unit) else SPECTRUM
        return SPECTRUM


_OR_FORCES = _OrForces(SPECTRUM.what, _in("N").columns, SPECTRUM.most_rows)


def read_spectrum(
    path: str | os.PathLike[str], *, decimal: DecimalMark | None = None, columns: Told | None = None
) -> Spectrum:
    """Read a table with the columns ``range`` (MPa), ``cycles`` and, if known, ``mean``.

    ``columns`` gives their headings where those are unusual, as ``{"cycles": "n per year"}``.
    The spectrum's ``warnings`` name what was left out, and its ``tables_read`` what was used.
    """
    return _read(SPECTRUM, path, decimal, columns)[0]


def read_with_unit(source: Any, decimal: DecimalMark | None, columns: Told | None) -> tuple[Spectrum, str]:
    """The same from a file or a DataFrame. Moments or forces stay so, and their unit is named."""
    return _read(_OR_FORCES, source, decimal, columns)


def _read(kind: Kind, source: Any, decimal: DecimalMark | None, columns: Told | None) -> tuple[Spectrum, str]:
    with recording() as read:
        is_frame = hasattr(source, "columns")
        table = (
            kind.take(Table.of_frame(source), columns) if is_frame else kind.read(source, decimal, columns)
        )
        table.done()
    spectrum = Spectrum(table["range"], table["cycles"], table.get("mean"), read.warnings, read.tables)
    unit = table.found[0].column.unit
    return spectrum, "" if unit == "MPa" else unit
