"""The keys of a bridge case that its kind of traffic has no use for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from femfatigue.bridge.member_result import MemberResult
from femfatigue.errors import CodedWarning
from femfatigue.traffic.case import BridgeCase

_OF_RAILWAYS = (
    *(f"bridge.{key}" for key in ("dynamic_factor", "track_quality", "sleeper_spacing_m")),
    *(
        f"member.{key}"
        for key in ("frequency_hz", "determinant_length_m", "lm71_range", "alpha", "lambda1_old")
    ),
)
_OF_SUMS = ("bridge.meeting_share", "fatigue.rule", "fatigue.mean_stress", "fatigue.endless_below_knee")
_AS_IF = {"bridge.dynamic_factor": "none", "fatigue.rule": "eurocode"}
"""Values that ask for nothing else than what is done."""


def unused_keys(case: BridgeCase, members: Sequence[MemberResult]) -> dict[str, str]:
    """Why each is not used, by its table and name."""
    found = dict.fromkeys(_OF_RAILWAYS if members[0].road else (), "on a road")
    if case.by_road_lambda:
        return found | dict.fromkeys(_OF_SUMS, "by the λ method")
    return found | {"member.region": 'without mix = "flm3"'}


def unused_warnings(case: BridgeCase, members: Sequence[MemberResult]) -> Iterator[CodedWarning]:
    """For those of them that were given a value of their own."""
    for key, why in unused_keys(case, members).items():
        table, name = key.split(".")
        for one in case.member if table == "member" else [getattr(case, table)]:
            usual = type(one).model_fields[name].default
            if name in one.model_fields_set and getattr(one, name) not in (usual, _AS_IF.get(key, usual)):
                yield CodedWarning("key-unused", f"{key} is not used {why}; leave it out.")
