"""What the traffic of a bridge case does to one member: its stress spectra, period by period."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from femfatigue.errors import CodedWarning, InputError
from femfatigue.loading.calendar import Calendar, Period
from femfatigue.loading.cycles import check_spectrum
from femfatigue.loading.plausible import DAYS_PER_YEAR, TRAFFIC_RANGE
from femfatigue.loading.spectrum import Spectrum
from femfatigue.traffic.case import BridgeCase
from femfatigue.traffic.crossings import Crossings
from femfatigue.traffic.keys import MOST_LANES
from femfatigue.traffic.member import Member
from femfatigue.traffic.services import Service

__all__ = ["MemberTraffic"]

_USUAL_MEETING_SHARE = 0.12
_HUGE_MODULUS, _IDLE_RANGE = 2e9, 3  # mm³, as of a steel box 5 m deep; and MPa
_NO_CYCLES = Spectrum.of(())


class MemberTraffic(Crossings):
    """Adds up the crossings of each period."""

    calibration = 1.0
    """The factor on all computed stresses that a strain record gives."""

    @classmethod
    def of(cls, case: BridgeCase, member: Member) -> Self:
        """The traffic on a member; for shear at an inner support, on the worse side of it."""
        sides = {side: cls(case, one) for side, one in member.sides().items()}
        if len(sides) == 1:
            return sides[""]
        side = max(sides, key=lambda side: sides[side]._harm(sides[side].calendar().nominal()))
        text = f"The shear jumps at this support; its worse side, the {side}, is assessed."
        sides[side].warnings.append(CodedWarning("shear-at-support", text, "note"))
        return sides[side]

    def meeting_share(self, services: Sequence[Service]) -> float:
        """The share of the passages on the quieter track that meet one on the other."""
        if self.case.bridge.meeting_share is not None:
            return self.case.bridge.meeting_share
        return 0.0 if all(service.train.road for service in services) else _USUAL_MEETING_SHARE

    def pairs_up(self, index: int) -> bool:
        """Whether, in a period, the passages on two tracks are counted together."""
        return len(self.tracks) > 1 and bool(
            self.meeting_share(self.services[index]) or self._tracks_oppose()
        )

    def volumes(self, index: int) -> tuple[float, ...]:
        """The factor on the number of trains, for each track in a period."""
        return (self.case.traffic[index].track_factors or (1.0,) * MOST_LANES)[: len(self.tracks) or 2]

    def spectrum(self, index: int, volumes: Sequence[float] | None = None) -> Spectrum:
        """The spectrum of a year at the start of a period, with other ``volumes`` if they are given.

        It is that of the member as built, and not calibrated.
        """
        traffic, services = self.case.traffic[index], self.services[index]
        if traffic.mix is None:
            block, warnings = traffic.read()
            check_spectrum(block, f"traffic.{index + 1}")
            self.warnings += warnings
            return block.repeated(DAYS_PER_YEAR / (traffic.block_days or 1) * (volumes or [1])[0])
        if not self.tracks:
            raise InputError(f"member {self.member.name!r}: give spans_m or an influence_line for the trains")
        volumes = volumes or self.volumes(index)
        pair = self._paired_tracks if len(volumes) > 1 else ()
        fewer = min((volumes[track] for track in pair), default=0.0)
        met = self.meeting_share(services) * fewer
        # Opposing tracks give a range that no single passage holds, so their trains are counted in turn.
        paired = fewer if self._tracks_oppose() else met
        parts = [
            self.single(service, track).repeated(service.per_day * (volume - paired * (track in pair)))
            for service in services
            for track, volume in enumerate(volumes)
        ]
        total = sum(service.per_day for service in services)
        for meet, volume in ((True, met), (False, paired - met)):
            for first, second in itertools.product(services, repeat=2) if volume else ():
                pairs = volume * first.per_day * second.per_day / total
                parts.append(self._pair(first, second, meet=meet).repeated(pairs))
        spectrum = Spectrum.of(parts).repeated(DAYS_PER_YEAR)
        self._check(spectrum, services if any(volumes) else ())
        return spectrum

    def _check(self, spectrum: Spectrum, services: Sequence[Service]) -> None:
        if services and not TRAFFIC_RANGE.holds(spectrum.max_range):
            raise InputError(
                f"member {self.member.name!r}: the traffic gives ranges of up to "
                f"{spectrum.max_range:.3g} MPa; check that section_modulus is in mm³, area in mm², "
                "the line per kN, and the section loaded"
            )
        modulus = abs(self.member.section_modulus or 0)
        if services and modulus > _HUGE_MODULUS and spectrum.max_range < _IDLE_RANGE:
            text = (
                f"section_modulus = {modulus:.3g} leaves ranges below {_IDLE_RANGE} MPa. If it is the second "
                "moment of area in mm⁴, divide it by the distance from the neutral axis."
            )
            self.warnings.append(CodedWarning("modulus-huge", text, doubt=np.inf))

    def stress_factor(self, year: float) -> float:
        """What the member's changes and its calibration make of :meth:`spectrum` at a date."""
        if self.case.traffic[self.case.period_at(year)].mix is None:  # measured at the period's start
            start = self.case.starts()[self.case.period_at(year)]
            return self.member.stress_factor(year) / self.member.stress_factor(start)
        return self.member.stress_factor(year) * self.calibration

    def spectrum_in(self, year: float) -> Spectrum:
        """The spectrum of a year at the traffic and the member of that date."""
        spectrum = self.spectrum(self.case.period_at(year)).repeated(self.growth(year))
        return spectrum.scaled(self.stress_factor(year))

    def periods(self) -> list[Period]:
        """The traffic from the year in which the bridge was built."""
        built = self.case.bridge.built
        indices = range(self.case.period_at(built), len(self.case.traffic))
        periods = tuple(self.period(index, self.spectrum(index)).from_year(built) for index in indices)
        periods = (
            Calendar(periods, built, built).split(*(change.year for change in self.member.change)).periods
        )
        return [replace(p, spectrum=p.spectrum.scaled(self.stress_factor(p.since))) for p in periods]

    def calendar(self) -> Calendar:
        """The same as a loading."""
        bridge = self.case.bridge
        return Calendar(tuple(self.periods()), bridge.year, bridge.required_year)

    def period(self, index: int, spectrum: Spectrum) -> Period:
        """A spectrum with the dates and the growth of a ``[[traffic]]`` table."""
        traffic, starts = self.case.traffic[index], self.case.starts()
        length = starts[index + 1] - starts[index] if index + 1 < len(starts) else 0.0
        return Period(starts[index], spectrum, traffic.growth_percent, traffic.growth_years or length)

    def growth(self, year: float) -> float:
        """The traffic in a year, over that at the start of its period."""
        return self.period(self.case.period_at(year), _NO_CYCLES).volume(year)
