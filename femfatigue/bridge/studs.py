"""A headed stud together with the flange that it stands on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from femfatigue.bridge.member_result import MemberResult, StudInteraction
from femfatigue.errors import CodedWarning, InputError
from femfatigue.fatigue.provenance import MEMORY
from femfatigue.spec import suggest
from femfatigue.traffic.case import BridgeCase

_LIMIT, _SOURCE = 1.3, f"EN 1994-2, 6.8.7.2 ({MEMORY})"
_ALONE = "stud-interaction"  # the warning that a stud's category brings with it
_UNDER_STUDS = "table 8.4, detail 9"


def with_flanges(case: BridgeCase, members: Sequence[MemberResult]) -> list[MemberResult]:
    """The members, in the case's order, with each stud checked together with its ``flange``."""
    pairs = list(zip(case.member, members, strict=True))
    flanges = {own.name: found for own, found in pairs if own.effect != "shear"}
    return [_with_flange(found, own.flange, flanges) for own, found in pairs]


def _with_flange(
    stud: MemberResult, name: str | bool | None, flanges: Mapping[str, MemberResult]
) -> MemberResult:
    if _ALONE not in stud.warning_codes:
        if name is not None:
            raise InputError(f'member {stud.name!r}: flange goes with category = "stud" of the Eurocode')
        return stud
    others = [warning for warning in stud.warnings if CodedWarning.of(warning).code != _ALONE]
    if name is None:
        return replace(stud, warnings=(*others, _alone(stud, flanges)))
    if name is False:
        return replace(stud, warnings=tuple(others))
    if name not in flanges:
        remedy = suggest(str(name), flanges) if flanges else 'add one with category = "plate-under-studs"'
        raise InputError(
            f"member {stud.name!r}: flange = {name!r} is no member under direct stress; {remedy}"
        )
    flange = flanges[str(name)]
    both = _together(stud, flange)
    others += [warning.at(flange.name) for warning in map(CodedWarning.of, flange.warnings) if warning.doubt]
    reserve = min(stud.reserve_factor, both.reserve_factor)
    return replace(stud, interaction=both, reserve_factor=reserve, warnings=tuple(others))


def _together(stud: MemberResult, flange: MemberResult) -> StudInteraction:
    return StudInteraction(flange.name, 1 / flange.reserve_factor, 1 / stud.reserve_factor, _LIMIT, _SOURCE)


def _alone(stud: MemberResult, flanges: Mapping[str, MemberResult]) -> CodedWarning:
    """It stops a pass if the stud would fail together with any of the case's flanges under studs."""
    text = (
        "The stud is checked in shear alone. Name the member that it stands on as its flange, or set "
        "flange = false if that is never in tension."
    )
    reserves = [
        _together(stud, flange).reserve_factor
        for flange in flanges.values()
        if any(life.check and life.check.source.endswith(_UNDER_STUDS) for life in flange.concepts.values())
    ]
    least = min(reserves, default=1.0)
    return CodedWarning(_ALONE, text, "unsafe", max(stud.reserve_factor / least - 1, 0) if least < 1 else 0)
