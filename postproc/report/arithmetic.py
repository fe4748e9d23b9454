"""The arithmetic of a life, step by step and with the numbers put in."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise

from femfatigue.fatigue.curves import Curve, CurvePiece
from femfatigue.fatigue.damage_options import DamageOptions
from femfatigue.fatigue.factors.factor import USER, Factor
from femfatigue.fatigue.joint import Component
from femfatigue.fatigue.life import Life
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.fatigue.timeline import Timeline
from femfatigue.fatigue.variable_amplitude import damage_at, stress_factor
from femfatigue.load import Load
from femfatigue.loading.calendar import Calendar
from femfatigue.loading.plausible import DAYS_PER_YEAR
from femfatigue.output.blocks import Block, Cell, Number, Table, fixed, number, ratio

from .miner import DIGITS, block_sum, calendar_sum, is_additive

Row = list[Cell]

_LEVELS = 12
"""Rows of the damage sum at a place that governs; the others get one for each slope."""


def n(value: float | None, key: str = "") -> Number:
    """A number with the digits that the next step needs. A life of None is infinite."""
    return number(value, DIGITS, key=key, none="infinite")


def steps(rows: Iterable[Row], caption: str = "") -> Table:
    """Rows of quantity, working, value and source; lives and reserve factors are set in bold."""
    rows = list(rows)
    answers = ("Life,", "Reserve", "Years left")
    strong = {at for at, row in enumerate(rows) if str(row[0]).startswith(answers)}
    return Table(["Quantity", "Working", "Value", "Source"], rows, caption, strong=strong, style="steps")


def life_blocks(life: Life, key: str, nominal: float, load: Load, options: DamageOptions) -> list[Block]:
    """From the category and the model's stress to the life that stands at ``key`` in the result."""
    rows = check_rows(life, key)
    if load.in_states:
        how = "Palmgren-Miner sum of the load's cycles, at the point of the weld with the least reserve"
        rows.append(["Damage", "", n(life.damage, f"{key}.damage"), how])
        rows.append(["Life, cycles", "", n(life.cycles, f"{key}.cycles"), "of all ranges"])
        if life.timeline:
            rows.append(
                ["Years left", "", n(life.remaining_years, f"{key}.remaining_years"), "by the calendar"]
            )
        return [steps([*rows, *_reserve(life, key)])]
    if not load.varies:
        return [steps([*rows, *_constant(life, key, load.cycles), *_reserve(life, key)])]
    factor = stress_factor(life, nominal, options) * options.gamma_ff
    credit = "" if options.mean_stress == "none" else f", after the mean-stress rule {options.mean_stress}"
    rows.append(
        [
            "Design over nominal range",
            f"{n(life.design_stress)} / {n(nominal)}",
            n(factor),
            f"multiplies every range{credit}",
        ]
    )
    tables, more = (_traffic if life.timeline else _spectrum)(life, key, nominal, load, options)
    if life.untreated_curve:
        source = f"the same sum on the curve {n(life.untreated_curve.fat)}"
        more.append(
            ["Cycles if left as welded", "", n(life.untreated_cycles, f"{key}.untreated_cycles"), source]
        )
    return [steps(rows), *tables, steps([*more, *_reserve(life, key)])]


def resistance_rows(check: PlaceCheck, key: str = "") -> list[Row]:
    """From the detail category to the design curve, with each value's source and where it was read."""

    def at(name: str) -> str:
        return key and f"{key}.{name}"

    category = n(check.detail_class, at("detail_class"))
    rows: list[Row] = [["Detail category, MPa", check.reason, category, _cited(check)]]
    rows += _factors("category", check.strength_factors, at("strength_factors"))
    if check.strength_factors:
        working = _product(str(category), check.strength_factors)
        rows.append(["FAT, MPa", working, n(check.fat, at("fat")), "category · factors"])
    return rows + curve_rows(check.fat, check.gamma_mf, check.curve, at("curve.fat"), check.curve_source)


def resistance_table(checks: Mapping[Component, PlaceCheck], caption: str) -> Table:
    """The design curve of each stress at a seam."""
    rows: list[Row] = []
    for component, check in checks.items():
        rows += [[component.capitalize()], *resistance_rows(check)]
    return steps(rows, caption)


def check_rows(check: PlaceCheck, key: str) -> list[Row]:
    """The design curve and the design stress, with each factor's source."""
    stress = f"max({n(check.stress)}, {n(check.floor.value)})" if check.floor else str(n(check.stress))
    rows = resistance_rows(check, key)
    rows.append(
        [
            "Stress range Δσ, MPa",
            check.stress_name,
            n(check.stress, f"{key}.stress"),
            USER if check.stress_name.startswith("nominal") else "the model",
        ]
    )
    if floor := check.floor:
        rows.append(
            [f"Floor ({floor.name}), MPa", floor.formula, n(floor.value, f"{key}.floor.value"), _cited(floor)]
        )
    rows += _factors("stress", check.stress_factors, f"{key}.stress_factors")
    design = n(check.design_stress, f"{key}.design_stress")
    return [
        *rows,
        ["Design stress Δσ_d, MPa", _product(stress, check.stress_factors), design, "stress · factors"],
    ]


