"""The traffic of a bridge case as the load of another case, or of a script."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from femfatigue.errors import CodedWarning, InputError
from femfatigue.loading.calendar import Period
from femfatigue.loading.record import TrafficSpectra, period_keys
from femfatigue.loading.spectrum import Spectrum
from femfatigue.spec import suggest
from femfatigue.traffic.calibration import traffic_on
from femfatigue.traffic.case import BridgeCase, read_bridge
from femfatigue.traffic.member import Member
from femfatigue.traffic.member_traffic import MemberTraffic
from femfatigue.traffic.services import flm3_warnings
from femfatigue.traffic.with_shear import passages_with_shear


def member_of(case: BridgeCase, name: str | None) -> Member:
    """The member of that name, or the only one."""
    members = {member.name: member for member in case.member}
    if name is None and len(members) > 1:
        raise InputError(f"the bridge has several members; set member to {' or '.join(map(repr, members))}")
    if name is not None and name not in members:
        raise InputError(f"member = {name!r}: the bridge has no such member; {suggest(name, members)}")
    return case.member[0] if name is None else members[name]


def written(traffic: MemberTraffic, periods: Sequence[Period], source: str) -> TrafficSpectra:
    """A member's periods as plain values."""
    return TrafficSpectra(
        year=traffic.case.bridge.year,
        required_year=traffic.case.bridge.required_year,
        periods=[*map(period_keys, periods)],
        section=traffic.section,
        source=source,
        tables_read=traffic.tables_read,
        warnings=list(dict.fromkeys(traffic.warnings)),
    )


def traffic_spectra(
    path: str | os.PathLike[str],
    member: object = None,
    *,
    with_shear: bool = False,
    detail: Mapping[str, Any] | None = None,
) -> TrafficSpectra:
    """The traffic of a member of the bridge case at a path, as a case's ``[load]`` holds it."""
    case = read_bridge(path, detail=detail)
    traffic = traffic_on(case, member_of(case, None if member is None else str(member)))
    if traffic.member.effect == "shear":
        raise InputError(f"member {traffic.member.name!r} is in shear, but a detail's load is direct stress")
    traffic.warnings += flm3_warnings(case)
    if any(change.fat for change in traffic.member.change):
        text = (
            "The member's change of fat is not in its traffic; for a treatment, give fatigue.treatment.year."
        )
        traffic.warnings.append(CodedWarning("key-unused", text))
    spectra = written(traffic, traffic.periods(), f"{Path(path).name}, {traffic.member.name}")
    return spectra.replace(passages=tuple(passages_with_shear(traffic))) if with_shear else spectra


def yearly_spectrum(
    case: BridgeCase | str | os.PathLike[str], *, member: str | None = None, year: float | None = None
) -> Spectrum:
    """A member's nominal stress spectrum in one year, that of the assessment if none is given.

    It holds the dynamic factors and the meetings, but no partial factor. Nothing is meshed or solved.
    """
    case = case if isinstance(case, BridgeCase) else read_bridge(case)
    year = case.bridge.year if year is None else year
    return traffic_on(case, member_of(case, member)).spectrum_in(year)
