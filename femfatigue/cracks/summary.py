"""A crack's life in words, for the terminal and the report alike."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femfatigue.cracks.growth import End
from femfatigue.cracks.parts import CrackLife
from femfatigue.fatigue.verdict import answer
from femfatigue.output.blocks import Block, Cell, Section, Table, Text, fixed, number

ENDS: dict[End, str] = {
    "final_depth": "to the final depth",
    "final_half_length": "to the final half length",
    "fracture": "to the critical size",
    "arrest": "the crack grows a little and then stands still",
    "no_growth": "the crack never grows",
    "no_initiation": "no crack starts",
}
"""Each end of a life in words."""

SIZES = {
    "depth": "a, mm",
    "half_length": "c, mm",
    "aspect_ratio": "a / c",
    "deepest_mpa_sqrt_m": "ΔK at a, MPa√m",
    "surface_mpa_sqrt_m": "ΔK at c, MPa√m",
}


def summary(result: CrackLife) -> list[Block]:
    """A section for each table of the case, then the crack's sizes and its life."""
    life = f"Life: {_life(result.cycles, result.years)} ({ENDS[result.end]})"
    words = [f"{life}." if result.verdict else "The case states no required life, so nothing is verified."]
    if (load := result.case.load).cycles or load.design_life_years:
        required = f"{number(load.cycles, 6)} cycles" if load.cycles else f"{load.design_life_years:g} years"
        words.append(f"Required: {required}.")
    if result.fracture and not result.fracture.start.safe:
        words.append("The start crack is already critical.")
    if result.inspection:
        words.append(f"Inspection interval: {result.inspection.interval_text}.")
    elif result.case.inspection:
        words.append("No inspection interval: the test cannot find the crack that governs.")
    sizes = {"start": result.start, "final": result.final, "critical": result.critical}
    rows: list[list[Cell]] = [
        [name.capitalize(), *(number(getattr(size, field), key=f"{name}.{field}") for field in SIZES)]
        for name, size in sizes.items()
        if size
    ]
    parts = {"Growth": _growth, "Fracture": _fracture, "Inspection": _inspection, "Scatter": _scatter}
    return [
        *(Section(title, list(blocks(result))) for title, blocks in parts.items()),
        answer(result._judgement, " ".join(words), [Table(["Crack", *SIZES.values()], rows)], otherwise=life),
    ]


def _life(cycles: float | None, years: float | None) -> str:
    if cycles is None:
        return "infinite"
    return f"{number(cycles)} cycles" + ("" if years is None else f", {number(years)} years")


def _growth(result: CrackLife) -> Iterator[Block]:
    basis = result.basis
    rows: list[list[Cell]] = [
        ["Stress intensity", basis.intensity],
        ["Growth law", basis.law],
        ["Start crack", basis.start],
        ["Load", basis.load],
    ]
    if other := result.handbook:
        ratio = "" if other.ratio is None else f"; the case's life is {other.ratio:.2f} times that"
        rows.append(["Life by Bowness and Lee", _life(other.cycles, other.years) + ratio])
    yield Table(["Basis", "Taken as"], rows)
    figures = {
        "Largest range with its factors, MPa": ("", basis.spectrum.max_range),
        "Range above which the start crack grows, MPa": ("basis.threshold_stress", basis.threshold_stress),
        "Cycles to the first crack": ("initiation.cycles", getattr(result.initiation, "cycles", None)),
        "Life, cycles": ("cycles", result.cycles),
        "Cycles a year": ("basis.cycles_per_year", basis.cycles_per_year),
        "Life, years": ("years", result.years),
    }
    rows = [[name, number(value, 5, key=key)] for name, (key, value) in figures.items() if value is not None]
    yield Table(["Quantity", "Value"], rows)


def _fracture(result: CrackLife) -> Iterator[Block]:
    if not (fracture := result.fracture):
        return
    residual = fracture.residual_stress
    residual = residual if isinstance(residual, str) else f"{residual:g} MPa throughout"
    yield Text(
        f"At {fracture.stress:g} MPa, with a toughness of {number(fracture.toughness_mpa_sqrt_m)} MPa√m "
        f"({fracture.toughness_source}); residual stress: {residual}."
        + ("" if result.critical else " No crack within the range of the formulae is critical.")
    )
    fields = {
        "lr": "Lr",
        "kr": "Kr",
        "admissible_stress": "Admissible stress, MPa",
        "required_toughness_mpa_sqrt_m": "Ductile from, MPa√m",
    }
    rows: list[list[Cell]] = [
        [
            name.capitalize(),
            *(number(getattr(one, field), key=f"fracture.{name}.{field}") for field in fields),
            one.failure,
        ]
        for name, one in (("start", fracture.start), ("final", fracture.final))
    ]
    yield Table(["Crack", *fields.values(), "Would fail"], rows)


def _inspection(result: CrackLife) -> Iterator[Block]:
    if not (found := result.inspection):
        return
    yield Text(
        f"Inspection can miss a crack of {found.detectable_depth:.3g} mm ({found.source}). Its life is "
        f"{_life(found.cycles, found.years)}. The shorter of that and the case's own life, over a safety "
        f"factor of {found.safety_factor:g} and rounded down, gives the interval: {found.interval_text}."
    )


def _scatter(result: CrackLife) -> Iterator[Block]:
    if not (scatter := result.scatter):
        return
    unit, times = ("Cycles", scatter.cycles) if scatter.years is None else ("Years", scatter.years)
    risks = {"": scatter.prior} | ({", inspected": scatter.updated} if scatter.updated else {})
    rows: list[list[Cell]] = []
    for time in np.linspace(0, times[-1], 11)[1:]:
        at = int(np.abs(times - time).argmin())  # at an inspection, the moment before it
        rows.append([times[at]])
        for risk in risks.values():
            rows[-1] += [number(risk.probability[at] or None, 2, none="none seen"), fixed(risk.index[at], 2)]
    names = [name + suffix for suffix in risks for name in ("Probability of failure", "Index β")]
    yield Table([unit, *names], rows, f"Scatter about the law {scatter.median_law.preset or 'of the case'}")
    for suffix, risk in risks.items():
        reached = (
            "is never passed"
            if risk.target_cycles is None
            else f"is reached after {_life(risk.target_cycles, risk.target_years)}"
        )
        yield Text(f"The target index{suffix}{',' * bool(suffix)} {reached}.")
