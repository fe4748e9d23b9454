"""Predicted lives by all three concepts beside fatigue tests. Name tables to redo only those."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pages import write_table

import femfatigue as ff
from femfatigue.detail import Detail
from femfatigue.fatigue.life import Life, Stresses, assess
from femfatigue.fatigue.options import FatigueOptions
from femfatigue.load import Load
from femfatigue.meshes import GirderStiffener, PlateStiffener
from femfatigue.tables import read_table

Rows = Iterator[list[Any]]

CONCEPTS = ("nominal", "hot_spot", "notch")
CODES = {"iiw": "IIW", "eurocode": "Eurocode"}

_SC = GirderStiffener(
    flange_width=170.9, depth=350.8, flange_thickness=9.8, stiffener_thickness=7.4, throat=6.35
)
_SG = _SC.replace(flange_width=196.3, depth=965.2, flange_thickness=12.3, stiffener_thickness=6.6)
GIRDERS = {"SC": _SC, "SG": _SG, "SB": _SG}

_S355 = PlateStiffener(plate_thickness=12.2, stiffener_thickness=12.2, throat=4.6, flank_angle=40, width=40)
_S690 = _S355.replace(throat=4.7, flank_angle=45.5)
# Dürr (2007), as welded: the specimen, R, tests, mean strength at 2e6 cycles, slope, and scatter of log N.
SERIES = (
    ("S355, 40 wide", _S355, 0.1, 13, 100, 3.3, 0.11),
    ("S355, 160 wide", _S355.replace(width=160), 0.1, 5, 89, 3.4, 0.04),
    ("S690, 40 wide", _S690, 0.1, 13, 168, 4.2, 0.22),
    ("S690, 40 wide", _S690, -1, 9, 196, 3.5, 0.16),
    ("S690, 40 wide", _S690, 0.5, 6, 139, 3.8, 0.10),
    ("S690, 160 wide", _S690.replace(width=160), 0.1, 5, 161, 5.9, 0.16),
    ("S690, t = 25", _S690.replace(plate_thickness=25), 0.1, 5, 122, 4.4, 0.12),
)
SINGLE_TESTS = ((SERIES[1], 220, 80_000), (SERIES[5], 200, 336_970))


@cache
def solved(detail: Detail) -> ff.Result:
    """The solid model under a nominal stress of 1 MPa."""
    return ff.run(detail, nominal_stress=1, model={"dimension": 3})


def life(detail: Detail, concept: str, stress: float, code: str = "iiw") -> Life:
    """The life with every option at its default."""
    unit = solved(detail).stress
    local = ({key: k and k * stress for key, k in dict(part).items()} for part in (unit.hot_spot, unit.notch))
    lives, _ = assess(
        detail.joint(), Stresses(stress, *local), Load(nominal_stress=stress), FatigueOptions(code=code)
    )
    return getattr(lives, concept)


def fisher() -> Rows:
    """Code | Concept | Failures on the unsafe side, of 41 | Which | Test over prediction: least | Median"""
    tests = read_table(Path(__file__).parents[1] / "cases" / "fisher-girders.csv")
    names, runout = np.array(tests.texts("specimen")), tests.flags("runout")
    loads = list(zip(tests.texts("girder"), tests.numbers("stress_range"), strict=True))
    for code, concept in itertools.product(CODES, CONCEPTS):
        predicted = [life(GIRDERS[girder], concept, stress, code).cycles for girder, stress in loads]
        ratio = tests.numbers("cycles") / predicted
        short = [
            name + " (run-out)" * bool(out)
            for name, out in zip(names[ratio < 1], runout[ratio < 1], strict=True)
        ]
        failed = ratio[~runout]
        figures = f"{failed.min():.2f}", f"{np.median(failed):.2f}"
        yield [CODES[code], concept.replace("_", " "), (failed < 1).sum(), ", ".join(short), *figures]


def duerr() -> Rows:
    """Series | R | Tests | Mean | Lower bound | Nominal | Hot spot | Notch"""
    counts = np.zeros((2, len(CONCEPTS)), dtype=int)
    for name, detail, ratio, tests, mean, slope, scatter in SERIES:
        lower = mean * 10 ** (-2 * scatter / slope)
        lives = [life(detail, concept, 200) for concept in CONCEPTS]
        strengths = np.array([200 * found.fat / found.design_stress for found in lives])
        counts += strengths.round() > [[mean], [round(lower)]]
        yield [name, ratio, tests, mean, f"{lower:.0f}", *(f"{strength:.0f}" for strength in strengths)]
    for words, row in zip(("mean", "lower bound"), counts, strict=True):
        yield [
            f"**Series predicted over their {words}**",
            "",
            "",
            "",
            "",
            *(f"**{n} of {len(SERIES)}**" for n in row),
        ]


def single() -> Rows:
    """Specimen | Range, MPa | Cycles | Nominal | Hot spot | Notch"""
    for (name, detail, *_), stress, cycles in SINGLE_TESTS:
        predicted = [life(detail, concept, stress).cycles or np.inf for concept in CONCEPTS]
        cells = (f"{round(n, -3):,.0f}".replace(",", " ") + " (unsafe)" * (n > cycles) for n in predicted)
        yield [name, stress, f"{cycles:,}".replace(",", " "), *cells]


TABLES = {table.__name__: table for table in (fisher, duerr, single)}

if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        write_table("fatigue-tests.md", name, TABLES[name].__doc__ or "", TABLES[name]())
