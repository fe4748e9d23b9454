"""The report of a bridge's members under traffic."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from femfatigue.bridge import summary
from femfatigue.bridge.member_result import MemberResult
from femfatigue.bridge.results import BridgeResult
from femfatigue.chain.result import Result
from femfatigue.fatigue.timeline import scaled_curves
from femfatigue.output.blocks import (
    Block,
    Document,
    Heading,
    Section,
    Text,
)
from femfatigue.traffic.case import BridgeCase

from ...plots.bridge import plots_of
from ..arithmetic import check_rows, curve_rows, n, resistance_rows, steps, timeline_rows
from ..figures import plot
from ..inputs import flat, inputs_table
from ..miner import calendar_sum
from ..model import model_sections, sketch_section
from ..stages import dynamic_blocks, interaction_table, stage_blocks
from ..unused import unused_by_bridge

_CAPTIONS = {
    "influence-line": "Influence line of the nominal stress.",
    "passage": "Passage of the vehicle that does the most damage.",
    "spectrum": "The design spectrum against the design curve, if all years were like this one; "
    "and the spectrum of all years until the required one.",
    "shares": "Which ranges do the damage.",
    "damage": "Damage over the years by every rule; the chosen one is bold.",
    "measured": "The measured spectrum, and the computed one of as many days.",
}
_BY_LAMBDA = {
    "passage": "Passage of FLM3 in the worst lane, without its second vehicle.",
    "damage": "Damage over the years by the λ method; λ_max caps it.",
}
_WIDE = ("spectrum", "damage")


def document(subject: object) -> Document | None:
    if not isinstance(subject, BridgeResult):
        return None
    case, bridge, model = subject.case, subject.case.bridge, subject.model
    own = case.model_copy(update={"detail": None, "model": None}) if model else case
    sections = [Section("Inputs", [inputs_table(own, without=unused_by_bridge(subject))])]
    sections += [
        Section(summary.title(m), list(_member(m, f"members.{at}", case)))
        for at, m in enumerate(subject.members)
    ]
    if model:
        sections += [_detail(model), *model_sections(model, "model.")]
    for name, solved in subject.models.items():
        parts = [_detail(solved), *model_sections(solved, f"models.{name}.")]
        sections += [replace(part, title=f"{part.title}: {name}") for part in parts]
    model = model or next(iter(subject.models.values()), None)
    subtitle = (
        f"Built {bridge.built:g}, assessed in {bridge.year:g}; S-N curves of {case.fatigue.design_code.title}"
    )
    title = case.title or "Bridge"
    return Document.of(
        title,
        subtitle,
        subject,
        sections,
        versions=model and model.versions,
        summary=subject.summary(all_rules=True),
    )


def _detail(model: Result) -> Section:
    values = [
        {key: value for key, value in flat(tables) if key.startswith(("detail.", "model."))}
        for tables in (model.tables, model.defaults)
    ]
    text = (
        f"It is solved once, and shown at a nominal range of {n(model.stress.nominal)} MPa; members scale it."
    )
    return Section("Detail", [*sketch_section(model).blocks, Text(text), inputs_table(model.case, *values)])


def _member(member: MemberResult, key: str, case: BridgeCase) -> Iterator[Block]:
    own = next(one for one in case.member if one.name == member.name)
    yield from dynamic_blocks(member, own, case)
    if member.timeline:
        yield Heading("Resistance" if member.by_lambda else f"Life by the {summary.basis(member)}")
        yield from _arithmetic(member, key, case)
    if member.checks or (member.rules and not member.road):
        yield Heading("The λ method" if member.by_lambda else "Stages of the assessment")
        yield from stage_blocks(member, key, own, case)
    if member.interaction:
        yield from (Heading("With its flange"), interaction_table(member.interaction, f"{key}.interaction"))
    captions = _CAPTIONS | (_BY_LAMBDA if member.by_lambda else {})
    for name, draw in sorted(plots_of(member).items(), key=lambda item: item[0] in _WIDE):
        yield plot(partial(draw, member), captions.get(name, ""), wide=name in _WIDE and not member.by_lambda)


def _arithmetic(member: MemberResult, key: str, case: BridgeCase) -> Iterator[Block]:
    assert member.present and member.timeline
    life, options, timeline = member.concepts[member.concept], member.present.options, member.timeline
    curve, earlier = options.design_curve(life.curve), scaled_curves(life.earlier, 1 / options.gamma_mf)
    assert life.check
    at = f"{key}.concepts.{member.concept}"
    for number, (check, year) in enumerate(zip(life.earlier_checks, dict(life.earlier), strict=False)):
        yield steps(resistance_rows(check, f"{at}.earlier_checks.{number}"), f"Until {year:g}")
    for year, own in () if life.earlier_checks else earlier:
        yield steps(
            curve_rows(own.fat * options.gamma_mf, options.gamma_mf, own), f"Until {year:g}, as welded"
        )
    since = f"From {life.earlier[-1][0]:g}" if life.earlier else ""
    if member.by_lambda and life.stress_factor == 1:
        yield steps(resistance_rows(life.check, f"{at}.check"), since)
        return
    rows = check_rows(life.check, f"{at}.check")
    factor, peak = life.stress_factor * options.gamma_ff, max(p.spectrum.max_range for p in member.periods)
    working = f"{n(life.check.design_stress)} / {n(peak)}"
    yield steps([*rows, ["Design over nominal range", working, n(factor), "multiplies every range"]], since)
    if member.by_lambda:
        return
    periods = [
        replace(period, spectrum=period.spectrum.scaled(life.stress_factor)) for period in member.periods
    ]
    dates = {"now": timeline.year, "required": case.bridge.required_year, "end": timeline.end_year}
    totals, tables = calendar_sum(
        options.design_periods(periods, curve, earlier), curve, options.rule, dates, earlier
    )
    yield from tables
    yield steps(timeline_rows(timeline, f"{key}.timeline", totals["now"], options.damage_limit))