def curve_rows(fat: float, gamma_mf: float, curve: Curve, key: str = "", source: str = "") -> list[Row]:
    """The design curve's strength at two million cycles, and at its knee."""
    pieces = curve.pieces()
    slopes = (
        f"S-N curve, slope {n(pieces[-2].slope)} above it and {n(curve.lower_slope)} below it in a spectrum"
    )
    bends: list[Row] = [
        ["Bend, MPa", _along(above, piece.cycles), n(piece.stress), f"slope {n(piece.slope)} from there on"]
        for above, piece in pairwise(pieces[:-1])
    ]
    knee = _along(pieces[-2], curve.knee_cycles)
    return [
        ["Design strength Δσ_C, MPa", f"{n(fat)} / {n(gamma_mf)}", n(curve.fat, key), "FAT / γ_Mf"],
        *bends,
        ["Knee (CAFL) Δσ_D, MPa", knee, n(curve.knee_stress), f"{slopes}: {source}" if source else slopes],
    ]


def _along(piece: CurvePiece, cycles: float) -> str:
    return f"{n(piece.stress)} · ({n(piece.cycles)} / {n(cycles)})^(1/{n(piece.slope)})"


def _cited(value: PlaceCheck | Factor) -> str:
    return f"{value.source} ({value.provenance})" if value.provenance else value.source


def _factors(on: str, factors: Iterable[Factor], key: str) -> list[Row]:
    return [
        [
            f"Factor on {on}: {factor.name}",
            factor.formula,
            n(factor.value, key and f"{key}.{at}.value"),
            _cited(factor),
        ]
        for at, factor in enumerate(factors)
    ]


def _product(first: str, factors: Iterable[Factor]) -> str:
    return " · ".join([first, *(str(n(factor.value)) for factor in factors)])


def _cycles(curve: Curve, stress: float) -> tuple[str, str]:
    """How a curve gives the life at constant amplitude, and on which of its parts."""
    if curve.limit_only and stress > curve.knee_stress:
        return "1", "above the fatigue limit, where the code has no curve"
    if stress >= curve.knee_stress and not curve.limit_only:
        first, *bends, _ = curve.pieces()
        piece = [first, *(bend for bend in bends if stress < bend.stress)][-1]
        return f"{n(piece.cycles)} · ({n(piece.stress)} / {n(stress)})^{n(piece.slope)}", "above the knee"
    if curve.constant_slope is None:
        return f"{n(stress)} < {n(curve.knee_stress)}", "below the fatigue limit"
    if stress < curve.cutoff_stress:
        return f"{n(stress)} < {n(curve.cutoff_stress)}", "below the cut-off"
    working = f"{n(curve.knee_cycles)} · ({n(curve.knee_stress)} / {n(stress)})^{n(curve.constant_slope)}"
    return working, f"below the knee, slope {n(curve.constant_slope)}"


def _strength(curve: Curve, cycles: float) -> str:
    if cycles <= curve.knee_cycles and not curve.limit_only:
        first, *bends, _ = curve.pieces()
        return _along([first, *(bend for bend in bends if cycles > bend.cycles)][-1], cycles)
    if curve.constant_slope is None:
        return str(n(curve.knee_stress))
    below = f"{n(curve.knee_stress)} · ({n(curve.knee_cycles)} / {n(cycles)})^(1/{n(curve.constant_slope)})"
    return f"max({below}, {n(curve.cutoff_stress)})" if curve.cutoff_cycles else below


def _constant(life: Life, key: str, required: float | None) -> Iterable[Row]:
    working, part = _cycles(life.curve, life.design_stress)
    yield ["Life, cycles", working, n(life.cycles, f"{key}.cycles"), part]
    if untreated := life.untreated_curve:
        working, part = _cycles(untreated, life.design_stress)
        yield [
            "Cycles if left as welded",
            working,
            n(life.untreated_cycles, f"{key}.untreated_cycles"),
            f"untreated curve, {part}",
        ]
    if required:
        strength = n(float(life.curve.strength(required)))
        working = f"{n(required)} / {n(life.cycles)}" if life.cycles else ""
        yield ["Damage", working, n(life.damage, f"{key}.damage"), "design cycles / life"]
        yield ["Strength Δσ_R, MPa", _strength(life.curve, required), strength, "at the design cycles"]
        yield _utilisation(life, key, f"{n(life.design_stress)} / {strength}", "Δσ_d / Δσ_R")


def _reserve(life: Life, key: str) -> Iterable[Row]:
    if life.utilisation is not None:
        source = "on all ranges, until the check just fails" + "; the least of all places" * bool(life.others)
        yield ["Reserve factor", "", n(life.reserve_factor, f"{key}.reserve_factor"), source]


def _utilisation(life: Life, key: str, working: str, source: str) -> Row:
    return ["Utilisation", working, ratio(life.utilisation, key=f"{key}.utilisation"), source]


