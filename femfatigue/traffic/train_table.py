"""The table in which users define their own trains and lorries."""

from __future__ import annotations

import math
import os

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.tables import Column, DecimalMark, Kind, ReadTable, Told
from femfatigue.traffic.trains import AXLE_KN, LONGEST_GAP_M, Train

TRAINS = Kind(
    "a table of trains",
    (
        Column("train", ("name", "vehicle", "lorry", "Zug", "Fahrzeug"), holds="text", carried=True),
        Column("position_m", ("position", "x"), unit="m", low=0, high=1e4, required=False),
        Column(
            "spacing_m",
            ("spacing", "gap", "Achsabstand", "Abstand"),
            unit="m",
            low=0,
            required=False,
            empty=0.0,
        ),
        Column(
            "load_kn", ("load", "axle_load", "Achslast", "Last"), unit="kN", low=AXLE_KN[0], high=AXLE_KN[1]
        ),
        Column(
            "speed_kmh",
            ("speed", "speed_km/h", "Geschwindigkeit"),
            unit="km/h",
            other_units={"kmh": 1, "kph": 1},
            low=0,
            required=False,
            empty=math.nan,
            carried=True,
        ),
        Column("road", ("Straße",), holds="flag", required=False, empty=False, carried=True),
    ),
    most_rows=200_000,
    harmless=("axle", "axle_no", "Achse"),
    totals=False,  # three axles often end in a sum by chance; a train's own limits catch a real one
)


def read_trains(
    path: str | os.PathLike[str], *, decimal: DecimalMark | None = None, columns: Told | None = None
) -> tuple[Train, ...]:
    """Read a table with a row for each axle: ``train``, ``position_m``, ``load_kn`` and ``speed_kmh``.

    ``spacing_m``, the gap to the axle before, may stand for the position, and ``road`` (yes or no) for
    the speed. A name, speed or ``road`` that is left empty is that of the row above.
    """
    table = TRAINS.read(path, decimal, columns)
    source, names, loads = table.table.source, table["train"], table["load_kn"]
    if "position_m" not in table and "spacing_m" not in table:
        raise TRAINS.missing(table.table, "position_m")
    speeds, road = table.get("speed_kmh", loads * np.nan), table.get("road", np.zeros(len(table), bool))
    trains = []
    for rows in np.split(np.arange(len(table)), _first_rows(table)[1:]):
        stated = rows[np.isfinite(speeds[rows])]
        for row in stated[speeds[stated] != speeds[stated[:1]]].tolist():
            raise table.error(row, "speed_kmh", "differs from the train's first speed; give it one")
        if rows.size > 2 and math.isclose(loads[rows[-1]], loads[rows[:-1]].sum()) and _is_sum(table, rows):
            raise table.error(rows[-1], "load_kn", "is the sum of the axles above; remove the total")
        values = {
            "name": names[rows[0]],
            "positions_m": _positions(table, rows).tolist(),
            "loads_kn": loads[rows].tolist(),
            "speed_kmh": float(speeds[stated[0]]) if stated.size else None,
            "road": bool(road[rows].any()),
        }
        trains.append(Train.parse(values, source=f"{source}, train {names[rows[0]]!r}"))
    single = [train.name for train in trains if len(train.loads_kn) == 1]
    text = (
        f"{', '.join(single[:4])}{', …' * (len(single) > 4)}: a train of one axle. "
        "A new name starts a new train, "
        "so give all axles of a train the same name; write a real single axle as [[train]] in the case."
    )
    doubt = math.inf if len(trains) > 1 else 0
    table.done(*[CodedWarning("train-of-one-axle", text, doubt=doubt)] * bool(single))
    return tuple(trains)


def _first_rows(table: ReadTable) -> list[int]:
    firsts: dict[str, int] = {}
    current = ""
    for row, name in enumerate(table["train"]):
        if not name and not current:
            raise table.error(row, "train", "must name the train")
        if name and name.casefold() != current:
            if (current := name.casefold()) in firsts:
                raise table.error(row, "train", "was defined above; keep a train's rows together")
            firsts[current] = row
    return list(firsts.values())


def _is_sum(table: ReadTable, rows: np.ndarray) -> bool:
    lengths = table.get("spacing_m", table.get("position_m"))[rows]
    return math.isclose(lengths[-1], lengths[:-1].sum()) and rows.size > 3


def _positions(table: ReadTable, rows: np.ndarray) -> np.ndarray:
    if "position_m" in table:
        column, positions = "position_m", table["position_m"][rows]
        remedy = "must lie behind the axle before; for gaps, name the column spacing_m"
    else:
        column, positions = "spacing_m", np.cumsum(table["spacing_m"][rows])
        remedy = "must be the gap to the axle before, which is more than 0"
    gaps = np.diff(positions)
    for at in np.flatnonzero((gaps <= 0) | (gaps > LONGEST_GAP_M)).tolist():
        raise table.error(
            rows[at + 1], column, remedy if gaps[at] <= 0 else "is too far for the next axle; give metres"
        )
    if column == "position_m" and "spacing_m" in table:
        stated = table["spacing_m"][rows]
        if not any(np.allclose(gaps, own, atol=0.011) for own in (stated[1:], stated[:-1])):
            raise InputError(
                f"{table.table.source}, train {table['train'][rows[0]]!r}: its positions and its spacings "
                "disagree; remove one of the two columns"
            )
    return positions
