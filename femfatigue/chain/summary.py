"""The result of a run in words, for the terminal and the report alike."""

from __future__ import annotations

import math
from collections.abc import Iterator

from femfatigue.chain.assessment import severity, weakest
from femfatigue.chain.figures import Figures
from femfatigue.detail import Detail
from femfatigue.fatigue.life import Life, Lives
from femfatigue.fatigue.options import OTHER_STRESSES
from femfatigue.fatigue.summary import settings
from femfatigue.fatigue.verdict import answer
from femfatigue.fe.geometry import place
from femfatigue.load import Load
from femfatigue.output.blocks import CONCEPTS, Block, Cell, Section, Table, Text, number, reserve

STRESSES = "Stresses"


def summary(result: Figures) -> list[Block]:
    """Every stress, then the lives and the verdict."""
    stresses, case = (
        Section(STRESSES, [(_by_weld if len(result.welds) > 1 else _stresses)(result)]),
        result.case,
    )
    if result.governing is None:
        text = "No detail category applies to these stresses; the warnings say what to give."
        return [stresses, answer(result, text, otherwise="No life")]
    weld, concept = result.governing
    life = weakest(getattr(next(one for one in result.welds if one.name == weld).life, concept))
    where = f" of {weld}" * (len(result.welds) > 1)
    lives = (result.life.deciding(case.fatigue.concept) or result.life.deciding()).values()
    shortest = min(lives, key=_cycles)
    text = f"The least favourable is {_named(life)}{where}, with "
    text += f"a life of {_length(life)}" if life.cycles else "an infinite life"
    text = text if life.cycles or result.verdict else "The life is infinite by every concept that decides"
    if (left := life.remaining_years) is not None:
        text += f", of which {number(left)} are left" if left > 0 else ", which is used up"
    if result.verdict is None:
        text += ". The case states no required life, so nothing is verified."
    else:
        text += f". Required: {_required(case.load)}."
        # On curves of different slopes, the least reserve need not go with the shortest life.
        if _cycles(shortest) < _cycles(life) and _length(shortest) != _length(life):
            text += f" The shortest life is {_length(shortest)}, by {_named(shortest)}."
    if not all(check.passed for check in result.checks):
        text += " The model does not meet all of its own checks."
    text += f" {_scope(result)}"
    basis = Text(settings(case.fatigue.design_code.title, case.fatigue, life.rule))
    otherwise = f"Life: {_length(life) if life.cycles else 'infinite'}"
    return [stresses, answer(result, text, [*_each_weld(result), basis], otherwise=otherwise)]


def lives_by_weld(result: Figures) -> list[tuple[str, str, Lives]]:
    """Each weld's name if there are several, the key of its lives in the JSON, and those lives."""
    if len(result.welds) < 2:
        return [("", "life", result.life)]
    return [(weld.name, f"welds.{at}.life", weld.life) for at, weld in enumerate(result.welds)]


def _scope(result: Figures) -> str:
    names = ", ".join(weld.name for weld in result.welds)
    welds = (
        "the weld of this detail"
        if names == Detail.WELD
        else f"the weld{'s' * (len(result.welds) > 1)} {names}"
    )
    concept = result.case.fatigue.concept
    decides = f"the {CONCEPTS[concept].lower()} decides" if concept else "every concept counts"
    text = f"This covers {welds}; {decides}."
    if lent := [CONCEPTS[concept].lower() for concept, life in result.life if life and life.borrowed]:
        text += f" Borrowed from another code: {', '.join(lent)}."
    missing = [CONCEPTS[concept].lower() for concept, life in result.life if life is None]
    return text + f" Not assessed: {', '.join(missing)}." * bool(missing)


def shows_nominal(result: Figures) -> bool:
    """A weldment has no nominal stress, so its tables leave that out."""
    return bool(result.stress.nominal) or not result.case.detail.USER_BUILT


def _stresses(result: Figures) -> Table:
    errors = result._errors
    rows: list[list[Cell]] = [["nominal", f"{result.stress.nominal:.1f}", "", ""]]
    rows *= shows_nominal(result)
    for concept in ("hot_spot", "notch"):
        for name, value in getattr(result.stress, concept):
            if value:
                reading, error = result.reading(key := f"{concept}.{name}"), errors.get(key)
                peak = reading.line + f", {reading.position:.0f} mm" * (len(reading.positions) > 2)
                if result.case.detail.USER_BUILT:  # the user knows its axes, but not where a weld begins
                    peak = f"{reading.line}, {place(reading.point)}"
                rows.append([key, f"{value:.1f}", peak, "" if error is None else f"±{error:.1%}"])
    columns = 3 + bool(errors)
    header = ["Stress", "MPa", "Peak at", "Error" if result.convergence else "Error in trials"]
    return Table(header[:columns], [row[:columns] for row in rows])