def _by_damage(life: Life, key: str, damage: str, limit: float) -> Row:
    working = f"({damage} / {n(limit)})^(1/{n(life.curve.slope)})"
    return _utilisation(life, key, working, "required damage / limit, as stress")


def _equivalent(life: Life, key: str) -> Row:
    working = f"{n(life.curve.fat)} · {n(life.damage)}^(1/{n(life.curve.slope)})"
    value = n(life.equivalent_range, f"{key}.equivalent_range")
    return ["Equivalent range, MPa", working, value, "at two million cycles"]


def _damage_source(damage: float, plain_sum: float, rule: str) -> str:
    if plain_sum and not damage:
        return "every range is below the fatigue limit"
    return f"the sum above, {rule} rule" if is_additive(rule) else f"{rule} rule, integrated"  # type: ignore[arg-type]


def _spectrum(
    life: Life, key: str, nominal: float, load: Load, options: DamageOptions
) -> tuple[list[Block], list[Row]]:
    block, limit = damage_at(life, nominal, load.history(), options), options.damage_limit
    total, tables = block_sum(block.spectrum, life.curve, block.rule, 1 if "others" in key else _LEVELS)
    damage, cycles, blocks = n(life.damage, f"{key}.damage"), n(block.spectrum.total_cycles), n(block.blocks)

    def finite(working: str) -> str:
        return working if life.cycles else ""

    rows: list[Row] = [
        ["Damage of one block", "", damage, _damage_source(block.damage, total, block.rule)],
        _equivalent(life, key),
        ["Blocks to the limit", finite(f"{n(limit)} / {damage}"), blocks, "damage limit / damage"],
        ["Life, cycles", finite(f"{blocks} · {cycles}"), n(life.cycles, f"{key}.cycles"), "of all ranges"],
    ]
    if load.block_days:
        working = finite(f"{blocks} · {n(load.block_days)} / {DAYS_PER_YEAR}")
        rows.append(["Life, years", working, n(life.years, f"{key}.years"), "blocks · days of a block"])
    if load.age_years is not None:
        left = n(life.remaining_years, f"{key}.remaining_years")
        rows.append(["Years left", finite(f"{n(life.years)} − {n(load.age_years)}"), left, "life − age"])
    if life.utilisation is not None:
        times = ""
        if load.cycles:
            times = f"{n(load.cycles)} / {cycles} · "
        elif load.block_days:
            years = max(load.design_life_years or 0.0, load.age_years or 0.0)
            times = f"{n(years)} · {DAYS_PER_YEAR} / {n(load.block_days)} · "
        rows.append(_by_damage(life, key, f"{times}{damage}", limit))
    return tables, rows


def _traffic(
    life: Life, key: str, nominal: float, load: Load, options: DamageOptions
) -> tuple[list[Block], list[Row]]:
    assert life.timeline
    factor, timeline = stress_factor(life, nominal, options), life.timeline
    history = load.history()
    traffic = history if isinstance(history, Calendar) else Calendar.of(history)
    scaled = [replace(period, spectrum=period.spectrum.scaled(factor)) for period in traffic.periods]
    periods = options.at_stress(factor).design_periods(scaled, life.curve, life.earlier)
    dates = {"now": timeline.year, "required": traffic.required_year, "end": timeline.end_year}
    totals, tables = calendar_sum(periods, life.curve, options.rule, dates, life.earlier)
    first, *rows = timeline_rows(timeline, f"{key}.timeline", totals["now"], options.damage_limit)
    span = f"{fixed(timeline.end_year, 2)} − {periods[0].since:g}" if timeline.end_year else ""
    required = n(options.damage_limit * (life.utilisation or 0) ** life.curve.slope)
    return tables, [
        first,
        _equivalent(life, key),
        *rows,
        ["Life, years", span, n(life.years, f"{key}.years"), "from the first traffic"],
        [
            "Life, cycles",
            "",
            n(life.cycles, f"{key}.cycles"),
            "Σ years · n, to the end",
        ],
        [
            "Damage by the required year",
            "",
            required,
            _damage_source(required.value or 0, totals["required"], timeline.rule),
        ],
        _by_damage(life, key, str(required), options.damage_limit),
    ]


def timeline_rows(timeline: Timeline, key: str, plain_sum: float, limit: float) -> list[Row]:
    """The damage so far, the end of life and the years that are left."""
    end = fixed(timeline.end_year, 2, key=f"{key}.end_year", none="never")
    left = fixed(timeline.remaining_years, 2, key=f"{key}.remaining_years", none="infinite")
    source = _damage_source(timeline.damage, plain_sum, timeline.rule)
    return [
        ["Damage so far", "", n(timeline.damage, f"{key}.damage"), source],
        ["End of life", "", end, f"when the damage reaches {limit:g}"],
        [
            "Years left",
            f"{end} − {timeline.year:g}" if timeline.end_year else "",
            left,
            "from the assessment",
        ],
    ]
