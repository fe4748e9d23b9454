"""A member whose weld is modelled: the case's ``[detail]`` under the member's traffic."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from femfatigue.chain.case import Case
from femfatigue.chain.result import Result
from femfatigue.chain.run import run
from femfatigue.errors import CodedWarning
from femfatigue.fatigue.joint import Concept
from femfatigue.fatigue.place_check import PlaceCheck
from femfatigue.loading.calendar import Period
from femfatigue.traffic.member_traffic import MemberTraffic
from femfatigue.traffic.spectra import written


def checks_under(
    traffic: MemberTraffic, periods: Sequence[Period], progress: Callable[[str], None] | None
) -> tuple[Result, dict[Concept, list[PlaceCheck]]]:
    """The solved detail, and what each concept has to check, at the traffic's largest range."""
    bridge, member = traffic.case, traffic.member
    spectra = written(traffic, periods, member.name)
    if member.section_modulus is not None:  # it is meant for this very detail, so it needs no warning
        spectra = spectra.replace(section=None)
    own = {} if member.permanent_stress is None else {"permanent_stress": member.permanent_stress}
    fatigue = bridge.fatigue.model_dump(exclude_unset=True) | {"code": bridge.fatigue.code} | own
    load: dict[Any, Any] = bridge.load or {}
    tables = {
        "title": bridge.title,
        "detail": bridge.detail_of(member),
        "model": bridge.model or {},
        "load": load | {"traffic": spectra},
        "fatigue": fatigue if "category" in fatigue else fatigue | {"concept": bridge.bridge.concept},
    }
    result = run(Case.from_tables(tables), progress=progress)
    # The bridge weighs this one itself, for the concept that decides.
    traffic.warnings += [w for w in result.warnings if CodedWarning.of(w).code != "treatment-from-new"]
    checks: dict[Concept, list[PlaceCheck]] = {}
    for concept in ("nominal", "hot_spot", "notch"):
        if life := getattr(result.life, concept):
            checks[concept] = [
                PlaceCheck(**{key: getattr(place, key) for key in PlaceCheck.model_fields})
                for place in (life, *life.others)
            ]
    return result, checks