def _by_weld(result: Figures) -> Table:
    """The stresses that the lives take, for each of several welds."""
    rows: list[list[Cell]] = []
    for weld in result.welds:
        stress, rule = weld.stress, result.case.fatigue.hot_spot_rule
        hot = dict(stress.hot_spot).get(rule)
        values = (
            stress.nominal if shows_nominal(result) else None,
            dict(stress.hot_spot).get("shear", stress.nominal_shear),
            hot,
            stress.notch.toe,
            stress.notch.root,
        )
        rows.append([weld.name, *("" if value is None else f"{value:.1f}" for value in values)])
    return Table(["Weld, MPa", "Nominal", "Shear", "Hot spot", "Notch, toe", "Notch, root"], rows)


def _each_weld(result: Figures) -> list[Table]:
    """One line for each of several welds: what governs it. A single weld shows all its lives."""
    if len(result.welds) < 2:
        return [_lives(result)]
    rows: list[list[Cell]] = []
    columns = _columns(result)
    del columns["design_stress"]
    for weld, path, lives in lives_by_weld(result):
        deciding = lives.deciding(result.case.fatigue.concept) or lives.deciding()
        if not deciding:
            rows.append([weld, "no life"])
            continue
        concept, first = min(deciding.items(), key=lambda item: severity(item[1]))
        life = weakest(first)
        key = f"{path}.{concept}" + ("" if life is first else f".others.{first.others.index(life)}")
        rows.append([weld, f"{_stress(life)}, {life.place}"])
        rows[-1] += [number(getattr(life, name), key=f"{key}.{name}", none="infinite") for name in columns]
        if result.verdict:
            rows[-1].append(reserve(life.reserve_factor, key=f"{key}.reserve_factor", none="infinite"))
    return [
        Table(["Weld", "Governed by", *columns.values(), *["Reserve factor"] * bool(result.verdict)], rows)
    ]


def _columns(result: Figures) -> dict[str, str]:
    load = result.case.load
    columns = {"stress": "Stress, MPa", "design_stress": "Design stress, MPa", "fat": "FAT"}
    columns["cycles"] = "Life, cycles"
    if load.traffic or load.block_days:
        columns["years"] = "Life, years"
    if load.traffic or load.age_years is not None:
        columns["remaining_years"] = "Years left"
    if result.verdict or load.varies:
        columns["damage"] = "Damage"
    return columns


def _lives(result: Figures) -> Table:
    columns, rows = _columns(result), list[list[Cell]]()
    for concept, key, life in _shown(result.life, "life"):
        row: list[Cell] = [CONCEPTS[concept], place_of(concept, life)]
        row += [number(getattr(life, name), key=f"{key}.{name}", none="infinite") for name in columns]
        if result.verdict:
            row.append(reserve(life.reserve_factor, key=f"{key}.reserve_factor", none="infinite"))
        rows.append(row)
    return Table(["Concept", "Place", *columns.values(), *["Reserve factor"] * bool(result.verdict)], rows)


def _shown(lives: Lives, path: str) -> Iterator[tuple[str, str, Life]]:
    """Each concept's life. Where another place governs beside a treated toe, that toe's life follows."""
    for concept, life in lives.deciding().items():
        yield concept, f"{path}.{concept}", life
        own = [_is_own(concept, one) for one in (life, *life.others)]
        if any(own) and not own[0]:
            at = own.index(True) - 1
            yield concept, f"{path}.{concept}.others.{at}", life.others[at]


def _is_own(concept: str, life: Life) -> bool:
    return _kind(life).startswith(concept) and life.place != "base metal"


def _kind(life: Life) -> str:
    """Of its stress: a concept's name, or another."""
    return life.stress_name.partition(".")[2 * (life.stress_name in OTHER_STRESSES)]


def place_of(concept: str, life: Life) -> str:
    """Beside a treated toe, a concept also takes in places that only another stress can judge."""
    return life.place if _kind(life) == concept else f"{life.place}, by its {_stress(life)}"


def _stress(life: Life) -> str:
    name = {"nominal_along": "lengthwise nominal", "along": "lengthwise"}.get(_kind(life), _kind(life))
    return CONCEPTS.get(name, f"{name.replace('_', ' ')} stress").lower()


def _named(life: Life) -> str:
    return f"the {_stress(life)} at the {life.place}"


def _cycles(life: Life) -> float:
    return life.cycles or math.inf


def _length(life: Life) -> str:
    if life.curve.limit_only:
        return "one cycle, since it is above the fatigue limit of a code without an S-N curve"
    return f"{number(life.years)} years" if life.years else f"{number(life.cycles)} cycles"


def _required(load: Load) -> str:
    if load.traffic:
        return f"a life until {load.traffic.required_year:g}"
    if load.in_states:
        return "the cycles of the load's groups or series"
    if load.cycles:
        return f"{number(load.cycles, 6)} cycles"
    years = max(load.design_life_years or 0, load.age_years or 0)
    if years and not load.design_life_years:
        return f"the {years:g} years so far, and no more"
    return f"{years:g} years" if years else "the loading once, as the whole life"
