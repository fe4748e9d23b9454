"""From a bridge case to the damage so far and the years that remain."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from typing import Any

from femfatigue.bridge.member_check import assess_member
from femfatigue.bridge.member_result import MemberResult
from femfatigue.bridge.modelled import checks_under
from femfatigue.bridge.results import BridgeResult
from femfatigue.bridge.studs import with_flanges
from femfatigue.bridge.unused_keys import unused_warnings
from femfatigue.casefiles.reading import with_changes
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.joint import Concept
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.loading.calendar import Calendar
from femfatigue.traffic.calibration import traffic_on
from femfatigue.traffic.case import BridgeCase, read_bridge
from femfatigue.traffic.member_traffic import MemberTraffic

__all__ = ["assess_bridge"]


def assess_bridge(
    case: BridgeCase | str | os.PathLike[str],
    changes: Mapping[str, Any] | None = None,
    *,
    progress: Callable[[str], None] | None = None,
) -> BridgeResult:
    """Assess every member of a case, or of a case file; ``changes`` sets values by dotted key.

    A ``[detail]`` is meshed and solved once, with a line to ``progress`` at each stage.
    """
    if not isinstance(case, BridgeCase):
        case = read_bridge(case, changes)
    elif changes:
        case = BridgeCase.parse(with_changes(case.model_dump(exclude_unset=True), changes))
    traffics = [traffic_on(case, member) for member in case.member]
    # All traffic is run before the detail is solved, so that bad input shows at once.
    calendars = [_calendar(traffic) for traffic in traffics]
    model, models, members = None, {}, []
    for traffic, calendar in zip(traffics, calendars, strict=True):
        checks: dict[Concept, list[PlaceCheck]] = {}
        if case.category_of(traffic.member) is None and calendar:
            solved, checks = checks_under(traffic, calendar.periods, progress)
            if traffic.member.detail:
                models[traffic.member.name] = solved
            else:
                model = model or solved
        members.append(assess_member(traffic, calendar, checks))
    members = with_flanges(case, members)
    warnings = [
        CodedWarning.of(warning).at(member.name) if len(members) > 1 else warning
        for member in members
        for warning in member.warnings
    ]
    warnings += unused_warnings(case, members)
    tables = tuple(dict.fromkeys(table for traffic in traffics for table in traffic.tables_read))
    return BridgeResult(case, tuple(sorted(members, key=_priority)), model, tuple(warnings), tables, models)


def _calendar(traffic: MemberTraffic) -> Calendar | None:
    member = traffic.member
    by_trains = any(period.mix is not None for period in traffic.case.traffic)
    typed = traffic.case.category_of(member)
    quick_only = by_trains and not traffic.tracks and typed and (member.lm71_range or member.measured)
    if quick_only and member.change:
        raise InputError(f"member {member.name!r}: a change needs spans_m or an influence_line")
    return None if quick_only else traffic.calendar()


def _priority(member: MemberResult) -> tuple[Any, ...]:
    end = None if member.by_lambda else member.timeline and member.timeline.end_year
    return member.passes, end or math.inf, member.checks.safety if member.checks else math.inf
