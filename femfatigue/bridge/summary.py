"""A bridge's members in words, for the terminal and the report alike."""

from __future__ import annotations

from collections.abc import Sequence

from femfatigue.bridge.member_result import MemberResult
from femfatigue.bridge.member_summary import LIFE, life_cells, member_blocks
from femfatigue.fatigue.summary import settings
from femfatigue.fatigue.verdict import Judgement, answer
from femfatigue.output.blocks import CONCEPTS, Block, Section, Table, Text, fixed, number, reserve
from femfatigue.traffic.case import BridgeCase

_CAPPED = (
    "λ_max stands for the fatigue limit: a member that passes with it has an infinite life, since no further "
    "years or lorries raise its damage beyond that of λ_max. "
)


def summary(
    case: BridgeCase, members: Sequence[MemberResult], result: Judgement, *, all_rules: bool
) -> list[Block]:
    """A section for each member, then their ranking and the verdict."""
    bridge, options = case.bridge, case.fatigue
    rows = [
        [
            m.name,
            "interaction with its flange"
            if m.interaction and m.interaction.reserve_factor == m.reserve_factor
            else basis(m),
            *life_cells(m.timeline, f"members.{at}.timeline"),
            number(m.design_damage, key=f"members.{at}.design_damage"),
            fixed(m.checks.safety if m.checks else None, 2),
            reserve(m.reserve_factor, key=f"members.{at}.reserve_factor"),
            m.verdict,
        ]
        for at, m in enumerate(members)
    ]
    header = [
        "Member",
        "Judged by",
        *LIFE,
        f"Damage by {bridge.required_year:g}",
        "ν",
        "Reserve factor",
        "Verdict",
    ]
    failing = {at for at, m in enumerate(members) if not m.passes}
    rules = " or the ".join(dict.fromkeys(m.rule for m in members if not m.by_lambda))
    blocks: list[Block] = [
        Table(header, rows, "Members in order of priority", strong=failing),
        Text("ν is the design strength over the equivalent range of the λ method or stage 1.", note=True),
        Text(settings(options.design_code.title, options, rules)),
    ]
    if road := members[0].checks and members[0].checks.road:
        capped = any(m.timeline and m.timeline.end_year is None for m in members)
        meaning = f"Damage is the fifth power of 1 / ν, and the damage limit is {options.damage_limit:g}."
        blocks.append(Text(f"{meaning} {_CAPPED * capped}{road.provenance}", note=True))
    text = f"Built {bridge.built:g}, assessed in {bridge.year:g}, required until {bridge.required_year:g}."
    text += f" Not passing: {len(failing)} of {len(members)} members." if failing else ""
    text += f" First in priority: {members[0].name}."
    if line := members[0].timeline:
        ends = "is infinite" if line.end_year is None else f"ends in {int(line.end_year)}"
        ends += ", since it passes even with λ_max" * (members[0].by_lambda and line.end_year is None)
        ends = f"as a stud alone {ends}" if members[0].interaction else ends
        new = bridge.year == bridge.built
        words, damage = (
            ("The damage of its design life", members[0].design_damage)
            if new
            else ("Its damage so far", line.damage)
        )
        text += f" {words} is {number(damage, 3)}, and its life {ends}."
    if bridge.year > bridge.built and any(members[at].trains for at in failing):
        text += (
            " For an inspection interval, name this case as the traffic of a crack (femfatigue new crack)."
        )
    sections = [
        Section(title(m), [*member_blocks(case, m, f"members.{at}", all_rules)])
        for at, m in enumerate(members)
    ]
    return [*sections, answer(result, text, blocks)]


def title(member: MemberResult) -> str:
    return f"Member: {member.name}"


def basis(member: MemberResult) -> str:
    """What decides whether the member passes."""
    if member.by_lambda:
        return f"{CONCEPTS[member.concept].lower()}, λ method"
    if member.timeline:
        return f"{CONCEPTS[member.concept].lower()}, {member.rule} rule"
    return "the measured spectrum" if member.comparison else "stages 1 and 2"
